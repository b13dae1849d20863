//! What is worked out once for each function, before it is first translated.

use std::rc::Rc;

use super::cursors::{Links, links};
use crate::checks::Kind;
use crate::ir::{
    BlockId, Body, FunctionId, InstructionKind, Intrinsic, LoopId, Program, Site, Terminator, always_fails,
    direct_callee,
};

pub struct Plan {
    /// For each block, the innermost loop that contains it; for each loop, the next one out.
    innermost: Vec<Option<LoopId>>,
    outer: Vec<Option<LoopId>>,
    pub predecessors: Vec<u32>,
    /// For each block that fails as soon as it is entered: where, and how.
    failures: Vec<Option<(BlockId, u32, Kind)>>,
    /// Whether it calls `setjmp`.
    pub sets_jumps: bool,
    pub links: Links,
}

/// A branch of which one side fails at once, as that of an `assert` does.
#[derive(Clone, Copy)]
pub struct Guard {
    pub passes_if: bool,
    pub passing: BlockId,
    pub failing: BlockId,
    /// The block and the instruction that fail.
    pub failure: (BlockId, u32),
    pub kind: Kind,
}

impl Guard {
    pub fn site(self, function: FunctionId) -> Site {
        Site { function, block: self.failure.0, instruction: self.failure.1 }
    }
}

/// Follows a block to the failed assertion or `unreachable` that it leads straight to.
fn failure(program: &Program, body: &Body, mut block: BlockId) -> Option<(BlockId, u32, Kind)> {
    for _ in 0..4 {
        for (index, instruction) in (0..).zip(&body[block].instructions) {
            match &instruction.kind {
                InstructionKind::Copy { .. } => {}
                InstructionKind::Intrinsic { intrinsic: Intrinsic::Trap, .. } => {
                    return Some((block, index, Kind::Assertion));
                }
                InstructionKind::Call(call) => {
                    let callee = &program[direct_callee(program, call.callee)?];
                    return always_fails(&callee.name).then(|| (block, index, Kind::of_call(callee)));
                }
                _ => return None,
            }
        }
        match body[block].terminator {
            Terminator::Unreachable => {
                return Some((block, body[block].instructions.len() as u32, Kind::ReachedUnreachable));
            }
            Terminator::Jump(next) => block = next,
            _ => return None,
        }
    }
    None
}

impl Plan {
    pub fn new(program: &Program, body: &Body) -> Plan {
        let mut plan = Plan {
            innermost: Vec::new(),
            outer: vec![None; body.loops.len()],
            predecessors: vec![0; body.blocks.len()],
            failures: Vec::new(),
            links: links(program, body),
            sets_jumps: body.blocks.iter().flat_map(|block| &block.instructions).any(|instruction| {
                let InstructionKind::Call(call) = &instruction.kind else { return false };
                direct_callee(program, call.callee).is_some_and(|callee| is_set_jump(&program[callee].name))
            }),
        };
        let mut open: Option<LoopId> = None;
        for (id, block) in (0..).map(BlockId).zip(&body.blocks) {
            while let Some(ended) = open.filter(|&inner| !body[inner].contains(id)) {
                open = plan.outer[ended.index()];
            }
            if let Some(begun) = block.heads {
                plan.outer[begun.index()] = open.replace(begun);
            }
            plan.innermost.push(open);
            plan.failures.push(failure(program, body, id));
            block.terminator.successors().for_each(|successor| plan.predecessors[successor.index()] += 1);
        }
        plan
    }

    pub fn guard(&self, terminator: &Terminator) -> Option<Guard> {
        let &Terminator::Branch { then, otherwise, .. } = terminator else { return None };
        let (passing, failing, (block, instruction, kind)) =
            match [then, otherwise].map(|side| self.failures[side.index()]) {
                [None, Some(failure)] => (then, otherwise, failure),
                [Some(failure), None] => (otherwise, then, failure),
                _ => return None,
            };
        Some(Guard { passes_if: passing == then, passing, failing, failure: (block, instruction), kind })
    }

    /// The outermost loop around a block that lies strictly inside `within`.
    pub fn loop_around(&self, block: BlockId, within: Option<LoopId>) -> Option<LoopId> {
        let loops = std::iter::successors(self.innermost[block.index()], |inner| self.outer[inner.index()]);
        loops.take_while(|&found| Some(found) != within).last()
    }
}

/// The plan of each function that has been asked for.
#[derive(Default)]
pub struct Plans(Vec<Option<Rc<Plan>>>);

impl Plans {
    pub fn of(&mut self, program: &Program, function: FunctionId) -> Rc<Plan> {
        let body = program[function].body.as_ref().expect("only a function with a body has a plan");
        self.0.resize(program.functions.len(), None);
        self.0[function.index()].get_or_insert_with(|| Rc::new(Plan::new(program, body))).clone()
    }
}

pub fn is_set_jump(name: &str) -> bool {
    matches!(name, "setjmp" | "_setjmp" | "sigsetjmp" | "__sigsetjmp")
}

pub fn is_long_jump(name: &str) -> bool {
    matches!(name, "longjmp" | "_longjmp" | "siglongjmp" | "__longjmp_chk")
}
