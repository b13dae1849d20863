//! Abstract execution, which drives the memory domain as the LLVM translation does.

use rustc_hash::FxHashMap;

use super::model::{ALIGNMENT, Origin, Skip, initial};
use super::program::{Amount, Label, Place, Program, Source, Statement, Test};
use crate::domains::{Domain, Stability};
use crate::laf::{Condition, Op, Term, Word};
use crate::memory::{LoopTuple, Memory, MemoryDomain, RegionId, RegionInfo, Scalar, Span, Storage, Writes};
use crate::values::Value;

/// No loop here needs nearly as many rounds.
const ROUNDS: usize = 300;

#[derive(Clone)]
struct State {
    at: Condition,
    registers: Vec<Scalar>,
    memory: Memory,
}

/// What the domain says of one register.
#[derive(Debug)]
pub struct Claim {
    pub targets: Vec<RegionId>,
    pub bits: Value,
    pub undefined: Value,
}

pub struct Analysis<'a, D: Domain> {
    program: &'a Program,
    pub domain: MemoryDomain<D>,
    /// The region of each origin. Its position here is what the domain knows it by.
    pub origins: Vec<(Origin, RegionId)>,
    loops: FxHashMap<Label, LoopTuple<D>>,
    /// After each statement that can be passed, a claim for each register.
    pub claims: Vec<(Label, Vec<Claim>)>,
    pub skipped: Vec<(Label, Skip)>,
}

impl<'a, D: Domain> Analysis<'a, D> {
    pub fn of(domain: D, program: &'a Program) -> Self {
        let domain = MemoryDomain::new(domain, 8 * program.pointer_size, program.big_endian);
        let (origins, loops, claims, skipped) = Default::default();
        let mut analysis = Analysis { program, domain, origins, loops, claims, skipped };
        let mut state = State { at: Condition::TRUE, registers: Vec::new(), memory: Memory::default() };
        for (global, &(size, contents)) in program.globals.iter().enumerate() {
            let region = analysis.region(Origin::Global(global), Storage::Static, size);
            let size = analysis.amount(&state, Amount::exactly(size));
            analysis.domain.allocate(state.at, &mut state.memory, region, size, contents);
        }
        for (register, &size) in program.registers.iter().enumerate() {
            let scalar = analysis.evaluate(&state, initial(register), size);
            state.registers.push(scalar);
        }
        analysis.block(&program.body, state);
        analysis
    }

    fn region(&mut self, origin: Origin, storage: Storage, capacity: u64) -> RegionId {
        if let Some(&(_, region)) = self.origins.iter().find(|known| known.0 == origin) {
            return region;
        }
        let info = RegionInfo { origin: self.origins.len() as u32, ..RegionInfo::new(storage, ALIGNMENT, capacity) };
        let region = self.domain.declare(info);
        self.origins.push((origin, region));
        region
    }

    fn evaluate(&mut self, state: &State, source: Source, size: u8) -> Scalar {
        let (domain, width) = (&mut self.domain, 8 * size);
        match source {
            Source::Register(register) => state.registers[register],
            Source::Global(global) => domain.pointer(self.origins[global].1, 0),
            Source::Constant(number) => domain.constant(width, number),
            Source::Between(least, most) => {
                let bits =
                    domain.below.any_bits(width, Value::unsigned_range(width, least, most.min(Word::mask(width))));
                domain.number(bits)
            }
            Source::Uninitialized => domain.uninitialized(width),
            Source::BitField(number) => {
                Scalar { undefined: domain.below.word(width, !7), ..domain.constant(width, number & 7) }
            }
        }
    }

    fn amount(&mut self, state: &State, amount: Amount) -> Term {
        let below = &mut self.domain.below;
        if amount.count == 1 {
            return self.domain.offset_constant(amount.first);
        }
        let steps = [(Op::URem, amount.count), (Op::Mul, amount.stride), (Op::Add, amount.first)];
        let index = state.registers[amount.index].bits;
        steps.into_iter().fold(index, |term, (op, constant)| below.op_constant(state.at, op, term, constant.into()))
    }

    fn assume(&mut self, state: &mut State, boolean: Term) -> Option<()> {
        state.at = self.domain.below.assume(state.at, boolean, true)?;
        Some(())
    }

