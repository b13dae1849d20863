//! math.h.

use crate::domains::Domain;
use crate::laf::{Condition, FloatOp, Op, Rounding, Sort, Term, Word};
use crate::translate::Translator;

impl<D: Domain> Translator<'_, D> {
    /// A function of numbers, by the name of its `double` form. `width` is the result's.
    pub(in crate::translate) fn math(&mut self, at: Condition, name: &str, arguments: &[Term], width: u8) -> Term {
        let below = &mut self.domain.below;
        let rounding = match name {
            "fabs" => return below.op_constant(at, Op::And, arguments[0], Word::signed_max(width)),
            "floor" => Rounding::Down,
            "ceil" => Rounding::Up,
            "trunc" => Rounding::TowardZero,
            "round" => Rounding::NearestAway,
            "rint" | "nearbyint" | "roundeven" => Rounding::NearestEven,
            _ => return below.unknown(Sort::Bits(width)),
        };
        below.unary(at, Op::Float(FloatOp::RoundToIntegral(rounding)), arguments[0])
    }
}
