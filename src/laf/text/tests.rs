use super::*;
use crate::laf::mutation::mutate;
use crate::laf::{Budget, Definition, ProgramBuilder, Shape, Sort, collecting, random_program};

const EVERY_FORM: &str = "\
let x = unknown((bv8, (int,), (), base)) in
let a = x[0] in
let minus = -3 in
let wide = 0xffffffffffffffffffffffffffffffff:bv128 in
let region = 7:base in
let yes = true in
let no = !yes in
let less = minus < minus in
let below = slt(a, a) in
let nibble = extract(a, 4, 4) in
let one = (a,) in
let either = nondet(a, a) in
let all = mu(s = a) {
  let next = s + a in
  let kept = assume(below, next) in
  kept
} in
all
";

fn error(source: &str) -> String {
    parse(source).unwrap_err().to_string()
}

fn value(source: &str) -> String {
    let program = parse(source).unwrap();
    let environments = collecting(&program, Budget::default()).unwrap();
    assert_eq!(environments.len(), 1);
    environments.first().unwrap()[&program.body.result].as_ref().unwrap().to_string()
}

#[test]
fn the_printed_form_is_stable() {
    assert_eq!(parse(EVERY_FORM).unwrap().to_string(), EVERY_FORM);
}

#[test]
fn comments_line_ends_and_a_byte_order_mark_change_nothing() {
    let decorated = format!("\u{feff}# é\r\n{}// end", EVERY_FORM.replace('\n', " // note\r\n"));
    assert_eq!(parse(&decorated).unwrap(), parse(EVERY_FORM).unwrap());
    assert_eq!(parse("unknown(bv1)"), parse("unknown(bool)"));
}

#[test]
fn sugar_means_what_it_does_in_c() {
    assert_eq!(value("1 + 2 * 3 - 4 - -7 / 2 % 2"), "4");
    assert_eq!(value("(1 <= 1, 1 < 1, 2 > 1, 1 >= 2, 1 != 2)"), "(true, false, true, false, true)");
    assert_eq!(value("true || !true && 1 == 2"), "true");
    assert_eq!(value("(-128:bv8, -(1:bv8), 0x1_0:bv8)"), "(128:bv8, 255:bv8, 16:bv8)");
    assert_eq!(value("let add = 2 in let copy = add in add(add, copy)"), "4");
    assert_eq!(value("fto_signed(fadd(0x3fc00000:bv32, ffrom_signed(-4:bv8, 32)), 8)"), "254:bv8");
}

#[test]
fn every_operator_round_trips_and_is_documented() {
    for (name, mut op) in mnemonic::OPERATORS {
        mnemonic::parameters(&mut op).into_iter().for_each(|parameter| *parameter = 32);
        let mut builder = ProgramBuilder::new();
        let width = if name == "extract" { 64 } else { 32 };
        let [a, b] = ["a", "b"].map(|name| builder.unknown(name, Shape::Scalar(Sort::Bits(width))));
        let result = builder.define("c", Definition::Op(op, a, if op.is_unary() { a } else { b })).unwrap();
        let program = builder.finish(result);
        assert_eq!(parse(&program.to_string()), Ok(program));
        assert!(include_str!("../../../docs/laf.md").contains(&format!("`{name}")), "{name}");
    }
}

#[test]
fn random_programs_round_trip() {
    let mut rng = fastrand::Rng::with_seed(1);
    for _ in 0..300 {
        let program = random_program(&mut rng);
        assert_eq!(parse(&program.to_string()), Ok(program));
    }
}

