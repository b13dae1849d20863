//! Recursion. It is inlined while constants drive it and the budget allows; the rest becomes one `mu`.
//!
//! The state of that `mu` is the parameters, the results and the memory. Its invariant covers every moment at which a call
//! of the function begins or returns, so a round has both kinds of back edge: the recursive calls and the returns. After
//! a recursive call, the caller goes on from a fresh instance of the invariant.
//!
//! An object that a round allocates stays private to it, and is left alone by the recursive call, unless it escapes.
//! Then its allocation site is made *shared*, with one summary region for all depths, and the search starts again.

use std::collections::BTreeMap;

use super::Engine;
use super::loops::Cycle;
use crate::domains::Domain;
use crate::ir::FunctionId;
use crate::laf::{Condition, Term};
use crate::machine::{Path, State, Step};
use crate::memory::{Memory, RegionId, RegionInfo, Scalar, Storage};
use crate::tuning::unrolling::{CERTAIN_DEPTH, UNCERTAIN_DEPTH};

/// An inlined call that has not returned.
pub struct Activation {
    at: Condition,
    values: Vec<Scalar>,
    /// The work done when it began.
    started: u64,
    /// How many entries of the call cache were being made.
    apart: usize,
}

/// The round of a recursion that is under way.
pub struct Recursion {
    function: FunctionId,
    entry: Path,
    head: Memory,
    /// The parameters and then the results, at the start of the round.
    variables: Vec<Scalar>,

    /// The objects that escaped, each with a constant that its size may be.
    escaped: Vec<(RegionId, Term)>,
    pub calls: Vec<State>,
}

