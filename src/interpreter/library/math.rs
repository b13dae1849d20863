//! math.h, computed in `double`.

use super::{Invocation, integer};
use crate::interpreter::ending::{Step, unsupported};
use crate::interpreter::machine::Machine;
use crate::interpreter::{Scalar, floats};
use crate::ir::Type;

type Unary = fn(f64) -> f64;
type Binary = fn(f64, f64) -> f64;

fn unary(name: &str) -> Option<Unary> {
    Some(match name {
        "fabs" => f64::abs,
        "sqrt" => f64::sqrt,
        "cbrt" => f64::cbrt,
        "sin" => f64::sin,
        "cos" => f64::cos,
        "tan" => f64::tan,
        "asin" => f64::asin,
        "acos" => f64::acos,
        "atan" => f64::atan,
        "sinh" => f64::sinh,
        "cosh" => f64::cosh,
        "tanh" => f64::tanh,
        "exp" => f64::exp,
        "exp2" => f64::exp2,
        "exp10" => |exponent| 10f64.powf(exponent),
        "expm1" => f64::exp_m1,
        "log" => f64::ln,
        "log2" => f64::log2,
        "log10" => f64::log10,
        "log1p" => f64::ln_1p,
        "floor" => f64::floor,
        "ceil" => f64::ceil,
        "trunc" => f64::trunc,
        "round" | "lround" | "llround" => f64::round,
        "rint" | "nearbyint" | "roundeven" | "lrint" | "llrint" => f64::round_ties_even,
        _ => return None,
    })
}

fn binary(name: &str) -> Option<Binary> {
    Some(match name {
        "pow" => f64::powf,
        "atan2" => f64::atan2,
        "hypot" => f64::hypot,
        "fmin" => f64::min,
        "fmax" => f64::max,
        "fdim" => |left, right| if left <= right { 0.0 } else { left - right },
        "copysign" => f64::copysign,
        "fmod" => |dividend, divisor| dividend % divisor,
        "ldexp" | "scalbn" => scale,
        _ => return None,
    })
}

/// A power of two may be out of range where the product is not, so this goes through the widest format.
fn scale(value: f64, exponent: f64) -> f64 {
    let power = ((16383 + exponent.clamp(-4000.0, 4000.0) as i32) as u128) << 112;
    floats::to_f64(128, floats::binary(crate::ir::FloatBinaryOp::Mul, 128, floats::from_f64(128, value), power))
}

/// The function whose `double` form has this name, if there is one, with a result of `width` bits.
pub fn evaluate_math(name: &str, arguments: &[Scalar], width: u8) -> Step<Option<u128>> {
    let float = |argument: &Scalar| match argument.width {
        ..=64 => Ok(floats::to_f64(argument.width, argument.unsigned()?)),
        _ => unsupported(format!("`{name}` of a `long double`")),
    };
    let value = match (unary(name), binary(name), arguments) {
        (Some(function), _, [argument]) => function(float(argument)?),
        (_, Some(function), [left, right]) if matches!(name, "ldexp" | "scalbn") => {
            function(float(left)?, right.signed()? as f64)
        }
        (_, Some(function), [left, right]) => function(float(left)?, float(right)?),
        _ => return Ok(None),
    };
    Ok(Some(match name {
        "lround" | "llround" | "lrint" | "llrint" => value as i128 as u128,
        _ => floats::from_f64(width, value),
    }))
}

impl Machine<'_> {
    pub(super) fn math_function(&mut self, call: &Invocation) -> Step<Option<Scalar>> {
        if !call.arguments.first().is_some_and(|argument| matches!(argument.ty, Type::Float(_))) {
            return Ok(None);
        }
        let arguments: Vec<Scalar> = call.arguments.iter().map(|argument| argument.value).collect();
        for name in [Some(call.name), call.name.strip_suffix(['f', 'l'])].into_iter().flatten() {
            if matches!(name, "modf" | "frexp") {
                return self.take_apart(call, name == "modf").map(Some);
            }
            if let Some(bits) = evaluate_math(name, &arguments, call.result_width)? {
                return Ok(Some(Scalar::number(call.result_width, bits)));
            }
        }
        Ok(None)
    }

    /// Stores the integer part of a float, or else its exponent, and returns the rest.
    fn take_apart(&mut self, call: &Invocation, at_the_point: bool) -> Step<Scalar> {
        let width = call.argument(0)?.width;
        if width > 64 {
            return unsupported(format!("`{}`", call.name));
        }
        let value = floats::to_f64(width, call.argument(0)?.unsigned()?);
        let float = |value| Scalar::number(width, floats::from_f64(width, value));
        let (stored, rest) = if at_the_point {
            (float(value.trunc()), if value.is_infinite() { 0.0 } else { value.fract() }.copysign(value))
        } else {
            let is_normal_form = |exponent: &i32| (0.5..1.0).contains(&scale(value, (-exponent).into()).abs());
            let guess = value.abs().log2().clamp(-2000.0, 2000.0) as i32;
            let exponent = (guess - 1..guess + 3).find(is_normal_form).unwrap_or(0);
            (integer(exponent.into()).resized(self.int_width()), scale(value, (-exponent).into()))
        };
        self.store(call.argument(1)?, stored, 1)?;
        Ok(float(rest))
    }
}
