//! Views: bases that stand for an array member of a region.
//!
//! A pointer whose base is a view is a pointer into the view's region, and its offset counts from the region's start. So
//! a view matters only to the check of an access, and [`ScalarDomain::targets`] gives regions. Two rules keep that
//! sound: a test of two bases goes through `same_region`, and whatever renames a region takes its views along.
//!
//! In `struct { int n; char name[8]; } s, all[4];` the base of `s.name` is the view "8 bytes at 4 in `s`". That of
//! `all[i].name` is "8 bytes at 4, and again every 12, in `all`". Which of those it is depends on `i`, and a view must
//! outlive terms. So the base is then a term of its own, with that one value, and a table gives its *anchor*, the term
//! `12 * i + 4`. A join or an abstraction makes a new term, which has the view but no anchor.
//!
//! These are the sub-object bounds of CHERI C, kept in the set of bases so that a scalar needs no fourth term.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use super::domain::ScalarDomain;
use super::region_info::RegionId;
use super::scalar::Scalar;
use crate::domains::Domain;
use crate::ir::{ArrayMember, NESTED_BOUNDS};
use crate::laf::{Condition, Op, Sort, Term};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct View {
    pub region: RegionId,
    /// The base from which it was made: the region, or another view.
    pub outer: RegionId,
    pub member: ArrayMember,
    /// Where the member starts in the region.
    pub first: u64,
    /// Unless this is zero, it may instead start any number of strides later.
    pub stride: u64,
}

#[derive(Default)]
pub(super) struct Views {
    views: IndexSet<View, FxBuildHasher>,
    /// The base of each of `views`. They ascend.
    ids: Vec<RegionId>,
    /// For a base term, the start of its member and the base term from which it was made.
    anchors: IndexMap<Term, (Term, Term), FxBuildHasher>,
    /// For a base term with several targets, an earlier one that names the same region.
    sources: IndexMap<Term, Term, FxBuildHasher>,
}

impl Views {
    pub fn checkpoint(&self) -> [usize; 2] {
        [self.anchors.len(), self.sources.len()]
    }

    /// The views themselves stay, as regions do.
    pub fn roll_back(&mut self, [anchors, sources]: [usize; 2]) {
        self.anchors.truncate(anchors);
        self.sources.truncate(sources);
    }

    fn source(&self, base: Term) -> Term {
        self.sources.get(&base).copied().unwrap_or(base)
    }
}

/// One of the bounds of a pointer.
#[derive(Clone, Copy)]
pub struct Fence {
    pub view: View,
    /// The offset of the member, unless it is not known in which element that lies.
    pub start: Option<Term>,
}

impl<D: Domain> ScalarDomain<D> {
    #[inline]
    pub fn has_views(&self) -> bool {
        !self.views.ids.is_empty()
    }

    #[inline]
    pub fn view(&self, base: RegionId) -> Option<View> {
        self.views.ids.binary_search(&base).ok().map(|index| self.views.views[index])
    }

    #[inline]
    pub fn region_of(&self, base: RegionId) -> RegionId {
        self.view(base).map_or(base, |view| view.region)
    }

    fn base_of(&mut self, view: View) -> RegionId {
        let (index, is_new) = self.views.views.insert_full(view);
        if is_new {
            let id = self.declare(*self.info(view.region));
            self.views.ids.push(id);
        }
        self.views.ids[index]
    }

    /// The base that is to `region` what `base` is to its own.
    pub(in crate::memory) fn rebased(&mut self, base: RegionId, region: RegionId) -> RegionId {
        match self.view(base) {
            Some(view) if view.region == region => base,
            Some(view) if region > RegionId::DEAD => {
                let outer = self.rebased(view.outer, region);
                self.base_of(View { region, outer, ..view })
            }
            _ => region,
        }
    }

    /// A base in which each of some others has been replaced. `new` gets the condition under which it is that one.
    fn replace_bases(
        &mut self,
        at: Condition,
        base: Term,
        new: &mut dyn FnMut(&mut Self, Condition, RegionId) -> Option<Term>,
    ) -> Term {
        let all = self.bases_of(at, base);
        if let [only] = all[..] {
            return new(self, at, only).unwrap_or(base);
        }
        all.into_iter().fold(base, |replaced, one| {
            let is_this_one = self.below.op(at, Op::Eq, base, one.term());
            let there = self.below.assume(at, is_this_one, true);
            match there.and_then(|there| new(self, there, one)) {
                Some(term) => self.below.select(at, is_this_one, term, replaced),
                None => replaced,
            }
        })
    }

