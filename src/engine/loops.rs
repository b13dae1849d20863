//! Loops. One is unrolled if constants decide its exit test and the budget allows; otherwise it becomes a `mu`.
//!
//! The round of a `mu` that turns out stable is its final one: its checks count and its exits go on, and every other round
//! is rolled back. A loop's tuple and invariant are remembered by context, so that an inner loop that is reached again
//! mostly needs one round.

use rustc_hash::FxHashMap;

use super::Engine;
use super::frame::{Edges, Frame, Test};
use super::unrolling::Unrolling;
use crate::domains::{Domain, Stability};
use crate::ir::{BlockId, FunctionId, LoopId, Site};
use crate::machine::{Context, Maker, Path, State, Step};
use crate::memory::{LoopTuple, OpenRound, RegionId, Scalar, Storage};
use crate::prepass::location;

/// What a `mu` stands for. One instruction can have several, whose tuples have other variables.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Cycle {
    Loop,
    Repeat,
    Recursion(FunctionId),
    LongJumps,
}

type RoundOf<'a, T, Found> = dyn FnMut(&mut T, &mut OpenRound) -> (Option<State>, Found) + 'a;

pub struct Loops<D: Domain> {
    /// With the generation in which each invariant was found.
    remembered: FxHashMap<(Context, Site, Cycle), (LoopTuple<D>, u32)>,
    /// Goes up when an outer loop narrows, as inner invariants then rest on values that are too wide.
    generation: u32,

    /// Whether some loop was only too long to unroll.
    pub has_long_ones: bool,
}

impl<D: Domain> Default for Loops<D> {
    fn default() -> Self {
        Loops { remembered: FxHashMap::default(), generation: 0, has_long_ones: false }
    }
}

impl<D: Domain> Loops<D> {
    pub fn forget(&mut self) {
        self.remembered.clear();
    }
}

impl<'p, D: Domain> Engine<'p, D> {
    /// Takes the states that wait within the loop, and puts those that leave it in their place.
    pub(super) fn run_loop(&mut self, frame: &mut Frame<'p>, id: LoopId, edges: &mut Edges) {
        let (head, end) = (frame.body[id].head, frame.body[id].end);
        let site = Site { function: frame.function, block: head, instruction: 0 };
        let outer_tests = std::mem::take(&mut frame.tests);
        self.machine.nesting.heads.push(site);
        if edges.range(BlockId(head.0 + 1)..end).next().is_some() {
            self.machine.contexts.enter(Step::SideEntry(site));
            self.run_blocks(frame, Some(id), edges);
            self.machine.contexts.leave();
        }
        let entry = self.gather(frame, head, edges);
        let mut walks = self.walks(frame, id, site, entry);
        while let Some(entry) = self.next_walk(&mut walks) {
            // It may have been run in this context up to the fault.
            let is_behind = entry.path.behind.is_some();
            if is_behind {
                self.machine.contexts.enter(Step::Behind);
            }
            let key = (self.machine.contexts.current(), site, Cycle::Loop);
            let unrolled =
                (!self.loops.remembered.contains_key(&key)).then(|| self.unroll(frame, id, site, &entry)).flatten();
            let exits = unrolled.unwrap_or_else(|| {
                let live: Vec<usize> = frame.body[head].live_in.iter_ones().collect();
                let (exits, summaries) = self.fixpoint((site, Cycle::Loop), &entry, &live, &mut |this, open| {
                    let path = Path { at: open.at, ..entry.path.with(&open.memory) };
                    let outcome = this.run_round(frame, id, State { path, variables: open.variables.clone() });
                    open.tested = frame.tests.iter().flat_map(|test| test.sides).collect();
                    outcome
                });
                frame.locals.extend(summaries);
                exits
            });
            if is_behind {
                self.machine.contexts.leave();
            }
            for (target, states) in exits {
                edges.entry(target).or_default().extend(states);
            }
        }
        self.machine.nesting.heads.pop();
        frame.tests = outer_tests;
    }

