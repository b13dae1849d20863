//! The names, fields and reserved bits of the registers in an SVD file.

use std::path::Path;
use std::sync::Arc;

use svd_parser::svd::{self, Access, Peripheral};

use super::PlatformError;

/// Ascending by address. Several may share one, as the two modes of a timer's register do.
#[derive(Clone, Debug, Default)]
pub struct Chip(Arc<[ChipRegister]>);

#[derive(Debug)]
pub struct ChipRegister {
    /// Such as `DMA1.CNDTR6`.
    pub name: String,
    pub address: u64,
    /// In bytes, from 1 to 8.
    pub size: u8,
    pub fields: Vec<Field>,
    /// The bits that no field has, and whose value after a reset the file gives.
    pub reserved: u64,
    pub reset: u64,
}

#[derive(Debug)]
pub struct Field {
    pub name: String,
    pub first: u8,
    pub width: u8,
}

impl Chip {
    pub fn read(file: &Path) -> Result<Chip, PlatformError> {
        let device = super::svd::parse(file)?;
        let peripherals = device.peripherals.iter();
        let of_each = peripherals.flat_map(|it| it.all_registers().filter_map(|register| describe(it, register)));
        let mut registers: Vec<_> = of_each.collect();
        registers.sort_by_key(|register| register.address);
        Ok(Chip(registers.into()))
    }

    pub fn registers(&self) -> &[ChipRegister] {
        &self.0
    }

    pub fn starting_at(&self, address: u64) -> impl Iterator<Item = &ChipRegister> {
        let first = self.0.partition_point(|register| register.address < address);
        self.0[first..].iter().take_while(move |register| register.address == address)
    }

    pub fn find(&self, name: &str) -> Option<(&ChipRegister, Option<&Field>)> {
        let named = |name: &str| self.0.iter().find(|register| register.name == name);
        named(name).map(|register| (register, None)).or_else(|| {
            let (register, field) = name.rsplit_once('.')?;
            let register = named(register)?;
            Some((register, Some(register.fields.iter().find(|it| it.name == field)?)))
        })
    }

    /// Those of the registers and of their fields.
    pub fn names(&self) -> impl Iterator<Item = String> {
        self.0.iter().flat_map(|register| {
            let fields = register.fields.iter().map(|field| format!("{}.{}", register.name, field.name));
            fields.chain([register.name.clone()])
        })
    }
}

fn describe(peripheral: &Peripheral, register: &svd::Register) -> Option<ChipRegister> {
    let properties = &register.properties;
    let width = properties.size.unwrap_or(32);
    let size = u8::try_from(width.div_ceil(8)).ok().filter(|size| (1..=8).contains(size))?;
    let ones = |width: u32| u64::MAX >> (64 - width);
    let (mut fields, mut described) = (Vec::new(), 0);
    for field in register.fields() {
        let (first, bits) = (field.bit_offset(), field.bit_width());
        if bits == 0 || first.saturating_add(bits) > width {
            // The file contradicts itself, so it shows no bit to be reserved.
            described = u64::MAX;
            continue;
        }
        if !field.name.eq_ignore_ascii_case("reserved") {
            described |= ones(bits) << first;
        }
        fields.push(Field { name: field.name.clone(), first: first as u8, width: bits as u8 });
    }
    // A register with no fields is one number, and a read of one that is only for writing is undefined.
    let is_readable = !matches!(properties.access, Some(Access::WriteOnly | Access::WriteOnce));
    let known = properties
        .reset_value
        .filter(|_| described != 0 && is_readable)
        .map(|_| properties.reset_mask.unwrap_or(u64::MAX));
    Some(ChipRegister {
        name: format!("{}.{}", peripheral.name, register.name),
        address: peripheral.base_address.checked_add(register.address_offset.into())?,
        size,
        fields,
        reserved: known.unwrap_or(0) & ones(width) & !described,
        reset: properties.reset_value.unwrap_or(0),
    })
}
