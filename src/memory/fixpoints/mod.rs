//! The top layer of memory: what is carried over a roll-back, from one round of a loop to the next and from one call of
//! a function to another.

mod abstract_state;
mod calls;
mod cursors;
mod domain;
mod growth;
mod inductions;
mod tuple;

pub use self::abstract_state::AbstractState;
pub use self::calls::Actuals;
pub use self::domain::{MemoryCheckpoint, MemoryDomain};
pub use self::growth::Limits;
pub use self::tuple::{LoopTuple, OpenRound};
