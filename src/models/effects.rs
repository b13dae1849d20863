//! Runs what the platform has found a piece of assembly to do.

use super::host::Host;
use crate::domains::Domain;
use crate::ir::{Access, Assembly, Callee, Effect, Given, Operand, Space};
use crate::machine::{Machine, Path, set_vectors};
use crate::memory::Scalar;
use crate::values::Value;

/// `inputs` has the value of each operand. `results` start unknown, and those that it can tell are replaced.
pub fn run_effects<D: Domain>(
    host: &mut dyn Host<'_, D>,
    path: &mut Path,
    assembly: &Assembly,
    inputs: &[(Operand, Scalar)],
    results: &mut [Scalar],
) -> Option<()> {
    let input = |operand: Operand| inputs.iter().find(|input| input.0 == operand).expect("it is one of the inputs").1;
    for &effect in &assembly.effects {
        match effect {
            Effect::Read { control, result } => results[result] = host.read_control(path, control, results[result]),
            Effect::Write { control, update, value } => {
                let value = match value {
                    Given::Constant(bits) => host.domain.constant(32, bits.into()),
                    Given::Operand(operand) => input(operand),
                };
                host.write_control(path, control, update, value);
            }
            Effect::Forget(control) => host.forget_control(path, control),
            Effect::ReadStackPointer { result } => results[result] = stack_pointer(host, results[result]),
            Effect::LoadFromProgram { result, address } => {
                let (pointer, width) = (
                    host.initialized(path, input(address), Some(address))?,
                    host.domain.below.width(results[result].bits),
                );
                let space = host.hardware.space.replace(Space::Program);
                let value = host.load(
                    path,
                    pointer,
                    Some(address),
                    width,
                    Access { align: 1, volatile: false, is_atomic: false },
                );
                host.hardware.space = space;
                results[result] = value?;
            }
            Effect::SetVectors(table) => set_vectors(host, path, Some(input(table))),
            Effect::Enter { callee, returns } => {
                let (pointer, source) = match callee {
                    Callee::Operand(operand) => (input(operand), Some(operand)),
                    Callee::Named(function) => {
                        let region = host.symbol_region(crate::ir::Symbol::Function(function));
                        (host.domain.pointer(region, 0), None)
                    }
                };
                host.call_pointer(path, pointer, source, &[], &[]).filter(|_| returns)?;
            }
        }
    }
    Some(())
}

/// Any address in the main stack. `any` is an unknown value, for when that is not known.
pub fn stack_pointer<D: Domain>(machine: &mut Machine<'_, D>, any: Scalar) -> Scalar {
    let (width, word) = (machine.domain.below.width(any.bits), machine.program.target.word_size());
    match machine.program.platform.stack.as_ref().filter(|_| width == machine.domain.pointer_width) {
        Some(stack) => {
            let within = Value::unsigned_range(width, (*stack.start()).into(), u128::from(*stack.end()) + 1);
            machine.any_within(width, within.meet(&Value::congruent(width, word.into(), 0)))
        }
        None => any,
    }
}
