//! The bytes that a block with an uncertain offset and length may cover.

use num_integer::Integer;

use super::domain::RegionDomain;
use super::state::{Memory, Span};
use crate::domains::Domain;
use crate::laf::{Condition, Term};
use crate::memory::scalars::{AbstractScalar, RegionId};
use crate::memory::slices::Places;

/// The largest power of two, up to 16, that divides every length and every distance between offsets.
pub(super) fn granule(lengths: Places, offsets: &[Places]) -> u64 {
    let strides = offsets.iter().chain([&lengths]).filter(|places| places.count > 1).map(|places| places.stride);
    strides.fold(lengths.first.gcd(&16), |granule, stride| granule.gcd(&stride))
}

impl<D: Domain> RegionDomain<D> {
    /// The offsets at which a block may start, given that it fits.
    pub(super) fn starts(&mut self, at: Condition, span: Span, lengths: Places) -> Option<Places> {
        let last = self.info(span.region).capacity.checked_sub(lengths.first)?;
        self.places(at, span.offset, last)
    }

    /// The granules that a block may cover.
    pub(super) fn granules(&self, region: RegionId, starts: Places, lengths: Places, granule: u64) -> Places {
        let end = (starts.last() + lengths.last()).min(self.info(region).capacity);
        Places { first: starts.first, stride: granule, count: (end - starts.first) / granule }
    }

    pub(in crate::memory) fn holds_only_initialized(
        &mut self,
        at: Condition,
        memory: &Memory,
        from: Span,
        length: Term,
    ) -> Option<bool> {
        let capacity = self.info(from.region).capacity;
        let lengths = self.places(at, length, capacity)?;
        let starts = self.starts(at, from, lengths)?;
        let granule = granule(lengths, &[starts]);
        let (places, mut joined) =
            (self.granules(from.region, starts, lengths, granule), AbstractScalar::empty(granule as u8));
        self.include_places(at, &mut joined, &memory.region(from.region)?.slices, places);
        let undefined = self.any_in(at, joined).undefined;
        Some(self.is_zero(undefined))
    }
}
