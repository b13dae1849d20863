//! Interrupts. The supplier is asked before each load and each terminator whether one handler that can run does.

use super::Source;
use super::ending::{Step, Stop, unsupported};
use super::machine::{Machine, Scalars};
use super::memory::{Byte, Storage};
use super::scalar::Scalar;
use crate::ir::{Assembly, Callee, Control, Effect, FunctionId, Given, Handler, Priority, Program, Update};

#[derive(Default)]
pub struct Interrupts {
    controls: [u32; Control::ALL.len()],
    /// The handlers whose gate is open, and those that have started and not returned.
    opened: Vec<usize>,
    active: Vec<usize>,
    /// The functions that handlers wait for, once they have been called.
    called: Vec<FunctionId>,
    pub has_priorities: bool,
    chances: usize,
}

impl Interrupts {
    pub fn read(&self, control: Control) -> u32 {
        self.controls[control as usize]
    }

    pub fn write(&mut self, program: &Program, control: Control, value: u32) {
        self.controls[control as usize] = value & program.platform.interrupts.control(control).followed;
    }

    pub fn note_call(&mut self, program: &Program, function: FunctionId) {
        if program.platform.handlers.iter().any(|handler| handler.after == Some(function))
            && !self.called.contains(&function)
        {
            self.called.push(function);
        }
    }
}

