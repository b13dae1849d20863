//! What the translation carries along a path, and what it keeps for one call.

use std::collections::BTreeMap;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::Translator;
use super::plan::Plan;
use crate::domains::Domain;
use crate::ir::{BlockId, Body, FunctionId, Register, Site};
use crate::laf::{Condition, Term};
use crate::memory::{Memory, RegionId, Scalar};

#[derive(Clone)]
pub struct Path {
    pub at: Condition,
    pub memory: Memory,
    /// A fault that all its executions have had, and that the analysis went past; see `failures`.
    pub behind: Option<Site>,
}

impl Path {
    pub fn start(memory: Memory) -> Path {
        Path { at: Condition::TRUE, memory, behind: None }
    }

    pub fn under(&self, at: Condition) -> Path {
        Path { at, ..self.clone() }
    }

    pub fn with(&self, memory: &Memory) -> Path {
        Path { memory: memory.clone(), ..*self }
    }

    /// Whether it has gone past a fault, and an earlier state of it had not.
    pub fn has_failed_since(&self, earlier: Option<Site>) -> bool {
        self.behind.is_some() && earlier.is_none()
    }
}

/// A path with a function's variables, or with the results of a call.
#[derive(Clone)]
pub struct State {
    pub path: Path,
    pub variables: Vec<Scalar>,
}

/// The states that wait at the start of each block.
pub type Edges = BTreeMap<BlockId, Vec<State>>;

/// What happens on a path in one of several cases, and the results.
pub type Case<'a, T, Which> = dyn FnMut(&mut T, &mut Path, Which) -> Option<Vec<Scalar>> + 'a;

/// The target of a `return`.
pub const RETURN: BlockId = BlockId(u32::MAX);

pub struct Frame<'p> {
    pub function: FunctionId,
    pub body: &'p Body,
    pub plan: Rc<Plan>,
    /// The registers that do not outlive their block, and so need no copy for each path.
    pub temporaries: Vec<Scalar>,
    /// What it has allocated on the stack, on any path.
    pub locals: Vec<RegionId>,
    /// What `va_start` puts in a list.
    pub variadic_areas: Vec<Scalar>,
    /// If it calls `setjmp`, the object by which a `jmp_buf` names this call of it.
    pub jump_token: Option<RegionId>,
    pub jump_targets: Vec<super::long_jumps::Target>,
    /// What the exit tests of the innermost loop compared in this round.
    pub tests: Vec<super::unrolling::Test>,
}

impl Frame<'_> {
    pub fn get(&self, state: &State, register: Register) -> Scalar {
        match register.index().checked_sub(self.body.variables) {
            Some(index) => self.temporaries[index],
            None => state.variables[register.index()],
        }
    }

    pub fn set(&mut self, state: &mut State, register: Register, value: Scalar) {
        match register.index().checked_sub(self.body.variables) {
            Some(index) => self.temporaries[index] = value,
            None => state.variables[register.index()] = value,
        }
    }
}

/// A chain of calls and of rounds of unrolled loops. Within one context an instruction is translated at most once, not
/// counting what is rolled back, so a context and a site name one allocation.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Context(pub u32);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Step {
    Call(Site, FunctionId),
    Round(Site, u32),
    /// A loop that goes on behind a fault.
    Behind,
    /// The run of an interrupt handler, by its place in the platform's list.
    Handler(usize),
    /// The analysis for a summary, which is no part of the calls around it.
    Apart,
    /// What a summarised call made under a formal name, on one of its ways out.
    Made(RegionId, u32),
}

/// Contexts are named only when something asks for the name, which concrete code mostly does not.
#[derive(Default)]
pub struct Contexts {
    open: Vec<Step>,
    /// The names of the first open steps.
    named: Vec<Context>,
    names: FxHashMap<(Context, Step), Context>,
}

impl Contexts {
    pub fn enter(&mut self, step: Step) {
        self.open.push(step);
    }

    pub fn leave(&mut self) {
        self.open.pop();
        self.named.truncate(self.open.len());
    }

    pub fn depth(&self) -> usize {
        self.open.len()
    }

    pub fn current(&mut self) -> Context {
        for &step in &self.open[self.named.len()..] {
            let fresh = Context(self.names.len() as u32 + 1);
            let parent = self.named.last().copied().filter(|_| step != Step::Apart).unwrap_or_default();
            self.named.push(*self.names.entry((parent, step)).or_insert(fresh));
        }
        self.named.last().copied().unwrap_or_default()
    }
}

