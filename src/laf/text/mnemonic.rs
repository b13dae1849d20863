//! The names of the operators. Widths and bit positions follow the arguments, as in `extract(x, 8, 4)`.

use crate::laf::Signedness::{Signed, Unsigned};
use crate::laf::{Arithmetic, FloatOp, Op, Rounding};

/// Each operator, with zero for its parameters.
pub(super) const OPERATORS: [(&str, Op); 50] = [
    ("add", Op::Add),
    ("sub", Op::Sub),
    ("mul", Op::Mul),
    ("sdiv", Op::SDiv),
    ("srem", Op::SRem),
    ("udiv", Op::UDiv),
    ("urem", Op::URem),
    ("and", Op::And),
    ("or", Op::Or),
    ("xor", Op::Xor),
    ("not", Op::Not),
    ("shl", Op::Shl),
    ("lshr", Op::LShr),
    ("ashr", Op::AShr),
    ("eq", Op::Eq),
    ("ult", Op::Ult),
    ("slt", Op::Slt),
    ("extract", Op::Extract { low: 0, width: 0 }),
    ("concat", Op::Concat),
    ("sext", Op::SExt { width: 0 }),
    ("sadd_overflows", Op::Overflows(Arithmetic::Add, Signed)),
    ("ssub_overflows", Op::Overflows(Arithmetic::Sub, Signed)),
    ("smul_overflows", Op::Overflows(Arithmetic::Mul, Signed)),
    ("uadd_overflows", Op::Overflows(Arithmetic::Add, Unsigned)),
    ("usub_overflows", Op::Overflows(Arithmetic::Sub, Unsigned)),
    ("umul_overflows", Op::Overflows(Arithmetic::Mul, Unsigned)),
    ("count_ones", Op::CountOnes),
    ("leading_zeros", Op::LeadingZeros),
    ("trailing_zeros", Op::TrailingZeros),
    ("fadd", Op::Float(FloatOp::Add)),
    ("fsub", Op::Float(FloatOp::Sub)),
    ("fmul", Op::Float(FloatOp::Mul)),
    ("fdiv", Op::Float(FloatOp::Div)),
    ("frem", Op::Float(FloatOp::Rem)),
    ("flt", Op::Float(FloatOp::Lt)),
    ("fle", Op::Float(FloatOp::Le)),
    ("feq", Op::Float(FloatOp::Eq)),
    ("fis_nan", Op::Float(FloatOp::IsNan)),
    ("ffloor", Op::Float(FloatOp::RoundToIntegral(Rounding::Down))),
    ("fceil", Op::Float(FloatOp::RoundToIntegral(Rounding::Up))),
    ("ftrunc", Op::Float(FloatOp::RoundToIntegral(Rounding::TowardZero))),
    ("fround_even", Op::Float(FloatOp::RoundToIntegral(Rounding::NearestEven))),
    ("fround_away", Op::Float(FloatOp::RoundToIntegral(Rounding::NearestAway))),
    ("fresize", Op::Float(FloatOp::Resize { width: 0 })),
    ("ffrom_signed", Op::Float(FloatOp::FromInt { signedness: Signed, width: 0 })),
    ("ffrom_unsigned", Op::Float(FloatOp::FromInt { signedness: Unsigned, width: 0 })),
    ("fto_signed", Op::Float(FloatOp::ToInt { signedness: Signed, width: 0 })),
    ("fto_unsigned", Op::Float(FloatOp::ToInt { signedness: Unsigned, width: 0 })),
    ("ffits_signed", Op::Float(FloatOp::FitsInt { signedness: Signed, width: 0 })),
    ("ffits_unsigned", Op::Float(FloatOp::FitsInt { signedness: Unsigned, width: 0 })),
];

/// The operator of that name, with its parameters still to be set.
pub fn lookup(name: &str) -> Option<Op> {
    OPERATORS.iter().find_map(|&(known, op)| (known == name).then_some(op))
}

/// In the order in which they are written. No wildcard here, so that a new operator cannot go without a name.
pub fn parameters(op: &mut Op) -> Vec<&mut u8> {
    use FloatOp as F;
    use Op::*;
    match op {
        Extract { low, width } => vec![low, width],
        SExt { width } | Float(F::Resize { width }) => vec![width],
        Float(F::FromInt { width, .. } | F::ToInt { width, .. } | F::FitsInt { width, .. }) => vec![width],
        Add | Sub | Mul | SDiv | SRem | UDiv | URem | And | Or | Xor | Not | Shl | LShr | AShr => Vec::new(),
        Eq | Ult | Slt | Concat | Overflows(..) | CountOnes | LeadingZeros | TrailingZeros => Vec::new(),
        Float(F::Add | F::Sub | F::Mul | F::Div | F::Rem | F::Lt | F::Le | F::Eq) => Vec::new(),
        Float(F::IsNan | F::RoundToIntegral(_)) => Vec::new(),
    }
}

/// The call of `op`. A unary one ignores `right`.
pub fn call(mut op: Op, left: &str, right: &str) -> String {
    let mut arguments = if op.is_unary() { left.to_owned() } else { format!("{left}, {right}") };
    for parameter in parameters(&mut op) {
        arguments += &format!(", {}", std::mem::take(parameter));
    }
    let (name, _) = OPERATORS.iter().find(|&&(_, known)| known == op).expect("every operator has a name");
    format!("{name}({arguments})")
}

/// The call of `op` with blanks for its arguments.
pub fn describe(op: Op) -> String {
    call(op, "_", "_")
}
