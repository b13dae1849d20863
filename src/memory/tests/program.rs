//! Programs over registers and memory.

use std::fmt;

use crate::domains::Limit;
use crate::laf::Op;
use crate::memory::Contents;

/// The first registers are indices, which only ever hold initialised numbers. Two for pointers follow, then data.
pub const INDICES: usize = 3;
pub const POINTERS: [usize; 2] = [3, 4];
pub const BYTE: usize = 5;

/// `first + stride * (index % count)`, which is uncertain when the index is.
#[derive(Clone, Copy, Debug)]
pub struct Amount {
    pub first: u64,
    pub stride: u64,
    pub count: u64,
    pub index: usize,
}

impl Amount {
    pub fn exactly(first: u64) -> Amount {
        Amount { first, stride: 1, count: 1, index: 0 }
    }

    pub fn most(self) -> u64 {
        self.first + self.stride * (self.count - 1)
    }
}

#[derive(Clone, Copy, Debug)]
pub enum Source {
    Register(usize),
    Constant(u128),
    /// Any number from the first to the second.
    Between(u128, u128),
    Uninitialized,
    /// A constant whose low three bits alone are initialised, as after setting one bit-field.
    BitField(u128),
    Global(usize),
}

#[derive(Clone, Copy, Debug)]
pub struct Place(pub Source, pub Amount);

#[derive(Clone, Copy, Debug)]
pub struct Test(pub Op, pub usize, pub Source);

/// An execution stops at an access outside a live object, and at a test or an operation on uninitialised bits.
#[derive(Clone, Debug)]
pub enum Statement {
    Set(usize, Source),
    Apply(usize, Op, u128),
    Load(usize, Place),
    Store(Place, usize),
    Fill(Place, usize, Amount),
    Copy(Place, Place, Amount),
    Allocate(usize, Amount, Contents),
    Release(usize),
    If(Test, [Vec<Statement>; 2]),
    /// Runs the first block, then leaves unless the test holds, then runs the second and starts again.
    Loop(Test, [Vec<Statement>; 2]),
}

/// Tells statements apart, by their address.
pub type Label = *const Statement;

#[derive(Clone, Debug)]
pub struct Program {
    pub pointer_size: u8,
    pub big_endian: bool,
    pub limit: Limit,
    /// In bytes.
    pub registers: Vec<u8>,
    pub globals: Vec<(u64, Contents)>,
    pub body: Vec<Statement>,
}

/// The blocks that have one statement less, however deep, or one arm in place of a compound statement.
pub fn smaller(block: &[Statement]) -> Vec<Vec<Statement>> {
    let mut found = Vec::new();
    for (position, statement) in block.iter().enumerate() {
        let mut replace = |with: &[Statement]| found.push([&block[..position], with, &block[position + 1..]].concat());
        replace(&[]);
        let (Statement::If(_, blocks) | Statement::Loop(_, blocks)) = statement else { continue };
        for side in [0, 1] {
            replace(&blocks[side]);
            for inner in smaller(&blocks[side]) {
                let mut changed = statement.clone();
                if let Statement::If(_, blocks) | Statement::Loop(_, blocks) = &mut changed {
                    blocks[side] = inner;
                }
                replace(&[changed]);
            }
        }
    }
    found
}

impl fmt::Display for Program {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        fn write_block(f: &mut fmt::Formatter, block: &[Statement], indent: usize) -> fmt::Result {
            for statement in block {
                let (name, test, blocks) = match statement {
                    Statement::If(test, blocks) => ("If", test, blocks),
                    Statement::Loop(test, blocks) => ("Loop", test, blocks),
                    simple => {
                        writeln!(f, "{:indent$}{simple:?}", "")?;
                        continue;
                    }
                };
                writeln!(f, "{:indent$}{name} {test:?}", "")?;
                write_block(f, &blocks[0], indent + 4)?;
                writeln!(f, "{:indent$}--", "")?;
                write_block(f, &blocks[1], indent + 4)?;
            }
            Ok(())
        }
        writeln!(f, "{:?}", Program { body: Vec::new(), ..self.clone() })?;
        write_block(f, &self.body, 0)
    }
}
