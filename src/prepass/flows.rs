//! Which loads a value is computed from, by the text of the program alone.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use crate::ir::{
    BlockId, Body, FunctionId, InstructionKind, Operand, Predicate, Program, Register, Site, Terminator, direct_callee,
};
use crate::tuning::memory::FLOW_DEPTH;

#[derive(Default)]
struct Sources {
    /// Each with the call in which it runs, unless it is in the function itself.
    loads: BTreeSet<(Site, Option<Site>)>,
    parameters: BTreeSet<usize>,
}

#[derive(Default)]
pub struct Flows {
    /// By the instruction that uses the value, and for a call the argument.
    known: BTreeMap<(Site, usize), Rc<Sources>>,
    stable: BTreeMap<FunctionId, BTreeSet<Site>>,
}

fn instruction(program: &Program, site: Site) -> Option<&InstructionKind> {
    let block = program[site.function].body.as_ref()?.blocks.get(site.block.index())?;
    Some(&block.instructions.get(site.instruction as usize)?.kind)
}

/// The instructions whose value a register may have just before a site.
fn definitions(body: &Body, site: Site, register: Register) -> Vec<Option<Site>> {
    let (mut pending, mut seen, mut found) =
        (vec![(site.block, site.instruction as usize)], BTreeSet::new(), Vec::new());
    while let Some((block, end)) = pending.pop() {
        match body[block].instructions[..end].iter().rposition(|it| it.kind.results().contains(&register)) {
            Some(index) => found.push(Some(Site { block, instruction: index as u32, ..site })),
            None if block == BlockId(0) => found.push(None),
            None => {
                let blocks = (0..).map(BlockId).zip(&body.blocks);
                let before = blocks.filter(|it| it.1.terminator.successors().any(|next| next == block));
                pending.extend(before.filter(|it| seen.insert(it.0)).map(|it| (it.0, it.1.instructions.len())));
            }
        }
    }
    found
}

/// Whether an address is computed with a variable index.
pub fn is_indexed(program: &Program, mut site: Site, mut address: Operand) -> bool {
    while let Some((body, register)) = program[site.function].body.as_ref().zip(address.register()) {
        let [Some(definition)] = definitions(body, site, register)[..] else { break };
        match instruction(program, definition).filter(|_| definition < site) {
            Some(InstructionKind::Offset { base, indices, .. }) if indices.is_empty() => {
                (site, address) = (definition, *base)
            }
            Some(InstructionKind::Offset { .. }) => return true,
            _ => break,
        }
    }
    false
}

/// `depth` is how many calls it may still look into.
fn sources(program: &Program, site: Site, operand: Operand, depth: u32) -> Sources {
    let (mut found, mut pending, mut seen) = (Sources::default(), vec![(site, operand)], BTreeSet::new());
    let Some(body) = &program[site.function].body else { return found };
    while let Some((site, operand)) = pending.pop() {
        let Some(register) = operand.register() else { continue };
        for definition in definitions(body, site, register) {
            let Some(site) = definition else {
                found.parameters.extend(body.parameters.iter().position(|&parameter| parameter == register));
                continue;
            };
            match instruction(program, site).filter(|_| seen.insert(site)) {
                Some(InstructionKind::Load { .. }) => _ = found.loads.insert((site, None)),
                Some(InstructionKind::Call(call)) => {
                    let callee = direct_callee(program, call.callee).filter(|_| depth > 0);
                    for inner in callee.into_iter().flat_map(|callee| returned(program, callee, depth - 1)) {
                        found.loads.extend(inner.loads.iter().map(|&(load, within)| (load, within.or(Some(site)))));
                        let arguments = inner.parameters.iter().filter_map(|&index| call.arguments.get(index));
                        pending.extend(arguments.map(|argument| (site, argument.value)));
                    }
                }
                Some(other) => pending.extend(other.operands().map(|operand| (site, operand))),
                None => {}
            }
        }
    }
    found
}

fn returned(program: &Program, function: FunctionId, depth: u32) -> Vec<Sources> {
    let mut all = Vec::new();
    for (id, block) in (0..).map(BlockId).zip(program[function].body.iter().flat_map(|body| &body.blocks)) {
        if let Terminator::Return { values, .. } = &block.terminator {
            let end = Site { function, block: id, instruction: block.instructions.len() as u32 };
            all.extend(values.iter().map(|&value| sources(program, end, value, depth)));
        }
    }
    all
}

/// The loads of a loop that ends once two reads of one variable agree, and those two reads.
fn loads_until_stable(program: &Program, function: FunctionId, body: &Body) -> BTreeSet<Site> {
    let address = |load: &(Site, Option<Site>)| match instruction(program, load.0) {
        Some(&InstructionKind::Load { address, .. }) => Some(address),
        _ => None,
    };
    let mut stable = BTreeSet::new();
    for (the_loop, test) in body.loops.iter().flat_map(|it| it.exit_tests.iter().map(move |test| (it, test))) {
        let site = Site { function, block: test.block, instruction: test.instruction as u32 };
        let Some(&InstructionKind::Compare { predicate: Predicate::Eq | Predicate::Ne, left, right, .. }) =
            instruction(program, site)
        else {
            continue;
        };
        let [left, right] = [left, right].map(|side| sources(program, site, side, 0).loads);
        if left.iter().any(|first| right.iter().any(|second| first != second && address(first) == address(second))) {
            stable.extend(left.iter().chain(&right).map(|load| load.0));
            for block in (the_loop.head.0..the_loop.end.0).map(BlockId) {
                stable.extend((0..body[block].instructions.len() as u32).map(|it| Site {
                    block,
                    instruction: it,
                    ..site
                }));
            }
        }
    }
    stable
}

impl Flows {
    /// The loads that a store's value may come from, each with the call in which it runs.
    pub fn loads_behind_store(
        &mut self,
        program: &Program,
        store: Site,
        callers: &[Site],
    ) -> Vec<(Site, Option<Site>)> {
        let (mut found, mut pending) = (Vec::new(), vec![(store, 0, callers)]);
        while let Some((site, index, outer)) = pending.pop() {
            let operand = match instruction(program, site) {
                Some(&InstructionKind::Store { value, .. }) if site == store => Some(value),
                Some(InstructionKind::Call(call)) => call.arguments.get(index).map(|argument| argument.value),
                _ => None,
            };
            let Some(operand) = operand else { continue };
            let known = self.known.entry((site, index));
            let known = known.or_insert_with(|| Rc::new(sources(program, site, operand, FLOW_DEPTH)));
            found.extend(known.loads.iter().map(|&(load, call)| (load, call.or(outer.last().copied()))));
            if let Some((&call, rest)) =
                outer.split_last().filter(|it| callers.len() - it.1.len() <= FLOW_DEPTH as usize)
            {
                pending.extend(known.parameters.iter().map(|&index| (call, index, rest)));
            }
        }
        found
    }

    /// Whether a load is repeated until what it reads, or a count that guards that, has not changed.
    pub fn is_read_until_stable(&mut self, program: &Program, load: Site) -> bool {
        let Some(body) = &program[load.function].body else { return false };
        let stable = self.stable.entry(load.function);
        stable.or_insert_with(|| loads_until_stable(program, load.function, body)).contains(&load)
    }
}
