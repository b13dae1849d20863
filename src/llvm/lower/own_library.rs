//! Library functions that the program defines itself. The compiler turns `memcpy`, a struct assignment or `sqrt` into an
//! intrinsic, and that back into a call, so the program's definition is what runs. The same holds for an atomic
//! operation on a core that has no instruction for it.

use llvm_sys::LLVMAtomicRMWBinOp::*;
use llvm_sys::LLVMOpcode;
use rustc_hash::{FxHashMap, FxHashSet};

use super::function::{FunctionLowering, as_scalars};
use super::{Lowered, Scalars, Unmodelled, has_body};
use crate::ir::{Access, Argument, Call, InstructionKind, Intrinsic, Operand, Passing, Predicate, Type};
use crate::llvm::ffi::{Kind, Value};

/// `__ATOMIC_SEQ_CST`, which serves for any order.
const STRONGEST_ORDER: u128 = 5;

pub struct OwnLibrary<'m> {
    exported: FxHashMap<String, Value<'m>>,
    /// For each definition that was asked for, the functions that run as a part of it.
    parts: FxHashMap<Value<'m>, FxHashSet<Value<'m>>>,
}

impl<'m> OwnLibrary<'m> {
    pub fn new(functions: &[Value<'m>]) -> Self {
        let defined = functions.iter().filter(|&&function| !function.is_local() && has_body(function));
        let exported = defined.map(|&function| (function.name().into_owned(), function)).collect();
        OwnLibrary { exported, parts: FxHashMap::default() }
    }

    /// Within a definition the intrinsic stands for itself, as the compiler must expand it there.
    fn definition(&mut self, name: &str, caller: Value<'m>) -> Option<Value<'m>> {
        let definition = *self.exported.get(name)?;
        let parts = self.parts.entry(definition).or_insert_with(|| {
            let (mut parts, mut pending) = (FxHashSet::from_iter([definition]), vec![definition]);
            while let Some(function) = pending.pop() {
                let callees = function.instructions().filter(|step| step.is_call()).map(Value::callee);
                pending.extend(callees.filter(|&callee| callee.kind() == Kind::Function && parts.insert(callee)));
            }
            parts
        });
        (!parts.contains(&caller)).then_some(definition)
    }
}

impl<'m> FunctionLowering<'_, 'm> {
    /// `None` if the program does not define the function that an intrinsic stands for.
    pub fn call_own_definition(&mut self, intrinsic: Intrinsic, values: &[Operand], types: &[Type]) -> Option<Scalars> {
        let name = match (intrinsic, types) {
            (Intrinsic::MemCopy { may_overlap: true, .. }, _) => "memmove".to_owned(),
            (Intrinsic::MemCopy { .. }, _) => "memcpy".to_owned(),
            (Intrinsic::MemSet { .. }, _) => "memset".to_owned(),
            (Intrinsic::Math(name), [Type::Float(32)]) => format!("{name}f"),
            (Intrinsic::Math(name), [Type::Float(64)]) => name.to_owned(),
            _ => return None,
        };
        let (library, mut values) = (&mut self.module.own_library, values.to_vec());
        let definition = library.definition(&name, self.function).or_else(|| {
            // Arm's run-time ABI has its own forms, in which `memset` takes the length before the byte.
            if name == "memset" {
                values.swap(1, 2);
            }
            ["", "4", "8"].iter().find_map(|align| library.definition(&format!("__aeabi_{name}{align}"), self.function))
        })?;
        let results = self.call_if_fitting(definition, &values, types)?;
        // The definition's accesses are not volatile, so the intrinsic follows it for their sake.
        let is_volatile = matches!(intrinsic, Intrinsic::MemCopy { volatile: true, .. });
        (!is_volatile).then_some(results)
    }

    /// `None` unless the instruction is atomic and the program defines its function, such as `__atomic_fetch_add_4`.
    pub fn call_own_atomic(&mut self, instruction: Value<'m>) -> Lowered<Option<Scalars>> {
        let Some((operation, operands)) = atomic_function(instruction) else { return Ok(None) };
        let value = operands.get(1).map_or(instruction, |&index| instruction.operand(index));
        let (Some(ty), Some(size)) = (self.module.types.scalar(value.ty()), self.module.layout.size(value.ty())) else {
            return Ok(None);
        };
        let name = format!("__atomic_{operation}_{size}");
        let Some(definition) = self.module.own_library.definition(&name, self.function) else { return Ok(None) };
        let mut values =
            operands.iter().map(|&index| self.scalar(instruction.operand(index))).collect::<Lowered<Vec<_>>>()?;
        let (word, order) = (Type::Int(8 * size as u8), self.bits(Type::Int(8), STRONGEST_ORDER));
        values[1..].iter_mut().for_each(|value| *value = self.resize(*value, word));
        values.push(order);
        let access = Access { align: size, volatile: false, is_atomic: false };
        let results = match (operation, &values[..]) {
            ("store", _) => self.call_if_fitting(definition, &values, &[]),
            ("compare_exchange", &[address, expected, new, _]) => {
                let (count, is_array) = (None, false);
                let slot =
                    self.define(Type::Pointer, |to| InstructionKind::Alloca { to, size, count, align: size, is_array });
                self.emit(InstructionKind::Store { value: expected, address: slot, access });
                // Some runtimes take the built-in's `weak` as well.
                let signature = self.module.types.signature(definition.value_type());
                let weak = (signature.parameters.len() == 6).then(|| self.bits(Type::Int(8), 0));
                let values: Vec<_> = [address, slot, new].into_iter().chain(weak).chain([order, order]).collect();
                self.call_if_fitting(definition, &values, &signature.results).filter(|it| it.len() == 1).map(
                    |results| {
                        let old = self.load(word, slot, access);
                        Scalars::from_slice(&[self.resize(old, ty), self.compare_with(Predicate::Ne, results[0], 0)])
                    },
                )
            }
            _ => self
                .call_if_fitting(definition, &values, &[word])
                .map(|it| Scalars::from_slice(&[self.resize(it[0], ty)])),
        };
        results.map(Some).ok_or_else(|| Unmodelled(format!("the compiler's call of `{name}`, whose type is unusual,")))
    }

    /// `types` are those of the results, or none if they are not wanted.
    fn call_if_fitting(&mut self, definition: Value<'m>, values: &[Operand], types: &[Type]) -> Option<Scalars> {
        let signature = self.module.types.signature(definition.value_type());
        let fits = |(&value, &ty): (&Operand, &Type)| {
            self.type_of(value) == ty || matches!((self.type_of(value), ty), (Type::Int(_), Type::Int(_)))
        };
        let takes_them =
            values.len() == signature.parameters.len() && values.iter().zip(&signature.parameters).all(fits);
        if !takes_them || !(types.is_empty() || types == signature.results) {
            return None;
        }
        let callee = self.scalar(definition).ok()?;
        let pass = |(&value, &ty)| Argument { value: self.resize(value, ty), defined: false, passing: Passing::Direct };
        let arguments = values.iter().zip(&signature.parameters).map(pass).collect();
        let results: Vec<_> = signature.results.iter().map(|&ty| self.body.add_register(ty)).collect();
        let scalars = as_scalars(&results[..types.len()]);
        self.emit(InstructionKind::Call(Box::new(Call {
            results,
            callee,
            arguments,
            signature,
            returns_twice: false,
        })));
        Some(scalars)
    }
}

/// The middle of the function's name, and which operands it takes: the address first.
fn atomic_function(instruction: Value<'_>) -> Option<(&'static str, &'static [u32])> {
    let update = || match instruction.atomic_operation() {
        LLVMAtomicRMWBinOpXchg => Some("exchange"),
        LLVMAtomicRMWBinOpAdd => Some("fetch_add"),
        LLVMAtomicRMWBinOpSub => Some("fetch_sub"),
        LLVMAtomicRMWBinOpAnd => Some("fetch_and"),
        LLVMAtomicRMWBinOpOr => Some("fetch_or"),
        LLVMAtomicRMWBinOpXor => Some("fetch_xor"),
        LLVMAtomicRMWBinOpNand => Some("fetch_nand"),
        _ => None,
    };
    match instruction.opcode()? {
        LLVMOpcode::LLVMLoad if instruction.is_atomic() => Some(("load", &[0])),
        LLVMOpcode::LLVMStore if instruction.is_atomic() => Some(("store", &[1, 0])),
        LLVMOpcode::LLVMAtomicCmpXchg => Some(("compare_exchange", &[0, 1, 2])),
        LLVMOpcode::LLVMAtomicRMW => Some((update()?, &[0, 1])),
        _ => None,
    }
}
