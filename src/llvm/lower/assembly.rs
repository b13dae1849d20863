//! Assembly: statements, naked functions, and the text outside any function.

use super::function::{FunctionLowering, as_scalars};
use super::{Lowered, ModuleLowering, Scalars, source_name};
use crate::ir::{Assembly, Call, ConstantKind, InstructionKind, Operand, Signature, Statement, Symbol, is_among};
use crate::llvm::ffi::{Kind, Value};

impl<'m> ModuleLowering<'m> {
    /// Fills in the symbols that its text names. Statics of several files may share a name, and then all count.
    pub(super) fn with_names(&mut self, mut assembly: Assembly) -> Assembly {
        if self.by_name.is_empty() {
            for value in self.view.variables().chain(self.view.functions()).chain(self.view.aliases()) {
                if let Some(ConstantKind::Address { symbol, .. }) = self.fold(value) {
                    self.by_name.entry(source_name(value)).or_default().push(symbol);
                }
            }
        }
        let (mut called, mut named) = (Vec::new(), Vec::new());
        for statement in assembly.statements() {
            for &symbol in statement.names().filter_map(|name| self.by_name.get(name)).flatten() {
                match symbol {
                    Symbol::Function(function) if statement.is_branch() => called.push(function),
                    _ => named.push(symbol),
                }
            }
        }
        called.sort_unstable();
        called.dedup();
        assembly.called = called;
        assembly.named.extend(named);
        assembly
    }

    /// The text of a function that has no C body, if the module has it.
    pub(super) fn assembly_of(&mut self, function: Value<'m>) -> Option<Box<Assembly>> {
        if function.is_declaration() {
            return self.assembly.has_label(&function.name()).then(|| Box::new(self.assembly.clone()));
        }
        let is_assembly = |step: &Value<'_>| step.is_call() && step.callee().kind() == Kind::Assembly;
        let statements: Vec<Value<'m>> = function.instructions().filter(is_assembly).collect();
        let templates: Vec<_> = statements.iter().map(|statement| statement.callee().assembly().0).collect();
        let mut assembly = Assembly::of_function(templates.join("\n"));
        for operand in statements.iter().flat_map(|statement| statement.arguments()) {
            if let Some(ConstantKind::Address { symbol, .. }) = self.fold(operand) {
                assembly.named.push(symbol);
            }
        }
        // A branch to its own name is a loop.
        let (mut assembly, itself) = (self.with_names(assembly), self.symbols[&function]);
        assembly.called.retain(|&callee| Symbol::Function(callee) != itself);
        Some(Box::new(assembly))
    }
}

impl<'m> FunctionLowering<'_, 'm> {
    pub fn assembly(&mut self, call: Value<'m>) -> Lowered<Scalars> {
        let (template, constraints) = call.callee().assembly();
        let mut assembly = Assembly { template: template.into_owned(), ..Assembly::default() };
        if let Some(results) = self.single_instruction(call, &assembly, &constraints)? {
            return Ok(results);
        }
        assembly.clobbers_memory = constraints.split(',').any(|constraint| constraint == "~{memory}");
        let with_argument = constraints.split(',').filter(|constraint| takes_argument(constraint));
        for ((number, argument), constraint) in (0..).zip(call.arguments()).zip(with_argument) {
            let is_output = constraint.starts_with('=');
            let size = call.parameter_type_attribute(number, "elementtype").and_then(|ty| self.module.layout.size(ty));
            match size {
                Some(size @ 1..) if is_output => assembly.written.push((self.scalar(argument)?, size)),
                _ => {
                    // An output of unknown size, as in `"=m"(*(char (*)[])p)`.
                    assembly.clobbers_memory |= is_output;
                    assembly.read.extend(size.filter(|&size| size > 0).map(|size| (assembly.inputs.len(), size)));
                    assembly.inputs.extend(self.scalars(argument)?);
                }
            }
        }
        assembly.results = self.registers_for(call.ty());
        let callee = self.take_last_call(call, &mut assembly);
        let (scalars, assembly) = (as_scalars(&assembly.results), self.module.with_names(assembly));
        self.emit(InstructionKind::Assembly(Box::new(assembly)));
        if let Some(callee) = callee {
            let signature = Signature { parameters: Vec::new(), results: Vec::new(), variadic: false };
            let call = Call { results: Vec::new(), callee, arguments: Vec::new(), signature, returns_twice: false };
            self.emit(InstructionKind::Call(Box::new(call)));
        }
        Ok(scalars)
    }

    /// Start-up code may end its assembly with `call %0`, to run the constructors. If that is the only input and
    /// nothing can jump past it, it is taken out, to be made as a call of C.
    fn take_last_call(&mut self, call: Value<'m>, assembly: &mut Assembly) -> Option<Operand> {
        let (&[callee], [], []) = (&assembly.inputs[..], &assembly.results[..], &assembly.written[..]) else {
            return None;
        };
        let function = call.arguments().next().filter(|argument| argument.kind() == Kind::Function)?;
        let signature = self.module.types.signature(function.value_type());
        let head = assembly.template.trim_end().strip_suffix("$0")?.trim_end().strip_suffix("call")?;
        let head = Assembly { template: head.to_owned(), inputs: Vec::new(), ..assembly.clone() };
        let leaves = |statement: Statement| {
            let mut forward = statement.operands.iter().filter_map(|word| word.strip_suffix('f'));
            is_among("ret j jr tail jmp rjmp", &statement.mnemonic)
                || statement.mnemonic.starts_with(".if")
                || forward.any(|label| label.parse::<u32>().is_ok() && !head.has_label(label))
        };
        let is_own_line = head.template.rsplit(['\n', ';']).next().is_some_and(|line| line.trim().is_empty());
        let is_plain = signature.parameters.is_empty() && signature.results.is_empty() && !head.template.contains("$0");
        if !is_own_line || !is_plain || head.switches_context() || head.statements().any(leaves) {
            return None;
        }
        *assembly = head;
        Some(callee)
    }
}

/// Clobbers, labels and outputs in registers take none.
pub fn takes_argument(constraint: &str) -> bool {
    constraint.starts_with("=*") || !constraint.starts_with(['=', '~', '!'])
}
