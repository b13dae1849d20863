//! What the source calls an operand, as far as the instructions and the names of variables show it.

mod counters;
mod locality;
mod members;
mod operations;
mod signs;

use super::operators::operator;
use crate::ir::{BinaryOp, Body, ConstantKind, InstructionKind, Operand, Program, Register, Site, Symbol, Type};
use crate::laf::Word;
use crate::report::Location;

pub use self::counters::ceilings;
pub use self::members::postfixed;
pub use self::signs::{is_signed_parameter, is_signed_result};

/// How many instructions deep an expression is rebuilt.
const DEPTH: u8 = 10;

pub fn location(program: &Program, site: Site) -> Location {
    let position = program.position_of(site);
    Location { file: program[position.file].name.clone(), line: position.line, column: position.column }
}

/// The names as they stand at one instruction.
#[derive(Clone, Copy)]
pub struct Names<'p> {
    program: &'p Program,
    body: &'p Body,
    site: Site,
    depth: u8,
}

impl<'p> Names<'p> {
    pub fn new(program: &'p Program, site: Site) -> Names<'p> {
        let body = program[site.function].body.as_ref().expect("a site lies in a body");
        Names { program, body, site, depth: DEPTH }
    }

    /// `None` at a terminator.
    pub fn instruction(self) -> Option<&'p InstructionKind> {
        Some(&self.body[self.site.block].instructions.get(self.site.instruction as usize)?.kind)
    }

    /// The instruction that assigns a register, if it is in this block or is an allocation.
    pub fn definition(self, register: Register) -> Option<&'p InstructionKind> {
        let here = self.body[self.site.block].instructions.iter().take(self.site.instruction as usize + 1).rev();
        let allocations = self.body.blocks[0].instructions.iter();
        let allocations = allocations.filter(|instruction| matches!(instruction.kind, InstructionKind::Alloca { .. }));
        here.chain(allocations).map(|instruction| &instruction.kind).find(|kind| kind.results().contains(&register))
    }

    fn deeper(self) -> Option<Names<'p>> {
        Some(Names { depth: self.depth.checked_sub(1)?, ..self })
    }

    pub fn expression(self, operand: Operand) -> Option<String> {
        let register = match operand {
            Operand::Register(register) => register,
            Operand::Constant(constant) => {
                return match (self.program[constant].kind, self.program[constant].ty) {
                    (ConstantKind::Bits(bits), Type::Int(width @ 2..)) => {
                        Some(Word::new(width, bits).signed().to_string())
                    }
                    _ => self.variable_at(operand),
                };
            }
        };
        if let Some(name) = &self.body[register].name {
            return Some(name.clone());
        }
        let inner = self.deeper()?;
        match *self.definition(register)? {
            InstructionKind::Copy { from, .. } | InstructionKind::Cast { from, .. } => inner.expression(from),
            InstructionKind::Load { address, .. } => inner.loaded(register, address),
            InstructionKind::Offset { base, bytes: 0, ref indices, .. } => match &indices[..] {
                [] => inner.expression(base),
                _ => Some(format!("&{}", inner.place(operand)?)),
            },
            InstructionKind::Binary { op, left, right, .. } => inner.binary(op, [left, right]),
            InstructionKind::Call(ref call) => {
                // The source has no name for a slot of a vtable.
                let callee = inner.expression(call.callee).filter(|callee| !callee.contains("_vptr$"))?;
                Some(format!("{}()", callee.trim_end_matches("()")))
            }
            _ => None,
        }
    }

    /// The variable or element that a register is assigned to or read from.
    pub fn variable(self, register: Register) -> Option<String> {
        self.body[register].name.clone().or_else(|| match *self.definition(register)? {
            InstructionKind::Load { address, .. } => self.loaded(register, address),
            _ => None,
        })
    }

    fn binary(self, op: BinaryOp, operands: [Operand; 2]) -> Option<String> {
        let [left, right] = operands.map(|operand| {
            self.expression(operand).map(|text| if text.contains(' ') { format!("({text})") } else { text })
        });
        Some(format!("{} {} {}", left?, operator(op).1, right?))
    }

    /// The variable or function that starts at an address.
    fn variable_at(self, address: Operand) -> Option<String> {
        let name = match address {
            Operand::Constant(constant) => match self.program[constant].kind {
                ConstantKind::Address { symbol: Symbol::Global(global), offset: 0 } => &self.program[global].name,
                ConstantKind::Address { symbol: Symbol::Function(function), offset: 0 } => &self.program[function].name,
                _ => return None,
            },
            Operand::Register(register) => match self.definition(register)? {
                InstructionKind::Alloca { .. } => self.body[register].name.as_ref()?,
                _ => return None,
            },
        };
        (!name.is_empty()).then(|| name.clone())
    }

    fn loaded(self, register: Register, address: Operand) -> Option<String> {
        let size = self.program.target.store_size(self.body[register].ty).into();
        self.scalar_at(address, Some(size)).map(|scalar| scalar.text()).or_else(|| self.place(address))
    }

    /// The array of this length that starts at an address.
    pub fn array(self, address: Operand, length: u64) -> Option<String> {
        self.array_at(address, length).map(|array| array.text()).or_else(|| self.place(address))
    }

    /// What is stored at an address, as far as it shows without types.
    pub fn place(self, address: Operand) -> Option<String> {
        if let Some(variable) = self.variable_at(address) {
            return Some(variable);
        }
        let (inner, register) = (self.deeper()?, address.register()?);
        match self.definition(register) {
            Some(&InstructionKind::Offset { base, bytes: 0, ref indices, .. }) if !indices.is_empty() => {
                let array = if indices[0].subscript.is_some() { inner.place(base)? } else { inner.expression(base)? };
                let array = postfixed(&array);
                indices
                    .iter()
                    .try_fold(array, |array, index| Some(format!("{array}[{}]", inner.expression(index.value)?)))
            }
            Some(InstructionKind::Offset { .. }) => None,
            _ => Some(format!("*{}", inner.expression(address).filter(|pointer| !pointer.contains(' '))?)),
        }
    }

    /// The pointer from which an address is computed by adding offsets.
    pub fn root(self, address: Operand) -> Operand {
        match (address.register().and_then(|register| self.definition(register)), self.deeper()) {
            (Some(&InstructionKind::Offset { base, .. }), Some(inner)) => inner.root(base),
            _ => address,
        }
    }
}
