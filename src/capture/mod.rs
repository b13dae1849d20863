//! From a user's build, or a list of inputs, to the units of each program.
//!
//! [`trace`] watches the build's processes and [`recorder`] writes what they make in a [`journal`]. An object is known
//! by its contents, so `ar`, `cp` and `mv` need no following; [`others`] reads the journals of other folders.
//! [`link`] works out which objects each link took, and [`compile`] makes bitcode from their sources. Code that cannot
//! be followed ends up in [`Remarks`], never nowhere.

mod cache;
mod compile;
mod database;
mod driver;
mod error;
mod images;
mod inputs;
mod invocation;
mod journal;
mod link;
mod others;
mod paths;
mod recorder;
mod runners;
mod subject;
mod trace;

pub use error::CaptureError;
pub use images::{Build, from_build};
pub use inputs::{Wanted, from_inputs};
pub use subject::{Artifacts, Remarks, Subject};
