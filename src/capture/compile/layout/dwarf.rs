//! Reads the structs and unions in the debug info of one object.

use std::error::Error;
use std::iter;

use gimli::{AttributeValue, DebuggingInformationEntry, Dwarf, EndianSlice, RunTimeEndian, UnitOffset, UnitRef};
use object::{Object, ObjectSection, ObjectSymbol, RelocationKind, RelocationTarget};
use rustc_hash::FxHashMap;

use super::dump::own_name;
use super::{Member, Record};

type Bytes<'o> = EndianSlice<'o, RunTimeEndian>;
type Entry<'o> = DebuggingInformationEntry<Bytes<'o>>;

#[derive(Default)]
pub struct Types {
    /// One with no tag is here once more for each typedef of it.
    pub records: Vec<Record>,
    /// Those that are somewhere qualified with `_Atomic`.
    pub atomic: Vec<Record>,
}

pub fn types(object: &[u8]) -> Result<Types, String> {
    read(object).map_err(|error| format!("its debug info cannot be read: {error}"))
}

fn read(object: &[u8]) -> Result<Types, Box<dyn Error>> {
    let file = object::File::parse(object)?;
    let endian = if file.is_little_endian() { RunTimeEndian::Little } else { RunTimeEndian::Big };
    let sections = gimli::DwarfSections::load(|id| relocated(&file, id.name()))?;
    let dwarf: Dwarf<Bytes<'_>> = sections.borrow(|section| EndianSlice::new(section, endian));
    let mut types = Types::default();
    let mut headers = dwarf.units();
    while let Some(header) = headers.next()? {
        types.add(dwarf.unit(header)?.unit_ref(&dwarf), file.is_little_endian())?;
    }
    Ok(types)
}

/// In an object, the offset of a name is a relocation.
fn relocated(file: &object::File<'_>, name: &str) -> object::Result<Vec<u8>> {
    let Some(section) = file.section_by_name(name) else { return Ok(Vec::new()) };
    let mut data = section.data()?.to_vec();
    for (offset, relocation) in section.relocations() {
        if let (RelocationKind::Absolute, 32, RelocationTarget::Symbol(symbol)) =
            (relocation.kind(), relocation.size(), relocation.target())
            && let Some(word) = data.get_mut(offset as usize..).and_then(|rest| rest.first_chunk_mut::<4>())
        {
            let value = file.symbol_by_index(symbol)?.address().wrapping_add_signed(relocation.addend()) as u32;
            let stored = if relocation.has_implicit_addend() { *word } else { [0; 4] };
            *word = match file.is_little_endian() {
                true => u32::from_le_bytes(stored).wrapping_add(value).to_le_bytes(),
                false => u32::from_be_bytes(stored).wrapping_add(value).to_be_bytes(),
            };
        }
    }
    Ok(data)
}

impl Types {
    fn add(&mut self, unit: UnitRef<'_, Bytes<'_>>, is_little_endian: bool) -> gimli::Result<()> {
        let mut records = FxHashMap::<UnitOffset, Record>::default();
        // The type under each typedef and qualifier.
        let mut bases = FxHashMap::default();
        let (mut order, mut typedefs, mut atomic, mut parents) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        let mut cursor = unit.entries();
        while let Some(entry) = cursor.next_dfs()? {
            parents.truncate(entry.depth() as usize);
            let name = || {
                let name = entry.attr_value(gimli::DW_AT_name).map(|name| unit.attr_string(name)).transpose()?;
                gimli::Result::Ok(name.map(|name| name.to_string_lossy().into_owned()).unwrap_or_default())
            };
            match (entry.tag(), entry.attr_value(gimli::DW_AT_type)) {
                (gimli::DW_TAG_structure_type | gimli::DW_TAG_union_type | gimli::DW_TAG_class_type, _) => {
                    if let Some(size) = number(entry, gimli::DW_AT_byte_size) {
                        let name = own_name(&name()?).to_owned();
                        records.insert(entry.offset(), Record { name, size, members: Vec::new() });
                        order.push(entry.offset());
                    }
                }
                // A static member of a class, and its vtable pointer.
                (gimli::DW_TAG_member, _)
                    if entry.has_attr(gimli::DW_AT_declaration) || entry.has_attr(gimli::DW_AT_artificial) => {}
                (gimli::DW_TAG_member, _) => {
                    if let Some(record) = parents.last().and_then(|parent| records.get_mut(parent)) {
                        let (offset, width) = (offset(entry, is_little_endian), number(entry, gimli::DW_AT_bit_size));
                        record.members.push(Member { name: name()?, offset, width });
                    }
                }
                (
                    tag @ (gimli::DW_TAG_typedef
                    | gimli::DW_TAG_atomic_type
                    | gimli::DW_TAG_const_type
                    | gimli::DW_TAG_volatile_type),
                    Some(AttributeValue::UnitRef(base)),
                ) => {
                    bases.insert(entry.offset(), base);
                    match tag {
                        gimli::DW_TAG_typedef => typedefs.push((name()?, base)),
                        gimli::DW_TAG_atomic_type => atomic.push(base),
                        _ => {}
                    }
                }
                _ => {}
            }
            parents.push(entry.offset());
        }
        let record_under = |ty| {
            let chain = iter::successors(Some(ty), |ty| bases.get(ty).copied());
            chain.take(bases.len() + 1).find_map(|ty| records.get(&ty))
        };
        self.records.extend(order.into_iter().filter_map(record_under).cloned());
        self.atomic.extend(atomic.into_iter().filter_map(record_under).cloned());
        for (name, base) in typedefs {
            let untagged = record_under(base).filter(|record| record.name.is_empty());
            self.records.extend(untagged.map(|record| Record { name, ..record.clone() }));
        }
        Ok(())
    }
}

fn number(entry: &Entry<'_>, attribute: gimli::DwAt) -> Option<u64> {
    let value = entry.attr_value(attribute)?;
    value.udata_value().or_else(|| Some(value.sdata_value()? as u64))
}

/// Of a member, in bits. Before DWARF 5, gcc counts a bit-field from the highest bit of a unit of storage.
fn offset(member: &Entry<'_>, is_little_endian: bool) -> u64 {
    let get = |attribute| number(member, attribute).unwrap_or(0);
    let location = member.attr_value(gimli::DW_AT_data_member_location).and_then(|value| value.exprloc_value());
    // DWARF 2 has only the expression `DW_OP_plus_uconst bytes`.
    let added = location.and_then(|expression| gimli::leb128::read::unsigned(&mut expression.0.range_from(1..)).ok());
    let start = added.unwrap_or_else(|| get(gimli::DW_AT_data_member_location)).wrapping_mul(8);
    start.wrapping_add(match number(member, gimli::DW_AT_bit_offset) {
        None => get(gimli::DW_AT_data_bit_offset),
        Some(bits) if is_little_endian => {
            (8 * get(gimli::DW_AT_byte_size)).wrapping_sub(bits).wrapping_sub(get(gimli::DW_AT_bit_size))
        }
        Some(bits) => bits,
    })
}
