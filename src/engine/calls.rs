//! Calls. A function with a body is inlined, a library function has a model, and any other is external.

use super::Engine;
use super::frame::{Edges, Frame, RETURN};
use crate::checks::Kind;
use crate::domains::Domain;
use crate::ir::{BlockId, Call, FunctionId, Operand, PURE_VIRTUAL, Passing, Type, always_fails, direct_callee};
use crate::laf::Term;
use crate::machine::{Cases, Machine, Object, Part, Passed, Path, State, Step, end_start_up};
use crate::memory::{RegionId, Scalar};
use crate::models::{assumes_precondition, call_declared, call_provided, call_unknown_code, pass_variadic};
use crate::prepass::is_set_jump;

impl<'p, D: Domain> Engine<'p, D> {
    pub fn call(&mut self, frame: &mut Frame<'p>, state: &mut State, call: &Call) -> Option<Vec<Scalar>> {
        let mut arguments = Vec::with_capacity(call.arguments.len());
        for argument in &call.arguments {
            let value = match argument.defined {
                true => self.used(frame, state, argument.value)?,
                false => self.operand(frame, state, argument.value),
            };
            let ty = self.machine.program.type_of(frame.body, argument.value);
            arguments.push(Passed { value, ty, passing: argument.passing, source: Some(argument.value) });
        }
        let callee = self.used(frame, state, call.callee)?;
        if let Some(function) =
            direct_callee(self.machine.program, call.callee).map(|callee| &self.machine.program[callee])
            && function.body.is_none()
            && is_set_jump(&function.name)
            && let Some(&buffer) = arguments.first()
        {
            return self.set_jump(frame, state, buffer, call);
        }
        if call.returns_twice {
            self.machine.incomplete(state.path.at, "the second return of this call");
        }
        self.call_pointer(&mut state.path, callee, Some(call.callee), &arguments, &call.signature.results)
    }

    /// Calls each function that the pointer may name. Gives a scalar for each of `results`.
    pub fn call_pointer(
        &mut self,
        path: &mut Path,
        callee: Scalar,
        source: Option<Operand>,
        arguments: &[Passed],
        results: &[Type],
    ) -> Option<Vec<Scalar>> {
        self.for_each_target(path, callee.base, &mut |this, path, region| {
            if region.is_absolute() {
                return this.call_address(path, Scalar { base: region.term(), ..callee }, source, arguments, results);
            }
            if this.machine.is_callers_function(region) {
                return this.call_callers_function(path, region, callee, arguments, results);
            }
            let Some(Object::Function(function)) = this.machine.object(region) else {
                return this.machine.fail(path, Kind::InvalidCall, |machine: &mut Machine<D>, _, _| {
                    format!("call of {}, which is not a function", machine.object_name(region))
                });
            };
            let at_start = this.machine.domain.below.is_zero(path.at, callee.bits);
            this.machine.check(path, Kind::InvalidCall, at_start, |machine: &mut Machine<D>, _, _| {
                format!("call into the middle of {}", machine.object_name(region))
            })?;
            if source.is_none_or(|source| source.register().is_some()) {
                this.machine.tasks.pointed.entry(this.machine.site.function).or_default().insert(function);
            }
            this.call_function(path, function, arguments, results)
        })
    }

    /// A call of a plain number: of code outside the program, or of a function whose address has been made a number.
    fn call_address(
        &mut self,
        path: &mut Path,
        callee: Scalar,
        source: Option<Operand>,
        arguments: &[Passed],
        results: &[Type],
    ) -> Option<Vec<Scalar>> {
        let address = if callee.base == Scalar::NULL { self.machine.size(0) } else { callee.bits };
        if self.machine.domain.below.value(path.at, address).as_bits().is_none_or(|bits| bits.unsigned_max() == 0) {
            return self.machine.fail(path, Kind::InvalidCall, |machine: &mut Machine<D>, _, certain| {
                format!(
                    "{} {} null",
                    machine.name_or(source, "the function pointer"),
                    if certain { "is" } else { "may be" }
                )
            });
        }
        self.machine.warn(path.at, Kind::InvalidCall, |machine: &mut Machine<D>, _, _| {
            format!("{} is not known to point to a function", machine.name_or(source, "the function pointer"))
        });
        if self.leaves_the_program(address) {
            let message =
                "a call of a plain address that only an endless loop follows does not enable this program's handlers";
            self.machine.ledger.assume("interrupts", "boot-loader", message);
            return None;
        }
        (!self.machine.domain.is_pass_void()).then_some(())?;
        // What unknown code gets stays with it on every path, and behind a fault a pointer may be unknown for that alone.
        if path.behind.is_some() && !address.is_constant() {
            return Some(self.machine.typed_results(Vec::new(), results));
        }
        self.machine.note_lost_pointer();
        self.policy.call_lost(self, path, address, arguments, results)
    }

