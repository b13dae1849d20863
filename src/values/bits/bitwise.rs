//! The bitwise operators and the bit counts.

use super::halves::reduce;
use super::modular::smear;
use super::{Bits, Halves, Known, Run, join_all};
use crate::laf::Op;

pub fn not(bits: &Bits) -> Bits {
    let [non_negative, negative] = bits.runs.map(|run| run.map(|run| run.moved_to(bits.mask() - run.max)));
    Bits { width: bits.width, runs: [negative, non_negative], known: bits.known.complement() }
}

pub fn and(left: &Bits, right: &Bits) -> Option<Bits> {
    join_all(left.run_pairs(right).filter_map(|(a, b)| {
        let (a_known, b_known) = (left.known_on(a), right.known_on(b));
        let run = rigid_image(a, b, |x, y| x & y).or_else(|| {
            // An argument loses at most the bits that it may have and the other may lack.
            let from_a = a.min.saturating_sub(left.mask() & !a_known.zeros & !b_known.ones);
            let from_b = b.min.saturating_sub(left.mask() & !b_known.zeros & !a_known.ones);
            Run::interval(from_a.max(from_b), a.max.min(b.max))
        })?;
        on_run(left.width, run, a_known.and(b_known))
    }))
}

pub fn or(left: &Bits, right: &Bits) -> Option<Bits> {
    and(&not(left), &not(right)).as_ref().map(not)
}

pub fn xor(left: &Bits, right: &Bits) -> Option<Bits> {
    join_all(left.run_pairs(right).filter_map(|(a, b)| {
        let run = rigid_image(a, b, |x, y| x ^ y)
            .unwrap_or_else(|| Run::new(0, a.max.saturating_add(b.max).min(left.mask()), 1));
        on_run(left.width, run, left.known_on(a).xor(right.known_on(b)))
    }))
}

fn on_run(width: u8, run: Run, known: Known) -> Option<Bits> {
    let mut halves = Halves::new(width);
    halves.add(run);
    halves.finish_with(known)
}

/// The exact image under a commutative bitwise operator, if one argument is a constant that treats all the varying bits
/// of the other alike. The run is then moved, mirrored or collapsed. This keeps the sign operators of floats exact.
fn rigid_image(a: Run, b: Run, operator: impl Fn(u128, u128) -> u128) -> Option<Run> {
    let (run, constant) = if b.is_single() { (a, b.min) } else { a.is_single().then_some((b, a.min))? };
    let varying = smear(run.min ^ run.max);
    let (first, last) = (operator(run.min, constant), operator(run.max, constant));
    [0, varying].contains(&(constant & varying)).then(|| Run::new(first.min(last), first.max(last), run.stride))
}

/// The members of `argument` that have the bits it takes to give `result` in an `And` with `other`.
pub fn and_argument(result: &Bits, argument: &Bits, other: &Bits) -> Option<Bits> {
    let needed = Known { zeros: result.known.zeros & other.known.ones, ones: result.known.ones };
    reduce(argument.width, argument.runs, argument.known.meet(needed)?)
}

/// `CountOnes`, `LeadingZeros` or `TrailingZeros`.
pub fn count(op: Op, bits: &Bits) -> Option<Bits> {
    let width = u32::from(bits.width);
    let mut counts = Halves::new(bits.width);
    for run in bits.runs() {
        let known = bits.known_on(run);
        let possible = bits.mask() & !known.zeros;
        // The members share the bits above `varying`. Only the least can have all others clear, or the greatest all set.
        let varying = smear(run.min ^ run.max);
        let (reaches_clear, reaches_set) = (run.min & varying == 0, run.max & varying == varying);
        let (least, most) = match op {
            Op::CountOnes => (
                known.ones.count_ones().max((run.min & !varying).count_ones() + u32::from(!reaches_clear)),
                possible.count_ones().min((run.max | varying).count_ones() - u32::from(!reaches_set)),
            ),
            Op::LeadingZeros => (width - smear(run.max).count_ones(), width - smear(run.min).count_ones()),
            _ => {
                let roundest = if reaches_clear { run.min.trailing_zeros() } else { varying.count_ones() - 1 };
                (possible.trailing_zeros().min(width), known.ones.trailing_zeros().min(roundest).min(width))
            }
        };
        if let Some(range) = Run::interval(least.into(), most.into()) {
            counts.add(range);
        }
    }
    counts.finish()
}