    /// Returns the state that comes back to the head, and those that leave. One that comes back only behind a fault counts
    /// as leaving for the head, and so enters the loop anew.
    fn run_round(&mut self, frame: &mut Frame<'p>, id: LoopId, state: State) -> (Option<State>, Edges) {
        let (head, mut edges) = (frame.body[id].head, Edges::new());
        let behind = state.path.behind;
        frame.tests.clear();
        self.run_from(frame, Some(id), (head, 0), state, &mut edges);
        self.run_blocks(frame, Some(id), &mut edges);
        let mut again = self.gather(frame, head, &mut edges);
        edges.extend(again.take_if(|again| again.path.has_failed_since(behind)).map(|again| (head, vec![again])));
        (again, edges)
    }

    /// Runs the loop round by round to its end, or else leaves no trace.
    fn unroll(&mut self, frame: &mut Frame<'p>, id: LoopId, site: Site, entry: &State) -> Option<Edges> {
        let (policy, unrolls_all) = (self.policy, self.policy.unrolls_every_loop());
        if frame.body[id].exit_tests.is_empty() && !unrolls_all && !self.is_under_variadic_call() {
            return None;
        }
        let (checkpoint, locals) = (self.checkpoint(), frame.locals.len());
        let outer = self.machine.nesting.unrolling_from;
        self.machine.nesting.unrolling_from = outer.or(Some(entry.path.at));
        let mut unrolling = Unrolling::new(
            self.machine.work(),
            self.machine.domain.below.arena.operations,
            self.unrolling_budget(frame.function, id),
        );
        let (mut state, mut exits, mut uncounted) = (entry.clone(), Edges::new(), 0);
        let finished = loop {
            let (before, at) = (state.variables.clone(), state.path.at);
            // Round 0 shares its context with the `mu` that may replace it, which then finds its inner loops known.
            self.machine.contexts.enter(Step::Round(site, unrolling.rounds));
            let (again, left) = self.run_round(frame, id, state);
            self.machine.contexts.leave();
            for (target, states) in left {
                exits.entry(target).or_default().extend(states);
            }
            let Some(again) = again else { break true };
            let tests: Vec<Test> = std::mem::take(&mut frame.tests);
            let is_format =
                self.reads_a_format(frame.body[id].head..frame.body[id].end, &unrolling, &tests, again.path.at == at);
            let is_counted = self.keep_unrolling(&mut unrolling, tests, &before, &again.variables) || is_format;
            uncounted += u32::from(!is_counted);
            if policy.drops_round(&mut self.machine, uncounted) || (!is_counted && !unrolls_all) {
                if !unrolls_all && unrolling.rounds == 1 {
                    self.begin_tuple(site, entry, again, frame.body[site.block].live_in.iter_ones());
                }
                break unrolls_all;
            }
            state = again;
        };
        self.machine.nesting.unrolling_from = outer;
        if !finished {
            self.note_abandoned(frame.function, id, &unrolling);
            self.roll_back(&checkpoint);
            frame.locals.truncate(locals);
        }
        finished.then_some(exits)
    }

    /// Lets the first round of an abandoned unrolling serve as that of the `mu`, which would only run it again.
    fn begin_tuple(&mut self, site: Site, entry: &State, again: State, live: impl Iterator<Item = usize>) {
        let (key, mut tuple) = ((self.machine.contexts.current(), site, Cycle::Loop), LoopTuple::default());
        self.machine.contexts.enter(Step::Round(site, 0));
        tuple.name = Some(self.machine.contexts.current().0);
        self.machine.contexts.leave();
        let open = self.machine.domain.enter_round(&mut tuple, entry.path.at, &entry.variables, &entry.path.memory);
        self.machine.domain.leave_round(
            &mut tuple,
            open,
            Some((again.path.at, &again.variables, again.path.memory)),
            live,
        );
        self.loops.remembered.insert(key, (tuple, self.loops.generation));
    }

