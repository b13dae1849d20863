//! The objects that the pointers in an argument point to.
//!
//! Those near the arguments are objects of their own. All others of one type are one summary, which closes the cycles.

use rustc_hash::FxHashMap;

use super::uses::{Holder, Uses};
use super::{callers_region, lengths};
use crate::domains::Domain;
use crate::ir::{CKind, CType, CTypeId, FunctionId, Member, Role};
use crate::laf::{Op, Signedness, Term};
use crate::machine::{Machine, Path, remember_all_terminated, remember_string};
use crate::memory::{Contents, RegionId, RegionInfo, Scalar, Storage, Writes};
use crate::prepass::postfixed;
use crate::tuning::library::{DEPTH, ELEMENTS, MEMBERS, OBJECTS};

/// The scalars of an object that are not just any bits, by their offsets.
pub type Cells = Vec<(u64, Scalar)>;

/// One way in which an entry is called.
pub struct Caller<'u> {
    entry: FunctionId,
    uses: &'u Uses,
    /// What is assumed beyond the declared types.
    pub guesses: Vec<String>,
    /// The objects that are being filled, outermost first.
    open: Vec<(CTypeId, RegionId)>,
    summaries: FxHashMap<CTypeId, RegionId>,
    in_summary: bool,
    objects: usize,
    members: usize,
}

impl<'u> Caller<'u> {
    pub fn new(entry: FunctionId, uses: &'u Uses) -> Self {
        let (guesses, open, summaries) = Default::default();
        Caller { entry, uses, guesses, open, summaries, in_summary: false, objects: 0, members: 0 }
    }

    /// Whether a precondition says how many bytes it points to, so that nothing is guessed.
    pub fn is_sized(&self, slot: &Slot) -> bool {
        !self.in_summary && self.uses.sized.contains(&slot.holder)
    }

    fn guess(&mut self, guess: String) {
        if !self.in_summary {
            self.guesses.push(guess);
        }
    }
}

/// A variable, member or element.
#[derive(Clone)]
pub struct Slot {
    /// As C would name it.
    pub name: String,
    pub holder: Holder,
    pub ty: CTypeId,
    /// The bytes that it points to at least, if it says `[static N]`.
    pub promised: u64,
}

/// How many elements, or bytes, a pointer points to.
pub struct Count {
    name: String,
    value: Scalar,
    counts_bytes: bool,
}

/// The cells of each of some parameters, which have no `prefix`, or members.
pub fn sibling_cells<D: Domain>(
    machine: &mut Machine<'_, D>,
    path: &mut Path,
    caller: &mut Caller<'_>,
    siblings: &[Member],
    prefix: Option<&str>,
    promised: &[u64],
) -> Option<Vec<Cells>> {
    let types = &machine.program.declarations;
    let name = |member: &Member| format!("{}{}", prefix.unwrap_or_default(), member.name);
    let mut cells = vec![Cells::new(); siblings.len()];
    for (index, member) in siblings.iter().enumerate() {
        let holder = match prefix {
            Some(_) => Holder::Member(member.name.clone()),
            None => Holder::Variable(caller.entry, member.name.clone()),
        };
        let slot = Slot { name: name(member), holder, ty: member.ty, promised: promised.get(index).map_or(0, |&n| n) };
        match length_of(machine, caller, &slot, siblings, index, prefix.is_some()) {
            Some(length) => {
                let integer = &siblings[length.index];
                if cells[length.index].is_empty() {
                    cells[length.index].push((0, machine.domain.unknown(8 * types[integer.ty].size as u8)));
                }
                let (value, counts_bytes) = (cells[length.index][0].1, length.counts_bytes);
                let count = Count { name: name(integer), value, counts_bytes };
                cells[index].push((0, buffer(machine, path, caller, &slot, count, integer.ty)?));
            }
            // A member of an anonymous struct is named as one of the struct around it.
            None if member.name.is_empty() => {
                cells[index] = member_cells(machine, path, caller, member.ty, &slot.name)?
            }
            None => {
                let own = cells_of_slot(machine, path, caller, &slot)?;
                cells[index].extend(own);
            }
        }
    }
    Some(cells)
}

