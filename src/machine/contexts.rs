//! Where in the inlined program the translation is: the open calls and loops.

use rustc_hash::FxHashMap;

use crate::ir::{FunctionId, Site};
use crate::laf::Condition;
use crate::memory::RegionId;

/// A chain of calls and of rounds of unrolled loops. Within one context an instruction is translated at most once, not
/// counting what is rolled back, so a context and a site name one allocation.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Context(pub u32);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Step {
    Call(Site, FunctionId),
    Round(Site, u32),
    /// The blocks of a loop that are run when it is entered in the middle.
    SideEntry(Site),
    /// One of the strings along which a loop may walk.
    Walk(Site, u32),
    /// What follows a `setjmp` when it returns again.
    Resumed(Site),
    /// The names of the summaries that the calls of a recursion share.
    Shared(Site),
    /// One way in which the arguments of a library's function may alias.
    Alias(Site, u32),
    /// The program's code that a library function runs, each in a loop or a call of its own.
    ExitHandler(Site, u32),
    SystemCalls(Site),
    StreamCallbacks(Site),
    Replacement(Site),
    /// A loop that goes on behind a fault.
    Behind,
    /// The run of an interrupt handler, by its place in the platform's list.
    Handler(usize),
    /// The analysis for an entry of the call cache, which is no part of the calls around it.
    Apart,
    /// What a cached call made under a formal name, on one of its ways out.
    Made(RegionId, u32),
}

/// The loops that are under way.
#[derive(Default)]
pub struct Nesting {
    pub open_mus: u32,
    /// The innermost last.
    pub heads: Vec<Site>,
    /// The condition on entry to the outermost one that is being unrolled.
    pub unrolling_from: Option<Condition>,
}

/// Contexts are named only when something asks for the name, which concrete code mostly does not.
#[derive(Default)]
pub struct Contexts {
    open: Vec<Step>,
    /// The names of the first open steps.
    named: Vec<Context>,
    names: FxHashMap<(Context, Step), Context>,
}

impl Nesting {
    /// Whether a failure under this condition is more than one round's: an unrolled loop cannot avoid it.
    pub fn is_inevitable(&self, at: Condition) -> bool {
        self.unrolling_from.is_none_or(|entry| entry == at)
    }
}

impl Contexts {
    pub fn enter(&mut self, step: Step) {
        self.open.push(step);
    }

    pub fn leave(&mut self) {
        self.open.pop();
        self.named.truncate(self.open.len());
    }

    pub fn depth(&self) -> usize {
        self.open.len()
    }

    pub fn current(&mut self) -> Context {
        for &step in &self.open[self.named.len()..] {
            let fresh = Context(self.names.len() as u32 + 1);
            let parent = self.named.last().copied().filter(|_| step != Step::Apart).unwrap_or_default();
            self.named.push(*self.names.entry((parent, step)).or_insert(fresh));
        }
        self.named.last().copied().unwrap_or_default()
    }
}
