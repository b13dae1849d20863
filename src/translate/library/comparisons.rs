//! `memcmp`, `strcmp` and their kin. C gives only the sign of their result.

use super::model::{Call, Model, model};
use super::search::{Exits, FORKS};
use crate::domains::Domain;
use crate::laf::{Condition, Op, Term, Word};
use crate::memory::{RegionId, Scalar};
use crate::translate::Translator;
use crate::translate::state::Path;

pub fn find<D: Domain>(name: &str) -> Option<Model<D>> {
    match name {
        "memcmp" | "bcmp" | "__memcmpeq" => model("ppz>i", |this, path, call| {
            let count = this.number_of(path, call[2]);
            this.read_buffer(path, call[0], count)?;
            this.read_buffer(path, call[1], count)?;
            let order = this.compare_all(path, call, count, Term::TRUE)?;
            Some(if call.name == "memcmp" { order } else { this.any_truth(path.at, order.bits, call.width) })
        }),
        "strcmp" | "strcoll" | "strcasecmp" => model("pp>i", |this, path, call| this.compare_strings(path, call)),
        "strncmp" | "strncasecmp" => model("ppz>i", |this, path, call| this.compare_strings(path, call)),
        _ => None,
    }
}

/// One side of a comparison, at a known offset.
type Side = (RegionId, u64);

impl<D: Domain> Translator<'_, D> {
    fn compare_strings(&mut self, path: &mut Path, call: &Call) -> Option<Scalar> {
        let limit = call.arguments.get(2).map(|&limit| self.number_of(path, limit));
        let lengths = [self.string_length(path, call[0], limit)?, self.string_length(path, call[1], limit)?];
        let shorter = self.lesser(path.at, lengths[0], lengths[1]);
        let count = self.bytes_read(path, shorter, limit);
        let may_be_equal = self.domain.below.op(path.at, Op::Eq, lengths[0], lengths[1]);
        self.compare_all(path, call, count, may_be_equal)
    }

    /// Compares `count` bytes that have been checked. They are equal only where `may_be_equal` is true.
    fn compare_all(&mut self, path: &mut Path, call: &Call, count: Term, may_be_equal: Term) -> Option<Scalar> {
        self.for_each_object(path, call[0], &mut |this, path, first| {
            this.for_each_object(path, call[1], &mut |this, path, second| {
                let [first, second] = [first.value, second.value].map(|pointer| {
                    let region = RegionId::of_constant(pointer.base).filter(|&it| path.memory.version(it).is_some());
                    Some((region?, this.only_value(path.at, pointer.bits)?))
                });
                let mut exits = Exits::default();
                let rest = match first.zip(second) {
                    Some(sides) => this.compare_known(path, call, sides.into(), count, &mut exits),
                    None => Some((path.at, this.perhaps())),
                };
                if let Some((at, differs)) = rest {
                    let equal = this.domain.below.assume(at, differs, false);
                    if let Some(at) = equal.and_then(|at| this.domain.below.assume(at, may_be_equal, true)) {
                        exits.add(path, at, this.int(0));
                    }
                    if let Some(at) = this.domain.below.assume(at, differs, true) {
                        exits.add(path, at, this.any_nonzero(call.width));
                    }
                }
                this.join_exits(path, exits)
            })
        })
    }

    /// Adds an exit for each first difference that it follows. Returns the condition of the other executions, and
    /// whether they differ further on.
    fn compare_known(
        &mut self,
        path: &Path,
        call: &Call,
        sides: [Side; 2],
        count: Term,
        exits: &mut Exits,
    ) -> Option<(Condition, Term)> {
        let room = sides.map(|(region, offset)| self.domain.info(region).capacity.saturating_sub(offset));
        let end = self.bounds_of(path.at, count)?.1.min(room[0]).min(room[1]);
        let (mut going, mut index, mut forks) = (path.clone(), 0, FORKS);
        while index < end {
            let [first, second] =
                sides.map(|(region, offset)| self.bytes_alike(&going, region, offset + index, offset + end));
            let ((first, first_count), (second, second_count)) = first.zip(second)?;
            let [first, second] = [first, second].map(|byte| self.compared_bits(going.at, call, byte));
            let (below, at) = (&mut self.domain.below, going.at);
            let place = below.word_like(count, index.into());
            let (is_compared, same) = (below.op(at, Op::Ult, place, count), below.op(at, Op::Eq, first, second));
            if below.decide(at, same) == Some(true) {
                index += first_count.min(second_count);
                continue;
            }
            if forks == 0 {
                return Some((at, self.perhaps()));
            }
            let (different, is_less) = (below.not(at, same), below.op(at, Op::Ult, first, second));
            let decides = below.op(at, Op::And, is_compared, different);
            if let Some(at) = below.assume(at, decides, true) {
                let negative = self.any_signed(call.width, Word::signed_min(call.width), -1);
                let positive = self.any_signed(call.width, 1, Word::signed_max(call.width));
                exits.add(path, at, self.domain.select(at, is_less, negative, positive));
            }
            self.assume(&mut going, decides, false)?;
            (index, forks) = (index + 1, forks - 1);
        }
        Some((going.at, Term::FALSE))
    }

    fn compared_bits(&mut self, at: Condition, call: &Call, byte: Scalar) -> Term {
        let bits = self.checked_bits(at, byte);
        if call.name.contains("case") { self.change_case(at, bits, b'A', b'a') } else { bits }
    }
}
