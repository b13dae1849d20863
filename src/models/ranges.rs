//! Bounds on the functions of math.h.
//!
//! Libraries differ in their last bits, so a computed bound is moved outward by far more than any of them is off. It is
//! then cut back to what the function cannot exceed, such as 1 for a sine.

use std::f64::consts::{FRAC_PI_2, PI};

pub type Function = fn(f64) -> f64;

const INFINITY: f64 = f64::INFINITY;

#[derive(Clone, Copy, Debug)]
pub struct Range {
    pub least: f64,
    pub most: f64,
    pub may_be_nan: bool,
}

const ALL: Range = Range::new(-INFINITY, INFINITY);
const NOT_NEGATIVE: Range = Range::new(0.0, INFINITY);
const UNIT: Range = Range::new(-1.0, 1.0);

impl Range {
    pub const fn new(least: f64, most: f64) -> Range {
        Range { least, most, may_be_nan: false }
    }

    fn around(values: impl IntoIterator<Item = f64> + Clone) -> Range {
        Range::new(values.clone().into_iter().fold(INFINITY, f64::min), values.into_iter().fold(-INFINITY, f64::max))
    }

    fn ends(self) -> [f64; 2] {
        [self.least, self.most]
    }

    pub fn magnitude(self) -> Range {
        Range { least: self.least.max(-self.most).max(0.0), most: self.most.max(-self.least), ..self }
    }

    fn is_finite(self) -> bool {
        self.least.is_finite() && self.most.is_finite()
    }

    fn or_nan(self, may_be_nan: bool) -> Range {
        Range { may_be_nan: self.may_be_nan || may_be_nan, ..self }
    }

    fn within(self, limits: Range) -> Range {
        let clamp = |end: f64| end.clamp(limits.least, limits.most);
        Range { least: clamp(self.least), most: clamp(self.most), ..self }
    }

    /// Allows for an error of 16 units in the last place or more, and for a tiny result that is flushed to zero.
    fn loosened(self, width: u8) -> Range {
        let (epsilon, tiny) = if width == 32 {
            (f32::EPSILON.into(), f32::MIN_POSITIVE.into())
        } else {
            (f64::EPSILON, f64::MIN_POSITIVE)
        };
        let lower = |end: f64| {
            let end = end.min(f64::MAX);
            end - end.abs() * 16.0 * epsilon - tiny
        };
        Range { least: lower(self.least), most: -lower(-self.most), ..self }
    }
}

/// A monotone function, the arguments for which it is no NaN, and the limits of its values.
fn monotone(name: &str) -> Option<(Function, Range, Range)> {
    Some(match name {
        "cbrt" => (f64::cbrt, ALL, ALL),
        "exp" => (f64::exp, ALL, NOT_NEGATIVE),
        "exp2" => (f64::exp2, ALL, NOT_NEGATIVE),
        "exp10" => (|exponent| 10f64.powf(exponent), ALL, NOT_NEGATIVE),
        "expm1" => (f64::exp_m1, ALL, Range::new(-1.0, INFINITY)),
        "log" => (f64::ln, NOT_NEGATIVE, ALL),
        "log2" => (f64::log2, NOT_NEGATIVE, ALL),
        "log10" => (f64::log10, NOT_NEGATIVE, ALL),
        "log1p" => (f64::ln_1p, Range::new(-1.0, INFINITY), ALL),
        "asin" => (f64::asin, UNIT, ALL),
        "acos" => (f64::acos, UNIT, NOT_NEGATIVE),
        "atan" => (f64::atan, ALL, ALL),
        "sinh" => (f64::sinh, ALL, ALL),
        "tanh" => (f64::tanh, ALL, UNIT),
        _ => return None,
    })
}

