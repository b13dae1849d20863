//! The call cache, for calls that are too costly to inline again. The callee is analysed once on an *abstract state* of
//! what the call can reach, and that analysis serves every later call whose state the first one includes.
//!
//! Invariant: an entry holds abstract values and no terms, and is made apart from any path, so it is true wherever it is
//! used, whatever has been rolled back since. Locals and blocks go by *formal* names in it, so calls from different
//! contexts can share one. What the callee's checks showed is borrowed into the ledger at each use.
//!
//! An entry that reaches what handlers share holds for one pass over them, and each use replays what it showed them.
//!
//! For example, an entry made for `put(buffer, 3)` is widened when `put(buffer, 7)` is met, and then serves every call
//! with an index from 3 to 7. This is the memoisation of Frama-C's Eva, which it calls `memexec`.

use std::cell::{RefCell, RefMut};
use std::rc::Rc;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use crate::budget::Stage;
use crate::domains::{Domain, ValueId};
use crate::engine::Engine;
use crate::interference::Exchanges;
use crate::ir::{FunctionId, Site, Symbol};
use crate::laf::{Signedness, Term};
use crate::ledger::{Excerpt, Ledger};
use crate::machine::{Handled, Machine, Object, Path, State, Step};
use crate::memory::{AbstractState, Actuals, Limits, Memory, RegionId, Scalar, Storage, Writes};
use crate::tuning::calls::{BY_OBJECTS, BY_VALUES, MOST_OVERHEAD};

/// The calls that an entry is meant for: those in this handler, with these values in their arguments, or parts of them.
type Key = (Option<usize>, Vec<(u8, [ValueId; 3])>);

struct Entry {
    input: AbstractState,
    /// The results and what changed, on a return and on a `longjmp`.
    returned: Option<AbstractState>,
    jumped: Option<AbstractState>,
    /// The fault that lies before each return, if there is one.
    behind: Option<Site>,
    excerpt: Rc<Excerpt>,
    exchanges: Rc<Exchanges>,
    limits: Limits,
    revisions: usize,
    /// The pass over the handlers for which it holds. `None` if it has nothing to do with them.
    epoch: Option<usize>,
}

impl Entry {
    /// `is_shared` if the call at hand reaches what a handler touches.
    fn is_current<D: Domain>(&self, machine: &Machine<'_, D>, is_shared: bool) -> bool {
        self.revisions == revisions(machine) && self.epoch.map_or(!is_shared, |epoch| epoch == machine.domain.epoch())
    }
}

fn revisions<D: Domain>(machine: &Machine<'_, D>) -> usize {
    machine.revisions() + machine.interrupts.tables.len()
}

#[derive(Default)]
struct Known {
    entries: FxHashMap<Key, Rc<Entry>>,
    /// The most effort that inlining it has taken, and what abstracting its input last did.
    inlining: u64,
    overhead: u64,
    is_open: bool,
    /// It does what an abstract state cannot show.
    is_unfit: bool,
}

/// It is shared, since the analysis of one callee asks it about the next.
#[derive(Default)]
pub struct CallCache {
    functions: RefCell<FxHashMap<FunctionId, Known>>,

    /// Empty ones, as a new one is as large as the program.
    ledgers: RefCell<Vec<Ledger>>,
}