impl<D: Domain> Engine<'_, D> {
    /// If a recursion of this function is being solved: its place among those that are.
    pub fn open_recursion(&self, function: FunctionId) -> Option<usize> {
        self.recursions.iter().position(|recursion| recursion.function == function)
    }

    /// How many inlined calls of a function are open.
    pub fn depth_of(&self, function: FunctionId) -> usize {
        self.open_activations(function).len()
    }

    /// Inlines a call, and keeps note of it.
    pub fn activate(&mut self, path: &mut Path, function: FunctionId, values: Vec<Scalar>) -> Option<Vec<Scalar>> {
        let (started, apart) = (self.machine.work(), self.machine.meter.cached_calls.len());
        self.activations[function.index()].push(Activation { at: path.at, values: values.clone(), started, apart });
        let results = self.inline(path, function, &values);
        self.activations[function.index()].pop();

        results
    }

    /// Those around the entry of the call cache that is being made do not count.
    fn open_activations(&self, function: FunctionId) -> &[Activation] {
        let all = &self.activations[function.index()];
        &all[all.partition_point(|activation| activation.apart < self.machine.meter.cached_calls.len())..]
    }

    pub fn is_worth_inlining(&self, at: Condition, function: FunctionId, values: &[Scalar]) -> bool {
        let open = self.open_activations(function);
        let (Some(first), Some(last)) = (open.first(), open.last()) else { return true };
        let counts = |(old, new): (&Scalar, &Scalar)| old != new && old.is_constant() && new.is_constant();
        let (depth, budget) = match at == last.at {
            true => (CERTAIN_DEPTH, self.work_budget()),
            false if last.values.iter().zip(values).any(counts) => (UNCERTAIN_DEPTH, self.work_budget() / 8),
            false => return false,
        };
        open.len() < depth && self.machine.work() - first.started < budget
    }

    /// Analyses all the calls of a recursion as one `mu`.
    pub fn solve_recursion(
        &mut self,
        path: &mut Path,
        function: FunctionId,
        mut variables: Vec<Scalar>,
    ) -> Option<Vec<Scalar>> {
        let (site, parameters, target) = (self.machine.site, variables.len(), &self.machine.program.target);
        variables.extend(
            self.machine.program[function]
                .signature
                .results
                .iter()
                .map(|&ty| self.machine.domain.vacant(target.width(ty))),
        );
        let live: Vec<usize> = (0..variables.len()).collect();
        let (checkpoint, mut shared, mut sizes) = (self.checkpoint(), BTreeMap::new(), Vec::new());
        self.machine.open_cases += 1;
        let returned = loop {
            let mut entry = State { path: path.clone(), variables: variables.clone() };
            for &(summary, size) in &sizes {
                self.machine.domain.allocate_summary(&mut entry.path.memory, summary, size);
            }
            let mut escaped = Vec::new();
            let (returned, _) = self.fixpoint((site, Cycle::Recursion(function)), &entry, &live, &mut |this, open| {
                this.machine.site = site;
                this.recursions.push(Recursion {
                    function,
                    entry: entry.path.clone(),
                    head: open.memory.clone(),
                    variables: open.variables.clone(),

                    escaped: Vec::new(),
                    calls: Vec::new(),
                });
                this.machine.objects.shared.push(shared.clone());
                let returned = this.run_activation(entry.path.with(&open.memory), parameters);
                this.machine.objects.shared.pop();
                let recursion = this.recursions.pop().expect("it was pushed for this round");
                escaped.extend(recursion.escaped);
                (this.machine.join(recursion.calls, |_| true), returned)
            });
            if escaped.is_empty() || self.machine.meter.cut.is_some() {
                break returned;
            }
            self.roll_back(&checkpoint);
            // An inner loop would bring back its own summary of what is now shared, and that would escape again.
            self.loops.forget();
            self.machine.contexts.enter(Step::Shared(site));
            for (region, size) in escaped {
                let (info, origin) =
                    (*self.machine.domain.info(region), self.machine.object(region).expect("it was allocated"));
                shared.entry(info.origin).or_insert_with(|| {
                    sizes.push((self.machine.region(origin, RegionInfo { is_summary: true, ..info }), size));
                    sizes[sizes.len() - 1].0
                });
            }
            self.machine.contexts.leave();
        };
        self.machine.open_cases -= 1;
        let returned = returned?;
        *path = returned.path;
        for &summary in shared.values().filter(|&&summary| self.machine.domain.info(summary).storage == Storage::Stack)
        {
            path.memory.discard(summary);
        }
        Some(returned.variables)
    }

    /// Runs the function of the innermost recursion once, and notes its return as a back edge.
    fn run_activation(&mut self, mut path: Path, parameters: usize) -> Option<State> {
        let index = self.recursions.len() - 1;
        let (function, mut variables) = (self.recursions[index].function, self.recursions[index].variables.clone());
        variables.truncate(parameters);
        let results = self.inline(&mut path, function, &variables)?;

        // A pointer to a shared local that outlives this call may be to one of this call's own.
        let held =
            self.machine.domain.held_since(path.at, &path.memory, &self.recursions[index].entry.memory, &results);
        for summary in self.machine.objects.shared[index].clone().into_values().filter(|summary| held.contains(summary))
        {
            if self.machine.domain.info(summary).storage == Storage::Stack {
                self.machine.domain.release(&mut path.memory, summary);
            }
        }
        variables.extend(&results);
        self.note_back_edge(&mut path, index, variables)?;
        Some(State { path, variables: results })
    }

    /// Splits the path in two, of which one goes back to the head.
    fn note_back_edge(&mut self, path: &mut Path, index: usize, variables: Vec<Scalar>) -> Option<()> {
        let head = self.recursions[index].head.clone();
        let mut roots = self.machine.domain.stray_targets();
        roots.extend(&variables);
        for region in self.machine.domain.escaped(path.at, &path.memory, &head, roots) {
            let (_, size) = self.machine.domain.extent(path.at, &path.memory, region)?;
            let size = self.machine.domain.below.stand_in(path.at, size);
            self.recursions[index].escaped.push((region, size));
        }
        let (goes_back, mut back) =
            (self.machine.domain.unknown(1).bits, path.with(&path.memory.without_newer_than(&head)));
        if self.machine.assume(&mut back, goes_back, true).is_some() {
            self.recursions[index].calls.push(State { path: back, variables });
        }
        self.machine.assume(path, goes_back, false)
    }

    pub fn recurse(&mut self, path: &mut Path, index: usize, mut values: Vec<Scalar>) -> Option<Vec<Scalar>> {
        let recursion = &self.recursions[index];
        let count = self.machine.program[recursion.function].signature.results.len();
        let (parameters, results) = recursion.variables.split_at(recursion.variables.len() - count);
        let (entry, head, results) = (recursion.entry.clone(), recursion.head.clone(), results.to_vec());
        if parameters.len() != values.len() {
            self.machine.incomplete(path.at, "this recursive call of a variadic function");
            return Some(Vec::new());
        }
        values.extend(&results);
        self.note_back_edge(path, index, values)?;
        // No return has been seen yet. If there is one, another round follows.
        if results.iter().any(|result| result.is_vacant()) {
            return None;
        }
        self.machine.domain.assume_instance(entry.at, &mut path.memory, &head, &entry.memory);
        Some(results.into_iter().map(|result| self.machine.domain.instance_of(entry.at, result)).collect())
    }
}
