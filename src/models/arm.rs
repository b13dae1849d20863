//! The arithmetic helpers of Arm's run-time ABI. Their floats may be declared as integers of the same width.

use super::model::{Call, Model, model};
use super::numbers::checked_division;
use crate::checks::Kind;
use crate::domains::Domain;
use crate::laf::{FloatOp, Op, Signedness, Term};
use crate::machine::{Machine, Path};
use crate::memory::Scalar;
use crate::prepass::signedness;

const PREFIX: &str = "__aeabi_";

pub fn find<D: Domain>(symbol: &str) -> Option<Model<D>> {
    let name = symbol.strip_prefix(PREFIX)?;
    let shape = match name {
        "idiv" | "uidiv" | "idivmod" | "uidivmod" => {
            return model("44", |machine, path, call| divide(machine, path, call));
        }
        "ldivmod" | "uldivmod" => return model("88", |machine, path, call| divide(machine, path, call)),
        "llsl" | "llsr" | "lasr" => return model("84>8", |machine, path, call| shift_long(machine, path, call)),
        "lmul" => {
            return model("88>8", |machine, path, call| {
                Some(machine.domain.arithmetic(path.at, Op::Mul, call[0].value, call[1].value))
            });
        }
        "f2iz" | "f2uiz" | "i2f" | "ui2f" => "4>4",
        "f2lz" | "f2ulz" | "i2d" | "ui2d" | "f2d" => "4>8",
        "d2iz" | "d2uiz" | "l2f" | "ul2f" | "d2f" => "8>4",
        "d2lz" | "d2ulz" | "l2d" | "ul2d" => "8>8",
        _ => {
            let shapes = match name.split_at_checked(1)? {
                ("f", operation) => (operation, ["44>4", "44>4"]),
                ("d", operation) => (operation, ["88>8", "88>4"]),
                _ => return None,
            };
            let shape = match shapes {
                ("add" | "sub" | "rsub" | "mul" | "div", [shape, _]) => shape,
                ("cmpeq" | "cmplt" | "cmple" | "cmpge" | "cmpgt" | "cmpun", [_, shape]) => shape,
                _ => return None,
            };
            return model(shape, |machine, path, call| Some(float_helper(machine, path, call)));
        }
    };
    model(shape, |machine, path, call| convert(machine, path, call))
}

/// The remainder comes back in the next registers, which a declaration may or may not name.
fn divide<D: Domain>(machine: &mut Machine<'_, D>, path: &mut Path, call: &Call) -> Option<Scalar> {
    let signed = !call.name[PREFIX.len()..].starts_with('u');
    let [quotient, remainder] = checked_division(machine, path, [call[0], call[1]], signed)?;
    let width = machine.domain.below.width(quotient);
    let has_both = call.name.ends_with("mod") && !machine.program.target.big_endian;
    let high = if has_both { remainder } else { machine.domain.unknown(width).bits };
    let result = match call.results {
        [_] if call.width == width => quotient,
        _ if machine.program.target.big_endian => machine.domain.unknown(2 * width).bits,
        _ => machine.domain.below.op(path.at, Op::Concat, high, quotient),
    };
    Some(machine.domain.number(result))
}

fn shift_long<D: Domain>(machine: &mut Machine<'_, D>, path: &mut Path, call: &Call) -> Option<Scalar> {
    let [number, amount] = [0, 1].map(|index| machine.number_of(path, call[index]));
    let is_valid = machine.domain.below.op_constant(path.at, Op::Ult, amount, 64);
    machine.check(path, Kind::InvalidShift, is_valid, |machine: &mut Machine<D>, at, _| {
        format!("shift of a 64-bit integer by {}", machine.show(at, call[1].source, amount, true))
    })?;
    let op = match &call.name[PREFIX.len()..] {
        "llsl" => Op::Shl,
        "llsr" => Op::LShr,
        _ => Op::AShr,
    };
    let amount = machine.domain.below.resize(path.at, amount, 64, Signedness::Unsigned);
    let shifted = machine.domain.below.op(path.at, op, number, amount);
    Some(machine.domain.number(shifted))
}

fn convert<D: Domain>(machine: &mut Machine<'_, D>, path: &mut Path, call: &Call) -> Option<Scalar> {
    let (name, number, width) = (&call.name[PREFIX.len()..], machine.number_of(path, call[0]), call.width);
    let signedness = signedness(!name.contains('u'));
    let op = match name {
        "f2d" | "d2f" => FloatOp::Resize { width },
        _ if name.ends_with('z') => {
            let fits = machine.float(path.at, FloatOp::FitsInt { signedness, width }, [number; 2]).bits;
            machine.check(path, Kind::FloatConversion, fits, |_: &mut Machine<D>, _, certain| {
                format!("the float {} not fit a {width}-bit integer", if certain { "does" } else { "may" })
            })?;
            FloatOp::ToInt { signedness, width }
        }
        _ => FloatOp::FromInt { signedness, width },
    };
    Some(machine.float(path.at, op, [number; 2]))
}

fn float_helper<D: Domain>(machine: &mut Machine<'_, D>, path: &Path, call: &Call) -> Scalar {
    let (at, [a, b]) = (path.at, [0, 1].map(|index| machine.number_of(path, call[index])));
    let mut apply = |op, sides: [Term; 2]| machine.float(at, op, sides);
    let holds = match &call.name[PREFIX.len() + 1..] {
        "add" => return apply(FloatOp::Add, [a, b]),
        "sub" => return apply(FloatOp::Sub, [a, b]),
        "rsub" => return apply(FloatOp::Sub, [b, a]),
        "mul" => return apply(FloatOp::Mul, [a, b]),
        "div" => return apply(FloatOp::Div, [a, b]),
        "cmpeq" => apply(FloatOp::Eq, [a, b]),
        "cmplt" => apply(FloatOp::Lt, [a, b]),
        "cmple" => apply(FloatOp::Le, [a, b]),
        "cmpgt" => apply(FloatOp::Lt, [b, a]),
        "cmpge" => apply(FloatOp::Le, [b, a]),
        _ => {
            let [first, second] = [a, b].map(|side| apply(FloatOp::IsNan, [side; 2]));
            machine.domain.arithmetic(at, Op::Or, first, second)
        }
    };
    machine.resize(at, holds, 32, Signedness::Unsigned)
}
