//! The size of the call cache, and of the copies of the C++ library.

/// A function has so many entries for particular arguments, and so many in all for particular objects.
pub const BY_VALUES: usize = 4;
pub const BY_OBJECTS: usize = 64;

/// A call that costs this many cheap ones is cached, however much abstracting its input takes.
pub const MOST_OVERHEAD: u64 = 64;

/// How many objects of one origin are kept apart. A bound keeps the formal names few, so that calls can share an entry.
pub const RANKS: u8 = 3;

/// The calls of the C++ library get copies of it with so many instructions in all, which take some tens of megabytes.
/// Later calls share the original.
pub const COPIED_INSTRUCTIONS: usize = 400_000;
