//! Recovers C's array subscripts from unoptimised address arithmetic.
//!
//! C code may run past an array that is the last member of a struct, and LLVM's types do not say which arrays those
//! are: clang drops steps of zero from constant addresses, pads structs with byte arrays, and gives a global the type
//! of its initialiser. So no bound is claimed for an array that may be a last member. The bounds of its member, or of
//! the whole object, still apply to it.

use std::cell::OnceCell;

use llvm_sys::LLVMOpcode::*;
use rustc_hash::FxHashSet;

use super::addresses::{Step, field_number};
use super::cpp::is_mangled;
use super::intrinsics::intrinsic_name;
use crate::llvm::ffi::{BasicBlock, Kind, Layout, ModuleView, Place, Shape, Ty, Value};

/// How many instructions or blocks a search may visit before it answers no.
const SEARCH_LIMIT: usize = 64;

pub struct Subscripts<'m> {
    module: ModuleView<'m>,
    layout: Layout<'m>,
    /// The structs whose last field some instruction selects, which shows that it is not padding.
    used_to_the_end: OnceCell<FxHashSet<Ty<'m>>>,
}

/// A place in an object of known type.
struct Site<'m> {
    ty: Ty<'m>,
    offset: u64,
    /// Whether the object is known not to be a last member.
    bounded: bool,
}

impl<'m> Subscripts<'m> {
    pub fn new(module: ModuleView<'m>) -> Self {
        Self { module, layout: module.layout(), used_to_the_end: OnceCell::new() }
    }

    /// Whether the last of `steps`, which begin `address`, indexes an array whose length binds it.
    pub fn is_bounded(&self, address: Value<'m>, steps: &[Step<'m>]) -> bool {
        let [.., previous, Step { within: Some(array), .. }] = steps else { return false };
        if !matches!(array.shape(), Shape::Array { length: 1.., .. }) || address.ty().lanes().is_some() {
            return false;
        }
        if previous.within.is_some() {
            // With typed pointers, a constant cast to the type of a first element was folded to this form too.
            let may_be_a_cast = address.is_constant() && previous.index.integer() == Some(0);
            return !may_be_a_cast && self.selects_bounded(previous);
        }
        let base = address.operand(0);
        let found = || self.site(base).and_then(|site| self.holds_bounded(site, *array));
        previous.index.integer() != Some(0)
            || found().unwrap_or_else(|| array.element_count() > 1 && self.is_no_last_member(strip_casts(base)))
    }

    /// An address that shows no step into a struct points to the array itself, or to a union that holds it. A
    /// device's address may have absorbed such a step, but no device has a flexible member.
    fn is_no_last_member(&self, pointer: Value<'m>) -> bool {
        pointer.opcode() != Some(LLVMGetElementPtr)
            || self.site(pointer).is_some_and(|site| site.bounded && site.offset == 0)
    }

    fn selects_bounded(&self, step: &Step<'m>) -> bool {
        !step.within.is_some_and(|outer| outer.is_struct() && self.may_be_last(outer, field_number(step.index)))
    }

    fn site(&self, pointer: Value<'m>) -> Option<Site<'m>> {
        let pointer = strip_casts(pointer);
        let whole = |ty, offset| Some(Site { ty, offset, bounded: true });
        match (pointer.kind(), pointer.opcode()) {
            (Kind::Variable, _) => whole(pointer.value_type(), 0),
            (_, Some(LLVMAlloca)) => whole(pointer.allocated_type(), 0),
            (_, Some(LLVMGetElementPtr)) => {
                let (steps, base) = (Step::all(pointer), strip_casts(pointer.operand(0)));
                let last = steps.last()?;
                if steps.len() == 1 && last.selected.integer_width() == Some(8) && base.kind() == Kind::Variable {
                    return whole(base.value_type(), last.constant_bytes(self.layout)?.try_into().ok()?);
                }
                Some(Site { ty: last.selected, offset: 0, bounded: self.selects_bounded(last) })
            }
            _ => None,
        }
    }

    /// Descends through the members at a site until it meets `array`. `None` if it never does.
    fn holds_bounded(&self, mut site: Site<'m>, array: Ty<'m>) -> Option<bool> {
        let size = self.layout.size(array);
        loop {
            let Site { ty, offset, bounded } = site;
            // An array that is partly initialised is a packed struct of its first elements and a run of zeros.
            let is_spelled_out = ty.is_packed_struct() && ty.is_literal_struct() && self.layout.size(ty) == size;
            if offset == 0 && (ty == array || is_spelled_out) {
                return Some(bounded);
            }
            // A union's type shows only one member. An array of one element in it is a view of the whole.
            if ty.is_union() {
                return Some(bounded && offset == 0 && array.element_count() > 1 && size <= self.layout.size(ty));
            }
            site = self.member_at(ty, offset)?;
        }
    }

    fn member_at(&self, ty: Ty<'m>, offset: u64) -> Option<Site<'m>> {
        if let Shape::Array { element, .. } = ty.shape() {
            return Some(Site { ty: element, offset: offset.checked_rem(self.layout.size(element)?)?, bounded: true });
        }
        (0..ty.element_count()).filter(|_| ty.is_struct()).find_map(|field| {
            let (member, offset) = (ty.element(field)?, offset.checked_sub(self.layout.offset(ty, field)?)?);
            (offset < self.layout.size(member)?).then(|| Site {
                ty: member,
                offset,
                bounded: !self.may_be_last(ty, field),
            })
        })
    }

    pub fn may_be_last(&self, record: Ty<'m>, field: u64) -> bool {
        match record.element_count() - field {
            1 => true,
            2 => self.may_end_in_padding(record),
            _ => false,
        }
    }

    /// Clang spells out padding only where LLVM's own rules would give the struct another size.
    fn may_end_in_padding(&self, record: Ty<'m>) -> bool {
        let last = record.element_count() - 1;
        let (Some(ty), Some(start), Some(size)) =
            (record.element(last), self.layout.offset(record, last), self.layout.size(record))
        else {
            return true;
        };
        let is_bytes = ty.element(0).filter(|_| !ty.is_struct()).unwrap_or(ty).integer_width() == Some(8);
        if !is_bytes || self.layout.size(ty) != Some(size - start) || size == start {
            return false;
        }
        let greatest_alignment = 1 << size.trailing_zeros();
        let rounds_up = size - start < greatest_alignment;
        let is_implied = start.next_multiple_of(self.layout.alignment(record)) == size;
        record.is_literal_struct()
            || (rounds_up
                && !is_implied
                && !self.used_to_the_end.get_or_init(|| self.find_last_uses()).contains(&record))
    }

    fn find_last_uses(&self) -> FxHashSet<Ty<'m>> {
        let is_address = |value: &Value<'m>| value.opcode() == Some(LLVMGetElementPtr);
        let mut records = FxHashSet::default();
        for instruction in self.module.functions().flat_map(Value::instructions) {
            let constants = instruction.operands().flat_map(|operand| {
                let base = move |address: &Value<'m>| Some(address.operand(0)).filter(is_address);
                std::iter::successors(Some(operand).filter(|value| value.is_constant() && is_address(value)), base)
            });
            for step in Some(instruction).filter(is_address).into_iter().chain(constants).flat_map(Step::all) {
                let is_last =
                    |record: &Ty<'m>| record.is_struct() && field_number(step.index) + 1 == record.element_count();
                records.extend(step.within.filter(is_last));
            }
        }
        records
    }
}

