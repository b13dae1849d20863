//! Interrupt handlers: the search for what they and the main program do to each other, and what masks them.
//!
//! A pass translates the main program, and then every handler as a loop of its own runs. The pass in which nothing
//! shared grows is the final one, and the others are rolled back. `interference` has the invariant.

use std::collections::BTreeSet;

use super::Translator;
use super::objects::Origin;
use super::plan::direct_callee;
use super::state::{Path, Step};
use crate::domains::Domain;
use crate::ir::{Assembly, BlockId, ConstantKind, FunctionId, InstructionKind, Masking, Operand, Site, Symbol};
use crate::laf::{Condition, Op, Signedness, Term};
use crate::memory::{RegionId, Scalar, Storage};

#[derive(Default)]
pub struct Interrupts {
    pub running: Option<usize>,
    /// How often a mask or a gate has been changed, on any path. Each change shows memory to the handlers.
    pub maskings: usize,
    /// The handlers that count as enabled from the start, since no enabling by the main program tells when they are.
    ungated: BTreeSet<usize>,
    /// Those that may start at some point.
    started: BTreeSet<usize>,
    /// The objects that their name does not tell from earlier ones.
    repeated: BTreeSet<RegionId>,
}

impl<'p, D: Domain> Translator<'p, D> {
    pub(super) fn has_handlers_to_run(&self) -> bool {
        self.domain.is_shared()
    }

    pub(super) fn run_with_handlers(&mut self, entries: &[FunctionId]) {
        let handlers = &self.program.platform.handlers;
        self.domain.share(handlers.iter().map(|handler| handler.maskable), self.program.target.word_size());
        for (index, handler) in handlers.iter().enumerate() {
            self.touch_named_globals(index, handler.function);
            self.interrupts.ungated.extend(handler.gate.is_none().then_some(index));
        }
        let start = self.checkpoint();
        for pass in 1.. {
            let assumed = self.assumed_of_handlers();
            self.run_entries(entries);
            self.domain.settle();
            let mut is_final = assumed == self.assumed_of_handlers() && self.run_handlers(entries[0]);
            if is_final {
                // One that is never enabled here may be enabled by code that is not here.
                let Interrupts { ungated, started, .. } = &mut self.interrupts;
                ungated.extend((0..handlers.len()).filter(|index| !started.contains(index)));
                is_final = assumed == self.assumed_of_handlers();
            }
            log::debug!("pass {pass} over the handlers ends at work {}", self.work());
            if is_final || self.meter.cut.is_some() {
                break;
            }
            self.roll_back(&start);
        }
        self.assume_of_interrupts();
    }

    /// A measure of all that a pass takes as settled, other than contents. It only grows.
    fn assumed_of_handlers(&self) -> usize {
        let handlers = 0..self.program.platform.handlers.len();
        let touched = handlers.flat_map(|handler| self.domain.touched(handler));
        let regions: usize = touched.map(|region| 1 + usize::from(self.domain.info(region).is_mortal)).sum();
        let unmaskable =
            (0..self.program.platform.handlers.len()).filter(|&index| !self.domain.is_maskable(index)).count();
        regions + unmaskable + self.interrupts.ungated.len() + self.revisions() + self.exposed_volatiles()
    }

    /// Runs the handlers until they agree with each other. Returns whether the main program still agrees with them.
    fn run_handlers(&mut self, entry: FunctionId) -> bool {
        let (start, assumed, mut is_news) = (self.checkpoint(), self.assumed_of_handlers(), false);
        loop {
            self.interrupts.started.clone().into_iter().for_each(|handler| self.run_handler(entry, handler));
            self.interrupts.running = None;
            if assumed != self.assumed_of_handlers() {
                return false;
            }
            let growth = self.domain.settle();
            is_news |= growth.left;
            if !growth.left && !growth.seen {
                self.interrupts.started.clone().into_iter().for_each(|handler| self.check_shared_objects(handler));
                return !is_news;
            }
            self.roll_back(&start);
        }
    }

    /// Its findings count as reached from the entry, where a run that shows them starts.
    fn run_handler(&mut self, entry: FunctionId, index: usize) {
        let handlers = &self.program.platform.handlers;
        let function = handlers[index].function;
        self.interrupts.running = Some(index);
        let mut path = self.start_at(entry);
        self.domain.prepare_handler(path.at, &mut path.memory, index);
        self.domain.start_thread(&mut path.memory, Some(index), handlers.iter().map(|_| true));
        let extents = |this: &mut Self, path: &Path| -> Vec<_> {
            let touched: Vec<_> = this.domain.touched(index).collect();
            touched.into_iter().map(|region| path.memory.liveness(region)).collect()
        };
        self.contexts.enter(Step::Handler(index));
        self.repeat(&mut path, &mut |this, path| {
            this.domain.start_thread(&mut path.memory, Some(index), handlers.iter().map(|_| true));
            let found_mask = (!this.domain.is_maskable(index)).then(|| this.domain.unknown(32));
            if let Some(either) = found_mask {
                this.domain.set_mask(path.at, &mut path.memory, None, either);
            }
            this.domain.enter_handler(path.at, &mut path.memory, index);
            let (signature, before) = (&this.program[function].signature, extents(this, path));
            let arguments = this.unknown_arguments(&signature.parameters);
            this.call_function(path, function, &arguments, &signature.results)?;
            if before != extents(this, path) {
                this.site.function = function;
                this.incomplete(path.at, "an interrupt handler that frees what other code allocated");
            }
            if found_mask.is_some_and(|found| this.may_have_unmasked(path, found)) {
                this.domain.ignore_primask();
            }
            this.domain.leave_handler(path.at, &mut path.memory, index);
            Some(())
        });
        self.contexts.leave();
    }

