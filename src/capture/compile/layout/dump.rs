//! Reads what clang's `-fdump-record-layouts` prints.
//!
//! ```text
//! *** Dumping AST Record Layout
//!          0 | struct flags
//!      0:0-2 |   int mode
//!          4 |   struct point at
//!          4 |     int x
//!            | [sizeof=8, align=4]
//! ```

use super::{Member, Record};

pub fn records(dump: &str) -> Vec<Record> {
    dump.split("*** Dumping AST Record Layout\n").skip(1).filter_map(record).collect()
}

/// The bit-fields that are signed for clang. It prints `signed int` as `int`, and each typedef as what it stands for.
pub fn signed_bit_fields(dump: &str) -> impl Iterator<Item = &str> {
    let rows = dump.lines().filter_map(|line| line.split_once(" | ")).filter(|(position, _)| position.contains(':'));
    rows.filter_map(|(_, description)| {
        let (ty, name) = description.rsplit_once(' ')?;
        let is_settled = |word| ["unsigned", "signed", "_Bool", "bool", "enum"].contains(&word);
        (!name.is_empty() && !ty.split(' ').any(is_settled)).then_some(name)
    })
}

fn record(text: &str) -> Option<Record> {
    let mut rows = text.lines().map_while(|line| line.split_once(" | "));
    let title = rows.next()?.1.trim_end_matches(" (empty)");
    let title = ["struct ", "union ", "class "].iter().find_map(|word| title.strip_prefix(word)).unwrap_or(title);
    let name = own_name(title).to_owned();
    let mut members = Vec::new();
    for (position, description) in rows {
        if let Some(summary) = description.strip_prefix("[sizeof=") {
            return Some(Record { name, size: summary.split(',').next()?.parse().ok()?, members });
        }
        // What is indented further lies within a member. A base class and a vtable pointer have no name.
        let description = description.trim_end_matches(" (empty)");
        if !description.starts_with("   ") && !description.ends_with("base)") && !description.ends_with("pointer)") {
            members.extend(member(position.trim(), description.rsplit(' ').next()?));
        }
    }
    None
}

/// Without its scope and its template arguments, which the compilers spell differently. Empty if it has no name.
pub fn own_name(title: &str) -> &str {
    let mut depth = 0;
    let is_outside = |&(_, character): &(usize, char)| {
        depth += i32::from(matches!(character, '<' | '(')) - i32::from(matches!(character, '>' | ')'));
        depth == 0 && character == ':'
    };
    let start = title.char_indices().filter(is_outside).last().map_or(0, |(index, _)| index + 1);
    let name = title[start..].split('<').next().unwrap_or_default();
    if name.contains('(') { "" } else { name }
}

fn member(position: &str, name: &str) -> Option<Member> {
    let numbers: Vec<u64> = position.split([':', '-']).map(|number| number.parse().ok()).collect::<Option<_>>()?;
    let (offset, width) = match numbers[..] {
        [byte] => (byte.checked_mul(8)?, None),
        [byte, first, last] if !name.is_empty() => (byte.checked_mul(8)? + first, Some(last.checked_sub(first)? + 1)),
        _ => return None,
    };
    Some(Member { name: name.to_owned(), offset, width })
}
