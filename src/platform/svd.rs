//! The registers that a CMSIS-SVD file describes.

mod repair;

use std::path::Path;

use svd_parser::expand::{BlockPath, Index, derive_cluster, derive_peripheral};
use svd_parser::svd::{Access, AddressBlockUsage, Device, MaybeArray, Register, RegisterCluster};
use svd_parser::{Config, ValidateLevel};

use super::devices::{Addresses, merged};
use super::{PlatformError, in_file, read_text};

/// Limits on a file, which the parser would otherwise meet by running out of stack or memory.
const DEEPEST: usize = 64;
const MOST_REGISTERS: u64 = 1 << 20;

/// All the addresses of a device, and those that are read-only.
pub fn read(file: &Path) -> Result<(Vec<Addresses>, Vec<Addresses>), PlatformError> {
    match map_of(&parse(file)?) {
        (all, _) if all.is_empty() => Err(in_file(file, "describes no register; name the SVD file of your chip")),
        map => Ok(map),
    }
}

pub fn parse(file: &Path) -> Result<Device, PlatformError> {
    let text = repair::without_prose(&read_text(file)?);
    let bad = |cause: String| in_file(file, format!("is not an SVD file that can be read ({cause})"));
    if nesting(&text) > DEEPEST {
        return Err(bad(format!("its elements nest more than {DEEPEST} deep")));
    }
    let text = repair::within_schema(&text).map_err(|error| bad(error.to_string()))?;
    // Vendors' files break many rules that do not matter here.
    let config = Config::default().validate_level(ValidateLevel::Disabled).ignore_enums(true);
    let mut device = svd_parser::parse_with_config(&text, &config).map_err(|error| bad(format!("{error:#}")))?;
    check_expansion(&device).map_err(bad)?;
    device = with_blocks_derived(&device).map_err(bad)?;
    check_expansion(&device).map_err(bad)?;
    svd_parser::expand_properties(&mut device);
    svd_parser::expand(&device).map_err(|error| bad(format!("{error:#}")))
}

/// Gives each derived peripheral and cluster its own copy of the registers, so that they inherit its access and size.
fn with_blocks_derived(original: &Device) -> Result<Device, String> {
    fn derive(
        children: &mut [RegisterCluster],
        path: &BlockPath,
        depth: usize,
        index: &Index,
        room: &mut u64,
    ) -> Result<(), String> {
        *room = room.checked_sub(children.len() as u64).ok_or_else(too_many)?;
        for child in children {
            let RegisterCluster::Cluster(cluster) = child else { continue };
            if depth > DEEPEST {
                return Err(format!("`{}` derives from itself", cluster.name));
            }
            let mut inner = path.new_cluster(&cluster.name);
            if let Some(base) = cluster.derived_from.take() {
                let source = derive_cluster(cluster, &base, path, index).map_err(|error| error.to_string())?;
                inner = source.unwrap_or(inner);
            }
            derive(&mut cluster.children, &inner, depth + 1, index, room)?;
        }
        Ok(())
    }
    let (index, mut device, mut room) = (Index::create(original), original.clone(), MOST_REGISTERS);
    for peripheral in &mut device.peripherals {
        let mut path = BlockPath::new(&peripheral.name);
        if let Some(base) = peripheral.derived_from.take() {
            path = derive_peripheral(peripheral, &base, &index).map_err(|error| error.to_string())?.unwrap_or(path);
        }
        derive(peripheral.registers.as_deref_mut().unwrap_or_default(), &path, 0, &index, &mut room)?;
    }
    Ok(device)
}

fn too_many() -> String {
    format!("it has more than {MOST_REGISTERS} registers")
}

/// An upper bound, good enough to refuse what is absurd.
fn nesting(text: &str) -> usize {
    let (mut depth, mut deepest) = (0usize, 0);
    let uncommented = text.split("<!--").map(|part| part.split_once("-->").map_or(part, |(_, rest)| rest));
    for tag in uncommented.flat_map(|part| part.split('<').skip(1)).filter_map(|rest| Some(rest.split_once('>')?.0)) {
        match tag.chars().next() {
            Some('/') => depth = depth.saturating_sub(1),
            Some('?' | '!') => {}
            _ if tag.ends_with('/') => {}
            _ => depth += 1,
        }
        deepest = deepest.max(depth);
    }
    deepest
}

