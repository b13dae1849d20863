//! The text form of a set of words.

use std::fmt;

use super::Bits;

impl fmt::Display for Bits {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.width == 1 {
            return match self.as_bool() {
                Some(only) => write!(f, "{only}"),
                None => f.write_str("{true, false}"),
            };
        }
        let signed_span = self.signed_max().abs_diff(self.signed_min());
        let unsigned_span = self.unsigned_max() - self.unsigned_min();
        if signed_span.min(unsigned_span) == self.mask() {
            return f.write_str("any");
        }
        let signed = progression(self.signed_min(), self.signed_max(), self.signed_stride());
        let unsigned = progression(self.unsigned_min(), self.unsigned_max(), self.unsigned_stride());
        let steps = |span: u128, stride: u128| span / stride.max(1);
        let signed_size = (steps(signed_span, self.signed_stride()), signed_span, signed.len());
        let unsigned_size = (steps(unsigned_span, self.unsigned_stride()), unsigned_span, unsigned.len());
        // The reading that admits fewer words says more. Of two that say the same, the shorter is the likelier meant.
        f.write_str(if signed_size < unsigned_size { &signed } else { &unsigned })
    }
}

impl Bits {
    /// The text form for a type whose sign is known.
    pub fn display_as(&self, signed: bool) -> String {
        let (text, span) = match signed {
            true => (
                progression(self.signed_min(), self.signed_max(), self.signed_stride()),
                self.signed_max().abs_diff(self.signed_min()),
            ),
            false => (
                progression(self.unsigned_min(), self.unsigned_max(), self.unsigned_stride()),
                self.unsigned_max() - self.unsigned_min(),
            ),
        };
        match self.width {
            1 => self.to_string(),
            _ if span == self.mask() => "any".to_owned(),
            _ => text,
        }
    }
}

fn progression<T: fmt::Display>(min: T, max: T, stride: u128) -> String {
    match stride {
        0 => min.to_string(),
        1 => format!("[{min}, {max}]"),
        _ => format!("[{min}, {max}] step {stride}"),
    }
}
