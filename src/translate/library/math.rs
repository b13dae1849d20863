//! math.h. What IEEE 754 defines is an exact term; the other functions give a range.

use super::model::{Call, Model, NOTHING, model};
use super::ranges::{self, Range};
use crate::domains::Domain;
use crate::ir::Type;
use crate::laf::{Condition, FloatOp, Op, Rounding, Signedness, Sort, Term, Word};
use crate::memory::Scalar;
use crate::translate::Translator;
use crate::translate::access::BYTEWISE;
use crate::translate::calls::Passed;
use crate::translate::state::Path;
use crate::values::{Value, float_range};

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
    model(plain_form(name)?.1, |this, path, call| this.call_math(path, call))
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

impl<D: Domain> Translator<'_, D> {
    fn call_math(&mut self, path: &mut Path, call: &Call) -> Option<Scalar> {
        let (name, _) = plain_form(call.name).expect("it was found by this name");
        if name == "nan" {
            return self.string_length(path, call[0], None).map(|_| NOTHING);
        }
        let numbers = call.arguments.iter().filter(|argument| argument.ty != Type::Pointer);
        let numbers: Vec<Term> = numbers.map(|&argument| self.number_of(path, argument)).collect();
        let (at, width) = (path.at, self.domain.below.width(numbers[0]));
        let mut put = |this: &mut Self, to: Passed, bits| {
            let value = this.domain.number(bits);
            let value = this.whole_bytes(at, value);
            this.store(path, to.value, to.source, value, BYTEWISE)
        };
        match name {
            "modf" => {
                let whole = self.math(at, "trunc", &numbers, width);
                put(self, call[1], whole)?;
            }
            "frexp" => {
                let exponent = self.any_exponent(at, numbers[0]);
                put(self, call[1], exponent)?;
            }
            "sincos" => {
                for (name, to) in [("sin", call[1]), ("cos", call[2])] {
                    let value = self.math(at, name, &numbers, width);
                    put(self, to, value)?;
                }
            }
            _ => {}
        }
        if call.results.is_empty() {
            return Some(NOTHING);
        }
        let result = self.math(at, name, &numbers, call.width);
        Some(self.domain.number(result))
    }

    /// A function of numbers, by the name of its `double` form. `width` is the result's.
    pub(in crate::translate) fn math(&mut self, at: Condition, name: &str, arguments: &[Term], width: u8) -> Term {
        if let Some(exact) = self.exact_math(at, name, arguments, width) {
            return exact;
        }
        let is_scaled = matches!(name, "ldexp" | "scalbn" | "scalbln");
        let ranges = arguments.iter().enumerate().map(|(index, &argument)| {
            let bits = self.domain.below.bits(at, argument)?;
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
            Some(range) => self.any_within(width, Value::floats(width, range.least, range.most, range.may_be_nan)).bits,
            None => self.domain.below.unknown(Sort::Bits(width)),
        }
    }

    fn exact_math(&mut self, at: Condition, name: &str, arguments: &[Term], width: u8) -> Option<Term> {
        let (below, first) = (&mut self.domain.below, arguments[0]);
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
            ("fma", &[a, b, c]) => self.multiply_add(at, [a, b, c], true),
            ("isnan" | "__isnan" | "__isnand", _) => {
                let is_nan = below.unary(at, Op::Float(FloatOp::IsNan), first);
                self.any_truth(at, is_nan, width).bits
            }
            _ => return None,
        })
    }

    /// What `frexp` stores. For an infinity or a NaN it is unspecified.
    fn any_exponent(&mut self, at: Condition, float: Term) -> Term {
        let found = self.domain.below.bits(at, float).map(|bits| float_range(&bits));
        let finite = found.filter(|found| !found.may_be_nan && self.domain.below.width(float) <= 64);
        match finite.and_then(|found| found.bounds).filter(|(least, most)| least.is_finite() && most.is_finite()) {
            Some((least, most)) => {
                let magnitude = Range::new(least, most).magnitude();
                let exponent = |magnitude: f64| magnitude.log2().max(-1075.0).floor() as i128 + 1;
                // That of zero is 0, and the logarithm may be rounded across an integer.
                let greatest = (exponent(magnitude.most) + 1).max(if magnitude.least == 0.0 { 0 } else { i128::MIN });
                self.any_signed(self.int_width(), exponent(magnitude.least) - 1, greatest).bits
            }
            None => self.domain.unknown(self.int_width()).bits,
        }
    }
}
