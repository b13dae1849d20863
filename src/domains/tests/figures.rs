//! The paper's two examples, each with a faulty twin.

use super::{Evaluated, full};
use crate::domains::{Limit, NonRelational, Propagation, Rewriting, Syntactic};
use crate::laf::{Program, parse};

const ABSOLUTE_VALUE: &str = include_str!("../../../examples/laf/absolute_value.laf");
const BYTE_COPY: &str = include_str!("../../../examples/laf/byte_copy.laf");

fn with_fault(source: &str, right: &str, wrong: &str) -> Program {
    assert_eq!(source.matches(right).count(), 1);
    parse(&source.replace(right, wrong)).unwrap()
}

#[test]
fn propagation_finds_the_bindings_of_the_first_figure() {
    let program = parse(ABSOLUTE_VALUE).unwrap();
    let mut figure = Evaluated::new(Propagation::new(Limit::UNLIMITED), &program);
    let (c1, not_c1, c2) = (("c1", true), ("c1", false), ("c2", true));
    let bindings: [(_, &[_], _); 16] = [
        ("x", &[], "any"),
        ("x", &[c1], "[-inf, -1]"),
        ("x", &[not_c1], "[0, +inf]"),
        ("x", &[c1, c2], "[-8, -1]"),
        ("x", &[not_c1, c2], "[0, 8]"),
        ("x", &[c2, c1], "[-8, -1]"),
        ("x", &[c2, not_c1], "[0, 8]"),
        ("x", &[c2], "[-8, 8]"),
        ("nx", &[c1], "[1, +inf]"),
        ("nx", &[not_c1], "[-inf, 0]"),
        ("nx", &[c1, c2], "[1, 8]"),
        ("nx", &[not_c1, c2], "[-8, 0]"),
        ("abs", &[], "[0, +inf]"),
        ("abs", &[c2], "[0, 8]"),
        // The paper prints [1, +inf] here, which no execution gives.
        ("nabs", &[], "[-inf, 0]"),
        ("xdiv", &[c2], "0"),
    ];
    for (name, literals, expected) in bindings {
        assert_eq!(figure.value_given(name, literals), expected, "{name} under {literals:?}");
    }
    assert_eq!(figure.value("assert_c4"), "true");
}

#[test]
fn the_first_figure_needs_propagation_through_its_join() {
    let program = parse(ABSOLUTE_VALUE).unwrap();
    assert_eq!(Evaluated::new(full(), &program).prover("assert_c4"), Some("constraint-propagation"));
    assert_eq!(Evaluated::new(Rewriting(NonRelational::default()), &program).prover("assert_c4"), None);
    for limit in 0..=2 {
        assert_eq!(Evaluated::new(Propagation::new(Limit(limit)), &program).prover("assert_c4"), None);
    }
}

#[test]
fn the_first_figure_is_not_proved_with_a_bound_one_too_large() {
    let program = with_fault(ABSOLUTE_VALUE, "let c2 = abs <= 8", "let c2 = abs <= 9");
    assert_eq!(Evaluated::new(full(), &program).prover("assert_c4"), None);
}

#[test]
fn rewriting_alone_proves_the_second_figure() {
    let program = parse(BYTE_COPY).unwrap();
    assert_eq!(Evaluated::new(Rewriting(Syntactic), &program).prover("assertion"), Some("rewriting"));
    assert_eq!(Evaluated::new(Propagation::new(Limit::UNLIMITED), &program).prover("assertion"), None);
}

#[test]
fn the_second_figure_is_not_proved_with_its_bytes_swapped() {
    let program = with_fault(BYTE_COPY, "concat(Xh, Xl)", "concat(Xl, Xh)");
    assert_eq!(Evaluated::new(full(), &program).prover("assertion"), None);
}
