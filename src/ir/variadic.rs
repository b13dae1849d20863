//! Where each target puts variadic arguments, as the code that clang inlines for `va_arg` expects them.

use super::{Passing, Target, Type};

/// On x86-64 the save area holds six general registers of 8 bytes, then eight vector registers of 16.
pub const GENERAL_END: u64 = 48;
pub const SAVE_AREA_SIZE: u64 = 176;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Convention {
    /// A `va_list` is two offsets into a register save area, a pointer to the stack, and a pointer to the area.
    SystemV,
    /// A `va_list` is a pointer to the stack, two to save areas, and two offsets. With the offsets 0, as here, every
    /// argument is taken from the stack.
    Aapcs64,
    /// A `va_list` points to the next argument, which is aligned to its size but to at most `max_align`.
    Pointer { max_align: u64 },
}

impl Convention {
    pub fn of(target: &Target) -> Option<Convention> {
        let architecture = target.triple.split('-').next().unwrap_or_default();
        let is_any = |names: &[&str]| names.iter().any(|name| architecture.starts_with(name));
        match target.pointer_width {
            64 if ["windows", "apple"].iter().any(|system| target.triple.contains(system)) => None,
            64 if architecture == "x86_64" => Some(Convention::SystemV),
            64 if architecture == "aarch64" => Some(Convention::Aapcs64),
            64 if architecture == "riscv64" => Some(Convention::Pointer { max_align: 16 }),
            32 if is_any(&["arm", "thumb", "riscv32", "mips"]) => Some(Convention::Pointer { max_align: 8 }),
            32 if is_any(&["i386", "i486", "i586", "i686"]) => Some(Convention::Pointer { max_align: 4 }),
            16 if architecture == "msp430" => Some(Convention::Pointer { max_align: 2 }),
            16 if architecture == "avr" => Some(Convention::Pointer { max_align: 1 }),
            _ => None,
        }
    }

    pub fn max_align(self) -> u64 {
        match self {
            Convention::SystemV | Convention::Aapcs64 => 16,
            Convention::Pointer { max_align } => max_align,
        }
    }

    /// The size of a `va_list`.
    pub fn list_size(self, target: &Target) -> u64 {
        match self {
            Convention::SystemV => 24,
            Convention::Aapcs64 => 32,
            Convention::Pointer { .. } => target.store_size(Type::Pointer).into(),
        }
    }
}

#[derive(Clone, Copy)]
pub struct Slot {
    pub in_registers: bool,
    pub offset: u64,
    size: u64,
}

/// The places of one call's variadic arguments.
pub struct Layout {
    pub convention: Convention,
    pub slots: Vec<Slot>,
    pub stack_size: u64,
    /// For general and for vector registers, the offset that a new `va_list` holds.
    pub register_offsets: [u64; 2],
}

impl Layout {
    /// `None` where the convention is not known.
    pub fn new(target: &Target, named: &[(Type, Passing)], rest: &[(Type, Passing)]) -> Option<Layout> {
        let convention = Convention::of(target)?;
        // Some back ends pass a scalar this wide by reference, which the IR does not show.
        if target.pointer_width < 64 && rest.iter().any(|&(ty, _)| target.width(ty) == 128) {
            return None;
        }
        let mut cursor = Cursor { target, convention, general: 0, vector: GENERAL_END, stack: 0, previous: None };
        for &argument in named {
            cursor.place(argument);
        }
        cursor.stack = 0;
        let register_offsets = if convention == Convention::SystemV { [cursor.general, cursor.vector] } else { [0; 2] };
        let slots = rest.iter().map(|&argument| cursor.place(argument)).collect();
        Some(Layout { convention, slots, stack_size: cursor.stack, register_offsets })
    }
}

/// Hands out the places of the arguments, in order.
struct Cursor<'t> {
    target: &'t Target,
    convention: Convention,
    general: u64,
    vector: u64,
    stack: u64,
    previous: Option<Slot>,
}

impl Cursor<'_> {
    fn place(&mut self, (ty, passing): (Type, Passing)) -> Slot {
        let natural = u64::from(self.target.store_size(ty)).next_power_of_two();
        let slot = match (passing, self.previous) {
            (Passing::Copied { size, align }, _) => self.on_stack(size, align),
            (Passing::Continued, Some(last)) => Slot { offset: last.offset + last.size, size: natural, ..last },
            _ => self.in_registers(ty, natural).unwrap_or_else(|| self.on_stack(natural, natural)),
        };
        if !slot.in_registers {
            let word = u64::from(self.target.store_size(Type::Pointer)).min(self.convention.max_align());
            self.stack = (slot.offset + slot.size).next_multiple_of(word);
        }
        self.previous = Some(slot);
        slot
    }

    fn in_registers(&mut self, ty: Type, size: u64) -> Option<Slot> {
        let (next, taken, end) = match ty {
            _ if self.convention != Convention::SystemV => return None,
            Type::Float(80) => return None,
            Type::Float(_) => (&mut self.vector, 16, SAVE_AREA_SIZE),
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
