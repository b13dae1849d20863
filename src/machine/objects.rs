//! The program's objects as regions: globals, functions, and what is allocated as it runs.

use std::collections::BTreeMap;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::Machine;
use super::array_members::array_starts;
use super::contexts::Context;
use super::paths::Path;
use crate::domains::Domain;
use crate::ir::{
    Allocator, BlockId, CTypeId, ConstantId, ConstantKind, FunctionId, GlobalId, InstructionKind, Site, Symbol,
};
use crate::laf::{Condition, Signedness, Term};
use crate::memory::{Contents, Memory, RegionId, RegionInfo, Scalar, Span, Storage, Writes};
use crate::values::Value;

/// The objects that callers provide. Each keeps its number when an entry is run again, or the search for what
/// interrupt handlers see would never end.
#[derive(Default)]
pub struct Provided {
    names: indexmap::IndexMap<(FunctionId, u32, u32), String>,
    round: u32,
    serial: u32,
}

/// What a region is to the program.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Object {
    Global(GlobalId),
    Function(FunctionId),
    Labels(FunctionId),
    Allocation(Site, Part),
    /// An object of the C library or of the environment.
    Library(&'static str),
    /// What the caller of a library provides, by its number in [`Objects::provided`].
    Caller(u32),
}

/// Tells apart the objects that one instruction allocates.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Part {
    /// A local, a copy of an argument, or a buffer that the library lends.
    Local(u32),
    /// A heap block. One part must always have the same alignment.
    Block {
        align: u64,
        allocator: Allocator,
    },
    Stream,
    /// Where `qsort` keeps an element while it swaps two.
    Scratch,
    /// The object by which a `jmp_buf` names a call.
    JumpToken,
    /// What a handle of the kernel stands for. `variant` tells apart those that one call may make.
    Kernel {
        class: &'static str,
        variant: u64,
        is_summary: bool,
    },
    /// Where the kernel keeps so many bytes while it passes them on.
    Item(u64),
}

