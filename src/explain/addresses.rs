//! Fixed addresses at which nothing is known. One line of `laf.toml` settles all the accesses to a range, so the range
//! gets one finding.

use std::collections::BTreeMap;
use std::ops::Range;

use crate::checks::Kind;
use crate::ir::{Program, Site};
use crate::ledger::{Analysis, Ledger};
use crate::prepass::location;
use crate::report::{Entry, Location, Origin};

/// A range is widened to whole blocks of this size, which is the least that a device usually has.
const BLOCK: u64 = 0x100;

pub fn fixed_addresses(ledger: &Ledger) -> BTreeMap<Site, Range<u64>> {
    let whole = |addresses: Vec<Option<Range<u64>>>| {
        let all = addresses.into_iter().collect::<Option<Vec<_>>>()?;
        Some(all.iter().map(|range| range.start).min()?..all.iter().map(|range| range.end).max()?)
    };
    ledger.failures().into_iter().filter_map(|((site, _), failures)| Some((site, whole(failures.addresses)?))).collect()
}

pub struct UnknownRange {
    pub addresses: Range<u64>,
    /// In the order of the source.
    pub accesses: Vec<Site>,
}

impl UnknownRange {
    pub fn origin(&self) -> Origin {
        let Range { start, end } = self.addresses;
        Origin {
            kind: "address",
            location: Location::default(),
            message: "a fixed address that is in no object and no device range".to_owned(),
            remedy: "if a device is there, give its range with --mmio, or in laf.toml".to_owned(),
            entry: Some(Entry::device(start, end - 1)),
            is_real: true,
        }
    }

    pub fn note(&self) -> Option<String> {
        let (others, plural) = (self.accesses.len() - 1, if self.accesses.len() == 2 { "" } else { "es" });
        (others > 0).then(|| {
            format!("this stands for {others} more access{plural} to that range; all are analysed as those of a device")
        })
    }
}

/// Addresses that lie close together are taken for one device, or one group of them.
pub fn unknown_ranges(analysis: &Analysis, program: &Program) -> Vec<UnknownRange> {
    let near = if program.target.pointer_width > 16 { 0x1_0000 } else { BLOCK };
    let is_open =
        |site: Site| analysis.checks.get(&(site, Kind::InvalidPointer)).is_some_and(|it| it.status.is_finding());
    let mut accesses: Vec<_> = analysis.fixed_addresses.iter().filter(|(site, _)| is_open(**site)).collect();
    accesses.sort_by_key(|(_, addresses)| addresses.start);
    let mut ranges: Vec<UnknownRange> = Vec::new();
    for (&site, addresses) in accesses.into_iter().filter(|(_, addresses)| addresses.end - addresses.start <= 16 * near)
    {
        let addresses =
            addresses.start / BLOCK * BLOCK..addresses.end.checked_next_multiple_of(BLOCK).unwrap_or(u64::MAX);
        match ranges.last_mut().filter(|last| addresses.start < last.addresses.end.saturating_add(near)) {
            Some(last) => {
                last.addresses.end = last.addresses.end.max(addresses.end);
                last.accesses.push(site);
            }
            None => ranges.push(UnknownRange { addresses, accesses: vec![site] }),
        }
    }
    ranges.iter_mut().for_each(|range| range.accesses.sort_by_cached_key(|&site| location(program, site)));
    ranges
}
