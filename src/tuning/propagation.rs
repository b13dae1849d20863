//! Constraint propagation. Stopping early only loses facts.

/// How many terms one assumption may visit. Every branch pays this, so it is small.
pub const ASSUME_FUEL: u32 = 400;
/// How many terms one search by cases may visit. Only a check about to fail or an uncertain address starts one.
pub const SEARCH_FUEL: u32 = 4000;
/// How deep the case splits of an assumption may nest. Each level doubles the work.
pub const BACKWARD_SPLITS: u8 = 2;
/// How many conjuncts of an arm are taken over when it turns out to hold. An arm may be a whole inlined call.
pub const ARM_CONJUNCTS: usize = 24;
/// How many definitions deep an ordinary use is evaluated again. Every operand pays this.
pub const SHALLOW_DEPTH: u8 = 3;
/// The same for a search by cases, which is rare enough to look further.
pub const SEARCH_DEPTH: u8 = 8;
/// How much further it follows terms that were only evaluated under other conditions, and so have no value here yet.
pub const UNSEEN_DEPTH: u8 = 24;
/// How deep the splits of a proof nest. It gives up at its first open case, so it can afford many.
pub const PROOF_LEVELS: u8 = 8;
/// How deep the splits for a value nest. A value needs every case.
pub const VALUE_LEVELS: u8 = 3;
/// How many conjuncts are propagated again in each case. The latest are the likeliest to bear on the goal.
pub const RECENT_CONJUNCTS: usize = 12;
/// How many terms are searched for a join to split on. A distant join seldom decides the goal.
pub const SPLIT_CANDIDATES: usize = 40;
