//! Turns terms of the arena back into a stored program.
//!
//! A condition becomes a variable that is true or ⊥, and a join or a loop becomes a tuple that starts with one. A loop's
//! body appears inside its `mu`, and again after it as far as its last round is used.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Condition, Conjunct, Constant, Definition, JoinId, MuId, Node, Op, Program, ProgramBuilder};
use super::{Shape, SortError, Term, Terms, Var};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Item {
    Term(Term),
    Condition(Condition),
    Join(JoinId),
    Mu(MuId),
}

struct Exporter<'a> {
    terms: &'a Terms,
    builder: ProgramBuilder,
    /// The variables that the innermost open block may use.
    scope: FxHashMap<Item, Var>,
}

/// A program that defines each name as its term, or as ⊥ where its condition is false.
pub fn export(terms: &Terms, named: &[(String, Condition, Term)]) -> Result<Program, SortError> {
    let mut exporter = Exporter { terms, builder: ProgramBuilder::new(), scope: FxHashMap::default() };
    let mut result = exporter.require(Item::Term(Term::TRUE))?;
    for (name, condition, term) in named {
        let (condition, value) = (exporter.require(Item::Condition(*condition))?, exporter.require(Item::Term(*term))?);
        result = exporter.builder.define(name, Definition::Assume { condition, value })?;
    }
    Ok(exporter.builder.finish(result))
}

