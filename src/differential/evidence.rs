//! What concrete runs have shown of a program, and whether an analysis allows for all of it.

use std::fmt::Write;

use rustc_hash::FxHashSet;

use super::subject::Subject;
use crate::checks::Kind;
use crate::interpreter::{Ending, Fault, Observer, Scalar};
use crate::ir::{Program, Site, Type};
use crate::laf::{Constant, Word};
use crate::ledger::Analysis;
use crate::prover::guesses::Inputs;
use crate::report::Status;

/// One address can be wrong in several ways at once, so any of these reports any other.
const BAD_ADDRESS: [Kind; 4] = [Kind::OutOfBounds, Kind::NullDereference, Kind::DanglingPointer, Kind::InvalidPointer];

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Fact {
    /// The run got past this site, and so reached every check on it.
    Passed,
    Gave {
        width: u8,
        bits: u128,
    },
    GaveUninitialized,
    Failed(Kind),
}

#[derive(Default)]
pub struct Evidence {
    /// In the order of their first occurrence, so the first that is contradicted is nearest the cause.
    facts: Vec<(Site, Fact, usize)>,
    seen: FxHashSet<(Site, Fact)>,
    running: Option<Site>,
    /// For each run, its inputs and its ending.
    runs: Vec<(Inputs, Ending)>,
}

/// A fact that the analysis rules out.
pub struct Contradiction {
    pub message: String,
    /// Those of the run that shows it, one on a line.
    pub inputs: String,
}

impl Observer for Evidence {
    fn reach(&mut self, site: Site) {
        if let Some(previous) = self.running.replace(site) {
            self.note(previous, Fact::Passed);
        }
    }

    fn result(&mut self, site: Site, _: Type, Scalar { width, bits, unset, .. }: Scalar) {
        self.note(site, if unset == 0 { Fact::Gave { width, bits } } else { Fact::GaveUninitialized });
    }
}

impl Evidence {
    pub fn gather(subject: &Subject, runs: u64) -> Evidence {
        let mut evidence = Evidence::default();
        for seed in 0..runs {
            let mut inputs = Inputs::new(&subject.program, seed);
            let outcome = subject.run(&mut inputs, &mut evidence);
            evidence.running = None;
            let last = if let Ending::Fault(fault) = outcome.ending { Some(fault) } else { None };
            for Fault { site, kind } in outcome.poisoned.into_iter().chain(last) {
                evidence.note(site, Fact::Failed(kind));
            }
            let is_the_only_run = inputs.given.is_empty();
            evidence.runs.push((inputs, outcome.ending));
            if is_the_only_run {
                break;
            }
        }
        evidence
    }

    fn note(&mut self, site: Site, fact: Fact) {
        if self.seen.insert((site, fact)) {
            self.facts.push((site, fact, self.runs.len()));
        }
    }

    pub fn facts(&self) -> usize {
        self.facts.len()
    }

    pub fn faults(&self) -> usize {
        self.facts.iter().filter(|(_, fact, _)| matches!(fact, Fact::Failed(_))).count()
    }

    pub fn has_unsupported_run(&self) -> bool {
        self.runs.iter().any(|(_, ending)| matches!(ending, Ending::Unsupported(_)))
    }

    pub fn contradiction(&self, program: &Program, analysis: &Analysis) -> Option<Contradiction> {
        let is_partial = analysis.is_incomplete();
        self.facts.iter().filter(|(site, ..)| program[site.function].body.is_some()).find_map(|&(site, fact, run)| {
            let message = format!("{}, at {}", objection(analysis, site, fact, is_partial)?, describe(program, site));
            let mut inputs = String::new();
            for (request, bits) in &self.runs[run].0.given {
                let line = program.position_of(request.site).line;
                writeln!(inputs, "line {line}: {:?} gives {}", request.source, show(request.width, *bits)).unwrap();
            }
            Some(Contradiction { message, inputs })
        })
    }
}

/// An analysis that `is_partial` may say nothing of a place, but what it does say must hold.
fn objection(analysis: &Analysis, site: Site, fact: Fact, is_partial: bool) -> Option<String> {
    if !is_partial && !analysis.reached.contains(&(site.function, site.block)) {
        return Some("a block that ran is not reached".to_owned());
    }
    let status = |kind| analysis.checks.get(&(site, kind)).map(|verdict| verdict.status);
    match fact {
        Fact::Passed => {
            let kind = Kind::ALL.into_iter().find(|&kind| status(kind) == Some(Status::Unreachable))?;
            Some(format!("a {kind} check that ran is unreachable"))
        }
        Fact::Gave { width, bits } => {
            let value = analysis.values.get(&site)?;
            let is_inside = value.contains(&Constant::Bits(Word::new(width, bits)));
            (!is_inside).then(|| format!("the value {} is outside {value}", show(width, bits)))
        }
        Fact::GaveUninitialized => Some(format!("an uninitialised value is taken for {}", analysis.values.get(&site)?)),
        Fact::Failed(kind) => {
            let kinds = match kind {
                // An access to no known object has no verdict of these kinds.
                Kind::MisalignedAccess | Kind::ReadOnlyWrite if status(kind).is_none() => &[Kind::InvalidPointer][..],
                _ if BAD_ADDRESS.contains(&kind) => &BAD_ADDRESS,
                _ => &[kind],
            };
            let is_reported = kinds.iter().any(|&kind| status(kind) >= Some(Status::Warning));
            let is_left_out = is_partial && status(kind).is_none();
            (!is_reported && !is_left_out)
                .then(|| format!("a fault is missed: {kind} has the status {:?}", status(kind)))
        }
    }
}

fn show(width: u8, bits: u128) -> String {
    format!("{} ({bits:#x})", Word::new(width, bits).signed())
}

fn describe(program: &Program, site: Site) -> String {
    let (function, position) = (&program[site.function], program.position_of(site));
    let block = function.body.as_ref().map(|body| &body[site.block]);
    let code = block.map_or_else(String::new, |block| match block.instructions.get(site.instruction as usize) {
        Some(instruction) => format!("{:?}", instruction.kind),
        None => format!("{:?}", block.terminator),
    });
    let (line, column, block, instruction) = (position.line, position.column, site.block.0, site.instruction);
    format!("{line}:{column} in `{}` (block {block}, instruction {instruction}: {code})", function.name)
}
