//! Abstract values: sets of constants of one sort, and what each operator does to them.
//!
//! Every function over-approximates. A result may hold constants that no execution gives, but it never lacks one.

mod bases;
mod bits;
mod floats;
mod integers;
#[cfg(test)]
mod tests;
mod transfer;
mod value;

pub use bases::Bases;
pub use bits::Bits;
#[cfg(test)]
pub use floats::FloatRange;
pub use floats::float_range;
pub use integers::Integers;
pub use transfer::{backward, forward, fused_multiply_add};
pub use value::Value;
