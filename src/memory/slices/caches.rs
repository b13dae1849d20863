//! What reads at uncertain offsets have found, by the version of the contents.

use rustc_hash::FxHashMap;

use crate::laf::{Condition, Term};
use crate::memory::scalars::{AbstractScalar, Scalar};

/// A region's version, an uncertain offset and a size.
pub(super) type Access = (u64, Term, u8);

/// What an access gives under a condition, as found when the offset had `count` values.
#[derive(Clone, Copy)]
pub(super) struct Known {
    pub condition: Condition,
    pub count: u64,
    pub value: Scalar,
}

/// All is forgotten at so many blocks, as most are then of versions that are gone.
const BLOCKS: usize = 1 << 17;

/// The version, the first place, the stride, the count and the size of a cell.
pub(super) type Block = (u64, u64, u64, u64, u8);

#[derive(Default)]
pub(super) struct Tables {
    /// With the condition under which each holds. That of plain constants is `TRUE`.
    pub joins: FxHashMap<Block, (AbstractScalar, Condition)>,
    /// Those of other contents, which rest on terms and may have exposed a pointer.
    journal: Vec<Block>,
    /// How many entries of the journal have been dropped with the joins.
    dropped: usize,
}

impl Tables {
    pub fn checkpoint(&self) -> usize {
        let Tables { journal, dropped, joins: _ } = self;
        dropped + journal.len()
    }

    pub fn roll_back(&mut self, checkpoint: usize) {
        let Tables { joins, journal, dropped } = self;
        for block in journal.drain(checkpoint.saturating_sub(*dropped)..) {
            joins.remove(&block);
        }
        *dropped = checkpoint.min(*dropped);
    }

    pub(super) fn keep(&mut self, block: Block, joined: AbstractScalar, at: Condition, is_plain: bool) {
        if self.joins.len().max(self.journal.len()) == BLOCKS {
            *self = Tables { dropped: self.checkpoint(), ..Tables::default() };
        }
        self.joins.insert(block, (joined, if is_plain { Condition::TRUE } else { at }));
        self.journal.extend((!is_plain).then_some(block));
    }
}
