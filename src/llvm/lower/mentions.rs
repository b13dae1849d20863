//! What the words of a statement do with a global: which part of it they name, and through which array members.

use super::words::Words;
use crate::ir::{ArrayMember, CKind, CType, CTypeId};

/// An array member, and where it starts in its variable.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Placed {
    pub start: i64,
    pub member: ArrayMember,
}

impl Placed {
    pub fn end(&self) -> i64 {
        self.start.saturating_add_unsigned(self.member.size)
    }
}

/// The variable's name with the members and subscripts after it, such as `&all.ports[1].name[2]`.
pub struct Mention {
    /// The offset of what it names.
    pub start: i64,
    /// The members that decay in it, from the outermost inward.
    pub members: Vec<Placed>,
    /// Whether it only reads or writes a scalar, and so gives no address.
    pub is_scalar: bool,
    /// Whether its address may lie further on than the start of its member.
    pub is_moved: bool,
    pub is_argument: bool,
}

pub fn has_array_member(types: &[CType], ty: CTypeId) -> bool {
    match &types[ty.index()].kind {
        &CKind::Array { element, .. } => has_array_member(types, element),
        CKind::Record { members, .. } => members.iter().any(|member| {
            matches!(types[member.ty.index()].kind, CKind::Array { .. }) || has_array_member(types, member.ty)
        }),
        _ => false,
    }
}

/// All that are evaluated. A subscript that is not a plain number is taken to select the element around `origin`.
pub fn mentions(text: &Words<'_>, name: &str, types: &[CType], ty: CTypeId, origin: i64) -> Vec<Mention> {
    let words = &text.words;
    let read = |index: usize| {
        let is_member = matches!(words[..index].last(), Some(&(b"." | b"->")));
        let before = words[..index].iter().rfind(|&&word| !matches!(word, b"(" | b"*")).copied().unwrap_or_default();
        if is_member || matches!(before, b"sizeof" | b"typeof" | b"__typeof__" | b"_Alignof") {
            return None;
        }
        let mention = follow(&words[index + 1..], before == b"&", types, ty, origin)?;
        Some(Mention { is_argument: text.is_argument, ..mention })
    };
    (0..words.len()).filter(|&index| words[index] == name.as_bytes()).filter_map(read).collect()
}

fn follow(mut words: &[&[u8]], is_address: bool, types: &[CType], mut ty: CTypeId, origin: i64) -> Option<Mention> {
    let (mut start, mut members, mut undecayed) = (0i64, Vec::new(), None);
    loop {
        match (words, &types[ty.index()].kind) {
            ([b".", name, rest @ ..], CKind::Record { .. }) => {
                let (offset, inner, member) = find_member(types, ty, name)?;
                (start, ty, words) = (start.checked_add_unsigned(offset)?, inner, rest);
                undecayed = member.map(|member| Placed { start, member });
            }
            ([b"[", rest @ ..], &CKind::Array { element, .. }) => {
                let mut depth = 1;
                let close = rest.iter().position(|&word| {
                    depth += i32::from(word == b"[") - i32::from(word == b"]");
                    depth == 0
                })?;
                let (whole, size) = (types[ty.index()].size as i64, (types[element.index()].size as i64).max(1));
                let stated = match rest[..close] {
                    [digits @ ([b'0'] | [b'1'..=b'9', ..])] => str::from_utf8(digits).ok()?.parse().ok(),
                    _ => None,
                };
                let around = Some(origin.checked_sub(start)?).filter(|it| (0..whole).contains(it)).unwrap_or(0) / size;
                members.extend(undecayed.take());
                start = start.checked_add(size.checked_mul(stated.unwrap_or(around))?)?;
                (ty, words) = (element, &rest[close + 1..]);
            }
            _ => break,
        }
    }
    members.extend(undecayed.filter(|_| !is_address));
    let is_scalar = !is_address && !matches!(types[ty.index()].kind, CKind::Array { .. } | CKind::Record { .. });
    let is_moved = is_address || words.iter().find(|&&word| word != b")").is_some_and(|&word| word == b"+");
    Some(Mention { start, members, is_scalar, is_moved, is_argument: false })
}

/// Its offset and type, and its bounds if it is an array that C code may not run past.
fn find_member(types: &[CType], record: CTypeId, name: &[u8]) -> Option<(u64, CTypeId, Option<ArrayMember>)> {
    let CKind::Record { members, is_union } = &types[record.index()].kind else { return None };
    members.iter().enumerate().find_map(|(index, member)| {
        if member.name.is_empty() {
            return find_member(types, member.ty, name).map(|(offset, ty, array)| (member.offset + offset, ty, array));
        }
        let (ty, least) = (&types[member.ty.index()], if index + 1 == members.len() { 2 } else { 1 });
        let is_bounded = matches!(ty.kind, CKind::Array { length: Some(length), .. } if length >= least);
        let array = (is_bounded && !is_union).then_some(ArrayMember { offset: member.offset, size: ty.size });
        (member.name.as_bytes() == name).then_some((member.offset, member.ty, array))
    })
}