pub fn length_of<D: Domain>(
    machine: &Machine<'_, D>,
    caller: &Caller<'_>,
    slot: &Slot,
    siblings: &[Member],
    index: usize,
    are_members: bool,
) -> Option<lengths::Length> {
    let types = &machine.program.declarations;
    let target =
        types.pointee(slot.ty).filter(|_| !caller.in_summary && slot.promised == 0 && !caller.is_sized(slot))?;
    let length = lengths::of(types, siblings, index, are_members)?;
    let is_array = match types[target].kind {
        CKind::Function { .. } => false,
        // A context and a number are commoner than an array of structs.
        CKind::Record { .. } => length.is_named || caller.uses.stepped.contains(&slot.holder),
        _ => true,
    };
    (is_array && (1..=8).contains(&types[siblings[length.index].ty].size)).then_some(length)
}

fn cells_of_slot<D: Domain>(
    machine: &mut Machine<'_, D>,
    path: &mut Path,
    caller: &mut Caller<'_>,
    slot: &Slot,
) -> Option<Cells> {
    let types = &machine.program.declarations;
    caller.members += 1;
    match types[slot.ty].kind {
        _ if caller.members > MEMBERS => Some(Cells::new()),
        CKind::Pointer { to, .. } => Some(vec![(0, valid_pointer(machine, path, caller, slot, to)?)]),
        CKind::Record { .. } => member_cells(machine, path, caller, slot.ty, &format!("{}.", postfixed(&slot.name))),
        CKind::Array { element, length: Some(length @ ..=ELEMENTS) } => {
            let mut cells = Cells::new();
            for index in 0..length {
                let name = format!("{}[{index}]", postfixed(&slot.name));
                let own = cells_of_slot(machine, path, caller, &Slot { name, ty: element, ..slot.clone() })?;
                if own.is_empty() {
                    break;
                }
                cells.extend(displaced(own, index.saturating_mul(types[element].size)));
            }
            Some(cells)
        }
        _ => Some(Cells::new()),
    }
}

/// Which member of a union is in use is not known, so its pointers are not taken as valid.
fn member_cells<D: Domain>(
    machine: &mut Machine<'_, D>,
    path: &mut Path,
    caller: &mut Caller<'_>,
    ty: CTypeId,
    prefix: &str,
) -> Option<Cells> {
    let CKind::Record { members, is_union: false } = &machine.program.declarations[ty].kind else {
        return Some(Cells::new());
    };
    let all = sibling_cells(machine, path, caller, members, Some(prefix), &[])?;
    Some(members.iter().zip(all).flat_map(|(member, cells)| displaced(cells, member.offset)).collect())
}

/// Gives valid pointers to the object at the start of a region, which `slot` points to.
pub fn fill_target<D: Domain>(
    machine: &mut Machine<'_, D>,
    path: &mut Path,
    caller: &mut Caller<'_>,
    slot: &Slot,
    (ty, region): (CTypeId, RegionId),
) -> Option<()> {
    let cells = match machine.program.declarations[ty].kind {
        CKind::Record { .. } => member_cells(machine, path, caller, ty, &format!("{}->", postfixed(&slot.name)))?,
        _ => {
            let target = Slot { name: format!("*{}", slot.name), holder: Holder::Target, ty, promised: 0 };
            cells_of_slot(machine, path, caller, &target)?
        }
    };
    store_cells(machine, path, region, cells);
    Some(())
}

pub fn store_cells<D: Domain>(machine: &mut Machine<'_, D>, path: &mut Path, region: RegionId, cells: Cells) {
    for (offset, value) in cells {
        let offset = machine.size(offset);
        // Only damaged debug info puts a member outside its struct.
        let _ = machine.domain.store(path.at, &mut path.memory, region, offset, value);
    }
}

