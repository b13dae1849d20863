//! How exactly the C library is modelled, and how much `--library` builds for an entry's arguments.

/// At so many uncertain bytes a search along a string splits its path. After that, the rest is taken as a whole.
pub const FORKS: u32 = 24;

/// So many starts are tried one by one: neighbouring bytes, and the rows of a table.
pub const SEPARATE_STARTS: u64 = 8;
pub const SEPARATE_ROWS: u64 = 256;

/// A longer format is not followed.
pub const LONGEST_CONSTANT_TEXT: usize = 1 << 16;

/// So many characters are looked at or stored one by one.
pub const EXACT_CHARACTERS: u64 = 256;

/// Longer output is described only by its length.
pub const LONGEST_TEXT: u64 = 4096;

/// With `--library`, an entry is analysed at most so many more times, once for each way in which its arguments may alias.
pub const ALIASES: usize = 8;

/// How many objects behind those arguments are told apart, and through how many pointers at most.
pub const OBJECTS: usize = 64;
pub const DEPTH: usize = 4;

/// In a longer array, pointers are left unknown.
pub const ELEMENTS: u64 = 64;

/// The same goes for the rest, once so many members have been looked at.
pub const MEMBERS: usize = 20_000;
