//! Where the values behind a finding come from: its goal is walked back to the terms that rest on no other.
//!
//! This runs once, on the final arena, and only for findings. It is an explanation and not a proof: the walk has a
//! budget, and a value that went through a summarised array is traced to the nearest writes to that object.

mod entries;
mod words;

pub use self::words::{missing_origin, never_enabled};
use std::collections::{BTreeMap, VecDeque};

use rustc_hash::{FxHashMap, FxHashSet};

use self::entries::Probe;

pub use self::entries::narrow_offers;
use self::words::{
    branch_origin, cycle_origin, handler_origin, initial_origin, input_origin, summary_origin, write_origin,
};
use crate::checks::Kind;
use crate::domains::Domain;
use crate::ir::Site;
use crate::laf::{Condition, Conjunct, MuId, Node, Sort, Term, Terms};
use crate::ledger::Obligation;
use crate::machine::{Cell, Machine, Maker, Source, Write};
use crate::memory::RegionId;
use crate::report::Origin;
use crate::tuning::explanations::{CONJUNCTS, CONTEXTS, MOST_ORIGINS, PROBES, TERMS, WRITES};

type Writes = FxHashMap<RegionId, Vec<Write>>;

struct Walk<'t, 'p, D: Domain> {
    machine: &'t Machine<'p, D>,
    terms: &'t Terms,
    writes: &'t Writes,
    kind: Kind,
    seen: FxHashSet<Term>,
    values: VecDeque<Term>,
    /// The conditions that choose among the values. They are followed if the values lead to no input.
    choices: VecDeque<Condition>,
    inputs: Vec<Origin>,
    /// Loops, branches, summaries and models on the way.
    others: Vec<Origin>,
    /// The term that the first of the inputs was found at.
    first_input: Option<Term>,
}

type Origins = BTreeMap<(Site, Kind), Vec<Origin>>;

/// For each check that is open, the likeliest cause first. The probes are for `narrow_offers`.
pub fn origins<D: Domain>(machine: &Machine<'_, D>) -> (Origins, Vec<Probe>) {
    let mut writes = Writes::default();
    machine.trail.writes.iter().for_each(|write| writes.entry(write.to.region).or_default().push(*write));
    let suspects: FxHashMap<_, _> = machine.trail.suspects.iter().map(|&(_, site, term)| (site, term)).collect();
    let (mut found, mut probes) = (BTreeMap::<_, (usize, Vec<Origin>)>::new(), Vec::new());
    let mut constant = FxHashSet::default();
    for obligation in machine.ledger.obligations.iter().filter(|obligation| obligation.kind != Kind::Incomplete) {
        let (contexts, origins) = found.entry((obligation.site, obligation.kind)).or_default();
        if *contexts == CONTEXTS || !machine.ledger.findings.contains_key(&(obligation.site, obligation.kind)) {
            continue;
        }
        *contexts += 1;
        let (terms, kind) = (machine.domain.below.terms(), obligation.kind);
        let (seen, values, choices, inputs, others, first_input) = Default::default();
        let mut walk =
            Walk { machine, terms, writes: &writes, kind, seen, values, choices, inputs, others, first_input };
        walk.start(obligation, suspects.get(&obligation.site).copied());
        walk.run();
        if let Some((origin, input)) = walk.inputs.first().zip(walk.first_input)
            && origin.entry.as_ref().is_some_and(|entry| entry.offer.is_some())
            && probes.len() < PROBES
        {
            probes.push(Probe { origin: origin.clone(), input, at: obligation.at, goal: obligation.goal });
        }
        if walk.is_constant(obligation.goal) {
            constant.insert((obligation.site, kind));
        }
        for origin in walk.finish() {
            if origins.len() < MOST_ORIGINS && !origins.contains(&origin) {
                origins.push(origin);
            }
        }
    }
    for (&(site, kind), (_, origins)) in found.iter_mut().filter(|(check, _)| constant.contains(check)) {
        origins.extend(origins.is_empty().then(|| words::constant_origin(machine.program, site, kind)));
    }
    (found.into_iter().map(|(check, (_, origins))| (check, origins)).collect(), probes)
}

