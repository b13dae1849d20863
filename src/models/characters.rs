//! ctype.h in the "C" locale: its functions, and the tables that the macros of glibc, newlib and picolibc index.
//!
//! A table holds no bytes. A load from it gives a choice by the index, so that a test on the entry narrows the character.

use super::model::{Call, Model, model};
use super::variables::{declares, library_object, set_field, variable_named};
use crate::checks::Kind;
use crate::domains::Domain;
use crate::laf::{Condition, Op, Signedness, Term};
use crate::machine::{Machine, Object, Path};
use crate::memory::{Contents, RegionId, RegionInfo, Scalar, Span, Storage, Writes};

type Class = &'static [(u8, u8)];

/// In the order of glibc's bits.
const CLASSES: [(&str, Class); 12] = [
    ("isupper", &[(b'A', b'Z')]),
    ("islower", &[(b'a', b'z')]),
    ("isalpha", &[(b'A', b'Z'), (b'a', b'z')]),
    ("isdigit", &[(b'0', b'9')]),
    ("isxdigit", &[(b'0', b'9'), (b'A', b'F'), (b'a', b'f')]),
    ("isspace", &[(b'\t', b'\r'), (b' ', b' ')]),
    ("isprint", &[(b' ', b'~')]),
    ("isgraph", &[(b'!', b'~')]),
    ("isblank", &[(b'\t', b'\t'), (b' ', b' ')]),
    ("iscntrl", &[(0, 31), (127, 127)]),
    ("ispunct", &[(b'!', b'/'), (b':', b'@'), (b'[', b'`'), (b'{', b'~')]),
    ("isalnum", &[(b'0', b'9'), (b'A', b'Z'), (b'a', b'z')]),
];
/// In the order of newlib's bits. Its digits are not marked as hexadecimal, nor is its tab as blank.
const NEWLIB_CLASSES: [Class; 8] = [
    CLASSES[0].1,
    CLASSES[1].1,
    CLASSES[3].1,
    CLASSES[5].1,
    CLASSES[10].1,
    CLASSES[9].1,
    &[(b'A', b'F'), (b'a', b'f')],
    &[(b' ', b' ')],
];
/// The libraries allow for a `char` of either sign.
const LEAST_CHARACTER: i128 = -128;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Entries {
    GlibcClasses,
    NewlibClasses,
    /// The first letter of the case that is changed, and of the one that it becomes.
    Cases(u8, u8),
}

#[derive(Clone, Copy)]
pub struct Table {
    region: RegionId,
    entries: Entries,
    /// The character of the first entry.
    first: i128,
}

/// Each of these returns the address of a pointer to the entry for 0.
const GLIBC_TABLES: [(&str, &str, Entries); 3] = [
    ("__ctype_b_loc", "the table of character classes", Entries::GlibcClasses),
    ("__ctype_tolower_loc", "the table of `tolower`", Entries::Cases(b'A', b'a')),
    ("__ctype_toupper_loc", "the table of `toupper`", Entries::Cases(b'a', b'A')),
];
/// This returns the address of the entry for `EOF`.
const NEWLIB_LOCALE: &str = "__locale_ctype_ptr";
const NEWLIB_TABLE: &str = "the locale's table of character classes";

impl Entries {
    fn size(self) -> u8 {
        match self {
            Entries::NewlibClasses => 1,
            Entries::GlibcClasses => 2,
            Entries::Cases(..) => 4,
        }
    }
}

fn class_bits(classes: impl IntoIterator<Item = Class>, character: i128) -> u16 {
    let has = |class: Class| class.iter().any(|&(first, last)| (first.into()..=last.into()).contains(&character));
    (0..).zip(classes).map(|(bit, class)| u16::from(has(class)) << bit).sum()
}

