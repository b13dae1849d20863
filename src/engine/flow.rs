//! Control flow within a function. Blocks are translated in their weak topological order, each once all the paths to it
//! have arrived.

use super::Engine;
use super::frame::{Edges, Frame, RETURN, Test};
use crate::checks::{Kind, Kinds};
use crate::domains::Domain;
use crate::ir::{BlockId, InstructionKind, LoopId, Operand, Site, Terminator};
use crate::laf::{Op, Term};
use crate::machine::{Machine, Outcome, State, note_limits};
use crate::memory::Scalar;
use crate::models::assumes_precondition;
use crate::prepass::Guard;

impl<'p, D: Domain> Engine<'p, D> {
    /// Translates the blocks at which states wait, within a loop but past its head, or in the whole function.
    pub(super) fn run_blocks(&mut self, frame: &mut Frame<'p>, within: Option<LoopId>, edges: &mut Edges) {
        let body = frame.body;
        let range = within.map_or(BlockId(0)..RETURN, |id| BlockId(body[id].head.0 + 1)..body[id].end);
        while let Some(block) = edges.range(range.clone()).next().map(|(&block, _)| block) {
            if let Some(inner) = frame.plan.loop_around(block, within) {
                self.run_loop(frame, inner, edges);
            } else if let Some(state) = self.gather(frame, block, edges) {
                self.run_from(frame, within, (block, 0), state, edges);
            }
        }
    }

    /// Joins the states that wait at a block.
    pub(super) fn gather(&mut self, frame: &Frame<'p>, block: BlockId, edges: &mut Edges) -> Option<State> {
        let live = &frame.body[block].live_in;
        self.machine.join(edges.remove(&block)?, |index| live[index])
    }

    /// Translates from an instruction on, for as long as there is one way to go and nothing waits on the way.
    pub(super) fn run_from(
        &mut self,
        frame: &mut Frame<'p>,
        within: Option<LoopId>,
        (mut block, mut first): (BlockId, usize),
        mut state: State,
        edges: &mut Edges,
    ) -> Option<()> {
        let body = frame.body;
        let end = within.map_or(RETURN, |id| body[id].end);
        loop {
            let instructions = &body[block].instructions;
            self.machine.steps += 1 + instructions.len() as u64;
            self.machine.ledger.reach(Site { function: frame.function, block, instruction: 0 });
            for (index, instruction) in instructions.iter().enumerate().skip(first) {
                let site = Site { function: frame.function, block, instruction: index as u32 };
                self.machine.move_to(site);
                self.machine.behind = state.path.behind;
                let first_failed = self.machine.failed.len();
                let mut outcome = self.step_within_limits(frame, &mut state, &instruction.kind);
                if self.machine.failed.len() > first_failed {
                    outcome =
                        self.resume_failed(frame, &mut state, &instruction.kind, (first_failed, outcome.is_some()));
                }
                if outcome.is_none() {
                    self.machine.ledger.reach(site);
                    return None;
                }
            }
            self.machine.move_to(Site { function: frame.function, block, instruction: instructions.len() as u32 });
            self.machine.ledger.reach(self.machine.site);
            self.machine.behind = state.path.behind;
            self.machine.go_on()?;
            if let Some(id) = within {
                self.note_exit_tests(frame, id, block, &state);
            }
            let next;
            (next, state) = self.terminate(frame, state, &body[block].terminator, edges)?;
            let is_next = block < next && next < end && edges.range(BlockId(block.0 + 1)..=next).next().is_none();
            if !is_next || frame.plan.loop_around(next, within).is_some() {
                edges.entry(next).or_default().push(state);
                return Some(());
            }
            (block, first) = (next, 0);
        }
    }

    #[inline]
    fn step_within_limits(
        &mut self,
        frame: &mut Frame<'p>,
        state: &mut State,
        kind: &'p InstructionKind,
    ) -> Option<()> {
        if self.machine.site.instruction % 32 == 31 {
            self.machine.go_on()?;
        }
        self.policy.step(self, frame, state, kind)
    }

