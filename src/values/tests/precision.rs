//! What the transfer functions on words must find out, on the shapes that C programs give.

use super::samples::{constant, number};
use crate::laf::{Arithmetic, Op, Signedness, Sort, Word};
use crate::values::{Value, backward, forward};

fn int(value: i128) -> Value {
    number(32, value)
}

fn range(lo: i128, hi: i128) -> Value {
    Value::signed_range(32, lo, hi)
}

fn any() -> Value {
    Value::top(Sort::Bits(32))
}

fn boolean(value: bool) -> Value {
    Value::word(Word::from_bool(value))
}

fn times(value: &Value, factor: i128) -> Value {
    forward(Op::Mul, value, &int(factor))
}

fn unary(op: Op, argument: &Value) -> Value {
    forward(op, argument, argument)
}

fn left_given(op: Op, result: &Value, left: &Value, right: &Value) -> Value {
    backward(op, result, left, right).0
}

#[test]
fn display_chooses_the_reading_that_says_most() {
    let cases = [
        (int(5), "5"),
        (int(-1), "-1"),
        (int(0xE000_E000), "3758153728"),
        (range(-8, -1), "[-8, -1]"),
        (times(&range(0, 10), 4), "[0, 40] step 4"),
        (times(&range(-1, 1), 12), "[-12, 12] step 12"),
        (Value::unsigned_range(8, 100, 200), "[100, 200]"),
        (boolean(true), "true"),
        (Value::top(Sort::BOOL), "{true, false}"),
        (any(), "any"),
        (Value::Empty, "{}"),
    ];
    for (value, text) in cases {
        assert_eq!(value.to_string(), text);
    }
}

#[test]
fn disequality_removes_zero_and_bounds() {
    let non_zero = left_given(Op::Eq, &boolean(false), &range(-5, 5), &int(0));
    assert_eq!(non_zero, range(-5, -1).join(&range(1, 5)));
    assert_eq!(forward(Op::Eq, &non_zero, &int(0)), boolean(false));
    assert_eq!(left_given(Op::Eq, &boolean(false), &times(&range(0, 10), 4), &int(40)), times(&range(0, 9), 4));
}

#[test]
fn comparisons_tighten_by_the_congruence() {
    let offsets = times(&range(-10, 10), 12);
    assert_eq!(left_given(Op::Slt, &boolean(true), &offsets, &int(30)), times(&range(-10, 2), 12));
    assert_eq!(left_given(Op::Slt, &boolean(false), &offsets, &int(-30)), times(&range(-2, 10), 12));
    assert_eq!(left_given(Op::Ult, &boolean(true), &offsets, &int(30)), times(&range(0, 2), 12));
    assert_eq!(offsets.meet(&times(&range(-10, 10), 18)), times(&range(-3, 3), 36));
}

#[test]
fn a_biased_unsigned_comparison_gives_a_range() {
    let biased = left_given(Op::Ult, &boolean(true), &forward(Op::Add, &any(), &int(-4)), &int(16));
    assert_eq!(left_given(Op::Add, &biased, &any(), &int(-4)), range(4, 19));
    assert_eq!(left_given(Op::Sub, &biased, &any(), &int(4)), range(4, 19));
    assert_eq!(left_given(Op::Add, &Value::unsigned_range(32, 16, u128::MAX), &range(4, 99), &int(-4)), range(20, 99));
}

#[test]
fn sums_wrap_around() {
    let bytes = Value::unsigned_range(8, 250, 255);
    assert_eq!(forward(Op::Add, &bytes, &number(8, 3)), Value::signed_range(8, -3, 2));
    assert_eq!(forward(Op::Add, &bytes, &number(8, 10)), Value::unsigned_range(8, 4, 9));
    assert_eq!(forward(Op::Sub, &int(0), &range(-3, 9)), range(-9, 3));
    assert_eq!(times(&range(-3, 9), -1), range(-9, 3));
}

#[test]
fn a_shift_by_extraction_is_as_precise_as_a_product() {
    let (x, low_bits) = (range(-5, 7), Op::Extract { low: 0, width: 29 });
    let field = unary(low_bits, &x);
    assert_eq!(forward(Op::Concat, &field, &number(3, 0)), times(&x, 8));
    assert_eq!(forward(Op::Shl, &x, &int(3)), times(&x, 8));
    let field = left_given(Op::Concat, &range(-17, 20), &field, &number(3, 0));
    assert_eq!(left_given(low_bits, &field, &x, &x), range(-2, 2));
}

#[test]
fn extensions_and_truncations_go_both_ways() {
    let (bytes, zeros) = (Value::top(Sort::Bits(8)), number(24, 0));
    assert_eq!(forward(Op::Concat, &zeros, &bytes), range(0, 255));
    assert_eq!(backward(Op::Concat, &range(100, 999), &zeros, &bytes).1, Value::unsigned_range(8, 100, 255));
    let extend = Op::SExt { width: 32 };
    assert_eq!(unary(extend, &bytes), range(-128, 127));
    assert_eq!(left_given(extend, &range(-3, 999), &bytes, &bytes), Value::signed_range(8, -3, 127));
    let (x, low_byte) = (range(200, 300), Op::Extract { low: 0, width: 8 });
    assert_eq!(left_given(low_byte, &Value::unsigned_range(8, 3, 9), &x, &x), range(259, 265));
    let flagged = left_given(Op::Extract { low: 4, width: 1 }, &boolean(true), &any(), &any());
    assert_eq!(flagged.as_bits().unwrap().known_ones(), 0x10);
}

