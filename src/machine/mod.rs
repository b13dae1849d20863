//! The abstract machine: paths, objects and checked accesses. It knows nothing of control flow.
//!
//! Its operations take a [`Path`], emit LAF terms through the domains, and record each check in the ledger. One that gives
//! `None` has ended the path, because no execution goes on from there. When a limit cuts the translation short, all paths
//! end in the same way, and the meter holds the `Cut` from which `translate` works out what was left undone.

mod access;
mod areas;
mod array_members;
mod blocks;
mod cases;
mod checks;
mod contexts;
mod device_writes;
mod devices;
mod doubtful_accesses;
mod failures;
mod hand_overs;
mod hardware;
mod joins;
mod library;
mod locks;
mod masks;
mod members;
mod messages;
mod meter;
mod objects;
mod options;
mod overruns;
mod paths;
mod priorities;
mod races;
mod registers;
mod request;
mod scalars;
mod shorthands;
mod spaces;
mod start_up;
mod stated;
mod tasks;
mod terminators;
mod trail;
mod vectors;

use std::collections::BTreeSet;

use self::contexts::Contexts;
use self::hardware::Hardware;
use self::library::{Library, Retained};
use self::meter::Meter;
use self::objects::{Objects, Reader};
use self::overruns::Limits;
use self::start_up::StartUp;
use self::stated::OwnWrites;
use self::tasks::Tasks;
use self::trail::Trail;
use crate::domains::Domain;
use crate::interference::InterferenceDomain;
use crate::ir::{FunctionId, Program, Site};
use crate::ledger::Ledger;
use crate::memory::RegionId;
use crate::prepass::{Plans, References};

pub use self::areas::{enter_library_start_up, fill_constant_areas, residents_behind};
pub use self::cases::Cases;
pub use self::checks::Outcome;
pub use self::contexts::{Context, Nesting, Step};
pub use self::devices::{is_among, is_device};
pub use self::hand_overs::{
    HandedOver, functions_in, hand_over, note_callback, note_possible_table, note_stored_functions,
};
pub use self::library::ShownValue;
pub use self::locks::Lock;
pub use self::masks::Interrupts;
pub use self::members::{check_search, fits_members, rebound};
pub use self::meter::Scope;
pub use self::objects::{Object, Part};
pub use self::options::{Detail, Options, Residue};
pub use self::overruns::{amount, note_limits, site_of};
pub use self::paths::{Coverage, Handled, Path, State};
pub use self::races::Spot;
pub use self::registers::forget_registers_behind;
pub use self::request::{BYTEWISE, Passed, Place, Request};
pub use self::spaces::check_space;
pub use self::start_up::{begin_start_up, end_start_up};
pub use self::stated::{any_in_range, list_statement};
pub use self::tasks::{Class, KernelObject, Manner, NewTask, Task};
pub use self::terminators::{recall_string, remember_all_terminated, remember_string};
pub use self::trail::{Cell, Maker, Source, Stretch, Write};
pub use self::vectors::set_vectors;

pub struct Machine<'p, D: Domain> {
    pub program: &'p Program,
    pub options: &'p Options,
    pub coverage: Coverage,
    pub domain: InterferenceDomain<D>,
    pub ledger: Ledger,
    pub plans: Plans,
    pub references: References,
    pub objects: Objects,
    readers: Vec<(RegionId, Reader<D>)>,
    pub library: Library,
    pub retained: Retained,
    pub hardware: Hardware,
    pub interrupts: Interrupts,
    pub tasks: Tasks,
    pub start_up: StartUp,
    pub handed_over: HandedOver,
    pub limits: Limits,
    own_writes: OwnWrites,
    /// The writes that have been kept from the pointers beside them; see `doubtful_accesses`.
    pub confined: BTreeSet<Site>,
    pub trail: Trail,
    /// The instruction being translated, and the calls that led to it. The first stands for the start-up code.
    pub site: Site,
    pub callers: Vec<Site>,
    pub contexts: Contexts,
    pub nesting: Nesting,
    /// How many splits on the target of a pointer are open. A failure in one case is not a certain one.
    pub open_cases: u32,
    /// Paths that have failed a check in the instructions under way, and are to go on after them.
    pub failed: Vec<Path>,
    /// The fault that the current path lies behind.
    pub behind: Option<Site>,
    /// Whether some executions have been left out.
    pub is_partial: bool,
    /// Instructions translated, rolled-back ones included.
    pub steps: u64,
    pub meter: Meter,
}

