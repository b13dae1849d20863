//! The state of a run, and the loop that steps it.
//!
//! Calls push frames here and not on Rust's stack, so recursion is limited by the budget alone.

use std::collections::BTreeSet;

use smallvec::SmallVec;

use super::ending::{Fault, Step, Stop, require};
use super::interrupts::Interrupts;
use super::library::LibraryState;
use super::mapped::Mapped;
use super::memory::{Memory, Storage};
use super::scalar::{ObjectId, Scalar};
use super::{Observer, Request, Settings, Source, Supplier};
use crate::checks::Kind;
use crate::ir::{
    BlockId, Body, FunctionId, GlobalId, InstructionKind, Operand, Program, Register, Site, Terminator, Type,
};

/// A block operation costs one step for this many bytes.
const BYTES_PER_STEP: u64 = 16;

pub type Scalars = SmallVec<[Scalar; 2]>;

pub struct Frame<'r> {
    pub body: &'r Body,
    /// What runs next. While a callee runs, it is still the call.
    pub next: Site,
    pub registers: Vec<Scalar>,
    /// Its objects, oldest first, each with the top of the stack from before it.
    pub locals: Vec<(Scalar, u64)>,
    pub variadic: Vec<Scalar>,
    /// Tells this activation from every other.
    pub serial: u64,
}

pub struct Machine<'r> {
    pub program: &'r Program,
    pub memory: Memory<'r>,
    pub frames: Vec<Frame<'r>>,
    /// The value of each of the program's constants.
    pub constants: Vec<Scalar>,
    pub library: LibraryState,
    pub interrupts: Interrupts,
    pub mapped: Mapped,
    /// What is running.
    pub site: Site,
    pub steps_left: u64,
    pub opaque: &'r BTreeSet<FunctionId>,
    pub has_unknown_volatiles: bool,
    /// The objects of the variables that something outside the program writes.
    pub outside_variables: Vec<(ObjectId, GlobalId)>,
    pub is_realistic: bool,
    pub poisoned: BTreeSet<Fault>,
    pub output: Vec<u8>,
    supplier: &'r mut dyn Supplier,
    observer: &'r mut dyn Observer,
}

impl<'r> Machine<'r> {
    pub fn new(
        program: &'r Program,
        entry: FunctionId,
        settings: &'r Settings,
        supplier: &'r mut dyn Supplier,
        observer: &'r mut dyn Observer,
    ) -> Self {
        Machine {
            program,
            memory: Memory::new(program, &settings.mmio),
            frames: Vec::new(),
            constants: Vec::new(),
            library: LibraryState::default(),
            interrupts: Interrupts::default(),
            mapped: Mapped::default(),
            site: Site { function: entry, block: BlockId(0), instruction: 0 },
            steps_left: settings.steps,
            opaque: &settings.opaque,
            has_unknown_volatiles: settings.has_unknown_volatiles,
            outside_variables: Vec::new(),
            is_realistic: true,
            poisoned: BTreeSet::new(),
            output: Vec::new(),
            supplier,
            observer,
        }
    }

    /// Steps until the newest frame returns, and gives its results.
    pub fn finish_frame(&mut self) -> Step<Scalars> {
        let depth = self.frames.len();
        loop {
            self.spend(1)?;
            self.site = self.frame().next;
            let block = &self.frame().body[self.site.block];
            let instruction = block.instructions.get(self.site.instruction as usize);
            // Not before a store, which may be the second half of an atomic update.
            if !self.program.platform.handlers.is_empty()
                && instruction.is_none_or(|next| matches!(next.kind, InstructionKind::Load { .. }))
            {
                self.allow_interrupt()?;
            }
            self.observer.reach(self.site);
            if let Some(instruction) = instruction {
                if let Some(results) = self.execute(&instruction.kind)? {
                    self.complete(&results);
                }
            } else if let Some(results) = self.terminate(&block.terminator)? {
                self.pop_frame();
                if self.frames.len() < depth {
                    return Ok(results);
                }
                self.complete(&results);
            }
        }
    }

