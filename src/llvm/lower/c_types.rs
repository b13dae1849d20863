//! The table of C types, read from debug info.

use rustc_hash::FxHashMap;

use crate::ir::{CKind, CType, CTypeId, Member, Role};
use crate::llvm::ffi::{DebugType, ModuleView, Tag};

const VOID: CTypeId = CTypeId(0);
const OPAQUE: CType = CType { size: 0, align: 1, kind: CKind::Opaque };
/// Only damaged debug info has a longer chain of typedefs, or structs nested deeper.
const DEEPEST: usize = 64;

/// A type under its typedefs and qualifiers, of which only `restrict` is kept.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Bare<'m> {
    node: DebugType<'m>,
    restrict: bool,
}

pub struct CTypes<'m> {
    view: ModuleView<'m>,
    types: Vec<CType>,
    ids: FxHashMap<Bare<'m>, CTypeId>,
    /// Each file has a node of its own for a struct from a header. These have one name, line, size and list of members.
    records: FxHashMap<(String, u32, u64, Vec<String>), CTypeId>,
    /// Pointers whose target is yet to be read. Only they lead round in circles.
    pending: Vec<(CTypeId, Option<DebugType<'m>>)>,
    /// The structs by name, and those that some file leaves incomplete.
    complete: FxHashMap<String, Option<CTypeId>>,
    incomplete: FxHashMap<CTypeId, String>,
}

impl<'m> CTypes<'m> {
    pub fn new(view: ModuleView<'m>) -> Self {
        let (ids, records, pending, complete, incomplete) = Default::default();
        Self { view, types: vec![OPAQUE], ids, records, pending, complete, incomplete }
    }

    pub fn id(&mut self, node: DebugType<'m>) -> CTypeId {
        self.read(Some(node), 0)
    }

    /// The targets of pointers are yet to be filled in.
    pub fn so_far(&self) -> &[CType] {
        &self.types
    }

    pub fn finish(mut self) -> Vec<CType> {
        while let Some((pointer, target)) = self.pending.pop() {
            let target = self.read(target, 0);
            if let CKind::Pointer { to, .. } = &mut self.types[pointer.index()].kind {
                *to = target;
            }
        }
        for ty in &mut self.types {
            if let CKind::Pointer { to, .. } = &mut ty.kind {
                *to = self.incomplete.get(to).and_then(|name| *self.complete.get(name)?).unwrap_or(*to);
            }
        }
        self.types
    }

    fn add(&mut self, ty: CType) -> CTypeId {
        self.types.push(ty);
        CTypeId(self.types.len() as u32 - 1)
    }

    fn read(&mut self, node: Option<DebugType<'m>>, depth: usize) -> CTypeId {
        let Some(bare) = node.and_then(bare).filter(|_| depth < DEEPEST) else { return VOID };
        if let Some(&known) = self.ids.get(&bare) {
            return known;
        }
        self.ids.insert(bare, VOID);
        let node = bare.node;
        let scalar = |size, kind| CType { size, align: self.view.scalar_alignment(size), kind };
        let id = match node.tag() {
            Tag::Base => self.add(scalar(node.size(), number(node))),
            Tag::Enumeration => {
                let signed = node.base().and_then(self::bare).is_some_and(|base| is_signed(base.node));
                self.add(scalar(node.size(), CKind::Integer { signed, role: Role::Choice }))
            }
            Tag::Pointer | Tag::Reference => {
                let size = u64::from(self.view.layout().pointer_width(0) / 8);
                let id = self.add(scalar(size, CKind::Pointer { to: VOID, restrict: bare.restrict }));
                self.pending.push((id, node.base()));
                id
            }
            Tag::Function => self.add(CType { kind: CKind::Function { only_reads: const_parameters(node) }, ..OPAQUE }),
            Tag::Array => self.array(node, depth),
            Tag::Struct | Tag::Union if node.is_incomplete() => {
                let id = self.add(OPAQUE);
                self.incomplete.insert(id, node.name());
                id
            }
            Tag::Struct | Tag::Union => self.record(node, depth),
            _ => VOID,
        };
        self.ids.insert(bare, id);
        id
    }