    fn note_exit_tests(&mut self, frame: &mut Frame<'p>, id: LoopId, block: BlockId, state: &State) {
        for test in frame.body[id].exit_tests.iter().filter(|test| test.block == block) {
            let mut operands = match frame.body[block].instructions.get(test.instruction) {
                Some(instruction) => instruction.kind.operands().collect::<smallvec::SmallVec<[_; 2]>>(),
                None => frame.body[block].terminator.operands().into(),
            };
            operands.resize(2, operands[0]);
            let varies = |operand: &Operand| operand.register().is_some();
            let sides = [0, 1].map(|side| self.operand(frame, state, operands[side]).bits);
            let counted = sides.iter().zip(&operands).any(|(side, operand)| side.is_constant() && varies(operand));
            note_limits(&mut self.machine, frame.function, *test, state.path.at, sides);
            frame.tests.push(Test { test: *test, at: state.path.at, sides, counted });
        }
    }

    /// Sends the state along each edge that it can take. The last is returned rather than put in `edges`.
    fn terminate(
        &mut self,
        frame: &mut Frame<'p>,
        mut state: State,
        terminator: &Terminator,
        edges: &mut Edges,
    ) -> Option<(BlockId, State)> {
        match *terminator {
            Terminator::Jump(next) => Some((next, state)),
            Terminator::Branch { condition, then, otherwise } => {
                let test = self.used(frame, &mut state, condition)?.bits;
                match frame.plan.guard(terminator) {
                    Some(guard) => self.check_guard(frame, state, test, guard, edges),
                    None => self.branch(state, test, [then, otherwise], edges),
                }
            }
            Terminator::Switch { value, ref cases, default } => {
                let value = self.used(frame, &mut state, value)?;
                let value = self.machine.domain.numeric(state.path.at, value);
                if let Some(word) = self.machine.domain.below.terms().as_word(value) {
                    let case = cases.iter().find(|case| case.0 == word.unsigned());
                    return Some((case.map_or(default, |case| case.1), state));
                }
                // In ascending order, each case that is ruled out shortens the range of those that are left.
                let width = self.machine.domain.below.width(value);
                let mut cases = cases.clone();
                cases.sort_unstable();
                for (bits, target) in cases {
                    let case = self.machine.domain.below.word(width, bits);
                    let test = self.machine.domain.below.op(state.path.at, Op::Eq, value, case);
                    self.send(&state, test, target, edges);
                    self.machine.assume(&mut state.path, test, false)?;
                }
                Some((default, state))
            }
            Terminator::IndirectJump { address, ref targets } => {
                let address = self.used(frame, &mut state, address)?;
                for &target in targets {
                    let label = self.machine.label(frame.function, target);
                    let below = &mut self.machine.domain.below;
                    let same_base = below.op(state.path.at, Op::Eq, address.base, label.base);
                    let same_offset = below.op(state.path.at, Op::Eq, address.bits, label.bits);
                    let test = below.op(state.path.at, Op::And, same_base, same_offset);
                    self.send(&state, test, target, edges);
                    if self.machine.assume(&mut state.path, test, false).is_none() {
                        self.machine.pass(Kinds::of(&[Kind::InvalidCall]));
                        return None;
                    }
                }
                // An address that was not traced to a label may still be one.
                self.machine.warn(state.path.at, Kind::InvalidCall, |_: &mut Machine<D>, _, _| {
                    "the target of this `goto` may not be a label".to_owned()
                });
                self.send_everywhere(state, targets, edges)
            }
            Terminator::AnyOf(ref targets) => self.send_everywhere(state, targets, edges),
            Terminator::Return { ref values, defined } => {
                // What an entry returns counts as used, unless it is a freestanding `main` that has no `return`.
                let may_fall_off = || self.machine.program[frame.function].may_lack_return(values);
                let defined = defined || (self.machine.callers.len() == 1 && !may_fall_off());
                let mut results = Vec::with_capacity(values.len());
                for &value in values {
                    results.push(if defined {
                        self.used(frame, &mut state, value)?
                    } else {
                        self.operand(frame, &state, value)
                    });
                }
                Some((RETURN, State { variables: results, ..state }))
            }
            Terminator::Unreachable => {
                self.machine.fail(&state.path, Kind::ReachedUnreachable, |_: &mut Machine<D>, _, _| {
                    "control reaches a place that is declared unreachable".to_owned()
                })
            }
        }
    }

