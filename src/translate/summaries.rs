//! Calls that are too costly to inline again. The callee is analysed once on a *picture* of what the call can reach, and
//! that analysis serves every later call whose picture the first one includes.
//!
//! A picture holds abstract values and no terms, and the analysis runs apart from any path, so a summary is true
//! wherever it is used, whatever has been rolled back since. Locals and blocks go by *formal* names in it, so calls from
//! different contexts can share one. What the callee's checks showed is borrowed into the ledger at each use.

use std::rc::Rc;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::Translator;
use super::ledger::{Ledger, Shown};
use super::long_jumps::Jump;
use super::objects::Origin;
use super::state::{Path, State, Step};
use crate::budget::Stage;
use crate::domains::{Domain, ValueId};
use crate::ir::{FunctionId, Site, Symbol};
use crate::laf::{Signedness, Term};
use crate::memory::{AbstractState, Actuals, Memory, RegionId, Scalar, Storage, Writes};

/// A function has so many summaries for particular arguments, and so many in all for particular objects.
const BY_VALUES: usize = 4;
const BY_OBJECTS: usize = 64;

/// The calls that a summary is meant for: those with these values in their arguments, or parts of them.
type Key = Vec<(u8, [ValueId; 3])>;

struct Summary {
    input: AbstractState,
    /// The results and what changed, on a return and on a `longjmp`.
    returned: Option<AbstractState>,
    jumped: Option<AbstractState>,
    /// The fault that lies before each return, if there is one.
    behind: Option<Site>,
    shown: Rc<Shown>,
}

#[derive(Default)]
struct Known {
    summaries: FxHashMap<Key, Rc<Summary>>,
    /// The most effort that inlining it has taken, and what taking its picture last did.
    inlining: u64,
    overhead: u64,
    is_open: bool,
    /// It does what a picture cannot show.
    is_unfit: bool,
}

#[derive(Default)]
pub struct Summaries {
    functions: FxHashMap<FunctionId, Known>,
    /// The count of revisions for which they hold.
    revisions: usize,
    /// For each that is being made, one inside the other: how many calls were open.
    pub open: Vec<usize>,
    /// Empty ones, as a new one is as large as the program.
    ledgers: Vec<Ledger>,
}

impl Summaries {
    pub fn note_inlining(&mut self, function: FunctionId, effort: u64) {
        let known = self.of(function);
        known.inlining = known.inlining.max(effort);
    }

    pub fn depth(&self) -> usize {
        self.open.len()
    }

    fn of(&mut self, function: FunctionId) -> &mut Known {
        self.functions.entry(function).or_default()
    }
}

