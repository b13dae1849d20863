//! Concrete runs. Only a run that ends in the very fault of an open check makes a witness.

use std::cell::RefCell;

use super::guesses::Inputs;
use super::{Prover, WORK_PER_UNIT};
use crate::ir::interpreter::{self, Ending, Observer, Request, Scalar, Settings, Source, Supplier};
use crate::ir::{FunctionId, Program, Site, Type};
use crate::translate::{Witness, is_external};

/// The steps of one run, and of all the runs of level 0. Each level has four times those of the last.
pub const STEPS: u64 = 100_000;
const ALL_STEPS: u64 = 400_000;
/// What starting a run costs, besides the bytes of the globals.
const START: u64 = 300;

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
        Setting { settings, start: START + image + program.constants.len() as u64 }
    }
}

pub struct Run {
    pub ending: Ending,
    pub inputs: Vec<(Request, u128)>,
    pub steps: u64,
    pub work: u64,
}

/// The inputs of a run, and how many steps it took.
struct Log<'a> {
    given: &'a RefCell<Vec<(Request, u128)>>,
    steps: u64,
    /// How many inputs there were when the current instruction began.
    earlier: usize,
}

impl Observer for Log<'_> {
    fn reach(&mut self, _: Site) {
        (self.steps, self.earlier) = (self.steps + 1, self.given.borrow().len());
    }

    /// A function such as `rand` brings its answer into range, and the witness should show what it returned.
    fn result(&mut self, site: Site, _: Type, value: Scalar) {
        if let [(request @ Request { source: Source::Call(_), .. }, bits)] =
            &mut self.given.borrow_mut()[self.earlier..]
            && request.site == site
        {
            (request.width, *bits) = (value.width, value.bits);
        }
    }
}

impl Prover<'_> {
    pub(super) fn guess(&mut self, level: u32) {
        let floor = self.allowance.saturating_sub((ALL_STEPS << (2 * level)) / WORK_PER_UNIT);
        // Runs that ended without asking for any input, and so would only go the same way again.
        let mut fixed_runs = 0;
        while self.allowance > floor && self.available() > 0 && !self.open.is_empty() {
            let entries: Vec<FunctionId> =
                self.open.keys().filter_map(|&check| self.analysis.entry_of(check)).collect();
            let Some(&entry) = entries.get(self.runs as usize % entries.len().max(1)) else { return };
            // Most runs are short, which also keeps witnesses short, but a few must get past a long start-up.
            let steps = (STEPS << (2 * level)) >> (2 * (3 - (self.runs + 1).trailing_zeros().min(6) / 2));
            let mut inputs = Inputs::new(self.program, self.runs);
            (self.runs, inputs.fatal) = (self.runs + 1, std::mem::take(&mut self.fatal));
            let ending = self.replay(entry, steps, &mut inputs);
            self.fatal = inputs.fatal;
            if let (Ending::Fault(_), Some(&(request, bits))) = (&ending, inputs.given.last()) {
                self.fatal.insert((request.site, bits));
            }
            if ending != Ending::BudgetSpent && inputs.given.is_empty() {
                fixed_runs += 1;
                if fixed_runs >= entries.len() {
                    return;
                }
            }
        }
    }

    /// Runs the program, and makes a witness of the run if it can.
    pub(super) fn replay(&mut self, entry: FunctionId, steps: u64, supplier: &mut dyn Supplier) -> Ending {
        let run = self.run(entry, steps, supplier);
        self.spend_on_work(run.work);
        if let Ending::Fault(fault) = run.ending
            && self.strategy.only.is_none_or(|only| only == fault.kind)
        {
            let check = (fault.site, fault.kind);
            if self.open.remove(&check).is_some() {
                self.patience = self.strategy.patience;
                if self.strategy.stops_at_witness {
                    self.open.clear();
                }
            }
            self.analysis.refute(check, Witness { entry, inputs: run.inputs, steps: run.steps });
        }
        run.ending
    }

    pub(super) fn run(&mut self, entry: FunctionId, steps: u64, supplier: &mut dyn Supplier) -> Run {
        let setting = self.setting.get_or_insert_with(|| Setting::new(self.program, !self.options.trusts_volatiles));
        setting.settings.steps = steps;
        let given = RefCell::new(Vec::new());
        let mut log = Log { given: &given, steps: 0, earlier: 0 };
        let mut record = |request: Request| {
            let bits = supplier.supply(request) & u128::MAX >> (128 - request.width);
            given.borrow_mut().push((request, bits));
            bits
        };
        let ending = interpreter::run(self.program, entry, &setting.settings, &mut record, &mut log).ending;
        let steps = log.steps;
        log::trace!("a run of {steps} steps ends in {ending:?}");
        Run { ending, inputs: given.into_inner(), steps, work: setting.start + steps }
    }
}
