//! Data races, from a log of the accesses to what threads share.
//!
//! An update is *lost* if a store's value comes from a load of the same bytes, and another thread can write them in
//! between. A value is *torn* if it is wider than what the processor moves at once, and another thread can write it
//! while it is read, or read it while it is written. A flag or an index with one writer is neither.
//!
//! ```text
//! void handler(void) { fill++; }
//! fill--;                            the handler can run between the load and the store, and writes `fill`
//! ```
//!
//! Who writes what is known only at the end of a pass, so each such access is kept as a *suspect*, with its rivals.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use super::Machine;
use super::objects::Object;
use super::paths::Path;
use super::request::Request;
use crate::checks::{Kind, Kinds};
use crate::domains::Domain;
use crate::interference::{Rival, Stance};
use crate::ir::{InstructionKind, Site};
use crate::ledger::{Certainty, Finding};
use crate::memory::{RegionId, Span};
use crate::prepass::{Flows, is_indexed, location};
use crate::report::{SharedAccess, SharedVariable};

/// An instruction, and the calls that led to it.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Spot {
    pub site: Site,
    pub callers: Vec<Site>,
}

type Bytes = (u64, u64);

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Access {
    thread: Option<usize>,
    writes: bool,
    bytes: Bytes,
    stance: Stance,
    /// The tasks that are live, and the handlers that touch the region and can start.
    live: Vec<usize>,
    open_to: Vec<usize>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Hazard {
    LostUpdate,
    TornRead,
    TornWrite,
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Suspect {
    site: Site,
    hazard: Hazard,
    thread: Option<usize>,
    region: RegionId,
    bytes: Bytes,
}

/// The latest run of a load.
struct Loaded {
    bytes: Bytes,
    moment: u64,
    /// That of the switches. While it stays the same, so do the rivals.
    version: Option<u64>,
}

#[derive(Default)]
pub struct Races {
    accesses: BTreeMap<RegionId, BTreeMap<Access, Site>>,
    suspects: BTreeMap<Suspect, (Vec<Site>, BTreeSet<Rival>)>,
    /// By the load, the call of its function, and the region.
    loads: BTreeMap<(Site, Option<Site>, RegionId), Loaded>,
    /// A count of the changes of stance in the order of translation, with the last at which each rival could run.
    moment: u64,
    last_chance: BTreeMap<Rival, u64>,
    last_wait: u64,
    flows: Flows,
}

fn overlap(first: Bytes, second: Bytes) -> bool {
    first.0 < second.1 && second.0 < first.1
}

impl<D: Domain> Machine<'_, D> {
    fn seeks_races(&self) -> bool {
        self.has_handlers_to_run() && self.is_reported()
    }

    /// Each pass makes the log anew.
    pub fn forget_accesses(&mut self) {
        self.tasks.races = Races { flows: std::mem::take(&mut self.tasks.races.flows), ..Races::default() };
        self.tasks.locks.orders.clear();
    }

    pub(super) fn spot(&self) -> Spot {
        Spot { site: self.site, callers: self.callers.clone() }
    }

    /// After a change of stance, or in a wait.
    pub(super) fn note_moment(&mut self, path: &Path, waits: bool) {
        if self.seeks_races() && !self.tasks.races.loads.is_empty() {
            let rivals = self.domain.rivals(path.at, &path.memory, None, waits);
            let Races { moment, last_chance, last_wait, .. } = &mut self.tasks.races;
            *moment += 1;
            last_chance.extend(rivals.into_iter().map(|rival| (rival, *moment)));
            *last_wait = if waits { *moment } else { *last_wait };
        }
    }

    /// `granule` is the most bytes that the access moves at once.
    pub(super) fn log_access(&mut self, path: &Path, span: Span, request: Request, granule: u64) {
        if !self.seeks_races() || path.behind.is_some() || !self.domain.is_touched(span.region) {
            return;
        }
        let Range { start, end } = self.domain.reach(path.at, span, request.is_whole.then_some(request.length));
        let (region, bytes, thread) = (span.region, (start, end), self.interrupts.running);
        let rivals = self.domain.rivals(path.at, &path.memory, Some(region), false);
        let (stance, live) = (self.domain.stance(path.at, &path.memory), self.domain.live_tasks(path.at, &path.memory));
        let open_to = rivals.iter().filter_map(|it| it.thread).filter(|it| !self.tasks.all.contains_key(it)).collect();
        let access = Access { thread, writes: request.writes, bytes, stance, live, open_to };
        self.tasks.races.accesses.entry(region).or_default().entry(access).or_insert(self.site);

        let (program, site) = (self.program, self.site);
        let block = program[site.function].body.as_ref().map(|body| &body[site.block]);
        let instruction = block.and_then(|block| block.instructions.get(site.instruction as usize));
        let Some(InstructionKind::Load { access, address, .. } | InstructionKind::Store { access, address, .. }) =
            instruction.map(|it| &it.kind)
        else {
            return;
        };
        // The elements of a ring are guarded by its indices, which this does not follow.
        let is_wide = span.offset.is_constant()
            && end - start > granule
            && !access.is_atomic
            && !is_indexed(program, site, *address);
        let version = self.domain.masks().and_then(|masks| path.memory.version(masks));
        if request.writes {
            let rivals_since = if access.is_atomic { Vec::new() } else { self.rivals_since_load(path, region, bytes) };
            self.suspect(Hazard::LostUpdate, region, bytes, rivals_since);
            self.suspect(Hazard::TornWrite, region, bytes, if is_wide { rivals } else { Vec::new() });
            return;
        }
        let Races { loads, moment, last_chance, flows, .. } = &mut self.tasks.races;
        *moment += 1;
        last_chance.extend(rivals.iter().map(|&rival| (rival, *moment)));
        loads.insert((site, self.callers.last().copied(), region), Loaded { bytes, moment: *moment, version });
        if is_wide && !flows.is_read_until_stable(program, site) {
            self.suspect(Hazard::TornRead, region, bytes, rivals);
        }
    }

    /// Those that may have run since the current store's value was loaded from the same bytes.
    fn rivals_since_load(&mut self, path: &Path, region: RegionId, bytes: Bytes) -> Vec<Rival> {
        let version = self.domain.masks().and_then(|masks| path.memory.version(masks));
        let mut rivals = Vec::new();
        for (load, call) in self.tasks.races.flows.loads_behind_store(self.program, self.site, &self.callers) {
            let races = &self.tasks.races;
            let Some(loaded) = races.loads.get(&(load, call, region)).filter(|it| overlap(it.bytes, bytes)) else {
                continue;
            };
            if loaded.version != version {
                rivals.extend(races.last_chance.iter().filter(|it| *it.1 >= loaded.moment).map(|it| *it.0));
            }
            let has_waited = races.last_wait > loaded.moment;
            rivals.extend(self.domain.rivals(path.at, &path.memory, Some(region), has_waited));
        }
        rivals
    }

    fn suspect(&mut self, hazard: Hazard, region: RegionId, bytes: Bytes, rivals: Vec<Rival>) {
        if !rivals.is_empty() {
            let suspect = Suspect { site: self.site, hazard, thread: self.interrupts.running, region, bytes };
            let known = self.tasks.races.suspects.entry(suspect);
            known.or_insert_with(|| (self.callers.clone(), BTreeSet::new())).1.extend(rivals);
        }
    }

    fn is_never_enabled(&self, thread: Option<usize>) -> bool {
        thread.is_some_and(|thread| self.interrupts.never_enabled.contains(&thread))
    }

    /// Whether another thread's access can come in the middle of a suspect.
    fn is_conflict(&self, suspect: &Suspect, rivals: &BTreeSet<Rival>, other: &Access) -> bool {
        let is_task = |thread: Option<usize>| thread.filter(|thread| self.tasks.all.contains_key(thread));
        let is_concurrent = match other.thread.filter(|_| is_task(other.thread).is_none()) {
            // What a handler writes on its way to an endless loop comes in the middle of nothing.
            Some(handler) => !other.writes || self.domain.leaves_something(handler, suspect.region),
            None => is_task(suspect.thread).is_none_or(|task| other.live.contains(&task)),
        };
        other.writes == (suspect.hazard != Hazard::TornWrite)
            && overlap(other.bytes, suspect.bytes)
            && is_concurrent
            && !self.is_never_enabled(other.thread)
            && rivals.iter().any(|rival| rival.thread == other.thread && rival.gets_through(other.stance))
    }

    /// For the end of the last pass.
    pub fn report_races(&mut self) {
        let (races, mut found) = (&self.tasks.races, Vec::new());
        for (suspect, (callers, rivals)) in races.suspects.iter().filter(|it| !self.is_never_enabled(it.0.thread)) {
            let mut accesses = races.accesses.get(&suspect.region).into_iter().flatten();
            let Some((other, &site)) = accesses.find(|it| self.is_conflict(suspect, rivals, it.0)) else { continue };
            let (own, rival) = (self.thread_name(suspect.thread), self.thread_name(other.thread));
            let (name, place) = (self.accessed_name(suspect), location(self.program, site));
            let message = match suspect.hazard {
                Hazard::LostUpdate => format!(
                    "an update of {name} can be lost: {rival} can write it at {place}, between the read and the write by {own}"
                ),
                Hazard::TornRead => {
                    format!(
                        "{name} can be torn: {own} reads it in parts, and {rival} can write it in between at {place}"
                    )
                }
                Hazard::TornWrite => {
                    format!(
                        "{name} can be torn: {own} writes it in parts, and {rival} can read it in between at {place}"
                    )
                }
            };
            found.push((Spot { site: suspect.site, callers: callers.clone() }, message));
        }
        found.into_iter().for_each(|(spot, message)| self.report_at(spot, Kind::DataRace, message));
    }

    fn accessed_name(&self, suspect: &Suspect) -> String {
        let name = self.object_name(suspect.region);
        if suspect.bytes == (0, self.domain.info(suspect.region).capacity) { name } else { format!("a part of {name}") }
    }

    /// Adds a warning that has no goal, since no one path shows it.
    pub fn report_at(&mut self, Spot { site, callers }: Spot, kind: Kind, message: String) {
        let certainty = Certainty::Possible;
        if self.is_enabled(kind) && self.ledger.is_news(site, kind, certainty) {
            self.ledger.pass(site, Kinds::of(&[kind]));
            self.ledger.find(
                site,
                kind,
                Finding { certainty, is_unconditional: false, fatal: false, message, callers },
            );
        }
    }

    /// The variables that one thread writes and another accesses, by name.
    pub fn shared_variables(&self) -> Vec<SharedVariable> {
        let mut all = Vec::new();
        for (&region, accesses) in &self.tasks.races.accesses {
            let is_variable = match self.object(region) {
                Some(Object::Global(global)) => self.program[global].placement.is_none(),
                object => matches!(object, Some(Object::Allocation(..))),
            };
            // What the main program does before any other thread can start is not shared.
            let is_set_up = |it: &Access| {
                it.thread.is_none() && it.live.is_empty() && self.domain.has_tasks() && it.open_to.is_empty()
            };
            let mut groups = BTreeMap::<_, Vec<&Access>>::new();
            for access in accesses.keys().filter(|it| !is_set_up(it) && !self.is_never_enabled(it.thread)) {
                groups.entry((access.thread, access.writes)).or_default().push(access);
            }
            let threads: BTreeSet<_> = groups.keys().map(|key| key.0).collect();
            if is_variable && threads.len() > 1 && groups.keys().any(|key| key.1) {
                let mut accesses: Vec<_> = groups.values().map(|group| self.shared_access(group, &threads)).collect();
                accesses.dedup();
                all.push(SharedVariable { name: self.object_name(region).replace('`', ""), accesses });
            }
        }
        all.sort();
        all
    }

    /// `group` has the reads or the writes of one thread, and `threads` all that access the variable.
    fn shared_access(&self, group: &[&Access], threads: &BTreeSet<Option<usize>>) -> SharedAccess {
        let Access { thread, writes, .. } = *group[0];
        let mut protection = self.lock_names(group.iter().fold(!0, |held, access| held & access.stance.held));
        let is_handler = |thread: &Option<usize>| thread.is_some_and(|it| !self.tasks.all.contains_key(&it));
        let has_handlers = threads.iter().any(|other| *other != thread && is_handler(other));
        if !is_handler(&thread) && self.domain.has_tasks() && group.iter().all(|it| it.stance.is_alone) {
            protection.push("no other task can run".to_owned());
        }
        if has_handlers && group.iter().all(|access| access.open_to.is_empty()) {
            protection.push("no handler that uses it can start".to_owned());
        }
        protection.iter_mut().for_each(|name| *name = name.replace('`', ""));
        SharedAccess {
            by: self.thread_name(thread).replace('`', ""),
            access: if writes { "write" } else { "read" },
            protection,
        }
    }
}
