//! Variadic arguments, laid out as the code that clang inlines for `va_arg` expects them.

use super::calls::Passed;
use super::ending::{Step, unsupported};
use super::machine::Machine;
use super::scalar::Scalar;
use crate::ir::{Passing, Target, Type};

/// On x86-64 the save area holds six general registers of 8 bytes, then eight vector registers of 16.
const GENERAL_END: u64 = 48;
const VECTOR_END: u64 = 176;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Convention {
    /// A `va_list` is two offsets into a register save area, a pointer to the stack, and a pointer to the area.
    SystemV,
    /// A `va_list` points to the next argument, which is aligned to its size but to at most `max_align`.
    Pointer { max_align: u64 },
}

impl Convention {
    fn of(target: &Target) -> Option<Convention> {
        let architecture = target.triple.split('-').next().unwrap_or_default();
        let is_any = |names: &[&str]| names.iter().any(|name| architecture.starts_with(name));
        match target.pointer_width {
            64 if architecture == "x86_64" && !target.triple.contains("windows") => Some(Convention::SystemV),
            64 if architecture == "riscv64" => Some(Convention::Pointer { max_align: 16 }),
            32 if is_any(&["arm", "thumb", "riscv32", "mips"]) => Some(Convention::Pointer { max_align: 8 }),
            32 if is_any(&["i386", "i486", "i586", "i686"]) => Some(Convention::Pointer { max_align: 4 }),
            16 if architecture == "msp430" => Some(Convention::Pointer { max_align: 2 }),
            16 if architecture == "avr" => Some(Convention::Pointer { max_align: 1 }),
            _ => None,
        }
    }

    fn max_align(self) -> u64 {
        match self {
            Convention::SystemV => 16,
            Convention::Pointer { max_align } => max_align,
        }
    }
}

/// What `va_start` writes.
#[derive(Clone, Copy)]
pub struct Variadic {
    stack: Scalar,
    /// The save area, and the offsets in it after the named arguments.
    registers: Option<(Scalar, [u64; 2])>,
}

#[derive(Clone, Copy)]
struct Slot {
    in_registers: bool,
    offset: u64,
    size: u64,
}

/// Hands out the places of the arguments, in order.
struct Cursor {
    convention: Convention,
    word: u64,
    general: u64,
    vector: u64,
    stack: u64,
    previous: Option<Slot>,
}

impl Cursor {
    fn place(&mut self, argument: &Passed) -> Slot {
        let natural = u64::from(argument.value.width.div_ceil(8)).next_power_of_two();
        let slot = match (argument.passing, self.previous) {
            (Passing::Copied { size, align }, _) => self.on_stack(size, align),
            (Passing::Continued, Some(last)) => Slot { offset: last.offset + last.size, size: natural, ..last },
            _ => self.in_registers(argument.ty, natural).unwrap_or_else(|| self.on_stack(natural, natural)),
        };
        if !slot.in_registers {
            self.stack = (slot.offset + slot.size).next_multiple_of(self.word);
        }
        self.previous = Some(slot);
        slot
    }

    fn in_registers(&mut self, ty: Type, size: u64) -> Option<Slot> {
        let (next, taken, end) = match ty {
            _ if self.convention != Convention::SystemV => return None,
            Type::Float(80) => return None,
            Type::Float(_) => (&mut self.vector, 16, VECTOR_END),
            Type::Int(_) | Type::Pointer => (&mut self.general, size.max(8), GENERAL_END),
        };
        (*next + taken <= end).then(|| Slot {
            in_registers: true,
            offset: std::mem::replace(next, *next + taken),
            size,
        })
    }

    fn on_stack(&self, size: u64, align: u64) -> Slot {
        Slot { in_registers: false, offset: self.stack.next_multiple_of(align.min(self.convention.max_align())), size }
    }
}

impl Machine<'_> {
    /// `None` on a target whose convention is not known.
    pub fn lay_out_variadic(&mut self, named: &[Passed], rest: &[Passed]) -> Step<Option<Variadic>> {
        let Some(convention) = Convention::of(&self.program.target) else { return Ok(None) };
        // Some back ends pass a scalar this wide by reference, which the IR does not show.
        if self.pointer_width() < 64 && rest.iter().any(|argument| argument.value.width == 128) {
            return Ok(None);
        }
        let word = self.pointer_size().min(convention.max_align());
        let mut cursor = Cursor { convention, word, general: 0, vector: GENERAL_END, stack: 0, previous: None };
        for argument in named {
            cursor.place(argument);
        }
        cursor.stack = 0;
        let after_named = [cursor.general, cursor.vector];
        let slots: Vec<Slot> = rest.iter().map(|argument| cursor.place(argument)).collect();
        let stack = self.allocate_local(cursor.stack, convention.max_align())?;
        let save_area = (convention == Convention::SystemV).then(|| self.allocate_local(VECTOR_END, 16)).transpose()?;
        for (argument, slot) in rest.iter().zip(slots) {
            let address = save_area.filter(|_| slot.in_registers).unwrap_or(stack).advanced(slot.offset);
            match argument.passing {
                Passing::Copied { size, .. } => self.copy((address, 1), (argument.value, 1), size, true)?,
                _ => self.store(address, argument.value, 1)?,
            }
        }
        Ok(Some(Variadic { stack, registers: save_area.map(|area| (area, after_named)) }))
    }

    pub fn start_list(&mut self, list: Scalar) -> Step {
        let Some(Variadic { stack, registers }) = self.frame().variadic else {
            return unsupported("`va_start` on this target");
        };
        let Some((save_area, [general, vector])) = registers else { return self.store(list, stack, 1) };
        self.store(list, Scalar::number(32, general.into()), 1)?;
        self.store(list.advanced(4), Scalar::number(32, vector.into()), 1)?;
        self.store(list.advanced(8), stack, 1)?;
        self.store(list.advanced(16), save_area, 1)
    }

    pub fn copy_list(&mut self, destination: Scalar, source: Scalar) -> Step {
        let size = match Convention::of(&self.program.target) {
            Some(Convention::SystemV) => 24,
            Some(Convention::Pointer { .. }) => self.pointer_size(),
            None => return unsupported("`va_copy` on this target"),
        };
        self.copy((destination, 1), (source, 1), size, true)
    }

    /// The `va_arg` instruction, which clang leaves to the back end only where the list is a pointer.
    pub fn next_in_list(&mut self, list: Scalar, width: u8) -> Step<Scalar> {
        let Some(Convention::Pointer { max_align }) = Convention::of(&self.program.target) else {
            return unsupported("the `va_arg` instruction on this target");
        };
        let size = u64::from(width.div_ceil(8)).next_power_of_two();
        let next = self.load(list, self.pointer_width(), 1)?;
        let argument = next.advanced(next.size()?.wrapping_neg() % size.min(max_align));
        self.store(list, argument.advanced(size.next_multiple_of(self.pointer_size().min(max_align))), 1)?;
        self.load(argument, width, 1)
    }
}
