//! With `--library`, the arguments of an entry: any values that are valid for their declared types.
//!
//! All of this is assumed and not checked, so the report says so, and lists each guess that goes beyond the types.
//! Where C programs commonly pass one object twice, the entry is analysed once more with that alias.

mod globals;
mod lengths;
mod targets;
mod uses;

pub use self::globals::forget_mutable_globals;
use self::targets::{Caller, Cells, Slot, fill_target, length_of, sibling_cells, store_cells, target_info};
use self::uses::{Holder, Uses, sized_by_preconditions};
use crate::domains::Domain;
use crate::engine::Engine;
use crate::ir::{CKind, CTypeId, FunctionId, GlobalId, Member, Parameter, Role, Type};
use crate::machine::{Machine, Object, Passed, Path, Step};
use crate::memory::{Contents, RegionId, RegionInfo, Scalar, Storage, Writes};
use crate::tuning::library::ALIASES;

const ASSUMPTION: &str = "library-arguments";
const VALID: &str = "with --library, each pointer in an argument points to an initialised object of its type that may \
                     be freed, to a string if it is a `char *`, or to a function with no body. It may be null only if \
                     the code tests for that. These objects overlap no other and no global, except as listed";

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

/// Runs `call` for each way in which a library's function may be called.
pub fn with_valid_arguments<'p, D: Domain>(
    engine: &mut Engine<'p, D>,
    start: &Path,
    entry: FunctionId,
    call: impl Fn(&mut Engine<'p, D>, Path, FunctionId, &[Passed]) -> Option<()>,
) {
    let scalars = engine.machine.program.declarations.functions.get(&entry).map_or(&[][..], |known| &known.parameters);
    let declared = Declared::of(scalars);
    let may_hold_pointers = |parameter: &Member| {
        matches!(engine.machine.program.declarations[parameter.ty].kind, CKind::Pointer { .. } | CKind::Record { .. })
    };
    let has_pointers = declared.parameters.iter().any(may_hold_pointers);
    let uses = if has_pointers { Uses::of(engine.machine.program, entry) } else { Uses::default() };
    let aliases = aliases(&engine.machine, &Caller::new(entry, &uses), entry, &declared);
    let mut guesses = Vec::new();
    for (round, alias) in (0..).zip([None].into_iter().chain(aliases.iter().copied().map(Some))) {
        let (mut path, mut caller) = (start.clone(), Caller::new(entry, &uses));
        engine.machine.objects.provided.begin_round(round);
        engine.machine.contexts.enter(Step::Alias(engine.machine.site, round));
        if let Some(cells) = parameter_cells(&mut engine.machine, &mut path, &mut caller, entry, &declared, alias) {
            let arguments = pass_cells(&mut engine.machine, &mut path, entry, scalars, &declared, &cells);
            call(engine, path, entry, &arguments);
        }
        engine.machine.contexts.leave();
        if alias.is_none() {
            guesses = caller.guesses;
        }
    }
    guesses.extend(aliases.iter().map(|&alias| {
        let (index, other) = match alias {
            Alias::Parameter(index, other) => (index, declared.parameters[other].name.clone()),
            Alias::Global(index, global) => (index, format!("&{}", engine.machine.program[global].name)),
        };
        format!("`{}` may be `{other}`", declared.parameters[index].name)
    }));
    if has_pointers {
        engine.machine.ledger.assume(ASSUMPTION, "--library", VALID);
    }
    if !guesses.is_empty() {
        let name = &engine.machine.program[entry].name;
        engine.machine.ledger.assume(ASSUMPTION, name, &format!("in calls of `{name}`, {}", guesses.join("; ")));
    }
}

/// Without `--library`, only a pointer parameter that a precondition calls valid gets an object. The precondition then
/// bounds its size.
pub fn provide_required_objects<D: Domain>(
    machine: &mut Machine<'_, D>,
    path: &mut Path,
    entry: FunctionId,
    arguments: &mut [Passed],
) {
    let (types, sized) = (&machine.program.declarations, sized_by_preconditions(machine.program, entry));
    machine.objects.provided.begin_round(0);
    for (argument, scalar) in arguments.iter_mut().zip(types.functions.get(&entry).iter().flat_map(|it| &it.parameters))
    {
        if let Parameter::Value { name, ty, .. } = scalar
            && let Some(to) = types.pointee(*ty).filter(|_| argument.ty == Type::Pointer)
            && sized.contains(&Holder::Variable(entry, name.clone()))
        {
            let info = target_info(&types[to], machine.domain.largest_object());
            let (region, size) =
                (callers_region(machine, format!("what `{name}` points to"), info), machine.any_size(0));
            machine.domain.allocate(path.at, &mut path.memory, region, size, Contents::Unknown);
            let (start, is_null) = (machine.domain.pointer(region, 0), machine.perhaps());
            argument.value = machine.null_if(path, is_null, start);
            let function = &machine.program[entry].name;
            let message =
                format!("in calls of `{function}`, `{name}` is null or points to an initialised object of its own");
            machine.ledger.assume("precondition", function, &message);
        }
    }
}

