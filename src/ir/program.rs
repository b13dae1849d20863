//! The whole program: target, symbols, constants and source files.

use std::collections::BTreeMap;
use std::path::PathBuf;

use super::{Assembly, BlockId, ConstantBounds, Declarations, Function, Placement, Platform};

/// Declares a typed index.
macro_rules! id {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub struct $name(pub u32);

        impl $name {
            pub fn index(self) -> usize {
                self.0 as usize
            }
        }
    };
}
pub(super) use id;

id!(FunctionId);
id!(GlobalId);
id!(ConstantId);
id!(FileId);

#[derive(Debug)]
pub struct Program {
    pub target: Target,
    pub globals: Vec<Global>,
    /// Definitions and declarations, without intrinsics. Aliases are resolved.
    pub functions: Vec<Function>,
    pub constants: Vec<Constant>,
    /// Of the addresses that were made from an array member.
    pub constant_bounds: BTreeMap<ConstantId, ConstantBounds>,
    pub files: Vec<SourceFile>,
    pub declarations: Declarations,
    /// In the order in which they run, before the entry.
    pub constructors: Vec<FunctionId>,
    /// For each of them, its priority and the place of its file in the link.
    pub constructor_ranks: BTreeMap<FunctionId, (i128, usize)>,
    /// In the order in which they run, after the entry returns or `exit` is called.
    pub destructors: Vec<FunctionId>,
    /// Whether every input that defines a function has debug info.
    pub has_debug_info: bool,
    /// The assembly outside any function.
    pub assembly: Assembly,
    pub platform: Platform,
}

#[derive(Clone, Debug, Default)]
pub struct Target {
    pub triple: String,
    /// As `-mcpu` or `-mmcu` names it. Empty if the code does not say.
    pub processor: String,
    pub pointer_width: u8,
    pub big_endian: bool,
    /// The bytes of a `wchar_t`.
    pub wchar_size: u8,
    /// Whether the compiler splits an access that is not aligned into smaller ones.
    pub has_strict_alignment: bool,
}

#[derive(Debug)]
pub struct SourceFile {
    /// As the compiler was given it.
    pub name: String,
    /// Where to read it.
    pub path: PathBuf,
    /// The MD5 of each text of it that was compiled, where debug info says.
    pub checksums: Vec<u128>,
}

/// A place in the source. Line and column count from 1; 0 means unknown.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Position {
    pub file: FileId,
    pub line: u32,
    pub column: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    /// 1 to 128 bits.
    Int(u8),
    Pointer,
    /// IEEE 754 of 16, 32, 64 or 128 bits, or x87 of 80.
    Float(u8),
}

impl Target {
    pub fn width(&self, of: Type) -> u8 {
        match of {
            Type::Int(width) | Type::Float(width) => width,
            Type::Pointer => self.pointer_width,
        }
    }

    pub fn int_width(&self) -> u8 {
        self.pointer_width.min(32)
    }

    /// The bytes that a load or store of this type touches.
    pub fn store_size(&self, of: Type) -> u8 {
        self.width(of).div_ceil(8)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Symbol {
    Global(GlobalId),
    Function(FunctionId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Constant {
    pub ty: Type,
    pub kind: ConstantKind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ConstantKind {
    /// An integer, a float's bit pattern, or an absolute address (null is 0).
    Bits(u128),
    /// Of pointer width, as a pointer or as an integer.
    Address { symbol: Symbol, offset: i64 },
    /// The target of a computed goto.
    Label { function: FunctionId, block: BlockId },
    /// `undef`, `poison`, or a local that has not been assigned.
    Uninitialized,
    /// Fixed at link time but not known here, such as the difference of two symbols.
    Unknown,
}

#[derive(Debug)]
pub struct Global {
    /// The C name where debug info gives one, else the symbol. Empty for a literal that the compiler made.
    pub name: String,
    /// In C++, where the name is qualified and the symbol is another.
    pub symbol: Option<String>,
    /// `None` for a declaration of incomplete type, such as `extern char end[]`.
    pub size: Option<u64>,
    pub align: u64,
    pub read_only: bool,
    /// Whether other code, not in this program, can name it.
    pub exported: bool,
    /// An undefined weak symbol, whose address may be null.
    pub may_be_null: bool,
    /// Whether the linker may merge it with an equal constant (`unnamed_addr`).
    pub mergeable: bool,
    pub is_thread_local: bool,
    /// `None` for a declaration. Otherwise ascending and disjoint pieces; the bytes between them are zero.
    pub initializer: Option<Vec<(u64, ConstantId)>>,
    /// The one that the source asks for.
    pub section: Option<String>,
    /// For a stretch of memory that linker symbols point into.
    pub placement: Option<Placement>,
}
