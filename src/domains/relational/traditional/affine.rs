//! Karr's affine equalities. With the ghost counter `k` among the dimensions they give each induction variable as
//! `x = x0 + step × k`.

use std::collections::BTreeSet;

use num_integer::Integer;

use super::{Dimensions, Image, Traditional};
use crate::domains::relational::linear::Linear;

#[derive(Clone)]
pub struct Affine {
    /// A basis of the forms that are zero at every point.
    zeros: Vec<Linear>,
}

impl Affine {
    /// Keeps the combinations of the basis that a linear map sends to zero.
    fn keep_kernel(&mut self, map: impl Fn(&Linear) -> Option<i128>) {
        let mut mapped: Vec<_> = self.zeros.drain(..).filter_map(|zero| Some((map(&zero)?, zero))).collect();
        let candidates = (0..mapped.len()).filter(|&index| mapped[index].0 != 0);
        let pivot = candidates.min_by_key(|&index| (mapped[index].0.unsigned_abs(), mapped[index].1.parts.len()));
        let pivot = pivot.map(|index| mapped.remove(index));
        let cancel = |(value, zero): (i128, Linear)| match &pivot {
            Some((weight, pivot)) if value != 0 => {
                let zero = zero.combined(*weight, -value, pivot)?;
                let divisor = zero.content().gcd(&zero.constant);
                Some(zero.divided(divisor))
            }
            _ => Some(zero),
        };
        self.zeros = mapped.into_iter().filter_map(cancel).collect();
    }
}

impl Traditional for Affine {
    fn bottom(dimensions: &Dimensions) -> Affine {
        Affine { zeros: (0..=dimensions.counter).map(Linear::variable).chain([Linear::constant(1)]).collect() }
    }

    fn join(&mut self, image: &mut Image) {
        // Inequalities may pin a form that no equality does.
        for zero in &self.zeros {
            if let [Some(least), Some(most)] = image.range(zero)
                && least == most
            {
                image.shape.equate(zero.instantiated(image.after).and_then(|form| form.offset(most.checked_neg()?)));
            }
        }
        let Some(values) = image.after.iter().map(|value| image.shape.reduced(value)).collect::<Option<Vec<_>>>()
        else {
            return self.zeros.clear();
        };
        // The image lies in the space through one point, with a direction for each free variable.
        for variable in values.iter().flat_map(Linear::variables).collect::<BTreeSet<_>>() {
            self.keep_kernel(|zero| Some(zero.instantiated(&values)?.coefficient(variable)));
        }
        self.keep_kernel(|zero| Some(zero.instantiated(&values)?.constant));
    }

    /// Each join that adds anything loses a dimension.
    fn widen(&mut self, _: &Affine) {}

    fn constraints(&self) -> Vec<Linear> {
        self.zeros.iter().flat_map(|zero| [zero.clone(), zero.negated()]).collect()
    }
}
