//! What the full domain must prove. Soundness alone would let it answer "any" to everything.

use super::{Evaluated, full};
use crate::laf::parse_while;

/// Whether each assertion of a While program is proved.
fn verdicts(source: &str) -> Vec<bool> {
    let translated = parse_while(source).unwrap();
    let mut evaluated = Evaluated::new(full(), &translated.program);
    let proved = |assertion: &crate::laf::Assertion| {
        evaluated.prover(&translated.program.variable(assertion.holds).name).is_some()
    };
    translated.assertions.iter().map(proved).collect()
}

/// The first claim must be proved in place of the `?`. The second can fail, so it must not be.
#[track_caller]
fn assert_tells_apart(source: &str, true_claim: &str, false_claim: &str) {
    for (claim, expected) in [(true_claim, true), (false_claim, false)] {
        assert_eq!(verdicts(&source.replace('?', &format!("assert({claim})"))), [expected], "{claim}");
    }
}

#[test]
fn a_flag_carries_the_test_that_set_it() {
    assert_tells_apart("ok := 0; if (x > 0 && x < 10) { ok := 1 }; if (ok == 1) { ? }", "x < 10 && x > 0", "x < 9");
}

#[test]
fn a_status_code_carries_every_test_before_it() {
    let source = "if (x < 0) { s := 1 } else { if (x > 99) { s := 2 } else { s := 0 } }; if (s == 0) { ? }";
    assert_tells_apart(source, "x >= 0 && x <= 99", "x > 0");
}

#[test]
fn a_repeated_test_picks_the_same_arm() {
    assert_tells_apart("if (c > 0) { d := 5 } else { d := 0 }; if (c > 0) { ? }", "d == 5", "d == 0");
}

#[test]
fn a_counter_stops_at_its_bound() {
    assert_tells_apart("i := 0; while (i < 100) { i := i + 1 }; ?", "i == 100", "i == 99");
    assert_tells_apart("i := 100; while (i > 0) { i := i - 1; ? }", "i >= 0", "i > 0");
    assert_tells_apart("i := 0; while (i != 100) { ?; i := i + 1 }", "i < 100", "i < 99");
}

#[test]
fn a_stride_survives_widening() {
    assert_tells_apart("i := 0; while (i < 99) { i := i + 4 }; ?", "i == 100", "i == 99");
}

#[test]
fn a_ring_index_stays_in_its_buffer() {
    assert_tells_apart("i := 0; while (*) { i := i + 1; if (i == 16) { i := 0 } }; ?", "i < 16", "i < 15");
}

#[test]
fn an_inner_loop_keeps_the_bounds_of_the_outer() {
    let source = "i := 0; while (i < 10) { j := 0; while (j < i) { ?; j := j + 1 }; i := i + 1 }";
    assert_tells_apart(source, "10 * i + j <= 98", "10 * i + j < 98");
}

#[test]
fn an_invariant_from_an_earlier_visit_grows_with_the_initial_value() {
    let source = "i := 0; while (i < 10) { j := i; while (*) { j := 0 }; m := j; i := i + 1 }; ?";
    assert_tells_apart(&format!("m := 0; {source}"), "m <= 9", "m <= 8");
}
