//! Memory that changes behind the program's back, or that is not what it seems: device registers, volatile objects,
//! buffers that a device was given, and the linker's names for `.data` and `.bss`.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::RangeInclusive;

use rustc_hash::FxHashMap;

use super::Translator;
use super::access::Request;
use super::objects::Origin;
use super::state::Path;
use crate::domains::Domain;
use crate::ir::{Body, GlobalId, Holds, InstructionKind, Intrinsic, Operand, Register, Site};
use crate::laf::{Op, Term};
use crate::memory::{Memory, RegionId, Scalar, Span, Storage};
use crate::report::Kind;

const VECTOR_TABLE_OFFSET: u128 = 0xe000_ed08;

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

fn is_access(intrinsic: Intrinsic) -> bool {
    use Intrinsic::{LifetimeEnd, LifetimeStart, MemCopy, MemSet};
    matches!(intrinsic, LifetimeStart | LifetimeEnd | MemCopy { .. } | MemSet { .. })
}

impl<D: Domain> Translator<'_, D> {
    /// Whether a volatile read of a region gives what the program and its handlers put there.
    pub(super) fn keeps_its_value(&mut self, region: RegionId) -> bool {
        match self.origin(region) {
            // A copy into a volatile local counts as volatile on both sides.
            Some(Origin::Global(global)) if self.program[global].name.is_empty() => self.program[global].read_only,
            _ if !self.options.trusts_volatiles => false,
            Some(Origin::Global(global)) if self.program.platform.accounted_for.contains(&global) => {
                self.hardware.trusted.insert(global);
                self.domain.note_stray_access();
                !self.domain.is_exposed(region)
            }
            Some(Origin::Allocation(site, _)) => *self.hardware.private.entry(site).or_insert_with(|| {
                let body = self.program[site.function].body.as_ref().expect("the site is in it");
                let instruction = body[site.block].instructions.get(site.instruction as usize);
                matches!(instruction.map(|it| &it.kind), Some(&InstructionKind::Alloca { to, .. }) if is_only_accessed(body, to))
            }),
            _ => false,
        }
    }

    fn holds_variables(&self, region: RegionId) -> bool {
        self.domain.info(region).address.is_some()
            && matches!(self.origin(region), Some(Origin::Global(global))
                if self.program[global].placement.is_some_and(|placement| placement.holds == Holds::Variables))
    }

    /// Whether accesses to a region may need more than its own bytes.
    #[inline]
    pub(super) fn is_disturbed(&self, region: RegionId) -> bool {
        self.domain.is_shared() || !self.hardware.given.is_empty() || self.domain.info(region).address.is_some()
    }

    /// Brings the bytes that are about to be accessed up to date.
    pub(super) fn before_access(&mut self, path: &mut Path, span: Span, request: Request) {
        if request.writes {
            if self.holds_variables(span.region) {
                self.overwrite_variables(path);
            }
            return;
        }
        self.domain.before_read(path.at, &mut path.memory, span, request.is_whole.then_some(request.length));
        let given = self.hardware.given.get(&span.region).copied();
        if let Some(first) = given.or(self.holds_variables(span.region).then_some(0))
            && !self.leaves_out()
        {
            // The device may have got the object on another path, where it held other pointers.
            if given.is_some() {
                let pointers = self.domain.held_from(&path.memory, &[span.region], first);
                pointers.into_iter().for_each(|pointer| self.give_to_device(path, pointer));
            }
            self.domain.forget_from(path.at, &mut path.memory, span.region, first);
        }
    }

    /// Before `main`, a write through `_sdata` or `_sbss` puts initial values back. Later it may be anything.
    fn overwrite_variables(&mut self, path: &mut Path) {
        let is_main = |site: &Site| self.program[site.function].name == "main";
        if self.interrupts.running.is_some() || self.callers.iter().chain([&self.site]).any(is_main) {
            return self.forget_mutable_globals(path);
        }
        let message = "what start-up code writes through the linker's symbols for .data and .bss is C's initial values";
        self.ledger.assume("start-up", "start-up", message);
        let image = self.hardware.image.clone();
        for region in path.memory.differences(&image) {
            if matches!(self.origin(region), Some(Origin::Global(global)) if self.program[global].initializer.is_some())
            {
                self.domain.may_revert(path.at, &mut path.memory, region, &image);
            }
        }
    }

    /// A pointer that goes to a device, or into an object that a device has, lets it write there.
    pub(super) fn give_to_device(&mut self, path: &Path, pointer: Scalar) {
        if pointer.base == Scalar::NUMBER {
            return;
        }
        let direct = self.domain.targets(path.at, pointer.base);
        let offset = self.domain.places(path.at, pointer.bits, self.domain.largest_object()).map_or(0, |all| all.first);
        let reached = self.domain.reachable(path.at, &path.memory, &[pointer]);
        self.domain.expose(reached.iter().copied());
        // What lies before the address may point to other objects, so only those behind descriptors are given away.
        let behind = self.domain.held_from(&path.memory, &direct, offset);
        let behind = self.domain.reachable(path.at, &path.memory, &behind);
        for (region, first) in
            direct.into_iter().map(|region| (region, offset)).chain(behind.into_iter().map(|region| (region, 0)))
        {
            let is_writable = !matches!(self.domain.info(region).storage, Storage::ReadOnly | Storage::Code);
            if is_writable && self.hardware.given.get(&region).is_none_or(|&known| first < known) {
                self.hardware.given.insert(region, first);
                self.hardware.revisions += 1;
            }
        }
    }

    /// Whether a device or a handler has a part in a region, or it is another name for other bytes.
    pub(super) fn is_shared_with_hardware(&self, region: RegionId) -> bool {
        self.hardware.given.contains_key(&region) || self.holds_variables(region) || self.domain.is_touched(region)
    }

    pub(super) fn is_within_reach_of_devices(&self, region: RegionId) -> bool {
        let has_handlers = !self.program.platform.accounted_for.is_empty();
        self.hardware.given.contains_key(&region) || (has_handlers && self.domain.is_exposed(region))
    }

    /// A pointer that is stored where a device or unknown code can find it has gone to them too.
    pub(super) fn after_store(&mut self, path: &Path, span: Span, value: Scalar) {
        if value.base == Scalar::NUMBER || !self.is_within_reach_of_devices(span.region) {
            return;
        }
        let given = self.hardware.given.get(&span.region).copied();
        let last = self.domain.below.bits(path.at, span.offset).map_or(0, |offset| offset.unsigned_max());
        if given.is_some_and(|first| last >= first.into()) {
            self.give_to_device(path, value);
        } else {
            let reached = self.domain.reachable(path.at, &path.memory, &[value]);
            self.domain.expose(reached);
        }
    }

    /// Whether an access lies within one of the ranges, or with `partly` whether it meets one.
    pub(super) fn is_among(
        &mut self,
        path: &Path,
        ranges: &[RangeInclusive<u64>],
        [address, length]: [Term; 2],
        partly: bool,
    ) -> Term {
        let (below, at) = (&mut self.domain.below, path.at);
        let (Some(addresses), Some(lengths)) = (below.bits(at, address), below.bits(at, length)) else {
            return Term::FALSE;
        };
        let (lowest, end) = (addresses.unsigned_min(), addresses.unsigned_max().saturating_add(lengths.unsigned_max()));
        let highest = u64::MAX >> (64 - below.width(address).min(64));
        let last_byte = below.op_constant(at, Op::Sub, length, 1);
        let mut any = Term::FALSE;
        let is_near =
            |range: &&RangeInclusive<u64>| u128::from(*range.end()) >= lowest && u128::from(*range.start()) < end;
        for range in ranges.iter().filter(|range| *range.start() <= highest).filter(is_near) {
            let (first, last) = (i128::from(*range.start()), i128::from(highest.min(*range.end())));
            let (span, distance) =
                (below.word_like(address, last - first), below.op_constant(at, Op::Sub, address, first));
            let holds = if partly {
                let start = below.word_like(address, first);
                let ahead = below.op(at, Op::Sub, start, address);
                let sides = [below.at_most(at, Op::Ult, distance, span), below.op(at, Op::Ult, ahead, length)];
                below.op(at, Op::Or, sides[0], sides[1])
            } else {
                let (fits, room) =
                    (below.at_most(at, Op::Ult, last_byte, span), below.op(at, Op::Sub, span, last_byte));
                let starts_inside = below.at_most(at, Op::Ult, distance, room);
                below.op(at, Op::And, fits, starts_inside)
            };
            if below.decide(at, holds) != Some(false) {
                any = below.op(at, Op::Or, any, holds);
            }
        }
        any
    }

    /// The checks and the effects of a write to a plain address.
    pub(super) fn write_register(&mut self, path: &mut Path, address: Term, request: Request) {
        let program = self.program;
        let is_read_only = self.is_among(path, &program.platform.read_only, [address, request.length], true);
        let is_writable = self.domain.below.not(path.at, is_read_only);
        // A device ignores such a write, so the analysis goes on.
        self.observe(path.at, Kind::ReadOnlyWrite, is_writable, |_: &mut Self, _, certain| {
            format!("write to a device register that {} read-only", if certain { "is" } else { "may be" })
        });
        if self.has_handlers_to_run() {
            self.write_gates(path, address, request.length, request.stored);
        }
        let is_table =
            self.domain.below.terms().as_word(address).is_some_and(|it| it.unsigned() == VECTOR_TABLE_OFFSET);
        let tables = request.stored.filter(|_| is_table && program.platform.relies_on_table);
        let tables = tables.map(|table| self.domain.targets(path.at, table.base)).unwrap_or_default();
        if tables.iter().any(|&table| self.domain.info(table).storage == Storage::Static) {
            self.incomplete(path.at, "a vector table in RAM (name its handlers with --interrupt)");
        }
    }
}