/// Gives what a read of so many bytes at a place yields, or `None` if memory must say.
pub type Reader<D> = Rc<dyn Fn(&mut Machine<'_, D>, Condition, Span, u8) -> Option<Scalar>>;

#[derive(Default)]
pub struct Objects {
    /// The program's constants as scalars, where they are the same at every use.
    pub(super) constants: Vec<Option<Scalar>>,
    /// For each recursion that is being solved, and by origin: the summary of the objects that escape their call.
    pub shared: Vec<BTreeMap<u32, RegionId>>,
    origins: indexmap::IndexSet<Object, rustc_hash::FxBuildHasher>,
    regions: FxHashMap<(Context, usize), RegionId>,
    pub of_library: Vec<RegionId>,
    /// For each weak symbol, whether it is missing.
    missing: FxHashMap<Symbol, Term>,
    pub provided: Provided,
}

impl Provided {
    /// Numbers the objects of this way of calling an entry from the start again.
    pub fn begin_round(&mut self, round: u32) {
        (self.round, self.serial) = (round, 0);
    }

    /// Returns the number of the next object, which messages call `name`.
    pub fn next(&mut self, entry: FunctionId, name: String) -> u32 {
        self.serial += 1;
        self.names.insert_full((entry, self.round, self.serial), name).0 as u32
    }

    pub fn name(&self, number: u32) -> &str {
        &self.names[number as usize]
    }
}

impl<D: Domain> Machine<'_, D> {
    pub fn object(&self, region: RegionId) -> Option<Object> {
        let reserved = region <= RegionId::DEAD;
        (!reserved).then(|| self.objects.origins[self.domain.info(region).origin as usize])
    }

    /// That of a variable, if debug info gives it.
    pub fn type_of(&self, region: RegionId) -> Option<CTypeId> {
        match self.object(region)? {
            Object::Global(global) => self.program.declarations.globals.get(&global).copied(),
            Object::Allocation(site, _) => {
                let body = self.program[site.function].body.as_ref()?;
                let instruction = &body[site.block].instructions.get(site.instruction as usize)?.kind;
                if let &InstructionKind::Alloca { to, .. } = instruction { body[to].c_type } else { None }
            }
            _ => None,
        }
    }

    /// The region for an origin. An allocation has one for each context, and others have one in all.
    pub fn region(&mut self, origin: Object, info: RegionInfo) -> RegionId {
        let context =
            if matches!(origin, Object::Allocation(..)) { self.contexts.current() } else { Context::default() };
        let (index, _) = self.objects.origins.insert_full(origin);
        let domain = &mut self.domain;
        *self
            .objects
            .regions
            .entry((context, index))
            .or_insert_with(|| domain.declare(RegionInfo { origin: index as u32, ..info }))
    }

    pub fn known_region(&self, origin: Object) -> Option<RegionId> {
        self.objects.regions.get(&(Context::default(), self.objects.origins.get_index_of(&origin)?)).copied()
    }

    /// Lets `reader` work out what a read-only object holds, as for the tables of ctype.h.
    pub fn compute_reads(
        &mut self,
        region: RegionId,
        reader: impl Fn(&mut Machine<'_, D>, Condition, Span, u8) -> Option<Scalar> + 'static,
    ) {
        self.readers.push((region, Rc::new(reader)));
    }

    pub(super) fn computed_read(&mut self, at: Condition, span: Span, size: u8) -> Option<Scalar> {
        let reader = self.readers.iter().find(|reader| reader.0 == span.region)?.1.clone();
        reader(self, at, span, size)
    }

    /// Allocates an object for the current instruction. `size` must be at most the largest object's.
    pub fn allocate(
        &mut self,
        path: &mut Path,
        part: Part,
        info: RegionInfo,
        size: Term,
        contents: Contents,
    ) -> RegionId {
        let stack = self.program.platform.stack.as_ref().filter(|_| info.storage == Storage::Stack);
        let within = stack.map(|stack| (*stack.start(), *stack.end()));
        let info = RegionInfo { within, array_starts: array_starts(self), ..info };
        let region = self.region(Object::Allocation(self.site, part), info);
        self.domain.allocate(path.at, &mut path.memory, region, size, contents);
        self.note_allocation(region, size);
        let Some(summary) = self.shared_summary(region) else { return region };
        self.domain.absorb(path.at, &mut path.memory, region, summary);
        summary
    }

    pub fn allocate_on_stack(&mut self, path: &mut Path, part: Part, size: u64, align: u64) -> RegionId {
        let size = size.min(self.domain.largest_object());
        let term = self.size(size);
        // The same instruction may make objects of other sizes in other contexts, but not in this one.
        self.allocate(path, part, RegionInfo::new(Storage::Stack, align, size), term, Contents::Uninitialized)
    }

    pub fn size(&mut self, bytes: u64) -> Term {
        self.domain.offset_constant(bytes)
    }

    /// Any size from `least` up.
    pub fn any_size(&mut self, least: u64) -> Term {
        let (width, most) = (self.domain.pointer_width, self.domain.largest_object());
        self.domain.below.any_bits(width, Value::unsigned_range(width, least.into(), most.into()))
    }

    pub fn symbol_region(&mut self, symbol: Symbol) -> RegionId {
        match symbol {
            Symbol::Function(function) => {
                let align = 1 + u64::from(self.program[function].is_even(&self.program.target));
                self.region(Object::Function(function), RegionInfo::new(Storage::Code, align, 0))
            }
            Symbol::Global(id) => {
                let (global, largest) = (&self.program[id], self.domain.largest_object());
                let storage = if global.read_only { Storage::ReadOnly } else { Storage::Static };
                let info = RegionInfo::new(
                    storage,
                    global.align.max(1),
                    global.size.map_or(largest, |size| size.min(largest)),
                );
                let residue = self.options.detail.residue.filter(|residue| residue.global == id);
                // A linker may put a symbol of unknown size anywhere, even inside another object.
                self.region(
                    Object::Global(id),
                    RegionInfo {
                        is_per_thread: global.follows_exceptions(),
                        may_merge: global.mergeable || global.size.is_none(),
                        address: global.placement.as_ref().map(|placement| placement.address),
                        residue: residue.map(|residue| (residue.modulus, residue.remainder)),
                        within: self.program.platform.homes.get(&id).map(|home| (*home.start(), *home.end())),
                        ..info
                    },
                )
            }
        }
    }

    pub fn label(&mut self, function: FunctionId, block: BlockId) -> Scalar {
        let region = self.region(Object::Labels(function), RegionInfo::new(Storage::Code, 1, 0));
        self.domain.pointer(region, block.0.into())
    }

    #[inline]
    pub fn constant(&mut self, at: Condition, id: ConstantId) -> Scalar {
        self.objects.constants[id.index()].unwrap_or_else(|| {
            let scalar = self.translate_constant(at, id);
            // A weak symbol's address is a constant only under a condition that decides whether it is missing.
            let is_weak = matches!(self.program[id].kind, ConstantKind::Address { symbol, .. } if self.objects.missing.contains_key(&symbol));
            self.objects.constants[id.index()] = (scalar.is_constant() && !is_weak).then_some(scalar);
            scalar
        })
    }

    fn translate_constant(&mut self, at: Condition, id: ConstantId) -> Scalar {
        let constant = self.program[id];
        let width = self.program.target.width(constant.ty);
        match constant.kind {
            ConstantKind::Bits(bits) => self.domain.constant(width, bits),
            ConstantKind::Uninitialized => self.domain.uninitialized(width),
            ConstantKind::Unknown => self.domain.unknown(width),
            ConstantKind::Label { function, block } => self.label(function, block),
            ConstantKind::Address { symbol, offset } => {
                let region = self.symbol_region(symbol);
                let mut present = self.domain.pointer(region, offset.into());
                if let Some(bounds) = self.program.constant_bounds.get(&id) {
                    let start = self.domain.pointer(region, i128::from(offset) - i128::from(bounds.depth));
                    present.base = self.domain.enter_member(at, start, bounds.member).base;
                }
                let Some(&missing) = self.objects.missing.get(&symbol) else { return present };
                let absent = self.domain.constant(width, offset as u128);
                self.domain.select(at, missing, absent, present)
            }
        }
    }

    /// The memory when the program starts.
    pub fn initial_memory(&mut self) -> Memory {
        let (program, at, mut memory) = (self.program, Condition::TRUE, Memory::default());
        let functions = (0..)
            .zip(&program.functions)
            .map(|(id, function)| (Symbol::Function(FunctionId(id)), function.may_be_null));
        let globals =
            (0..).zip(&program.globals).map(|(id, global)| (Symbol::Global(GlobalId(id)), global.may_be_null));
        for (symbol, _) in functions.chain(globals).filter(|&(_, weak)| weak) {
            let missing = self.domain.unknown(1).bits;
            self.objects.missing.insert(symbol, missing);
        }
        for (id, global) in (0..).map(GlobalId).zip(&program.globals) {
            let region = self.symbol_region(Symbol::Global(id));
            let size =
                if global.size.is_some() { self.size(self.domain.info(region).capacity) } else { self.any_size(0) };
            let contents = if global.initializer.is_some() { Contents::Zero } else { Contents::Unknown };
            self.domain.allocate(at, &mut memory, region, size, contents);
            for &(offset, constant) in global.initializer.iter().flatten() {
                let value = self.constant(at, constant);
                let (value, offset) = (self.whole_bytes(at, value), self.size(offset));
                self.domain.store(at, &mut memory, region, offset, value);
            }
        }
        memory
    }

    /// Extends a scalar to the bytes that storing it writes.
    pub fn whole_bytes(&mut self, at: Condition, value: Scalar) -> Scalar {
        let width = self.domain.below.width(value.bits);
        if width.is_multiple_of(8) {
            value
        } else {
            self.resize(at, value, width.next_multiple_of(8), Signedness::Unsigned)
        }
    }

    pub fn is_callers_function(&self, region: RegionId) -> bool {
        matches!(self.object(region), Some(Object::Caller(_))) && self.domain.info(region).storage == Storage::Code
    }

    /// The functions with a body among some regions.
    pub fn callbacks_among(&self, regions: impl Iterator<Item = RegionId>) -> Vec<FunctionId> {
        let callback = |region| match self.object(region) {
            Some(Object::Function(function)) if self.program[function].body.is_some() => Some(function),
            _ => None,
        };
        regions.filter_map(callback).collect()
    }

    pub fn is_jump_token(&self, region: RegionId) -> bool {
        matches!(self.object(region), Some(Object::Allocation(_, Part::JumpToken)))
    }

    /// The summary that stands for the objects of a region's origin, if they escape in an open recursion.
    pub fn shared_summary(&self, region: RegionId) -> Option<RegionId> {
        let origin = self.domain.info(region).origin;
        self.objects.shared.iter().find_map(|shared| shared.get(&origin).copied())
    }

    pub fn is_shared(&self, region: RegionId) -> bool {
        self.shared_summary(region) == Some(region)
    }
}
