//! Makes the checks that `checks` states as rules.

use super::frame::Frame;
use crate::checks::{Kinds, Operands};
use crate::domains::Domain;
use crate::ir::InstructionKind;
use crate::laf::{Condition, Op, Term};
use crate::machine::{Machine, Path};
use crate::memory::Scalar;

struct Evaluated<'a, 'p, D: Domain> {
    machine: &'a mut Machine<'p, D>,
    at: Condition,
    instruction: &'a InstructionKind,
    values: &'a [Scalar],
}

impl<D: Domain> Operands for Evaluated<'_, '_, D> {
    fn number(&mut self, index: usize) -> Term {
        self.machine.domain.numeric(self.at, self.values[index])
    }

    fn show(&mut self, index: usize, signed: bool) -> String {
        let number = self.number(index);
        self.machine.show(self.at, self.instruction.operands().nth(index), number, signed)
    }

    fn constant_like(&mut self, term: Term, value: i128) -> Term {
        self.machine.domain.below.word_like(term, value)
    }

    fn op(&mut self, op: Op, left: Term, right: Term) -> Term {
        self.machine.domain.below.op(self.at, op, left, right)
    }

    fn not(&mut self, boolean: Term) -> Term {
        self.machine.domain.below.not(self.at, boolean)
    }
}

/// `values` are those of the current instruction's operands.
#[inline]
pub fn apply_rules<D: Domain>(
    machine: &mut Machine<'_, D>,
    frame: &Frame<'_>,
    path: &mut Path,
    values: &[Scalar],
) -> Option<()> {
    let instruction = &frame.body[machine.site.block].instructions[machine.site.instruction as usize].kind;
    for kind in Kinds::RULED.iter() {
        if let Some(rule) = kind.definition().rule.as_ref().filter(|_| (kind.definition().applies)(instruction)) {
            let goal = (rule.goal)(instruction, &mut Evaluated { machine, at: path.at, instruction, values });
            machine.check(path, kind, goal, |machine: &mut Machine<D>, at, is_certain| {
                (rule.message)(instruction, &mut Evaluated { machine, at, instruction, values }, is_certain)
            })?;
        }
    }
    Some(())
}
