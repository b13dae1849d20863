//! `laf-llvm eval`: a LAF term or a While program, under one domain or one exact semantics.

use std::collections::BTreeSet;
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};

use super::output::Destination;
use super::{Outcome, Refusal};
use crate::domains::{
    Domain, Evaluator, Limit, NonRelational, Product, Propagation, RELATIONAL, Relations, Rewriting, Syntactic, walk,
};
use crate::laf::{self, Budget, Constant, Datum, Environment, MAX_SOURCE_BYTES, Program, Shape, Sort, Term, Var};
use crate::report::printable;
use crate::tuning::relations::Effort;

#[derive(Args)]
pub struct Options {
    /// A LAF term (.laf) or a While program (.while)
    file: PathBuf,

    /// What evaluates it
    #[arg(long, value_enum, default_value_t)]
    domain: Semantics,

    /// How many definitions back a condition is propagated [default: unlimited]
    #[arg(long, value_name = "N|unlimited")]
    propagation: Option<Limit>,
}

#[derive(Clone, Copy, Default, ValueEnum)]
enum Semantics {
    /// Every execution, by the collecting semantics
    Exact,
    /// Every execution, by the small-step semantics
    SmallStep,
    /// One abstract value for each term
    NonRelational,
    /// Rewrite rules alone
    Rewriting,
    /// Constraint propagation alone
    Propagation,
    /// Non-relational and constraint propagation side by side
    Product,
    /// Rewriting over constraint propagation, then the relational domains, as for C
    #[default]
    Full,
}

/// A program, and what is to be reported of it under which label.
struct Subject {
    program: Program,
    variables: Vec<(String, Var)>,
    assertions: Vec<(String, Var)>,
}

