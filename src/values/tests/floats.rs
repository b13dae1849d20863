//! Sets of floats.

use fastrand::Rng;

use super::samples::{all_words, constant, number, random_value, with_members};
use super::{Executions, Sample, join_of, pick};
use crate::laf::Signedness::{Signed, Unsigned};
use crate::laf::{Constant, FloatOp, Op, Rounding, Sort, Word};
use crate::values::{FloatRange, Value, backward, float_range, forward, fused_multiply_add};

const FORMATS: [u8; 5] = [16, 32, 64, 80, 128];
const INFINITY: f64 = f64::INFINITY;

fn resized(float: Word, width: u8) -> Word {
    FloatOp::Resize { width }.apply(float, float)
}

fn encode(width: u8, value: f64) -> Word {
    resized(Word::new(64, value.to_bits().into()), width)
}

fn edge_float(rng: &mut Rng, width: u8) -> u128 {
    let edges =
        [0.0, 0.0, 0.5, 1.0, 1.5, 2.0, 3.0, 128.0, 256.0, 65504.0, 2147483648.0, 1e-7, 1e38, INFINITY, INFINITY];
    let near = match rng.u8(..5) {
        0 => rng.u128(..),
        1 => encode(width, rng.f64() * 300.0).unsigned(),
        _ => encode(width, *pick(rng, &edges)).unsigned(),
    };
    let offset: i128 = *pick(rng, &[-1, 0, 0, 0, 1]);
    (near.wrapping_add(offset as u128) ^ u128::from(rng.bool()) << (width - 1)) & Word::mask(width)
}

fn random_floats(rng: &mut Rng, width: u8) -> Sample {
    let mut seeds: Vec<_> = (0..rng.usize(1..=4)).map(|_| edge_float(rng, width)).collect();
    let mut value = seeds.iter().fold(Value::Empty, |all, &seed| all.join(&Value::word(Word::new(width, seed))));
    if seeds.len() > 1 && rng.u8(..4) != 0 {
        let neighbours: Vec<_> = seeds.iter().map(|seed| constant(width, seed ^ 1)).collect();
        value = value.join(&join_of(&neighbours));
    }
    seeds.extend((0..8).map(|_| edge_float(rng, width)));
    with_members(rng, value, seeds)
}

fn unary_operators(integer_widths: &[u8]) -> Vec<FloatOp> {
    let roundings = [Rounding::Down, Rounding::Up, Rounding::TowardZero, Rounding::NearestEven, Rounding::NearestAway];
    let mut operators = vec![FloatOp::IsNan];
    operators.extend(roundings.map(FloatOp::RoundToIntegral));
    operators.extend(FORMATS.map(|width| FloatOp::Resize { width }));
    for (&width, signedness) in integer_widths.iter().flat_map(|width| [(width, Signed), (width, Unsigned)]) {
        operators.extend([FloatOp::ToInt { signedness, width }, FloatOp::FitsInt { signedness, width }]);
    }
    operators
}

fn check(rng: &mut Rng, op: FloatOp, left: &Sample, right: &Sample) {
    let executions = Executions::of(Op::Float(op), left, right);
    let image = executions.check(rng);
    let width = image.as_bits().unwrap().width();
    if executions.runs.iter().any(|run| executions.gives_nan(&run.2)) {
        assert!(image.includes(&Value::floats(width, 1.0, 0.0, true)), "{op:?} lacks some NaN: {image:?}");
    }
    let wanted = if FORMATS.contains(&width) { random_floats(rng, width) } else { random_value(rng, width) };
    executions.check_backward(&wanted.value);
}

#[test]
fn operators_are_sound_on_edge_members() {
    use FloatOp::*;
    let mut rng = Rng::with_seed(9);
    for (width, rounds) in [(16, 1000), (32, 200), (64, 100), (80, 50), (128, 20)] {
        for _ in 0..rounds {
            let (left, right) = (random_floats(&mut rng, width), random_floats(&mut rng, width));
            let integer_width = *pick(&mut rng, &[1, 8, 32, 64, 128]);
            for op in [Add, Sub, Mul, Div, Rem, Lt, Le, Eq].into_iter().chain(unary_operators(&[integer_width])) {
                check(&mut rng, op, &left, &right);
            }
            let integers = random_value(&mut rng, integer_width);
            for signedness in [Signed, Unsigned] {
                check(&mut rng, FromInt { signedness, width }, &integers, &integers);
            }
        }
    }
}

