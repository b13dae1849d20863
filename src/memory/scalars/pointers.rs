//! Addresses, and arithmetic on scalars that may be pointers.
//!
//! Where objects lie is unknown: each has an unknown, aligned address. The one thing assumed is that no object lies
//! within `margin` bytes of either end of the address space, so that nearby offsets compare as their addresses do.

use super::domain::ScalarDomain;
use super::region_info::RegionId;
use super::scalar::Scalar;
use crate::domains::Domain;
use crate::laf::{Condition, Op, Sort, Term, Word};
use crate::tuning::retranslations::RESIDUES;
use crate::values::Value;

impl<D: Domain> ScalarDomain<D> {
    /// Addresses below this are null, or a member of null.
    pub fn margin(&self) -> u64 {
        if self.pointer_width > 16 { 4096 } else { 256 }
    }

    pub(super) fn is_number(&mut self, at: Condition, scalar: Scalar) -> bool {
        scalar.base == Scalar::NUMBER || self.targets(at, scalar.base).iter().all(|region| region.is_absolute())
    }

    /// The least alignment among the regions that a base may name.
    pub fn alignment(&mut self, at: Condition, base: Term) -> u64 {
        self.targets(at, base).iter().map(|&region| self.info(region).align).min().unwrap_or(1)
    }

    fn may_be_summary(&mut self, at: Condition, base: Term) -> bool {
        self.targets(at, base).iter().any(|&region| self.info(region).is_summary)
    }

    /// The address of whichever region `base` names.
    pub fn address(&mut self, at: Condition, base: Term) -> Term {
        let targets = self.targets(at, base);
        let base = if let [only] = targets[..] { only.term() } else { base };
        let width = self.pointer_width;
        if let Some(address) = RegionId::of_constant(base).and_then(|region| self.info(region).address) {
            return self.below.word(width, address.into());
        }
        let supposed = RegionId::of_constant(base).and_then(|region| self.info(region).residue);
        let (modulus, residue) = supposed.unwrap_or_else(|| (self.alignment(at, base).min(1 << (width - 1)), 0));
        let aligned = Value::congruent(width, modulus.into(), residue.into());
        let lowest = if targets.iter().any(|region| region.is_absolute()) { 0 } else { 1 };
        let anywhere = (lowest, Word::mask(width));
        let bounds =
            |region: &RegionId| self.info(*region).within.map_or(anywhere, |(least, most)| (least.into(), most.into()));
        let (least, most) =
            targets.iter().map(bounds).reduce(|all, one| (all.0.min(one.0), all.1.max(one.1))).unwrap_or(anywhere);
        let within = self.below.arena.intern(aligned.meet(&Value::unsigned_range(width, least, most)));
        let provenance = self.addresses_of(targets);
        if self.may_be_summary(at, base) {
            let address = self.below.any_of(Sort::Bits(width), within);
            self.add_provenance(address, provenance);
            return address;
        }
        let address = self.addresses.get(&base).copied().unwrap_or_else(|| {
            let address = self.below.unknown(Sort::Bits(width));
            self.addresses.insert(base, address);
            self.bases.insert(address, base);
            address
        });
        self.add_provenance(address, provenance);
        self.below.restrict(at, address, within);
        address
    }

    /// The number that a scalar stands for, for a use from which no pointer can be made.
    pub(in crate::memory) fn observed(&mut self, at: Condition, scalar: Scalar) -> Term {
        if self.is_number(at, scalar) {
            return scalar.bits;
        }
        let address = self.address(at, scalar.base);
        self.below.op(at, Op::Add, address, scalar.bits)
    }

    /// The number that a scalar stands for.
    #[inline]
    pub fn numeric(&mut self, at: Condition, scalar: Scalar) -> Term {
        if scalar.base == Scalar::NUMBER {
            return scalar.bits;
        }
        self.expose_targets(at, [scalar.base]);
        self.observed(at, scalar)
    }

    /// Makes a pointer again of a number that is an address plus something.
    pub fn recover_base(&mut self, at: Condition, scalar: Scalar) -> Scalar {
        if scalar.bits.is_constant() || scalar.base != Scalar::NUMBER || self.bases.is_empty() {
            return scalar;
        }
        let mut pending = smallvec::SmallVec::<[Term; 8]>::from_elem(scalar.bits, 1);
        for _ in 0..8 {
            let Some(term) = pending.pop() else { break };
            if let Some(&base) = self.bases.get(&term) {
                // `NULL` promises a zero offset, which this need not be.
                let targets = self.targets(at, base);
                if targets.contains(&RegionId::NULL) {
                    break;
                }
                let pointer = Scalar { bits: self.below.op(at, Op::Sub, scalar.bits, term), base, ..scalar };
                // Memory may have held it as a number.
                self.note_offsets(at, None, pointer);
                return pointer;
            }
            if let Some((Op::Add, left, right)) = self.below.terms().operation(term) {
                pending.extend([left, right]);
            }
        }
        scalar
    }

