//! The intermediate forms that `--emit` prints.

use super::Domains;
use crate::ir::Program;
use crate::laf;
use crate::ledger::Analysis;
use crate::prepass::location;
use crate::report::printable;
use crate::solver::{Encoding, Extent, Logic, Slice, encode};
use crate::translate::Translation;
use crate::tuning::solver::EMITTED_SLICE;

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum Form {
    /// The memory-free LAF term of the checks that rewriting leaves
    Laf,
    /// The values of variables at each place in the source
    Values,
    /// A first-order SMT-LIB script for each check that the domains leave open; `unsat` proves it
    Smt2,
    /// Horn clauses for each check that the domains leave open; `sat` proves it
    Horn,
}

pub fn text(program: &Program, analysis: &Analysis, translation: &mut Translation<Domains>, form: Form) -> String {
    let Translation { evaluator, goals, .. } = translation;
    match form {
        Form::Values => {
            analysis.variable_values(program).iter().map(|value| printable(&value.to_string()) + "\n").collect()
        }
        Form::Laf => {
            let named = goals.iter().flat_map(|(&(site, kind), goals)| {
                let name = format!("{}_line_{}", kind.name().replace('-', "_"), program.position_of(site).line);
                goals.iter().map(move |goal| (name.clone(), goal.at, goal.holds))
            });
            laf::export(evaluator.terms(), &named.collect::<Vec<_>>())
                .expect("the terms of the arena are well sorted")
                .to_string()
        }
        Form::Smt2 | Form::Horn => {
            let scripts = goals.iter().map(|(&(site, kind), goals)| {
                let extent = Extent { size: EMITTED_SLICE, loops: form == Form::Horn, unrelated: false };
                let slice = Slice::new(evaluator.terms(), goals, extent);
                let (logic, script) = match form {
                    Form::Horn => {
                        let exact = Some(encode(evaluator, &slice, Logic::Horn, Encoding::Integers))
                            .filter(|script| !script.is_approximate);
                        ("HORN", exact.unwrap_or_else(|| encode(evaluator, &slice, Logic::Horn, Encoding::BitVectors)))
                    }
                    _ => ("ALL", encode(evaluator, &slice, Logic::FirstOrder, Encoding::BitVectors)),
                };
                let place = printable(&location(program, site).to_string());
                format!("; {place}: {kind}\n(set-logic {logic})\n{}(check-sat)\n(reset)\n", script.text)
            });
            scripts.collect()
        }
    }
}
