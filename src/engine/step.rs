//! The translation of one instruction.

use super::Engine;
use super::cursors::note_store;
use super::frame::Frame;
use crate::checks::Kind;
use crate::domains::Domain;
use crate::ir::{Cast, Index, InstructionKind, Operand, Rebound, Register, Type, direct_callee};
use crate::laf::{Op, Signedness};
use crate::machine::{Machine, Part, Path, State, note_stored_functions, rebound};
use crate::memory::{Contents, RegionInfo, Scalar, Storage};
use crate::prepass::Names;

impl<'p, D: Domain> Engine<'p, D> {
    /// An operand that is only copied.
    #[inline]
    pub fn operand(&mut self, frame: &Frame<'p>, state: &State, operand: Operand) -> Scalar {
        match operand {
            Operand::Register(register) => frame.get(state, register),
            Operand::Constant(constant) => self.machine.constant(state.path.at, constant),
        }
    }

    /// An operand that is used, and so must be initialised.
    #[inline]
    pub(super) fn used(&mut self, frame: &Frame<'p>, state: &mut State, operand: Operand) -> Option<Scalar> {
        let value = self.operand(frame, state, operand);
        self.machine.initialized(&mut state.path, value, Some(operand))
    }

    pub(super) fn width_of(&self, frame: &Frame<'p>, register: Register) -> u8 {
        self.machine.program.target.width(frame.body[register].ty)
    }

    pub fn step(&mut self, frame: &mut Frame<'p>, state: &mut State, instruction: &'p InstructionKind) -> Option<()> {
        let (to, value) = match *instruction {
            InstructionKind::Copy { to, from } => (to, self.operand(frame, state, from)),
            InstructionKind::Freeze { to, from } => {
                let value = self.operand(frame, state, from);
                (to, self.machine.freeze(state.path.at, value))
            }
            InstructionKind::Binary { to, op, left, right, claims } => {
                (to, self.binary(frame, state, op, [left, right], claims)?)
            }
            InstructionKind::Compare { to, predicate, left, right } => {
                let sides = [self.used(frame, state, left)?, self.used(frame, state, right)?];
                (to, self.machine.compare(&state.path, predicate, sides))
            }
            InstructionKind::FloatBinary { to, op, left, right } => {
                let sides = [self.used(frame, state, left)?, self.used(frame, state, right)?];
                (to, self.machine.float_binary(state.path.at, op, sides))
            }
            InstructionKind::FloatCompare { to, predicate, left, right } => {
                let sides = [self.used(frame, state, left)?, self.used(frame, state, right)?];
                (to, self.machine.float_compare(state.path.at, predicate, sides))
            }
            InstructionKind::Cast { to, cast, from } => {
                (to, self.cast(frame, state, cast, from, self.width_of(frame, to))?)
            }
            InstructionKind::Select { to, condition, then, otherwise } => {
                let test = self.used(frame, state, condition)?.bits;
                let [then, otherwise] = [then, otherwise].map(|side| self.operand(frame, state, side));
                (to, self.machine.domain.select(state.path.at, test, then, otherwise))
            }
            InstructionKind::Offset { to, base, bytes, ref indices, ref rebound } => {
                (to, self.offset(frame, state, base, bytes, indices, rebound.as_ref())?)
            }
            InstructionKind::Alloca { to, size, count, align, is_array } => {
                (to, self.alloca(frame, state, size, count.map(|count| (count, is_array)), align)?)
            }
            InstructionKind::Load { to, address, access } => {
                let pointer = self.used(frame, state, address)?;
                let value =
                    self.machine.load(&mut state.path, pointer, Some(address), self.width_of(frame, to), access)?;
                if frame.body[to].ty == Type::Pointer {
                    self.machine.domain.follow_links(state.path.at, pointer, value);
                }
                (to, value)
            }
            InstructionKind::Store { value, address, access } => {
                let (pointer, stored) = (self.used(frame, state, address)?, self.operand(frame, state, value));
                let ty = self.machine.program.type_of(frame.body, value);
                note_stored_functions(&mut self.machine, &state.path, pointer, stored, ty);
                note_store(&mut self.machine, frame, &state.path, pointer, stored);
                if access.volatile {
                    self.machine.after_volatile_store(&state.path, pointer, stored);
                }
                self.record_value(state, stored);
                return self.machine.store(&mut state.path, pointer, Some(address), stored, access);
            }
            InstructionKind::Call(ref call) => {
                let results = self.call(frame, state, call)?;
                if direct_callee(self.machine.program, call.callee)
                    .is_some_and(|callee| self.machine.program[callee].body.is_none())
                {
                    results.iter().for_each(|&result| self.machine.note_input(state.path.at, result));
                }
                return self.assign(frame, state, &call.results, results);
            }
            InstructionKind::Intrinsic { ref results, intrinsic, ref arguments } => {
                let values = self.intrinsic(frame, state, intrinsic, arguments, results)?;
                return self.assign(frame, state, results, values);
            }
            InstructionKind::Assembly(ref assembly) => {
                let results = self.inline_assembly(frame, state, assembly)?;
                return self.assign(frame, state, &assembly.results, results);
            }
            InstructionKind::Unsupported { ref results, ref what } => {
                self.machine.incomplete(state.path.at, what);
                return self.assign(frame, state, results, Vec::new());
            }
        };
        frame.set(state, to, value);
        self.record_value(state, value);
        Some(())
    }

