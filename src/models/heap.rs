//! Allocation and release.
//!
//! A block is made even where the allocation fails, and only the pointer tells the cases apart. Its size then stays the
//! very term that the program computed, which a join would rename.

use super::model::{Call, Model, NOTHING, model};
use super::system_calls::{Need, assume_of_system_calls};
use crate::checks::{Kind, Kinds};
use crate::domains::Domain;
use crate::ir::Allocator;
use crate::laf::{Op, Term};
use crate::machine::{BYTEWISE, Cases, Machine, Object, Part, Passed, Path};
use crate::memory::{Contents, RegionId, RegionInfo, Scalar, Span, Storage, Writes};

pub fn find<D: Domain>(name: &str) -> Option<Model<D>> {
    match name {
        "malloc" => model("z>p", |machine, path, call| {
            let size = machine.number_of(path, call[0]);
            let block = new_block(machine, path, size, 1, Contents::Uninitialized);
            Some(pointer_to(machine, path, block))
        }),
        "calloc" => model("zz>p", |machine, path, call| {
            let size = machine.array_size(path, call[0], call[1]);
            let block = new_block(machine, path, size, 1, Contents::Zero);
            Some(pointer_to(machine, path, block))
        }),
        "aligned_alloc" | "memalign" => model("zz>p", |machine, path, call| {
            let block = new_aligned_block(machine, path, call[0], call[1]);
            Some(pointer_to(machine, path, block))
        }),
        "posix_memalign" => model("pzz>i", |machine, path, call| allocate_through(machine, path, call)),
        "realloc" => model("pz>p", |machine, path, call| {
            let size = machine.number_of(path, call[1]);
            reallocate(machine, path, call[0], size)
        }),
        "reallocarray" => model("pzz>p", |machine, path, call| {
            let size = machine.array_size(path, call[1], call[2]);
            reallocate(machine, path, call[0], size)
        }),
        "free" => model("p", |machine, path, call| {
            give_back(machine, path, (call[0], Allocator::Malloc), Term::TRUE, &mut |_, _, _, _| Some(()))?;
            Some(NOTHING)
        }),
        _ => None,
    }
}

#[derive(Clone, Copy)]
pub struct Block {
    pub region: RegionId,
    pub fails: Term,
}

/// Looks at a block before it is released. It gets the block's size, and no region for an address of unknown origin.
type LastUse<'u, T> = &'u mut dyn FnMut(&mut T, &mut Path, Option<RegionId>, Term) -> Option<()>;

pub fn new_block<D: Domain>(
    machine: &mut Machine<'_, D>,
    path: &mut Path,
    size: Term,
    align: u64,
    contents: Contents,
) -> Block {
    block_from(machine, path, Allocator::Malloc, (size, align), contents)
}

pub fn block_from<D: Domain>(
    machine: &mut Machine<'_, D>,
    path: &mut Path,
    allocator: Allocator,
    (size, align): (Term, u64),
    contents: Contents,
) -> Block {
    assume_of_system_calls(machine, Need::Heap);
    // That of `max_align_t`, or less.
    let natural = match machine.domain.pointer_width {
        _ if machine.program.target.triple.starts_with("avr") => 1,
        ..32 => 2,
        width => u64::from(width / 4),
    };
    let (align, largest) = (align.max(natural), machine.domain.largest_object());
    let info = RegionInfo::new(Storage::Heap, align, largest);
    let region = machine.allocate(path, Part::Block { align, allocator }, info, size, contents);
    let (largest, is_exhausted) = (machine.size(largest), machine.perhaps());
    let below = &mut machine.domain.below;
    let too_large = below.op(path.at, Op::Ult, largest, size);
    Block { region, fails: below.op(path.at, Op::Or, too_large, is_exhausted) }
}

fn new_aligned_block<D: Domain>(machine: &mut Machine<'_, D>, path: &mut Path, align: Passed, size: Passed) -> Block {
    let (align, size) = (machine.number_of(path, align), machine.number_of(path, size));
    let align = machine.only_value(path.at, align).filter(|align| align.is_power_of_two());
    new_block(machine, path, size, align.unwrap_or(1), Contents::Uninitialized)
}

pub fn pointer_to<D: Domain>(machine: &mut Machine<'_, D>, path: &Path, block: Block) -> Scalar {
    let start = machine.domain.pointer(block.region, 0);
    machine.null_if(path, block.fails, start)
}

/// `posix_memalign`. One that fails leaves the pointer alone or makes it null.
fn allocate_through<D: Domain>(machine: &mut Machine<'_, D>, path: &mut Path, call: &Call) -> Option<Scalar> {
    let block = new_aligned_block(machine, path, call[1], call[2]);
    machine.either(path, block.fails, |machine, path, fails| {
        let (stores, pointer, status) = match fails {
            true => (machine.perhaps(), machine.null(), machine.any_signed(call.width, 1, 255)),
            false => (Term::TRUE, machine.domain.pointer(block.region, 0), machine.int(0)),
        };
        machine.when(path, stores, |machine, path| {
            machine.store(path, call[0].value, call[0].source, pointer, BYTEWISE)
        })?;
        Some(status)
    })
}

