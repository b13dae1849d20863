//! A set of integer points, given by linear equalities and inequalities. Every answer holds for all of its points.

use super::elimination::{Empty, Inequalities, Interval};
use super::linear::{Linear, Variable};

#[derive(Clone, Default)]
pub struct Polyhedron {
    /// Over the free variables.
    inequalities: Inequalities,
    /// For a variable that an equality has removed, what it is in terms of the free ones.
    solved: Vec<Option<Linear>>,
    is_empty: bool,
    /// Whether it has changed since it was last searched for a contradiction.
    is_unchecked: bool,
}

impl Polyhedron {
    pub fn variables(&self) -> usize {
        self.solved.len()
    }

    pub fn fresh(&mut self, within: Interval) -> Linear {
        self.inequalities.bounds.push([None; 2]);
        self.solved.push(None);
        let variable = Linear::variable(self.solved.len() - 1);
        self.confine(&variable, within);
        variable
    }

    pub fn clear(&mut self) {
        self.is_empty = true;
    }

    /// Whether a contradiction has come to light so far.
    pub fn is_plainly_empty(&self) -> bool {
        self.is_empty
    }

    pub fn is_empty(&mut self, work: &mut u64) -> bool {
        if std::mem::take(&mut self.is_unchecked) && !self.is_empty {
            self.is_empty = self.inequalities.clone().project(None, work).is_err();
        }
        self.is_empty
    }

    /// The same form over the free variables.
    pub fn reduced(&self, form: &Linear) -> Option<Linear> {
        form.parts.iter().try_fold(form.clone(), |sum, &(variable, coefficient)| match &self.solved[variable] {
            Some(value) => sum.combined(1, coefficient, &value.minus(&Linear::variable(variable))?),
            None => Some(sum),
        })
    }

    pub fn confine(&mut self, form: &Linear, [least, most]: Interval) {
        self.constrain(least.and_then(|least| form.negated().offset(least)));
        self.constrain(most.and_then(|most| form.offset(most.checked_neg()?)));
    }

    /// Keeps the points at which the form is at most zero. `None` is a form that overflowed, and says nothing.
    pub fn constrain(&mut self, form: Option<Linear>) {
        let Some(row) = form.and_then(|form| self.reduced(&form)).filter(|_| !self.is_empty) else { return };
        let content = row.content();
        let row = row.divided(content);
        let opposite = row.negated();
        let is_tight = self.inequalities.rows.contains(&opposite) || self.inequalities.end(&row, false) == Some(0);
        if !(is_tight && self.solve(&row)) {
            self.add_row(row);
        }
    }

    /// Keeps the points at which the form is zero.
    pub fn equate(&mut self, form: Option<Linear>) {
        let Some(row) = form.and_then(|form| self.reduced(&form)).filter(|_| !self.is_empty) else { return };
        let content = row.content();
        self.is_empty = row.constant % content != 0;
        let row = row.divided(content);
        if !self.solve(&row) {
            self.add_row(row.negated());
            self.add_row(row);
        }
    }

    fn add_row(&mut self, row: Linear) {
        match self.inequalities.add(row) {
            Ok(is_news) => self.is_unchecked |= is_news,
            Err(Empty) => self.is_empty = true,
        }
    }

    /// Removes a variable by an equality. Returns false if it has none that integers can be solved for.
    fn solve(&mut self, zero: &Linear) -> bool {
        let Some(&(variable, sign)) = zero.parts.iter().rfind(|part| part.1.abs() == 1) else { return false };
        let Some(value) = Linear::variable(variable).combined(1, -sign, zero) else { return false };
        for solved in &mut self.solved {
            // After an overflow the variable is free again, with nothing known of it.
            *solved = solved.take().and_then(|form| substituted(form, variable, sign, zero));
        }
        self.solved[variable] = Some(value);
        self.is_unchecked = true;
        let bounds = std::mem::take(&mut self.inequalities.bounds[variable]);
        let rows: Vec<_> = self.inequalities.rows.extract_if(.., |row| row.coefficient(variable) != 0).collect();
        self.confine(&Linear::variable(variable), bounds);
        rows.into_iter().for_each(|row| self.constrain(Some(row)));
        true
    }

    /// The values of a form by the bounds of its variables alone.
    pub fn rough_range(&self, form: &Linear) -> Interval {
        let form = self.reduced(form);
        [false, true].map(|is_upper| self.inequalities.end(form.as_ref()?, is_upper))
    }

    /// The values of a form. If it finds that there are none, the polyhedron is empty from then on.
    pub fn range(&mut self, form: &Linear, work: &mut u64) -> Interval {
        let Some(form) = self.reduced(form) else { return [None; 2] };
        let (content, constant) = (form.content(), form.constant);
        let primitive = Linear { constant: 0, ..form }.divided(content);
        let mut system = self.inequalities.around(&primitive);
        *work += 2 + system.rows.len() as u64;
        let result = system.bounds.len();
        system.bounds.push([false, true].map(|is_upper| system.end(&primitive, is_upper)));
        if let Some(zero) = primitive.minus(&Linear::variable(result)).filter(|_| !system.rows.is_empty()) {
            system.rows.extend([zero.negated(), zero]);
            self.is_empty |= system.project(Some(result), work).is_err();
        }
        system.bounds[result].map(|end| end?.checked_mul(content)?.checked_add(constant))
    }

    /// Whether the form is at most zero at every point.
    pub fn entails(&mut self, form: &Linear, work: &mut u64) -> bool {
        *work += 1;
        let Some(row) = self.reduced(form) else { return self.is_empty };
        let is_stated = |known: &Linear| known.parts == row.parts && known.constant >= row.constant;
        if self.inequalities.end(&row, true).is_some_and(|most| most <= 0)
            || self.inequalities.rows.iter().any(is_stated)
        {
            return true;
        }
        let mut system = self.inequalities.around(&row);
        *work += system.rows.len() as u64;
        let Some(opposite) = row.negated().offset(1) else { return self.is_empty };
        self.is_empty || system.add(opposite).and_then(|_| system.project(None, work)).is_err()
    }
}

fn substituted(form: Linear, variable: Variable, sign: i128, zero: &Linear) -> Option<Linear> {
    match form.coefficient(variable) {
        0 => Some(form),
        coefficient => form.combined(1, -sign * coefficient, zero),
    }
}
