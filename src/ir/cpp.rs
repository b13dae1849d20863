//! What is known of a function because it is C++. Its classes, exceptions and runtime have been lowered to plain code.

use super::{Function, FunctionId, Global, Program, Site, Target, direct_callee};

#[derive(Clone, Debug)]
pub struct Cpp {
    /// What the linker calls it. [`Function::name`] is what the source does, as in `Sensor::read()`. The brackets keep
    /// it apart from every name of C, so no model or handler is taken for it.
    pub symbol: String,
    pub owner: Owner,
    /// Whether its code is aligned to two bytes. A pointer to a member tells a virtual one by an odd address.
    pub is_even: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Owner {
    Program,
    /// The standard library or the runtime. A finding in it belongs to the program's line that led there.
    Library,
    /// The compiler made it, to initialise the static objects of a file.
    Initializer,
    /// It stands for a fault, and a call of it fails.
    Fault(Fault),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Fault {
    /// The message if it may happen, and if it does.
    pub messages: [String; 2],
    /// Whether it is an index past the end of a container.
    pub is_overrun: bool,
}

/// What the vtable of an abstract class holds for a function that has no body.
pub const PURE_VIRTUAL: &str = "__cxa_pure_virtual";

/// The symbol of each variable that follows an exception. Each entry and each handler has its own, all zero.
pub const UNWINDER_STATE: &str = "__laf_unwinder";

/// What the default `new` calls if the `malloc` beneath it fails. No execution returns from it.
pub const OUT_OF_MEMORY: &str = "__laf_out_of_memory";

/// Whether gcc or clang has made the function of this symbol, to initialise static objects.
pub fn is_initializer(symbol: &str) -> bool {
    ["_GLOBAL__sub_I", "_GLOBAL__I", "__cxx_global_var_init"].iter().any(|start| symbol.starts_with(start))
}

/// Who made a block of the heap, and so must release it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Allocator {
    Malloc,
    New,
    NewArray,
}

/// One of the global forms of `new` and `delete`, by its symbol in the Itanium ABI.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct HeapOperator {
    pub allocator: Allocator,
    pub is_delete: bool,
    /// Whether `delete` is told the size.
    pub is_sized: bool,
    /// Whether an alignment follows.
    pub is_aligned: bool,
    pub is_nothrow: bool,
}

impl Allocator {
    /// What allocates, and what releases.
    pub fn names(self) -> [&'static str; 2] {
        match self {
            Self::Malloc => ["malloc", "free"],
            Self::New => ["new", "delete"],
            Self::NewArray => ["new[]", "delete[]"],
        }
    }
}

impl HeapOperator {
    pub fn named(symbol: &str) -> Option<Self> {
        let (operator, rest) = symbol.strip_prefix("_Z")?.split_at_checked(2)?;
        let (allocator, is_delete) = match operator {
            "nw" => (Allocator::New, false),
            "na" => (Allocator::NewArray, false),
            "dl" => (Allocator::New, true),
            "da" => (Allocator::NewArray, true),
            _ => return None,
        };
        let mut rest = if is_delete { rest.strip_prefix("Pv")? } else { rest };
        let mut takes =
            |types: &[&str]| types.iter().find_map(|ty| rest.strip_prefix(ty)).inspect(|&after| rest = after).is_some();
        let (has_size, is_aligned) = (takes(&["j", "m"]), takes(&["St11align_val_t"]));
        let (is_sized, is_nothrow) = (is_delete && has_size, takes(&["RKSt9nothrow_t"]));
        (rest.is_empty() && (is_delete || has_size)).then_some(Self {
            allocator,
            is_delete,
            is_sized,
            is_aligned,
            is_nothrow,
        })
    }
}

impl Function {
    pub fn symbol(&self) -> &str {
        self.cpp.as_ref().map_or(&self.name, |cpp| &cpp.symbol)
    }

    /// A qualified name, with or without its brackets, names every overload and instance. A symbol names one.
    pub fn is_named(&self, name: &str) -> bool {
        self.name == name
            || self.cpp.as_ref().is_some_and(|cpp| cpp.symbol == name || self.name.strip_suffix("()") == Some(name))
    }

    pub fn is_library(&self) -> bool {
        self.cpp.as_ref().is_some_and(|cpp| cpp.owner == Owner::Library)
    }

    pub fn is_initializer(&self) -> bool {
        self.cpp.as_ref().is_some_and(|cpp| cpp.owner == Owner::Initializer)
    }

    /// On Arm, the address of Thumb code is odd however the code is aligned, and on AVR an address counts words.
    pub fn is_even(&self, target: &Target) -> bool {
        let may_be_odd = || ["arm", "thumb", "avr", "mips"].iter().any(|start| target.triple.starts_with(start));
        self.cpp.as_ref().is_some_and(|cpp| cpp.is_even) && !may_be_odd()
    }

    pub fn fault(&self) -> Option<&Fault> {
        if let Owner::Fault(fault) = &self.cpp.as_ref()?.owner { Some(fault) } else { None }
    }
}

impl Global {
    pub fn symbol(&self) -> &str {
        self.symbol.as_ref().unwrap_or(&self.name)
    }

    pub fn is_named(&self, name: &str) -> bool {
        self.name == name || self.symbol() == name
    }

    pub fn follows_exceptions(&self) -> bool {
        self.symbol.as_deref() == Some(UNWINDER_STATE)
    }
}

impl Program {
    /// The function that the instruction at a site calls by name.
    pub fn callee_at(&self, site: Site) -> Option<FunctionId> {
        let instruction = self[site.function].body.as_ref()?[site.block].instructions.get(site.instruction as usize)?;
        if let super::InstructionKind::Call(call) = &instruction.kind { direct_callee(self, call.callee) } else { None }
    }
}
