//! Abstract states: what a call can reach, or what it changed, as abstract values. They hold no terms, so they survive
//! a roll-back. The call cache keeps them.

use std::collections::{BTreeMap, BTreeSet};

use crate::domains::ValueId;
use crate::memory::scalars::{AbstractScalar, RegionId};
use crate::memory::slices::AbstractSlices;

/// One region. Among changes, what is left out is as it was.
#[derive(Clone)]
pub(in crate::memory) struct AbstractRegion {
    pub size: Option<ValueId>,
    pub alive: Option<ValueId>,
    pub contents: AbstractSlices,
}

#[derive(Clone, Default)]
pub struct AbstractState {
    /// The arguments, or the results.
    pub(super) scalars: Vec<AbstractScalar>,
    pub(super) regions: BTreeMap<RegionId, AbstractRegion>,
    pub(super) exposed: BTreeSet<RegionId>,
    /// The locals and blocks that were not there before the call.
    pub(super) made: BTreeSet<RegionId>,
    pub(super) growths: u32,
}

impl AbstractState {
    pub fn made(&self) -> impl Iterator<Item = RegionId> + '_ {
        self.made.iter().copied()
    }

    pub fn region_ids(&self) -> impl Iterator<Item = RegionId> + '_ {
        self.regions.keys().copied()
    }

    pub fn has(&self, region: RegionId) -> bool {
        self.regions.contains_key(&region)
    }

    pub(in crate::memory) fn regions(&self) -> impl Iterator<Item = (RegionId, &AbstractRegion)> {
        self.regions.iter().map(|(&id, region)| (id, region))
    }

    /// Ever coarser ways to tell calls apart: by their arguments, by what those point to, and by their sizes alone.
    /// Each also tells them apart by the contents of `always`.
    pub fn keys(&self, always: Option<RegionId>) -> [Vec<(u8, [ValueId; 3])>; 3] {
        let always = always.and_then(|id| self.regions.get(&id));
        let always = || always.iter().flat_map(|it| it.contents.scalars()).map(|joined| (joined.size, joined.parts));
        let key = |keep: [bool; 2], tag: ValueId| {
            let part =
                |joined: &AbstractScalar, index: usize| if keep[index] { joined.parts[index] } else { ValueId::EMPTY };
            let scalars = self.scalars.iter().map(|joined| (joined.size, [part(joined, 0), part(joined, 1), tag]));
            scalars.chain([(0, [tag; 3])]).chain(always()).collect()
        };
        [key([true, true], ValueId::TRUE), key([false, true], ValueId::FALSE), key([false, false], ValueId::EMPTY)]
    }
}
