//! Adds a domain of small sets, which sees the gaps in a range: `cargo run --example domain`.

use std::collections::BTreeSet;
use std::ops::RangeInclusive;

use laf_llvm::{Analyser, Domain, Error, Operation};

const LARGEST: usize = 16;

/// A few numbers, or `None` for every number.
#[derive(Clone, PartialEq)]
pub struct SmallSet(Option<BTreeSet<u128>>);

impl SmallSet {
    fn of(numbers: impl IntoIterator<Item = u128>) -> SmallSet {
        let mut set = BTreeSet::new();
        let is_small = numbers.into_iter().all(|number| !set.insert(number) || set.len() <= LARGEST);
        SmallSet(is_small.then_some(set))
    }
}

impl Domain for SmallSet {
    const NAME: &'static str = "small-sets";

    fn any() -> SmallSet {
        SmallSet(None)
    }

    fn join(&self, other: &SmallSet) -> SmallSet {
        let (Some(ours), Some(theirs)) = (&self.0, &other.0) else { return SmallSet::any() };
        SmallSet::of(ours.union(theirs).copied())
    }

    fn apply(operation: Operation, left: &SmallSet, right: &SmallSet) -> SmallSet {
        let (Some(left), Some(right)) = (&left.0, &right.0) else { return SmallSet::any() };
        SmallSet::of(left.iter().flat_map(|&a| right.iter().filter_map(move |&b| operation.evaluate(a, b))))
    }

    fn restrict(&self, range: RangeInclusive<u128>) -> SmallSet {
        match &self.0 {
            Some(set) => SmallSet::of(set.range(range).copied()),
            None => SmallSet::of(range),
        }
    }

    fn bounds(&self) -> RangeInclusive<u128> {
        match &self.0 {
            Some(set) => *set.first().unwrap_or(&1)..=*set.last().unwrap_or(&0),
            None => 0..=u128::MAX,
        }
    }
}

pub fn main() -> Result<(), Error> {
    let source = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/library/protocol.c");
    for (name, analyser) in [("without", Analyser::new()), ("with", Analyser::new().domain::<SmallSet>())] {
        println!("findings {name} small sets: {}", analyser.analyse([source])?.findings().count());
    }
    Ok(())
}
