//! A loop that walks along one of several strings is run once for each, so that each ends at its own terminator.
//!
//! Invariant: the parts are disjoint, and the last one is all that the others leave, so stopping early is sound.

use super::Engine;
use super::frame::Frame;
use crate::domains::Domain;
use crate::ir::{BlockId, Body, ExitTest, InstructionKind, LoopId, Operand, Register, Site, Type};
use crate::laf::{Op, Term};
use crate::machine::{State, Step};
use crate::memory::{RegionId, Scalar, Storage};
use crate::tuning::unrolling::{WALKED_ROWS, WALKS};

/// What has reached the head of a loop and has not been run yet.
pub struct Walks {
    head: Site,
    rest: Option<State>,
    /// A term of the pointer, and the constants that it may equal, each with a number that names its context.
    cases: Option<(Term, Vec<(Term, u32)>)>,
    /// The work at which the remaining strings are taken together.
    limit: u64,
    is_open: bool,
}

impl<'p, D: Domain> Engine<'p, D> {
    pub(super) fn walks(&mut self, frame: &Frame<'p>, id: LoopId, head: Site, entry: Option<State>) -> Walks {
        let budget = (WALKS << self.machine.options.detail.unrolling).min(8 * self.work_budget());
        let cases = entry.as_ref().filter(|_| budget > 0).and_then(|entry| {
            frame.body[head.block].live_in.iter_ones().find_map(|index| {
                let (register, pointer) = (Register(index as u32), entry.variables[index]);
                let is_uncertain = frame.body[register].ty == Type::Pointer
                    && pointer.base != Scalar::NUMBER
                    && !pointer.is_constant();
                (is_uncertain && ends_by_a_byte(frame.body, id, register)).then(|| self.strings(entry, pointer))?
            })
        });
        Walks { head, rest: entry, cases, limit: self.machine.work() + budget, is_open: false }
    }

    /// The objects that a pointer may point to, or else the rows of its one object.
    fn strings(&mut self, entry: &State, pointer: Scalar) -> Option<(Term, Vec<(Term, u32)>)> {
        let (domain, at) = (&mut self.machine.domain, entry.path.at);
        let mut targets = domain.targets(at, pointer.base);
        targets.retain(|target| *target > RegionId::DEAD);
        // Only a closer look knows where a string ends that the program has written.
        let is_text = |&target: &RegionId| domain.info(target).storage == Storage::ReadOnly;
        if !domain.keeps_symbolic_bounds && !targets.iter().all(is_text) {
            return None;
        }
        if let [only] = targets[..] {
            let last = domain.info(only).capacity;
            let rows = domain.places(at, pointer.bits, last).filter(|it| it.stride > 1 && it.count <= WALKED_ROWS)?;
            let row = |index| (domain.offset_constant(rows.offset(index)), index as u32);
            return Some((pointer.bits, (0..rows.count).map(row).collect()));
        }
        let objects: Vec<_> = targets.iter().map(|target| target.term()).zip(0..).collect();
        (!objects.is_empty()).then_some((pointer.base, objects))
    }

    /// Ends the part that was run last, and begins the next.
    pub(super) fn next_walk(&mut self, walks: &mut Walks) -> Option<State> {
        let machine = &mut self.machine;
        if std::mem::take(&mut walks.is_open) {
            machine.contexts.leave();
            machine.open_cases -= 1;
        }
        let Some((term, cases)) = &mut walks.cases else { return walks.rest.take() };
        let (part, number) = loop {
            let rest = walks.rest.take()?;
            let Some((constant, number)) = cases.pop().filter(|_| machine.work() < walks.limit) else {
                break (rest, u32::MAX);
            };
            let is_it = machine.domain.below.op(rest.path.at, Op::Eq, *term, constant);
            let [part, others] = [true, false].map(|value| {
                let at = machine.domain.below.assume(rest.path.at, is_it, value)?;
                Some(State { path: rest.path.under(at), variables: rest.variables.clone() })
            });
            walks.rest = others;
            if let Some(part) = part {
                break (part, number);
            }
        };
        machine.contexts.enter(Step::Walk(walks.head, number));
        machine.open_cases += 1;
        (machine.behind, walks.is_open) = (part.path.behind, true);
        Some(part)
    }
}

/// Whether an exit test of the loop looks at a byte that the loop itself reads through a variable.
fn ends_by_a_byte(body: &Body, id: LoopId, variable: Register) -> bool {
    let (mut pointers, mut bytes, mut block) = (vec![variable], Vec::new(), body[id].head);
    let is_among =
        |registers: &[Register], operand: Operand| operand.register().is_some_and(|it| registers.contains(&it));
    while block < body[id].end {
        if let Some(inner) = body[block].heads.filter(|&inner| inner != id) {
            block = body[inner].end;
            continue;
        }
        let is_exit = |instruction| body[id].exit_tests.contains(&ExitTest { block, instruction });
        for (index, instruction) in body[block].instructions.iter().enumerate() {
            match instruction.kind {
                InstructionKind::Copy { to, from } | InstructionKind::Offset { to, base: from, .. }
                    if is_among(&pointers, from) =>
                {
                    pointers.push(to);
                }
                InstructionKind::Load { to, address, .. } if is_among(&pointers, address) => {
                    bytes.extend((body[to].ty == Type::Int(8)).then_some(to));
                }
                InstructionKind::Copy { to, from } | InstructionKind::Cast { to, from, .. }
                    if is_among(&bytes, from) =>
                {
                    bytes.push(to);
                }
                ref test if is_exit(index) && test.operands().any(|operand| is_among(&bytes, operand)) => return true,
                _ => {}
            }
        }
        block = BlockId(block.0 + 1);
    }
    false
}
