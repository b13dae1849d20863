//! How many functions belong to the image, which is what the reached ones are counted against.

use std::collections::BTreeSet;

use crate::ir::{FunctionId, Program, Symbol};
use crate::prepass::References;

/// The functions with a symbol in the image, those that were reached or are started, and all that these name. So one
/// that the compiler has inlined counts too.
pub fn count_linked(program: &Program, reached: impl Iterator<Item = FunctionId>) -> usize {
    let platform = &program.platform;
    let handlers = platform.handlers.iter().map(|handler| handler.function);
    let handlers = handlers.chain(platform.kernel.hooks.values().copied());
    let others = [&platform.in_image, &program.constructors, &program.destructors].into_iter().flatten();
    let roots = reached.chain(handlers).chain(others.chain(platform.unfollowed.keys()).copied());
    let mut pending: Vec<Symbol> = roots.map(Symbol::Function).collect();
    let (mut references, mut functions, mut globals) = (References::default(), BTreeSet::new(), BTreeSet::new());
    while let Some(symbol) = pending.pop() {
        let is_new = match symbol {
            Symbol::Function(id) => functions.insert(id),
            Symbol::Global(id) => globals.insert(id),
        };
        if is_new {
            pending.extend(references.named_by(program, symbol).iter());
        }
    }
    functions.into_iter().filter(|&id| program[id].body.is_some() && !program[id].is_library()).count()
}
