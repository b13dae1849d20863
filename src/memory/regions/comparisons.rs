//! Comparisons of scalars that may be pointers. They need the sizes and lifetimes of objects, since one past the end of
//! an object, or a dead one, may have the address of another.

use super::domain::RegionDomain;
use super::state::{Memory, Region};
use crate::domains::Domain;
use crate::laf::{Condition, Op, Sort, Term};
use crate::memory::scalars::{RegionId, Scalar, Storage};

impl<D: Domain> RegionDomain<D> {
    /// Whether the offset is within `slack` bytes of the object. False where that is not known.
    fn is_near(&mut self, at: Condition, memory: &Memory, pointer: Scalar, slack: i128) -> Term {
        let mut smallest = i128::from(self.largest_object());
        let targets = self.targets(at, pointer.base);
        for &region in targets.iter().filter(|region| !region.is_absolute()) {
            let size = match memory.region(region) {
                Some(&Region { size, alive, .. }) => {
                    // A dead object's address may be given to another.
                    if slack == 0 && self.below.decide(at, alive) != Some(true) {
                        return Term::FALSE;
                    }
                    if let [_] = targets[..]
                        && !size.is_constant()
                        && !self.info(region).is_summary
                    {
                        let end = self.below.op_constant(at, Op::Add, size, 2 * slack);
                        let shifted = self.below.op_constant(at, Op::Add, pointer.bits, slack);
                        return self.below.op(at, Op::Ult, shifted, end);
                    }
                    self.below.bits(at, size).map_or(0, |size| size.unsigned_min() as i128)
                }
                None => i128::from(self.info(region).storage == Storage::Code),
            };
            smallest = smallest.min(size);
        }
        if smallest + slack == 0 {
            Term::FALSE
        } else {
            self.below.between(at, pointer.bits, -slack, smallest + slack - 1)
        }
    }

    /// `exact` where `usual` holds, and anything elsewhere.
    fn usually(&mut self, at: Condition, usual: Term, exact: Term) -> Term {
        if self.below.decide(at, usual) == Some(true) || self.below.prove(at, usual).is_some() {
            return exact;
        }
        let anything = self.below.unknown(Sort::BOOL);
        self.below.select(at, usual, exact, anything)
    }

    fn has_base(&mut self, at: Condition, scalar: Scalar, base: Term) -> Term {
        self.below.op(at, Op::Eq, scalar.base, base)
    }

    pub(in crate::memory) fn is_absolute(&mut self, at: Condition, scalar: Scalar) -> Term {
        let (number, null) = (self.has_base(at, scalar, Scalar::NUMBER), self.has_base(at, scalar, Scalar::NULL));
        self.any_true(at, [number, null])
    }

    /// A disjunction, without the members that are false.
    fn any_true<const N: usize>(&mut self, at: Condition, booleans: [Term; N]) -> Term {
        booleans.into_iter().fold(Term::FALSE, |any, boolean| match self.below.decide(at, boolean) {
            Some(known) => self.below.op(at, Op::Or, any, Term::from_bool(known)),
            None => self.below.op(at, Op::Or, any, boolean),
        })
    }

    pub fn is_null(&mut self, at: Condition, memory: &Memory, pointer: Scalar) -> Term {
        let zero_offset = self.below.is_zero(at, pointer.bits);
        if pointer.base == Scalar::NUMBER {
            return zero_offset;
        }
        let (null, number) = (self.has_base(at, pointer, Scalar::NULL), self.has_base(at, pointer, Scalar::NUMBER));
        let zero = self.below.op(at, Op::And, number, zero_offset);
        let near = self.is_near(at, memory, pointer, self.margin() as i128 - 1);
        let mut wrapped = Term::FALSE;
        if self.below.prove(at, near).is_none() {
            let (absolute, anything) = (self.is_absolute(at, pointer), self.below.unknown(Sort::BOOL));
            let usual = self.any_true(at, [absolute, near]);
            let far = self.below.not(at, usual);
            wrapped = self.below.op(at, Op::And, far, anything);
        }
        self.any_true(at, [null, zero, wrapped])
    }

    pub fn equal(&mut self, at: Condition, memory: &Memory, left: Scalar, right: Scalar) -> Term {
        let is_zero = |this: &Self, scalar: Scalar| this.tag_null(scalar).base == Scalar::NULL;
        if left.base == Scalar::NUMBER && right.base == Scalar::NUMBER {
            return self.below.op(at, Op::Eq, left.bits, right.bits);
        } else if is_zero(self, left) || is_zero(self, right) {
            return self.is_null(at, memory, if is_zero(self, left) { right } else { left });
        } else if self.same_object(at, left.base, right.base) {
            return self.below.op(at, Op::Eq, left.bits, right.bits);
        }
        let sides = [left, right].map(|side| self.targets(at, side.base));
        let any =
            |test: &dyn Fn(RegionId) -> bool| sides.each_ref().map(|side| side.iter().any(|&region| test(region)));
        let numbers = any(&|region| region == RegionId::NUMBER).contains(&true);
        let ambiguous = any(&|region| self.info(region).may_merge) == [true, true]
            || any(&|region| self.info(region).address.is_some()).contains(&true)
            || sides[0].iter().any(|region| self.info(*region).is_summary && sides[1].contains(region));
        if numbers || ambiguous {
            let numbers = (self.observed(at, left), self.observed(at, right));
            return self.below.op(at, Op::Eq, numbers.0, numbers.1);
        }
        // Pointers into different objects differ, but one past the end of an object may be the start of the next.
        let (same_base, same_offset) =
            (self.same_region(at, left.base, right.base), self.below.op(at, Op::Eq, left.bits, right.bits));
        let exact = self.below.op(at, Op::And, same_base, same_offset);
        let inside = [left, right].map(|side| self.is_near(at, memory, side, 0));
        let inside = self.below.op(at, Op::And, inside[0], inside[1]);
        let usual = self.any_true(at, [same_base, inside]);
        self.usually(at, usual, exact)
    }

    /// `left < right`, where `less` is `Ult` or `Slt`.
    pub fn less(&mut self, at: Condition, memory: &Memory, less: Op, left: Scalar, right: Scalar) -> Term {
        let plain = left.base == Scalar::NUMBER && right.base == Scalar::NUMBER;
        let objects = |this: &mut Self, side: Scalar| {
            this.targets(at, side.base).iter().all(|&region| {
                !region.is_absolute() && !this.info(region).is_summary && this.info(region).address.is_none()
            })
        };
        if plain || less == Op::Slt || !objects(self, left) || !objects(self, right) {
            let numbers = (self.observed(at, left), self.observed(at, right));
            return self.below.op(at, less, numbers.0, numbers.1);
        }
        let exact = self.below.op(at, Op::Slt, left.bits, right.bits);
        let mut usual = self.same_region(at, left.base, right.base);
        for side in [left, right] {
            let near = self.is_near(at, memory, side, self.margin() as i128 - 1);
            usual = self.below.op(at, Op::And, usual, near);
        }
        self.usually(at, usual, exact)
    }
}
