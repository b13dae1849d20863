//! Which addresses are device registers.

use std::ops::RangeInclusive;

use super::Machine;
use super::paths::Path;
use crate::domains::Domain;
use crate::laf::{Op, Term};
use crate::memory::Scalar;

/// Whether a pointer is the address of a register in every execution.
pub fn is_device<D: Domain>(machine: &mut Machine<'_, D>, path: &Path, pointer: Scalar) -> bool {
    let byte = machine.size(1);
    pointer.base == Scalar::NUMBER && {
        let is_inside = is_among(machine, path, &machine.program.platform.devices, [pointer.bits, byte], false);
        pointer.bits.is_constant() || machine.domain.below.decide(path.at, is_inside) == Some(true)
    }
}

/// Whether an access lies within one of the ranges, or with `partly` whether it meets one.
pub fn is_among<D: Domain>(
    machine: &mut Machine<'_, D>,
    path: &Path,
    ranges: &[RangeInclusive<u64>],
    [address, length]: [Term; 2],
    partly: bool,
) -> Term {
    let (below, at) = (&mut machine.domain.below, path.at);
    let (Some(addresses), Some(lengths)) = (below.bits(at, address), below.bits(at, length)) else {
        return Term::FALSE;
    };
    let (lowest, end) = (addresses.unsigned_min(), addresses.unsigned_max().saturating_add(lengths.unsigned_max()));
    let highest = u64::MAX >> (64 - below.width(address).min(64));
    let last_byte = below.op_constant(at, Op::Sub, length, 1);
    let mut any = Term::FALSE;
    let is_near = |range: &&RangeInclusive<u64>| u128::from(*range.end()) >= lowest && u128::from(*range.start()) < end;
    for range in ranges.iter().filter(|range| *range.start() <= highest).filter(is_near) {
        let (first, last) = (i128::from(*range.start()), i128::from(highest.min(*range.end())));
        let (span, distance) = (below.word_like(address, last - first), below.op_constant(at, Op::Sub, address, first));
        let holds = if partly {
            let start = below.word_like(address, first);
            let ahead = below.op(at, Op::Sub, start, address);
            let sides = [below.at_most(at, Op::Ult, distance, span), below.op(at, Op::Ult, ahead, length)];
            below.op(at, Op::Or, sides[0], sides[1])
        } else {
            let (fits, room) = (below.at_most(at, Op::Ult, last_byte, span), below.op(at, Op::Sub, span, last_byte));
            let starts_inside = below.at_most(at, Op::Ult, distance, room);
            below.op(at, Op::And, fits, starts_inside)
        };
        if below.decide(at, holds) != Some(false) {
            any = below.op(at, Op::Or, any, holds);
        }
    }
    any
}
