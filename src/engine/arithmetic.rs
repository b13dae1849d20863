//! Integer and floating-point instructions, and their checks.

use super::Engine;
use super::frame::Frame;
use super::rules::apply_rules;
use crate::checks::Kind;
use crate::domains::Domain;
use crate::ir::{BinaryOp, Cast, Claims, Operand};
use crate::laf::{Arithmetic, Condition, FloatOp, Op, Signedness, Term, Word};
use crate::machine::{Machine, Object, State};
use crate::memory::Scalar;
use crate::prepass::{arithmetic_of, operator, signedness};
use crate::values::Value;

impl<'p, D: Domain> Engine<'p, D> {
    pub fn binary(
        &mut self,
        frame: &Frame<'p>,
        state: &mut State,
        op: BinaryOp,
        operands: [Operand; 2],
        claims: Claims,
    ) -> Option<Scalar> {
        match op {
            BinaryOp::And | BinaryOp::Or => {
                let sides = operands.map(|operand| self.operand(frame, state, operand));
                let (at, op) = (state.path.at, operator(op).0);
                return Some(self.mask_thumb_bit(at, op, sides).unwrap_or_else(|| self.mask(at, op, sides)));
            }
            BinaryOp::Shl | BinaryOp::LShr | BinaryOp::AShr => return self.shift(frame, state, op, operands, claims),
            _ => {}
        }
        let [left, right] = [self.used(frame, state, operands[0])?, self.used(frame, state, operands[1])?];
        let (path, laf_op) = (&mut state.path, operator(op).0);
        apply_rules(&mut self.machine, frame, path, &[left, right])?;
        let overflow = arithmetic_of(op).filter(|_| claims.no_signed_wrap);
        if !laf_op.divides() && overflow.is_none() {
            return Some(self.machine.domain.arithmetic(path.at, laf_op, left, right));
        }
        let numbers = [left, right].map(|side| self.machine.domain.numeric(path.at, side));
        let overflow_message =
            |machine: &mut Machine<D>, at, certain| machine.overflow(at, op, operands, numbers, certain);
        let Some(arithmetic) = overflow else {
            if matches!(op, BinaryOp::SDiv | BinaryOp::SRem) {
                let below = &mut self.machine.domain.below;
                let least = below.op_constant(path.at, Op::Eq, numbers[0], Word::signed_min(below.width(numbers[0])));
                let minus_one = below.op_constant(path.at, Op::Eq, numbers[1], -1);
                let both = below.op(path.at, Op::And, least, minus_one);
                let fits = below.not(path.at, both);
                self.machine.check_claim(path, Kind::SignedOverflow, fits, overflow_message)?;
            }
            return Some(self.machine.domain.arithmetic(path.at, laf_op, left, right));
        };
        let overflows = self.machine.domain.below.op(
            path.at,
            Op::Overflows(arithmetic, Signedness::Signed),
            numbers[0],
            numbers[1],
        );
        let (fits, before) = (self.machine.domain.below.not(path.at, overflows), path.at);
        let may_wrap = self.machine.check_claim(path, Kind::SignedOverflow, fits, overflow_message)?;
        let result = self.machine.domain.arithmetic(path.at, laf_op, left, right);
        if !may_wrap
            && path.at != before
            && result.base == Scalar::NUMBER
            && [left.base, right.base] == [Scalar::NUMBER; 2]
        {
            self.bound_exact_result(path.at, arithmetic, numbers, result.bits);
        }
        Some(result)
    }

    /// The values of the operands allow an overflow that has just been ruled out, so the result needs telling.
    fn bound_exact_result(&mut self, at: Condition, arithmetic: Arithmetic, operands: [Term; 2], result: Term) {
        let below = &mut self.machine.domain.below;
        let [Some(left), Some(right)] = operands.map(|operand| below.bits(at, operand)) else { return };
        let corners = [left.signed_min(), left.signed_max()].map(|a| {
            [right.signed_min(), right.signed_max()].map(|b| match arithmetic {
                Arithmetic::Add => a.saturating_add(b),
                Arithmetic::Sub => a.saturating_sub(b),
                Arithmetic::Mul => a.saturating_mul(b),
            })
        });
        let (width, corners) = (left.width(), corners.as_flattened());
        let square = arithmetic == Arithmetic::Mul && operands[0] == operands[1];
        let lowest =
            corners.iter().fold(i128::MAX, |a, &b| a.min(b)).max(if square { 0 } else { Word::signed_min(width) });
        let highest = corners.iter().fold(i128::MIN, |a, &b| a.max(b)).min(Word::signed_max(width));
        if lowest <= highest {
            let within = below.arena.intern(Value::signed_range(width, lowest, highest));
            below.restrict(at, result, within);
        }
    }

    /// Sets, clears or tests the low bit of a function's address, which in Thumb code is always set.
    fn mask_thumb_bit(&mut self, at: Condition, op: Op, [pointer, mask]: [Scalar; 2]) -> Option<Scalar> {
        if pointer.base == Scalar::NUMBER || !self.machine.program.target.is_thumb() || !mask.is_constant() {
            return None;
        }

        let bits = self.machine.domain.below.terms().as_word(mask.bits)?.signed();
        let targets = self.machine.domain.targets(at, pointer.base);
        let is_function = |&region: &_| matches!(self.machine.object(region), Some(Object::Function(_)));
        if !targets.iter().all(is_function) || !matches!((op, bits), (Op::Or, 1) | (Op::And, 1 | -2)) {
            return None;
        }
        let from_even_address = self.machine.domain.below.op_constant(at, Op::Add, pointer.bits, 1);
        let masked = self.machine.domain.below.op(at, op, from_even_address, mask.bits);
        Some(match (op, bits) {
            (Op::And, 1) => Scalar { bits: masked, base: Scalar::NUMBER, ..pointer },
            _ => Scalar { bits: self.machine.domain.below.op_constant(at, Op::Sub, masked, 1), ..pointer },
        })
    }