impl CallCache {
    fn of(&self, function: FunctionId) -> RefMut<'_, Known> {
        RefMut::map(self.functions.borrow_mut(), |functions| functions.entry(function).or_default())
    }

    /// Inlines a call, and notes what that costs.
    pub fn inline<D: Domain>(
        &self,
        engine: &mut Engine<'_, D>,
        path: &mut Path,
        function: FunctionId,
        values: Vec<Scalar>,
    ) -> Option<Vec<Scalar>> {
        let started = engine.machine.effort();
        let results = engine.activate(path, function, values);
        let cost = engine.machine.effort() - started;
        if cost >= engine.machine.options.schedule.cheap_call {
            let mut known = self.of(function);
            known.inlining = known.inlining.max(cost);
        }
        results
    }

    /// Does what inlining would, unless the call is better inlined.
    pub fn call<D: Domain>(
        &self,
        engine: &mut Engine<'_, D>,
        path: &mut Path,
        function: FunctionId,
        values: &[Scalar],
    ) -> Handled<Vec<Scalar>> {
        if engine.machine.meter.stage < Stage::CachedCalls || engine.machine.callers.is_empty() {
            return Handled::No;
        }
        match self.entry(engine, path, function, values) {
            Some((entry, actuals)) => Handled::Yes(apply_entry(engine, path, function, &entry, actuals)),
            None => Handled::No,
        }
    }

    fn is_worth_an_entry(&self, function: FunctionId, cheap: u64) -> bool {
        let known = self.of(function);
        known.inlining >= known.overhead.clamp(cheap, MOST_OVERHEAD * cheap) && !known.is_open && !known.is_unfit
    }

    /// The entry for a call, and the objects behind its formal names.
    fn entry<D: Domain>(
        &self,
        engine: &mut Engine<'_, D>,
        path: &Path,
        function: FunctionId,
        values: &[Scalar],
    ) -> Option<(Rc<Entry>, Actuals)> {
        let started = engine.machine.effort();
        if !self.is_worth_an_entry(function, engine.machine.options.schedule.cheap_call) {
            return None;
        }
        let regions = footprint(&mut engine.machine, path, function, values);
        let values: Vec<Scalar> = values.iter().map(|&value| engine.machine.whole_bytes(path.at, value)).collect();
        let machine = &engine.machine;
        let keeps_its_name = |&it: &RegionId| machine.is_shared_with_hardware(it) || machine.domain.is_foreign(it);
        let kept: Vec<_> = regions.iter().copied().filter(keeps_its_name).collect();
        let is_shared = kept.iter().any(|&region| machine.domain.is_touched(region));
        let (mut input, actuals) =
            engine.machine.domain.abstract_state(path.at, &path.memory, &values, &regions, &kept);
        self.of(function).overhead = engine.machine.effort() - started;

        let keys = input.keys(engine.machine.domain.masks()).map(|key| (engine.machine.interrupts.running, key));
        let count = self.of(function).entries.keys().filter(|key| key.0 == keys[0].0).count();
        let found = keys.clone().map(|key| self.of(function).entries.get(&key).cloned());
        let mut covers = |entry: &Rc<Entry>| engine.machine.domain.covers(path.at, &entry.input, &input);
        let covering = found.iter().position(|entry| entry.as_ref().is_some_and(&mut covers));
        let widens_early = engine.machine.meter.stage >= Stage::EarlyWidening;
        let has_room = [count < BY_VALUES && !widens_early, count < BY_OBJECTS && !widens_early, true];
        let chosen = covering.or_else(|| (0..keys.len()).find(|&index| found[index].is_some() || has_room[index]))?;
        match &found[chosen] {
            Some(entry) if covering.is_none() => {
                input = engine.machine.domain.grown(path.at, [&entry.input, &input], &entry.limits, widens_early);
            }
            Some(entry) if entry.is_current(&engine.machine, is_shared) => return Some((entry.clone(), actuals)),
            // What it has grown to would be needed again.
            Some(stale) => input = stale.input.clone(),
            None => {}
        }
        let entry = self.make_entry(engine, function, input);
        self.of(function).is_unfit = entry.is_none();
        let entry = Rc::new(entry?);
        self.of(function).entries.insert(keys[chosen].clone(), entry.clone());
        Some((entry, actuals))
    }

    /// Analyses a function on an abstract state, with nothing else of the translation in sight.
    fn make_entry<D: Domain>(
        &self,
        engine: &mut Engine<'_, D>,
        function: FunctionId,
        input: AbstractState,
    ) -> Option<Entry> {
        let spare = self.ledgers.borrow_mut().pop().unwrap_or_else(|| Ledger::new(engine.machine.program));
        let ledger = std::mem::replace(&mut engine.machine.ledger, spare);
        self.of(function).is_open = true;
        let entry = engine.apart(|engine| self.analyse(engine, function, input));
        self.of(function).is_open = false;
        self.ledgers.borrow_mut().push(std::mem::replace(&mut engine.machine.ledger, ledger));
        entry
    }

    fn analyse<D: Domain>(
        &self,
        engine: &mut Engine<'_, D>,
        function: FunctionId,
        input: AbstractState,
    ) -> Option<Entry> {
        let (before, logged) = (lasting_effects(&engine.machine), engine.machine.domain.logged());
        // Outside its input the callee reaches only what never changes.
        let mut start = Path::start(engine.machine.hardware.image.clone());
        engine.machine.domain.discard_touched(&mut start.memory);
        let mut values = engine.machine.domain.concretize_state(&mut start.memory, &input);
        let (program, first_term) = (engine.machine.program, engine.machine.domain.below.terms().count());
        let arguments = values.clone();
        for (value, &ty) in values.iter_mut().zip(&program[function].signature.parameters) {
            *value = engine.machine.resize(start.at, *value, program.target.width(ty), Signedness::Unsigned);
        }
        let mut end = start.clone();
        engine.machine.domain.enter_callee(&mut end.memory, input.region_ids());
        let returned = self.inline(engine, &mut end, function, values).map(|variables| State { path: end, variables });
        let behind = returned.as_ref().and_then(|returned| returned.path.behind);
        let (jumped, domain) = (engine.take_jumps(), &mut engine.machine.domain);
        let end = returned.as_ref().map(|end| (end.path.at, &end.path.memory));
        let exchanges = domain.exchanges_since(logged, end, |domain, it| input.has(it) && !domain.is_formal(it))?;
        let limits = domain.limits_of(&input, &start.memory, &arguments, first_term);
        let is_in_handler = engine.machine.interrupts.running.is_some();
        if is_in_handler && jumped.is_some() {
            return None;
        }
        let [returned, jumped] = [returned, jumped].map(|end| {
            end.map_or(Some(None), |end| changes_of(&mut engine.machine, &input, &start.memory, end).map(Some))
        });
        let excerpt = Rc::new(engine.machine.ledger.excerpt(engine.machine.callers.len() + 1));
        let machine = &engine.machine;
        let is_shared =
            is_in_handler || !exchanges.is_empty() || input.region_ids().any(|it| machine.domain.is_touched(it));
        let (revisions, epoch) = (revisions(machine), is_shared.then(|| machine.domain.epoch()));
        let (returned, jumped) = (returned?, jumped?);
        let entry = Entry { input, returned, jumped, behind, excerpt, exchanges, limits, revisions, epoch };
        (before == lasting_effects(machine)).then_some(entry)
    }
}

