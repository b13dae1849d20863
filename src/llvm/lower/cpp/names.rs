//! The names that the source has for C++ symbols: qualified, without parameters and without template arguments.

use cpp_demangle::{DemangleOptions, Symbol};

use crate::ir::is_initializer;
use crate::llvm::ffi::{Kind, Value};

/// Those with a bracket of their own, each before any that it starts with.
const OPERATORS: [&str; 13] = ["()", "[]", "<=>", "<<=", ">>=", "->*", "<<", ">>", "<=", ">=", "->", "<", ">"];

pub fn is_mangled(value: Value<'_>) -> bool {
    matches!(value.kind(), Kind::Function | Kind::Variable | Kind::Alias) && value.name().starts_with("_Z")
}

pub fn is_in_std(symbol: &str) -> bool {
    let Some(rest) = symbol.strip_prefix("_Z") else { return false };
    let name = rest.strip_prefix('N').map_or(rest, |nested| nested.trim_start_matches(['V', 'K', 'R', 'O']));
    ["St", "Sa", "Sb", "Ss", "Si", "So", "Sd", "9__gnu_cxx", "10__cxxabiv1"].iter().any(|it| name.starts_with(it))
}

/// `declared` is the name in the debug info, which serves for a symbol that is too new for the demangler.
pub fn function_name(symbol: &str, declared: Option<&str>) -> String {
    if is_initializer(symbol) {
        return "static initialisation".to_owned();
    } else if !symbol.starts_with("_Z") {
        return symbol.to_owned();
    }
    let target = thunk_target(symbol).map(|target| format!("_Z{target}"));
    let name = demangled(target.as_deref().unwrap_or(symbol)).or(declared.map(shortened));
    name.map_or(symbol.to_owned(), |name| if name.ends_with("operator()") { name } else { name + "()" })
}

pub fn variable_name(symbol: &str, declared: Option<String>) -> String {
    let name = match symbol.split_at_checked(4) {
        Some(("_ZTV", class)) => Some(format!("vtable for {}", type_name(&format!("_ZTI{class}")))),
        // As in C, a static in a function goes by its own name.
        _ if symbol.starts_with("_ZZ") && declared.is_some() => None,
        _ => demangled(symbol),
    };
    name.or(declared).unwrap_or(symbol.to_owned())
}

/// Of the type that a `type_info` describes.
pub fn type_name(symbol: &str) -> String {
    let name = demangled(symbol.split('.').next().unwrap_or(symbol));
    name.map_or(symbol.to_owned(), |name| name.trim_start_matches("typeinfo for ").to_owned())
}

/// A thunk adjusts `this`, and perhaps the result, by offsets that its symbol has before that of its target.
fn thunk_target(symbol: &str) -> Option<&str> {
    let past_offset = |text| match str::split_at_checked(text, 1)? {
        ("h", rest) => rest.split_once('_').map(|(_, rest)| rest),
        ("v", rest) => rest.splitn(3, '_').nth(2),
        _ => None,
    };
    let rest = symbol.strip_prefix("_ZT")?;
    past_offset(rest.strip_prefix('c').map_or(Some(rest), past_offset)?)
}

fn demangled(symbol: &str) -> Option<String> {
    let options = DemangleOptions::new().no_params().no_return_type();
    Some(shortened(&Symbol::new(symbol).ok()?.demangle_with_options(&options).ok()?))
}

fn shortened(name: &str) -> String {
    let (mut short, mut depth, mut rest) = (String::new(), 0usize, name);
    while let Some(next) = rest.chars().next() {
        let is_operator = depth == 0 && short.ends_with("operator");
        let operator = OPERATORS.iter().find(|operator| is_operator && rest.starts_with(**operator));
        match next {
            _ if operator.is_some() => short.extend(operator.copied()),
            '{' if depth == 0 && rest.starts_with("{lambda") => (short, depth) = (short + "lambda", 1),
            '[' if !rest.starts_with("[abi:") && depth == 0 => short.push(next),
            ']' if depth == 0 => short.push(next),
            '<' | '(' | '[' | '{' => depth += 1,
            '>' | ')' | ']' | '}' => depth = depth.saturating_sub(1),
            _ if depth == 0 => short.push(next),
            _ => {}
        }
        rest = &rest[operator.map_or(next.len_utf8(), |operator| operator.len())..];
    }
    // An anonymous namespace has left an empty part. The others are inline namespaces of the libraries.
    let parts = short.split("::").map(|part| part.trim().trim_end_matches(" const"));
    let parts = parts.filter(|part| !["", "__cxx11", "__1"].contains(part));
    parts.map(|part| if part.starts_with("$_") { "lambda" } else { part }).collect::<Vec<_>>().join("::")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_are_as_short_as_the_source_has_them() {
        let functions = [
            ("_Z5setupv", "setup()"),
            ("_ZNK7HistoryILj8EE2atEj", "History::at()"),
            ("_ZNKSt5arrayIhLj8EEixEj", "std::array::operator[]()"),
            ("_ZN12_GLOBAL__N_14UartD2Ev", "Uart::~Uart()"),
            ("_ZZ4mainENK3$_0clEi", "main::lambda::operator()"),
            ("_ZZ3runiENKUliE_clEi", "run::lambda::operator()"),
            ("_ZN3LogIiElsIcEERS0_T_", "Log::operator<<()"),
            ("_ZNKSt10unique_ptrIiSt14default_deleteIiEEptEv", "std::unique_ptr::operator->()"),
            ("_ZNSt7__cxx1112basic_stringIcSt11char_traitsIcESaIcEE6appendEPKc", "std::basic_string::append()"),
            ("_Z4nameB5cxx11v", "name()"),
            ("_ZThn8_N4Both4sendEi", "Both::send()"),
            ("_ZTv0_n24_N4Both4sendEi", "Both::send()"),
            ("_Z", "_Z"),
        ];
        functions.iter().for_each(|(symbol, name)| assert_eq!(function_name(symbol, None), *name));
        assert_eq!(function_name("_Z?", Some("scale<int>")), "scale()");
        assert_eq!(variable_name("_ZN5board4tickE", Some("tick".to_owned())), "board::tick");
        assert_eq!(variable_name("_ZTV6Sensor", None), "vtable for Sensor");
        assert_eq!(type_name("_ZTISt12out_of_range"), "std::out_of_range");
    }
}