    /// Gives the registers their values, and unknown ones to those that are left.
    fn assign(
        &mut self,
        frame: &mut Frame<'p>,
        state: &mut State,
        registers: &[Register],
        values: Vec<Scalar>,
    ) -> Option<()> {
        let mut values = values.into_iter();
        for (index, &register) in registers.iter().enumerate() {
            let width = self.width_of(frame, register);
            let value = values.next().filter(|value| self.machine.domain.below.width(value.bits) == width);
            let value = value.unwrap_or_else(|| {
                let unknown = self.machine.domain.unknown(width);
                self.machine.note_input(state.path.at, unknown);
                unknown
            });
            frame.set(state, register, value);
            if index == 0 {
                self.record_value(state, value);
            }
        }
        Some(())
    }

    #[inline]
    pub fn record_value(&mut self, state: &State, value: Scalar) {
        if !self.machine.options.record_values || state.path.behind.is_some() {
            return;
        }
        let plain = value.base == Scalar::NUMBER && self.machine.domain.is_zero(value.undefined);
        let now = plain.then(|| self.machine.domain.below.value_id(state.path.at, value.bits));
        let joined = match self.machine.ledger.values.get(&self.machine.site) {
            Some(&earlier) => earlier.zip(now).map(|(earlier, now)| self.machine.domain.below.arena.join(earlier, now)),
            None => now,
        };
        self.machine.ledger.set_value(self.machine.site, joined);
    }

    pub fn offset(
        &mut self,
        frame: &Frame<'p>,
        state: &mut State,
        base: Operand,
        bytes: i64,
        indices: &[Index],
        how: Option<&Rebound>,
    ) -> Option<Scalar> {
        let width = self.machine.domain.pointer_width;
        let mut pointer = self.used(frame, state, base)?;
        if let Some(how) = how {
            pointer = rebound(&mut self.machine, state.path.at, pointer, how);
        }
        let mut distance = self.machine.domain.below.word(width, bytes as u128);
        for index in indices {
            let value = self.used(frame, state, index.value)?;
            let value = self.machine.resize(state.path.at, value, width, Signedness::Signed);
            // `(char *)0 + (uintptr_t)p` is a pointer into what `p` points to.
            if value.base != Scalar::NUMBER && index.scale == 1 {
                pointer = self.machine.domain.arithmetic(state.path.at, Op::Add, pointer, value);
                continue;
            }
            let value = self.machine.domain.numeric(state.path.at, value);
            if let Some(subscript) = index.subscript {
                let limit = i128::from(subscript.length) + i128::from(!subscript.accessed);
                let within = self.machine.domain.below.op_constant(state.path.at, Op::Ult, value, limit);
                self.machine.check_claim(
                    &mut state.path,
                    Kind::OutOfBounds,
                    within,
                    |machine: &mut Machine<D>, at, _| {
                        machine.bad_subscript(at, base, index.value, value, subscript.length)
                    },
                )?;
            }
            let scaled = self.machine.domain.below.op_constant(state.path.at, Op::Mul, value, index.scale.into());
            distance = self.machine.domain.below.op(state.path.at, Op::Add, distance, scaled);
        }
        Some(self.machine.domain.advance(state.path.at, pointer, distance))
    }