impl<D: Domain> Translator<'_, D> {
    pub(super) fn assume(&mut self, path: &mut Path, boolean: Term, value: bool) -> Option<()> {
        path.at = self.domain.below.assume(path.at, boolean, value)?;
        Some(())
    }

    /// Joins states two by two, neighbours first, so that each difference is joined about log n times.
    pub(super) fn join(&mut self, mut states: Vec<State>, live: impl Fn(usize) -> bool) -> Option<State> {
        if states.len() > 1 && states.iter().any(|state| state.path.behind.is_none()) {
            states.retain(|state| state.path.behind.is_none());
        }
        while states.len() > 1 {
            let mut rest = std::mem::take(&mut states).into_iter();
            while let Some(first) = rest.next() {
                states.push(match rest.next() {
                    Some(second) => self.join_two(first, second, &live),
                    None => first,
                });
            }
        }
        states.pop().inspect(|joined| self.behind = joined.path.behind)
    }

    fn join_two(&mut self, first: State, second: State, live: impl Fn(usize) -> bool) -> State {
        let mut variables = first.variables;
        let differing: Vec<usize> =
            (0..variables.len()).filter(|&index| variables[index] != second.variables[index] && live(index)).collect();
        let pairs: Vec<_> = differing.iter().map(|&index| [variables[index], second.variables[index]]).collect();
        let strings = self.common_facts([&first.path.memory, &second.path.memory]);
        let (at, memory, joined) =
            self.domain.join([first.path.at, second.path.at], [first.path.memory, second.path.memory], &pairs);
        self.keep_facts(&memory, strings);
        for (index, scalar) in differing.into_iter().zip(joined) {
            variables[index] = scalar;
        }
        State { path: Path { at, memory, behind: first.path.behind }, variables }
    }

    /// Runs `case` for each value that the Boolean can have, and joins the results.
    pub(super) fn split(
        &mut self,
        path: &mut Path,
        boolean: Term,
        mut case: impl FnMut(&mut Self, &mut Path, bool) -> Option<Vec<Scalar>>,
    ) -> Option<Vec<Scalar>> {
        if let Some(value) = boolean.as_bool() {
            return case(self, path, value);
        }
        self.go_on()?;
        let sides = [true, false].map(|value| self.domain.below.assume(path.at, boolean, value).map(|at| (at, value)));
        let open = u32::from(sides.iter().all(Option::is_some));
        self.open_cases += open;
        let mut outcomes = Vec::new();
        for (at, value) in sides.into_iter().flatten() {
            let mut path = path.under(at);
            self.behind = path.behind;
            outcomes.extend(case(self, &mut path, value).map(|variables| State { path, variables }));
        }
        self.open_cases -= open;
        let joined = self.join(outcomes, |_| true)?;
        *path = joined.path;
        Some(joined.variables)
    }

    /// Runs any one of `count` cases, and joins the results.
    pub(super) fn any_case(
        &mut self,
        path: &mut Path,
        count: usize,
        case: &mut Case<'_, Self, usize>,
    ) -> Option<Vec<Scalar>> {
        let last = count.checked_sub(1)?;
        if last == 0 {
            return case(self, path, 0);
        }
        let is_last = self.domain.unknown(1).bits;
        self.split(path, is_last, |this, path, is_last| match is_last {
            true => case(this, path, last),
            false => this.any_case(path, last, case),
        })
    }

    /// Runs `case` once for each region that the base may name, and joins the results.
    pub(super) fn for_each_target(
        &mut self,
        path: &mut Path,
        base: Term,
        case: &mut Case<'_, Self, RegionId>,
    ) -> Option<Vec<Scalar>> {
        let targets = self.domain.targets(path.at, base);
        // A handler must learn of an object even if its memory does not have it yet.
        if let Some(handler) = self.interrupts.running {
            targets.iter().for_each(|&region| self.domain.touch(handler, region));
        }
        self.for_each_of(path, base, &targets, case)
    }

    fn for_each_of(
        &mut self,
        path: &mut Path,
        base: Term,
        targets: &[RegionId],
        case: &mut Case<'_, Self, RegionId>,
    ) -> Option<Vec<Scalar>> {
        let (&first, rest) = targets.split_first()?;
        if rest.is_empty() {
            return case(self, path, first);
        }
        let is_first = self.domain.below.op(path.at, crate::laf::Op::Eq, base, first.term());
        self.split(path, is_first, |this, path, is_first| match is_first {
            true => case(this, path, first),
            false => this.for_each_of(path, base, rest, case),
        })
    }
}
