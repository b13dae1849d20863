//! Fourier-Motzkin elimination, with each row tightened to its integer points.
//!
//! Invariant: each row and each bound follows from those that were added. A row that is too costly, or whose numbers
//! overflow, is dropped.

use super::linear::{Linear, Variable};
use crate::tuning::relations::ROWS;

/// The least and the greatest value, where there is one.
pub type Interval = [Option<i128>; 2];

/// There is no integer point.
#[derive(Clone, Copy, Debug)]
pub struct Empty;

#[derive(Clone, Default)]
pub struct Inequalities {
    pub bounds: Vec<Interval>,
    /// Each has at least two variables.
    pub rows: Vec<Linear>,
}

impl Inequalities {
    /// The least or the greatest value of a form, by the bounds alone.
    pub fn end(&self, form: &Linear, is_upper: bool) -> Option<i128> {
        form.parts.iter().try_fold(form.constant, |sum, &(variable, coefficient)| {
            let end = self.bounds[variable][usize::from((coefficient > 0) == is_upper)]?;
            sum.checked_add(end.checked_mul(coefficient)?)
        })
    }

    /// Returns whether it was news.
    pub fn add(&mut self, row: Linear) -> Result<bool, Empty> {
        let content = row.content();
        let row = row.divided(content);
        if self.end(&row, true).is_some_and(|most| most <= 0) {
            return Ok(false);
        } else if self.end(&row, false).is_some_and(|least| least > 0) {
            return Err(Empty);
        }
        if let [(variable, sign)] = row.parts[..] {
            self.bounds[variable][usize::from(sign > 0)] = Some(-sign * row.constant);
        } else if let Some(twin) = self.rows.iter_mut().find(|twin| twin.parts == row.parts) {
            let is_tighter = row.constant > twin.constant;
            twin.constant = twin.constant.max(row.constant);
            return Ok(is_tighter);
        } else {
            self.rows.push(row);
        }
        Ok(true)
    }

    /// The same bounds, and the rows that are linked to a form by shared variables.
    pub fn around(&self, form: &Linear) -> Inequalities {
        let mut is_linked = vec![false; self.bounds.len()];
        form.variables().for_each(|variable| is_linked[variable] = true);
        let (mut rows, mut others): (Vec<Linear>, Vec<&Linear>) = (Vec::new(), self.rows.iter().collect());
        while let Some(found) = others.iter().position(|row| row.variables().any(|variable| is_linked[variable])) {
            let row = others.swap_remove(found);
            row.variables().for_each(|variable| is_linked[variable] = true);
            rows.push(row.clone());
        }
        Inequalities { bounds: self.bounds.clone(), rows }
    }

    /// Removes every row, and leaves in the bounds of `kept` what they implied.
    pub fn project(&mut self, kept: Option<Variable>, work: &mut u64) -> Result<(), Empty> {
        while let Some(variable) = self.cheapest(kept) {
            *work += 1 + self.rows.len() as u64 / 4;
            let [least, most] = self.bounds[variable];
            let (above, below): (Vec<_>, Vec<_>) = self
                .rows
                .extract_if(.., |row| row.coefficient(variable) != 0)
                .partition(|row| row.coefficient(variable) > 0);
            for (rows, end) in [(&above, least), (&below, most)] {
                let fixed = end.and_then(|end| Linear::variable(variable).negated().offset(end));
                for row in rows.iter().filter_map(|row| row.combined(1, row.coefficient(variable), fixed.as_ref()?)) {
                    self.add(row)?;
                }
            }
            *work += ((above.len() + 1) * (below.len() + 1)) as u64;
            for (upper, lower) in above.iter().flat_map(|upper| below.iter().map(move |lower| (upper, lower))) {
                if let Some(row) = upper.combined(-lower.coefficient(variable), upper.coefficient(variable), lower) {
                    self.add(row)?;
                }
            }
            if self.rows.len() > ROWS {
                self.rows.sort_by_key(|row| row.parts.len());
                self.rows.truncate(ROWS);
            }
        }
        Ok(())
    }

    /// The variable whose elimination makes the fewest rows. One with large coefficients waits, since it is what rounds.
    fn cheapest(&self, kept: Option<Variable>) -> Option<Variable> {
        let mut counts = vec![[0usize; 3]; self.bounds.len()];
        for &(variable, coefficient) in self.rows.iter().flat_map(|row| &row.parts) {
            counts[variable][usize::from(coefficient > 0)] += 1;
            counts[variable][2] |= usize::from(coefficient.abs() > 1);
        }
        let present = (0..).zip(counts).filter(|&(variable, count)| Some(variable) != kept && count != [0; 3]);
        present.min_by_key(|&(_, [below, above, scaled])| below * above + 2 * scaled).map(|(variable, _)| variable)
    }
}
