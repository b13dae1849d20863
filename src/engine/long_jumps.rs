//! `setjmp` and `longjmp`.
//!
//! A `jmp_buf` holds a pointer: its object stands for one call of a function, and its offset for a `setjmp` there. A
//! `longjmp` sets its path aside. When that call has been translated, the paths that name it are the entry of a `mu`
//! whose body resumes after the `setjmp`.

use std::collections::BTreeSet;

use super::Engine;
use super::frame::{Edges, Frame, RETURN, Target};
use super::loops::Cycle;
use crate::checks::Kind;
use crate::domains::Domain;
use crate::ir::{BlockId, Call, Register, Site};
use crate::laf::{Op, Signedness, Term};
use crate::machine::{BYTEWISE, Cases, Machine, Part, Passed, Path, State, Step};
use crate::memory::{Provenance, RegionId, Scalar};
use crate::values::Value;

/// A path that has left by `longjmp`. Its variables are what the buffer held and the value.
pub type Jump = State;

impl<'p, D: Domain> Engine<'p, D> {
    pub(super) fn prepare_for_jumps(&mut self, frame: &mut Frame<'p>, path: &mut Path) {
        if frame.plan.sets_jumps {
            self.machine.site = Site { function: frame.function, block: BlockId(0), instruction: 0 };
            let token = self.machine.allocate_on_stack(path, Part::JumpToken, 0, 1);
            frame.locals.push(token);
            frame.jump_token = Some(token);
        }
    }

    pub(super) fn set_jump(
        &mut self,
        frame: &mut Frame<'p>,
        state: &mut State,
        buffer: Passed,
        call: &Call,
    ) -> Option<Vec<Scalar>> {
        let token = frame.jump_token.expect("a function that calls `setjmp` has a token");
        if self.machine.is_shared(token) {
            self.machine.incomplete(state.path.at, "`setjmp` in a recursion that is not unrolled");
        }
        let live = frame.body[self.machine.site.block].live_in.iter_ones().map(|index| Register(index as u32));
        let earlier = &frame.body[self.machine.site.block].instructions[..self.machine.site.instruction as usize];
        let (mut registers, mut doubtful, mut lost) = (vec![None; frame.body.registers.len()], Vec::new(), Vec::new());
        for register in live.chain(earlier.iter().flat_map(|instruction| instruction.kind.results()).copied()) {
            let value = frame.get(state, register);
            registers[register.index()] = value.is_constant().then_some(value);
            doubtful.extend((!self.machine.domain.is_zero(value.undefined)).then_some(register));
            if !value.is_constant() {
                lost.push(value);
            }
        }
        let index =
            frame.jump_targets.iter().position(|target| target.site == self.machine.site).unwrap_or_else(|| {
                let result = call.results.first().copied();
                frame.jump_targets.push(Target {
                    site: self.machine.site,
                    result,
                    registers: registers.clone(),
                    doubtful: BTreeSet::new(),
                    provenance: Provenance::NONE,
                });
                frame.jump_targets.len() - 1
            });
        frame.jump_targets[index].doubtful.extend(doubtful);
        for (known, now) in frame.jump_targets[index].registers.iter_mut().zip(registers) {
            if *known != now {
                lost.extend([known.take(), now].into_iter().flatten());
            }
        }
        for value in lost {
            let (addresses, known) =
                (self.machine.domain.addresses_in(state.path.at, value), &mut frame.jump_targets[index].provenance);
            *known = self.machine.domain.unite(*known, addresses);
        }
        let mark = self.machine.domain.pointer(token, index as i128);
        self.machine.store(&mut state.path, buffer.value, buffer.source, mark, BYTEWISE)?;
        Some(call.results.iter().map(|&result| self.machine.domain.constant(self.width_of(frame, result), 0)).collect())
    }

    pub fn long_jump<T>(&mut self, path: &mut Path, buffer: Passed, value: Scalar) -> Option<T> {
        let mark = self.machine.load(path, buffer.value, buffer.source, self.machine.domain.pointer_width, BYTEWISE)?;
        let mark = self.machine.initialized(path, mark, None)?;
        let value = self.machine.resize(path.at, value, 64, Signedness::Signed);
        let (zero, one) = (self.machine.domain.below.is_zero(path.at, value.bits), self.machine.domain.constant(64, 1));
        let value = self.machine.domain.select(path.at, zero, one, value);
        self.for_each_target(path, mark.base, &mut |this, path, region| {
            let is_live = this.machine.is_jump_token(region)
                && this.machine.domain.extent(path.at, &path.memory, region).is_some();
            if region == RegionId::NUMBER && !mark.bits.is_constant() {
                this.machine.incomplete(path.at, "a `longjmp` with a buffer of unknown contents");
            }
            this.machine.check(path, Kind::InvalidCall, Term::from_bool(is_live), |_: &mut Machine<D>, _, _| {
                "`longjmp` with a buffer that no `setjmp` of a running function has filled".to_owned()
            })?;
            this.jumps
                .push(Jump { path: path.clone(), variables: vec![Scalar { base: region.term(), ..mark }, value] });
            None
        });
        None
    }

