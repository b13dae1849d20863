//! Binds the symbols that the linker defines.
//!
//! Each stretch of memory that such a symbol points into becomes one more global, at a known address: a section, its
//! image in flash, or the gap between sections. A symbol in no memory is a plain number, as a stack's size is.

use std::collections::{BTreeMap, BTreeSet};

use super::layout::{Area, Layout};
use crate::ir::{ConstantKind, Global, GlobalId, Holds, Placement, Program, Symbol};
use crate::laf::Word;

pub fn bind(program: &mut Program, layout: &Layout) {
    let (mut made, mut bound, mut replaced) = (BTreeMap::new(), BTreeSet::new(), Vec::new());
    for index in 0..program.constants.len() {
        let ConstantKind::Address { symbol, offset } = program.constants[index].kind else { continue };
        let name = match symbol {
            Symbol::Global(id) if program[id].initializer.is_none() && program[id].exported => &program[id].name,
            Symbol::Function(id) if program[id].body.is_none() => &program[id].name,
            _ => continue,
        };
        let Some((name, &address)) = layout.symbols.get_key_value(name) else { continue };
        bound.insert(name.as_str());
        replaced.push(symbol);
        program.constants[index].kind = match area_at(layout, address, program.target.word_size()) {
            Some(area) => {
                let (start, globals) = (area.addresses.start, &mut program.globals);
                let id = *made.entry(start).or_insert_with(|| {
                    globals.push(global_for(area));
                    GlobalId(globals.len() as u32 - 1)
                });
                ConstantKind::Address {
                    symbol: Symbol::Global(id),
                    offset: offset.wrapping_add((address - start) as i64),
                }
            }
            None => ConstantKind::Bits(
                u128::from(address.wrapping_add_signed(offset)) & Word::mask(program.target.pointer_width),
            ),
        };
    }
    // Nothing names these any more, and a run should not ask for their contents.
    for symbol in replaced {
        if let Symbol::Global(id) = symbol {
            (program[id].size, program[id].may_be_null) = (Some(0), false);
        }
    }
    if let Some(script) = layout.estimated_from.as_ref().filter(|_| !bound.is_empty()) {
        let names = Vec::from_iter(bound).join(", ");
        let message = format!(
            "its sections are as large as this program's C variables need; name the ELF file for the true {names}"
        );
        program.platform.assumptions.push(("linker-script", script.display().to_string(), message));
    }
}

/// A symbol between two areas belongs to the later one.
fn area_at(layout: &Layout, address: u64, word_size: u64) -> Option<Area> {
    let sections = || layout.sections.iter().filter(|section| !section.addresses.is_empty());
    let starts = || sections().map(|section| section.addresses.start);
    if let Some(section) = sections().find(|section| section.addresses.contains(&address)) {
        // Start-up code moves whole words, the last of which may be partly padding.
        let zeroed = zeroed_after(layout, section);
        let (start, end) = (section.addresses.start, zeroed.unwrap_or(section).addresses.end);
        let name = zeroed.map_or(section.name.clone(), |zeroed| format!("{} and {}", section.name, zeroed.name));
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
    const LARGEST_PADDING: u64 = 1024;
    let later =
        layout.sections.iter().filter(|it| it.addresses.start >= data.addresses.end && !it.addresses.is_empty());
    let next = later.min_by_key(|section| section.addresses.start)?;
    let is_near = next.addresses.start - data.addresses.end < LARGEST_PADDING;
    let are_variables = [data, next].iter().all(|section| section.holds == Holds::Variables);
    (is_near && are_variables && data.name.contains("data") && next.name.contains("bss")).then_some(next)
}

fn global_for(area: Area) -> Global {
    let Area { name, addresses, writable, holds } = area;
    Global {
        name,
        size: Some(addresses.end - addresses.start),
        align: 1 << addresses.start.trailing_zeros().min(12),
        read_only: !writable,
        exported: false,
        may_be_null: false,
        mergeable: false,
        initializer: None,
        section: None,
        placement: Some(Placement { address: addresses.start, holds }),
    }
}
