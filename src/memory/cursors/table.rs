//! The cursors that a translation has come across.

use std::collections::{BTreeMap, BTreeSet};

use super::{Cursor, Field};
use crate::memory::scalars::RegionId;
use crate::tuning::cursors::STATES;

#[derive(Default)]
struct Companions {
    count: Option<(Field, u64)>,
    /// The fields that get constants where the position changes, each with those constants.
    states: BTreeMap<Field, BTreeSet<u128>>,
}

/// It holds no terms and only grows.
#[derive(Default)]
pub struct Cursors(BTreeMap<Field, Companions>);

impl Cursors {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn add_count(&mut self, position: Field, count: Field, scale: u64) {
        self.0.entry(position).or_default().count.get_or_insert((count, scale));
    }

    pub fn add_state(&mut self, position: Field, state: Field, value: u128) {
        let values = self.0.entry(position).or_default().states.entry(state).or_default();
        values.extend((values.len() < STATES).then_some(value));
    }

    pub fn all(&self) -> impl Iterator<Item = Cursor> + '_ {
        self.0.iter().filter_map(cursor)
    }

    pub fn in_region(&self, region: RegionId) -> impl Iterator<Item = Cursor> + '_ {
        let first = Field { region, offset: 0, size: 0 };
        self.0.range(first..).take_while(move |(field, _)| field.region == region).filter_map(cursor)
    }
}

/// The state is the field that gets the most different constants.
fn cursor((&position, companions): (&Field, &Companions)) -> Option<Cursor> {
    let count = companions.count.filter(|(count, _)| !count.overlaps(position.region, &position.range()));
    let is_apart = |state: &Field| {
        [position].into_iter().chain(count.map(|it| it.0)).all(|it| !it.overlaps(state.region, &state.range()))
    };
    let states = companions.states.iter().filter(|(state, _)| is_apart(state));
    let state = states.max_by_key(|(_, values)| (values.len(), values.last().copied())).map(|(&state, _)| state);
    let (count, scale) = count.map_or((None, 1), |(count, scale)| (Some(count), scale));
    (count.is_some() || state.is_some()).then_some(Cursor { position, count, state, scale })
}
