//! With `--library`, the arguments of an entry: any values that are valid for their declared types.
//!
//! All of this is assumed and not checked, so the report says so, and lists each guess that goes beyond the types.
//! Where C programs commonly pass one object twice, the entry is analysed once more with that alias.

mod lengths;
mod targets;
mod uses;

use self::targets::{Caller, Cells, Slot};
use self::uses::{Holder, Uses};
use super::Translator;
use super::calls::Passed;
use super::objects::Origin;
use super::state::{Path, Step};
use crate::domains::Domain;
use crate::ir::{CKind, CTypeId, FunctionId, GlobalId, Member, Parameter, Role, Type};
use crate::memory::{Contents, RegionId, RegionInfo, Scalar, Storage, Writes};
use crate::report::Kind;

/// An entry is analysed at most so many more times.
const ALIASES: usize = 8;
/// The contexts of those runs, clear of the constructors'.
const FIRST_ALIAS: u32 = 1 << 24;

const ASSUMPTION: &str = "library-arguments";
const VALID: &str = "with --library, each pointer in an argument points to an initialised object of its type that may \
                     be freed, to a string if it is a `char *`, or to a function with no body. It may be null only if \
                     the code tests for that. These objects overlap no other and no global, except as listed";

/// The objects that callers provide. Each keeps its number when an entry is run again, or the search for what
/// interrupt handlers see would never end.
#[derive(Default)]
pub struct Provided {
    names: indexmap::IndexMap<(FunctionId, u32, u32), String>,
    round: u32,
    serial: u32,
}

impl Provided {
    pub fn name(&self, number: u32) -> &str {
        &self.names[number as usize]
    }
}

/// A pointer parameter, by its place among the C parameters, and what else it may point to.
#[derive(Clone, Copy)]
enum Alias {
    Parameter(usize, usize),
    Global(usize, GlobalId),
}

/// The parameters of an entry as C declares them.
#[derive(Default)]
struct Declared {
    parameters: Vec<Member>,
    promised: Vec<u64>,
}

impl Declared {
    fn of(scalars: &[Parameter]) -> Declared {
        let mut declared = Declared::default();
        for scalar in scalars {
            let (name, &ty, promised) = match scalar {
                Parameter::Value { name, ty, promised, .. } => (name, ty, *promised),
                Parameter::Copy { name, ty } => (name, ty, 0),
                Parameter::Result { .. } | Parameter::Unknown => continue,
            };
            if declared.position(name).is_none() {
                declared.parameters.push(Member { name: name.clone(), offset: 0, ty });
                declared.promised.push(promised);
            }
        }
        declared
    }

    fn position(&self, name: &str) -> Option<usize> {
        self.parameters.iter().position(|parameter| parameter.name == name)
    }

    fn slot(&self, entry: FunctionId, index: usize) -> Slot {
        let Member { name, ty, .. } = self.parameters[index].clone();
        Slot { holder: Holder::Variable(entry, name.clone()), name, ty, promised: self.promised[index] }
    }
}

impl<'p, D: Domain> Translator<'p, D> {
    /// Runs `call` for each way in which a library's function may be called.
    pub(super) fn with_valid_arguments(
        &mut self,
        start: &Path,
        entry: FunctionId,
        call: impl Fn(&mut Self, Path, FunctionId, &[Passed]) -> Option<()>,
    ) {
        let scalars = self.program.declarations.functions.get(&entry).map_or(&[][..], |known| &known.parameters);
        let declared = Declared::of(scalars);
        let may_hold_pointers = |parameter: &Member| {
            matches!(self.program.declarations[parameter.ty].kind, CKind::Pointer { .. } | CKind::Record { .. })
        };
        let has_pointers = declared.parameters.iter().any(may_hold_pointers);
        let uses = if has_pointers { Uses::of(self.program, entry) } else { Uses::default() };
        let aliases = self.aliases(&Caller::new(entry, &uses), entry, &declared);
        let mut guesses = Vec::new();
        for (round, alias) in (FIRST_ALIAS..).zip([None].into_iter().chain(aliases.iter().copied().map(Some))) {
            let (mut path, mut caller) = (start.clone(), Caller::new(entry, &uses));
            (self.objects.provided.round, self.objects.provided.serial) = (round, 0);
            self.contexts.enter(Step::Round(self.site, round));
            if let Some(cells) = self.parameter_cells(&mut path, &mut caller, entry, &declared, alias) {
                let arguments = self.pass_cells(&mut path, entry, scalars, &declared, &cells);
                call(self, path, entry, &arguments);
            }
            self.contexts.leave();
            if alias.is_none() {
                guesses = caller.guesses;
            }
        }
        guesses.extend(aliases.iter().map(|&alias| {
            let (index, other) = match alias {
                Alias::Parameter(index, other) => (index, declared.parameters[other].name.clone()),
                Alias::Global(index, global) => (index, format!("&{}", self.program[global].name)),
            };
            format!("`{}` may be `{other}`", declared.parameters[index].name)
        }));
        if has_pointers {
            self.ledger.assume(ASSUMPTION, "--library", VALID);
        }
        if !guesses.is_empty() {
            let name = &self.program[entry].name;
            self.ledger.assume(ASSUMPTION, name, &format!("in calls of `{name}`, {}", guesses.join("; ")));
        }
    }

