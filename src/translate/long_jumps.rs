//! `setjmp` and `longjmp`.
//!
//! A `jmp_buf` holds a pointer: its object stands for one call of a function, and its offset for a `setjmp` there. A
//! `longjmp` sets its path aside. When that call has been translated, the paths that name it are the entry of a `mu`
//! whose body resumes after the `setjmp`.

use std::collections::BTreeSet;

use super::Translator;
use super::access::BYTEWISE;
use super::calls::Passed;
use super::loops::Cycle;
use super::objects::Origin;
use super::state::{Edges, Frame, Path, RETURN, State, Step};
use crate::domains::Domain;
use crate::ir::{BlockId, Call, Register, Site};
use crate::laf::{Op, Signedness, Term};
use crate::memory::{Provenance, RegionId, Scalar};
use crate::report::Kind;
use crate::values::Value;

/// The part of a function's first instruction that is its token, and the round in which it resumes.
const TOKEN: u32 = u32::MAX;
const RESUMED: u32 = u32::MAX - 1;

/// A path that has left by `longjmp`. Its variables are what the buffer held and the value.
pub type Jump = State;

/// A `setjmp` that has been reached.
#[derive(Clone, PartialEq)]
pub struct Target {
    site: Site,
    result: Option<Register>,
    /// Each register that always held the same constant there. Other terms may have been rolled back since.
    registers: Vec<Option<Scalar>>,
    /// The registers that may have had uninitialised bits.
    doubtful: BTreeSet<Register>,
    /// The addresses that the other registers held.
    provenance: Provenance,
}

pub fn is_set_jump(name: &str) -> bool {
    matches!(name, "setjmp" | "_setjmp" | "sigsetjmp" | "__sigsetjmp")
}

pub fn is_long_jump(name: &str) -> bool {
    matches!(name, "longjmp" | "_longjmp" | "siglongjmp" | "__longjmp_chk")
}

impl<'p, D: Domain> Translator<'p, D> {
    pub(super) fn prepare_for_jumps(&mut self, frame: &mut Frame<'p>, path: &mut Path) {
        if frame.plan.sets_jumps {
            self.site = Site { function: frame.function, block: BlockId(0), instruction: 0 };
            let token = self.allocate_on_stack(path, TOKEN, 0, 1);
            frame.locals.push(token);
            frame.jump_token = Some(token);
        }
    }

    pub(super) fn set_jump(
        &mut self,
        frame: &mut Frame<'p>,
        state: &mut State,
        buffer: Passed,
        call: &Call,
    ) -> Option<Vec<Scalar>> {
        let token = frame.jump_token.expect("a function that calls `setjmp` has a token");
        if self.is_shared(token) {
            self.incomplete(state.path.at, "`setjmp` in a recursion that is not unrolled");
        }
        let live = frame.body[self.site.block].live_in.iter_ones().map(|index| Register(index as u32));
        let earlier = &frame.body[self.site.block].instructions[..self.site.instruction as usize];
        let (mut registers, mut doubtful, mut lost) = (vec![None; frame.body.registers.len()], Vec::new(), Vec::new());
        for register in live.chain(earlier.iter().flat_map(|instruction| instruction.kind.results()).copied()) {
            let value = frame.get(state, register);
            registers[register.index()] = value.is_constant().then_some(value);
            doubtful.extend((!self.domain.is_zero(value.undefined)).then_some(register));
            if !value.is_constant() {
                lost.push(value);
            }
        }
        let index = frame.jump_targets.iter().position(|target| target.site == self.site).unwrap_or_else(|| {
            let result = call.results.first().copied();
            frame.jump_targets.push(Target {
                site: self.site,
                result,
                registers: registers.clone(),
                doubtful: BTreeSet::new(),
                provenance: Provenance::NONE,
            });
            frame.jump_targets.len() - 1
        });
        frame.jump_targets[index].doubtful.extend(doubtful);
        for (known, now) in frame.jump_targets[index].registers.iter_mut().zip(registers) {
            if *known != now {
                lost.extend([known.take(), now].into_iter().flatten());
            }
        }
        for value in lost {
            let (addresses, known) =
                (self.domain.addresses_in(state.path.at, value), &mut frame.jump_targets[index].provenance);
            *known = self.domain.unite(*known, addresses);
        }
        let mark = self.domain.pointer(token, index as i128);
        self.store(&mut state.path, buffer.value, buffer.source, mark, BYTEWISE)?;
        Some(call.results.iter().map(|&result| self.domain.constant(self.width_of(frame, result), 0)).collect())
    }