fn is_cast(value: Value<'_>) -> bool {
    matches!(value.opcode(), Some(LLVMBitCast | LLVMAddrSpaceCast))
        || intrinsic_name(value).is_some_and(|name| name == "threadlocal.address")
}

fn strip_casts(pointer: Value<'_>) -> Value<'_> {
    let chain = std::iter::successors(Some(pointer), |&value| is_cast(value).then(|| value.operand(0)));
    chain.take(SEARCH_LIMIT).last().unwrap_or(pointer)
}

/// Whether a `getelementptr` selects a part of what its base points to, rather than a neighbour.
pub fn stays_within_base(address: Value<'_>) -> bool {
    address.operands().nth(1).is_none_or(|first| first.integer() == Some(0))
}

/// Whether `user` reads or writes through `pointer`, or derives from it an address that is certainly accessed.
pub fn is_accessed_by<'m>(pointer: Value<'m>, user: Value<'m>) -> bool {
    accesses(user, pointer) || (narrows(user, pointer) && is_accessed(user))
}

/// Whether every run that computes this address goes on to access what it points to.
pub fn is_accessed(address: Value<'_>) -> bool {
    let mut pending = vec![address];
    for _ in 0..SEARCH_LIMIT {
        let Some(pointer) = pending.pop() else { break };
        for user in pointer.users().filter(|user| always_reaches(pointer.block(), user.block())) {
            if accesses(user, pointer) {
                return true;
            }
            if narrows(user, pointer) {
                pending.push(user);
            }
        }
    }
    false
}

fn narrows<'m>(user: Value<'m>, pointer: Value<'m>) -> bool {
    let derives = is_cast(user) || (user.opcode() == Some(LLVMGetElementPtr) && stays_within_base(user));
    derives && user.operand(0) == pointer
}

fn accesses<'m>(user: Value<'m>, pointer: Value<'m>) -> bool {
    match user.opcode() {
        Some(LLVMLoad | LLVMAtomicRMW | LLVMAtomicCmpXchg) => user.operand(0) == pointer,
        Some(LLVMStore) => user.operand(1) == pointer,
        // A reference must be bound to an object, so `a[length]` cannot be returned or passed as one.
        Some(LLVMRet) => user.block().function().has_attribute(Place::Result, "dereferenceable"),
        _ if user.is_call() => {
            let is_block_move = intrinsic_name(user).is_some_and(|name| {
                matches!(&*name, "memcpy" | "memcpy.inline" | "memmove" | "memset" | "memset.inline")
            });
            let moves_bytes = is_block_move && user.operand(2).integer().is_some_and(|length| length != 0);
            let has = |number, name| user.has_attribute(Place::Parameter(number), name);
            let mut places = (0..).zip(user.arguments()).filter(|&(_, argument)| argument == pointer);
            let is_reference = |number| is_mangled(user.callee()) && has(number, "dereferenceable");
            places.any(|(number, _)| moves_bytes || has(number, "byval") || has(number, "sret") || is_reference(number))
        }
        _ => false,
    }
}

/// Whether all paths from one block soon come to the other, as they do around a `?:` within an expression.
fn always_reaches<'m>(from: BasicBlock<'m>, to: BasicBlock<'m>) -> bool {
    let mut pending = vec![from];
    for _ in 0..SEARCH_LIMIT {
        match pending.pop() {
            None => return true,
            Some(block) if block == to => {}
            Some(block) if block.successors().next().is_none() => return false,
            Some(block) => pending.extend(block.successors()),
        }
    }
    false
}
