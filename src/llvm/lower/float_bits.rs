//! Float operations that are defined on the bits: they never round, and they keep the payload of a NaN.

use super::builder::BOOLEAN;
use super::function::FunctionLowering;
use crate::ir::{BinaryOp, Operand, Predicate};

impl FunctionLowering<'_, '_> {
    fn sign_bit(&self, float: Operand) -> u128 {
        1 << (self.width_of(float) - 1)
    }

    fn masked(&mut self, op: BinaryOp, float: Operand, mask: u128) -> Operand {
        let bits = self.reinterpret_as_integer(float);
        self.binary_with(op, bits, mask)
    }

    pub fn negate_float(&mut self, float: Operand) -> Operand {
        let bits = self.masked(BinaryOp::Xor, float, self.sign_bit(float));
        self.resize(bits, self.type_of(float))
    }

    pub fn float_magnitude(&mut self, float: Operand) -> Operand {
        let bits = self.masked(BinaryOp::And, float, !self.sign_bit(float));
        self.resize(bits, self.type_of(float))
    }

    pub fn copy_sign(&mut self, magnitude: Operand, sign: Operand) -> Operand {
        let low = self.masked(BinaryOp::And, magnitude, !self.sign_bit(magnitude));
        let high = self.masked(BinaryOp::And, sign, self.sign_bit(sign));
        let bits = self.binary(BinaryOp::Or, low, high);
        self.resize(bits, self.type_of(magnitude))
    }

    /// `llvm.is.fpclass`.
    pub fn is_in_classes(&mut self, float: Operand, classes: u32) -> Operand {
        let (width, sign) = (self.width_of(float), self.sign_bit(float));
        let (positive, negative) = (class_ranges(width, classes, false), class_ranges(width, classes, true));
        let (bits, ranges) = if positive == negative {
            (self.masked(BinaryOp::And, float, !sign), positive)
        } else {
            let negative = negative.into_iter().map(|(first, last)| (sign | first, sign | last));
            (self.reinterpret_as_integer(float), positive.into_iter().chain(negative).collect())
        };
        let mut any = None;
        for (first, last) in ranges {
            let distance = if first == 0 { bits } else { self.binary_with(BinaryOp::Sub, bits, first) };
            let inside = self.compare_with(Predicate::Ule, distance, last - first);
            any = Some(any.map_or(inside, |earlier| self.binary(BinaryOp::Or, earlier, inside)));
        }
        any.unwrap_or_else(|| self.bits(BOOLEAN, 0))
    }
}

/// The inclusive ranges of magnitudes that the floats of one sign in `classes` have. The x87 encodings that no
/// operation produces count as the class that lies around them.
fn class_ranges(width: u8, classes: u32, negative: bool) -> Vec<(u128, u128)> {
    let (significand_bits, explicit_one) = match width {
        16 => (10, 0),
        32 => (23, 0),
        64 => (52, 0),
        80 => (64, 1 << 63),
        _ => (112, 0),
    };
    let (end, least_normal) = (1u128 << (width - 1), 1u128 << significand_bits);
    let infinity = end - least_normal + explicit_one;
    let quiet = infinity + (least_normal - explicit_one) / 2;
    // Zero, subnormal, normal, infinite, signalling NaN and quiet NaN: where each starts, and its bit in `classes`.
    let starts = [0, 1, least_normal, infinity, infinity + 1, quiet, end];
    let class_bits = if negative { [5, 4, 3, 2, 0, 1] } else { [6, 7, 8, 9, 0, 1] };

    let mut ranges: Vec<(u128, u128)> = Vec::new();
    for (bounds, _) in starts.windows(2).zip(class_bits).filter(|(_, bit)| classes >> bit & 1 == 1) {
        match ranges.last_mut() {
            Some((_, last)) if *last + 1 == bounds[0] => *last = bounds[1] - 1,
            _ => ranges.push((bounds[0], bounds[1] - 1)),
        }
    }
    ranges
}

#[cfg(test)]
mod tests {
    use super::class_ranges;

    #[test]
    fn each_float_is_in_its_own_class_alone() {
        let (signalling, quiet, tiny) = (f32::from_bits(0x7FBF_FFFF), f32::from_bits(0xFFC0_0000), f32::from_bits(1));
        let samples =
            [signalling, quiet, f32::NEG_INFINITY, f32::MIN, -tiny, -0.0, 0.0, tiny, f32::MIN_POSITIVE, f32::INFINITY];
        for classes in 0..1 << samples.len() {
            for (class, sample) in samples.iter().enumerate() {
                let magnitude = u128::from(sample.to_bits() & 0x7FFF_FFFF);
                let ranges = class_ranges(32, classes, sample.is_sign_negative());
                let found = ranges.iter().any(|&(first, last)| (first..=last).contains(&magnitude));
                assert_eq!(found, classes >> class & 1 == 1, "{sample} in {classes:#x}");
            }
        }
    }

    #[test]
    fn x87_infinity_has_its_integer_bit_set() {
        let infinity = 0x7FFF_8000_0000_0000_0000;
        assert_eq!(class_ranges(80, 1 << 9, false), [(infinity, infinity)]);
    }
}
