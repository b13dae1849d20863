//! Code that the analysis cannot see: functions with no body.
//!
//! Such a function returns anything, may write all that its arguments reach, and may store the address of any of that in
//! any other part. It may call the functions that it finds there and jump to a `jmp_buf`, and so may any later call of
//! such a function. That it does nothing else is an assumption, which the report lists.

use std::collections::BTreeSet;

use super::Translator;
use super::calls::Passed;
use super::objects::Origin;
use super::state::Path;
use crate::domains::Domain;
use crate::ir::{FunctionId, Passing, Type};
use crate::memory::{Leaves, Provenance, RegionId, Scalar, Writes};
use crate::report::Assumption;

/// What unknown code has been given so far, on any path, and may have kept.
#[derive(Default)]
pub struct Retained {
    pub callbacks: BTreeSet<FunctionId>,
    /// The origins of the objects by which a `jmp_buf` names its call.
    jump_tokens: BTreeSet<u32>,
    /// Whether unknown code is running a callback. That is taken not to run the others in turn.
    is_calling_back: bool,
}

impl Retained {
    pub fn count(&self) -> usize {
        self.callbacks.len() + self.jump_tokens.len()
    }
}

impl<D: Domain> Translator<'_, D> {
    pub(super) fn call_external(
        &mut self,
        path: &mut Path,
        id: FunctionId,
        arguments: &[Passed],
        results: &[Type],
    ) -> Option<Vec<Scalar>> {
        let function = &self.program[id];
        let message = "has no body: it is taken to touch only what its arguments reach, within bounds and until it \
                       returns, and to leave that initialised";
        self.ledger.assume(Assumption::EXTERNAL_FUNCTION, &function.name, message);
        let results = match &function.assembly {
            Some(assembly) => self.call_naked(path, assembly, arguments).map(|it| self.unknown_results(results, it)),
            None => self.call_unknown_code(path, arguments, results),
        };
        results.filter(|_| !function.never_returns)
    }

    pub(super) fn call_unknown_code(
        &mut self,
        path: &mut Path,
        arguments: &[Passed],
        results: &[Type],
    ) -> Option<Vec<Scalar>> {
        let kept = self.retained.callbacks.iter().copied().filter(|_| !self.retained.is_calling_back).collect();
        let reached = self.run_unknown_code(path, arguments, kept)?;
        self.retained.callbacks.extend(self.callbacks_among(reached.iter().copied()));
        let tokens = reached.iter().filter(|&&region| self.is_jump_token(region));
        let tokens: Vec<u32> = tokens.map(|&token| self.domain.info(token).origin).collect();
        self.retained.jump_tokens.extend(tokens);
        for token in if self.retained.jump_tokens.is_empty() { Vec::new() } else { self.domain.exposed_regions() } {
            let is_kept =
                self.is_jump_token(token) && self.retained.jump_tokens.contains(&self.domain.info(token).origin);
            if is_kept && path.memory.version(token).is_some() {
                self.may_jump(path, token, |_, _| {})?;
            }
        }
        let provenance = if results.is_empty() { Provenance::NONE } else { self.domain.addresses_of(reached) };
        Some(self.unknown_results(results, provenance))
    }

    /// One that is wide enough may be any of these addresses, as a handle or a bus address is.
    fn unknown_results(&mut self, types: &[Type], provenance: Provenance) -> Vec<Scalar> {
        let results = self.typed_results(Vec::new(), types);
        let width = self.domain.pointer_width.min(32);
        let has_room = |ty: &Type| matches!(*ty, Type::Pointer) || matches!(*ty, Type::Int(own) if own >= width);
        for (result, _) in results.iter().zip(types).filter(|(_, ty)| has_room(ty)) {
            self.domain.add_provenance(result.bits, provenance);
        }
        results
    }

    /// It may call `callbacks` as well as those that it finds. Returns all that it can reach.
    pub(super) fn run_unknown_code(
        &mut self,
        path: &mut Path,
        arguments: &[Passed],
        mut callbacks: Vec<FunctionId>,
    ) -> Option<Vec<RegionId>> {
        self.before_unknown_code(path);
        let (mut roots, mut strays, mut returned) = (Vec::new(), Vec::new(), Vec::new());
        for &argument in arguments {
            if let Passing::Result { size } = argument.passing {
                self.scramble(path, argument, size)?;
                returned.extend(self.domain.targets(path.at, argument.value.base));
                continue;
            }
            let Scalar { base, bits, .. } = argument.value;
            let is_stray = self.domain.targets(path.at, base).contains(&RegionId::NUMBER) && !bits.is_constant();
            if is_stray && argument.ty == Type::Pointer {
                strays = self.domain.stray_targets();
            }
            roots.push(argument.value);
        }
        let reached = self.clobber_all(path, &roots, &strays)?;
        self.forget_errno(path);
        self.link_all(&reached, &returned);
        callbacks.extend(self.callbacks_among(reached.iter().copied()));
        callbacks.sort_unstable();
        callbacks.dedup();
        if !callbacks.is_empty() {
            let was_calling_back = std::mem::replace(&mut self.retained.is_calling_back, true);
            self.repeat(path, &mut |this, path| {
                this.any_case(path, callbacks.len(), &mut |this, path, case| this.call_back(path, callbacks[case]))?;
                this.clobber_all(path, &roots, &strays)?;
                this.forget_errno(path);
                for &region in &reached {
                    this.domain.clobber(path.at, &mut path.memory, region, Leaves::ThoseThatWere);
                }
                Some(())
            });
            self.retained.is_calling_back = was_calling_back;
            // The loop has lost which of several objects was left initialised.
            self.clobber_all(path, &roots, &strays)?;
        }
        Some(reached)
    }

    /// Any of the objects may now point to any other, and so may a struct that was `returned`.
    fn link_all(&mut self, reached: &[RegionId], returned: &[RegionId]) {
        if reached.len() + returned.len() > 1 {
            let addresses = self.domain.addresses_of(reached.iter().copied());
            reached.iter().chain(returned).for_each(|&region| self.domain.link(region, addresses));
        }
    }

    /// Gives unknown contents to all that the roots and the strays may reach, and returns it. Only what a root does reach
    /// is left initialised, so a root with several targets is taken case by case.
    fn clobber_all(&mut self, path: &mut Path, roots: &[Scalar], strays: &[Scalar]) -> Option<Vec<RegionId>> {
        let before = path.memory.clone();
        let reached = self.domain.reachable(path.at, &before, &[strays, roots].concat());
        let sure = self.domain.surely_reachable(path.at, &before, roots.iter().map(|root| root.base).collect());
        self.domain.expose(reached.iter().copied());
        let mut doubtful = Vec::new();
        for &region in &reached {
            let is_doubtful = !sure.contains(&region) && self.domain.may_hold_uninitialized(path.at, &before, region);
            doubtful.extend(is_doubtful.then_some(region));
            let leaves = if is_doubtful { Leaves::ThoseThatWere } else { Leaves::All };
            self.domain.clobber(path.at, &mut path.memory, region, leaves);
            self.note_clobber(region);
        }
        for root in roots {
            if doubtful.is_empty() || self.domain.targets(path.at, root.base).len() < 2 {
                continue;
            }
            self.for_each_target(path, root.base, &mut |this, path, target| {
                let sure = this.domain.surely_reachable(path.at, &before, vec![target.term()]);
                for region in sure.into_iter().filter(|region| doubtful.contains(region)) {
                    this.domain.clobber(path.at, &mut path.memory, region, Leaves::All);
                }
                Some(Vec::new())
            })?;
        }
        Some(reached)
    }

    /// The functions with a body among some regions.
    pub(super) fn callbacks_among(&self, regions: impl Iterator<Item = RegionId>) -> Vec<FunctionId> {
        let callback = |region| match self.origin(region) {
            Some(Origin::Function(function)) if self.program[function].body.is_some() => Some(function),
            _ => None,
        };
        regions.filter_map(callback).collect()
    }

    fn call_back(&mut self, path: &mut Path, callback: FunctionId) -> Option<Vec<Scalar>> {
        let signature = &self.program[callback].signature;
        self.note_callback(callback);
        let arguments = self.unknown_arguments(&signature.parameters);
        let results = self.call_function(path, callback, &arguments, &signature.results)?;
        self.clobber_all(path, &results, &[])?;
        Some(Vec::new())
    }

    pub(super) fn unknown_arguments(&mut self, types: &[Type]) -> Vec<Passed> {
        types.iter().map(|&ty| Passed::direct(self.domain.unknown(self.program.target.width(ty)), ty)).collect()
    }
}