    /// Lets some executions leave for any `setjmp` of the call that the token stands for, after `effect`.
    pub fn may_jump(
        &mut self,
        path: &mut Path,
        token: RegionId,
        effect: impl FnOnce(&mut Machine<'p, D>, &mut Path),
    ) -> Option<()> {
        let (jumps, mut aside) = (self.machine.domain.unknown(1).bits, path.clone());
        if self.machine.assume(&mut aside, jumps, true).is_some() {
            effect(&mut self.machine, &mut aside);
            let mark = Scalar { base: token.term(), ..self.machine.domain.unknown(self.machine.domain.pointer_width) };
            let value = self.machine.domain.below.any_bits(64, Value::unsigned_range(64, 1, u64::MAX.into()));
            self.jumps.push(Jump { path: aside, variables: vec![mark, self.machine.domain.number(value)] });
        }
        self.machine.assume(path, jumps, false)
    }

    /// Sets a path aside for each call that the buffer's contents, the first of the variables, may name.
    pub fn jump_with(&mut self, path: &mut Path, variables: &[Scalar]) {
        self.for_each_target(path, variables[0].base, &mut |this, path, token| {
            let mark = Scalar { base: token.term(), ..variables[0] };
            this.jumps.push(Jump { path: path.clone(), variables: vec![mark, variables[1]] });
            None
        });
    }

    /// Joins all the paths that have left by `longjmp`, and forgets them.
    pub fn take_jumps(&mut self) -> Option<State> {
        let jumps = std::mem::take(&mut self.jumps);
        self.machine.join(jumps, |_| true)
    }

    /// Takes the jumps to this frame, among those from `first` on, and joins them.
    fn arrivals(&mut self, token: RegionId, first: usize) -> Option<State> {
        let jumps = self.jumps.extract_if(first.., |jump| jump.variables[0].base == token.term()).collect();
        self.machine.join(jumps, |_| true)
    }

    /// Returns the states that return from the function after a jump back into it.
    pub(super) fn catch_jumps(&mut self, frame: &mut Frame<'p>, first_jump: usize) -> Vec<State> {
        let Some((token, entry)) = frame.jump_token.and_then(|token| Some((token, self.arrivals(token, first_jump)?)))
        else {
            return Vec::new();
        };
        let (checkpoint, first_jump) = (self.checkpoint(), self.jumps.len());
        let site = Site { function: frame.function, block: BlockId(0), instruction: 0 };
        loop {
            let targets = frame.jump_targets.clone();
            let (returns, summaries) = self.fixpoint((site, Cycle::LongJumps), &entry, &[0, 1], &mut |this, open| {
                let mut returns = Vec::new();
                for (index, target) in (0..).zip(&targets) {
                    let mut path = entry.path.with(&open.memory);
                    let is_meant =
                        this.machine.domain.below.op_constant(path.at, Op::Eq, open.variables[0].bits, index);
                    if this.machine.assume(&mut path, is_meant, true).is_some() {
                        returns.extend(this.resume(frame, target, path, open.variables[1]));
                    }
                }
                (this.arrivals(token, first_jump), returns)
            });
            frame.locals.extend(summaries);
            if targets == frame.jump_targets {
                return returns;
            }
            self.roll_back(&checkpoint);
        }
    }

    fn resume(&mut self, frame: &mut Frame<'p>, target: &Target, path: Path, value: Scalar) -> Vec<State> {
        let mut state = State { path, variables: vec![Scalar::UNASSIGNED; frame.body.variables] };
        for (register, &known) in (0..).map(Register).zip(&target.registers) {
            let width = self.width_of(frame, register);
            let mut value = known.unwrap_or_else(|| self.machine.domain.unknown(width));
            self.machine.domain.add_provenance(value.bits, target.provenance);
            if known.is_none() && target.doubtful.contains(&register) {
                value.undefined = self.machine.domain.unknown(width).bits;
            }
            frame.set(&mut state, register, value);
        }
        if let Some(result) = target.result {
            let value = self.machine.resize(state.path.at, value, self.width_of(frame, result), Signedness::Signed);
            frame.set(&mut state, result, value);
            self.machine.site = target.site;
            self.record_value(&state, value);
        }
        let mut edges = Edges::new();
        self.machine.contexts.enter(Step::Resumed(target.site));
        self.run_from(frame, None, (target.site.block, target.site.instruction as usize + 1), state, &mut edges);
        self.run_blocks(frame, None, &mut edges);
        self.machine.contexts.leave();
        edges.remove(&RETURN).unwrap_or_default()
    }
}
