//! Library functions that the program defines itself. The compiler turns `memcpy`, a struct assignment or `sqrt` into an
//! intrinsic, and that back into a call, so the program's definition is what runs.

use rustc_hash::{FxHashMap, FxHashSet};

use super::function::{FunctionLowering, as_scalars};
use super::{Scalars, has_body};
use crate::ir::{Argument, Call, InstructionKind, Intrinsic, Operand, Passing, Type};
use crate::llvm::ffi::{Kind, Value};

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

impl FunctionLowering<'_, '_> {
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
        // The definition's accesses are not volatile, so the intrinsic follows it for their sake.
        let is_volatile = matches!(intrinsic, Intrinsic::MemCopy { volatile: true, .. });
        (!is_volatile).then_some(scalars)
    }
}