pub fn find<D: Domain>(name: &str) -> Option<Model<D>> {
    match name {
        "tolower" | "toupper" => model("i>i", |machine, path, call| {
            let character = checked_character(machine, path, call)?;
            let (from, to) = if call.name == "tolower" { (b'A', b'a') } else { (b'a', b'A') };
            let (changed, is_glibc) = (change_case(machine, path.at, character, from, to), machine.perhaps());
            let as_glibc = make_unsigned(machine, path.at, changed);
            let result = machine.domain.below.select(path.at, is_glibc, as_glibc, changed);
            Some(machine.domain.number(result))
        }),
        "isascii" => model("i>i", |machine, path, call| {
            let character = machine.number_of(path, call[0]);
            Some(is_in_class(machine, path.at, character, &[(0, 127)]))
        }),
        "toascii" => model("i>i", |machine, path, call| {
            let mask = machine.int(127);
            Some(machine.domain.arithmetic(path.at, Op::And, call[0].value, mask))
        }),
        _ if CLASSES.iter().any(|class| class.0 == name) => model("i>i", |machine, path, call| {
            let character = checked_character(machine, path, call)?;
            let (_, class) = CLASSES.into_iter().find(|class| class.0 == call.name).expect("it was found by this name");
            Some(is_in_class(machine, path.at, character, class))
        }),
        _ if name == NEWLIB_LOCALE || GLIBC_TABLES.iter().any(|table| table.0 == name) => {
            model(">p", |machine, _, call| {
                let name = GLIBC_TABLES.iter().map(|table| table.0).find(|&name| name == call.name);
                let region = machine.known_region(Object::Library(name.unwrap_or(NEWLIB_TABLE)));
                Some(machine.domain.pointer(region.expect("a program that declares this has its table"), 0))
            })
        }
        _ => None,
    }
}

/// The functions may index a table too.
fn checked_character<D: Domain>(machine: &mut Machine<'_, D>, path: &mut Path, call: &Call) -> Option<Term> {
    let character = machine.number_of(path, call[0]);
    let is_valid = machine.domain.below.between(path.at, character, LEAST_CHARACTER, 255);
    machine.check(path, Kind::OutOfBounds, is_valid, |machine: &mut Machine<D>, at, certain| {
        let (shown, verb) = (machine.show(at, call[0].source, character, true), if certain { "is" } else { "may be" });
        format!("the argument of `{}`, {shown}, {verb} neither a character nor `EOF`", call.name)
    })?;
    Some(character)
}

fn is_in_class<D: Domain>(machine: &mut Machine<'_, D>, at: Condition, character: Term, class: Class) -> Scalar {
    let (yes, no) = (machine.any_nonzero(machine.int_width()), machine.int(0));
    class.iter().fold(no, |otherwise, &(first, last)| {
        let inside = machine.domain.below.between(at, character, first.into(), last.into());
        machine.domain.select(at, inside, yes, otherwise)
    })
}

/// Changes the letters of the alphabet that starts with `from`.
pub fn change_case<D: Domain>(machine: &mut Machine<'_, D>, at: Condition, character: Term, from: u8, to: u8) -> Term {
    let below = &mut machine.domain.below;
    let is_letter = below.between(at, character, from.into(), i128::from(from) + 25);
    let changed = below.op_constant(at, Op::Add, character, i128::from(to) - i128::from(from));
    below.select(at, is_letter, changed, character)
}

/// Glibc's conversions turn a negative `char` other than `EOF` into an `unsigned char`.
fn make_unsigned<D: Domain>(machine: &mut Machine<'_, D>, at: Condition, character: Term) -> Term {
    let below = &mut machine.domain.below;
    let is_negative = below.op_constant(at, Op::Slt, character, -1);
    let unsigned = below.op_constant(at, Op::Add, character, 256);
    below.select(at, is_negative, unsigned, character)
}

