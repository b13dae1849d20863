//! How a check is decided and recorded, and how the analysis goes on after it.

use super::Machine;
use super::paths::{Coverage, Path};
use crate::checks::{Kind, Kinds};
use crate::domains::{Coarsening, Domain};
use crate::ir::{Operand, Site};
use crate::laf::{Condition, Op, Sort, Term};
use crate::ledger::{Certainty, Finding, Obligation};
use crate::memory::Scalar;
use crate::report::NOT_MODELLED;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Outcome {
    Holds,
    MayFail,
    Fails,
}

/// Says what went wrong, given a condition under which it did, and whether it certainly does.
pub trait Message<T>: FnOnce(&mut T, Condition, bool) -> String {}

impl<T, F: FnOnce(&mut T, Condition, bool) -> String> Message<T> for F {}

impl<D: Domain> Machine<'_, D> {
    pub fn is_enabled(&self, kind: Kind) -> bool {
        self.options.checks.contains(&kind)
    }

    pub fn is_optimized(&self) -> bool {
        self.program[self.site.function].body.as_ref().is_some_and(|body| body.optimized)
    }

    pub fn pass(&mut self, kinds: Kinds) {
        self.ledger.pass(self.site, kinds);
    }

    /// Checks that `goal` is true, and goes on with the executions in which it is.
    #[inline]
    pub fn check(&mut self, path: &mut Path, kind: Kind, goal: Term, message: impl Message<Self>) -> Option<()> {
        self.check_how(path, kind, goal, message).map(drop)
    }

    /// The same, but it also says whether the check holds.
    #[inline]
    pub fn check_how(
        &mut self,
        path: &mut Path,
        kind: Kind,
        goal: Term,
        message: impl Message<Self>,
    ) -> Option<Outcome> {
        if goal == Term::TRUE {
            self.pass(Kinds::of(&[kind]));
            return Some(Outcome::Holds);
        }
        let (outcome, passing) = self.decide_check(self.site, path.at, kind, goal, true, message);
        if outcome != Outcome::Holds {
            self.note_failure(path, kind, goal, passing.is_none());
        }
        path.at = passing?;
        Some(outcome)
    }

    /// Checks that `goal` is true, and goes on with every execution.
    pub fn observe(&mut self, at: Condition, kind: Kind, goal: Term, message: impl Message<Self>) -> Outcome {
        self.decide_check(self.site, at, kind, goal, false, message).0
    }

    /// Reports that every execution that gets here fails.
    pub fn fail<T>(&mut self, path: &Path, kind: Kind, message: impl Message<Self>) -> Option<T> {
        self.decide_check(self.site, path.at, kind, Term::FALSE, true, message);
        self.note_failure(path, kind, Term::FALSE, true);
        None
    }

    /// Reports what cannot be proved, but need not be a fault.
    pub fn warn(&mut self, at: Condition, kind: Kind, message: impl Message<Self>) {
        let goal = self.domain.below.unknown(Sort::BOOL);
        self.observe(at, kind, goal, message);
    }

    /// `what` completes "… is not modelled".
    pub fn incomplete(&mut self, at: Condition, what: &str) {
        self.warn(at, Kind::Incomplete, |_, _, _| format!("{what} {NOT_MODELLED}, so what follows may be wrong"));
    }

    /// Returns the outcome, and the condition of the executions that pass. A check that `stops` the others is fatal if
    /// there are none.
    pub fn decide_check(
        &mut self,
        site: Site,
        at: Condition,
        kind: Kind,
        goal: Term,
        stops: bool,
        message: impl Message<Self>,
    ) -> (Outcome, Option<Condition>) {
        if goal == Term::TRUE {
            self.ledger.pass(site, Kinds::of(&[kind]));
            return (Outcome::Holds, Some(at));
        }
        // An access to no known object leaves the other checks undone, so `results` reports it under one of those.
        let enabled =
            (self.is_enabled(kind) || (kind == Kind::InvalidPointer && !stops)) && !self.repeats_the_fault(site);
        let least = self.certainty(false);
        let below = &mut self.domain.below;
        // Where another context has a finding, a search could only spare the solver a goal.
        let is_worth_a_search = (enabled || stops)
            && (below.arena.coarsening == Coarsening::None || self.ledger.is_news(site, kind, least));
        let proved = below.decide(at, goal) == Some(true) || (is_worth_a_search && below.prove(at, goal).is_some());
        let passing = below.assume(at, goal, true);
        if self.options.record_term || (enabled && !proved) {
            self.ledger.oblige(Obligation { site, kind, at, goal });
        }
        if proved || passing.is_some() {
            self.ledger.pass_by_values(site, kind);
        }
        if proved {
            return (Outcome::Holds, passing);
        }
        let certain = passing.is_none() && self.open_cases == 0 && self.nesting.is_inevitable(at);
        let certainty = self.certainty(certain);
        let is_news = enabled && self.ledger.is_news(site, kind, certainty);
        // The message of an access also notes how far it goes, which a baseline needs of every context.
        if is_news || (enabled && kind == Kind::OutOfBounds && self.is_reported()) {
            let current = std::mem::replace(&mut self.site, site);
            let message = message(self, at, certain);
            self.site = current;
            let is_unconditional = at == Condition::TRUE && self.interrupts.running.is_none();
            let (fatal, callers) = (stops && passing.is_none(), self.callers.clone());
            if is_news {
                log::trace!("{}: {kind}: {message}", crate::prepass::location(self.program, site));
                self.ledger.find(site, kind, Finding { certainty, is_unconditional, fatal, message, callers });
            }
        }
        if enabled && self.is_reported() {
            self.ledger.note_failing_calls((site, kind), &self.callers);
        }
        (if passing.is_some() { Outcome::MayFail } else { Outcome::Fails }, passing)
    }

    fn certainty(&self, is_certain: bool) -> Certainty {
        match self
            .interrupts
            .running
            .filter(|running| self.behind.is_none() && self.interrupts.never_enabled.contains(running))
        {
            Some(running) => Certainty::NeverEnabled(self.interrupts.handlers[running].function),
            None => Certainty::of(self.behind, is_certain),
        }
    }

    /// Checks a claim that optimised code may have made for an instruction that it runs speculatively. There, and where
    /// the check is switched off, the executions that break it go on too. Returns whether any such are left.
    pub fn check_claim(
        &mut self,
        path: &mut Path,
        kind: Kind,
        goal: Term,
        message: impl Message<Self>,
    ) -> Option<bool> {
        if goal == Term::TRUE || (self.is_enabled(kind) && !self.is_optimized()) {
            return self.check(path, kind, goal, message).map(|()| false);
        }
        // A speculated fault is not a certain one.
        self.open_cases += 1;
        let outcome = self.observe(path.at, kind, goal, message);
        self.open_cases -= 1;
        self.pass(Kinds::of(&[kind]));
        Some(outcome != Outcome::Holds)
    }

    /// Checks that a value is initialised. `source` names it in the message.
    #[inline]
    pub fn initialized(&mut self, path: &mut Path, value: Scalar, source: Option<Operand>) -> Option<Scalar> {
        if self.domain.is_zero(value.undefined) {
            self.pass(Kinds::of(&[Kind::Uninitialized]));
            return Some(value);
        }
        self.check_initialized(path, value, source)
    }

    fn check_initialized(&mut self, path: &mut Path, value: Scalar, source: Option<Operand>) -> Option<Scalar> {
        let defined = self.domain.below.is_zero(path.at, value.undefined);
        let first_failed = self.failed.len();
        let survivors = self.check_claim(path, Kind::Uninitialized, defined, |this: &mut Self, _, certain| {
            let name = source
                .and_then(|source| this.expression(source))
                .map_or("a value".to_owned(), |name| format!("`{name}`"));
            format!("{name} {} used before it is initialised", if certain { "is" } else { "may be" })
        });
        // Behind this fault the instruction can still run, on any value.
        let survivors = survivors.or_else(|| {
            *path = self.failed.split_off(first_failed).pop()?;
            self.behind = path.behind;
            Some(true)
        })?;
        let undefined = self.domain.below.zero_like(value.undefined);
        Some(if survivors { self.freeze(path.at, value) } else { Scalar { undefined, ..value } })
    }

    /// Gives the uninitialised bits some value.
    pub fn freeze(&mut self, at: Condition, value: Scalar) -> Scalar {
        let defined = self.domain.below.is_zero(at, value.undefined);
        let initialized = Scalar { undefined: self.domain.below.zero_like(value.undefined), ..value };
        if self.domain.below.decide(at, defined) == Some(true) {
            return initialized;
        }
        let number = self.domain.numeric(at, value);
        let below = &mut self.domain.below;
        let noise = below.unknown(Sort::Bits(below.width(number)));
        let flipped = below.op(at, Op::And, noise, value.undefined);
        let scrambled = below.op(at, Op::Xor, number, flipped);
        let scrambled = self.domain.number(scrambled);
        self.domain.select(at, defined, initialized, scrambled)
    }

    /// Whether its findings are those of the report. Later translations only settle them.
    pub fn is_reported(&self) -> bool {
        self.coverage == Coverage::AllRuns && !self.options.is_repeated
    }
}
