//! Which functions of a program the linked image has kept.

use std::collections::BTreeMap;

use object::{File, Object, ObjectSymbol, SymbolKind};

use super::Description;
use crate::ir::{FunctionId, Program};

/// Those that have a symbol in the image. None if there is no image, or it is stripped.
pub fn functions_in_image(program: &Program, description: &Description) -> Vec<FunctionId> {
    let mut files = description.layouts.iter().chain(&description.linked).filter_map(|file| std::fs::read(file).ok());
    let bytes = files.find(|bytes| bytes.starts_with(b"\x7fELF")).unwrap_or_default();
    let Ok(image) = File::parse(&*bytes) else { return Vec::new() };
    let mut symbols = BTreeMap::<&str, usize>::new();
    for symbol in image.symbols().filter(|symbol| symbol.kind() == SymbolKind::Text && !symbol.is_undefined()) {
        // The compiler calls its variants of a function `f.constprop.0` and the like.
        *symbols.entry(symbol.name().unwrap_or_default().split('.').next().unwrap_or_default()).or_default() += 1;
    }
    let mut defined = BTreeMap::<&str, Vec<FunctionId>>::new();
    for (id, function) in (0..).map(FunctionId).zip(&program.functions).filter(|it| it.1.body.is_some()) {
        defined.entry(function.symbol()).or_default().push(id);
    }
    // If only some statics of one name are kept, the code that names them tells which.
    let kept = defined.into_iter().filter(|(name, all)| symbols.get(name).is_some_and(|&count| count >= all.len()));
    kept.flat_map(|(_, all)| all).collect()
}
