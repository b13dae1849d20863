//! The depth of each stack: the longest chain of frames in the image, with the calls through pointers that the analysis
//! has resolved, and on the main stack the handlers that can nest.
//!
//! A chain with a *doubt*, such as recursion, gives only a lower bound. That can show an overflow, and proves nothing.

use std::collections::{BTreeMap, BTreeSet};

use super::entries::find_entry;
use crate::budget::Stage;
use crate::checks::Kind;
use crate::domains::Domain;
use crate::ir::{Frames, FunctionId, Kernel, Site, Symbol};
use crate::machine::{Machine, Spot};

#[derive(Clone, Default)]
struct Depth {
    bytes: u64,
    /// The routines, innermost first.
    chain: Vec<usize>,
    doubt: Option<String>,
}

struct Graph<'f> {
    frames: &'f Frames,
    /// What each routine that is written in C may call through a pointer.
    pointed: BTreeMap<usize, BTreeSet<usize>>,
    /// `None` while it is being worked out.
    depths: BTreeMap<usize, Option<Depth>>,
}

impl Graph<'_> {
    fn depth(&mut self, index: usize) -> Depth {
        let routine = &self.frames.routines[index];
        let doubt = |cause: &str| Some(format!("`{}` {cause}", routine.names[0]));
        if let Some(known) = self.depths.get(&index) {
            return known.clone().unwrap_or_else(|| Depth { doubt: doubt("may be recursive"), ..Depth::default() });
        }
        self.depths.insert(index, None);
        let pointed = self.pointed.get(&index).cloned();
        let mut depth = self.deepest(routine.callees.iter().chain(pointed.iter().flatten()).copied());
        if routine.has_unknown_frame {
            depth.doubt = doubt("has a frame whose size is not known");
        } else if routine.calls_unknown || (routine.calls_pointer && pointed.is_none()) {
            depth.doubt = doubt("calls code that is not known");
        }
        depth.bytes += routine.bytes;
        depth.chain.push(index);
        self.depths.insert(index, Some(depth.clone()));
        depth
    }

    fn deepest(&mut self, routines: impl Iterator<Item = usize>) -> Depth {
        routines.map(|routine| self.depth(routine)).fold(Depth::default(), Depth::or)
    }

    fn of_function(&mut self, name: &str) -> Depth {
        let depth = self.deepest(self.frames.named(name));
        let lack = depth.chain.is_empty().then(|| format!("the image has no symbol `{name}`"));
        Depth { doubt: lack.or(depth.doubt), ..depth }
    }

    fn words(&self, depth: &Depth) -> String {
        let routines = depth.chain.iter().rev().map(|&index| &self.frames.routines[index]);
        Vec::from_iter(routines.map(|routine| format!("{} ({})", routine.names[0], routine.bytes))).join(" > ")
    }
}

impl Depth {
    fn or(self, other: Depth) -> Depth {
        let doubt = self.doubt.clone().or(other.doubt.clone());
        Depth { doubt, ..if other.bytes > self.bytes || self.chain.is_empty() { other } else { self } }
    }
}

/// The compiler may have inlined any callee, so a routine counts as making all their calls through pointers.
fn pointed<D: Domain>(machine: &mut Machine<'_, D>, frames: &Frames) -> BTreeMap<usize, BTreeSet<usize>> {
    let (program, mut all) = (machine.program, BTreeMap::<usize, BTreeSet<usize>>::new());
    let has_lost_call = machine.ledger.findings.keys().any(|check| check.1 == Kind::InvalidCall);
    if has_lost_call || machine.meter.stage > Stage::EarlyWidening || machine.meter.cut.is_some() {
        return all;
    }
    for (index, routine) in frames.routines.iter().enumerate().filter(|it| it.1.calls_pointer) {
        let is_it =
            |id: &FunctionId| program[*id].body.is_some() && routine.names.iter().any(|it| it == program[*id].symbol());
        let mut pending: Vec<_> = (0..program.functions.len() as u32).map(FunctionId).filter(is_it).collect();
        let mut seen = BTreeSet::new();
        while let Some(function) = pending.pop() {
            if seen.insert(function) {
                let targets = machine.tasks.pointed.get(&function).into_iter().flatten();
                all.entry(index).or_default().extend(targets.flat_map(|&id| frames.named(program[id].symbol())));
                let named = machine.references.named_by(program, Symbol::Function(function));
                pending
                    .extend(named.iter().filter_map(|&it| if let Symbol::Function(id) = it { Some(id) } else { None }));
            }
        }
    }
    all
}

