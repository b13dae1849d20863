//! What a finished translation tells the user: origins, extents, unreached code and witnesses. No verdict rests on it.

mod addresses;
mod annotations;
mod extents;
mod library;
mod linked;
mod origins;
mod reporting;
mod unfollowed;
mod unreached;
mod values;
mod witness;

pub use self::addresses::fixed_addresses;
pub use self::extents::extents;
pub use self::origins::{narrow_offers, origins};
pub use self::unreached::unreached;
pub use self::values::notes_on_values;
