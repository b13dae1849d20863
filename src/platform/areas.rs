//! Divides memory into the stretches against which an access by address is checked: a section, its image in flash, or
//! the free part of a memory.

use super::layout::{Area, Layout};
use crate::ir::Holds;

/// Between `.data` and `.bss`.
const LARGEST_PADDING: u64 = 1024;

/// A section for the heap or the stack only reserves room. Code that uses such room runs on past its end.
fn is_reserved_room(layout: &Layout, section: &Area) -> bool {
    let is_in_ram = |memory: &Area| memory.addresses.contains(&section.addresses.start) && !layout.is_flash(memory);
    section.writable && section.holds == Holds::Other && layout.memories.iter().any(is_in_ram)
}

/// A symbol between two areas belongs to the later one.
pub fn area_at(layout: &Layout, address: u64, word_size: u64) -> Option<Area> {
    let sections = || layout.sections.iter().filter(|it| !it.addresses.is_empty() && !is_reserved_room(layout, it));
    let starts = || sections().map(|section| section.addresses.start);
    if let Some(section) = sections().find(|section| section.addresses.contains(&address)) {
        let zeroed = zeroed_after(layout, section);
        let (start, end) = (section.addresses.start, zeroed.unwrap_or(section).addresses.end);
        let name = zeroed.map_or(section.name.clone(), |zeroed| format!("{} and {}", section.name, zeroed.name));
        // Start-up code moves whole words, the last of which may be partly padding.
        let padded = start.saturating_add((end - start).next_multiple_of(word_size));
        let next = starts().filter(|&next| next >= end && section.writable).min();
        return Some(Area { name, addresses: start..padded.min(next.unwrap_or(padded)), ..section.clone() });
    }
    let memories = || layout.memories.iter();
    let memory = memories().find(|memory| memory.addresses.contains(&address));
    let Some(memory) = memory.or_else(|| memories().find(|memory| memory.addresses.end == address)) else {
        let ended = sections().find(|section| section.addresses.end == address)?;
        return area_at(layout, ended.addresses.start, word_size);
    };
    let ends = sections().map(|section| section.addresses.end).filter(|&end| end <= address);
    let start = ends.fold(memory.addresses.start, u64::max);
    let end = starts().filter(|&start| start > address).fold(memory.addresses.end, u64::min);
    Some(Area { name: format!("the free part of {}", memory.name), addresses: start..end, ..memory.clone() })
}

/// The `.bss` that directly follows `.data`. Start-up code may run on from one into the other with the same pointer.
fn zeroed_after<'l>(layout: &'l Layout, data: &Area) -> Option<&'l Area> {
    let later =
        layout.sections.iter().filter(|it| it.addresses.start >= data.addresses.end && !it.addresses.is_empty());
    let next = later.min_by_key(|section| section.addresses.start)?;
    let is_near = next.addresses.start - data.addresses.end < LARGEST_PADDING;
    let are_variables = [data, next].iter().all(|section| section.holds == Holds::Variables);
    (is_near && are_variables && data.name.contains("data") && next.name.contains("bss")).then_some(next)
}

/// Ascending. Each starts no earlier than the word in which the one before it ends.
pub fn all(layout: &Layout, word_size: u64) -> Vec<Area> {
    let edges =
        layout.sections.iter().chain(&layout.memories).flat_map(|area| [area.addresses.start, area.addresses.end]);
    let mut areas: Vec<Area> = edges.filter_map(|edge| area_at(layout, edge, word_size)).collect();
    areas.retain(|area| !area.addresses.is_empty());
    areas.sort_by_key(|area| area.addresses.start);
    areas.dedup_by(|later, earlier| later.addresses.end <= earlier.addresses.end);
    areas
}
