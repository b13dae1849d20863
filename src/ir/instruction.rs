//! Instructions on scalars.

use super::{Assembly, ConstantId, Position, Rebound, Register, Signature};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operand {
    Register(Register),
    Constant(ConstantId),
}

#[derive(Clone, Debug)]
pub struct Instruction {
    pub kind: InstructionKind,
    pub position: Position,
}

#[derive(Clone, Debug)]
pub enum InstructionKind {
    /// Also a read or write of a promoted local, a phi's edge, and a cast that keeps the bits and the width.
    Copy {
        to: Register,
        from: Operand,
    },
    /// A copy in which uninitialised bits take some fixed value.
    Freeze {
        to: Register,
        from: Operand,
    },
    Binary {
        to: Register,
        op: BinaryOp,
        left: Operand,
        right: Operand,
        claims: Claims,
    },
    /// Of integers or pointers.
    Compare {
        to: Register,
        predicate: Predicate,
        left: Operand,
        right: Operand,
    },
    FloatBinary {
        to: Register,
        op: FloatBinaryOp,
        left: Operand,
        right: Operand,
    },
    FloatCompare {
        to: Register,
        predicate: FloatPredicate,
        left: Operand,
        right: Operand,
    },
    Cast {
        to: Register,
        cast: Cast,
        from: Operand,
    },
    Select {
        to: Register,
        condition: Operand,
        then: Operand,
        otherwise: Operand,
    },
    /// `base + bytes + Σ index × scale`, wrapping at the pointer width.
    Offset {
        to: Register,
        base: Operand,
        bytes: i64,
        indices: Vec<Index>,
        rebound: Option<Rebound>,
    },
    /// A local of `size × count` bytes, with `count` unsigned. It lives until its function returns.
    Alloca {
        to: Register,
        size: u64,
        count: Option<Operand>,
        align: u64,
        /// Whether it is a variable-length array, whose length must be positive. `alloca(0)` is allowed.
        is_array: bool,
    },
    Load {
        to: Register,
        address: Operand,
        access: Access,
    },
    Store {
        value: Operand,
        address: Operand,
        access: Access,
    },
    Call(Box<Call>),
    Intrinsic {
        results: Vec<Register>,
        intrinsic: Intrinsic,
        arguments: Vec<Operand>,
    },
    Assembly(Box<Assembly>),
    /// What the lowering cannot express. `what` completes "… is not modelled".
    Unsupported {
        results: Vec<Register>,
        what: String,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BinaryOp {
    Add,
    Sub,
    Mul,
    SDiv,
    SRem,
    UDiv,
    URem,
    And,
    Or,
    Xor,
    Shl,
    LShr,
    AShr,
}

/// What the compiler claims about an operation. It is checked, never trusted.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Claims {
    pub no_signed_wrap: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Predicate {
    Eq,
    Ne,
    Ult,
    Ule,
    Ugt,
    Uge,
    Slt,
    Sle,
    Sgt,
    Sge,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FloatBinaryOp {
    Add,
    Sub,
    Mul,
    Div,
    Rem,
}

/// The outcomes for which the comparison is true.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FloatPredicate {
    pub less: bool,
    pub equal: bool,
    pub greater: bool,
    pub unordered: bool,
}

/// The registers give the widths. Pointers and floats count as their bits in the first three.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cast {
    Truncate,
    ZeroExtend,
    SignExtend,
    FloatResize,
    SignedToFloat,
    UnsignedToFloat,
    FloatToSigned,
    FloatToUnsigned,
}

#[derive(Clone, Debug)]
pub struct Index {
    /// Signed, and of any width: it is sign-extended or truncated to the pointer width.
    pub value: Operand,
    pub scale: u64,
    pub subscript: Option<Subscript>,
}

/// An index into an array whose length binds it. A struct's last member has none.
#[derive(Clone, Copy, Debug)]
pub struct Subscript {
    pub length: u64,
    /// Whether the element is accessed for certain. If not, `&array[length]` is allowed.
    pub accessed: bool,
}

#[derive(Clone, Copy, Debug)]
pub struct Access {
    pub align: u64,
    pub volatile: bool,
    /// Whether it is atomic, or a half of an atomic update.
    pub is_atomic: bool,
}

#[derive(Clone, Debug)]
pub struct Call {
    pub results: Vec<Register>,
    pub callee: Operand,
    pub arguments: Vec<Argument>,
    /// As the call site sees it.
    pub signature: Signature,
    /// As `setjmp` does. No local of the calling function is promoted.
    pub returns_twice: bool,
}

#[derive(Clone, Debug)]
pub struct Argument {
    pub value: Operand,
    /// The `noundef` claim.
    pub defined: bool,
    pub passing: Passing,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Passing {
    Direct,
    /// `byval`: the callee gets a pointer to a copy of these bytes.
    Copied {
        size: u64,
        align: u64,
    },
    /// `sret`: the callee writes its result there.
    Result {
        size: u64,
    },
    /// A later scalar of the aggregate or vector that an earlier `Direct` argument began.
    Continued,
}

/// Arguments are LLVM's, in order, unless noted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Intrinsic {
    /// (destination, source, length)
    MemCopy {
        may_overlap: bool,
        volatile: bool,
        destination_align: u64,
        source_align: u64,
    },
    /// (destination, byte, length)
    MemSet {
        volatile: bool,
        align: u64,
    },
    /// (address)
    LifetimeStart,
    /// (address)
    LifetimeEnd,
    StackSave,
    StackRestore,
    VaStart,
    VaCopy,
    VaEnd,
    /// The `va_arg` instruction: (address of the list).
    VaArg,
    /// `llvm.assume`: (condition).
    Assume,
    Trap,
    /// Results: the wrapped value and whether it wrapped. `op` is `Add`, `Sub` or `Mul`.
    WithOverflow {
        op: BinaryOp,
        signed: bool,
    },
    /// `op` is `Add` or `Sub`.
    Saturating {
        op: BinaryOp,
        signed: bool,
    },
    Min {
        signed: bool,
    },
    Max {
        signed: bool,
    },
    /// (value). With `no_signed_wrap`, the least integer is claimed not to occur.
    Abs {
        no_signed_wrap: bool,
    },
    CountOnes,
    /// (value). With `nonzero`, zero is claimed not to occur.
    LeadingZeros {
        nonzero: bool,
    },
    /// (value)
    TrailingZeros {
        nonzero: bool,
    },
    ByteSwap,
    BitReverse,
    FunnelShiftLeft,
    FunnelShiftRight,
    /// `a × b + c`. Unless `fused`, the target chooses whether the product is rounded.
    MulAdd {
        fused: bool,
    },
    /// A function of math.h, by the name of its `double` form, at the type of its arguments.
    Math(&'static str),
    /// A float to an integer, saturating, with 0 for NaN.
    FloatToIntSaturating {
        signed: bool,
    },
    /// An address in the stack.
    FrameAddress,
    /// Any initialised values, with no effect: `llvm.objectsize`, `llvm.returnaddress`, a cycle counter.
    Arbitrary,
}
