//! The paper's lifting of a traditional domain, at `mu`: a fixpoint over one pack of the loop.
//!
//! Invariant: an element is only used once a whole pass has shown each of its constraints, on entry and after a round that
//! starts within it. So soundness rests on that pass, and not on the domain's join or widening.

use std::cmp::Reverse;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::Relations;
use super::case::{Case, Fact};
use super::linear::Linear;
use super::packs::Pack;
use super::traditional::{Image, Standard, Traditional};
use super::window::WIDEST;
use crate::domains::Domain;
use crate::laf::{MuId, Node, Op, Term};
use crate::tuning::relations::{DRAWN_INVARIANTS, FIXPOINT_PASSES, LOOP_PACKS, REQUEST_NESTING, REQUEST_STATES};

/// How the rounds of a loop are told apart. Each part has an element of its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Partitioning {
    Whole,
    /// Whole too, but an inner loop is summed up anew in each pass of the outer one, as in the paper.
    Nested,
    /// By a state with few values, as in a protocol's state machine.
    ByState,
    /// The first round, and the others.
    ByRound,
}

/// For each part, constraints over the dimensions of a pack.
type Parts = Vec<Vec<Linear>>;

pub struct Invariant {
    mu: MuId,
    pack: Pack,
    way: Partitioning,
    /// `None` if the fixpoint was given up.
    parts: Option<Parts>,
}

/// The states that an invariant is wanted for, those that the path has tested, and how it is found.
type Request = (Vec<Term>, Vec<Term>, Partitioning);

/// Invariants that hold if the hypotheses of this scope and of those before it do. The first scope has none.
#[derive(Default)]
pub struct Scope {
    /// What the round under way is taken to start within.
    hypothesis: Option<Rc<Invariant>>,
    invariants: FxHashMap<MuId, Vec<Rc<Invariant>>>,
    requests: FxHashMap<Request, Option<Rc<Invariant>>>,
}

/// The values of a pack's dimensions at some moment, and the term that its first state has then.
struct Moment {
    values: Vec<Linear>,
    key: Term,
}

