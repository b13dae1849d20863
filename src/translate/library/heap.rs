//! Allocation and release.
//!
//! A block is made even where the allocation fails, and only the pointer tells the cases apart. Its size then stays the
//! very term that the program computed, which a join would rename.

use super::model::{Call, Model, NOTHING, model};
use crate::domains::Domain;
use crate::laf::{Op, Term};
use crate::memory::{Contents, RegionId, RegionInfo, Scalar, Span, Storage, Writes};
use crate::report::Kind;
use crate::translate::Translator;
use crate::translate::access::BYTEWISE;
use crate::translate::calls::Passed;
use crate::translate::ledger::Kinds;
use crate::translate::objects::Origin;
use crate::translate::state::Path;

/// The parts of a call's allocations, clear of those of its arguments. A block adds the logarithm of its alignment,
/// since one part must always have the same.
const BLOCK: u32 = 1 << 24;
pub const STREAM: u32 = BLOCK + 64;
pub const SCRATCH: u32 = STREAM + 1;

pub fn find<D: Domain>(name: &str) -> Option<Model<D>> {
    match name {
        "malloc" => model("z>p", |this, path, call| {
            let size = this.number_of(path, call[0]);
            let block = this.new_block(path, size, 1, Contents::Uninitialized);
            Some(this.pointer_to(path, block))
        }),
        "calloc" => model("zz>p", |this, path, call| {
            let size = this.array_size(path, call[0], call[1]);
            let block = this.new_block(path, size, 1, Contents::Zero);
            Some(this.pointer_to(path, block))
        }),
        "aligned_alloc" | "memalign" => model("zz>p", |this, path, call| {
            let block = this.new_aligned_block(path, call[0], call[1]);
            Some(this.pointer_to(path, block))
        }),
        "posix_memalign" => model("pzz>i", |this, path, call| this.allocate_through(path, call)),
        "realloc" => model("pz>p", |this, path, call| {
            let size = this.number_of(path, call[1]);
            this.reallocate(path, call[0], size)
        }),
        "reallocarray" => model("pzz>p", |this, path, call| {
            let size = this.array_size(path, call[1], call[2]);
            this.reallocate(path, call[0], size)
        }),
        "free" => model("p", |this, path, call| {
            this.give_back(path, call[0], Term::TRUE, &mut |_, _, _, _| Some(()))?;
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

impl<D: Domain> Translator<'_, D> {
    pub(super) fn new_block(&mut self, path: &mut Path, size: Term, align: u64, contents: Contents) -> Block {
        self.make_system_calls(path, super::system_calls::Need::Heap);
        // That of `max_align_t`, or less.
        let natural = match self.domain.pointer_width {
            _ if self.program.target.triple.starts_with("avr") => 1,
            ..32 => 2,
            width => u64::from(width / 4),
        };
        let (align, largest) = (align.max(natural), self.domain.largest_object());
        let info = RegionInfo::new(Storage::Heap, align, largest);
        let region = self.allocate(path, BLOCK + align.ilog2(), info, size, contents);
        let (largest, is_exhausted) = (self.size(largest), self.perhaps());
        let below = &mut self.domain.below;
        let too_large = below.op(path.at, Op::Ult, largest, size);
        Block { region, fails: below.op(path.at, Op::Or, too_large, is_exhausted) }
    }

    fn new_aligned_block(&mut self, path: &mut Path, align: Passed, size: Passed) -> Block {
        let (align, size) = (self.number_of(path, align), self.number_of(path, size));
        let align = self.only_value(path.at, align).filter(|align| align.is_power_of_two());
        self.new_block(path, size, align.unwrap_or(1), Contents::Uninitialized)
    }

    pub(super) fn pointer_to(&mut self, path: &Path, block: Block) -> Scalar {
        let start = self.domain.pointer(block.region, 0);
        self.null_if(path, block.fails, start)
    }

    /// `posix_memalign`. One that fails leaves the pointer alone or makes it null.
    fn allocate_through(&mut self, path: &mut Path, call: &Call) -> Option<Scalar> {
        let block = self.new_aligned_block(path, call[1], call[2]);
        self.either(path, block.fails, |this, path, fails| {
            let (stores, pointer, status) = match fails {
                true => (this.perhaps(), this.null(), this.any_signed(call.width, 1, 255)),
                false => (Term::TRUE, this.domain.pointer(block.region, 0), this.int(0)),
            };
            this.when(path, stores, |this, path| this.store(path, call[0].value, call[0].source, pointer, BYTEWISE))?;
            Some(status)
        })
    }

    fn reallocate(&mut self, path: &mut Path, old: Passed, size: Term) -> Option<Scalar> {
        let block = self.new_block(path, size, 1, Contents::Uninitialized);
        // With a size of zero, a null result may mean that the block was freed.
        let (at, frees) = (path.at, self.perhaps());
        let below = &mut self.domain.below;
        let (succeeds, is_empty) = (below.not(at, block.fails), below.is_zero(at, size));
        let frees = below.op(at, Op::And, is_empty, frees);
        let releases = below.op(at, Op::Or, succeeds, frees);
        self.give_back(path, old, releases, &mut |this, path, source, old_size| {
            let (offset, kept) = (this.size(0), this.lesser(path.at, old_size, size));
            let to = Span { region: block.region, offset };
            match source {
                Some(region) => this.domain.copy(path.at, &mut path.memory, to, Span { region, offset }, kept),
                None => {
                    let byte = this.domain.unknown(8);
                    this.domain.fill(path.at, &mut path.memory, to, byte, kept)
                }
            }
        })?;
        Some(self.pointer_to(path, block))
    }

    /// Checks that a pointer may be freed, and frees it where `releases` is true.
    fn give_back(&mut self, path: &mut Path, pointer: Passed, releases: Term, last_use: LastUse<Self>) -> Option<()> {
        let mut case = |this: &mut Self, path: &mut Path, region: RegionId| {
            if region == RegionId::NULL {
                this.pass(Kinds::of(&[Kind::InvalidFree]));
            } else if region.is_absolute() {
                this.give_back_address(path, pointer, last_use)?;
            } else {
                let size = this.check_block(path, region, pointer.value.bits)?;
                last_use(this, path, Some(region), size)?;
                this.release_if(path, region, releases)?;
            }
            Some(Vec::new())
        };
        self.for_each_target(path, pointer.value.base, &mut case).map(drop)
    }

    /// A plain number may come from an allocator outside the program, so the analysis goes on.
    fn give_back_address(&mut self, path: &mut Path, pointer: Passed, last_use: LastUse<Self>) -> Option<()> {
        let null = self.domain.below.is_zero(path.at, pointer.value.bits);
        let not_null = self.domain.below.not(path.at, null);
        self.pass(Kinds::of(&[Kind::InvalidFree]));
        self.when(path, not_null, |this, path| {
            this.warn(path.at, Kind::InvalidFree, |this: &mut Self, _, _| {
                format!("{} is not known to point to an allocated block", this.name_or(pointer.source, "the pointer"))
            });
            let size = this.any_size(0);
            last_use(this, path, None, size)?;
            let exposed = this.domain.stray_targets();
            for region in exposed.iter().filter_map(|pointer| RegionId::of_constant(pointer.base)) {
                if this.domain.info(region).storage == Storage::Heap {
                    let is_this_one = this.perhaps();
                    this.release_if(path, region, is_this_one)?;
                }
            }
            Some(())
        })
    }

    fn release_if(&mut self, path: &mut Path, region: RegionId, releases: Term) -> Option<()> {
        self.when(path, releases, |this, path| {
            this.domain.release(&mut path.memory, region);
            Some(())
        })
    }

    /// Returns its size.
    fn check_block(&mut self, path: &mut Path, region: RegionId, offset: Term) -> Option<Term> {
        let is_block = match self.origin(region) {
            Some(Origin::Caller(_)) => self.domain.info(region).storage == Storage::Heap,
            origin => matches!(origin, Some(Origin::Allocation(_, BLOCK..STREAM))),
        };
        if !is_block && region != RegionId::DEAD {
            return self.fail(path, Kind::InvalidFree, |this: &mut Self, _, _| {
                format!("{} is freed, but does not come from `malloc`", this.object(region))
            });
        }
        let (alive, size) = self.domain.extent(path.at, &path.memory, region).unwrap_or((Term::FALSE, offset));
        self.check(path, Kind::InvalidFree, alive, |this: &mut Self, _, certain| {
            format!("{} {} been freed already", this.object(region), if certain { "has" } else { "may have" })
        })?;
        let at_start = self.domain.below.is_zero(path.at, offset);
        self.check(path, Kind::InvalidFree, at_start, |this: &mut Self, at, _| {
            format!("the freed pointer is at offset {} in {}", this.show(at, None, offset, true), this.object(region))
        })?;
        Some(size)
    }
}
