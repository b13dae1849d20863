//! The policies for calls: inlining with a cache, bounded runs, and one function at a time.

mod bounded;
mod cache;
mod inlining;
mod separate;

pub use self::bounded::Bound;
pub use self::inlining::Inlining;
pub use self::separate::Separate;
