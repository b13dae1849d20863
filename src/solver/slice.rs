//! The part of the arena that bears on some goals.
//!
//! Any slice is sound: a conjunct that it lacks is taken as true, and a term that it lacks as free.

use std::collections::VecDeque;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashSet};
use smallvec::SmallVec;

use super::Goal;
use crate::laf::{Arithmetic, Condition, Conjunct, JoinId, Node, Op, Sort, Term, Terms};
use crate::tuning::solver::SEARCHED_PER_ITEM;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Item {
    Term(Term),
    /// The last conjunct of this condition.
    Conjunct(Condition),
}

#[derive(Clone, Copy)]
pub struct Extent {
    /// The most items; the nearest to the goals are kept.
    pub size: usize,
    /// Whether to follow the state of a loop into its body.
    pub loops: bool,
    /// Whether to keep the conjuncts that share no term with the goals.
    pub unrelated: bool,
}

pub struct Slice {
    pub goals: Vec<Goal>,
    /// The deepest condition that holds at all the goals.
    pub base: Condition,
    kept: IndexSet<Item, FxBuildHasher>,
    /// Whether nothing that the goals rest on is left out, but for the bodies of loops.
    pub is_whole: bool,
}

/// The conjuncts of `condition` that `ancestor` lacks.
fn since(terms: &Terms, condition: Condition, ancestor: Condition) -> impl Iterator<Item = Item> {
    let chain = std::iter::successors(Some(condition), |&below| Some(terms.conditions.parent(below)));
    chain.take_while(move |&conjunct| conjunct > ancestor).map(Item::Conjunct)
}

fn in_arms(terms: &Terms, join: JoinId) -> impl Iterator<Item = Item> {
    let join = *terms.join(join);
    join.arms.into_iter().flat_map(move |arm| since(terms, arm, join.ancestor))
}

/// What defines an item.
fn parts(terms: &Terms, item: Item, loops: bool) -> SmallVec<[Item; 4]> {
    let mut found = SmallVec::new();
    match item {
        Item::Term(term) => match terms.node(term) {
            Some(Node::Op(_, left, right)) => found.extend([left, right].map(Item::Term)),
            Some(Node::Nondet(join, [first, second])) => {
                found.extend([terms.join(join).choice, first, second].map(Item::Term))
            }
            Some(Node::Choice(id)) => match terms.join(id).discriminant {
                Some((test, _)) => found.push(Item::Term(test)),
                None => found.extend(in_arms(terms, id)),
            },
            Some(Node::State(mu, member)) if loops => {
                let mu = terms.mu(mu);
                found.push(Item::Term(mu.inits[member as usize]));
                if let Some((again, nexts)) = &mu.again {
                    found.push(Item::Term(nexts[member as usize]));
                    found.extend(since(terms, *again, mu.entry));
                }
            }
            Some(Node::State(..) | Node::Unknown) | None => {}
        },
        Item::Conjunct(condition) => match terms.conditions.conjunct(condition) {
            Conjunct::Literal(boolean, _) => found.push(Item::Term(boolean)),
            Conjunct::Either(join) => found.push(Item::Term(terms.join(join).choice)),
            Conjunct::Also(other) => found.extend(since(terms, other, Condition::TRUE)),
            Conjunct::True => {}
        },
    }
    found.retain(|part| !matches!(part, Item::Term(term) if term.is_constant()));
    found
}

/// The items that are reached first from the goals, with the edges along which one makes another matter.
struct Graph {
    items: IndexSet<Item, FxBuildHasher>,
    edges: Vec<SmallVec<[u32; 4]>>,
    is_whole: bool,
}

impl Graph {
    fn explore(terms: &Terms, goals: &[Goal], size: usize, loops: bool) -> Graph {
        let mut graph = Graph { items: IndexSet::default(), edges: Vec::new(), is_whole: true };
        let seeds = goals.iter().filter(|goal| !goal.holds.is_constant()).map(|goal| Item::Term(goal.holds));
        seeds.chain(goals.iter().map(|goal| Item::Conjunct(goal.at))).for_each(|seed| _ = graph.add(seed, size));
        let mut next = 0;
        while let Some(&item) = graph.items.get_index(next) {
            for part in parts(terms, item, loops) {
                let Some(index) = graph.add(part, size) else { continue };
                graph.edges[next].push(index as u32);
                if matches!(part, Item::Term(_)) {
                    graph.edges[index].push(next as u32);
                }
            }
            if let Item::Conjunct(condition) = item {
                graph.add(Item::Conjunct(terms.conditions.parent(condition)), size);
                if let Conjunct::Either(join) = terms.conditions.conjunct(condition) {
                    for inner in in_arms(terms, join) {
                        let Some(index) = graph.add(inner, size) else { break };
                        graph.edges[index].push(next as u32);
                    }
                }
            }
            next += 1;
        }
        graph
    }