    /// Whether a base may be a view.
    pub fn may_be_view(&mut self, at: Condition, base: Term) -> bool {
        self.has_views() && self.bases_of(at, base).iter().any(|&one| self.view(one).is_some())
    }

    /// The base of the whole object.
    pub fn without_view(&mut self, at: Condition, base: Term) -> Term {
        if !self.may_be_view(at, base) {
            return base;
        } else if let [only] = self.targets(at, base)[..] {
            return only.term();
        }
        self.replace_bases(at, base, &mut |this, _, one| Some(this.view(one)?.region.term()))
    }

    /// Whether two bases name one region.
    pub fn same_region(&mut self, at: Condition, first: Term, second: Term) -> Term {
        let [first, second] = [first, second].map(|base| self.views.source(base));
        let [first, second] =
            if first == second { [first; 2] } else { [first, second].map(|base| self.without_view(at, base)) };
        self.below.op(at, Op::Eq, first, second)
    }

    /// Binds a pointer to the member that starts there.
    pub fn enter_member(&mut self, at: Condition, pointer: Scalar, member: ArrayMember) -> Scalar {
        let is_single = self.bases_of(at, pointer.base).len() == 1;
        let base = self.replace_bases(at, pointer.base, &mut |this, at, mut outer| {
            if outer <= RegionId::DEAD {
                return None;
            }
            if !is_single && !pointer.bits.is_constant() {
                this.learn_own_offsets(at, pointer, outer);
            }
            let mut outer_term = pointer.base;
            if std::iter::successors(this.view(outer), |view| this.view(view.outer)).count() == NESTED_BOUNDS {
                outer = this.view(outer)?.outer;
                outer_term = this.outer_term(outer_term, outer);
            }
            let (first, stride) = this.progression(at, pointer.bits)?;
            let id = this.base_of(View { region: this.region_of(outer), outer, member, first, stride });
            if !is_single || (stride == 0 && outer_term.is_constant()) {
                return Some(id.term());
            }
            let value = this.below.arena.of_constant(id.term());
            let anchored = this.below.fresh(Sort::Base, value);
            this.views.anchors.insert(anchored, (pointer.bits, outer_term));
            Some(anchored)
        });
        if !is_single {
            self.note_same_region(base, pointer.base);
        }
        Scalar { base, ..pointer }
    }

    /// Says that a new base term names the region that an older one does.
    pub(super) fn note_same_region(&mut self, new: Term, old: Term) {
        if !new.is_constant() && new != old {
            let source = self.views.source(old);
            self.views.sources.entry(new).or_insert(source);
        }
    }

    /// The one value of an offset and zero, or else its remainder and its modulus.
    fn progression(&mut self, at: Condition, offset: Term) -> Option<(u64, u64)> {
        if let Some(word) = self.below.terms().as_word(offset) {
            return Some((word.unsigned() as u64, 0));
        }
        let bits = *self.below.sharpen(at, offset).as_bits()?;
        if bits.unsigned_min() == bits.unsigned_max() {
            return Some((bits.unsigned_min() as u64, 0));
        }
        let stride = (bits.signed_stride() as u64).max(1);
        Some((bits.signed_min().rem_euclid(stride.into()) as u64, stride))
    }

    /// What a base term is where its value is `base`. It keeps its anchor.
    pub fn term_for(&self, term: Term, base: RegionId) -> Term {
        if self.views.anchors.contains_key(&term) { term } else { base.term() }
    }

    fn outer_term(&self, base: Term, outer: RegionId) -> Term {
        self.views.anchors.get(&base).map_or(outer.term(), |&(_, outer)| outer)
    }