    /// Runs rounds until one is stable. `round` returns the state that comes back, and what else it found; the stable
    /// round's is returned, with the summaries of stack objects that the loop made.
    pub(super) fn fixpoint<T>(
        &mut self,
        (site, cycle): (Site, Cycle),
        entry: &State,
        live: &[usize],
        round: &mut RoundOf<'_, Self, T>,
    ) -> (T, Vec<RegionId>) {
        let key = (self.machine.contexts.current(), site, cycle);
        let (mut tuple, generation) = self.loops.remembered.remove(&key).unwrap_or_default();
        if generation != self.loops.generation {
            tuple.forget_invariant();
        }
        let checkpoint = self.checkpoint();
        self.machine.nesting.open_mus += 1;
        self.machine.contexts.enter(Step::Round(site, 0));
        tuple.name = Some(self.machine.contexts.current().0);
        let mut rounds = 0;
        let found = loop {
            self.machine.mark(site, Maker::Cycle);
            let mut open =
                self.machine.domain.enter_round(&mut tuple, entry.path.at, &entry.variables, &entry.path.memory);
            if cycle == Cycle::Loop {
                self.machine.domain.relate(&mut tuple, &mut open, &entry.variables, &entry.path.memory);
            }
            let revisions = self.machine.revisions();
            let (again, found) = round(self, &mut open);
            if self.machine.meter.cut.is_some() || self.machine.domain.is_pass_void() {
                break found;
            }
            let again = again.as_ref().map(|state| (state.path.at, &state.variables[..], state.path.memory.clone()));
            rounds += 1;
            match self.machine.domain.leave_round(&mut tuple, open, again, live.iter().copied()) {
                Stability::Stable if revisions == self.machine.revisions() => break found,
                Stability::Narrowed if self.machine.nesting.open_mus <= 2 => self.loops.generation += 1,
                _ => {}
            }
            self.roll_back(&checkpoint);
        };
        self.machine.contexts.leave();
        self.machine.nesting.open_mus -= 1;
        log::debug!(
            "{}: stable after {rounds} rounds, at work {}",
            location(self.machine.program, site),
            self.machine.work()
        );
        let summaries =
            tuple.summaries().filter(|&region| self.machine.domain.info(region).storage == Storage::Stack).collect();
        if self.machine.nesting.open_mus > 0 || self.machine.nesting.unrolling_from.is_some() {
            self.loops.remembered.insert(key, (tuple, self.loops.generation));
        } else {
            self.loops.forget();
        }
        (found, summaries)
    }

    /// Runs `body` any number of times, none included.
    pub fn repeat(&mut self, path: &mut Path, body: &mut dyn FnMut(&mut Self, &mut Path) -> Option<()>) {
        let (site, entry) = (self.machine.site, State { path: path.clone(), variables: Vec::<Scalar>::new() });
        self.machine.open_cases += 1;
        (*path, _) = self.fixpoint((site, Cycle::Repeat), &entry, &[], &mut |this, open| {
            // Paths that are joined later must be disjoint, and the body may set some aside.
            let once_more = this.machine.domain.unknown(1).bits;
            let [mut inside, mut after] = [(); 2].map(|()| entry.path.with(&open.memory));
            this.machine.behind = entry.path.behind;
            this.machine.move_to(site);
            this.machine.assume(&mut after, once_more, false);
            let again = this.machine.assume(&mut inside, once_more, true).and_then(|()| body(this, &mut inside));
            let again = again.filter(|()| !inside.has_failed_since(entry.path.behind));
            (again.map(|()| State { path: inside, variables: Vec::new() }), after)
        });
        self.machine.open_cases -= 1;
        self.machine.move_to(site);
        self.machine.behind = path.behind;
    }
}
