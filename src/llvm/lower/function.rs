//! Lowers a function to a draft body, and tracks the scalars of each value.
//!
//! Blocks are lowered after their dominators, so only a phi can name a value that is yet to come. Only one LLVM
//! instruction assigns each register, which lets values share registers: `extractvalue` costs no instruction.

use llvm_sys::LLVMOpcode;
use rustc_hash::FxHashMap;

use super::cpp::Unwinding;
use super::lifetimes::{self, Markers};
use super::types::unmodelled_type;
use super::{Lowered, ModuleLowering, Scalars, Unmodelled, fast_math, subscripts};
use crate::ir::{
    Block, BlockId, Body, ConstantKind, DepthFirstSearch, InstructionKind, Operand, Position, Register, Symbol,
    Terminator,
};
use crate::llvm::ffi::{BasicBlock, Kind, Ty, Value, VariableRecord};
use crate::llvm::optimization::is_from_clang;

pub struct FunctionLowering<'a, 'm> {
    pub module: &'a mut ModuleLowering<'m>,
    pub function: Value<'m>,
    pub body: Body,
    /// Where new instructions go, and the position that they get.
    pub block: BlockId,
    pub position: Position,
    pub values: FxHashMap<Value<'m>, Scalars>,
    /// Where each block ends, if lowering it took more than one.
    pub continuations: FxHashMap<BlockId, BlockId>,
    /// Whether it is clang's own translation of the source, with nothing speculated.
    pub follows_source: bool,
    pub flushes_to_zero: bool,
    pub unwinding: Unwinding,
    /// The instruction being lowered, and the compound constants already computed for it.
    user: Option<Value<'m>>,
    expressions: FxHashMap<Value<'m>, Scalars>,
}

impl<'a, 'm> FunctionLowering<'a, 'm> {
    /// With no block yet.
    pub fn new(module: &'a mut ModuleLowering<'m>, function: Value<'m>, position: Position, optimized: bool) -> Self {
        Self {
            module,
            function,
            body: Body::draft(optimized),
            block: BlockId(0),
            position,
            values: FxHashMap::default(),
            continuations: FxHashMap::default(),
            follows_source: !optimized && is_from_clang(function),
            flushes_to_zero: fast_math::flushes_to_zero(function),
            unwinding: Unwinding::default(),
            user: None,
            expressions: FxHashMap::default(),
        }
    }

    pub fn draft(module: &'a mut ModuleLowering<'m>, function: Value<'m>, position: Position, optimized: bool) -> Body {
        let mut lowering = Self::new(module, function, position, optimized);
        let blocks: Vec<BasicBlock<'m>> = function.blocks().collect();
        lowering.declare_parameters();
        lowering.create_blocks(&blocks);
        lowering.position = position;
        lowering.take_catchers();

        let records = lowering.module.view.variable_records(function);
        let declarations = records.iter().filter(|record| record.is_address);
        let declared_at: FxHashMap<Value<'m>, Position> = declarations
            .filter_map(|record| Some((record.value, lowering.module.sources.position(record.location?))))
            .collect();
        let mut markers = Markers::default();
        if !optimized {
            markers = lifetimes::recover(lowering.module.view, function, &records);
            lowering.module.mark_temporaries(function, &records, &mut markers);
        }
        lowering.check_precondition(&records);
        for index in lowering.dominators_first(&blocks) {
            lowering.lower_block(blocks[index], &declared_at, &markers);
        }
        lowering.connect_phis(&blocks);
        if let Symbol::Function(id) = lowering.module.symbols[&function] {
            let variables = lowering.module.variables(function, &records);
            lowering.module.declarations.functions.insert(id, variables);
        }
        for record in records {
            // An alloca is named after the variable that lives there, not after a pointer to it.
            if record.is_address || record.value.opcode() != Some(LLVMOpcode::LLVMAlloca) {
                lowering.name(record);
            }
        }
        lowering.body
    }

    fn declare_parameters(&mut self) {
        for parameter in self.function.parameters() {
            let registers = self.registers_for(parameter.ty());
            self.values.insert(parameter, as_scalars(&registers));
            self.body.parameters.extend(registers);
        }
    }

