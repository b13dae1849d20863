//! The arithmetic helpers of Arm's run-time ABI. Their floats may be declared as integers of the same width.

use super::model::{Call, Model, model};
use crate::domains::Domain;
use crate::laf::{FloatOp, Op, Signedness, Term};
use crate::memory::Scalar;
use crate::report::Kind;
use crate::translate::Translator;
use crate::translate::arithmetic::signedness;
use crate::translate::state::Path;

const PREFIX: &str = "__aeabi_";

pub fn find<D: Domain>(symbol: &str) -> Option<Model<D>> {
    let name = symbol.strip_prefix(PREFIX)?;
    let shape = match name {
        "idiv" | "uidiv" | "idivmod" | "uidivmod" => return model("44", |this, path, call| this.divide(path, call)),
        "ldivmod" | "uldivmod" => return model("88", |this, path, call| this.divide(path, call)),
        "llsl" | "llsr" | "lasr" => return model("84>8", |this, path, call| this.shift_long(path, call)),
        "lmul" => {
            return model("88>8", |this, path, call| {
                Some(this.domain.arithmetic(path.at, Op::Mul, call[0].value, call[1].value))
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
            return model(shape, |this, path, call| Some(this.float_helper(path, call)));
        }
    };
    model(shape, |this, path, call| this.convert(path, call))
}

impl<D: Domain> Translator<'_, D> {
    /// The remainder comes back in the next registers, which a declaration may or may not name.
    fn divide(&mut self, path: &mut Path, call: &Call) -> Option<Scalar> {
        let signed = !call.name[PREFIX.len()..].starts_with('u');
        let [quotient, remainder] = self.checked_division(path, [call[0], call[1]], signed)?;
        let width = self.domain.below.width(quotient);
        let has_both = call.name.ends_with("mod") && !self.program.target.big_endian;
        let high = if has_both { remainder } else { self.domain.unknown(width).bits };
        let result = match call.results {
            [_] if call.width == width => quotient,
            _ if self.program.target.big_endian => self.domain.unknown(2 * width).bits,
            _ => self.domain.below.op(path.at, Op::Concat, high, quotient),
        };
        Some(self.domain.number(result))
    }

    fn shift_long(&mut self, path: &mut Path, call: &Call) -> Option<Scalar> {
        let [number, amount] = [0, 1].map(|index| self.number_of(path, call[index]));
        let is_valid = self.domain.below.op_constant(path.at, Op::Ult, amount, 64);
        self.check(path, Kind::InvalidShift, is_valid, |this: &mut Self, at, _| {
            format!("shift of a 64-bit integer by {}", this.show(at, call[1].source, amount, true))
        })?;
        let op = match &call.name[PREFIX.len()..] {
            "llsl" => Op::Shl,
            "llsr" => Op::LShr,
            _ => Op::AShr,
        };
        let amount = self.domain.below.resize(path.at, amount, 64, Signedness::Unsigned);
        let shifted = self.domain.below.op(path.at, op, number, amount);
        Some(self.domain.number(shifted))
    }

    fn convert(&mut self, path: &mut Path, call: &Call) -> Option<Scalar> {
        let (name, number, width) = (&call.name[PREFIX.len()..], self.number_of(path, call[0]), call.width);
        let signedness = signedness(!name.contains('u'));
        let op = match name {
            "f2d" | "d2f" => FloatOp::Resize { width },
            _ if name.ends_with('z') => {
                let fits = self.float(path.at, FloatOp::FitsInt { signedness, width }, [number; 2]).bits;
                self.check(path, Kind::FloatConversion, fits, |_: &mut Self, _, certain| {
                    format!("the float {} not fit a {width}-bit integer", if certain { "does" } else { "may" })
                })?;
                FloatOp::ToInt { signedness, width }
            }
            _ => FloatOp::FromInt { signedness, width },
        };
        Some(self.float(path.at, op, [number; 2]))
    }

    fn float_helper(&mut self, path: &Path, call: &Call) -> Scalar {
        let (at, [a, b]) = (path.at, [0, 1].map(|index| self.number_of(path, call[index])));
        let mut apply = |op, sides: [Term; 2]| self.float(at, op, sides);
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
                self.domain.arithmetic(at, Op::Or, first, second)
            }
        };
        self.resize(at, holds, 32, Signedness::Unsigned)
    }
}
