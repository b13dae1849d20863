//! The terms and the abstract values that all domains share.

use std::ops::Index;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::memo::Memo;
use crate::laf::{Constant, Op, Sort, Term, Terms, Word};
use crate::tuning::values::MEMO_MISS;
use crate::values::{self, Value};

/// How much precision is given up for time. Every level is sound.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Coarsening {
    #[default]
    None,
    /// Searches are short, and a loop widens early.
    Moderate,
    /// Nothing is searched for, and a loop widens at once and never narrows.
    Maximal,
}

/// An interned abstract value. Rounds of a loop and calls of a function meet the same few again and again, so most
/// transfer functions cost one look-up.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ValueId(u32);

impl ValueId {
    pub const EMPTY: ValueId = ValueId(0);
    pub const FALSE: ValueId = ValueId(1);
    pub const TRUE: ValueId = ValueId(2);
    pub const ANY_BOOL: ValueId = ValueId(3);

    pub fn from_bool(value: bool) -> ValueId {
        if value { ValueId::TRUE } else { ValueId::FALSE }
    }

    pub fn as_bool(self) -> Option<bool> {
        (self == ValueId::TRUE || self == ValueId::FALSE).then_some(self == ValueId::TRUE)
    }
}

pub struct Arena {
    pub terms: Terms,
    pub coarsening: Coarsening,
    /// How often values have been combined: a measure of time.
    pub operations: u64,
    /// The upper bounds at which the inputs of cached calls have stopped. `None` until calls are cached.
    pub landmarks: Option<FxHashSet<u128>>,
    values: IndexSet<Value, FxBuildHasher>,
    /// For each value, its only member.
    singletons: Vec<Option<Term>>,
    constants: Memo<Term, ValueId>,
    tops: Memo<Sort, ValueId>,
    joins: Memo<(ValueId, ValueId), ValueId>,
    meets: Memo<(ValueId, ValueId), ValueId>,
    forwards: Memo<(Op, ValueId, ValueId), ValueId>,
    backwards: Memo<(Op, ValueId, ValueId, ValueId), (ValueId, ValueId)>,
}

impl Default for Arena {
    fn default() -> Arena {
        let mut arena = Arena {
            terms: Terms::default(),
            coarsening: Coarsening::None,
            operations: 0,
            landmarks: None,
            values: IndexSet::default(),
            singletons: Vec::new(),
            constants: Memo::default(),
            tops: Memo::default(),
            joins: Memo::default(),
            meets: Memo::default(),
            forwards: Memo::default(),
            backwards: Memo::default(),
        };
        let [no, yes] = [false, true].map(|value| Value::word(Word::from_bool(value)));
        for value in [Value::Empty, no, yes, Value::top(Sort::BOOL)] {
            arena.intern(value);
        }
        arena
    }
}

impl Index<ValueId> for Arena {
    type Output = Value;

    fn index(&self, id: ValueId) -> &Value {
        &self.values[id.0 as usize]
    }
}

impl Arena {
    pub fn intern(&mut self, value: Value) -> ValueId {
        let (index, new) = self.values.insert_full(value);
        if new {
            let singleton = self.values[index].as_constant().map(|constant| self.terms.constant(constant));
            self.singletons.push(singleton);
        }
        ValueId(index as u32)
    }

    pub fn singleton(&self, of: ValueId) -> Option<Term> {
        self.singletons[of.0 as usize]
    }

    pub fn top(&mut self, sort: Sort) -> ValueId {
        self.tops.get(sort).unwrap_or_else(|| {
            let top = self.intern(Value::top(sort));
            self.tops.remember(sort, top)
        })
    }

    /// The value of a constant term.
    #[inline]
    pub fn of_constant(&mut self, term: Term) -> ValueId {
        self.operations += 1;
        self.constants.get(term).unwrap_or_else(|| self.compute_constant(term))
    }

    #[cold]
    fn compute_constant(&mut self, term: Term) -> ValueId {
        let constant: Constant = self.terms.as_constant(term).expect("the term is a constant");
        let value = self.intern(Value::constant(&constant));
        self.constants.remember(term, value)
    }

    #[inline]
    pub fn join(&mut self, left: ValueId, right: ValueId) -> ValueId {
        self.operations += 1;
        if left == right || right == ValueId::EMPTY {
            return left;
        }
        self.joins.get((left, right)).unwrap_or_else(|| self.compute_join(left, right))
    }

    #[cold]
    fn compute_join(&mut self, left: ValueId, right: ValueId) -> ValueId {
        self.operations += MEMO_MISS;
        let joined = self.intern(self[left].join(&self[right]));
        self.joins.remember((left, right), joined)
    }

    /// Returns `left` itself when `right` adds nothing.
    #[inline]
    pub fn meet(&mut self, left: ValueId, right: ValueId) -> ValueId {
        self.operations += 1;
        if left == right {
            return left;
        }
        self.meets.get((left, right)).unwrap_or_else(|| self.compute_meet(left, right))
    }

    #[cold]
    fn compute_meet(&mut self, left: ValueId, right: ValueId) -> ValueId {
        self.operations += MEMO_MISS;
        let met = if self[right].includes(&self[left]) { left } else { self.intern(self[left].meet(&self[right])) };
        self.meets.remember((left, right), met)
    }

    pub fn includes(&self, outer: ValueId, inner: ValueId) -> bool {
        outer == inner || self[outer].includes(&self[inner])
    }

    pub fn forward(&mut self, op: Op, left: ValueId, right: ValueId) -> ValueId {
        self.operations += 1;
        self.forwards.get((op, left, right)).unwrap_or_else(|| {
            self.operations += MEMO_MISS;
            let result = self.intern(values::forward(op, &self[left], &self[right]));
            self.forwards.remember((op, left, right), result)
        })
    }

    pub fn backward(&mut self, op: Op, result: ValueId, left: ValueId, right: ValueId) -> (ValueId, ValueId) {
        self.operations += 1;
        self.backwards.get((op, result, left, right)).unwrap_or_else(|| {
            self.operations += 2 * MEMO_MISS;
            let refined = values::backward(op, &self[result], &self[left], &self[right]);
            let refined = (self.intern(refined.0), self.intern(refined.1));
            self.backwards.remember((op, result, left, right), refined)
        })
    }
}
