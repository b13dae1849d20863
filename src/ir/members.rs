//! The bounds of array members: where a pointer takes them on, and where it sheds them.
//!
//! A pointer is bound to a member from the point where that array decays, as in `s.name` or `&s.name[i]`. `&s.name`,
//! `&s.count` and `&s` keep the bounds that they had. Bounds nest, as in `s.ports[i].name`.

use std::sync::Arc;

use super::{CKind, CTypeId, Declarations, InstructionKind, Program};

/// How many nested bounds a pointer keeps. Without a limit, a list that is carved out of its own nodes would nest them
/// for ever. A further one takes the place of the innermost.
pub const NESTED_BOUNDS: usize = 3;

/// An array in a struct, in bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ArrayMember {
    pub offset: u64,
    pub size: u64,
}

/// What an `Offset` does to the bounds of its base, before it moves it.
#[derive(Clone, Debug)]
pub enum Rebound {
    /// The base is the start of this member, and is bound to it.
    Enter(ArrayMember),
    /// The base is taken for a struct with these arrays. If it is bound to one of them, it is so no longer.
    LeaveAmong(Arc<[ArrayMember]>),
    /// `container_of`: if the base is the start of its member, and that lies at this offset, it is bound to it no longer.
    LeaveAt(u64),
    /// In optimised code any step may be a way back to a struct, so the base keeps no bounds.
    LeaveAll,
}

/// The bounds of a constant address.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ConstantBounds {
    pub member: ArrayMember,
    /// How far the address lies past the member's start.
    pub depth: i64,
}

impl Program {
    /// Leaves each pointer with the bounds of its whole object.
    pub fn drop_member_bounds(&mut self) {
        self.constant_bounds.clear();
        let blocks =
            self.functions.iter_mut().flat_map(|function| &mut function.body).flat_map(|body| &mut body.blocks);
        for instruction in blocks.flat_map(|block| &mut block.instructions) {
            if let InstructionKind::Offset { rebound, .. } = &mut instruction.kind {
                *rebound = None;
            }
        }
    }
}

impl Declarations {
    /// The way from a variable to its array member of this size at an offset, such as `.ports[2].name`. Without
    /// `has_indices` the brackets are empty.
    pub fn path_to_member(&self, ty: CTypeId, offset: u64, size: u64, has_indices: bool) -> Option<String> {
        match &self[ty].kind {
            CKind::Array { .. } if offset == 0 && self[ty].size == size => Some(String::new()),
            &CKind::Array { element, .. } => {
                let index = offset.checked_div(self[element].size)?;
                let rest = self.path_to_member(element, offset % self[element].size, size, has_indices)?;
                Some(if has_indices { format!("[{index}]{rest}") } else { format!("[]{rest}") })
            }
            CKind::Record { members, .. } => members.iter().find_map(|member| {
                let within = offset.checked_sub(member.offset).filter(|&within| within < self[member.ty].size)?;
                let rest = self.path_to_member(member.ty, within, size, has_indices)?;
                Some(if member.name.is_empty() { rest } else { format!(".{}{rest}", member.name) })
            }),
            _ => None,
        }
    }
}
