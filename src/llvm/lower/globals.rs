//! Global variables, and the lists of constructors and destructors.

use llvm_sys::{LLVMLinkage, LLVMOpcode, LLVMUnnamedAddr};
use num_bigint::Sign;

use super::{ModuleLowering, cpp, source_name};
use crate::ir::{ConstantId, ConstantKind, FunctionId, Global, GlobalId, Symbol, Type};
use crate::llvm::ffi::{Kind, Shape, Ty, Value};
use crate::llvm::link::InputFacts;

type Pieces = Vec<(u64, ConstantId)>;

/// A function, with its priority and the number of its input.
type Ranked = (FunctionId, (i128, usize));

const DEFAULT_PRIORITY: i128 = 65_535;

/// The bytes of an entry in a table of relative addresses.
pub const RELATIVE_ENTRY: u64 = 4;

impl<'m> ModuleLowering<'m> {
    pub(super) fn global(&mut self, variable: Value<'m>) -> Global {
        let ty = variable.value_type();
        let is_incomplete = variable.is_declaration() && ends_in_empty_array(ty);
        // Undefined padding is zero, but a wholly undefined variable is one that the loader leaves alone.
        let initializer = variable
            .initializer()
            .filter(|value| value.kind() != Kind::Undefined && !variable.is_externally_initialized())
            .filter(|_| !variable.section().is_some_and(|section| survives_reset(&section)));
        let (symbol, declared) = (symbol_name(variable), self.view.variable_name(variable));
        let is_cpp = cpp::is_mangled(variable) && !symbol.is_empty();
        Global {
            name: if is_cpp { cpp::variable_name(&symbol, declared) } else { declared.unwrap_or(symbol.clone()) },
            symbol: is_cpp.then_some(symbol),
            size: self.layout.size(ty).filter(|_| !is_incomplete),
            align: Some(variable.alignment())
                .filter(|&stated| stated != 0)
                .unwrap_or_else(|| self.layout.alignment(ty)),
            read_only: variable.is_read_only(),
            exported: !variable.is_local(),
            may_be_null: variable.linkage() == LLVMLinkage::LLVMExternalWeakLinkage,
            mergeable: variable.is_read_only() && variable.unnamed_address() == LLVMUnnamedAddr::LLVMGlobalUnnamedAddr,
            is_thread_local: variable.is_thread_local(),
            initializer: initializer.map(|value| self.pieces(variable, value)),
            section: variable.section(),
            placement: None,
        }
    }

    fn pieces(&mut self, variable: Value<'m>, initializer: Value<'m>) -> Pieces {
        let mut pieces = Vec::new();
        let mut pending = vec![(0u64, initializer)];
        while let Some((start, value)) = pending.pop() {
            let ty = value.ty();
            match (value.kind(), self.types.scalar(ty)) {
                (Kind::Zero | Kind::Undefined, _) => {}
                (Kind::Aggregate, _) if ty.is_struct() || self.layout.stride(ty).is_some() => {
                    pending.extend((0..ty.element_count()).rev().filter_map(|index| {
                        Some((start.wrapping_add(self.layout.offset(ty, index)?), value.element(index)?))
                    }));
                }
                (_, Some(scalar)) => match self.fold(value).unwrap_or(ConstantKind::Unknown) {
                    ConstantKind::Bits(0) => {}
                    kind => {
                        let bound =
                            (scalar == Type::Pointer).then(|| self.bound_initializer(variable, value)).flatten();
                        pieces.push((start, bound.unwrap_or_else(|| self.constants.intern(scalar, kind))));
                    }
                },
                (_, None) => {
                    let bytes = self.bytes_of(value).into_iter();
                    pieces.extend((start..).zip(bytes.map(|byte| self.constants.intern(Type::Int(8), byte))));
                }
            }
        }
        pieces
    }

    /// The bytes in memory of a constant whose type has no scalar.
    fn bytes_of(&self, value: Value<'m>) -> Vec<ConstantKind> {
        let (Some(number), Some(width)) = (value.big_integer(), value.ty().integer_width()) else {
            return vec![ConstantKind::Unknown; self.layout.size(value.ty()).unwrap_or(0) as usize];
        };
        let mut bytes = number.to_signed_bytes_le();
        bytes.resize(width.div_ceil(8) as usize, if number.sign() == Sign::Minus { 0xFF } else { 0 });
        if self.target.big_endian {
            bytes.reverse();
        }
        bytes.into_iter().map(|byte| ConstantKind::Bits(byte.into())).collect()
    }