impl Machine<'_> {
    /// The bits of its priority that count for preemption, and whether they are on the user's scale.
    fn group_of(&mut self, priority: Priority) -> Option<(i32, bool)> {
        match priority {
            Priority::Fixed(priority) => Some((priority, false)),
            Priority::Stated(priority) => Some((priority, true)),
            Priority::InRegister(address)
                if self.interrupts.has_priorities || self.program.platform.blank_at_reset.is_some() =>
            {
                let value = self.kept_byte(address)?;
                Some((self.group(value.into()), false))
            }
            _ => None,
        }
    }

    fn group(&mut self, priority: i32) -> i32 {
        let interrupts = &self.program.platform.interrupts;
        let grouping = interrupts
            .grouping
            .and_then(|register| self.kept_byte(register + 1))
            .map_or(interrupts.fixed_grouping, |it| it & 7);
        priority >> (grouping + 1)
    }

    /// Whether a handler is more urgent than what runs. `None` if that is not known.
    fn preempts(&mut self, handler: &Handler) -> Option<bool> {
        let handlers = &self.program.platform.handlers;
        // No register gives a priority as urgent as those of NMI and HardFault.
        let is_above_registers = |&other: &usize| matches!(handlers[other].slot.priority, Priority::Fixed(..0));
        if matches!(handler.slot.priority, Priority::InRegister(_))
            && self.interrupts.active.iter().any(is_above_registers)
        {
            return Some(false);
        }
        let mut levels: Vec<_> = self
            .interrupts
            .active
            .clone()
            .into_iter()
            .map(|other| self.group_of(handlers[other].slot.priority))
            .collect();
        let threshold = self.interrupts.read(Control::Threshold) as i32;
        levels.extend((threshold != 0).then(|| Some((self.group(threshold), false))));
        let own = self.group_of(handler.slot.priority);
        let answers: Vec<_> = levels
            .into_iter()
            .map(|level| own.zip(level).filter(|(own, level)| own.1 == level.1).map(|(own, level)| own.0 < level.0))
            .collect();
        if answers.contains(&Some(false)) {
            Some(false)
        } else {
            answers.into_iter().try_fold(true, |_, answer| answer)
        }
    }

    pub fn allow_interrupt(&mut self) -> Step {
        let (program, state) = (self.program, &mut self.interrupts);
        let (handlers, registers) = (&program.platform.handlers, &program.platform.interrupts);
        state.chances += 1;
        let index = state.chances % handlers.len();
        let handler = &handlers[index];
        let is_off = handler.slot.gate.is_some() && !state.opened.contains(&index);
        let is_blocked =
            handler.slot.blockers.iter().any(|blocker| state.read(blocker.control) & blocker.bits == blocker.value);
        let is_waiting = handler.after.is_some_and(|function| !state.called.contains(&function));
        let takes_arguments = !program[handler.function].signature.parameters.is_empty();
        if is_off || is_blocked || is_waiting || takes_arguments || state.active.contains(&index) {
            return Ok(());
        }
        let preempts = self.preempts(handler);
        if preempts != Some(false) && self.supply(Source::Interrupt(handler.function), 1).bits == 1 {
            let (site, mask) = (self.site, self.interrupts.read(Control::Mask));
            // Whether one of unknown number or priority can start here is a guess.
            let is_masked = mask != registers.mask_value(false);
            self.is_realistic &= !is_masked && (preempts.is_some() || registers.masks_on_entry);
            if registers.masks_on_entry {
                let on_entry = if handler.slot.starts_unmasked {
                    !0
                } else {
                    registers.control(Control::Mask).in_handler.unwrap_or(0)
                };
                self.interrupts.write(program, Control::Mask, on_entry);
            }
            self.interrupts.active.push(index);
            let under_way = self.exchange_exceptions(Vec::new());
            self.run_function(handler.function, &[])?;
            self.exchange_exceptions(under_way);
            self.interrupts.active.pop();
            self.interrupts.write(program, Control::Mask, mask);
            self.site = site;
        }
        Ok(())
    }

    /// Gives these contents, or else zeros, to the variables that follow exceptions. Returns what they held.
    fn exchange_exceptions(&mut self, contents: Vec<Vec<Byte>>) -> Vec<Vec<Byte>> {
        let (mut contents, variables) = (contents.into_iter(), self.program.globals.iter().zip(&self.mapped.globals));
        let exchange = |(_, &address): (_, &Scalar)| {
            let bytes = &mut self.memory.object_mut(address)?.bytes;
            let new = contents.next().unwrap_or_else(|| vec![Byte::known(0); bytes.len()]);
            Some(std::mem::replace(bytes, new))
        };
        variables.filter(|(global, _)| global.follows_exceptions()).filter_map(exchange).collect()
    }

    pub fn write_gates(&mut self, address: u64, value: Scalar) {
        for (index, handler) in self.program.platform.handlers.iter().enumerate() {
            let Some(gate) = handler.slot.gate else { continue };
            let was_open = self.interrupts.opened.contains(&index);
            // An odd write to the register counts as closing, which only leaves some runs out.
            let sets = value.width == 32 && value.bits >> gate.bit & 1 == 1;
            let closes = match gate.closed_at {
                Some(register) => address & !3 == register && (sets || value.width != 32),
                None => address & !3 == gate.opened_at && !sets,
            };
            if address == gate.opened_at && sets && !was_open {
                self.interrupts.opened.push(index);
            } else if closes {
                self.interrupts.opened.retain(|&other| other != index);
            }
        }
    }

    /// Returns how many of the results it has worked out.
    pub fn run_effects(&mut self, assembly: &Assembly, results: &mut Scalars) -> Step<usize> {
        let (program, mut known) = (self.program, 0);
        for &effect in &assembly.effects {
            match effect {
                Effect::Read { control, result } => {
                    results[result] = Scalar::number(results[result].width, self.interrupts.read(control).into());
                    known += 1;
                }
                Effect::Write { control, update, value } => {
                    let (old, given) = (
                        self.interrupts.read(control),
                        match value {
                            Given::Constant(bits) => bits,
                            Given::Operand(operand) => self.value(operand).bits as u32,
                        },
                    );
                    let new = match update {
                        Update::Assign => given,
                        Update::SetBits => old | given,
                        Update::ClearBits => old & !given,
                        Update::Raise if given & 0xff != 0 && (old == 0 || given & 0xff < old) => given,
                        Update::Raise => old,
                    };
                    self.interrupts.write(program, control, new);
                }
                Effect::Forget(control) => {
                    self.interrupts.write(program, control, program.platform.interrupts.mask_value(true));
                    self.is_realistic = false;
                }
                Effect::ReadStackPointer { .. } | Effect::SetVectors(_) => {}
                Effect::LoadFromProgram { result, address } => {
                    if self.memory.id_of(self.value(address)).is_none() {
                        return unsupported("a read of program memory outside any object");
                    }
                    results[result] = self.load(self.value(address), results[result].width, 1)?;
                    // The other result is the address, moved on.
                    known = results.len();
                }
                Effect::Enter { callee, returns } => {
                    let function = match callee {
                        Callee::Named(function) => function,
                        Callee::Operand(operand) => {
                            match self.memory.object_at(self.value(operand))?.map(|object| object.storage) {
                                Some(Storage::Function(function)) => function,
                                _ => return unsupported("a jump to code outside the program"),
                            }
                        }
                    };
                    if program[function].body.is_none() || !program[function].signature.parameters.is_empty() {
                        return unsupported("a jump to this function");
                    }
                    let site = self.site;
                    self.run_function(function, &[])?;
                    self.site = site;
                    if !returns {
                        return Err(Stop::Abort);
                    }
                }
            }
        }
        Ok(known)
    }
}
