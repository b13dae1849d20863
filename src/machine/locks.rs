//! Locks, and the orders in which they are taken.
//!
//! Each lock has a counter in the memory of a path, so what is held follows branches and loops. A take that may wait
//! for ever adds an edge from each lock that may be held. A cycle of edges by more than one thread is a deadlock.

use std::collections::{BTreeMap, BTreeSet};

use super::Machine;
use super::paths::Path;
use super::races::Spot;
use crate::checks::{Kind, Kinds};
use crate::domains::Domain;
use crate::interference::{COUNTERS, Locks, Switch};
use crate::ir::FunctionId;
use crate::laf::Op;
use crate::memory::{RegionId, Scalar};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Lock {
    /// The object at an offset in a region. With no offset it may be any of several, and so protects nothing.
    At(RegionId, Option<u64>),
    /// The one that a function takes for a number, likewise.
    Numbered(FunctionId, Option<u64>),
    /// What the callbacks of timers hold, as they all run in one task.
    Service,
}

#[derive(Default)]
pub struct LockTable {
    counters: BTreeMap<Lock, usize>,
    /// By the counter that is held, the one that is taken, and the thread.
    pub(super) orders: BTreeMap<(usize, usize, Option<usize>), BTreeSet<Spot>>,
}

impl Lock {
    fn is_vague(self) -> bool {
        matches!(self, Lock::At(_, None) | Lock::Numbered(_, None))
    }

    /// Which function releases what another has taken is not known.
    fn may_be(self, other: Lock) -> bool {
        let may_equal = |first: Option<u64>, second: Option<u64>| first.zip(second).is_none_or(|it| it.0 == it.1);
        match (self, other) {
            (Lock::At(region, offset), Lock::At(second, at)) => region == second && may_equal(offset, at),
            (Lock::Numbered(_, number), Lock::Numbered(_, second)) => may_equal(number, second),
            _ => self == other,
        }
    }
}

impl LockTable {
    fn aliases(&self, lock: Lock) -> Vec<usize> {
        self.counters.iter().filter(|it| lock.may_be(*it.0)).map(|it| *it.1).collect()
    }

    /// A thread other than `thread` that leads on the way from holding `from` to taking `to`.
    fn way_back(&self, from: usize, to: usize, thread: Option<usize>) -> Option<(Option<usize>, &Spot)> {
        let (mut pending, mut seen) = (vec![(from, None)], BTreeSet::new());
        while let Some((lock, other)) = pending.pop() {
            if lock == to && other.is_some() {
                return other;
            } else if seen.insert((lock, other.is_some())) {
                for (&(_, taken, by), spots) in self.orders.iter().filter(|it| it.0.0 == lock) {
                    pending.push((taken, other.or(spots.first().filter(|_| by != thread).map(|spot| (by, spot)))));
                }
            }
        }
        None
    }
}

