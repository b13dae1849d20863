//! Gives the program the memory map of its image, and binds the symbols that the linker defines.
//!
//! Each area becomes one more global, at a known address. The variables that lie in it are its *residents*, so that an
//! access through `_sdata` or a plain address reaches them. A symbol in no memory is a number, as a stack's size is.

use std::collections::BTreeMap;
use std::ops::Range;

use super::areas::{self, area_at};
use super::devices::NULL_PAGE;
use super::initializers;
use super::layout::{Area, Layout};
use super::tables::{self, Pair};
use crate::ir::{ConstantKind, Global, GlobalId, Holds, Placement, Program, Symbol};
use crate::laf::Word;

/// The variables whose addresses are known, by those.
type Placed = BTreeMap<u64, GlobalId>;

struct Map<'l> {
    layout: &'l Layout,
    placed: Placed,
    made: BTreeMap<u64, GlobalId>,
}

pub fn attach(program: &mut Program, layout: &Layout) {
    let mut map = Map { layout, placed: placed(program, layout), made: BTreeMap::new() };
    let used: BTreeMap<&str, u64> = (0..program.constants.len())
        .filter_map(|index| linker_symbol(program, layout, index))
        .map(|it| (it.1, it.2))
        .collect();
    let arrays = map.arrays(program, &tables::pairs(&used));
    bind(program, &mut map, &arrays);
    if layout.image.is_known {
        map.place_all(program);
    }
    let runs_the_table = used.keys().any(|name| name.contains("init_array")) && layout.image.is_known;
    let calls_the_library = program.functions.iter().any(|it| it.name == "__libc_init_array" && it.body.is_none());
    program.platform.calls_constructors = runs_the_table || calls_the_library;
    if layout.image.is_known && !calls_the_library {
        initializers::run_folded(program, layout);
    }
    if let Some(script) = layout.estimated_from.as_ref().filter(|_| !used.is_empty()) {
        let names = Vec::from_iter(used.into_keys()).join(", ");
        let message = format!(
            "its sections are as large as this program's C variables need; name the ELF file for the true {names}"
        );
        program.platform.assumptions.push(("linker-script", script.display().to_string(), message));
    }
    // Only the free parts of an estimated layout are where it says.
    if layout.estimated_from.is_some() {
        let free = areas::all(layout, program.target.word_size())
            .into_iter()
            .filter(|area| area.holds == Holds::Other && area.writable);
        map.add_windows(program, free.collect());
    }
}

/// A variable is known by its name and size, unless another has the same.
fn placed(program: &Program, layout: &Layout) -> Placed {
    let mut both = BTreeMap::<(&str, u64), (Vec<u64>, Vec<GlobalId>)>::new();
    for object in layout.image.objects.iter().filter(|object| !object.is_code) {
        both.entry((&object.name, object.size)).or_default().0.push(object.address);
    }
    for (id, global) in
        (0..).map(GlobalId).zip(&program.globals).filter(|it| it.1.initializer.is_some() || it.1.section.is_some())
    {
        both.entry((global.symbol(), global.size.unwrap_or(0))).or_default().1.push(id);
    }
    let only = |(addresses, globals): (Vec<u64>, Vec<GlobalId>)| match (&addresses[..], &globals[..]) {
        (&[address], &[global]) => Some((address, global)),
        _ => None,
    };
    let placed = both.into_values().filter_map(only);
    placed.filter(|&(address, global)| !initializers::is_only_clangs(&program[global], address, layout)).collect()
}

/// If a constant is the address of one: its symbol in the program, its name, its address and the offset from that.
fn linker_symbol<'l>(program: &Program, layout: &'l Layout, constant: usize) -> Option<(Symbol, &'l str, u64, i64)> {
    let ConstantKind::Address { symbol, offset } = program.constants[constant].kind else { return None };
    let name = match symbol {
        Symbol::Global(id) if program[id].initializer.is_none() && program[id].exported => program[id].symbol(),
        Symbol::Function(id) if program[id].body.is_none() => program[id].symbol(),
        _ => return None,
    };
    layout.symbols.get_key_value(name).map(|(name, &address)| (symbol, name.as_str(), address, offset))
}

