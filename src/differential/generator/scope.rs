//! The names that a template may use at some point of a program.

use fastrand::Rng;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Integer,
    /// An integer that only its own template assigns.
    Counter,
    Float,
    /// Of any integer type.
    Array,
    /// An array of `i32`.
    Cells,
    /// One `i32`, whose address may be taken.
    Cell,
    /// An `i32 *` that is null or good for one element, unless the program has gone wrong.
    Pointer,
    Record,
    /// An array of records.
    Records,
    Union,
    Flags,
    Function,
    /// The function that is being written.
    Itself,
    /// Not a name, but a condition that was used before.
    Test,
    /// Known only to the template that declares it.
    Private,
}

const NAMES: [(Role, &str); 15] = [
    (Role::Integer, "integer"),
    (Role::Counter, "counter"),
    (Role::Float, "float"),
    (Role::Array, "array"),
    (Role::Cells, "cells"),
    (Role::Cell, "cell"),
    (Role::Pointer, "pointer"),
    (Role::Record, "record"),
    (Role::Records, "records"),
    (Role::Union, "union"),
    (Role::Flags, "flags"),
    (Role::Function, "function"),
    (Role::Itself, "itself"),
    (Role::Test, "earlier_test"),
    (Role::Private, "private"),
];

impl Role {
    pub fn named(name: &str) -> Role {
        NAMES.iter().find(|(_, known)| *known == name).unwrap_or_else(|| panic!("there is no hole `${name}`")).0
    }

    fn serves_as(self, wanted: Role) -> bool {
        self == wanted || matches!((self, wanted), (Role::Cells, Role::Array) | (Role::Cell, Role::Integer))
    }
}

#[derive(Default)]
pub struct Scope {
    /// Outermost first.
    entries: Vec<(Role, String)>,
    /// The length of `entries` at the start of each open block or statement.
    marks: Vec<usize>,
    /// Each with how many of `entries` it may mention.
    tests: Vec<(usize, String)>,
    names_made: usize,
}

impl Scope {
    pub fn fresh_name(&mut self, role: Role) -> String {
        self.names_made += 1;
        let stem = NAMES.iter().find(|(known, _)| *known == role).map_or("", |(_, name)| name);
        format!("{stem}_{}", self.names_made)
    }

    pub fn extend(&mut self, entries: impl IntoIterator<Item = (Role, impl ToString)>) {
        self.entries.extend(entries.into_iter().map(|(role, name)| (role, name.to_string())));
    }

    /// Unlike a name, a test outlives its statement, for as long as the names in it do.
    pub fn remember_test(&mut self, test: String) {
        self.tests.push((self.entries.len(), test));
    }

    pub fn enter(&mut self) {
        self.marks.push(self.entries.len());
    }

    pub fn leave(&mut self) {
        let mark = self.marks.pop().expect("each `leave` follows an `enter`");
        self.entries.truncate(mark);
        self.tests.retain(|&(needed, _)| needed <= mark);
    }

    pub fn all(&self, role: Role) -> Vec<&str> {
        self.with_roles(&[role])
    }

    fn with_roles(&self, roles: &[Role]) -> Vec<&str> {
        if roles == [Role::Test] {
            return self.tests.iter().map(|(_, test)| test.as_str()).collect();
        }
        let suits = |role: Role| roles.iter().any(|&wanted| role.serves_as(wanted));
        self.entries.iter().filter(|(role, _)| suits(*role)).map(|(_, name)| name.as_str()).collect()
    }

    /// Favours the newest, so that statements work on the same few variables.
    pub fn pick(&self, roles: &[Role], random: &mut Rng) -> String {
        let names = self.with_roles(roles);
        names[random.usize(..names.len()).max(random.usize(..names.len()))].to_owned()
    }
}
