//! LLVM's intrinsics.

use super::Translator;
use super::access::Request;
use super::arithmetic::{arithmetic_of, signedness};
use super::calls::Passed;
use super::state::{Frame, Path, State};
use crate::domains::Domain;
use crate::ir::{FloatBinaryOp, Intrinsic, Operand, Predicate, Register, Type};
use crate::laf::{Arithmetic, Condition, FloatOp, Op, Signedness, Term, Word};
use crate::memory::{Contents, RegionId, Scalar, Storage, Writes};
use crate::report::Kind;
use crate::values::fused_multiply_add;

impl<'p, D: Domain> Translator<'p, D> {
    /// Results that are missing are unknown.
    pub(super) fn intrinsic(
        &mut self,
        frame: &mut Frame<'p>,
        state: &mut State,
        intrinsic: Intrinsic,
        operands: &[Operand],
        results: &[Register],
    ) -> Option<Vec<Scalar>> {
        let mut values = Vec::with_capacity(operands.len());
        for (index, &operand) in operands.iter().enumerate() {
            let copied = matches!((intrinsic, index), (Intrinsic::MemSet { .. }, 1) | (Intrinsic::Arbitrary, _));
            values.push(if copied { self.operand(frame, state, operand) } else { self.used(frame, state, operand)? });
        }
        let path = &mut state.path;
        let passed =
            |index: usize| Passed { source: Some(operands[index]), ..Passed::direct(values[index], Type::Pointer) };
        match intrinsic {
            Intrinsic::MemCopy { may_overlap, volatile, destination_align, source_align } => {
                let length = self.length(path.at, values[2]);
                let to = Request { align: destination_align, ..Request::write(passed(0), length) };
                let from = Request { align: source_align, ..Request::read(passed(1), length) };
                self.copy(path, to, from, may_overlap, volatile)?;
            }
            Intrinsic::MemSet { align, .. } => {
                let length = self.length(path.at, values[2]);
                self.fill(path, Request { align, ..Request::write(passed(0), length) }, values[1])?;
            }
            Intrinsic::LifetimeStart | Intrinsic::LifetimeEnd => {
                return self.for_each_target(path, values[0].base, &mut |this, path, region| {
                    this.mark_lifetime(path, region, intrinsic == Intrinsic::LifetimeStart);
                    Some(Vec::new())
                });
            }
            // The token is opaque, so it can be the number of locals.
            Intrinsic::StackSave => {
                return Some(vec![self.domain.constant(self.domain.pointer_width, frame.locals.len() as u128)]);
            }
            Intrinsic::StackRestore => self.restore_stack(frame, path, values[0]),
            Intrinsic::VaStart => self.start_list(frame, path, passed(0))?,
            Intrinsic::VaCopy => self.copy_list(path, passed(0), passed(1))?,
            Intrinsic::VaArg => return self.next_in_list(path, passed(0), self.width_of(frame, results[0])),
            Intrinsic::VaEnd | Intrinsic::Arbitrary => {}
            Intrinsic::Assume => {
                self.check(path, Kind::ReachedUnreachable, values[0].bits, |_: &mut Self, _, certain| {
                    format!("what the compiler is told to assume here {} false", if certain { "is" } else { "may be" })
                })?
            }
            Intrinsic::Trap => {
                return self.fail(path, Kind::Assertion, |_: &mut Self, _, _| "a trap is reached".to_owned());
            }
            Intrinsic::Min { signed } | Intrinsic::Max { signed } => {
                let less = if signed { Predicate::Slt } else { Predicate::Ult };
                let is_less = self.compare(path, less, [values[0], values[1]]).bits;
                let first = usize::from(matches!(intrinsic, Intrinsic::Max { .. }));
                return Some(vec![self.domain.select(path.at, is_less, values[first], values[1 - first])]);
            }
            _ => {
                let numbers: Vec<Term> = values.iter().map(|&value| self.domain.numeric(path.at, value)).collect();
                let terms = self.compute(path, intrinsic, &numbers, self.width_of(frame, results[0]))?;
                return Some(terms.into_iter().map(|term| self.domain.number(term)).collect());
            }
        }
        Some(Vec::new())
    }

    /// A count of bytes, at the width of a pointer. One that does not fit becomes the largest.
    pub(super) fn length(&mut self, at: Condition, count: Scalar) -> Term {
        let (count, width) = (self.domain.numeric(at, count), self.domain.pointer_width);
        let below = &mut self.domain.below;
        let resized = below.resize(at, count, width, Signedness::Unsigned);
        if below.width(count) <= width {
            return resized;
        }
        let (fits, largest) = (below.op_constant(at, Op::Ult, count, 1 << width), below.word(width, u128::MAX));
        below.select(at, fits, resized, largest)
    }

    fn mark_lifetime(&mut self, path: &mut Path, region: RegionId, starts: bool) {
        let info = *self.domain.info(region);
        match self.domain.extent(path.at, &path.memory, region) {
            _ if info.storage != Storage::Stack => {}
            Some((_, size)) if starts && !info.is_summary => {
                self.domain.allocate(path.at, &mut path.memory, region, size, Contents::Uninitialized);
            }
            Some(_) if !starts => self.domain.release(&mut path.memory, region),
            _ => {}
        }
    }

    fn restore_stack(&mut self, frame: &Frame<'p>, path: &mut Path, token: Scalar) {
        let Some(bits) = self.domain.below.bits(path.at, token.bits) else { return };
        for (index, &local) in (0..).zip(&frame.locals).filter(|&(index, _)| index >= bits.unsigned_min()) {
            let is_newer = if index >= bits.unsigned_max() { Term::TRUE } else { self.domain.unknown(1).bits };
            self.split(path, is_newer, |this, path, is_newer| {
                if is_newer {
                    this.domain.release(&mut path.memory, local);
                }
                Some(Vec::new())
            });
        }
    }

