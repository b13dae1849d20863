//! The intrinsics.

use smallvec::smallvec;

use super::ending::{Step, require, unsupported};
use super::integers::{order, overflowing, saturating, sign_bit, window};
use super::machine::{Machine, Scalars};
use super::memory::{Byte, Storage};
use super::scalar::{Provenance, Scalar};
use super::{Source, floats, library};
use crate::checks::Kind;
use crate::ir::{FloatBinaryOp, Intrinsic, Register};

impl Machine<'_> {
    pub fn intrinsic(&mut self, intrinsic: Intrinsic, arguments: &[Scalar], results: &[Register]) -> Step<Scalars> {
        match intrinsic {
            Intrinsic::MemCopy { may_overlap, destination_align, source_align, .. } => {
                let (destination, source) = ((arguments[0], destination_align), (arguments[1], source_align));
                self.copy(destination, source, arguments[2].size()?, may_overlap)?;
            }
            Intrinsic::MemSet { align, .. } => {
                self.write_with((arguments[0], align), arguments[2].size()?, |_| Byte::of(arguments[1]))?;
            }
            Intrinsic::LifetimeStart | Intrinsic::LifetimeEnd => {
                let object = self.memory.object_mut(arguments[0]);
                if let Some(local) = object.filter(|object| object.storage == Storage::Stack) {
                    local.alive = intrinsic == Intrinsic::LifetimeStart;
                    local.bytes.fill(Byte::UNINITIALIZED);
                }
            }
            // The token is opaque, so it can be the number of locals.
            Intrinsic::StackSave => {
                return Ok(smallvec![Scalar::number(self.pointer_width(), self.frame().locals.len() as u128)]);
            }
            Intrinsic::StackRestore => self.release_locals(arguments[0].size()? as usize),
            Intrinsic::VaStart => self.start_list(arguments[0])?,
            Intrinsic::VaCopy => self.copy_list(arguments[0], arguments[1])?,
            Intrinsic::VaEnd => {}
            Intrinsic::VaArg => return Ok(smallvec![self.next_in_list(arguments[0], self.width_of(results[0]))?]),
            Intrinsic::Assume => require(arguments[0].is_true()?, Kind::ReachedUnreachable)?,
            Intrinsic::Trap => return Err(Kind::Assertion.into()),
            Intrinsic::Arbitrary | Intrinsic::FrameAddress => {
                // A choice of one bit is the machine's to make. A wider result is only not modelled.
                self.is_realistic &= results.iter().all(|&result| self.width_of(result) == 1);
                return Ok(self.supply_results(Source::Unspecified, results));
            }
            Intrinsic::WithOverflow { op, signed } => {
                let (left, right) = (arguments[0], arguments[1]);
                let (bits, wrapped) = overflowing(op, signed, left.width, left.unsigned()?, right.unsigned()?);
                let value = Scalar::new(left.width, bits, 0, left.provenance.merge(right.provenance));
                return Ok(smallvec![value, Scalar::boolean(wrapped)]);
            }
            Intrinsic::Min { signed } | Intrinsic::Max { signed } => {
                let (left, right) = (arguments[0], arguments[1]);
                let is_less = order(signed, left.width, left.unsigned()?, right.unsigned()?).is_lt();
                return Ok(smallvec![if is_less == matches!(intrinsic, Intrinsic::Min { .. }) { left } else { right }]);
            }
            _ => {
                let width = self.width_of(results[0]);
                let provenance = arguments
                    .iter()
                    .fold(Provenance::Number, |provenance, argument| provenance.merge(argument.provenance));
                return Ok(smallvec![Scalar::new(width, self.compute(intrinsic, arguments, width)?, 0, provenance)]);
            }
        }
        Ok(Scalars::new())
    }

    /// The intrinsics that use all their arguments and give one number.
    fn compute(&mut self, intrinsic: Intrinsic, arguments: &[Scalar], width: u8) -> Step<u128> {
        let mut operands = [0; 3];
        for (bits, argument) in operands.iter_mut().zip(arguments) {
            *bits = argument.unsigned()?;
        }
        let [first, second, third] = operands;
        let unused = u32::from(128 - width);
        Ok(match intrinsic {
            Intrinsic::Saturating { op, signed } => saturating(op, signed, width, first, second),
            Intrinsic::Abs { no_signed_wrap } => {
                self.claim(!no_signed_wrap || first != sign_bit(width), Kind::SignedOverflow)?;
                arguments[0].signed()?.unsigned_abs()
            }
            Intrinsic::CountOnes => first.count_ones().into(),
            Intrinsic::LeadingZeros { nonzero } => {
                self.claim(!nonzero || first != 0, Kind::InvalidShift)?;
                (first.leading_zeros() - unused).into()
            }
            Intrinsic::TrailingZeros { nonzero } => {
                self.claim(!nonzero || first != 0, Kind::InvalidShift)?;
                first.trailing_zeros().min(width.into()).into()
            }
            Intrinsic::ByteSwap => first.swap_bytes() >> unused,
            Intrinsic::BitReverse => first.reverse_bits() >> unused,
            Intrinsic::FunnelShiftLeft => window(width, first, second, third % u128::from(width)),
            Intrinsic::FunnelShiftRight => window(width, first, second, u128::from(width) - third % u128::from(width)),
            Intrinsic::MulAdd { fused } => {
                if fused || self.supply(Source::Unspecified, 1).bits == 1 {
                    floats::fused_multiply_add(width, operands)
                } else {
                    let product = floats::binary(FloatBinaryOp::Mul, width, first, second);
                    floats::binary(FloatBinaryOp::Add, width, product, third)
                }
            }
            Intrinsic::FloatToIntSaturating { signed } => {
                floats::to_integer(arguments[0].width, width, signed, first).unwrap_or_else(|nearest| nearest)
            }
            Intrinsic::Math(name) => match library::evaluate_math(name, arguments, width)? {
                Some(bits) => bits,
                None => return unsupported(format!("`{name}`")),
            },
            _ => unreachable!("{intrinsic:?} is not a plain function of numbers"),
        })
    }
}