/// Refuses arrays that would expand past the limit, and chains of `derivedFrom` that never end.
fn check_expansion(device: &Device) -> Result<(), String> {
    fn copies<T>(item: &MaybeArray<T>) -> u64 {
        if let MaybeArray::Array(_, dimension) = item { dimension.dim.into() } else { 1 }
    }
    fn ends<'a>(links: impl Iterator<Item = (&'a str, Option<&'a str>)> + Clone) -> Result<(), String> {
        let parent = |name: &str| links.clone().find(|link| link.0 == name)?.1;
        let is_endless = |from| std::iter::successors(from, |&name| parent(name)).nth(DEEPEST).is_some();
        links
            .clone()
            .find(|link| is_endless(link.1))
            .map_or(Ok(()), |link| Err(format!("`{}` derives from itself", link.0)))
    }
    fn count(children: &[RegisterCluster]) -> Result<u64, String> {
        ends(children.iter().map(|child| (child.name().as_str(), child.derived_from().as_deref())))?;
        children.iter().try_fold(0u64, |sum, child| {
            Ok(sum.saturating_add(match child {
                RegisterCluster::Register(register) => {
                    ends(register.fields().map(|field| (field.name.as_str(), field.derived_from.as_deref())))?;
                    let widest = register.fields().map(copies).max().unwrap_or(1);
                    copies(register).saturating_mul(widest.div_ceil(64))
                }
                RegisterCluster::Cluster(cluster) => copies(cluster).saturating_mul(count(&cluster.children)?.max(1)),
            }))
        })
    }
    ends(device.peripherals.iter().map(|peripheral| (peripheral.name.as_str(), peripheral.derived_from.as_deref())))?;
    let mut total = 0u64;
    for peripheral in &device.peripherals {
        let registers = count(peripheral.registers.as_deref().unwrap_or_default())?;
        total = total.saturating_add(copies(peripheral).saturating_mul(registers.max(1)));
    }
    if total > MOST_REGISTERS { Err(too_many()) } else { Ok(()) }
}

fn map_of(device: &Device) -> (Vec<Addresses>, Vec<Addresses>) {
    let (mut all, mut read_only, mut writable) = (Vec::new(), Vec::new(), Vec::new());
    for peripheral in &device.peripherals {
        let span = |offset: u32, bytes: u32| {
            let first = peripheral.base_address.checked_add(offset.into())?;
            Some(first..=first.checked_add(bytes.checked_sub(1)?.into())?)
        };
        let blocks = peripheral.address_block.iter().flatten();
        let used = blocks.filter(|block| block.usage != AddressBlockUsage::Reserved);
        all.extend(used.filter_map(|block| span(block.offset, block.size)));
        for register in peripheral.all_registers() {
            let addresses = span(register.address_offset, register.properties.size.unwrap_or(32).div_ceil(8));
            all.extend(addresses.clone());
            let inherited = peripheral.default_register_properties.access;
            if is_read_only(register, inherited) { &mut read_only } else { &mut writable }.extend(addresses);
        }
    }
    // One address may be two registers, such as the receiver and the transmitter of a UART.
    let writable = merged(writable);
    read_only.retain(|register| {
        let next = writable.get(writable.partition_point(|other| other.end() < register.start()));
        next.is_none_or(|other| other.start() > register.end())
    });
    (all, merged(read_only))
}

/// Fields have the last word. `inherited` is for a register that derives from one in another peripheral.
fn is_read_only(register: &Register, inherited: Option<Access>) -> bool {
    let (own, read_only) = (register.properties.access.or(inherited), Some(Access::ReadOnly));
    match register.fields().next() {
        Some(_) => register.fields().all(|field| field.access.or(own) == read_only),
        None => own == read_only,
    }
}