    /// The greatest length of a variable-length array. Clang extends a length with zeros even if it is signed, so a
    /// negative one shows as a large one.
    fn longest_array(&self, frame: &Frame<'p>, length: Operand) -> u64 {
        let names = Names::new(self.machine.program, self.machine.site);
        let width = match length.register().and_then(|length| names.definition(length)) {
            Some(&InstructionKind::Cast { cast: Cast::ZeroExtend, from, .. })
                if names.is_signed(from) == Some(true) =>
            {
                self.machine.program.target.width(self.machine.program.type_of(frame.body, from))
            }
            _ => 32,
        };
        (1 << (width.min(32) - 1)) - 1
    }

    /// With the count comes whether it is the length of an array.
    fn alloca(
        &mut self,
        frame: &mut Frame<'p>,
        state: &mut State,
        size: u64,
        count: Option<(Operand, bool)>,
        align: u64,
    ) -> Option<Scalar> {
        let region = match count {
            None => self.machine.allocate_on_stack(&mut state.path, Part::Local(0), size, align),
            Some((operand, is_array)) => {
                let count = self.used(frame, state, operand)?;
                let (at, largest) = (state.path.at, self.machine.domain.largest_object());
                let count = self.machine.resize(at, count, self.machine.domain.pointer_width, Signedness::Unsigned);
                let (count, element) = (self.machine.domain.numeric(at, count), self.machine.size(size));
                let most =
                    (largest / size.max(1)).min(if is_array { self.longest_array(frame, operand) } else { largest });
                let fits = self.machine.domain.below.between(at, count, is_array.into(), most.into());
                self.machine.check(&mut state.path, Kind::OutOfBounds, fits, |machine: &mut Machine<D>, at, _| {
                    format!(
                        "the length of this array, {}, may be zero, negative or too large",
                        machine.show(at, Some(operand), count, true)
                    )
                })?;
                let bytes = self.machine.domain.below.op(state.path.at, Op::Mul, count, element);
                let info = RegionInfo::new(Storage::Stack, align, largest);
                self.machine.allocate(&mut state.path, Part::Local(0), info, bytes, Contents::Uninitialized)
            }
        };
        frame.locals.push(region);
        Some(self.machine.domain.pointer(region, 0))
    }

    /// Joins the paths that an instruction has set aside, from `first` on, with the one that got through it, if any.
    pub(super) fn resume_failed(
        &mut self,
        frame: &mut Frame<'p>,
        state: &mut State,
        instruction: &InstructionKind,
        (first, has_passed): (usize, bool),
    ) -> Option<()> {
        let mut failed = self.machine.failed.split_off(first);
        failed.retain(|path| !(has_passed && path.has_failed_since(state.path.behind)));
        if failed.is_empty() {
            return has_passed.then_some(());
        }
        let (results, mut states) = (instruction.results(), Vec::new());
        if has_passed {
            let variables = results.iter().map(|&result| frame.get(state, result)).collect();
            states.push(State { path: state.path.clone(), variables });
        }
        for path in failed {
            let variables = match *instruction {
                InstructionKind::Offset { base, .. } => vec![self.far_outside(frame, state, &path, base)],
                _ => results.iter().map(|&result| self.machine.domain.unknown(self.width_of(frame, result))).collect(),
            };
            states.push(State { path, variables });
        }
        let joined = self.machine.join(states, |_| true)?;
        state.path = joined.path;
        self.assign(frame, state, results, joined.variables)
    }

    /// What a bad subscript gives. An unknown pointer could write anywhere, and this one writes nothing.
    fn far_outside(&mut self, frame: &Frame<'p>, state: &State, path: &Path, base: Operand) -> Scalar {
        let base = self.operand(frame, state, base);
        if base.base == Scalar::NUMBER {
            return base;
        }
        let bits = self.machine.size(self.machine.domain.largest_object());
        Scalar { bits, ..self.machine.freeze(path.at, base) }
    }
}
