use fastrand::Rng;

use super::Rewriting;
use crate::domains::tests::expressions::{Expression, Expressions, random_constant};
use crate::domains::tests::{Evaluated, OnFailure, full, seeds};
use crate::domains::{Domain, Evaluator, Syntactic};
use crate::laf::{Budget, Condition, Constant, Node, Program, Sort, Term, Terms, collecting, parse};

/// Each rule: an expression, and what it becomes. `x` and `y` have four bits, `n` and `m` two, and `i` is an integer.
const RULES: &[(&str, &str)] = &[
    ("y + x", "x + y"),
    ("x + 0:bv4", "x"),
    ("2:bv4 + x + 3:bv4", "x + 5:bv4"),
    ("(x + 1:bv4) - (y + 3:bv4)", "(x - y) + -2:bv4"),
    ("x - x", "0:bv4"),
    ("(x + y) - y", "x"),
    ("x + x + x", "x * 3:bv4"),
    ("shl(x, 2:bv4) - x", "x * 3:bv4"),
    ("-(-x)", "x"),
    ("x * 0:bv4", "0:bv4"),
    ("x * 1:bv4", "x"),
    ("x * 3:bv4 * 5:bv4", "-x"),
    ("(x + 1:bv4) * 3:bv4", "x * 3:bv4 + 3:bv4"),
    ("sdiv(x, x)", "1:bv4"),
    ("urem(x, x)", "0:bv4"),
    ("sdiv(x, 1:bv4)", "x"),
    ("srem(x, 1:bv4)", "0:bv4"),
    ("udiv(x, 4:bv4)", "lshr(x, 2:bv4)"),
    ("urem(x, 4:bv4)", "and(x, 3:bv4)"),
    ("not(not(x))", "x"),
    ("and(x, x)", "x"),
    ("xor(x, x)", "0:bv4"),
    ("and(x, not(x))", "0:bv4"),
    ("or(x, not(x))", "15:bv4"),
    ("xor(x, 0:bv4)", "x"),
    ("xor(x, 15:bv4)", "not(x)"),
    ("and(x, 3:bv4)", "concat(0:bv2, extract(x, 0, 2))"),
    ("or(x, 3:bv4)", "concat(extract(x, 2, 2), 3:bv2)"),
    ("or(and(x, 12:bv4), and(x, 3:bv4))", "x"),
    ("or(shl(concat(0:bv2, n), 2:bv4), concat(0:bv2, m))", "concat(n, m)"),
    ("shl(x, 0:bv4)", "x"),
    ("lshr(x, 4:bv4)", "0:bv4"),
    ("lshr(shl(x, 1:bv4), 1:bv4)", "and(x, 7:bv4)"),
    ("ashr(x, 9:bv4)", "sext(extract(x, 3, 1), 4)"),
    ("extract(x, 0, 4)", "x"),
    ("extract(extract(x, 1, 3), 1, 2)", "extract(x, 2, 2)"),
    ("extract(concat(n, m), 2, 2)", "n"),
    ("extract(concat(n, m), 0, 2)", "m"),
    ("extract(concat(n, m), 1, 2)", "concat(extract(n, 0, 1), extract(m, 1, 1))"),
    ("extract(sext(n, 4), 0, 2)", "n"),
    ("extract(sext(n, 4), 0, 3)", "sext(n, 3)"),
    ("extract(sext(n, 4) + 1:bv4, 0, 2)", "n + 1:bv2"),
    ("concat(extract(x, 2, 2), extract(x, 0, 2))", "x"),
    ("concat(extract(x, 2, 2), concat(extract(x, 0, 2), n))", "concat(x, n)"),
    ("concat(concat(n, extract(x, 2, 2)), extract(x, 0, 2))", "concat(n, x)"),
    ("concat(concat(0:bv1, n), m)", "concat(0:bv1, concat(n, m))"),
    ("sext(x, 4)", "x"),
    ("sext(sext(n, 3), 4)", "sext(n, 4)"),
    ("sext(concat(0:bv1, n), 4)", "concat(0:bv2, n)"),
    ("x == x", "true"),
    ("x + y == y + 1:bv4", "x == 1:bv4"),
    ("x + 1:bv4 == x", "false"),
    ("x + 1:bv4 == 3:bv4", "x == 2:bv4"),
    ("xor(x, 5:bv4) == 6:bv4", "x == 3:bv4"),
    ("x - y == 0:bv4", "x == y"),
    ("xor(x, y) == 0:bv4", "x == y"),
    ("(x == y) == false", "x != y"),
    ("sext(n, 4) == sext(m, 4)", "n == m"),
    ("concat(n, 1:bv2) == 9:bv4", "n == 2:bv2"),
    ("concat(n, 1:bv2) == 8:bv4", "false"),
    ("slt(x, x)", "false"),
    ("slt(sext(n, 4), -1:bv4)", "slt(n, -1:bv2)"),
    ("slt(concat(0:bv2, n), concat(0:bv2, m))", "ult(n, m)"),
    ("ult(0:bv4, x)", "x != 0:bv4"),
    ("ult(x, 1:bv4)", "x == 0:bv4"),
    ("i < i + 1", "true"),
];

