//! Code that may start in a way that the analysis does not follow. Each such function is an `incomplete` finding.
//!
//! The platform has those that the text of the program shows. The rest are found as their addresses are handed over: to
//! assembly, to a device register, or to memory from which a kernel's task switch may start them.

use std::collections::{BTreeMap, BTreeSet};

use super::analysis::{Analysis, Verdict};
use super::objects::Origin;
use super::state::Path;
use super::{Options, Translator};
use crate::domains::Domain;
use crate::ir::{
    BlockId, CKind, ConstantKind, FunctionId, GlobalId, Program, Site, Symbol, Terminator, Type, Unfollowed,
};
use crate::memory::{RegionId, Scalar, Storage};
use crate::platform::is_table;
use crate::report::{Kind, NOT_MODELLED};

#[derive(Default)]
pub struct HandedOver {
    given: BTreeMap<FunctionId, Unfollowed>,
    /// Each with whether its address was stored as plain data, as on a task's first stack.
    stored: BTreeMap<FunctionId, bool>,
    /// The functions that have been stored in each global.
    held: BTreeMap<GlobalId, BTreeSet<FunctionId>>,
    /// The globals whose address has gone to assembly or a register, each with whether it is surely a vector table.
    tables: BTreeMap<GlobalId, bool>,
}

fn message(name: &str, how: Unfollowed) -> String {
    let (reason, remedy) = match how {
        Unfollowed::Vector => ("is an interrupt handler with no C body", ""),
        Unfollowed::InTable => ("is in a vector table", INTERRUPT),
        Unfollowed::NamedByAssembly => ("is named by assembly or prebuilt code", INTERRUPT),
        Unfollowed::GivenToAssembly => ("has its address given to assembly", INTERRUPT),
        Unfollowed::GivenToDevice => ("has its address written to a device register", INTERRUPT),
        Unfollowed::Task => ("never returns and is given to a function with no body, as a task is", ""),
        Unfollowed::InStartUp => ("is in a section of the start-up code", ""),
        Unfollowed::Stored => ("has its address stored where a task switch may find it", ""),
    };
    format!("`{name}` {reason}, so it may run in a way that {NOT_MODELLED}{remedy}")
}

const INTERRUPT: &str = "; if it is an interrupt handler, name it with --interrupt";

/// The functions whose addresses are the initial values of integers, outside a vector table.
fn stored_from_the_start(program: &Program) -> impl Iterator<Item = FunctionId> {
    let globals = program.globals.iter().filter(|global| global.section.is_none() && !global.read_only);
    let constants =
        globals.flat_map(|global| global.initializer.iter().flatten()).map(|&(_, constant)| program[constant]);
    constants.filter_map(|constant| match (constant.ty, constant.kind) {
        (Type::Int(_), ConstantKind::Address { symbol: Symbol::Function(function), .. }) => Some(function),
        _ => None,
    })
}

impl HandedOver {
    /// Adds the findings. Returns whether there is such code.
    pub fn report(
        mut self,
        program: &Program,
        options: &Options,
        entries: &[FunctionId],
        analysis: &mut Analysis,
    ) -> bool {
        let platform = &program.platform;
        self.stored.extend(stored_from_the_start(program).map(|function| (function, true)));
        for (&function, &is_plain_data) in &self.stored {
            let is_never_called = !analysis.reached.contains(&(function, BlockId(0)));
            // Any two of these are a sign of a task.
            if [is_plain_data, is_never_called, platform.switches_context].iter().filter(|&&sign| sign).count() >= 2 {
                self.given.entry(function).or_insert(Unfollowed::Stored);
            }
        }
        let declared = self.held.keys().filter(|&&global| is_table(&program[global])).map(|&global| (global, true));
        for (table, is_certain) in self.tables.clone().into_iter().chain(declared) {
            let initial =
                program.held_by(table).filter_map(|it| if let Symbol::Function(id) = it { Some(id) } else { None });
            for function in initial.chain(self.held.get(&table).into_iter().flatten().copied()) {
                if is_certain || !analysis.reached.contains(&(function, BlockId(0))) {
                    self.given.entry(function).or_insert(Unfollowed::InTable);
                }
            }
        }
        self.given.extend(&platform.unfollowed);
        self.given.retain(|id, how| {
            let is_handler = platform.handlers.iter().any(|handler| handler.function == *id);
            let is_started =
                is_handler || entries.contains(id) || platform.reset == Some(*id) || program[*id].name == "main";
            *how == Unfollowed::Vector || (program[*id].body.is_some() && !is_started)
        });
        let mut messages: Vec<_> = self.given.iter().map(|(&id, &how)| (id, message(&program[id].name, how))).collect();
        if !platform.foreign_vectors.is_empty() {
            messages.push((entries[0], message(&platform.foreign_vectors.join("`, `"), Unfollowed::Vector)));
        }
        let has_any = !messages.is_empty();
        for (function, message) in messages {
            if options.checks.contains(&Kind::Incomplete) {
                analysis
                    .checks
                    .insert((Site::start_of(function), Kind::Incomplete), Verdict::warning(message, entries[0]));
            } else {
                analysis.note(message);
            }
        }
        has_any
    }
}

