//! How scalars are written in SMT-LIB. In every theory, a bit-vector of width 1 is a `Bool`.

use num_bigint::BigInt;
use num_traits::Signed;

use crate::laf::{Constant, Op, Sort};
use crate::tuning::solver::LISTED_BASES;
use crate::values::Value;

#[derive(Clone)]
pub struct Expression {
    pub text: String,
    pub sort: Sort,
    /// Where a bit-vector is written as an integer: bounds on that integer.
    pub range: Option<[BigInt; 2]>,
}

impl Expression {
    pub fn plain(text: String, sort: Sort) -> Expression {
        Expression { text, sort, range: None }
    }
}

pub enum Encoded {
    Exactly(Expression),
    /// A term of the theory of floats, of which the result is a bit pattern.
    Float(String),
    Inexpressible,
}

pub trait Theory {
    /// For bit-vectors of two bits or more, as are the next three.
    fn word_sort(&self, width: u8) -> String;

    fn word(&self, word: crate::laf::Word) -> Expression;

    /// A variable, and what must be asserted for it to lie within some values.
    fn word_variable(&self, name: &str, width: u8, within: Option<&crate::values::Bits>) -> (Expression, Vec<String>);

    /// The text that a variable with this value has.
    fn canonical(&self, expression: &Expression) -> String {
        expression.text.clone()
    }

    /// An operation with a bit-vector among its arguments.
    fn word_operation(&self, op: Op, left: &Expression, right: &Expression, sort: Sort) -> Encoded;

    fn sort(&self, sort: Sort) -> String {
        match sort {
            Sort::BOOL => "Bool".to_owned(),
            Sort::Int => "Int".to_owned(),
            Sort::Base => self.word_sort(BASE_WIDTH),
            Sort::Bits(width) => self.word_sort(width),
        }
    }

    fn constant(&self, constant: &Constant) -> Expression {
        match *constant {
            Constant::Bits(word) if word.width() == 1 => Expression::plain((!word.is_zero()).to_string(), Sort::BOOL),
            Constant::Bits(word) => self.word(word),
            Constant::Int(ref integer) => Expression::plain(numeral(integer), Sort::Int),
            Constant::Base(base) => {
                Expression::plain(self.word(crate::laf::Word::new(BASE_WIDTH, base.into())).text, Sort::Base)
            }
        }
    }

    /// Values that are empty belong to a term that is never used, and must not make the formula false.
    fn variable(&self, name: &str, sort: Sort, within: &Value) -> (Expression, Vec<String>) {
        let is = |constant: &Constant| format!("(= {name} {})", self.constant(constant).text);
        let facts = match (sort, within) {
            (Sort::Bits(width @ 2..), _) => return self.word_variable(name, width, within.as_bits()),
            (Sort::Int, Value::Int(integers)) => {
                let [least, most] = integers.bounds().map(|bound| bound.map(numeral));
                let least = least.map(|least| format!("(<= {least} {name})"));
                least.into_iter().chain(most.map(|most| format!("(<= {name} {most})"))).collect()
            }
            (Sort::Base, _) => {
                let bases = within.as_bases().filter(|bases| (1..=LISTED_BASES).contains(&bases.len()));
                bases
                    .map(|bases| any(bases.iter().map(|&base| is(&Constant::Base(base))).collect()))
                    .into_iter()
                    .collect()
            }
            _ => within.as_constant().iter().map(is).collect(),
        };
        (Expression::plain(name.to_owned(), sort), facts)
    }

    fn operation(&self, op: Op, left: &Expression, right: &Expression, sort: Sort) -> Encoded {
        let (a, b) = (&left.text, &right.text);
        let text = match (left.sort, op) {
            (Sort::Bits(2..), _) => return self.word_operation(op, left, right, sort),
            (_, Op::Eq) => format!("(= {a} {b})"),
            (Sort::BOOL, Op::Not) => format!("(not {a})"),
            (Sort::BOOL, Op::And) => format!("(and {a} {b})"),
            (Sort::BOOL, Op::Or) => format!("(or {a} {b})"),
            (Sort::BOOL, Op::Xor) => format!("(xor {a} {b})"),
            (Sort::Int, Op::Add) => format!("(+ {a} {b})"),
            (Sort::Int, Op::Sub) => format!("(- {a} {b})"),
            (Sort::Int, Op::Mul) => format!("(* {a} {b})"),
            (Sort::Int, Op::Slt) => format!("(< {a} {b})"),
            (Sort::Int, Op::SDiv) => truncated_quotient(a, b),
            (Sort::Int, Op::SRem) => format!("(- {a} (* {b} {}))", truncated_quotient(a, b)),
            _ => return self.word_operation(op, left, right, sort),
        };
        Encoded::Exactly(Expression::plain(text, sort))
    }
}

const BASE_WIDTH: u8 = 32;

pub fn numeral(integer: &BigInt) -> String {
    if integer.is_negative() { format!("(- {})", -integer) } else { integer.to_string() }
}

/// SMT-LIB's `div` leaves a remainder that is not negative, whereas C's rounds towards zero.
pub fn truncated_quotient(a: &str, b: &str) -> String {
    format!("(ite (>= {a} 0) (div {a} {b}) (- (div (- {a}) {b})))")
}

fn connect(connective: &str, neutral: &str, mut members: Vec<String>) -> String {
    members.retain(|member| member != neutral);
    match members.len() {
        0 => neutral.to_owned(),
        1 => members.remove(0),
        _ => format!("({connective} {})", members.join(" ")),
    }
}

pub fn all(members: Vec<String>) -> String {
    connect("and", "true", members)
}

pub fn any(members: Vec<String>) -> String {
    connect("or", "false", members)
}
