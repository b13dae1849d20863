//! Cursors that are shared with handlers. For each handler, a partition covers the cursor at three moments: when the handler
//! starts, when it starts a run that writes the cursor, and when it returns from such a run.
//!
//! Invariant: a thread takes in the fields of a cursor together, and before it writes one. So at that instant its terms are
//! the true cursor. Later the cursor is either still that, or is what the last handler to write it returned with. The
//! first such handler started from those terms, so if none writes from there, nothing has changed.
//!
//! ```text
//! void handler(void) { if (left) put(*next++), left--; }     it writes only from left > 0
//!
//! while (left);                  takes in what it returns with, and learns left = 0
//! next = text;                   so nothing is taken in here, and the handler cannot use `next` yet
//! left = 5;
//! ```
//!
//! An access that may be interrupted halfway breaks the invariant, and so does a cached call. The cursor is then dropped,
//! which costs another pass.
//!
//! Source: the relational interferences of Miné, "Relational thread-modular static value analysis by abstract
//! interpretation", for a few fields at a time.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use super::domain::InterferenceDomain;
use super::sharing::{Logged, Moment, Related, Role};
use crate::domains::Domain;
use crate::laf::{Condition, Sort};
use crate::memory::{Cursor, Memory, Partition, Reading, RegionId, Storage};

impl<D: Domain> InterferenceDomain<D> {
    /// The cursors that could be shared from the next pass on.
    fn shareable(&self) -> Vec<Cursor> {
        let Some(sharing) = self.sharing.as_ref().filter(|sharing| !sharing.cursors.is_closed) else { return vec![] };
        let is_fit = |cursor: &Cursor| {
            let mut fields = cursor.fields();
            fields.all(|it| self.info(it.region).storage == Storage::Static && u64::from(it.size) <= sharing.word)
                && !sharing.cursors.dropped.contains(&cursor.position)
                && self.is_touched(cursor.position.region)
        };
        self.cursors.all().filter(is_fit).collect()
    }

    /// Whether the pass under way has rested on a cursor that has been dropped, or lacks one that has been found.
    pub fn have_cursors_changed(&self) -> bool {
        self.sharing.as_ref().is_some_and(|it| it.cursors.has_lost || it.cursors.shared != self.shareable())
    }

    /// To be called before each pass.
    pub(super) fn share_cursors(&mut self) {
        // A handler that touches one field touches all, which may bring it to another cursor.
        let (count, mut touched) = (self.sharing.as_ref().map_or(0, |sharing| sharing.handlers.len()), None);
        let total = |this: &Self| (0..count).map(|handler| this.touched(handler).count()).sum::<usize>();
        while touched.replace(total(self)) != Some(total(self)) {
            for (cursor, handler) in self.shareable().into_iter().flat_map(|it| (0..count).map(move |one| (it, one))) {
                if cursor.fields().any(|field| self.shared().handlers[handler].touched.contains(&field.region)) {
                    cursor.fields().for_each(|field| self.touch(handler, field.region));
                }
            }
        }
        let all = self.shareable();
        if let Some(sharing) = &mut self.sharing {
            sharing.cursors.known.retain(|key, _| all.contains(&key.0));
            (sharing.cursors.shared, sharing.cursors.has_lost) = (all, false);
        }
    }

    /// From now on no cursor is shared.
    pub fn drop_cursors(&mut self) {
        if let Some(sharing) = &mut self.sharing {
            sharing.cursors.has_lost |= !std::mem::take(&mut sharing.cursors.shared).is_empty();
            sharing.cursors.is_closed = true;
        }
    }

    fn drop_cursor(&mut self, cursor: Cursor) {
        let cursors = &mut self.shared().cursors;
        cursors.shared.retain(|&other| other != cursor);
        cursors.dropped.insert(cursor.position);
        cursors.has_lost = true;
    }

    pub(super) fn cursors_over(&mut self, region: RegionId, range: &Range<u64>) -> Vec<Cursor> {
        let shared = self.shared().cursors.shared.iter().copied();
        shared.filter(|cursor| cursor.fields().any(|field| field.overlaps(region, range))).collect()
    }

    /// The shared cursors that a thread has in its memory. The main program has all.
    pub(super) fn cursors_of(&mut self, thread: Option<usize>) -> Vec<Cursor> {
        let sharing = self.shared();
        let is_touched =
            |it: &Cursor| thread.is_none_or(|own| sharing.handlers[own].touched.contains(&it.position.region));
        sharing.cursors.shared.iter().copied().filter(is_touched).collect()
    }

    fn relate(&mut self, at: Condition, (cursor, reading): (Cursor, Option<Reading>), uses: Vec<(usize, Moment)>) {
        if !uses.is_empty() {
            let partition = Partition::of(self, at, (cursor, reading), &|domain, region| {
                !matches!(domain.info(region).storage, Storage::Stack | Storage::Heap)
            });
            self.shared().log.push(Logged::Related(Related { cursor, uses, partition }));
        }
    }

    /// Says that some handlers may start with a cursor as it is.
    pub(super) fn show_cursor(&mut self, at: Condition, memory: &Memory, cursor: Cursor, handlers: &[usize]) {
        let threads = &self.shared().handlers;
        let sharers = handlers.iter().filter(|&&handler| threads[handler].touched.contains(&cursor.position.region));
        let uses = sharers.map(|&handler| (handler, Moment::Start)).collect();
        let reading = cursor.read(self, at, memory);
        self.relate(at, (cursor, reading), uses);
    }

