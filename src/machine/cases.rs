//! Case analysis: a path is split, each part is translated, and the parts are joined again.

use super::Machine;
use super::paths::{Path, State};
use super::request::Passed;
use crate::domains::Domain;
use crate::laf::{Op, Term};
use crate::memory::{RegionId, Scalar};

/// What happens on a path in one of several cases, and the results.
pub type Case<'a, T, Which> = dyn FnMut(&mut T, &mut Path, Which) -> Option<Vec<Scalar>> + 'a;

/// The machine, or something that drives it. Each case gets the driver back, so that it can make calls.
pub trait Cases<'p, D: Domain> {
    fn machine(&mut self) -> &mut Machine<'p, D>;

    /// Runs `case` for each value that the Boolean can have, and joins the results.
    fn split(
        &mut self,
        path: &mut Path,
        boolean: Term,
        mut case: impl FnMut(&mut Self, &mut Path, bool) -> Option<Vec<Scalar>>,
    ) -> Option<Vec<Scalar>> {
        if let Some(value) = boolean.as_bool() {
            return case(self, path, value);
        }
        let machine = self.machine();
        machine.go_on()?;
        let sides =
            [true, false].map(|value| machine.domain.below.assume(path.at, boolean, value).map(|at| (at, value)));
        let open = u32::from(sides.iter().all(Option::is_some));
        machine.open_cases += open;
        let mut outcomes = Vec::new();
        for (at, value) in sides.into_iter().flatten() {
            let mut path = path.under(at);
            self.machine().behind = path.behind;
            outcomes.extend(case(self, &mut path, value).map(|variables| State { path, variables }));
        }
        self.machine().open_cases -= open;
        let joined = self.machine().join(outcomes, |_| true)?;
        *path = joined.path;
        Some(joined.variables)
    }

    /// [`Self::split`] with one result.
    fn either(
        &mut self,
        path: &mut Path,
        boolean: Term,
        mut case: impl FnMut(&mut Self, &mut Path, bool) -> Option<Scalar>,
    ) -> Option<Scalar> {
        Some(self.split(path, boolean, |this, path, value| Some(vec![case(this, path, value)?]))?[0])
    }

    /// Runs `effect` where the Boolean is true.
    fn when(
        &mut self,
        path: &mut Path,
        boolean: Term,
        mut effect: impl FnMut(&mut Self, &mut Path) -> Option<()>,
    ) -> Option<()> {
        let case = |this: &mut Self, path: &mut Path, holds| match holds {
            true => effect(this, path).map(|()| Vec::new()),
            false => Some(Vec::new()),
        };
        self.split(path, boolean, case).map(drop)
    }

    fn unless_null(
        &mut self,
        path: &mut Path,
        pointer: Passed,
        effect: impl FnMut(&mut Self, &mut Path) -> Option<()>,
    ) -> Option<()> {
        let null = self.machine().is_null(path, pointer.value);
        let not_null = self.machine().domain.below.not(path.at, null);
        self.when(path, not_null, effect)
    }

    /// Runs any one of `count` cases, and joins the results.
    fn any_case(&mut self, path: &mut Path, count: usize, case: &mut Case<'_, Self, usize>) -> Option<Vec<Scalar>> {
        let last = count.checked_sub(1)?;
        if last == 0 {
            return case(self, path, 0);
        }
        let is_last = self.machine().perhaps();
        self.split(path, is_last, |this, path, is_last| match is_last {
            true => case(this, path, last),
            false => this.any_case(path, last, case),
        })
    }

    /// Runs `case` for each region that the base may name, once for each view of it, and joins the results.
    fn for_each_target(
        &mut self,
        path: &mut Path,
        base: Term,
        case: &mut Case<'_, Self, RegionId>,
    ) -> Option<Vec<Scalar>> {
        self.for_each_base(path, base, &mut |this, path, base| {
            let region = this.machine().domain.region_of(base);
            case(this, path, region)
        })
    }

    /// The same, but each view is given as it is.
    fn for_each_base(
        &mut self,
        path: &mut Path,
        base: Term,
        case: &mut Case<'_, Self, RegionId>,
    ) -> Option<Vec<Scalar>> {
        let machine = self.machine();
        let targets = machine.domain.bases_of(path.at, base);
        // A handler must learn of an object even if its memory does not have it yet.
        if let Some(handler) = machine.interrupts.running {
            machine.domain.targets(path.at, base).iter().for_each(|&region| machine.domain.touch(handler, region));
        }
        self.for_each_of(path, base, &targets, case)
    }

    fn for_each_of(
        &mut self,
        path: &mut Path,
        base: Term,
        targets: &[RegionId],
        case: &mut Case<'_, Self, RegionId>,
    ) -> Option<Vec<Scalar>> {
        let (&first, rest) = targets.split_first()?;
        if rest.is_empty() {
            return case(self, path, first);
        }
        let is_first = self.machine().domain.below.op(path.at, Op::Eq, base, first.term());
        self.split(path, is_first, |this, path, is_first| match is_first {
            true => case(this, path, first),
            false => this.for_each_of(path, base, rest, case),
        })
    }

    /// [`Self::for_each_target`] with one result. Each case gets the pointer with that one base.
    fn for_each_object(
        &mut self,
        path: &mut Path,
        pointer: Passed,
        case: &mut dyn FnMut(&mut Self, &mut Path, Passed) -> Option<Scalar>,
    ) -> Option<Scalar> {
        let mut narrowed = |this: &mut Self, path: &mut Path, base: RegionId| {
            let value = Scalar { base: this.machine().domain.term_for(pointer.value.base, base), ..pointer.value };
            Some(vec![case(this, path, Passed { value, ..pointer })?])
        };
        Some(self.for_each_base(path, pointer.value.base, &mut narrowed)?[0])
    }
}

impl<'p, D: Domain> Cases<'p, D> for Machine<'p, D> {
    fn machine(&mut self) -> &mut Machine<'p, D> {
        self
    }
}
