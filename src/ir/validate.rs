//! Checks the documented invariants of a program, by the plainest means and with no help from the passes.

use bitvec::vec::BitVec;

use super::*;

/// Panics at the first broken invariant.
pub fn validate(program: &Program) {
    for constant in &program.constants {
        let width = program.target.width(constant.ty);
        match constant.kind {
            ConstantKind::Bits(bits) => assert_eq!(bits.unbounded_shr(width.into()), 0, "{constant:?}"),
            ConstantKind::Address { .. } => assert_eq!(width, program.target.pointer_width),
            ConstantKind::Label { function, block } => {
                assert!(block.index() < program[function].body.as_ref().unwrap().blocks.len());
            }
            ConstantKind::Uninitialized | ConstantKind::Unknown => {}
        }
    }
    for global in &program.globals {
        assert!(global.align.is_power_of_two());
        let mut end = 0;
        for &(offset, piece) in global.initializer.iter().flatten() {
            assert!(offset >= end, "pieces of `{}` overlap", global.name);
            end = offset + u64::from(program.target.store_size(program[piece].ty));
        }
        assert!(end <= global.size.unwrap_or(0), "pieces of `{}` run past its end", global.name);
    }
    for function in &program.functions {
        let Some(body) = &function.body else { continue };
        validate_order(body);
        validate_liveness(body);
        Types { program, body }.validate(&function.signature);
    }
}

pub fn validate_order(body: &Body) {
    for (id, this) in (0..).map(LoopId).zip(&body.loops) {
        assert!(BlockId(0) < this.head && this.head < this.end && this.end.index() <= body.blocks.len());
        assert_eq!(body[this.head].heads, Some(id));
        for inner in body.loops.iter().filter(|other| this.head < other.head && other.head < this.end) {
            assert!(inner.end <= this.end, "loops overlap");
            assert!(this.exit_tests.iter().all(|test| !inner.contains(test.block)));
        }
        for test in &this.exit_tests {
            assert!(this.contains(test.block));
            match body[test.block].instructions.get(test.instruction).map(|instruction| &instruction.kind) {
                Some(kind) => {
                    assert!(matches!(kind, InstructionKind::Compare { .. } | InstructionKind::FloatCompare { .. }))
                }
                None => assert!(matches!(body[test.block].terminator, Terminator::Switch { .. })),
            }
        }
    }
    assert_eq!(body.blocks.iter().filter(|block| block.heads.is_some()).count(), body.loops.len());
    for (from, block) in (0..).map(BlockId).zip(&body.blocks) {
        for to in block.terminator.successors().filter(|&to| to <= from) {
            assert!(body[to].heads.is_some_and(|id| body[id].contains(from)), "{from:?} goes back to {to:?}");
        }
    }
}

/// The live sets must be the least solution of the usual equations.
pub fn validate_liveness(body: &Body) {
    let mut live_in: Vec<BitVec> = vec![BitVec::repeat(false, body.registers.len()); body.blocks.len()];
    let mut changed = true;
    while std::mem::take(&mut changed) {
        for (index, block) in body.blocks.iter().enumerate().rev() {
            let mut live = BitVec::repeat(false, body.registers.len());
            block.terminator.successors().for_each(|next| live |= &live_in[next.index()]);
            let read = |live: &mut BitVec, operand: Operand| {
                operand.register().into_iter().for_each(|register| live.set(register.index(), true));
            };
            block.terminator.operands().iter().for_each(|&operand| read(&mut live, operand));
            for instruction in block.instructions.iter().rev() {
                instruction.kind.results().iter().for_each(|result| live.set(result.index(), false));
                instruction.kind.operands().for_each(|operand| read(&mut live, operand));
            }
            changed |= live != live_in[index];
            live_in[index] = live;
        }
    }
    for (block, live) in body.blocks.iter().zip(&live_in) {
        assert_eq!(block.live_in, live[..body.variables]);
        assert!(live[body.variables..].not_any(), "a register that is no variable crosses blocks");
    }
    for register in live_in[0].iter_ones() {
        assert!(body.parameters.contains(&Register(register as u32)), "register {register} is never assigned");
    }
}