    fn defined(&mut self, state: &mut State, source: Source, size: u8) -> Option<Scalar> {
        let scalar = self.evaluate(state, source, size);
        let initialized = self.domain.below.is_zero(state.at, scalar.undefined);
        self.assume(state, initialized)?;
        Some(Scalar { undefined: self.domain.below.zero_like(scalar.bits), ..scalar })
    }

    fn join(&mut self, first: Option<State>, second: Option<State>) -> Option<State> {
        let (first, second) = match (first, second) {
            (Some(first), Some(second)) => (first, second),
            (first, second) => return first.or(second),
        };
        let pairs: Vec<_> = first.registers.iter().zip(&second.registers).map(|(&a, &b)| [a, b]).collect();
        let (at, memory, registers) = self.domain.join([first.at, second.at], [first.memory, second.memory], &pairs);
        Some(State { at, registers, memory })
    }

    /// Does something in each live region that the place may lie within, and joins the results.
    fn access(
        &mut self,
        (label, mut state): (Label, State),
        Place(base, offset): Place,
        length: Term,
        action: &mut dyn FnMut(&mut Self, State, Span) -> Option<State>,
    ) -> Option<State> {
        let pointer = self.defined(&mut state, base, self.program.pointer_size)?;
        let offset = self.amount(&state, offset);
        let offset = self.domain.below.op(state.at, Op::Add, pointer.bits, offset);
        let targets = self.domain.targets(state.at, pointer.base);
        if targets.contains(&RegionId::NUMBER) {
            self.skipped.push((label, Skip::Stray));
            return None;
        }
        targets.into_iter().fold(None, |joined, region| {
            let span = Span { region, offset };
            let after =
                self.within(state.clone(), pointer.base, span, length).and_then(|state| action(self, state, span));
            self.join(joined, after)
        })
    }

    fn within(&mut self, mut state: State, base: Term, span: Span, length: Term) -> Option<State> {
        let here = self.domain.below.op(state.at, Op::Eq, base, span.region.term());
        self.assume(&mut state, here)?;
        let (alive, size) = self.domain.extent(state.at, &state.memory, span.region)?;
        self.assume(&mut state, alive)?;
        let fits = self.domain.below.at_most(state.at, Op::Ult, length, size);
        self.assume(&mut state, fits)?;
        let room = self.domain.below.op(state.at, Op::Sub, size, length);
        let inside = self.domain.below.at_most(state.at, Op::Ult, span.offset, room);
        self.assume(&mut state, inside)?;
        Some(state)
    }

    /// The states in which the test holds, and in which it does not.
    fn branch(&mut self, mut state: State, Test(op, register, other): Test) -> Option<[Option<State>; 2]> {
        let size = self.program.registers[register];
        let left = self.defined(&mut state, Source::Register(register), size)?;
        let right = self.defined(&mut state, other, size)?;
        let test = match op {
            Op::Eq => self.domain.equal(state.at, &state.memory, left, right),
            _ => self.domain.less(state.at, &state.memory, op, left, right),
        };
        Some(
            [true, false]
                .map(|value| Some(State { at: self.domain.below.assume(state.at, test, value)?, ..state.clone() })),
        )
    }

    fn block(&mut self, block: &[Statement], mut state: State) -> Option<State> {
        for statement in block {
            let after = self.statement(statement, state.clone());
            if self.skipped.last() == Some(&(statement, Skip::Stray)) {
                continue;
            } else if after.is_none() && !matches!(statement, Statement::If(..) | Statement::Loop(..)) {
                self.skipped.push((statement, Skip::Failing));
                continue;
            }
            state = after?;
            let claims = state.registers.iter().map(|scalar| Claim {
                targets: self.domain.targets(state.at, scalar.base).to_vec(),
                bits: self.domain.below.value(state.at, scalar.bits).clone(),
                undefined: self.domain.below.value(state.at, scalar.undefined).clone(),
            });
            self.claims.push((statement, claims.collect()));
        }
        Some(state)
    }

