//! Finds the strongest inductive invariants that fit the templates, by weakening `false` with one counterexample after
//! another. For each case of each loop an invariant has affine equalities, which can lose one at a time, and bounds on
//! forms, which move to a few thresholds; so the search ends.
//!
//! Spacer generalises from the goal backward and diverges on loops with phases. This works forward and does not.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{Signed, Zero};
use z3::SatResult;
use z3::ast::{Bool, Int};

use super::templates::{Case, FAILURE, LoopTemplate, constant_name};
use crate::tuning::solver::TEMPLATE_BOUNDS;

/// What holds in one case of one loop.
struct Region {
    /// Coefficients, with the constant last, of sums that are zero.
    equalities: Vec<Vec<BigInt>>,
    /// For each form, an upper bound on it and one on its negation.
    bounds: Vec<[Option<BigInt>; 2]>,
}

fn dot(coefficients: &[impl Clone + Into<BigInt>], point: &[BigInt]) -> BigInt {
    coefficients.iter().zip(point).map(|(coefficient, value)| coefficient.clone().into() * value).sum()
}

impl Region {
    /// The point has a 1 after its variables.
    fn at(point: &[BigInt], forms: &[(Vec<i64>, Vec<i64>)]) -> Region {
        let count = point.len() - 1;
        let equality =
            |index: usize| (0..count).map(|other| BigInt::from(other == index)).chain([-&point[index]]).collect();
        let bounds = forms.iter().map(|(form, _)| [Some(dot(form, point)), Some(-dot(form, point))]);
        Region { equalities: (0..count).map(equality).collect(), bounds: bounds.collect() }
    }

    fn include(&mut self, point: &[BigInt], forms: &[(Vec<i64>, Vec<i64>)]) {
        let mut errors: Vec<BigInt> = self.equalities.iter().map(|equality| dot(equality, point)).collect();
        if let Some(pivot) =
            (0..errors.len()).filter(|&index| !errors[index].is_zero()).min_by_key(|&index| errors[index].abs())
        {
            let (lost, lost_error) = (self.equalities.remove(pivot), errors.remove(pivot));
            for (equality, error) in self.equalities.iter_mut().zip(errors).filter(|(_, error)| !error.is_zero()) {
                equality.iter_mut().zip(&lost).for_each(|(own, other)| *own = &*own * &lost_error - other * &error);
                let divisor = equality.iter().fold(BigInt::zero(), |divisor, coefficient| divisor.gcd(coefficient));
                equality.iter_mut().for_each(|coefficient| *coefficient /= &divisor);
            }
        }
        for (bounds, (form, edges)) in self.bounds.iter_mut().zip(forms) {
            for (bound, sign) in bounds.iter_mut().zip([1, -1]) {
                let value = dot(form, point) * sign;
                if bound.as_ref().is_some_and(|bound| *bound < value) {
                    let thresholds = edges
                        .iter()
                        .chain(&[0])
                        .flat_map(|edge| [-1, 0, 1].map(|near| BigInt::from(edge * sign + near)));
                    *bound = thresholds.filter(|threshold| *threshold >= value).min();
                }
            }
        }
    }
}

fn integer(value: &BigInt) -> Int {
    value.to_string().parse().expect("a decimal numeral is an integer")
}

fn sum(coefficients: &[impl Clone + Into<BigInt>], variables: &[Int]) -> Int {
    let products = coefficients.iter().map(|coefficient| coefficient.clone().into()).zip(variables);
    let products = products
        .filter(|(coefficient, _)| !coefficient.is_zero())
        .map(|(coefficient, variable)| integer(&coefficient) * variable);
    products.reduce(|sum, product| sum + product).unwrap_or_else(|| Int::from_i64(0))
}

struct Loop<'t> {
    template: &'t LoopTemplate,
    number: usize,
    /// `None` for a case that no known state is in.
    regions: Vec<Option<Region>>,
}

