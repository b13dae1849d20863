//! The frames and the calls of the linked image's machine code, from which the depth of a stack is bounded.

#[derive(Debug, Default)]
pub struct Frames {
    pub routines: Vec<Routine>,
    /// The routines of the vector table: that for a reset, and those for exceptions which do more than spin.
    pub reset: usize,
    pub vectors: Vec<usize>,
    /// The bytes between the top of the main stack and the variables below it.
    pub main_stack: Option<u64>,
    /// What the processor pushes when it takes an interrupt, and what a kernel keeps of a task that is not running.
    pub interrupt_bytes: u64,
    pub switch_bytes: u64,
}

/// A function of the image.
#[derive(Debug, Default)]
pub struct Routine {
    /// Its symbols, without the suffixes that the compiler gives to its variants.
    pub names: Vec<String>,
    pub bytes: u64,
    pub callees: Vec<usize>,
    /// Whether it calls or jumps through a register.
    pub calls_pointer: bool,
    /// Whether it moves the stack pointer by an amount that its code does not show, and whether it calls what is no routine.
    pub has_unknown_frame: bool,
    pub calls_unknown: bool,
}

impl Frames {
    pub fn named(&self, name: &str) -> impl Iterator<Item = usize> {
        (0..self.routines.len()).filter(move |&index| self.routines[index].names.iter().any(|own| own == name))
    }
}
