//! Sets of integers.

use fastrand::Rng;

use super::lattice::check_pair;
use super::{Executions, Sample, join_of};
use crate::laf::{Constant, Op, Sort, Word};
use crate::values::{Value, backward, forward};

fn integer(number: i64) -> Value {
    Value::constant(&Constant::Int(number.into()))
}

fn below(value: &Value, bound: i64) -> Value {
    backward(Op::Slt, &Value::word(Word::from_bool(true)), value, &integer(bound)).0
}

fn above(value: &Value, bound: i64) -> Value {
    backward(Op::Slt, &Value::word(Word::from_bool(true)), &integer(bound), value).1
}

fn random_integers(rng: &mut Rng) -> Sample {
    let (member, modulus) = (rng.i64(-12..=12), *super::pick(rng, &[0, 1, 1, 1, 2, 3, 4, 6]));
    let mut value = forward(Op::Add, &forward(Op::Mul, &Value::top(Sort::Int), &integer(modulus)), &integer(member));
    if rng.u8(..4) != 0 {
        value = below(&value, member + rng.i64(1..10));
    }
    if rng.u8(..4) != 0 {
        value = above(&value, member - rng.i64(1..10));
    }
    let candidates = (-4..=4).chain([-1000, 1000]).map(|steps| member + steps * modulus).chain(-2..=2);
    let sample = Sample::new(value, candidates.map(|number| Constant::Int(number.into())));
    assert!(sample.value.contains(&Constant::Int(member.into())));
    sample
}

#[test]
fn every_operation_is_sound_on_random_sets() {
    let mut rng = Rng::with_seed(8);
    for _ in 0..2500 {
        let (a, b) = (random_integers(&mut rng), random_integers(&mut rng));
        check_pair(&a, &b);
        for op in [Op::Add, Op::Sub, Op::Mul, Op::SDiv, Op::SRem, Op::Eq, Op::Slt] {
            let executions = Executions::of(op, &a, &b);
            if let Value::Int(_) = executions.check(&mut rng) {
                executions.check_backward(&random_integers(&mut rng).value);
            }
        }
    }
}

#[test]
fn widening_keeps_the_congruence_and_stops_at_thresholds() {
    assert_eq!(integer(0).widen(&integer(4), &[]).to_string(), "[0, +inf] step 4");
    assert_eq!(integer(0).widen(&integer(4), &[Constant::Int(42.into())]).to_string(), "[0, 40] step 4");
    assert_eq!(integer(9).widen(&integer(8), &[]).to_string(), "[0, 9]");
    assert_eq!(integer(9).widen(&integer(-2), &[]).to_string(), "[-inf, 9] step 11");
}

#[test]
fn backward_inverts_arithmetic_with_a_constant() {
    let top = Value::top(Sort::Int);
    let argument = |op, result: &[i64], constant| {
        let result: Vec<_> = result.iter().map(|&number| Constant::Int(number.into())).collect();
        backward(op, &join_of(&result), &top, &integer(constant)).0.to_string()
    };
    assert_eq!(argument(Op::Mul, &[1, 2, 13], -4), "[-3, -1]");
    assert_eq!(argument(Op::SDiv, &[0], 4), "[-3, 3]");
    assert_eq!(argument(Op::SRem, &[1], 4), "[1, +inf] step 4");
    assert_eq!(argument(Op::SRem, &[0], 4), "0 mod 4");
    assert_eq!(argument(Op::SDiv, &[1], 0), "{}");
}

#[test]
fn repeated_squaring_goes_to_infinity() {
    let huge = (0..40).fold(integer(3), |value, _| forward(Op::Mul, &value, &value));
    assert_eq!(huge, Value::top(Sort::Int));
}