    fn array(&mut self, node: DebugType<'m>, depth: usize) -> CTypeId {
        let innermost = self.read(node.base(), depth + 1);
        let align = self.types[innermost.index()].align.max(power_of_two(node.stated_alignment()));
        node.lengths().into_iter().take(DEEPEST).rfold(innermost, |element, length| {
            let size = self.types[element.index()].size.saturating_mul(length.unwrap_or(0));
            self.add(CType { size, align, kind: CKind::Array { element, length } })
        })
    }

    fn record(&mut self, node: DebugType<'m>, depth: usize) -> CTypeId {
        let (size, nodes) = (node.size(), node.members());
        let key = (node.name(), node.line(), size, nodes.iter().map(|member| member.name()).collect());
        if let Some(&known) = self.records.get(&key) {
            return known;
        }
        // Debug info does not say `packed`. It shows where a member or the size is out of step.
        let (mut members, mut align, mut is_packed) = (Vec::new(), 1, false);
        for member in nodes {
            let (ty, offset) = (self.read(member.base(), depth + 1), member.offset());
            let wanted = self.types[ty.index()].align.max(power_of_two(member.stated_alignment()));
            align = align.max(wanted);
            if !member.is_bit_field() && offset <= size {
                is_packed |= !offset.is_multiple_of(wanted);
                members.push(Member { name: member.name(), offset, ty });
            }
        }
        let natural = if is_packed || !size.is_multiple_of(align) { 1 } else { align };
        let align = natural.max(power_of_two(node.stated_alignment()));
        let id = self.add(CType { size, align, kind: CKind::Record { members, is_union: node.tag() == Tag::Union } });
        // Two structs of one name complete nothing.
        self.complete.entry(node.name()).and_modify(|known| *known = None).or_insert(Some(id));
        self.records.insert(key, id);
        id
    }
}

fn bare(mut node: DebugType<'_>) -> Option<Bare<'_>> {
    let mut restrict = false;
    for _ in 0..DEEPEST {
        match node.tag() {
            Tag::Restrict => restrict = true,
            Tag::Alias | Tag::Const => {}
            _ => return Some(Bare { node, restrict }),
        }
        node = node.base()?;
    }
    None
}

/// Without its typedefs and qualifiers.
pub fn unqualified(node: DebugType<'_>) -> Option<DebugType<'_>> {
    Some(bare(node)?.node)
}

/// It stops at the first parameter that a calling convention may split or drop.
fn const_parameters(function: DebugType<'_>) -> Vec<bool> {
    let is_const = |parameter: Option<_>| {
        let node = bare(parameter?)?.node;
        let qualifiers = std::iter::successors(node.base(), |node| node.base()).take(DEEPEST).map(DebugType::tag);
        let mut qualifiers = qualifiers.take_while(|tag| matches!(tag, Tag::Alias | Tag::Restrict | Tag::Const));
        match node.tag() {
            Tag::Pointer | Tag::Reference => Some(qualifiers.any(|tag| tag == Tag::Const)),
            Tag::Enumeration => Some(false),
            Tag::Base if node.size() <= 8 && !node.encoding().contains("complex") => Some(false),
            _ => None,
        }
    };
    function.parameters().into_iter().map_while(is_const).collect()
}

/// Whether an integer type is signed. `None` for any other type.
pub fn signedness(node: DebugType<'_>) -> Option<bool> {
    let mut node = bare(node)?.node;
    if node.tag() == Tag::Enumeration {
        node = bare(node.base()?)?.node;
    }
    (node.tag() == Tag::Base && matches!(number(node), CKind::Integer { .. })).then(|| is_signed(node))
}

fn is_signed(base: DebugType<'_>) -> bool {
    base.tag() == Tag::Base && base.encoding().starts_with("signed")
}

fn number(node: DebugType<'_>) -> CKind {
    let role = match node.encoding().as_str() {
        "float" | "complex_float" => return CKind::Float,
        "boolean" => Role::Choice,
        _ if node.name() == "char" => Role::Character,
        _ => Role::Number,
    };
    CKind::Integer { signed: is_signed(node), role }
}

fn power_of_two(stated: u64) -> u64 {
    if stated.is_power_of_two() { stated } else { 1 }
}
