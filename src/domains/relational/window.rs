//! The integers that an abstract value allows.

use num_traits::ToPrimitive;

use super::elimination::Interval;
use crate::laf::Signedness;
use crate::values::Value;

/// Wider words are not read, so that a form has room for its coefficients.
pub const WIDEST: u8 = 64;

#[derive(Clone, Copy)]
pub struct Window {
    pub ends: Interval,
    /// Every member is the lower end plus a multiple of this.
    pub stride: i128,
}

impl Window {
    /// A base is read as the number of its region. `None` if the value is empty or too wide.
    pub fn of(value: &Value, signedness: Signedness) -> Option<Window> {
        let (ends, stride) = match (value, signedness) {
            (Value::Empty, _) => return None,
            (Value::Bits(bits), _) if bits.width() > WIDEST => return None,
            (Value::Bits(bits), Signedness::Signed) => {
                ([bits.signed_min(), bits.signed_max()].map(Some), bits.signed_stride())
            }
            (Value::Bits(bits), Signedness::Unsigned) => {
                ([bits.unsigned_min(), bits.unsigned_max()].map(|end| Some(end as i128)), bits.unsigned_stride())
            }
            (Value::Int(integers), _) => (integers.bounds().map(|end| end?.to_i64().map(i128::from)), 1),
            (Value::Bases(_), _) => {
                let bases = value.as_bases().unwrap_or_default().iter().map(|&base| i128::from(base));
                ([bases.clone().min(), bases.max()], 1)
            }
        };
        Some(Window { ends, stride: stride.max(1) as i128 })
    }

    /// How many members it has, if they are finitely many.
    pub fn count(&self) -> Option<i128> {
        Some((self.ends[1]? - self.ends[0]?) / self.stride + 1)
    }
}

/// The preferred reading, unless the other is far tighter.
pub fn best_reading(value: &Value, preferred: Signedness) -> Signedness {
    let other = if preferred == Signedness::Signed { Signedness::Unsigned } else { Signedness::Signed };
    let span = |signedness| Window::of(value, signedness).and_then(|window| Some(window.ends[1]? - window.ends[0]?));
    if span(other).zip(span(preferred)).is_some_and(|(other, own)| other < own / 2) { other } else { preferred }
}