fn bind(program: &mut Program, map: &mut Map<'_>, arrays: &BTreeMap<&str, GlobalId>) {
    let mut replaced = Vec::new();
    for index in 0..program.constants.len() {
        let Some((symbol, name, address, offset)) = linker_symbol(program, map.layout, index) else { continue };
        replaced.push(symbol);
        let area = || area_at(map.layout, address, program.target.word_size());
        let global = arrays.get(name).copied().map(Ok).or_else(|| area().map(Err));
        let global = global.map(|found| found.unwrap_or_else(|area| map.global_for(program, area)));
        program.constants[index].kind = match global {
            Some(id) => {
                let start = program[id].placement.as_ref().map_or(0, |placement| placement.address);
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
}

fn add_global(program: &mut Program, name: String, size: u64, writable: bool, placement: Placement) -> GlobalId {
    let made = Global::made(name, size, 1 << placement.address.trailing_zeros().min(12));
    program.globals.push(Global { read_only: !writable, placement: Some(placement), ..made });
    GlobalId(program.globals.len() as u32 - 1)
}

impl<'l> Map<'l> {
    /// By their offsets from its start.
    fn residents(&self, program: &Program, addresses: Range<u64>) -> Vec<(u64, GlobalId)> {
        let fits =
            |&(address, &global): &(&u64, &GlobalId)| address + program[global].size.unwrap_or(0) <= addresses.end;
        self.placed
            .range(addresses.clone())
            .filter(fits)
            .map(|(address, &global)| (address - addresses.start, global))
            .collect()
    }

    fn global_for(&mut self, program: &mut Program, area: Area) -> GlobalId {
        let Area { name, addresses, writable, holds } = area;
        if let Some(&known) = self.made.get(&addresses.start) {
            return known;
        }
        let copy_of = self.layout.image.blank.iter().find(|(_, stored)| *stored == Some(addresses.start));
        let residents = match holds {
            Holds::Variables => self.residents(program, addresses.clone()),
            Holds::InitialValues => copy_of.map_or(Vec::new(), |(section, _)| self.residents(program, section.clone())),
            Holds::Residents | Holds::Other => Vec::new(),
        };
        let placement = Placement { address: addresses.start, holds, residents, contents: Vec::new() };
        let global = add_global(program, name, addresses.end - addresses.start, writable, placement);
        self.made.insert(addresses.start, global);
        global
    }

    /// An area of its own for each pair of symbols around an array, by the names of both.
    fn arrays(&self, program: &mut Program, pairs: &[Pair<'l>]) -> BTreeMap<&'l str, GlobalId> {
        let (mut arrays, mut constructors) = (BTreeMap::new(), None::<Vec<_>>);
        for pair in pairs {
            let Range { start, end } = pair.addresses;
            let residents = self.residents(program, start..end);
            let objects = self
                .layout
                .image
                .objects
                .iter()
                .filter(|object| object.address < end && start < object.address + object.size);
            let is_gathered = !residents.is_empty()
                && objects.count() == residents.len()
                && residents.iter().all(|&(_, global)| program[global].section.is_some());
            // Start-up code copies and clears whole sections, and may round their size up.
            let is_section =
                self.layout.image.blank.iter().any(|(section, _)| *section == pair.addresses) && (end - start) % 4 != 0;
            let (contents, writable) = match pair.words(self.layout, program) {
                Some(words) => (pair.contents(&words, self.layout, program), false),
                None if is_gathered && !is_section => {
                    (Vec::new(), residents.iter().any(|&(_, global)| !program[global].read_only))
                }
                None => continue,
            };
            if pair.holds_constructors() {
                constructors.get_or_insert_default().extend(contents.iter().map(|&(_, constant)| constant));
            }
            let (name, placement) =
                (pair.names.join(" to "), Placement { address: start, holds: Holds::Residents, residents, contents });
            let global = add_global(program, name, end - start, writable, placement);
            arrays.extend(pair.names.map(|name| (name, global)));
        }
        // Without a reset handler in C, the analysis runs every constructor itself.
        if let Some(listed) = constructors.filter(|_| program.platform.reset.is_some()) {
            tables::note_missing_constructors(program, &listed);
        }
        arrays
    }

    /// Lets plain addresses lead to areas. What a device shares, and what lies near null, is left out.
    fn add_windows(&mut self, program: &mut Program, areas: Vec<Area>) {
        let null_page = if program.target.pointer_width > 16 { NULL_PAGE } else { 1 };
        for area in areas.into_iter().filter(|area| area.addresses.start >= null_page) {
            let Range { start, end } = area.addresses;
            if program.platform.devices.iter().all(|device| *device.end() < start || end <= *device.start()) {
                let global = self.global_for(program, area);
                program.platform.areas.push(global);
            }
        }
    }

    fn place_all(&mut self, program: &mut Program) {
        let (layout, word_size) = (self.layout, program.target.word_size());
        let is_needed = |area: &Area| area.writable || area.holds == Holds::InitialValues;
        self.add_windows(program, areas::all(layout, word_size).into_iter().filter(is_needed).collect());
        for (address, &global) in &self.placed {
            let home =
                layout.memories.iter().find(|memory| memory.addresses.contains(address) && !program[global].read_only);
            program
                .platform
                .homes
                .extend(home.map(|memory| (global, memory.addresses.start..=memory.addresses.end - 1)));
        }
        // A kernel gives each task a stack of its own, anywhere.
        let top = layout
            .image
            .stack_top
            .filter(|_| !program.platform.switches_context && !program.platform.kernel.is_present());
        let stack = top.and_then(|top| Some((area_at(layout, top.checked_sub(1)?, word_size)?, top)));
        program.platform.stack =
            stack.filter(|(area, _)| area.writable).map(|(area, top)| area.addresses.start..=top - 1);

        let blank = layout.image.blank.iter().flat_map(|(section, _)| self.residents(program, section.clone()));
        let blank =
            blank.map(|(_, global)| global).filter(|&it| program[it].initializer.is_some() && !program[it].read_only);
        program.platform.blank_at_reset = program.platform.reset.map(|_| blank.collect());
    }
}
