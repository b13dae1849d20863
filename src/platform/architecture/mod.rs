//! What differs from one kind of processor to another. Each describes itself in the neutral terms of `ir`, so nothing
//! above `platform` knows one from the next.

mod avr;
mod avr_cores;
mod cortex_m;
mod cortex_m_vectors;
mod riscv;
mod thumb;

use super::Description;
use super::layout::Layout;
use crate::ir::{Assembly, Control, Effect, FunctionId, Program, Slot, Statement, Target};

pub use self::cortex_m_vectors::{is_table, is_table_section};

/// Each function that the processor may start, with its number where that is known.
pub type Vectors = Vec<(Option<usize>, FunctionId)>;

#[derive(Default)]
pub struct Starts {
    /// The handlers, with a C body or not.
    pub vectors: Vectors,
    /// What runs first, if that is C, and otherwise what the start-up code calls before `main`.
    pub reset: Option<FunctionId>,
    pub before_main: Option<FunctionId>,
    /// Whether there is no other handler.
    pub is_whole: bool,
}

/// The defaults are those of a processor of which nothing is known.
pub trait Architecture {
    /// Makes the addresses of an image those that the program uses.
    fn adjust(&self, _: &mut Layout) {}

    /// Adds the devices and the registers of the core. `has_svd` if a file gives the chip's own.
    fn describe(&self, _: &mut Program, _: &Layout, _has_svd: bool) {}

    /// What one instruction does. `None` if it may do more than its effects say and set registers.
    fn effects(&self, _: &Statement, _: &Assembly) -> Option<Vec<Effect>> {
        None
    }

    /// The registers that an instruction which is not understood may change.
    fn may_change(&self, _: &Statement) -> Vec<Control> {
        Vec::new()
    }

    /// What a whole text does, if it is an idiom that its instructions do not show one by one.
    fn idiom(&self, _: &Assembly) -> Option<Vec<Effect>> {
        None
    }

    /// It also notes the tables that it has read, and the vectors that have no C body.
    fn starts(&self, _: &mut Program, _: &Layout, _: &Description) -> Starts {
        Starts::default()
    }

    fn slot(&self, _: &Program, _: FunctionId, _number: Option<usize>) -> Slot {
        Slot::default()
    }
}

struct Unknown;

impl Architecture for Unknown {}

pub fn of(target: &Target) -> &'static dyn Architecture {
    match &target.triple {
        _ if cortex_m::is_cortex_m(target) => &cortex_m::CortexM,
        _ if target.is_arm() => &thumb::Arm,
        triple if triple.starts_with("avr") => &avr::Avr,
        triple if triple.starts_with("riscv") => &riscv::RiscV,
        _ => &Unknown,
    }
}

/// The mnemonic and the operands, in lower case.
fn words(statement: &Statement) -> Vec<String> {
    let operands = statement.operands.iter().map(|word| word.to_ascii_lowercase());
    [statement.mnemonic.clone()].into_iter().chain(operands).collect()
}

fn number(word: &str) -> Option<u32> {
    let word = word.trim_start_matches('#');
    word.strip_prefix("0x").map_or_else(|| word.parse().ok(), |digits| u32::from_str_radix(digits, 16).ok())
}