    /// Frees a pointer from its member where it lies so many bytes before the member's start as `distances` gives.
    pub fn leave_member(
        &mut self,
        at: Condition,
        pointer: Scalar,
        distances: &dyn Fn(ArrayMember) -> SmallVec<[u64; 2]>,
    ) -> Scalar {
        if !self.may_be_view(at, pointer.base) {
            return pointer;
        }
        let base = self.replace_bases(at, pointer.base, &mut |this, at, one| {
            let view = this.view(one)?;
            let anchor = this.views.anchors.get(&pointer.base).map(|&(start, _)| start);
            let mut is_there = Term::FALSE;
            for distance in distances(view.member) {
                let start = this.below.op_constant(at, Op::Add, pointer.bits, distance.into());
                let matches = match anchor {
                    Some(anchor) => this.below.op(at, Op::Eq, start, anchor),
                    None if view.stride == 0 => this.below.op_constant(at, Op::Eq, start, view.first.into()),
                    None => {
                        let (first, stride) = this.progression(at, start)?;
                        Term::from_bool(stride.is_multiple_of(view.stride) && first % view.stride == view.first)
                    }
                };
                is_there = this.below.op(at, Op::Or, is_there, matches);
            }
            let outer = this.outer_term(pointer.base, view.outer);
            (is_there != Term::FALSE).then(|| this.below.select(at, is_there, outer, pointer.base))
        });
        Scalar { base, ..pointer }
    }

    /// The bounds of a base term whose only value is `base`, from the innermost outward.
    pub fn fences(&mut self, mut term: Term, mut base: RegionId) -> SmallVec<[Fence; NESTED_BOUNDS]> {
        let mut fences = SmallVec::new();
        while let Some(view) = self.view(base) {
            let start = match view.stride {
                0 => Some(self.below.word(self.pointer_width, view.first.into())),
                _ => self.views.anchors.get(&term).map(|&(start, _)| start),
            };
            fences.push(Fence { view, start });
            (term, base) = (self.outer_term(term, view.outer), view.outer);
        }
        fences
    }

    /// Whether `length` bytes from an offset lie within a member. If it has no start, within any that it may be.
    pub fn is_within(&mut self, at: Condition, fence: Fence, offset: Term, length: Term) -> Term {
        let View { first, stride, member, .. } = fence.view;
        let (offset, first) = match fence.start {
            // The test is on the offset itself, so that the access that follows is known to stay there.
            Some(_) if stride == 0 => (offset, first),
            Some(start) => (self.below.op(at, Op::Sub, offset, start), 0),
            None if stride < member.size => {
                return self.below.op_constant(at, Op::Ult, length, i128::from(member.size) + 1);
            }
            None => (self.place_in_element(at, fence.view, offset), 0),
        };
        let (below, first, end) = (&mut self.below, i128::from(first), i128::from(first) + i128::from(member.size));
        if let Some(length) = below.terms().as_word(length).map(|word| word.unsigned() as i128) {
            return if first + length > end { Term::FALSE } else { below.between(at, offset, first, end - length) };
        }
        let (starts_inside, end) = (below.between(at, offset, first, end), below.word_like(offset, end));
        let room = below.op(at, Op::Sub, end, offset);
        let fits = below.at_most(at, Op::Ult, length, room);
        below.op(at, Op::And, starts_inside, fits)
    }

    /// How far an offset lies past the last start of a repeated member.
    fn place_in_element(&mut self, at: Condition, view: View, offset: Term) -> Term {
        // The values of `12 * i + k` say nothing of its remainder, so the multiples of the stride are taken out first.
        let (mut pending, mut rest) = (SmallVec::<[Term; 8]>::from_elem(offset, 1), offset);
        for _ in 0..pending.inline_size() {
            let Some(term) = pending.pop() else { break };
            let (remainder, stride) = self.progression(at, term).unwrap_or((0, 0));
            if stride > 0 && stride.is_multiple_of(view.stride) {
                rest = self.below.op(at, Op::Sub, rest, term);
                rest = self.below.op_constant(at, Op::Add, rest, remainder.into());
            } else if let Some((Op::Add, left, right)) = self.below.terms().operation(term) {
                pending.extend([left, right]);
            }
        }
        let (first, stride) = (i128::from(view.first), i128::from(view.stride));
        let range = self.below.bits(at, rest).map(|bits| [bits.signed_min(), bits.signed_max()]);
        match range.map(|range| range.map(|end| (end - first).div_euclid(stride))) {
            Some([low, high]) if low == high => self.below.op_constant(at, Op::Sub, rest, first + low * stride),
            _ => {
                let shifted = self.below.op_constant(at, Op::Add, offset, stride - first);
                self.below.op_constant(at, Op::URem, shifted, stride)
            }
        }
    }
}
