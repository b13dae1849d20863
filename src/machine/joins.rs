//! How a path is narrowed, and how two are joined.

use super::Machine;
use super::paths::{Coverage, Path, State};
use super::terminators::{common_facts, keep_facts};
use crate::domains::Domain;
use crate::laf::{Condition, Term};
use crate::ledger::Input;
use crate::memory::Scalar;

impl<D: Domain> Machine<'_, D> {
    pub fn assume(&mut self, path: &mut Path, boolean: Term, value: bool) -> Option<()> {
        path.at = self.domain.below.assume(path.at, boolean, value)?;
        Some(())
    }

    /// Joins states two by two, neighbours first, so that each difference is joined about log n times.
    pub fn join(&mut self, mut states: Vec<State>, live: impl Fn(usize) -> bool) -> Option<State> {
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
        let strings = common_facts(self, [&first.path.memory, &second.path.memory]);
        let (at, memory, joined) =
            self.domain.join([first.path.at, second.path.at], [first.path.memory, second.path.memory], &pairs);
        keep_facts(self, &memory, strings);
        for (index, scalar) in differing.into_iter().zip(joined) {
            variables[index] = scalar;
        }
        State { path: Path { at, memory, behind: first.path.behind }, variables }
    }

    pub fn note_input(&mut self, at: Condition, value: Scalar) {
        if self.coverage == Coverage::SomeRuns {
            self.ledger.note_input(Input { site: self.site, at, value });
        }
    }

    /// Whether a bounded translation is under way, which then leaves out what the caller was about to allow for.
    pub fn leaves_out(&mut self) -> bool {
        self.is_partial |= self.coverage == Coverage::SomeRuns;
        self.coverage == Coverage::SomeRuns
    }
}
