//! The runtime apart from exceptions: guarded statics, the destructors of statics, and the default `new` and `delete`.

use super::{called, names, stripped};
use crate::ir::{Allocator, Body, ConstantKind, HeapOperator, Operand, Position, Predicate, Symbol, Terminator, Type};
use crate::llvm::ffi::Value;
use crate::llvm::lower::function::FunctionLowering;
use crate::llvm::lower::{Lowered, ModuleLowering, Scalars, Unmodelled};

/// The starts of the symbols of members that are compiled into the library and have no effect that a program can see:
/// those of `allocator<char>` and its wide twin, and what `<iostream>` sets its streams up with.
const WITHOUT_EFFECT: [&str; 5] = ["_ZNSaIcEC", "_ZNSaIcED", "_ZNSaIwEC", "_ZNSaIwED", "_ZNSt8ios_base4Init"];
const BYTE: Type = Type::Int(8);

impl<'m> ModuleLowering<'m> {
    /// Defines the variables of the runtime, so that they are not taken for inputs. A program reads only the name in a
    /// `type_info`, which follows its vtable pointer.
    pub(super) fn define_runtime_data(&mut self) {
        let word = u64::from(self.target.store_size(Type::Pointer));
        for variable in self.view.variables().filter(|variable| variable.is_declaration()) {
            let (symbol, Some(&Symbol::Global(id))) = (variable.name(), self.symbols.get(&variable)) else { continue };
            let pieces = if symbol == "__dso_handle" || symbol.starts_with("_ZTVN10__cxxabiv1") {
                Vec::new()
            } else if let Some(name) = symbol.strip_prefix("_ZTI") {
                let text = self.add_variable("", name.len() as u64 + 1);
                let byte =
                    |(offset, byte): (u64, u8)| (offset, self.constants.intern(BYTE, ConstantKind::Bits(byte.into())));
                let (bytes, added) = ((0..).zip(name.bytes()).map(byte).collect(), self.globals.len() - 1);
                (self.globals[added].initializer, self.globals[added].read_only) = (Some(bytes), true);
                vec![(word, self.constants.intern(Type::Pointer, ConstantKind::Address { symbol: text, offset: 0 }))]
            } else {
                continue;
            };
            let global = &mut self.globals[id.index()];
            (global.initializer, global.size, global.read_only) = (Some(pieces), Some(2 * word), true);
        }
    }

    /// For a function that the program only declares.
    pub(super) fn runtime_body(&mut self, function: Value<'m>, position: Position) -> Option<Body> {
        let (symbol, signature) = (function.name(), self.types.signature(function.value_type()));
        let (parameters, results) = (&signature.parameters[..], &signature.results[..]);
        if let Some(operator) = HeapOperator::named(&symbol) {
            return self.default_operator(operator, function, position);
        }
        let is_idle = WITHOUT_EFFECT.iter().any(|start| symbol.starts_with(start));
        Some(match (&*symbol, parameters, results) {
            ("__cxa_guard_acquire", [Type::Pointer], &[result]) => self.body_of(&signature, position, |code, guard| {
                let flag = code.guard_flag(guard[0]);
                let flag = code.read(BYTE, flag, 0);
                let is_first = code.compare_with(Predicate::Eq, flag, 0);
                let is_first = code.resize(is_first, result);
                code.give(&[is_first]);
            }),
            ("__cxa_guard_release", [Type::Pointer], []) => self.body_of(&signature, position, |code, guard| {
                let flag = code.guard_flag(guard[0]);
                code.write_bits(flag, 0, BYTE, 1);
            }),
            ("__cxa_guard_abort", _, []) => self.body_of(&signature, position, |_, _| {}),
            // In one image each type has one `type_info`.
            (
                "_ZNKSt9type_infoeqERKS_" | "_ZNKSt9type_info7__equalERKS_",
                [Type::Pointer, Type::Pointer],
                &[result],
            ) => self.body_of(&signature, position, |code, both| {
                let is_same = code.compare(Predicate::Eq, both[0], both[1]);
                let is_same = code.resize(is_same, result);
                code.give(&[is_same]);
            }),
            // On Arm a constructor or a destructor returns `this`.
            (_, [Type::Pointer, ..], [] | [Type::Pointer]) if is_idle => {
                self.body_of(&signature, position, |code, this| code.give(&this[..results.len()]))
            }
            _ => return self.unwinder_body(function, position).or_else(|| self.error_member(function, position)),
        })
    }

