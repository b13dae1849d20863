//! What clang has to be told before it takes code that gcc takes. Each is learnt from clang's errors, and keeps the
//! meaning of the code.

use std::collections::BTreeSet;

use crate::llvm::clang::NAKED_STAND_IN;

const C_IN_NAKED_FUNCTION: &str = "in naked function";
const OWN_BUILTIN: [&str; 2] =
    ["error: definition of builtin function '", "error: cannot redeclare builtin function '"];
/// To write bitcode, clang assembles the text outside functions, and it lacks many directives of GNU as.
const FOREIGN_ASSEMBLY: &str = "<inline asm>:";

#[derive(Clone, Default, PartialEq)]
pub struct Concessions {
    has_c_in_naked_function: bool,
    has_foreign_assembly: bool,
    /// The built-in functions that the source defines or declares itself, as a runtime does with `__atomic_load`.
    own_builtins: BTreeSet<String>,
}

impl Concessions {
    /// Returns whether the errors ask for one that was not made yet.
    pub fn learn(&mut self, errors: &str) -> bool {
        let before = self.clone();
        self.has_c_in_naked_function |= errors.contains(C_IN_NAKED_FUNCTION);
        self.has_foreign_assembly |= errors.contains(FOREIGN_ASSEMBLY);
        let quoted = OWN_BUILTIN.iter().flat_map(|start| errors.split(start).skip(1));
        let names = quoted.filter_map(|rest| Some(rest.split_once('\'')?.0));
        let is_name = |name: &&str| name.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_');
        self.own_builtins.extend(names.filter(is_name).map(str::to_owned));
        *self != before
    }

    /// The flag that chooses between bitcode and textual IR.
    pub fn action(&self) -> &'static str {
        if self.has_foreign_assembly { "-S" } else { "-c" }
    }

    /// A header to read before the source, or nothing.
    pub fn prelude(&self) -> String {
        let keywords = ["naked", "__naked__"].iter().filter(|_| self.has_c_in_naked_function);
        let stand_ins = keywords.map(|keyword| format!("#define {keyword} __{NAKED_STAND_IN}__\n"));
        // The function gets another name in C, and keeps its symbol.
        let renamed = |name| format!("#pragma redefine_extname {name}_own {name}\n#define {name} {name}_own\n");
        stand_ins.chain(self.own_builtins.iter().map(renamed)).collect()
    }
}
