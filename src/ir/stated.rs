//! What the user's settings and the SVD file state about registers, variables and functions, bound to this program.

use std::collections::BTreeMap;
use std::fmt;

use super::{CKind, CTypeId, Declarations, Function, FunctionId, GlobalId, Program};

#[derive(Debug, Default)]
pub struct Stated {
    /// By the address of the register's first byte.
    pub registers: BTreeMap<u64, Vec<RegisterBits>>,
    /// What the SVD file calls the register at an address.
    pub register_names: BTreeMap<u64, String>,
    /// Those that something outside the program writes.
    pub variables: BTreeMap<GlobalId, OutsideVariable>,
    /// None of these has a body.
    pub functions: BTreeMap<FunctionId, StandIn>,
    /// One for each entry that matches nothing here.
    pub notes: Vec<String>,
}

/// An assumption, to be listed where it is used.
#[derive(Clone, Debug)]
pub struct Statement {
    pub kind: &'static str,
    pub subject: String,
    pub message: String,
}

/// Both ends are included.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Range {
    pub least: i128,
    pub most: i128,
}

/// Some bits of a value, and the numbers that they can form.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Bounded {
    pub first: u8,
    pub width: u8,
    pub range: Range,
}

#[derive(Debug)]
pub struct RegisterBits {
    /// The register's bytes. Without them, the range is about any read that starts at its address.
    pub size: Option<u8>,
    pub bits: Bounded,
    pub statement: Statement,
}

#[derive(Debug)]
pub struct OutsideVariable {
    /// That of each integer in it.
    pub range: Option<Range>,
    pub statement: Statement,
}

#[derive(Debug)]
pub struct StandIn {
    pub returns: Option<Range>,
    pub effect: Effect,
    pub statement: Statement,
}

#[derive(Debug, PartialEq, Eq)]
pub enum Effect {
    /// What any function of this name does that has no body.
    Usual,
    /// It writes only what these scalar arguments reach.
    Writes(Vec<usize>),
    /// What a function of the C library does with the arguments from this one on.
    Library(&'static str, usize),
    /// It masks interrupts, or unmasks them.
    SetsMask(bool),
    /// It takes a lock, or releases one, and writes nothing.
    Locks(bool),
}

impl Statement {
    /// `place` is the file and the line of the entry.
    pub fn of_entry(kind: &'static str, subject: &str, claim: &str, place: &str) -> Statement {
        Statement { kind, subject: subject.to_owned(), message: format!("`{subject}` {claim} ({place})") }
    }

    pub fn is_of_entry(message: &str, place: &str) -> bool {
        message.ends_with(&format!("({place})"))
    }
}

impl Range {
    /// Whether all its values fit so many bits, either as signed or as unsigned numbers.
    pub fn fits(self, width: u32) -> bool {
        let end = 1i128 << width.min(126);
        if self.least < 0 { self.least >= -end / 2 && self.most < end / 2 } else { self.most < end }
    }

    pub fn hull(self, other: Range) -> Range {
        Range { least: self.least.min(other.least), most: self.most.max(other.most) }
    }
}

impl fmt::Display for Range {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{} to {}", self.least, self.most)
    }
}

impl RegisterBits {
    /// What this says of a read of `size` bytes that starts `distance` bytes after the register does.
    fn within(&self, distance: i32, size: u8, big_endian: bool) -> Option<Bounded> {
        let Bounded { first, width, range } = self.bits;
        let Some(own) = self.size else {
            let whole = Bounded { first: 0, width: 8 * size, range };
            return (distance == 0 && range.fits(whole.width.into())).then_some(whole);
        };
        let bytes_below = if big_endian { i32::from(own) - i32::from(size) - distance } else { distance };
        let start = i32::from(first) - 8 * bytes_below;
        let (low, high) = (start.max(0), (start + i32::from(width)).min(8 * i32::from(size)));
        let dropped = (low < high).then_some(low - start)?;
        let range = Range { least: range.least >> dropped, most: range.most >> dropped };
        range.fits((high - low) as u32).then_some(Bounded { first: low as u8, width: (high - low) as u8, range })
    }
}

impl Stated {
    /// The most bytes that a register has.
    pub const WIDEST: u64 = 8;

    /// The parts of a read that are bounded, from the lowest bit up and apart.
    pub fn bounds_of_read(&self, address: u64, size: u8, big_endian: bool) -> Vec<(Bounded, &Statement)> {
        let near = address.saturating_sub(Stated::WIDEST - 1)..address.saturating_add(size.into());
        let mut parts: Vec<(Bounded, &Statement)> = Vec::new();
        for (&start, all) in self.registers.range(near) {
            for known in all {
                let Some(part) = known.within(address.wrapping_sub(start) as i32, size, big_endian) else { continue };
                let is_apart =
                    |other: Bounded| other.first + other.width <= part.first || part.first + part.width <= other.first;
                if parts.iter().all(|other| is_apart(other.0)) {
                    parts.push((part, &known.statement));
                }
            }
        }
        parts.sort_by_key(|part| part.0.first);
        parts
    }
}

impl Program {
    pub fn stand_in(&self, function: &Function) -> Option<&StandIn> {
        self.platform.stated.functions.iter().find(|(id, _)| std::ptr::eq(&self[**id], function)).map(|found| found.1)
    }

    /// Whether so many bytes at an offset in a global are one integer. With no debug info, they are taken to be.
    pub fn is_integer_at(&self, global: GlobalId, offset: u64, size: u64) -> bool {
        self.declarations.globals.get(&global).is_none_or(|&ty| self.declarations.is_integer_at(ty, offset, size))
    }
}

impl Declarations {
    fn is_integer_at(&self, ty: CTypeId, offset: u64, size: u64) -> bool {
        match &self[ty].kind {
            CKind::Integer { .. } => offset == 0 && size == self[ty].size,
            &CKind::Array { element, .. } => {
                offset.checked_rem(self[element].size).is_some_and(|offset| self.is_integer_at(element, offset, size))
            }
            CKind::Record { members, is_union: false } => {
                let member = members.iter().rfind(|member| member.offset <= offset);
                member.is_some_and(|member| {
                    let within = offset - member.offset;
                    (within < self[member.ty].size || self.has_flexible_member(member.ty))
                        && self.is_integer_at(member.ty, within, size)
                })
            }
            _ => false,
        }
    }

    /// The type itself, or that of the elements of an array, at any depth.
    pub fn innermost(&self, ty: CTypeId) -> CTypeId {
        if let CKind::Array { element, .. } = self[ty].kind { self.innermost(element) } else { ty }
    }

    /// The bytes of the widest integer in a type, unions aside.
    pub fn widest_integer(&self, ty: CTypeId) -> Option<u64> {
        let ty = self.innermost(ty);
        match &self[ty].kind {
            CKind::Integer { .. } => Some(self[ty].size),
            CKind::Record { members, is_union: false } => {
                members.iter().filter_map(|member| self.widest_integer(member.ty)).max()
            }
            _ => None,
        }
    }
}
