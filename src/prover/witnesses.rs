//! Concrete runs. Only a run that ends in the very fault of an open check makes a witness.

use std::cell::RefCell;

use super::guesses::Inputs;
use super::{Prover, WORK_PER_UNIT};
use crate::ir::interpreter::{self, Ending, Observer, Request, Scalar, Settings, Source, Supplier};
use crate::ir::{FunctionId, Site, Type};
use crate::translate::{Witness, is_external};

/// The steps of one run, and of all the runs of level 0. Each level has four times those of the last.
pub const STEPS: u64 = 100_000;
const ALL_STEPS: u64 = 400_000;
/// What starting a run costs, besides the bytes of the globals.
const START: u64 = 300;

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
        let mut closed = 0;
        while self.allowance > floor && !self.open.is_empty() {
            let entries: Vec<FunctionId> =
                self.open.keys().filter_map(|&check| self.analysis.entry_of(check)).collect();
            let Some(&entry) = entries.get(self.runs as usize % entries.len().max(1)) else { return };
            // Most runs are short, which also keeps witnesses short, but a few must get past a long start-up.
            let steps = (STEPS << (2 * level)) >> (2 * (3 - (self.runs + 1).trailing_zeros().min(6) / 2));
            let mut inputs = Inputs::new(self.program, self.runs);
            self.runs += 1;
            if self.replay(entry, steps, &mut inputs) && inputs.given.is_empty() {
                closed += 1;
                if closed >= entries.len() {
                    return;
                }
            }
        }
    }

    /// Runs the program, and makes a witness of the run if it can. Returns whether it ran to an end.
    pub(super) fn replay(&mut self, entry: FunctionId, steps: u64, supplier: &mut dyn Supplier) -> bool {
        let opaque = (0..)
            .map(FunctionId)
            .zip(&self.program.functions)
            .filter(|(_, function)| !is_external(self.program, function));
        let settings =
            Settings { steps, mmio: self.program.platform.devices.clone(), opaque: opaque.map(|(id, _)| id).collect() };
        let given = RefCell::new(Vec::new());
        let mut log = Log { given: &given, steps: 0, earlier: 0 };
        let mut record = |request: Request| {
            let bits = supplier.supply(request) & u128::MAX >> (128 - request.width);
            given.borrow_mut().push((request, bits));
            bits
        };
        let ending = interpreter::run(self.program, entry, &settings, &mut record, &mut log).ending;
        let image: u64 = self.program.globals.iter().map(|global| global.size.unwrap_or(0).min(1 << 24) / 8 + 4).sum();
        self.spend_on_work(START + image + self.program.constants.len() as u64 + log.steps);
        log::trace!("a run of {} steps ends in {ending:?}", log.steps);
        if let Ending::Fault(fault) = ending
            && self.strategy.only.is_none_or(|only| only == fault.kind)
        {
            let (check, witness) = ((fault.site, fault.kind), Witness { entry, inputs: given.into_inner() });
            if self.open.remove(&check).is_some() && self.strategy.stops_at_witness {
                self.open.clear();
            }
            self.analysis.refute(check, witness);
        }
        ending != Ending::BudgetSpent
    }
}
