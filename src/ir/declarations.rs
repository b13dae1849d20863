//! What debug info says of the C types of variables. It names things in messages, and says what `--library` assumes of
//! arguments; the meaning of an instruction never depends on it.

use std::collections::BTreeMap;
use std::ops::Index;

use super::program::id;
use super::{FunctionId, GlobalId};

id!(CTypeId);

#[derive(Debug, Default)]
pub struct Declarations {
    pub types: Vec<CType>,
    pub globals: BTreeMap<GlobalId, CTypeId>,
    pub functions: BTreeMap<FunctionId, Variables>,
    /// Whether a function's integer result is signed, where that is known.
    pub signed_results: BTreeMap<FunctionId, bool>,
}

/// Without its typedefs and qualifiers. No type holds itself, other than through a pointer.
#[derive(Clone, Debug)]
pub struct CType {
    /// Zero if it has none.
    pub size: u64,
    pub align: u64,
    pub kind: CKind,
}

#[derive(Clone, Debug)]
pub enum CKind {
    /// `void`, an incomplete struct, or a type that C does not have.
    Opaque,
    Function {
        /// For each of its first parameters, which are all scalars, whether it is a pointer to `const`.
        only_reads: Vec<bool>,
    },
    Integer {
        signed: bool,
        role: Role,
    },
    Float,
    Pointer {
        to: CTypeId,
        restrict: bool,
    },
    Array {
        element: CTypeId,
        length: Option<u64>,
    },
    Record {
        members: Vec<Member>,
        is_union: bool,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Number,
    /// Plain `char`.
    Character,
    /// An enumeration or a `_Bool`.
    Choice,
}

/// Bit-fields are left out.
#[derive(Clone, Debug)]
pub struct Member {
    /// Empty for an anonymous struct or union.
    pub name: String,
    pub offset: u64,
    pub ty: CTypeId,
}

#[derive(Clone, Debug, Default)]
pub struct Variables {
    /// One for each scalar of the signature.
    pub parameters: Vec<Parameter>,
}

/// What the calling convention has made a scalar parameter of.
#[derive(Clone, Debug)]
pub enum Parameter {
    Unknown,
    /// The C parameter, or its part at `offset`. `promised` is the bytes that `[static N]` asks for.
    Value {
        name: String,
        ty: CTypeId,
        offset: u64,
        promised: u64,
    },
    /// The address of a struct that is passed by value.
    Copy {
        name: String,
        ty: CTypeId,
    },
    /// The address to which the result is written.
    Result {
        size: u64,
        align: u64,
    },
}

impl Index<CTypeId> for Declarations {
    type Output = CType;

    fn index(&self, id: CTypeId) -> &CType {
        &self.types[id.index()]
    }
}

impl Declarations {
    /// `None` for what is not an integer.
    pub fn is_signed(&self, ty: CTypeId) -> Option<bool> {
        if let CKind::Integer { signed, .. } = self[ty].kind { Some(signed) } else { None }
    }

    pub fn has_flexible_member(&self, ty: CTypeId) -> bool {
        match &self[ty].kind {
            CKind::Array { length, .. } => length.is_none(),
            CKind::Record { members, .. } => members.last().is_some_and(|last| self.has_flexible_member(last.ty)),
            _ => false,
        }
    }

    /// Where the buffer may start that a device is given by an address at `offset` in an object. Some controllers take
    /// the address of a buffer's last element, and some the address just past it.
    pub fn start_of_buffer(&self, ty: CTypeId, offset: u64, word: u64) -> u64 {
        let is_array = |ty: CTypeId| matches!(self[ty].kind, CKind::Array { .. });
        let is_at_end = offset + word >= self[ty].size && !self.has_flexible_member(ty);
        match &self[ty].kind {
            CKind::Array { .. } if is_at_end => 0,
            &CKind::Array { element, .. } if self[element].size > 0 => {
                let within = offset % self[element].size;
                let start = self.start_of_buffer(element, within, word);
                if start == 0 { 0 } else { offset - within + start }
            }
            CKind::Record { members, is_union: false } => {
                let mut earlier = members.iter().rev().skip_while(|member| member.offset > offset);
                let is_start_of_array = |member: &Member| member.offset == offset && is_array(member.ty);
                let Some(member) = earlier.next().filter(|it| !is_at_end || is_start_of_array(it)) else { return 0 };
                let ends_here =
                    |before: &&Member| is_array(before.ty) && before.offset + self[before.ty].size == offset;
                let own = member.offset + self.start_of_buffer(member.ty, offset - member.offset, word);
                earlier.next().filter(ends_here).map_or(own, |before| before.offset)
            }
            _ => 0,
        }
    }

    pub fn pointee(&self, pointer: CTypeId) -> Option<CTypeId> {
        if let CKind::Pointer { to, .. } = self[pointer].kind { Some(to) } else { None }
    }
}
