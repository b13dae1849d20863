//! Operations that move scalars between the lanes of vectors and the members of aggregates.

use super::function::FunctionLowering;
use super::{Lowered, Scalars};
use crate::ir::{BinaryOp, ConstantKind, Index, Operand, Predicate, Subscript, Type};
use crate::llvm::ffi::Value;

impl<'m> FunctionLowering<'_, 'm> {
    pub fn extract_member(&mut self, value: Value<'m>) -> Lowered<Scalars> {
        let whole = self.scalars(value.operand(0))?;
        Ok(whole[self.module.types.member(value.operand(0).ty(), value.member_path())?].into())
    }

    pub fn insert_member(&mut self, value: Value<'m>) -> Lowered<Scalars> {
        let (mut whole, member) = (self.scalars(value.operand(0))?, self.scalars(value.operand(1))?);
        whole[self.module.types.member(value.ty(), value.member_path())?].copy_from_slice(&member);
        Ok(whole)
    }

    /// An index past the last lane gives poison.
    pub fn extract_lane(&mut self, value: Value<'m>) -> Lowered<Scalars> {
        let (lanes, index) = (self.scalars(value.operand(0))?, self.scalar(value.operand(1))?);
        self.check_lane(index, lanes.len());
        let mut result = self.poison_like(lanes[0]);
        for (number, lane) in (0..).zip(lanes) {
            result = self.select_if_equal(index, number, lane, result);
        }
        Ok(Scalars::from_slice(&[result]))
    }

    /// An index past the last lane gives poison.
    pub fn insert_lane(&mut self, value: Value<'m>) -> Lowered<Scalars> {
        let lanes = self.scalars(value.operand(0))?;
        let (new, index) = (self.scalar(value.operand(1))?, self.scalar(value.operand(2))?);
        self.check_lane(index, lanes.len());
        let (count, poison) = (lanes.len() as u128, self.poison_like(new));
        let updated: Scalars =
            (0..).zip(lanes).map(|(number, old)| self.select_if_equal(index, number, new, old)).collect();
        if self.known_bits(index).is_some_and(|known| known < count) || !self.can_hold(index, count) {
            return Ok(updated);
        }
        let in_range = self.compare_with(Predicate::Ult, index, count);
        Ok(updated.into_iter().map(|lane| self.select(in_range, lane, poison)).collect())
    }

    /// In the source it is a subscript, and the machine code indexes a copy of the vector in memory.
    fn check_lane(&mut self, value: Operand, lanes: usize) {
        if self.follows_source && self.known_bits(value).is_none_or(|known| known >= lanes as u128) {
            let subscript = Some(Subscript { length: lanes as u64, accessed: true });
            let nowhere = self.bits(Type::Pointer, 0);
            self.offset(nowhere, 0, vec![Index { value, scale: 1, subscript }]);
        }
    }

    /// The `llvm.vector.*` intrinsics that only move lanes. The verifier has checked their positions.
    pub fn rearrange(&mut self, call: Value<'m>, operation: &str) -> Option<Scalars> {
        let vectors = || call.arguments().filter(|argument| argument.ty().lanes().is_some());
        let lanes = self.concatenation(vectors()).ok()?;
        let (count, first) =
            (self.module.types.scalars_or_none(call.ty()).len(), vectors().next()?.ty().lanes()? as usize);
        let position = call.arguments().last()?.integer().and_then(|position| usize::try_from(position).ok());
        let source = |lane: usize| match operation.trim_end_matches(|last: char| last.is_ascii_digit()) {
            "reverse" => Some(count - 1 - lane),
            "extract" | "splice.left" => position?.checked_add(lane),
            "splice.right" => (count + lane).checked_sub(position?),
            "insert" => Some(
                lane.checked_sub(position?).map(|inner| first + inner).filter(|&new| new < lanes.len()).unwrap_or(lane),
            ),
            "interleave" => Some(lane % (count / first) * first + lane / (count / first)),
            "deinterleave" => {
                let ways = call.ty().element_count() as usize;
                Some(lane % (count / ways) * ways + lane / (count / ways))
            }
            _ => None,
        };
        (0..count).map(|lane| lanes.get(source(lane)?).copied()).collect()
    }

    /// `llvm.vector.partial.reduce.add` says only what its lanes add up to.
    pub fn partial_sums(&mut self, call: Value<'m>) -> Lowered<Scalars> {
        let (accumulators, terms) = (self.scalars(call.operand(0))?, self.scalars(call.operand(1))?);
        let others = self.any_like(&accumulators[1..]);
        let terms = accumulators[1..].iter().chain(&terms);
        let total = terms.fold(accumulators[0], |sum, &term| self.binary(BinaryOp::Add, sum, term));
        let first = others.iter().fold(total, |rest, &other| self.binary(BinaryOp::Sub, rest, other));
        Ok([first].into_iter().chain(others).collect())
    }

    /// `llvm.experimental.vector.extract.last.active`: (lanes, mask, result if none is active).
    pub fn last_active_lane(&mut self, call: Value<'m>) -> Lowered<Scalars> {
        let lanes = self.scalars(call.operand(0))?.into_iter().zip(self.scalars(call.operand(1))?);
        let none = self.scalar(call.operand(2))?;
        Ok(Scalars::from_slice(&[lanes.fold(none, |earlier, (lane, active)| self.select(active, lane, earlier))]))
    }

    pub fn shuffle(&mut self, value: Value<'m>) -> Lowered<Scalars> {
        let lanes = self.concatenation(value.operands())?;
        let poison = self.poison_like(lanes[0]);
        Ok(value.shuffle_mask().map(|source| source.map_or(poison, |source| lanes[source])).collect())
    }

    /// `llvm.experimental.cttz.elts`: the number of lanes if all are zero.
    pub fn first_nonzero_lane(&mut self, call: Value<'m>) -> Lowered<Scalars> {
        let lanes = self.scalars(call.operand(0))?;
        let ty = self.module.types.parts(call.ty())?[0].ty;
        let mut first = self.bits(ty, lanes.len() as u128);
        for (number, lane) in lanes.into_iter().enumerate().rev() {
            let number = self.bits(ty, number as u128);
            first = self.select_if_equal(lane, 0, first, number);
        }
        Ok(Scalars::from_slice(&[first]))
    }

    pub fn bit_cast(&mut self, value: Value<'m>) -> Lowered<Scalars> {
        let lanes = self.scalars(value.operand(0))?;
        let parts = self.module.types.parts(value.ty())?;
        Ok(self.regroup(&lanes, parts[0].ty))
    }

    /// The same bits as lanes of another type, as if stored and loaded again. On a big-endian target the first lane
    /// is the most significant.
    pub fn regroup(&mut self, lanes: &[Operand], ty: Type) -> Scalars {
        let (old, new) = (usize::from(self.width_of(lanes[0])), usize::from(self.module.target.width(ty)));
        if old == new {
            return lanes.iter().map(|&lane| self.resize(lane, ty)).collect();
        }
        let mut sources: Scalars = lanes.iter().map(|&lane| self.reinterpret_as_integer(lane)).collect();
        if self.module.target.big_endian {
            sources.reverse();
        }
        let mut results = Scalars::new();
        for start in (0..old * lanes.len()).step_by(new) {
            let mut gathered = None;
            for index in start / old..(start + new).div_ceil(old) {
                let piece = self.shift(BinaryOp::LShr, sources[index], start.saturating_sub(index * old));
                let piece = self.resize(piece, Type::Int(new as u8));
                let piece = self.shift(BinaryOp::Shl, piece, (index * old).saturating_sub(start));
                gathered = Some(gathered.map_or(piece, |lower| self.binary(BinaryOp::Or, lower, piece)));
            }
            results.extend(gathered.map(|bits| self.resize(bits, ty)));
        }
        if self.module.target.big_endian {
            results.reverse();
        }
        results
    }

    pub fn shift(&mut self, op: BinaryOp, value: Operand, by: usize) -> Operand {
        if by == 0 { value } else { self.binary_with(op, value, by as u128) }
    }

    fn poison_like(&mut self, operand: Operand) -> Operand {
        self.constant(self.type_of(operand), ConstantKind::Uninitialized)
    }

    pub fn can_hold(&self, index: Operand, number: u128) -> bool {
        number.unbounded_shr(self.width_of(index).into()) == 0
    }

    fn select_if_equal(&mut self, index: Operand, number: u128, then: Operand, otherwise: Operand) -> Operand {
        match self.known_bits(index) {
            Some(known) if known == number => then,
            None if self.can_hold(index, number) => {
                let equal = self.compare_with(Predicate::Eq, index, number);
                self.select(equal, then, otherwise)
            }
            _ => otherwise,
        }
    }
}
