use std::path::Path;
use std::sync::Arc;
use std::{env, fs};

use super::evidence::Evidence;
use super::subject::Subject;
use super::{call_graphs, campaign, cursors, hand_overs, handlers, library_calls, members, trial};
use crate::domains::Limit;
use crate::laf::Word;
use crate::ledger::Analysis;
use crate::prover::Strategy;
use crate::report::Status;
use crate::values::Value;

const DEFAULT_PROGRAMS: u64 = 200;
const DEFAULT_SPECIAL_PROGRAMS: u64 = 60;
/// These cost several times what the others do.
const CURSOR_PROGRAMS: u64 = 16;

fn setting(name: &str) -> Option<String> {
    env::var(name).ok().filter(|text| !text.is_empty())
}

fn number(name: &str, default: u64) -> u64 {
    setting(name).map_or(default, |text| text.parse().unwrap_or_else(|_| panic!("{name} is not a number: {text}")))
}

#[test]
fn the_analysis_allows_for_every_run() {
    if let Some(folder) = setting("LAF_FUZZ_CASE") {
        return retry(Path::new(&folder));
    }
    let first = number("LAF_FUZZ_SEED", 1);
    let findings = campaign::run(first..first + number("LAF_FUZZ_PROGRAMS", DEFAULT_PROGRAMS));
    println!("{:#?}", findings.tally);
    assert!(findings.failed_seeds.is_empty(), "these seeds fail: {:?}", findings.failed_seeds);
    let trial::Tally { analyses, incomplete_analyses, .. } = findings.tally;
    assert!(incomplete_analyses <= analyses / 10, "too few analyses were compared");
}

#[test]
fn programs_that_once_failed_pass() {
    let folders = fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/src/differential/regressions")).unwrap();
    folders.for_each(|folder| retry(&folder.unwrap().path()));
}

/// A case that a campaign kept, perhaps since reduced.
fn retry(folder: &Path) {
    let flags: Vec<String> =
        fs::read_to_string(folder.join("flags")).unwrap().split_whitespace().map(Into::into).collect();
    if let Err(failure) = trial::run(&folder.join("program.c"), &flags, true) {
        panic!("{}\n{}", failure.message, failure.inputs);
    }
}

/// What the comparison says of a small program's analysis after `spoil` has changed it.
fn objection_after(spoil: impl Fn(&mut Analysis)) -> String {
    let source = tempfile::Builder::new().suffix(".c").tempfile().unwrap();
    fs::write(source.path(), "int input(void); int main(void) { return 12 / (input() & 3); }").unwrap();
    let subject = Arc::new(Subject::compile(source.path(), &[]).unwrap());
    let mut analysis = trial::analyse(&subject, Limit::UNLIMITED, Strategy::QUICK)
        .unwrap_or_else(|failure| panic!("{}", failure.message));
    spoil(&mut analysis);
    let found = Evidence::gather(&subject, 24).contradiction(&subject.program, &analysis);
    found.map(|found| found.message).unwrap_or_default()
}

#[test]
fn each_kind_of_unsound_result_is_caught() {
    let with_status = |status| objection_after(|analysis| analysis.checks.values_mut().for_each(|v| v.status = status));
    let zero = Value::word(Word::new(32, 0));
    assert_eq!(objection_after(|_| {}), "");
    assert!(with_status(Status::Proved).starts_with("a fault is missed: division-by-zero"));
    assert!(with_status(Status::Unreachable).contains("division-by-zero"));
    assert!(objection_after(|analysis| analysis.reached.clear()).starts_with("a block that ran is not reached"));
    assert!(
        objection_after(|analysis| analysis.values.values_mut().for_each(|v| *v = zero.clone())).contains("outside")
    );
}

#[test]
fn the_library_models_allow_for_every_run() {
    try_programs(library_calls::program, |seed| seed % 2 == 1);
}

#[test]
fn the_analysis_of_handlers_allows_for_every_interleaving() {
    try_programs(handlers::program, |_| true);
}

#[test]
fn calls_that_share_memory_with_handlers_allow_for_every_interleaving() {
    try_programs(handlers::program_with_calls, |_| true);
}

#[test]
fn addresses_that_are_handed_over_lead_to_their_objects() {
    try_programs(hand_overs::program, |_| true);
}

#[test]
fn pointers_keep_the_bounds_of_their_members() {
    try_programs(members::program, |seed| seed % 2 == 1);
}

#[test]
fn cursors_and_counters_allow_for_every_run() {
    try_so_many(CURSOR_PROGRAMS, cursors::program, |_| true);
}

#[test]
fn summaries_allow_for_every_run() {
    try_programs(call_graphs::program, |seed| seed % 2 == 1);
}

fn try_programs(generate: fn(u64) -> String, is_for_arm: fn(u64) -> bool) {
    try_so_many(DEFAULT_SPECIAL_PROGRAMS, generate, is_for_arm);
}

fn try_so_many(count: u64, generate: fn(u64) -> String, is_for_arm: fn(u64) -> bool) {
    let (first, mut tally) = (number("LAF_FUZZ_SEED", 1), trial::Tally::default());
    for seed in first..first + number("LAF_FUZZ_PROGRAMS", count) {
        let (source, program) = (tempfile::Builder::new().suffix(".c").tempfile().unwrap(), generate(seed));
        fs::write(source.path(), &program).unwrap();
        let target = is_for_arm(seed).then_some("--target=thumbv7em-none-eabi");
        let flags: Vec<String> = ["-w", "-fno-builtin"].into_iter().chain(target).map(Into::into).collect();
        match trial::run(source.path(), &flags, false) {
            Ok(passed) => tally += passed,
            Err(failure) => {
                let lines: Vec<_> =
                    (1..).zip(program.lines()).map(|(number, line)| format!("{number:3} {line}")).collect();
                panic!("{}\nseed {seed}: {}\n{}", lines.join("\n"), failure.message, failure.inputs)
            }
        }
    }
    println!("{tally:#?}");
    assert_eq!((tally.incomplete_analyses, tally.unsupported_programs), (0, 0));
    assert!(tally.coarse_analyses >= tally.programs, "too few coarse analyses were compared: {tally:?}");
    assert!(tally.faults > 0 && tally.proved_checks > 0, "the programs show nothing: {tally:?}");
}
