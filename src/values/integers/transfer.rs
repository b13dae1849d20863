//! The transfer functions of the operators on integers.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Zero};

use super::{Bound, Integers};
use crate::laf::Op;
use crate::values::{Bits, Value};

pub fn forward(op: Op, left: &Integers, right: &Integers) -> Value {
    let result = match op {
        Op::Eq => {
            let surely_equal = left.as_single().is_some() && left == right;
            return Bits::boolean(!surely_equal, left.meet(right).is_some()).into();
        }
        Op::Slt => return Bits::boolean(left.max >= right.min, left.min < right.max).into(),
        Op::Add => add(left, right),
        Op::Sub => subtract(left, right),
        Op::Mul => multiply(left, right),
        Op::SDiv => by_signs(left, right, |a, b, a_negative, b_negative| {
            Some(negated_if(a_negative != b_negative, &quotients(a, b)?))
        }),
        Op::SRem => by_signs(left, right, |a, b, a_negative, _| Some(negated_if(a_negative, &remainders(a, b)?))),
        _ => unreachable!("{op:?} is not an operator of the integers"),
    };
    result.and_then(Integers::shortened).into()
}

pub fn backward(op: Op, result: &Value, left: &Integers, right: &Integers) -> Option<(Integers, Integers)> {
    match result.meet(&forward(op, left, right)) {
        Value::Int(result) => arithmetic_arguments(op, &result, left, right),
        Value::Bits(result) => match (op, result.as_bool()) {
            (_, None) => Some((left.clone(), right.clone())),
            (Op::Eq, Some(true)) => left.meet(right).map(|both| (both.clone(), both)),
            (Op::Eq, Some(false)) => differing(left, right).zip(differing(right, left)),
            (_, Some(true)) => separate(left, right, 1),
            (_, Some(false)) => separate(right, left, 0).map(|(right, left)| (left, right)),
        },
        _ => None,
    }
}

fn arithmetic_arguments(op: Op, result: &Integers, left: &Integers, right: &Integers) -> Option<(Integers, Integers)> {
    let (new_left, new_right) = match op {
        Op::Add => (subtract(result, right)?, subtract(result, left)?),
        Op::Sub => (add(result, right)?, subtract(left, result)?),
        Op::Mul => (factors(result, right)?, factors(result, left)?),
        _ => {
            let dividends = by_signs(left, right, |a, b, a_negative, b_negative| {
                let negative = if op == Op::SDiv { a_negative != b_negative } else { a_negative };
                let magnitudes = at_least(&negated_if(negative, result), 0)?;
                Some(negated_if(a_negative, &a.meet(&dividends(op, &magnitudes, b)?)?))
            });
            (dividends?, without(right, &BigInt::zero())?)
        }
    };
    left.meet(&new_left.shortened()?).zip(right.meet(&new_right.shortened()?))
}

fn negated_if(negate: bool, set: &Integers) -> Integers {
    if !negate {
        return set.clone();
    }
    let residue = if set.modulus.is_zero() { -&set.residue } else { (-&set.residue).mod_floor(&set.modulus) };
    Integers { min: set.max.negated(), max: set.min.negated(), modulus: set.modulus.clone(), residue }
}

fn at_least(set: &Integers, min: i32) -> Option<Integers> {
    set.within(&Bound::of(min), &Bound::PlusInfinity)
}

fn add(a: &Integers, b: &Integers) -> Option<Integers> {
    Integers::new(a.min.plus(&b.min), a.max.plus(&b.max), a.modulus.gcd(&b.modulus), &(&a.residue + &b.residue))
}

fn subtract(a: &Integers, b: &Integers) -> Option<Integers> {
    add(a, &negated_if(true, b))
}

fn multiply(a: &Integers, b: &Integers) -> Option<Integers> {
    let mut corners = [a.min.times(&b.min), a.min.times(&b.max), a.max.times(&b.min), a.max.times(&b.max)];
    corners.sort();
    let [min, .., max] = corners;
    let modulus = (&a.modulus * &b.modulus).gcd(&(&a.modulus * &b.residue)).gcd(&(&a.residue * &b.modulus));
    Integers::new(min, max, modulus, &(&a.residue * &b.residue))
}

