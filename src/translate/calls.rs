//! Calls. A function with a body is inlined, a library function has a model, and any other is external.

use super::objects::Origin;
use super::plan::direct_callee;
use super::state::{Edges, Frame, Path, RETURN, State, Step};
use super::{Translator, long_jumps};
use crate::domains::Domain;
use crate::ir::{BlockId, Call, FunctionId, Operand, Passing, Type, always_fails};
use crate::memory::{RegionId, Scalar};
use crate::report::Kind;

/// An argument, evaluated.
#[derive(Clone, Copy)]
pub struct Passed {
    pub value: Scalar,
    pub ty: Type,
    pub passing: Passing,
    /// Where it came from, for messages.
    pub source: Option<Operand>,
}

impl Passed {
    pub fn direct(value: Scalar, ty: Type) -> Passed {
        Passed { value, ty, passing: Passing::Direct, source: None }
    }
}

impl<'p, D: Domain> Translator<'p, D> {
    pub(super) fn call(&mut self, frame: &mut Frame<'p>, state: &mut State, call: &Call) -> Option<Vec<Scalar>> {
        let mut arguments = Vec::with_capacity(call.arguments.len());
        for argument in &call.arguments {
            let value = match argument.defined {
                true => self.used(frame, state, argument.value)?,
                false => self.operand(frame, state, argument.value),
            };
            let ty = self.program.type_of(frame.body, argument.value);
            arguments.push(Passed { value, ty, passing: argument.passing, source: Some(argument.value) });
        }
        let callee = self.used(frame, state, call.callee)?;
        if let Some(function) = direct_callee(self.program, call.callee).map(|callee| &self.program[callee])
            && function.body.is_none()
            && long_jumps::is_set_jump(&function.name)
            && let Some(&buffer) = arguments.first()
        {
            return self.set_jump(frame, state, buffer, call);
        }
        if call.returns_twice {
            self.incomplete(state.path.at, "the second return of this call");
        }
        self.call_pointer(&mut state.path, callee, Some(call.callee), &arguments, &call.signature.results)
    }

    /// Calls each function that the pointer may name. Gives a scalar for each of `results`.
    pub(super) fn call_pointer(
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
            if this.is_callers_function(region) {
                return this.call_callers_function(path, callee, arguments, results);
            }
            let Some(Origin::Function(function)) = this.origin(region) else {
                return this.fail(path, Kind::InvalidCall, |this: &mut Self, _, _| {
                    format!("call of {}, which is not a function", this.object(region))
                });
            };
            let at_start = this.domain.below.is_zero(path.at, callee.bits);
            this.check(path, Kind::InvalidCall, at_start, |this: &mut Self, _, _| {
                format!("call into the middle of {}", this.object(region))
            })?;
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
        let address = if callee.base == Scalar::NULL { self.size(0) } else { callee.bits };
        if self.domain.below.value(path.at, address).as_bits().is_none_or(|bits| bits.unsigned_max() == 0) {
            return self.fail(path, Kind::InvalidCall, |this: &mut Self, _, certain| {
                format!(
                    "{} {} null",
                    this.name_or(source, "the function pointer"),
                    if certain { "is" } else { "may be" }
                )
            });
        }
        self.warn(path.at, Kind::InvalidCall, |this: &mut Self, _, _| {
            format!("{} is not known to point to a function", this.name_or(source, "the function pointer"))
        });
        if self.is_separate {
            return Some(self.call_separate(path, &arguments.iter().map(|it| it.value).collect::<Vec<_>>(), results));
        }
        let exposed = if address.is_constant() { Vec::new() } else { self.domain.stray_targets() };
        let mut candidates =
            self.callbacks_among(exposed.iter().filter_map(|pointer| RegionId::of_constant(pointer.base)));
        candidates.retain(|&function| self.accepts(function, arguments, results));
        self.any_case(path, candidates.len() + 1, &mut |this, path, case| match candidates.get(case) {
            Some(&function) => this.call_function(path, function, arguments, results),
            None => this.call_unknown_code(path, arguments, results),
        })
    }

