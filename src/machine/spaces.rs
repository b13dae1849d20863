//! Address spaces. On AVR one address is a byte of RAM, one of flash and one of EEPROM, and the instruction chooses.

use super::Machine;
use super::objects::Object;
use super::paths::Path;
use crate::checks::Kind;
use crate::domains::Domain;
use crate::ir::Space;
use crate::memory::RegionId;

fn name(space: Space) -> &'static str {
    match space {
        Space::Data => "RAM",
        Space::Program => "program memory",
        Space::Eeprom => "EEPROM",
    }
}

/// Checks that an object is in the space that an access goes to.
pub fn check_space<D: Domain>(
    machine: &mut Machine<'_, D>,
    path: &Path,
    region: RegionId,
    expected: Space,
) -> Option<()> {
    let own = match machine.object(region) {
        Some(Object::Global(global)) => machine.program[global].space().unwrap_or(expected),
        Some(Object::Caller(_)) | None => expected,
        Some(_) => Space::Data,
    };
    if own == expected {
        return Some(());
    }
    machine.fail(path, Kind::InvalidPointer, |machine: &mut Machine<D>, _, _| {
        format!("{} is in {}, but this access goes to {}", machine.object_name(region), name(own), name(expected))
    })
}