/// The deepest handler of each priority. One whose priority is not known has a level of its own.
fn nested_handlers<D: Domain>(machine: &mut Machine<'_, D>, graph: &mut Graph<'_>) -> Vec<Depth> {
    let (program, mut levels) = (machine.program, BTreeMap::<_, Depth>::new());
    for index in machine.interrupts.started.clone() {
        let function = machine.interrupts.handlers[index].function;
        let is_hook = program.platform.kernel.hooks.get(Kernel::TICK_HOOK) == Some(&function);
        if is_hook || machine.tasks.all.contains_key(&index) || machine.interrupts.never_enabled.contains(&index) {
            continue;
        }
        let priority = machine.domain.priorities(index).filter(|it| it.least == it.most);
        let level = levels.entry(priority.map(|it| (it.are_stated, it.least)).ok_or(index)).or_default();
        *level = std::mem::take(level).or(graph.of_function(program[function].symbol()));
    }
    let is_in_c = |name: &String| program.functions.iter().any(|it| it.body.is_some() && it.symbol() == name);
    let others = graph.frames.vectors.iter().filter(|&&it| !graph.frames.routines[it].names.iter().any(is_in_c));
    let others: BTreeSet<usize> = others.copied().collect();
    levels.into_values().chain(others.into_iter().map(|routine| graph.depth(routine))).collect()
}

pub fn check_stacks<D: Domain>(machine: &mut Machine<'_, D>, entry: FunctionId) {
    let (program, options) = (machine.program, machine.options);
    let is_wanted =
        machine.is_reported() && machine.is_enabled(Kind::StackOverflow) && options.from_reset && !options.library;
    let Some(frames) = program.platform.frames.as_ref().filter(|_| is_wanted) else { return };
    let mut graph = Graph { frames, pointed: pointed(machine, frames), depths: BTreeMap::new() };
    let at = |site| Spot { site, callers: vec![Site::start_of(entry)] };
    // The end of its first block is no call that creates a task, and is reported as the function's own line.
    let whole_of = |function: FunctionId| {
        let first = program[function].body.as_ref().map_or(0, |body| body.blocks[0].instructions.len());
        Site { instruction: first as u32, ..Site::start_of(function) }
    };
    if let Some(size) = frames.main_stack {
        let mut depth = graph.depth(frames.reset);
        let mut words = graph.words(&depth);
        for handler in nested_handlers(machine, &mut graph) {
            words += &format!(", then an interrupt ({}) > {}", frames.interrupt_bytes, graph.words(&handler));
            depth.bytes += frames.interrupt_bytes + handler.bytes;
            depth.doubt = depth.doubt.or(handler.doubt);
        }
        let site = whole_of(find_entry(program, "main").unwrap_or(entry));
        judge(machine, at(site), ("the main stack", size), depth, &words);
    }
    for (index, task) in machine.tasks.all.clone() {
        let Some(size) = task.new.stack.filter(|_| machine.interrupts.started.contains(&index)) else { continue };
        let mut depth = graph.of_function(program[task.new.function].symbol());
        let words = format!("{}, then a task switch ({})", graph.words(&depth), frames.switch_bytes);
        depth.bytes += frames.switch_bytes;
        let site = task.origin.map_or(whole_of(task.new.function), |origin| origin.0);
        let name = format!("the stack of {}", machine.thread_name(Some(index)));
        judge(machine, at(site), (&name, size), depth, &words);
    }
}

fn judge<D: Domain>(machine: &mut Machine<'_, D>, spot: Spot, (name, size): (&str, u64), depth: Depth, chain: &str) {
    let bytes = depth.bytes;
    if bytes > size {
        return machine.report_at(
            spot,
            Kind::StackOverflow,
            format!("{name} has {size} bytes and may need {bytes}: {chain}"),
        );
    }
    let note = match depth.doubt.or(machine.meter.cut.as_ref().map(|_| "the analysis was cut short".to_owned())) {
        Some(doubt) => {
            format!("{name} has no bound, since {doubt}; what is known needs {bytes} of its {size} bytes: {chain}")
        }
        None => format!("{name} needs at most {bytes} of its {size} bytes, which leaves {}: {chain}", size - bytes),
    };
    if !machine.tasks.stack_notes.contains(&note) {
        machine.tasks.stack_notes.push(note);
    }
}
