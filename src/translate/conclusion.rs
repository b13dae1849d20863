//! The end of a translation. If it was cut short, what is left goes to the separate analysis, and what that leaves is
//! reported as not checked.

use std::collections::BTreeSet;

use super::results::{Translation, finish};
use super::unfinished::{Unfinished, unfinished};
use crate::budget::Stage;
use crate::calls::Separate;
use crate::checks::Kind;
use crate::domains::{Domain, stack};
use crate::engine::Engine;
use crate::ir::{FunctionId, Program, Site};
use crate::ledger::{Analysis, Verdict};
use crate::machine::{Coverage, Options};
use crate::report::NOT_CHECKED;
use crate::threads::run_separately;

pub fn conclude<D: Domain>(mut engine: Engine<'_, D>, entries: &[FunctionId]) -> (Analysis, Translation<D>) {
    let (program, options, is_reported) =
        (engine.machine.program, engine.machine.options, engine.machine.is_reported());
    let (handed_over, has_trusted) =
        (std::mem::take(&mut engine.machine.handed_over), !engine.machine.hardware.trusted.is_empty());
    // A doubtful write leaves values that no run has, from which a fault may seem certain.
    let is_coarse = engine.machine.meter.stage >= Stage::CachedCalls || !engine.machine.confined.is_empty();
    let is_void = engine.machine.meter.is_void;
    let (mut analysis, translation) = judge(engine, entries);
    analysis.is_void = is_void;
    if is_coarse {
        analysis.doubt_errors(|_| false);
    }
    if is_reported {
        analysis.has_misplaced_trust = handed_over.report(program, options, entries, &mut analysis) && has_trusted;
    }
    (analysis, translation)
}

fn judge<D: Domain>(mut engine: Engine<'_, D>, entries: &[FunctionId]) -> (Analysis, Translation<D>) {
    engine.machine.take_stock();
    let (program, options, is_first) =
        (engine.machine.program, engine.machine.options, engine.machine.coverage == Coverage::AllRuns);
    let is_repeated = engine.machine.has_handlers_to_run() || !engine.machine.interrupts.found.is_empty();
    let unfinished =
        engine.machine.meter.cut.clone().map(|cut| unfinished(&mut engine.machine, &cut.0, entries, is_repeated));
    engine.machine.is_partial |= unfinished.is_some();
    let (meter, cached) = (
        std::mem::take(&mut engine.machine.meter),
        engine.machine.ledger.settle(&mut engine.machine.domain.below.arena),
    );
    let (mut analysis, mut translation) = finish(engine);
    analysis.coarsened.extend(meter.coarsened.iter().copied().chain(cached.iter().map(|(site, _)| site.function)));
    let is_unfinished = |site| unfinished.as_ref().is_some_and(|unfinished| unfinished.has(site));
    // The solver may prove a check only from the goals of all its contexts.
    translation.goals.retain(|&(site, kind), _| {
        ![kind, Kind::InvalidPointer].iter().any(|&kind| cached.contains(&(site, kind))) && !is_unfinished(site)
    });

    let (costliest, place) =
        meter.costliest(program).unwrap_or(("no time was spent".to_owned(), Site::start_of(entries[0])));
    if is_first {
        let mut log = options.budget.log();
        if log.costs.is_empty() {
            (log.costs, log.lost_pointers) = (meter.costs(program), meter.lost_pointers(program));
        }
    }
    if let Some(mut unfinished) = unfinished {
        let names: BTreeSet<&str> = unfinished.0.keys().map(|&function| &*program[function].name).collect();
        analysis.unreached.retain(|code| !names.contains(&*code.function));
        if is_first && meter.stage < Stage::Stopped {
            analyse_separately(program, options, entries, &mut unfinished, &mut analysis);
        }
        if !unfinished.0.is_empty() {
            let cause = if options.budget.is_spent() { options.budget.log().cause.clone() } else { meter.cause };
            withdraw(&unfinished, entries[0], &mut analysis, options, (&cause, &costliest, place));
            return (analysis, translation);
        }
    }
    let coarsening = match meter.stage {
        Stage::Exact | Stage::ShortSearches => return (analysis, translation),
        Stage::CachedCalls => "costly calls were summarised",
        Stage::EarlyWidening => "costly calls were summarised and loops were widened at once",
        Stage::Separate | Stage::Stopped => "what was left was analysed one function at a time",
    };
    analysis.shown.push(format!("{}, so {coarsening}, which is sound but may add warnings; {costliest}", meter.cause));
    (analysis, translation)
}

