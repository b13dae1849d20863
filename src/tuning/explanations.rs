//! How far the origins of a finding are sought. These change no verdict.

/// How many calling contexts of a finding are walked, and how many terms in each.
pub const CONTEXTS: usize = 3;
pub const TERMS: usize = 300;
pub const MOST_ORIGINS: usize = 3;

/// How many writes to an object are looked at, on each side of a read.
pub const WRITES: usize = 16;

/// How many conjuncts of a condition are looked at.
pub const CONJUNCTS: usize = 16;

/// For how many inputs the range is sought that would settle a finding. Each takes up to 130 small proofs.
pub const PROBES: usize = 48;
