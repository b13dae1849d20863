//! Each operator, in each encoding, gives the result of exact execution and no other.

use super::{WHOLE, ask};
use crate::domains::{Evaluator, Syntactic};
use crate::laf::{Arithmetic, Condition, FloatOp, Op, Rounding, Signedness, Sort, Word};
use crate::solver::{Encoding, Goal, Logic, Reply};

/// Asks whether `op` gives its exact result on all the pairs. With `literal`, the second argument is a constant.
fn gives_exact_results(op: Op, pairs: &[[Word; 2]], literal: bool, encoding: Encoding) -> Option<bool> {
    let (mut evaluator, mut goals) = (Evaluator::new(Syntactic), Vec::new());
    for &words in pairs {
        let Some(exact) = op.apply_to_words(words[0], words[1]) else { continue };
        let mut at = Condition::TRUE;
        let [left, mut right] = words.map(|word| {
            let (variable, constant) = (evaluator.unknown(Sort::Bits(word.width())), evaluator.arena.terms.word(word));
            let is_equal = evaluator.op(at, Op::Eq, variable, constant);
            at = evaluator.assume(at, is_equal, true).unwrap();
            variable
        });
        right = if op.is_unary() {
            left
        } else if literal {
            evaluator.arena.terms.word(words[1])
        } else {
            right
        };
        let (result, expected) = (evaluator.op(at, op, left, right), evaluator.arena.terms.word(exact));
        let is_nan = matches!(op, Op::Float(op) if op.gives_nan(exact));
        let holds = if is_nan {
            evaluator.unary(at, Op::Float(FloatOp::IsNan), result)
        } else {
            evaluator.op(at, Op::Eq, result, expected)
        };
        goals.push(Goal { at, holds });
    }
    let (reply, is_exact) = ask(&mut evaluator, &goals, WHOLE, Logic::FirstOrder, encoding);
    let twin = Goal { holds: evaluator.not(goals[0].at, goals[0].holds), ..goals[0] };
    assert!(matches!(ask(&mut evaluator, &[twin], WHOLE, Logic::FirstOrder, encoding).0, Reply::Refuted(_)), "{op:?}");
    is_exact.then_some(reply == Reply::Proved)
}

fn pairs(words: &[Word], op: Op) -> Vec<[Word; 2]> {
    let seconds = |&first: &Word| {
        if op.is_unary() { vec![[first; 2]] } else { words.iter().map(|&second| [first, second]).collect() }
    };
    words.iter().flat_map(seconds).collect()
}

#[test]
fn integer_operators_are_exact_at_small_widths() {
    use Op::*;
    let overflows = [Arithmetic::Add, Arithmetic::Sub, Arithmetic::Mul].map(|arithmetic| {
        [Signedness::Signed, Signedness::Unsigned].map(|signedness| Overflows(arithmetic, signedness))
    });
    let linear = [Add, Sub, Mul, SDiv, SRem, UDiv, URem, Not, Shl, LShr, AShr, Eq, Ult, Slt, Concat, SExt { width: 5 }];
    let extracts = [Extract { low: 0, width: 1 }, Extract { low: 1, width: 2 }, Extract { low: 2, width: 1 }];
    let bitwise = [And, Or, Xor, CountOnes, LeadingZeros, TrailingZeros];
    for width in [1, 3] {
        let words: Vec<Word> = (0..1 << width).map(|bits| Word::new(width, bits)).collect();
        let ops = linear.iter().chain(overflows.as_flattened()).chain(&extracts).chain(&bitwise);
        for &op in ops.filter(|op| op.result_sort(Sort::Bits(width), Sort::Bits(width)).is_some()) {
            let pairs = pairs(&words, op);
            assert_eq!(
                gives_exact_results(op, &pairs, false, Encoding::BitVectors),
                Some(true),
                "{op:?} on {width} bits"
            );
            let on_integers = gives_exact_results(op, &pairs, true, Encoding::Integers);
            let may_be_free = bitwise.contains(&op) || width == 1;
            assert!(on_integers.unwrap_or(may_be_free), "{op:?} on {width} bits as integers: {on_integers:?}");
        }
    }
}

#[test]
fn float_operators_are_exact_at_the_edges() {
    use FloatOp::*;
    let floats = [0.0, -0.0, -0.5, 2.5, -128.5, 128.0, 255.9, f32::MAX, f32::NEG_INFINITY, f32::NAN, 1e-45];
    let words = floats.map(|float: f32| Word::new(32, float.to_bits().into()));
    let conversions = [Signedness::Signed, Signedness::Unsigned].map(|signedness| {
        [FitsInt { signedness, width: 8 }, ToInt { signedness, width: 8 }, FromInt { signedness, width: 32 }]
    });
    let roundings = [Rounding::Down, Rounding::Up, Rounding::TowardZero, Rounding::NearestEven, Rounding::NearestAway]
        .map(RoundToIntegral);
    for &op in [Lt, Le, Eq, IsNan, Add, Sub, Mul, Div, Resize { width: 64 }]
        .iter()
        .chain(conversions.as_flattened())
        .chain(&roundings)
    {
        // One query for each, so that Z3 folds the constants and builds no circuit.
        for pair in pairs(&words, Op::Float(op)).into_iter().step_by(if op.is_unary() { 1 } else { 13 }) {
            assert_eq!(
                gives_exact_results(Op::Float(op), &[pair], false, Encoding::BitVectors),
                Some(true),
                "{op:?} of {pair:?}"
            );
        }
    }
}
