//! The exception classes of the standard library, whose members and tables are compiled into it.
//!
//! An object of one is its vtable pointer and nothing else, and `what` gives any string.

use super::names;
use crate::ir::{Body, ConstantKind, Operand, Position, Symbol, Type};
use crate::llvm::ffi::Value;
use crate::llvm::lower::ModuleLowering;
use crate::llvm::lower::function::FunctionLowering;

/// Each class after its base. `exception` has none.
const FAMILIES: [(&str, &str); 4] = [
    ("exception", "logic_error runtime_error bad_alloc bad_cast bad_typeid bad_exception bad_function_call"),
    ("logic_error", "domain_error invalid_argument length_error out_of_range"),
    ("runtime_error", "range_error overflow_error underflow_error"),
    ("bad_alloc", "bad_array_new_length"),
];
/// In words. A vtable has the offset to the whole object, the `type_info`, two destructors and `what`.
const TYPE_INFO: u64 = 1;
const ADDRESS_POINT: i64 = 2;
const WHAT: u64 = 4;

fn classes() -> impl Iterator<Item = (Option<&'static str>, &'static str)> {
    let derived = FAMILIES.iter().flat_map(|&(base, all)| all.split(' ').map(move |class| (Some(base), class)));
    [(None, "exception")].into_iter().chain(derived)
}

fn mangled(class: &str) -> String {
    format!("St{}{class}", class.len())
}

pub fn type_info(class: &str) -> Option<String> {
    classes().any(|(_, known)| known == class).then(|| format!("_ZTI{}", mangled(class)))
}

/// The outer `None` means that it is none of these classes.
pub fn parent(info: &str) -> Option<Option<String>> {
    let (base, _) = classes().find(|(_, class)| info.strip_prefix("_ZTI") == Some(&mangled(class)))?;
    Some(base.and_then(type_info))
}

/// The class that a function such as `std::__throw_length_error` throws.
pub fn thrown_by(symbol: &str) -> Option<String> {
    if let Some(class) = symbol.strip_prefix("__cxa_").map(|name| name.trim_start_matches("throw_")) {
        return class.starts_with("bad_").then(|| class.to_owned());
    }
    let name = (names::is_in_std(symbol) && symbol.contains("__throw_")).then(|| names::function_name(symbol, None))?;
    Some(name.strip_prefix("std::__throw_")?.trim_end_matches("()").trim_end_matches("_fmt").to_owned())
}

impl<'m> ModuleLowering<'m> {
    /// Gives contents to the vtables of these classes that the program names.
    pub(super) fn fill_standard_tables(&mut self) {
        for (_, class) in classes() {
            let declared = self.cpp.variables.get(&format!("_ZTV{}", mangled(class))).filter(|it| it.is_declaration());
            if let Some(&table) = declared.map(|table| &self.symbols[table])
                && let Some(&function) = self.cpp.inputs.first()
            {
                let position = self.sources.whole_input("<runtime>".as_ref());
                FunctionLowering::new(self, function, position, false).fill_table(table, &mangled(class));
            }
        }
    }

    pub(super) fn error_member(&mut self, function: Value<'m>, position: Position) -> Option<Body> {
        let (symbol, signature) = (function.name(), self.types.signature(function.value_type()));
        let qualified = symbol.strip_prefix("_ZN")?.trim_start_matches('K');
        let mut all = classes().map(|(_, class)| mangled(class));
        let (class, member) = all.find_map(|class| qualified.strip_prefix(&class).map(|member| (class, member)))?;
        let count = signature.results.len();
        if signature.parameters.first() != Some(&Type::Pointer)
            || signature.results[..] != [Type::Pointer][..count.min(1)]
        {
            return None;
        }
        Some(match member.split_at_checked(2)? {
            ("4w", "hatEv") if count == 1 => self.body_of(&signature, position, |code, _| code.give_any_string()),
            ("D1" | "D2", _) => self.body_of(&signature, position, |code, this| code.give(&this[..count])),
            ("C1" | "C2", parameters) => self.body_of(&signature, position, |code, given| {
                if let ("EPKc", &[_, text]) = (parameters, given) {
                    code.call_model("strlen", &[text], &[code.word_type()]);
                }
                code.construct_error(given[0], &class);
                code.give(&given[..count]);
            }),
            _ => return None,
        })
    }
}

impl FunctionLowering<'_, '_> {
    fn give_any_string(&mut self) {
        let number = self.any(Type::Int(self.module.target.int_width()));
        let text = self.call_model("strerror", &[number], &[Type::Pointer]);
        self.give(&text);
    }

    fn fill_table(&mut self, table: Symbol, class: &str) {
        let Symbol::Global(table) = table else { return };
        let (key, types) = ("std::exception::what()", [Type::Pointer]);
        let what = self.routine((key, key), (&types, &types), |code, _| code.give_any_string());
        let (word, module) = (self.word_size() as u64, &mut *self.module);
        let info = module.cpp.variables.get(&format!("_ZTI{class}")).map(|info| (TYPE_INFO, module.symbols[info]));
        let pieces = info.into_iter().chain([(WHAT, Symbol::Function(what))]).map(|(slot, symbol)| {
            (slot * word, module.constants.intern(Type::Pointer, ConstantKind::Address { symbol, offset: 0 }))
        });
        let pieces = pieces.collect();
        let global = &mut module.globals[table.index()];
        (global.initializer, global.size, global.read_only) = (Some(pieces), Some((WHAT + 1) * word), true);
    }

    /// `class` is as in a symbol.
    pub(super) fn construct_error(&mut self, object: Operand, class: &str) {
        let table = self.module.add_variable(&names::variable_name(&format!("_ZTV{class}"), None), 0);
        self.fill_table(table, class);
        let pointer = self.address_of(table, ADDRESS_POINT * self.word_size());
        self.write(object, 0, pointer);
    }
}
