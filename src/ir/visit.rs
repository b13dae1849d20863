//! What an instruction or terminator reads, what it assigns and where it goes.

use smallvec::{SmallVec, smallvec};

use super::{BlockId, InstructionKind, Operand, Register, Terminator};

type Few<T> = SmallVec<[T; 4]>;

/// References to the operands of an instruction, shared or mutable as `$kind` is.
macro_rules! operands {
    ($kind:expr, $iter:ident $(, $mutable:tt)?) => {{
        use InstructionKind::*;
        let found: Few<& $($mutable)? Operand> = match $kind {
            Copy { from, .. } | Freeze { from, .. } | Cast { from, .. } => smallvec![from],
            Binary { left, right, .. }
            | Compare { left, right, .. }
            | FloatBinary { left, right, .. }
            | FloatCompare { left, right, .. } => smallvec![left, right],
            Select { condition, then, otherwise, .. } => smallvec![condition, then, otherwise],
            Offset { base, indices, .. } => {
                [base].into_iter().chain(indices.$iter().map(|index| & $($mutable)? index.value)).collect()
            }
            Alloca { count, .. } => count.$iter().collect(),
            Load { address, .. } => smallvec![address],
            Store { value, address, .. } => smallvec![value, address],
            Call(call) => {
                let arguments = call.arguments.$iter().map(|argument| & $($mutable)? argument.value);
                [& $($mutable)? call.callee].into_iter().chain(arguments).collect()
            }
            Intrinsic { arguments, .. } => arguments.$iter().collect(),
            Assembly(assembly) => {
                assembly.inputs.$iter().chain(assembly.written.$iter().map(|(address, _)| address)).collect()
            }
            Unsupported { .. } => Few::new(),
        };
        found
    }};
}

/// The results of an instruction as a slice, shared or mutable as `$kind` is.
macro_rules! results {
    ($kind:expr, $single:ident $(, $mutable:tt)?) => {{
        use InstructionKind::*;
        match $kind {
            Copy { to, .. }
            | Freeze { to, .. }
            | Binary { to, .. }
            | Compare { to, .. }
            | FloatBinary { to, .. }
            | FloatCompare { to, .. }
            | Cast { to, .. }
            | Select { to, .. }
            | Offset { to, .. }
            | Alloca { to, .. }
            | Load { to, .. } => std::slice::$single(to),
            Store { .. } => & $($mutable)? [],
            Call(call) => & $($mutable)? call.results,
            Assembly(assembly) => & $($mutable)? assembly.results,
            Intrinsic { results, .. } | Unsupported { results, .. } => results,
        }
    }};
}

/// References to the targets of a terminator, shared or mutable as `$terminator` is.
macro_rules! successors {
    ($terminator:expr, $iter:ident $(, $mutable:tt)?) => {{
        use Terminator::*;
        let found: Few<& $($mutable)? BlockId> = match $terminator {
            Jump(target) => smallvec![target],
            Branch { then, otherwise, .. } => smallvec![then, otherwise],
            Switch { cases, default, .. } => cases.$iter().map(|(_, target)| target).chain([default]).collect(),
            IndirectJump { targets, .. } | AnyOf(targets) => targets.$iter().collect(),
            Return { .. } | Unreachable => Few::new(),
        };
        found
    }};
}

impl InstructionKind {
    pub fn operands(&self) -> impl Iterator<Item = Operand> {
        operands!(self, iter).into_iter().copied()
    }

    pub fn operands_mut(&mut self) -> impl Iterator<Item = &mut Operand> {
        operands!(self, iter_mut, mut).into_iter()
    }

    pub fn results(&self) -> &[Register] {
        results!(self, from_ref)
    }

    pub fn results_mut(&mut self) -> &mut [Register] {
        results!(self, from_mut, mut)
    }
}

impl Terminator {
    /// One for each edge, so a block may come more than once.
    pub fn successors(&self) -> impl Iterator<Item = BlockId> {
        successors!(self, iter).into_iter().copied()
    }

    pub fn successors_mut(&mut self) -> impl Iterator<Item = &mut BlockId> {
        successors!(self, iter_mut, mut).into_iter()
    }

    pub fn operands(&self) -> &[Operand] {
        match self {
            Self::Branch { condition: operand, .. }
            | Self::Switch { value: operand, .. }
            | Self::IndirectJump { address: operand, .. } => std::slice::from_ref(operand),
            Self::Return { values, .. } => values,
            Self::Jump(_) | Self::AnyOf(_) | Self::Unreachable => &[],
        }
    }

    pub fn operands_mut(&mut self) -> &mut [Operand] {
        match self {
            Self::Branch { condition: operand, .. }
            | Self::Switch { value: operand, .. }
            | Self::IndirectJump { address: operand, .. } => std::slice::from_mut(operand),
            Self::Return { values, .. } => values,
            Self::Jump(_) | Self::AnyOf(_) | Self::Unreachable => &mut [],
        }
    }
}

impl Operand {
    pub fn register(self) -> Option<Register> {
        match self {
            Self::Register(register) => Some(register),
            Self::Constant(_) => None,
        }
    }
}
