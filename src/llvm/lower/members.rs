//! Finds where unoptimised code makes a pointer from an array member, and where it goes back to the struct.
//!
//! Clang selects the member with one `getelementptr` and lets it decay with a second, so instructions show it exactly.
//! In a constant address it drops every step of zero: `s.name` is then `&s.name`, and a first member is the struct
//! itself. There the source text decides, and without it only a step to an array past the start of its struct counts.

use std::sync::Arc;

use llvm_sys::LLVMOpcode::*;
use rustc_hash::FxHashMap;

use super::addresses::{Step, field_number};
use super::cpp::is_mangled;
use super::function::FunctionLowering;
use super::intrinsics::intrinsic_name;
use super::mentions::{Mention, Placed, has_array_member, mentions};
use super::subscripts::{is_accessed, stays_within_base};
use super::words::{Part, Texts};
use super::{ModuleLowering, source_name};
use crate::ir::{ArrayMember, ConstantBounds, ConstantId, ConstantKind, Operand, Position, Rebound, Symbol, Type};
use crate::llvm::ffi::{Kind, Layout, Shape, Ty, Value};

#[derive(Default)]
pub struct Members<'m> {
    /// The arrays in each struct, and in the structs in it.
    arrays: FxHashMap<Ty<'m>, Arc<[ArrayMember]>>,
    pub texts: Texts,
    /// Whether no input is unoptimised.
    pub is_all_optimized: bool,
}

/// A constant address in a global, taken apart.
struct Address<'m> {
    variable: Value<'m>,
    offset: i64,
    /// The offset of the lvalue from which it was computed.
    origin: i64,
    /// The last array member that its steps select.
    member: Option<Placed>,
}

fn is_offset(value: Value<'_>) -> bool {
    value.opcode() == Some(LLVMGetElementPtr)
}

fn array_length(ty: Ty<'_>) -> Option<u64> {
    matches!(ty.shape(), Shape::Array { .. }).then(|| ty.element_count())
}

/// Whether it is a variable with no struct in it. A struct that is laid over one may fill it with its last member.
fn is_plain_buffer(base: Value<'_>) -> bool {
    let declared = match (base.kind(), base.opcode()) {
        (Kind::Variable, _) => base.value_type(),
        (_, Some(LLVMAlloca)) => base.allocated_type(),
        _ => return false,
    };
    std::iter::successors(Some(declared), |&ty| array_length(ty).and_then(|_| ty.element(0))).all(|ty| !ty.is_struct())
}

/// The bytes that an instruction reads or writes through a pointer, if it does nothing else with it.
fn accessed_bytes<'m>(layout: Layout<'m>, user: Value<'m>, pointer: Value<'m>) -> Option<u64> {
    match user.opcode()? {
        LLVMLoad => layout.size(user.ty()),
        LLVMStore if user.operand(0) != pointer => layout.size(user.operand(0).ty()),
        LLVMCall if intrinsic_name(user).is_some_and(|name| name == "memcpy" || name == "memset") => {
            user.operand(2).integer()?.try_into().ok()
        }
        _ => None,
    }
}

/// Whether all that is done with an address is to access parts of the `size` bytes there.
fn stays_in_element<'m>(layout: Layout<'m>, address: Value<'m>, size: u64) -> bool {
    address.users().all(|user| {
        if !is_offset(user) {
            return accessed_bytes(layout, user, address).is_some_and(|bytes| bytes <= size);
        }
        let selected = Step::all(user).last().and_then(|step| layout.size(step.selected));
        stays_within_base(user)
            && layout.size(user.source_element_type()).is_some_and(|whole| whole <= size)
            && selected.is_some_and(|size| stays_in_element(layout, user, size))
    })
}

impl<'m> ModuleLowering<'m> {
    fn arrays_in(&mut self, record: Ty<'m>) -> Arc<[ArrayMember]> {
        if let Some(known) = self.members.arrays.get(&record) {
            return known.clone();
        }
        let mut arrays = Vec::new();
        for field in 0..record.element_count() {
            let (Some(ty), Some(offset)) = (record.element(field), self.layout.offset(record, field)) else { continue };
            if ty.is_struct() {
                arrays.extend(self.arrays_in(ty).iter().map(|it| ArrayMember { offset: offset + it.offset, ..*it }));
            } else if array_length(ty).is_some() {
                arrays.extend(self.layout.size(ty).map(|size| ArrayMember { offset, size }));
            }
        }
        self.members.arrays.entry(record).or_insert(arrays.into()).clone()
    }

    /// The array that a step of `address` selects in a struct, unless C code may run past it.
    fn selected_member(&self, address: Value<'m>, step: &Step<'m>) -> Option<ArrayMember> {
        let length = array_length(step.selected).filter(|_| step.is_field())?;
        let offset = step.constant_bytes(self.layout)? as u64;
        let member = ArrayMember { offset, size: self.layout.size(step.selected).filter(|&size| size > 0)? };
        let may_be_longer = length == 1 || is_plain_buffer(address.operand(0));
        (!may_be_longer || !self.may_end_its_object(address, step)).then_some(member)
    }

