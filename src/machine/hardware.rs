//! Memory that changes behind the program's back, or that is not what it seems: volatile objects, and buffers that a
//! device was given.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;

use super::Machine;
use super::areas::residents_behind;
use super::objects::Object;
use super::paths::Path;
use super::request::Request;
use super::stated::is_written_from_outside;
use crate::domains::Domain;
use crate::ir::{Body, Global, GlobalId, Holds, InstructionKind, Intrinsic, Operand, Program, Register, Site, Space};
use crate::memory::{Memory, RegionId, Scalar, Span, Storage};

#[derive(Default)]
pub struct Hardware {
    /// The objects that a device may write, each from some offset on.
    given: BTreeMap<RegionId, u64>,
    /// Goes up when `given` grows, which voids the reads that a loop has made before.
    pub revisions: usize,
    /// The globals whose volatile reads have been taken for plain ones.
    pub trusted: BTreeSet<GlobalId>,
    /// For each local that has had a volatile read, whether its address is never taken.
    private: FxHashMap<Site, bool>,
    /// As C has it before any code runs.
    pub image: Memory,
    /// The address space of the accesses under way. `None` if there is only one, or if it has been checked already.
    pub space: Option<Space>,
    /// Counts the accesses by address, which may reach objects that no pointer leads to.
    pub mapped_accesses: usize,
    /// Counts the times that a cached call gave a device an object whose true name it did not know.
    pub formals_given: usize,
}

fn is_private_local(program: &Program, site: Site) -> bool {
    let body = program[site.function].body.as_ref().expect("the site is in it");
    let instruction = body[site.block].instructions.get(site.instruction as usize);
    matches!(instruction.map(|it| &it.kind), Some(&InstructionKind::Alloca { to, .. }) if is_only_accessed(body, to))
}

/// Whether the address in a register goes nowhere but into accesses to the object.
fn is_only_accessed(body: &Body, address: Register) -> bool {
    let mut addresses = vec![Operand::Register(address)];
    let mut checked = 0;
    while let Some(&address) = addresses.get(checked) {
        checked += 1;
        for block in &body.blocks {
            for kind in block.instructions.iter().map(|instruction| &instruction.kind) {
                match *kind {
                    _ if kind.operands().all(|operand| operand != address) => {}
                    InstructionKind::Load { .. } => {}
                    InstructionKind::Store { value, .. } if value != address => {}
                    InstructionKind::Offset { to, base, .. } if base == address => {
                        addresses.extend(Some(Operand::Register(to)).filter(|to| !addresses.contains(to)));
                    }
                    InstructionKind::Intrinsic { intrinsic, .. } if is_access(intrinsic) => {}
                    _ => return false,
                }
            }
            if block.terminator.operands().contains(&address) {
                return false;
            }
        }
    }
    true
}

/// Whether a number is one bit, and as an address that of variables which the linker has placed as it liked. RAM often
/// starts at 0x20000000, and far more registers get that as bit 29.
fn is_mask<D: Domain>(machine: &Machine<'_, D>, number: Scalar) -> bool {
    let (program, word) = (machine.program, machine.domain.below.terms().as_word(number.bits));
    let bit = word.map(|word| word.unsigned() as u64).filter(|bit| bit.is_power_of_two());
    let placement = bit.and_then(|bit| program[program.area_at(bit)?.0].placement.as_ref());
    placement.and_then(|it| it.residents.first()).is_some_and(|&(_, first)| program[first].section.is_none())
}

fn is_access(intrinsic: Intrinsic) -> bool {
    use Intrinsic::{LifetimeEnd, LifetimeStart, MemCopy, MemSet};
    matches!(intrinsic, LifetimeStart | LifetimeEnd | MemCopy { .. } | MemSet { .. })
}

