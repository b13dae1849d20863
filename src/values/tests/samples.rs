//! Generators of sets of words.

use fastrand::Rng;

use super::{Sample, join_of, pick};
use crate::laf::{Constant, Op, Sort, Word};
use crate::values::{Value, forward};

pub fn constant(width: u8, bits: u128) -> Constant {
    Constant::Bits(Word::new(width, bits))
}

pub fn number(width: u8, value: i128) -> Value {
    Value::word(Word::from_signed(width, value))
}

pub fn all_words(width: u8) -> impl Iterator<Item = Constant> {
    (0..=Word::mask(width)).map(move |bits| constant(width, bits))
}

/// Each value that is the join of some set of words, with all its members.
pub fn every_value(width: u8) -> Vec<Sample> {
    let words: Vec<_> = all_words(width).collect();
    let mut samples: Vec<Sample> = Vec::new();
    for subset in 1..1u32 << words.len() {
        let chosen: Vec<_> =
            words.iter().enumerate().filter(|(i, _)| subset >> i & 1 == 1).map(|(_, word)| word).collect();
        let value = join_of(chosen.iter().copied());
        assert!(chosen.iter().all(|word| value.contains(word)));
        if samples.iter().all(|sample| sample.value != value) {
            samples.push(Sample::new(value, words.clone()));
        }
    }
    samples
}

/// A word that is often at or next to a boundary.
pub fn edge_word(rng: &mut Rng, width: u8) -> u128 {
    let near = match rng.u8(..7) {
        0 | 1 => 0,
        2 => 1 << (width - 1),
        3 => 1 << rng.u8(..width),
        4 => rng.u8(..=width).into(),
        5 => rng.u128(..) >> rng.u8(..128),
        _ => rng.u128(..),
    };
    let word = near.wrapping_add(rng.i128(-2..=2) as u128);
    (if rng.u8(..4) == 0 { word.wrapping_neg() } else { word }) & Word::mask(width)
}

/// A random value. Building it checks that the constructors, `meet` and the reduction lose no member.
pub fn random_value(rng: &mut Rng, width: u8) -> Sample {
    let (start, step) = (edge_word(rng, width), edge_word(rng, width));
    let shape = rng.u8(..4);
    let seeds: Vec<_> = (0..rng.usize(1..=4))
        .map(|_| match shape {
            0 => edge_word(rng, width),
            1 => start ^ step & rng.u128(..),
            2 => start.wrapping_add(rng.u128(..24)),
            _ => start.wrapping_add(step.wrapping_mul(rng.u128(..12))),
        })
        .map(|bits| Word::new(width, bits))
        .collect();
    let mut value = Value::top(Sort::Bits(width));
    for _ in 0..rng.usize(1..=3) {
        let superset = superset(rng, &seeds);
        let met = value.meet(&superset);
        assert!(seeds.iter().all(|&seed| met.contains(&Constant::Bits(seed))), "{seeds:?}: {value:?}, {superset:?}");
        value = met;
    }
    with_members(rng, value, seeds.iter().map(|seed| seed.unsigned()).collect())
}

fn superset(rng: &mut Rng, seeds: &[Word]) -> Value {
    let width = seeds[0].width();
    let (unsigned, signed) = (seeds.iter().map(|seed| seed.unsigned()), seeds.iter().map(|seed| seed.signed()));
    let first = seeds[0].unsigned();
    match rng.u8(..6) {
        0 => Value::unsigned_range(width, unsigned.clone().min().unwrap(), unsigned.max().unwrap()),
        1 => Value::signed_range(width, signed.clone().min().unwrap(), signed.max().unwrap()),
        2 => Value::congruent(width, unsigned.fold(0, |all, seed| num_integer::gcd(all, seed.abs_diff(first))), first),
        3 => {
            let free = unsigned.fold(edge_word(rng, width), |all, seed| all | seed ^ first);
            let masked = forward(Op::And, &Value::top(Sort::Bits(width)), &number(width, free as i128));
            forward(Op::Or, &masked, &number(width, (first & !free) as i128))
        }
        _ => seeds.iter().fold(Value::Empty, |all, &seed| all.join(&Value::word(seed))),
    }
}

/// Finds all members at small widths, and otherwise the bounds and a few members next to them or to the `known` ones.
pub fn with_members(rng: &mut Rng, value: Value, mut known: Vec<u128>) -> Sample {
    let bits = *value.as_bits().expect("a set of words");
    let width = bits.width();
    if width <= 5 {
        return Sample::new(value, all_words(width));
    }
    known.extend([bits.unsigned_min(), bits.unsigned_max(), bits.signed_min() as u128, bits.signed_max() as u128]);
    for _ in 0..6 {
        let (a, b) = (*pick(rng, &known), *pick(rng, &known));
        known.push(match rng.u8(..4) {
            0 => a.wrapping_add(bits.signed_stride().wrapping_mul(rng.i128(-2..=2) as u128)),
            1 => rng.u128(a.min(b)..=a.max(b)),
            2 => a ^ (a ^ b) & rng.u128(..),
            _ => edge_word(rng, width),
        });
    }
    Sample::new(value, known.into_iter().map(|bits| constant(width, bits)))
}
