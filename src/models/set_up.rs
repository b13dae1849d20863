//! Makes what the library has before the program starts.

use super::characters::create_character_tables;
use super::exits::create_handler_stack;
use super::numbers::create_library_strings;
use super::replacements::find_replacements;
use super::strings::create_token_state;
use super::system_calls::find_system_calls;
use super::variables::{create_streams_and_errno, declares};
use crate::domains::Domain;
use crate::machine::{Machine, Path};

pub fn create_library_objects<D: Domain>(machine: &mut Machine<'_, D>, path: &mut Path) {
    find_system_calls(machine);
    find_replacements(machine);
    create_streams_and_errno(machine, path);
    create_character_tables(machine, path);
    create_library_strings(machine, path);
    if declares(machine, &["strtok"]) {
        create_token_state(machine, path);
    }
    if declares(machine, &["atexit"]) {
        create_handler_stack(machine, path);
    }
}