    fn accepts(&self, function: FunctionId, arguments: &[Passed], results: &[Type]) -> bool {
        self.program[function].accepts(arguments.iter().map(|argument| argument.ty), results)
    }

    /// Gives a scalar for each of `results`.
    pub(super) fn call_function(
        &mut self,
        path: &mut Path,
        id: FunctionId,
        arguments: &[Passed],
        results: &[Type],
    ) -> Option<Vec<Scalar>> {
        let function = &self.program[id];
        if always_fails(&function.name) {
            return self.fail(path, Kind::Assertion, |this: &mut Self, at, certain| {
                this.failed_assertion(at, Kind::Assertion, certain, &[])
            });
        }
        if !self.accepts(id, arguments, results) {
            return self.fail(path, Kind::InvalidCall, |_: &mut Self, _, _| {
                format!("the arguments or the result of this call do not match the type of `{}`", function.name)
            });
        }
        let (first_jump, mut temporaries) = (self.jumps.len(), Vec::new());
        let mut arguments = std::borrow::Cow::Borrowed(arguments);
        // A variadic argument is copied straight to its place among the others.
        let copied = if function.body.is_some() { function.signature.parameters.len() } else { arguments.len() };
        for index in 0..copied {
            if let Passing::Copied { size, align } = arguments[index].passing {
                let copy = self.allocate_on_stack(path, index as u32, size, align);
                temporaries.push(copy);
                let copy = self.domain.pointer(copy, 0);
                self.copy_bytes(path, Passed::direct(copy, Type::Pointer), arguments[index], size)?;
                arguments.to_mut()[index].value = copy;
            }
        }
        let values = match function.body {
            Some(_) => {
                let (named, rest) = arguments.split_at(copied);
                let mut values: Vec<Scalar> = named.iter().map(|argument| argument.value).collect();
                if function.signature.variadic {
                    values.extend(self.pass_variadic(path, named, rest, &mut temporaries)?);
                }
                self.enter(path, id, values)
            }
            None if self.is_separate && self.before_declared(path, id, &arguments).is_none() => None,
            None => self.call_declared(path, id, &arguments, results),
        };
        self.end_lifetimes(&temporaries, Some(path), first_jump);
        Some(self.typed_results(values?, results))
    }

    /// One scalar of the right width for each type: the given one, or else an unknown one.
    pub(super) fn typed_results(&mut self, mut values: Vec<Scalar>, types: &[Type]) -> Vec<Scalar> {
        values.truncate(types.len());
        for (index, &ty) in types.iter().enumerate() {
            let width = self.program.target.width(ty);
            match values.get_mut(index) {
                Some(value) if self.domain.below.width(value.bits) == width => {}
                Some(value) => *value = self.domain.unknown(width),
                None => values.push(self.domain.unknown(width)),
            }
        }
        values
    }

    /// Translates the body of a function. `values` has its parameters, and then what `va_start` needs.
    pub(super) fn inline(&mut self, path: &mut Path, function: FunctionId, values: &[Scalar]) -> Option<Vec<Scalar>> {
        let body = self.program[function].body.as_ref().expect("only a function with a body is entered");
        let (site, first_jump) = (self.site, self.jumps.len());
        self.callers.push(site);
        self.contexts.enter(Step::Call(site, function));
        let mut frame = Frame {
            function,
            body,
            plan: self.plan(function, body),
            temporaries: vec![Scalar::UNASSIGNED; body.registers.len() - body.variables],
            locals: Vec::new(),
            variadic_areas: values[body.parameters.len()..].to_vec(),
            jump_token: None,
            jump_targets: Vec::new(),
            tests: Vec::new(),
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
        self.contexts.leave();
        self.callers.pop();
        self.site = site;
        let returned = self.join(returns, |_| true)?;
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
        let own: Vec<RegionId> = objects.iter().copied().filter(|&object| !self.is_shared(object)).collect();
        let mut discard = |path: &mut Path| own.iter().for_each(|&object| self.domain.end(&mut path.memory, object));
        returns.into_iter().for_each(&mut discard);
        self.jumps[first_jump..].iter_mut().for_each(|jump| discard(&mut jump.path));
    }
}
