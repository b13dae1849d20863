//! The arena of terms: the paper's "constraints", in which `assume` has moved into conditions.
//!
//! Invariants:
//! - A definition refers only to older terms, and equal operations share one term.
//! - A term is ⊥ where a division that it rests on has a zero divisor, or where the condition of a join or loop that it
//!   rests on is false. A term is only ever used under a condition that rules this out.
//!
//! Unlike in the paper there are no tuples here: a join or a loop has one scalar term for each member.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::{Condition, Conditions, Conjunct, Constant, Join, JoinId, Op, Sort, Term, Word};

/// Products of integers are left unfolded past this size, so that repeated squaring cannot fill the memory.
const LARGEST_FOLDED_BITS: u64 = 1 << 12;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct MuId(u32);

impl MuId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    /// A unary operator has its argument twice.
    Op(Op, Term, Term),
    Unknown,
    Choice(JoinId),
    Nondet(JoinId, [Term; 2]),
    /// This member of the loop's tuple, after any number of rounds.
    State(MuId, u32),
}

/// A loop. Its body is the terms from its first state to the end of the round, and they go on standing for the last,
/// unfinished round once the loop is left.
#[derive(Debug)]
pub struct Mu {
    /// What existed before the loop, and so is captured by its body.
    pub before: Mark,
    pub entry: Condition,
    pub states: Vec<Term>,
    pub inits: Vec<Term>,
    /// The condition for one more round, and the tuple that it starts with.
    pub again: Option<(Condition, Vec<Term>)>,
}

/// A size of the arena, to roll back to.
#[derive(Clone, Copy, Debug)]
pub struct Mark {
    pub terms: usize,
    pub conditions: usize,
    joins: usize,
    mus: usize,
}

#[derive(Default)]
pub struct Terms {
    pub conditions: Conditions,
    nodes: Vec<(Node, Sort)>,
    operations: FxHashMap<(Op, Term, Term), Term>,
    /// Never rolled back, so a constant stays valid for ever.
    pool: IndexSet<Constant, FxBuildHasher>,
    joins: Vec<Join>,
    mus: Vec<Mu>,
    ever_defined: u64,
}

impl Terms {
    pub fn count(&self) -> usize {
        self.nodes.len()
    }

    /// Rolled-back terms count too.
    pub fn ever_defined(&self) -> u64 {
        self.ever_defined
    }