#[test]
fn unary_operators_are_sound_on_every_half() {
    let halves: Vec<_> = all_words(16).collect();
    for op in unary_operators(&[1, 8, 32]).into_iter().map(Op::Float) {
        // An odd length makes the stretches straddle the boundaries between classes.
        for stretch in halves.chunks(251) {
            let value = join_of(stretch);
            let image = forward(op, &value, &value);
            assert!(stretch.iter().all(|half| image.contains(&op.apply(half, half).unwrap())), "{op:?} of {value}");
        }
    }
}

#[test]
fn truncation_agrees_with_the_standard_library() {
    let mut rng = Rng::with_seed(12);
    for _ in 0..20_000 {
        let width = *pick(&mut rng, &[1, 2, 8, 32, 64, 128]);
        let near_limit = (2f64.powi(i32::from(width) - rng.i32(0..=1)) + f64::from(rng.i8(-2..=2)) / 2.0).to_bits();
        let bits = if rng.bool() { edge_float(&mut rng, 64) as u64 } else { near_limit ^ u64::from(rng.bool()) << 63 };
        let (double, word) = (f64::from_bits(bits), Word::new(64, bits.into()));
        let (limit, whole) = (2f64.powi(width.into()), double.trunc());
        let signed = (double as i128).clamp(Word::signed_min(width), Word::signed_max(width)) as u128;
        let unsigned = (double as u128).min(Word::mask(width));
        for (signedness, integer, range) in
            [(Signed, signed, -limit / 2.0..limit / 2.0), (Unsigned, unsigned, 0.0..limit)]
        {
            assert_eq!(FloatOp::ToInt { signedness, width }.apply(word, word), Word::new(width, integer), "{double}");
            let fits = FloatOp::FitsInt { signedness, width }.apply(word, word);
            assert_eq!(fits, Word::from_bool(range.contains(&whole)), "{double} in {width} bits, {signedness:?}");
        }
    }
}

#[test]
fn fused_multiply_add_agrees_with_the_standard_library() {
    let mut rng = Rng::with_seed(10);
    let single = |rng: &mut Rng, sample: &Sample| match pick(rng, &sample.members) {
        Constant::Bits(word) => f32::from_bits(word.unsigned() as u32),
        other => panic!("{other:?} is not a float"),
    };
    for _ in 0..2000 {
        let samples = [(); 3].map(|()| random_floats(&mut rng, 32));
        let image = fused_multiply_add(&samples[0].value, &samples[1].value, &samples[2].value);
        for _ in 0..40 {
            let [a, b, c] = samples.each_ref().map(|sample| single(&mut rng, sample));
            assert!(image.contains(&constant(32, a.mul_add(b, c).to_bits().into())), "{a} * {b} + {c}: {image:?}");
        }
    }
}

#[test]
fn conversions_to_and_from_bounds_round_outward() {
    let mut rng = Rng::with_seed(11);
    let at_most = |a: Word, b: Word| !FloatOp::Le.apply(resized(a, 128), resized(b, 128)).is_zero();
    for width in FORMATS {
        for _ in 0..500 {
            let sample = random_floats(&mut rng, width);
            let FloatRange { bounds, may_be_nan } = float_range(sample.value.as_bits().unwrap());
            let (lo, hi) = bounds.unwrap_or((1.0, 0.0));
            assert!(Value::floats(width, lo, hi, may_be_nan).includes(&sample.value), "{sample:?}");
            for member in &sample.members {
                let Constant::Bits(member) = *member else { panic!("{member:?} is not a float") };
                let in_bounds = at_most(encode(64, lo), member) && at_most(member, encode(64, hi));
                assert!(if at_most(member, member) { in_bounds } else { may_be_nan }, "{member:?} in {sample:?}");
            }
        }
    }
    let tenth = range(&Value::floats(32, 0.1, 0.1, false));
    assert_eq!(tenth, (0.1f32.next_down().into(), 0.1f32.into()));
}

fn floats(lo: f64, hi: f64) -> Value {
    Value::floats(32, lo, hi, false)
}

/// The bounds of a set without NaN.
fn range(value: &Value) -> (f64, f64) {
    let range = float_range(value.as_bits().unwrap());
    assert!(!range.may_be_nan);
    range.bounds.unwrap()
}

