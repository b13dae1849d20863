//! The operators of `ir`, as LAF and C have them.

use crate::ir::BinaryOp;
use crate::laf::{Arithmetic, Op, Signedness};

pub fn operator(op: BinaryOp) -> (Op, &'static str) {
    match op {
        BinaryOp::Add => (Op::Add, "+"),
        BinaryOp::Sub => (Op::Sub, "-"),
        BinaryOp::Mul => (Op::Mul, "*"),
        BinaryOp::SDiv => (Op::SDiv, "/"),
        BinaryOp::SRem => (Op::SRem, "%"),
        BinaryOp::UDiv => (Op::UDiv, "/"),
        BinaryOp::URem => (Op::URem, "%"),
        BinaryOp::And => (Op::And, "&"),
        BinaryOp::Or => (Op::Or, "|"),
        BinaryOp::Xor => (Op::Xor, "^"),
        BinaryOp::Shl => (Op::Shl, "<<"),
        BinaryOp::LShr => (Op::LShr, ">>"),
        BinaryOp::AShr => (Op::AShr, ">>"),
    }
}

pub fn arithmetic_of(op: BinaryOp) -> Option<Arithmetic> {
    match op {
        BinaryOp::Add => Some(Arithmetic::Add),
        BinaryOp::Sub => Some(Arithmetic::Sub),
        BinaryOp::Mul => Some(Arithmetic::Mul),
        _ => None,
    }
}

pub fn signedness(signed: bool) -> Signedness {
    if signed { Signedness::Signed } else { Signedness::Unsigned }
}