fn valid_pointer<D: Domain>(
    machine: &mut Machine<'_, D>,
    path: &mut Path,
    caller: &mut Caller<'_>,
    slot: &Slot,
    mut to: CTypeId,
) -> Option<Scalar> {
    let types = &machine.program.declarations;
    if let (CKind::Opaque, Some(&cast)) = (&types[to].kind, caller.uses.casts.get(&slot.holder)) {
        caller.guess(format!("`{}` points to the struct that it is converted to", slot.name));
        to = cast;
    }
    let is_record = matches!(types[to].kind, CKind::Record { .. });
    let enclosing: Vec<RegionId> =
        caller.open.iter().filter(|&&(ty, _)| is_record && ty == to).map(|&(_, region)| region).collect();
    let is_far = caller.in_summary || caller.open.len() >= DEPTH || caller.objects >= OBJECTS;
    let region = match types[to].kind {
        CKind::Function { .. } => {
            let info = RegionInfo { may_merge: true, ..RegionInfo::new(Storage::Code, 1, 0) };
            let region = argument_region(machine, slot, info);
            machine.library.callback_types.extend(machine.object(region).map(|object| (object, to)));
            region
        }
        _ if is_far || !enclosing.is_empty() => shared_object(machine, path, caller, slot, to)?,
        _ => own_object(machine, path, caller, slot, to)?,
    };
    // A list may end, or lead back to where it began.
    let mut pointer = machine.domain.pointer(region, 0);
    for &other in enclosing.iter().filter(|&&other| other != region) {
        let other = machine.domain.pointer(other, 0);
        pointer = either_value(machine, path, pointer, other);
    }
    Some(null_if_expected(machine, path, pointer, !enclosing.is_empty() || caller.uses.tested.contains(&slot.holder)))
}

fn either_value<D: Domain>(machine: &mut Machine<'_, D>, path: &Path, first: Scalar, second: Scalar) -> Scalar {
    let choice = machine.domain.unknown(1).bits;
    machine.domain.select(path.at, choice, first, second)
}

fn null_if_expected<D: Domain>(
    machine: &mut Machine<'_, D>,
    path: &Path,
    pointer: Scalar,
    is_expected: bool,
) -> Scalar {
    let null = machine.domain.constant(machine.domain.pointer_width, 0);
    if is_expected { either_value(machine, path, pointer, null) } else { pointer }
}

/// The heap's, so that it may be freed. Comparing it with another such object may give either answer.
pub fn target_info(ty: &CType, capacity: u64) -> RegionInfo {
    RegionInfo { may_merge: true, ..RegionInfo::new(Storage::Heap, ty.align, capacity) }
}

/// The size of an object with no stated length, and a bound on it.
fn extent<D: Domain>(machine: &mut Machine<'_, D>, caller: &Caller<'_>, slot: &Slot, ty: CTypeId) -> (Term, u64) {
    let (types, largest) = (&machine.program.declarations, machine.domain.largest_object());
    let least = types[ty].size.max(slot.promised).min(largest);
    let is_single = matches!(types[ty].kind, CKind::Record { .. } | CKind::Array { .. })
        && !types.has_flexible_member(ty)
        && !caller.uses.stepped.contains(&slot.holder);
    if is_single || slot.promised > 0 { (machine.size(least), least) } else { (machine.any_size(least), largest) }
}

fn is_string<D: Domain>(machine: &Machine<'_, D>, slot: &Slot, ty: CTypeId) -> bool {
    slot.promised == 0 && matches!(machine.program.declarations[ty].kind, CKind::Integer { role: Role::Character, .. })
}

fn own_object<D: Domain>(
    machine: &mut Machine<'_, D>,
    path: &mut Path,
    caller: &mut Caller<'_>,
    slot: &Slot,
    ty: CTypeId,
) -> Option<RegionId> {
    let is_sized = caller.is_sized(slot);
    let largest = machine.domain.largest_object();
    let (mut size, capacity) = if is_sized {
        (machine.any_size(slot.promised.min(largest)), largest)
    } else {
        extent(machine, caller, slot, ty)
    };
    let region = argument_region(machine, slot, target_info(&machine.program.declarations[ty], capacity));
    caller.objects += 1;
    let length = (!is_sized && is_string(machine, slot, ty)).then(|| {
        let length = machine.any_count(0, capacity - 1);
        size = machine.domain.below.op_constant(path.at, Op::Add, length, 1);
        length
    });
    machine.domain.allocate(path.at, &mut path.memory, region, size, Contents::Unknown);
    if let Some(length) = length {
        let (start, zero) = (machine.domain.pointer(region, 0), machine.domain.constant(8, 0));
        machine.domain.store(path.at, &mut path.memory, region, length, zero)?;
        remember_string(machine, path, start, Term::TRUE, length, true);
    }
    caller.open.push((ty, region));
    fill_target(machine, path, caller, slot, (ty, region))?;
    caller.open.pop();
    Some(region)
}

