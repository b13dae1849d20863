//! The small-step semantics of the paper's appendix: a search of all configurations reachable from ⟨ε, C⟩.
//!
//! A configuration is a stack of frames. Every frame below the top one stands at the `mu` whose body the next frame
//! runs. As in the collecting semantics, `assume` on a ⊥ condition gives ⊥.

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;

use super::{Budget, Datum, Environment, ExactError, Meter};
use crate::laf::{Block, Constant, Definition, Program, Var};

/// Every environment Γ such that ⟨ε, C⟩ →* ⟨Γ, []⟩.
pub fn small_step(program: &Program, budget: Budget) -> Result<BTreeSet<Environment>, ExactError> {
    let mut machine = Machine {
        program,
        meter: Meter::new(budget),
        pending: vec![Configuration { suspended: Vec::new(), top: Frame::default() }],
        rounds_started: FxHashSet::default(),
        ends: BTreeSet::new(),
    };
    while let Some(configuration) = machine.pending.pop() {
        machine.step(configuration)?;
    }
    Ok(machine.ends)
}

#[derive(Default, PartialEq, Eq, Hash)]
struct Frame {
    environment: Environment,
    /// The term that remains is the frame's block from this definition on.
    next: usize,
}

#[derive(PartialEq, Eq, Hash)]
struct Configuration {
    /// The paper's Σ.
    suspended: Vec<Frame>,
    top: Frame,
}

struct Machine<'a> {
    program: &'a Program,
    meter: Meter,
    pending: Vec<Configuration>,
    /// Only the start of a round can repeat, so no other configuration need be remembered.
    rounds_started: FxHashSet<Configuration>,
    ends: BTreeSet<Environment>,
}

impl<'a> Machine<'a> {
    /// Adds the successors of `configuration` to those pending.
    fn step(&mut self, mut configuration: Configuration) -> Result<(), ExactError> {
        let block = self.block_above(&configuration.suspended);
        let Some((var, definition)) = block.definitions.get(configuration.top.next) else {
            let Some(outer) = configuration.suspended.pop() else {
                self.ends.insert(configuration.top.environment);
                return Ok(());
            };
            let result = configuration.top.environment[&block.result].clone();
            return self.leave_or_run_loop(Configuration { top: outer, ..configuration }, result);
        };
        let lookup = |var: &Var| configuration.top.environment[var].as_ref();
        let value = match definition {
            Definition::Constant(constant) => Some(Datum::Scalar(constant.clone())),
            Definition::Op(op, left, right) => match scalar(lookup(left)).zip(scalar(lookup(right))) {
                Some((left, right)) => self.meter.apply(*op, left, right)?,
                None => None,
            },
            Definition::Tuple(vars) => {
                self.meter.spend(vars.len() as u64)?;
                let is_live = vars.iter().all(|var| lookup(var).is_some());
                is_live.then(|| Datum::Tuple(vars.iter().filter_map(lookup).cloned().collect()))
            }
            Definition::Project(index, tuple) => lookup(tuple).map(|tuple| component(tuple, *index).clone()),
            Definition::Assume { condition, value } => match scalar(lookup(condition)) {
                Some(Constant::Bits(bit)) if !bit.is_zero() => lookup(value).cloned(),
                _ => None,
            },
            Definition::Nondet(left, right) => {
                if lookup(left) != lookup(right) {
                    let copy = self.copy(&configuration)?;
                    self.bind(copy, *var, lookup(left).cloned())?;
                }
                lookup(right).cloned()
            }
            Definition::Unknown => {
                for member in self.meter.members(self.program.variable(*var))? {
                    let copy = self.copy(&configuration)?;
                    self.bind(copy, *var, Some(member))?;
                }
                return Ok(());
            }
            Definition::Mu { init, .. } => {
                let init = lookup(init).cloned();
                return self.leave_or_run_loop(configuration, init);
            }
        };
        self.bind(configuration, *var, value)
    }

    /// With the initial value, the rules "do not enter loop" and "enter loop". With the result of a round, the rules
    /// "loop exit" and "loop again". The top frame stands at the `mu`.
    fn leave_or_run_loop(&mut self, at_loop: Configuration, value: Option<Datum>) -> Result<(), ExactError> {
        let (var, state, _) = loop_at(self.block_above(&at_loop.suspended), &at_loop.top);
        let Configuration { mut suspended, top } = self.copy(&at_loop)?;
        let mut environment = self.meter.copy(&top.environment)?;
        self.meter.pay_for(value.as_ref())?;
        environment.insert(state, value.clone());
        suspended.push(top);
        let round = Configuration { suspended, top: Frame { environment, next: 0 } };
        // If this round has started before, the exit with the same value was taken then too.
        if self.rounds_started.contains(&round) {
            return Ok(());
        }
        let remembered = self.copy(&round)?;
        self.rounds_started.insert(remembered);
        self.pending.push(round);
        self.bind(at_loop, var, value)
    }

    fn bind(&mut self, mut configuration: Configuration, var: Var, value: Option<Datum>) -> Result<(), ExactError> {
        self.meter.pay_for(value.as_ref())?;
        configuration.top.environment.insert(var, value);
        configuration.top.next += 1;
        self.pending.push(configuration);
        Ok(())
    }

    fn block_above(&self, suspended: &[Frame]) -> &'a Block {
        suspended.iter().fold(&self.program.body, |block, frame| loop_at(block, frame).2)
    }

    fn copy(&mut self, configuration: &Configuration) -> Result<Configuration, ExactError> {
        let mut copy =
            |frame: &Frame| Ok(Frame { environment: self.meter.copy(&frame.environment)?, next: frame.next });
        let suspended = configuration.suspended.iter().map(&mut copy).collect::<Result<_, ExactError>>()?;
        Ok(Configuration { suspended, top: copy(&configuration.top)? })
    }
}

/// The variable, the state and the body of the `mu` at which `frame` stands.
fn loop_at<'a>(block: &'a Block, frame: &Frame) -> (Var, Var, &'a Block) {
    match &block.definitions[frame.next] {
        (var, Definition::Mu { state, body, .. }) => (*var, *state, body),
        _ => unreachable!("only a loop suspends a frame"),
    }
}

fn scalar(value: Option<&Datum>) -> Option<&Constant> {
    value.map(|datum| match datum {
        Datum::Scalar(constant) => constant,
        Datum::Tuple(_) => unreachable!("operators and conditions are scalar"),
    })
}

fn component(tuple: &Datum, index: usize) -> &Datum {
    match tuple {
        Datum::Tuple(components) => &components[index],
        Datum::Scalar(_) => unreachable!("only a tuple is projected"),
    }
}