impl<D: Domain> Translator<'_, D> {
    /// The summary for a call and the objects behind its formal names, unless the call is to be inlined.
    fn summary(&mut self, path: &Path, function: FunctionId, values: &[Scalar]) -> Option<(Rc<Summary>, Actuals)> {
        let (started, cheap, known) = (self.effort(), self.options.pace.cheap_call, self.summaries.of(function));
        let is_cheap = known.inlining < known.overhead.clamp(cheap, 64 * cheap);
        if is_cheap || known.is_open || known.is_unfit || self.interrupts.running.is_some() {
            return None;
        }
        let revisions = self.revisions();
        if std::mem::replace(&mut self.summaries.revisions, revisions) != revisions {
            self.summaries.functions.values_mut().for_each(|known| known.summaries.clear());
        }
        let footprint = self.footprint(path, function, values);
        let values: Vec<Scalar> = values.iter().map(|&value| self.whole_bytes(path.at, value)).collect();
        let pictured = footprint.map(|regions| self.domain.abstract_state(path.at, &path.memory, &values, &regions));
        self.summaries.of(function).overhead = self.effort() - started;
        let (mut input, actuals) = pictured?;

        let keys = input.keys();
        let summaries = &self.summaries.of(function).summaries;
        let (count, found) = (summaries.len(), keys.clone().map(|key| summaries.get(&key).cloned()));
        for summary in found.iter().flatten() {
            if self.domain.covers(path.at, &summary.input, &input) {
                return Some((summary.clone(), actuals));
            }
        }
        let is_hurried = self.meter.stage >= Stage::Hurried;
        let has_room = [count < BY_VALUES && !is_hurried, count < BY_OBJECTS && !is_hurried, true];
        let chosen = (0..keys.len()).find(|&index| found[index].is_some() || has_room[index])?;
        if let Some(earlier) = &found[chosen] {
            input = self.domain.grown(path.at, &earlier.input, &input, is_hurried);
        }
        let summary = self.summarise_apart(function, input);
        self.summaries.of(function).is_unfit = summary.is_none();
        let summary = Rc::new(summary?);
        self.summaries.of(function).summaries.insert(keys[chosen].clone(), summary.clone());
        Some((summary, actuals))
    }

    /// Gives `None` if the call is to be inlined, and otherwise what inlining would.
    pub(super) fn call_summary(
        &mut self,
        path: &mut Path,
        function: FunctionId,
        values: &[Scalar],
    ) -> Option<Option<Vec<Scalar>>> {
        if self.meter.stage < Stage::Summarised || self.callers.is_empty() {
            return None;
        }
        let (summary, actuals) = self.summary(path, function, values)?;
        self.ledger.borrow(&summary.shown, || self.callers.iter().copied().chain([self.site]).collect());
        if let Some(jumped) = &summary.jumped {
            let (jumps, mut aside) = (self.domain.unknown(1).bits, path.clone());
            if self.assume(&mut aside, jumps, true).is_some() {
                self.jump_as_pictured(aside, function, jumped, actuals.clone());
            }
            if self.assume(path, jumps, false).is_none() {
                return Some(None);
            }
        }
        Some(summary.returned.as_ref().map(|returned| {
            path.behind = summary.behind.or(path.behind);
            let results = self.take_effect(path, (function, 0), returned, actuals);
            let widths = self.program[function].signature.results.iter().map(|&ty| self.program.target.width(ty));
            let fit = |(result, width)| self.resize(path.at, result, width, Signedness::Unsigned);
            results.into_iter().zip(widths.collect::<Vec<_>>()).map(fit).collect()
        }))
    }

    fn jump_as_pictured(&mut self, mut path: Path, function: FunctionId, jumped: &AbstractState, actuals: Actuals) {
        let variables = self.take_effect(&mut path, (function, 1), jumped, actuals);
        self.for_each_target(&mut path, variables[0].base, &mut |this, path, token| {
            let mark = Scalar { base: token.term(), ..variables[0] };
            this.jumps.push(Jump { path: path.clone(), variables: vec![mark, variables[1]] });
            None
        });
    }

    /// Makes the changes of one way out of a call. What the callee allocated gets names of this context.
    fn take_effect(
        &mut self,
        path: &mut Path,
        way: (FunctionId, u32),
        output: &AbstractState,
        mut actuals: Actuals,
    ) -> Vec<Scalar> {
        let mut made = Vec::new();
        self.contexts.enter(Step::Call(self.site, way.0));
        for formal in output.made() {
            self.contexts.enter(Step::Made(formal, way.1));
            let region = self.region(self.origin(formal).expect("it was allocated"), *self.domain.info(formal));
            self.contexts.leave();
            actuals.entry(formal).or_default().push(self.shared_summary(region).unwrap_or(region));
            made.push((formal, region));
        }
        self.contexts.leave();
        let results = self.domain.take_effect(path.at, &mut path.memory, output, &actuals, &made);
        for (_, region) in made {
            self.note_allocation(region, Term::TRUE);
            if let Some(summary) = self.shared_summary(region) {
                self.domain.absorb(path.at, &mut path.memory, region, summary);
            }
        }
        results
    }

    /// The writable objects that a call can reach, the nearest to its arguments first. `None` if a handler or a device
    /// has a part in one.
    fn footprint(&mut self, path: &Path, function: FunctionId, values: &[Scalar]) -> Option<Vec<RegionId>> {
        let mut roots = values.to_vec();
        roots.extend(self.domain.stray_targets());
        let mut regions: IndexSet<RegionId, FxBuildHasher> =
            roots.iter().flat_map(|root| self.domain.targets(path.at, root.base)).collect();
        regions.extend(self.library_regions().into_iter().chain(self.domain.masks()));
        // `exit` runs the destructors, and unknown code the callbacks that it has kept.
        let others = self.program.destructors.iter().chain(&self.retained.callbacks).copied();
        let mut symbols: Vec<Symbol> =
            others.chain(self.library.functions()).chain([function]).map(Symbol::Function).collect();
        let (mut seen, mut visited) = (FxHashSet::default(), 0);
        loop {
            self.steps += 1;
            if let Some(symbol) = symbols.pop() {
                if let Symbol::Global(global) = symbol {
                    regions.extend(self.known_region(Origin::Global(global)));
                }
                let is_fixed = !matches!(symbol, Symbol::Global(global) if !self.program[global].read_only);
                if is_fixed && seen.insert(symbol) {
                    symbols.extend(self.references.named_by(self.program, symbol).iter());
                }
                continue;
            }
            let Some(&region) = regions.get_index(visited) else { break };
            visited += 1;
            match self.origin(region) {
                Some(Origin::Function(function)) => symbols.push(Symbol::Function(function)),
                Some(Origin::Global(global)) if self.program[global].read_only => symbols.push(Symbol::Global(global)),
                _ => regions.extend(self.domain.pointed_to_by(path.at, &path.memory, region)),
            }
        }
        let is_writable = |&region: &RegionId| {
            !matches!(self.domain.info(region).storage, Storage::ReadOnly | Storage::Code)
                && path.memory.version(region).is_some()
        };
        let regions: Vec<RegionId> = regions.into_iter().filter(is_writable).collect();
        (!regions.iter().any(|&region| self.is_shared_with_hardware(region))).then_some(regions)
    }

    /// The objects that the models of the library use without being given them.
    fn library_regions(&self) -> Vec<RegionId> {
        self.objects.of_library.iter().copied().chain(self.library.variables()).collect()
    }

    /// Analyses a function on a picture, with nothing else of the translation in sight.
    fn summarise_apart(&mut self, function: FunctionId, input: AbstractState) -> Option<Summary> {
        let spare = self.summaries.ledgers.pop().unwrap_or_else(|| Ledger::new(self.program));
        let ledger = std::mem::replace(&mut self.ledger, spare);
        let open = (self.loops.set_aside(), std::mem::take(&mut self.recursions), std::mem::take(&mut self.jumps));
        let (exposed, checkpoint) = (self.domain.exposed_regions(), self.checkpoint());
        // No picture shows these, and they matter even on a path that never returns.
        let unpictured = |this: &Self| (this.hardware.revisions, this.interrupts.maskings);
        let before = unpictured(self);
        self.open_cases += 1;
        self.contexts.enter(Step::Apart);
        self.summaries.open.push(self.callers.len());
        self.summaries.of(function).is_open = true;

        // Outside the picture the callee reaches only what never changes.
        let mut start = Path::start(self.hardware.image.clone());
        let mut values = self.domain.concretize_state(&mut start.memory, &input);
        for (value, &ty) in values.iter_mut().zip(&self.program[function].signature.parameters) {
            *value = self.resize(start.at, *value, self.program.target.width(ty), Signedness::Unsigned);
        }
        let mut end = start.clone();
        let returned = self.activate(&mut end, function, values).map(|variables| State { path: end, variables });
        let behind = returned.as_ref().and_then(|returned| returned.path.behind);
        let jumps = std::mem::take(&mut self.jumps);
        let jumped = self.join(jumps, |_| true);
        let [returned, jumped] = [returned, jumped]
            .map(|end| end.map_or(Some(None), |end| self.output(&input, &start.memory, end).map(Some)));
        let shown = Rc::new(self.ledger.shown(self.callers.len() + 1));
        let is_fit = before == unpictured(self) && !self.library.has_shown_since(&checkpoint.library);

        self.summaries.of(function).is_open = false;
        self.summaries.open.pop();
        self.contexts.leave();
        self.open_cases -= 1;
        self.roll_back(&checkpoint);
        self.domain.expose_only(&exposed);
        (self.loops, self.recursions, self.jumps) = open;
        self.summaries.ledgers.push(std::mem::replace(&mut self.ledger, ledger));
        is_fit.then_some(Summary { input, returned: returned?, jumped: jumped?, behind, shown })
    }

    fn output(&mut self, input: &AbstractState, start: &Memory, end: State) -> Option<AbstractState> {
        let values: Vec<Scalar> = end.variables.iter().map(|&value| self.whole_bytes(end.path.at, value)).collect();
        self.domain.abstract_changes(end.path.at, input, [start, &end.path.memory], &values)
    }
}
