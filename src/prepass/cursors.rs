//! The stores of a function that look as if they kept a cursor: one moves a pointer or an index on, another counts down,
//! and another sets a state. Where they go is only known when they run.

use std::collections::BTreeMap;

use crate::ir::{BinaryOp, Block, BlockId, Body, Cast, ConstantKind, InstructionKind, Operand, Program, Type};
use crate::laf::Word;

/// A store: its block and its index there.
pub type Store = (BlockId, u32);

#[derive(Clone, Copy)]
pub enum Link {
    /// With how far the position moves for each unit.
    Count(u64),
    /// With the value that is stored.
    State(u128),
}

#[derive(Clone, Copy)]
enum Role {
    /// With the step, or else the size of an element.
    Advances(u64),
    CountsDown(u64),
    Points,
    Sets(u128),
}

/// For each such store: the stores of positions, with the stores of their companions, that it is one of.
pub type Links = BTreeMap<Store, Vec<(Store, Store, Link)>>;

/// A function with more is taken for set-up code, and its further stores are not linked.
const MOST_LINKS: usize = 256;

pub fn links(program: &Program, body: &Body) -> Links {
    let mut stores = Vec::new();
    for (id, block) in (0..).map(BlockId).zip(&body.blocks) {
        for (index, instruction) in block.instructions.iter().enumerate() {
            if let InstructionKind::Store { value, address, .. } = instruction.kind {
                let role = Text { program, block, end: index }.role(body, value, address);
                stores.extend(role.map(|role| ((id, index as u32), role)));
            }
        }
    }
    let is_position = |store: &&(Store, Role)| matches!(store.1, Role::Advances(_) | Role::Points);
    let (positions, companions): (Vec<_>, Vec<_>) = stores.iter().partition(is_position);
    let pairs = positions.into_iter().take(MOST_LINKS).flat_map(|&(position, role)| {
        let is_pointer = |(block, index): Store| match body[block].instructions[index as usize].kind {
            InstructionKind::Store { value, .. } => program.type_of(body, value) == Type::Pointer,
            _ => false,
        };
        let counts = companions.iter().any(|other| matches!(other.1, Role::CountsDown(_)));
        companions.iter().filter_map(move |&&(other, other_role)| {
            let link = match (role, other_role) {
                (Role::Advances(step), Role::CountsDown(unit)) if step.is_multiple_of(unit) => Link::Count(step / unit),
                (Role::Advances(_), Role::Sets(value)) if counts || is_pointer(position) => Link::State(value),
                (Role::Points, Role::Sets(value)) if position.0 == other.0 => Link::State(value),
                _ => return None,
            };
            Some((position, other, link))
        })
    });
    let mut links = Links::new();
    for pair @ (position, other, _) in pairs.take(MOST_LINKS) {
        [position, other].into_iter().for_each(|store| links.entry(store).or_default().push(pair));
    }
    links
}

/// The instructions of a block that come before one.
#[derive(Clone, Copy)]
struct Text<'p> {
    program: &'p Program,
    block: &'p Block,
    end: usize,
}

impl<'p> Text<'p> {
    /// How far back a definition is looked for: one statement.
    const REACH: usize = 24;

    fn definition(self, operand: Operand) -> Option<(&'p InstructionKind, Text<'p>)> {
        let register = operand.register()?;
        let mut before = (self.end.saturating_sub(Self::REACH)..self.end).rev();
        let end = before.find(|&index| self.block.instructions[index].kind.results().contains(&register))?;
        Some((&self.block.instructions[end].kind, Text { end, ..self }))
    }

    /// The same, through copies and conversions.
    fn source(self, operand: Operand) -> Option<(&'p InstructionKind, Text<'p>)> {
        use Cast::{SignExtend, Truncate, ZeroExtend};
        match self.definition(operand)? {
            (&InstructionKind::Copy { from, .. }, text) => text.source(from),
            (&InstructionKind::Cast { cast: Truncate | ZeroExtend | SignExtend, from, .. }, text) => text.source(from),
            found => Some(found),
        }
    }

    fn number(self, operand: Operand) -> Option<i128> {
        let Operand::Constant(constant) = operand else { return None };
        match (self.program[constant].kind, self.program[constant].ty) {
            (ConstantKind::Bits(bits), Type::Int(width)) => Some(Word::new(width, bits).signed()),
            _ => None,
        }
    }

    /// Whether two addresses are computed alike, as the two `job->left` of `job->left = job->left - 1` are.
    fn is_alike(self, first: Operand, (second, other): (Operand, Text<'p>)) -> bool {
        use InstructionKind::{Copy, Load, Offset};
        first == second
            || match (self.definition(first), other.definition(second)) {
                (Some((&Copy { from: first, .. }, one)), Some((&Copy { from: second, .. }, other)))
                | (Some((&Load { address: first, .. }, one)), Some((&Load { address: second, .. }, other))) => {
                    one.is_alike(first, (second, other))
                }
                (
                    Some((&Offset { base, bytes, .. }, one)),
                    Some((&Offset { base: second, bytes: same, .. }, other)),
                ) => bytes == same && one.is_alike(base, (second, other)),
                _ => false,
            }
    }

    fn role(self, body: &Body, value: Operand, address: Operand) -> Option<Role> {
        if let Some(number) = self.number(value) {
            return u128::try_from(number).ok().map(Role::Sets);
        }
        let is_old = |text: Text<'p>, operand| match text.source(operand) {
            Some((&InstructionKind::Load { address: from, .. }, text)) => self.is_alike(address, (from, text)),
            _ => false,
        };
        let step = match self.source(value) {
            Some((&InstructionKind::Offset { base, bytes, ref indices, .. }, text)) if is_old(text, base) => {
                Some(indices.first().map_or(bytes.into(), |index| index.scale.into()))
            }
            Some((&InstructionKind::Binary { op, left, right, .. }, text)) if is_old(text, left) => match op {
                BinaryOp::Add => Some(text.number(right).unwrap_or(1)),
                BinaryOp::Sub => text.number(right).unwrap_or(1).checked_neg(),
                _ => None,
            },
            _ => None,
        };
        match step.and_then(|step| i32::try_from(step).ok()) {
            Some(step) if step > 0 => Some(Role::Advances(step as u64)),
            Some(step) if step < 0 => Some(Role::CountsDown(step.unsigned_abs().into())),
            _ => (self.program.type_of(body, value) == Type::Pointer).then_some(Role::Points),
        }
    }
}