pub struct Checkpoint<D: Domain> {
    domain: crate::interference::Checkpoint<D>,
    ledger: usize,
    terminators: usize,
    shown: usize,
    failed: usize,
}

impl<'p, D: Domain> Machine<'p, D> {
    pub fn new(program: &'p Program, options: &'p Options, domain: D, coverage: Coverage, scope: Scope) -> Self {
        let (mut objects, mut hardware) = (Objects::default(), Hardware::default());
        hardware.space = program.platform.has_spaces.then(Default::default);
        objects.constants = vec![None; program.constants.len()];
        Machine {
            program,
            options,
            coverage,
            domain: InterferenceDomain::new(domain, program.target.pointer_width, program.target.big_endian),
            ledger: Ledger::new(program),
            plans: Plans::default(),
            references: References::default(),
            objects,
            readers: Vec::new(),
            library: Library::default(),
            retained: Retained::default(),
            hardware,
            start_up: StartUp::default(),
            interrupts: Interrupts::default(),
            tasks: Tasks::default(),
            handed_over: HandedOver::default(),
            limits: Limits::default(),
            own_writes: OwnWrites::default(),
            confined: options.confined.clone(),
            trail: Trail::default(),
            site: Site::start_of(FunctionId(0)),
            callers: Vec::new(),
            contexts: Contexts::default(),
            nesting: Nesting::default(),
            open_cases: 0,
            failed: Vec::new(),
            behind: None,
            is_partial: false,
            steps: 0,
            meter: Meter::new(scope),
        }
    }

    /// The pattern names every field, so a new one does not compile until its part in a roll-back is decided here.
    pub fn checkpoint(&self) -> Checkpoint<D> {
        #[rustfmt::skip]
        let Machine {
            domain, ledger, library, failed,
            // These never change, or only remember what could be worked out again.
            program: _, options: _, coverage: _, plans: _, references: _, objects: _, readers: _,
            // These only grow, and hold no terms. What a discarded round adds errs on the safe side.
            retained: _, hardware: _, interrupts: _, handed_over: _, limits: _, is_partial: _, steps: _, meter: _,
            start_up: _, tasks: _,
            own_writes: _, confined: _,
            // These say where the translation is. Whoever enters a call, a loop or a case also leaves it.
            site: _, callers: _, contexts: _, nesting: _, open_cases: _, behind: _,
            // It drops what lies past the last term when it is next marked.
            trail: _,
        } = self;
        Checkpoint {
            domain: domain.checkpoint(),
            ledger: ledger.checkpoint(),
            terminators: library.terminators.checkpoint(),
            shown: library.shown.len(),
            failed: failed.len(),
        }
    }

    pub fn roll_back(&mut self, checkpoint: &Checkpoint<D>) {
        self.ledger.roll_back(checkpoint.ledger);
        self.drop_terms(checkpoint);
    }

    /// Rolls back all but the verdicts, which can then no longer go to the solver.
    pub fn commit_and_roll_back(&mut self, checkpoint: &Checkpoint<D>) {
        self.ledger.commit();
        self.drop_terms(checkpoint);
    }

    fn drop_terms(&mut self, checkpoint: &Checkpoint<D>) {
        let Checkpoint { ref domain, ledger: _, terminators, shown, failed } = *checkpoint;
        self.domain.roll_back(domain);
        self.mark(self.site, Maker::Instruction);
        self.library.terminators.roll_back(terminators);
        self.library.shown.truncate(shown);
        self.failed.truncate(failed);
    }
}
