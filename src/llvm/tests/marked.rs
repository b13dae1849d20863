//! Runs each exported function of a marked program in the interpreter. That shows the marks to be true, and the
//! lowering to be right, whatever the analysis makes of it.

use std::collections::BTreeSet;

use super::*;
use crate::interpreter::{Ending, Request, Settings, run};
use crate::ir::{FunctionId, Site};

const ROUNDS: usize = 400;

fn in_repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// Small numbers, the ends of each range, a float's infinities, and anything else.
fn input(random: &mut fastrand::Rng, width: u8) -> u128 {
    let sign = 1 << (width - 1);
    match random.u8(..8) {
        0..4 => random.i128(-1..10) as u128,
        4 => sign - random.u128(..2),
        5 => 0x7F80_0000,
        _ => random.u128(..),
    }
}

fn faults(program: &Program) -> BTreeSet<(Site, &'static str)> {
    let settings = Settings { steps: 10_000, mmio: vec![0x4000_0000..=0x4000_0FFF], ..Settings::default() };
    let (mut random, mut found) = (fastrand::Rng::with_seed(1), BTreeSet::new());
    let functions = (0..).map(FunctionId).zip(&program.functions);
    for (entry, _) in functions.filter(|(_, function)| function.exported && function.body.is_some()) {
        for _ in 0..ROUNDS {
            let mut supplier = |request: Request| input(&mut random, request.width);
            found.extend(match run(program, entry, &settings, &mut supplier, &mut ()).ending {
                Ending::Fault(fault) => Some((fault.site, fault.kind.name())),
                Ending::Unsupported(unsupported) => Some((unsupported.site, "incomplete")),
                _ => None,
            });
        }
    }
    found
}

fn difference<T: Ord + std::fmt::Debug>(found: BTreeSet<T>, marked: BTreeSet<T>, context: &str) -> Option<String> {
    let (unmarked, missed): (Vec<_>, Vec<_>) =
        (found.difference(&marked).collect(), marked.difference(&found).collect());
    (found != marked).then(|| format!("{context}: not marked: {unmarked:?}; not found: {missed:?}"))
}

#[test]
fn the_llvm_cases_fail_where_they_say() {
    let files = fs::read_dir(in_repository("llvm-tests")).unwrap().map(|entry| entry.unwrap().path());
    let compare = |path: PathBuf| {
        let text = fs::read_to_string(&path).unwrap();
        let program = from_ir(&text);
        let found = faults(&program).into_iter().map(|(site, kind)| (kind, &*program[site.function].name));
        let marked = text.lines().filter_map(|line| line.split_once("; bug: ")?.1.split_once(" in "));
        difference(found.collect(), marked.collect(), &path.to_string_lossy())
    };
    let complaints: Vec<String> = files.filter(|path| path.extension().unwrap() == "ll").filter_map(compare).collect();
    assert!(complaints.is_empty(), "{}", complaints.join("\n"));
}

#[test]
fn what_clang_leaves_out_at_level_zero_is_recovered() {
    let mut complaints = Vec::new();
    for name in ["lifetimes.c", "subscripts.c", "folded.c", "bit_fields.c"] {
        let source = fs::read_to_string(in_repository("c-tests/lowering").join(name)).unwrap();
        for clang in clangs() {
            for flags in ["--target=x86_64-linux-gnu -fexceptions", "--target=mips-none-elf"] {
                let program = compiled_by(&clang, &source, &format!("-w {flags}"));
                let found = faults(&program).into_iter().map(|(site, kind)| (program.position_of(site).line, kind));
                let marked =
                    (1..).zip(source.lines()).filter_map(|(line, text)| Some((line, text.split_once("// bug: ")?.1)));
                complaints.extend(difference(found.collect(), marked.collect(), &format!("{name}, {clang:?} {flags}")));
            }
        }
    }
    assert!(complaints.is_empty(), "{}", complaints.join("\n"));
}