struct Types<'a> {
    program: &'a Program,
    body: &'a Body,
}

impl Types<'_> {
    fn of(&self, operands: impl IntoIterator<Item = Operand>) -> Vec<Type> {
        operands.into_iter().map(|operand| self.program.type_of(self.body, operand)).collect()
    }

    fn of_registers(&self, registers: &[Register]) -> Vec<Type> {
        self.of(registers.iter().copied().map(Operand::Register))
    }

    fn validate(&self, signature: &Signature) {
        assert_eq!(self.of_registers(&self.body.parameters), signature.parameters);
        for block in &self.body.blocks {
            for instruction in &block.instructions {
                assert!(instruction.position.file.index() < self.program.files.len());
                assert!(self.is_well_typed(&instruction.kind), "ill-typed: {instruction:?}");
            }
            let operands = self.of(block.terminator.operands().iter().copied());
            match block.terminator {
                Terminator::Branch { .. } => assert_eq!(operands, [Type::Int(1)]),
                Terminator::Switch { .. } => assert!(matches!(operands[..], [Type::Int(_)])),
                Terminator::IndirectJump { .. } => assert_eq!(operands, [Type::Pointer]),
                Terminator::Return { .. } => assert_eq!(operands, signature.results),
                Terminator::Jump(_) | Terminator::AnyOf(_) | Terminator::Unreachable => {}
            }
        }
    }

    fn is_well_typed(&self, kind: &InstructionKind) -> bool {
        use InstructionKind::*;
        use Type::{Float, Int, Pointer};
        let width = |ty: &Type| self.program.target.width(*ty);
        let (results, operands) = (self.of_registers(kind.results()), self.of(kind.operands()));
        match (kind, &results[..], &operands[..]) {
            (Copy { .. }, [to], [from]) => width(to) == width(from),
            (Freeze { .. }, [to], [from]) => to == from,
            (Binary { .. }, [to @ Int(_)], [left, right]) | (FloatBinary { .. }, [to @ Float(_)], [left, right]) => {
                to == left && to == right
            }
            (Compare { .. }, [Int(1)], [left @ (Int(_) | Pointer), right])
            | (FloatCompare { .. }, [Int(1)], [left @ Float(_), right]) => left == right,
            (Cast { cast, .. }, [to], [from]) => match cast {
                super::Cast::Truncate => width(to) < width(from),
                super::Cast::ZeroExtend | super::Cast::SignExtend => width(to) > width(from),
                super::Cast::FloatResize => matches!((to, from), (Float(_), Float(_))),
                super::Cast::SignedToFloat | super::Cast::UnsignedToFloat => matches!((to, from), (Float(_), Int(_))),
                super::Cast::FloatToSigned | super::Cast::FloatToUnsigned => matches!((to, from), (Int(_), Float(_))),
            },
            (Select { .. }, [to], [Int(1), then, otherwise]) => to == then && to == otherwise,
            (Offset { .. }, [Pointer], [Pointer, indices @ ..]) => indices.iter().all(|index| matches!(index, Int(_))),
            (Alloca { align, .. }, [Pointer], [] | [Int(_)]) => align.is_power_of_two(),
            (Load { access, .. }, [_], [Pointer]) | (Store { access, .. }, [], [_, Pointer]) => {
                access.align.is_power_of_two()
            }
            (Call(call), results, [Pointer, arguments @ ..]) => {
                let Signature { parameters, results: expected, variadic } = &call.signature;
                results == expected && arguments.starts_with(parameters) && (*variadic || arguments == parameters)
            }
            (Intrinsic { .. } | Assembly(_) | Unsupported { .. }, ..) => true,
            _ => false,
        }
    }
}
