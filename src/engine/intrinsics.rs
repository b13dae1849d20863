//! The instructions that stand for special code: LLVM's intrinsics and inline assembly.

use super::Engine;
use super::frame::Frame;
use crate::checks::Kind;
use crate::domains::Domain;
use crate::ir::{Assembly, Intrinsic, Operand, Predicate, Register, Type};
use crate::laf::Term;
use crate::machine::{Cases, Machine, Passed, Path, Request, State};
use crate::memory::{Contents, Provenance, RegionId, Scalar, Storage, Writes};
use crate::models::{compute, copy_list, next_in_list, run_assembly, run_effects, stack_pointer, start_list};

impl<'p, D: Domain> Engine<'p, D> {
    /// Returns its results.
    pub(super) fn inline_assembly(
        &mut self,
        frame: &Frame<'p>,
        state: &mut State,
        assembly: &Assembly,
    ) -> Option<Vec<Scalar>> {
        let passed = |this: &mut Self, value, operand: Operand| Passed {
            source: Some(operand),
            ..Passed::direct(value, this.machine.program.type_of(frame.body, operand))
        };
        let (mut inputs, mut provenance) = (Vec::new(), Provenance::NONE);
        for &input in &assembly.inputs {
            let value = self.operand(frame, state, input);
            let addresses = self.machine.domain.addresses_in(state.path.at, value);
            provenance = self.machine.domain.unite(provenance, addresses);
            inputs.push(passed(self, value, input));
        }
        for &(input, size) in &assembly.read {
            inputs[input].value = self.used(frame, state, assembly.inputs[input])?;
            let request = Request::read(inputs[input], self.machine.size(size));
            self.machine.access(&mut state.path, request, &mut |_, _, _| Some(Vec::new()))?;
        }
        for input in assembly
            .stored_inputs()
            .filter(|&input| !assembly.is_understood && assembly.read.iter().all(|read| read.0 != input))
        {
            inputs.get(input).into_iter().for_each(|input| self.machine.give_to_device(&state.path, input.value));
        }
        let reached = run_assembly(self, &mut state.path, assembly, inputs)?;
        let provenance = self.machine.domain.unite(provenance, reached);
        for &(address, size) in &assembly.written {
            let pointer = self.used(frame, state, address)?;
            let (pointer, byte) = (passed(self, pointer, address), self.machine.domain.unknown(8));
            self.machine.domain.add_provenance(byte.bits, provenance);
            let request = Request::write(pointer, self.machine.size(size));
            self.machine.fill(&mut state.path, request, byte)?;
        }
        let mut results = Vec::new();
        for &result in &assembly.results {
            let value = self.machine.domain.unknown(self.width_of(frame, result));
            self.machine.domain.add_provenance(value.bits, provenance);
            self.machine.note_input(state.path.at, value);
            results.push(value);
        }
        let operands: Vec<_> =
            assembly.inputs.iter().map(|&input| (input, self.operand(frame, state, input))).collect();
        run_effects(self, &mut state.path, assembly, &operands, &mut results)?;
        Some(results)
    }

