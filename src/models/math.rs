//! math.h. What IEEE 754 defines is an exact term; the other functions give a range.

use super::model::{Call, Model, NOTHING, model};
use super::ranges;
use super::ranges::Range;
use super::search::string_length;
use crate::domains::Domain;
use crate::ir::{FloatBinaryOp, Type};
use crate::laf::{Condition, FloatOp, Op, Rounding, Signedness, Sort, Term, Word};
use crate::machine::{BYTEWISE, Machine, Passed, Path};
use crate::memory::Scalar;
use crate::values::{Value, float_range, fused_multiply_add};

/// For each shape, the names of the `double` forms.
const FUNCTIONS: [(&str, &str); 10] = [
    (
        "f>=",
        "fabs sqrt cbrt sin cos tan asin acos atan sinh cosh tanh asinh acosh atanh exp exp2 exp10 expm1 log log2 log10 \
         log1p logb floor ceil trunc round roundeven rint nearbyint erf erfc tgamma",
    ),
    ("f=>=", "pow atan2 hypot fmod remainder fmin fmax fdim copysign nextafter"),
    ("f==>=", "fma"),
    ("f>l", "lrint llrint lround llround ilogb"),
    ("fl>=", "ldexp scalbn scalbln"),
    ("f>i", "isnan __isnan isinf __isinf finite __finite __signbit"),
    ("f>i", "__fpclassify __fpclassifyd __isnand __isinfd __signbitd"),
    ("fp>=", "modf frexp"),
    ("fpp>", "sincos"),
    ("p>f", "nan"),
];

/// The name of a function's `double` form, and its shape.
fn plain_form(name: &str) -> Option<(&str, &'static str)> {
    let shape = |name| FUNCTIONS.iter().find(|(_, names)| names.split(' ').any(|it| it == name)).map(|it| it.0);
    [Some(name), name.strip_suffix(['f', 'l'])].into_iter().flatten().find_map(|name| Some((name, shape(name)?)))
}

pub fn find<D: Domain>(name: &str) -> Option<Model<D>> {
    model(plain_form(name)?.1, |machine, path, call| call_math(machine, path, call))
}

fn rounding(name: &str) -> Option<Rounding> {
    Some(match name {
        "floor" => Rounding::Down,
        "ceil" => Rounding::Up,
        "trunc" => Rounding::TowardZero,
        "round" | "lround" | "llround" => Rounding::NearestAway,
        "rint" | "nearbyint" | "roundeven" | "lrint" | "llrint" => Rounding::NearestEven,
        _ => return None,
    })
}

fn call_math<D: Domain>(machine: &mut Machine<'_, D>, path: &mut Path, call: &Call) -> Option<Scalar> {
    let (name, _) = plain_form(call.name).expect("it was found by this name");
    if name == "nan" {
        return string_length(machine, path, call[0], None).map(|_| NOTHING);
    }
    let numbers = call.arguments.iter().filter(|argument| argument.ty != Type::Pointer);
    let numbers: Vec<Term> = numbers.map(|&argument| machine.number_of(path, argument)).collect();
    let (at, width) = (path.at, machine.domain.below.width(numbers[0]));
    let mut put = |machine: &mut Machine<D>, to: Passed, bits| {
        let value = machine.domain.number(bits);
        let value = machine.whole_bytes(at, value);
        machine.store(path, to.value, to.source, value, BYTEWISE)
    };
    match name {
        "modf" => {
            let whole = math(machine, at, "trunc", &numbers, width);
            put(machine, call[1], whole)?;
        }
        "frexp" => {
            let exponent = any_exponent(machine, at, numbers[0]);
            put(machine, call[1], exponent)?;
        }
        "sincos" => {
            for (name, to) in [("sin", call[1]), ("cos", call[2])] {
                let value = math(machine, at, name, &numbers, width);
                put(machine, to, value)?;
            }
        }
        _ => {}
    }
    if call.results.is_empty() {
        return Some(NOTHING);
    }
    let result = math(machine, at, name, &numbers, call.width);
    Some(machine.domain.number(result))
}