fn given(op: FloatOp, holds: bool, left: &Value, right: &Value) -> Value {
    backward(Op::Float(op), &Value::word(Word::from_bool(holds)), left, right).0
}

#[test]
fn arithmetic_is_tight() {
    let result = |op, left, right| forward(Op::Float(op), &left, &right);
    assert_eq!(range(&result(FloatOp::Add, floats(-1.0, 2.0), floats(0.5, 1.0))), (-0.5, 3.0));
    assert_eq!(range(&result(FloatOp::Mul, floats(-1.0, 2.0), floats(-3.0, 1.0))), (-6.0, 3.0));
    assert_eq!(range(&result(FloatOp::Div, floats(1.0, 2.0), floats(0.0, 1.0))), (-INFINITY, INFINITY));
    assert!(float_range(result(FloatOp::Div, floats(0.0, 1.0), floats(0.0, 1.0)).as_bits().unwrap()).may_be_nan);
    let fused = fused_multiply_add(&floats(1.0, 2.0), &floats(-3.0, 3.0), &floats(1.0, 1.0));
    assert_eq!(range(&fused), (-5.0, 7.0));
}

#[test]
fn tests_refine_their_arguments() {
    let (top, one) = (Value::top(Sort::Bits(32)), floats(1.0, 1.0));
    let numbers = given(FloatOp::IsNan, false, &top, &top);
    assert_eq!(numbers, floats(-INFINITY, INFINITY));
    assert_eq!(given(FloatOp::IsNan, true, &top, &top), Value::floats(32, 1.0, 0.0, true));
    assert_eq!(given(FloatOp::Le, true, &top, &one), floats(-INFINITY, 1.0));
    assert_eq!(given(FloatOp::Lt, false, &numbers, &one), floats(1.0, INFINITY));
    assert_eq!(given(FloatOp::Lt, false, &top, &one), Value::floats(32, 1.0, INFINITY, true));
    assert_eq!(given(FloatOp::Eq, true, &top, &number(32, 0)), floats(0.0, 0.0));
    let non_zero = given(FloatOp::Eq, false, &top, &number(32, 0));
    assert!(non_zero.meet(&floats(0.0, 0.0)).is_empty());
    let fits = given(FloatOp::FitsInt { signedness: Unsigned, width: 8 }, true, &top, &top);
    assert_eq!(range(&fits), ((-1f32).next_up().into(), 256f32.next_down().into()));
}

#[test]
fn results_refine_their_arguments() {
    let top = Value::top(Sort::Bits(32));
    let argument = |op, result: Value, right: &Value| backward(Op::Float(op), &result, &top, right).0;
    assert_eq!(argument(FloatOp::Mul, floats(2.0, 8.0), &floats(2.0, 2.0)), floats(1.0, 4.0));
    assert_eq!(argument(FloatOp::Resize { width: 64 }, Value::floats(64, 1.0, 2.0, false), &top), floats(1.0, 2.0));
    let to_int = FloatOp::ToInt { signedness: Signed, width: 32 };
    assert_eq!(argument(to_int, Value::signed_range(32, 2, 3), &top), floats(2.0, 4f32.next_down().into()));
    let from_int = FloatOp::FromInt { signedness: Signed, width: 32 };
    assert_eq!(argument(from_int, floats(-2.5, 7.5), &top), Value::signed_range(32, -2, 7));
}

#[test]
fn negation_and_absolute_value_stay_exact() {
    let (sign, magnitude) = (number(32, 1 << 31), number(32, (1 << 31) - 1));
    let x = floats(-3.3, 1.7);
    let (lo, hi) = range(&x);
    assert_eq!(range(&forward(Op::Xor, &x, &sign)), (-hi, -lo));
    assert_eq!(range(&forward(Op::And, &x, &magnitude)), (0.0, -lo));
    let unsigned = forward(Op::Extract { low: 0, width: 31 }, &x, &x);
    assert_eq!(range(&forward(Op::Concat, &number(1, 0), &unsigned)), (0.0, -lo));
    let top = Value::top(Sort::Bits(32));
    assert_eq!(backward(Op::And, &floats(0.0, 1.25), &top, &magnitude).0, floats(-1.25, 1.25));
}
