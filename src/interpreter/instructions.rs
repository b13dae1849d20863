//! The dispatch on instructions, and address arithmetic.

use smallvec::smallvec;

use super::ending::{Step, require, unsupported};
use super::machine::{Machine, Scalars};
use super::scalar::{Provenance, Scalar};
use super::{Source, floats, integers, stated};
use crate::checks::Kind;
use crate::ir::{Index, InstructionKind};

impl Machine<'_> {
    /// Gives the results, or `None` if control has gone elsewhere.
    pub fn execute(&mut self, instruction: &InstructionKind) -> Step<Option<Scalars>> {
        let result = match *instruction {
            InstructionKind::Copy { from, .. } => self.value(from),
            InstructionKind::Freeze { from, .. } => self.freeze(self.value(from)),
            InstructionKind::Binary { op, left, right, claims, .. } => {
                self.binary(op, self.value(left), self.value(right), claims)?
            }
            InstructionKind::Compare { predicate, left, right, .. } => {
                let (left, right) = (self.value(left), self.value(right));
                Scalar::boolean(integers::compare(predicate, left.width, left.unsigned()?, right.unsigned()?))
            }
            InstructionKind::FloatBinary { op, left, right, .. } => {
                let (left, right) = (self.value(left), self.value(right));
                Scalar::number(left.width, floats::binary(op, left.width, left.unsigned()?, right.unsigned()?))
            }
            InstructionKind::FloatCompare { predicate, left, right, .. } => {
                let (left, right) = (self.value(left), self.value(right));
                Scalar::boolean(match floats::order(left.width, left.unsigned()?, right.unsigned()?) {
                    Some(std::cmp::Ordering::Less) => predicate.less,
                    Some(std::cmp::Ordering::Equal) => predicate.equal,
                    Some(std::cmp::Ordering::Greater) => predicate.greater,
                    None => predicate.unordered,
                })
            }
            InstructionKind::Cast { to, cast, from } => self.cast(cast, self.value(from), self.width_of(to))?,
            InstructionKind::Select { condition, then, otherwise, .. } => {
                self.value(if self.value(condition).is_true()? { then } else { otherwise })
            }
            InstructionKind::Offset { base, bytes, ref indices, ref rebound, .. } => {
                let base = self.value(base);
                let base = rebound.as_ref().map_or(base, |how| self.memory.members.rebound(base, how));
                self.offset(base, bytes, indices)?
            }
            InstructionKind::Alloca { size, count, align, is_array, .. } => {
                let count = count.map_or(Ok(1), |count| self.value(count).size())?;
                require(!is_array || (1..1 << 31).contains(&count), Kind::OutOfBounds)?;
                self.allocate_local(size.saturating_mul(count), align)?
            }
            InstructionKind::Load { to, address, access } => {
                stated::load(self, self.value(address), self.width_of(to), access)?
            }
            InstructionKind::Store { value, address, access } => {
                self.store(self.value(address), self.value(value), access.align)?;
                return Ok(Some(Scalars::new()));
            }
            InstructionKind::Call(ref call) => return self.call(call),
            InstructionKind::Intrinsic { ref results, intrinsic, ref arguments } => {
                return self.intrinsic(intrinsic, &self.values(arguments), results).map(Some);
            }
            InstructionKind::Assembly(ref assembly) => return self.assembly(assembly).map(Some),
            InstructionKind::Unsupported { ref what, .. } => return unsupported(what),
        };
        Ok(Some(smallvec![result]))
    }

    fn freeze(&mut self, value: Scalar) -> Scalar {
        if value.unset == 0 {
            return value;
        }
        let chosen = self.supply(Source::Unspecified, value.width).bits & value.unset;
        Scalar::new(value.width, value.bits | chosen, 0, value.provenance)
    }

    fn offset(&self, base: Scalar, bytes: i64, indices: &[Index]) -> Step<Scalar> {
        let (mut address, mut provenance) = (base.unsigned()?.wrapping_add(bytes as u128), base.provenance);
        for index in indices {
            let value = self.value(index.value);
            let position = integers::sign_extend(base.width, value.signed()? as u128);
            if let Some(subscript) = index.subscript {
                let end = i128::from(subscript.length) + i128::from(!subscript.accessed);
                require((0..end).contains(&position), Kind::OutOfBounds)?;
            }
            address = address.wrapping_add((position as u128).wrapping_mul(index.scale.into()));
            // `(char *)0 + address` is how some code turns an integer back into a pointer.
            if provenance == Provenance::Number && index.scale == 1 {
                provenance = value.provenance;
            }
        }
        Ok(Scalar::new(base.width, address, 0, provenance))
    }
}
