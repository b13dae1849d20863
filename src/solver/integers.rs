//! Bit-vectors as integers, on which Spacer finds invariants that it never finds on bits.
//!
//! Invariant: an expression is congruent to its bit-vector modulo 2^width, and lies within its range. Sums therefore need
//! no modulus. One is applied only where the value is read as signed or unsigned, and the range does not show that it
//! already is that value.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, ToPrimitive, Zero};

use super::theory::{Encoded, Expression, Theory, numeral, truncated_quotient};
use crate::laf::{Arithmetic, Op, Signedness, Sort, Word};
use crate::values::Bits;

pub struct Integers {
    /// How variables are read.
    pub signedness: Signedness,
}

#[derive(Clone)]
struct Number {
    text: String,
    range: [BigInt; 2],
}

fn power(exponent: u8) -> BigInt {
    BigInt::one() << exponent
}

fn range_of(width: u8, signedness: Signedness) -> [BigInt; 2] {
    let least = if signedness == Signedness::Signed { -power(width - 1) } else { BigInt::zero() };
    [least.clone(), least + power(width) - 1]
}

impl Number {
    fn constant(value: BigInt) -> Number {
        Number { text: numeral(&value), range: [value.clone(), value] }
    }

    fn of(expression: &Expression) -> Number {
        match &expression.range {
            Some(range) => Number { text: expression.text.clone(), range: range.clone() },
            None => Number { text: format!("(ite {} 1 0)", expression.text), range: [0.into(), 1.into()] },
        }
    }

    fn as_constant(&self) -> Option<&BigInt> {
        Some(&self.range[0]).filter(|&least| *least == self.range[1])
    }

    fn plus(&self, other: &Number) -> Number {
        let range = [0, 1].map(|end| &self.range[end] + &other.range[end]);
        Number { text: format!("(+ {} {})", self.text, other.text), range }
    }

    fn times(&self, factor: &BigInt) -> Number {
        let mut range = self.range.each_ref().map(|end| end * factor);
        range.sort();
        Number { text: format!("(* {} {})", numeral(factor), self.text), range }
    }

    /// Rounds down. The divisor is positive.
    fn over(&self, divisor: &BigInt) -> Number {
        let range = self.range.each_ref().map(|end| end.div_floor(divisor));
        if divisor.is_one() { self.clone() } else { Number { text: format!("(div {} {divisor})", self.text), range } }
    }

    fn combine(&self, arithmetic: Arithmetic, other: &Number) -> Option<Number> {
        Some(match arithmetic {
            Arithmetic::Add => self.plus(other),
            Arithmetic::Sub => self.plus(&other.times(&(-1).into())),
            Arithmetic::Mul => other
                .as_constant()
                .map(|factor| self.times(factor))
                .or_else(|| Some(other.times(self.as_constant()?)))?,
        })
    }

    fn read(&self, width: u8, signedness: Signedness) -> Number {
        let (range, period) = (range_of(width, signedness), power(width));
        let [first, last] = self.range.each_ref().map(|end| (end - &range[0]).div_floor(&period));
        let shifted = |periods: &BigInt| match periods.is_zero() {
            true => self.clone(),
            false => self.plus(&Number::constant(-periods * &period)),
        };
        let text = match (&last - &first).to_u8() {
            Some(0) => return shifted(&first),
            Some(steps @ 1..=2) => (0..steps).rev().fold(shifted(&last).text, |above, step| {
                let periods = &first + step;
                let end = numeral(&(&range[1] + &periods * &period));
                format!("(ite (<= {} {end}) {} {above})", self.text, shifted(&periods).text)
            }),
            _ if signedness == Signedness::Unsigned => format!("(mod {} {period})", self.text),
            _ => format!("(- (mod (+ {} {half}) {period}) {half})", self.text, half = power(width - 1)),
        };
        Number { text, range }
    }

    fn into_expression(self, width: u8) -> Expression {
        if width == 1 {
            return Expression::plain(format!("(= {} 1)", self.read(1, Signedness::Unsigned).text), Sort::BOOL);
        }
        // Without this limit, repeated products would make the bounds grow without end.
        let is_wild = self.range.iter().any(|end| end.bits() > 4 * u64::from(width));
        let Number { text, range } = if is_wild { self.read(width, Signedness::Signed) } else { self };
        Expression { text, sort: Sort::Bits(width), range: Some(range) }
    }
}

fn divide(op: Op, dividend: Number, divisor: &BigInt) -> Number {
    let most = dividend.range.iter().map(Signed::abs).max().unwrap_or_default();
    let quotient = match dividend.range[0].is_negative() || divisor.is_negative() {
        true => Number {
            text: truncated_quotient(&dividend.text, &numeral(divisor)),
            range: [-&most / divisor.abs(), most / divisor.abs()],
        },
        false => dividend.over(divisor),
    };
    if matches!(op, Op::SDiv | Op::UDiv) {
        return quotient;
    }
    let largest: BigInt = divisor.abs() - 1;
    if !dividend.range[0].is_negative() {
        return Number { text: format!("(mod {} {})", dividend.text, divisor.abs()), range: [0.into(), largest] };
    }
    let (a, b) = (&dividend.text, divisor.abs());
    Number { text: format!("(ite (>= {a} 0) (mod {a} {b}) (- (mod (- {a}) {b})))"), range: [-&largest, largest] }
}

