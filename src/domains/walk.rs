//! Evaluates a stored program under a domain: the paper's generation of constraints.
//!
//! It departs from the paper at `mu`. There the loop's condition is that of its initial value, but a body that does not
//! need its state gives a value even when the initial one is ⊥, so that case is joined in first.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Domain, Evaluator, Fixpoint, MemberKey, Stability};
use crate::laf::{Block, Condition, Definition, Op, Program, Shape, Term, Var};

/// Each level of nested loops can multiply the work, so it is bounded.
const STEPS: usize = 5_000_000;

#[derive(Debug, thiserror::Error)]
#[error("its loops take more than {STEPS} steps to evaluate")]
pub struct TooCostly;

/// A variable that is ⊥ unless `condition` holds. A tuple is flattened to its scalars.
#[derive(Clone, Debug)]
pub struct Binding {
    pub condition: Condition,
    pub scalars: Vec<Term>,
}

struct Walker<'a, D: Domain> {
    program: &'a Program,
    evaluator: &'a mut Evaluator<D>,
    bindings: Vec<Option<Binding>>,
    /// For each loop, the members that change and their invariant.
    loops: FxHashMap<Var, (Vec<usize>, Fixpoint<D>)>,
    steps: usize,
}

/// The binding of each variable, by index; `None` if it is always ⊥.
pub fn walk<D: Domain>(program: &Program, evaluator: &mut Evaluator<D>) -> Result<Vec<Option<Binding>>, TooCostly> {
    let bindings = vec![None; program.variables.len()];
    let mut walker = Walker { program, evaluator, bindings, loops: FxHashMap::default(), steps: 0 };
    walker.block(&program.body)?;
    Ok(walker.bindings)
}

fn scalar_count(shape: &Shape) -> usize {
    match shape {
        Shape::Scalar(_) => 1,
        Shape::Tuple(members) => members.iter().map(scalar_count).sum(),
    }
}

/// Adds the variables of the block that are ⊥ whenever those in `strict` are.
fn spread_strictness(block: &Block, strict: &mut FxHashSet<Var>) {
    for (var, definition) in &block.definitions {
        let is_strict = match definition {
            Definition::Constant(_) | Definition::Unknown => false,
            Definition::Op(_, first, second) | Definition::Assume { condition: first, value: second } => {
                strict.contains(first) || strict.contains(second)
            }
            Definition::Tuple(members) => members.iter().any(|member| strict.contains(member)),
            Definition::Project(_, tuple) => strict.contains(tuple),
            Definition::Nondet(first, second) => strict.contains(first) && strict.contains(second),
            Definition::Mu { state, body, init } => {
                strict.contains(init) && {
                    strict.insert(*state);
                    spread_strictness(body, strict);
                    strict.contains(&body.result)
                }
            }
        };
        if is_strict {
            strict.insert(*var);
        }
    }
}

