//! Variadic arguments, put in memory where the code that clang inlines for `va_arg` looks for them.

use super::calls::Passed;
use super::ending::{Step, unsupported};
use super::machine::Machine;
use super::scalar::Scalar;
use crate::ir::Passing;
use crate::ir::variadic::{Convention, Layout, SAVE_AREA_SIZE};

impl Machine<'_> {
    /// Returns the fields of a new `va_list`, or none on a target whose convention is not known.
    pub fn lay_out_variadic(&mut self, named: &[Passed], rest: &[Passed]) -> Step<Vec<Scalar>> {
        let shapes =
            |arguments: &[Passed]| arguments.iter().map(|argument| (argument.ty, argument.passing)).collect::<Vec<_>>();
        let Some(layout) = Layout::new(&self.program.target, &shapes(named), &shapes(rest)) else {
            return Ok(Vec::new());
        };
        let stack = self.allocate_local(layout.stack_size, layout.convention.max_align())?;
        let save_area =
            (layout.convention == Convention::SystemV).then(|| self.allocate_local(SAVE_AREA_SIZE, 16)).transpose()?;
        for (argument, slot) in rest.iter().zip(layout.slots) {
            let address = save_area.filter(|_| slot.in_registers).unwrap_or(stack).advanced(slot.offset);
            match argument.passing {
                Passing::Copied { size, .. } => self.copy((address, 1), (argument.value, 1), size, true)?,
                _ => self.store(address, argument.value, 1)?,
            }
        }
        let [general, vector] = layout.register_offsets.map(|offset| Scalar::number(32, offset.into()));
        Ok(match (layout.convention, save_area) {
            (_, Some(save_area)) => vec![general, vector, stack, save_area],
            (Convention::Aapcs64, _) => vec![stack, stack, stack, general, vector],
            _ => vec![stack],
        })
    }

    pub fn start_list(&mut self, mut list: Scalar) -> Step {
        if self.frame().variadic.is_empty() {
            return unsupported("`va_start` on this target");
        }
        for field in self.frame().variadic.clone() {
            self.store(list, field, 1)?;
            list = list.advanced((field.width / 8).into());
        }
        Ok(())
    }

    pub fn copy_list(&mut self, destination: Scalar, source: Scalar) -> Step {
        let Some(convention) = Convention::of(&self.program.target) else {
            return unsupported("`va_copy` on this target");
        };
        self.copy((destination, 1), (source, 1), convention.list_size(&self.program.target), true)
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
