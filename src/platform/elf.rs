//! The layout of a linked image.

use std::collections::BTreeMap;

use object::elf::{PT_LOAD, SHF_ALLOC, SHF_WRITE};
use object::read::elf::{ElfFile32, ProgramHeader};
use object::{
    Architecture, File, Object, ObjectKind, ObjectSection, ObjectSymbol, SectionFlags, SectionKind, SymbolKind,
};

use super::layout;
use super::layout::{Area, Image, Layout, Vector, VectorTable};

/// The stack pointer, 15 exceptions and 496 interrupts.
const MOST_VECTORS: usize = 512;
/// What the usual scripts call the start of the stack.
const STACK_TOPS: [&str; 6] = ["__stack", "_estack", "__StackTop", "_stack_top", "__stack_top", "_eusrstack"];

/// `planned` is what the scripts say, if they could be read.
pub fn read(bytes: &[u8], planned: Layout) -> Result<Layout, String> {
    let image = File::parse(bytes).map_err(|error| format!("is a damaged ELF file ({error})"))?;
    if image.kind() == ObjectKind::Relocatable {
        return Err("is an object that has not been linked; name the image".to_owned());
    }
    let mut layout = Layout { memories: planned.memories, vector_table: vector_table(&image), ..Layout::default() };
    layout.image = describe(&image, layout.vector_table.as_ref());
    let is_stripped = image.symbols().next().is_none();
    let variables: Vec<u64> =
        image.symbols().filter(|symbol| symbol.kind() == SymbolKind::Data).map(|symbol| symbol.address()).collect();
    for section in image.sections() {
        let SectionFlags::Elf { sh_flags, .. } = section.flags() else { continue };
        let addresses = section.address()..section.address().saturating_add(section.size());
        if sh_flags.contains(SHF_ALLOC) && !addresses.is_empty() {
            let has_objects = is_stripped || variables.iter().any(|address| addresses.contains(address));
            let (name, writable) = (section.name().unwrap_or_default(), sh_flags.contains(SHF_WRITE));
            let area = Area::section(name, addresses, writable, has_objects);
            let loaded_from = load_address(bytes, section.address()).filter(|_| section.file_range().is_some());
            if writable && (loaded_from.is_some() || section.file_range().is_none()) {
                layout.image.blank.push((area.addresses.clone(), loaded_from));
            }
            layout.sections.extend(loaded_from.map(|address| area.image_at(address)));
            layout.sections.push(area);
        }
    }
    for symbol in image.symbols().filter(|symbol| symbol.kind() == SymbolKind::Unknown && !symbol.is_undefined()) {
        let (name, address) = (symbol.name().unwrap_or_default(), symbol.address());
        // A label in assembly has no type either, but its object has the size that C declares.
        let is_inner = |area: &Area| area.addresses.start < address && address < area.addresses.end;
        let is_the_linkers = match planned.symbols.is_empty() {
            true => !layout.sections.iter().any(is_inner) && !is_in_code(&image, &symbol),
            // The linker makes these for any section that is named like a C identifier.
            false => planned.symbols.contains_key(name) || name.starts_with("__start_") || name.starts_with("__stop_"),
        };
        layout.symbols.extend(is_the_linkers.then(|| (name.to_owned(), address)));
    }
    // The label of a vector table in assembly says nothing of its size, so it stands for the place in flash.
    if let Some(table) = &layout.vector_table {
        let labels = image.symbols().filter(|it| it.kind() == SymbolKind::Unknown && it.address() == table.address);
        layout.symbols.extend(labels.filter_map(|it| Some((it.name().ok()?.to_owned(), table.address))));
    }
    Ok(layout)
}

fn describe(file: &File, table: Option<&VectorTable>) -> Image {
    let mut image = Image { is_known: true, entry: Some(file.entry()), ..Image::default() };
    for symbol in file.symbols().filter(|symbol| !symbol.is_undefined()) {
        let (name, address, size) = (symbol.name().unwrap_or_default(), symbol.address(), symbol.size());
        let section = symbol.section_index().and_then(|index| file.section_by_index(index).ok());
        let is_label = symbol.kind() == SymbolKind::Unknown && section.is_some_and(|it| it.kind() == SectionKind::Text);
        let is_code = symbol.kind() == SymbolKind::Text;
        if (is_code || is_label) && !name.starts_with('$') {
            image.functions.entry(address).or_default().push(name.to_owned());
        }
        if size > 0 && (is_code || symbol.kind() == SymbolKind::Data) {
            let name = name.split('.').next().unwrap_or(name).to_owned();
            image.objects.push(layout::Object { name, address: address & !u64::from(is_code), size, is_code });
        }
        image.stack_top = image.stack_top.or(STACK_TOPS.contains(&name).then_some(address));
    }
    image.objects.sort_by_key(|object| object.address);
    image.stack_top = table.map(|table| table.stack_top).or(image.stack_top);
    let stored = file.sections().filter(|section| section.address() != 0 || section.kind() == SectionKind::Text);
    let contents = stored.filter_map(|it| Some((it.name().ok()?.to_owned(), it.address(), it.data().ok()?.to_vec())));
    image.contents = contents.collect();
    image
}