    /// Gives each block its first position, or else that of the block before it, and each phi its registers.
    fn create_blocks(&mut self, blocks: &[BasicBlock<'m>]) {
        for (index, block) in blocks.iter().enumerate() {
            if index > 0
                && let Some(location) = block.instructions().find_map(Value::instruction_location)
            {
                self.position = self.module.sources.position(location);
            }
            self.body.add_block(Block::new(Terminator::Unreachable, self.position));
            for phi in block.phis() {
                let registers = self.registers_for(phi.ty());
                self.values.insert(phi, as_scalars(&registers));
            }
        }
    }

    fn dominators_first(&self, blocks: &[BasicBlock<'m>]) -> Vec<usize> {
        let successors: Vec<Vec<usize>> =
            blocks.iter().map(|block| block.successors().map(|next| self.id_of(next).index()).collect()).collect();
        let search = DepthFirstSearch::new(&successors);
        search.reverse_postorder.iter().copied().chain(search.unreached()).collect()
    }

    fn lower_block(
        &mut self,
        block: BasicBlock<'m>,
        declared_at: &FxHashMap<Value<'m>, Position>,
        markers: &Markers<'m>,
    ) {
        self.block = self.id_of(block);
        let mut nearest = self.body[self.block].terminator_position;
        if self.fails_in_library(block) {
            return;
        }
        let terminator = block.terminator();
        for instruction in block.instructions().skip(block.phis().count()) {
            if let Some(location) = instruction.instruction_location() {
                nearest = self.module.sources.position(location);
            }
            let is_alloca = instruction.opcode() == Some(LLVMOpcode::LLVMAlloca);
            self.position = declared_at.get(&instruction).copied().filter(|_| is_alloca).unwrap_or(nearest);
            self.begin(instruction);
            for &(marker, alloca) in markers.get(&instruction).into_iter().flatten() {
                if let Some(address) = self.values.get(&alloca).cloned() {
                    self.intrinsic(marker, &address, &[]);
                }
            }
            if instruction != terminator || instruction.is_call() {
                let scalars = self.operation(instruction).unwrap_or_else(|why| self.unsupported(instruction.ty(), why));
                if !scalars.is_empty() {
                    self.values.insert(instruction, scalars);
                }
            }
        }
        self.terminate(block);
        if self.block != self.id_of(block) {
            self.continuations.insert(self.id_of(block), self.block);
        }
    }

    /// Starts on the operands of another instruction.
    pub fn begin(&mut self, user: Value<'m>) {
        self.user = Some(user);
        self.expressions.clear();
    }

    pub fn id_of(&self, block: BasicBlock<'m>) -> BlockId {
        self.module.draft_ids[&block]
    }

    fn name(&mut self, VariableRecord { value, name, ty, .. }: VariableRecord<'m>) {
        if let Some(&[Operand::Register(register)]) = self.values.get(&value).map(Scalars::as_slice)
            && self.body[register].name.is_none()
        {
            self.body[register].name = Some(name);
            self.body[register].c_type = ty.map(|ty| self.module.c_types.id(ty));
        }
    }

    /// None if the type is not modelled.
    pub fn registers_for(&mut self, ty: Ty<'m>) -> Vec<Register> {
        self.module.types.scalars_or_none(ty).into_iter().map(|scalar| self.body.add_register(scalar)).collect()
    }

    pub fn unsupported(&mut self, ty: Ty<'m>, Unmodelled(what): Unmodelled) -> Scalars {
        let results = self.registers_for(ty);
        let scalars = as_scalars(&results);
        self.emit(InstructionKind::Unsupported { results, what });
        scalars
    }

    pub fn scalar(&mut self, value: Value<'m>) -> Lowered<Operand> {
        match *self.scalars(value)? {
            [only] => Ok(only),
            _ => Err(unmodelled_type(value.ty())),
        }
    }

    pub fn scalars(&mut self, value: Value<'m>) -> Lowered<Scalars> {
        self.argument(value, None)
    }

    /// An operand, with its place among the arguments of a call. One constant may stand for two things there.
    pub fn argument(&mut self, value: Value<'m>, place: Option<usize>) -> Lowered<Scalars> {
        let mut scalars = self.unbounded(value)?;
        if let ([only], Some(user)) = (&mut scalars[..], self.user) {
            *only = self.bound_operand(user, value, *only, place).unwrap_or(*only);
        }
        Ok(scalars)
    }

    /// Without the bounds that a constant address may have from a member.
    pub fn unbounded(&mut self, value: Value<'m>) -> Lowered<Scalars> {
        let parts = self.module.types.parts(value.ty())?;
        if let Some(known) = self.values.get(&value).or_else(|| self.expressions.get(&value)) {
            return Ok(known.clone());
        }
        let kind = match value.kind() {
            Kind::Aggregate | Kind::Expression => return self.compound_constant(value),
            Kind::Zero => ConstantKind::Bits(0),
            Kind::Integer if parts.len() > 1 => {
                return self
                    .wide_constant(&value.big_integer().ok_or_else(|| unmodelled_type(value.ty()))?, value.ty());
            }
            Kind::Undefined if self.is_folded_fault(value) => {
                let what = "a constant expression with no defined value, such as `1 / 0` or `1 << 99`,".to_owned();
                return Ok(self.unsupported(value.ty(), Unmodelled(what)));
            }
            // Only unreachable code can use an instruction before it is lowered.
            Kind::Undefined | Kind::Instruction | Kind::Argument => ConstantKind::Uninitialized,
            Kind::IndirectFunction => return Err(Unmodelled(format!("the indirect function `{}`", value.name()))),
            _ => self.module.fold(value).ok_or_else(|| Unmodelled("this kind of constant".to_owned()))?,
        };
        Ok(parts.iter().map(|part| self.constant(part.ty, kind)).collect())
    }

    /// Even at -O0 clang folds an undefined operation on constants, and leaves only `poison` to show for it.
    fn is_folded_fault(&self, constant: Value<'m>) -> bool {
        let is_computed_on =
            |user: Value<'m>| user.opcode() != Some(LLVMOpcode::LLVMFreeze) && user.ty().element_count() == 0;
        self.follows_source
            && constant.is_poison()
            && constant.ty().element_count() == 0
            && self.user.is_some_and(is_computed_on)
    }

    /// Computes the inner constants first, so that [`Self::scalars`] finds them and does not come back here.
    fn compound_constant(&mut self, root: Value<'m>) -> Lowered<Scalars> {
        let is_compound = |value: &Value<'m>| matches!(value.kind(), Kind::Aggregate | Kind::Expression);
        let root_accessed = self.user.is_some_and(|user| subscripts::is_accessed_by(root, user));
        let mut pending = vec![(root, root_accessed, false)];
        while let Some((value, accessed, operands_done)) = pending.pop() {
            if self.expressions.contains_key(&value) {
                continue;
            }
            self.module.types.parts(value.ty())?;
            // An address goes the long way, which sees its subscripts and folds it if they are in range.
            let is_offset = value.opcode() == Some(LLVMOpcode::LLVMGetElementPtr);
            let folded = if is_offset || operands_done { None } else { self.module.fold(value) };
            let scalars = if let Some((ty, kind)) = self.module.types.scalar(value.ty()).zip(folded) {
                Scalars::from_slice(&[self.constant(ty, kind)])
            } else if !operands_done {
                let inner: Vec<Value<'m>> = if value.kind() == Kind::Aggregate {
                    value.elements().collect()
                } else {
                    value.operands().collect()
                };
                let base_accessed = accessed && is_offset && subscripts::stays_within_base(value);
                pending.push((value, accessed, true));
                pending.extend(inner.into_iter().filter(is_compound).map(|inner| (inner, base_accessed, false)));
                continue;
            } else if is_offset {
                self.address(value, || accessed)?
            } else if value.kind() == Kind::Aggregate {
                self.concatenation(value.elements())?
            } else {
                self.operation(value)?
            };
            self.expressions.insert(value, scalars);
        }
        Ok(self.expressions[&root].clone())
    }

    pub fn concatenation(&mut self, values: impl Iterator<Item = Value<'m>>) -> Lowered<Scalars> {
        let mut all = Scalars::new();
        for value in values {
            all.extend(self.scalars(value)?);
        }
        Ok(all)
    }
}

pub fn as_scalars(registers: &[Register]) -> Scalars {
    registers.iter().copied().map(Operand::Register).collect()
}
