use super::*;
use crate::ir::validate::{validate_liveness, validate_order};
use crate::ir::{Access, ConstantKind, ExitTest, FileId, Instruction, InstructionKind, Intrinsic, Predicate};

const NOWHERE: Position = Position { file: FileId(0), line: 0, column: 0 };
const INT: Type = Type::Int(32);
const PLAIN: Access = Access { align: 4, volatile: false, is_atomic: false };

struct Draft {
    body: Body,
    constants: ConstantPool,
}

impl Draft {
    fn new(successors: &[Vec<u32>]) -> Self {
        let mut body = Body::draft(false);
        for targets in successors {
            body.add_block(Block::new(Terminator::AnyOf(targets.iter().copied().map(BlockId).collect()), NOWHERE));
        }
        Self { body, constants: ConstantPool::default() }
    }

    fn push(&mut self, block: u32, kind: InstructionKind) {
        self.body[BlockId(block)].instructions.push(Instruction { kind, position: NOWHERE });
    }

    fn define(&mut self, block: u32, ty: Type, kind: impl FnOnce(Register) -> InstructionKind) -> Operand {
        let to = self.body.add_register(ty);
        self.push(block, kind(to));
        Operand::Register(to)
    }

    fn local(&mut self) -> Operand {
        let address = self.define(0, Type::Pointer, |to| InstructionKind::Alloca {
            to,
            size: 4,
            count: None,
            align: 4,
            is_array: false,
        });
        self.body[address.register().unwrap()].name = Some("x".to_owned());
        address
    }

    fn five(&mut self) -> Operand {
        Operand::Constant(self.constants.intern(INT, ConstantKind::Bits(5)))
    }

    fn store(&mut self, block: u32, address: Operand) {
        let value = self.five();
        self.push(block, InstructionKind::Store { value, address, access: PLAIN });
    }

    fn load(&mut self, block: u32, ty: Type, address: Operand, access: Access) -> Operand {
        self.define(block, ty, |to| InstructionKind::Load { to, address, access })
    }

    fn branch_on_comparison(&mut self, block: u32, then: u32, otherwise: u32) {
        let five = self.five();
        let compare = |to| InstructionKind::Compare { to, predicate: Predicate::Slt, left: five, right: five };
        let condition = self.define(block, Type::Int(1), compare);
        self.body[BlockId(block)].terminator =
            Terminator::Branch { condition, then: BlockId(then), otherwise: BlockId(otherwise) };
    }

    fn finish(&mut self) -> Vec<BlockId> {
        let target = Target { triple: String::new(), pointer_width: 32, ..Target::default() };
        self.body.finish(&target, &mut self.constants)
    }

    /// For each block, how many instructions there are of which `test` holds.
    fn count(&self, test: impl Fn(&InstructionKind) -> bool) -> Vec<usize> {
        let in_block = |block: &Block| block.instructions.iter().filter(|instruction| test(&instruction.kind)).count();
        self.body.blocks.iter().map(in_block).collect()
    }

    fn resets(&self) -> Vec<usize> {
        self.count(|kind| {
            matches!(*kind, InstructionKind::Copy { from: Operand::Constant(from), .. }
                if self.constants[from].kind == ConstantKind::Uninitialized)
        })
    }

    fn is_promoted(&self) -> bool {
        self.count(|kind| matches!(kind, InstructionKind::Alloca { .. }))[0] == 0
    }
}

#[test]
fn random_graphs_get_a_weak_topological_order_and_exact_liveness() {
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..5000 {
        let size = random.u32(2..14);
        let successors: Vec<Vec<u32>> =
            (0..size).map(|_| (0..random.u32(1..4)).map(|_| random.u32(1..size)).collect()).collect();
        let mut draft = Draft::new(&successors);
        for _ in 0..3 {
            let local = draft.local();
            draft.store(random.u32(..size), local);
            draft.load(random.u32(..size), INT, local, PLAIN);
        }
        let new_ids = draft.finish();
        validate_order(&draft.body);
        validate_liveness(&draft.body);
        assert_eq!(new_ids[0], BlockId(0));
        let predecessors = draft.body.predecessors();
        for found in &draft.body.loops {
            let mut returning = vec![found.head];
            for index in 0.. {
                let Some(block) = returning.get(index) else { break };
                for &from in &predecessors[block.index()] {
                    if found.contains(from) && !returning.contains(&from) {
                        returning.push(from);
                    }
                }
            }
            assert_eq!(returning.len() as u32, found.end.0 - found.head.0, "a block cannot return: {successors:?}");
        }
    }
}

