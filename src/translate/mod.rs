//! Translates `ir` to LAF and checks it. The translation calls the domains directly, so the inlined program is never
//! built: a branch is an `assume`, a meeting of paths a `nondet`, a loop a `mu`.
//!
//! Throughout, `None` means that no execution goes on from here.

mod access;
mod analysis;
mod arguments;
mod arithmetic;
mod assembly;
mod bounded;
mod calls;
mod checks;
mod conclusion;
mod describe;
mod devices;
mod extents;
mod externals;
mod failures;
mod flow;
mod hardware;
mod interrupts;
mod intrinsics;
mod inventory;
mod ledger;
mod library;
mod long_jumps;
mod loops;
mod names;
mod objects;
mod origins;
mod pace;
mod plan;
mod recursion;
mod references;
mod reporting;
mod results;
mod separately;
mod start;
mod state;
mod step;
mod summaries;
mod trail;
mod unfinished;
mod unfollowed;
mod unreached;
mod unrolling;
mod variadic;
mod witness;

use std::collections::BTreeSet;
use std::rc::Rc;

use rustc_hash::FxHashMap;

pub use self::analysis::{Analysis, Witness};
pub use self::bounded::Bound;
pub use self::library::is_external;
pub use self::names::{is_signed_parameter, location};
pub use self::pace::Pace;
pub use self::results::Translation;
pub use self::start::{EntryError, entries, translate};
use self::state::Contexts;
use crate::budget::Budget;
use crate::domains::{Domain, Limit};
use crate::interference::InterferenceDomain;
use crate::ir::{FunctionId, LoopId, Program, Site};
use crate::memory::Scalar;
use crate::report::Kind;

#[derive(Clone, Debug)]
pub struct Options {
    pub entries: Vec<String>,
    /// Whether to start at the reset handler instead, if there is one.
    pub from_reset: bool,
    /// Whether to start at every exported function instead, with unknown mutable globals.
    pub library: bool,
    pub propagation: Limit,
    /// Whether a volatile object that only the program and its handlers can change keeps its value.
    pub trusts_volatiles: bool,
    /// Whether an earlier translation has found code that starts unseen, and so may change any volatile global.
    pub has_unfollowed_code: bool,
    pub checks: BTreeSet<Kind>,
    /// Whether to keep the values of each instruction's result.
    pub record_values: bool,
    /// Whether to keep the goals of the checks that values prove, as well as of the open ones.
    pub record_term: bool,
    pub pace: Pace,
    pub detail: Detail,
    /// Whether another translation has come first, and this one serves only to settle checks.
    pub is_repeated: bool,
    /// The user's limits on time and memory.
    pub budget: Budget,
}

/// What a closer look adds.
#[derive(Clone, Copy, Debug, Default)]
pub struct Detail {
    /// Whether memory keeps how far each object is initialised, and where it has a terminator.
    pub symbolic_bounds: bool,
    /// The budgets for unrolling are doubled so many times.
    pub unrolling: u32,
}

impl Default for Options {
    fn default() -> Options {
        Options {
            entries: vec!["main".to_owned()],
            from_reset: true,
            library: false,
            propagation: Limit::UNLIMITED,
            trusts_volatiles: true,
            has_unfollowed_code: false,
            checks: Kind::ALL.into_iter().collect(),
            record_values: false,
            record_term: false,
            pace: Pace::STANDARD,
            detail: Detail::default(),
            is_repeated: false,
            budget: Budget::default(),
        }
    }
}

struct Translator<'p, D: Domain> {
    program: &'p Program,
    options: &'p Options,
    domain: InterferenceDomain<D>,
    plans: Vec<Option<Rc<plan::Plan>>>,
    objects: objects::Objects,
    /// The program's constants as scalars, where they are the same at every use.
    constants: Vec<Option<Scalar>>,
    ledger: ledger::Ledger,
    limits: extents::Limits,
    trail: trail::Trail,
    library: library::Library,
    hardware: hardware::Hardware,
    interrupts: interrupts::Interrupts,
    retained: externals::Retained,
    handed_over: unfollowed::HandedOver,

    /// The instruction being translated, and the calls that led to it. The first stands for the start-up code.
    site: Site,
    callers: Vec<Site>,
    contexts: Contexts,
    /// How many splits on the target of a pointer are open. A failure in one case is not a certain one.
    open_cases: u32,

    loops: loops::Loops<D>,
    abandoned: FxHashMap<(FunctionId, LoopId), u32>,
    recursions: Vec<recursion::Recursion>,
    /// For each function, its inlined calls that are open.
    activations: Vec<Vec<recursion::Activation>>,
    /// Paths that have left by `longjmp`.
    jumps: Vec<long_jumps::Jump>,
    /// Paths that have failed a check in the instructions under way, and are to go on after them.
    failed: Vec<state::Path>,
    /// That of the path being translated.
    behind: Option<Site>,
    bound: Option<Bound>,
    /// Whether some executions have been left out, as only a bounded translation may do.
    is_partial: bool,
    /// Instructions translated, rolled-back ones included.
    steps: u64,
    meter: pace::Meter,
    references: references::References,
    summaries: summaries::Summaries,
    /// Whether each function is analysed on its own.
    is_separate: bool,
}

impl<D: Domain> Translator<'_, D> {
    /// Goes up when devices or unknown code can reach more than before, which voids what was worked out without that.
    fn revisions(&self) -> usize {
        self.hardware.revisions + self.retained.count() + self.domain.link_count()
    }

    /// A measure of time that is the same on every machine: about one unit for a concrete instruction.
    fn work(&self) -> u64 {
        self.steps + 16 * self.domain.below.terms().ever_defined()
    }
}
