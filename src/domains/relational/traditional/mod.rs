//! Traditional, lattice-based relational domains over the dimensions of one pack.

mod affine;
mod gauges;
mod octagon;

use super::elimination::Interval;
use super::linear::{Linear, Variable};
use super::polyhedron::Polyhedron;

/// What the analysis lifts. The members of a product help each other, as each round starts within all of them.
pub type Standard = (affine::Affine, (octagon::Octagon, gauges::Gauges));

#[derive(Clone, PartialEq)]
pub struct State {
    /// The dimension of its value on entry.
    pub init: Variable,
    /// Whether its next value is computed from it.
    pub accumulates: bool,
}

/// The states are the first dimensions, and the ghost counter is the last. Those between do not change.
#[derive(Clone, PartialEq)]
pub struct Dimensions {
    pub states: Vec<State>,
    /// What the loop compares its states with.
    pub limits: Vec<Variable>,
    pub constants: Vec<Variable>,
    /// The distance between the values of each, as far as it is known.
    pub strides: Vec<i128>,
    pub counter: Variable,
}

/// The values that the dimensions have after one case of a step.
pub struct Image<'a> {
    pub shape: &'a mut Polyhedron,
    /// Their values before it, unless it is the entry to the loop.
    pub before: Option<&'a [Linear]>,
    pub after: &'a [Linear],
    pub work: &'a mut u64,
}

impl Image<'_> {
    fn range(&mut self, form: &Linear) -> Interval {
        form.instantiated(self.after).map_or([None; 2], |form| self.shape.range(&form, self.work))
    }

    fn entails(&mut self, constraint: &Linear) -> bool {
        constraint.instantiated(self.after).is_some_and(|form| self.shape.entails(&form, self.work))
    }
}

/// The transfer functions are not here: they are the exact ones of the polyhedron behind an [`Image`].
pub trait Traditional: Clone {
    /// The element that holds no point. It is joined with an image before it is asked for its constraints.
    fn bottom(dimensions: &Dimensions) -> Self;

    fn join(&mut self, image: &mut Image);

    /// Extrapolates from what it was before the latest joins, so that it cannot grow for ever.
    fn widen(&mut self, before: &Self);

    /// Forms over the dimensions that are at most zero.
    fn constraints(&self) -> Vec<Linear>;
}

impl<A: Traditional, B: Traditional> Traditional for (A, B) {
    fn bottom(dimensions: &Dimensions) -> Self {
        (A::bottom(dimensions), B::bottom(dimensions))
    }

    fn join(&mut self, image: &mut Image) {
        self.0.join(image);
        self.1.join(image);
    }

    fn widen(&mut self, before: &Self) {
        self.0.widen(&before.0);
        self.1.widen(&before.1);
    }

    fn constraints(&self) -> Vec<Linear> {
        [self.0.constraints(), self.1.constraints()].concat()
    }
}
