//! The collecting semantics ⟦C⟧(Γ) of the paper's section "LAF: syntax and collecting semantics".
//!
//! The paper leaves open what `assume` gives on a ⊥ condition; here it gives ⊥. The paper recurses on the rest of the
//! context, whereas this extends all environments by one definition at a time, which needs no deep stack.

use std::collections::BTreeSet;

use super::{Budget, Datum, Environment, ExactError, Meter};
use crate::laf::{Block, Constant, Definition, Program, Var};

/// Every environment of the top-level variables that the program can end in.
pub fn collecting(program: &Program, budget: Budget) -> Result<BTreeSet<Environment>, ExactError> {
    let mut collector = Collector { program, meter: Meter::new(budget) };
    Ok(collector.context(&program.body, Environment::new())?.into_iter().collect())
}

type Values = BTreeSet<Option<Datum>>;

struct Collector<'a> {
    program: &'a Program,
    meter: Meter,
}

impl Collector<'_> {
    /// The environments are distinct, since each extends its parent by a different value.
    fn context(&mut self, block: &Block, start: Environment) -> Result<Vec<Environment>, ExactError> {
        let mut environments = vec![start];
        for (var, definition) in &block.definitions {
            let mut extended = Vec::with_capacity(environments.len());
            for environment in environments {
                let mut values = self.values(*var, definition, &environment)?;
                let last = values.pop_last().expect("a definition has a value, if only ⊥");
                for value in values {
                    let copy = self.meter.copy(&environment)?;
                    extended.push(self.extend(copy, *var, value)?);
                }
                extended.push(self.extend(environment, *var, last)?);
            }
            environments = extended;
        }
        Ok(environments)
    }

    fn extend(
        &mut self,
        mut environment: Environment,
        var: Var,
        value: Option<Datum>,
    ) -> Result<Environment, ExactError> {
        self.meter.pay_for(value.as_ref())?;
        environment.insert(var, value);
        Ok(environment)
    }

    fn values(&mut self, var: Var, definition: &Definition, environment: &Environment) -> Result<Values, ExactError> {
        let only_value = match definition {
            Definition::Constant(constant) => Some(Datum::Scalar(constant.clone())),
            Definition::Op(op, left, right) => match (&environment[left], &environment[right]) {
                (Some(Datum::Scalar(left)), Some(Datum::Scalar(right))) => self.meter.apply(*op, left, right)?,
                _ => None,
            },
            Definition::Tuple(components) => {
                self.meter.spend(components.len() as u64)?;
                let components: Option<Vec<&Datum>> = components.iter().map(|var| environment[var].as_ref()).collect();
                components.map(|components| Datum::Tuple(components.into_iter().cloned().collect()))
            }
            Definition::Project(index, tuple) => match &environment[tuple] {
                Some(Datum::Tuple(components)) => Some(components[*index].clone()),
                _ => None,
            },
            Definition::Assume { condition, value } => {
                let holds = environment[condition] == Some(Datum::Scalar(Constant::from_bool(true)));
                if holds { environment[value].clone() } else { None }
            }
            Definition::Nondet(left, right) => return Ok([left, right].map(|arm| environment[arm].clone()).into()),
            Definition::Unknown => {
                return Ok(self.meter.members(self.program.variable(var))?.into_iter().map(Some).collect());
            }
            Definition::Mu { state, body, init } => return self.least_fixpoint(*state, body, *init, environment),
        };
        Ok([only_value].into())
    }

    fn least_fixpoint(
        &mut self,
        state: Var,
        body: &Block,
        init: Var,
        outer: &Environment,
    ) -> Result<Values, ExactError> {
        let mut reached = Values::new();
        let mut frontier = Values::from([outer[&init].clone()]);
        while let Some(value) = frontier.pop_first() {
            reached.insert(value.clone());
            let copy = self.meter.copy(outer)?;
            let start = self.extend(copy, state, value)?;
            let ends = self.context(body, start)?;
            let results = ends.into_iter().filter_map(|mut end| end.remove(&body.result));
            frontier.extend(results.filter(|result| !reached.contains(result)));
        }
        Ok(reached)
    }
}