    /// The default forms call the plainer ones, and those call `malloc` and `free`. That shows only if the program
    /// replaces one of them. Otherwise the models stand, which also know who made each block.
    fn default_operator(&mut self, operator: HeapOperator, function: Value<'m>, position: Position) -> Option<Body> {
        let is_heap = |name: &str| ["malloc", "_malloc_r"].contains(&name) || HeapOperator::named(name).is_some();
        self.definition(is_heap)?;
        let plain = HeapOperator { is_sized: false, is_nothrow: false, ..operator };
        let own = [plain, HeapOperator { allocator: Allocator::New, ..plain }]
            .into_iter()
            .find_map(|wanted| self.definition(|name| HeapOperator::named(name) == Some(wanted)));
        let name = match operator {
            HeapOperator { is_delete: true, .. } => "free",
            HeapOperator { is_aligned: true, .. } => "aligned_alloc",
            _ => "malloc",
        };
        let callee = own.or_else(|| self.definition(|defined| defined == name));
        let (callee, signature) =
            (callee.and_then(|it| self.id_of_function(it)), self.types.signature(function.value_type()));
        let alignment = 1 + usize::from(operator.is_sized);
        let is_usual = signature.parameters.len()
            == alignment + usize::from(operator.is_aligned) + usize::from(operator.is_nothrow)
            && signature.results.len() == usize::from(!operator.is_delete);
        is_usual.then(|| {
            self.body_of(&signature, position, |code, given| {
                let arguments = match (operator.is_aligned, own) {
                    (true, Some(_)) => vec![given[0], given[alignment]],
                    (true, None) if !operator.is_delete => vec![given[alignment], given[0]],
                    _ => vec![given[0]],
                };
                let results = match callee {
                    Some(callee) => code.call_to(callee, &arguments),
                    None => code.call_model(name, &arguments, &signature.results),
                };
                if let ([block], None, false) = (&results[..], own, operator.is_nothrow) {
                    let has_failed = code.compare_with(Predicate::Eq, *block, 0);
                    code.when(has_failed, |code| _ = code.call_model(crate::ir::OUT_OF_MEMORY, &[], &[]));
                }
                if results.len() == signature.results.len() {
                    code.give(&results);
                }
            })
        })
    }
}

impl<'m> FunctionLowering<'_, 'm> {
    /// The first byte of a guard, or on Arm the lowest of its word.
    fn guard_flag(&mut self, guard: Operand) -> Operand {
        let target = &self.module.target;
        let is_arm = ["arm", "thumb", "aarch64"].iter().any(|start| target.triple.starts_with(start));
        if is_arm && target.big_endian { self.offset(guard, self.word_size() - 1, Vec::new()) } else { guard }
    }

    /// The calls that are lowered by their constant arguments. `None` for any other.
    pub(super) fn runtime_call(&mut self, call: Value<'m>) -> Lowered<Option<Scalars>> {
        let Some(callee) = called(call) else { return Ok(None) };
        let (symbol, arguments): (_, Vec<_>) = (callee.name(), call.arguments().collect());
        match (&*symbol, &arguments[..]) {
            (_, []) if names::is_in_std(&symbol) && symbol.ends_with("is_constant_evaluatedv") => {}
            _ if !callee.is_declaration() => return Ok(None),
            ("__cxa_atexit", &[destructor, object, _]) | ("__aeabi_atexit", &[object, destructor, _]) => {
                self.destroy_at_exit(destructor, object)?
            }
            ("__dynamic_cast", &[object, from, to, _]) => return self.dynamic_cast(object, from, to).map(Some),
            _ => return Ok(None),
        }
        Ok(Some(self.zeros(call.ty())))
    }

    /// Hands `atexit` a function that destroys this object, so that the two kinds of handler keep their order.
    fn destroy_at_exit(&mut self, destructor: Value<'m>, object: Value<'m>) -> Lowered<()> {
        let unknown = || Unmodelled("`__cxa_atexit` with arguments that are not constants".to_owned());
        let function = self.module.id_of_function(stripped(destructor)).ok_or_else(unknown)?;
        let address = self.module.fold(object).ok_or_else(unknown)?;
        let takes_object = stripped(destructor).parameters().next().is_some();
        let key = format!("destroy {function:?} {address:?}");
        let handler = self.routine((&key, "static destruction"), (&[], &[]), |code, _| {
            let object = code.constant(Type::Pointer, address);
            code.call_to(function, &[object][..usize::from(takes_object)]);
        });
        let (handler, int) = (self.address_of(Symbol::Function(handler), 0), self.module.target.int_width());
        self.call_model("atexit", &[handler], &[Type::Int(int)]);
        Ok(())
    }

    /// Ends the path with no verdict, where no execution can be.
    pub(super) fn dead_end(&mut self) {
        let unreached = self.new_block();
        self.end_block(Terminator::AnyOf(Vec::new()), unreached);
    }
}
