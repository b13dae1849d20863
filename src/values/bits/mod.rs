//! Sets of bit-vectors: the reduced product of signed and unsigned intervals, congruences and known bits.
//!
//! A set keeps one arithmetic progression, a [`Run`], for each value of the sign bit. Within such a half the signed and
//! the unsigned order agree and the two readings differ by a constant, so the pair of runs is at once both intervals
//! and a congruence on either reading. A word is a member if it is on the run of its half and has the known bits.
//!
//! Invariant: there is at least one run, and the known bits hold all that the runs imply. The ends of a run are
//! members, except where the bounded search of the reduction gave up; soundness never rests on that.

mod arithmetic;
mod backward;
mod bitwise;
mod compare;
mod display;
mod forward;
mod halves;
mod known;
mod layout;
mod modular;
mod run;
mod shave;
mod widen;

pub(super) use backward::backward;
pub(super) use forward::forward;
pub(super) use halves::Halves;
pub(super) use run::Run;
pub(super) use shave::shave_arguments;
pub(super) use widen::coarser_stride;

use known::Known;
use modular::gcd;

use crate::laf::Word;
use crate::tuning::values::MEMBER_TRIES;

/// A non-empty set of words of one width. Booleans have width 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Bits {
    width: u8,
    /// The unsigned readings of the non-negative members, then of the negative ones.
    runs: [Option<Run>; 2],
    known: Known,
}

fn sign_bit(width: u8) -> u128 {
    1 << (width - 1)
}

impl Bits {
    pub fn width(&self) -> u8 {
        self.width
    }

    pub fn unsigned_min(&self) -> u128 {
        self.run_preferring(0).min
    }

    pub fn unsigned_max(&self) -> u128 {
        self.run_preferring(1).max
    }

    pub fn signed_min(&self) -> i128 {
        Word::new(self.width, self.run_preferring(1).min).signed()
    }

    pub fn signed_max(&self) -> i128 {
        Word::new(self.width, self.run_preferring(0).max).signed()
    }

    pub fn known_zeros(&self) -> u128 {
        self.known.zeros
    }

    pub fn known_ones(&self) -> u128 {
        self.known.ones
    }

    /// Every member's signed reading is `signed_min` plus a multiple of this. It is 0 for a singleton.
    pub fn signed_stride(&self) -> u128 {
        self.stride_across(self.signed_max().abs_diff(self.signed_min()))
    }

    pub fn unsigned_stride(&self) -> u128 {
        self.stride_across(self.unsigned_max() - self.unsigned_min())
    }

    fn stride_across(&self, span: u128) -> u128 {
        self.runs().fold(span, |stride, run| gcd(stride, run.stride))
    }

    fn run_preferring(&self, half: usize) -> Run {
        self.runs[half].or(self.runs[1 - half]).expect("a set of words has a run")
    }

    pub(super) fn top(width: u8) -> Bits {
        let sign = sign_bit(width);
        let runs = [Some(Run::new(0, sign - 1, 1)), Some(Run::new(sign, Word::mask(width), 1))];
        Bits { width, runs, known: Known::NOTHING }
    }

    pub(super) fn single(word: Word) -> Bits {
        let mut runs = [None; 2];
        runs[usize::from(word.signed() < 0)] = Some(Run::single(word.unsigned()));
        Bits { width: word.width(), runs, known: Known::of_word(word) }
    }

    pub(super) fn boolean(may_be_false: bool, may_be_true: bool) -> Option<Bits> {
        match (may_be_false, may_be_true) {
            (false, false) => None,
            (true, true) => Some(Bits::top(1)),
            _ => Some(Bits::single(Word::from_bool(may_be_true))),
        }
    }

    pub(super) fn unsigned_range(width: u8, min: u128, max: u128) -> Option<Bits> {
        let mut halves = Halves::new(width);
        halves.add(Run::interval(min, max.min(Word::mask(width)))?);
        halves.finish()
    }

    pub(super) fn signed_range(width: u8, min: i128, max: i128) -> Option<Bits> {
        let (min, max) = (min.max(Word::signed_min(width)), max.min(Word::signed_max(width)));
        let mut halves = Halves::new(width);
        if min <= max {
            halves.add_wrapping(min as u128, max.abs_diff(min), 1);
        }
        halves.finish()
    }

