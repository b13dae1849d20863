//! The infix operators that LAF and While share, as sugar for [`Op`].

use crate::laf::{Definition, Op, ProgramBuilder, Sort, SortError, Var};

#[derive(Clone, Copy, Debug)]
pub struct Infix {
    pub symbol: &'static str,
    /// Higher binds tighter. All associate to the left.
    pub precedence: u8,
    pub op: Op,
    /// The one sort that it applies to, if it does not apply to all that `op` does. `<` and `/` are kept from
    /// bit-vectors, where they would hide the choice between signed and unsigned.
    pub only: Option<Sort>,
    swaps: bool,
    negates: bool,
}

const fn plain(symbol: &'static str, precedence: u8, op: Op, only: Option<Sort>) -> Infix {
    Infix { symbol, precedence, op, only, swaps: false, negates: false }
}

const INT: Option<Sort> = Some(Sort::Int);

const ALL: [Infix; 13] = [
    plain("||", 1, Op::Or, Some(Sort::BOOL)),
    plain("&&", 2, Op::And, Some(Sort::BOOL)),
    plain("==", 3, Op::Eq, None),
    Infix { negates: true, ..plain("!=", 3, Op::Eq, None) },
    plain("<", 4, Op::Slt, INT),
    Infix { swaps: true, ..plain(">", 4, Op::Slt, INT) },
    Infix { negates: true, ..plain(">=", 4, Op::Slt, INT) },
    Infix { swaps: true, negates: true, ..plain("<=", 4, Op::Slt, INT) },
    plain("+", 5, Op::Add, None),
    plain("-", 5, Op::Sub, None),
    plain("*", 6, Op::Mul, None),
    plain("/", 6, Op::SDiv, INT),
    plain("%", 6, Op::SRem, INT),
];

impl Infix {
    /// The operator that `symbol` spells, if it binds tighter than `precedence`.
    pub fn tighter_than(precedence: u8, symbol: &str) -> Option<Infix> {
        ALL.into_iter().find(|infix| infix.symbol == symbol && infix.precedence > precedence)
    }

    /// The operator that means exactly `op` on arguments of `sort`.
    pub fn spelling(op: Op, sort: Sort) -> Option<Infix> {
        let applies = |infix: &Infix| infix.op == op && infix.only.is_none_or(|only| only == sort);
        ALL.into_iter().find(|infix| applies(infix) && !infix.swaps && !infix.negates)
    }

    pub fn define(self, builder: &mut ProgramBuilder, left: Var, right: Var) -> Result<Var, SortError> {
        let (left, right) = if self.swaps { (right, left) } else { (left, right) };
        let result = builder.define("", Definition::Op(self.op, left, right))?;
        if self.negates { builder.define("", Definition::Op(Op::Not, result, result)) } else { Ok(result) }
    }
}