/// Two pointers to single objects of one type may be equal, and one to a struct may point to a global.
fn aliases<D: Domain>(
    machine: &Machine<'_, D>,
    caller: &Caller<'_>,
    entry: FunctionId,
    declared: &Declared,
) -> Vec<Alias> {
    let types = &machine.program.declarations;
    let target = |index: usize| -> Option<CTypeId> {
        let slot = declared.slot(entry, index);
        let CKind::Pointer { to, restrict: false } = types[slot.ty].kind else { return None };
        let is_single = !matches!(
            types[to].kind,
            CKind::Opaque | CKind::Function { .. } | CKind::Integer { role: Role::Character, .. }
        ) && length_of(machine, caller, &slot, &declared.parameters, index, false).is_none();
        is_single.then_some(to)
    };
    let targets: Vec<_> = (0..declared.parameters.len()).filter_map(|index| Some((index, target(index)?))).collect();
    let pairs = targets.iter().flat_map(|&(index, to)| {
        let is_same = move |&&(other, ty): &&(usize, CTypeId)| {
            let is_sized = |index| caller.is_sized(&declared.slot(entry, index));
            // An object whose size a precondition gives may be too small for the other's type.
            other < index
                && ty == to
                && is_sized(other) == is_sized(index)
                && declared.promised[other] >= declared.promised[index]
        };
        targets.iter().filter(is_same).map(move |&(other, _)| Alias::Parameter(index, other))
    });
    let structs = targets.iter().filter(|&&(index, to)| {
        matches!(types[to].kind, CKind::Record { .. }) && declared.promised[index] <= types[to].size
    });
    let globals = structs.flat_map(|&(index, to)| {
        let is_same = move |&(&global, &ty): &(&GlobalId, &CTypeId)| ty == to && !machine.program[global].read_only;
        types.globals.iter().filter(is_same).map(move |(&global, _)| Alias::Global(index, global))
    });
    pairs.chain(globals).take(ALIASES).collect()
}

fn parameter_cells<D: Domain>(
    machine: &mut Machine<'_, D>,
    path: &mut Path,
    caller: &mut Caller<'_>,
    entry: FunctionId,
    declared: &Declared,
    alias: Option<Alias>,
) -> Option<Vec<Cells>> {
    let mut cells = sibling_cells(machine, path, caller, &declared.parameters, None, &declared.promised)?;
    match alias {
        Some(Alias::Parameter(index, other)) => {
            // Being equal to it is no licence to be null.
            let &(_, pointer) = cells[other].first()?;
            let is_null = machine.domain.is_null(path.at, &path.memory, pointer);
            machine.assume(path, is_null, false)?;
            cells[index] = vec![(0, pointer)];
        }
        Some(Alias::Global(index, global)) => {
            let (slot, region) = (declared.slot(entry, index), machine.known_region(Object::Global(global))?);
            fill_target(machine, path, caller, &slot, (machine.program.declarations.pointee(slot.ty)?, region))?;
            cells[index] = vec![(0, machine.domain.pointer(region, 0))];
        }
        None => {}
    }
    Some(cells)
}

/// The scalars by which the calling convention passes the parameters.
fn pass_cells<D: Domain>(
    machine: &mut Machine<'_, D>,
    path: &mut Path,
    entry: FunctionId,
    scalars: &[Parameter],
    declared: &Declared,
    cells: &[Cells],
) -> Vec<Passed> {
    let (types, signature) = (&machine.program.declarations, &machine.program[entry].signature);
    let cells_of = |name: &str| declared.position(name).map_or(&[][..], |index| &cells[index]);
    let mut arguments = machine.unknown_arguments(&signature.parameters);
    for (argument, scalar) in arguments.iter_mut().zip(scalars) {
        let value = match scalar {
            Parameter::Value { name, offset, .. } => {
                cells_of(name).iter().find(|(start, _)| start == offset).map(|&(_, value)| value)
            }
            Parameter::Copy { name, ty } => {
                let (size, align) = (types[*ty].size, types[*ty].align.max(16));
                let (region, start) = temporary(machine, path, format!("`{name}`"), size, align, Contents::Unknown);
                store_cells(machine, path, region, cells_of(name).to_vec());
                Some(start)
            }
            &Parameter::Result { size, align } => {
                Some(temporary(machine, path, "the result".to_owned(), size, align, Contents::Uninitialized).1)
            }
            Parameter::Unknown => None,
        };
        let width = machine.program.target.width(argument.ty);
        argument.value =
            value.filter(|value| machine.domain.below.width(value.bits) == width).unwrap_or(argument.value);
    }
    arguments
}

fn temporary<D: Domain>(
    machine: &mut Machine<'_, D>,
    path: &mut Path,
    name: String,
    size: u64,
    align: u64,
    contents: Contents,
) -> (RegionId, Scalar) {
    let size = size.min(machine.domain.largest_object());
    let (region, size) =
        (callers_region(machine, name, RegionInfo::new(Storage::Stack, align, size)), machine.size(size));
    machine.domain.allocate(path.at, &mut path.memory, region, size, contents);
    (region, machine.domain.pointer(region, 0))
}

/// The next region of this run, which messages call `name`.
pub fn callers_region<D: Domain>(machine: &mut Machine<'_, D>, name: String, info: RegionInfo) -> RegionId {
    let number = machine.objects.provided.next(machine.site.function, name);
    machine.region(Object::Caller(number), info)
}
