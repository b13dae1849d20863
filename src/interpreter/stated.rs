//! Keeps a run within what the settings state of registers, variables and functions.

use super::Source;
use super::calls::Passed;
use super::ending::{Step, Stop};
use super::integers::mask;
use super::library::Effect as Outcome;
use super::machine::{Machine, Scalars};
use super::memory::{Direction, Place, Storage};
use super::scalar::{ObjectId, Scalar};
use crate::ir::stated::{Bounded, Effect, Range, StandIn, Stated};
use crate::ir::{Access, Call, ConstantKind, Control, FunctionId, GlobalId, Passing, Symbol, Type};

/// An answer within the range stands as it is, so that a witness can name it.
fn brought_into(range: Range, width: u8, bits: u128) -> u128 {
    let distance = bits.wrapping_sub(range.least as u128) & mask(width);
    (range.least as u128).wrapping_add(distance % (range.most.abs_diff(range.least) + 1)) & mask(width)
}

/// Finds the objects of the variables that the outside writes. A run that reads one other than by `load` is no witness.
pub fn find_outside_variables(machine: &mut Machine<'_>) {
    let program = machine.program;
    for (constant, &address) in program.constants.iter().zip(&machine.constants) {
        if let ConstantKind::Address { symbol: Symbol::Global(global), .. } = constant.kind
            && program.platform.stated.variables.contains_key(&global)
            && let Some(object) = machine.memory.id_of(address)
            && !machine.outside_variables.contains(&(object, global))
        {
            machine.outside_variables.push((object, global));
        }
    }
}

fn outside_variable(machine: &Machine<'_>, object: ObjectId) -> Option<GlobalId> {
    machine.outside_variables.iter().find(|known| known.0 == object).map(|known| known.1)
}

/// A load instruction.
pub fn load(machine: &mut Machine<'_>, pointer: Scalar, width: u8, access: Access) -> Step<Scalar> {
    let (program, size) = (machine.program, width.div_ceil(8));
    let stated = &program.platform.stated;
    if !machine.outside_variables.is_empty()
        && let Some(global) = machine.memory.id_of(pointer).and_then(|object| outside_variable(machine, object))
        && let Place::Object(_, bytes) = machine.memory.locate(pointer, size.into(), access.align, Direction::Read)?
    {
        let (answer, range) = (machine.supply(Source::Volatile, width), stated.variables[&global].range);
        let applies =
            |it: &Range| it.fits(width.into()) && program.is_integer_at(global, bytes.start as u64, size.into());
        // Part of an element, or several, would have to agree with the range too.
        machine.is_realistic &= range.as_ref().is_none_or(applies);
        return Ok(range
            .filter(applies)
            .map_or(answer, |it| Scalar::number(width, brought_into(it, width, answer.bits))));
    }
    let value = match access.volatile && machine.has_unknown_volatiles {
        true => machine.load_unknown(pointer, width, access.align)?,
        false => machine.load(pointer, width, access.align)?,
    };
    if stated.registers.is_empty() || machine.memory.id_of(pointer).is_some() {
        return Ok(value);
    }
    let bound = |bits: u128, (Bounded { first, width, range }, _)| {
        bits & !(mask(width) << first) | brought_into(range, width, bits >> first) << first
    };
    let parts = stated.bounds_of_read(pointer.bits as u64, size, program.target.big_endian);
    Ok(if parts.is_empty() { value } else { Scalar::number(width, parts.into_iter().fold(value.bits, bound)) })
}

/// A block that is read from a device comes byte by byte, with no regard to what is stated.
pub fn note_block_read(machine: &mut Machine<'_>, pointer: Scalar, length: u64) {
    let first = pointer.bits as u64;
    let near = first.saturating_sub(Stated::WIDEST - 1)..first.saturating_add(length);
    machine.is_realistic &= machine.memory.id_of(pointer).is_some()
        || machine.program.platform.stated.registers.range(near).next().is_none();
}

/// Gives the results, or `None` if control has gone elsewhere.
pub fn call_stand_in(
    machine: &mut Machine<'_>,
    (callee, stand_in): (FunctionId, &StandIn),
    call: &Call,
    arguments: &[Passed],
) -> Step<Option<Scalars>> {
    let function = &machine.program[callee];
    let (mut results, is_modelled) = match stand_in.effect {
        Effect::Usual => match machine.call_library(callee, function.symbol(), arguments)? {
            Some(Outcome::Returned(value)) => (Scalars::from_slice(&[value]), true),
            Some(Outcome::Jumped) => return Ok(None),
            None => (machine.call_external(callee, call, arguments)?, function.contract.is_some()),
        },
        Effect::Writes(_) | Effect::Locks(_) => {
            let written = if let Effect::Writes(written) = &stand_in.effect { &written[..] } else { &[] };
            let mut given = Vec::new();
            for (index, &argument) in arguments.iter().enumerate() {
                let object = machine.memory.object_mut(argument.value);
                let is_callback = object.is_some_and(|object| matches!(object.storage, Storage::Function(_)));
                let is_result = matches!(argument.passing, Passing::Result { .. });
                given.extend((written.contains(&index) || is_result || is_callback).then_some(argument));
            }
            (machine.call_external(callee, call, &given)?, false)
        }
        Effect::Library(name, first) => match machine.call_library(callee, name, &arguments[first..])? {
            Some(Outcome::Returned(value))
                if function.signature.results == [Type::Pointer] && matches!(name, "malloc" | "memcpy") =>
            {
                (Scalars::from_slice(&[value]), true)
            }
            _ => (machine.supply_results(Source::Call(callee), &call.results), false),
        },
        Effect::SetsMask(is_masked) => {
            set_global_mask(machine, is_masked);
            (machine.supply_results(Source::Call(callee), &call.results), false)
        }
    };
    if function.never_returns {
        return Err(Stop::Abort);
    }
    if let (Some(range), [result], &[Type::Int(width)]) =
        (stand_in.returns, &mut results[..], &function.signature.results[..])
    {
        let bits = brought_into(range, width, result.bits);
        if is_modelled && bits != result.bits & mask(width) {
            return Err(Stop::AssumptionFailed);
        }
        *result = Scalar::number(width, bits);
    }
    Ok(Some(results))
}

/// The meaning of `like = "mask"` and `like = "unmask"`.
fn set_global_mask(machine: &mut Machine<'_>, is_masked: bool) {
    machine.interrupts.write(machine.program, Control::Mask, machine.program.platform.interrupts.mask_value(is_masked));
}
