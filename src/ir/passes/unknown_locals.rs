//! Makes an unknown input of each local that is not initialised, as SV-COMP has it.

use rustc_hash::FxHashMap;

use crate::ir::{Assembly, ConstantKind, Instruction, InstructionKind, Intrinsic, Operand, Program};

impl Program {
    pub fn make_locals_unknown(&mut self) {
        let is_uninitialized = |operand| matches!(operand, Operand::Constant(id) if self.constants[id.index()].kind == ConstantKind::Uninitialized);
        let scramble = |address, size| {
            InstructionKind::Assembly(Box::new(Assembly { written: vec![(address, size)], ..Assembly::default() }))
        };
        for body in self.functions.iter_mut().filter_map(|function| function.body.as_mut()) {
            let mut sizes = FxHashMap::default();
            for (number, block) in body.blocks.iter_mut().enumerate() {
                let mut instructions = Vec::new();
                for Instruction { kind, position } in std::mem::take(&mut block.instructions) {
                    // The entry block is in no loop, so its instructions may move without harm to the exit tests.
                    let (kind, after) = match kind {
                        InstructionKind::Copy { to, from } if is_uninitialized(from) => (
                            InstructionKind::Assembly(Box::new(Assembly { results: vec![to], ..Assembly::default() })),
                            None,
                        ),
                        InstructionKind::Alloca { to, size, count: None, .. } if number == 0 => {
                            sizes.insert(Operand::Register(to), size);
                            (kind, Some(scramble(Operand::Register(to), size)))
                        }
                        InstructionKind::Intrinsic {
                            intrinsic: intrinsic @ (Intrinsic::LifetimeStart | Intrinsic::LifetimeEnd),
                            ref arguments,
                            ..
                        } if let Some(&size) = sizes.get(&arguments[0]) => {
                            (scramble(arguments[0], if intrinsic == Intrinsic::LifetimeStart { size } else { 0 }), None)
                        }
                        _ => (kind, None),
                    };
                    instructions
                        .extend([Some(kind), after].into_iter().flatten().map(|kind| Instruction { kind, position }));
                }
                block.instructions = instructions;
            }
        }
    }
}
