//! The entries of `laf.toml` that would settle a finding, and the search for the widest range that does.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use crate::checks::Kind;
use crate::domains::{Domain, Evaluator};
use crate::ir::stated::{Bounded, Effect, Range};
use crate::ir::{Function, FunctionId, GlobalId, Program, Site, Type};
use crate::laf::{Condition, Sort, Term};
use crate::machine::Machine;
use crate::prepass::Names;
use crate::report::{Entry, Origin};

/// An input behind a finding, and the goal that a narrower range of it might prove.
pub struct Probe {
    pub origin: Origin,
    pub input: Term,
    pub at: Condition,
    pub goal: Term,
}

/// The width of the integer that an instruction gives, and whether it is signed if that is known.
fn integer_result(program: &Program, site: Site) -> Option<(u8, Option<bool>)> {
    let names = Names::new(program, site);
    let &[result] = names.instruction()?.results() else { return None };
    let Type::Int(width) = program[site.function].body.as_ref()?[result].ty else { return None };
    Some((width, names.is_signed_here(result)))
}

/// For the load at `site`. `None` if the register has an entry.
pub fn register_entry(program: &Program, site: Site, address: u64) -> Option<Entry> {
    let (stated, (width, _)) = (&program.platform.stated, integer_result(program, site)?);
    let parts = stated.bounds_of_read(address, width.div_ceil(8), program.target.big_endian);
    if parts.iter().any(|part| part.1.kind == "register") {
        return None;
    }
    let entry = match stated.register_names.get(&address) {
        Some(name) => Entry::named("register", name),
        None => Entry::register_at(address),
    };
    Some(match parts[..] {
        // The reserved bits are zeros above the rest.
        [(Bounded { first, width: reserved, range: Range { most: 0, .. } }, _)] if first + reserved == width => {
            entry.with_range("range", first, false)
        }
        _ => entry.with_range("range", width, false),
    })
}

/// `read` is a load of the variable, if one is known. `None` if it has a range already, or holds no integer.
pub fn variable_entry(program: &Program, id: GlobalId, read: Option<Site>) -> Option<Entry> {
    let (types, name) = (&program.declarations, &program[id].name);
    let is_stated = program.platform.stated.variables.get(&id).is_some_and(|variable| variable.range.is_some());
    let (width, is_signed) = match (read.and_then(|site| integer_result(program, site)), types.globals.get(&id)) {
        (Some(read), None) => read,
        (read, ty) => {
            let widest = 8 * types.widest_integer(*ty?)?.min(8) as u8;
            read.filter(|read| read.0 <= widest).unwrap_or((widest, types.is_signed(types.innermost(*ty?))))
        }
    };
    let entry = Entry::named("variable", name).with_range("range", width, is_signed == Some(true));
    (!is_stated && !name.is_empty() && program[id].placement.is_none()).then_some(entry)
}

/// For the call at `site`, of a function with no body. `None` if no entry could say more of its result.
pub fn result_entry(program: &Program, site: Site, callee: FunctionId) -> Option<Entry> {
    let (function, stand_in) = (&program[callee], program.platform.stated.functions.get(&callee));
    let entry = Entry::named("function", &function.name);
    match (integer_result(program, site), &function.signature.parameters[..]) {
        _ if stand_in.is_some_and(|stand_in| stand_in.returns.is_some()) => None,
        (Some((width, is_signed)), _) => {
            Some(entry.with_range("returns", width, width > 1 && is_signed != Some(false)))
        }
        (None, [Type::Int(_)]) if function.signature.results == [Type::Pointer] => {
            Some(entry.with_line("like = \"malloc\"  # only if it allocates so many bytes"))
        }
        _ => None,
    }
}

/// `None` if an entry says what the function writes.
pub fn writes_entry(program: &Program, function: &Function) -> Option<Entry> {
    let line = "writes = []  # list the parameters that it does write through";
    let is_open = program.stand_in(function).is_none_or(|stand_in| stand_in.effect == Effect::Usual);
    is_open.then(|| Entry::named("function", &function.name).with_line(line))
}

pub fn handler_entry(handler: &str) -> Entry {
    let line = "never = true  # only if it never runs; else state `after = \"a_function\"` or its `priority`";
    Entry::named("handler", handler).with_line(line)
}

/// Narrows the range that each origin offers to one that proves the findings that it causes, as far as one does.
pub fn narrow_offers<D: Domain>(
    machine: &mut Machine<'_, D>,
    origins: &mut BTreeMap<(Site, Kind), Vec<Origin>>,
    probes: Vec<Probe>,
) {
    let mut narrowed = FxHashMap::<Origin, Range>::default();
    for probe in probes.into_iter().take_while(|_| !machine.options.budget.is_spent()) {
        let Some(offer) = probe.origin.entry.as_ref().and_then(|entry| entry.offer) else { continue };
        let below = &mut machine.domain.below;
        // The input may be only a part of what the entry is about.
        let width = 128 - offer.range.most.abs_diff(offer.range.least).leading_zeros();
        if matches!(below.terms().sort(probe.input), Sort::Bits(own) if u32::from(own.min(63)) == width.min(63)) {
            let within = narrowed.get(&probe.origin).copied().unwrap_or(offer.range);
            let found = widest_safe_range(within, |range| proves(below, &probe, range));
            narrowed.extend(found.filter(|&found| found != offer.range).map(|found| (probe.origin, found)));
        }
    }
    for origin in origins.values_mut().flatten() {
        let found = narrowed.get(origin).copied();
        if let Some((offer, range)) = origin.entry.as_mut().and_then(|entry| entry.offer.as_mut()).zip(found) {
            (offer.range, offer.settles) = (range, true);
        }
    }
}

fn proves<D: Domain>(below: &mut Evaluator<D>, probe: &Probe, range: Range) -> bool {
    let checkpoint = below.checkpoint();
    let is_within = below.between(probe.at, probe.input, range.least, range.most);
    let holds = below.assume(probe.at, is_within, true).is_none_or(|at| below.prove(at, probe.goal).is_some());
    below.roll_back(&checkpoint);
    holds
}

/// Grows a safe value near zero upward, and then downward.
fn widest_safe_range(within: Range, mut is_safe: impl FnMut(Range) -> bool) -> Option<Range> {
    let mut seeds = [0, 1].into_iter().map(|seed| within.least.max(seed).min(within.most));
    let seed = seeds.find(|&seed| is_safe(Range { least: seed, most: seed }))?;
    let most = farthest(seed, within.most, |most| is_safe(Range { least: seed, most }));
    Some(Range { least: farthest(seed, within.least, |least| is_safe(Range { least, most })), most })
}

/// The safe number that is nearest to `limit`, by bisection.
fn farthest(mut safe: i128, mut limit: i128, mut is_safe: impl FnMut(i128) -> bool) -> i128 {
    if safe == limit || is_safe(limit) {
        return limit;
    }
    while safe.abs_diff(limit) > 1 {
        let middle = safe.midpoint(limit);
        if is_safe(middle) { safe = middle } else { limit = middle }
    }
    safe
}
