//! Which addresses are device registers.

use std::ops::RangeInclusive;

use super::Machine;
use super::paths::Path;
use super::request::Request;
use crate::domains::Domain;
use crate::ir::{InstructionKind, Operand};
use crate::laf::{Op, Term};
use crate::memory::Scalar;

/// A member or an element seldom lies further from the start of its object.
const USUAL_OFFSETS: i128 = 0xffff;

/// Whether a pointer is the address of a register in every execution.
pub fn is_device<D: Domain>(machine: &mut Machine<'_, D>, path: &Path, pointer: Scalar) -> bool {
    let byte = machine.size(1);
    pointer.base == Scalar::NUMBER && {
        let is_inside = is_among(machine, path, &machine.program.platform.devices, [pointer.bits, byte], false);
        pointer.bits.is_constant() || machine.domain.below.decide(path.at, is_inside) == Some(true)
    }
}

/// Whether a read is one of the chip's ROM. At a low address it is not, if it may go through a null pointer.
pub fn is_in_rom<D: Domain>(machine: &mut Machine<'_, D>, path: &Path, address: Term, request: Request) -> Term {
    let program = machine.program;
    let in_rom = is_among(machine, path, &program.platform.rom, [address, request.length], false);
    let is_low = machine.domain.below.op_constant(path.at, Op::Ult, address, USUAL_OFFSETS);
    if in_rom == Term::FALSE || machine.domain.below.decide(path.at, is_low) == Some(false) {
        return in_rom;
    }
    // A moved null pointer is a plain number. What gives it away is the move, or that it could have been an object.
    let blocks = program[machine.site.function].body.iter().flat_map(|body| &body.blocks);
    let is_moved = blocks.flat_map(|block| &block.instructions).any(|instruction| {
        matches!(instruction.kind, InstructionKind::Offset { to, base: Operand::Register(_), .. }
            if request.source == Some(Operand::Register(to)))
    });
    if !is_moved && request.pointer.base == Scalar::NUMBER {
        return in_rom;
    }
    let is_high = machine.domain.below.not(path.at, is_low);
    machine.domain.below.op(path.at, Op::And, in_rom, is_high)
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
