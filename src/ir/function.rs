//! Functions, their blocks and their loops.

use bitvec::vec::BitVec;

use super::contracts::Contract;
use super::program::id;
use super::{Assembly, CTypeId, Cpp, Instruction, InstructionKind, Operand, Position, Type};

id!(BlockId);
id!(
    /// Registers below [`Body::variables`] carry values between blocks; the others live within one block.
    Register
);
id!(LoopId);

#[derive(Clone, Debug)]
pub struct Function {
    /// In C the symbol, with no suffix that linking added.
    pub name: String,
    pub signature: Signature,
    pub position: Position,
    pub exported: bool,
    /// An undefined weak symbol, whose address may be null.
    pub may_be_null: bool,
    pub never_returns: bool,
    /// Whether an `interrupt` or `signal` attribute says that hardware calls it.
    pub is_handler: bool,
    /// Whether that attribute is `interrupt`. On AVR such a handler starts with interrupts enabled.
    pub has_interrupt_attribute: bool,
    /// The one that the source asks for.
    pub section: Option<String>,
    pub body: Option<Body>,
    /// In place of a body, if it is naked or is defined by assembly outside any function.
    pub assembly: Option<Box<Assembly>>,
    /// What is known of the pointers that it takes, if it has no body.
    pub contract: Option<Contract>,
    pub cpp: Option<Cpp>,
}

impl Function {
    /// One that no input has. It has no body yet.
    pub fn made(name: &str, parameters: &[Type], results: &[Type], position: Position) -> Function {
        let (exported, may_be_null, never_returns, is_handler, has_interrupt_attribute) = Default::default();
        let (section, body, assembly, contract, cpp) = Default::default();
        Function {
            name: name.to_owned(),
            signature: Signature { parameters: parameters.to_vec(), results: results.to_vec(), variadic: false },
            position,
            exported,
            may_be_null,
            never_returns,
            is_handler,
            has_interrupt_attribute,
            section,
            body,
            assembly,
            contract,
            cpp,
        }
    }

    /// The arguments count, and not the type at the call: a function without a prototype is called as if variadic.
    pub fn accepts(&self, arguments: impl ExactSizeIterator<Item = Type>, results: &[Type]) -> bool {
        let Signature { parameters, variadic, .. } = &self.signature;
        let count_fits = arguments.len() == parameters.len() || (*variadic && arguments.len() > parameters.len());
        // Start-up code often declares `void main(void)`.
        let results_fit = self.signature.results == results || (results.is_empty() && self.name == "main");
        count_fits && results_fit && arguments.zip(parameters).all(|(argument, &ty)| argument == ty)
    }

    /// Whether it is a `main` in which only the lack of a `return` can leave these results unset. C allows that.
    pub fn may_lack_return(&self, results: &[Operand]) -> bool {
        let body = self.body.as_ref().filter(|body| self.name == "main" && !body.optimized);
        body.is_some_and(|body| results.iter().all(|&value| is_only_constants(body, value, 2)))
    }
}

/// Whether a value is one that the compiler makes of constants alone.
fn is_only_constants(body: &Body, value: Operand, depth: u8) -> bool {
    let Some(register) = value.register() else { return true };
    let instructions = body.blocks.iter().flat_map(|block| &block.instructions).map(|instruction| &instruction.kind);
    let is_constant = |kind: &InstructionKind| match *kind {
        InstructionKind::Copy { from, .. } => is_only_constants(body, from, depth - 1),
        _ => false,
    };
    depth > 0
        && body[register].name.is_none()
        && instructions.filter(|kind| kind.results().contains(&register)).all(is_constant)
}

/// What `laf_require` calls if its condition is false, and what `laf_valid` calls.
pub const UNMET_PRECONDITION: &str = "__laf_unmet";
pub const VALIDITY_TEST: &str = "__laf_valid";

/// Whether a call of this function is a failed assertion, even if the program defines it.
pub fn always_fails(name: &str) -> bool {
    matches!(
        name,
        "__assert_fail"
            | "__assert_func"
            | "__assert"
            | "__assert_no_args"
            | "__aeabi_assert"
            | "reach_error"
            | "__VERIFIER_error"
            | "__laf_fail"
            | UNMET_PRECONDITION
    )
}

/// Scalar types, after aggregates and vectors are split.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Signature {
    pub parameters: Vec<Type>,
    pub results: Vec<Type>,
    pub variadic: bool,
}

/// Blocks stand in a weak topological order: block 0 is the entry and has no predecessor, each loop is a contiguous
/// range that starts with its head, and every edge goes forward unless it goes to the head of a loop that contains it.
#[derive(Clone, Debug)]
pub struct Body {
    pub parameters: Vec<Register>,
    pub registers: Vec<RegisterInfo>,
    pub variables: usize,
    pub blocks: Vec<Block>,
    pub loops: Vec<Loop>,
    /// Whether the optimiser has run on it. A flag such as `nsw` may then sit on a speculated instruction.
    pub optimized: bool,
}

impl Body {
    /// Whether nothing follows a call with no arguments but an endless loop that does nothing.
    pub fn spins_after(&self, block: BlockId, instruction: u32) -> bool {
        let rest = self[block].instructions.get(instruction as usize..).unwrap_or_default();
        let is_last =
            matches!(rest, [Instruction { kind: InstructionKind::Call(call), .. }] if call.arguments.is_empty());
        let next = |&block: &BlockId| match self[block].terminator {
            Terminator::Jump(next) if self[next].instructions.is_empty() => Some(next),
            _ => None,
        };
        is_last && std::iter::successors(Some(block), next).nth(self.blocks.len()).is_some()
    }
}

#[derive(Clone, Debug)]
pub struct RegisterInfo {
    pub ty: Type,
    /// The C variable that it holds, or that it was read from.
    pub name: Option<String>,
    /// The type of that variable.
    pub c_type: Option<CTypeId>,
}

#[derive(Clone, Debug)]
pub struct Block {
    pub instructions: Vec<Instruction>,
    pub terminator: Terminator,
    pub terminator_position: Position,
    /// The variables that may be read before they are assigned, from the start of this block. Every path from the
    /// entry assigns them, if only to the uninitialised constant.
    pub live_in: BitVec,
    /// The loop of which this block is the head. No two loops share a head.
    pub heads: Option<LoopId>,
}

/// The blocks `head..end`. An irreducible loop is also entered at blocks other than its head.
#[derive(Clone, Debug)]
pub struct Loop {
    pub head: BlockId,
    pub end: BlockId,
    /// The comparisons and switches in this loop, outside its inner loops, on which leaving it depends directly:
    /// through copies, casts, negations, and the branches of `&&` and `||`.
    pub exit_tests: Vec<ExitTest>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ExitTest {
    pub block: BlockId,
    /// An index into the block's instructions; their count stands for the terminator.
    pub instruction: usize,
}

#[derive(Clone, Debug)]
pub enum Terminator {
    Jump(BlockId),
    Branch {
        condition: Operand,
        then: BlockId,
        otherwise: BlockId,
    },
    Switch {
        value: Operand,
        cases: Vec<(u128, BlockId)>,
        default: BlockId,
    },
    /// A computed goto.
    IndirectJump {
        address: Operand,
        targets: Vec<BlockId>,
    },
    /// Any of the targets, as after `asm goto`.
    AnyOf(Vec<BlockId>),
    /// `defined` is the `noundef` claim.
    Return {
        values: Vec<Operand>,
        defined: bool,
    },
    Unreachable,
}
