//! Writes the functions that no input has.

use crate::ir::{
    Access, Argument, Block, BlockId, Body, Call, ConstantKind, Cpp, Function, FunctionId, Global, GlobalId,
    InstructionKind, Operand, Owner, Passing, Position, Signature, Symbol, Terminator, Type,
};
use crate::llvm::ffi::{Ty, Value};
use crate::llvm::lower::function::{FunctionLowering, as_scalars};
use crate::llvm::lower::{ModuleLowering, Scalars};

const PLAIN: Access = Access { align: 1, volatile: false, is_atomic: false };

impl<'m> ModuleLowering<'m> {
    /// `write` gets the parameters. Unless it has returned, the body then returns zeros.
    pub(super) fn body_of(
        &mut self,
        signature: &Signature,
        position: Position,
        write: impl FnOnce(&mut FunctionLowering<'_, 'm>, &[Operand]),
    ) -> Body {
        // The builder wants a function of the module, and none of what is written here looks at it.
        let any_function = self.cpp.inputs[0];
        let mut draft = FunctionLowering::new(self, any_function, position, false);
        draft.block = draft.new_block();
        draft.body.parameters = signature.parameters.iter().map(|&ty| draft.body.add_register(ty)).collect();
        let parameters = as_scalars(&draft.body.parameters);
        write(&mut draft, &parameters);
        let zeros: Vec<_> = signature.results.iter().map(|&ty| draft.bits(ty, 0)).collect();
        draft.give(&zeros);
        let mut body = draft.body;
        body.finish(&self.target, &mut self.constants);
        body
    }

    pub(super) fn add_function(&mut self, function: Function) -> FunctionId {
        self.cpp.made.push(function);
        FunctionId((self.cpp.inputs.len() + self.cpp.made.len() - 1) as u32)
    }

    pub(super) fn add_variable(&mut self, name: &str, size: u64) -> Symbol {
        self.globals.push(Global { initializer: Some(Vec::new()), ..Global::made(name.to_owned(), size, 8) });
        Symbol::Global(GlobalId(self.globals.len() as u32 - 1))
    }

    fn signature_of(&mut self, function: FunctionId) -> Signature {
        match self.cpp.inputs.get(function.index()) {
            Some(input) => self.types.signature(input.value_type()),
            None => self.cpp.made[function.index() - self.cpp.inputs.len()].signature.clone(),
        }
    }

    pub(super) fn id_of_function(&self, function: Value<'m>) -> Option<FunctionId> {
        if let Symbol::Function(id) = self.symbols.get(&function)? { Some(*id) } else { None }
    }
}

impl<'m> FunctionLowering<'_, 'm> {
    /// A function of the runtime. One `key` is written once.
    pub(super) fn routine(
        &mut self,
        (key, name): (&str, &str),
        (parameters, results): (&[Type], &[Type]),
        write: impl FnOnce(&mut FunctionLowering<'_, 'm>, &[Operand]),
    ) -> FunctionId {
        if let Some(&known) = self.module.cpp.shared.get(key) {
            return known;
        }
        let mut function = Function::made(name, parameters, results, self.position);
        function.body = Some(self.module.body_of(&function.signature, self.position, write));
        function.cpp = Some(Cpp { symbol: name.to_owned(), owner: Owner::Library, is_even: false });
        let id = self.module.add_function(function);
        self.module.cpp.shared.insert(key.to_owned(), id);
        id
    }

    /// Calls the model of this name, even if the program has a function of its own that is so called.
    pub(super) fn call_model(&mut self, name: &str, arguments: &[Operand], results: &[Type]) -> Scalars {
        let parameters: Vec<_> = arguments.iter().map(|&argument| self.type_of(argument)).collect();
        let known = self.module.cpp.shared.get(name).copied();
        let id = known
            .unwrap_or_else(|| self.module.add_function(Function::made(name, &parameters, results, self.position)));
        self.module.cpp.shared.insert(name.to_owned(), id);
        self.call_to(id, arguments)
    }

    pub(super) fn call_to(&mut self, function: FunctionId, values: &[Operand]) -> Scalars {
        let (callee, signature) = (self.address_of(Symbol::Function(function), 0), self.module.signature_of(function));
        let arguments = values.iter().map(|&value| Argument { value, defined: false, passing: Passing::Direct });
        let results: Vec<_> = signature.results.iter().map(|&ty| self.body.add_register(ty)).collect();
        let scalars = as_scalars(&results);
        let call = Call { results, callee, arguments: arguments.collect(), signature, returns_twice: false };
        self.emit(InstructionKind::Call(Box::new(call)));
        scalars
    }

    pub(super) fn address_of(&mut self, symbol: Symbol, offset: i64) -> Operand {
        self.constant(Type::Pointer, ConstantKind::Address { symbol, offset })
    }

    pub(super) fn word_type(&self) -> Type {
        Type::Int(self.module.target.pointer_width)
    }

    pub(super) fn word_size(&self) -> i64 {
        self.module.target.store_size(Type::Pointer).into()
    }

    pub(super) fn zeros(&mut self, ty: Ty<'m>) -> Scalars {
        self.module.types.scalars_or_none(ty).into_iter().map(|scalar| self.bits(scalar, 0)).collect()
    }

    pub(super) fn read(&mut self, ty: Type, base: Operand, bytes: i64) -> Operand {
        let address = if bytes == 0 { base } else { self.offset(base, bytes, Vec::new()) };
        self.load(ty, address, PLAIN)
    }

    pub(super) fn write(&mut self, base: Operand, bytes: i64, value: Operand) {
        let address = if bytes == 0 { base } else { self.offset(base, bytes, Vec::new()) };
        self.emit(InstructionKind::Store { value, address, access: PLAIN });
    }

    pub(super) fn write_bits(&mut self, base: Operand, bytes: i64, ty: Type, bits: u128) {
        let value = self.bits(ty, bits);
        self.write(base, bytes, value);
    }

    pub(super) fn not_modelled(&mut self, what: String) {
        self.emit(InstructionKind::Unsupported { results: Vec::new(), what });
    }

    pub(super) fn new_block(&mut self) -> BlockId {
        self.body.add_block(Block::new(Terminator::AnyOf(Vec::new()), self.position))
    }

    /// Ends the block. What follows goes into `next`.
    pub(super) fn end_block(&mut self, terminator: Terminator, next: BlockId) {
        let block = &mut self.body[std::mem::replace(&mut self.block, next)];
        (block.terminator, block.terminator_position) = (terminator, self.position);
    }

    pub(super) fn when(&mut self, condition: Operand, write: impl FnOnce(&mut Self)) {
        let (then, otherwise) = (self.new_block(), self.new_block());
        self.end_block(Terminator::Branch { condition, then, otherwise }, then);
        write(self);
        self.end_block(Terminator::Jump(otherwise), otherwise);
    }

    pub(super) fn give(&mut self, values: &[Operand]) {
        let unreached = self.new_block();
        self.end_block(Terminator::Return { values: values.to_vec(), defined: false }, unreached);
    }
}
