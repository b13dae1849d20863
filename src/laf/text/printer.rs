//! Prints one definition a line, with no nested expression, so that parsing gives the same program back.

use std::fmt::{self, Display, Formatter};

use super::infix::Infix;
use super::mnemonic;
use crate::laf::{Block, Constant, Datum, Definition, Op, Program, Shape, Sort, Var};

impl Display for Sort {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        match *self {
            Sort::BOOL => f.write_str("bool"),
            Sort::Bits(width) => write!(f, "bv{width}"),
            Sort::Int => f.write_str("int"),
            Sort::Base => f.write_str("base"),
        }
    }
}

impl Display for Constant {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        match self {
            Constant::Bits(word) if word.width() == 1 => write!(f, "{}", !word.is_zero()),
            Constant::Bits(word) if word.unsigned() > 0xffff => write!(f, "{:#x}:{}", word.unsigned(), self.sort()),
            Constant::Bits(word) => write!(f, "{}:{}", word.unsigned(), self.sort()),
            Constant::Int(integer) => write!(f, "{integer}"),
            Constant::Base(number) => write!(f, "{number}:{}", self.sort()),
        }
    }
}

impl Display for Shape {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        match self {
            Shape::Scalar(sort) => write!(f, "{sort}"),
            Shape::Tuple(components) => write_tuple(f, components.iter()),
        }
    }
}

impl Display for Datum {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        match self {
            Datum::Scalar(constant) => write!(f, "{constant}"),
            Datum::Tuple(components) => write_tuple(f, components.iter()),
        }
    }
}

fn write_tuple(f: &mut Formatter, components: impl ExactSizeIterator<Item: Display>) -> fmt::Result {
    let closing = if components.len() == 1 { ",)" } else { ")" };
    f.write_str("(")?;
    for (index, component) in components.enumerate() {
        write!(f, "{}{component}", if index == 0 { "" } else { ", " })?;
    }
    f.write_str(closing)
}

impl Display for Program {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        self.write_block(f, &self.body, "")
    }
}

impl Program {
    fn write_block(&self, f: &mut Formatter, block: &Block, indent: &str) -> fmt::Result {
        let name = |var: &Var| &self.variable(*var).name;
        for (var, definition) in &block.definitions {
            write!(f, "{indent}let {} = ", name(var))?;
            match definition {
                Definition::Constant(constant) => write!(f, "{constant}"),
                Definition::Op(op, left, right) => self.write_op(f, *op, *left, *right),
                Definition::Tuple(components) => write_tuple(f, components.iter().map(name)),
                Definition::Project(index, tuple) => write!(f, "{}[{index}]", name(tuple)),
                Definition::Nondet(left, right) => write!(f, "nondet({}, {})", name(left), name(right)),
                Definition::Assume { condition, value } => write!(f, "assume({}, {})", name(condition), name(value)),
                Definition::Unknown => write!(f, "unknown({})", self.variable(*var).sort),
                Definition::Mu { state, body, init } => {
                    writeln!(f, "mu({} = {}) {{", name(state), name(init))?;
                    self.write_block(f, body, &format!("{indent}  "))?;
                    write!(f, "{indent}}}")
                }
            }?;
            writeln!(f, " in")?;
        }
        writeln!(f, "{indent}{}", name(&block.result))
    }

    fn write_op(&self, f: &mut Formatter, op: Op, left: Var, right: Var) -> fmt::Result {
        let (left, right) = (self.variable(left), self.variable(right));
        match left.sort {
            Shape::Scalar(Sort::BOOL) if op == Op::Not => return write!(f, "!{}", left.name),
            Shape::Scalar(sort) => {
                if let Some(infix) = Infix::spelling(op, sort) {
                    return write!(f, "{} {} {}", left.name, infix.symbol, right.name);
                }
            }
            Shape::Tuple(_) => {}
        }
        f.write_str(&mnemonic::call(op, &left.name, &right.name))
    }
}