    /// Whether a field may be the last in each struct that the address shows around it.
    fn may_end_its_object(&self, address: Value<'m>, step: &Step<'m>) -> bool {
        let Some(record) = step.within else { return true };
        let base = address.operand(0);
        let outer = is_offset(base).then(|| Step::all(base).pop()).flatten();
        let outer = outer.filter(|outer| outer.is_field() && outer.selected == record);
        self.subscripts.may_be_last(record, field_number(step.index))
            && outer.is_none_or(|outer| self.may_end_its_object(base, &outer))
    }

    /// Whether the check of a subscript leaves nothing for the bounds of its array to add.
    fn is_plain_subscript(&self, address: Value<'m>) -> bool {
        let steps = Step::all(address);
        let [_, Step { index, within: Some(array), selected }] = steps[..] else { return false };
        let is_in_range = index.integer().is_some_and(|index| (0..array.element_count().into()).contains(&index));
        stays_within_base(address)
            && self.layout.size(selected).is_some_and(|size| stays_in_element(self.layout, address, size))
            && (is_in_range || (self.subscripts.is_bounded(address, &steps) && is_accessed(address)))
    }

    fn take_apart(&self, constant: Value<'m>) -> Option<Address<'m>> {
        let (mut chain, mut variable) = (Vec::new(), constant);
        while variable.kind() == Kind::Expression {
            match variable.opcode()? {
                LLVMGetElementPtr => chain.push(variable),
                LLVMBitCast | LLVMAddrSpaceCast => {}
                _ => return None,
            }
            variable = variable.operand(0);
        }
        let mut address =
            (variable.kind() == Kind::Variable).then_some(Address { variable, offset: 0, origin: 0, member: None })?;
        for link in chain.into_iter().rev() {
            for step in Step::all(link) {
                let bytes = step.constant_bytes(self.layout)?;
                address.offset = address.offset.checked_add(bytes)?;
                let count = step.within.map_or(0, Ty::element_count);
                if step.index.integer().is_some_and(|index| (0..count.into()).contains(&index)) {
                    address.origin = address.offset;
                }
                let start = address.offset;
                let is_outside =
                    |it: &mut Placed| step.is_field() && !(it.start..it.start + it.member.size as i64).contains(&start);
                address.member.take_if(is_outside);
                // With typed pointers, a cast of the struct's address was folded to a step to its first member.
                if let Some(member) = self.selected_member(link, &step).filter(|member| member.offset > 0) {
                    address.member = Some(Placed { start, member });
                }
            }
        }
        Some(address)
    }

    /// What a part of the source does with the global of an address.
    fn mentions_at(&mut self, address: &Address<'m>, at: Position, part: Part) -> Vec<Mention> {
        let Some(ty) = self.view.variable_type(address.variable).map(|ty| self.c_types.id(ty)) else {
            return Vec::new();
        };
        if !has_array_member(self.c_types.so_far(), ty) {
            return Vec::new();
        }
        let name = self.view.variable_name(address.variable).unwrap_or_else(|| source_name(address.variable));
        let words = self.members.texts.words(self.sources.get(at.file), at, part);
        mentions(&words, &name, self.c_types.so_far(), ty, address.origin)
    }

    fn bound_constant(&mut self, kind: ConstantKind, address: &Address<'m>, placed: Placed) -> Option<ConstantId> {
        let bounds = ConstantBounds { member: placed.member, depth: address.offset - placed.start };
        // Going back by the member's offset is `container_of`.
        let is_owner = placed.member.offset > 1 && bounds.depth == -(placed.member.offset as i64);
        (!is_owner).then(|| self.constants.intern_with_bounds(kind, bounds))
    }

    /// An address in the initialiser of a global. Clang gives it in bytes, so only the source tells of a member.
    pub(super) fn bound_initializer(&mut self, owner: Value<'m>, value: Value<'m>) -> Option<ConstantId> {
        let kind @ ConstantKind::Address { symbol: Symbol::Global(_), .. } = self.fold(value)? else { return None };
        let address = self.take_apart(value).filter(|_| !self.members.is_all_optimized)?;
        let address = Address { origin: address.offset, ..address };
        let at = self.sources.position(self.view.variable_location(owner)?);
        let all = self.mentions_at(&address, at, Part::Declaration);
        // The end of one member is the start of the next.
        let may_be_end = |it: &Mention| it.is_moved && it.members.last().is_some_and(|it| it.end() == address.offset);
        let placed = agreed(&all, address.origin, &|_| true).flatten().filter(|_| !all.iter().any(may_be_end))?;
        self.bound_constant(kind, &address, placed)
    }
}

/// The member that the mentions which may be an address agree on. The outer `None` means that there is no such mention.
fn agreed(all: &[Mention], origin: i64, is_wanted: &dyn Fn(&Placed) -> bool) -> Option<Option<Placed>> {
    let mut verdicts = all.iter().filter_map(|mention| match mention.members.iter().rfind(|it| is_wanted(it)) {
        Some(&placed) => (placed.start..placed.end()).contains(&origin).then_some(Some(placed)),
        None => (mention.start == origin).then_some(None),
    });
    let first = verdicts.next()?;
    Some(first.filter(|_| verdicts.all(|other| other == first)))
}

impl<'m> FunctionLowering<'_, 'm> {
    /// What a `getelementptr` instruction does to the bounds of its base.
    pub fn rebound(&mut self, address: Value<'m>, steps: &[Step<'m>]) -> Option<Rebound> {
        let base = address.operand(0);
        if !self.follows_source {
            return Some(Rebound::LeaveAll);
        } else if base.is_constant() || address.ty().lanes().is_some() {
            return None;
        }
        let module = &mut *self.module;
        match steps {
            [_, step, ..] if step.is_field() => {
                let arrays = module.arrays_in(step.within?);
                (!arrays.is_empty() && stays_within_base(address)).then_some(Rebound::LeaveAmong(arrays))
            }
            [_, step] if is_offset(base) && stays_within_base(address) => {
                let field = Step::all(base).pop().filter(|field| Some(field.selected) == step.within)?;
                let member = module.selected_member(base, &field)?;
                (!module.is_plain_subscript(address)).then_some(Rebound::Enter(member))
            }
            // A step of one is `p--`.
            [step] if step.selected.integer_width() == Some(8) => {
                let back = step.constant_bytes(module.layout).filter(|&bytes| bytes < -1)?;
                (!stays_in_element(module.layout, address, 1)).then_some(Rebound::LeaveAt(back.unsigned_abs()))
            }
            _ => None,
        }
    }

    /// An array member that is passed by reference decays in the callee, which no longer sees that it is a member.
    pub fn bind_array_reference(&mut self, call: Value<'m>, number: u32, lowered: Operand) -> Operand {
        let (address, layout) = (call.operand(number), self.module.layout);
        if !self.follows_source || address.is_constant() || !is_offset(address) || !is_mangled(call.callee()) {
            return lowered;
        }
        let field = Step::all(address).pop().filter(|step| step.is_field() && array_length(step.selected).is_some());
        let member = field.and_then(|field| {
            let size = layout.size(field.selected).filter(|&size| call.promised_bytes(number) == Some(size))?;
            Some(ArrayMember { offset: field.constant_bytes(layout)? as u64, size })
        });
        member.map_or(lowered, |member| self.offset_with(lowered, 0, Vec::new(), Some(Rebound::Enter(member))))
    }

    /// A constant operand of `user` with the bounds of the member that it was made from, if there is one.
    pub fn bound_operand(
        &mut self,
        user: Value<'m>,
        value: Value<'m>,
        lowered: Operand,
        argument: Option<usize>,
    ) -> Option<Operand> {
        let Operand::Constant(id) = lowered else { return None };
        let constant = self.module.constants[id];
        let is_global = matches!(constant.kind, ConstantKind::Address { symbol: Symbol::Global(_), .. });
        if !self.follows_source || !is_global || constant.ty != Type::Pointer || user.opcode() == Some(LLVMICmp) {
            return None;
        }
        let (layout, module) = (self.module.layout, &mut *self.module);
        let address = module.take_apart(value)?;
        let accessed = accessed_bytes(layout, user, value);
        let selected = is_offset(value).then(|| layout.size(Step::all(value).pop()?.selected)).flatten();
        let is_plain_access = !user.is_call()
            && address.origin == address.offset
            && accessed.is_some_and(|bytes| selected.is_none_or(|size| bytes <= size));
        if is_plain_access || (is_offset(user) && module.is_plain_subscript(user)) {
            return None;
        }
        // In `all[i].name` the constant is `all`, and its type is too large for `name`.
        let least = if is_offset(user) { layout.size(user.source_element_type())? } else { 0 };
        let is_wanted = |placed: &Placed| placed.member.size >= least;
        // The intrinsics for blocks have one argument more than their functions.
        let count = || user.arguments().count() - usize::from(intrinsic_name(user).is_some());
        let part = argument.map_or(Part::Statement, |index| Part::Argument { index, count: count() });
        let at = user.instruction_location().map_or(self.position, |location| module.sources.position(location));
        let mut all = module.mentions_at(&address, at, part);
        all.retain(|mention| !mention.is_scalar || is_offset(user) || (accessed.is_some() && !user.is_call()));
        // A macro may hide the other uses.
        let uses = user.operands().filter(|&operand| operand == value).count();
        if all.iter().any(|mention| !mention.is_argument) && uses > all.len() {
            return None;
        }
        let placed = agreed(&all, address.origin, &is_wanted).unwrap_or(address.member.filter(is_wanted))?;
        let depth = u64::try_from(address.offset - placed.start).ok();
        if depth.zip(accessed).is_some_and(|(depth, bytes)| depth.saturating_add(bytes) <= placed.member.size) {
            return None;
        }
        module.bound_constant(constant.kind, &address, placed).map(Operand::Constant)
    }
}
