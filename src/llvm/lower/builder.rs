//! Appends scalar instructions to the current block. Each method returns its result.

use super::Scalars;
use super::constants::truncate;
use super::function::{FunctionLowering, as_scalars};
use crate::ir::{
    BinaryOp, Block, Cast, Claims, ConstantKind, FloatBinaryOp, Instruction, InstructionKind, Intrinsic, Operand,
    Predicate, Register, Terminator, Type,
};

pub const BOOLEAN: Type = Type::Int(1);

impl FunctionLowering<'_, '_> {
    pub fn emit(&mut self, kind: InstructionKind) {
        self.body[self.block].instructions.push(Instruction { kind, position: self.position });
    }

    /// Runs an instruction only if a condition holds. What follows goes into a new block.
    pub fn emit_if(&mut self, condition: Operand, kind: InstructionKind) {
        match self.known_bits(condition) {
            Some(0) => {}
            Some(_) => self.emit(kind),
            None => {
                let otherwise = self.body.add_block(Block::new(Terminator::Unreachable, self.position));
                let then = self.body.add_block(Block::new(Terminator::Jump(otherwise), self.position));
                self.body[self.block].terminator = Terminator::Branch { condition, then, otherwise };
                self.body[self.block].terminator_position = self.position;
                self.block = then;
                self.emit(kind);
                self.block = otherwise;
            }
        }
    }

    pub fn define(&mut self, ty: Type, kind: impl FnOnce(Register) -> InstructionKind) -> Operand {
        let to = self.body.add_register(ty);
        self.emit(kind(to));
        Operand::Register(to)
    }

    pub fn type_of(&self, operand: Operand) -> Type {
        self.body.type_of(operand, &self.module.constants)
    }

    pub fn width_of(&self, operand: Operand) -> u8 {
        self.module.target.width(self.type_of(operand))
    }

    pub fn constant(&mut self, ty: Type, kind: ConstantKind) -> Operand {
        Operand::Constant(self.module.constants.intern(ty, kind))
    }

    pub fn bits(&mut self, ty: Type, bits: u128) -> Operand {
        self.constant(ty, ConstantKind::Bits(truncate(bits, self.module.target.width(ty))))
    }

    pub fn copy(&mut self, from: Operand) -> Operand {
        self.define(self.type_of(from), |to| InstructionKind::Copy { to, from })
    }

    /// The same bits under another type, truncated or extended with zeros.
    pub fn resize(&mut self, from: Operand, ty: Type) -> Operand {
        use std::cmp::Ordering::*;
        match self.module.target.width(ty).cmp(&self.width_of(from)) {
            Less => self.cast(Cast::Truncate, from, ty),
            Greater => self.cast(Cast::ZeroExtend, from, ty),
            Equal if ty == self.type_of(from) => from,
            Equal => self.define(ty, |to| InstructionKind::Copy { to, from }),
        }
    }

    pub fn reinterpret_as_integer(&mut self, from: Operand) -> Operand {
        self.resize(from, Type::Int(self.width_of(from)))
    }

    pub fn cast(&mut self, cast: Cast, from: Operand, ty: Type) -> Operand {
        self.define(ty, |to| InstructionKind::Cast { to, cast, from })
    }

    pub fn binary(&mut self, op: BinaryOp, left: Operand, right: Operand) -> Operand {
        self.define(self.type_of(left), |to| InstructionKind::Binary { to, op, left, right, claims: Claims::default() })
    }

    pub fn binary_with(&mut self, op: BinaryOp, left: Operand, right: u128) -> Operand {
        let right = self.bits(self.type_of(left), right);
        self.binary(op, left, right)
    }

    pub fn float_binary(&mut self, op: FloatBinaryOp, left: Operand, right: Operand) -> Operand {
        self.define(self.type_of(left), |to| InstructionKind::FloatBinary { to, op, left, right })
    }

    pub fn compare(&mut self, predicate: Predicate, left: Operand, right: Operand) -> Operand {
        self.define(BOOLEAN, |to| InstructionKind::Compare { to, predicate, left, right })
    }

    pub fn compare_with(&mut self, predicate: Predicate, left: Operand, right: u128) -> Operand {
        let right = self.bits(self.type_of(left), right);
        self.compare(predicate, left, right)
    }

    pub fn select(&mut self, condition: Operand, then: Operand, otherwise: Operand) -> Operand {
        self.define(self.type_of(then), |to| InstructionKind::Select { to, condition, then, otherwise })
    }

    pub fn intrinsic(&mut self, intrinsic: Intrinsic, arguments: &[Operand], types: &[Type]) -> Scalars {
        if let Some(results) = self.call_own_definition(intrinsic, arguments, types) {
            return results;
        }
        let results: Vec<Register> = types.iter().map(|&ty| self.body.add_register(ty)).collect();
        let scalars = as_scalars(&results);
        self.emit(InstructionKind::Intrinsic { results, intrinsic, arguments: arguments.to_vec() });
        scalars
    }

    pub fn any(&mut self, ty: Type) -> Operand {
        self.intrinsic(Intrinsic::Arbitrary, &[], &[ty])[0]
    }

    pub fn any_like(&mut self, values: &[Operand]) -> Scalars {
        values.iter().map(|&value| self.any(self.type_of(value))).collect()
    }

    pub fn known_bits(&self, operand: Operand) -> Option<u128> {
        let Operand::Constant(constant) = operand else { return None };
        if let ConstantKind::Bits(bits) = self.module.constants[constant].kind { Some(bits) } else { None }
    }

    pub fn is_undefined(&self, operand: Operand) -> bool {
        matches!(operand, Operand::Constant(id) if self.module.constants[id].kind == ConstantKind::Uninitialized)
    }

    /// An intrinsic from two values of a type to one.
    pub fn combine(&mut self, intrinsic: Intrinsic, left: Operand, right: Operand) -> Operand {
        self.intrinsic(intrinsic, &[left, right], &[self.type_of(left)])[0]
    }
}
