//! Miné's octagons: an upper bound for each `±x ± y`. There is no closure here, as an image answers with its tightest bounds.
//!
//! Two dimensions with different strides are also compared in units of those, which relates an offset to an index.

use super::{Dimensions, Image, Traditional};
use crate::domains::relational::linear::Linear;
use crate::tuning::relations::{BOUND_GROWTHS, LARGEST_ELEMENT, SLACK};

#[derive(Clone)]
struct Edge {
    form: Linear,
    /// `None` in the bottom element.
    most: Option<i128>,
    growths: u8,
}

/// An edge with no bound is left out.
#[derive(Clone)]
pub struct Octagon(Vec<Edge>);

impl Traditional for Octagon {
    fn bottom(dimensions: &Dimensions) -> Octagon {
        let mut forms = Vec::new();
        for (index, state) in dimensions.states.iter().enumerate() {
            let own = Linear::variable(index);
            let init = Some(state.init).filter(|init| !dimensions.constants.contains(init));
            let fixed = dimensions.limits.iter().copied().filter(|&limit| Some(limit) != init).chain(init);
            for other in (0..index).chain(fixed) {
                forms.extend(own.minus(&Linear::variable(other)));
                let [stride, others] = [index, other].map(|dimension| dimensions.strides[dimension]);
                if stride != others && stride.max(others) <= LARGEST_ELEMENT && !dimensions.constants.contains(&other) {
                    forms.extend(own.combined(others, -stride, &Linear::variable(other)));
                }
            }
            forms.extend((0..index).filter_map(|other| own.plus(&Linear::variable(other))));
            forms.push(own);
        }
        let both_signs = forms.into_iter().flat_map(|form| [form.negated(), form]);
        Octagon(both_signs.map(|form| Edge { form, most: None, growths: 0 }).collect())
    }

    fn join(&mut self, image: &mut Image) {
        self.0.retain_mut(|edge| {
            if edge.most.and_then(|most| edge.form.offset(-most)).is_some_and(|bound| image.entails(&bound)) {
                return true;
            }
            let [_, Some(most)] = image.range(&edge.form) else { return false };
            edge.most = edge.most.max(Some(most.max(-SLACK)));
            most <= SLACK
        });
    }

    /// A bound is joined once. It then tries `<`, `<=` and one past, is joined once more for a stride, and is given up.
    fn widen(&mut self, before: &Octagon) {
        let mut earlier = before.0.iter();
        self.0.retain_mut(|edge| {
            let old = earlier.find(|old| old.form == edge.form).and_then(|old| old.most);
            if old == edge.most {
                return true;
            }
            edge.growths += 1;
            if edge.growths > 1 && edge.most <= Some(1) {
                edge.most = edge.most.max(Some(-1));
                return edge.growths <= BOUND_GROWTHS;
            }
            edge.growths == 1 || (old <= Some(0) && edge.growths <= BOUND_GROWTHS)
        });
    }

    fn constraints(&self) -> Vec<Linear> {
        self.0.iter().filter_map(|edge| edge.form.offset(-edge.most?)).collect()
    }
}
