//! Builds a [`Program`] one definition at a time, checking sorts and scopes.

use std::mem;

use rustc_hash::{FxHashMap, FxHashSet};

use super::text::{is_identifier, mnemonic};
use super::{Block, Definition, Op, Program, Shape, Sort, Var, Variable};

/// How deep tuples, and the constructs of a source text, may nest. It bounds every recursion over a program.
pub const MAX_NESTING: usize = 100;
/// How many variables and tuple components a program may have. A few lines can double a tuple many times.
const MAX_PARTS: usize = 1_000_000;

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum SortError {
    #[error("`{}` does not apply to {}", mnemonic::describe(*op), arguments.iter().map(Shape::to_string).collect::<Vec<_>>().join(" and "))]
    Operator { op: Op, arguments: Vec<Shape> },
    #[error("`{}` is unary, so it must be given the same variable twice", mnemonic::describe(*.0))]
    Unary(Op),
    #[error("{sort} has no component {index}")]
    Projection { index: usize, sort: Shape },
    #[error("{role} must be {expected}, but it is {found}")]
    Mismatch { role: &'static str, expected: Shape, found: Shape },
    #[error("variable {} is not in scope", .0.0)]
    OutOfScope(Var),
    #[error("an unknown is built with `unknown`, and a loop with `begin_mu` and `end_mu`")]
    WrongMethod,
    #[error("tuples nest more than {MAX_NESTING} deep")]
    TooDeep,
    #[error("the program has more than {MAX_PARTS} variables and tuple components")]
    TooLarge,
}

/// Names are hints: [`finish`](Self::finish) makes them distinct identifiers, and an empty one gives a temporary.
#[derive(Default)]
pub struct ProgramBuilder {
    variables: Vec<Variable>,
    in_scope: Vec<bool>,
    /// Those of the innermost open block.
    definitions: Vec<(Var, Definition)>,
    open_loops: Vec<OpenLoop>,
    parts: usize,
}

struct OpenLoop {
    state: Var,
    init: Var,
    outer_definitions: Vec<(Var, Definition)>,
}

impl ProgramBuilder {
    pub fn new() -> ProgramBuilder {
        ProgramBuilder::default()
    }

    pub fn sort(&self, var: Var) -> &Shape {
        &self.variables[var.index()].sort
    }

    pub fn define(&mut self, name: &str, definition: Definition) -> Result<Var, SortError> {
        let sort = self.infer(&definition)?;
        self.check_room(parts(&sort))?;
        Ok(self.push(name, sort, definition))
    }

    pub fn unknown(&mut self, name: &str, sort: Shape) -> Var {
        self.push(name, sort, Definition::Unknown)
    }

    /// Opens a loop body and returns its state. Panics if `init` is not in scope.
    pub fn begin_mu(&mut self, state_name: &str, init: Var) -> Var {
        let sort = self.sort_in_scope(init).expect("a loop starts from a variable in scope").clone();
        let state = self.declare(state_name, sort);
        self.open_loops.push(OpenLoop { state, init, outer_definitions: mem::take(&mut self.definitions) });
        state
    }

    /// Closes the innermost loop, whose body gives `result`, and returns the loop's value.
    pub fn end_mu(&mut self, name: &str, result: Var) -> Result<Var, SortError> {
        let state = self.open_loops.last().ok_or(SortError::WrongMethod)?.state;
        let sort = self.sort(state).clone();
        self.expect("the result of a loop's body", &sort, result)?;
        self.check_room(parts(&sort))?;

        let OpenLoop { init, outer_definitions, .. } = self.open_loops.pop().ok_or(SortError::WrongMethod)?;
        let definitions = mem::replace(&mut self.definitions, outer_definitions);
        self.in_scope[state.index()..].fill(false);
        Ok(self.push(name, sort, Definition::Mu { state, body: Block { definitions, result }, init }))
    }

    /// Panics if a loop is still open or `result` is not in scope.
    pub fn finish(mut self, result: Var) -> Program {
        assert!(self.open_loops.is_empty(), "every loop is closed before the program is");
        self.sort_in_scope(result).expect("the result is a variable in scope");
        make_names_distinct(&mut self.variables);
        Program { variables: self.variables, body: Block { definitions: self.definitions, result } }
    }

    /// Names `var` if it is the newest variable and has no name yet.
    pub(super) fn try_to_name(&mut self, var: Var, name: &str) -> bool {
        let is_free = var.index() + 1 == self.variables.len() && self.variables[var.index()].name.is_empty();
        if is_free {
            self.variables[var.index()].name = name.to_owned();
        }
        is_free
    }

    pub(super) fn expect(&self, role: &'static str, expected: &Shape, var: Var) -> Result<(), SortError> {
        match self.sort_in_scope(var)? {
            found if found == expected => Ok(()),
            found => Err(SortError::Mismatch { role, expected: expected.clone(), found: found.clone() }),
        }
    }

    pub(super) fn check_room(&self, more_parts: usize) -> Result<(), SortError> {
        if self.parts + more_parts > MAX_PARTS { Err(SortError::TooLarge) } else { Ok(()) }
    }

    fn sort_in_scope(&self, var: Var) -> Result<&Shape, SortError> {
        if self.in_scope.get(var.index()) == Some(&true) { Ok(self.sort(var)) } else { Err(SortError::OutOfScope(var)) }
    }

    fn infer(&self, definition: &Definition) -> Result<Shape, SortError> {
        match *definition {
            Definition::Constant(ref constant) => Ok(Shape::Scalar(constant.sort())),
            Definition::Op(op, left, right) => self.infer_op(op, left, right),
            Definition::Tuple(ref components) => self.infer_tuple(components),
            Definition::Project(index, tuple) => match self.sort_in_scope(tuple)? {
                Shape::Tuple(components) if index < components.len() => Ok(components[index].clone()),
                sort => Err(SortError::Projection { index, sort: sort.clone() }),
            },
            Definition::Nondet(left, right) => {
                let sort = self.sort_in_scope(left)?;
                self.expect("the second argument of `nondet`", sort, right)?;
                Ok(sort.clone())
            }
            Definition::Assume { condition, value } => {
                self.expect("the condition of `assume`", &Shape::Scalar(Sort::BOOL), condition)?;
                self.sort_in_scope(value).cloned()
            }
            Definition::Unknown | Definition::Mu { .. } => Err(SortError::WrongMethod),
        }
    }

    fn infer_op(&self, op: Op, left: Var, right: Var) -> Result<Shape, SortError> {
        if op.is_unary() && left != right {
            return Err(SortError::Unary(op));
        }
        let sorts = [self.sort_in_scope(left)?, self.sort_in_scope(right)?];
        let result = match sorts {
            [Shape::Scalar(left), Shape::Scalar(right)] => op.result_sort(*left, *right),
            _ => None,
        };
        let arity = if op.is_unary() { 1 } else { 2 };
        let error = || SortError::Operator { op, arguments: sorts.into_iter().take(arity).cloned().collect() };
        result.map(Shape::Scalar).ok_or_else(error)
    }

    fn infer_tuple(&self, components: &[Var]) -> Result<Shape, SortError> {
        let mut sorts = Vec::new();
        let mut total = 0;
        for &component in components {
            let sort = self.sort_in_scope(component)?;
            total += parts(sort);
            self.check_room(total)?;
            if depth(sort) >= MAX_NESTING {
                return Err(SortError::TooDeep);
            }
            sorts.push(sort.clone());
        }
        Ok(Shape::Tuple(sorts))
    }

    fn declare(&mut self, name: &str, sort: Shape) -> Var {
        self.parts += parts(&sort);
        self.variables.push(Variable { name: name.to_owned(), sort });
        self.in_scope.push(true);
        Var(self.variables.len() as u32 - 1)
    }

    fn push(&mut self, name: &str, sort: Shape, definition: Definition) -> Var {
        let var = self.declare(name, sort);
        self.definitions.push((var, definition));
        var
    }
}

fn parts(sort: &Shape) -> usize {
    match sort {
        Shape::Scalar(_) => 1,
        Shape::Tuple(components) => 1 + components.iter().map(parts).sum::<usize>(),
    }
}

fn depth(sort: &Shape) -> usize {
    match sort {
        Shape::Scalar(_) => 0,
        Shape::Tuple(components) => 1 + components.iter().map(depth).max().unwrap_or(0),
    }
}

/// The first `x` keeps its name and the next is `x'2`. Temporaries are `_1`, `_2` and so on.
fn make_names_distinct(variables: &mut [Variable]) {
    let mut taken = FxHashSet::default();
    let mut clashing: Vec<_> = variables.iter_mut().map(|variable| &mut variable.name).collect();
    clashing.retain(|name| !(is_identifier(name) && taken.insert(name.to_string())));

    let mut uses: FxHashMap<String, usize> = FxHashMap::default();
    for name in clashing {
        let mut stem = name.replace(|character: char| !character.is_ascii_alphanumeric(), "_");
        if stem.starts_with(|character: char| character.is_ascii_digit()) {
            stem.insert(0, 'v');
        }
        let count = uses.entry(stem.clone()).or_default();
        *name = loop {
            *count += 1;
            let candidate = match *count {
                _ if stem.is_empty() => format!("_{count}"),
                1 => stem.clone(),
                _ => format!("{stem}'{count}"),
            };
            if is_identifier(&candidate) && taken.insert(candidate.clone()) {
                break candidate;
            }
        };
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const INT: Shape = Shape::Scalar(Sort::Int);

    #[test]
    fn names_become_distinct_identifiers() {
        let mut builder = ProgramBuilder::new();
        let vars = ["x", "x", "", "_1", "x'2", "let", "a.b", "7"].map(|name| builder.unknown(name, INT));
        let names: Vec<_> = builder.finish(vars[0]).variables.into_iter().map(|variable| variable.name).collect();
        assert_eq!(names, ["x", "x'3", "_2", "_1", "x'2", "let'2", "a_b", "v7"]);
    }

    #[test]
    fn the_variables_of_a_loop_end_with_it() {
        let mut builder = ProgramBuilder::new();
        let init = builder.unknown("init", INT);
        let state = builder.begin_mu("state", init);
        let next = builder.define("next", Definition::Op(Op::Add, state, init)).unwrap();
        let all = builder.end_mu("all", next).unwrap();
        for inner in [state, next, Var(99)] {
            assert_eq!(builder.define("", Definition::Nondet(all, inner)), Err(SortError::OutOfScope(inner)));
        }
        assert_eq!(builder.end_mu("", all), Err(SortError::WrongMethod));
    }

    #[test]
    fn a_unary_operator_takes_one_variable_twice() {
        let mut builder = ProgramBuilder::new();
        let [a, b] = ["a", "b"].map(|name| builder.unknown(name, Shape::Scalar(Sort::BOOL)));
        assert_eq!(builder.define("", Definition::Op(Op::Not, a, b)), Err(SortError::Unary(Op::Not)));
    }
}
