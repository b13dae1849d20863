//! IEEE 754 operators on bit patterns, rounding to nearest, ties to even.
//!
//! The width gives the format: 16, 32, 64, 80 (x87) or 128. Hardware differs in which NaN an operator returns, so
//! `apply` returns one of them, and an analysis must allow for all (see [`FloatOp::gives_nan`]).

use rustc_apfloat::ieee::{Double, Half, Quad, Single, X87DoubleExtended};
use rustc_apfloat::{Float, FloatConvert, Round, Status};

use super::{MAX_WIDTH, Signedness, Word};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Rounding {
    Down,
    Up,
    TowardZero,
    NearestEven,
    NearestAway,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum FloatOp {
    Add,
    Sub,
    Mul,
    Div,
    /// C's `fmod`.
    Rem,
    /// The comparisons are false on NaN.
    Lt,
    Le,
    Eq,
    IsNan,
    RoundToIntegral(Rounding),
    Resize {
        width: u8,
    },
    FromInt {
        signedness: Signedness,
        width: u8,
    },
    /// Truncates and saturates; NaN gives 0.
    ToInt {
        signedness: Signedness,
        width: u8,
    },
    /// Whether the truncated value is in the integer type's range.
    FitsInt {
        signedness: Signedness,
        width: u8,
    },
}

/// Evaluates `$body` with `$format` naming the float type of that width.
macro_rules! in_format {
    ($width:expr, $format:ident => $body:expr) => {
        in_format!($width, $format => $body; 16 Half, 32 Single, 64 Double, 80 X87DoubleExtended, 128 Quad)
    };
    ($width:expr, $format:ident => $body:expr; $($bits:literal $type:ty),*) => {
        match $width {
            $($bits => {
                type $format = $type;
                $body
            })*
            other => unreachable!("no float has {other} bits"),
        }
    };
}

fn is_format(width: u8) -> bool {
    matches!(width, 16 | 32 | 64 | 80 | 128)
}

impl FloatOp {
    pub fn is_unary(self) -> bool {
        use FloatOp::*;
        !matches!(self, Add | Sub | Mul | Div | Rem | Lt | Le | Eq)
    }

    pub(super) fn result_width(self, argument: u8) -> Option<u8> {
        use FloatOp::*;
        match self {
            FromInt { width, .. } => is_format(width).then_some(width),
            _ if !is_format(argument) => None,
            Add | Sub | Mul | Div | Rem | RoundToIntegral(_) => Some(argument),
            Lt | Le | Eq | IsNan => Some(1),
            Resize { width } => is_format(width).then_some(width),
            ToInt { width, .. } => (1..=MAX_WIDTH).contains(&width).then_some(width),
            FitsInt { width, .. } => (1..=MAX_WIDTH).contains(&width).then_some(1),
        }
    }

    /// Whether `result`, which this operator returned, stands for any NaN rather than for these very bits.
    pub fn gives_nan(self, result: Word) -> bool {
        use FloatOp::*;
        matches!(self, Add | Sub | Mul | Div | Rem | RoundToIntegral(_) | Resize { .. })
            && !IsNan.apply(result, result).is_zero()
    }

    pub fn apply(self, left: Word, right: Word) -> Word {
        match self {
            FloatOp::FromInt { signedness, width } => in_format!(width, F => {
                let converted = match signedness {
                    Signedness::Signed => F::from_i128(left.signed()),
                    Signedness::Unsigned => F::from_u128(left.unsigned()),
                };
                Word::new(width, converted.value.to_bits())
            }),
            FloatOp::Resize { width } => in_format!(left.width(), From => in_format!(width, To => {
                let resized: To = From::from_bits(left.unsigned()).convert(&mut false).value;
                Word::new(width, resized.to_bits())
            })),
            _ => in_format!(left.width(), F => self.apply_in::<F>(left, right)),
        }
    }

    fn apply_in<F: Float>(self, left: Word, right: Word) -> Word {
        let (a, b) = (F::from_bits(left.unsigned()), F::from_bits(right.unsigned()));
        let result = match self {
            FloatOp::Add => a + b,
            FloatOp::Sub => a - b,
            FloatOp::Mul => a * b,
            FloatOp::Div => a / b,
            FloatOp::Rem => a.c_fmod(b),
            FloatOp::RoundToIntegral(rounding) => a.round_to_integral(match rounding {
                Rounding::Down => Round::TowardNegative,
                Rounding::Up => Round::TowardPositive,
                Rounding::TowardZero => Round::TowardZero,
                Rounding::NearestEven => Round::NearestTiesToEven,
                Rounding::NearestAway => Round::NearestTiesToAway,
            }),
            FloatOp::Lt => return Word::from_bool(a < b),
            FloatOp::Le => return Word::from_bool(a <= b),
            FloatOp::Eq => return Word::from_bool(a == b),
            FloatOp::IsNan => return Word::from_bool(a.is_nan()),
            FloatOp::ToInt { signedness, width } => return truncate(a, signedness, width).0,
            FloatOp::FitsInt { signedness, width } => return Word::from_bool(truncate(a, signedness, width).1),
            FloatOp::FromInt { .. } | FloatOp::Resize { .. } => unreachable!("{self:?} involves two formats"),
        };
        Word::new(left.width(), result.value.to_bits())
    }
}

/// The saturated integer, and whether it fits.
fn truncate<F: Float>(value: F, signedness: Signedness, width: u8) -> (Word, bool) {
    let (saturated, in_range, status) = match signedness {
        Signedness::Signed => {
            // The library panics on a signed width of 1, so the narrowing is done here.
            let wide = value.to_i128(MAX_WIDTH.into());
            let narrow = wide.value.clamp(Word::signed_min(width), Word::signed_max(width));
            (narrow as u128, narrow == wide.value, wide.status)
        }
        Signedness::Unsigned => {
            let narrow = value.to_u128(width.into());
            (narrow.value, true, narrow.status)
        }
    };
    (Word::new(width, saturated), in_range && !status.contains(Status::INVALID_OP))
}
