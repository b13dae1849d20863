//! Calls, frames and the objects that live in them.

use super::ending::{Step, Stop, require, unsupported};
use super::library::Effect;
use super::machine::{Frame, Machine, Scalars};
use super::memory::Storage;
use super::scalar::Scalar;
use super::stated::call_stand_in;
use crate::checks::Kind;
use crate::ir::{BlockId, Body, Call, FunctionId, PURE_VIRTUAL, Passing, Site, Type, UNMET_PRECONDITION, always_fails};

/// An argument, evaluated.
#[derive(Clone, Copy)]
pub struct Passed {
    pub value: Scalar,
    pub ty: Type,
    pub passing: Passing,
}

impl Passed {
    pub fn direct(value: Scalar, ty: Type) -> Passed {
        Passed { value, ty, passing: Passing::Direct }
    }
}

impl<'r> Machine<'r> {
    /// Gives the results, or `None` if control has gone elsewhere.
    pub fn call(&mut self, call: &Call) -> Step<Option<Scalars>> {
        let mut arguments = Vec::with_capacity(call.arguments.len());
        for argument in &call.arguments {
            let (value, ty) = (self.value(argument.value), self.program.type_of(self.frame().body, argument.value));
            require(!argument.defined || value.unset == 0, Kind::Uninitialized)?;
            arguments.push(Passed { value, ty, passing: argument.passing });
        }
        let callee = self.function_at(self.value(call.callee))?;
        let function = &self.program[callee];
        if function.name == UNMET_PRECONDITION && self.frames.len() == 1 {
            return Err(Stop::AssumptionFailed);
        }
        if let Some((kind, _)) = Kind::marked_by(&function.name) {
            return Err(kind.into());
        }
        require(!always_fails(&function.name), Kind::of_call(function))?;
        require(function.name != PURE_VIRTUAL, Kind::InvalidCall)?;
        require(
            function.accepts(arguments.iter().map(|passed| passed.ty), &call.signature.results),
            Kind::InvalidCall,
        )?;
        self.interrupts.note_call(self.program, callee);
        if let Some(body) = &function.body {
            self.push_frame(callee, body, &arguments)?;
            return Ok(None);
        }
        if self.program.platform.kernel.functions.contains(&callee) {
            return unsupported(format!("running `{}`, a function of the kernel,", function.name));
        }
        if let Some(stand_in) = self.program.platform.stated.functions.get(&callee) {
            return call_stand_in(self, (callee, stand_in), call, &arguments);
        }
        self.is_realistic &= !self.may_call_the_program(&function.name);
        Ok(match self.call_library(callee, function.symbol(), &arguments)? {
            Some(Effect::Returned(value)) => Some(Scalars::from_slice(&[value])),
            Some(Effect::Jumped) => None,
            None => Some(self.call_external(callee, call, &arguments)?),
        })
    }

    pub fn function_at(&self, pointer: Scalar) -> Step<FunctionId> {
        match self.memory.object_at(pointer)?.map(|object| object.storage) {
            Some(Storage::Function(function)) => Ok(function),
            _ => Err(Kind::InvalidCall.into()),
        }
    }

    /// Runs a function to its end, for the start-up code or for a library function. The site is then its return.
    pub fn run_function(&mut self, callee: FunctionId, arguments: &[Passed]) -> Step<Scalars> {
        let function = &self.program[callee];
        require(
            function.accepts(arguments.iter().map(|passed| passed.ty), &function.signature.results),
            Kind::InvalidCall,
        )?;
        let Some(body) = &function.body else {
            return unsupported(format!("running `{}`, which has no body,", function.name));
        };
        let outer = std::mem::replace(&mut self.library.pinned_frames, self.frames.len());
        self.push_frame(callee, body, arguments)?;
        let results = self.finish_frame();
        self.library.pinned_frames = outer;
        results
    }

    fn push_frame(&mut self, function: FunctionId, body: &'r Body, arguments: &[Passed]) -> Step {
        let target = &self.program.target;
        // Paying for the registers bounds the memory that a runaway recursion takes.
        self.spend_on_bytes(body.registers.len() as u64)?;
        self.frames.push(Frame {
            body,
            next: Site { function, block: BlockId(0), instruction: 0 },
            registers: body.registers.iter().map(|register| Scalar::uninitialized(target.width(register.ty))).collect(),
            locals: Vec::new(),
            variadic: Vec::new(),
            serial: self.library.next_serial(),
        });
        for (parameter, argument) in body.parameters.iter().zip(arguments) {
            let mut value = argument.value;
            if let Passing::Copied { size, align } = argument.passing {
                value = self.allocate_local(size, align)?;
                self.copy((value, 1), (argument.value, 1), size, true)?;
            }
            self.frame_mut().registers[parameter.index()] = value;
        }
        if self.program[function].signature.variadic {
            let (named, rest) = arguments.split_at(body.parameters.len());
            self.frame_mut().variadic = self.lay_out_variadic(named, rest)?;
        }
        Ok(())
    }

    pub fn pop_frame(&mut self) {
        self.release_locals(0);
        self.frames.pop();
    }

    pub fn allocate_local(&mut self, size: u64, align: u64) -> Step<Scalar> {
        let top = self.memory.free.end;
        let pointer = self.allocate(Storage::Stack, size, align)?;
        self.spend_on_bytes(size)?;
        self.frame_mut().locals.push((pointer, top));
        Ok(pointer)
    }

    /// Keeps only the oldest `kept` objects of the newest frame.
    pub fn release_locals(&mut self, kept: usize) {
        while self.frame().locals.len() > kept
            && let Some((pointer, top)) = self.frame_mut().locals.pop()
        {
            self.memory.release(pointer);
            // Where addresses abound none is used twice, so a dangling pointer equals no live one.
            if self.pointer_width() < 32 {
                self.memory.free.end = top;
            }
        }
    }
}
