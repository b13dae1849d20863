//! How exactly memory is followed, and how soon a loop or a handler gives up on it.

use super::Cost;

/// How many slices are searched for a terminator at a constant offset. Each uncertain read of a byte pays for it.
pub const SEARCHED_CELLS: usize = 320;

/// An overlay of at most this many cells joins their terms. More would make too many terms, and get a weak update.
pub const FEW_CELLS: usize = 16;

/// A weak update keeps this many cells apart. More become a run, or each later update would visit them all.
pub const SEPARATE_CELLS: u64 = 64;

/// This many equal cells in a row are made a run, so that a large array costs what a small one does.
pub const MANY_CELLS: usize = 300;

/// A copy of at most this many bytes at uncertain offsets is done cell by cell, as for `a[i] = b[j]` on structs.
/// That keeps members apart, but costs a load and a store for each.
pub const CELLWISE_BYTES: u64 = 256;

/// An object of fewer bytes has no bounds: it is mostly one scalar, of which its slices say all.
pub const SMALLEST_BOUNDED: u64 = 5;

/// For how many arrays in one struct memory keeps how far they are filled. Each adds a term to every join and loop.
pub const ARRAY_MEMBERS: usize = 4;

/// How often the pieces of one region may be cut anew. After that they stay, which makes the search end.
pub const RESHAPES: u8 = 12;

/// In how many rounds a region may gain pieces before runs are taken whole. A shifted buffer would gain a cell in each,
/// to its very end.
pub const LOOP_GROWTHS: u8 = 32;

/// From this growth of an entry of the call cache on, a cell that grows is widened. Until then joins keep exact what a few calls pass.
pub const WIDENS: u32 = 2;

/// From this one on it takes any value unless it has thresholds, as each growth costs an analysis of the callee.
pub const GIVES_UP_CELL: u32 = 4;

/// From this one on every number does, or cells could grow one after another for long.
pub const GIVES_UP_NUMBERS: u32 = 24;

/// From this one on regions keep their shape, which may cut a pointer into bytes.
pub const KEEPS_SHAPE: u32 = 48;

/// The effort that it takes to search one region for pointers.
pub const REGION_SEARCH: u64 = Cost::micros(1).effort();

/// How often shared contents grow by plain joins before they are widened. A few keep flags and small states exact.
pub const HANDLER_JOINS: u32 = 4;

/// How often they grow in all before they stand for any bytes. Their shape may keep changing, which widening cannot
/// end.
pub const HANDLER_GROWTHS: u32 = 40;

/// How many of the newest facts on one version are tried, and for how many of the newest regions a join keeps them.
pub const TERMINATOR_FACTS: usize = 8;

/// How many members of `argv` are known to be null just if `argc` says so.
pub const EXACT_ARGUMENTS: u64 = 8;

/// A witness needs the very element that an index selects, not a summary of them all.
pub const EXACT_PLACES_WHEN_BOUNDED: u64 = 64;

/// A read at an uncertain address is split among so many registers with stated values. A driver serves a few devices.
pub const STATED_REGISTERS: usize = 16;
/// How many offsets in a variable are compared with its type, to see that each is an element with a stated range.
pub const STATED_PLACES: u64 = 1024;
/// How often the program's own stores widen a stated range before it is dropped. Each time, loops run again.
pub const STATED_GROWTHS: u32 = 3;

/// An access to one member of an unknown element leaves out the other members of up to so many elements. Each costs a slice
/// or two.
pub const FENCED_ELEMENTS: u64 = 256;

/// An offset is read as a sum of at most so many terms: a start, an index for each of a few arrays, and a constant.
pub const SUMMANDS: usize = 6;

/// How often a translation begins anew because an access that has broken pointers turns out to be doubtful.
pub const RESTARTS: u8 = 4;

/// A doubtful access leaves alone at most so many runs of pointers. Each costs a slice or two.
pub const SPARED_POINTERS: usize = 256;

/// A pointer has offsets of its own for each of up to so many bases. Each costs an assumption at every read of it.
pub const OFFSET_BASES: usize = 16;

/// How often the offsets of a base grow by plain joins once they are in use. Each time, loops run again.
pub const OFFSET_JOINS: u8 = 2;

/// How many joins are searched for the offsets that a pointer has with one of its bases.
pub const OFFSET_SEARCH: u32 = 48;

/// The most tasks that are told apart among those that one call creates from one function. Each is analysed on its own.
pub const TASKS_APART: usize = 8;

/// Through how many calls a stored value is traced to its loads. Accessors and their wrappers are seldom deeper.
pub const FLOW_DEPTH: u32 = 2;