/// Counts what no abstract state shows, and what matters even on a path that never returns.
fn lasting_effects<D: Domain>(machine: &Machine<'_, D>) -> [usize; 6] {
    [
        machine.hardware.mapped_accesses,
        machine.interrupts.found.len(),
        machine.hardware.revisions,
        machine.hardware.formals_given,
        machine.interrupts.gatings,
        machine.library.shown.len(),
    ]
}

fn apply_entry<D: Domain>(
    engine: &mut Engine<'_, D>,
    path: &mut Path,
    function: FunctionId,
    entry: &Entry,
    actuals: Actuals,
) -> Option<Vec<Scalar>> {
    let program = engine.machine.program;
    engine
        .machine
        .ledger
        .borrow(&entry.excerpt, || engine.machine.callers.iter().copied().chain([engine.machine.site]).collect());
    engine.machine.domain.replay(path.at, &mut path.memory, &entry.exchanges, |region| actuals.contains_key(&region));
    if let Some(jumped) = &entry.jumped {
        let (jumps, mut aside) = (engine.machine.domain.unknown(1).bits, path.clone());
        if engine.machine.assume(&mut aside, jumps, true).is_some() {
            let variables = take_effect(&mut engine.machine, &mut aside, (function, 1), jumped, actuals.clone());
            engine.jump_with(&mut aside, &variables);
        }
        engine.machine.assume(path, jumps, false)?;
    }
    let returned = entry.returned.as_ref()?;
    path.behind = entry.behind.or(path.behind);
    let results = take_effect(&mut engine.machine, path, (function, 0), returned, actuals);
    let fit = |(result, &ty)| engine.machine.resize(path.at, result, program.target.width(ty), Signedness::Unsigned);
    Some(results.into_iter().zip(&program[function].signature.results).map(fit).collect())
}