impl<'t, D: Domain> Walk<'t, '_, D> {
    fn start(&mut self, &Obligation { site, kind, at, goal }: &Obligation, suspect: Option<Term>) {
        let trail = &self.machine.trail;
        let is_made_here = trail.of_term(goal).is_some_and(|stretch| stretch.site == site);
        match suspect.filter(|_| kind == Kind::InvalidPointer) {
            Some(address) if address.is_constant() => return self.inputs.push(words::fixed_address()),
            Some(address) => return self.values.push_back(address),
            None if goal.is_constant() || (is_made_here && self.terms.node(goal) == Some(Node::Unknown)) => {}
            None => return self.values.push_back(goal),
        }
        // The goal says nothing, so the fault is to be here at all: in this case of a pointer, or on this path.
        let is_here = |&condition: &Condition| trail.of_condition(condition).is_some_and(|made| made.site == site);
        let cases: Vec<_> = self.ancestors(at).take_while(is_here).collect();
        self.choices.extend(cases);
        if matches!(kind, Kind::Assertion | Kind::ReachedUnreachable) {
            self.choices.push_back(at);
        }
    }

    fn run(&mut self) {
        while self.seen.len() < TERMS {
            if let Some(term) = self.values.pop_front() {
                self.visit(term);
                self.first_input = self.first_input.or((!self.inputs.is_empty()).then_some(term));
            } else if let Some(choice) = self.choices.pop_front().filter(|_| self.inputs.is_empty()) {
                self.follow_choice(choice);
            } else {
                break;
            }
        }
    }

    /// Whether the goal is known to rest on no unknown value.
    fn is_constant(&self, goal: Term) -> bool {
        let is_unknown = |&term: &Term| matches!(self.terms.node(term), Some(Node::Unknown | Node::State(..)));
        goal.is_constant()
            || (self.seen.contains(&goal) && self.seen.len() < TERMS && !self.seen.iter().any(is_unknown))
    }

    fn finish(mut self) -> impl Iterator<Item = Origin> {
        self.others.dedup();
        // The nearest step on the way is worth more than a third input.
        self.inputs.dedup();
        self.inputs.truncate(MOST_ORIGINS - usize::from(!self.others.is_empty()));
        self.inputs.into_iter().chain(self.others.into_iter().take(1))
    }

    fn ancestors(&self, of: Condition) -> impl Iterator<Item = Condition> + use<'t, D> {
        let conditions = &self.terms.conditions;
        let parent = |&condition: &Condition| Some(conditions.parent(condition));
        std::iter::successors(Some(of), parent).take_while(|&condition| condition != Condition::TRUE).take(CONJUNCTS)
    }

    fn follow_choice(&mut self, choice: Condition) {
        let Conjunct::Literal(test, _) = self.terms.conditions.conjunct(choice) else { return };
        let made = self.machine.trail.of_condition(choice);
        self.others.extend(made.and_then(|made| branch_origin(self.machine, made.site)));
        self.values.push_back(test);
    }

    fn visit(&mut self, term: Term) {
        let Some(node) = self.terms.node(term).filter(|_| self.seen.insert(term)) else { return };
        match node {
            Node::Op(_, left, right) => self.values.extend([left, right]),
            Node::Choice(id) | Node::Nondet(id, _) => {
                let join = self.terms.join(id);
                self.choices.extend(join.guards.into_iter().filter(|&guard| guard != join.ancestor));
                if let Node::Nondet(_, arms) = node {
                    self.note_interference(term);
                    self.values.extend(arms);
                }
            }
            Node::State(id, member) => self.visit_state(term, id, member as usize),
            Node::Unknown => self.visit_unknown(term),
        }
    }

    /// A join that a read of one place makes is between what was there and what a handler may have left since.
    fn note_interference(&mut self, join: Term) {
        let read = self.machine.trail.of_term(join).and_then(|made| made.read);
        let Some(cell) = read.filter(|cell| cell.offset.is_some()) else { return };
        let writes = self.writes.get(&cell.region).into_iter().flatten().rev().take(WRITES);
        let mut here = writes.filter(|write| write.to.may_overlap(cell));
        self.inputs.extend(here.find_map(|write| handler_origin(self.machine, write)));
    }

    fn visit_state(&mut self, state: Term, id: MuId, member: usize) {
        let mu = self.terms.mu(id);
        self.others.extend(self.machine.trail.of_term(state).map(|made| cycle_origin(self.machine, made)));
        self.values.push_back(mu.inits[member]);
        let Some((again, nexts)) = &mu.again else { return };
        self.values.push_back(nexts[member]);
        // What a counter is compared with bounds it.
        for condition in self.ancestors(*again).take_while(|condition| condition.index() >= mu.before.conditions) {
            if let Conjunct::Literal(test, _) = self.terms.conditions.conjunct(condition)
                && self.mentions(test, state, 3)
            {
                self.values.push_back(test);
            }
        }
    }

    fn mentions(&self, term: Term, part: Term, depth: u32) -> bool {
        let operands = self.terms.operation(term).filter(|_| depth > 0).map(|(_, left, right)| [left, right]);
        term == part || operands.into_iter().flatten().any(|operand| self.mentions(operand, part, depth - 1))
    }

    fn visit_unknown(&mut self, term: Term) {
        let (Some(made), Some(index)) = (self.machine.trail.of_term(term), term.index()) else { return };
        match (input_origin(self.machine, made, index), made.read) {
            (Some(origin), read) if origin.kind == words::LIBRARY => {
                read.into_iter().for_each(|cell| self.follow_writes(cell, index as u32, false, MOST_ORIGINS));
                self.others.push(origin);
            }
            (Some(origin), _) => self.inputs.push(origin),
            (None, Some(cell)) => {
                self.follow_writes(cell, index as u32, self.terms.sort(term) == Sort::Base, MOST_ORIGINS);
                self.others.extend(summary_origin(self.machine, made.site, cell));
            }
            (None, None) if made.maker == Maker::Cycle => self.others.push(cycle_origin(self.machine, made)),
            (None, None) => {}
        }
    }

    /// Goes on from what may have been written to a cell before it was read, when there were so many `terms`.
    fn follow_writes(&mut self, cell: Cell, terms: u32, wants_base: bool, copies: usize) {
        if self.kind == Kind::Uninitialized {
            return;
        }
        let writes = self.writes.get(&cell.region).map_or(&[][..], Vec::as_slice);
        let (earlier, later) = writes.split_at(writes.partition_point(|write| write.terms <= terms));
        let earlier = &earlier[earlier.len().saturating_sub(WRITES)..];
        let clobber = earlier.iter().rposition(|write| write.source == Source::UnknownCode);
        // Handlers are translated last, and may run at any time.
        let by_handlers = later.iter().rev().take(WRITES).filter(|write| write.handler.is_some());
        let later = later.iter().take(WRITES).take_while(|write| write.loop_start <= terms).chain(by_handlers);
        for write in
            earlier[clobber.unwrap_or(0)..].iter().rev().chain(later).filter(|write| write.to.may_overlap(cell))
        {
            self.others.extend(handler_origin(self.machine, write));
            match (write.source, write_origin(self.machine, write)) {
                (Source::Value(value), _) => self.values.push_back(if wants_base { value.base } else { value.bits }),
                (_, Some(origin)) => self.inputs.push(origin),
                (Source::Model(Some(from)), None) if copies > 0 && from.region != cell.region => {
                    self.follow_writes(from, write.terms, wants_base, copies - 1);
                }
                _ => {}
            }
        }
        self.inputs.extend(initial_origin(self.machine, cell.region).filter(|_| clobber.is_none()));
    }
}
