//! Random inputs that favour the edges of types and the constants of the program.

use fastrand::Rng;
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::interpreter::{Request, Source, Supplier};
use crate::ir::{ConstantKind, Program, Site, Type};
use crate::tuning::witnesses::DRAWS;

/// For each run that ended in a fault, its last input. That value is avoided at that place, so that later runs get
/// further, and is favoured elsewhere.
pub type Fatal = IndexSet<(Site, u128), FxBuildHasher>;

pub struct Inputs {
    random: Rng,
    constants: Vec<u128>,
    /// Out of 16. Runs on small numbers pass more guards, and the others meet more overflows.
    share_of_small: u32,
    pub fatal: Fatal,
    /// A careful run favours no fatal value and avoids all ones. Some places always give it zero, which may switch off a
    /// task that fails.
    pub is_careful: bool,
    silent: FxHashMap<Site, bool>,
    /// Every answer so far.
    pub given: Vec<(Request, u128)>,
}

impl Inputs {
    pub fn new(program: &Program, seed: u64) -> Inputs {
        let integers = program.constants.iter().filter_map(|constant| match (constant.ty, constant.kind) {
            (Type::Int(_), ConstantKind::Bits(bits)) => Some(bits),
            _ => None,
        });
        let mut random = Rng::with_seed(seed);
        let constants = integers.chain([0]).collect();
        Inputs {
            share_of_small: random.u32(2..16),
            random,
            constants,
            fatal: Fatal::default(),
            is_careful: false,
            silent: FxHashMap::default(),
            given: Vec::new(),
        }
    }

    fn harmless_so_far(&mut self, request: Request) -> u128 {
        if self.is_careful && *self.silent.entry(request.site).or_insert_with(|| self.random.u32(..3) == 0) {
            return 0;
        }
        let (ones, mut bits) = (u128::MAX >> (128 - request.width), 0);
        for _ in 0..DRAWS {
            let is_borrowed = !self.is_careful && !self.fatal.is_empty() && self.random.u32(..4) == 0;
            bits = if is_borrowed {
                self.fatal[self.random.usize(..self.fatal.len())].1
            } else {
                self.number(request.width)
            };
            bits &= ones;
            let is_risky = self.is_careful && bits == ones && request.width > 1;
            if !is_risky && !self.fatal.contains(&(request.site, bits)) {
                break;
            }
        }
        bits
    }

    fn number(&mut self, width: u8) -> u128 {
        let random = &mut self.random;
        if random.u32(..16) < self.share_of_small {
            return random.i128(-1..10) as u128;
        }
        let nearby = random.i128(-1..=1);
        match random.u32(..8) {
            0..3 => self.constants[random.usize(..self.constants.len())].wrapping_add_signed(nearby),
            3 => (1u128 << (width - 1)).wrapping_add_signed(nearby),
            4 => (1u128 << random.u8(..width)).wrapping_add_signed(nearby),
            5 => random.i128(-300..300) as u128,
            6 => self.given.last().map_or(0, |&(_, earlier)| earlier).wrapping_add_signed(nearby),
            _ => random.u128(..),
        }
    }
}

impl Supplier for Inputs {
    fn supply(&mut self, request: Request) -> u128 {
        let bits = match request.source {
            Source::AllocationFails => (self.random.u32(..8) == 0).into(),
            Source::Interrupt(_) => (self.random.u32(..16) < self.share_of_small / 2).into(),
            _ => self.harmless_so_far(request),
        };
        self.given.push((request, bits));
        bits
    }
}