pub fn create_character_tables<D: Domain>(machine: &mut Machine<'_, D>, path: &mut Path) {
    let pointer_size = u64::from(machine.domain.pointer_width / 8);
    for (function, name, entries) in GLIBC_TABLES {
        if declares(machine, &[function]) {
            let size = i128::from(entries.size());
            let bytes = ((256 - LEAST_CHARACTER) * size) as u64;
            let region = library_object(machine, path, name, Storage::ReadOnly, bytes, Contents::Unknown);
            let holder = library_object(machine, path, function, Storage::ReadOnly, pointer_size, Contents::Unknown);
            let zero = machine.domain.pointer(region, -LEAST_CHARACTER * size);
            set_field(machine, path, holder, 0, zero);
            add_table(machine, Table { region, entries, first: LEAST_CHARACTER });
        }
    }
    let of_locale = declares(machine, &[NEWLIB_LOCALE])
        .then(|| library_object(machine, path, NEWLIB_TABLE, Storage::ReadOnly, 257, Contents::Unknown));
    let variables =
        [(variable_named(machine, "_ctype_", false), -1), (variable_named(machine, "_ctype_b", false), -128)];
    for (region, first) in variables.into_iter().chain([(of_locale, -1)]) {
        let bytes = (256 - first) as u64;
        let is_table = |info: &RegionInfo| info.storage == Storage::ReadOnly && info.capacity >= bytes;
        if let Some(region) = region.filter(|&region| is_table(machine.domain.info(region))) {
            let size = machine.size(bytes);
            machine.domain.allocate(path.at, &mut path.memory, region, size, Contents::Unknown);
            add_table(machine, Table { region, entries: Entries::NewlibClasses, first });
        }
    }
}

fn add_table<D: Domain>(machine: &mut Machine<'_, D>, table: Table) {
    machine.compute_reads(table.region, move |machine, at, span, size| table_entry(machine, table, at, span, size));
}

/// What a load of `size` bytes gives, if they are one entry of the table.
fn table_entry<D: Domain>(
    machine: &mut Machine<'_, D>,
    table: Table,
    at: Condition,
    span: Span,
    size: u8,
) -> Option<Scalar> {
    let within = machine.domain.below.op_constant(at, Op::And, span.offset, i128::from(size) - 1);
    if size != table.entries.size() || machine.only_value(at, within) != Some(0) {
        return None;
    }
    let entry = match table.entries {
        Entries::Cases(from, to) => {
            let below = &mut machine.domain.below;
            let index = below.op_constant(at, Op::LShr, span.offset, size.ilog2().into());
            let index = below.resize(at, index, 32, Signedness::Unsigned);
            let character = below.op_constant(at, Op::Add, index, table.first);
            let changed = change_case(machine, at, character, from, to);
            make_unsigned(machine, at, changed)
        }
        _ => {
            let rows = rows_of_classes(machine, table);
            choose_row(machine, at, span.offset, &rows, 8 * size)
        }
    };
    Some(machine.domain.number(entry))
}

/// Each offset at which the entry changes, with the new one.
fn rows_of_classes<D: Domain>(machine: &Machine<'_, D>, table: Table) -> Vec<(i128, u16)> {
    let entry = |character| match table.entries {
        Entries::NewlibClasses => class_bits(NEWLIB_CLASSES, character),
        // Glibc keeps them in network byte order.
        _ if machine.program.target.big_endian => class_bits(CLASSES.map(|class| class.1), character),
        _ => class_bits(CLASSES.map(|class| class.1), character).swap_bytes(),
    };
    let offset = |character| (character - table.first) * i128::from(table.entries.size());
    let mut rows: Vec<_> = [table.first].into_iter().chain(0..=128).map(|it| (offset(it), entry(it))).collect();
    rows.dedup_by_key(|row| row.1);
    rows
}

fn choose_row<D: Domain>(
    machine: &mut Machine<'_, D>,
    at: Condition,
    offset: Term,
    rows: &[(i128, u16)],
    width: u8,
) -> Term {
    if let [(_, entry)] = *rows {
        return machine.domain.below.word(width, entry.into());
    }
    let (low, high) = rows.split_at(rows.len() / 2);
    let is_low = machine.domain.below.op_constant(at, Op::Ult, offset, high[0].0);
    match machine.domain.below.decide(at, is_low) {
        Some(is_low) => choose_row(machine, at, offset, if is_low { low } else { high }, width),
        None => {
            let [low, high] = [low, high].map(|rows| choose_row(machine, at, offset, rows, width));
            machine.domain.below.select(at, is_low, low, high)
        }
    }
}
