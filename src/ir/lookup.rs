//! Indexing by typed ids, and the pool that gives equal constants one id.

use std::collections::BTreeMap;
use std::ops::{Index, IndexMut};

use rustc_hash::FxHashMap;

use super::Symbol;
use super::*;

macro_rules! index {
    ($owner:ident . $field:ident [$id:ident] -> $item:ident) => {
        impl Index<$id> for $owner {
            type Output = $item;

            fn index(&self, id: $id) -> &$item {
                &self.$field[id.index()]
            }
        }

        impl IndexMut<$id> for $owner {
            fn index_mut(&mut self, id: $id) -> &mut $item {
                &mut self.$field[id.index()]
            }
        }
    };
}

index!(Program.functions[FunctionId] -> Function);
index!(Program.globals[GlobalId] -> Global);
index!(Program.constants[ConstantId] -> Constant);
index!(Program.files[FileId] -> SourceFile);
index!(Body.blocks[BlockId] -> Block);
index!(Body.registers[Register] -> RegisterInfo);
index!(Body.loops[LoopId] -> Loop);

impl Program {
    /// The symbols whose addresses a global starts with.
    pub fn held_by(&self, global: GlobalId) -> impl Iterator<Item = Symbol> + '_ {
        let placements = || self[global].placement.iter();
        let pieces = self[global].initializer.iter().flatten().chain(placements().flat_map(|it| &it.contents));
        let named = pieces.filter_map(|&(_, constant)| match self[constant].kind {
            ConstantKind::Address { symbol, .. } => Some(symbol),
            _ => None,
        });
        named.chain(placements().flat_map(|it| &it.residents).map(|&(_, resident)| Symbol::Global(resident)))
    }
    pub fn type_of(&self, body: &Body, operand: Operand) -> Type {
        match operand {
            Operand::Register(register) => body[register].ty,
            Operand::Constant(constant) => self[constant].ty,
        }
    }
}

impl Loop {
    pub fn contains(&self, block: BlockId) -> bool {
        (self.head..self.end).contains(&block)
    }
}

#[derive(Default)]
pub struct ConstantPool {
    constants: Vec<Constant>,
    ids: FxHashMap<(Constant, Option<ConstantBounds>), ConstantId>,
}

impl ConstantPool {
    pub fn intern(&mut self, ty: Type, kind: ConstantKind) -> ConstantId {
        self.id_of(Constant { ty, kind }, None)
    }

    pub fn intern_with_bounds(&mut self, address: ConstantKind, bounds: ConstantBounds) -> ConstantId {
        self.id_of(Constant { ty: Type::Pointer, kind: address }, Some(bounds))
    }

    fn id_of(&mut self, constant: Constant, bounds: Option<ConstantBounds>) -> ConstantId {
        *self.ids.entry((constant, bounds)).or_insert_with(|| {
            self.constants.push(constant);
            ConstantId(self.constants.len() as u32 - 1)
        })
    }

    pub fn bounds(&self) -> BTreeMap<ConstantId, ConstantBounds> {
        self.ids.iter().filter_map(|(&(_, bounds), &id)| Some((id, bounds?))).collect()
    }

    pub fn into_constants(self) -> Vec<Constant> {
        self.constants
    }
}

impl Index<ConstantId> for ConstantPool {
    type Output = Constant;

    fn index(&self, id: ConstantId) -> &Constant {
        &self.constants[id.index()]
    }
}

/// The function that the callee of a call names, if it is a constant.
pub fn direct_callee(program: &Program, callee: Operand) -> Option<FunctionId> {
    let Operand::Constant(constant) = callee else { return None };
    match program[constant].kind {
        ConstantKind::Address { symbol: Symbol::Function(function), offset: 0 } => Some(function),
        _ => None,
    }
}

impl Program {
    /// The functions of a name that have a body. There are several if statics of several files share it.
    pub fn defined(&self, name: &str) -> Vec<FunctionId> {
        let all = (0..).map(FunctionId).zip(&self.functions);
        all.filter(|(_, function)| function.is_named(name) && function.body.is_some()).map(|(id, _)| id).collect()
    }

    /// The same for a name that the linker knows. A handler that lacks `extern "C"` has another symbol.
    pub fn defined_as(&self, symbol: &str) -> Vec<FunctionId> {
        self.defined(symbol).into_iter().filter(|&id| self[id].symbol() == symbol).collect()
    }
}