    /// Two pointers to single objects of one type may be equal, and one to a struct may point to a global.
    fn aliases(&self, caller: &Caller<'_>, entry: FunctionId, declared: &Declared) -> Vec<Alias> {
        let types = &self.program.declarations;
        let target = |index: usize| -> Option<CTypeId> {
            let slot = declared.slot(entry, index);
            let CKind::Pointer { to, restrict: false } = types[slot.ty].kind else { return None };
            let is_single = !matches!(
                types[to].kind,
                CKind::Opaque | CKind::Function | CKind::Integer { role: Role::Character, .. }
            ) && self.length_of(caller, &slot, &declared.parameters, index, false).is_none();
            is_single.then_some(to)
        };
        let targets: Vec<_> =
            (0..declared.parameters.len()).filter_map(|index| Some((index, target(index)?))).collect();
        let pairs = targets.iter().flat_map(|&(index, to)| {
            let is_same = move |&&(other, ty): &&(usize, CTypeId)| {
                other < index && ty == to && declared.promised[other] >= declared.promised[index]
            };
            targets.iter().filter(is_same).map(move |&(other, _)| Alias::Parameter(index, other))
        });
        let structs = targets.iter().filter(|&&(index, to)| {
            matches!(types[to].kind, CKind::Record { .. }) && declared.promised[index] <= types[to].size
        });
        let globals = structs.flat_map(|&(index, to)| {
            let is_same = move |&(&global, &ty): &(&GlobalId, &CTypeId)| ty == to && !self.program[global].read_only;
            types.globals.iter().filter(is_same).map(move |(&global, _)| Alias::Global(index, global))
        });
        pairs.chain(globals).take(ALIASES).collect()
    }

    fn parameter_cells(
        &mut self,
        path: &mut Path,
        caller: &mut Caller<'_>,
        entry: FunctionId,
        declared: &Declared,
        alias: Option<Alias>,
    ) -> Option<Vec<Cells>> {
        let mut cells = self.sibling_cells(path, caller, &declared.parameters, None, &declared.promised)?;
        match alias {
            Some(Alias::Parameter(index, other)) => {
                // Being equal to it is no licence to be null.
                let &(_, pointer) = cells[other].first()?;
                let is_null = self.domain.is_null(path.at, &path.memory, pointer);
                self.assume(path, is_null, false)?;
                cells[index] = vec![(0, pointer)];
            }
            Some(Alias::Global(index, global)) => {
                let (slot, region) = (declared.slot(entry, index), self.known_region(Origin::Global(global))?);
                self.fill_target(path, caller, &slot, (self.program.declarations.pointee(slot.ty)?, region))?;
                cells[index] = vec![(0, self.domain.pointer(region, 0))];
            }
            None => {}
        }
        Some(cells)
    }

    /// The scalars by which the calling convention passes the parameters.
    fn pass_cells(
        &mut self,
        path: &mut Path,
        entry: FunctionId,
        scalars: &[Parameter],
        declared: &Declared,
        cells: &[Cells],
    ) -> Vec<Passed> {
        let (types, signature) = (&self.program.declarations, &self.program[entry].signature);
        let cells_of = |name: &str| declared.position(name).map_or(&[][..], |index| &cells[index]);
        let mut arguments = self.unknown_arguments(&signature.parameters);
        for (argument, scalar) in arguments.iter_mut().zip(scalars) {
            let value = match scalar {
                Parameter::Value { name, offset, .. } => {
                    cells_of(name).iter().find(|(start, _)| start == offset).map(|&(_, value)| value)
                }
                Parameter::Copy { name, ty } => {
                    let (size, align) = (types[*ty].size, types[*ty].align.max(16));
                    let (region, start) = self.temporary(path, format!("`{name}`"), size, align, Contents::Unknown);
                    self.store_cells(path, region, cells_of(name).to_vec());
                    Some(start)
                }
                &Parameter::Result { size, align } => {
                    Some(self.temporary(path, "the result".to_owned(), size, align, Contents::Uninitialized).1)
                }
                Parameter::Unknown => None,
            };
            let width = self.program.target.width(argument.ty);
            argument.value =
                value.filter(|value| self.domain.below.width(value.bits) == width).unwrap_or(argument.value);
        }
        arguments
    }

    fn temporary(
        &mut self,
        path: &mut Path,
        name: String,
        size: u64,
        align: u64,
        contents: Contents,
    ) -> (RegionId, Scalar) {
        let size = size.min(self.domain.largest_object());
        let (region, size) = (self.callers_region(name, RegionInfo::new(Storage::Stack, align, size)), self.size(size));
        self.domain.allocate(path.at, &mut path.memory, region, size, contents);
        (region, self.domain.pointer(region, 0))
    }

    pub(super) fn is_callers_function(&self, region: RegionId) -> bool {
        matches!(self.origin(region), Some(Origin::Caller(_))) && self.domain.info(region).storage == Storage::Code
    }

    /// It may do what a function with no body does.
    pub(super) fn call_callers_function(
        &mut self,
        path: &mut Path,
        callee: Scalar,
        arguments: &[Passed],
        results: &[Type],
    ) -> Option<Vec<Scalar>> {
        let at_start = self.domain.below.is_zero(path.at, callee.bits);
        self.check(path, Kind::InvalidCall, at_start, |_: &mut Self, _, _| {
            "call into the middle of a function".to_owned()
        })?;
        self.call_unknown_code(path, arguments, results)
    }

    /// The next region of this run, which messages call `name`.
    fn callers_region(&mut self, name: String, info: RegionInfo) -> RegionId {
        let provided = &mut self.objects.provided;
        provided.serial += 1;
        let (index, _) = provided.names.insert_full((self.site.function, provided.round, provided.serial), name);
        self.region(Origin::Caller(index as u32), info)
    }
}
