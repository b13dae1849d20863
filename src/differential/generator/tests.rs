use std::collections::BTreeSet;
use std::fs;

use super::generate;
use crate::differential::subject::Subject;
use crate::interpreter::Ending;
use crate::prover::guesses::Inputs;

#[test]
fn a_seed_always_gives_the_same_program() {
    assert_eq!(generate(7), generate(7));
    assert_ne!(generate(7), generate(8));
}

#[test]
fn most_runs_finish_and_the_others_fail_in_many_ways() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("program.c");
    let (mut finished, mut failed, mut kinds) = (0, 0, BTreeSet::new());
    for seed in 0..120 {
        fs::write(&path, generate(seed)).unwrap();
        let subject = Subject::compile(&path, &["-w".to_owned()]).unwrap_or_else(|error| panic!("{seed}: {error}"));
        for run in 0..20 {
            match subject.run(&mut Inputs::new(&subject.program, run), &mut ()).ending {
                Ending::Exit(_) => finished += 1,
                Ending::Fault(fault) => {
                    failed += 1;
                    kinds.insert(fault.kind);
                }
                // Clang folds some of the planted faults.
                Ending::Unsupported(found) if found.what.contains("no defined value") => {}
                other => assert_eq!(other, Ending::BudgetSpent, "seed {seed}"),
            }
        }
    }
    assert!(finished > 1200 && failed > 120 && kinds.len() >= 8, "{finished} finished, {failed} failed: {kinds:?}");
}
