//! The code that starts by itself: entries, interrupt handlers and tasks, and what they share.

mod arguments;
mod entries;
mod handlers;
mod separately;
mod stacks;
mod start;
mod tasks;

pub use self::entries::{EntryError, entries};
pub use self::handlers::run_threads;
pub use self::separately::run_separately;
pub use self::stacks::check_stacks;
pub use self::start::{load_image, main_after_reset};
