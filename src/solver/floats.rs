//! Operations on `float` and `double` in SMT-LIB's theory of floats. It has one NaN, which any NaN pattern stands for.

use super::bit_vectors::literal;
use super::theory::{Encoded, Expression};
use crate::laf::{FloatOp, Rounding, Signedness, Sort, Word};

/// The function that converts to the format of this width.
pub fn converter(width: u8) -> Option<&'static str> {
    match width {
        32 => Some("(_ to_fp 8 24)"),
        64 => Some("(_ to_fp 11 53)"),
        _ => None,
    }
}

/// `a` and `b` are bit-vectors of that width.
pub fn operation(op: FloatOp, a: &str, b: &str, width: u8) -> Encoded {
    encode(op, a, b, width).unwrap_or(Encoded::Inexpressible)
}

fn encode(op: FloatOp, a: &str, b: &str, width: u8) -> Option<Encoded> {
    if let FloatOp::FromInt { signedness, width } = op {
        let extend = if signedness == Signedness::Signed { "sign" } else { "zero" };
        return Some(Encoded::Float(format!("({} RNE ((_ {extend}_extend 1) {a}))", converter(width)?)));
    }
    let to_float = converter(width)?;
    let (a, b) = (format!("({to_float} {a})"), format!("({to_float} {b})"));
    let exactly = |text, sort| Some(Encoded::Exactly(Expression::plain(text, sort)));
    let fits = |signedness, width: u8| {
        let (least, end) = match signedness {
            Signedness::Signed => {
                (format!("(fp.neg ({to_float} RNE {}.0))", 1u128 << (width - 1)), 1u128 << (width - 1))
            }
            Signedness::Unsigned => (format!("({to_float} RNE 0.0)"), 1 << width),
        };
        format!("(and (fp.leq {least} (fp.roundToIntegral RTZ {a})) (fp.lt {a} ({to_float} RNE {end}.0)))")
    };
    Some(Encoded::Float(match op {
        FloatOp::Lt => return exactly(format!("(fp.lt {a} {b})"), Sort::BOOL),
        FloatOp::Le => return exactly(format!("(fp.leq {a} {b})"), Sort::BOOL),
        FloatOp::Eq => return exactly(format!("(fp.eq {a} {b})"), Sort::BOOL),
        FloatOp::IsNan => return exactly(format!("(fp.isNaN {a})"), Sort::BOOL),
        FloatOp::FitsInt { signedness, width: width @ 2..=64 } => return exactly(fits(signedness, width), Sort::BOOL),
        FloatOp::ToInt { signedness, width: width @ 2..=64 } => {
            let (name, least, most) = match signedness {
                Signedness::Signed => ("sbv", Word::signed_min(width) as u128, Word::signed_max(width) as u128),
                Signedness::Unsigned => ("ubv", 0, Word::mask(width)),
            };
            let [zero, least, most] = [0, least, most].map(|bits| literal(width, bits));
            let saturated = format!("(ite (fp.isNaN {a}) {zero} (ite (fp.isNegative {a}) {least} {most}))");
            let text = format!("(ite {} ((_ fp.to_{name} {width}) RTZ {a}) {saturated})", fits(signedness, width));
            return exactly(text, Sort::Bits(width));
        }
        FloatOp::Add => format!("(fp.add RNE {a} {b})"),
        FloatOp::Sub => format!("(fp.sub RNE {a} {b})"),
        // The circuits for `double` take longer to build than a query may take.
        FloatOp::Mul if width == 32 => format!("(fp.mul RNE {a} {b})"),
        FloatOp::Div if width == 32 => format!("(fp.div RNE {a} {b})"),
        FloatOp::Resize { width } => format!("({} RNE {a})", converter(width)?),
        FloatOp::RoundToIntegral(rounding) => {
            let mode = match rounding {
                Rounding::Down => "RTN",
                Rounding::Up => "RTP",
                Rounding::TowardZero => "RTZ",
                Rounding::NearestEven => "RNE",
                Rounding::NearestAway => "RNA",
            };
            format!("(fp.roundToIntegral {mode} {a})")
        }
        _ => return None,
    }))
}
