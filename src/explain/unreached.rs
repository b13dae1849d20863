//! The code that no execution gets to, and why.
//!
//! The ledger has a mark at the start of each block that was entered, at each instruction that some path did not get
//! past, and at each terminator that was got to. So the last mark of a block is as far as any execution came.

use std::collections::{BTreeMap, BTreeSet};

use crate::checks::Kind;
use crate::domains::Domain;
use crate::ir::{
    BlockId, Body, ConstantKind, FileId, FunctionId, InstructionKind, Intrinsic, Operand, Site, Symbol, Terminator,
    always_fails, direct_callee,
};
use crate::machine::Machine;
use crate::prepass::location;
use crate::report::{Location, Reason, Unreached};

/// How the program mentions its functions.
#[derive(Default)]
struct Mentions {
    calls: BTreeMap<FunctionId, Site>,
    addresses: BTreeSet<FunctionId>,
}

type Line = (FileId, u32);

fn sites(function: FunctionId, body: &Body, block: BlockId) -> impl DoubleEndedIterator<Item = Site> + use<> {
    (0..=body[block].instructions.len() as u32).map(move |instruction| Site { function, block, instruction })
}

fn blocks(body: &Body) -> impl Iterator<Item = BlockId> + use<> {
    (0..body.blocks.len() as u32).map(BlockId)
}

pub fn unreached<D: Domain>(machine: &mut Machine<'_, D>) -> Vec<Unreached> {
    let (mentions, mut found) = (mentions(machine), Vec::new());
    for (id, function) in (0..).map(FunctionId).zip(&machine.program.functions) {
        match &function.body {
            _ if function.is_library() => {}
            Some(body) if furthest(machine, id, body, BlockId(0)).is_some() => gaps(machine, id, body, &mut found),
            Some(body) if !always_fails(&function.name) => {
                let lines = blocks(body).flat_map(|block| sites(id, body, block)).map(|site| line(machine, site));
                let lines = [(function.position.file, function.position.line)].into_iter().chain(lines).collect();
                found.extend(stretch(machine, id, lines, why_not_entered(machine, id, &mentions)));
            }
            _ => {}
        }
    }
    found.sort_by(|first, second| first.location.cmp(&second.location));
    found
}

fn mentions<D: Domain>(machine: &Machine<'_, D>) -> Mentions {
    let (program, mut mentions) = (machine.program, Mentions::default());
    let named = |operand: Operand| match operand {
        Operand::Constant(constant) => match program[constant].kind {
            ConstantKind::Address { symbol: Symbol::Function(function), .. } => Some(function),
            _ => None,
        },
        Operand::Register(_) => None,
    };
    let pieces = program.globals.iter().flat_map(|global| global.initializer.iter().flatten());
    mentions.addresses.extend(pieces.filter_map(|&(_, constant)| named(Operand::Constant(constant))));
    for (function, body) in
        (0..).map(FunctionId).zip(&program.functions).filter_map(|(id, it)| Some((id, it.body.as_ref()?)))
    {
        for block in blocks(body) {
            for (site, instruction) in sites(function, body, block).zip(&body[block].instructions) {
                let mut operands = instruction.kind.operands();
                if matches!(instruction.kind, InstructionKind::Call(_))
                    && let Some(callee) = operands.next().and_then(named).filter(|&callee| callee != function)
                {
                    mentions.calls.entry(callee).or_insert(site);
                }
                mentions.addresses.extend(operands.filter_map(named));
            }
            mentions.addresses.extend(body[block].terminator.operands().iter().copied().filter_map(named));
        }
    }
    mentions
}

fn why_not_entered<D: Domain>(machine: &Machine<'_, D>, function: FunctionId, mentions: &Mentions) -> (Reason, String) {
    match mentions.calls.get(&function) {
        _ if mentions.addresses.contains(&function) => {
            (Reason::AddressOnly, "its address is taken, but no call that is reached goes to it".to_owned())
        }
        Some(&call) => {
            (Reason::Callers, format!("no call of it is reached, such as that at {}", location(machine.program, call)))
        }
        None => (Reason::NeverCalled, "nothing calls it".to_owned()),
    }
}

fn furthest<D: Domain>(machine: &Machine<'_, D>, function: FunctionId, body: &Body, block: BlockId) -> Option<Site> {
    sites(function, body, block).rev().find(|&site| machine.ledger.record(site).reached)
}

fn line<D: Domain>(machine: &Machine<'_, D>, site: Site) -> Line {
    let position = machine.program.position_of(site);
    (position.file, position.line)
}

