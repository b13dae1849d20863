//! Floats as bit patterns. `float` and `double` use the machine's own arithmetic, and the other formats software.

use std::cmp::Ordering;

use rustc_apfloat::ieee::{Double, Half, Quad, Single, X87DoubleExtended};
use rustc_apfloat::{Float, FloatConvert, Round, Status};

use super::integers::{mask, sign_bit};
use crate::ir::FloatBinaryOp;

/// Evaluates `$body` with `$format` naming the software format of this width.
macro_rules! in_software {
    ($width:expr, $format:ident => $body:expr) => {
        in_software!($width, $format => $body; 16 Half, 32 Single, 64 Double, 80 X87DoubleExtended, _ Quad)
    };
    ($width:expr, $format:ident => $body:expr; $($case:tt $concrete:ident),*) => {
        match $width {
            $($case => {
                type $format = $concrete;
                $body
            })*
        }
    };
}

fn single(bits: u128) -> f32 {
    f32::from_bits(bits as u32)
}

fn double(bits: u128) -> f64 {
    f64::from_bits(bits as u64)
}

pub fn to_f64(width: u8, bits: u128) -> f64 {
    double(resize(width, 64, bits))
}

pub fn from_f64(width: u8, value: f64) -> u128 {
    resize(64, width, value.to_bits().into())
}

pub fn resize(from: u8, to: u8, bits: u128) -> u128 {
    match (from, to) {
        _ if from == to => bits,
        (32, 64) => f64::from(single(bits)).to_bits().into(),
        (64, 32) => (double(bits) as f32).to_bits().into(),
        _ => {
            // Every format fits in the widest, so this rounds once.
            let wide: Quad = in_software!(from, F => F::from_bits(bits).convert(&mut false).value);
            in_software!(to, F => FloatConvert::<F>::convert(wide, &mut false).value.to_bits())
        }
    }
}

pub fn binary(op: FloatBinaryOp, width: u8, left: u128, right: u128) -> u128 {
    macro_rules! apply {
        ($left:expr, $right:expr) => {
            match op {
                FloatBinaryOp::Add => $left + $right,
                FloatBinaryOp::Sub => $left - $right,
                FloatBinaryOp::Mul => $left * $right,
                FloatBinaryOp::Div => $left / $right,
                FloatBinaryOp::Rem => $left % $right,
            }
        };
    }
    match width {
        32 => apply!(single(left), single(right)).to_bits().into(),
        64 => apply!(double(left), double(right)).to_bits().into(),
        _ => in_software!(width, F => apply!(F::from_bits(left), F::from_bits(right)).value.to_bits()),
    }
}

pub fn fused_multiply_add(width: u8, [left, right, addend]: [u128; 3]) -> u128 {
    match width {
        32 => single(left).mul_add(single(right), single(addend)).to_bits().into(),
        64 => double(left).mul_add(double(right), double(addend)).to_bits().into(),
        _ => in_software!(width, F => {
            F::from_bits(left).mul_add(F::from_bits(right), F::from_bits(addend)).value.to_bits()
        }),
    }
}

/// `None` if either is a NaN.
pub fn order(width: u8, left: u128, right: u128) -> Option<Ordering> {
    match width {
        32 | 64 => to_f64(width, left).partial_cmp(&to_f64(width, right)),
        _ => in_software!(width, F => F::from_bits(left).partial_cmp(&F::from_bits(right))),
    }
}

pub fn from_integer(width: u8, negative: bool, magnitude: u128) -> u128 {
    let positive = match width {
        32 => (magnitude as f32).to_bits().into(),
        64 => (magnitude as f64).to_bits().into(),
        _ => in_software!(width, F => F::from_u128(magnitude).value.to_bits()),
    };
    if negative { positive | sign_bit(width) } else { positive }
}

/// Rounds towards zero. If the result does not fit, the error holds the nearest integer that does, or 0 for a NaN.
pub fn to_integer(from: u8, to: u8, signed: bool, bits: u128) -> Result<u128, u128> {
    if order(from, bits, bits).is_none() {
        return Err(0);
    }
    let negative = bits & sign_bit(from) != 0;
    let limit = match (signed, negative) {
        (true, true) => sign_bit(to),
        (true, false) => sign_bit(to) - 1,
        (false, true) => 0,
        (false, false) => mask(to),
    };
    let with_sign = |magnitude: u128| if negative { magnitude.wrapping_neg() & mask(to) } else { magnitude };
    let magnitude = whole_part(from, bits & !sign_bit(from)).filter(|&magnitude| magnitude <= limit);
    magnitude.map(with_sign).ok_or(with_sign(limit))
}

/// Of a float that is not negative, if it is below 2^128.
fn whole_part(width: u8, bits: u128) -> Option<u128> {
    if let 32 | 64 = width {
        let value = to_f64(width, bits);
        return (value < u128::MAX as f64).then_some(value as u128);
    }
    let whole = in_software!(width, F => F::from_bits(bits).to_u128_r(128, Round::TowardZero, &mut false));
    (!whole.status.contains(Status::INVALID_OP)).then_some(whole.value)
}
