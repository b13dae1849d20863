//! How long one conversion of `printf` is, and what it prints where that is known.

use crate::tuning::library::LONGEST_TEXT;
use crate::values::{Bits, float_range};

/// A conversion, with the bounds of amounts that are given as `*`.
pub struct Conversion<'f> {
    pub flags: &'f [u8],
    /// Negative to pad on the right.
    pub width: (i128, i128),
    /// Negative where there is none.
    pub precision: (i128, i128),
    pub letter: u8,
}

pub enum Field {
    Known(Vec<u8>),
    /// The least and the greatest length.
    Unknown(u64, u64),
}

impl Conversion<'_> {
    fn has(&self, flag: u8) -> bool {
        self.flags.contains(&flag)
    }

    pub fn widths(&self) -> (u64, u64) {
        let (least, most) = self.width;
        (least.max(-most).max(0) as u64, most.max(-least) as u64)
    }

    fn precisions(&self, default: u64) -> (u64, u64) {
        match self.precision {
            (_, ..0) => (default, default),
            (..0, most) => (0, default.max(most as u64)),
            (least, most) => (least as u64, most as u64),
        }
    }

    fn is_exact(&self) -> bool {
        let is_small = |(least, most): (i128, i128)| least == most && least.unsigned_abs() <= LONGEST_TEXT.into();
        is_small(self.width) && is_small(self.precision)
    }

    /// A field of so many characters before it is padded.
    pub fn unknown(&self, least: u64, most: u64) -> Field {
        Field::Unknown(least.max(self.widths().0), most.max(self.widths().1))
    }

    pub fn padded(&self, text: Vec<u8>) -> Field {
        if !self.is_exact() {
            return self.unknown(text.len() as u64, text.len() as u64);
        }
        let padding = b" ".repeat((self.widths().0 as usize).saturating_sub(text.len()));
        Field::Known(if self.pads_right() { [text, padding].concat() } else { [padding, text].concat() })
    }

    fn pads_right(&self) -> bool {
        self.has(b'-') || self.width.0 < 0
    }

    fn is_signed(&self) -> bool {
        matches!(self.letter, b'd' | b'i')
    }

    /// What comes before the zeros that pad an integer, and what comes after them.
    fn parts(&self, value: i128) -> (&'static str, String) {
        let magnitude = value.unsigned_abs();
        let alternate = |prefix| if self.has(b'#') && value != 0 { prefix } else { "" };
        let (prefix, digits) = match self.letter {
            b'o' => ("", format!("{}{magnitude:o}", alternate("0"))),
            b'x' => (alternate("0x"), format!("{magnitude:x}")),
            b'X' => (alternate("0X"), format!("{magnitude:X}")),
            _ if value < 0 => ("-", magnitude.to_string()),
            _ if self.is_signed() && self.has(b'+') => ("+", magnitude.to_string()),
            _ if self.is_signed() && self.has(b' ') => (" ", magnitude.to_string()),
            _ => ("", magnitude.to_string()),
        };
        // A zero is all padding, so that a precision of 0 prints nothing.
        (prefix, if value == 0 && !(self.letter == b'o' && self.has(b'#')) { String::new() } else { digits })
    }

    pub fn integer(&self, bits: &Bits) -> Field {
        let (least, most) = match self.is_signed() {
            true => (bits.signed_min(), bits.signed_max()),
            false => (bits.unsigned_min() as i128, bits.unsigned_max() as i128),
        };
        let precisions = self.precisions(1);
        if least == most && self.is_exact() {
            let (prefix, digits) = self.parts(least);
            let fills = self.has(b'0') && self.precision.0 < 0 && !self.pads_right();
            let count = precisions.0.max(if fills { self.widths().0.saturating_sub(prefix.len() as u64) } else { 0 });
            return self.padded(format!("{prefix}{digits:0>0$}", count as usize).into_bytes());
        }
        let length = |value, precision: u64| {
            let (prefix, digits) = self.parts(value);
            prefix.len() as u64 + precision.max(digits.len() as u64)
        };
        self.unknown(
            length(0.clamp(least, most), precisions.0),
            length(least, precisions.1).max(length(most, precisions.1)),
        )
    }

    /// Libraries differ in how they print one, as `0x0` or `(nil)` for instance.
    pub fn pointer(&self, width: u8) -> Field {
        self.unknown(0, 3 + self.precisions(1).1.max((width / 4).into()))
    }

    pub fn float(&self, bits: &Bits) -> Field {
        // A sign, a digit, a point, and an exponent of up to five digits with its letter and sign.
        const TRIMMINGS: u64 = 10;
        let (found, precision) = (float_range(bits), self.precisions(6).1);
        let largest = found.bounds.map_or(0.0, |(least, most)| most.max(-least));
        let most = match self.letter.to_ascii_lowercase() {
            b'f' => {
                let digits = match (largest.is_finite(), bits.width()) {
                    // Rounding may carry into one more digit.
                    (true, _) => format!("{:.0}", largest.ceil()).len() as u64,
                    (false, ..=64) => 309,
                    (false, _) => 4933,
                };
                let has_sign = self.has(b'+') || self.has(b' ') || bits.signed_min() < 0;
                u64::from(has_sign) + digits + u64::from(precision > 0 || self.has(b'#')) + precision
            }
            b'a' => TRIMMINGS + "0x".len() as u64 + precision.max(28),
            _ => TRIMMINGS + precision,
        };
        let is_special = found.may_be_nan || !largest.is_finite();
        self.unknown(1, if is_special { most.max("-infinity".len() as u64) } else { most })
    }
}
