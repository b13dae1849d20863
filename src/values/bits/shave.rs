//! Backward propagation by bisection, with a forward transfer function as the oracle.
//!
//! A stretch at the end of a run is dropped only when the oracle has refuted that very stretch. So the search is sound
//! whenever the oracle is, monotone or not, and it finds the exact bounds where the oracle is exact on intervals.

use super::halves::reduce;
use super::{Bits, Run};

/// Trims both arguments to where `feasible` holds. A unary operator has the same argument on both sides.
pub fn shave_arguments(
    unary: bool,
    left: &Bits,
    right: &Bits,
    feasible: impl Fn(&Bits, &Bits) -> bool,
) -> Option<(Bits, Bits)> {
    if unary {
        return shave(left, |part| feasible(part, part)).map(|argument| (argument, argument));
    }
    let left = shave(left, |part| feasible(part, right))?;
    Some((left, shave(right, |part| feasible(&left, part))?))
}

fn shave(bits: &Bits, feasible: impl Fn(&Bits) -> bool) -> Option<Bits> {
    bits.restricted(|run| {
        let feasible_on = |part: Run| {
            let mut runs = [None; 2];
            runs[(part.min >> (bits.width - 1)) as usize] = Some(part);
            reduce(bits.width, runs, bits.known).is_some_and(|part| feasible(&part))
        };
        let last = run.steps();
        let first = refuted_prefix(last, |from, to| feasible_on(run.slice(from, to)))?;
        if first == last {
            return Some(run.slice(last, last));
        }
        let dropped = refuted_prefix(last - first, |from, to| feasible_on(run.slice(last - to, last - from)))?;
        Some(run.slice(first, last - dropped))
    })
}

/// How many of the positions `0..=last` can be refuted from the start, or `None` if all can.
fn refuted_prefix(last: u128, feasible: impl Fn(u128, u128) -> bool) -> Option<u128> {
    if feasible(0, 0) {
        return Some(0);
    }
    if last == 0 || !feasible(1, last) {
        return None;
    }
    // Often a single value has to go, such as the greatest one before an increment.
    if feasible(1, 1) {
        return Some(1);
    }
    let (mut first, mut limit) = (1, last);
    while first < limit {
        let middle = first + (limit - first) / 2;
        if feasible(first, middle) {
            limit = middle;
        } else {
            first = middle + 1;
        }
    }
    Some(first)
}
