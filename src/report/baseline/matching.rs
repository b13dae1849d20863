//! Which check each record of a baseline has become.
//!
//! Where it is unclear which of several twins an old finding is now, the reading that hides less wins.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Component, Path};

use super::Record;
use crate::report::Check;
use crate::report::fingerprint::Fingerprint;

/// Past so many pairs of twins, only a group that is unchanged is matched.
const MOST_PAIRS: usize = 1 << 22;

/// A record, and the index of its check.
pub type Pair<'r> = (&'r Record, usize);

/// In the order of their ranks.
type Twins<'a, T> = Vec<(&'a Fingerprint, T)>;

pub fn pairs<'r>(records: &'r [Record], checks: &[Check]) -> Vec<Pair<'r>> {
    match records.iter().any(|record| record.statement_fingerprint.is_some()) {
        true => by_statement(records, checks),
        false => by_line(records, checks),
    }
}

/// For baselines from before statements had fingerprints. What they match must not change.
fn by_line<'r>(records: &'r [Record], checks: &[Check]) -> Vec<Pair<'r>> {
    let mut groups = BTreeMap::<&str, (Vec<_>, Vec<_>)>::new();
    let mut plain = BTreeMap::<u32, Vec<&Record>>::new();
    for record in records {
        match &record.fingerprint {
            Some(print) => groups.entry(&print.hash).or_default().0.push((print, record)),
            None if record.status.is_finding() => plain.entry(record.line).or_default().push(record),
            None => {}
        }
    }
    let mut pairs = Vec::new();
    for (index, check) in checks.iter().enumerate() {
        if let Some(records) = plain.get_mut(&check.location.line).filter(|_| check.status.is_finding())
            && let Some(found) = records.iter().position(|record| record.is_at(check))
        {
            pairs.push((records.remove(found), index));
        } else if let Some(print) = &check.fingerprint {
            groups.entry(&print.hash).or_default().1.push((print, index));
        }
    }
    for (mut old, mut new) in groups.into_values() {
        old.sort_by_key(|(print, _)| print.rank);
        new.sort_by_key(|(print, _)| print.rank);
        pairs.extend(match_twins(&old, &new, checks).into_iter().map(|(first, second)| (old[first].1, new[second].1)));
    }
    pairs
}

/// An image is matched with its own records. One that the baseline does not name is matched with those of each image.
fn by_statement<'r>(records: &'r [Record], checks: &[Check]) -> Vec<Pair<'r>> {
    let images: BTreeSet<&str> = records.iter().map(|record| &*record.image).collect();
    let olds = grouped(records.iter().filter_map(|it| Some((&*it.image, it.statement_fingerprint.as_ref()?, it))));
    let news = checks.iter().enumerate();
    let news = grouped(news.filter_map(|(index, it)| Some((&*it.image, it.statement_fingerprint.as_ref()?, index))));
    let mut pairs = Vec::new();
    for (&(image, hash), new) in &news {
        let candidates = images.iter().filter(|&&other| other == image || !images.contains(image));
        for old in candidates.filter_map(|&other| olds.get(&(other, hash))) {
            let is_in_doubt = may_have_traded_places(old, new, checks);
            let matched = match_twins(old, new, checks).into_iter().map(|(first, second)| (old[first], new[second]));
            let firm = matched.filter(|(old, new)| !is_in_doubt || old.0.neighbours == new.0.neighbours);
            pairs.extend(firm.map(|(old, new)| (old.1, new.1)));
        }
    }
    pairs
}

/// By image and hash.
fn grouped<'a, T>(
    all: impl Iterator<Item = (&'a str, &'a Fingerprint, T)>,
) -> BTreeMap<(&'a str, &'a str), Twins<'a, T>> {
    let mut groups = BTreeMap::<_, Twins<'a, T>>::new();
    all.for_each(|(image, print, item)| groups.entry((image, &*print.hash)).or_default().push((print, item)));
    groups.values_mut().for_each(|twins| twins.sort_by_key(|(print, _)| print.rank));
    groups
}

/// Whether a finding may have been fixed while a twin broke or was added.
fn may_have_traded_places(old: &Twins<'_, &Record>, new: &Twins<'_, usize>, checks: &[Check]) -> bool {
    let before: Vec<_> = old.iter().map(|(_, record)| record.status.is_finding()).collect();
    let now: Vec<_> = new.iter().map(|&(_, index)| checks[index].status.is_finding()).collect();
    let is_only_fixed = before.len() == now.len() && before.iter().zip(&now).all(|(before, now)| now <= before);
    !is_only_fixed && (before.contains(&false) || (now.contains(&false) && now.len() > before.len()))
}

/// Pairs of indices into the two groups.
fn match_twins(old: &Twins<'_, &Record>, new: &Twins<'_, usize>, checks: &[Check]) -> Vec<(usize, usize)> {
    if old.iter().map(|twin| twin.0).eq(new.iter().map(|twin| twin.0)) {
        return (0..old.len()).map(|index| (index, index)).collect();
    }
    align(old.len(), new.len(), |first, second| {
        let hides = old[first].1.covers(&checks[new[second].1]);
        similarity(old[first].0, new[second].0).map(|similarity| 2 * similarity + u32::from(!hides))
    })
}

/// `None` for files that only share their name. A path may have gained or lost folders at its front, since the root of
/// the sources is not the same on every machine.
fn similarity(old: &Fingerprint, new: &Fingerprint) -> Option<u32> {
    let [old_names, new_names] = [old, new].map(|print| {
        Path::new(&print.path).components().rev().take_while(|component| matches!(component, Component::Normal(_)))
    });
    let neighbours = old.neighbours.iter().zip(&new.neighbours).filter(|(old, new)| old == new).count() as u32;
    old_names
        .zip(new_names)
        .all(|(old, new)| old == new)
        .then_some(1 + neighbours + 4 * u32::from(old.path == new.path))
}

/// The pairs of indices, ascending on both sides, whose scores have the largest sum.
fn align(olds: usize, news: usize, score: impl Fn(usize, usize) -> Option<u32>) -> Vec<(usize, usize)> {
    if olds.saturating_mul(news) > MOST_PAIRS {
        return Vec::new();
    }
    let mut best = vec![vec![0; news + 1]; olds + 1];
    for old in (0..olds).rev() {
        for new in (0..news).rev() {
            let paired = score(old, new).map_or(0, |score| score + best[old + 1][new + 1]);
            best[old][new] = paired.max(best[old + 1][new]).max(best[old][new + 1]);
        }
    }
    let (mut pairs, mut old, mut new) = (Vec::new(), 0, 0);
    while old < olds && new < news {
        if score(old, new).is_some_and(|score| score + best[old + 1][new + 1] == best[old][new]) {
            pairs.push((old, new));
            (old, new) = (old + 1, new + 1);
        } else if best[old][new] == best[old + 1][new] {
            old += 1;
        } else {
            new += 1;
        }
    }
    pairs
}
