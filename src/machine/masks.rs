//! What masks interrupts: the processor's flag, and the bit that enables each one.

use std::collections::BTreeSet;

use super::Machine;
use super::paths::Path;
use crate::domains::Domain;
use crate::ir::{Assembly, Masking, Operand};
use crate::laf::{Op, Signedness, Term};
use crate::memory::{RegionId, Scalar, Storage};

#[derive(Default)]
pub struct Interrupts {
    pub running: Option<usize>,
    /// How often a mask or a gate has been changed, on any path. Each change shows memory to the handlers.
    pub maskings: usize,
    /// The handlers that count as enabled from the start, since no enabling by the main program tells when they are.
    pub ungated: BTreeSet<usize>,
    /// Those that may start at some point.
    pub started: BTreeSet<usize>,
    /// The objects that their name does not tell from earlier ones.
    pub repeated: BTreeSet<RegionId>,
}

impl<D: Domain> Machine<'_, D> {
    pub fn has_handlers_to_run(&self) -> bool {
        self.domain.is_shared()
    }

    /// A loop gives the objects of its earlier rounds another name, which handlers would not learn.
    pub fn note_allocation(&mut self, region: RegionId, size: Term) {
        let outlives_round = self.domain.info(region).storage == Storage::Heap || !size.is_constant();
        if self.has_handlers_to_run() && self.nesting.open_mus > 0 && outlives_round {
            self.interrupts.repeated.insert(region);
        }
    }

    /// The main program starts as after a reset.
    pub fn start_main_thread(&mut self, path: &mut Path) {
        if self.has_handlers_to_run() {
            let enabled =
                (0..self.program.platform.handlers.len()).map(|index| self.interrupts.ungated.contains(&index));
            self.domain.start_thread(&mut path.memory, None, enabled);
            self.interrupts.started.extend(self.domain.show_all(path.at, &path.memory));
        }
    }

    pub fn set_mask(&mut self, path: &mut Path, gate: Option<usize>, value: Scalar) {
        let version = |this: &Self, path: &Path| this.domain.masks().and_then(|masks| path.memory.version(masks));
        let before = version(self, path);
        let runnable = self.domain.set_mask(path.at, &mut path.memory, gate, value);
        self.interrupts.maskings += usize::from(version(self, path) != before);
        if self.interrupts.running.is_none() {
            self.interrupts.started.extend(runnable);
        }
    }

    fn open_gate(&mut self, path: &mut Path, handler: usize) {
        // The main program would not know from when on.
        if self.interrupts.running.is_some_and(|running| running != handler) && !self.is_in_failed_handler(path) {
            self.interrupts.ungated.insert(handler);
        }
        let open = self.domain.constant(8, 1);
        self.set_mask(path, Some(handler), open);
    }

    /// Code that is not seen may enable any interrupt, and follow any pointer that a handler has left.
    pub fn before_unknown_code(&mut self, path: &mut Path) {
        if self.has_handlers_to_run() {
            (0..self.program.platform.handlers.len()).for_each(|handler| self.open_gate(path, handler));
            self.domain.take_in_all(path.at, &mut path.memory);
        }
    }

    /// Follows a write to the registers that enable and disable interrupts. `value` is that of a store.
    pub(super) fn write_gates(&mut self, path: &mut Path, address: Term, length: Term, value: Option<Scalar>) {
        let below = &mut self.domain.below;
        let (Some(addresses), Some(lengths)) = (below.bits(path.at, address), below.bits(path.at, length)) else {
            return;
        };
        let reach = addresses.unsigned_min()..addresses.unsigned_max().saturating_add(lengths.unsigned_max());
        let value = value.filter(|value| value.base == Scalar::NUMBER && below.width(value.bits) == 32);
        let handlers = self.program.platform.handlers.iter().enumerate();
        for (index, gate) in handlers.filter_map(|(index, handler)| Some((index, handler.gate?))) {
            let mut sets = |(register, bit): (u64, u8)| match value {
                _ if reach.end <= register.into() || reach.start >= u128::from(register) + 4 => Some(false),
                None => None,
                Some(value) => {
                    let below = &mut self.domain.below;
                    let is_here = below.op_constant(path.at, Op::Eq, address, register.into());
                    let bit = below.extract(path.at, value.bits, bit, 1);
                    let both = below.op(path.at, Op::And, is_here, bit);
                    below.decide(path.at, both)
                }
            };
            let opens =
                [(gate.opened_at, gate.bit)].into_iter().chain(gate.forced_at).any(|it| sets(it) != Some(false));
            let closes = gate.closed_at.and_then(|register| sets((register, gate.bit)));
            if opens {
                self.open_gate(path, index);
            } else if closes == Some(true) && !self.interrupts.ungated.contains(&index) {
                let closed = self.domain.constant(8, 0);
                self.set_mask(path, Some(index), closed);
            }
        }
    }

    /// Runs what assembly does to PRIMASK, given the value of each input. It replaces the results that are read from it.
    pub fn follow_mask(
        &mut self,
        path: &mut Path,
        assembly: &Assembly,
        inputs: &[(Operand, Scalar)],
        results: &mut [Scalar],
    ) {
        if !self.has_handlers_to_run() {
            return;
        }
        for masking in assembly.maskings(&self.program.target) {
            let value = match masking {
                Masking::Read(result) => {
                    let (primask, width) =
                        (self.domain.primask(path.at, &path.memory), self.domain.below.width(results[result].bits));
                    results[result] = self.resize(path.at, primask, width, Signedness::Unsigned);
                    continue;
                }
                Masking::Set(masked) => self.domain.constant(1, masked.into()),
                Masking::Write(operand) => {
                    let (_, value) = *inputs.iter().find(|input| input.0 == operand).expect("it is one of the inputs");
                    let value = self.freeze(path.at, value);
                    self.resize(path.at, value, 1, Signedness::Unsigned)
                }
                Masking::Unknown => {
                    self.forget_mask(path);
                    continue;
                }
            };
            let value = self.resize(path.at, value, 32, Signedness::Unsigned);
            self.set_mask(path, None, value);
        }
    }

    /// For code that may unmask, and may mask again.
    pub fn forget_mask(&mut self, path: &mut Path) {
        if self.has_handlers_to_run() {
            let clear = self.domain.constant(32, 0);
            self.set_mask(path, None, clear);
            let either = self.domain.unknown(1);
            let either = self.resize(path.at, either, 32, Signedness::Unsigned);
            self.set_mask(path, None, either);
        }
    }
}