    /// `And` or `Or`. A bit of the result is initialised if both sides' are, or if one that is decides it.
    fn mask(&mut self, at: Condition, op: Op, [left, right]: [Scalar; 2]) -> Scalar {
        if self.machine.domain.is_zero(left.undefined) && self.machine.domain.is_zero(right.undefined) {
            return self.machine.domain.arithmetic(at, op, left, right);
        }
        let numbers = [left, right].map(|side| self.machine.domain.numeric(at, side));
        let below = &mut self.machine.domain.below;
        let [left_open, right_open] = numbers.map(|number| if op == Op::And { number } else { below.not(at, number) });
        let right_open = below.op(at, Op::Or, right_open, right.undefined);
        let from_left = below.op(at, Op::And, left.undefined, right_open);
        let from_right = below.op(at, Op::And, right.undefined, left_open);
        let undefined = below.op(at, Op::Or, from_left, from_right);
        Scalar { bits: below.op(at, op, numbers[0], numbers[1]), base: Scalar::NUMBER, undefined }
    }

    fn shift(
        &mut self,
        frame: &Frame<'p>,
        state: &mut State,
        op: BinaryOp,
        operands: [Operand; 2],
        claims: Claims,
    ) -> Option<Scalar> {
        let (value, amount) = (self.operand(frame, state, operands[0]), self.used(frame, state, operands[1])?);
        apply_rules(&mut self.machine, frame, &mut state.path, &[value, amount])?;
        let amount = self.machine.domain.numeric(state.path.at, amount);
        let width = self.machine.domain.below.width(amount);
        let last = self.machine.domain.below.word(width, u128::from(width) - 1);
        let valid = self.machine.domain.below.at_most(state.path.at, Op::Ult, amount, last);
        let may_be_invalid = self.machine.check_claim(
            &mut state.path,
            Kind::InvalidShift,
            valid,
            |machine: &mut Machine<D>, at, _| {
                format!("shift of a {width}-bit value by {}", machine.show(at, Some(operands[1]), amount, true))
            },
        )?;
        // The optimiser writes `x * 4` so.
        if op == BinaryOp::Shl && claims.no_signed_wrap {
            let value = self.machine.initialized(&mut state.path, value, Some(operands[0]))?;
            let (at, number) = (state.path.at, self.machine.domain.numeric(state.path.at, value));
            let below = &mut self.machine.domain.below;
            let shifted = below.op(at, Op::Shl, number, amount);
            let restored = below.op(at, Op::AShr, shifted, amount);
            let fits = match below.terms().as_word(amount).filter(|amount| amount.unsigned() < width.into()) {
                Some(amount) => below.between(
                    at,
                    number,
                    Word::signed_min(width) >> amount.unsigned(),
                    Word::signed_max(width) >> amount.unsigned(),
                ),
                None => below.op(at, Op::Eq, restored, number),
            };
            self.machine.check_claim(
                &mut state.path,
                Kind::SignedOverflow,
                fits,
                |machine: &mut Machine<D>, at, certain| machine.overflow(at, op, operands, [number, amount], certain),
            )?;
        }
        let at = state.path.at;
        let shifted =
            self.machine.domain.rearrange(at, value, |domain, term| domain.below.op(at, operator(op).0, term, amount));
        Some(if may_be_invalid { self.unknown_unless(at, valid, shifted) } else { shifted })
    }

    fn unknown_unless(&mut self, at: Condition, valid: Term, value: Scalar) -> Scalar {
        let anything = self.machine.domain.unknown(self.machine.domain.below.width(value.bits));
        self.machine.domain.select(at, valid, value, anything)
    }

    pub(super) fn cast(
        &mut self,
        frame: &Frame<'p>,
        state: &mut State,
        cast: Cast,
        from: Operand,
        width: u8,
    ) -> Option<Scalar> {
        let signedness = signedness(matches!(cast, Cast::SignExtend | Cast::SignedToFloat | Cast::FloatToSigned));
        if matches!(cast, Cast::Truncate | Cast::ZeroExtend | Cast::SignExtend) {
            let value = self.operand(frame, state, from);
            apply_rules(&mut self.machine, frame, &mut state.path, &[value])?;
            return Some(self.machine.resize(state.path.at, value, width, signedness));
        }
        let value = self.used(frame, state, from)?;
        apply_rules(&mut self.machine, frame, &mut state.path, &[value])?;
        let number = self.machine.domain.numeric(state.path.at, value);
        let op = match cast {
            Cast::FloatResize => FloatOp::Resize { width },
            Cast::SignedToFloat | Cast::UnsignedToFloat => FloatOp::FromInt { signedness, width },
            _ => {
                let fits = self.machine.domain.below.unary(
                    state.path.at,
                    Op::Float(FloatOp::FitsInt { signedness, width }),
                    number,
                );
                let may_not_fit = self.machine.check_claim(
                    &mut state.path,
                    Kind::FloatConversion,
                    fits,
                    |machine: &mut Machine<D>, at, certain| {
                        let sign = if signedness == Signedness::Signed { "a signed" } else { "an unsigned" };
                        let verb = if certain { "does" } else { "may" };
                        format!("{} {verb} not fit {sign} {width}-bit integer", machine.show_float(at, from, number))
                    },
                )?;
                let converted = self.machine.float(state.path.at, FloatOp::ToInt { signedness, width }, [number; 2]);
                return Some(if may_not_fit { self.unknown_unless(state.path.at, fits, converted) } else { converted });
            }
        };
        Some(self.machine.float(state.path.at, op, [number; 2]))
    }
}
