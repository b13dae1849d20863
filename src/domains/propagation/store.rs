//! The condition maps, stored by condition rather than by term.
//!
//! Invariant: a fact `(term, value)` of a condition says that, wherever the condition holds and the term is not ⊥, the
//! term is in the value. The store stands at one condition at a time, and `current` is the meet of the facts on the path
//! from the root to it. A query is then one look-up however often the term was tested, and a move costs the facts that it
//! leaves and enters.

use crate::domains::{Arena, ValueId};
use crate::laf::{Condition, Mark, Term};

#[derive(Clone, Copy)]
pub struct Fact {
    pub term: Term,
    pub value: ValueId,
    /// Whether it came from an assumption, so that evaluating the term again would not give it.
    pub learned: bool,
}

#[derive(Clone, Copy)]
pub struct Entry {
    pub current: Option<ValueId>,
    /// For a `nondet`, the value of each arm under that arm's condition. For an operation, those of its operands when
    /// it was last evaluated, and in `outcome` what `current` was then.
    pub arms: [ValueId; 2],
    pub outcome: Option<ValueId>,
    /// The epoch in which it was last evaluated, and how many definitions deep.
    pub refreshed: (u64, u8),
}

const UNSEEN: Entry = Entry { current: None, arms: [ValueId::EMPTY; 2], outcome: None, refreshed: (0, 0) };

struct Undo {
    term: Term,
    previous: Option<ValueId>,
    learned: bool,
}

pub struct Store {
    entries: Vec<Entry>,
    facts: Vec<Vec<Fact>>,
    /// The condition of each fact, oldest first.
    journal: Vec<Condition>,
    /// Each condition from the root, with the length of the trail before its facts.
    path: Vec<(Condition, usize)>,
    /// One step for each fact on the path, then those of the open hypotheses.
    trail: Vec<Undo>,
    hypotheses: usize,
    /// Changes whenever a value may have changed other than by evaluation.
    pub epoch: u64,
}

impl Default for Store {
    fn default() -> Store {
        Store {
            entries: Vec::new(),
            facts: vec![Vec::new()],
            journal: Vec::new(),
            path: vec![(Condition::TRUE, 0)],
            trail: Vec::new(),
            hypotheses: 0,
            epoch: 1,
        }
    }
}

impl Store {
    #[inline]
    pub fn entry(&mut self, term: Term) -> &mut Entry {
        let index = term.index().expect("a constant has no entry");
        if index >= self.entries.len() {
            self.grow(index);
        }
        &mut self.entries[index]
    }

    #[inline(never)]
    fn grow(&mut self, last: usize) {
        self.entries.resize(last + 1, UNSEEN);
    }

    pub fn facts(&self, of: Condition) -> &[Fact] {
        self.facts.get(of.index()).map_or(&[], Vec::as_slice)
    }

    /// The conditions from the current one up to the root.
    pub fn path(&self) -> impl Iterator<Item = Condition> + '_ {
        self.path.iter().rev().map(|&(condition, _)| condition)
    }

    fn here(&self) -> Condition {
        self.path[self.path.len() - 1].0
    }

    fn is_on_path(&self, arena: &Arena, condition: Condition) -> bool {
        self.path.get(arena.terms.conditions.depth(condition)).is_some_and(|&(found, _)| found == condition)
    }

    #[inline]
    pub fn move_to(&mut self, arena: &mut Arena, target: Condition) {
        debug_assert_eq!(self.hypotheses, 0);
        if self.here() != target {
            self.travel(arena, target);
        }
    }

    fn travel(&mut self, arena: &mut Arena, target: Condition) {
        let mut descent = smallvec::SmallVec::<[Condition; 8]>::new();
        let mut ancestor = target;
        while !self.is_on_path(arena, ancestor) {
            descent.push(ancestor);
            ancestor = arena.terms.conditions.parent(ancestor);
        }
        self.climb_to(arena, ancestor);
        arena.operations += descent.len() as u64;
        self.facts.resize_with(arena.terms.conditions.count(), Vec::new);
        for condition in descent.into_iter().rev() {
            self.path.push((condition, self.trail.len()));
            for index in 0..self.facts[condition.index()].len() {
                let fact = self.facts[condition.index()][index];
                // An ancestor may have learned more since this fact was recorded.
                let value = self.entry(fact.term).current.map_or(fact.value, |current| arena.meet(fact.value, current));
                self.apply(Fact { value, ..fact });
            }
        }
        self.epoch += 1;
    }

    fn climb_to(&mut self, arena: &Arena, ancestor: Condition) {
        let kept = arena.terms.conditions.depth(ancestor) + 1;
        if let Some(&(_, start)) = self.path.get(kept) {
            self.undo_to(start);
            self.path.truncate(kept);
        }
    }

    fn apply(&mut self, fact: Fact) {
        let previous = self.entry(fact.term).current.replace(fact.value);
        self.trail.push(Undo { term: fact.term, previous, learned: fact.learned });
    }

    fn undo_to(&mut self, length: usize) {
        while self.trail.len() > length {
            let Some(undo) = self.trail.pop() else { break };
            self.entry(undo.term).current = undo.previous;
        }
        self.epoch += 1;
    }

    /// Adds a fact to the current condition, or to the innermost hypothesis. It must imply the current value.
    pub fn record(&mut self, fact: Fact) {
        self.apply(fact);
        self.epoch += u64::from(fact.learned);
        if self.hypotheses == 0 {
            let here = self.here();
            self.facts[here.index()].push(fact);
            self.journal.push(here);
        }
    }

    /// What is recorded from now on holds only until `retract` is given the returned position.
    pub fn hypothesize(&mut self) -> usize {
        self.hypotheses += 1;
        self.trail.len()
    }

    pub fn retract(&mut self, position: usize) {
        self.hypotheses -= 1;
        self.undo_to(position);
    }

    /// The position after the facts of an ancestor of the current condition.
    pub fn position_after(&self, arena: &Arena, ancestor: Condition) -> usize {
        self.path.get(arena.terms.conditions.depth(ancestor) + 1).map_or(self.trail.len(), |&(_, start)| start)
    }

    /// The terms of which something was learned since `position`, ascending, with their current values.
    pub fn learned_since(&self, position: usize) -> Vec<(Term, ValueId)> {
        let current = |term: Term| Some((term, self.entries[term.index()?].current?));
        let learned = self.trail[position..].iter().filter(|undo| undo.learned);
        let mut learned: Vec<_> = learned.filter_map(|undo| current(undo.term)).collect();
        learned.sort_unstable_by_key(|&(term, _)| term);
        learned.dedup();
        learned
    }

    pub fn checkpoint(&self) -> usize {
        self.journal.len()
    }

    pub fn roll_back(&mut self, arena: &Arena, mark: Mark, checkpoint: usize) {
        let surviving = self.path().find(|condition| condition.index() < mark.conditions);
        self.climb_to(arena, surviving.unwrap_or(Condition::TRUE));
        for condition in self.journal.split_off(checkpoint).into_iter().rev() {
            if condition.index() < mark.conditions {
                if self.is_on_path(arena, condition) {
                    self.climb_to(arena, condition);
                    self.undo_to(self.trail.len() - 1);
                }
                self.facts[condition.index()].pop();
            }
        }
        self.facts.truncate(mark.conditions);
        self.entries.truncate(mark.terms);
    }
}