impl Integers {
    fn encode(&self, op: Op, left: &Expression, right: &Expression, result: u8) -> Option<Expression> {
        use Signedness::{Signed, Unsigned};
        let (Sort::Bits(width), Sort::Bits(right_width)) = (left.sort, right.sort) else { return None };
        let (a, b) = (Number::of(left), Number::of(right));
        let both = |signedness| [a.read(width, signedness), b.read(right_width, signedness)];
        let compare =
            |name, [a, b]: [Number; 2]| Some(Expression::plain(format!("({name} {} {})", a.text, b.text), Sort::BOOL));
        let number = match op {
            Op::Slt => return compare("<", both(Signed)),
            Op::Ult => return compare("<", both(Unsigned)),
            Op::Eq => return compare("=", both(self.signedness)),
            Op::Overflows(arithmetic, signedness) => {
                let ([a, b], [least, most]) = (both(signedness), range_of(width, signedness).map(|end| numeral(&end)));
                let exact = a.combine(arithmetic, &b)?.text;
                return Some(Expression::plain(format!("(or (< {exact} {least}) (< {most} {exact}))"), Sort::BOOL));
            }
            Op::Add => a.combine(Arithmetic::Add, &b)?,
            Op::Sub => a.combine(Arithmetic::Sub, &b)?,
            Op::Mul => a.combine(Arithmetic::Mul, &b)?,
            Op::Not => a.times(&(-1).into()).plus(&Number::constant((-1).into())),
            Op::SDiv | Op::SRem | Op::UDiv | Op::URem => {
                let [a, b] = both(if matches!(op, Op::SDiv | Op::SRem) { Signed } else { Unsigned });
                divide(op, a, b.as_constant().filter(|divisor| !divisor.is_zero())?)
            }
            Op::Shl | Op::LShr | Op::AShr => {
                let amount = b.read(width, Unsigned).as_constant()?.to_u8().map_or(width, |amount| amount.min(width));
                match op {
                    Op::Shl => a.times(&power(amount)),
                    _ => a.read(width, if op == Op::AShr { Signed } else { Unsigned }).over(&power(amount)),
                }
            }
            Op::Extract { low, .. } => a.over(&power(low)),
            Op::Concat if a.as_constant().is_some_and(Zero::is_zero) => b.read(right_width, Unsigned),
            Op::Concat => a.times(&power(right_width)).plus(&b.read(right_width, Unsigned)),
            Op::SExt { .. } => a.read(width, Signed),
            Op::And | Op::Or | Op::Xor => {
                let are_bits = a.range.iter().chain(&b.range).all(|end| end.is_zero() || end.is_one());
                let test = are_bits.then_some(match op {
                    Op::And => "= 2",
                    Op::Or => "< 0",
                    _ => "= 1",
                })?;
                Number { text: format!("(ite ({test} {}) 1 0)", a.plus(&b).text), range: [0.into(), 1.into()] }
            }
            Op::CountOnes | Op::LeadingZeros | Op::TrailingZeros | Op::Float(_) => return None,
        };
        Some(number.into_expression(result))
    }
}

impl Theory for Integers {
    fn word_sort(&self, _: u8) -> String {
        "Int".to_owned()
    }

    fn word(&self, word: Word) -> Expression {
        Number::constant(word.signed().into()).into_expression(word.width())
    }

    fn word_variable(&self, name: &str, width: u8, within: Option<&Bits>) -> (Expression, Vec<String>) {
        let (range, stride) = match (within, self.signedness) {
            (Some(bits), Signedness::Signed) => {
                ([bits.signed_min(), bits.signed_max()].map(BigInt::from), bits.signed_stride())
            }
            (Some(bits), Signedness::Unsigned) => {
                ([bits.unsigned_min(), bits.unsigned_max()].map(BigInt::from), bits.unsigned_stride())
            }
            (None, _) => (range_of(width, self.signedness), 1),
        };
        let mut facts =
            vec![format!("(<= {} {name})", numeral(&range[0])), format!("(<= {name} {})", numeral(&range[1]))];
        facts.extend((stride > 1).then(|| format!("(= (mod {name} {stride}) {})", range[0].mod_floor(&stride.into()))));
        (Expression { text: name.to_owned(), sort: Sort::Bits(width), range: Some(range) }, facts)
    }

    fn canonical(&self, expression: &Expression) -> String {
        match expression.sort {
            Sort::Bits(width @ 2..) => Number::of(expression).read(width, self.signedness).text,
            _ => expression.text.clone(),
        }
    }

    fn word_operation(&self, op: Op, left: &Expression, right: &Expression, sort: Sort) -> Encoded {
        let Sort::Bits(result) = sort else { return Encoded::Inexpressible };
        self.encode(op, left, right, result).map_or(Encoded::Inexpressible, Encoded::Exactly)
    }
}
