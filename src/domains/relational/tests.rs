//! Polyhedra against their integer points, and each operator's reading against its exact meaning.

use fastrand::Rng;

use super::Relations;
use super::linear::Linear;
use super::polyhedron::Polyhedron;
use crate::domains::tests::seeds;
use crate::domains::{Evaluator, Syntactic};
use crate::laf::{Arithmetic, Condition, Op, Signedness, Sort, Word};
use crate::tuning::relations::Effort;

const SIDE: i128 = 4;

fn form(rng: &mut Rng) -> Linear {
    let add = |sum: Linear, variable| sum.combined(1, rng.i128(-3..=3) * rng.i128(0..=1), &Linear::variable(variable));
    (0..3).try_fold(Linear::default(), add).and_then(|sum| sum.offset(rng.i128(-6..=4))).unwrap()
}

#[test]
fn a_polyhedron_answers_for_all_its_integer_points() {
    let (mut empty, mut tight) = (0, 0);
    for seed in seeds(3000) {
        let (rng, mut shape) = (&mut Rng::with_seed(seed), Polyhedron::default());
        let line = || (-SIDE..=SIDE).map(Linear::constant);
        let mut points = vec![Vec::new()];
        for _ in 0..3 {
            shape.fresh([Some(-SIDE), Some(SIDE)]);
            points = points.iter().flat_map(|point| line().map(move |last| [&point[..], &[last]].concat())).collect();
        }
        let at = |form: &Linear, point: &[Linear]| form.instantiated(point).unwrap().constant;
        for _ in 0..rng.u8(1..6) {
            let (row, is_equality) = (form(rng), rng.u8(..4) == 0);
            points.retain(|point| if is_equality { at(&row, point) == 0 } else { at(&row, point) <= 0 });
            if is_equality { shape.equate(Some(row)) } else { shape.constrain(Some(row)) }
        }
        let asked = form(rng);
        let values = || points.iter().map(|point| at(&asked, point));
        let (range, is_entailed) = (shape.range(&asked, &mut 0), shape.entails(&asked, &mut 0));
        if shape.is_empty(&mut 0) {
            assert!(points.is_empty(), "seed {seed}");
            empty += 1;
        }
        for value in values() {
            assert!(range[0] <= Some(value) && range[1].is_none_or(|most| value <= most), "seed {seed}");
            assert!(!is_entailed || value <= 0, "seed {seed}");
        }
        tight += usize::from(range == [values().min(), values().max()]);
    }
    assert!(empty > seeds(3000).count() / 10 && tight > seeds(3000).count() / 2, "{empty} empty, {tight} tight");
}

/// Whether relations alone rule out that an operation gives this result. With `is_variable`, the second operand is a term
/// that a test has fixed, and otherwise a constant.
fn rules_out(op: Op, operands: [Word; 2], is_variable: bool, result: Word) -> bool {
    let (mut evaluator, mut at) = (Evaluator::new(Syntactic), Condition::TRUE);
    let mut terms = operands.map(|operand| evaluator.arena.terms.word(operand));
    for term in &mut terms[..1 + usize::from(is_variable)] {
        let variable = evaluator.unknown(Sort::Bits(operands[0].width()));
        let is_fixed = evaluator.op(at, Op::Eq, variable, *term);
        (at, *term) = (evaluator.assume(at, is_fixed, true).unwrap(), variable);
    }
    let (term, result) =
        (evaluator.op(at, op, terms[0], terms[usize::from(!op.is_unary())]), evaluator.arena.terms.word(result));
    let is_result = evaluator.op(at, Op::Eq, term, result);
    let goal = evaluator.not(at, is_result);
    Relations::new(&mut evaluator, Effort::STANDARD).proves(at, goal)
}

#[test]
fn each_operator_is_read_soundly_and_the_linear_ones_exactly() {
    let mut linear = vec![Op::Add, Op::Sub, Op::Mul, Op::Not, Op::Concat, Op::SExt { width: 5 }, Op::UDiv, Op::URem];
    linear.extend([Op::Eq, Op::Ult, Op::Slt, Op::Extract { low: 0, width: 2 }, Op::Extract { low: 1, width: 2 }]);
    for arithmetic in [Arithmetic::Add, Arithmetic::Sub, Arithmetic::Mul] {
        linear.extend([Signedness::Signed, Signedness::Unsigned].map(|sign| Op::Overflows(arithmetic, sign)));
    }
    let others = [Op::SDiv, Op::SRem, Op::And, Op::Or, Op::Xor, Op::Shl, Op::LShr, Op::AShr];
    for (&op, pair) in linear.iter().chain(&others).flat_map(|op| (0..64).map(move |pair| (op, pair))) {
        let operands = [pair >> 3, pair].map(|bits| Word::new(3, bits));
        let Some(exact) = op.apply_to_words(operands[0], operands[usize::from(!op.is_unary())]) else { continue };
        for is_variable in [false, true] {
            assert!(!rules_out(op, operands, is_variable, exact), "{op:?} of {operands:?} is {exact:?}");
        }
        let wrong = Word::new(exact.width(), exact.unsigned() + 1);
        assert!(
            others.contains(&op) || rules_out(op, operands, false, wrong),
            "{op:?} of {operands:?} is not {wrong:?}"
        );
    }
}
