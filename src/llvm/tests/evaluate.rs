//! Runs the few instructions that the lowering itself makes up, so that tests can check values rather than shapes.

use crate::ir::{BinaryOp, BlockId, Cast, ConstantKind, InstructionKind, Operand, Predicate, Program, Terminator};

/// The results of the function `test`. A label is its block's number, and an uninitialised value is `None`.
pub fn evaluate(program: &Program, arguments: &[u128]) -> Vec<Option<u128>> {
    let body = super::body(program, "test");
    let mut registers = vec![None; body.registers.len()];
    for (parameter, &argument) in body.parameters.iter().zip(arguments) {
        registers[parameter.index()] = Some(argument);
    }
    let read = |registers: &[Option<u128>], operand| match operand {
        Operand::Register(register) => registers[register.index()],
        Operand::Constant(constant) => match program[constant].kind {
            ConstantKind::Bits(bits) => Some(bits),
            ConstantKind::Label { block, .. } => Some(block.0.into()),
            _ => None,
        },
    };
    let mut block = &body.blocks[0];
    loop {
        for instruction in &block.instructions {
            let operands: Vec<_> = instruction.kind.operands().map(|operand| read(&registers, operand)).collect();
            let to = instruction.kind.results()[0];
            let mask = u128::MAX >> (128 - program.target.width(body[to].ty));
            registers[to.index()] = result(&instruction.kind, &operands).map(|bits| bits & mask);
        }
        let operands: Vec<_> = block.terminator.operands().iter().map(|&operand| read(&registers, operand)).collect();
        block = &body[match &block.terminator {
            Terminator::Jump(target) => *target,
            Terminator::Branch { then, otherwise, .. } => *[otherwise, then][operands[0].unwrap() as usize],
            Terminator::Switch { cases, default, .. } => {
                cases.iter().find(|case| Some(case.0) == operands[0]).map_or(*default, |case| case.1)
            }
            Terminator::IndirectJump { targets, .. } => {
                *targets.iter().find(|&&target| target == BlockId(operands[0].unwrap() as u32)).unwrap()
            }
            _ => return operands,
        }];
    }
}

fn result(kind: &InstructionKind, operands: &[Option<u128>]) -> Option<u128> {
    let first = operands[0]?;
    Some(match kind {
        InstructionKind::Copy { .. } | InstructionKind::Cast { cast: Cast::Truncate | Cast::ZeroExtend, .. } => first,
        InstructionKind::Select { .. } => operands[2 - first as usize]?,
        InstructionKind::Binary { op: BinaryOp::Add, .. } => first.wrapping_add(operands[1]?),
        InstructionKind::Binary { op: BinaryOp::Sub, .. } => first.wrapping_sub(operands[1]?),
        InstructionKind::Binary { op: BinaryOp::And, .. } => first & operands[1]?,
        InstructionKind::Binary { op: BinaryOp::Or, .. } => first | operands[1]?,
        InstructionKind::Binary { op: BinaryOp::Xor, .. } => first ^ operands[1]?,
        InstructionKind::Binary { op: BinaryOp::Shl, .. } => first << operands[1]?,
        InstructionKind::Binary { op: BinaryOp::LShr, .. } => first >> operands[1]?,
        InstructionKind::Compare { predicate: Predicate::Eq, .. } => (first == operands[1]?).into(),
        InstructionKind::Compare { predicate: Predicate::Ult, .. } => (first < operands[1]?).into(),
        InstructionKind::Compare { predicate: Predicate::Ule, .. } => (first <= operands[1]?).into(),
        InstructionKind::Compare { predicate: Predicate::Ugt, .. } => (first > operands[1]?).into(),
        other => panic!("a test ran {other:?}"),
    })
}