impl Loop<'_> {
    fn flag(&self, role: &str) -> Bool {
        Bool::new_const(constant_name(role, self.number, 0))
    }

    fn variables(&self, role: &str) -> Vec<Int> {
        let variables =
            (0..self.template.variables).map(|variable| Int::new_const(constant_name(role, self.number, variable)));
        variables.chain([Int::from_i64(1)]).collect()
    }

    fn invariant(&self, role: &str) -> Bool {
        let variables = self.variables(role);
        let sums: Vec<Int> = self.template.forms.iter().map(|(form, _)| sum(form, &variables)).collect();
        let in_case = |(case, region): (&Case, &Option<Region>)| {
            let tested = sum(&case.form, &variables);
            let guard: Vec<Bool> = case
                .least
                .map(|least| tested.ge(Int::from_i64(least)))
                .into_iter()
                .chain(case.most.map(|most| tested.le(Int::from_i64(most))))
                .collect();
            let Some(region) = region else { return Bool::and(&guard).not() };
            let mut facts: Vec<Bool> =
                region.equalities.iter().map(|equality| sum(equality, &variables).eq(Int::from_i64(0))).collect();
            for (sum, [most, negated]) in sums.iter().zip(&region.bounds) {
                facts.extend(
                    most.iter()
                        .map(|most| sum.le(integer(most)))
                        .chain(negated.iter().map(|most| sum.ge(integer(&-most)))),
                );
            }
            Bool::and(&guard).implies(Bool::and(&facts))
        };
        Bool::and(&self.template.cases.iter().zip(&self.regions).map(in_case).collect::<Vec<_>>())
    }

    fn include(&mut self, point: &[BigInt]) {
        let LoopTemplate { forms, plain_forms, cases, .. } = self.template;
        for (index, (case, region)) in cases.iter().zip(&mut self.regions).enumerate() {
            let tested = dot(&case.form, point);
            if case.least.is_none_or(|least| tested >= least.into())
                && case.most.is_none_or(|most| tested <= most.into())
            {
                let forms = if index == 0 || forms.len() * cases.len() <= TEMPLATE_BOUNDS {
                    forms
                } else {
                    &forms[..*plain_forms]
                };
                region.get_or_insert_with(|| Region::at(point, forms)).include(point, forms);
            }
        }
    }
}

/// `None` if the solver gave up, and else whether the invariants rule out the failure. `check` keeps the budget.
pub fn prove(solver: &z3::Solver, templates: &[LoopTemplate], check: &mut dyn FnMut() -> SatResult) -> Option<bool> {
    let loops = templates.iter().enumerate();
    let loops = loops.map(|(number, template)| Loop {
        template,
        number,
        regions: template.cases.iter().map(|_| None).collect(),
    });
    let mut loops: Vec<Loop> = loops.collect();
    let assumption = |known: &Loop| known.flag("entered").implies(known.invariant("now"));
    let mut assumptions: Vec<Bool> = loops.iter().map(assumption).collect();
    let mut counterexample = |premises: &[Bool], claims: [Bool; 2], shown: &[Int]| {
        solver.push();
        premises.iter().chain(&claims).for_each(|fact| solver.assert(fact));
        let found = match check() {
            SatResult::Sat => solver
                .get_model()
                .and_then(|model| shown.iter().map(|variable| read(&model.eval(variable, true)?)).collect())
                .map(Some),
            SatResult::Unsat => Some(None),
            SatResult::Unknown => None,
        };
        solver.pop(1);
        found
    };
    let mut is_stable = false;
    while !std::mem::replace(&mut is_stable, true) {
        for number in 0..loops.len() {
            for (role, flag, premises) in [("first", "entered", number), ("next", "again", templates.len())] {
                loop {
                    let claims = [loops[number].flag(flag), loops[number].invariant(role).not()];
                    let found: Option<Vec<BigInt>> =
                        counterexample(&assumptions[..premises], claims, &loops[number].variables(role))?;
                    let Some(point) = found else { break };
                    loops[number].include(&point);
                    (assumptions[number], is_stable) = (assumption(&loops[number]), false);
                }
            }
        }
        // The invariants only get weaker.
        if counterexample(&assumptions, [Bool::new_const(FAILURE), Bool::from_bool(true)], &[])?.is_some() {
            return Some(false);
        }
    }
    Some(true)
}

fn read(numeral: &Int) -> Option<BigInt> {
    numeral.to_string().replace(['(', ')', ' '], "").parse().ok()
}