impl<D: Domain> Relations<'_, D> {
    /// Adds an invariant for some states that the case has read, the latest loop first. Returns whether it did.
    pub(super) fn draw_on_invariants(&mut self, case: &mut Case) -> bool {
        let way = case.partitioning;
        while case.invariants.len() < case.most_invariants {
            let terms = self.evaluator.terms();
            let states = case.leaves.iter().filter_map(|&leaf| match terms.node(leaf) {
                Some(Node::State(mu, _)) if terms.width(leaf) <= WIDEST => Some((leaf, mu)),
                _ => None,
            });
            let unserved = states.clone().filter(|(state, _)| !case.served.contains(state));
            let Some((first, mu)) = unserved.min_by_key(|&(_, mu)| Reverse(mu)) else { break };
            let others = states.filter(|&(state, owner)| owner == mu && state != first).map(|(state, _)| state);
            let seeds: Vec<Term> = std::iter::once(first).chain(others).take(REQUEST_STATES).collect();
            case.served.extend(&seeds);
            let context = self.context(case, mu);
            let is_first = !case.invariants.iter().any(|drawn| drawn.mu == mu);
            let as_asked = (is_first || way == Partitioning::Nested).then(|| self.invariant(mu, &seeds, &context, way));
            let found = as_asked.flatten().or_else(|| self.invariant(mu, &seeds, &context, Partitioning::Whole));
            if let Some(found) = found.filter(|found| !case.invariants.iter().any(|drawn| Rc::ptr_eq(drawn, found))) {
                case.served.extend(found.pack.states());
                self.assume_invariant(case, &found);
                case.invariants.push(found);
                return true;
            }
        }
        false
    }

    fn assume_invariant(&mut self, case: &mut Case, invariant: &Invariant) -> Option<()> {
        let head = self.head(case, invariant.mu, &invariant.pack)?;
        let parts = invariant.parts.as_ref()?.iter().enumerate().map(|(part, constraints)| {
            let mut facts = self.within_part(case, (&invariant.pack, invariant.way), part, &head);
            facts.extend(constraints.iter().map(|constraint| Fact::AtMostZero(constraint.instantiated(&head.values))));
            facts
        });
        match &parts.collect::<Vec<_>>()[..] {
            [only] => self.suppose(case, only),
            several => {
                let distance = std::mem::take(&mut case.distance);
                case.one_of(several.iter().cloned());
                case.distance = distance;
            }
        }
        Some(())
    }

    fn invariant(&mut self, mu: MuId, seeds: &[Term], context: &[Term], way: Partitioning) -> Option<Rc<Invariant>> {
        let is_nested = way == Partitioning::Nested;
        if let Some(assumed) = self.scopes.iter().filter_map(|scope| scope.hypothesis.as_ref()).find(|it| it.mu == mu) {
            return Some(assumed.clone());
        }
        // A loop is otherwise summed up before the one around it, which needs that for its own rounds.
        let is_outer = self.under_way.iter().any(|&open| self.encloses(mu, open));
        self.has_nesting |= is_outer;
        if (is_outer && !is_nested) || self.under_way.len() >= REQUEST_NESTING {
            return None;
        }
        // A hypothesis speaks of one round, and so only to the loops within that round. Those are the newer ones.
        let is_visible = |scope: &Scope| scope.hypothesis.as_ref().is_none_or(|it| is_nested && it.mu < mu);
        let hidden = self.scopes.split_off(self.scopes.iter().take_while(|scope| is_visible(scope)).count());
        let request = (seeds.to_vec(), context.iter().copied().take(REQUEST_STATES).collect(), way);
        let found = self.scope().requests.get(&request).cloned().unwrap_or_else(|| {
            let found = self.pack(mu, seeds, context, way).and_then(|pack| self.invariant_over(mu, pack, way));
            self.scope().requests.insert(request, found.clone());
            found
        });
        self.scopes.extend(hidden);
        found.filter(|found| found.parts.is_some())
    }

    fn scope(&mut self) -> &mut Scope {
        self.scopes.last_mut().expect("the first scope stays")
    }

    fn invariant_over(&mut self, mu: MuId, pack: Pack, way: Partitioning) -> Option<Rc<Invariant>> {
        let covers = |known: &&Rc<Invariant>| {
            (known.way, &known.pack.keys) == (way, &pack.keys)
                && (pack.keys.is_empty() || known.pack.terms[0] == pack.terms[0])
                && pack.terms.iter().all(|term| known.pack.terms.contains(term))
        };
        let known = self.scope().invariants.entry(mu).or_default();
        match known.iter().find(covers) {
            None if known.len() < LOOP_PACKS => Some(self.compute(mu, pack, way)),
            found => found.cloned(),
        }
    }

    fn encloses(&self, outer: MuId, inner: MuId) -> bool {
        let (outer, inner) = (self.evaluator.terms().mu(outer), self.evaluator.terms().mu(inner));
        let is_within = |term: &Term| term.index() >= Some(inner.before.terms);
        outer.before.terms < inner.before.terms
            && outer
                .again
                .as_ref()
                .is_some_and(|(again, nexts)| again.index() >= inner.before.conditions || nexts.iter().any(is_within))
    }

    fn compute(&mut self, mu: MuId, pack: Pack, way: Partitioning) -> Rc<Invariant> {
        let (checkpoint, started) = (self.evaluator.checkpoint(), self.work);
        let outer = (std::mem::take(&mut self.depth), self.deadline);
        self.deadline = self.limit.min(started + self.effort.invariant);
        self.under_way.push(mu);
        let parts = self.fixpoint::<Standard>(mu, &pack, way);
        self.under_way.pop();
        self.evaluator.roll_back(&checkpoint);
        // The goal that asked is not charged for what others will use too.
        (self.depth, self.deadline) = (outer.0, self.limit.min(outer.1 + (self.work - started)));
        log::trace!("{mu:?} {way:?} {:?} cost {}: {parts:?}", pack.terms, self.work - started);
        let invariant = Rc::new(Invariant { mu, pack, way, parts });
        self.scope().invariants.entry(mu).or_default().push(invariant.clone());
        invariant
    }

    fn fixpoint<T: Traditional>(&mut self, mu: MuId, pack: &Pack, way: Partitioning) -> Option<Parts> {
        let count = match way {
            Partitioning::Whole | Partitioning::Nested => 1,
            Partitioning::ByState => pack.keys.len(),
            Partitioning::ByRound => 2,
        };
        let mut elements: Vec<Option<T>> = vec![None; count];
        for _ in 0..FIXPOINT_PASSES {
            let (before, stated) = (elements.clone(), constraints_of_all(&elements));
            if !self.pass(mu, (pack, way), &stated, &mut elements)? {
                // A part has no ranges of its own in the other domains, so what widening lost of those must be regained.
                let narrowed = (count > 1).then(|| self.narrow::<T>(mu, (pack, way), &stated)).flatten();
                return narrowed.or(Some(stated));
            }
            for (element, before) in elements.iter_mut().zip(&before) {
                element.iter_mut().zip(before).for_each(|(element, before)| element.widen(before));
            }
        }
        None
    }

    /// Adds to an invariant what holds on entry and after each round from within it.
    fn narrow<T: Traditional>(&mut self, mu: MuId, of: (&Pack, Partitioning), known: &Parts) -> Option<Parts> {
        let mut elements: Vec<Option<T>> = vec![None; known.len()];
        self.pass(mu, of, known, &mut elements)?;
        let is_shown = !self.pass(mu, of, known, &mut elements)?;
        let both = known.iter().zip(constraints_of_all(&elements)).map(|(old, new)| [new, old.clone()].concat());
        is_shown.then(|| both.collect())
    }

    /// Grows the elements to hold the entry, and the end of a round from each of the parts. Returns whether any had to,
    /// or `None` past the budget.
    fn pass<T: Traditional>(
        &mut self,
        mu: MuId,
        of: (&Pack, Partitioning),
        from: &Parts,
        elements: &mut [Option<T>],
    ) -> Option<bool> {
        let reached = from.iter().enumerate().filter(|(_, part)| !part.contains(&Linear::contradiction()));
        let mut has_grown = false;
        for source in std::iter::once(None).chain(reached.map(|(part, constraints)| Some((part, &constraints[..])))) {
            let (checkpoint, scopes) = (self.evaluator.checkpoint(), self.scopes.len());
            self.scopes.extend(source.map(|(_, constraints)| {
                let parts = Some(vec![constraints.to_vec()]);
                let hypothesis = Invariant { mu, pack: of.0.clone(), way: Partitioning::Whole, parts };
                Scope { hypothesis: Some(Rc::new(hypothesis)), ..Scope::default() }
            }));
            let grown = self.step(mu, of, source).map_or(Some(false), |step| self.cover(step?, of, elements));
            self.scopes.truncate(scopes);
            self.evaluator.roll_back(&checkpoint);
            has_grown |= grown?;
        }
        Some(has_grown)
    }

    /// The entry to the loop, or a round from one part: its case, and the values before and after it. `None` if there is
    /// no such step, and `Some(None)` if it cannot be read.
    fn step(
        &mut self,
        id: MuId,
        of: (&Pack, Partitioning),
        source: Option<(usize, &[Linear])>,
    ) -> Option<Option<Step>> {
        let (mu, pack) = (self.evaluator.terms().mu(id), of.0);
        let (at, afters) = match source {
            None => (mu.entry, &mu.inits),
            Some(_) => mu.again.as_ref().map(|(again, nexts)| (*again, nexts))?,
        };
        let after = |&(term, reading): &(Term, _)| match self.evaluator.terms().node(term) {
            Some(Node::State(owner, member)) if owner == id => (afters[member as usize], reading),
            _ => (term, reading),
        };
        let afters: Vec<_> = pack.terms.iter().map(after).collect();
        let mut case =
            Case::new(at, if of.1 == Partitioning::Nested { of.1 } else { Partitioning::Whole }, DRAWN_INVARIANTS);
        let mut read = || {
            let mut counter = Linear::constant(0);
            let mut before = None;
            if let Some((part, constraints)) = source {
                let head = self.head(&mut case, id, pack)?;
                let mut facts = self.within_part(&case, of, part, &head);
                facts.extend(constraints.iter().map(|it| Fact::AtMostZero(it.instantiated(&head.values))));
                case.served.extend(pack.states());
                case.invariants.extend(self.scope().hypothesis.clone());
                self.suppose(&mut case, &facts);
                counter = head.values[pack.dimensions.counter].offset(1)?;
                before = Some(head.values);
            }
            let numbers = afters.iter().map(|&(term, reading)| self.number(&mut case, term, reading));
            let values = numbers.chain([Some(counter)]).collect::<Option<_>>()?;
            Some((before, Moment { values, key: afters[0].0 }))
        };
        let read = read();
        if case.shape.is_plainly_empty() {
            return None;
        }
        self.add_path(&mut case, at, crate::laf::Condition::TRUE, None);
        Some(read.map(|(before, after)| Step { case, before, after }))
    }

    /// Grows the elements until they hold the end of a step. Returns whether any had to, or `None` past the budget.
    fn cover<T: Traditional>(
        &mut self,
        step: Step,
        of: (&Pack, Partitioning),
        elements: &mut [Option<T>],
    ) -> Option<bool> {
        let (Step { case, before, after }, mut has_grown) = (step, false);
        for (part, element) in elements.iter_mut().enumerate() {
            let (checkpoint, mut case) = (self.evaluator.checkpoint(), case.clone());
            let facts = self.within_part(&case, of, part, &after);
            self.suppose(&mut case, &facts);
            let claims = constraints(element.as_ref()).into_iter().map(|claim| claim.instantiated(&after.values));
            let claims: Vec<_> = claims.map(|claim| claim.unwrap_or_else(Linear::contradiction)).collect();
            let is_finished = self.search(case, &claims, self.effort.splits / 2, &mut |this, case| {
                let mut image = Image {
                    shape: &mut case.shape,
                    before: before.as_deref(),
                    after: &after.values,
                    work: &mut this.work,
                };
                element.get_or_insert_with(|| T::bottom(&of.0.dimensions)).join(&mut image);
                has_grown = true;
                true
            });
            self.evaluator.roll_back(&checkpoint);
            is_finished.then_some(())?;
        }
        Some(has_grown)
    }

    fn head(&mut self, case: &mut Case, mu: MuId, pack: &Pack) -> Option<Moment> {
        let numbers = pack.terms.iter().map(|&(term, reading)| self.number(case, term, reading));
        let mut values: Vec<_> = numbers.collect::<Option<_>>()?;
        values.push(case.counter(mu));
        Some(Moment { values, key: pack.terms[0].0 })
    }

    /// What says that a moment lies in one part. The parts cover all moments.
    fn within_part(
        &mut self,
        case: &Case,
        (pack, way): (&Pack, Partitioning),
        part: usize,
        moment: &Moment,
    ) -> Vec<Fact> {
        let counter = &moment.values[pack.dimensions.counter];
        match way {
            Partitioning::Whole | Partitioning::Nested => Vec::new(),
            Partitioning::ByRound if part == 0 => vec![Fact::Zero(Some(counter.clone()))],
            Partitioning::ByRound => vec![Fact::AtMostZero(counter.negated().offset(1))],
            Partitioning::ByState => {
                let is_in_part = self.evaluator.op_constant(case.at, Op::Eq, moment.key, pack.keys[part]);
                vec![Fact::Literal(is_in_part, true), Fact::Zero(moment.values[0].offset(-pack.keys[part]))]
            }
        }
    }
}

struct Step {
    case: Case,
    before: Option<Vec<Linear>>,
    after: Moment,
}

fn constraints(element: Option<&impl Traditional>) -> Vec<Linear> {
    element.map_or_else(|| vec![Linear::contradiction()], Traditional::constraints)
}

fn constraints_of_all(elements: &[Option<impl Traditional>]) -> Parts {
    elements.iter().map(|element| constraints(element.as_ref())).collect()
}
