//! Whether the source means an integer as signed. LLVM's integers have no sign, so debug info and the instructions
//! around a value have to tell.

use super::Names;
use crate::ir::{
    BinaryOp, Call, Cast, FunctionId, InstructionKind, Operand, Parameter, Predicate, Program, Register, Site,
    Terminator, Type, direct_callee,
};

/// Whether the scalar parameter with this index is signed.
pub fn is_signed_parameter(program: &Program, function: FunctionId, index: usize) -> Option<bool> {
    match program.declarations.functions.get(&function)?.parameters.get(index)? {
        &Parameter::Value { ty, .. } => program.declarations.is_signed(ty),
        _ => None,
    }
}

/// Whether a function's declaration makes its result signed. Those of harnesses have their type in their name.
pub fn is_signed_result(program: &Program, function: FunctionId) -> Option<bool> {
    program.declarations.signed_results.get(&function).copied().or_else(|| {
        let prefixes = ["__VERIFIER_nondet_", "__ikos_nondet_", "__laf_range_", "Frama_C_"];
        let ty = prefixes.iter().find_map(|prefix| program[function].name.strip_prefix(prefix))?;
        // Plain `char` has either sign, and Eva's `nondet` any type.
        (!ty.starts_with("char") && !ty.starts_with("nondet"))
            .then(|| !ty.starts_with('u') && !ty.starts_with("size_t"))
    })
}

/// The sign that an operation gives its operands and its result.
fn sign_of(op: BinaryOp, no_signed_wrap: bool) -> Option<bool> {
    match op {
        BinaryOp::SDiv | BinaryOp::SRem | BinaryOp::AShr => Some(true),
        BinaryOp::UDiv | BinaryOp::URem | BinaryOp::LShr => Some(false),
        _ => no_signed_wrap.then_some(true),
    }
}

fn is_shift(op: BinaryOp) -> bool {
    matches!(op, BinaryOp::Shl | BinaryOp::LShr | BinaryOp::AShr)
}

impl Names<'_> {
    /// Whether an operand is signed, going by where it comes from.
    pub fn is_signed(self, operand: Operand) -> Option<bool> {
        if let Some(source) = self.source(operand) {
            return self.program.declarations.is_signed(source.ty);
        }
        let inner = self.deeper()?;
        match *self.definition(operand.register()?)? {
            InstructionKind::Cast { cast: Cast::SignExtend | Cast::FloatToSigned, .. } => Some(true),
            InstructionKind::Cast { cast: Cast::ZeroExtend | Cast::FloatToUnsigned, .. } => Some(false),
            InstructionKind::Copy { from, .. } => inner.is_signed(from),
            InstructionKind::Binary { op, left, right, claims, .. } => {
                sign_of(op, claims.no_signed_wrap).or_else(|| inner.is_signed_operation(op, [left, right]))
            }
            InstructionKind::Call(ref call) => {
                is_signed_result(self.program, direct_callee(self.program, call.callee)?)
            }
            _ => None,
        }
    }

    /// Whether the result of this instruction is signed. Where it has no declared type, its first telling use decides.
    pub fn is_signed_here(self, result: Register) -> Option<bool> {
        self.is_signed(Operand::Register(result)).or_else(|| self.is_used_as_signed(result))
    }

    /// The narrower signed value that clang has extended with zeros, as it does a shift's amount and an array's length.
    pub fn signed_before_extension(self, operand: Operand) -> Option<Operand> {
        match *self.definition(operand.register()?)? {
            InstructionKind::Cast { cast: Cast::ZeroExtend, from, .. } => self.is_signed(from)?.then_some(from),
            _ => None,
        }
    }

    /// C's usual arithmetic conversions, for an operation that is the same for both signs.
    fn is_signed_operation(self, op: BinaryOp, operands: [Operand; 2]) -> Option<bool> {
        if op == BinaryOp::Sub && operands.iter().all(|&operand| self.is_pointer(operand)) {
            return Some(true);
        }
        // Clang marks all signed arithmetic, unless it is told to let it wrap.
        let mut instructions = self.body.blocks.iter().flat_map(|block| &block.instructions);
        if matches!(op, BinaryOp::Add | BinaryOp::Sub | BinaryOp::Mul)
            && !self.body.optimized
            && instructions.any(|it| matches!(it.kind, InstructionKind::Binary { claims, .. } if claims.no_signed_wrap))
        {
            return Some(false);
        }
        operands[..if is_shift(op) { 1 } else { 2 }]
            .iter()
            .filter_map(|&operand| self.is_promoted_signed(operand))
            .min()
    }

    /// As an operand of arithmetic, for which a type narrower than `int` becomes `int`.
    fn is_promoted_signed(self, operand: Operand) -> Option<bool> {
        let register = operand.register()?;
        let is_int = self.body[register].ty == Type::Int(self.program.target.pointer_width.min(32));
        match self.definition(register) {
            Some(InstructionKind::Cast { cast: Cast::ZeroExtend, .. }) if is_int => Some(true),
            _ => self.is_signed(operand),
        }
    }

    fn is_pointer(self, operand: Operand) -> bool {
        matches!(operand.register().and_then(|register| self.definition(register)),
            Some(&InstructionKind::Copy { from, .. }) if self.program.type_of(self.body, from) == Type::Pointer)
    }

    fn is_used_as_signed(self, register: Register) -> Option<bool> {
        let (block, value) = (&self.body[self.site.block], Operand::Register(register));
        let later = (0..).zip(&block.instructions).skip(self.site.instruction as usize + 1);
        let mut uses = later.filter(|(_, user)| user.kind.operands().any(|operand| operand == value));
        let told = uses.find_map(|(instruction, user)| {
            Names { site: Site { instruction, ..self.site }, ..self }.deeper()?.takes_as_signed(&user.kind, value)
        });
        told.or_else(|| match &block.terminator {
            Terminator::Return { values, .. } if values[..] == [value] => {
                is_signed_result(self.program, self.site.function)
            }
            _ => None,
        })
    }

    fn takes_as_signed(self, user: &InstructionKind, value: Operand) -> Option<bool> {
        match *user {
            InstructionKind::Copy { to, .. } => self.is_signed_here(to),
            InstructionKind::Cast { cast: Cast::SignExtend | Cast::SignedToFloat, .. } => Some(true),
            InstructionKind::Cast { cast: Cast::ZeroExtend | Cast::UnsignedToFloat, .. } => Some(false),
            InstructionKind::Store { value: stored, address, .. } if stored == value => {
                let size = self.program.target.store_size(self.program.type_of(self.body, value));
                self.program.declarations.is_signed(self.scalar_at(address, Some(size.into()))?.ty)
            }
            InstructionKind::Compare { predicate, left, right, .. } => match predicate {
                Predicate::Eq | Predicate::Ne => self.is_promoted_signed(if left == value { right } else { left }),
                _ => Some(matches!(predicate, Predicate::Slt | Predicate::Sle | Predicate::Sgt | Predicate::Sge)),
            },
            InstructionKind::Binary { op, left, .. } if is_shift(op) && left != value => None,
            InstructionKind::Binary { to, .. } => self.is_signed_here(to),
            InstructionKind::Call(ref call) => self.passes_as_signed(call, value),
            _ => None,
        }
    }

    fn passes_as_signed(self, call: &Call, value: Operand) -> Option<bool> {
        let index = call.arguments.iter().position(|argument| argument.value == value)?;
        is_signed_parameter(self.program, direct_callee(self.program, call.callee)?, index)
    }
}