/// The numbers that give one of `products` when multiplied by one of `others`.
fn factors(products: &Integers, others: &Integers) -> Option<Integers> {
    let zero = BigInt::zero();
    if products.contains(&zero) && others.contains(&zero) {
        return Some(Integers::top());
    }
    let multiples = Integers::new(Bound::MinusInfinity, Bound::PlusInfinity, common_divisor(others), &zero)?;
    by_signs(&products.meet(&multiples)?, others, |a, b, a_negative, b_negative| {
        Some(negated_if(a_negative != b_negative, &quotients(a, b)?))
    })
}

fn common_divisor(set: &Integers) -> BigInt {
    set.modulus.gcd(&set.residue)
}

/// Joins what `case` gives on the magnitudes of the dividends and the non-zero divisors, for each pair of signs.
fn by_signs(
    dividends: &Integers,
    divisors: &Integers,
    case: impl Fn(&Integers, &Integers, bool, bool) -> Option<Integers>,
) -> Option<Integers> {
    let signs = [(false, false), (false, true), (true, false), (true, true)];
    let cases = signs.into_iter().filter_map(|(a_negative, b_negative)| {
        let a = at_least(&negated_if(a_negative, dividends), a_negative.into())?;
        case(&a, &at_least(&negated_if(b_negative, divisors), 1)?, a_negative, b_negative)
    });
    cases.reduce(|all, case| all.join(&case))
}

fn quotients(a: &Integers, b: &Integers) -> Option<Integers> {
    let min = a.min.over(&b.max);
    let even_divisor = b.as_single().filter(|divisor| a.modulus.is_multiple_of(divisor));
    let modulus = even_divisor.map_or_else(BigInt::one, |divisor| &a.modulus / divisor);
    Integers::new(min.clone(), a.max.over(&b.min), modulus, min.finite()?)
}

fn remainders(a: &Integers, b: &Integers) -> Option<Integers> {
    let quotients = quotients(a, b)?;
    let greatest = b.max.plus(&Bound::of(-1)).min(a.max.clone());
    if quotients.as_single().is_some() {
        return subtract(a, &multiply(&quotients, b)?)?.within(&Bound::of(0), &greatest);
    }
    Integers::new(Bound::of(0), greatest, a.modulus.gcd(&common_divisor(b)), &a.residue)
}

/// The natural numbers that `op` takes to one of `results` with one of the positive `divisors`.
fn dividends(op: Op, results: &Integers, divisors: &Integers) -> Option<Integers> {
    let remainders = Integers::interval(Bound::of(0), divisors.max.plus(&Bound::of(-1)))?;
    if op == Op::SDiv {
        return add(&multiply(results, divisors)?, &remainders);
    }
    let quotients = Integers::interval(Bound::of(0), Bound::PlusInfinity)?;
    add(&multiply(&quotients, divisors)?, &results.meet(&remainders)?)
}

/// Removes a number if it is a bound.
fn without(set: &Integers, number: &BigInt) -> Option<Integers> {
    let step = |bound: &Bound, by: &BigInt| match bound.finite() {
        Some(bound) if bound == number => Bound::Finite(bound + by),
        _ => bound.clone(),
    };
    set.within(&step(&set.min, &BigInt::one()), &step(&set.max, &-BigInt::one()))
}

fn differing(set: &Integers, other: &Integers) -> Option<Integers> {
    other.as_single().map_or_else(|| Some(set.clone()), |number| without(set, number))
}

/// The arguments for which `lower + gap <= upper`.
fn separate(lower: &Integers, upper: &Integers, gap: i32) -> Option<(Integers, Integers)> {
    let new_lower = lower.within(&Bound::MinusInfinity, &upper.max.plus(&Bound::of(-gap)));
    new_lower.zip(upper.within(&lower.min.plus(&Bound::of(gap)), &Bound::PlusInfinity))
}