    fn add(&mut self, item: Item, size: usize) -> Option<usize> {
        if self.items.len() < size && self.items.insert(item) {
            self.edges.push(SmallVec::new());
        }
        let index = self.items.get_index_of(&item);
        self.is_whole &= index.is_some();
        index
    }

    fn related(&self, seeds: impl Iterator<Item = Item>, size: usize) -> IndexSet<Item, FxBuildHasher> {
        let mut pending: VecDeque<usize> = seeds.filter_map(|seed| self.items.get_index_of(&seed)).collect();
        let mut kept = IndexSet::from_iter([Item::Conjunct(Condition::TRUE)]);
        while let Some(index) = pending.pop_front().filter(|_| kept.len() < size) {
            if kept.insert(self.items[index]) {
                pending.extend(self.edges[index].iter().map(|&other| other as usize));
            }
        }
        kept
    }
}

impl Slice {
    pub fn new(terms: &Terms, goals: &[Goal], extent: Extent) -> Slice {
        let mut seen = FxHashSet::default();
        let goals: Vec<Goal> = goals.iter().copied().filter(|goal| seen.insert((goal.at, goal.holds))).collect();
        let base = goals.iter().map(|goal| goal.at).reduce(|first, second| terms.conditions.fork([first, second]).0);
        let base = base.unwrap_or(Condition::TRUE);
        // A goal that no term decides holds only where its path cannot be taken.
        let is_opaque = |goal: &Goal| matches!(terms.node(goal.holds), None | Some(Node::Unknown));
        if extent.unrelated || goals.iter().any(is_opaque) {
            let Graph { items, is_whole, .. } = Graph::explore(terms, &goals, extent.size, extent.loops);
            return Slice { goals, base, kept: items, is_whole };
        }
        let graph = Graph::explore(terms, &goals, extent.size.saturating_mul(SEARCHED_PER_ITEM), extent.loops);
        let kept = graph.related(goals.iter().map(|goal| Item::Term(goal.holds)), extent.size);
        Slice { is_whole: graph.is_whole && kept.len() >= graph.items.len(), goals, base, kept }
    }

    pub fn size(&self) -> usize {
        self.kept.len()
    }

    pub(super) fn has(&self, item: Item) -> bool {
        self.kept.contains(&item)
    }

    /// The nearest to the goals first.
    pub(super) fn terms(&self) -> impl Iterator<Item = Term> + '_ {
        self.kept.iter().filter_map(|&item| if let Item::Term(term) = item { Some(term) } else { None })
    }

    fn nodes<'a>(&'a self, terms: &'a Terms) -> impl Iterator<Item = Node> + 'a {
        self.terms().filter_map(|term| terms.node(term))
    }

    pub fn has_loop(&self, terms: &Terms) -> bool {
        self.nodes(terms).any(|node| matches!(node, Node::State(..)))
    }

    /// Roughly how many gates its circuit has.
    pub fn gates(&self, terms: &Terms) -> u64 {
        let gates = |term| {
            let (op, left, right) = terms.operation(term)?;
            let Sort::Bits(width) = terms.sort(left) else { return None };
            let (width, factor) =
                (u64::from(width), if right.is_constant() || left.is_constant() { 4 } else { u64::from(width) });
            Some(match op {
                Op::Overflows(Arithmetic::Mul, _) => 4 * width * factor,
                Op::Mul => width * factor,
                Op::Float(_) => width * width,
                _ if op.divides() => 2 * width * width,
                Op::Extract { .. } | Op::Concat | Op::SExt { .. } => 0,
                _ => width,
            })
        };
        self.terms().map(|term| gates(term).unwrap_or(4)).sum()
    }

    /// Whether its operations mostly read numbers as unsigned.
    pub(super) fn is_unsigned(&self, terms: &Terms) -> bool {
        let vote = |node| match node {
            Node::Op(Op::Ult | Op::UDiv | Op::URem | Op::LShr | Op::Concat, ..) => 1,
            Node::Op(Op::Slt | Op::SDiv | Op::SRem | Op::AShr | Op::SExt { .. } | Op::Overflows(..), ..) => -1,
            _ => 0,
        };
        self.nodes(terms).map(vote).sum::<i64>() > 0
    }
}
