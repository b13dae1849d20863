//! The offsets that an access may have.

use std::ops::Range;

/// The offsets `first`, `first + stride`, and so on.
#[derive(Clone, Copy, Debug)]
pub struct Places {
    pub first: u64,
    pub stride: u64,
    pub count: u64,
}

impl Places {
    pub fn offset(self, index: u64) -> u64 {
        self.first + index * self.stride
    }

    pub fn last(self) -> u64 {
        self.offset(self.count - 1)
    }

    pub(super) fn part(self, indices: Range<u64>) -> Places {
        Places { first: self.offset(indices.start), count: indices.end - indices.start, ..self }
    }
}