    /// Whether the call under way starts another image, as a jump to a boot loader does: its address was not made of any
    /// of this program's, and the code after it only spins.
    fn leaves_the_program(&mut self, address: Term) -> bool {
        let (site, address) = (self.machine.site, self.machine.domain.number(address));
        self.machine.program.platform.is_bare_metal
            && self.machine.program[site.function]
                .body
                .as_ref()
                .is_some_and(|body| body.spins_after(site.block, site.instruction))
            && !self.machine.domain.may_be_address(address)
            && self.machine.retained.count() == 0
    }

    /// Calls each function that a plain number may be the address of, and unknown code.
    pub(super) fn call_exposed(
        &mut self,
        path: &mut Path,
        address: Term,
        arguments: &[Passed],
        results: &[Type],
    ) -> Option<Vec<Scalar>> {
        let exposed = if address.is_constant() { Vec::new() } else { self.machine.domain.stray_targets() };
        let mut candidates =
            self.machine.callbacks_among(exposed.iter().filter_map(|pointer| RegionId::of_constant(pointer.base)));
        candidates.retain(|&function| self.accepts(function, arguments, results));
        self.any_case(path, candidates.len() + 1, &mut |this, path, case| match candidates.get(case) {
            Some(&function) => this.call_function(path, function, arguments, results),
            None => call_unknown_code(this, path, arguments, results),
        })
    }

    fn accepts(&self, function: FunctionId, arguments: &[Passed], results: &[Type]) -> bool {
        self.machine.program[function].accepts(arguments.iter().map(|argument| argument.ty), results)
    }

    /// Gives a scalar for each of `results`.
    pub fn call_function(
        &mut self,
        path: &mut Path,
        id: FunctionId,
        arguments: &[Passed],
        results: &[Type],
    ) -> Option<Vec<Scalar>> {
        let function = &self.machine.program[id];
        if always_fails(&function.name) {
            let site = self.machine.site;
            if assumes_precondition(&mut self.machine, site) {
                return None;
            }
            return self.machine.fail(path, Kind::of_call(function), |machine: &mut Machine<D>, at, certain| {
                machine.failed_assertion((site, at), Kind::Assertion, certain, &[])
            });
        }
        if let Some((kind, message)) = Kind::marked_by(&function.name) {
            self.machine.warn(path.at, kind, |_: &mut Machine<D>, _, _| message.to_owned());
            return Some(self.machine.typed_results(Vec::new(), results));
        }
        if function.name == PURE_VIRTUAL {
            return self.machine.fail(path, Kind::InvalidCall, |_: &mut Machine<D>, _, certain| {
                format!("a pure virtual function {} called", if certain { "is" } else { "may be" })
            });
        }
        if !self.accepts(id, arguments, results) {
            return self.machine.fail(path, Kind::InvalidCall, |_: &mut Machine<D>, _, _| {
                format!("the arguments or the result of this call do not match the type of `{}`", function.name)
            });
        }
        if function.name == "main" {
            end_start_up(&mut self.machine, path);
        }
        let platform = &self.machine.program.platform;
        let is_awaited = !platform.interrupts.stated.is_empty() || !platform.kernel.stated.is_empty();
        if is_awaited && platform.kernel.scheduler != Some(id) {
            self.machine.release_handlers(path, Some(id));
        }
        let (first_jump, mut temporaries) = (self.jumps.len(), Vec::new());
        let mut arguments = std::borrow::Cow::Borrowed(arguments);
        // A variadic argument is copied straight to its place among the others.
        let copied = if function.body.is_some() { function.signature.parameters.len() } else { arguments.len() };
        for index in 0..copied {
            if let Passing::Copied { size, align } = arguments[index].passing {
                let copy = self.machine.allocate_on_stack(path, Part::Local(index as u32), size, align);
                temporaries.push(copy);
                let copy = self.machine.domain.pointer(copy, 0);
                self.machine.copy_bytes(path, Passed::direct(copy, Type::Pointer), arguments[index], size)?;
                arguments.to_mut()[index].value = copy;
            }
        }
        let values = match function.body {
            Some(_) => {
                let (named, rest) = arguments.split_at(copied);
                let mut values: Vec<Scalar> = named.iter().map(|argument| argument.value).collect();
                if function.signature.variadic {
                    values.extend(pass_variadic(&mut self.machine, path, named, rest, &mut temporaries)?);
                }
                self.machine.go_deeper(id).and_then(|()| self.policy.call(self, path, id, values))
            }
            None if self.policy.before_declared(&mut self.machine, path, id, &arguments).is_none() => None,
            None => call_declared(self, path, id, &arguments, results),
        };
        self.end_lifetimes(&temporaries, Some(path), first_jump);
        Some(self.machine.typed_results(values?, results))
    }

