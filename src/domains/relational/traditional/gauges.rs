//! Venet's gauges, over the ghost counter `k`: a sum whose step is bounded stays within `x0 + step × k`.

use super::{Dimensions, Image, Traditional};
use crate::domains::relational::linear::{Linear, Variable};
use crate::tuning::relations::SLOPE_GROWTHS;

/// Says that `sign × (state - init) <= slope × counter`.
#[derive(Clone)]
struct Gauge {
    state: Variable,
    init: Variable,
    sign: i128,
    /// `None` until a round has been seen.
    slope: Option<i128>,
    growths: u8,
}

#[derive(Clone)]
pub struct Gauges {
    gauges: Vec<Gauge>,
    counter: Variable,
}

impl Gauge {
    fn constraint(&self, counter: Variable) -> Option<Linear> {
        let moved = Linear::variable(self.state).minus(&Linear::variable(self.init))?;
        moved.combined(self.sign, self.slope?.checked_neg()?, &Linear::variable(counter))
    }
}

impl Traditional for Gauges {
    fn bottom(dimensions: &Dimensions) -> Gauges {
        let sums = dimensions.states.iter().enumerate().filter(|(_, state)| state.accumulates);
        let both_signs = sums.flat_map(|(index, state)| {
            [1, -1].map(|sign| Gauge { state: index, init: state.init, sign, slope: None, growths: 0 })
        });
        Gauges { gauges: both_signs.collect(), counter: dimensions.counter }
    }

    fn join(&mut self, image: &mut Image) {
        let (Some(before), counter) = (image.before, self.counter) else { return };
        self.gauges.retain_mut(|gauge| {
            let holds =
                |gauge: &Gauge, image: &mut Image| gauge.constraint(counter).is_some_and(|it| image.entails(&it));
            if holds(gauge, image) {
                return true;
            }
            let step = image.after[gauge.state].combined(gauge.sign, -gauge.sign, &before[gauge.state]);
            let Some([_, Some(step)]) = step.map(|step| image.shape.range(&step, image.work)) else { return false };
            gauge.slope = gauge.slope.max(Some(step));
            holds(gauge, image)
        });
    }

    fn widen(&mut self, before: &Gauges) {
        self.gauges.retain_mut(|gauge| {
            let old = before.gauges.iter().find(|old| (old.state, old.sign) == (gauge.state, gauge.sign));
            gauge.growths += u8::from(old.is_some_and(|old| old.slope.is_some() && old.slope != gauge.slope));
            gauge.growths <= SLOPE_GROWTHS
        });
    }

    fn constraints(&self) -> Vec<Linear> {
        self.gauges.iter().filter_map(|gauge| gauge.constraint(self.counter)).collect()
    }
}
