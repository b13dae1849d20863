//! The constructors, the queries and the lattice operations on sets of words.

use fastrand::Rng;

use super::Sample;
use super::samples::{all_words, constant, every_value, random_value};
use crate::laf::{Constant, Sort, Word};
use crate::values::Value;

fn word(constant: &Constant) -> Word {
    match constant {
        Constant::Bits(word) => *word,
        other => panic!("{other:?} is not a word"),
    }
}

/// Checks what holds of the values of every sort.
pub fn check_pair(a: &Sample, b: &Sample) {
    let (joined, met) = (a.value.join(&b.value), a.value.meet(&b.value));
    let widened = a.value.widen(&b.value, &a.members);
    for sample in [a, b] {
        assert!(joined.includes(&sample.value) && widened.includes(&sample.value), "{a:?}, {b:?}");
        assert!(sample.value.includes(&met), "{a:?}, {b:?}");
        for member in &sample.members {
            assert!(joined.contains(member) && widened.contains(member), "{a:?}, {b:?}");
            assert_eq!(met.contains(member), a.value.contains(member) && b.value.contains(member), "{a:?}, {b:?}");
        }
    }
    assert_eq!(joined, b.value.join(&a.value));
    assert_eq!(a.value.includes(&b.value), joined == a.value, "{a:?}, {b:?}");
    if a.value.includes(&b.value) {
        assert!(b.members.iter().all(|member| a.value.contains(member)), "{a:?}, {b:?}");
        assert_eq!(widened, a.value);
    }
    match a.value.any_member() {
        Some(member) => assert!(a.value.contains(&member), "{a:?}"),
        // The search may fail only where the reduction gave up before the bounds were members.
        None => assert!(a.value.as_bits().is_some_and(|bits| !bits.contains(bits.unsigned_min())), "{a:?}"),
    }
}

fn check_accessors(sample: &Sample) {
    let bits = sample.value.as_bits().unwrap();
    for member in sample.members.iter().map(word) {
        assert!((bits.unsigned_min()..=bits.unsigned_max()).contains(&member.unsigned()));
        assert!((bits.signed_min()..=bits.signed_max()).contains(&member.signed()));
        assert!(member.signed().abs_diff(bits.signed_min()).is_multiple_of(bits.signed_stride()));
        assert_eq!(member.unsigned() & bits.known_zeros(), 0);
        assert_eq!(member.unsigned() & bits.known_ones(), bits.known_ones());
    }
    assert_eq!(sample.value.as_constant().is_some(), bits.signed_stride() == 0);
}

#[test]
fn laws_hold_on_every_pair_of_small_values() {
    for values in [1, 2, 3].map(every_value) {
        for a in &values {
            check_accessors(a);
            values.iter().for_each(|b| check_pair(a, b));
        }
    }
}

#[test]
fn laws_hold_on_random_values() {
    let mut rng = Rng::with_seed(3);
    for width in [4, 5, 8, 32, 64, 127, 128] {
        for _ in 0..3000 {
            let (a, b) = (random_value(&mut rng, width), random_value(&mut rng, width));
            check_accessors(&a);
            check_pair(&a, &b);
        }
    }
}

#[test]
fn the_reduction_makes_the_bounds_of_narrow_values_members() {
    let mut rng = Rng::with_seed(4);
    for _ in 0..5000 {
        let met = random_value(&mut rng, 5).value.meet(&random_value(&mut rng, 5).value);
        let Some(bits) = met.as_bits() else { continue };
        let bounds = [bits.unsigned_min(), bits.unsigned_max(), bits.signed_min() as u128, bits.signed_max() as u128];
        assert!(bounds.iter().all(|&bound| met.contains(&constant(5, bound))), "{met:?}");
        assert_eq!(met.meet(&met), met);
    }
}

#[test]
fn constructors_are_exact() {
    let check = |value: Value, wanted: &dyn Fn(Word) -> bool| {
        assert!(all_words(4).all(|candidate| value.contains(&candidate) == wanted(word(&candidate))), "{value:?}");
        assert_eq!(value.is_empty(), !all_words(4).any(|candidate| wanted(word(&candidate))));
    };
    for (a, b) in (0..20).flat_map(|a| (0..20).map(move |b| (a, b))) {
        check(Value::unsigned_range(4, a, b), &|word| (a..=b).contains(&word.unsigned()));
        check(Value::congruent(4, a, b), &|word| word.unsigned().abs_diff(b).is_multiple_of(a));
        let (a, b) = (a as i128 - 10, b as i128 - 10);
        check(Value::signed_range(4, a, b), &|word| (a..=b).contains(&word.signed()));
    }
}

#[test]
fn full_ranges_equal_top() {
    for width in [1, 2, 8, 64, 127, 128] {
        let top = Value::top(Sort::Bits(width));
        assert_eq!(Value::unsigned_range(width, 0, u128::MAX), top);
        assert_eq!(Value::signed_range(width, i128::MIN, i128::MAX), top);
        assert_eq!(Value::congruent(width, 1, 0), top);
    }
}

#[test]
fn large_congruences_meet_in_their_common_member() {
    let mut rng = Rng::with_seed(5);
    for _ in 0..2000 {
        let member = rng.u128(..);
        let mut congruent = || Value::congruent(128, rng.u128(..) >> rng.u8(..128), member);
        let met = congruent().meet(&congruent());
        assert!(met.contains(&constant(128, member)), "{member} is not in {met:?}");
    }
}