    /// Translates the body of a function. `values` has its parameters, and then what `va_start` needs.
    pub fn inline(&mut self, path: &mut Path, function: FunctionId, values: &[Scalar]) -> Option<Vec<Scalar>> {
        let body = self.machine.program[function].body.as_ref().expect("only a function with a body is entered");
        let (site, first_jump) = (self.machine.site, self.jumps.len());
        self.machine.callers.push(site);
        self.machine.contexts.enter(Step::Call(site, function));
        let mut frame = Frame {
            function,
            body,
            plan: self.machine.plans.of(self.machine.program, function),
            temporaries: vec![Scalar::UNASSIGNED; body.registers.len() - body.variables],
            locals: Vec::new(),
            variadic_areas: values[body.parameters.len()..].to_vec(),
            jump_token: None,
            jump_targets: Vec::new(),
            tests: Vec::new(),
            fields: Default::default(),
        };
        let mut state = State { path: path.clone(), variables: vec![Scalar::UNASSIGNED; body.variables] };
        // The callee must be the only owner of the memory, or each of its first writes would copy a part.
        path.memory = Default::default();
        for (&parameter, &value) in body.parameters.iter().zip(values) {
            frame.set(&mut state, parameter, value);
        }
        self.prepare_for_jumps(&mut frame, &mut state.path);
        let mut edges = Edges::new();
        self.run_from(&mut frame, None, (BlockId(0), 0), state, &mut edges);
        self.run_blocks(&mut frame, None, &mut edges);
        let mut returns = edges.remove(&RETURN).unwrap_or_default();
        returns.extend(self.catch_jumps(&mut frame, first_jump));
        self.end_lifetimes(&frame.locals, returns.iter_mut().map(|state| &mut state.path), first_jump);
        self.machine.contexts.leave();
        self.machine.callers.pop();
        self.machine.site = site;
        let returned = self.machine.join(returns, |_| true)?;
        *path = returned.path;
        Some(returned.variables)
    }

    /// Removes objects from the paths that return, and from those that have left by `longjmp`.
    fn end_lifetimes<'a>(
        &mut self,
        objects: &[RegionId],
        returns: impl IntoIterator<Item = &'a mut Path>,
        first_jump: usize,
    ) {
        let own: Vec<RegionId> = objects.iter().copied().filter(|&object| !self.machine.is_shared(object)).collect();
        let mut discard =
            |path: &mut Path| own.iter().for_each(|&object| self.machine.domain.end(&mut path.memory, object));
        returns.into_iter().for_each(&mut discard);
        self.jumps[first_jump..].iter_mut().for_each(|jump| discard(&mut jump.path));
    }

    /// It may do what a function with no body does.
    fn call_callers_function(
        &mut self,
        path: &mut Path,
        region: RegionId,
        callee: Scalar,
        arguments: &[Passed],
        results: &[Type],
    ) -> Option<Vec<Scalar>> {
        let at_start = self.machine.domain.below.is_zero(path.at, callee.bits);
        self.machine.check(path, Kind::InvalidCall, at_start, |_: &mut Machine<D>, _, _| {
            "call into the middle of a function".to_owned()
        })?;
        call_provided(self, path, region, arguments, results)
    }

    /// Runs constructors or destructors.
    pub fn run_all(&mut self, path: &mut Path, functions: &[FunctionId]) -> Option<()> {
        self.machine.tasks.pointed.entry(self.machine.site.function).or_default().extend(functions);
        (0..).zip(functions).try_for_each(|(index, &function)| {
            let signature = &self.machine.program[function].signature;
            let arguments = self.machine.unknown_arguments(&signature.parameters);
            self.machine.contexts.enter(Step::Round(self.machine.site, index));
            let results = self.call_function(path, function, &arguments, &signature.results);
            self.machine.contexts.leave();
            results.map(drop)
        })
    }
}
