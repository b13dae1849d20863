//! The contents of one region. `mod.rs` has the invariant.

use std::ops::{ControlFlow, Range};
use std::rc::Rc;

use crate::laf::Term;
use crate::memory::scalars::Scalar;
use crate::memory::trie::Trie;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Cell {
    pub size: u8,
    pub value: Scalar,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Slice {
    Cell(Cell),
    Run { length: u64, stride: u64, pattern: Rc<[Cell]> },
}

impl Slice {
    pub fn length(&self) -> u64 {
        match self {
            Slice::Cell(cell) => cell.size.into(),
            Slice::Run { length, .. } => *length,
        }
    }

    pub fn cells(&self) -> &[Cell] {
        match self {
            Slice::Cell(cell) => std::slice::from_ref(cell),
            Slice::Run { pattern, .. } => pattern,
        }
    }

    /// The cell that holds the byte at this distance from the slice's start, and the byte's place in it.
    pub fn cell_at(&self, distance: u64) -> (Cell, u8) {
        let mut within = match self {
            Slice::Cell(_) => distance,
            Slice::Run { stride, .. } => distance % stride,
        };
        for &cell in self.cells() {
            match within.checked_sub(cell.size.into()) {
                Some(rest) => within = rest,
                None => return (cell, within as u8),
            }
        }
        unreachable!("a pattern is as long as its stride")
    }
}

#[derive(Clone, Default)]
pub struct Slices(pub Trie<Slice>);

impl Slices {
    /// `length` bytes that `byte` represents.
    pub fn repeat(byte: Scalar, length: u64) -> Slices {
        let (mut trie, cell) = (Trie::default(), Cell { size: 1, value: byte });
        match length {
            0 => {}
            1 => trie.insert(0, Slice::Cell(cell)),
            _ => trie.insert(0, Slice::Run { length, stride: 1, pattern: Rc::new([cell]) }),
        }
        Slices(trie)
    }

    pub fn is_same(&self, other: &Slices) -> bool {
        self.0.is_same(&other.0)
    }

    /// The slice that holds a byte, and where it starts.
    #[inline]
    pub fn at(&self, offset: u64) -> (u64, &Slice) {
        self.0.floor(offset).expect("slices cover the region")
    }

    /// The bases of all that it holds, other than that of numbers.
    pub fn bases(&self) -> Vec<Term> {
        let mut bases = Vec::new();
        self.0.visit_from(0, &mut |_, slice| {
            bases.extend(slice.cells().iter().map(|cell| cell.value.base).filter(|&base| base != Scalar::NUMBER));
            ControlFlow::Continue(())
        });
        bases
    }

    /// The ranges of bytes in which two versions are not sliced and filled alike.
    pub fn differences(&self, other: &Slices) -> Vec<Range<u64>> {
        let mut ranges: Vec<Range<u64>> = Vec::new();
        for (start, slice) in self.0.differing_entries(&other.0) {
            let end = start + slice.length();
            match ranges.last_mut() {
                Some(last) if last.end >= start => last.end = last.end.max(end),
                _ => ranges.push(start..end),
            }
        }
        ranges
    }

    pub(super) fn is_one(&self, first: u64, last: u64) -> bool {
        let (start, slice) = self.at(first);
        last < start + slice.length()
    }

    /// Whether the bytes from `first` up to `end` are constants, none of them part of a pointer.
    pub(super) fn are_plain_constants(&self, first: u64, end: u64) -> bool {
        let (mut are_plain, is_plain) = (true, |value: Scalar| value.is_constant() && value.base == Scalar::NUMBER);
        self.0.visit_from(self.at(first).0, &mut |start, slice| {
            are_plain &= start >= end || slice.cells().iter().all(|cell| is_plain(cell.value));
            if are_plain && start < end { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        });
        are_plain
    }
}