#[test]
fn products_and_quotients_with_a_constant_go_backward() {
    assert_eq!(left_given(Op::Mul, &range(0, 40), &range(-100, 100), &int(12)), range(0, 3));
    assert_eq!(left_given(Op::Mul, &int(12), &any(), &int(3)), int(4));
    assert_eq!(left_given(Op::Mul, &range(1, 9), &any(), &int(-1)), range(-9, -1));
    assert_eq!(left_given(Op::UDiv, &range(2, 3), &any(), &int(10)), range(20, 39));
    assert_eq!(left_given(Op::SDiv, &int(0), &any(), &int(10)), range(-9, 9));
    assert_eq!(left_given(Op::SRem, &int(0), &range(-20, 20), &int(6)), times(&range(-3, 3), 6));
    assert_eq!(left_given(Op::URem, &int(1), &range(0, 20), &int(6)).to_string(), "[1, 19] step 6");
    assert_eq!(backward(Op::SDiv, &any(), &any(), &range(0, 9)).1, range(1, 9));
}

#[test]
fn remainders_are_tight() {
    assert_eq!(forward(Op::URem, &any(), &int(10)), range(0, 9));
    assert_eq!(forward(Op::SRem, &any(), &range(-4, 10)), range(-9, 9));
    assert_eq!(forward(Op::SRem, &range(0, 99), &int(-10)), range(0, 9));
    assert_eq!(forward(Op::SRem, &range(21, 27), &int(10)), range(1, 7));
    assert_eq!(forward(Op::URem, &times(&range(0, 99), 4), &int(12)), times(&range(0, 2), 4));
    assert_eq!(forward(Op::URem, &any(), &int(0)), Value::Empty);
}

#[test]
fn ruling_out_overflow_bounds_the_arguments() {
    let safe = |arithmetic, signedness, other| {
        left_given(Op::Overflows(arithmetic, signedness), &boolean(false), &any(), &int(other))
    };
    let (min, max) = (Word::signed_min(32), Word::signed_max(32));
    assert_eq!(safe(Arithmetic::Add, Signedness::Signed, 1), range(min, max - 1));
    assert_eq!(safe(Arithmetic::Sub, Signedness::Signed, 7), range(min + 7, max));
    assert_eq!(safe(Arithmetic::Mul, Signedness::Signed, 10), range(min / 10, max / 10));
    assert_eq!(safe(Arithmetic::Sub, Signedness::Unsigned, 7), Value::unsigned_range(32, 7, u128::MAX));
}

#[test]
fn shifts_by_a_variable_keep_bounds() {
    let bit = forward(Op::Shl, &int(1), &range(0, 7));
    assert_eq!(bit, range(1, 128));
    assert_eq!(backward(Op::Shl, &range(5, 40), &int(1), &any()).1, range(3, 5));
    assert_eq!(forward(Op::AShr, &range(-100, 50), &range(1, 31)), range(-50, 25));
    assert_eq!(left_given(Op::LShr, &range(1, 2), &any(), &int(4)), range(16, 47));
}

#[test]
fn bitwise_operators_keep_bounds_and_bits() {
    assert_eq!(forward(Op::And, &any(), &range(0, 100)), range(0, 100));
    assert_eq!(forward(Op::Or, &range(0, 9), &int(0x100)), range(0x100, 0x109));
    assert_eq!(forward(Op::Xor, &range(0, 9), &range(0, 12)), range(0, 15));
    assert!(!forward(Op::And, &any(), &int(0x11)).contains(&constant(32, 2)));
    assert_eq!(left_given(Op::And, &int(0), &any(), &int(3)), Value::congruent(32, 4, 0));
    assert_eq!(backward(Op::Or, &int(0), &any(), &any()), (int(0), int(0)));
}

#[test]
fn bit_counts_are_tight() {
    let non_zero = Value::unsigned_range(32, 1, u128::MAX);
    assert_eq!(unary(Op::CountOnes, &range(1, 200)), range(1, 7));
    assert_eq!(unary(Op::LeadingZeros, &non_zero), range(0, 31));
    assert_eq!(unary(Op::TrailingZeros, &non_zero), range(0, 31));
    assert_eq!(unary(Op::TrailingZeros, &times(&range(1, 20), 4)), range(2, 6));
    assert_eq!(left_given(Op::LeadingZeros, &int(24), &any(), &any()), range(128, 255));
    assert_eq!(left_given(Op::TrailingZeros, &int(2), &any(), &any()), Value::congruent(32, 8, 4));
}
