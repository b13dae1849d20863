//! The coarsest analysis: each function once, on its own, for whatever calls it. Its cost is in step with the program.
//!
//! A function starts with unknown arguments, and with unknown contents in all writable globals, which any pointer of unknown
//! origin may reach. A call may write or free all that is exposed or that its arguments reach, and may come back by
//! `longjmp`. Memory does not say here what is initialised, so anything read from it may not be.

use crate::checks::Kind;
use crate::domains::Domain;
use crate::engine::{CallPolicy, Engine, Frame};
use crate::ir::{FunctionId, InstructionKind, Intrinsic, Type};
use crate::laf::{Sort, Term};
use crate::machine::{BYTEWISE, Machine, Passed, Path, Scope, State, is_device};
use crate::memory::{Scalar, Storage, Writes};
use crate::models::is_external;
use crate::prepass::is_long_jump;

pub struct Separate;

impl<D: Domain> CallPolicy<D> for Separate {
    fn call(
        &self,
        engine: &mut Engine<'_, D>,
        path: &mut Path,
        function: FunctionId,
        values: Vec<Scalar>,
    ) -> Option<Vec<Scalar>> {
        let callee = &engine.machine.program[function];
        let results = call_separate(&mut engine.machine, path, &values, &callee.signature.results);
        // If it does return, that is a finding in its own body.
        (!callee.never_returns).then_some(results)
    }

    fn call_lost(
        &self,
        engine: &mut Engine<'_, D>,
        path: &mut Path,
        _: Term,
        arguments: &[Passed],
        results: &[Type],
    ) -> Option<Vec<Scalar>> {
        let values: Vec<Scalar> = arguments.iter().map(|argument| argument.value).collect();
        Some(call_separate(&mut engine.machine, path, &values, results))
    }

    fn before_declared(
        &self,
        machine: &mut Machine<'_, D>,
        path: &mut Path,
        id: FunctionId,
        arguments: &[Passed],
    ) -> Option<()> {
        allow_for_declared(machine, path, id, arguments)
    }

    fn step<'p>(
        &self,
        engine: &mut Engine<'p, D>,
        frame: &mut Frame<'p>,
        state: &mut State,
        instruction: &'p InstructionKind,
    ) -> Option<()> {
        step_separately(engine, frame, state, instruction)
    }

    fn scope(&self) -> Scope {
        Scope::EachFunction
    }
}

fn doubted<D: Domain>(machine: &mut Machine<'_, D>, value: Scalar) -> Scalar {
    let width = machine.domain.below.width(value.bits);
    Scalar { undefined: machine.domain.below.unknown(Sort::Bits(width)), ..value }
}

fn step_separately<'p, D: Domain>(
    engine: &mut Engine<'p, D>,
    frame: &mut Frame<'p>,
    state: &mut State,
    instruction: &'p InstructionKind,
) -> Option<()> {
    use InstructionKind::{Assembly, Call, Load, Store};
    if !matches!(instruction, Load { .. } | Store { .. } | Call(_) | InstructionKind::Intrinsic { .. } | Assembly(_)) {
        return engine.step(frame, state, instruction);
    }
    let operands: Vec<Scalar> = instruction.operands().map(|operand| engine.operand(frame, state, operand)).collect();
    let platform = &engine.machine.program.platform;
    let has_threads = !platform.handlers.is_empty() || platform.kernel.is_present();
    if has_threads || !platform.devices.is_empty() || platform.interrupts.tables.is_some() {
        allow_for_others(&mut engine.machine, &mut state.path, instruction, &operands);
    }
    if let (Call(_), Some(token)) = (instruction, frame.jump_token.filter(|_| !frame.jump_targets.is_empty())) {
        engine.may_jump(&mut state.path, token, |machine, path| unsettle(machine, path, &operands))?;
    }
    engine.step(frame, state, instruction)?;
    let is_doubtful = match instruction {
        Load { .. } if is_device(&mut engine.machine, &state.path, operands[0]) => false,
        Load { .. } => {
            let targets = engine.machine.domain.targets(state.path.at, operands[0].base);
            targets.iter().any(|&region| engine.machine.domain.info(region).storage != Storage::ReadOnly)
        }
        other => matches!(other, InstructionKind::Intrinsic { intrinsic: Intrinsic::VaArg, .. }),
    };
    for &result in instruction.results().iter().filter(|_| is_doubtful) {
        let value = doubted(&mut engine.machine, frame.get(state, result));
        frame.set(state, result, value);
        engine.record_value(state, value);
    }
    Some(())
}