    fn statement(&mut self, statement: &Statement, mut state: State) -> Option<State> {
        let (sizes, label) = (&self.program.registers, statement as Label);
        match *statement {
            Statement::Set(register, source) => {
                state.registers[register] = self.evaluate(&state, source, sizes[register]);
                Some(state)
            }
            Statement::Apply(register, op, constant) => {
                let old = self.defined(&mut state, Source::Register(register), sizes[register])?;
                let constant = self.domain.constant(8 * sizes[register], constant);
                state.registers[register] = self.domain.arithmetic(state.at, op, old, constant);
                Some(state)
            }
            Statement::Load(register, place) => {
                let (size, length) = (sizes[register], self.amount(&state, Amount::exactly(sizes[register].into())));
                self.access((label, state), place, length, &mut |this, mut state, from| {
                    let loaded = this.domain.load(state.at, &mut state.memory, from.region, from.offset, size)?;
                    state.registers[register] = loaded;
                    Some(state)
                })
            }
            Statement::Store(place, register) => {
                let length = self.amount(&state, Amount::exactly(sizes[register].into()));
                self.access((label, state), place, length, &mut |this, mut state, to| {
                    this.domain.store(state.at, &mut state.memory, to.region, to.offset, state.registers[register])?;
                    Some(state)
                })
            }
            Statement::Fill(place, register, length) => {
                let length = self.amount(&state, length);
                self.access((label, state), place, length, &mut |this, mut state, to| {
                    this.domain.fill(state.at, &mut state.memory, to, state.registers[register], length)?;
                    Some(state)
                })
            }
            Statement::Copy(to, from, length) => {
                let length = self.amount(&state, length);
                self.access((label, state), from, length, &mut |this, state, from| {
                    this.access((label, state), to, length, &mut |this, mut state, to| {
                        this.domain.copy(state.at, &mut state.memory, to, from, length)?;
                        Some(state)
                    })
                })
            }
            Statement::Allocate(register, size, contents) => {
                let region = self.region(Origin::Site(label), Storage::Heap, size.most());
                let size = self.amount(&state, size);
                self.domain.allocate(state.at, &mut state.memory, region, size, contents);
                state.registers[register] = self.domain.pointer(region, 0);
                Some(state)
            }
            Statement::Release(register) => {
                let length = self.amount(&state, Amount::exactly(1));
                let place = Place(Source::Register(register), Amount::exactly(0));
                self.access((label, state), place, length, &mut |this, mut state, block| {
                    if this.domain.info(block.region).storage == Storage::Heap {
                        this.domain.release(&mut state.memory, block.region);
                    }
                    Some(state)
                })
            }
            Statement::If(test, ref arms) => {
                let [then, otherwise] = self.branch(state, test)?;
                let then = then.and_then(|state| self.block(&arms[0], state));
                let otherwise = otherwise.and_then(|state| self.block(&arms[1], state));
                self.join(then, otherwise)
            }
            Statement::Loop(test, ref blocks) => self.fixpoint(label, test, blocks, &state),
        }
    }

    fn fixpoint(&mut self, label: Label, test: Test, blocks: &[Vec<Statement>; 2], entry: &State) -> Option<State> {
        let mut tuple = self.loops.remove(&label).unwrap_or_default();
        let (checkpoint, claims, skipped) = (self.domain.checkpoint(), self.claims.len(), self.skipped.len());
        for _ in 0..ROUNDS {
            let open = self.domain.enter_round(&mut tuple, entry.at, &entry.registers, &entry.memory);
            let head = State { at: entry.at, registers: open.variables.clone(), memory: open.memory.clone() };
            let tested = self.block(&blocks[0], head).and_then(|state| self.branch(state, test));
            let [stay, exit] = tested.unwrap_or_default();
            let next = stay.and_then(|state| self.block(&blocks[1], state));
            let again = next.as_ref().map(|next| (next.at, next.registers.as_slice(), next.memory.clone()));
            if self.domain.leave_round(&mut tuple, open, again, 0..entry.registers.len()) == Stability::Stable {
                self.loops.insert(label, tuple);
                return exit;
            }
            self.domain.roll_back(&checkpoint);
            self.claims.truncate(claims);
            self.skipped.truncate(skipped);
        }
        panic!("a loop is not stable after {ROUNDS} rounds");
    }
}

/// These programs have no handlers, so nothing needs to learn of a write.
impl<D: Domain> Writes<D> for MemoryDomain<D> {
    fn memory_domain(&mut self) -> &mut MemoryDomain<D> {
        self
    }

    fn after_store(&mut self, _: Condition, _: &mut Memory, _: Span, _: Scalar) {}

    fn after_write(&mut self, _: Condition, _: &mut Memory, _: Span, _: Term) {}

    fn after_allocation(&mut self, _: Condition, _: &Memory, _: RegionId) {}
}
