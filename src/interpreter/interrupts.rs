//! Interrupts. The supplier is asked before each load and each terminator whether one handler that can run does.

use super::Source;
use super::ending::Step;
use super::machine::{Machine, Scalars};
use super::scalar::Scalar;
use crate::ir::{Assembly, Masking};

#[derive(Default)]
pub struct Interrupts {
    masked: bool,
    /// The handlers whose gate is open, and those that have started and not returned.
    opened: Vec<usize>,
    active: Vec<usize>,
    chances: usize,
}

impl Machine<'_> {
    pub fn allow_interrupt(&mut self) -> Step {
        let (handlers, state) = (&self.program.platform.handlers, &mut self.interrupts);
        state.chances += 1;
        let index = state.chances % handlers.len();
        let handler = handlers[index];
        let is_off = handler.gate.is_some() && !state.opened.contains(&index);
        let takes_arguments = !self.program[handler.function].signature.parameters.is_empty();
        if is_off || takes_arguments || (state.masked && handler.maskable) || state.active.contains(&index) {
            return Ok(());
        }
        if self.supply(Source::Interrupt(handler.function), 1).bits == 1 {
            // Whether one of unknown number can start here is a guess.
            self.is_realistic &= !self.interrupts.masked;
            let (site, masked) = (self.site, self.interrupts.masked);
            // So is whether two interrupts with one handler have different priorities.
            self.is_realistic &=
                self.interrupts.active.iter().all(|&other| handlers[other].function != handler.function);
            self.interrupts.active.push(index);
            self.run_function(handler.function, &[])?;
            self.interrupts.active.pop();
            (self.site, self.interrupts.masked) = (site, masked);
        }
        Ok(())
    }

    pub fn write_gates(&mut self, address: u64, value: Scalar) {
        for (index, handler) in self.program.platform.handlers.iter().enumerate() {
            let Some(gate) = handler.gate else { continue };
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

    /// Returns how many of the results it has read from PRIMASK.
    pub fn follow_mask(&mut self, assembly: &Assembly, results: &mut Scalars) -> usize {
        let mut read = 0;
        for masking in assembly.maskings(&self.program.target) {
            match masking {
                Masking::Set(masked) => self.interrupts.masked = masked,
                Masking::Read(result) => {
                    read += 1;
                    results[result] = Scalar::number(results[result].width, self.interrupts.masked.into())
                }
                Masking::Write(operand) => self.interrupts.masked = self.value(operand).bits & 1 == 1,
                Masking::Unknown => (self.interrupts.masked, self.is_realistic) = (true, false),
            }
        }
        read
    }
}