    /// Results that are missing are unknown.
    pub(super) fn intrinsic(
        &mut self,
        frame: &mut Frame<'p>,
        state: &mut State,
        intrinsic: Intrinsic,
        operands: &[Operand],
        results: &[Register],
    ) -> Option<Vec<Scalar>> {
        let mut values = Vec::with_capacity(operands.len());
        for (index, &operand) in operands.iter().enumerate() {
            let copied = matches!((intrinsic, index), (Intrinsic::MemSet { .. }, 1) | (Intrinsic::Arbitrary, _));
            values.push(if copied { self.operand(frame, state, operand) } else { self.used(frame, state, operand)? });
        }
        let path = &mut state.path;
        let passed =
            |index: usize| Passed { source: Some(operands[index]), ..Passed::direct(values[index], Type::Pointer) };
        match intrinsic {
            Intrinsic::MemCopy { may_overlap, volatile, destination_align, source_align } => {
                let length = self.machine.length(path.at, values[2]);
                let to = Request { align: destination_align, ..Request::write(passed(0), length) };
                let from = Request { align: source_align, ..Request::read(passed(1), length) };
                self.machine.copy(path, to, from, may_overlap, volatile)?;
            }
            Intrinsic::MemSet { align, .. } => {
                let length = self.machine.length(path.at, values[2]);
                self.machine.fill(path, Request { align, ..Request::write(passed(0), length) }, values[1])?;
            }
            Intrinsic::LifetimeStart | Intrinsic::LifetimeEnd => {
                return self.for_each_target(path, values[0].base, &mut |this, path, region| {
                    this.mark_lifetime(path, region, intrinsic == Intrinsic::LifetimeStart);
                    Some(Vec::new())
                });
            }
            // The token is opaque, so it can be the number of locals.
            Intrinsic::StackSave => {
                return Some(vec![
                    self.machine.domain.constant(self.machine.domain.pointer_width, frame.locals.len() as u128),
                ]);
            }
            Intrinsic::StackRestore => self.restore_stack(frame, path, values[0]),
            Intrinsic::VaStart => start_list(self, &frame.variadic_areas, path, passed(0))?,
            Intrinsic::VaCopy => copy_list(self, path, passed(0), passed(1))?,
            Intrinsic::VaArg => {
                let width = self.width_of(frame, results[0]);
                return next_in_list(&mut self.machine, path, passed(0), width);
            }
            Intrinsic::VaEnd | Intrinsic::Arbitrary => {}
            Intrinsic::FrameAddress => {
                let any = self.machine.any_word();
                self.machine.note_input(path.at, any);
                return Some(vec![stack_pointer(&mut self.machine, any)]);
            }
            Intrinsic::Assume => self.machine.check(
                path,
                Kind::ReachedUnreachable,
                values[0].bits,
                |_: &mut Machine<D>, _, certain| {
                    format!("what the compiler is told to assume here {} false", if certain { "is" } else { "may be" })
                },
            )?,
            Intrinsic::Trap => {
                return self
                    .machine
                    .fail(path, Kind::Assertion, |_: &mut Machine<D>, _, _| "a trap is reached".to_owned());
            }
            Intrinsic::Min { signed } | Intrinsic::Max { signed } => {
                let less = if signed { Predicate::Slt } else { Predicate::Ult };
                let is_less = self.machine.compare(path, less, [values[0], values[1]]).bits;
                let first = usize::from(matches!(intrinsic, Intrinsic::Max { .. }));
                return Some(vec![self.machine.domain.select(path.at, is_less, values[first], values[1 - first])]);
            }
            _ => {
                let numbers: Vec<Term> =
                    values.iter().map(|&value| self.machine.domain.numeric(path.at, value)).collect();
                let width = self.width_of(frame, results[0]);
                let terms = compute(&mut self.machine, path, intrinsic, &numbers, width)?;
                return Some(terms.into_iter().map(|term| self.machine.domain.number(term)).collect());
            }
        }
        Some(Vec::new())
    }

    fn mark_lifetime(&mut self, path: &mut Path, region: RegionId, starts: bool) {
        let info = *self.machine.domain.info(region);
        match self.machine.domain.extent(path.at, &path.memory, region) {
            _ if info.storage != Storage::Stack => {}
            Some((_, size)) if starts && !info.is_summary => {
                self.machine.domain.allocate(path.at, &mut path.memory, region, size, Contents::Uninitialized);
            }
            Some(_) if !starts => self.machine.domain.release(&mut path.memory, region),
            _ => {}
        }
    }

    fn restore_stack(&mut self, frame: &Frame<'p>, path: &mut Path, token: Scalar) {
        let Some(bits) = self.machine.domain.below.bits(path.at, token.bits) else { return };
        for (index, &local) in (0..).zip(&frame.locals).filter(|&(index, _)| index >= bits.unsigned_min()) {
            let is_newer = if index >= bits.unsigned_max() { Term::TRUE } else { self.machine.domain.unknown(1).bits };
            self.split(path, is_newer, |this, path, is_newer| {
                if is_newer {
                    this.machine.domain.release(&mut path.memory, local);
                }
                Some(Vec::new())
            });
        }
    }
}