    /// The terms defined at or after `first`, oldest first.
    pub fn since(&self, first: usize) -> impl DoubleEndedIterator<Item = (Term, Node)> + '_ {
        (first..self.nodes.len()).map(|index| (Term::defined(index), self.nodes[index].0))
    }

    /// `None` for a constant.
    #[inline]
    pub fn node(&self, term: Term) -> Option<Node> {
        term.index().map(|index| self.nodes[index].0)
    }

    #[inline]
    pub fn operation(&self, term: Term) -> Option<(Op, Term, Term)> {
        match self.node(term)? {
            Node::Op(op, left, right) => Some((op, left, right)),
            _ => None,
        }
    }

    #[inline]
    pub fn sort(&self, term: Term) -> Sort {
        match (term.index(), term.pool_index()) {
            (Some(index), _) => self.nodes[index].1,
            (_, Some(index)) => self.pool[index].sort(),
            _ => term.inline_sort().expect("a constant is pooled or inline"),
        }
    }

    /// The width of a bit-vector; 0 for other sorts.
    #[inline]
    pub fn width(&self, term: Term) -> u8 {
        match self.sort(term) {
            Sort::Bits(width) => width,
            Sort::Int | Sort::Base => 0,
        }
    }

    #[inline]
    pub fn word(&mut self, word: Word) -> Term {
        Term::inline(word).unwrap_or_else(|| Term::pooled(self.pool.insert_full(Constant::Bits(word)).0))
    }

    pub fn constant(&mut self, constant: Constant) -> Term {
        match constant {
            Constant::Bits(word) => self.word(word),
            Constant::Base(region) if region < Term::BASE_LIMIT => Term::base(region),
            other => Term::pooled(self.pool.insert_full(other).0),
        }
    }

    #[inline]
    pub fn as_word(&self, term: Term) -> Option<Word> {
        term.inline_word().or_else(|| match self.pool[term.pool_index()?] {
            Constant::Bits(word) => Some(word),
            _ => None,
        })
    }

    pub fn as_constant(&self, term: Term) -> Option<Constant> {
        let inline = term.inline_word().map(Constant::Bits).or(term.as_base().map(Constant::Base));
        inline.or_else(|| Some(self.pool[term.pool_index()?].clone()))
    }

    /// The result of an operation on constants, unless it is ⊥, any NaN, or huge.
    #[inline]
    pub fn fold(&mut self, op: Op, left: Term, right: Term) -> Option<Term> {
        if left.is_constant() && right.is_constant() { self.fold_constants(op, left, right) } else { None }
    }

    fn fold_constants(&mut self, op: Op, left: Term, right: Term) -> Option<Term> {
        if let (Some(left), Some(right)) = (self.as_word(left), self.as_word(right)) {
            let result = op.apply_to_words(left, right)?;
            return (!matches!(op, Op::Float(op) if op.gives_nan(result))).then(|| self.word(result));
        }
        match op.apply(&self.as_constant(left)?, &self.as_constant(right)?)? {
            Constant::Int(integer) if integer.bits() > LARGEST_FOLDED_BITS => None,
            result => Some(self.constant(result)),
        }
    }

    pub fn op(&mut self, op: Op, left: Term, right: Term) -> Term {
        if let Some(folded) = self.fold(op, left, right) {
            return folded;
        }
        if let Some(&shared) = self.operations.get(&(op, left, right)) {
            return shared;
        }
        let (left_sort, right_sort) = (self.sort(left), self.sort(right));
        let Some(sort) = op.result_sort(left_sort, right_sort) else {
            unreachable!("{op:?} applied to {left_sort:?} and {right_sort:?}")
        };
        let term = self.define(Node::Op(op, left, right), sort);
        // Two operations that give NaN need not give the same one.
        if !left.is_constant() || !right.is_constant() {
            self.operations.insert((op, left, right), term);
        }
        term
    }

    pub fn unknown(&mut self, sort: Sort) -> Term {
        self.define(Node::Unknown, sort)
    }

    pub fn add_join(&mut self, arms: [Condition; 2]) -> JoinId {
        let id = JoinId(self.joins.len() as u32);
        let (ancestor, guards) = self.conditions.fork(arms);
        let discriminant = self.conditions.discriminant(ancestor, guards);
        let complementary = guards == arms && discriminant.is_some();
        let condition = if complementary || arms.contains(&ancestor) {
            ancestor
        } else {
            self.conditions.extend(ancestor, Conjunct::Either(id))
        };
        let choice = self.define(Node::Choice(id), Sort::BOOL);
        self.joins.push(Join { arms, ancestor, guards, condition, choice, discriminant });
        id
    }

    pub fn join(&self, id: JoinId) -> &Join {
        &self.joins[id.0 as usize]
    }

    pub fn nondet(&mut self, join: JoinId, arms: [Term; 2]) -> Term {
        debug_assert_eq!(self.sort(arms[0]), self.sort(arms[1]));
        self.define(Node::Nondet(join, arms), self.sort(arms[0]))
    }

    pub fn add_mu(&mut self, entry: Condition, inits: Vec<Term>) -> MuId {
        let (id, before) = (MuId(self.mus.len() as u32), self.mark());
        let states = (0..).zip(&inits).map(|(member, &init)| self.define(Node::State(id, member), self.sort(init)));
        let states = states.collect();
        self.mus.push(Mu { before, entry, states, inits, again: None });
        id
    }

    pub fn mu(&self, id: MuId) -> &Mu {
        &self.mus[id.0 as usize]
    }

    pub fn close_mu(&mut self, id: MuId, again: Condition, nexts: Vec<Term>) {
        self.mus[id.0 as usize].again = Some((again, nexts));
    }

    pub fn mark(&self) -> Mark {
        Mark { terms: self.count(), conditions: self.conditions.count(), joins: self.joins.len(), mus: self.mus.len() }
    }

    pub fn roll_back(&mut self, mark: Mark) {
        for (node, _) in self.nodes.drain(mark.terms..) {
            if let Node::Op(op, left, right) = node {
                self.operations.remove(&(op, left, right));
            }
        }
        self.conditions.truncate(mark.conditions);
        self.joins.truncate(mark.joins);
        self.mus.truncate(mark.mus);
    }

    fn define(&mut self, node: Node, sort: Sort) -> Term {
        self.ever_defined += 1;
        self.nodes.push((node, sort));
        Term::defined(self.nodes.len() - 1)
    }
}
