//! What lies between two of the linker's symbols: objects that it has gathered, or a table that it has written.

use std::collections::BTreeMap;
use std::ops::Range;

use super::initializers;
use super::layout::Layout;
use crate::ir::{
    Constant, ConstantId, ConstantKind, Function, FunctionId, Position, Program, Symbol, Type, Unfollowed,
};

/// The words by which scripts name the two ends of one thing.
const ENDS: [&str; 8] = ["start", "begin", "first", "base", "stop", "end", "last", "limit"];
const CONSTRUCTORS: [&str; 2] = ["init_array", "ctors"];
const DESTRUCTORS: [&str; 2] = ["fini_array", "dtors"];
/// A longer run of bytes with no object in it is more likely a file than a table.
const LARGEST: u64 = 4096;

/// Two symbols such as `locks_begin` and `locks_end`.
pub struct Pair<'l> {
    pub names: [&'l str; 2],
    pub addresses: Range<u64>,
}

/// What is left of a name without the part that says which end it is. `_sfoo` and `_efoo` are a pair too.
fn stems(name: &str) -> [String; 2] {
    let name = name.to_ascii_lowercase();
    let without_ends = ENDS.iter().fold(name.clone(), |name, end| name.replace(end, ""));
    let short = name.trim_start_matches('_').strip_prefix(['s', 'e']).map(|rest| format!("-{rest}"));
    [without_ends.replace('_', ""), short.unwrap_or_default()]
}

/// Among the symbols that the program uses.
pub fn pairs<'l>(used: &BTreeMap<&'l str, u64>) -> Vec<Pair<'l>> {
    let mut by_stem = BTreeMap::<String, Vec<(u64, &str)>>::new();
    for (&name, &address) in used {
        stems(name)
            .into_iter()
            .filter(|stem| !stem.is_empty())
            .for_each(|stem| by_stem.entry(stem).or_default().push((address, name)));
    }
    let pair = |mut ends: Vec<(u64, &'l str)>| {
        ends.sort_unstable();
        let [(start, first), (end, second)] = ends[..] else { return None };
        (start < end).then_some(Pair { names: [first, second], addresses: start..end })
    };
    by_stem.into_values().filter_map(pair).collect()
}

impl Pair<'_> {
    fn is_named(&self, words: &[&str]) -> bool {
        words.iter().any(|word| self.names[0].contains(word))
    }

    pub fn holds_constructors(&self) -> bool {
        self.is_named(&CONSTRUCTORS)
    }

    /// Its words, if it is a table that the linker has written and that nothing changes.
    pub fn words(&self, layout: &Layout, program: &Program) -> Option<Vec<u64>> {
        let Range { start, end } = self.addresses;
        let has_objects =
            layout.image.objects.iter().any(|object| object.address < end && start < object.address + object.size);
        let is_in_flash =
            layout.memories.iter().any(|memory| memory.addresses.contains(&start) && layout.is_flash(memory));
        let is_read_only =
            layout.sections.iter().any(|section| section.addresses.contains(&start) && !section.writable);
        let is_constant = is_in_flash || is_read_only || self.holds_constructors() || self.is_named(&DESTRUCTORS);
        if has_objects || !is_constant || end - start > LARGEST || start % 4 != 0 || program.target.pointer_width != 32
        {
            return None;
        }
        let bytes = layout
            .image
            .contents
            .iter()
            .find_map(|(_, first, bytes)| bytes.get(start.checked_sub(*first)? as usize..(end - first) as usize))?;
        let word = |&bytes: &[u8; 4]| {
            if program.target.big_endian { u32::from_be_bytes(bytes) } else { u32::from_le_bytes(bytes) }
        };
        Some(bytes.as_chunks().0.iter().map(|bytes| word(bytes).into()).collect())
    }

    /// The words as constants: the address of a function where one is, and otherwise a number.
    pub fn contents(&self, words: &[u64], layout: &Layout, program: &mut Program) -> Vec<(u64, ConstantId)> {
        let holds_code = self.holds_constructors() || self.is_named(&DESTRUCTORS);
        let mut contents = Vec::new();
        let slots: Vec<_> =
            words.iter().map(|it| layout.image.functions.get(it).map_or(&[][..], Vec::as_slice)).collect();
        let gathered = if self.holds_constructors() { initializers::gather(program, &slots) } else { BTreeMap::new() };
        for (slot, (offset, &word)) in (0..).step_by(4).zip(words).enumerate() {
            let names = slots[slot];
            let constant = match gathered.get(&slot).copied().or_else(|| function_named(program, names, &contents)) {
                None if holds_code && !names.is_empty() => address_of(declare(program, &names[0])),
                None => Constant { ty: Type::Int(32), kind: ConstantKind::Bits(word.into()) },
                Some(function) => address_of(function),
            };
            program.constants.push(constant);
            contents.push((offset, ConstantId(program.constants.len() as u32 - 1)));
        }
        contents
    }
}

fn address_of(function: FunctionId) -> Constant {
    Constant { ty: Type::Pointer, kind: ConstantKind::Address { symbol: Symbol::Function(function), offset: 0 } }
}

/// Static constructors of several files may share a name. They stand in the table in their order.
fn function_named(program: &Program, names: &[String], earlier: &[(u64, ConstantId)]) -> Option<FunctionId> {
    let is_new = |&id: &FunctionId| earlier.iter().all(|&(_, constant)| program[constant] != address_of(id));
    let listed = program.constructors.iter().chain(&program.destructors).copied();
    listed.filter(is_new).find(|&id| names.iter().any(|name| name == program[id].symbol())).or_else(|| {
        let defined: Vec<_> = names.iter().flat_map(|name| program.defined_as(name)).collect();
        defined.first().copied().filter(|_| defined.len() == 1)
    })
}

/// A function of the toolchain, such as `frame_dummy`.
fn declare(program: &mut Program, name: &str) -> FunctionId {
    let position = Position { line: 0, column: 0, ..program.functions[0].position };
    program.functions.push(Function::made(name, &[], &[], position));
    FunctionId(program.functions.len() as u32 - 1)
}

/// A compiler may have merged or renamed constructors, so that the tables call them in a way that is not seen.
pub fn note_missing_constructors(program: &mut Program, listed: &[ConstantId]) {
    let is_listed = |id: FunctionId| listed.iter().any(|&constant| program[constant] == address_of(id));
    let missing: Vec<_> =
        program.constructors.iter().filter(|&&id| !is_listed(id)).map(|&id| (id, Unfollowed::InStartUp)).collect();
    program.platform.unfollowed.extend(missing);
}