fn rule(before: &str, after: &str) -> Program {
    let unknowns = [("x", "unknown(bv4)"), ("y", "unknown(bv4)"), ("n", "unknown(bv2)"), ("m", "unknown(bv2)")];
    let unknowns = unknowns.into_iter().chain([("i", "nondet(-1, nondet(0, 7))")]);
    let is_used = |name: &str| before.split(|c: char| !c.is_alphanumeric()).any(|word| word == name);
    let lets = unknowns.filter(|(name, _)| is_used(name)).map(|(name, value)| format!("let {name} = {value} in\n"));
    let lets: String = lets.collect();
    parse(&format!("{lets} let before = ({before},) in let after = ({after},) in after")).unwrap()
}

/// Checks that the domain gives both sides one term, and that they are equal wherever the first is not ⊥.
fn assert_rewrites(domain: impl Domain, before: &str, after: &str) {
    let program = rule(before, after);
    let evaluated = Evaluated::new(domain, &program);
    assert_eq!(evaluated.scalar("before").1, evaluated.scalar("after").1, "{before} does not become {after}");
    let sides = ["before", "after"].map(|name| program.find(name).unwrap());
    for environment in collecting(&program, Budget::default()).unwrap() {
        let [left, right] = sides.map(|side| &environment[&side]);
        assert!(left.is_none() || left == right, "{before} is not {after} in {environment:?}");
    }
}

#[test]
fn each_rule_fires_and_is_right_on_every_input() {
    for (before, after) in RULES {
        assert_rewrites(Rewriting(Syntactic), before, after);
    }
}

#[test]
fn each_rule_by_value_fires_and_is_right_on_every_input() {
    assert_rewrites(full(), "udiv(assume(ult(x, 3:bv4), x), 3:bv4)", "0:bv4");
    assert_rewrites(full(), "and(assume(ult(x, 4:bv4), x), 3:bv4)", "x");
    assert_rewrites(full(), "sext(extract(assume(slt(x, 2:bv4) && slt(-3:bv4, x), x), 0, 2), 4)", "x");
}

#[test]
fn a_rule_by_value_does_not_fire_one_past_its_range() {
    for before in [
        "and(assume(ult(x, 5:bv4), x), 3:bv4)",
        "sext(extract(assume(slt(x, 3:bv4) && slt(-3:bv4, x), x), 0, 2), 4)",
        "sext(extract(assume(slt(x, 2:bv4) && slt(-4:bv4, x), x), 0, 2), 4)",
    ] {
        let program = rule(before, "x");
        let evaluated = Evaluated::new(full(), &program);
        assert_ne!(evaluated.scalar("before").1, evaluated.scalar("after").1, "{before}");
    }
}

/// The value of a term whose unknowns are the oldest terms.
fn run(terms: &Terms, term: Term, known: &mut Vec<Option<Constant>>) -> Option<Constant> {
    let get = |known: &[Option<Constant>], term: Term| match term.index() {
        Some(index) => known[index].clone(),
        None => terms.as_constant(term),
    };
    for (_, node) in terms.since(known.len()) {
        let Node::Op(op, left, right) = node else { unreachable!("an expression has only operators") };
        known.push(get(known, left).zip(get(known, right)).and_then(|(left, right)| op.apply(&left, &right)));
    }
    get(known, term)
}

/// Rewrites an expression under a guard, and compares it with the original on the inputs that pass the guard.
fn assert_keeps_meaning(domain: impl Domain, guard: &Expression, expression: &Expression, inputs: &[Vec<Constant>]) {
    let mut evaluator = Evaluator::new(domain);
    let unknowns: Vec<_> = inputs[0].iter().map(|input| evaluator.unknown(input.sort())).collect();
    let mut at = Condition::TRUE;
    let rewritten = guard.build(&mut evaluator, &mut at, &unknowns).and_then(|guard| {
        at = evaluator.assume(at, guard, true)?;
        expression.build(&mut evaluator, &mut at, &unknowns)
    });
    for input in inputs.iter().filter(|input| guard.run(input) == Some(Constant::from_bool(true))) {
        let Some(exact) = expression.run(input) else { continue };
        let mut known = input.iter().cloned().map(Some).collect();
        assert_eq!(rewritten.and_then(|term| run(evaluator.terms(), term, &mut known)), Some(exact), "on {input:?}");
    }
}

#[test]
fn random_expressions_keep_their_meaning() {
    for seed in seeds(6000) {
        let mut rng = Rng::with_seed(seed);
        let sorts = match rng.choice([0, 2, 3, 4, 5, 8, 16, 32, 64, 127, 128]).unwrap() {
            0 => [Sort::Int; 3],
            width => [width, width, rng.u8(1..=width)].map(Sort::Bits),
        };
        let inputs: Vec<_> = (0..24).map(|_| sorts.map(|sort| random_constant(&mut rng, sort)).to_vec()).collect();
        let (sort, depth) = (if rng.u8(..3) == 0 { Sort::BOOL } else { sorts[0] }, rng.u8(2..=5));
        let mut expressions = Expressions::new(&mut rng, &sorts);
        let (guard, expression) = (expressions.of(Sort::BOOL, 1), expressions.of(sort, depth));
        let text = format!("{sorts:?}: {expression:?} if {guard:?}");
        let _case = OnFailure(seed, &text);
        let always = Expression::Constant(Constant::from_bool(true));
        assert_keeps_meaning(Rewriting(Syntactic), &always, &expression, &inputs);
        assert_keeps_meaning(full(), &guard, &expression, &inputs);
    }
}
