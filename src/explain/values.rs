//! The notes on values that the program asks to be shown.

use std::collections::BTreeMap;

use crate::domains::{Domain, ValueId};
use crate::ir::Type;
use crate::machine::{Machine, ShownValue};
use crate::memory::RegionId;
use crate::prepass::{location, values};

/// A note for each value that the program asked about, over all the times that it did.
pub fn notes_on_values<D: Domain>(machine: &mut Machine<'_, D>) -> Vec<String> {
    let mut by_place: BTreeMap<_, Vec<ShownValue>> = BTreeMap::new();
    for shown in std::mem::take(&mut machine.library.shown) {
        by_place.entry((location(machine.program, shown.key.0), shown.key)).or_default().push(shown);
    }
    let note = |((place, _), all): (_, Vec<ShownValue>)| {
        let name = all[0].name.as_ref().map_or("the value".to_owned(), |name| format!("`{name}`"));
        format!("{place}: {name} is {}", describe_values(machine, &all))
    };
    by_place.into_iter().map(note).collect()
}

fn describe_values<D: Domain>(machine: &mut Machine<'_, D>, all: &[ShownValue]) -> String {
    let mut joins = BTreeMap::new();
    for &(region, value) in all.iter().flat_map(|shown| &shown.values) {
        let joined = joins.entry(region).or_insert(value);
        *joined = machine.domain.below.arena.join(*joined, value);
    }
    let describe = |(region, joined): (RegionId, ValueId)| {
        let value = &machine.domain.below.arena[joined];
        match region {
            RegionId::NULL => "null".to_owned(),
            _ if region.is_absolute() => values(value, all[0].ty, all[0].signed),
            _ => format!("at offset {} in {}", values(value, Type::Pointer, Some(true)), machine.object_name(region)),
        }
    };
    let mut cases: Vec<String> = joins.into_iter().map(describe).collect();
    cases.dedup();
    cases.extend(all.iter().any(|shown| shown.may_be_uninitialized).then(|| "uninitialised".to_owned()));
    cases.join(", or ")
}