    pub(super) fn congruent(width: u8, modulus: u128, residue: u128) -> Option<Bits> {
        let mut halves = Halves::new(width);
        halves.add(Run::congruent(0, Word::mask(width), modulus, residue)?);
        halves.finish()
    }

    fn mask(&self) -> u128 {
        Word::mask(self.width)
    }

    /// One run for each sign that occurs, in unsigned order.
    pub(super) fn runs(&self) -> impl Iterator<Item = Run> + use<> {
        self.runs.into_iter().flatten()
    }

    /// Every run of this set with every run of `other`.
    fn run_pairs(&self, other: &Bits) -> impl Iterator<Item = (Run, Run)> {
        self.runs().flat_map(move |ours| other.runs().map(move |theirs| (ours, theirs)))
    }

    /// The bits known of the members on `run`, which is one of this set's.
    fn known_on(&self, run: Run) -> Known {
        self.known.with(Known::of_run(run, self.width))
    }

    /// The members in unsigned order. This takes time in the length of the runs.
    fn members(&self) -> impl Iterator<Item = Word> {
        self.runs()
            .flat_map(Run::members)
            .filter(|&bits| self.known.admits(bits))
            .map(|bits| Word::new(self.width, bits))
    }

    /// An upper bound on the number of members.
    fn size(&self) -> u128 {
        self.runs().fold(0, |size: u128, run| size.saturating_add(run.steps() + 1))
    }

    pub(super) fn as_word(&self) -> Option<Word> {
        (self.known.fixed() == self.mask()).then(|| Word::new(self.width, self.known.ones))
    }

    pub(super) fn as_bool(&self) -> Option<bool> {
        self.as_word().map(|word| !word.is_zero())
    }

    pub(super) fn any_member(&self) -> Option<Word> {
        let mut candidates = self.runs().flat_map(|run| run.members().take(MEMBER_TRIES).chain([run.max]));
        candidates.find(|&bits| self.known.admits(bits)).map(|bits| Word::new(self.width, bits))
    }

    pub(super) fn contains(&self, bits: u128) -> bool {
        self.known.admits(bits) && self.runs().any(|run| run.contains(bits))
    }

    pub(super) fn includes(&self, other: &Bits) -> bool {
        let covers = |half: usize| {
            other.runs[half].is_none_or(|theirs| self.runs[half].is_some_and(|ours| ours.includes(theirs)))
        };
        self.width == other.width && self.known.includes(other.known) && covers(0) && covers(1)
    }

    /// The join of reduced sets is reduced already.
    pub(super) fn join(&self, other: &Bits) -> Bits {
        debug_assert_eq!(self.width, other.width);
        let runs = [0, 1].map(|half| match (self.runs[half], other.runs[half]) {
            (Some(ours), Some(theirs)) => Some(ours.join(theirs)),
            (ours, theirs) => ours.or(theirs),
        });
        Bits { width: self.width, runs, known: self.known.join(other.known) }
    }

    pub(super) fn meet(&self, other: &Bits) -> Option<Bits> {
        debug_assert_eq!(self.width, other.width);
        let runs = [0, 1].map(|half| self.runs[half]?.meet(other.runs[half]?));
        halves::reduce(self.width, runs, self.known.meet(other.known)?)
    }

    /// The members that `restrict` leaves on each run.
    fn restricted(&self, mut restrict: impl FnMut(Run) -> Option<Run>) -> Option<Bits> {
        let runs = self.runs.map(|run| restrict(run?));
        if runs == self.runs { Some(*self) } else { halves::reduce(self.width, runs, self.known) }
    }

    fn with_known(&self, known: Known) -> Option<Bits> {
        halves::reduce(self.width, self.runs, self.known.meet(known)?)
    }

    /// Removes a word if it ends a run.
    fn without(&self, bits: u128) -> Option<Bits> {
        self.restricted(|run| run.without(bits))
    }
}

/// Adds `more` to a set that may still be empty.
fn accumulate(set: &mut Option<Bits>, more: Bits) {
    *set = Some(set.map_or(more, |set| set.join(&more)));
}

fn join_all(sets: impl IntoIterator<Item = Bits>) -> Option<Bits> {
    sets.into_iter().reduce(|all, set| all.join(&set))
}