    /// Whether a handler that found PRIMASK set may leave it clear. It could then do so in any critical section.
    fn may_have_unmasked(&mut self, path: &Path, found: Scalar) -> bool {
        let left = self.domain.primask(path.at, &path.memory);
        let below = &mut self.domain.below;
        let [was_set, is_set] = [found, left].map(|mask| below.extract(path.at, mask.bits, 0, 1));
        let Some(at) = below.assume(path.at, was_set, true) else { return false };
        below.decide(at, is_set) != Some(true) && below.prove(at, is_set).is_none()
    }

    fn check_shared_objects(&mut self, handler: usize) {
        let mut shared = self.domain.left_pointers(handler);
        shared.extend(self.domain.touched(handler));
        let is_repeated = |&region: &RegionId| {
            region > RegionId::DEAD
                && (self.domain.info(region).is_summary || self.interrupts.repeated.contains(&region))
        };
        if let Some(region) = shared.into_iter().find(is_repeated) {
            let function = self.program.platform.handlers[handler].function;
            self.site = Site { function, block: BlockId(0), instruction: 0 };
            let object = self.object(region);
            self.incomplete(Condition::TRUE, &format!("sharing {object}, of which there are many, with a handler"));
        }
    }

    /// A loop gives the objects of its earlier rounds another name, which handlers would not learn.
    pub(super) fn note_allocation(&mut self, region: RegionId, size: Term) {
        let outlives_round = self.domain.info(region).storage == Storage::Heap || !size.is_constant();
        if self.has_handlers_to_run() && self.loops.open_mus > 0 && outlives_round {
            self.interrupts.repeated.insert(region);
        }
    }

    /// Saves the passes that it would take to find these.
    fn touch_named_globals(&mut self, handler: usize, function: FunctionId) {
        let (program, mut pending, mut seen) = (self.program, vec![function], BTreeSet::from([function]));
        while let Some(function) = pending.pop() {
            let blocks = program[function].body.iter().flat_map(|body| &body.blocks);
            for kind in blocks.flat_map(|block| &block.instructions).map(|instruction| &instruction.kind) {
                if let InstructionKind::Call(call) = kind {
                    pending.extend(direct_callee(program, call.callee).filter(|&callee| seen.insert(callee)));
                }
                for operand in kind.operands() {
                    if let Operand::Constant(constant) = operand
                        && let ConstantKind::Address { symbol: symbol @ Symbol::Global(_), .. } = program[constant].kind
                    {
                        let region = self.symbol_region(symbol);
                        self.domain.touch(handler, region);
                    }
                }
            }
        }
    }

    /// The main program starts as after a reset.
    pub(super) fn start_main_thread(&mut self, path: &mut Path) {
        if self.has_handlers_to_run() {
            let enabled =
                (0..self.program.platform.handlers.len()).map(|index| self.interrupts.ungated.contains(&index));
            self.domain.start_thread(&mut path.memory, None, enabled);
            self.interrupts.started.extend(self.domain.show_all(path.at, &path.memory));
        }
    }

    fn set_mask(&mut self, path: &mut Path, gate: Option<usize>, value: Scalar) {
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
    pub(super) fn before_unknown_code(&mut self, path: &mut Path) {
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
    pub(super) fn follow_mask(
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
    pub(super) fn forget_mask(&mut self, path: &mut Path) {
        if self.has_handlers_to_run() {
            let clear = self.domain.constant(32, 0);
            self.set_mask(path, None, clear);
            let either = self.domain.unknown(1);
            let either = self.resize(path.at, either, 32, Signedness::Unsigned);
            self.set_mask(path, None, either);
        }
    }

    /// How many volatile globals have come within the reach of devices or unknown code.
    fn exposed_volatiles(&self) -> usize {
        let regions = self.hardware.trusted.iter().filter_map(|&global| self.known_region(Origin::Global(global)));
        regions.filter(|&region| self.domain.is_exposed(region)).count()
    }

    fn assume_of_interrupts(&mut self) {
        let handlers = &self.program.platform.handlers;
        let mut names: Vec<_> = handlers.iter().map(|handler| self.program[handler.function].name.as_str()).collect();
        names.dedup();
        let message = format!(
            "the interrupt handlers are {}; only one that serves several interrupts can interrupt itself, and functions \
             without a body leave PRIMASK as they found it",
            names.join(", ")
        );
        self.ledger.assume("interrupts", "handlers", &message);
        if self.interrupts.ungated.len() < handlers.len() {
            let message = "the program starts as after a reset, so an interrupt that it enables is off until then";
            self.ledger.assume("interrupts", "reset", message);
        }
    }
}