    pub(super) fn long_jump<T>(&mut self, path: &mut Path, buffer: Passed, value: Scalar) -> Option<T> {
        let mark = self.load(path, buffer.value, buffer.source, self.domain.pointer_width, BYTEWISE)?;
        let mark = self.initialized(path, mark, None)?;
        let value = self.resize(path.at, value, 64, Signedness::Signed);
        let (zero, one) = (self.domain.below.is_zero(path.at, value.bits), self.domain.constant(64, 1));
        let value = self.domain.select(path.at, zero, one, value);
        self.for_each_target(path, mark.base, &mut |this, path, region| {
            let is_live = this.is_jump_token(region) && this.domain.extent(path.at, &path.memory, region).is_some();
            if region == RegionId::NUMBER && !mark.bits.is_constant() {
                this.incomplete(path.at, "a `longjmp` with a buffer of unknown contents");
            }
            this.check(path, Kind::InvalidCall, Term::from_bool(is_live), |_: &mut Self, _, _| {
                "`longjmp` with a buffer that no `setjmp` of a running function has filled".to_owned()
            })?;
            this.jumps
                .push(Jump { path: path.clone(), variables: vec![Scalar { base: region.term(), ..mark }, value] });
            None
        });
        None
    }

    pub(super) fn is_jump_token(&self, region: RegionId) -> bool {
        matches!(self.origin(region), Some(Origin::Allocation(_, TOKEN)))
    }

    /// Lets some executions leave for any `setjmp` of the call that the token stands for, after `effect`.
    pub(super) fn may_jump(
        &mut self,
        path: &mut Path,
        token: RegionId,
        effect: impl FnOnce(&mut Self, &mut Path),
    ) -> Option<()> {
        let (jumps, mut aside) = (self.domain.unknown(1).bits, path.clone());
        if self.assume(&mut aside, jumps, true).is_some() {
            effect(self, &mut aside);
            let mark = Scalar { base: token.term(), ..self.domain.unknown(self.domain.pointer_width) };
            let value = self.domain.below.any_bits(64, Value::unsigned_range(64, 1, u64::MAX.into()));
            self.jumps.push(Jump { path: aside, variables: vec![mark, self.domain.number(value)] });
        }
        self.assume(path, jumps, false)
    }

    /// Takes the jumps to this frame, among those from `first` on, and joins them.
    fn arrivals(&mut self, token: RegionId, first: usize) -> Option<State> {
        let jumps = self.jumps.extract_if(first.., |jump| jump.variables[0].base == token.term()).collect();
        self.join(jumps, |_| true)
    }

    /// Returns the states that return from the function after a jump back into it.
    pub(super) fn catch_jumps(&mut self, frame: &mut Frame<'p>, first_jump: usize) -> Vec<State> {
        let Some((token, entry)) = frame.jump_token.and_then(|token| Some((token, self.arrivals(token, first_jump)?)))
        else {
            return Vec::new();
        };
        let (checkpoint, first_jump) = (self.checkpoint(), self.jumps.len());
        let site = Site { function: frame.function, block: BlockId(0), instruction: 0 };
        loop {
            let targets = frame.jump_targets.clone();
            let (returns, summaries) = self.fixpoint((site, Cycle::LongJumps), &entry, &[0, 1], &mut |this, open| {
                let mut returns = Vec::new();
                for (index, target) in (0..).zip(&targets) {
                    let mut path = entry.path.with(&open.memory);
                    let is_meant = this.domain.below.op_constant(path.at, Op::Eq, open.variables[0].bits, index);
                    if this.assume(&mut path, is_meant, true).is_some() {
                        returns.extend(this.resume(frame, target, path, open.variables[1]));
                    }
                }
                (this.arrivals(token, first_jump), returns)
            });
            frame.locals.extend(summaries);
            if targets == frame.jump_targets {
                return returns;
            }
            self.roll_back(&checkpoint);
        }
    }

    fn resume(&mut self, frame: &mut Frame<'p>, target: &Target, path: Path, value: Scalar) -> Vec<State> {
        let mut state = State { path, variables: vec![Scalar::UNASSIGNED; frame.body.variables] };
        for (register, &known) in (0..).map(Register).zip(&target.registers) {
            let width = self.width_of(frame, register);
            let mut value = known.unwrap_or_else(|| self.domain.unknown(width));
            self.domain.add_provenance(value.bits, target.provenance);
            if known.is_none() && target.doubtful.contains(&register) {
                value.undefined = self.domain.unknown(width).bits;
            }
            frame.set(&mut state, register, value);
        }
        if let Some(result) = target.result {
            let value = self.resize(state.path.at, value, self.width_of(frame, result), Signedness::Signed);
            frame.set(&mut state, result, value);
            self.site = target.site;
            self.record_value(&state, value);
        }
        let mut edges = Edges::new();
        self.contexts.enter(Step::Round(target.site, RESUMED));
        self.run_from(frame, None, (target.site.block, target.site.instruction as usize + 1), state, &mut edges);
        self.run_blocks(frame, None, &mut edges);
        self.contexts.leave();
        edges.remove(&RETURN).unwrap_or_default()
    }
}
