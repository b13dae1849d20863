//! Small steps that many models take.

use super::Machine;
use super::paths::Path;
use super::request::Passed;
use crate::domains::Domain;
use crate::laf::{Arithmetic, Condition, Op, Signedness, Term, Word};
use crate::memory::Scalar;
use crate::values::Value;

impl<D: Domain> Machine<'_, D> {
    pub fn int_width(&self) -> u8 {
        self.program.target.int_width()
    }

    pub fn int(&mut self, value: i128) -> Scalar {
        self.domain.constant(self.int_width(), value as u128)
    }

    pub fn null(&mut self) -> Scalar {
        self.domain.constant(self.domain.pointer_width, 0)
    }

    /// Any number as wide as a pointer.
    pub fn any_word(&mut self) -> Scalar {
        self.domain.unknown(self.domain.pointer_width)
    }

    /// A Boolean that the environment chooses.
    pub fn perhaps(&mut self) -> Term {
        self.domain.unknown(1).bits
    }

    pub fn any_within(&mut self, width: u8, within: Value) -> Scalar {
        let bits = self.domain.below.any_bits(width, within);
        self.domain.number(bits)
    }

    pub fn any_signed(&mut self, width: u8, least: i128, most: i128) -> Scalar {
        self.any_within(width, Value::signed_range(width, least, most))
    }

    /// A `size_t`.
    pub fn any_count(&mut self, least: u64, most: u64) -> Term {
        let width = self.domain.pointer_width;
        self.domain.below.any_bits(width, Value::unsigned_range(width, least.into(), most.into()))
    }

    /// Any `size_t` that is at most `most`.
    pub fn any_up_to(&mut self, path: &mut Path, most: Term) -> Option<Term> {
        let greatest = self.bounds_of(path.at, most)?.1;
        let count = self.any_count(0, greatest);
        self.assume_at_most(path, count, most).map(|()| count)
    }

    pub fn any_nonzero(&mut self, width: u8) -> Scalar {
        self.any_within(width, Value::unsigned_range(width, 1, Word::mask(width)))
    }

    /// A number of `width` bits that is zero just where the term is.
    pub fn any_truth(&mut self, at: Condition, term: Term, width: u8) -> Scalar {
        let (is_zero, no, yes) =
            (self.domain.below.is_zero(at, term), self.domain.constant(width, 0), self.any_nonzero(width));
        self.domain.select(at, is_zero, no, yes)
    }

    pub fn assume_less(&mut self, path: &mut Path, left: Term, right: Term) -> Option<()> {
        let is_less = self.domain.below.op(path.at, Op::Ult, left, right);
        self.assume(path, is_less, true)
    }

    pub fn assume_at_most(&mut self, path: &mut Path, left: Term, right: Term) -> Option<()> {
        let is_greater = self.domain.below.op(path.at, Op::Ult, right, left);
        self.assume(path, is_greater, false)
    }

    pub fn plus(&mut self, path: &Path, term: Term, constant: i128) -> Term {
        self.domain.below.op_constant(path.at, Op::Add, term, constant)
    }

    pub fn number_of(&mut self, path: &Path, argument: Passed) -> Term {
        self.domain.numeric(path.at, argument.value)
    }

    /// The least and the greatest unsigned value of a term of at most 64 bits.
    pub fn bounds_of(&mut self, at: Condition, term: Term) -> Option<(u64, u64)> {
        self.domain.below.bits(at, term).map(|bits| (bits.unsigned_min() as u64, bits.unsigned_max() as u64))
    }

    /// The value of a term of at most 64 bits, if it has just one.
    pub fn only_value(&mut self, at: Condition, term: Term) -> Option<u64> {
        self.bounds_of(at, term).filter(|(least, most)| least == most).map(|(value, _)| value)
    }

    /// The unsigned minimum.
    pub fn lesser(&mut self, at: Condition, first: Term, second: Term) -> Term {
        let below = &mut self.domain.below;
        let second_is_less = below.op(at, Op::Ult, second, first);
        let first_is_less = below.op(at, Op::Ult, first, second);
        if below.decide(at, first_is_less) == Some(false) && !first.is_constant() {
            return second;
        }
        below.select(at, second_is_less, second, first)
    }

    /// The size of an array, or the largest `size_t` if it does not fit one.
    pub fn array_size(&mut self, path: &Path, count: Passed, element: Passed) -> Term {
        let (count, element) = (self.number_of(path, count), self.number_of(path, element));
        let below = &mut self.domain.below;
        let product = below.op(path.at, Op::Mul, count, element);
        let overflows = below.op(path.at, Op::Overflows(Arithmetic::Mul, Signedness::Unsigned), count, element);
        let largest = below.word_like(product, -1);
        below.select(path.at, overflows, largest, product)
    }

    pub fn is_null(&mut self, path: &Path, pointer: Scalar) -> Term {
        self.domain.is_null(path.at, &path.memory, pointer)
    }

    pub fn null_if(&mut self, path: &Path, boolean: Term, pointer: Scalar) -> Scalar {
        let null = self.null();
        self.domain.select(path.at, boolean, null, pointer)
    }

    /// The low half and the high half.
    pub fn halves(&mut self, at: Condition, value: Scalar) -> [Scalar; 2] {
        let width = self.domain.below.width(value.bits) / 2;
        [0, width]
            .map(|low| self.domain.rearrange(at, value, |domain, term| domain.below.extract(at, term, low, width)))
    }
}
