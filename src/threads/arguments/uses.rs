//! What the code that an entry calls shows about the pointers that it expects.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::checks::Kind;
use crate::ir::{
    Block, BlockId, CKind, CTypeId, ConstantKind, FunctionId, InstructionKind, Operand, Parameter, Program, Site,
    UNMET_PRECONDITION, VALIDITY_TEST, direct_callee,
};
use crate::prepass::{Names, Plan};

/// Where a pointer is kept.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Holder {
    Variable(FunctionId, String),
    /// Every member of this name.
    Member(String),
    /// Whatever a pointer to pointers points to.
    Target,
}

#[derive(Default)]
pub struct Uses {
    /// Compared with null, other than in an assertion.
    pub tested: FxHashSet<Holder>,
    /// Indexed or incremented.
    pub stepped: FxHashSet<Holder>,
    /// Given a size by a `laf_valid` among the entry's preconditions.
    pub sized: FxHashSet<Holder>,
    /// The struct that a `void *` is first taken to point to.
    pub casts: FxHashMap<Holder, CTypeId>,
}

/// A pointer goes from one holder to another.
struct Flow {
    from: Holder,
    to: Holder,
    is_call: bool,
}

struct Scan<'p> {
    program: &'p Program,
    uses: Uses,
    flows: Vec<Flow>,
    functions: indexmap::IndexSet<FunctionId>,
}

impl Uses {
    pub fn of(program: &Program, entry: FunctionId) -> Uses {
        let mut scan = Scan { program, uses: Uses::default(), flows: Vec::new(), functions: [entry].into() };
        let mut next = 0;
        while let Some(&function) = scan.functions.get_index(next) {
            scan.function(function);
            next += 1;
        }
        let Scan { mut uses, flows, .. } = scan;
        uses.sized = sized_by_preconditions(program, entry);
        spread(&mut uses.stepped, &flows.iter().collect::<Vec<_>>());
        // A helper that guards against null says nothing of what its callers accept.
        spread(&mut uses.tested, &flows.iter().filter(|flow| !flow.is_call).collect::<Vec<_>>());
        uses
    }
}

/// The pointers that an entry gives to `laf_valid`, other than to assert that.
pub fn sized_by_preconditions(program: &Program, entry: FunctionId) -> FxHashSet<Holder> {
    let mut sized = FxHashSet::default();
    let Some(body) = &program[entry].body else { return sized };
    let calls = |kind: &InstructionKind, name: &str| matches!(kind, InstructionKind::Call(call) if direct_callee(program, call.callee).is_some_and(|id| program[id].name == name));
    let is_unmet = |block: &Block| block.instructions.iter().any(|it| calls(&it.kind, UNMET_PRECONDITION));
    if !body.blocks.iter().any(is_unmet) {
        return sized;
    }
    let plan = Plan::new(program, body);
    for (id, block) in (0..).map(BlockId).zip(&body.blocks) {
        let is_asserted = plan.guard(&block.terminator).is_some_and(|guard| !is_unmet(&body[guard.failure.0]));
        for (index, instruction) in
            (0..).zip(&block.instructions).filter(|it| !is_asserted && calls(&it.1.kind, VALIDITY_TEST))
        {
            let site = Site { function: entry, block: id, instruction: index };
            let Some(pointer) = instruction.kind.operands().nth(1) else { continue };
            let mut named = [pointer, Names::new(program, site).root(pointer)].into_iter();
            sized.extend(named.find_map(|operand| holder_of(program, site, operand)).map(|found| found.0));
        }
    }
    sized
}

/// Where an operand was read from if it is a pointer, and the type that it points to.
fn holder_of(program: &Program, site: Site, operand: Operand) -> Option<(Holder, CTypeId)> {
    let source = Names::new(program, site).source(operand)?;
    let target = program.declarations.pointee(source.ty)?;
    let holder = match (source.member, source.text()) {
        (Some(member), _) => Holder::Member(member.to_owned()),
        (None, text) if text.contains(['*', '[']) => Holder::Target,
        (None, name) => Holder::Variable(site.function, name),
    };
    Some((holder, target))
}

/// Adds the holders from which a pointer flows to one in the set.
fn spread(set: &mut FxHashSet<Holder>, flows: &[&Flow]) {
    let mut known = 0;
    while set.len() > std::mem::replace(&mut known, set.len()) {
        for flow in flows.iter().rev() {
            if set.contains(&flow.to) {
                set.insert(flow.from.clone());
            }
        }
    }
}

impl Scan<'_> {
    fn function(&mut self, function: FunctionId) {
        let Some(body) = &self.program[function].body else { return };
        let plan = Plan::new(self.program, body);
        for (id, block) in (0..).map(BlockId).zip(&body.blocks) {
            let is_assertion = plan.guard(&block.terminator).is_some_and(|guard| guard.kind == Kind::Assertion);
            for (index, instruction) in (0..).zip(&block.instructions) {
                let is_test = matches!(instruction.kind, InstructionKind::Compare { .. });
                if !(is_test && is_assertion) {
                    self.instruction(Site { function, block: id, instruction: index }, &instruction.kind);
                }
            }
        }
    }

    fn instruction(&mut self, site: Site, kind: &InstructionKind) -> Option<()> {
        let (program, types) = (self.program, &self.program.declarations);
        match *kind {
            InstructionKind::Compare { left, right, .. } => {
                let is_null = |side| matches!(side, Operand::Constant(id) if program[id].kind == ConstantKind::Bits(0));
                let (_, other) = [(left, right), (right, left)].into_iter().find(|&(side, _)| is_null(side))?;
                self.uses.tested.insert(holder_of(program, site, other)?.0);
            }
            InstructionKind::Offset { base, bytes, ref indices, .. } => {
                let (holder, target) = holder_of(program, site, base)?;
                let size = types[target].size;
                let leaves = bytes < 0 || (bytes.unsigned_abs() >= size && !types.has_flexible_member(target));
                if leaves || indices.first().is_some_and(|index| index.subscript.is_none() && index.scale == size) {
                    self.uses.stepped.insert(holder);
                }
            }
            InstructionKind::Copy { to, from } => {
                self.flow(holder_of(program, site, from)?, holder_of(program, site, Operand::Register(to))?, false);
            }
            InstructionKind::Call(ref call) => {
                let callee = direct_callee(program, call.callee)?;
                self.functions.insert(callee);
                for (argument, parameter) in call.arguments.iter().zip(&types.functions.get(&callee)?.parameters) {
                    if let Parameter::Value { name, ty, .. } = parameter
                        && let Some((from, target)) = holder_of(program, site, argument.value).zip(types.pointee(*ty))
                    {
                        self.flow(from, (Holder::Variable(callee, name.clone()), target), true);
                    }
                }
            }
            _ => {}
        }
        Some(())
    }

    fn flow(&mut self, (from, old): (Holder, CTypeId), (to, new): (Holder, CTypeId), is_call: bool) {
        let types = &self.program.declarations;
        if matches!((&types[old].kind, &types[new].kind), (CKind::Opaque, CKind::Record { .. })) {
            self.uses.casts.entry(from.clone()).or_insert(new);
        }
        if from != to {
            self.flows.push(Flow { from, to, is_call });
        }
    }
}
