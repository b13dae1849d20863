//! The terms and the abstract values that all domains share.

use std::hash::Hash;
use std::ops::Index;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::laf::{Constant, Op, Sort, Term, Terms, Word};
use crate::values::{self, Value};

/// A memo table is emptied at this size.
const MEMO_CAPACITY: usize = 1 << 18;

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
    values: IndexSet<Value, FxBuildHasher>,
    /// For each value, its only member.
    singletons: Vec<Option<Term>>,
    constants: FxHashMap<Term, ValueId>,
    tops: FxHashMap<Sort, ValueId>,
    joins: FxHashMap<(ValueId, ValueId), ValueId>,
    meets: FxHashMap<(ValueId, ValueId), ValueId>,
    forwards: FxHashMap<(Op, ValueId, ValueId), ValueId>,
    backwards: FxHashMap<(Op, ValueId, ValueId, ValueId), (ValueId, ValueId)>,
}

impl Default for Arena {
    fn default() -> Arena {
        let mut arena = Arena {
            terms: Terms::default(),
            values: IndexSet::default(),
            singletons: Vec::new(),
            constants: FxHashMap::default(),
            tops: FxHashMap::default(),
            joins: FxHashMap::default(),
            meets: FxHashMap::default(),
            forwards: FxHashMap::default(),
            backwards: FxHashMap::default(),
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

fn remember<K: Hash + Eq, V: Copy>(memo: &mut FxHashMap<K, V>, key: K, result: V) -> V {
    if memo.len() >= MEMO_CAPACITY {
        memo.clear();
    }
    memo.insert(key, result);
    result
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
        if let Some(&top) = self.tops.get(&sort) {
            return top;
        }
        let top = self.intern(Value::top(sort));
        remember(&mut self.tops, sort, top)
    }

    /// The value of a constant term.
    pub fn of_constant(&mut self, term: Term) -> ValueId {
        if let Some(&value) = self.constants.get(&term) {
            return value;
        }
        let constant: Constant = self.terms.as_constant(term).expect("the term is a constant");
        let value = self.intern(Value::constant(&constant));
        remember(&mut self.constants, term, value)
    }

    pub fn join(&mut self, left: ValueId, right: ValueId) -> ValueId {
        if left == right || right == ValueId::EMPTY {
            return left;
        }
        if let Some(&known) = self.joins.get(&(left, right)) {
            return known;
        }
        let joined = self.intern(self[left].join(&self[right]));
        remember(&mut self.joins, (left, right), joined)
    }

    /// Returns `left` itself when `right` adds nothing.
    pub fn meet(&mut self, left: ValueId, right: ValueId) -> ValueId {
        if left == right {
            return left;
        }
        if let Some(&known) = self.meets.get(&(left, right)) {
            return known;
        }
        let met = if self[right].includes(&self[left]) { left } else { self.intern(self[left].meet(&self[right])) };
        remember(&mut self.meets, (left, right), met)
    }

    pub fn includes(&self, outer: ValueId, inner: ValueId) -> bool {
        outer == inner || self[outer].includes(&self[inner])
    }

    pub fn forward(&mut self, op: Op, left: ValueId, right: ValueId) -> ValueId {
        if let Some(&known) = self.forwards.get(&(op, left, right)) {
            return known;
        }
        let result = self.intern(values::forward(op, &self[left], &self[right]));
        remember(&mut self.forwards, (op, left, right), result)
    }

    pub fn backward(&mut self, op: Op, result: ValueId, left: ValueId, right: ValueId) -> (ValueId, ValueId) {
        if let Some(&known) = self.backwards.get(&(op, result, left, right)) {
            return known;
        }
        let refined = values::backward(op, &self[result], &self[left], &self[right]);
        let refined = (self.intern(refined.0), self.intern(refined.1));
        remember(&mut self.backwards, (op, result, left, right), refined)
    }
}
