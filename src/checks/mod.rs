//! The kinds of fault: one table, a file for each kind, and the list of checks that each instruction has.

mod definition;
mod inventory;
mod kinds;
mod marks;
mod set;

pub use self::definition::Operands;
pub use self::inventory::Inventory;
pub use self::kinds::Kind;
pub use self::set::{Kinds, READ_KINDS, WRITE_KINDS};