    /// The intrinsics that are functions of numbers. `width` is the result's.
    fn compute(&mut self, path: &mut Path, intrinsic: Intrinsic, numbers: &[Term], width: u8) -> Option<Vec<Term>> {
        let (at, first) = (path.at, numbers[0]);
        let below = &mut self.domain.below;
        let result = match intrinsic {
            Intrinsic::WithOverflow { op, signed } | Intrinsic::Saturating { op, signed } => {
                let arithmetic = arithmetic_of(op).expect("only these operations can overflow");
                let wrapped = below.op(at, arithmetic.wrapping(), first, numbers[1]);
                let overflows = below.op(at, Op::Overflows(arithmetic, signedness(signed)), first, numbers[1]);
                if matches!(intrinsic, Intrinsic::WithOverflow { .. }) {
                    return Some(vec![wrapped, overflows]);
                }
                let limit = if signed {
                    let [least, most] =
                        [Word::signed_min(width), Word::signed_max(width)].map(|end| below.word_like(first, end));
                    let negative = below.op_constant(at, Op::Slt, first, 0);
                    below.select(at, negative, least, most)
                } else {
                    below.word_like(first, if arithmetic == Arithmetic::Add { -1 } else { 0 })
                };
                below.select(at, overflows, limit, wrapped)
            }
            Intrinsic::Abs { no_signed_wrap } => self.absolute(path, first, no_signed_wrap)?,
            Intrinsic::CountOnes => below.unary(at, Op::CountOnes, first),
            Intrinsic::LeadingZeros { nonzero } => self.count_zeros(path, Op::LeadingZeros, first, nonzero)?,
            Intrinsic::TrailingZeros { nonzero } => self.count_zeros(path, Op::TrailingZeros, first, nonzero)?,
            Intrinsic::ByteSwap => self.reverse(at, first, 8),
            Intrinsic::BitReverse => self.reverse(at, first, 1),
            Intrinsic::FunnelShiftLeft | Intrinsic::FunnelShiftRight => {
                let amount =
                    if width == 1 { Term::FALSE } else { below.op_constant(at, Op::URem, numbers[2], width.into()) };
                let whole = below.word(width, width.into());
                let rest = below.op(at, Op::Sub, whole, amount);
                let (up, down) = if intrinsic == Intrinsic::FunnelShiftLeft { (amount, rest) } else { (rest, amount) };
                let (high, low) = (below.op(at, Op::Shl, first, up), below.op(at, Op::LShr, numbers[1], down));
                below.op(at, Op::Or, high, low)
            }
            Intrinsic::MulAdd { fused } => self.multiply_add(at, [first, numbers[1], numbers[2]], fused),
            Intrinsic::FloatToIntSaturating { signed } => {
                below.unary(at, Op::Float(FloatOp::ToInt { signedness: signedness(signed), width }), first)
            }
            Intrinsic::Math(name) => self.math(at, name, numbers, width),
            _ => unreachable!("{intrinsic:?} is not a function of numbers"),
        };
        Some(vec![result])
    }

    pub(super) fn absolute(&mut self, path: &mut Path, number: Term, no_signed_wrap: bool) -> Option<Term> {
        if no_signed_wrap {
            let below = &mut self.domain.below;
            let least = below.op_constant(path.at, Op::Eq, number, Word::signed_min(below.width(number)));
            let fits = below.not(path.at, least);
            self.check_claim(path, Kind::SignedOverflow, fits, |this: &mut Self, at, certain| {
                let verb = if certain { "overflows" } else { "may overflow" };
                format!("the absolute value of {} {verb}", this.show(at, None, number, true))
            })?;
        }
        let below = &mut self.domain.below;
        let (zero, negative) = (below.zero_like(number), below.op_constant(path.at, Op::Slt, number, 0));
        let negated = below.op(path.at, Op::Sub, zero, number);
        Some(below.select(path.at, negative, negated, number))
    }

    /// Zero is no valid argument where it is claimed to be `nonzero`, as for `__builtin_clz`.
    fn count_zeros(&mut self, path: &mut Path, op: Op, number: Term, nonzero: bool) -> Option<Term> {
        if nonzero {
            let zero = self.domain.below.is_zero(path.at, number);
            let valid = self.domain.below.not(path.at, zero);
            self.check_claim(path, Kind::InvalidShift, valid, |_: &mut Self, _, certain| {
                format!("the value whose zero bits are counted {} 0", if certain { "is" } else { "may be" })
            })?;
        }
        Some(self.domain.below.unary(path.at, op, number))
    }

    /// The groups of `size` bits in the opposite order.
    pub(super) fn reverse(&mut self, at: Condition, number: Term, size: u8) -> Term {
        let below = &mut self.domain.below;
        let lowest = below.extract(at, number, 0, size);
        (1..below.width(number) / size).fold(lowest, |high, group| {
            let low = below.extract(at, number, group * size, size);
            below.op(at, Op::Concat, high, low)
        })
    }

    pub(super) fn multiply_add(&mut self, at: Condition, operands: [Term; 3], fused: bool) -> Term {
        let [a, b, c] = operands.map(|operand| self.domain.number(operand));
        let product = self.float_binary(at, FloatBinaryOp::Mul, [a, b]);
        let rounded_twice = self.float_binary(at, FloatBinaryOp::Add, [product, c]).bits;
        let below = &mut self.domain.below;
        let [a, b, c] = operands.map(|operand| below.value(at, operand).clone());
        let mut within = fused_multiply_add(&a, &b, &c);
        if !fused {
            within = within.join(below.value(at, rounded_twice));
        }
        below.any_bits(below.width(operands[0]), within)
    }
}