/// Makes the changes of one way out of a call. What the callee allocated gets names of this context.
fn take_effect<D: Domain>(
    machine: &mut Machine<'_, D>,
    path: &mut Path,
    way: (FunctionId, u32),
    output: &AbstractState,
    mut actuals: Actuals,
) -> Vec<Scalar> {
    let mut made = Vec::new();
    machine.contexts.enter(Step::Call(machine.site, way.0));
    for formal in output.made() {
        machine.contexts.enter(Step::Made(formal, way.1));
        let region = machine.region(machine.object(formal).expect("it was allocated"), *machine.domain.info(formal));
        machine.contexts.leave();
        actuals.entry(formal).or_default().push(machine.shared_summary(region).unwrap_or(region));
        made.push((formal, region));
    }
    machine.contexts.leave();
    let results = machine.domain.take_effect(path.at, &mut path.memory, output, &actuals, &made);
    for (_, region) in made {
        machine.note_allocation(region, Term::TRUE);
        if let Some(summary) = machine.shared_summary(region) {
            machine.domain.absorb(path.at, &mut path.memory, region, summary);
        }
    }
    results
}

/// The writable objects that a call can reach, the nearest to its arguments first.
fn footprint<D: Domain>(
    machine: &mut Machine<'_, D>,
    path: &Path,
    function: FunctionId,
    values: &[Scalar],
) -> Vec<RegionId> {
    let mut roots = values.to_vec();
    roots.extend(machine.domain.stray_targets());
    let mut regions: IndexSet<RegionId, FxBuildHasher> =
        roots.iter().flat_map(|root| machine.domain.targets(path.at, root.base)).collect();
    regions.extend(library_regions(machine).into_iter().chain(machine.domain.masks()));
    // `exit` runs the destructors, and unknown code the callbacks that it has kept.
    let others = machine.program.destructors.iter().chain(&machine.retained.callbacks).copied();
    let mut symbols: Vec<Symbol> =
        others.chain(machine.library.functions()).chain([function]).map(Symbol::Function).collect();
    let (mut seen, mut visited) = (FxHashSet::default(), 0);
    loop {
        machine.steps += 1;
        if let Some(symbol) = symbols.pop() {
            if let Symbol::Global(global) = symbol {
                regions.extend(machine.known_region(Object::Global(global)));
            }
            let is_fixed = !matches!(symbol, Symbol::Global(global) if !machine.program[global].read_only);
            if is_fixed && seen.insert(symbol) {
                symbols.extend(machine.references.named_by(machine.program, symbol).iter());
            }
            continue;
        }
        let Some(&region) = regions.get_index(visited) else { break };
        visited += 1;
        match machine.object(region) {
            Some(Object::Function(function)) => symbols.push(Symbol::Function(function)),
            Some(Object::Global(global)) if machine.program[global].read_only => symbols.push(Symbol::Global(global)),
            _ => {
                regions.extend(machine.domain.pointed_to_by(path.at, &path.memory, region));
                regions.extend(machine.domain.left_in(region));
            }
        }
    }
    let is_writable = |&region: &RegionId| {
        !matches!(machine.domain.info(region).storage, Storage::ReadOnly | Storage::Code)
            && path.memory.version(region).is_some()
    };
    regions.into_iter().filter(is_writable).collect()
}

/// The objects that the models of the library use without being given them.
fn library_regions<D: Domain>(machine: &Machine<'_, D>) -> Vec<RegionId> {
    machine.objects.of_library.iter().copied().chain(machine.library.variables()).collect()
}

fn changes_of<D: Domain>(
    machine: &mut Machine<'_, D>,
    input: &AbstractState,
    start: &Memory,
    end: State,
) -> Option<AbstractState> {
    let values: Vec<Scalar> = end.variables.iter().map(|&value| machine.whole_bytes(end.path.at, value)).collect();
    machine.domain.abstract_changes(end.path.at, input, [start, &end.path.memory], &values)
}
