//! Finer retranslations: the program is translated again, with longer unrollings and symbolic bounds in memory.

use super::Cost;
use super::relations::Effort;

/// A pool whose address is rounded is translated once for each remainder, if it may have at most so many. That covers
/// bytes that are rounded to a cache line.
pub const RESIDUES: u64 = 64;

/// The limits of one such translation.
#[derive(Clone, Copy, Debug)]
pub struct Retranslation {
    /// The limits on unrolling are doubled so many times.
    pub unrolling: u32,
    /// Past this it is given up, since a coarsened one would add nothing to the first.
    pub effort: u64,
    /// For the relations on its term.
    pub relations: Effort,
}

impl Retranslation {
    /// Relations have already failed once on these checks, so they get less.
    pub const STANDARD: Retranslation = Retranslation {
        unrolling: 4,
        effort: Cost::seconds(2).effort(),
        relations: Effort { total: Effort::STANDARD.total / 3, ..Effort::STANDARD },
    };
    pub const THOROUGH: Retranslation =
        Retranslation { unrolling: 7, effort: Cost::seconds(60).effort(), relations: Effort::THOROUGH };
}
