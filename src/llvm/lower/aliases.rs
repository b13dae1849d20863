//! Other names for a symbol. Each use of an alias is a use of what it names; this keeps what the name itself means.

use llvm_sys::LLVMLinkage;

use super::cpp::is_mangled;
use super::{ModuleLowering, source_name};
use crate::ir::{
    Argument, Block, Body, Call, ConstantKind, Function, FunctionId, Instruction, InstructionKind, Operand, Passing,
    Register, Symbol, Terminator, Type,
};

impl ModuleLowering<'_> {
    /// Exports what an exported alias names, and adds a function for the alias, so that it can be an entry.
    pub(super) fn add_aliases(&mut self, functions: &mut Vec<Function>) {
        for alias in self.view.aliases().filter(|alias| !alias.is_local()) {
            match self.fold(alias) {
                Some(ConstantKind::Address { symbol: Symbol::Global(id), .. }) => {
                    self.globals[id.index()].exported = true
                }
                Some(address @ ConstantKind::Address { symbol: Symbol::Function(id), offset: 0 }) => {
                    let target = &mut functions[id.index()];
                    target.exported = true;
                    // A weak alias is a placeholder, and start-up code has dozens for one default handler.
                    // In C++ an alias is another form of the same constructor or destructor.
                    let is_own = alias.linkage() == LLVMLinkage::LLVMExternalLinkage && !is_mangled(alias);
                    if is_own && !target.signature.variadic {
                        let body = Some(self.forwarder(target, address));
                        let (name, signature) = (source_name(alias), target.signature.clone());
                        let forwarder = Function {
                            name,
                            signature,
                            body,
                            is_handler: false,
                            section: None,
                            assembly: None,
                            contract: None,
                            cpp: None,
                            ..*target
                        };
                        let variables = self.declarations.functions.get(&id).cloned().unwrap_or_default();
                        self.declarations.functions.insert(FunctionId(functions.len() as u32), variables);
                        functions.push(forwarder);
                    }
                }
                _ => {}
            }
        }
    }

    fn forwarder(&mut self, target: &Function, address: ConstantKind) -> Body {
        let (mut body, signature, position) = (Body::draft(false), target.signature.clone(), target.position);
        body.parameters = signature.parameters.iter().map(|&ty| body.add_register(ty)).collect();
        let results: Vec<Register> = signature.results.iter().map(|&ty| body.add_register(ty)).collect();
        let values = results.iter().copied().map(Operand::Register).collect();
        let pass =
            |&register| Argument { value: Operand::Register(register), defined: false, passing: Passing::Direct };
        let arguments = body.parameters.iter().map(pass).collect();
        let callee = Operand::Constant(self.constants.intern(Type::Pointer, address));
        let call = Call { results, callee, arguments, signature, returns_twice: false };
        let entry = body.add_block(Block::new(Terminator::Return { values, defined: false }, position));
        body[entry].instructions.push(Instruction { kind: InstructionKind::Call(Box::new(call)), position });
        body.finish(&self.target, &mut self.constants);
        body
    }
}