fn reallocate<D: Domain>(machine: &mut Machine<'_, D>, path: &mut Path, old: Passed, size: Term) -> Option<Scalar> {
    let block = new_block(machine, path, size, 1, Contents::Uninitialized);
    // With a size of zero, a null result may mean that the block was freed.
    let (at, frees) = (path.at, machine.perhaps());
    let below = &mut machine.domain.below;
    let (succeeds, is_empty) = (below.not(at, block.fails), below.is_zero(at, size));
    let frees = below.op(at, Op::And, is_empty, frees);
    let releases = below.op(at, Op::Or, succeeds, frees);
    give_back(machine, path, (old, Allocator::Malloc), releases, &mut |machine, path, source, old_size| {
        let (offset, kept) = (machine.size(0), machine.lesser(path.at, old_size, size));
        let to = Span { region: block.region, offset };
        match source {
            Some(region) => machine.domain.copy(path.at, &mut path.memory, to, Span { region, offset }, kept),
            None => {
                let byte = machine.domain.unknown(8);
                machine.domain.fill(path.at, &mut path.memory, to, byte, kept)
            }
        }
    })?;
    Some(pointer_to(machine, path, block))
}

/// Checks that a pointer may be freed, and frees it where `releases` is true.
pub fn give_back<'p, D: Domain>(
    machine: &mut Machine<'p, D>,
    path: &mut Path,
    (pointer, allocator): (Passed, Allocator),
    releases: Term,
    last_use: LastUse<Machine<'p, D>>,
) -> Option<()> {
    let mut case = |machine: &mut Machine<'p, D>, path: &mut Path, region: RegionId| {
        if region == RegionId::NULL {
            machine.pass(Kinds::of(&[Kind::InvalidFree]));
        } else if region.is_absolute() {
            give_back_address(machine, path, pointer, last_use)?;
        } else {
            let size = check_block(machine, path, (region, allocator), pointer.value.bits)?;
            last_use(machine, path, Some(region), size)?;
            release_if(machine, path, region, releases)?;
        }
        Some(Vec::new())
    };
    machine.for_each_target(path, pointer.value.base, &mut case).map(drop)
}

/// A plain number may come from an allocator outside the program, so the analysis goes on.
fn give_back_address<'p, D: Domain>(
    machine: &mut Machine<'p, D>,
    path: &mut Path,
    pointer: Passed,
    last_use: LastUse<Machine<'p, D>>,
) -> Option<()> {
    let null = machine.domain.below.is_zero(path.at, pointer.value.bits);
    let not_null = machine.domain.below.not(path.at, null);
    machine.pass(Kinds::of(&[Kind::InvalidFree]));
    machine.when(path, not_null, |machine, path| {
        machine.warn(path.at, Kind::InvalidFree, |machine: &mut Machine<D>, _, _| {
            format!("{} is not known to point to an allocated block", machine.name_or(pointer.source, "the pointer"))
        });
        let size = machine.any_size(0);
        last_use(machine, path, None, size)?;
        let exposed = machine.domain.stray_targets();
        for region in exposed.iter().filter_map(|pointer| RegionId::of_constant(pointer.base)) {
            if machine.domain.info(region).storage == Storage::Heap {
                let is_this_one = machine.perhaps();
                release_if(machine, path, region, is_this_one)?;
            }
        }
        Some(())
    })
}

fn release_if<D: Domain>(
    machine: &mut Machine<'_, D>,
    path: &mut Path,
    region: RegionId,
    releases: Term,
) -> Option<()> {
    machine.when(path, releases, |machine, path| {
        let is_foreign = machine.domain.is_foreign(region) && !machine.domain.info(region).is_summary;
        if machine.running_task().is_some() && is_foreign {
            machine.incomplete(path.at, "a task that frees what other code allocated");
        }
        machine.domain.release(&mut path.memory, region);
        Some(())
    })
}

/// Returns its size.
fn check_block<D: Domain>(
    machine: &mut Machine<'_, D>,
    path: &mut Path,
    (region, allocator): (RegionId, Allocator),
    offset: Term,
) -> Option<Term> {
    let [allocates, releases] = allocator.names();
    let is_block = match machine.object(region) {
        Some(Object::Allocation(_, Part::Block { allocator: own, .. })) if own != allocator => {
            return machine.fail(path, Kind::InvalidFree, |machine: &mut Machine<D>, _, _| {
                let (block, [from, by]) = (machine.object_name(region), own.names());
                format!("{block} comes from `{from}`, so it needs `{by}` and not `{releases}`")
            });
        }
        Some(Object::Caller(_)) => machine.domain.info(region).storage == Storage::Heap,
        origin => matches!(origin, Some(Object::Allocation(_, Part::Block { .. }))),
    };
    if !is_block && region != RegionId::DEAD {
        return machine.fail(path, Kind::InvalidFree, |machine: &mut Machine<D>, _, _| {
            format!("{} is freed, but does not come from `{allocates}`", machine.object_name(region))
        });
    }
    let (alive, size) = machine.domain.extent(path.at, &path.memory, region).unwrap_or((Term::FALSE, offset));
    machine.check(path, Kind::InvalidFree, alive, |machine: &mut Machine<D>, _, certain| {
        format!("{} {} been freed already", machine.object_name(region), if certain { "has" } else { "may have" })
    })?;
    let at_start = machine.domain.below.is_zero(path.at, offset);
    machine.check(path, Kind::InvalidFree, at_start, |machine: &mut Machine<D>, at, _| {
        format!(
            "the freed pointer is at offset {} in {}",
            machine.show(at, None, offset, true),
            machine.object_name(region)
        )
    })?;
    Some(size)
}
