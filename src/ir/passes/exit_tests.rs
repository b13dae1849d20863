//! Finds the comparisons that decide whether a loop is left.
//!
//! The result only guides unrolling and widening, so a test too many or too few costs time or precision, never
//! soundness. Each block is searched on behalf of its innermost loop alone, which keeps the whole linear.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::ir::{BinaryOp, BlockId, Body, ExitTest, InstructionKind, Operand, Predicate, Register, Terminator, Type};

pub fn find(body: &mut Body) {
    if body.loops.is_empty() {
        return;
    }
    let predecessors = body.predecessors();
    for index in 0..body.loops.len() {
        let blocks = own_blocks(body, index);
        let mut search = Search::new(body, &predecessors, &blocks);
        for &block in &blocks {
            if body[block].terminator.successors().any(|next| !body.loops[index].contains(next)) {
                search.add(Cause::Branch(block));
            }
        }
        body.loops[index].exit_tests = search.run();
    }
}

/// The blocks of a loop outside its inner loops, in order.
fn own_blocks(body: &Body, index: usize) -> Vec<BlockId> {
    let whole = &body.loops[index];
    let mut blocks = vec![whole.head];
    let mut next = BlockId(whole.head.0 + 1);
    while next < whole.end {
        if let Some(inner) = body[next].heads {
            next = body[inner].end;
        } else {
            blocks.push(next);
            next.0 += 1;
        }
    }
    blocks
}

/// Something on which leaving the loop depends.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Cause {
    Branch(BlockId),
    Value(Register),
}

struct Search<'a> {
    body: &'a Body,
    predecessors: &'a [Vec<BlockId>],
    blocks: &'a [BlockId],
    assignments: FxHashMap<Register, Vec<ExitTest>>,
    seen: FxHashSet<Cause>,
    pending: Vec<Cause>,
    tests: Vec<ExitTest>,
}

impl<'a> Search<'a> {
    fn new(body: &'a Body, predecessors: &'a [Vec<BlockId>], blocks: &'a [BlockId]) -> Self {
        let mut assignments = FxHashMap::<Register, Vec<ExitTest>>::default();
        for &block in blocks {
            for (instruction, assignment) in body[block].instructions.iter().enumerate() {
                if let [result] = *assignment.kind.results() {
                    assignments.entry(result).or_default().push(ExitTest { block, instruction });
                }
            }
        }
        let (seen, pending, tests) = Default::default();
        Self { body, predecessors, blocks, assignments, seen, pending, tests }
    }

    fn run(mut self) -> Vec<ExitTest> {
        while let Some(cause) = self.pending.pop() {
            match cause {
                Cause::Branch(block) => self.follow_branch(block),
                Cause::Value(register) => {
                    for place in self.assignments.remove(&register).unwrap_or_default() {
                        self.follow_assignment(place);
                    }
                }
            }
        }
        self.tests.sort_by_key(|test| (test.block, test.instruction));
        self.tests
    }

    fn add(&mut self, cause: Cause) {
        if self.seen.insert(cause) {
            self.pending.push(cause);
        }
    }

    fn add_values(&mut self, operands: impl IntoIterator<Item = Operand>) {
        for register in operands.into_iter().filter_map(Operand::register) {
            self.add(Cause::Value(register));
        }
    }

    /// The two-way branches of this loop that lead forward to `block`, each with its other target.
    fn branches_into(&self, block: BlockId) -> Vec<(BlockId, BlockId)> {
        let earlier = self.predecessors[block.index()].iter().filter(|&&from| from < block);
        earlier
            .filter(|from| self.blocks.binary_search(from).is_ok())
            .filter_map(|&from| match self.body[from].terminator {
                Terminator::Branch { then, otherwise, .. } => {
                    Some((from, if then == block { otherwise } else { then }))
                }
                _ => None,
            })
            .collect()
    }

    fn follow_branch(&mut self, block: BlockId) {
        match self.body[block].terminator {
            Terminator::Switch { .. } => {
                self.tests.push(ExitTest { block, instruction: self.body[block].instructions.len() });
            }
            Terminator::Branch { condition, then, otherwise } => {
                self.add_values([condition]);
                // The left side of `&&` or `||` goes either to the right side or to one of its targets.
                for (left, shortcut) in self.branches_into(block) {
                    if shortcut == then || shortcut == otherwise {
                        self.add(Cause::Branch(left));
                    }
                }
            }
            _ => {}
        }
    }

    fn follow_assignment(&mut self, place: ExitTest) {
        let kind = &self.body[place.block].instructions[place.instruction].kind;
        let is_boolean = self.body[kind.results()[0]].ty == Type::Int(1);
        match kind {
            // Where `&&` or `||` yields a value, the shortcut assigns a constant on its edge.
            InstructionKind::Copy { from: Operand::Constant(_), .. } if is_boolean => {
                for (left, _) in self.branches_into(place.block) {
                    self.add(Cause::Branch(left));
                }
            }
            InstructionKind::Copy { .. } | InstructionKind::Freeze { .. } | InstructionKind::Cast { .. } => {
                self.add_values(kind.operands());
            }
            InstructionKind::Binary { op: BinaryOp::And | BinaryOp::Or | BinaryOp::Xor, .. }
            | InstructionKind::Select { .. }
                if is_boolean =>
            {
                self.add_values(kind.operands());
            }
            // C widens a truth value to `int` and compares that with zero.
            InstructionKind::Compare {
                predicate: Predicate::Eq | Predicate::Ne,
                left,
                right: Operand::Constant(_),
                ..
            } => {
                self.tests.push(place);
                self.add_values([*left]);
            }
            InstructionKind::Compare { .. } | InstructionKind::FloatCompare { .. } => self.tests.push(place),
            _ => {}
        }
    }
}