impl<D: Domain> Machine<'_, D> {
    /// The lock that a pointer into a region stands for.
    pub fn lock_at(&mut self, path: &Path, region: RegionId, pointer: Scalar) -> Lock {
        let is_many = self.domain.info(region).is_summary || self.interrupts.repeated.contains(&region);
        Lock::At(region, self.only_value(path.at, pointer.bits).filter(|_| !is_many && !region.is_absolute()))
    }

    /// Adds 1 or -1 to a counter, which does not go below zero.
    pub fn count(&mut self, path: &mut Path, counter: usize, step: i128) {
        let old = self.domain.switch(path.at, &path.memory, Switch::Held(counter)).bits;
        let (is_free, below) = (self.is_free(path, counter), &mut self.domain.below);
        let new = below.op_constant(path.at, Op::Add, old, step);
        let new = if step < 0 { below.select(path.at, is_free, old, new) } else { new };
        let new = self.domain.number(new);
        self.set_switches(path, &[(Switch::Held(counter), new)]);
    }

    fn counter_of(&mut self, path: &Path, lock: Lock) -> Option<usize> {
        let known = self.tasks.locks.counters.get(&lock).copied();
        let Some(counter) = known.or_else(|| self.domain.new_lock(lock.is_vague())) else {
            self.incomplete(path.at, "a program with so many locks");
            return None;
        };
        self.interrupts.revisions += usize::from(self.tasks.locks.counters.insert(lock, counter).is_none());
        Some(counter)
    }

    /// Checks a wait for a lock that has no end.
    pub fn check_order(&mut self, path: &Path, lock: Lock, is_recursive: bool) {
        let Some(taken) = self.counter_of(path, lock) else { return };
        let (may_hold, aliases) = (self.domain.stance(path.at, &path.memory).may_hold, self.tasks.locks.aliases(lock));
        self.pass(Kinds::of(&[Kind::Deadlock]));
        let is_same = |counter: &usize| matches!(lock, Lock::At(..)) && aliases.contains(counter) || *counter == taken;
        for held in (0..COUNTERS).filter(|counter| may_hold >> counter & 1 == 1) {
            if is_same(&held) && !is_recursive {
                let name = self.lock_name(taken);
                self.warn(path.at, Kind::Deadlock, |_: &mut Self, _, _| {
                    format!("{name} may be held already, and is not known to be recursive")
                });
            } else if (held != taken || lock.is_vague()) && path.behind.is_none() {
                for &taken in aliases.iter().filter(|&counter| is_same(counter)) {
                    let (key, spot) = ((held, taken, self.interrupts.running), self.spot());
                    self.tasks.locks.orders.entry(key).or_default().insert(spot);
                }
            }
        }
    }

    /// Whether the path surely holds this very lock.
    pub fn holds(&mut self, path: &Path, lock: Lock) -> bool {
        let counter = self.tasks.locks.counters.get(&lock).copied().filter(|_| !lock.is_vague());
        counter.is_some_and(|counter| self.domain.is_held(path.at, &path.memory, counter) == Some(true))
    }

    pub fn acquire(&mut self, path: &mut Path, lock: Lock) {
        self.counter_of(path, lock).into_iter().for_each(|counter| self.count(path, counter, 1));
    }

    /// Releases each lock that this one may be. With `must_hold` it checks that one is held.
    pub fn release(&mut self, path: &mut Path, lock: Lock, must_hold: bool) {
        let Some(own) = self.counter_of(path, lock) else { return };
        if must_hold {
            let (is_free, name) = (self.is_free(path, own), self.lock_name(own));
            let is_held = self.domain.below.not(path.at, is_free);
            self.observe(path.at, Kind::RtosMisuse, is_held, |_: &mut Self, _, certain| {
                format!("{name} is given by a task that {} hold it", if certain { "does not" } else { "may not" })
            });
        }
        for counter in self.tasks.locks.aliases(lock) {
            if counter == own || matches!(lock, Lock::Numbered(_, Some(_))) {
                self.count(path, counter, -1);
            } else {
                let old = self.domain.switch(path.at, &path.memory, Switch::Held(counter));
                let (is_this_one, zero) = (self.perhaps(), self.domain.constant(8, 0));
                let new = self.domain.select(path.at, is_this_one, zero, old);
                self.set_switches(path, &[(Switch::Held(counter), new)]);
            }
        }
    }

    fn lock_name(&self, counter: usize) -> String {
        match self.tasks.locks.counters.iter().find(|it| *it.1 == counter).map(|it| *it.0) {
            Some(Lock::At(region, Some(0))) => self.object_name(region),
            Some(Lock::At(region, Some(offset))) => {
                format!("the lock at offset {offset} in {}", self.object_name(region))
            }
            Some(Lock::At(region, None)) if !region.is_absolute() => format!("a lock in {}", self.object_name(region)),
            Some(Lock::Numbered(function, _)) => format!("the lock of `{}`", self.program[function].name),
            Some(Lock::Service) => "the timer task".to_owned(),
            _ => "a lock".to_owned(),
        }
    }

    pub(super) fn lock_names(&self, locks: Locks) -> Vec<String> {
        (0..COUNTERS).filter(|counter| locks >> counter & 1 == 1).map(|counter| self.lock_name(counter)).collect()
    }

    /// For the end of the last pass.
    pub fn report_deadlocks(&mut self) {
        let (table, mut found) = (&self.tasks.locks, Vec::new());
        for (&(held, taken, thread), spots) in &table.orders {
            let Some((other, spot)) = table.way_back(taken, held, thread) else { continue };
            let message = format!(
                "{} waits for {} while it may hold {}, and {} takes them the other way round at {}",
                self.thread_name(thread),
                self.lock_name(taken),
                self.lock_name(held),
                self.thread_name(other),
                crate::prepass::location(self.program, spot.site)
            );
            found.extend(spots.iter().map(|spot| (spot.clone(), message.clone())));
        }
        found.into_iter().for_each(|(spot, message)| self.report_at(spot, Kind::Deadlock, message));
    }
}