impl<D: Domain> Translator<'_, D> {
    /// The functions whose address a scalar may be, or may have been computed from.
    pub(super) fn functions_in(&mut self, path: &Path, value: Scalar) -> Vec<FunctionId> {
        if !self.domain.may_be_address(value) {
            return Vec::new();
        }
        let mut regions = self.domain.objects_behind(value.bits);
        // A lost pointer may be the address of many objects, and of each function among them too.
        if regions.iter().any(|&region| self.domain.info(region).storage != Storage::Code) {
            regions.clear();
        }
        regions.extend(self.domain.targets(path.at, value.base));
        let function = |region| if let Some(Origin::Function(id)) = self.origin(region) { Some(id) } else { None };
        regions.into_iter().filter_map(function).collect()
    }

    pub(super) fn hand_over(&mut self, functions: &[FunctionId], how: Unfollowed) {
        functions.iter().for_each(|&function| _ = self.handed_over.given.entry(function).or_insert(how));
    }

    /// A write through a pointer that only may lead to a register does not count, as it has a finding of its own.
    pub(super) fn note_functions_for_device(&mut self, path: &Path, address: Scalar, values: &[Scalar]) {
        for &value in values {
            if self.domain.may_be_address(value) && self.is_device(path, address) {
                let functions = self.functions_in(path, value);
                self.hand_over(&functions, Unfollowed::GivenToDevice);
                self.note_possible_table(path, value, false);
            }
        }
    }

    /// Hardware that is given the start of a global may take it for a table of handlers.
    pub(super) fn note_possible_table(&mut self, path: &Path, address: Scalar, is_certain: bool) {
        let mut regions = self.domain.objects_behind(address.bits);
        // A lost pointer may be the address of many objects.
        regions.truncate(usize::from(regions.len() == 1));
        if self.domain.is_zero(address.bits) {
            regions.extend(self.domain.targets(path.at, address.base));
        }
        for region in regions {
            if let Some(Origin::Global(global)) = self.origin(region) {
                *self.handed_over.tables.entry(global).or_default() |= is_certain;
            }
        }
    }

    pub(super) fn note_callback(&mut self, function: FunctionId) {
        let mut blocks = self.program[function].body.iter().flat_map(|body| &body.blocks);
        let has_loop = blocks.clone().any(|block| block.heads.is_some() && !block.instructions.is_empty());
        if has_loop && !blocks.any(|block| matches!(block.terminator, Terminator::Return { .. })) {
            self.hand_over(&[function], Unfollowed::Task);
        }
    }

    /// Whether a region is an array of something other than structs and function pointers, as a task's stack is.
    fn is_plain_array(&self, region: RegionId) -> bool {
        let types = &self.program.declarations;
        let Some(&CKind::Array { element, .. }) = self.type_of(region).map(|ty| &types[ty].kind) else { return false };
        match types[element].kind {
            CKind::Pointer { to, .. } => !matches!(types[to].kind, CKind::Function),
            ref other => matches!(other, CKind::Integer { .. }),
        }
    }

    #[inline]
    pub(super) fn note_stored_functions(&mut self, path: &Path, address: Scalar, value: Scalar, ty: Type) {
        if RegionId::of_constant(value.base).is_some_and(|region| self.domain.info(region).storage != Storage::Code) {
            return;
        }
        for function in self.functions_in(path, value) {
            let targets = self.domain.targets(path.at, address.base);
            let is_plain_data = ty != Type::Pointer || targets.iter().any(|&region| self.is_plain_array(region));
            *self.handed_over.stored.entry(function).or_default() |= is_plain_data;
            for region in targets {
                if let Some(Origin::Global(global)) = self.origin(region) {
                    self.handed_over.held.entry(global).or_default().insert(function);
                }
            }
        }
    }
}
