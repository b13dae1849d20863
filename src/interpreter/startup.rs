//! What the loader and the C runtime do around the entry.

use super::Source;
use super::calls::Passed;
use super::ending::{Step, Stop, unsupported};
use super::machine::Machine;
use super::memory::{Byte, Storage};
use super::scalar::Scalar;
use crate::ir::{ConstantBounds, ConstantId, ConstantKind, FunctionId, Global, GlobalId, Holds, Rebound, Symbol, Type};

impl Machine<'_> {
    /// Gives the exit status.
    pub fn run_program(&mut self, entry: FunctionId) -> Step<i32> {
        // Loading is free.
        let budget = std::mem::replace(&mut self.steps_left, u64::MAX);
        self.load_image()?;
        super::stated::find_outside_variables(self);
        self.steps_left = budget;
        let status = match self.run_entry(entry) {
            Err(Stop::Exit { status, runs_destructors: true }) => status,
            other => other?,
        };
        while let Some(handler) = self.library.exit_handlers.pop() {
            self.run_function(handler, &[])?;
        }
        for &destructor in &self.program.destructors {
            self.run_function(destructor, &[])?;
        }
        Ok(status)
    }

    fn run_entry(&mut self, entry: FunctionId) -> Step<i32> {
        let platform = &self.program.platform;
        let is_reset = platform.reset == Some(entry);
        self.library.runs_constructors = is_reset && platform.calls_constructors;
        if !(self.library.runs_constructors || is_reset && platform.blank_at_reset.is_some()) {
            self.run_constructors()?;
        }
        if let Some(function) = self.program.platform.before_main.filter(|_| self.program[entry].name == "main") {
            self.run_function(function, &[])?;
        }
        let arguments = self.entry_arguments(entry)?;
        let results = self.run_function(entry, &arguments)?;
        let results = results.iter().map(|result| result.signed()).collect::<Step<Vec<_>>>()?;
        Ok(results.first().map_or(0, |&status| status as i32))
    }

    pub fn run_constructors(&mut self) -> Step {
        self.program.constructors.iter().try_for_each(|&constructor| self.run_function(constructor, &[]).map(drop))
    }

    fn entry_arguments(&mut self, entry: FunctionId) -> Step<Vec<Passed>> {
        let function = &self.program[entry];
        match function.signature.parameters[..] {
            [count @ Type::Int(width), Type::Pointer] if function.name == "main" => {
                let name = self.allocate_zeroed(Storage::Static, 1, 1)?;
                let vector = self.allocate_zeroed(Storage::Static, 2 * self.pointer_size(), self.pointer_size())?;
                self.store(vector, name, 1)?;
                Ok(vec![Passed::direct(Scalar::number(width, 1), count), Passed::direct(vector, Type::Pointer)])
            }
            ref types if types.contains(&Type::Pointer) => unsupported("an entry that takes a pointer"),
            ref types => {
                let supply = |&ty| Passed::direct(self.supply(Source::Parameter, self.program.target.width(ty)), ty);
                Ok(types.iter().map(supply).collect())
            }
        }
    }

    pub fn allocate_zeroed(&mut self, storage: Storage, size: u64, align: u64) -> Step<Scalar> {
        let pointer = self.allocate(storage, size, align)?;
        self.write_with((pointer, 1), size, |_| Byte::known(0))?;
        Ok(pointer)
    }

    fn load_image(&mut self) -> Step {
        let program = self.program;
        let mut globals = Vec::new();
        for (id, global) in (0..).map(GlobalId).zip(&program.globals) {
            if let Some(placement) = &global.placement {
                globals.push(self.memory.place(id, placement.address));
                continue;
            }
            let storage = if global.size.is_some() { Storage::Static } else { Storage::Unsized };
            globals.push(self.place_symbol(storage, global.size.unwrap_or(0), global.align, global.may_be_null)?);
        }
        let mut functions = Vec::new();
        for (id, function) in (0..).map(FunctionId).zip(&program.functions) {
            functions.push(self.place_symbol(Storage::Function(id), 0, 4, function.may_be_null)?);
        }
        for constant in &program.constants {
            let width = program.target.width(constant.ty);
            let value = match constant.kind {
                ConstantKind::Bits(bits) => Scalar::number(width, bits),
                ConstantKind::Address { symbol: Symbol::Global(id), offset } => {
                    globals[id.index()].advanced(offset as u64)
                }
                ConstantKind::Address { symbol: Symbol::Function(id), offset } => {
                    functions[id.index()].advanced(offset as u64)
                }
                ConstantKind::Label { function, block } => self.allocate(Storage::Label(function, block), 0, 2)?,
                ConstantKind::Uninitialized => Scalar::uninitialized(width),
                ConstantKind::Unknown => self.supply(Source::Environment, width),
            };
            let bounds = program.constant_bounds.get(&ConstantId(self.constants.len() as u32));
            self.constants.push(bounds.map_or(value, |&ConstantBounds { member, depth }| {
                let start = value.advanced(depth.wrapping_neg() as u64);
                self.memory.members.rebound(start, &Rebound::Enter(member)).advanced(depth as u64)
            }));
        }
        self.mapped.globals.clone_from(&globals);
        for ((id, global), address) in
            (0..).map(GlobalId).zip(&program.globals).zip(globals).filter(|(_, address)| address.bits != 0)
        {
            match global.initializer.is_none() && program.platform.kept.iter().any(|kept| kept.global == id) {
                true => self.leave_unknown(id),
                false => self.initialize(global, address)?,
            }
        }
        let copies =
            program.globals.iter().flat_map(|global| &global.placement).filter(|it| it.holds == Holds::InitialValues);
        for &(_, global) in copies.flat_map(|placement| &placement.residents) {
            let bytes = self
                .memory
                .object_mut(self.mapped.globals[global.index()])
                .map(|object| (global, object.bytes.clone()));
            self.mapped.initial.extend(bytes);
        }
        Ok(())
    }

    fn place_symbol(&mut self, storage: Storage, size: u64, align: u64, may_be_null: bool) -> Step<Scalar> {
        if may_be_null && self.supply(Source::Environment, 1).bits == 0 {
            return Ok(Scalar::number(self.pointer_width(), 0));
        }
        self.allocate_zeroed(storage, size, align)
    }

    fn initialize(&mut self, global: &Global, address: Scalar) -> Step {
        let Some(size) = global.size.filter(|_| global.placement.is_none()) else { return Ok(()) };
        match &global.initializer {
            Some(pieces) => {
                for &(offset, constant) in pieces {
                    self.store(address.advanced(offset), self.constants[constant.index()], 1)?;
                }
            }
            None => self.scramble(address, size, Source::Environment)?,
        }
        if global.read_only {
            self.make_read_only(address);
        }
        Ok(())
    }
}
