//! Guesses from names which integer gives the length of what a pointer points to. The report lists each guess.

use crate::ir::{CKind, CTypeId, Declarations, Member, Role};

/// Where a struct has both, the room counts and not what is in use.
const ROOM: [&str; 5] = ["capacity", "cap", "max", "size", "sz"];
const USED: [&str; 9] = ["length", "len", "count", "cnt", "bytes", "nmemb", "num", "nb", "n"];

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Length {
    /// Its place among the pointer's siblings.
    pub index: usize,
    pub counts_bytes: bool,
    /// Whether it bears the pointer's name, as in `items` and `item_count`.
    pub is_named: bool,
}

/// The name of an integer that may be a length.
struct Candidate {
    index: usize,
    /// What is left of it without `len` and its like.
    subject: String,
    is_room: bool,
    counts_bytes: bool,
}

fn squashed(name: &str) -> String {
    name.replace('_', "").to_lowercase()
}

fn candidate(index: usize, name: &str) -> Option<Candidate> {
    let (whole, mut is_room) = (squashed(name), false);
    let mut subject = whole.as_str();
    let words = || ROOM.iter().chain(&USED).copied();
    let without = |text: &'_ str, word: &str| {
        // `pin` does not end in the word `n`.
        let by_end = text.strip_suffix(word).filter(|rest| word.len() > 2 || rest.is_empty() || word == "sz");
        by_end.map(|rest| 0..rest.len()).or_else(|| text.starts_with(word).then_some(word.len()..text.len()))
    };
    for _ in 0..2 {
        let Some((word, rest)) = words().find_map(|word| Some((word, without(subject, word)?))) else { break };
        // One cut may leave a pointer's name that starts like such a word.
        if subject.len() == whole.len() || rest.is_empty() || word.len() > 2 {
            (subject, is_room) = (&subject[rest], is_room || ROOM.contains(&word));
        }
    }
    let counts_bytes = whole.contains("byte");
    (subject.len() < whole.len()).then(|| Candidate { index, subject: subject.to_owned(), is_room, counts_bytes })
}

/// `rx_len` names `rx`, `rx_buffer` and `pRx`; `item_count` names `items`.
fn names(subject: &str, pointer: &str) -> bool {
    let (subject, pointer) = (subject.trim_end_matches('s'), squashed(pointer));
    let spellings = [pointer.as_str(), pointer.strip_prefix('p').unwrap_or_default()];
    !subject.is_empty()
        && spellings.iter().any(|&name| name == subject || (subject.len() > 1 && name.starts_with(subject)))
}

/// `siblings` are the parameters of a function, or the members of a struct.
pub fn of(types: &Declarations, siblings: &[Member], pointer: usize, are_members: bool) -> Option<Length> {
    let target = |index: usize| -> Option<CTypeId> {
        types.pointee(siblings.get(index)?.ty).filter(|&to| !matches!(types[to].kind, CKind::Function { .. }))
    };
    let is_alike = |index| {
        let shape = |to: CTypeId| (types[to].size, std::mem::discriminant(&types[to].kind));
        target(index).map(shape) == target(pointer).map(shape)
    };
    let is_integer = |member: &Member| matches!(types[member.ty].kind, CKind::Integer { role: Role::Number, .. });
    let integers = siblings.iter().enumerate().filter(|(_, member)| is_integer(member));
    let pointers: Vec<usize> = (0..siblings.len()).filter(|&index| target(index).is_some()).collect();
    let rank = |found: &Candidate| {
        let Candidate { index, ref subject, .. } = *found;
        let is_general = subject.is_empty();
        if names(subject, &siblings[pointer].name) {
            Some(0)
        } else if pointers.iter().any(|&other| names(subject, &siblings[other].name)) {
            None
        } else if is_general && are_members && pointers.len() == 1 {
            Some(1)
        } else if index > pointer
            && (pointer..index).all(is_alike)
            && (is_general || ends_as_length(&siblings[index].name))
        {
            Some(2)
        } else {
            (is_general && index + 1 == pointer && index.checked_sub(1).and_then(target).is_none()).then_some(3)
        }
    };
    let ranked = integers.filter_map(|(index, member)| candidate(index, &member.name));
    let ranked = ranked.filter_map(|found| Some(((rank(&found)?, !found.is_room), found)));
    let ((rank, _), found) = ranked.min_by_key(|(rank, _)| *rank)?;
    Some(Length { index: found.index, counts_bytes: found.counts_bytes, is_named: rank == 0 })
}

/// `payload_len` is a length even beside `buffer`; `name` and `max_delay` are not.
fn ends_as_length(name: &str) -> bool {
    ["size", "length", "len", "count"].iter().any(|word| squashed(name).ends_with(word))
}