/// A function of numbers, by the name of its `double` form. `width` is the result's.
pub fn math<D: Domain>(machine: &mut Machine<'_, D>, at: Condition, name: &str, arguments: &[Term], width: u8) -> Term {
    if let Some(exact) = exact_math(machine, at, name, arguments, width) {
        return exact;
    }
    let is_scaled = matches!(name, "ldexp" | "scalbn" | "scalbln");
    let ranges = arguments.iter().enumerate().map(|(index, &argument)| {
        let bits = machine.domain.below.bits(at, argument)?;
        if is_scaled && index == 1 {
            return Some(Range::new(bits.signed_min() as f64, bits.signed_max() as f64));
        }
        let found = float_range(&bits);
        let (least, most) = found.bounds.unwrap_or((f64::NEG_INFINITY, f64::INFINITY));
        Some(Range { least, most, may_be_nan: found.may_be_nan })
    });
    // The bounds are worked out in `f64`, which cannot speak for a wider format.
    let ranges: Option<Vec<Range>> = ranges.collect();
    match ranges.filter(|_| matches!(width, 32 | 64)).and_then(|ranges| ranges::of(name, &ranges, width)) {
        Some(range) => machine.any_within(width, Value::floats(width, range.least, range.most, range.may_be_nan)).bits,
        None => machine.domain.below.unknown(Sort::Bits(width)),
    }
}

fn exact_math<D: Domain>(
    machine: &mut Machine<'_, D>,
    at: Condition,
    name: &str,
    arguments: &[Term],
    width: u8,
) -> Option<Term> {
    let (below, first) = (&mut machine.domain.below, arguments[0]);
    if let Some(rounding) = rounding(name) {
        let rounded = below.unary(at, Op::Float(FloatOp::RoundToIntegral(rounding)), first);
        if !name.starts_with('l') {
            return Some(rounded);
        }
        // Out of range the result is unspecified, which is no fault.
        let signedness = Signedness::Signed;
        let fits = below.unary(at, Op::Float(FloatOp::FitsInt { signedness, width }), rounded);
        let converted = below.unary(at, Op::Float(FloatOp::ToInt { signedness, width }), rounded);
        let anything = below.unknown(Sort::Bits(width));
        return Some(below.select(at, fits, converted, anything));
    }
    Some(match (name, arguments) {
        ("fabs", _) => below.op_constant(at, Op::And, first, Word::signed_max(width)),
        ("copysign", &[_, sign]) => {
            let magnitude = below.op_constant(at, Op::And, first, Word::signed_max(width));
            let sign = below.op_constant(at, Op::And, sign, Word::signed_min(width));
            below.op(at, Op::Or, magnitude, sign)
        }
        ("fmod", &[_, divisor]) => below.op(at, Op::Float(FloatOp::Rem), first, divisor),
        ("fma", &[a, b, c]) => multiply_add(machine, at, [a, b, c], true),
        ("isnan" | "__isnan" | "__isnand", _) => {
            let is_nan = below.unary(at, Op::Float(FloatOp::IsNan), first);
            machine.any_truth(at, is_nan, width).bits
        }
        _ => return None,
    })
}

/// What `frexp` stores. For an infinity or a NaN it is unspecified.
fn any_exponent<D: Domain>(machine: &mut Machine<'_, D>, at: Condition, float: Term) -> Term {
    let found = machine.domain.below.bits(at, float).map(|bits| float_range(&bits));
    let finite = found.filter(|found| !found.may_be_nan && machine.domain.below.width(float) <= 64);
    match finite.and_then(|found| found.bounds).filter(|(least, most)| least.is_finite() && most.is_finite()) {
        Some((least, most)) => {
            let magnitude = Range::new(least, most).magnitude();
            let exponent = |magnitude: f64| magnitude.log2().max(-1075.0).floor() as i128 + 1;
            // That of zero is 0, and the logarithm may be rounded across an integer.
            let greatest = (exponent(magnitude.most) + 1).max(if magnitude.least == 0.0 { 0 } else { i128::MIN });
            machine.any_signed(machine.int_width(), exponent(magnitude.least) - 1, greatest).bits
        }
        None => machine.domain.unknown(machine.int_width()).bits,
    }
}

pub fn multiply_add<D: Domain>(machine: &mut Machine<'_, D>, at: Condition, operands: [Term; 3], fused: bool) -> Term {
    let [a, b, c] = operands.map(|operand| machine.domain.number(operand));
    let product = machine.float_binary(at, FloatBinaryOp::Mul, [a, b]);
    let rounded_twice = machine.float_binary(at, FloatBinaryOp::Add, [product, c]).bits;
    let below = &mut machine.domain.below;
    let [a, b, c] = operands.map(|operand| below.value(at, operand).clone());
    let mut within = fused_multiply_add(&a, &b, &c);
    if !fused {
        within = within.join(below.value(at, rounded_twice));
    }
    below.any_bits(below.width(operands[0]), within)
}
