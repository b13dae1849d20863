//! Which member or element an address designates, by the types in debug info.

use super::Names;
use crate::ir::{CKind, CTypeId, ConstantKind, Index, InstructionKind, Member, Operand, Symbol};

/// A C lvalue.
#[derive(Clone)]
pub struct Lvalue<'p> {
    text: String,
    /// Whether it is what `text` points to.
    is_target: bool,
    pub ty: CTypeId,
    /// The member that it is, or that it is an element of.
    pub member: Option<&'p str>,
}

impl<'p> Lvalue<'p> {
    fn variable(name: &str, ty: CTypeId) -> Option<Self> {
        (!name.is_empty()).then(|| Lvalue { text: name.to_owned(), is_target: false, ty, member: None })
    }

    pub fn text(&self) -> String {
        if self.is_target { format!("*{}", self.text) } else { self.text.clone() }
    }

    fn member(self, member: &'p Member) -> Self {
        if member.name.is_empty() {
            return Lvalue { ty: member.ty, ..self };
        }
        let text = format!("{}{}{}", postfixed(&self.text), if self.is_target { "->" } else { "." }, member.name);
        Lvalue { text, is_target: false, ty: member.ty, member: Some(&member.name) }
    }

    fn element(self, index: &str, ty: CTypeId) -> Self {
        Lvalue { text: format!("{}[{index}]", postfixed(&self.text())), is_target: false, ty, ..self }
    }

    /// The one so many places after a pointer's target.
    fn neighbour(self, index: &str) -> Self {
        let ty = self.ty;
        Lvalue { is_target: false, ..self }.element(index, ty)
    }
}

/// An expression, ready for `[` or `.` after it.
pub fn postfixed(text: &str) -> String {
    let has_outer_space = text.split('[').next().is_some_and(|start| start.contains(' ')) || text.contains("] ");
    if text.starts_with(['*', '&']) || has_outer_space { format!("({text})") } else { text.to_owned() }
}

impl<'p> Names<'p> {
    /// The scalar that starts at an address. With a size, only one of that size.
    pub fn scalar_at(self, address: Operand, size: Option<u64>) -> Option<Lvalue<'p>> {
        let (whole, offset) = self.within(address)?;
        self.descend(whole, offset, &|ty| {
            let ty = &self.program.declarations[ty];
            let is_scalar = matches!(ty.kind, CKind::Integer { .. } | CKind::Float | CKind::Pointer { .. });
            is_scalar && size.is_none_or(|size| size == ty.size)
        })
    }

    /// The variable or element that an address was computed for, whatever its type.
    pub(super) fn whole_at(self, address: Operand) -> Option<String> {
        self.within(address).filter(|&(_, offset)| offset == 0).map(|(whole, _)| whole.text())
    }

    /// The array of this length that starts at an address.
    pub fn array_at(self, address: Operand, wanted: u64) -> Option<Lvalue<'p>> {
        let (whole, offset) = self.within(address)?;
        let types = &self.program.declarations;
        self.descend(
            whole,
            offset,
            &|ty| matches!(types[ty].kind, CKind::Array { length, .. } if length == Some(wanted)),
        )
    }

    /// The variable, member or element that an operand was read from.
    pub fn source(self, operand: Operand) -> Option<Lvalue<'p>> {
        let register = operand.register()?;
        match (&self.body[register].name, self.definition(register)) {
            (_, Some(InstructionKind::Alloca { .. })) => None,
            (Some(name), _) => Lvalue::variable(name, self.body[register].c_type?),
            (None, Some(&InstructionKind::Copy { from, .. })) => self.deeper()?.source(from),
            (None, Some(&InstructionKind::Load { address, .. })) => {
                self.deeper()?.scalar_at(address, Some(self.program.target.store_size(self.body[register].ty).into()))
            }
            _ => None,
        }
    }

    /// An lvalue, and how far into it an address is.
    fn within(self, address: Operand) -> Option<(Lvalue<'p>, u64)> {
        let types = &self.program.declarations;
        let register = match address {
            Operand::Register(register) => register,
            Operand::Constant(constant) => {
                let ConstantKind::Address { symbol: Symbol::Global(id), offset } = self.program[constant].kind else {
                    return None;
                };
                return Lvalue::variable(&self.program[id].name, *types.globals.get(&id)?).zip(offset.try_into().ok());
            }
        };
        match self.definition(register) {
            Some(InstructionKind::Alloca { .. }) => {
                let name = self.body[register].name.as_ref()?;
                Some((Lvalue::variable(name, self.body[register].c_type?)?, 0))
            }
            Some(&InstructionKind::Offset { base, bytes, ref indices, .. }) if self.body[register].name.is_none() => {
                let inner = self.deeper()?;
                let start = indices.iter().try_fold(inner.within(base)?, |start, index| inner.indexed(start, index))?;
                let (whole, offset) = (start.0, start.1.checked_add_signed(bytes)?);
                match types[whole.ty].size {
                    size @ 1.. if whole.is_target && offset >= size && !types.has_flexible_member(whole.ty) => {
                        Some((whole.neighbour(&(offset / size).to_string()), offset % size))
                    }
                    _ => Some((whole, offset)),
                }
            }
            _ => {
                let pointer = self.source(address)?;
                Some((
                    Lvalue { text: pointer.text(), is_target: true, ty: types.pointee(pointer.ty)?, member: None },
                    0,
                ))
            }
        }
    }

    fn indexed(self, (whole, offset): (Lvalue<'p>, u64), index: &Index) -> Option<(Lvalue<'p>, u64)> {
        let (types, text) = (&self.program.declarations, self.expression(index.value)?);
        let element_of = |ty| match types[ty].kind {
            CKind::Array { element, .. } if types[element].size == index.scale => Some(element),
            _ => None,
        };
        if whole.is_target && index.subscript.is_none() && types[whole.ty].size == index.scale {
            return Some((whole.neighbour(&text), offset));
        }
        let array = self.descend(whole, offset, &|ty| element_of(ty).is_some())?;
        let element = element_of(array.ty)?;
        Some((array.element(&text, element), 0))
    }

    /// The outermost part that starts at `offset` and has a wanted type. In a union, only if no other member has one.
    fn descend(self, whole: Lvalue<'p>, offset: u64, is_wanted: &dyn Fn(CTypeId) -> bool) -> Option<Lvalue<'p>> {
        let types = &self.program.declarations;
        match types[whole.ty].kind {
            _ if offset == 0 && is_wanted(whole.ty) => Some(whole),
            CKind::Array { element, .. } => {
                let (size, index) = (types[element].size, offset.checked_div(types[element].size)?);
                self.descend(whole.element(&index.to_string(), element), offset % size, is_wanted)
            }
            CKind::Record { ref members, .. } => {
                let inner = self.deeper()?;
                let mut found = members.iter().filter_map(|member| {
                    let (offset, size) = (offset.checked_sub(member.offset)?, types[member.ty].size);
                    (offset < size || size == 0)
                        .then(|| inner.descend(whole.clone().member(member), offset, is_wanted))?
                });
                found.next().filter(|_| found.next().is_none())
            }
            _ => None,
        }
    }
}
