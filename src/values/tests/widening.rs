//! Where widening stops, and how soon.

use fastrand::Rng;

use super::samples::{constant, edge_word, number, random_value};
use crate::laf::{Op, Word};
use crate::values::{Value, float_range, forward};

/// The number of widenings until `body` adds nothing.
fn steps_to_stabilise(start: Value, mut body: impl FnMut(&Value) -> Value) -> usize {
    let (mut steps, mut value) = (0, start);
    loop {
        let next = body(&value);
        if value.includes(&next) {
            return steps;
        }
        value = value.widen(&next, &[]);
        assert!(value.includes(&next));
        steps += 1;
    }
}

#[test]
fn a_rising_counter_stops_at_the_signed_maximum_and_keeps_its_stride() {
    let offsets = |last| forward(Op::Mul, &Value::signed_range(32, 0, last), &number(32, 4));
    let widened = offsets(10).widen(&offsets(11), &[]);
    assert_eq!(widened.to_string(), "[0, 2147483644] step 4");
    assert_eq!(number(32, 0).widen(&number(32, 12), &[]).to_string(), "[0, 2147483640] step 12");
}

#[test]
fn a_falling_counter_stops_at_zero_then_minus_one_then_the_signed_minimum() {
    let mut value = number(32, 10);
    for expected in ["[0, 10]", "[-1, 10]", "[-2147483648, 10]"] {
        let lower = value.as_bits().unwrap().signed_min() - 1;
        value = value.widen(&number(32, lower), &[]);
        assert_eq!(value.to_string(), expected);
    }
    assert_eq!(number(8, 0).widen(&number(8, -12), &[]).to_string(), "[-120, 0] step 12");
}

#[test]
fn bounds_move_to_the_nearest_threshold_of_their_sort() {
    let thresholds =
        [constant(32, 100), constant(8, 20), constant(32, 50), constant(32, 3), constant(32, -9i128 as u128)];
    let widened = |lo, hi| Value::signed_range(32, 5, 10).widen(&Value::signed_range(32, lo, hi), &thresholds);
    assert_eq!(widened(5, 11), Value::signed_range(32, 5, 50));
    assert_eq!(widened(4, 50), Value::signed_range(32, 3, 50));
    assert_eq!(widened(-2, 51), Value::signed_range(32, -9, 100));
}

#[test]
fn stable_masked_bits_survive() {
    let masked = |max| forward(Op::And, &Value::unsigned_range(32, 0, max), &number(32, !0x30));
    let widened = masked(0xff).widen(&masked(0x1ff), &[]);
    assert_eq!(widened.as_bits().unwrap().known_zeros(), 0x8000_0030);
}

#[test]
fn loops_stabilise_in_a_handful_of_steps() {
    let mut rng = Rng::with_seed(6);
    let operators =
        [Op::Add, Op::Sub, Op::Mul, Op::UDiv, Op::SDiv, Op::Or, Op::And, Op::Xor, Op::Shl, Op::LShr, Op::AShr];
    for width in [8, 32, 64, 128] {
        for _ in 0..1500 {
            let mut statement = || {
                let operand = if rng.bool() { rng.u128(1..4) } else { edge_word(&mut rng, width) };
                (operators[rng.usize(..operators.len())], Value::word(Word::new(width, operand)))
            };
            let body = [statement(), statement()];
            let start = random_value(&mut rng, width).value;
            let run =
                |value: &Value| body.iter().fold(value.clone(), |value, (op, operand)| forward(*op, &value, operand));
            let steps = steps_to_stabilise(start.clone(), run);
            assert!(steps <= 10, "{steps} steps for {body:?} from {start}");
        }
    }
}

#[test]
fn chains_that_grow_as_little_as_they_can_are_short() {
    let mut rng = Rng::with_seed(7);
    for width in [8, 64, 128] {
        for _ in 0..200 {
            let steps = steps_to_stabilise(random_value(&mut rng, width).value, |value| {
                // Flipping the highest bit that escapes costs one known bit or one factor of the stride.
                let bits = value.as_bits().unwrap();
                let flips = (0..width)
                    .rev()
                    .flat_map(|bit| [bits.unsigned_min(), bits.unsigned_max()].map(|end| end ^ 1 << bit));
                let escaping = flips.map(|bits| constant(width, bits)).find(|word| !value.contains(word));
                escaping.map_or(Value::Empty, |word| Value::constant(&word))
            });
            assert!(steps <= 20, "{steps} steps");
        }
    }
}

#[test]
fn widening_floats_does_not_invent_nan() {
    let floats = |lo, hi| Value::floats(32, lo, hi, false);
    let largest = f64::from(f32::MAX);
    let finite = floats(1.0, 1.0).widen_float(&floats(-2.0, 2.0), &[]);
    assert_eq!(finite, floats(-largest, largest));
    let infinite = finite.widen_float(&floats(0.0, f64::INFINITY), &[]);
    assert_eq!(infinite, floats(-largest, f64::INFINITY));
    assert!(!float_range(infinite.as_bits().unwrap()).may_be_nan);
    let hundred = constant(32, 100f32.to_bits().into());
    assert_eq!(floats(1.0, 1.0).widen_float(&floats(2.0, 2.0), &[hundred]), floats(1.0, 100.0));
}