    /// The same base, with another offset.
    fn moved_to(&mut self, at: Condition, scalar: Scalar, bits: Term) -> Scalar {
        let mut base = scalar.base;
        if bits != scalar.bits && base != Scalar::NUMBER && self.targets(at, base).contains(&RegionId::NULL) {
            let null = self.below.op(at, Op::Eq, base, Scalar::NULL);
            if self.below.bits(at, bits).is_some_and(|all| all.unsigned_max() >= self.margin().into()) {
                // With the offsets of the other targets, a member of null would pass for a stray address.
                let from_null = self.below.op(at, Op::Sub, bits, scalar.bits);
                let from_null = Scalar { bits: from_null, base: Scalar::NUMBER, ..scalar };
                return self.select(at, null, from_null, Scalar { bits, ..scalar });
            }
            base = self.below.select(at, null, Scalar::NUMBER, base);
        }
        Scalar { bits, base, ..scalar }
    }

    pub fn advance(&mut self, at: Condition, pointer: Scalar, bytes: Term) -> Scalar {
        let bits = self.below.op(at, Op::Add, pointer.bits, bytes);
        self.moved_to(at, pointer, bits)
    }

    /// `left op right` on initialised scalars. The result keeps a base where the operation moves or masks a pointer.
    pub fn arithmetic(&mut self, at: Condition, op: Op, mut left: Scalar, mut right: Scalar) -> Scalar {
        if left.base == Scalar::NUMBER && right.base == Scalar::NUMBER {
            return Scalar { bits: self.below.op(at, op, left.bits, right.bits), ..left };
        }
        if op.is_commutative() && self.is_number(at, left) {
            (left, right) = (right, left);
        }
        if self.is_number(at, right) {
            if matches!(op, Op::Add | Op::Sub) {
                let bits = self.below.op(at, op, left.bits, right.bits);
                return self.moved_to(at, left, bits);
            }
            self.note_rounding(at, op, left.base, right.bits);
            if let Some(masked) = self.masked(at, op, left, right.bits) {
                return masked;
            }
        }
        if op == Op::Sub && self.same_object(at, left.base, right.base) {
            let bits = self.below.op(at, op, left.bits, right.bits);
            return self.number(bits);
        }
        let numbers = (self.numeric(at, left), self.numeric(at, right));
        let bits = self.below.op(at, op, numbers.0, numbers.1);
        let result = self.number(bits);
        if op == Op::Add { self.recover_base(at, result) } else { result }
    }

    /// Notes an operation whose result depends on more low bits of an address than its alignment gives.
    fn note_rounding(&mut self, at: Condition, op: Op, base: Term, operand: Term) {
        let Some(word) = self.below.terms().as_word(operand) else { return };
        let (number, inverse) = (word.unsigned(), Word::mask(word.width()) - word.unsigned());
        let unit = match op {
            Op::And | Op::Or => number.min(inverse) + 1,
            Op::URem | Op::UDiv => number,
            Op::LShr => 1 << number.min(64),
            _ => return,
        };
        let Some(unit) = u64::try_from(unit).ok().filter(|unit| unit.is_power_of_two()) else { return };
        for region in self.targets(at, base) {
            if self.info(region).align < unit && unit / self.info(region).align.max(1) <= RESIDUES {
                self.rounded.entry(region).and_modify(|known| *known = unit.max(*known)).or_insert(unit);
            }
        }
    }

    /// Tests, sets or clears low bits of a pointer.
    fn masked(&mut self, at: Condition, op: Op, pointer: Scalar, mask: Term) -> Option<Scalar> {
        let align = u128::from(self.alignment(at, pointer.base));
        let bits = self.below.bits(at, mask)?;
        let cleared = Word::mask(bits.width()) - bits.known_ones();
        let offset = |this: &mut Self| this.below.op(at, op, pointer.bits, mask);
        let moved = match op {
            Op::And if bits.unsigned_max() < align => {
                let low = offset(self);
                return Some(self.number(low));
            }
            Op::URem if mask.is_constant() && align.checked_rem(bits.unsigned_max()) == Some(0) => {
                let low = offset(self);
                return Some(self.number(low));
            }
            Op::And if cleared < align => offset(self),
            Op::Or | Op::Xor if bits.unsigned_max() < align => offset(self),
            // Rounding down past the known alignment takes off the address's low bits.
            Op::And if cleared < self.margin().into() => {
                let (number, inverse) = (self.observed(at, pointer), self.below.not(at, mask));
                let low = self.below.op(at, Op::And, number, inverse);
                let moved = self.below.op(at, Op::Sub, pointer.bits, low);
                return Some(self.moved_to(at, pointer, moved));
            }
            _ => return None,
        };
        Some(self.moved_to(at, pointer, moved))
    }

    pub(in crate::memory) fn same_object(&mut self, at: Condition, first: Term, second: Term) -> bool {
        let same = self.same_region(at, first, second);
        self.below.decide(at, same) == Some(true) && !self.may_be_summary(at, first)
    }
}