enum Verdict {
    Unreachable,
    Holds,
    ProvedBy(&'static str),
    Unproved,
    Fails,
}

/// In the order of the subject's variables and assertions.
struct Answers {
    values: Vec<String>,
    verdicts: Vec<Verdict>,
}

const DEAD: &str = "⊥";

pub fn run(options: &Options) -> Result<Outcome, Refusal> {
    let propagates = matches!(options.domain, Semantics::Propagation | Semantics::Product | Semantics::Full);
    if options.propagation.is_some() && !propagates {
        return Err("--propagation needs --domain propagation, product or full".into());
    }
    let file = options.file.display().to_string();
    let subject = load(&options.file).map_err(|problem| printable(&format!("{file}:{problem}")).to_string())?;
    let answers = evaluate(&subject, options).map_err(|cause| printable(&format!("{file}: {cause}")).to_string())?;
    Destination::Standard.write(|out| {
        for ((label, _), value) in subject.variables.iter().zip(&answers.values) {
            writeln!(out, "{label} = {value}")?;
        }
        subject.assertions.iter().zip(&answers.verdicts).try_for_each(|((label, _), verdict)| match verdict {
            Verdict::Unreachable => writeln!(out, "{label}: unreachable"),
            Verdict::Holds => writeln!(out, "{label}: holds"),
            Verdict::ProvedBy(domain) => writeln!(out, "{label}: proved by {domain}"),
            Verdict::Unproved => writeln!(out, "{label}: not proved"),
            Verdict::Fails => writeln!(out, "{label}: fails"),
        })
    })?;
    let is_open = |verdict: &Verdict| matches!(verdict, Verdict::Unproved | Verdict::Fails);
    Ok(if answers.verdicts.iter().any(is_open) { Outcome::Findings } else { Outcome::Clean })
}

/// An error is what follows `FILE:`, so it starts with a position or a space.
fn load(path: &Path) -> Result<Subject, String> {
    let source = || read(path).map_err(|cause| format!(" {cause}"));
    match path.extension().and_then(|extension| extension.to_str()) {
        _ if path.is_dir() => Err(" is a folder; name a .laf or .while file".to_owned()),
        Some("laf") => laf::parse(&source()?).map(of_term).map_err(|error| error.to_string()),
        Some("while") => laf::parse_while(&source()?).map(of_while).map_err(|error| error.to_string()),
        _ => Err(" is not a .laf or .while file; to analyse C or LLVM IR, leave out `eval`".to_owned()),
    }
}

fn read(path: &Path) -> Result<String, String> {
    let mut bytes = Vec::new();
    File::open(path)
        .and_then(|file| file.take(MAX_SOURCE_BYTES as u64 + 1).read_to_end(&mut bytes))
        .map_err(|error| format!("cannot be read ({error}); check the path and its permissions"))?;
    if bytes.len() > MAX_SOURCE_BYTES {
        return Err(format!("is larger than {} MiB, which is the limit", MAX_SOURCE_BYTES >> 20));
    } else if bytes.is_empty() {
        return Err("is empty; check the command that wrote it".to_owned());
    }
    String::from_utf8(bytes).map_err(|error| {
        let valid = &error.as_bytes()[..error.utf8_error().valid_up_to()];
        format!("line {} is not UTF-8; save the file in that encoding", valid.split(|&byte| byte == b'\n').count())
    })
}

fn of_term(program: Program) -> Subject {
    let named = program.top_level().filter(|&var| !program.variable(var).is_temporary());
    let is_assertion = |(name, var): &(String, Var)| {
        name.starts_with("assert") && program.variable(*var).sort == Shape::Scalar(Sort::BOOL)
    };
    let (assertions, mut variables): (_, Vec<_>) =
        named.map(|var| (program.variable(var).name.clone(), var)).partition(is_assertion);
    if program.variable(program.body.result).is_temporary() {
        variables.push(("the result".to_owned(), program.body.result));
    }
    Subject { program, variables, assertions }
}

fn of_while(translated: laf::WhileProgram) -> Subject {
    let label =
        |assertion: laf::Assertion| (format!("assert at {}:{}", assertion.line, assertion.column), assertion.holds);
    let assertions = translated.assertions.into_iter().map(label).collect();
    Subject { program: translated.program, variables: translated.variables, assertions }
}

fn evaluate(subject: &Subject, options: &Options) -> Result<Answers, String> {
    let limit = options.propagation.unwrap_or(Limit::UNLIMITED);
    let (propagation, relations) = (Propagation::new(limit), (limit == Limit::UNLIMITED).then_some(Effort::STANDARD));
    let exact = |environments: Result<_, laf::ExactError>| match environments {
        Ok(environments) => Ok(enumerated(subject, &environments)),
        Err(error) => Err(format!("{error}; use an abstract domain, such as --domain full")),
    };
    match options.domain {
        Semantics::Exact => exact(laf::collecting(&subject.program, Budget::default())),
        Semantics::SmallStep => exact(laf::small_step(&subject.program, Budget::default())),
        Semantics::NonRelational => abstracted(subject, NonRelational::default(), None),
        Semantics::Rewriting => abstracted(subject, Rewriting(Syntactic), None),
        Semantics::Propagation => abstracted(subject, propagation, None),
        Semantics::Product => abstracted(subject, Product(NonRelational::default(), propagation), None),
        Semantics::Full => abstracted(subject, Rewriting(propagation), relations),
    }
}

fn enumerated(subject: &Subject, environments: &BTreeSet<Environment>) -> Answers {
    let data = |(_, var): &(String, Var)| -> BTreeSet<&Datum> {
        environments.iter().filter_map(|environment| environment[var].as_ref()).collect()
    };
    let values = subject.variables.iter().map(data).map(|data| {
        let members: Vec<_> = data.iter().map(|datum| datum.to_string()).collect();
        if members.is_empty() { DEAD.to_owned() } else { format!("{{{}}}", members.join(", ")) }
    });
    let verdicts = subject.assertions.iter().map(data).map(|data| match data {
        _ if data.is_empty() => Verdict::Unreachable,
        _ if data.contains(&Datum::Scalar(Constant::from_bool(false))) => Verdict::Fails,
        _ => Verdict::Holds,
    });
    Answers { values: values.collect(), verdicts: verdicts.collect() }
}

fn abstracted(subject: &Subject, domain: impl Domain, relations: Option<Effort>) -> Result<Answers, String> {
    let mut evaluator = Evaluator::new(domain);
    let bindings = walk(&subject.program, &mut evaluator).map_err(|error| format!("{error}; nest them less deeply"))?;
    let values = subject.variables.iter().map(|&(_, var)| {
        let binding = bindings[var.index()].as_ref()?;
        let scalars = binding.scalars.iter().map(|&term| {
            Some(evaluator.sharpen(binding.condition, term)).filter(|value| !value.is_empty()).map(ToString::to_string)
        });
        let scalars: Vec<_> = scalars.collect::<Option<_>>()?;
        Some(shaped(&subject.program.variable(var).sort, &mut scalars.into_iter()))
    });
    let values = values.map(|value| value.unwrap_or_else(|| DEAD.to_owned())).collect();
    let assertions = || subject.assertions.iter().map(|&(_, var)| bindings[var.index()].as_ref());
    let verdicts = assertions().map(|binding| match binding {
        Some(binding) if evaluator.prove(binding.condition, Term::FALSE).is_none() => {
            evaluator.prove(binding.condition, binding.scalars[0]).map_or(Verdict::Unproved, Verdict::ProvedBy)
        }
        _ => Verdict::Unreachable,
    });
    let mut verdicts: Vec<_> = verdicts.collect();
    if let Some(mut relations) = relations.map(|effort| Relations::new(&mut evaluator, effort)) {
        for (verdict, binding) in verdicts.iter_mut().zip(assertions()) {
            if let (Verdict::Unproved, Some(binding)) = (&verdict, binding)
                && relations.proves(binding.condition, binding.scalars[0])
            {
                *verdict = Verdict::ProvedBy(RELATIONAL);
            }
        }
    }
    Ok(Answers { values, verdicts })
}

/// Puts the brackets of a sort back around its scalars.
fn shaped(shape: &Shape, scalars: &mut impl Iterator<Item = String>) -> String {
    let Shape::Tuple(members) = shape else { return scalars.next().unwrap_or_default() };
    let members: Vec<_> = members.iter().map(|member| shaped(member, scalars)).collect();
    format!("({}{})", members.join(", "), if members.len() == 1 { "," } else { "" })
}