    fn send(&mut self, state: &State, test: Term, target: BlockId, edges: &mut Edges) {
        if let Some(at) = self.machine.domain.below.assume(state.path.at, test, true) {
            edges
                .entry(target)
                .or_default()
                .push(State { path: state.path.under(at), variables: state.variables.clone() });
        }
    }

    fn send_everywhere(
        &mut self,
        mut state: State,
        targets: &[BlockId],
        edges: &mut Edges,
    ) -> Option<(BlockId, State)> {
        let (&last, others) = targets.split_last()?;
        for &target in others {
            let taken = self.machine.domain.unknown(1).bits;
            self.send(&state, taken, target, edges);
            self.machine.assume(&mut state.path, taken, false)?;
        }
        Some((last, state))
    }

    /// A branch to a failed assertion is that assertion's check, so that it counts as proved rather than unreachable.
    fn check_guard(
        &mut self,
        frame: &Frame<'p>,
        mut state: State,
        test: Term,
        guard: Guard,
        edges: &Edges,
    ) -> Option<(BlockId, State)> {
        let goal = if guard.passes_if { test } else { self.machine.domain.below.not(state.path.at, test) };
        if assumes_precondition(&mut self.machine, guard.site(frame.function)) {
            self.machine.assume(&mut state.path, goal, true)?;
            return Some((guard.passing, state));
        }
        // The real program does not stop at an index past the end of a container.
        if guard.kind == Kind::OutOfBounds && !self.machine.is_enabled(guard.kind) {
            return Some((guard.passing, state));
        }
        // With `a || b`, other executions pass by another way.
        let shared = u32::from(frame.plan.predecessors[guard.passing.index()] > 1 && !edges.is_empty());
        let branch = self.machine.site;
        let values = if goal == Term::TRUE { Vec::new() } else { self.compared(frame, &state) };
        self.machine.open_cases += shared;
        let (outcome, at) = self.machine.decide_check(
            guard.site(frame.function),
            state.path.at,
            guard.kind,
            goal,
            true,
            |machine: &mut Machine<D>, at, certain| {
                machine.site = branch;
                machine.failed_assertion((guard.site(frame.function), at), guard.kind, certain, &values)
            },
        );
        self.machine.open_cases -= shared;
        let mut failing = (outcome != Outcome::Holds).then_some(guard.failing);
        while let Some(block) = failing {
            self.machine.ledger.reach(Site { function: frame.function, block, instruction: 0 });
            failing = frame.body[block].terminator.successors().next().filter(|_| block != guard.failure.0);
        }
        state.path.at = at?;
        Some((guard.passing, state))
    }

    fn branch(
        &mut self,
        mut state: State,
        test: Term,
        targets: [BlockId; 2],
        edges: &mut Edges,
    ) -> Option<(BlockId, State)> {
        if let Some(value) = test.as_bool() {
            return Some((targets[usize::from(!value)], state));
        }
        let [otherwise, then] = [false, true].map(|value| self.machine.domain.below.assume(state.path.at, test, value));
        if let (Some(at), Some(_)) = (otherwise, then) {
            edges
                .entry(targets[1])
                .or_default()
                .push(State { path: state.path.under(at), variables: state.variables.clone() });
        }
        state.path.at = then.or(otherwise)?;
        Some((targets[usize::from(then.is_none())], state))
    }

    /// The operands of the comparison that the current branch tests.
    fn compared(&mut self, frame: &Frame<'p>, state: &State) -> Vec<(Operand, Scalar)> {
        let Terminator::Branch { condition: Operand::Register(test), .. } =
            frame.body[self.machine.site.block].terminator
        else {
            return Vec::new();
        };
        match self.machine.names().definition(test) {
            Some(
                &(InstructionKind::Compare { left, right, .. } | InstructionKind::FloatCompare { left, right, .. }),
            ) => [left, right].map(|side| (side, self.operand(frame, state, side))).to_vec(),
            _ => Vec::new(),
        }
    }
}
