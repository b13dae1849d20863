//! The library's API, and the examples that show it.

#[path = "../../examples/analyse.rs"]
mod analyse;
#[path = "../../examples/domain.rs"]
mod domain;

use std::fs;
use std::ops::RangeInclusive;

use domain::SmallSet;
use laf_llvm::{Analyser, Domain, Operation, Operator, Report, Status};

use crate::support::{ANALYSER, Folder};

const ROOT: &str = env!("CARGO_MANIFEST_DIR");
const PROTOCOL: &str = include_str!("../../examples/library/protocol.c");

fn analyse(analyser: Analyser, source: &str) -> Report {
    let folder = Folder::of(source);
    analyser.analyse([folder.0.path().join("a.c")]).unwrap()
}

fn findings(analyser: Analyser, source: &str) -> Vec<(u32, &'static str, Status)> {
    analyse(analyser, source).findings().map(|check| (check.line, check.kind, check.status)).collect()
}

#[test]
fn the_examples_run() {
    analyse::main().unwrap();
    domain::main().unwrap();
    let expected = "line 18: index `state` (0..=41) into `names`, which has 41 elements [out-of-bounds]";
    assert_eq!(analyse::findings().unwrap(), [expected]);
}

#[test]
fn an_added_domain_proves_what_the_built_in_ones_do_not() {
    let with_sets = || Analyser::new().domain::<SmallSet>();
    let open = [(10, "division-by-zero", Status::Warning)];
    assert_eq!(findings(Analyser::new(), PROTOCOL), open);
    let report = analyse(with_sets(), PROTOCOL);
    let proved: Vec<_> = report.checks.iter().filter(|check| check.proved_by == Some("small-sets")).collect();
    assert_eq!((report.findings().count(), proved.len(), proved[0].line), (0, 1, 10));
    for state in [1, 6, 40] {
        let found = findings(with_sets(), &PROTOCOL.replace("- 4", &format!("- {state}")));
        assert!(matches!(found[..], [(10, "division-by-zero", _)]), "{state}: {found:?}");
    }
}

#[test]
fn an_added_domain_hides_no_fault_of_the_cases() {
    let mut faults = 0;
    let files = |folder| fs::read_dir(format!("{ROOT}/c-tests/{folder}")).unwrap().map(|entry| entry.unwrap().path());
    for path in files("core").chain(files("language")).chain(files("solver")) {
        let source = fs::read_to_string(&path).unwrap();
        if source.contains("// clang:") || source.contains("// laf-llvm:") || source.contains("// targets:") {
            continue;
        }
        let report = Analyser::new().domain::<SmallSet>().analyse([&path]).unwrap();
        for (line, _) in
            (1..).zip(source.lines()).filter(|(_, text)| text.contains("// bug:") || text.contains("// error:"))
        {
            assert!(report.findings().any(|check| check.line == line), "{}:{line}", path.display());
            faults += 1;
        }
    }
    assert!(faults >= 40, "{faults}");
}

/// Counts upward for ever, and checks each named operator against C's meaning of it.
#[derive(Clone, PartialEq)]
struct Restless(u64);

impl Domain for Restless {
    const NAME: &'static str = "restless";

    fn any() -> Restless {
        Restless(0)
    }

    fn join(&self, other: &Restless) -> Restless {
        Restless(self.0.max(other.0) + 1)
    }

    fn apply(operation: Operation, left: &Restless, _: &Restless) -> Restless {
        let expected = match (operation.operator(), operation.widths()) {
            (Some(Operator::Add), [32, 32]) => 13,
            (Some(Operator::Equal | Operator::SignedLess), [32, 32]) => 0,
            _ => return left.clone(),
        };
        assert_eq!(operation.evaluate(10, 3), Some(expected));
        left.clone()
    }

    fn restrict(&self, _: RangeInclusive<u128>) -> Restless {
        self.clone()
    }

    fn bounds(&self) -> RangeInclusive<u128> {
        0..=u128::MAX
    }
}

#[test]
fn a_domain_that_never_settles_ends_and_proves_nothing() {
    assert_eq!(findings(Analyser::new().domain::<Restless>(), PROTOCOL), findings(Analyser::new(), PROTOCOL));
}

#[test]
fn the_solver_runs_in_the_program_that_is_named() {
    let source = "int input(void); int main(void) { unsigned a = input(), b = input(); return 1 / ((a | b) >= a); }";
    assert_eq!(findings(Analyser::new(), source).len(), 1);
    assert_eq!(findings(Analyser::new().solver(ANALYSER), source), []);
    for (program, cause) in [("/nowhere", "cannot be started"), ("true", "another program")] {
        let error = Analyser::new().solver(program).analyse(["a.c"]).unwrap_err().to_string();
        assert!(error.starts_with(program) && error.contains(cause), "{error}");
    }
}

#[test]
fn settings_and_errors_are_those_of_the_command_line() {
    let source = "void set(int *to) { *to = *(volatile int *)0x10000; }";
    assert_eq!(findings(Analyser::new().library(), source)[0].1, "invalid-pointer");
    let report = analyse(Analyser::new().library().device(0x10000..=0x10003), source);
    assert!(report.findings().count() == 0 && report.assumptions.iter().any(|text| text.starts_with("--library: ")));
    assert_eq!(Analyser::new().analyse(["gone.c"]).unwrap_err().to_string(), "gone.c: no such file; check the path");
}
