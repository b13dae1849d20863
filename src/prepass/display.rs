//! Abstract values, as a message shows them.

use crate::ir::Type;
use crate::values::{Bits, Value, float_range};

pub fn range<T: PartialEq + std::fmt::Display>(least: T, most: T) -> String {
    if least == most { least.to_string() } else { format!("{least}..={most}") }
}

pub fn integers(bits: &Bits, signed: bool) -> String {
    if signed { range(bits.signed_min(), bits.signed_max()) } else { range(bits.unsigned_min(), bits.unsigned_max()) }
}

pub fn floats(bits: &Bits) -> String {
    let found = float_range(bits);
    let show = |bound: f64| if bits.width() == 32 { format!("{:?}", bound as f32) } else { format!("{bound:?}") };
    let numbers = found.bounds.map(|(least, most)| range(show(least), show(most)));
    numbers.into_iter().chain(found.may_be_nan.then(|| "NaN".to_owned())).collect::<Vec<_>>().join(" or ")
}

/// The values of a variable. Where its sign is not known, they choose the likelier one.
pub fn values(value: &Value, ty: Type, signed: Option<bool>) -> String {
    match (value.as_bits(), ty, signed) {
        (Some(bits), Type::Float(_), _) => floats(bits),
        (Some(bits), _, Some(signed)) => bits.display_as(signed),
        _ => value.to_string(),
    }
}
