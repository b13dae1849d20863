//! The partitions of the cursors that a loop moves. They are an invariant beside that of its `mu`: a round starts from an
//! instance of each, and is stable only if each also covers what comes back.

use std::collections::BTreeMap;

use super::domain::MemoryDomain;
use crate::domains::Domain;
use crate::laf::{Condition, Op};
use crate::memory::cursors::{Cursor, Partition};
use crate::memory::regions::Memory;
use crate::memory::scalars::{RegionId, ScalarDomain, Storage};

#[derive(Default)]
pub(super) struct LoopCursors {
    partitions: BTreeMap<Cursor, Partition>,
}

/// The cursors of a round that is under way, and the memory on entry to its loop.
pub(super) struct OpenCursors(Vec<Cursor>, Memory);

impl OpenCursors {
    fn partition<D: Domain>(
        &self,
        domain: &mut MemoryDomain<D>,
        at: Condition,
        memory: &Memory,
        cursor: Cursor,
    ) -> Partition {
        let is_lasting = |domain: &ScalarDomain<D>, region: RegionId| {
            self.1.region(region).is_some() || domain.info(region).storage == Storage::Code
        };
        let reading = cursor.read(domain, at, memory);
        Partition::of(domain, at, (cursor, reading), &is_lasting)
    }
}

impl LoopCursors {
    /// Puts instances in the memory at the head, and extends `at` with their being what was there.
    pub fn enter<D: Domain>(
        &mut self,
        domain: &mut MemoryDomain<D>,
        at: &mut Condition,
        moved: Vec<Cursor>,
        (entry, head): (&Memory, &mut Memory),
    ) -> OpenCursors {
        let (open, entered) = (OpenCursors(moved, entry.clone()), *at);
        for &cursor in &open.0 {
            let (first, partition) = (open.partition(domain, entered, entry, cursor), self.partitions.entry(cursor));
            let partition = partition.or_default();
            partition.join(&mut domain.below.arena, &first);
            let Some(old) = cursor.read(domain, *at, head) else { continue };
            let Some(new) = partition.instance(domain, *at, cursor, old) else { continue };
            // The solver and the relational domains know the old terms from the `mu`.
            let tied = old.scalars().into_iter().zip(new.scalars()).try_fold(*at, |at, (old, new)| {
                let is_same = domain.below.op(at, Op::Eq, old.bits, new.bits);
                domain.below.assume(at, is_same, true)
            });
            if let Some(tied) = tied {
                *at = tied;
                cursor.write(domain, tied, head, new);
            }
        }
        open
    }

    /// Returns whether the round has left its partitions.
    pub fn leave<D: Domain>(
        &mut self,
        domain: &mut MemoryDomain<D>,
        open: &OpenCursors,
        (again, memory): (Condition, &Memory),
    ) -> bool {
        let mut has_grown = false;
        for &cursor in &open.0 {
            let next = open.partition(domain, again, memory, cursor);
            has_grown |= self.partitions.entry(cursor).or_default().widen(domain, &next);
        }
        has_grown
    }
}