impl<D: Domain> Machine<'_, D> {
    /// Whether a volatile read of a region gives what the program and its handlers put there.
    pub(super) fn keeps_its_value(&mut self, region: RegionId) -> bool {
        let holds_initial_values =
            |global: &Global| global.placement.as_ref().is_some_and(|it| it.holds == Holds::InitialValues);
        let is_accounted_for =
            |global| self.program.platform.accounted_for.contains(&global) && !self.options.has_unfollowed_code;
        match self.object(region) {
            // A copy into a volatile local counts as volatile on both sides.
            Some(Object::Global(global)) if self.program[global].name.is_empty() => self.program[global].read_only,
            // Start-up code may read through a volatile pointer.
            Some(Object::Global(global)) if holds_initial_values(&self.program[global]) => true,
            _ if !self.options.trusts_volatiles => false,
            Some(Object::Global(global)) if is_accounted_for(global) => {
                self.hardware.trusted.insert(global);
                self.domain.note_stray_access();
                !self.domain.is_exposed(region)
            }
            Some(Object::Allocation(site, _)) => {
                *self.hardware.private.entry(site).or_insert_with(|| is_private_local(self.program, site))
            }
            _ => false,
        }
    }

    /// Whether accesses to a region may need more than its own bytes.
    #[inline]
    pub(super) fn is_disturbed(&self, region: RegionId) -> bool {
        self.domain.is_shared()
            || !self.hardware.given.is_empty()
            || self.domain.info(region).address.is_some()
            || self.hardware.space.is_some()
            || !self.interrupts.tables.is_empty()
            || is_written_from_outside(self, region)
    }

    /// The most bytes that an access surely moves at once. A block is moved in pieces as large as its alignment.
    fn granule_of(&self, request: Request) -> u64 {
        let length = self.domain.below.terms().as_word(request.length).map(|length| length.unsigned());
        let is_aligned = length.is_some_and(|length| length <= request.align.into());
        let is_one_instruction = is_aligned || !self.program.target.has_strict_alignment;
        if request.is_whole && is_one_instruction { u64::MAX } else { request.align.max(1) }
    }

    /// Brings the bytes that are about to be accessed up to date.
    pub(super) fn before_access(&mut self, path: &mut Path, span: Span, request: Request) {
        self.domain.prepare_access(self.granule_of(request), request.writes && self.is_in_failed_handler(path));
        self.log_access(path, span, request, self.granule_of(request).min(self.program.target.word_size()));
        if request.writes {
            if request.is_whole {
                self.domain.before_store(path.at, &mut path.memory, span, request.length);
            }
            return;
        }
        self.domain.before_read(path.at, &mut path.memory, span, request.is_whole.then_some(request.length));
        if let Some(first) = self.given_from(span.region)
            && !self.leaves_out()
        {
            // The device may have got the object on another path, where it held other pointers.
            let pointers = self.domain.held_from(&path.memory, span.region, first);
            self.give_all_to_device(path, &pointers);
            self.domain.forget_from(path.at, &mut path.memory, span.region, first);
        }
    }

    /// The offset from which on a device may write a region. A summary may stand for a block that a device was given.
    fn given_from(&self, region: RegionId) -> Option<u64> {
        let (given, info) = (&self.hardware.given, self.domain.info(region));
        if !info.is_summary {
            return given.get(&region).copied();
        }
        given.iter().filter(|(other, _)| self.domain.info(**other).origin == info.origin).map(|(_, &first)| first).min()
    }

    /// Where the buffer may start that an address in a region stands for. Without a type, that is the region's start.
    fn start_of_buffer(&self, region: RegionId, offset: u64) -> u64 {
        let word = self.program.target.word_size();
        self.type_of(region).map_or(0, |ty| self.program.declarations.start_of_buffer(ty, offset, word))
    }

    /// An address that goes to a device, or into an object that a device has, lets it write there.
    pub fn give_to_device(&mut self, path: &Path, address: Scalar) {
        self.give_all_to_device(path, &[address]);
    }

    /// All at once, as the pointers in a ring of descriptors lead to the same objects.
    fn give_all_to_device(&mut self, path: &Path, addresses: &[Scalar]) {
        let mut all = addresses.to_vec();
        for &address in addresses {
            if address.base != Scalar::NUMBER || !(self.program.platform.areas.is_empty() || is_mask(self, address)) {
                all.extend(residents_behind(self, path, address));
            }
        }
        all.retain(|&address| self.domain.may_be_address(address));
        if all.is_empty() || self.is_in_failed_handler(path) || self.domain.is_pass_void() {
            return;
        }
        let mut given: Vec<_> = all.iter().flat_map(|&address| self.buffers_at(path, address)).collect();
        given.sort_unstable();
        given.dedup_by_key(|&mut (region, _)| region);
        let reached = self.domain.reachable(path.at, &path.memory, &all);
        self.domain.expose(reached);
        // What lies before the buffer may point to other objects, so only those behind descriptors are given away.
        let held: Vec<_> = given.iter().flat_map(|it| self.domain.held_from(&path.memory, it.0, it.1)).collect();
        given.extend(self.domain.reachable(path.at, &path.memory, &held).into_iter().map(|region| (region, 0)));
        for (region, first) in given {
            let is_writable = !matches!(self.domain.info(region).storage, Storage::ReadOnly | Storage::Code);
            if !self.meter.cached_calls.is_empty() && self.domain.is_formal(region) {
                self.hardware.formals_given += 1;
            } else if is_writable && self.hardware.given.get(&region).is_none_or(|&known| first < known) {
                let place = crate::prepass::location(self.program, self.site);
                log::debug!("{place}: a device gets {} from offset {first}", self.object_name(region));
                self.hardware.given.insert(region, first);
                self.hardware.revisions += 1;
            }
        }
    }

    /// The objects that an address may lead to, each with the offset from which on a device may write it.
    fn buffers_at(&mut self, path: &Path, address: Scalar) -> Vec<(RegionId, u64)> {
        let direct = self.domain.targets(path.at, address.base);
        let offsets = (address.base != Scalar::NUMBER)
            .then(|| self.domain.places(path.at, address.bits, self.domain.largest_object()));
        let offset = offsets.flatten().map_or(0, |all| all.first);
        let mut buffers: Vec<_> = direct.iter().map(|&region| (region, self.start_of_buffer(region, offset))).collect();
        let computed_from = self.domain.objects_behind(address.bits).into_iter();
        buffers.extend(computed_from.filter(|region| !direct.contains(region)).map(|region| (region, 0)));
        buffers
    }

    /// Whether a device or a handler has a part in a region.
    pub fn is_shared_with_hardware(&self, region: RegionId) -> bool {
        self.given_from(region).is_some() || self.domain.is_touched(region)
    }

    pub fn is_within_reach_of_devices(&self, region: RegionId) -> bool {
        let has_handlers = !self.program.platform.accounted_for.is_empty();
        self.given_from(region).is_some() || (has_handlers && self.domain.is_exposed(region))
    }

    /// A volatile object that the program does not place itself may be a block of registers.
    pub fn after_volatile_store(&mut self, path: &Path, address: Scalar, value: Scalar) {
        if !self.domain.may_be_address(value) {
            return;
        }
        let targets = self.domain.targets(path.at, address.base);
        let may_be_registers = |&region: &RegionId| match self.object(region) {
            Some(Object::Global(id)) => self.program[id].initializer.is_none() || self.program[id].section.is_some(),
            origin => matches!(origin, Some(Object::Caller(_))),
        };
        if targets.iter().any(may_be_registers) {
            self.give_to_device(path, value);
        }
    }

    /// A pointer that is stored where a device or unknown code can find it has gone to them too.
    pub(super) fn after_store(&mut self, path: &Path, span: Span, value: Scalar) {
        if !self.domain.may_be_address(value) || !self.is_within_reach_of_devices(span.region) {
            return;
        }
        let given = self.given_from(span.region);
        let last = self.domain.below.bits(path.at, span.offset).map_or(0, |offset| offset.unsigned_max());
        if given.is_some_and(|first| last >= first.into()) {
            self.give_to_device(path, value);
        } else {
            let reached = self.domain.reachable(path.at, &path.memory, &[value]);
            self.domain.expose(reached);
        }
    }

    /// Goes up when devices or unknown code can reach more than before, which voids what was worked out without that.
    pub fn revisions(&self) -> usize {
        self.hardware.revisions + self.retained.count() + self.domain.link_count() + self.domain.offsets.revisions
    }
}