fn is_in_code(image: &File, symbol: &object::Symbol) -> bool {
    let section = symbol.section_index().and_then(|index| image.section_by_index(index).ok());
    section.is_some_and(|section| section.kind() == SectionKind::Text && section.address() == symbol.address())
}

/// Where the bytes for an address are stored, if that is elsewhere.
fn load_address(bytes: &[u8], address: u64) -> Option<u64> {
    let image: ElfFile32 = ElfFile32::parse(bytes).ok()?;
    let endian = image.endian();
    image.elf_program_headers().iter().filter(|header| header.p_type(endian) == PT_LOAD).find_map(|header| {
        let distance = address.checked_sub(header.p_vaddr(endian).into())?;
        let stored = u64::from(header.p_paddr(endian)) + distance;
        (distance < header.p_filesz(endian).into() && stored != address).then_some(stored)
    })
}

/// Whether the Thumb code at an address stays there: it only sets registers, and then spins or stops at a breakpoint.
fn is_halt(image: &File, address: u64) -> bool {
    const LONGEST: u64 = 8;
    let halfword = |index: u64| {
        let bytes = image.sections().find_map(|section| section.data_range((address & !1) + 2 * index, 2).ok()?)?;
        Some(u16::from_le_bytes([bytes[0], bytes[1]]))
    };
    let mut index = 0;
    while let Some(code) = halfword(index).filter(|_| index < LONGEST) {
        index += match code {
            // A call to the debugger, which comes back.
            0xbeab => return false,
            // `bkpt`
            0xbe00..=0xbeff => return true,
            // `mrs`
            0xf3ef => 2,
            // Arithmetic on the low registers, `nop` in its old form, and `cpsid`.
            ..0x4400 | 0x46c0 | 0xb670..=0xb67f => 1,
            // `nop`, `wfi` and the like.
            _ if code & 0xff0f == 0xbf00 => 1,
            // `b .` is 0xe7fe, and each halfword further back takes one off.
            _ => return (0xe7fe - index..=0xe7fe).contains(&code.into()),
        };
    }
    false
}

/// A table starts a section with a stack pointer and a Thumb function, and goes on while it holds functions or zeros.
fn vector_table(image: &File) -> Option<VectorTable> {
    let mut functions = BTreeMap::<u64, Vec<String>>::new();
    for symbol in image.symbols().filter(|symbol| symbol.kind() == SymbolKind::Text) {
        functions.entry(symbol.address() | 1).or_default().extend(symbol.name().map(str::to_owned));
    }
    let word = |bytes: &[u8; 4]| {
        u64::from(if image.is_little_endian() { u32::from_le_bytes(*bytes) } else { u32::from_be_bytes(*bytes) })
    };
    let table_in = |section: object::Section| {
        let words: Vec<u64> = section.data().ok()?.as_chunks().0.iter().take(MOST_VECTORS).map(word).collect();
        let [stack, reset, ..] = words[..] else { return None };
        let is_named = section.name().is_ok_and(super::architecture::is_table_section);
        let is_plausible = stack != 0 && stack % 4 == 0 && (is_named || section.kind() == SectionKind::Text);
        // Vendors put checksums and other numbers in the reserved entries.
        let is_entry =
            |&(index, word): &(usize, &u64)| is_named || index < 16 || *word == 0 || functions.contains_key(word);
        let entries = words.iter().enumerate().take_while(is_entry);
        let is_code = |word: u64| {
            let has = |code: &object::Section| (code.address()..code.address() + code.size()).contains(&word);
            word % 2 == 1 && image.sections().any(|code| code.kind() == SectionKind::Text && has(&code))
        };
        let entries = entries.map(|(_, &word)| Vector {
            names: functions.get(&word).cloned().unwrap_or_default(),
            has_effect: is_code(word) && !is_halt(image, word),
        });
        let (address, symbols) = (section.address(), image.symbols().filter(|symbol| !symbol.is_undefined()));
        let names = symbols.filter(|it| it.address() == address).filter_map(|it| Some(it.name().ok()?.to_owned()));
        (is_plausible && functions.contains_key(&reset)).then(|| VectorTable {
            address,
            stack_top: stack,
            names: names.collect(),
            entries: entries.collect(),
        })
    };
    image.sections().filter(|_| image.architecture() == Architecture::Arm).find_map(table_in)
}
