//! What the text of the program shows, before any analysis.

mod cursors;
mod display;
mod flows;
mod names;
mod operators;
mod plan;
mod references;
mod unwritten;

pub use self::cursors::{Link, Store};
pub use self::display::{floats, integers, range, values};
pub use self::flows::{Flows, is_indexed};
pub use self::names::{Names, ceilings, is_signed_parameter, is_signed_result, location, postfixed};
pub use self::operators::{arithmetic_of, operator, signedness};
pub use self::plan::{Guard, Plan, Plans, is_long_jump, is_set_jump};
pub use self::references::{References, address_taken, exported_indirectly, loosely_called, named_from};
pub use self::unwritten::unwritten_globals;
