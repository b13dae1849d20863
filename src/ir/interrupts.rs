//! Interrupts, in terms that fit every architecture. `platform` says what each of these is on a given processor.

use super::{FunctionId, GlobalId, Operand};

/// A register of the core that keeps interrupts out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Control {
    /// The main switch: PRIMASK, the I bit of SREG, or `mstatus.MIE`.
    Mask,
    /// FAULTMASK.
    FaultMask,
    /// BASEPRI. Unless it is zero, it keeps out the handlers that are not more urgent than its value.
    Threshold,
    /// `mie`.
    Enables,
}

impl Control {
    pub const ALL: [Control; 4] = [Control::Mask, Control::FaultMask, Control::Threshold, Control::Enables];
}

#[derive(Clone, Copy, Debug, Default)]
pub struct ControlRegister {
    /// The bits that are followed. None are if the processor lacks the register.
    pub followed: u32,
    /// The bits that read as any value. The rest read as zero.
    pub unknown: u32,
    /// Its value after a reset, and when a handler that it can block starts. `None` if that is not known.
    pub at_reset: Option<u32>,
    pub in_handler: Option<u32>,
    /// Where it is also a device register.
    pub address: Option<u64>,
}

/// A handler cannot start while some bits of a register have a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Blocker {
    pub control: Control,
    pub bits: u32,
    pub value: u32,
}

/// The larger, the less urgent.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Priority {
    /// It may interrupt any other handler, and any other may interrupt it.
    #[default]
    Unknown,
    /// On the scale of the registers, as those of NMI and HardFault are.
    Fixed(i32),
    /// The byte at this address, which is in [`Interrupts::priorities`].
    InRegister(u64),
    /// By the user, on a scale that the registers do not share.
    Stated(i32),
}

/// What decides when the handler of one vector can start.
#[derive(Clone, Debug, Default)]
pub struct Slot {
    /// Its place in the vector table.
    pub number: Option<usize>,
    pub blockers: Vec<Blocker>,
    /// Without one it may run from the start.
    pub gate: Option<Gate>,
    pub priority: Priority,
    /// Whether it starts with the main switch open, even where other handlers do not.
    pub starts_unmasked: bool,
}

/// A function that may interrupt itself is two handlers.
#[derive(Clone, Debug)]
pub struct Handler {
    pub function: FunctionId,
    pub slot: Slot,
    /// It cannot start before this function has been called.
    pub after: Option<FunctionId>,
}

/// An interrupt is off until a one is written to a bit of a register.
#[derive(Clone, Copy, Debug)]
pub struct Gate {
    pub opened_at: u64,
    pub closed_at: Option<u64>,
    pub bit: u8,
    /// A register and a bit that start the handler even while it is off.
    pub forced_at: Option<(u64, u8)>,
}

/// What the user has said of a handler.
#[derive(Clone, Copy, Debug)]
pub struct StatedHandler {
    pub function: FunctionId,
    pub priority: Option<i32>,
    pub after: Option<FunctionId>,
    pub never: bool,
}

/// How the processor takes interrupts.
#[derive(Debug, Default)]
pub struct Interrupts {
    /// By [`Control`].
    pub controls: [ControlRegister; Control::ALL.len()],
    /// Whether only the main switch keeps a running handler from starting again, and a return sets that as it was.
    pub masks_on_entry: bool,
    /// The globals that stand for the registers of priorities.
    pub priorities: Vec<GlobalId>,
    /// The register whose bits 8 to 10 say how many low bits of a priority, less one, do not count for preemption.
    pub grouping: Option<u64>,
    /// That number where there is no such register.
    pub fixed_grouping: u8,
    /// The register that holds the address of the vector table.
    pub table_register: Option<u64>,
    /// For a handler that is installed as the program runs: by its number, and for any number.
    pub slots: Vec<Option<Slot>>,
    pub any_slot: Slot,
    /// The vector tables whose handlers are known. `None` if it does not matter which one the processor uses.
    pub tables: Option<VectorTables>,
    pub stated: Vec<StatedHandler>,
}

/// The ways in which the program can name the table that was analysed.
#[derive(Debug, Default)]
pub struct VectorTables {
    pub globals: Vec<GlobalId>,
    /// A naked function may be a table.
    pub functions: Vec<FunctionId>,
    /// The entries of the image's table that only spin or stop at a breakpoint.
    pub halts: Vec<FunctionId>,
    pub address: Option<u64>,
}

impl Interrupts {
    pub fn control(&self, control: Control) -> ControlRegister {
        self.controls[control as usize]
    }

    /// What the main switch holds while it keeps interrupts out, or while it does not.
    pub fn mask_value(&self, is_masked: bool) -> u32 {
        if is_masked == self.masks_on_entry { 0 } else { self.control(Control::Mask).followed }
    }

    /// What a register holds while it keeps nothing out. `None` for one that differs by interrupt.
    pub fn open_value(&self, control: Control) -> Option<u32> {
        match control {
            Control::Mask => Some(self.mask_value(false)),
            Control::FaultMask | Control::Threshold => Some(0),
            Control::Enables => None,
        }
    }

    /// What keeps out every ordinary interrupt, and so the switch from one task to another.
    pub fn main_blockers(&self) -> Vec<Blocker> {
        let bits = self.control(Control::Mask).followed;
        Vec::from_iter((bits != 0).then(|| Blocker { control: Control::Mask, bits, value: self.mask_value(true) }))
    }

    /// A handler as the user has described it. `None` if it never runs.
    pub fn handler(&self, function: FunctionId, slot: Slot) -> Option<Handler> {
        let Some(stated) = self.stated.iter().find(|stated| stated.function == function) else {
            return Some(Handler { function, slot, after: None });
        };
        let slot = Slot { priority: stated.priority.map_or(slot.priority, Priority::Stated), ..slot };
        (!stated.never).then_some(Handler { function, slot, after: stated.after })
    }
}

/// What a piece of assembly does, as far as the analysis follows it. Results go by their number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effect {
    Read {
        control: Control,
        result: usize,
    },
    Write {
        control: Control,
        update: Update,
        value: Given,
    },
    /// It may give the register any values, one after another.
    Forget(Control),
    ReadStackPointer {
        result: usize,
    },
    /// Reads as many bytes of program memory as the result has.
    LoadFromProgram {
        result: usize,
        address: Operand,
    },
    /// Makes a function the handler of all traps, or a table that of their handlers.
    SetVectors(Operand),
    /// Goes to a function with no arguments.
    Enter {
        callee: Callee,
        returns: bool,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Update {
    Assign,
    SetBits,
    ClearBits,
    /// Assigns a threshold only if it keeps more out.
    Raise,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Given {
    Constant(u32),
    Operand(Operand),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Callee {
    Named(FunctionId),
    Operand(Operand),
}

impl Effect {
    /// The register that it may change.
    pub fn changes(self) -> Option<Control> {
        match self {
            Effect::Write { control, .. } | Effect::Forget(control) => Some(control),
            _ => None,
        }
    }
}
