//! Reads the frame and the calls of each function from the Thumb code of a Cortex-M image.
//!
//! A frame is the sum of all that the function's instructions take from the stack pointer. That bounds every path, since
//! a compiler gives back in each round of a loop what it takes. `push {r4, lr}` and `sub sp, #16` make 24 bytes.
//!
//! Source: the encodings in the ARMv7-M Architecture Reference Manual, chapter A5.

use std::collections::BTreeMap;

use object::{Architecture, File, Object, ObjectSection, ObjectSymbol, SymbolKind};

use super::Description;
use super::layout::Layout;
use crate::ir::{Frames, Routine};

const SP: u32 = 13;
const LR: u32 = 14;
const PC: u32 = 15;
/// What a function with a frame pointer keeps the stack pointer in.
const FRAME_POINTER: u32 = 7;
/// Eight registers and a word of alignment; the eight others and a kernel's note of the frame; and half of an FPU.
const BASIC_FRAME: u64 = 36;
const OTHER_REGISTERS: u64 = 40;
const FLOAT_REGISTERS: u64 = 72;

#[derive(Debug, PartialEq, Eq)]
enum Effect {
    None,
    Takes(u32),
    MovesStack,
    /// By its distance from the address of the instruction plus four.
    Calls(i32),
    Jumps(i32),
    CallsPointer,
}

fn signed(value: u32, bits: u32) -> i32 {
    (value << (32 - bits)) as i32 >> (32 - bits)
}

fn narrow(code: u32) -> Effect {
    let source = code >> 3 & 15;
    match code {
        0xb400..=0xb5ff => Effect::Takes(4 * (code & 0x1ff).count_ones()),
        0xb080..=0xb0ff => Effect::Takes(4 * (code & 0x7f)),
        // `add sp, rm` and `mov sp, rm`
        _ if code & 0xff87 == 0x4485 || (code & 0xff87 == 0x4685 && source != FRAME_POINTER) => Effect::MovesStack,
        // `blx rm`, `bx rm` and `mov pc, rm`
        _ if code & 0xff87 == 0x4780 || (matches!(code & 0xff87, 0x4700 | 0x4687) && source != LR) => {
            Effect::CallsPointer
        }
        0xd000..=0xddff => Effect::Jumps(signed(code << 1 & 0x1ff, 9)),
        0xe000..=0xe7ff => Effect::Jumps(signed(code << 1 & 0xfff, 12)),
        _ => Effect::None,
    }
}

/// The manual's `ThumbExpandImm`.
fn expanded(constant: u32) -> u32 {
    match constant >> 8 {
        pattern @ 0..4 => (constant & 0xff) * [1, 0x0001_0001, 0x0100_0100, 0x0101_0101][pattern as usize],
        _ => (0x80 | constant & 0x7f).rotate_right(constant >> 7),
    }
}

fn branch(first: u32, second: u32) -> Effect {
    let (sign, j1, j2, low) = (first >> 10 & 1, second >> 13 & 1, second >> 11 & 1, (second & 0x7ff) << 1);
    let far = signed(sign << 24 | (1 ^ j1 ^ sign) << 23 | (1 ^ j2 ^ sign) << 22 | (first & 0x3ff) << 12 | low, 25);
    match second & 0x5000 {
        0x5000 => Effect::Calls(far),
        0x1000 => Effect::Jumps(far),
        0 if first >> 7 & 7 != 7 => {
            Effect::Jumps(signed(sign << 20 | j2 << 19 | j1 << 18 | (first & 0x3f) << 12 | low, 21))
        }
        _ => Effect::None,
    }
}

fn wide(first: u32, second: u32) -> Effect {
    let constant = (first >> 10 & 1) << 11 | (second >> 12 & 7) << 8 | second & 0xff;
    let (sets_stack, is_load) = (second >> 8 & 15 == SP, first & 0xff70 == 0xf850);
    match first {
        0xe92d => Effect::Takes(4 * second.count_ones()),
        // `str` and `strd` that move the stack pointer down first, and `vpush`
        0xf84d if second & 0x0f00 == 0x0d00 => Effect::Takes(second & 0xff),
        0xe96d | 0xed2d | 0xed6d => Effect::Takes(4 * (second & 0xff)),
        0xf000..=0xf7ff if second & 0x8000 != 0 => branch(first, second),
        0xf000..=0xf7ff if sets_stack => match first & 0xfbff {
            0xf1ad | 0xf1bd => Effect::Takes(expanded(constant)),
            0xf2ad => Effect::Takes(constant),
            0xf10d | 0xf11d | 0xf20d => Effect::None,
            _ => Effect::MovesStack,
        },
        0xea00..=0xebff if sets_stack => Effect::MovesStack,
        _ if is_load && second >> 12 == SP => Effect::MovesStack,
        _ if is_load && second >> 12 == PC && first & 15 != SP => Effect::CallsPointer,
        _ => Effect::None,
    }
}