    /// To be called after a write. `is_atomic` if the cursors were taken in just before, and it is done at once.
    pub(super) fn show_cursors_written(
        &mut self,
        at: Condition,
        memory: &Memory,
        written: Vec<Cursor>,
        is_atomic: bool,
    ) {
        for cursor in written {
            let handlers = self.runnable(at, memory, |thread| thread.touched.contains(&cursor.position.region));
            if !is_atomic && !handlers.is_empty() {
                self.drop_cursor(cursor);
                continue;
            }
            self.show_cursor(at, memory, cursor, &handlers);
            if let Some(running) = self.shared().running {
                self.shared().cursors.written.insert((cursor, running));
                let at_start = self.shared().cursors.at_start.get(&cursor).copied();
                self.relate(at, (cursor, at_start), vec![(running, Moment::StartOfWriter)]);
            }
        }
    }

    /// Runs `take_in`, which takes in bytes one cell at a time, and then ties the fields of these cursors together again.
    pub(super) fn with_cursors(
        &mut self,
        at: Condition,
        memory: &mut Memory,
        (cursors, is_atomic): (Vec<Cursor>, bool),
        take_in: impl FnOnce(&mut Self, &mut Memory),
    ) {
        let olds: Vec<_> = cursors.iter().map(|cursor| cursor.read(self, at, memory)).collect();
        take_in(self, memory);
        for (cursor, old) in cursors.into_iter().zip(olds) {
            let mut writers = self.runnable(at, memory, |thread| thread.touched.contains(&cursor.position.region));
            writers.retain(|&handler| !self.partition(cursor, handler, Moment::StartOfWriter).is_empty());
            match old.filter(|_| !writers.is_empty()) {
                Some(old) if is_atomic => self.take_in_cursor(at, memory, (cursor, old), &writers),
                Some(_) => self.drop_cursor(cursor),
                None => old.into_iter().for_each(|old| self.put_cursor(at, memory, cursor, old)),
            }
        }
    }

    fn partition(&mut self, cursor: Cursor, handler: usize, moment: Moment) -> Partition {
        self.shared().cursors.known.get(&(cursor, handler, moment)).cloned().unwrap_or_default()
    }

    fn take_in_cursor(
        &mut self,
        at: Condition,
        memory: &mut Memory,
        (cursor, old): (Cursor, Reading),
        writers: &[usize],
    ) {
        let (mut may_change, mut returned) = (false, Partition::default());
        for &writer in writers {
            may_change |= self.partition(cursor, writer, Moment::StartOfWriter).may_include(self, at, old);
            let partition = self.partition(cursor, writer, Moment::Return);
            returned.join(&mut self.below.arena, &partition);
        }
        let mut new = old;
        if may_change && !returned.is_empty() {
            for (&writer, field) in writers.iter().flat_map(|writer| cursor.fields().map(move |field| (writer, field)))
            {
                self.take_in(at, memory, (writer, Role::Leaves), (field.region, field.range()), None);
            }
            let Some(loose) = cursor.read(self, at, memory) else { return };
            let has_run = self.below.unknown(Sort::BOOL);
            let [Some(first), Some(second)] = [false, true].map(|value| self.below.assume(at, has_run, value)) else {
                return;
            };
            let Some(left) = returned.instance(self, second, cursor, loose) else { return };
            let pairs = [0, 1, 2].map(|field| [old.scalars()[field], left.scalars()[field]]);
            let joined = self.nondet([first, second], &pairs).1;
            new = Reading::from_scalars([joined[0], joined[1], joined[2]]);
        }
        self.put_cursor(at, memory, cursor, new);
    }

    fn put_cursor(&mut self, at: Condition, memory: &mut Memory, cursor: Cursor, new: Reading) {
        if cursor.read(self, at, memory) == Some(new) {
            return;
        }
        cursor.write(self, at, memory, new);
        for field in cursor.fields() {
            let version = self.new_version();
            memory.region_mut(field.region).into_iter().for_each(|region| region.version = version);
        }
    }

    pub(super) fn start_with_cursors(&mut self, at: Condition, memory: &mut Memory, handler: usize) {
        let mut at_start = BTreeMap::new();
        for cursor in self.cursors_of(Some(handler)) {
            let Some(loose) = cursor.read(self, at, memory) else { continue };
            let tied =
                self.partition(cursor, handler, Moment::Start).instance(self, at, cursor, loose).unwrap_or(loose);
            self.put_cursor(at, memory, cursor, tied);
            at_start.insert(cursor, tied);
        }
        self.shared().cursors.at_start = at_start;
    }

    /// Any handler may be the next to start.
    pub(super) fn return_with_cursors(&mut self, at: Condition, memory: &mut Memory, handler: usize) {
        let mut written = self.cursors_of(Some(handler));
        written.retain(|&cursor| self.shared().cursors.written.contains(&(cursor, handler)));
        for cursor in written {
            let threads = self.shared().handlers.iter().enumerate();
            let next = threads.filter(|(_, thread)| thread.touched.contains(&cursor.position.region));
            let uses = next.map(|(other, _)| (other, Moment::Start)).chain([(handler, Moment::Return)]).collect();
            let reading = cursor.read(self, at, memory);
            self.relate(at, (cursor, reading), uses);
        }
    }

    /// Adds what has been logged to what is known, and returns the moments at which that has grown.
    pub(super) fn settle_cursors(&mut self) -> BTreeSet<Moment> {
        let mut found = BTreeMap::<_, Partition>::new();
        let Self { memory, sharing: Some(sharing) } = self else { return BTreeSet::new() };
        for logged in &sharing.log {
            let Logged::Related(Related { cursor, uses, partition }) = logged else { continue };
            for &(handler, moment) in uses {
                found.entry((*cursor, handler, moment)).or_default().join(&mut memory.below.arena, partition);
            }
        }
        let grown =
            found.into_iter().filter(|(key, new)| sharing.cursors.known.entry(*key).or_default().widen(memory, new));
        grown.map(|(key, _)| key.2).collect()
    }
}
