//! The coarsest analysis: each function once, on its own, for whatever calls it. Its cost is in step with the program.
//!
//! A function starts with unknown arguments, and with unknown contents in all writable globals, which any pointer of unknown
//! origin may reach. A call may write or free all that is exposed or that its arguments reach, and may come back by
//! `longjmp`. Memory does not say here what is initialised, so anything read from it may not be.

use std::collections::BTreeSet;

use super::Translator;
use super::access::BYTEWISE;
use super::calls::Passed;
use super::library::is_external;
use super::long_jumps::is_long_jump;
use super::state::{Frame, Path, State};
use crate::budget::Stage;
use crate::domains::{Coarsening, Domain};
use crate::ir::variadic::Convention;
use crate::ir::{FunctionId, InstructionKind, Intrinsic, Site, Type};
use crate::laf::Sort;
use crate::memory::{Scalar, Storage, Writes};
use crate::report::Kind;

/// The effort after which one function is hurried, and after which it is given up.
const HURRIED: u64 = 5_000_000;
const GIVEN_UP: u64 = 1_500_000_000;

impl<'p, D: Domain> Translator<'p, D> {
    /// Returns the functions that it got through.
    pub(super) fn run_separately(
        &mut self,
        entries: &[FunctionId],
        functions: impl Iterator<Item = FunctionId>,
    ) -> BTreeSet<FunctionId> {
        self.load_image(entries[0]);
        let mut start = self.start_at(entries[0]);
        self.domain.forget_all(start.at, &mut start.memory);
        let (loose, checkpoint) = (super::references::loosely_called(self.program), self.domain.checkpoint());
        let (exposed, library) = (self.domain.exposed_regions(), self.library.checkpoint());
        let mut finished = BTreeSet::new();
        for function in functions.take_while(|_| !self.options.budget.is_spent()) {
            self.meter.restart(self.effort());
            self.domain.below.arena.coarsening = Coarsening::Moderate;
            // What an entry returns counts as used.
            self.callers = Vec::from_iter((!entries.contains(&function)).then(|| Site::start_of(entries[0])));
            self.site = Site::start_of(function);
            let values = self.any_arguments(function, loose.contains(&function));
            self.open_cases += 1;
            self.inline(&mut start.clone(), function, &values);
            self.open_cases -= 1;
            finished.extend(self.meter.cut.is_none().then_some(function));
            self.jumps.clear();
            self.loops.forget();
            self.ledger.commit();
            self.domain.roll_back(&checkpoint);
            self.library.roll_back(&library);
            self.domain.expose_only(&exposed);
        }
        finished
    }

    pub(super) fn separate_stage_at(&self, effort: u64) -> Stage {
        match effort - self.meter.started {
            GIVEN_UP.. => Stage::Stopped,
            HURRIED.. => Stage::Hurried,
            _ => Stage::Thrifty,
        }
    }

    /// The parameters, and then what `va_start` needs.
    fn any_arguments(&mut self, function: FunctionId, may_be_uninitialized: bool) -> Vec<Scalar> {
        let (signature, target) = (&self.program[function].signature, &self.program.target);
        let pointer = target.pointer_width;
        let list: &[u8] = match Convention::of(target).filter(|_| signature.variadic) {
            None => &[],
            Some(Convention::SystemV) => &[32, 32, pointer, pointer],
            Some(Convention::Aapcs64) => &[pointer, pointer, pointer, 32, 32],
            Some(_) => &[pointer],
        };
        let widths = signature.parameters.iter().map(|&ty| target.width(ty)).chain(list.iter().copied());
        widths.map(|width| self.domain.any_scalar(width, may_be_uninitialized)).collect()
    }

    fn doubted(&mut self, value: Scalar) -> Scalar {
        let width = self.domain.below.width(value.bits);
        Scalar { undefined: self.domain.below.unknown(Sort::Bits(width)), ..value }
    }