/// Adds the parts of a function that was entered.
fn gaps<D: Domain>(machine: &mut Machine<'_, D>, function: FunctionId, body: &Body, found: &mut Vec<Unreached>) {
    let plan = machine.plans.of(machine.program, function);
    let ends: Vec<_> = blocks(body).map(|block| furthest(machine, function, body, block)).collect();
    let upto = |end: Site| sites(function, body, end.block).take(end.instruction as usize + 1);
    let mut told: BTreeSet<Line> =
        ends.iter().flatten().flat_map(|&end| upto(end)).map(|it| line(machine, it)).collect();
    let reached = told.clone();
    let mut seen: Vec<bool> = ends.iter().map(Option::is_some).collect();
    // That a proved assertion never fails is no news.
    for guard in body.blocks.iter().filter_map(|block| plan.guard(&block.terminator)) {
        seen[guard.failing.index()] = true;
    }
    for &end in ends.iter().flatten() {
        let block = &body[end.block];
        let rest: Vec<_> = sites(function, body, end.block).skip(end.instruction as usize + 1).collect();
        let successors: Vec<_> = block.terminator.successors().collect();
        // Each side of a branch is told by itself.
        let starts =
            if rest.is_empty() { successors.iter().map(|&next| vec![next]).collect() } else { vec![successors] };
        for mut waiting in starts {
            let mut region = rest.clone();
            while let Some(next) = waiting.pop() {
                if !std::mem::replace(&mut seen[next.index()], true) {
                    region.extend(sites(function, body, next));
                    waiting.extend(body[next].terminator.successors());
                }
            }
            region.retain(|&site| is_code(body, site));
            if !region.is_empty() {
                let why = why_not_past(machine, body, end, plan.guard(&block.terminator).is_some());
                found.extend(parts_of_lines(machine, &region, &reached, &why));
                let lines = region.into_iter().map(|site| line(machine, site)).filter(|&line| told.insert(line));
                found.extend(stretch(machine, function, lines.collect(), why));
            }
        }
    }
}

/// For each line that is `reached` elsewhere, the place where its unreached code starts.
fn parts_of_lines<D: Domain>(
    machine: &Machine<'_, D>,
    region: &[Site],
    reached: &BTreeSet<Line>,
    (reason, message): &(Reason, String),
) -> Vec<Unreached> {
    let shared = region.iter().filter(|&&site| reached.contains(&line(machine, site)));
    let mut starts: Vec<_> = shared.map(|&site| (location(machine.program, site), site.function)).collect();
    starts.retain(|(place, _)| place.line != 0 && place.column != 0);
    starts.sort();
    starts.dedup_by(|(next, _), (first, _)| (&next.file, next.line) == (&first.file, first.line));
    let part = |(location, function): (Location, FunctionId)| Unreached {
        lines: vec![location.line],
        location,
        function: machine.program[function].name.clone(),
        reason: *reason,
        message: message.clone(),
    };
    starts.into_iter().map(part).collect()
}

/// Whether the source has something for it, and not just a closing brace.
fn is_code(body: &Body, site: Site) -> bool {
    match body[site.block].instructions.get(site.instruction as usize).map(|instruction| &instruction.kind) {
        Some(InstructionKind::Intrinsic { intrinsic: Intrinsic::LifetimeEnd | Intrinsic::StackRestore, .. }) => false,
        Some(_) => true,
        None => match &body[site.block].terminator {
            Terminator::Return { values, .. } => !values.is_empty(),
            terminator => !matches!(terminator, Terminator::Jump(_) | Terminator::Unreachable),
        },
    }
}

fn why_not_past<D: Domain>(machine: &Machine<'_, D>, body: &Body, end: Site, is_guard: bool) -> (Reason, String) {
    let place = location(machine.program, end);
    let fails = Kind::ALL.iter().any(|&kind| machine.ledger.findings.get(&(end, kind)).is_some_and(|it| it.fatal));
    match body[end.block].instructions.get(end.instruction as usize).map(|instruction| &instruction.kind) {
        Some(InstructionKind::Call(call)) if !fails => {
            let callee = direct_callee(machine.program, call.callee);
            let name = callee.map_or(String::new(), |callee| format!(" of `{}`", machine.program[callee].name));
            (Reason::Stopped, format!("the call{name} at {place} never returns"))
        }
        None if !fails && !is_guard => (Reason::Condition, format!("the condition at {place} never leads here")),
        _ => (Reason::Stopped, format!("no execution gets past {place}")),
    }
}

/// The lines that lie in the file of the first.
fn stretch<D: Domain>(
    machine: &Machine<'_, D>,
    function: FunctionId,
    lines: Vec<Line>,
    (reason, message): (Reason, String),
) -> Option<Unreached> {
    let &(file, _) = lines.first()?;
    let lines: BTreeSet<u32> = lines.into_iter().filter(|it| it.0 == file && it.1 != 0).map(|it| it.1).collect();
    let location = Location { file: machine.program[file].name.clone(), line: *lines.first().unwrap_or(&0), column: 0 };
    let function = machine.program[function].name.clone();
    Some(Unreached { location, lines: lines.into_iter().collect(), function, reason, message })
}