/// A handler or a device may change whatever is exposed at any time, and may find any pointer that is passed on.
fn allow_for_others<D: Domain>(
    machine: &mut Machine<'_, D>,
    path: &mut Path,
    instruction: &InstructionKind,
    operands: &[Scalar],
) {
    let passed = match instruction {
        InstructionKind::Load { .. } | InstructionKind::Intrinsic { .. } => &[],
        InstructionKind::Store { .. } => &operands[..1],
        _ => operands,
    };
    passed.iter().for_each(|&value| _ = machine.domain.numeric(path.at, value));
    for operand in operands {
        for region in machine.domain.targets(path.at, operand.base) {
            if machine.domain.is_exposed(region) {
                machine.domain.unsettle(path.at, &mut path.memory, region);
            }
        }
    }
}

/// What any code may do to the memory that it can reach.
fn unsettle<D: Domain>(machine: &mut Machine<'_, D>, path: &mut Path, values: &[Scalar]) {
    let mut roots = machine.domain.stray_targets();
    roots.extend(values);
    let reached = machine.domain.reachable(path.at, &path.memory, &roots);
    machine.domain.expose(reached.iter().copied());
    reached.into_iter().for_each(|region| machine.domain.unsettle(path.at, &mut path.memory, region));
}

/// A call of a function that is analysed on its own.
fn call_separate<D: Domain>(
    machine: &mut Machine<'_, D>,
    path: &mut Path,
    values: &[Scalar],
    results: &[Type],
) -> Vec<Scalar> {
    unsettle(machine, path, values);
    machine.typed_results(Vec::new(), results).into_iter().map(|result| doubted(machine, result)).collect()
}

/// What a function with no body may do besides what its model says, given that memory is not followed.
fn allow_for_declared<D: Domain>(
    machine: &mut Machine<'_, D>,
    path: &mut Path,
    id: FunctionId,
    arguments: &[Passed],
) -> Option<()> {
    let (function, values) = (&machine.program[id], arguments.iter().map(|argument| argument.value));
    if let (true, &[buffer, _]) = (is_long_jump(&function.name), arguments) {
        machine.load(path, buffer.value, buffer.source, machine.domain.pointer_width, BYTEWISE)?;
        for kind in [Kind::InvalidCall, Kind::Uninitialized] {
            machine.warn(path.at, kind, |_: &mut Machine<D>, _, _| {
                "this buffer is not known to be filled by a `setjmp` of a running function".to_owned()
            });
        }
        return None;
    }
    let is_writable = |machine: &mut Machine<D>, argument: &Passed| {
        let targets = machine.domain.targets(path.at, argument.value.base);
        argument.ty == Type::Pointer && targets.iter().any(|&it| machine.domain.info(it).storage != Storage::ReadOnly)
    };
    if is_external(machine.program, function) {
        // It may find any function, and call it.
        if arguments.iter().any(|argument| argument.ty == Type::Pointer) {
            unsettle(machine, path, &values.collect::<Vec<_>>());
        }
    } else if arguments.iter().any(|argument| is_writable(machine, argument)) {
        machine.warn(path.at, Kind::Uninitialized, |_: &mut Machine<D>, _, _| {
            format!("what `{}` reads is not known to be initialised", function.name)
        });
    }
    Some(())
}
