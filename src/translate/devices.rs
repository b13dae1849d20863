//! Accesses to device registers: which addresses are registers, and what a write to one does.

use std::ops::RangeInclusive;

use super::Translator;
use super::access::Request;
use super::state::Path;
use crate::domains::Domain;
use crate::ir::{Symbol, VectorTables};
use crate::laf::{Op, Term};
use crate::memory::Scalar;
use crate::report::Kind;

/// The registers of a Cortex-M core, and VTOR among them.
const PRIVATE_BUS: RangeInclusive<u128> = 0xe000_0000..=0xe00f_ffff;
const VECTOR_TABLE_OFFSET: RangeInclusive<u64> = 0xe000_ed08..=0xe000_ed0b;
/// The first of the bits of a table's address that vendors' code keeps when it masks it, and how many they are.
const TABLE_BITS: (u8, u8) = (7, 22);

impl<D: Domain> Translator<'_, D> {
    /// Whether a pointer is the address of a register in every execution.
    pub(super) fn is_device(&mut self, path: &Path, pointer: Scalar) -> bool {
        let byte = self.size(1);
        pointer.base == Scalar::NUMBER && {
            let is_inside = self.is_among(path, &self.program.platform.devices, [pointer.bits, byte], false);
            pointer.bits.is_constant() || self.domain.below.decide(path.at, is_inside) == Some(true)
        }
    }

    /// Whether an access lies within one of the ranges, or with `partly` whether it meets one.
    pub(super) fn is_among(
        &mut self,
        path: &Path,
        ranges: &[RangeInclusive<u64>],
        [address, length]: [Term; 2],
        partly: bool,
    ) -> Term {
        let (below, at) = (&mut self.domain.below, path.at);
        let (Some(addresses), Some(lengths)) = (below.bits(at, address), below.bits(at, length)) else {
            return Term::FALSE;
        };
        let (lowest, end) = (addresses.unsigned_min(), addresses.unsigned_max().saturating_add(lengths.unsigned_max()));
        let highest = u64::MAX >> (64 - below.width(address).min(64));
        let last_byte = below.op_constant(at, Op::Sub, length, 1);
        let mut any = Term::FALSE;
        let is_near =
            |range: &&RangeInclusive<u64>| u128::from(*range.end()) >= lowest && u128::from(*range.start()) < end;
        for range in ranges.iter().filter(|range| *range.start() <= highest).filter(is_near) {
            let (first, last) = (i128::from(*range.start()), i128::from(highest.min(*range.end())));
            let (span, distance) =
                (below.word_like(address, last - first), below.op_constant(at, Op::Sub, address, first));
            let holds = if partly {
                let start = below.word_like(address, first);
                let ahead = below.op(at, Op::Sub, start, address);
                let sides = [below.at_most(at, Op::Ult, distance, span), below.op(at, Op::Ult, ahead, length)];
                below.op(at, Op::Or, sides[0], sides[1])
            } else {
                let (fits, room) =
                    (below.at_most(at, Op::Ult, last_byte, span), below.op(at, Op::Sub, span, last_byte));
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
    pub(super) fn write_register(&mut self, path: &mut Path, address: Term, request: Request) {
        let program = self.program;
        let is_read_only = self.is_among(path, &program.platform.read_only, [address, request.length], true);
        let is_writable = self.domain.below.not(path.at, is_read_only);
        // A device ignores such a write, so the analysis goes on.
        self.observe(path.at, Kind::ReadOnlyWrite, is_writable, |_: &mut Self, _, certain| {
            format!("write to a device register that {} read-only", if certain { "is" } else { "may be" })
        });
        if self.has_handlers_to_run() {
            self.write_gates(path, address, request.length, request.stored);
        }
        let may_write_vtor = program.target.is_cortex_m() && self.may_write_vtor(path, address, request.length);
        request
            .stored
            .into_iter()
            .filter(|_| may_write_vtor)
            .for_each(|table| self.note_possible_table(path, table, true));
        if let Some(tables) = &program.platform.tables
            && may_write_vtor
            && !request.stored.is_some_and(|value| self.is_analysed_table(path, tables, value))
        {
            let what = "a vector table that may not be the one that was analysed (name its handlers with --interrupt)";
            self.incomplete(path.at, what);
        }
    }

    /// An address that could be nearly anything does not count, as it has a finding of its own.
    fn may_write_vtor(&mut self, path: &Path, address: Term, length: Term) -> bool {
        let addresses = self.domain.below.bits(path.at, address);
        addresses.is_some_and(|it| PRIVATE_BUS.contains(&it.unsigned_min()) && PRIVATE_BUS.contains(&it.unsigned_max()))
            && self.is_among(path, &[VECTOR_TABLE_OFFSET], [address, length], true) != Term::FALSE
    }

    fn is_analysed_table(&mut self, path: &Path, tables: &VectorTables, value: Scalar) -> bool {
        if self.domain.below.width(value.bits) != self.domain.pointer_width {
            return false;
        }
        let (written, mut known) = (self.domain.numeric(path.at, value), Vec::new());
        if let Some(address) = self.domain.below.terms().as_word(written) {
            return tables.address.is_some_and(|table| address.unsigned() == table.into());
        }
        for &table in &tables.globals {
            let region = self.symbol_region(Symbol::Global(table));
            known.push(self.domain.address(path.at, region.term()));
        }
        let below = &mut self.domain.below;
        known.into_iter().any(|table| {
            let [written, table] = [written, table].map(|it| below.extract(path.at, it, TABLE_BITS.0, TABLE_BITS.1));
            written == table
        })
    }
}