fn shared_object<D: Domain>(
    machine: &mut Machine<'_, D>,
    path: &mut Path,
    caller: &mut Caller<'_>,
    slot: &Slot,
    ty: CTypeId,
) -> Option<RegionId> {
    if let Some(&known) = caller.summaries.get(&ty) {
        return Some(known);
    }
    let slot = &Slot { promised: 0, ..slot.clone() };
    let (declared, (size, capacity)) = (&machine.program.declarations[ty], extent(machine, caller, slot, ty));
    let info = target_info(declared, capacity);
    let (summary, sample) =
        (argument_region(machine, slot, RegionInfo { is_summary: true, ..info }), argument_region(machine, slot, info));
    caller.summaries.insert(ty, summary);
    let least = machine.size(declared.size.min(capacity));
    machine.domain.allocate_summary(&mut path.memory, summary, least);
    machine.domain.allocate(path.at, &mut path.memory, sample, size, Contents::Unknown);
    let was_in_summary = std::mem::replace(&mut caller.in_summary, true);
    caller.open.push((ty, summary));
    fill_target(machine, path, caller, slot, (ty, sample))?;
    caller.open.pop();
    caller.in_summary = was_in_summary;
    machine.domain.absorb(path.at, &mut path.memory, sample, summary);
    if is_string(machine, slot, ty) {
        remember_all_terminated(machine, path, summary);
    }
    Some(summary)
}

/// A pointer to as many elements as an integer says. That integer is then no larger than memory, and not negative.
fn buffer<D: Domain>(
    machine: &mut Machine<'_, D>,
    path: &mut Path,
    caller: &mut Caller<'_>,
    slot: &Slot,
    count: Count,
    count_type: CTypeId,
) -> Option<Scalar> {
    let (types, largest) = (&machine.program.declarations, machine.domain.largest_object());
    let element = types.pointee(slot.ty)?;
    let scale = if count.counts_bytes { 1 } else { types[element].size.max(1) };
    let unit = if scale == 1 { "bytes" } else { "elements" };
    caller.guess(format!("`{}` points to `{}` {unit}", slot.name, count.name));

    let is_signed = matches!(types[count_type].kind, CKind::Integer { signed: true, .. });
    let highest = u64::MAX >> (64 - 8 * types[count_type].size + u64::from(is_signed));
    let below = &mut machine.domain.below;
    let most = below.word_like(count.value.bits, highest.min(largest / scale).into());
    let fits = below.at_most(path.at, Op::Ult, count.value.bits, most);
    machine.assume(path, fits, true)?;
    let signedness = if is_signed { Signedness::Signed } else { Signedness::Unsigned };
    let elements = machine.resize(path.at, count.value, machine.domain.pointer_width, signedness).bits;
    let size = machine.domain.below.op_constant(path.at, Op::Mul, elements, scale.into());

    let region = argument_region(machine, slot, target_info(&types[element], largest));
    machine.domain.allocate(path.at, &mut path.memory, region, size, Contents::Unknown);
    if let Some(to) = types.pointee(element) {
        let name = format!("{}[i]", postfixed(&slot.name));
        let was_in_summary = std::mem::replace(&mut caller.in_summary, true);
        let any =
            valid_pointer(machine, path, caller, &Slot { name, holder: Holder::Target, ty: element, promised: 0 }, to)?;
        caller.in_summary = was_in_summary;
        machine.domain.fill_with_cells(path.at, &mut path.memory, region, any);
    }
    let start = machine.domain.pointer(region, 0);
    Some(null_if_expected(machine, path, start, caller.uses.tested.contains(&slot.holder)))
}

fn argument_region<D: Domain>(machine: &mut Machine<'_, D>, slot: &Slot, info: RegionInfo) -> RegionId {
    callers_region(machine, format!("what `{}` points to", slot.name), info)
}

fn displaced(cells: Cells, by: u64) -> impl Iterator<Item = (u64, Scalar)> {
    cells.into_iter().map(move |(offset, value)| (offset.saturating_add(by), value))
}
