//! The bases of each class, read from its `type_info`, and `dynamic_cast`. See section 2.9 of the Itanium C++ ABI.
//!
//! A type goes by the symbol of its `type_info`.

use super::{standard_errors, stripped};
use crate::ir::{Index, Operand, Predicate, Type};
use crate::llvm::ffi::Value;
use crate::llvm::lower::builder::BOOLEAN;
use crate::llvm::lower::function::FunctionLowering;
use crate::llvm::lower::{Lowered, ModuleLowering, Scalars};

/// A class that has more bases than this counts as unknown. Damaged input may make one its own base.
const MOST_PARTS: usize = 256;

/// One step from a class to a direct base.
#[derive(Clone, Copy)]
pub enum Hop {
    Fixed(i64),
    /// The offset is in the vtable, so many bytes from where the object points to it.
    Virtual(i64),
}

/// An object itself, or one of its bases.
#[derive(Clone)]
pub struct Part {
    pub class: String,
    pub path: Vec<Hop>,
    pub is_public: bool,
    /// The last virtual base on the path, and the offset from it. Two paths to one part agree on these.
    place: (Option<String>, i64),
}

impl<'m> ModuleLowering<'m> {
    fn direct_bases(&self, class: &str) -> Option<Vec<(String, Hop, bool)>> {
        let Some(info) = self.cpp.variables.get(class).and_then(|variable| variable.initializer()) else {
            let parent = standard_errors::parent(class)?;
            return Some(parent.map(|parent| (parent, Hop::Fixed(0), true)).into_iter().collect());
        };
        let name = |index| Some(stripped(info.element(index)?).name().into_owned());
        let kind = name(0)?;
        if kind.contains("__si_class") {
            return Some(vec![(name(2)?, Hop::Fixed(0), true)]);
        } else if !kind.contains("__vmi_class") {
            return Some(Vec::new());
        }
        let base = |index| {
            let word = info.element(index + 1)?.integer()? as i64;
            let hop = if word & 1 == 1 { Hop::Virtual(word >> 8) } else { Hop::Fixed(word >> 8) };
            Some((name(index)?, hop, word & 2 == 2))
        };
        (4..info.ty().element_count()).step_by(2).map(base).collect()
    }

    /// `None` if the program does not describe them all.
    pub(super) fn parts_of(&self, class: &str) -> Option<Vec<Part>> {
        let mut pending = vec![Part { class: class.to_owned(), path: Vec::new(), is_public: true, place: (None, 0) }];
        let mut parts = Vec::<Part>::new();
        for _ in 0..MOST_PARTS {
            let Some(part) = pending.pop() else { return Some(parts) };
            for (class, hop, is_public) in self.direct_bases(&part.class)? {
                let place = match hop {
                    Hop::Fixed(offset) => (part.place.0.clone(), part.place.1.wrapping_add(offset)),
                    Hop::Virtual(_) => (Some(class.clone()), 0),
                };
                let path = [&part.path[..], &[hop]].concat();
                pending.push(Part { class, path, is_public: is_public && part.is_public, place });
            }
            match parts.iter_mut().find(|known| (&known.class, &known.place) == (&part.class, &part.place)) {
                Some(known) => known.is_public |= part.is_public,
                None => parts.push(part),
            }
        }
        None
    }
}

impl<'m> FunctionLowering<'_, 'm> {
    pub(super) fn go_to_base(&mut self, object: Operand, path: &[Hop]) -> Operand {
        path.iter().fold(object, |object, &hop| match hop {
            Hop::Fixed(offset) => self.offset(object, offset, Vec::new()),
            Hop::Virtual(slot) => {
                let table = self.read(Type::Pointer, object, 0);
                let value = self.read(self.word_type(), table, slot);
                self.offset(object, 0, vec![Index { value, scale: 1, subscript: None }])
            }
        })
    }

    /// Compares the object's `type_info` with that of each class which has `from` as a part.
    pub(super) fn dynamic_cast(&mut self, object: Value<'m>, from: Value<'m>, to: Value<'m>) -> Lowered<Scalars> {
        let (object, [from, to]) = (self.scalar(object)?, [from, to].map(|it| stripped(it).name().into_owned()));
        let key = format!("cast {from} {to}");
        let cast = self.routine((&key, "dynamic_cast"), (&[Type::Pointer], &[Type::Pointer]), |code, object| {
            let (word, table) = (code.word_size(), code.read(Type::Pointer, object[0], 0));
            let (whole, info) =
                (code.go_to_base(object[0], &[Hop::Virtual(-2 * word)]), code.read(Type::Pointer, table, -word));
            for variable in code.module.view.variables().filter(|variable| variable.name().starts_with("_ZTI")) {
                let parts = code.module.parts_of(&variable.name()).unwrap_or_default();
                if parts.iter().any(|part| part.class == from) {
                    let own = code.address_of(code.module.symbols[&variable], 0);
                    let is_it = code.compare(Predicate::Eq, info, own);
                    code.when(is_it, |code| code.cast_within(whole, &parts, [&from, &to]));
                }
            }
            code.not_modelled("`dynamic_cast` of an object whose class is not known".to_owned());
        });
        Ok(self.call_to(cast, &[object]))
    }

    /// Where a class has the target twice, or hides either type, the result depends on which part the cast starts
    /// from. It is then any that it could be.
    fn cast_within(&mut self, whole: Operand, parts: &[Part], [from, to]: [&str; 2]) {
        let targets: Vec<_> = parts.iter().filter(|part| part.class == to).collect();
        let is_certain =
            targets.len() == 1 && parts.iter().all(|it| it.is_public || (it.class != from && it.class != to));
        for target in targets {
            let is_chosen = if is_certain { self.bits(BOOLEAN, 1) } else { self.any(BOOLEAN) };
            self.when(is_chosen, |code| {
                let result = code.go_to_base(whole, &target.path);
                code.give(&[result]);
            });
        }
        let null = self.bits(Type::Pointer, 0);
        self.give(&[null]);
    }
}
