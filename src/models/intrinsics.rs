//! The intrinsics of LLVM that are functions of numbers.

use super::math::{math, multiply_add};
use crate::checks::Kind;
use crate::domains::Domain;
use crate::ir::Intrinsic;
use crate::laf::{Arithmetic, Condition, FloatOp, Op, Term, Word};
use crate::machine::{Machine, Path};
use crate::prepass::{arithmetic_of, signedness};

/// The intrinsics that are functions of numbers. `width` is the result's.
pub fn compute<D: Domain>(
    machine: &mut Machine<'_, D>,
    path: &mut Path,
    intrinsic: Intrinsic,
    numbers: &[Term],
    width: u8,
) -> Option<Vec<Term>> {
    let (at, first) = (path.at, numbers[0]);
    let below = &mut machine.domain.below;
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
        Intrinsic::Abs { no_signed_wrap } => absolute(machine, path, first, no_signed_wrap)?,
        Intrinsic::CountOnes => below.unary(at, Op::CountOnes, first),
        Intrinsic::LeadingZeros { nonzero } => count_zeros(machine, path, Op::LeadingZeros, first, nonzero)?,
        Intrinsic::TrailingZeros { nonzero } => count_zeros(machine, path, Op::TrailingZeros, first, nonzero)?,
        Intrinsic::ByteSwap => reverse(machine, at, first, 8),
        Intrinsic::BitReverse => reverse(machine, at, first, 1),
        Intrinsic::FunnelShiftLeft | Intrinsic::FunnelShiftRight => {
            let amount =
                if width == 1 { Term::FALSE } else { below.op_constant(at, Op::URem, numbers[2], width.into()) };
            let whole = below.word(width, width.into());
            let rest = below.op(at, Op::Sub, whole, amount);
            let (up, down) = if intrinsic == Intrinsic::FunnelShiftLeft { (amount, rest) } else { (rest, amount) };
            let (high, low) = (below.op(at, Op::Shl, first, up), below.op(at, Op::LShr, numbers[1], down));
            below.op(at, Op::Or, high, low)
        }
        Intrinsic::MulAdd { fused } => multiply_add(machine, at, [first, numbers[1], numbers[2]], fused),
        Intrinsic::FloatToIntSaturating { signed } => {
            below.unary(at, Op::Float(FloatOp::ToInt { signedness: signedness(signed), width }), first)
        }
        Intrinsic::Math(name) => math(machine, at, name, numbers, width),
        _ => unreachable!("{intrinsic:?} is not a function of numbers"),
    };
    Some(vec![result])
}

pub fn absolute<D: Domain>(
    machine: &mut Machine<'_, D>,
    path: &mut Path,
    number: Term,
    no_signed_wrap: bool,
) -> Option<Term> {
    if no_signed_wrap {
        let below = &mut machine.domain.below;
        let least = below.op_constant(path.at, Op::Eq, number, Word::signed_min(below.width(number)));
        let fits = below.not(path.at, least);
        machine.check_claim(path, Kind::SignedOverflow, fits, |machine: &mut Machine<D>, at, certain| {
            let verb = if certain { "overflows" } else { "may overflow" };
            format!("the absolute value of {} {verb}", machine.show(at, None, number, true))
        })?;
    }
    let below = &mut machine.domain.below;
    let (zero, negative) = (below.zero_like(number), below.op_constant(path.at, Op::Slt, number, 0));
    let negated = below.op(path.at, Op::Sub, zero, number);
    Some(below.select(path.at, negative, negated, number))
}

/// Zero is no valid argument where it is claimed to be `nonzero`, as for `__builtin_clz`.
fn count_zeros<D: Domain>(
    machine: &mut Machine<'_, D>,
    path: &mut Path,
    op: Op,
    number: Term,
    nonzero: bool,
) -> Option<Term> {
    if nonzero {
        let zero = machine.domain.below.is_zero(path.at, number);
        let valid = machine.domain.below.not(path.at, zero);
        machine.check_claim(path, Kind::InvalidShift, valid, |_: &mut Machine<D>, _, certain| {
            format!("the value whose zero bits are counted {} 0", if certain { "is" } else { "may be" })
        })?;
    }
    Some(machine.domain.below.unary(path.at, op, number))
}

/// The groups of `size` bits in the opposite order.
fn reverse<D: Domain>(machine: &mut Machine<'_, D>, at: Condition, number: Term, size: u8) -> Term {
    let below = &mut machine.domain.below;
    let lowest = below.extract(at, number, 0, size);
    (1..below.width(number) / size).fold(lowest, |high, group| {
        let low = below.extract(at, number, group * size, size);
        below.op(at, Op::Concat, high, low)
    })
}