#[test]
fn errors_give_the_place_and_the_cause() {
    for (source, expected) in [
        ("", "1:1: expected an expression, found the end of the text"),
        ("let x = 1\r\nlet y = 2 in y", "2:1: expected `in`, found `let`"),
        ("let x = 1 in let x = 2 in x", "1:18: `x` is already defined"),
        ("let x = mu(s = 1) { s } in s", "1:28: `s` is not defined here"),
        ("1:bv8 + 1", "1:7: `add(_, _)` does not apply to bv8 and int"),
        ("1:bv8 < 2:bv8", "1:7: `<` applies to int, not to bv8; on bit-vectors call"),
        ("extract(1:bv8, 6, 4)", "1:1: `extract(_, 6, 4)` does not apply to bv8"),
        ("sext(1:bv8, 256)", "1:13: this number is too large"),
        ("256:bv8", "1:1: 256 does not fit in bv8"),
        ("-129:bv8", "1:1: -129 does not fit in bv8"),
        ("unknown(bv0)", "1:9: expected a sort"),
        ("(1, 2)[2]", "1:8: (int, int) has no component 2"),
        ("assume(1, 2)", "1:1: the condition of `assume` must be bool, but it is int"),
        ("nondet(1, true)", "1:1: the second argument of `nondet` must be int, but it is bool"),
        ("mu(s = 1) { true }", "1:1: the result of a loop's body must be int, but it is bool"),
        ("plus(1, 2)", "1:1: `plus` is not an operator"),
        ("12ab", "1:1: expected a number, found `12ab`"),
        ("1 \x1b", "1:3: unexpected character `\\u{1b}`"),
    ] {
        assert!(error(source).starts_with(expected), "{source}: {}", error(source));
    }
}

#[test]
fn oversized_texts_are_refused() {
    for opening in ["(", "!", "-", "not(", "mu(s = ", "1 || 1 && 1 == 1 < 1 + 1 * ("] {
        assert!(error(&opening.repeat(10_000)).contains("nests more than"), "{opening}");
    }
    assert!(error(&format!("unknown{}", "(".repeat(10_000))).contains("nests more than"));
    assert!(error(&"9".repeat(1001)).contains("longer than 1000"));
    assert!(error(&" ".repeat(MAX_SOURCE_BYTES + 1)).contains("larger than 8 MiB"));

    let tuples = |rest: fn(usize) -> String| {
        let lines: String = (0..200).map(|i| format!("let t{} = (t{i}, {}) in ", i + 1, rest(i))).collect();
        error(&format!("let t0 = 0 in {lines} t0"))
    };
    assert!(tuples(|i| format!("t{i}")).contains("variables and tuple components"));
    assert!(tuples(|_| String::new()).contains("tuples nest more than"));
}

#[test]
fn a_long_flat_program_is_not_deep() {
    assert_eq!(value(&format!("0{}", " + 1".repeat(20_000))), "20000");
}

#[test]
fn a_damaged_text_is_refused_or_round_trips() {
    let mut rng = fastrand::Rng::with_seed(2);
    let sources = [EVERY_FORM.to_owned(), random_program(&mut rng).to_string(), "-(1 + 2) <= (3, 4)[1]".to_owned()];
    let mut accepted = 0;
    for source in sources.iter().cycle().take(20_000) {
        let text = mutate(&mut rng, source);
        match parse(&text) {
            Ok(program) => {
                accepted += 1;
                assert_eq!(parse(&program.to_string()), Ok(program), "{text}");
            }
            Err(error) => assert!((1..=text.split('\n').count()).contains(&(error.line as usize)), "{text}"),
        }
    }
    assert!(accepted > 100);
}

#[test]
fn the_examples_in_the_documentation_parse() {
    let examples: Vec<&str> = include_str!("../../../docs/laf.md").split("```").skip(1).step_by(2).collect();
    let unlabelled: Vec<&str> = examples.into_iter().filter(|example| example.starts_with('\n')).collect();
    let [term, while_program] = unlabelled[..] else { panic!("the page has two programs") };
    assert!(collecting(&parse(term).unwrap(), Budget::default()).is_ok());
    assert_eq!(crate::laf::parse_while(while_program).unwrap().assertions.len(), 1);
}
