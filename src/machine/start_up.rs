//! Start-up code, run as it is written.
//!
//! Where that code is C and the image is known, each variable in RAM starts uninitialised, and gets what the code
//! copies there or clears it to. If a part of that cannot be followed exactly, as when assembly does the copying, the
//! attempt is *abandoned*, and the program is run again with C's initial values in place from the start.

use super::Machine;
use super::objects::Object;
use super::paths::Path;
use crate::domains::Domain;
use crate::ir::{GlobalId, Site, Symbol};
use crate::memory::{Contents, RegionId, RegionInfo, Storage, Writes};

#[derive(Default)]
pub struct StartUp {
    /// A path has this region until its variables are set up.
    marker: Option<RegionId>,
    /// Whether all paths are to end, so that the program can be run again.
    pub is_abandoned: bool,
    /// Whether it has been abandoned before.
    pub is_assumed: bool,
    /// Whether the program under way runs the constructors itself.
    pub calls_constructors: bool,
}

/// Takes the variables' values away. Returns whether it has.
pub fn begin_start_up<D: Domain>(machine: &mut Machine<'_, D>, path: &mut Path) -> bool {
    let Some(blank) = machine.program.platform.blank_at_reset.as_ref().filter(|_| !machine.start_up.is_assumed) else {
        return false;
    };
    let marker = machine.region(Object::Library("the start-up code"), RegionInfo::new(Storage::Static, 1, 1));
    machine.start_up.marker = Some(marker);
    for region in
        blank.iter().map(|&global| machine.symbol_region(Symbol::Global(global))).chain([marker]).collect::<Vec<_>>()
    {
        let size = machine.size(machine.domain.info(region).capacity);
        machine.domain.allocate(path.at, &mut path.memory, region, size, Contents::Uninitialized);
    }
    true
}

#[inline]
pub fn is_starting<D: Domain>(machine: &Machine<'_, D>, path: &Path) -> bool {
    machine.start_up.marker.is_some_and(|marker| path.memory.version(marker).is_some())
}

pub fn end_start_up<D: Domain>(machine: &mut Machine<'_, D>, path: &mut Path) {
    if let Some(marker) = machine.start_up.marker.filter(|_| is_starting(machine, path)) {
        path.memory.discard(marker);
        machine.release_handlers(path, None);
    }
}

/// For a step that may set variables up in a way that is not followed.
pub fn abandon_start_up<D: Domain>(machine: &mut Machine<'_, D>, path: &Path) {
    machine.start_up.is_abandoned |= is_starting(machine, path);
}

pub fn is_before_main<D: Domain>(machine: &Machine<'_, D>) -> bool {
    let is_main = |site: &Site| machine.program[site.function].name == "main";
    machine.interrupts.running.is_none() && !machine.callers.iter().chain([&machine.site]).any(is_main)
}

/// After the first or the last byte of a variable has been written by its address. If that gave it its initial value, it
/// gets the cells of its type again, in place of the words by which it was copied.
pub fn note_set_up<D: Domain>(machine: &mut Machine<'_, D>, path: &mut Path, global: GlobalId) {
    let (region, mut image) = (machine.symbol_region(Symbol::Global(global)), machine.hardware.image.clone());
    let (size, word) = (machine.domain.info(region).capacity, u64::from(machine.domain.pointer_width / 8));
    let mut cells =
        (0..size / word).map(|index| (index * word, word)).chain((size / word * word..size).map(|offset| (offset, 1)));
    let is_same = cells.all(|(offset, size)| {
        let offset = machine.size(offset);
        let [now, initial] = [&mut path.memory, &mut image]
            .map(|memory| machine.domain.load(path.at, memory, region, offset, size as u8));
        now == initial
    });
    if let Some(initial) = machine.hardware.image.region(region).filter(|_| is_same) {
        path.memory.set(region, initial.clone());
    }
    let blank = machine.program.platform.blank_at_reset.iter().flatten().rev();
    let mut usual = blank.filter(|&&global| machine.program[global].section.is_none());
    let is_set_up = |&global: &GlobalId| {
        let region = machine.symbol_region(Symbol::Global(global));
        path.memory.version(region) == image.version(region)
            || !machine.domain.may_hold_uninitialized(path.at, &path.memory, region)
    };
    if usual.clone().next().is_some() && usual.by_ref().collect::<Vec<_>>().into_iter().all(is_set_up) {
        end_start_up(machine, path);
    }
}