impl<D: Domain> Walker<'_, D> {
    fn get(&self, var: Var) -> Option<Binding> {
        self.bindings[var.index()].clone()
    }

    fn block(&mut self, block: &Block) -> Result<Option<Binding>, TooCostly> {
        for (var, definition) in &block.definitions {
            let binding = match definition {
                Definition::Mu { state, body, init } => self.mu(*state, body, *init)?,
                _ => self.definition(*var, definition),
            };
            self.steps += 1 + binding.as_ref().map_or(0, |binding| binding.scalars.len());
            if self.steps > STEPS {
                return Err(TooCostly);
            }
            self.bindings[var.index()] = binding;
        }
        Ok(self.get(block.result))
    }

    fn tuple(&mut self, members: &[Var]) -> Option<Binding> {
        let mut tuple = Binding { condition: Condition::TRUE, scalars: Vec::new() };
        for &member in members {
            let member = self.get(member)?;
            tuple.condition = self.evaluator.conjoin(tuple.condition, member.condition)?;
            tuple.scalars.extend(member.scalars);
        }
        Some(tuple)
    }

    fn definition(&mut self, var: Var, definition: &Definition) -> Option<Binding> {
        let always = |scalars| Some(Binding { condition: Condition::TRUE, scalars });
        match *definition {
            Definition::Constant(ref constant) => always(vec![self.evaluator.arena.terms.constant(constant.clone())]),
            Definition::Unknown => {
                let (mut pending, mut scalars) = (vec![&self.program.variable(var).sort], Vec::new());
                while let Some(shape) = pending.pop() {
                    match shape {
                        Shape::Scalar(sort) => scalars.push(self.evaluator.unknown(*sort)),
                        Shape::Tuple(members) => pending.extend(members.iter().rev()),
                    }
                }
                always(scalars)
            }
            Definition::Op(op, left, right) => {
                let Binding { mut condition, scalars } = self.tuple(&[left, right])?;
                if op.divides() {
                    let zero = self.evaluator.zero_like(scalars[1]);
                    let by_zero = self.evaluator.op(condition, Op::Eq, scalars[1], zero);
                    condition = self.evaluator.assume(condition, by_zero, false)?;
                }
                Some(Binding { condition, scalars: vec![self.evaluator.op(condition, op, scalars[0], scalars[1])] })
            }
            Definition::Tuple(ref members) => self.tuple(members),
            Definition::Project(index, tuple) => {
                let Shape::Tuple(members) = &self.program.variable(tuple).sort else { return None };
                let first: usize = members[..index].iter().map(scalar_count).sum();
                let tuple = self.bindings[tuple.index()].as_ref()?;
                let scalars = tuple.scalars[first..first + scalar_count(&members[index])].to_vec();
                Some(Binding { condition: tuple.condition, scalars })
            }
            Definition::Nondet(first, second) => self.nondet(self.get(first), self.get(second)),
            Definition::Assume { condition, value } => {
                let Binding { condition, mut scalars } = self.tuple(&[condition, value])?;
                let condition = self.evaluator.assume(condition, scalars.remove(0), true)?;
                Some(Binding { condition, scalars })
            }
            Definition::Mu { .. } => unreachable!("a block evaluates its own loops"),
        }
    }

    fn nondet(&mut self, first: Option<Binding>, second: Option<Binding>) -> Option<Binding> {
        let (Some(first), Some(second)) = (&first, &second) else { return first.or(second) };
        let pairs: Vec<_> = first.scalars.iter().zip(&second.scalars).map(|(&a, &b)| [a, b]).collect();
        let (condition, scalars) = self.evaluator.nondet([first.condition, second.condition], &pairs);
        Some(Binding { condition, scalars })
    }

    fn mu(&mut self, state: Var, body: &Block, init: Var) -> Result<Option<Binding>, TooCostly> {
        let mut init = self.get(init);
        if init.as_ref().is_none_or(|init| init.condition != Condition::TRUE) {
            let mut strict = FxHashSet::from_iter([state]);
            spread_strictness(body, &mut strict);
            if !strict.contains(&body.result) {
                self.bindings[state.index()] = None;
                let from_bottom = self.block(body)?;
                init = self.nondet(init, from_bottom);
            }
        }
        let Some(init) = init else { return Ok(None) };
        let (mut changing, mut fixpoint) = self.loops.remove(&state).unwrap_or_default();
        let checkpoint = self.evaluator.checkpoint();
        loop {
            let inits: Vec<_> = changing.iter().map(|&index| (index as MemberKey, init.scalars[index])).collect();
            let mut round = self.evaluator.enter_mu(init.condition, &inits, &mut fixpoint);
            let mut head = init.clone();
            for (&index, state) in changing.iter().zip(round.states()) {
                head.scalars[index] = state;
            }
            self.bindings[state.index()] = Some(head.clone());
            let next = self.block(body)?;
            let again = next.and_then(|next| {
                let condition = self.evaluator.conjoin(init.condition, next.condition)?;
                for (index, &scalar) in next.scalars.iter().enumerate() {
                    if scalar != head.scalars[index] && head.scalars[index] == init.scalars[index] {
                        round.discover(index as MemberKey, init.scalars[index]);
                        changing.push(index);
                    }
                }
                Some((condition, changing.iter().map(|&index| next.scalars[index]).collect::<Vec<_>>()))
            });
            let again = again.as_ref().map(|(condition, nexts)| (*condition, nexts.as_slice()));
            if self.evaluator.leave_mu(round, again, &mut fixpoint) == Stability::Stable {
                self.loops.insert(state, (changing, fixpoint));
                return Ok(Some(head));
            }
            self.evaluator.roll_back(&checkpoint);
        }
    }
}
