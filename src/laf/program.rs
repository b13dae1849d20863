//! A stored LAF term: a sequence of definitions and a result.

use super::{Constant, Op, Sort};

/// An index into [`Program::variables`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Var(pub u32);

impl Var {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// The sort of a variable.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Shape {
    Scalar(Sort),
    Tuple(Vec<Shape>),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Variable {
    /// An identifier of the text form that no other variable of the program has.
    pub name: String,
    pub sort: Shape,
}

impl Variable {
    /// Whether it stands for a nested expression, or its author marked it as being of no interest.
    pub fn is_temporary(&self) -> bool {
        self.name.starts_with('_')
    }
}

/// Operators, tuples and projections are strict: they give ⊥ if an argument is ⊥.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Definition {
    Constant(Constant),
    /// A unary operator is given its argument twice.
    Op(Op, Var, Var),
    Tuple(Vec<Var>),
    Project(usize, Var),
    /// Either argument, even one that is ⊥.
    Nondet(Var, Var),
    /// `value` if `condition` is true; ⊥ if it is false or ⊥.
    Assume {
        condition: Var,
        value: Var,
    },
    /// Any member of the variable's sort, and never ⊥.
    Unknown,
    /// `init`, after any number of rounds of `body`. A round runs even when `state` is ⊥.
    Mu {
        state: Var,
        body: Block,
        init: Var,
    },
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Block {
    pub definitions: Vec<(Var, Definition)>,
    pub result: Var,
}

/// Well sorted, with each variable defined once and used only after that, within the block that defines it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Program {
    pub variables: Vec<Variable>,
    pub body: Block,
}

impl Program {
    pub fn variable(&self, var: Var) -> &Variable {
        &self.variables[var.index()]
    }

    /// The variables defined outside every loop, in order.
    pub fn top_level(&self) -> impl Iterator<Item = Var> {
        self.body.definitions.iter().map(|&(var, _)| var)
    }

    #[cfg(test)]
    pub fn find(&self, name: &str) -> Option<Var> {
        (0..).map(Var).zip(&self.variables).find_map(|(var, variable)| (variable.name == name).then_some(var))
    }
}