    pub(super) fn step_separately(
        &mut self,
        frame: &mut Frame<'p>,
        state: &mut State,
        instruction: &'p InstructionKind,
    ) -> Option<()> {
        use InstructionKind::{Assembly, Call, Load, Store};
        if !matches!(
            instruction,
            Load { .. } | Store { .. } | Call(_) | InstructionKind::Intrinsic { .. } | Assembly(_)
        ) {
            return self.step(frame, state, instruction);
        }
        let operands: Vec<Scalar> = instruction.operands().map(|operand| self.operand(frame, state, operand)).collect();
        let platform = &self.program.platform;
        if !platform.handlers.is_empty() || !platform.devices.is_empty() {
            self.allow_for_others(&mut state.path, instruction, &operands);
        }
        if let (Call(_), Some(token)) = (instruction, frame.jump_token.filter(|_| !frame.jump_targets.is_empty())) {
            self.may_jump(&mut state.path, token, |this, path| this.unsettle(path, &operands))?;
        }
        self.step(frame, state, instruction)?;
        let is_doubtful = match instruction {
            Load { .. } if self.is_device(&state.path, operands[0]) => false,
            Load { .. } => {
                let targets = self.domain.targets(state.path.at, operands[0].base);
                targets.iter().any(|&region| self.domain.info(region).storage != Storage::ReadOnly)
            }
            other => matches!(other, InstructionKind::Intrinsic { intrinsic: Intrinsic::VaArg, .. }),
        };
        for &result in instruction.results().iter().filter(|_| is_doubtful) {
            let value = self.doubted(frame.get(state, result));
            frame.set(state, result, value);
            self.record_value(state, value);
        }
        Some(())
    }

    /// A handler or a device may change whatever is exposed at any time, and may find any pointer that is passed on.
    fn allow_for_others(&mut self, path: &mut Path, instruction: &InstructionKind, operands: &[Scalar]) {
        let passed = match instruction {
            InstructionKind::Load { .. } | InstructionKind::Intrinsic { .. } => &[],
            InstructionKind::Store { .. } => &operands[..1],
            _ => operands,
        };
        passed.iter().for_each(|&value| _ = self.domain.numeric(path.at, value));
        for operand in operands {
            for region in self.domain.targets(path.at, operand.base) {
                if self.domain.is_exposed(region) {
                    self.domain.unsettle(path.at, &mut path.memory, region);
                }
            }
        }
    }

    /// What any code may do to the memory that it can reach.
    fn unsettle(&mut self, path: &mut Path, values: &[Scalar]) {
        let mut roots = self.domain.stray_targets();
        roots.extend(values);
        let reached = self.domain.reachable(path.at, &path.memory, &roots);
        self.domain.expose(reached.iter().copied());
        reached.into_iter().for_each(|region| self.domain.unsettle(path.at, &mut path.memory, region));
    }

    /// A call of a function that is analysed on its own.
    pub(super) fn call_separate(&mut self, path: &mut Path, values: &[Scalar], results: &[Type]) -> Vec<Scalar> {
        self.unsettle(path, values);
        self.typed_results(Vec::new(), results).into_iter().map(|result| self.doubted(result)).collect()
    }

    /// What a function with no body may do besides what its model says, given that memory is not followed.
    pub(super) fn before_declared(&mut self, path: &mut Path, id: FunctionId, arguments: &[Passed]) -> Option<()> {
        let (function, values) = (&self.program[id], arguments.iter().map(|argument| argument.value));
        if let (true, &[buffer, _]) = (is_long_jump(&function.name), arguments) {
            self.load(path, buffer.value, buffer.source, self.domain.pointer_width, BYTEWISE)?;
            for kind in [Kind::InvalidCall, Kind::Uninitialized] {
                self.warn(path.at, kind, |_: &mut Self, _, _| {
                    "this buffer is not known to be filled by a `setjmp` of a running function".to_owned()
                });
            }
            return None;
        }
        let is_writable = |this: &mut Self, argument: &Passed| {
            let targets = this.domain.targets(path.at, argument.value.base);
            argument.ty == Type::Pointer && targets.iter().any(|&it| this.domain.info(it).storage != Storage::ReadOnly)
        };
        if is_external(self.program, function) {
            // It may find any function, and call it.
            if arguments.iter().any(|argument| argument.ty == Type::Pointer) {
                self.unsettle(path, &values.collect::<Vec<_>>());
            }
        } else if arguments.iter().any(|argument| is_writable(self, argument)) {
            self.warn(path.at, Kind::Uninitialized, |_: &mut Self, _, _| {
                format!("what `{}` reads is not known to be initialised", function.name)
            });
        }
        Some(())
    }
}
