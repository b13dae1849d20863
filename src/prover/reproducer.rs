//! A C file that supplies the inputs of a witness, to be compiled with the program.

use std::fmt::Write;

use crate::interpreter::Source;
use crate::ir::{Function, FunctionId, Program, Type};
use crate::ledger::Witness;
use crate::models::is_external;
use crate::prepass::is_signed_parameter;
use crate::report::Check;

/// Users' text within a C string, and safe within a comment too.
fn escaped(text: &str) -> String {
    let is_plain = |byte: u8| byte.is_ascii_alphanumeric() || b" _-+.,:/=`()[]<>".contains(&byte);
    text.bytes()
        .map(|byte| if is_plain(byte) { char::from(byte).to_string() } else { format!("\\{byte:03o}") })
        .collect()
}

/// A C type that is passed as the scalar is, and an expression of that type with the bits of `bits`. The sign counts,
/// since the other side may rely on how a narrow integer is extended.
fn c_value(ty: Type, signed: Option<bool>, bits: &str) -> Option<(String, String)> {
    let pun = |integer, float| format!("(union {{ {integer} bits; {float} value; }}){{({integer})({bits})}}.value");
    let name = match ty {
        Type::Float(32) => return Some(("float".to_owned(), pun("uint32_t", "float"))),
        Type::Float(64) => return Some(("double".to_owned(), pun("uint64_t", "double"))),
        Type::Pointer => return Some(("void *".to_owned(), format!("(void *)(uintptr_t)({bits})"))),
        Type::Int(1) => "_Bool".to_owned(),
        Type::Int(width @ (8 | 16 | 32 | 64)) => {
            format!("{}int{width}_t", if signed == Some(false) { "u" } else { "" })
        }
        Type::Int(_) | Type::Float(_) => return None,
    };
    let value = format!("({name})({bits})");
    Some((name, value))
}

/// Under a name of its own, since the symbol need not be a C name and its true type is not known.
fn declaration(id: FunctionId, function: &Function, result: &str, parameters: &str) -> (String, String) {
    let head = format!("{result} function_{}({parameters})", id.0);
    (format!("{head} __asm__(\"{}\");\n", escaped(function.symbol())), head)
}

/// Returns the definition, and whether it gives the values.
fn stub(id: FunctionId, function: &Function, signed: Option<bool>, values: &[u128]) -> (String, bool) {
    let result = match function.signature.results[..] {
        [ty] => c_value(ty, signed, "values[calls < last ? calls++ : last]"),
        _ => None,
    };
    let (declaration, head) = declaration(id, function, result.as_ref().map_or("void", |(name, _)| name), "void");
    let body = match &result {
        _ if function.never_returns => "  __builtin_abort();\n".to_owned(),
        Some((_, value)) => {
            let rows = values.chunks(8).map(|row| row.iter().map(|bits| format!(" {bits:#x},")).collect::<String>());
            let table: String = rows.map(|row| format!("\n     {row}")).collect();
            let counters = format!("static unsigned long calls, last = {};", values.len());
            format!("  static const uint64_t values[] = {{{table} 0}};\n  {counters}\n  return {value};\n")
        }
        None => String::new(),
    };
    (format!("\n{declaration}{head} {{\n{body}}}\n"), result.is_some())
}

pub fn reproducer(program: &Program, check: &Check, witness: &Witness) -> String {
    let given = |source| {
        witness.inputs.iter().filter(|(request, _)| request.source == source).map(|&(_, bits)| bits).collect::<Vec<_>>()
    };
    let (mut code, mut supplied) = (String::new(), Vec::new());
    for (id, function) in (0..).map(FunctionId).zip(&program.functions) {
        let values = given(Source::Call(id));
        if is_external(program, function) || !values.is_empty() {
            let (text, is_faithful) = stub(id, function, witness.takes_as_signed(program, id), &values);
            code += &text;
            supplied.extend(is_faithful.then_some(Source::Call(id)));
        }
    }
    let entry = &program[witness.entry];
    let arguments = entry.signature.parameters.iter().zip(given(Source::Parameter));
    let argument =
        |(index, (&ty, bits))| c_value(ty, is_signed_parameter(program, witness.entry, index), &format!("{bits:#x}"));
    let arguments: Option<Vec<_>> = arguments.enumerate().map(argument).collect();
    if let Some(arguments) = arguments.filter(|_| entry.name != "main" && entry.exported) {
        let (types, values): (Vec<_>, Vec<_>) = arguments.into_iter().unzip();
        let parameters = if types.is_empty() { "void".to_owned() } else { types.join(", ") };
        let (declaration, _) = declaration(witness.entry, entry, "void", &parameters);
        let call = format!("function_{}({});", witness.entry.0, values.join(", "));
        // A constructor, since the program may or may not have a `main`.
        let _ = write!(code, "\n{declaration}__attribute__((constructor)) static void start(void) {{ {call} }}\n");
        code += "__attribute__((weak)) int main(void) { return 0; }\n";
        supplied.push(Source::Parameter);
    }

    let mut text = format!("// Leads to the {} at {}\n", check.kind, escaped(&check.location.to_string()));
    text += "// Compile it with the program: clang -g -fsanitize=address,undefined, or -fsanitize=memory for `uninitialized`.\n";
    for (_, input) in witness.describe(program).iter().filter(|(source, _)| !supplied.contains(source)).take(20) {
        let _ = writeln!(text, "// It cannot supply this input: {}", escaped(&input.to_string()));
    }
    format!("{text}#include <stdint.h>\n{code}")
}
