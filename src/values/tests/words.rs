//! Soundness of the transfer functions on words.

use fastrand::Rng;

use super::samples::{every_value, random_value};
use super::{Executions, pick};
use crate::laf::Arithmetic::{Add, Mul, Sub};
use crate::laf::Signedness::{Signed, Unsigned};
use crate::laf::{MAX_WIDTH, Op, Sort};

fn binary_operators() -> Vec<Op> {
    let mut operators =
        vec![Op::Add, Op::Sub, Op::Mul, Op::SDiv, Op::SRem, Op::UDiv, Op::URem, Op::Eq, Op::Ult, Op::Slt];
    operators.extend([Op::And, Op::Or, Op::Xor, Op::Shl, Op::LShr, Op::AShr]);
    for arithmetic in [Add, Sub, Mul] {
        operators.extend([Op::Overflows(arithmetic, Signed), Op::Overflows(arithmetic, Unsigned)]);
    }
    operators
}

const PLAIN_UNARY: [Op; 4] = [Op::Not, Op::CountOnes, Op::LeadingZeros, Op::TrailingZeros];

fn result_width(op: Op, left: u8, right: u8) -> u8 {
    match op.result_sort(Sort::Bits(left), Sort::Bits(right)) {
        Some(Sort::Bits(width)) => width,
        other => panic!("{op:?} gives {other:?}"),
    }
}

#[test]
fn unary_operators_are_sound_on_every_small_value() {
    let values = [1, 2, 3].map(every_value);
    for width in 1..=3 {
        let mut operators = PLAIN_UNARY.to_vec();
        operators.extend((width..=3).map(|width| Op::SExt { width }));
        operators.extend((0..width).flat_map(|low| (1..=width - low).map(move |width| Op::Extract { low, width })));
        for op in operators {
            for argument in &values[usize::from(width) - 1] {
                let executions = Executions::of(op, argument, argument);
                executions.check_forward();
                for wanted in &values[usize::from(result_width(op, width, width)) - 1] {
                    executions.check_backward(&wanted.value);
                }
            }
        }
    }
}

#[test]
fn binary_operators_are_sound_on_every_pair_of_small_values() {
    let mut rng = Rng::with_seed(1);
    let values = [1, 2, 3].map(every_value);
    for (width, arguments) in (1..=3).zip(&values) {
        for op in binary_operators() {
            let results = &values[usize::from(result_width(op, width, width)) - 1];
            for (left, right) in arguments.iter().flat_map(|left| arguments.iter().map(move |right| (left, right))) {
                let executions = Executions::of(op, left, right);
                executions.check_forward();
                // All triples at width 3 would take minutes.
                let wanted = if width < 3 { results } else { std::slice::from_ref(pick(&mut rng, results)) };
                wanted.iter().for_each(|wanted| executions.check_backward(&wanted.value));
            }
        }
    }
}

#[test]
fn concatenation_is_sound_on_every_pair_of_small_values() {
    let mut rng = Rng::with_seed(2);
    let values: Vec<_> = (1..=3).flat_map(every_value).collect();
    for high in &values {
        for low in &values {
            Executions::of(Op::Concat, high, low).check(&mut rng);
        }
    }
}

fn check_random_values(width: u8, rounds: usize) {
    let mut rng = Rng::with_seed(width.into());
    for _ in 0..rounds {
        let (left, right) = (random_value(&mut rng, width), random_value(&mut rng, width));
        let low = rng.u8(..width);
        let mut operators = binary_operators();
        operators.extend(PLAIN_UNARY);
        operators.push(Op::Extract { low, width: rng.u8(1..=width - low) });
        operators.push(Op::Extract { low: 0, width: width - low });
        operators.push(Op::SExt { width: rng.u8(width..=MAX_WIDTH) });
        for op in operators {
            let executions = Executions::of(op, &left, &right);
            executions.check(&mut rng);
            executions.check_backward(&random_value(&mut rng, result_width(op, width, width)).value);
        }
        if low > 0 {
            let (high, low) = (random_value(&mut rng, width - low), random_value(&mut rng, low));
            let executions = Executions::of(Op::Concat, &high, &low);
            executions.check(&mut rng);
            executions.check_backward(&left.value);
        }
    }
}

#[test]
fn operators_are_sound_on_all_members_of_narrow_values() {
    check_random_values(4, 2000);
    check_random_values(5, 2000);
}

#[test]
fn operators_are_sound_on_edge_members_of_wide_values() {
    for width in [8, 32, 64, 127, 128] {
        check_random_values(width, 500);
    }
}
