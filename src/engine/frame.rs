//! What the engine keeps for one call.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use crate::ir::{BlockId, Body, ExitTest, FunctionId, Register, Site};
use crate::laf::{Condition, Term};
use crate::machine::State;
use crate::memory::{Field, Provenance, RegionId, Scalar};
use crate::prepass::{Plan, Store};

/// A `setjmp` that has been reached.
#[derive(Clone, PartialEq)]
pub struct Target {
    pub site: Site,
    pub result: Option<Register>,
    /// Each register that always held the same constant there. Other terms may have been rolled back since.
    pub registers: Vec<Option<Scalar>>,
    /// The registers that may have had uninitialised bits.
    pub doubtful: BTreeSet<Register>,
    /// The addresses that the other registers held.
    pub provenance: Provenance,
}

/// The states that wait at the start of each block.
pub type Edges = BTreeMap<BlockId, Vec<State>>;

/// The target of a `return`.
pub const RETURN: BlockId = BlockId(u32::MAX);

pub struct Frame<'p> {
    pub function: FunctionId,
    pub body: &'p Body,
    pub plan: Rc<Plan>,
    /// The registers that do not outlive their block, and so need no copy for each path.
    pub temporaries: Vec<Scalar>,
    /// What it has allocated on the stack, on any path.
    pub locals: Vec<RegionId>,
    /// What `va_start` puts in a list.
    pub variadic_areas: Vec<Scalar>,
    /// If it calls `setjmp`, the object by which a `jmp_buf` names this call of it.
    pub jump_token: Option<RegionId>,
    pub jump_targets: Vec<Target>,
    /// What the exit tests of the innermost loop compared in this round.
    pub tests: Vec<Test>,
    /// Where each store that may keep a cursor last went.
    pub fields: BTreeMap<Store, Field>,
}

/// One evaluation of an exit test.
pub struct Test {
    pub test: ExitTest,
    pub at: Condition,
    pub sides: [Term; 2],
    /// Whether a side that could vary was a constant, as a counter is.
    pub counted: bool,
}

impl Frame<'_> {
    pub fn get(&self, state: &State, register: Register) -> Scalar {
        match register.index().checked_sub(self.body.variables) {
            Some(index) => self.temporaries[index],
            None => state.variables[register.index()],
        }
    }

    pub fn set(&mut self, state: &mut State, register: Register, value: Scalar) {
        match register.index().checked_sub(self.body.variables) {
            Some(index) => self.temporaries[index] = value,
            None => state.variables[register.index()] = value,
        }
    }
}
