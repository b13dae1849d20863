use std::collections::BTreeSet;

use fastrand::Rng;

use super::syntax::{Expression, Form, Sequence, Statement};
use super::*;
use crate::laf::mutation::mutate;
use crate::laf::{Budget, Constant, Datum, Definition, ExactError, Shape, collecting, parse};

const PAPER_EXAMPLE: &str = "x := 0;\ny := 0;\nwhile(x < n) {\n   x := x + 1;\n   y := y + 1;\n}\nassert(x == y);\n";

type Memory = Vec<i64>;

/// What a program can do: its final memories, and the truth values that each assertion sees, by line and column.
#[derive(Debug, Default, PartialEq)]
struct Behaviour {
    finals: BTreeSet<Memory>,
    verdicts: BTreeSet<(u32, u32, bool)>,
}

fn translated(source: &str, budget: Budget) -> Result<Behaviour, ExactError> {
    let WhileProgram { program, variables, assertions } = parse_while(source).unwrap();
    let mut behaviour = Behaviour::default();
    for environment in collecting(&program, budget)? {
        let integer = |var| match &environment[var] {
            Some(Datum::Scalar(Constant::Int(integer))) => Some(i64::try_from(integer).unwrap()),
            _ => None,
        };
        behaviour.finals.extend(variables.iter().map(|(_, var)| integer(var)).collect::<Option<Memory>>());
        for Assertion { line, column, holds } in &assertions {
            let verdict = environment[holds].as_ref().map(|holds| *holds == Datum::Scalar(Constant::from_bool(true)));
            behaviour.verdicts.extend(verdict.map(|verdict| (*line, *column, verdict)));
        }
    }
    Ok(behaviour)
}

/// Runs the syntax tree directly, for programs that set each variable before they read it.
fn interpreted(source: &str) -> Behaviour {
    let source = parser::parse(source).unwrap();
    let mut behaviour = Behaviour::default();
    behaviour.finals = run(&source.body, [vec![0; source.names.len()]].into(), &mut behaviour);
    behaviour
}

fn run(sequence: &Sequence, mut memories: BTreeSet<Memory>, behaviour: &mut Behaviour) -> BTreeSet<Memory> {
    let keep = |memories: &BTreeSet<Memory>, test: &Expression, outcome: bool| -> BTreeSet<Memory> {
        memories.iter().filter(|memory| evaluate(test, memory).contains(&outcome.into())).cloned().collect()
    };
    for (position, statement) in &sequence.statements {
        memories = match statement {
            Statement::Assign(slot, value) => {
                let store = |memory: &Memory, value| [&memory[..*slot], &[value], &memory[slot + 1..]].concat();
                let stores = |memory| evaluate(value, memory).into_iter().map(move |value| store(memory, value));
                memories.iter().flat_map(stores).collect()
            }
            Statement::Assume(test) => keep(&memories, test, true),
            Statement::Assert(test) => {
                let seen = [false, true].into_iter().filter(|&verdict| !keep(&memories, test, verdict).is_empty());
                behaviour.verdicts.extend(seen.map(|verdict| (position.line, position.column, verdict)));
                keep(&memories, test, true)
            }
            Statement::If(test, branches) => {
                let then = run(&branches[0], keep(&memories, test, true), behaviour);
                &then | &run(&branches[1], keep(&memories, test, false), behaviour)
            }
            Statement::While(test, body) => loop {
                let next = run(body, keep(&memories, test, true), behaviour);
                if next.is_subset(&memories) {
                    break keep(&memories, test, false);
                }
                memories.extend(next);
            },
        };
    }
    memories
}

fn evaluate(expression: &Expression, memory: &Memory) -> BTreeSet<i64> {
    match &expression.form {
        Form::Integer(integer) => [integer.try_into().unwrap()].into(),
        Form::Boolean(boolean) => [i64::from(*boolean)].into(),
        Form::Variable(slot) => [memory[*slot]].into(),
        Form::Any => [0, 1].into(),
        Form::Negate(operand) => evaluate(operand, memory).iter().map(|value| -value).collect(),
        Form::Not(operand) => evaluate(operand, memory).iter().map(|value| 1 - value).collect(),
        Form::Chain(first, rest) => rest.iter().fold(evaluate(first, memory), |lefts, (infix, right)| {
            let results = |a: i64| match (infix.symbol, a) {
                ("&&", 0) | ("||", 1) => vec![a],
                _ => evaluate(right, memory).iter().filter_map(|&b| apply(infix.symbol, a, b)).collect(),
            };
            lefts.into_iter().flat_map(results).collect()
        }),
    }
}

fn apply(symbol: &str, a: i64, b: i64) -> Option<i64> {
    Some(match symbol {
        "+" => a + b,
        "-" => a - b,
        "*" => a * b,
        "/" => a.checked_div(b)?,
        "%" => a.checked_rem(b)?,
        "<" => (a < b).into(),
        "<=" => (a <= b).into(),
        ">" => (a > b).into(),
        ">=" => (a >= b).into(),
        "==" => (a == b).into(),
        "!=" => (a != b).into(),
        _ => b,
    })
}

fn random_integer(rng: &mut Rng) -> String {
    let [left, right] = [(); 2].map(|()| rng.choice(["x", "y", "-x", "0", "1", "2"]).unwrap());
    if rng.bool() {
        left.to_owned()
    } else {
        format!("({left} {} {right})", rng.choice(["+", "+", "-", "*", "/", "%"]).unwrap())
    }
}

