//! The code that starts by itself: entries and interrupt handlers, and what they share.

mod arguments;
mod entries;
mod handlers;
mod separately;
mod start;

pub use self::entries::{EntryError, entries};
pub use self::handlers::run_threads;
pub use self::separately::run_separately;
pub use self::start::{load_image, main_after_reset};
