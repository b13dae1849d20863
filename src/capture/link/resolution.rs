//! The linker's rules: which members of an archive it takes, and which definition of a symbol wins.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Member;
use crate::llvm::Binding;

#[derive(Default)]
pub struct Resolution {
    /// All that were offered, in order, and whether each is taken.
    members: Vec<(Member, bool)>,
    /// Indices of members, in the order in which they were taken.
    taken: Vec<usize>,
    needed: FxHashSet<String>,
    winners: FxHashMap<String, (Binding, usize)>,
    wrapped: Vec<String>,
}

impl Resolution {
    /// `wrapped` holds the symbols after `--wrap`.
    pub fn new(wrapped: &[String]) -> Self {
        Self { wrapped: wrapped.to_vec(), ..Self::default() }
    }

    pub fn need(&mut self, name: &str) {
        self.needed.insert(name.to_owned());
    }

    /// Where the next member will stand.
    pub fn position(&self) -> usize {
        self.members.len()
    }

    pub fn offer(&mut self, member: Member, is_taken: bool) {
        self.members.push((member, false));
        if is_taken {
            self.take(self.members.len() - 1);
        }
    }

    /// Takes members from `start` on, until none defines a missing symbol.
    pub fn search_from(&mut self, start: usize) {
        while self.take_each(start, |this, name, binding| match this.winners.get(name) {
            None => this.needed.contains(name),
            Some(&(winner, _)) => winner == Binding::Common && binding == Binding::Strong,
        }) {}
    }

    /// Takes the members that alone explain a symbol of the real image, whatever made the linker want them.
    pub fn account_for(&mut self, defined: &FxHashSet<String>) {
        self.take_each(0, |this, name, _| defined.contains(name) && !this.winners.contains_key(name));
    }

    /// Returns whether it took any.
    fn take_each(&mut self, start: usize, is_wanted: impl Fn(&Self, &str, Binding) -> bool) -> bool {
        let before = self.taken.len();
        for index in start..self.members.len() {
            let (member, is_taken) = &self.members[index];
            let mut definitions = member.symbols.iter().filter(|symbol| symbol.binding > Binding::Needed);
            if !is_taken && definitions.any(|symbol| is_wanted(self, &symbol.name, symbol.binding)) {
                self.take(index);
            }
        }
        self.taken.len() > before
    }

    fn take(&mut self, index: usize) {
        self.members[index].1 = true;
        self.taken.push(index);
        for symbol in &self.members[index].0.symbols {
            let is_wrapped = |name: &str| self.wrapped.iter().any(|wrapped| wrapped == name);
            match (symbol.binding, symbol.name.strip_prefix("__real_")) {
                (Binding::Optional, _) => {}
                (Binding::Needed, Some(name)) if is_wrapped(name) => _ = self.needed.insert(name.to_owned()),
                (Binding::Needed, _) if is_wrapped(&symbol.name) => {
                    self.needed.insert(format!("__wrap_{}", symbol.name));
                }
                (Binding::Needed, _) => _ = self.needed.insert(symbol.name.clone()),
                (binding, _) => {
                    if self.winners.get(&symbol.name).is_none_or(|&(winner, _)| binding > winner) {
                        self.winners.insert(symbol.name.clone(), (binding, index));
                    }
                }
            }
        }
    }

    pub fn left_out(&self) -> impl Iterator<Item = &Member> {
        self.members.iter().filter(|(_, is_taken)| !is_taken).map(|(member, _)| member)
    }

    /// Each member that was taken, with the symbols whose definition in it lost.
    pub fn finish(self) -> Vec<(Member, Vec<String>)> {
        let mut members: Vec<_> = self.members.into_iter().map(|(member, _)| Some(member)).collect();
        let with_losses = |&index: &usize| {
            let member = members[index].take()?;
            let lost = member.symbols.iter().filter(|symbol| {
                // Common symbols merge, to the size of the largest.
                let loses = |&(binding, winner): &_| {
                    winner != index && (binding, symbol.binding) != (Binding::Common, Binding::Common)
                };
                symbol.binding > Binding::Needed && self.winners.get(&symbol.name).is_some_and(loses)
            });
            let lost = lost.map(|symbol| symbol.name.clone()).collect();
            Some((member, lost))
        };
        self.taken.iter().filter_map(with_losses).collect()
    }
}
