//! The operators that move bits: extraction, concatenation, sign extension and shifts.

use super::modular::{gcd, low_bits};
use super::{Bits, Halves, Known, Run, accumulate, join_all, sign_bit};
use crate::laf::{Op, Word};

pub fn extract(bits: &Bits, low: u8, width: u8) -> Option<Bits> {
    let mut fields = Halves::new(width);
    for run in bits.runs() {
        let shifted = run.divided_by(1 << low);
        fields.add_wrapping(shifted.min, shifted.span(), shifted.stride);
    }
    fields.finish_with(bits.known.map(|mask| mask >> low & Word::mask(width)))
}

/// The members of `whole` whose bits from `low` up are one of `fields`.
pub fn with_field(whole: &Bits, low: u8, fields: &Bits) -> Option<Bits> {
    let mut kept = Halves::new(whole.width);
    for (run, field) in whole.run_pairs(fields) {
        if let Some(part) = run_with_field(run, low, field, fields.mask()) {
            kept.add(part);
        }
    }
    kept.finish_with(whole.known.meet(fields.known.map(|mask| mask << low))?)
}

fn run_with_field(run: Run, low: u8, field: Run, field_mask: u128) -> Option<Run> {
    // Shifted down, the run crosses blocks in each of which the field counts up from zero.
    let (min, max) = (run.min >> low, run.max >> low);
    let first = match field.within(min & field_mask, field_mask) {
        Some(rest) => min & !field_mask | rest.min,
        None => (min | field_mask).checked_add(1)? | field.min,
    };
    let last = match field.within(0, max & field_mask) {
        Some(rest) => max & !field_mask | rest.max,
        None => (max & !field_mask).checked_sub(1)? & !field_mask | field.max,
    };
    if first > last {
        return None;
    }
    let below = low_bits(low.into());
    let bounded = run.within(first << low, last << low | below)?;
    let one_block = (first ^ last) & !field_mask == 0;
    if one_block && bounded.stride & below == 0 {
        let offset = bounded.min & below;
        return bounded.meet(Run::new(first << low | offset, last << low | offset, field.stride << low));
    }
    Some(bounded)
}

pub fn concat(high: &Bits, low: &Bits) -> Option<Bits> {
    let shift = low.width;
    let mut wholes = Halves::new(high.width + shift);
    for (a, b) in high.run_pairs(low) {
        wholes.add(Run::new(a.min << shift | b.min, a.max << shift | b.max, gcd(a.stride << shift, b.stride)));
    }
    wholes.finish_with(high.known.map(|mask| mask << shift).with(low.known))
}

pub fn sign_extend(bits: &Bits, width: u8) -> Option<Bits> {
    let mut extended = Halves::new(width);
    for run in bits.runs() {
        extended.add(run.moved_to(Word::from_signed(width, Word::new(bits.width, run.min).signed()).unsigned()));
    }
    extended.finish_with(bits.known)
}

/// The known bits after a left shift by less than the width.
pub fn known_shifted_left(bits: &Bits, amount: u32) -> Known {
    bits.known.map(|mask| mask << amount & bits.mask()).with(Known::like(0, low_bits(amount)))
}

/// Each amount below the width with the set of itself, then the width with the set of all greater amounts.
fn shift_amounts(amounts: &Bits) -> impl Iterator<Item = (u8, Bits)> {
    let width = u128::from(amounts.width);
    let proper = amounts.runs().filter_map(move |run| run.within(0, width - 1)).flat_map(Run::members);
    let proper = proper.filter(|&amount| amounts.known.admits(amount));
    let excessive = amounts.restricted(|run| run.within(width, u128::MAX));
    proper
        .map(|amount| (amount as u8, Bits::single(Word::new(amounts.width, amount))))
        .chain(excessive.map(|excessive| (amounts.width, excessive)))
}

/// `Shl`, `LShr` or `AShr`.
pub fn shift(op: Op, bits: &Bits, amounts: &Bits) -> Option<Bits> {
    join_all(shift_amounts(amounts).filter_map(|(amount, _)| shift_by(op, bits, amount)))
}

fn shift_by(op: Op, bits: &Bits, amount: u8) -> Option<Bits> {
    let width = bits.width;
    let zeros = |width| Bits::single(Word::new(width, 0));
    match op {
        _ if amount == 0 => Some(*bits),
        Op::AShr => {
            let amount = amount.min(width - 1);
            sign_extend(&extract(bits, amount, width - amount)?, width)
        }
        _ if amount == width => Some(zeros(width)),
        Op::Shl => concat(&extract(bits, 0, width - amount)?, &zeros(amount)),
        _ => concat(&zeros(amount), &extract(bits, amount, width - amount)?),
    }
}

/// The arguments of a shift that can give `result`.
pub fn shift_arguments(op: Op, result: &Bits, bits: &Bits, amounts: &Bits) -> Option<(Bits, Bits)> {
    let (mut kept_bits, mut kept_amounts) = (None, None);
    for (amount, amounts) in shift_amounts(amounts) {
        if let Some(unshifted) = unshift_by(op, result, bits, amount) {
            accumulate(&mut kept_bits, unshifted);
            accumulate(&mut kept_amounts, amounts);
        }
    }
    kept_bits.zip(kept_amounts)
}

fn unshift_by(op: Op, result: &Bits, bits: &Bits, amount: u8) -> Option<Bits> {
    let result = result.meet(&shift_by(op, bits, amount)?)?;
    let surviving = bits.width - amount;
    match op {
        Op::AShr if surviving == 0 => bits.with_known(result.known.map(|mask| mask & sign_bit(bits.width))),
        _ if surviving == 0 => Some(*bits),
        Op::Shl => with_field(bits, 0, &extract(&result, amount, surviving)?),
        _ => with_field(bits, amount, &extract(&result, 0, surviving)?),
    }
}