#[test]
fn a_deep_nest_needs_no_stack() {
    let depth = 100_000;
    let heads = (0..=depth).map(|block| vec![block + 1]);
    let latches = (1..=depth).map(|level| vec![depth + 1 - level, depth + level + 1]);
    let mut draft = Draft::new(&heads.chain(latches).chain([vec![]]).collect::<Vec<_>>());
    draft.finish();
    assert_eq!(draft.body.loops.len(), depth as usize);
    assert!(draft.body.loops.windows(2).all(|pair| pair[0].head < pair[1].head && pair[1].end < pair[0].end));
}

#[test]
fn unreachable_blocks_keep_their_instructions_and_join_no_loop() {
    let mut draft = Draft::new(&[vec![2], vec![3], vec![3], vec![2]]);
    let local = draft.local();
    draft.store(1, local);
    assert_eq!(draft.finish(), [0, 3, 1, 2].map(BlockId));
    assert_eq!(draft.count(|_| true), [0, 0, 0, 1]);
    assert_eq!(draft.body.loops[0].end, BlockId(3));
}

#[test]
fn a_local_assigned_on_one_path_stays_uninitialized_on_the_other() {
    let mut draft = Draft::new(&[vec![1, 2], vec![2], vec![]]);
    let local = draft.local();
    draft.store(1, local);
    draft.load(2, INT, local, PLAIN);
    draft.finish();
    assert_eq!(draft.resets(), [1, 0, 0]);
    assert_eq!(draft.body.variables, 1);
    assert!(draft.body.registers.iter().all(|register| register.name.as_deref() == Some("x") && register.ty == INT));
}

#[test]
fn a_new_lifetime_resets_a_local_and_the_dead_reset_goes() {
    let mut draft = Draft::new(&[vec![1], vec![1]]);
    let local = draft.local();
    let (results, arguments) = (Vec::new(), vec![local]);
    draft.push(1, InstructionKind::Intrinsic { results, intrinsic: Intrinsic::LifetimeStart, arguments });
    draft.load(1, INT, local, PLAIN);
    draft.store(1, local);
    draft.finish();
    assert_eq!(draft.resets(), [0, 1]);
}

#[test]
fn an_access_that_could_fail_keeps_a_local_in_memory() {
    let (volatile, overaligned) = (Access { volatile: true, ..PLAIN }, Access { align: 8, ..PLAIN });
    let reads = [(INT, PLAIN, true), (Type::Int(64), PLAIN, false), (INT, volatile, false), (INT, overaligned, false)];
    for (ty, access, promoted) in reads {
        let mut draft = Draft::new(&[vec![]]);
        let local = draft.local();
        draft.load(0, ty, local, access);
        draft.finish();
        assert_eq!(draft.is_promoted(), promoted, "{ty:?} {access:?}");
    }
}

#[test]
fn a_local_whose_address_is_stored_stays_in_memory() {
    let mut draft = Draft::new(&[vec![]]);
    let local = draft.local();
    draft.push(0, InstructionKind::Store { value: local, address: local, access: PLAIN });
    draft.finish();
    assert!(!draft.is_promoted());
}

#[test]
fn both_sides_of_a_shortcut_are_exit_tests_but_other_branches_are_not() {
    // for (;;) { if (a) work(); if (b && c) break; }
    let mut draft = Draft::new(&[vec![1], vec![], vec![3], vec![], vec![], vec![1], vec![]]);
    draft.branch_on_comparison(1, 2, 3);
    draft.branch_on_comparison(3, 4, 5);
    draft.branch_on_comparison(4, 6, 5);
    let ids = draft.finish();
    assert_eq!(draft.body.loops[0].exit_tests, [3, 4].map(|old| ExitTest { block: ids[old], instruction: 0 }));
}
