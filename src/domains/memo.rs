//! A cache for a pure function. Each key has one place, so a look-up is one comparison, and a collision costs only the
//! older result.

use std::hash::{BuildHasher, Hash};

use rustc_hash::FxBuildHasher;

use crate::tuning::values::{FIRST_MEMO_SIZE, LARGEST_MEMO_SIZE};

pub struct Memo<K, V> {
    /// Their number is a power of two.
    places: Vec<Option<(K, V)>>,
    stored: usize,
}

impl<K: Copy, V: Copy> Default for Memo<K, V> {
    fn default() -> Self {
        Memo { places: vec![None; FIRST_MEMO_SIZE], stored: 0 }
    }
}

impl<K: Copy + Eq + Hash, V: Copy> Memo<K, V> {
    #[inline]
    fn place(&self, key: K) -> usize {
        FxBuildHasher.hash_one(key) as usize & (self.places.len() - 1)
    }

    #[inline]
    pub fn get(&self, key: K) -> Option<V> {
        self.places[self.place(key)].filter(|(found, _)| *found == key).map(|(_, result)| result)
    }

    pub fn remember(&mut self, key: K, result: V) -> V {
        self.stored += 1;
        if self.stored > self.places.len() / 2 && self.places.len() < LARGEST_MEMO_SIZE {
            let larger = vec![None; 4 * self.places.len()];
            for (key, result) in std::mem::replace(&mut self.places, larger).into_iter().flatten() {
                self.put(key, result);
            }
        }
        self.put(key, result);
        result
    }

    fn put(&mut self, key: K, result: V) {
        let place = self.place(key);
        self.places[place] = Some((key, result));
    }
}
