//! What `--wrap` and the linker's assignments make of the names in each object.

use rustc_hash::{FxHashMap, FxHashSet};

use super::assignment::Assignment;
use super::{LinkCommand, Member};
use crate::capture::journal::Part;
use crate::capture::paths::file_name;
use crate::llvm::Binding;

pub struct Renaming<'l> {
    command: &'l LinkCommand,
    /// Those that count, by the symbol that they define.
    assignments: FxHashMap<&'l str, Vec<&'l Assignment>>,
    defined_in_c: FxHashSet<&'l str>,
    /// Each wrapped symbol that the toolchain's code calls, with one of its callers.
    library_calls: FxHashMap<&'l str, &'l Member>,
}

impl<'l> Renaming<'l> {
    /// `taken` has each member of the link with its parts. `is_kept` says whether any of one is in the image.
    pub fn new(
        command: &'l LinkCommand,
        assignments: &'l [Assignment],
        taken: &[(&[Part], &'l Member)],
        is_kept: impl Fn(&Member) -> bool,
    ) -> Self {
        let mut this = Self {
            command,
            assignments: FxHashMap::default(),
            defined_in_c: FxHashSet::default(),
            library_calls: FxHashMap::default(),
        };
        let mut defined = FxHashSet::default();
        for &(parts, member) in taken {
            defined.extend(member.definitions());
            if parts.iter().any(|part| part.kind.is_analysed()) {
                this.defined_in_c.extend(member.definitions());
            } else if parts.is_empty() && !member.is_shared {
                for name in member.references().filter(|name| command.wrapped.contains(name) && is_kept(member)) {
                    this.library_calls.entry(name).or_insert(member);
                }
            }
        }
        for assignment in assignments.iter().filter(|it| !it.is_fallback || !defined.contains(it.name.as_str())) {
            this.assignments.entry(&assignment.name).or_default().push(assignment);
        }
        this
    }

    pub fn is_assigned(&self, name: &str) -> bool {
        self.assignments.contains_key(name)
    }

    /// The symbol that a reference to `name` leads to.
    pub fn destination(&self, name: &str) -> String {
        let name = self.wrapping(name).unwrap_or_else(|| name.to_owned());
        self.alias(&name).map_or(name.clone(), |(target, _)| target.to_owned())
    }

    /// Writes in a part of `member` where its names lead, and what of that cannot be followed.
    pub fn apply(&self, member: &Member, part: &mut Part) {
        self.apply_wraps(member, part);
        self.apply_assignments(member, part);
    }

    fn apply_wraps(&self, member: &Member, part: &mut Part) {
        for name in &self.command.wrapped {
            let wrapper = format!("__wrap_{name}");
            if let Some(caller) = self.library_calls.get(name.as_str()).filter(|_| member.defines(&wrapper)) {
                let caller = file_name(&caller.label()).to_owned();
                part.gaps.push(format!("{caller} calls `{wrapper}` through --wrap, and those calls were not analysed"));
            }
            if !member.defines(name) {
                let is_called = member.references().any(|other| other == name);
                part.wrapped_calls.extend((is_called && self.defined_in_c.contains(&*wrapper)).then(|| name.clone()));
                part.redirected.push((name.clone(), wrapper));
            } else if self.command.wraps_definitions && member.may_use_own(name) {
                part.gaps
                    .push(format!("lld sends this file's own uses of `{name}` to `{wrapper}`, which was not followed"));
            }
        }
        part.redirected.extend(self.command.wrapped.iter().map(|name| (format!("__real_{name}"), name.clone())));
    }

    fn apply_assignments(&self, member: &Member, part: &mut Part) {
        let names = member.symbols.iter().map(|symbol| match symbol.binding <= Binding::Needed {
            true => self.wrapping(&symbol.name).unwrap_or_else(|| symbol.name.clone()),
            false => symbol.name.clone(),
        });
        // The compiler may have dropped a use that the source has, so every alias goes to every part.
        let mut aliases: Vec<_> = self.assignments.keys().filter_map(|&name| Some((name, self.alias(name)?))).collect();
        aliases.sort_unstable();
        for (name, (target, offset)) in aliases {
            match offset {
                0 => part.redirected.push((name.to_owned(), target.to_owned())),
                _ => part.displaced.push((name.to_owned(), target.to_owned(), offset)),
            }
        }
        for name in names.filter(|name| self.alias(name).is_none()) {
            if let Some(base) = self.base_in_c(&name) {
                part.gaps.push(format!(
                    "the linker computes `{name}` from `{base}` in a way that is not followed, \
                     so the two were analysed as unrelated"
                ));
            }
        }
    }

    fn wrapping(&self, name: &str) -> Option<String> {
        let is_wrapped = |name: &str| self.command.wrapped.iter().any(|wrapped| wrapped == name);
        match name.strip_prefix("__real_") {
            Some(real) if is_wrapped(real) => Some(real.to_owned()),
            _ => is_wrapped(name).then(|| format!("__wrap_{name}")),
        }
    }

    /// The symbol and the offset that `name` stands for. A symbol that is assigned may change, and is no target.
    fn alias(&self, name: &str) -> Option<(&'l str, i64)> {
        let [assignment] = self.assignments.get(name)?[..] else { return None };
        let is_plain = |offset| offset == 0 && !assignment.is_fallback;
        let target = assignment.target().filter(|(target, _)| !self.is_assigned(target));
        target.filter(|&(target, offset)| is_plain(offset) || self.defined_in_c.contains(target))
    }

    /// A symbol of C whose address goes into that of an assigned one, through any number of assignments.
    fn base_in_c(&self, name: &str) -> Option<&'l str> {
        let (mut pending, mut seen) = (self.assignments.get(name)?.clone(), FxHashSet::default());
        while let Some(assignment) = pending.pop() {
            for operand in assignment.operands().into_iter().filter(|&operand| seen.insert(operand)) {
                match self.assignments.get(operand) {
                    Some(more) => pending.extend(more),
                    None if self.defined_in_c.contains(operand) => return Some(operand),
                    None => {}
                }
            }
        }
        None
    }
}