impl Exporter<'_> {
    fn find(&self, item: Item) -> Option<Var> {
        self.scope.get(&item).copied()
    }

    fn require(&mut self, root: Item) -> Result<Var, SortError> {
        let mut pending = vec![(root, false)];
        while let Some((item, ready)) = pending.pop() {
            if self.find(item).is_some() {
                continue;
            }
            if ready {
                let var = self.define(item)?;
                self.scope.insert(item, var);
            } else {
                pending.push((item, true));
                let needs = if let Item::Mu(mu) = item { self.captured(mu) } else { self.uses(item) };
                pending.extend(needs.into_iter().rev().map(|need| (need, false)));
            }
        }
        Ok(self.find(root).expect("it has just been defined"))
    }

    /// The two tuples that a join chooses between.
    fn arms(&self, id: JoinId) -> [Vec<Item>; 2] {
        let join = self.terms.join(id);
        let after_choice = self.terms.since(join.choice.index().map_or(0, |index| index + 1));
        let members: Vec<[Term; 2]> = after_choice
            .map_while(|(_, node)| match node {
                Node::Nondet(owner, arms) if owner == id => Some(arms),
                _ => None,
            })
            .collect();
        [0, 1].map(|side| tuple(join.arms[side], members.iter().map(|arms| arms[side])))
    }

    /// The tuple that a loop starts with, and the one that a round gives.
    fn ends(&self, id: MuId) -> [Vec<Item>; 2] {
        let mu = self.terms.mu(id);
        let next = mu.again.as_ref().map(|(again, nexts)| tuple(*again, nexts.iter().copied()));
        [tuple(mu.entry, mu.inits.iter().copied()), next.unwrap_or_default()]
    }

    fn uses(&self, item: Item) -> Vec<Item> {
        match item {
            Item::Term(term) => match self.terms.node(term) {
                Some(Node::Op(_, left, right)) => vec![Item::Term(left), Item::Term(right)],
                Some(Node::Nondet(join, _)) => vec![Item::Join(join)],
                Some(Node::State(mu, _)) => vec![Item::Mu(mu)],
                Some(Node::Unknown | Node::Choice(_)) | None => Vec::new(),
            },
            Item::Condition(condition) => {
                let parent = Item::Condition(self.terms.conditions.parent(condition));
                match self.terms.conditions.conjunct(condition) {
                    Conjunct::True => Vec::new(),
                    Conjunct::Literal(boolean, _) => vec![parent, Item::Term(boolean)],
                    Conjunct::Also(other) => vec![parent, Item::Condition(other)],
                    Conjunct::Either(join) => vec![Item::Join(join)],
                }
            }
            Item::Join(join) => self.arms(join).concat(),
            Item::Mu(mu) => self.ends(mu).concat(),
        }
    }

    /// What a loop uses from before it. These must be defined outside, since a choice is made once.
    fn captured(&self, id: MuId) -> Vec<Item> {
        let before = self.terms.mu(id).before;
        let (mut captured, mut pending, mut seen) = (Vec::new(), vec![Item::Mu(id)], FxHashSet::default());
        while let Some(item) = pending.pop() {
            let older = match item {
                Item::Term(term) => term.index().is_none_or(|index| index < before.terms),
                Item::Condition(condition) => condition.index() < before.conditions,
                Item::Join(_) | Item::Mu(_) => false,
            };
            match seen.insert(item) {
                true if older => captured.push(item),
                true => pending.extend(self.uses(item)),
                false => {}
            }
        }
        captured
    }

    fn define(&mut self, item: Item) -> Result<Var, SortError> {
        let uses = if matches!(item, Item::Join(_) | Item::Mu(_)) { Vec::new() } else { self.uses(item) };
        let used: Vec<Var> = uses.into_iter().filter_map(|used| self.find(used)).collect();
        let (name, definition) = match item {
            Item::Term(term) => {
                let name = term.index().map_or(String::new(), |index| format!("v{index}"));
                let definition = match (self.terms.as_constant(term), self.terms.node(term)) {
                    (Some(constant), _) => Definition::Constant(constant),
                    (_, Some(Node::Op(op, ..))) => Definition::Op(op, used[0], used[1]),
                    (_, Some(Node::State(_, member))) => Definition::Project(member as usize + 1, used[0]),
                    (_, Some(Node::Nondet(join, _))) => {
                        let distance = term.index().zip(self.terms.join(join).choice.index());
                        Definition::Project(distance.map_or(0, |(member, choice)| member - choice), used[0])
                    }
                    _ => return Ok(self.builder.unknown(&name, Shape::Scalar(self.terms.sort(term)))),
                };
                (name, definition)
            }
            Item::Condition(condition) => {
                let definition = match self.terms.conditions.conjunct(condition) {
                    Conjunct::True => Definition::Constant(Constant::from_bool(true)),
                    Conjunct::Either(_) => Definition::Project(0, used[0]),
                    Conjunct::Literal(_, false) => {
                        let condition = self.builder.define("", Definition::Op(Op::Not, used[1], used[1]))?;
                        Definition::Assume { condition, value: used[0] }
                    }
                    Conjunct::Literal(..) | Conjunct::Also(_) => {
                        Definition::Assume { condition: used[1], value: used[0] }
                    }
                };
                (format!("c{}", condition.index()), definition)
            }
            Item::Join(join) => {
                let [first, second] = self.arms(join);
                ("join".to_owned(), Definition::Nondet(self.define_tuple(first)?, self.define_tuple(second)?))
            }
            Item::Mu(mu) => return self.define_mu(mu),
        };
        self.builder.define(&name, definition)
    }

    fn define_tuple(&mut self, items: Vec<Item>) -> Result<Var, SortError> {
        let members = items.into_iter().map(|item| self.require(item)).collect::<Result<_, _>>()?;
        self.builder.define("", Definition::Tuple(members))
    }

    fn define_mu(&mut self, mu: MuId) -> Result<Var, SortError> {
        let [init, next] = self.ends(mu);
        let init = self.define_tuple(init)?;
        if next.is_empty() {
            return Ok(init);
        }
        let state = self.builder.begin_mu("state", init);
        // The body sees only what it captures. A choice of its own that exists outside is the last round's.
        let captured = self.captured(mu).into_iter().filter_map(|item| Some((item, self.find(item)?)));
        let inner = captured.chain([(Item::Mu(mu), state)]).collect();
        let outer = std::mem::replace(&mut self.scope, inner);
        let next = self.define_tuple(next)?;
        self.scope = outer;
        self.builder.end_mu("loop", next)
    }
}

fn tuple(condition: Condition, members: impl Iterator<Item = Term>) -> Vec<Item> {
    std::iter::once(Item::Condition(condition)).chain(members.map(Item::Term)).collect()
}
