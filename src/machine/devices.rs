//! Accesses to device registers: which addresses are registers, and what a write to one does.

use std::ops::RangeInclusive;

use super::Machine;
use super::hand_overs::note_possible_table;
use super::paths::Path;
use super::request::Request;
use crate::checks::Kind;
use crate::domains::Domain;
use crate::ir::{Symbol, VectorTables};
use crate::laf::{Op, Term};
use crate::memory::Scalar;

/// The registers of a Cortex-M core, and VTOR among them.
const PRIVATE_BUS: RangeInclusive<u128> = 0xe000_0000..=0xe00f_ffff;
const VECTOR_TABLE_OFFSET: RangeInclusive<u64> = 0xe000_ed08..=0xe000_ed0b;
/// The first of the bits of a table's address that vendors' code keeps when it masks it, and how many they are.
const TABLE_BITS: (u8, u8) = (7, 22);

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

/// The checks and the effects of a write to a plain address.
pub fn write_register<D: Domain>(machine: &mut Machine<'_, D>, path: &mut Path, address: Term, request: Request) {
    let program = machine.program;
    let is_read_only = is_among(machine, path, &program.platform.read_only, [address, request.length], true);
    let is_writable = machine.domain.below.not(path.at, is_read_only);
    // A device ignores such a write, so the analysis goes on.
    machine.observe(path.at, Kind::ReadOnlyWrite, is_writable, |_: &mut Machine<D>, _, certain| {
        format!("write to a device register that {} read-only", if certain { "is" } else { "may be" })
    });
    if machine.has_handlers_to_run() {
        machine.write_gates(path, address, request.length, request.stored);
    }
    let may_write_vtor = program.target.is_cortex_m() && may_write_vtor(machine, path, address, request.length);
    request
        .stored
        .into_iter()
        .filter(|_| may_write_vtor)
        .for_each(|table| note_possible_table(machine, path, table, true));
    if let Some(tables) = &program.platform.tables
        && may_write_vtor
        && !request.stored.is_some_and(|value| is_analysed_table(machine, path, tables, value))
    {
        let what = "a vector table that may not be the one that was analysed (name its handlers with --interrupt)";
        machine.incomplete(path.at, what);
    }
}

/// An address that could be nearly anything does not count, as it has a finding of its own.
fn may_write_vtor<D: Domain>(machine: &mut Machine<'_, D>, path: &Path, address: Term, length: Term) -> bool {
    let addresses = machine.domain.below.bits(path.at, address);
    addresses.is_some_and(|it| PRIVATE_BUS.contains(&it.unsigned_min()) && PRIVATE_BUS.contains(&it.unsigned_max()))
        && is_among(machine, path, &[VECTOR_TABLE_OFFSET], [address, length], true) != Term::FALSE
}

fn is_analysed_table<D: Domain>(
    machine: &mut Machine<'_, D>,
    path: &Path,
    tables: &VectorTables,
    value: Scalar,
) -> bool {
    if machine.domain.below.width(value.bits) != machine.domain.pointer_width {
        return false;
    }
    let (written, mut known) = (machine.domain.numeric(path.at, value), Vec::new());
    if let Some(address) = machine.domain.below.terms().as_word(written) {
        return tables.address.is_some_and(|table| address.unsigned() == table.into());
    }
    for &table in &tables.globals {
        let region = machine.symbol_region(Symbol::Global(table));
        known.push(machine.domain.address(path.at, region.term()));
    }
    let below = &mut machine.domain.below;
    known.into_iter().any(|table| {
        let [written, table] = [written, table].map(|it| below.extract(path.at, it, TABLE_BITS.0, TABLE_BITS.1));
        written == table
    })
}