/// `None` where nothing is known. `width` is that of the result: 32 or 64.
pub fn of(name: &str, arguments: &[Range], width: u8) -> Option<Range> {
    let any_nan = arguments.iter().any(|argument| argument.may_be_nan);
    let range = match (name, arguments) {
        // IEEE 754 has it correctly rounded.
        ("sqrt", &[x]) => Range::around(x.within(NOT_NEGATIVE).ends().map(f64::sqrt)).or_nan(x.least < 0.0),
        ("sin", &[x]) => wave(f64::sin, x, width),
        ("cos", &[x]) => wave(f64::cos, x, width),
        ("tan", &[x]) if x.magnitude().most < FRAC_PI_2 => Range::around(x.ends().map(f64::tan)).loosened(width),
        ("tan", &[x]) => ALL.or_nan(!x.is_finite()),
        ("cosh", &[x]) => Range::around(x.magnitude().ends().map(f64::cosh)).loosened(width),
        ("erf", _) => UNIT,
        ("erfc", _) => Range::new(0.0, 2.0),
        ("modf" | "frexp", &[x]) => {
            let most = if name == "frexp" && !x.is_finite() { INFINITY } else { 1.0 };
            Range::new(if x.least < 0.0 { -most } else { 0.0 }, if x.most > 0.0 { most } else { 0.0 })
        }
        ("fmin", &[x, y]) => return Some(extreme(f64::min, x, y)),
        ("fmax", &[x, y]) => return Some(extreme(f64::max, x, y)),
        ("fdim", _) => NOT_NEGATIVE,
        ("atan2", _) => Range::new(-PI, PI).loosened(width),
        ("hypot", &[x, y]) => {
            let (x, y) = (x.magnitude(), y.magnitude());
            Range::new(x.least.hypot(y.least), x.most.hypot(y.most)).loosened(width).within(NOT_NEGATIVE)
        }
        ("pow", &[x, y]) if !any_nan => power(x, y, width)?,
        ("ldexp" | "scalbn" | "scalbln", &[x, exponent]) if exponent.magnitude().most <= 1000.0 => {
            let factors = exponent.ends().map(|exponent| 2f64.powi(exponent as i32));
            Range::around(corners(x.ends(), factors, |x, factor| x * factor)).loosened(width)
        }
        (_, &[x]) => {
            let (function, domain, limits) = monotone(name)?;
            let values = Range::around(x.within(domain).ends().map(function));
            values.loosened(width).within(limits).or_nan(x.least < domain.least || x.most > domain.most)
        }
        _ => return None,
    };
    Some(range.or_nan(any_nan))
}

fn corners([a, b]: [f64; 2], [c, d]: [f64; 2], function: fn(f64, f64) -> f64) -> [f64; 4] {
    [function(a, c), function(a, d), function(b, c), function(b, d)]
}

/// A sine or a cosine. Their slope is at most 1, and far from zero some libraries lose the phase.
fn wave(function: Function, x: Range, width: u8) -> Range {
    if x.magnitude().most > 100.0 {
        return UNIT.or_nan(!x.is_finite());
    }
    let (middle, reach) = (function(x.least.midpoint(x.most)), (x.most - x.least) / 2.0);
    let error = Range::new(0.0, 1.0 + x.magnitude().most).loosened(width).most - (1.0 + x.magnitude().most);
    Range::new(middle - reach - error, middle + reach + error).within(UNIT)
}

/// `fmin` or `fmax`, which give the other argument where one is a NaN.
fn extreme(choose: fn(f64, f64) -> f64, x: Range, y: Range) -> Range {
    let mut values = vec![choose(x.least, y.least), choose(x.most, y.most)];
    for (one, other) in [(x, y), (y, x)] {
        values.extend(one.may_be_nan.then_some(other.ends()).into_iter().flatten());
    }
    Range::around(values).or_nan(x.may_be_nan && y.may_be_nan)
}

fn power(x: Range, y: Range, width: u8) -> Option<Range> {
    // On bases that are not negative it is monotone in each argument.
    let of_magnitude =
        Range::around(corners(x.magnitude().ends(), y.ends(), f64::powf)).loosened(width).within(NOT_NEGATIVE);
    // A negative zero is a negative base too, which shows where the power is infinite.
    let is_positive = x.least > 0.0 || (x.least == 0.0 && y.least >= 0.0);
    match (y.least == y.most).then_some(y.least.abs() % 2.0) {
        _ if is_positive => Some(of_magnitude),
        Some(0.0) => Some(of_magnitude),
        Some(1.0) => Some(Range::new(-of_magnitude.most, of_magnitude.most)),
        _ => None,
    }
}