    /// A table that holds the addresses which `table` holds relative to its own.
    pub(super) fn absolute_table(&mut self, table: Value<'m>) -> Option<GlobalId> {
        if let Some(&known) = self.absolute_tables.get(&table) {
            return Some(known);
        }
        if table.kind() != Kind::Variable || !table.is_read_only() || table.is_externally_initialized() {
            return None;
        }
        let entries = table.initializer().filter(|value| self.layout.stride(value.ty()) == Some(RELATIVE_ENTRY))?;
        let pointer_size = u64::from(self.target.store_size(Type::Pointer));
        let mut pieces = Vec::new();
        for (index, entry) in (0..).zip(entries.elements()) {
            let address = self.relative_target(entry, table)?;
            pieces.push((index * pointer_size, self.constants.intern(Type::Pointer, address)));
        }
        let id = GlobalId(self.globals.len() as u32);
        self.globals.push(Global {
            is_thread_local: false,
            name: symbol_name(table),
            symbol: None,
            size: Some(pieces.len() as u64 * pointer_size),
            align: pointer_size,
            read_only: true,
            exported: false,
            may_be_null: false,
            mergeable: false,
            initializer: Some(pieces),
            section: None,
            placement: None,
        });
        self.absolute_tables.insert(table, id);
        Some(id)
    }

    /// The `target` in `trunc (sub target, table)`.
    fn relative_target(&self, entry: Value<'m>, table: Value<'m>) -> Option<ConstantKind> {
        let difference = if entry.opcode()? == LLVMOpcode::LLVMTrunc { entry.operand(0) } else { entry };
        if difference.opcode()? != LLVMOpcode::LLVMSub || self.fold(difference.operand(1))? != self.fold(table)? {
            return None;
        }
        self.fold(difference.operand(0))
    }

    pub(super) fn constructors(&self) -> Vec<Ranked> {
        let mut early = self.by_priority("", ".preinit_array");
        early.iter_mut().for_each(|(_, (priority, _))| *priority = -1);
        early.extend(self.by_priority("llvm.global_ctors", ".init_array"));
        early
    }

    pub(super) fn destructors(&self) -> Vec<FunctionId> {
        self.by_priority("llvm.global_dtors", ".fini_array").into_iter().rev().map(|(function, _)| function).collect()
    }

    /// The functions in LLVM's list, and those that the program put in the list's section itself.
    fn by_priority(&self, list: &str, section: &str) -> Vec<Ranked> {
        let mut entries = Vec::new();
        for variable in self.view.variables() {
            let Some(contents) = variable.initializer() else { continue };
            if variable.is_reserved() && variable.name() == list {
                entries.extend(
                    contents.elements().filter_map(|entry| Some((entry.element(0)?.integer()?, entry.element(1)?))),
                );
            } else if let Some(suffix) = variable.section().as_deref().and_then(|name| name.strip_prefix(section)) {
                let priority = suffix.trim_start_matches('.').parse().unwrap_or(DEFAULT_PRIORITY);
                entries.extend(contents.elements().chain([contents]).map(|function| (priority, function)));
            }
        }
        entries.sort_by_key(|&(priority, _)| priority);
        let function = |(priority, address): (_, Value<'m>)| match self.fold(address)? {
            ConstantKind::Address { symbol: Symbol::Function(function), offset: 0 } => {
                let input = if address.kind() == Kind::Function { InputFacts::number_of(address) } else { 0 };
                Some((function, (priority, input)))
            }
            _ => None,
        };
        entries.into_iter().filter_map(function).collect()
    }
}

/// Empty for what the compiler made: string literals, compound literals and the initial values of locals.
fn symbol_name(variable: Value<'_>) -> String {
    let is_literal = variable.linkage() == LLVMLinkage::LLVMPrivateLinkage || variable.name().starts_with('.');
    if is_literal { String::new() } else { source_name(variable) }
}

/// By convention, start-up code neither clears nor fills a section of such a name.
fn survives_reset(section: &str) -> bool {
    let letters = section.to_ascii_lowercase().replace('_', "");
    ["noinit", "uninit", "persistent"].iter().any(|word| letters.contains(word))
}

/// Whether a declaration of this type leaves the size to the definition.
fn ends_in_empty_array(mut ty: Ty<'_>) -> bool {
    while ty.is_struct()
        && let Some(last) = ty.element(ty.element_count().wrapping_sub(1))
    {
        ty = last;
    }
    matches!(ty.shape(), Shape::Array { length: 0, .. })
}
