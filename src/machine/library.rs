//! What the models of the C library and of unknown code know besides the analysed memory.

use std::collections::BTreeSet;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::objects::Object;
use super::terminators::Terminators;
use crate::domains::ValueId;
use crate::ir::{CTypeId, FunctionId, GlobalId, Site, Type};
use crate::memory::RegionId;

/// What unknown code has been given so far, on any path, and may have kept.
#[derive(Default)]
pub struct Retained {
    pub callbacks: BTreeSet<FunctionId>,
    /// The origins of the objects by which a `jmp_buf` names its call.
    pub jump_tokens: BTreeSet<u32>,
    /// Whether unknown code is running a callback. That is taken not to run the others in turn.
    pub is_calling_back: bool,
}

/// What one argument of one call was known to be.
pub struct ShownValue {
    /// The call, and the argument's place in it.
    pub key: (Site, usize),
    pub name: Option<String>,
    pub ty: Type,
    pub signed: Option<bool>,
    /// For each object that it may point into, the offsets. Those of `NUMBER` are plain values.
    pub values: Vec<(RegionId, ValueId)>,
    pub may_be_uninitialized: bool,
}

#[derive(Default)]
pub struct Library {
    /// The object that starts with the `errno` of glibc or newlib, and picolibc's variable, if the program can see them.
    pub errno: Option<RegionId>,
    pub errno_variable: Option<RegionId>,
    /// For each standard stream, the object and the offset of the pointer to it, if the program can see that.
    pub stream_holders: [Option<(RegionId, u64)>; 3],
    /// The functions of the program that the library would call.
    pub system_calls: Vec<FunctionId>,
    pub replacements: FxHashMap<String, FunctionId>,
    /// The globals that the program only reads, once an entry of a library has asked.
    pub unwritten: Option<Rc<BTreeSet<GlobalId>>>,
    /// The declared type of each function that the caller of a library provides.
    pub callback_types: FxHashMap<Object, CTypeId>,
    pub(super) terminators: Terminators,
    pub shown: Vec<ShownValue>,
}

impl Library {
    /// The program's functions that the models call.
    pub fn functions(&self) -> impl Iterator<Item = FunctionId> {
        let replacements: BTreeSet<_> = self.replacements.values().copied().collect();
        self.system_calls.iter().copied().chain(replacements)
    }

    /// The program's variables that the models use.
    pub fn variables(&self) -> impl Iterator<Item = RegionId> {
        let holders = self.stream_holders.into_iter().flatten().map(|(holder, _)| holder);
        [self.errno, self.errno_variable].into_iter().flatten().chain(holders)
    }
}

impl Retained {
    pub fn count(&self) -> usize {
        self.callbacks.len() + self.jump_tokens.len()
    }
}
