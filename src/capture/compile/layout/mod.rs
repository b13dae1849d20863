//! Checks that gcc and clang lay out alike each struct and union that a source uses.

mod dump;
mod dwarf;

use rustc_hash::FxHashMap;

use super::profile::Profile;
use super::text::Text;
use super::{flags, original};
use crate::capture::driver::Recipe;

/// A struct or a union.
#[derive(Clone, Debug, PartialEq)]
struct Record {
    /// Its tag, or else its typedef. Empty if it has neither.
    name: String,
    size: u64,
    /// Without the bit-fields that have no name.
    members: Vec<Member>,
}

#[derive(Clone, Debug, PartialEq)]
struct Member {
    name: String,
    /// In bits.
    offset: u64,
    /// Of a bit-field.
    width: Option<u64>,
}

/// The differences, as messages. `dump` is what clang says of its layouts, and `text` is the source as gcc reads it.
pub fn differences(dump: &str, recipe: &Recipe, build: &Profile, text: &Text) -> Vec<String> {
    let ours = dump::records(dump);
    if ours.is_empty() {
        return Vec::new();
    }
    let theirs = match original::object_with_types(recipe, text).and_then(|object| dwarf::types(&object)) {
        Ok(types) => types,
        Err(cause) => {
            return vec![format!("gcc's layout of this file's data could not be compared with clang's ({cause})")];
        }
    };
    let mut by_name = FxHashMap::<_, Vec<_>>::default();
    theirs.records.iter().for_each(|record| by_name.entry(&record.name).or_default().push(record));
    let mut messages = Vec::new();
    for record in &ours {
        // A name may be used again in another scope.
        let mut namesakes = by_name.get(&record.name).cloned().unwrap_or_default();
        namesakes.retain(|other| other.member_names().eq(record.member_names()));
        // C++ has many classes with no member of their own, and each compiler makes instances that the other does not.
        namesakes.retain(|_| !build.is_cpp() || !(record.members.is_empty() || record.name.starts_with('_')));
        if let Some(other) = namesakes.first().filter(|_| !namesakes.contains(&record)) {
            messages.push(format!("{}; the analysis follows clang", record.contrast(other)));
        }
    }
    let widest_atomic = 2 * build.number("__SIZEOF_POINTER__").unwrap_or(8);
    for record in theirs.atomic.iter().filter(|record| record.size < widest_atomic && !record.size.is_power_of_two()) {
        messages.push(format!("clang pads {} where it is `_Atomic`, and gcc does not", record.title()));
    }
    let int_width = 8 * build.number("__SIZEOF_INT__").unwrap_or(2);
    for Member { name, width, .. } in ours.iter().flat_map(|record| &record.members) {
        if let Some(width) = width.filter(|&width| width > int_width && !width.is_power_of_two())
            && !build.is_cpp()
            && is_selected(name, text)
        {
            messages.push(format!(
                "gcc computes with the bit-field `{name}` in {width} bits, and clang in its declared type; \
                 the analysis follows clang"
            ));
        }
    }
    if flags::has_unsigned_bit_fields(&recipe.flags) {
        let used = dump::signed_bit_fields(dump).filter(|name| is_selected(name, text));
        messages.extend(used.map(|name| {
            format!("clang has nothing like -funsigned-bitfields, so the bit-field `{name}` was analysed as signed")
        }));
    }
    messages
}

/// Whether the name comes after `.` or `->`.
fn is_selected(member: &str, text: &Text) -> bool {
    let mut pairs = text.tokens().zip(text.tokens().skip(1));
    pairs.any(|((before, _), (token, _))| matches!(before, b"." | b">") && token == member.as_bytes())
}

impl Record {
    fn member_names(&self) -> impl Iterator<Item = &str> {
        self.members.iter().map(|member| member.name.as_str())
    }

    fn title(&self) -> String {
        match self.member_names().find(|name| !name.is_empty()) {
            _ if !self.name.is_empty() => format!("the type `{}`", self.name),
            Some(member) => format!("the type with the member `{member}`"),
            None => "a type with no name".to_owned(),
        }
    }

    fn contrast(&self, gcc: &Self) -> String {
        let title = self.title();
        match self.members.iter().zip(&gcc.members).find(|(ours, theirs)| ours.offset != theirs.offset) {
            Some((Member { name, offset, .. }, theirs)) => {
                format!("in {title}, gcc puts `{name}` at bit {} and clang at bit {offset}", theirs.offset)
            }
            None if self.size == gcc.size => {
                format!("the bit-fields of {title} have other widths for gcc than for clang")
            }
            None => format!("{title} has {} bytes for gcc and {} for clang", gcc.size, self.size),
        }
    }
}
