//! Variadic arguments, put in memory where the code that clang inlines for `va_arg` looks for them.

use super::Translator;
use super::access::BYTEWISE;
use super::calls::Passed;
use super::state::{Frame, Path};
use crate::domains::Domain;
use crate::ir::variadic::{Convention, Layout, SAVE_AREA_SIZE};
use crate::ir::{Passing, Type};
use crate::laf::Op;
use crate::memory::{RegionId, Scalar};

impl<'p, D: Domain> Translator<'p, D> {
    /// Returns the fields of a new `va_list`, or none on a target whose convention is not known.
    pub(super) fn pass_variadic(
        &mut self,
        path: &mut Path,
        named: &[Passed],
        rest: &[Passed],
        objects: &mut Vec<RegionId>,
    ) -> Option<Vec<Scalar>> {
        let shapes =
            |arguments: &[Passed]| arguments.iter().map(|argument| (argument.ty, argument.passing)).collect::<Vec<_>>();
        let Some(layout) = Layout::new(&self.program.target, &shapes(named), &shapes(rest)) else {
            return Some(Vec::new());
        };
        let mut allocate = |this: &mut Self, part: usize, size| {
            // The size depends on the callee, but one part of an instruction must always have the same.
            let part = (named.len() + rest.len() + 2 * named.len() + part) as u32;
            objects.push(this.allocate_on_stack(path, part, size, layout.convention.max_align()));
            this.domain.pointer(objects[objects.len() - 1], 0)
        };
        let stack = allocate(self, 0, layout.stack_size);
        let save_area = (layout.convention == Convention::SystemV).then(|| allocate(self, 1, SAVE_AREA_SIZE));
        for (&argument, slot) in rest.iter().zip(&layout.slots) {
            let address = self.displaced(path, save_area.filter(|_| slot.in_registers).unwrap_or(stack), slot.offset);
            match argument.passing {
                Passing::Copied { size, .. } => {
                    self.copy_bytes(path, Passed::direct(address, Type::Pointer), argument, size)?
                }
                _ => self.store(path, address, None, argument.value, BYTEWISE)?,
            }
        }
        let [general, vector] = layout.register_offsets.map(|offset| self.domain.constant(32, offset.into()));
        Some(match (layout.convention, save_area) {
            (_, Some(save_area)) => vec![general, vector, stack, save_area],
            (Convention::Aapcs64, _) => vec![stack, stack, stack, general, vector],
            _ => vec![stack],
        })
    }

    pub(super) fn start_list(&mut self, frame: &Frame<'p>, path: &mut Path, list: Passed) -> Option<()> {
        if frame.variadic_areas.is_empty() {
            self.incomplete(path.at, "`va_start` on this target");
            return self.run_unknown_code(path, &[list], Vec::new()).map(drop);
        }
        let mut offset = 0;
        for &field in &frame.variadic_areas {
            let address = self.displaced(path, list.value, offset);
            self.store(path, address, list.source, field, BYTEWISE)?;
            offset += u64::from(self.domain.below.width(field.bits) / 8);
        }
        Some(())
    }

    pub(super) fn copy_list(&mut self, path: &mut Path, to: Passed, from: Passed) -> Option<()> {
        let Some(convention) = Convention::of(&self.program.target) else {
            self.incomplete(path.at, "`va_copy` on this target");
            return self.run_unknown_code(path, &[to], Vec::new()).map(drop);
        };
        self.copy_bytes(path, to, from, convention.list_size(&self.program.target))
    }

    /// The `va_arg` instruction, which clang leaves to the back end only where the list is a pointer.
    pub(super) fn next_in_list(&mut self, path: &mut Path, list: Passed, width: u8) -> Option<Vec<Scalar>> {
        let Some(Convention::Pointer { max_align }) = Convention::of(&self.program.target) else {
            self.incomplete(path.at, "the `va_arg` instruction on this target");
            return Some(Vec::new());
        };
        let (size, pointer_width) = (u64::from(width.div_ceil(8)).next_power_of_two(), self.domain.pointer_width);
        let next = self.load(path, list.value, list.source, pointer_width, BYTEWISE)?;
        let next = self.initialized(path, next, list.source)?;
        let slack = size.min(max_align) - 1;
        let (past, mask) = (self.displaced(path, next, slack), self.domain.constant(pointer_width, !u128::from(slack)));
        let argument = self.domain.arithmetic(path.at, Op::And, past, mask);
        let after = self.displaced(path, argument, size.next_multiple_of(u64::from(pointer_width / 8).min(max_align)));
        self.store(path, list.value, list.source, after, BYTEWISE)?;
        Some(vec![self.load(path, argument, None, width, BYTEWISE)?])
    }
}
