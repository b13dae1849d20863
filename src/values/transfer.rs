//! The transfer functions, dispatched on the sort. A unary operator is given its argument twice.

use super::{Bits, Value, bits, floats, integers};
use crate::laf::Op;

/// All that `op` can give on members of `left` and `right`. Division by zero gives nothing.
pub fn forward(op: Op, left: &Value, right: &Value) -> Value {
    match (left, right) {
        (Value::Empty, _) | (_, Value::Empty) => Value::Empty,
        (Value::Bits(left), Value::Bits(right)) => match op {
            Op::Float(op) => floats::forward(op, left, right).into(),
            _ => bits::forward(op, left, right).into(),
        },
        (Value::Int(left), Value::Int(right)) => integers::forward(op, left, right),
        (Value::Bases(left), Value::Bases(right)) => {
            let surely_equal = left.as_single().is_some() && left == right;
            Bits::boolean(!surely_equal, left.meet(right).is_some()).into()
        }
        _ => unreachable!("{op:?} does not apply to {left:?} and {right:?}"),
    }
}

/// The parts of `left` and `right` on which `op` can give a member of `result`. If one is empty, both are.
pub fn backward(op: Op, result: &Value, left: &Value, right: &Value) -> (Value, Value) {
    let refined = match (result, left, right) {
        (Value::Empty, ..) | (_, Value::Empty, _) | (.., Value::Empty) => None,
        (Value::Bits(result), Value::Bits(left), Value::Bits(right)) => {
            let refined = match op {
                Op::Float(op) => floats::backward(op, result, left, right),
                _ => bits::backward(op, result, left, right),
            };
            refined.map(|(left, right)| (Value::Bits(left), Value::Bits(right)))
        }
        (_, Value::Int(left), Value::Int(right)) => {
            integers::backward(op, result, left, right).map(|(left, right)| (Value::Int(left), Value::Int(right)))
        }
        (Value::Bits(result), Value::Bases(left), Value::Bases(right)) => {
            let refined = match result.as_bool() {
                Some(true) => left.meet(right).map(|both| (both.clone(), both)),
                Some(false) => left.differing_from(right).zip(right.differing_from(left)),
                None => Some((left.clone(), right.clone())),
            };
            refined.map(|(left, right)| (Value::Bases(left), Value::Bases(right)))
        }
        _ => unreachable!("{op:?} does not give {result:?} from {left:?} and {right:?}"),
    };
    refined.unwrap_or((Value::Empty, Value::Empty))
}

/// The floats `a * b + c`, rounded once.
pub fn fused_multiply_add(a: &Value, b: &Value, c: &Value) -> Value {
    match (a.as_bits(), b.as_bits(), c.as_bits()) {
        (Some(a), Some(b), Some(c)) => floats::fused_multiply_add(a, b, c).into(),
        _ => Value::Empty,
    }
}
