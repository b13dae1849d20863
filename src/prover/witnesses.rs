//! Concrete runs. Only a run that ends in the very fault of an open check makes a witness.

use std::cell::RefCell;

use rustc_hash::FxHashSet;

use super::Prover;
use crate::interpreter::{self, Ending, Observer, Request, Scalar, Settings, Source, Supplier};
use crate::ir::{FunctionId, InstructionKind, Program, Site, Type, focus};
use crate::ledger::Witness;
use crate::models::is_external;
use crate::tuning::witnesses::{RUN_START, STEPS_NEAR_INPUT};

/// What all the runs of one program share.
pub struct Setting {
    settings: Settings,
    /// The work of starting one.
    start: u64,
}

impl Setting {
    fn new(program: &Program, has_unknown_volatiles: bool) -> Setting {
        let functions = (0..).map(FunctionId).zip(&program.functions);
        let opaque = functions.filter(|(_, function)| !is_external(program, function)).map(|(id, _)| id).collect();
        let image: u64 = program.globals.iter().map(|global| global.size.unwrap_or(0).min(1 << 24) / 8 + 4).sum();
        let settings = Settings { steps: 0, mmio: program.platform.devices.clone(), opaque, has_unknown_volatiles };
        Setting { settings, start: RUN_START + image + program.constants.len() as u64 }
    }
}

pub struct Run {
    pub ending: Ending,
    pub is_realistic: bool,
    pub inputs: Vec<(Request, u128)>,
    pub steps: u64,
    pub work: u64,
    pub visits: Vec<Visit>,
}

/// The first time that a run got to the place of an open check soon after an input.
pub struct Visit {
    pub site: Site,
    /// How many inputs and steps came before.
    pub inputs: usize,
    pub steps: u64,
}

/// The inputs of a run, and how many steps it took.
struct Log<'a> {
    given: &'a RefCell<Vec<(Request, u128)>>,
    /// What the run has taken of its budget. A call or a copy takes several steps.
    steps: u64,
    instructions: u64,
    /// How many inputs there were when the current instruction began.
    earlier: usize,
    /// The last step that is soon after an input.
    soon_until: u64,
    unvisited: FxHashSet<Site>,
    visits: Vec<Visit>,
}

impl Observer for Log<'_> {
    fn reach(&mut self, site: Site) {
        focus::set(site);
        let inputs = self.given.borrow().len();
        if inputs > self.earlier {
            self.soon_until = self.steps + STEPS_NEAR_INPUT;
        }
        (self.instructions, self.earlier) = (self.instructions + 1, inputs);
        if self.steps <= self.soon_until && self.unvisited.remove(&site) {
            self.visits.push(Visit { site, inputs: self.earlier, steps: self.steps });
        }
    }

    fn spend(&mut self, steps: u64) {
        self.steps += steps;
    }

    /// `rand`, or a read with a stated range, brings its answer into range, and the witness should show what it gave.
    fn result(&mut self, site: Site, _: Type, value: Scalar) {
        if let [(request @ Request { source: Source::Call(_) | Source::Device | Source::Volatile, .. }, bits)] =
            &mut self.given.borrow_mut()[self.earlier..]
            && request.site == site
        {
            (request.width, *bits) = (value.width, value.bits);
        }
    }
}

impl Prover<'_> {
    /// Runs the program, and makes a witness of the run if it can.
    pub(super) fn replay(&mut self, entry: FunctionId, steps: u64, supplier: &mut dyn Supplier) -> Run {
        let run = self.run(entry, steps, supplier);
        self.spend_on_work(run.work);
        if let Ending::Unsupported(stop) = &run.ending
            && let Some(body) = &self.program[stop.site.function].body
        {
            let instruction = body[stop.site.block].instructions.get(stop.site.instruction as usize);
            self.can_run_the_library &=
                !(run.is_realistic && matches!(instruction, Some(it) if matches!(it.kind, InstructionKind::Call(_))));
        }
        if let Ending::Fault(fault) = run.ending
            && run.is_realistic
            && self.strategy.only.is_none_or(|only| only == fault.kind)
        {
            let check = (fault.site, fault.kind);
            if self.open.remove(&check).is_some() {
                self.patience = self.strategy.patience;
                if self.strategy.stops_at_witness {
                    self.open.clear();
                }
            }
            self.analysis.refute(check, Witness { entry, inputs: run.inputs.clone(), steps: run.steps });
        }
        run
    }

    pub(super) fn run(&mut self, entry: FunctionId, steps: u64, supplier: &mut dyn Supplier) -> Run {
        let setting = self.setting.get_or_insert_with(|| Setting::new(self.program, !self.options.trusts_volatiles));
        setting.settings.steps = steps;
        let given = RefCell::new(Vec::new());
        let unvisited = self.open.keys().map(|&(site, _)| site).collect();
        let mut log =
            Log { given: &given, steps: 0, instructions: 0, earlier: 0, soon_until: 0, unvisited, visits: Vec::new() };
        let mut record = |request: Request| {
            let bits = supplier.supply(request) & u128::MAX >> (128 - request.width);
            given.borrow_mut().push((request, bits));
            bits
        };
        let interpreter::Outcome { ending, is_realistic, .. } =
            interpreter::run(self.program, entry, &setting.settings, &mut record, &mut log);
        let Log { steps, instructions, visits, .. } = log;
        log::trace!("a run of {steps} steps ends in {ending:?}");
        Run { ending, is_realistic, inputs: given.into_inner(), steps, work: setting.start + instructions, visits }
    }
}