    /// Gives the newest frame's instruction its results, and moves past it.
    pub fn complete(&mut self, values: &[Scalar]) {
        let Frame { body, next: site, .. } = *self.frame();
        let results = body[site.block].instructions[site.instruction as usize].kind.results();
        for (number, (&register, &value)) in results.iter().zip(values).enumerate() {
            let value = value.resized(self.width_of(register));
            self.frame_mut().registers[register.index()] = value;
            if number == 0 && body[register].ty != Type::Pointer {
                self.observer.result(site, body[register].ty, value);
            }
        }
        self.frame_mut().next.instruction += 1;
    }

    /// Moves to another block, or gives the values to return.
    fn terminate(&mut self, terminator: &Terminator) -> Step<Option<Scalars>> {
        let block = match *terminator {
            Terminator::Jump(target) => target,
            Terminator::Branch { condition, then, otherwise } => {
                if self.value(condition).is_true()? {
                    then
                } else {
                    otherwise
                }
            }
            Terminator::Switch { value, ref cases, default } => {
                let value = self.value(value).unsigned()?;
                cases.iter().find(|(case, _)| *case == value).map_or(default, |&(_, target)| target)
            }
            Terminator::IndirectJump { address, ref targets } => {
                match self.memory.object_at(self.value(address))?.map(|object| object.storage) {
                    Some(Storage::Label(owner, block)) if owner == self.site.function && targets.contains(&block) => {
                        block
                    }
                    _ => return Err(Kind::InvalidCall.into()),
                }
            }
            Terminator::AnyOf(ref targets) => {
                targets[self.supply(Source::Unspecified, 16).bits as usize % targets.len()]
            }
            Terminator::Return { ref values, defined } => {
                let lacks_return = self.frames.len() == 1 && self.program[self.site.function].may_lack_return(values);
                let mut values = self.values(values);
                for value in values.iter_mut().filter(|value| lacks_return && !defined && value.unset != 0) {
                    *value = Scalar::number(value.width, 0);
                }
                require(!defined || values.iter().all(|value| value.unset == 0), Kind::Uninitialized)?;
                return Ok(Some(values));
            }
            Terminator::Unreachable => return Err(Kind::ReachedUnreachable.into()),
        };
        self.frame_mut().next = Site { block, instruction: 0, ..self.site };
        Ok(None)
    }

    pub fn frame(&self) -> &Frame<'r> {
        self.frames.last().expect("an instruction runs in a frame")
    }

    pub fn frame_mut(&mut self) -> &mut Frame<'r> {
        self.frames.last_mut().expect("an instruction runs in a frame")
    }

    pub fn value(&self, operand: Operand) -> Scalar {
        match operand {
            Operand::Register(register) => self.frame().registers[register.index()],
            Operand::Constant(constant) => self.constants[constant.index()],
        }
    }

    pub fn values(&self, operands: &[Operand]) -> Scalars {
        operands.iter().map(|&operand| self.value(operand)).collect()
    }

    pub fn width_of(&self, register: Register) -> u8 {
        self.program.target.width(self.frame().body[register].ty)
    }

    pub fn pointer_width(&self) -> u8 {
        self.program.target.pointer_width
    }

    pub fn pointer_size(&self) -> u64 {
        self.program.target.store_size(Type::Pointer).into()
    }

    pub fn supply(&mut self, source: Source, width: u8) -> Scalar {
        Scalar::number(width, self.supplier.supply(Request { site: self.site, source, width }))
    }

    pub fn supply_results(&mut self, source: Source, results: &[Register]) -> Scalars {
        results.iter().map(|&result| self.supply(source, self.width_of(result))).collect()
    }

    pub fn spend(&mut self, steps: u64) -> Step {
        self.steps_left = self.steps_left.checked_sub(steps).ok_or(Stop::BudgetSpent)?;
        self.observer.spend(steps);
        Ok(())
    }

    pub fn spend_on_bytes(&mut self, length: u64) -> Step {
        self.spend(length / BYTES_PER_STEP)
    }

    /// A check whose failure gives poison. The optimiser may have speculated the instruction, so there the run goes on.
    pub fn claim(&mut self, holds: bool, otherwise: Kind) -> Step {
        if !holds && self.frame().body.optimized {
            self.poisoned.insert(Fault { site: self.site, kind: otherwise });
            return Ok(());
        }
        require(holds, otherwise)
    }
}