/// `None` unless there is an image for a Cortex-M, with its symbols and its vector table.
pub fn read(description: &Description, layout: &Layout) -> Option<Frames> {
    let mut files = description.layouts.iter().chain(&description.linked).filter_map(|file| std::fs::read(file).ok());
    let bytes = files.find(|bytes| bytes.starts_with(b"\x7fELF"))?;
    let image =
        File::parse(&*bytes).ok().filter(|it| it.architecture() == Architecture::Arm && it.is_little_endian())?;
    let table = layout.vector_table.as_ref()?;

    // By its start, each function's size and symbols; and where code and data begin within the functions.
    let (mut functions, mut is_data) = (BTreeMap::<u64, (u64, Vec<&str>)>::new(), BTreeMap::new());
    for symbol in image.symbols().filter(|symbol| !symbol.is_undefined()) {
        let name = symbol.name().unwrap_or_default();
        if name.starts_with('$') {
            is_data.insert(symbol.address(), name.starts_with("$d"));
        } else if symbol.kind() == SymbolKind::Text {
            let (size, names) = functions.entry(symbol.address() & !1).or_default();
            *size = symbol.size().max(*size);
            names.push(name);
        }
    }
    let starts: Vec<u64> = functions.keys().copied().collect();
    let ends = functions.iter().enumerate().map(|(index, (&start, &(size, _)))| match size {
        0 => starts.get(index + 1).copied().unwrap_or(u64::MAX),
        _ => start.saturating_add(size),
    });
    let ends: Vec<u64> = ends.collect();
    let routine_at = |address| (0..starts.partition_point(|&it| it <= address)).rfind(|&index| address < ends[index]);

    let (mut frames, mut has_floats) = (Frames::default(), false);
    for (index, (&start, (_, names))) in functions.iter().enumerate() {
        let names = names.iter().map(|name| name.split('.').next().unwrap_or(name).to_owned()).collect();
        let mut routine = Routine { names, ..Routine::default() };
        let code = image.sections().find_map(|it| {
            it.data().ok()?.get(start.checked_sub(it.address())? as usize..).filter(|code| !code.is_empty())
        });
        routine.has_unknown_frame = code.is_none();
        let halfwords = code.unwrap_or_default().as_chunks().0.iter().map(|&it| u32::from(u16::from_le_bytes(it)));
        let mut halfwords = (start..ends[index]).step_by(2).zip(halfwords);
        while let Some((address, first)) = halfwords.next() {
            let effect = match first {
                _ if is_data.range(start..=address).next_back().is_some_and(|it| *it.1) => continue,
                ..0xe800 => narrow(first),
                _ => {
                    let second = halfwords.next().map_or(0, |it| it.1);
                    has_floats |= first & 0xec00 == 0xec00 && second & 0x0e00 == 0x0a00;
                    wide(first, second)
                }
            };
            match effect {
                Effect::None => {}
                Effect::Takes(bytes) => routine.bytes += u64::from(bytes),
                Effect::MovesStack => routine.has_unknown_frame = true,
                Effect::CallsPointer => routine.calls_pointer = true,
                Effect::Calls(distance) | Effect::Jumps(distance) => {
                    let target = address.wrapping_add(4).wrapping_add_signed(distance.into());
                    let is_recursive = target == start && matches!(effect, Effect::Calls(_));
                    if is_recursive || !(start..ends[index]).contains(&target) {
                        routine.calls_unknown |= routine_at(target).is_none();
                        routine.callees.extend(routine_at(target));
                    }
                }
            }
        }
        routine.callees.sort_unstable();
        routine.callees.dedup();
        frames.routines.push(routine);
    }
    let of_vector =
        |names: &[String]| functions.values().position(|it| names.first().is_some_and(|name| it.1.contains(&&**name)));
    frames.reset = of_vector(&table.entries.get(1)?.names)?;
    // Start-up code may set the stack pointer to where the table has it.
    frames.routines[frames.reset].has_unknown_frame &= frames.routines[frames.reset].bytes > 0;
    frames.vectors =
        table.entries.iter().skip(2).filter(|it| it.has_effect).filter_map(|it| of_vector(&it.names)).collect();
    let floats = if has_floats { FLOAT_REGISTERS } else { 0 };
    (frames.interrupt_bytes, frames.switch_bytes) = (BASIC_FRAME + floats, BASIC_FRAME + OTHER_REGISTERS + 2 * floats);
    frames.main_stack = main_stack(layout, table.stack_top);
    Some(frames)
}

/// It ends at the nearest variable below its top, or where its memory does. It may also be a variable itself.
fn main_stack(layout: &Layout, top: u64) -> Option<u64> {
    let last = top.checked_sub(1)?;
    let memory = layout.memories.iter().find(|area| area.addresses.contains(&last))?;
    let below = layout.image.objects.iter().filter(|object| object.address < top);
    let ends = below.map(|it| Some(it.address.saturating_add(it.size)).filter(|&end| end < top).unwrap_or(it.address));
    Some(top - ends.fold(memory.addresses.start, u64::max))
}

#[cfg(test)]
mod tests {
    use super::Effect::*;
    use super::{narrow, wide};

    #[test]
    fn instructions_are_read_as_the_assembler_writes_them() {
        let short = [(0xb510, Takes(8)), (0xb084, Takes(16)), (0xb004, None), (0x46bd, None), (0x469d, MovesStack)];
        let jumps = [(0x4770, None), (0x4798, CallsPointer), (0xe7fe, Jumps(-4)), (0xd1fc, Jumps(-8)), (0xdf00, None)];
        short.into_iter().chain(jumps).for_each(|(code, effect)| assert_eq!(narrow(code), effect, "{code:x}"));
        let long = [
            (0xe92d, 0x4ff0, Takes(36)),
            (0xf5ad, 0x6d80, Takes(1024)),
            (0xf6ad, 0x7dff, Takes(4095)),
            (0xf50d, 0x6d80, None),
            (0xed2d, 0x8b02, Takes(8)),
            (0xf84d, 0xed04, Takes(4)),
            (0xebad, 0x0d03, MovesStack),
            (0xf7ff, 0xfffe, Calls(-4)),
            (0xf000, 0xb802, Jumps(4)),
            (0xf85d, 0xfb04, None),
            (0xf3ef, 0x8010, None),
        ];
        long.into_iter().for_each(|(first, second, effect)| assert_eq!(wide(first, second), effect, "{first:x}"));
    }
}
