//! Sets of bases.

use super::lattice::check_pair;
use super::samples::every_value;
use super::{Executions, Sample};
use crate::laf::{Constant, Op, Sort, Word};
use crate::values::{Value, backward};

#[test]
fn every_operation_is_sound_on_all_small_sets() {
    let subsets = (1..16).map(|subset| Value::bases((0..4).filter(|base| subset >> base & 1 == 1)));
    let values = subsets.chain([Value::top(Sort::Base)]);
    let samples: Vec<_> = values.map(|value| Sample::new(value, (0..5).map(Constant::Base))).collect();
    for (a, b) in samples.iter().flat_map(|a| samples.iter().map(move |b| (a, b))) {
        check_pair(a, b);
        let executions = Executions::of(Op::Eq, a, b);
        assert_eq!(executions.check_forward(), super::join_of(executions.runs.iter().map(|run| &run.2)));
        every_value(1).iter().for_each(|wanted| executions.check_backward(&wanted.value));
    }
}

#[test]
fn members_are_sorted_and_unique() {
    assert_eq!(Value::bases([7, 2, 7, 5]).as_bases(), Some(&[2, 5, 7][..]));
    assert_eq!(Value::bases([7, 2]).to_string(), "{@2, @7}");
    assert_eq!(Value::bases([]), Value::Empty);
    assert_eq!(Value::top(Sort::Base).as_bases(), None);
}

#[test]
fn a_failed_comparison_removes_a_base() {
    let differ = Value::word(Word::from_bool(false));
    assert_eq!(backward(Op::Eq, &differ, &Value::bases([0, 3]), &Value::bases([0])).0, Value::bases([3]));
}
