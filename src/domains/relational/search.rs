//! Shows claims about a case, by splitting it where the constraints so far are not enough.

use std::rc::Rc;

use super::Relations;
use super::case::{Case, Disjunction, Fact};
use super::linear::Linear;
use super::numbers::turns;
use crate::domains::Domain;
use crate::laf::JoinId;
use crate::tuning::relations::{WAVES, WRAP_CASES};

/// What to do with a case in which a claim may be false and no split is left. Returns whether to go on.
pub type Leaf<'a, T> = dyn FnMut(&mut T, &mut Case) -> bool + 'a;

/// What the constraints leave of a disjunction.
enum Left {
    Nothing,
    Alternatives(Rc<[Vec<Fact>]>),
    TooMany,
}

impl<D: Domain> Relations<'_, D> {
    /// Visits the leaves at which some claim is not shown. Returns false if a leaf or the budget ends the search.
    pub(super) fn search(&mut self, mut case: Case, claims: &[Linear], depth: u32, leaf: &mut Leaf<Self>) -> bool {
        if self.is_spent() {
            return false;
        }
        self.saturate(&mut case);
        if case.shape.is_empty(&mut self.work) {
            return true;
        }
        let unshown: Vec<_> =
            claims.iter().filter(|claim| !case.shape.entails(claim, &mut self.work)).cloned().collect();
        if unshown.is_empty() {
            return true;
        }
        let Some(alternatives) = (depth > 0).then(|| self.split(&mut case, &unshown)).flatten() else {
            return leaf(self, &mut case);
        };
        let mut left = alternatives.len();
        let mut is_only = true;
        alternatives.iter().all(|facts| {
            let (checkpoint, mut narrowed) = (self.evaluator.checkpoint(), case.clone());
            self.work += 4 * narrowed.shape.variables() as u64;
            self.suppose(&mut narrowed, facts);
            left -= 1;
            let is_empty = narrowed.shape.is_plainly_empty();
            // A split with one way to go costs no depth.
            let depth = depth - u32::from(!is_only || left > 0);
            is_only &= is_empty;
            let goes_on = is_empty || self.search(narrowed, &unshown, depth, leaf);
            self.evaluator.roll_back(&checkpoint);
            goes_on
        })
    }

    /// Takes in all that needs no split.
    fn saturate(&mut self, case: &mut Case) {
        for _ in 0..WAVES {
            let has_arms = self.take_known_arms(case);
            case.distance += 1;
            let has_conjuncts = self.read_relevant(case);
            if case.shape.is_plainly_empty()
                || !(self.draw_on_invariants(case) | self.settle(case) | has_arms | has_conjuncts)
            {
                return;
            }
        }
    }

    /// Adds the disjunctions of which one alternative is left. Returns whether there were any.
    fn settle(&mut self, case: &mut Case) -> bool {
        let (mut has_settled, distance) = (false, case.distance);
        for open in std::mem::take(&mut case.open) {
            case.distance = open.distance;
            match self.alternatives(case, &open.disjunction) {
                Left::Nothing => {}
                Left::Alternatives(left) if left.is_empty() => case.shape.clear(),
                Left::Alternatives(left) if left.len() == 1 => {
                    has_settled = true;
                    self.suppose(case, &left[0]);
                }
                _ => case.open.push(open),
            }
            if case.shape.is_plainly_empty() {
                return false;
            }
        }
        case.distance = distance;
        has_settled
    }

    fn alternatives(&mut self, case: &mut Case, disjunction: &Disjunction) -> Left {
        let each = |facts: &mut dyn Iterator<Item = Fact>| Left::Alternatives(facts.map(|fact| vec![fact]).collect());
        match disjunction {
            Disjunction::Multiple(form, width) => match turns(case.shape.range(form, &mut self.work), *width) {
                [Some(first), Some(last)] if last.saturating_sub(first) < WRAP_CASES => {
                    each(&mut (first..=last).map(|turn| {
                        Fact::Zero(turn.checked_mul(-(1 << width)).and_then(|multiple| form.offset(multiple)))
                    }))
                }
                _ => Left::TooMany,
            },
            Disjunction::NotZero(form) => match case.shape.range(form, &mut self.work) {
                [Some(1..), _] | [_, Some(..0)] => Left::Nothing,
                [least, most] => {
                    let sides = [(least, form.offset(1)), (most, form.negated().offset(1))];
                    each(&mut sides.into_iter().filter(|(end, _)| *end != Some(0)).map(|side| Fact::AtMostZero(side.1)))
                }
            },
            &Disjunction::Join(join, _) if self.arm_taken(case, join).is_some() => Left::Nothing,
            &Disjunction::Join(join, _) => Left::Alternatives(arms(join)),
            Disjunction::OneOf(alternatives) => {
                let possible = alternatives.iter().filter(|facts| facts.iter().all(|fact| self.may_hold(case, fact)));
                Left::Alternatives(possible.cloned().collect())
            }
        }
    }

    fn may_hold(&mut self, case: &Case, fact: &Fact) -> bool {
        let range = |form: &Option<Linear>| form.as_ref().map_or([None; 2], |form| case.shape.rough_range(form));
        match fact {
            &Fact::Literal(boolean, value) => self.evaluator.decide(case.at, boolean) != Some(!value),
            Fact::AtMostZero(form) => !matches!(range(form), [Some(1..), _]),
            Fact::Zero(form) => !matches!(range(form), [Some(1..), _] | [_, Some(..0)]),
            Fact::Arm(..) => true,
        }
    }

    /// Takes the nearest disjunction that bears on the claims.
    fn split(&mut self, case: &mut Case, claims: &[Linear]) -> Option<Rc<[Vec<Fact>]>> {
        let reduced = claims.iter().filter_map(|claim| case.shape.reduced(claim));
        let concerned: Vec<_> = reduced.flat_map(|claim| claim.parts).map(|part| part.0).collect();
        let is_refutation = claims == [Linear::contradiction()];
        case.open.sort_by_key(|open| open.distance);
        for index in 0..case.open.len() {
            let open = case.open[index].clone();
            let bears = is_refutation
                || match &open.disjunction {
                    Disjunction::Multiple(form, _) | Disjunction::NotZero(form) | Disjunction::Join(_, form) => {
                        case.shape.reduced(form).is_some_and(|form| form.variables().any(|it| concerned.contains(&it)))
                    }
                    Disjunction::OneOf(_) => open.distance <= 2,
                };
            if bears && let Left::Alternatives(alternatives) = self.alternatives(case, &open.disjunction) {
                case.open.remove(index);
                case.distance = open.distance + 1;
                return Some(alternatives);
            }
        }
        is_refutation.then(|| self.relevant_join(case).map(arms)).flatten()
    }
}

fn arms(join: JoinId) -> Rc<[Vec<Fact>]> {
    [0, 1].map(|side| vec![Fact::Arm(join, side)]).into()
}