/// Replaces the verdicts on what is unfinished, for each function that the separate analysis gets through.
fn analyse_separately(
    program: &Program,
    options: &Options,
    entries: &[FunctionId],
    unfinished: &mut Unfinished,
    analysis: &mut Analysis,
) {
    options.budget.begin("separate analysis");
    let options = Options { trusts_volatiles: false, record_term: false, ..options.clone() };
    let domains = stack(options.propagation);
    let mut engine = Engine::new(program, &options, domains, &Separate);
    engine.machine.domain.ignore_provenance();
    let finished: BTreeSet<FunctionId> = run_separately(&mut engine, entries, unfinished.0.keys().copied());
    let (separate, _) = finish(engine);

    let is_redone = |site: Site| finished.contains(&site.function) && unfinished.has(site);
    let mut earlier =
        analysis.checks.extract_if(.., |check, _| is_redone(check.0)).collect::<std::collections::BTreeMap<_, _>>();
    for (check, mut verdict) in separate.checks.into_iter().filter(|(check, _)| is_redone(check.0)) {
        verdict.finding.iter_mut().for_each(|finding| finding.callers.truncate(1));
        // A finding from before the cut knows its calls and its values.
        let known = earlier.remove(&check).filter(|known| known.status.is_finding() && verdict.status.is_finding());
        analysis.checks.insert(check, known.map_or(verdict, Verdict::in_doubt));
    }
    analysis.values.retain(|&site, _| !is_redone(site));
    analysis.fixed_addresses.retain(|&site, _| !is_redone(site));
    analysis.fixed_addresses.extend(separate.fixed_addresses.into_iter().filter(|&(site, _)| is_redone(site)));
    analysis.values.extend(separate.values.into_iter().filter(|&(site, _)| is_redone(site)));
    separate.extents.into_iter().for_each(|(check, extent)| _ = analysis.extents.entry(check).or_insert(extent));
    analysis.coarsened.extend(&finished);
    analysis.reached.extend(separate.reached);
    let assumptions: BTreeSet<_> = analysis.assumptions.drain(..).chain(separate.assumptions).collect();
    analysis.assumptions = assumptions.into_iter().collect();
    unfinished.0.retain(|function, _| !finished.contains(function));
}

/// Takes back every verdict on what is unfinished, and says why.
fn withdraw(
    unfinished: &Unfinished,
    entry: FunctionId,
    analysis: &mut Analysis,
    options: &Options,
    (cause, costliest, place): (&str, &str, Site),
) {
    let mut unchecked = 0;
    for (check, verdict) in analysis.checks.extract_if(.., |check, _| unfinished.has(check.0)).collect::<Vec<_>>() {
        unchecked += usize::from(!verdict.status.is_finding());
        let doubt = if verdict.status.is_finding() {
            verdict.in_doubt()
        } else {
            Verdict::warning(NOT_CHECKED.to_owned(), entry)
        };
        analysis.checks.insert(check, doubt);
    }
    analysis.values.retain(|&site, _| !unfinished.has(site));
    analysis.fixed_addresses.retain(|&site, _| !unfinished.has(site));
    let functions = unfinished.0.len();
    let message = format!(
        "{cause}, so the analysis ended early and left {unchecked} checks in {functions} function{} unfinished; {costliest}",
        if functions == 1 { "" } else { "s" }
    );
    if options.checks.contains(&Kind::Incomplete) {
        analysis.checks.insert((place, Kind::Incomplete), Verdict::warning(message, entry));
    } else {
        analysis.shown.push(message);
    }
}
