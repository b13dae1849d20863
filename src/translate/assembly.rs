//! Inline assembly and naked functions.
//!
//! Assembly that is not understood is unknown code. It may change its outputs and the variables that it names, call the
//! functions that it names or is given, and with a memory clobber do what a function with no body may.

use super::Translator;
use super::access::Request;
use super::calls::Passed;
use super::state::{Frame, Path, State};
use crate::domains::Domain;
use crate::ir::{Assembly, Operand, Symbol, Type, Unfollowed};
use crate::memory::{Provenance, Scalar};

impl<'p, D: Domain> Translator<'p, D> {
    /// Returns its results.
    pub(super) fn inline_assembly(
        &mut self,
        frame: &Frame<'p>,
        state: &mut State,
        assembly: &Assembly,
    ) -> Option<Vec<Scalar>> {
        let passed = |this: &mut Self, value, operand: Operand| Passed {
            source: Some(operand),
            ..Passed::direct(value, this.program.type_of(frame.body, operand))
        };
        let (mut inputs, mut provenance) = (Vec::new(), Provenance::NONE);
        for &input in &assembly.inputs {
            let value = self.operand(frame, state, input);
            let addresses = self.domain.addresses_in(state.path.at, value);
            provenance = self.domain.unite(provenance, addresses);
            inputs.push(passed(self, value, input));
        }
        for &(input, size) in &assembly.read {
            inputs[input].value = self.used(frame, state, assembly.inputs[input])?;
            let request = Request::read(inputs[input], self.size(size));
            self.access(&mut state.path, request, &mut |_, _, _| Some(Vec::new()))?;
        }
        for input in assembly.stored_inputs().filter(|&input| assembly.read.iter().all(|read| read.0 != input)) {
            inputs.get(input).into_iter().for_each(|input| self.give_to_device(&state.path, input.value));
        }
        let reached = self.run_assembly(&mut state.path, assembly, inputs)?;
        let provenance = self.domain.unite(provenance, reached);
        for &(address, size) in &assembly.written {
            let pointer = self.used(frame, state, address)?;
            let (pointer, byte) = (passed(self, pointer, address), self.domain.unknown(8));
            self.domain.add_provenance(byte.bits, provenance);
            let request = Request::write(pointer, self.size(size));
            self.fill(&mut state.path, request, byte)?;
        }
        let mut results = Vec::new();
        for &result in &assembly.results {
            let value = self.domain.unknown(self.width_of(frame, result));
            self.domain.add_provenance(value.bits, provenance);
            self.note_input(state.path.at, value);
            results.push(value);
        }
        let operands: Vec<_> =
            assembly.inputs.iter().map(|&input| (input, self.operand(frame, state, input))).collect();
        self.follow_mask(&mut state.path, assembly, &operands, &mut results);
        Some(results)
    }

    /// Returns the addresses that its result may hold.
    pub(super) fn call_naked(
        &mut self,
        path: &mut Path,
        assembly: &Assembly,
        arguments: &[Passed],
    ) -> Option<Provenance> {
        let reached = self.run_assembly(path, assembly, arguments.to_vec())?;
        self.follow_mask(path, assembly, &[], &mut []);
        Some(reached)
    }

    /// Whether it leads to a naked function that changes PRIMASK.
    fn branches_to_unmasking(&self, assembly: &Assembly) -> bool {
        let (mut callees, mut next) = (assembly.called.clone(), 0);
        while let Some(&callee) = callees.get(next) {
            let Some(text) = &self.program[callee].assembly else {
                next += 1;
                continue;
            };
            if !text.maskings(&self.program.target).is_empty() {
                return true;
            }
            let new: Vec<_> = text.called.iter().filter(|further| !callees.contains(further)).collect();
            callees.extend(new);
            next += 1;
        }
        false
    }

    /// What it does to memory, other than through its operands there. Returns the addresses that it may have found.
    fn run_assembly(&mut self, path: &mut Path, assembly: &Assembly, mut inputs: Vec<Passed>) -> Option<Provenance> {
        if assembly.is_understood(&self.program.target) {
            return Some(Provenance::NONE);
        }
        let message = "inline assembly changes only its outputs, the variables that it names and, with a memory \
                       clobber, what its inputs reach";
        self.ledger.assume("inline-assembly", "inline assembly", message);
        let mut given: Vec<_> = inputs.iter().flat_map(|input| self.functions_in(path, input.value)).collect();
        inputs.iter().for_each(|input| self.note_possible_table(path, input.value, false));
        inputs.retain(|_| assembly.clobbers_memory);
        for &symbol in &assembly.named {
            let region = self.symbol_region(symbol);
            inputs.push(Passed::direct(self.domain.pointer(region, 0), Type::Pointer));
            given.extend(if let Symbol::Function(function) = symbol { Some(function) } else { None });
        }
        self.hand_over(&given, Unfollowed::GivenToAssembly);
        if self.branches_to_unmasking(assembly) {
            self.forget_mask(path);
        }
        given.extend(&assembly.called);
        given.retain(|&function| self.program[function].body.is_some());
        if inputs.is_empty() && given.is_empty() && !assembly.clobbers_memory {
            return Some(Provenance::NONE);
        }
        let reached = self.run_unknown_code(path, &inputs, given)?;
        Some(self.domain.addresses_of(reached))
    }
}