fn random_condition(rng: &mut Rng) -> String {
    match rng.u8(..9) {
        0 | 1 => rng.choice(["*", "*", "true", "false"]).unwrap().to_owned(),
        2 => format!("!({} && {})", random_condition(rng), random_condition(rng)),
        3 => format!("{} || {}", random_condition(rng), random_condition(rng)),
        _ => {
            let comparison = rng.choice(["<", "<=", ">", ">=", "==", "!="]).unwrap();
            format!("{} {comparison} {}", random_integer(rng), random_integer(rng))
        }
    }
}

fn random_statements(rng: &mut Rng, depth: u8) -> String {
    let statement = |rng: &mut Rng| match rng.u8(..if depth == 0 { 6 } else { 11 }) {
        0..=2 => format!("{} := {} % 3;\n", rng.choice(["x", "y"]).unwrap(), random_integer(rng)),
        3 => format!("assume {};\n", random_condition(rng)),
        4 | 5 => format!("assert {};\n", random_condition(rng)),
        6..=8 => {
            let [then, otherwise] = [(); 2].map(|()| random_statements(rng, depth - 1));
            format!("if {} {{\n{then}}} else {{\n{otherwise}}}\n", random_condition(rng))
        }
        _ => format!("while {} do\n{}done\n", random_condition(rng), random_statements(rng, depth - 1)),
    };
    (0..rng.usize(usize::from(depth)..=2)).map(|_| statement(rng)).collect()
}

#[test]
fn the_translation_agrees_with_direct_execution() {
    let mut compared = 0;
    for seed in 0..1500 {
        let body = random_statements(&mut Rng::with_seed(seed), 2);
        let source = format!("x := 0; y := 1; if (*) x := 2;\n{body}");
        if let Ok(behaviour) = translated(&source, Budget { steps: 200_000 }) {
            compared += 1;
            assert_eq!(behaviour, interpreted(&source), "{source}");
        }
    }
    assert!(compared > 1200, "{compared}");
}

#[test]
fn a_failure_shows_even_if_the_program_never_ends() {
    let source = "x := 0; while true do while x < 3 do\nassert x < 2; x := x + 1 done done;\nassert false";
    let expected = Behaviour { finals: [].into(), verdicts: [(2, 1, false), (2, 1, true)].into() };
    assert_eq!(translated(source, Budget::default()), Ok(expected));
}

#[test]
fn keywords_and_braces_give_the_same_program() {
    let program = |source| parse_while(source).unwrap().program;
    assert_eq!(
        program("while x < 9 do if * then x := x + 1 else skip; y := x done; z := 1"),
        program("while (x < 9) { if (*) { x := x + 1; } y := x; } z := 1;")
    );
}

#[test]
fn the_loop_of_the_papers_example_carries_only_what_it_assigns() {
    let WhileProgram { program, variables, assertions } = parse_while(PAPER_EXAMPLE).unwrap();
    let defined_by = |wanted: fn(&Definition) -> bool| -> Vec<_> {
        let matching = program.body.definitions.iter().filter(|(_, definition)| wanted(definition));
        matching.map(|(var, _)| program.variable(*var)).collect()
    };
    let loops = defined_by(|definition| matches!(definition, Definition::Mu { .. }));
    assert!(matches!(&loops[0].sort, Shape::Tuple(components) if components.len() == 2));
    let unknowns = defined_by(|definition| *definition == Definition::Unknown);
    assert_eq!(unknowns.iter().map(|unknown| &unknown.name).collect::<Vec<_>>(), ["n"]);
    assert_eq!(variables.iter().map(|(name, _)| name).collect::<Vec<_>>(), ["x", "y", "n"]);
    assert!(matches!(assertions[..], [Assertion { line: 7, column: 1, .. }]));
}

#[test]
fn errors_give_the_place_and_the_cause() {
    let many_variables: String = (0..=1000).map(|number| format!("v{number} := 0;")).collect();
    for (source, expected) in [
        ("x = 1", "1:3: expected `:=`, found `=`"),
        ("x := 1 y := 2", "1:8: expected `;`, found `y`"),
        ("while * do skip }", "1:17: expected `done`, found `}`"),
        ("if * then x := 1; y := 2 else skip", "1:26: this `else` has no `if`"),
        ("while (1) {}", "1:7: expected a condition, found an integer"),
        ("x := 1 < 2", "1:6: expected an integer, found a condition"),
        ("assert 1 < 2 < 3", "1:8: expected an integer, found a condition"),
        (&"{".repeat(10_000), "nests more than"),
        (&"while * ".repeat(10_000), "nests more than"),
        (&format!("x := {}", "-(".repeat(10_000)), "nests more than"),
        (&many_variables, "more than 1000 variables"),
    ] {
        let error = parse_while(source).unwrap_err().to_string();
        assert!(error.contains(expected), "{error}");
    }
}

#[test]
fn assertions_in_deep_loops_cost_a_quadratic_number_of_definitions() {
    let source = format!("{}{}", "while x < 9 { assert x < 9; x := x + 1;".repeat(90), "}".repeat(90));
    let translation = parse_while(&source).unwrap();
    assert_eq!(translation.assertions.len(), 90);
    assert!(translation.program.variables.len() < 20 * 90 * 90);
}

#[test]
fn a_damaged_text_is_refused_or_gives_a_well_formed_program() {
    let mut rng = Rng::with_seed(3);
    let mut accepted = 0;
    for round in 0..10_000 {
        let source = if round % 2 == 0 { PAPER_EXAMPLE.to_owned() } else { random_statements(&mut rng, 1) };
        if let Ok(WhileProgram { program, .. }) = parse_while(&mutate(&mut rng, &source)) {
            accepted += 1;
            assert_eq!(parse(&program.to_string()), Ok(program));
        }
    }
    assert!(accepted > 100);
}
