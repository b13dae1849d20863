//! Code that the analysis cannot see: functions with no body, and inline assembly.
//!
//! Such code returns anything, may write all that its arguments reach, and may call the functions that it finds there.
//! That it does nothing else is an assumption, which the report lists.

use super::Translator;
use super::calls::Passed;
use super::objects::Origin;
use super::state::{Frame, Path, State};
use crate::domains::Domain;
use crate::ir::{Assembly, FunctionId, Passing, Type};
use crate::memory::{Leaves, RegionId, Scalar};
use crate::report::Assumption;

impl<'p, D: Domain> Translator<'p, D> {
    pub(super) fn call_external(&mut self, path: &mut Path, id: FunctionId, arguments: &[Passed]) -> Option<()> {
        let function = &self.program[id];
        let message = "has no body: it is taken to touch only what its arguments reach, within bounds and until it \
                       returns, and to leave that initialised";
        self.ledger.assume(Assumption::EXTERNAL_FUNCTION, &function.name, message);
        self.call_unknown_code(path, arguments)?;
        (!function.never_returns).then_some(())
    }

    pub(super) fn call_unknown_code(&mut self, path: &mut Path, arguments: &[Passed]) -> Option<()> {
        self.before_unknown_code(path);
        let (mut roots, mut strays) = (Vec::new(), Vec::new());
        for &argument in arguments {
            if let Passing::Result { size } = argument.passing {
                self.scramble(path, argument, size)?;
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
        let callbacks = self.callbacks_among(reached.iter().copied());
        if !callbacks.is_empty() {
            self.repeat(path, &mut |this, path| {
                this.any_case(path, callbacks.len(), &mut |this, path, case| this.call_back(path, callbacks[case]))?;
                this.clobber_all(path, &roots, &strays)?;
                this.forget_errno(path);
                for &region in &reached {
                    this.domain.clobber(path.at, &mut path.memory, region, Leaves::ThoseThatWere);
                }
                Some(())
            });
        }
        Some(())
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
        let arguments = self.unknown_arguments(&signature.parameters);
        let results = self.call_function(path, callback, &arguments, &signature.results)?;
        self.clobber_all(path, &results, &[])?;
        Some(Vec::new())
    }

    pub(super) fn unknown_arguments(&mut self, types: &[Type]) -> Vec<Passed> {
        types.iter().map(|&ty| Passed::direct(self.domain.unknown(self.program.target.width(ty)), ty)).collect()
    }

    /// All but its results, which are unknown.
    pub(super) fn assembly(&mut self, frame: &Frame<'p>, state: &mut State, assembly: &Assembly) -> Option<()> {
        let passed = |this: &mut Self, value, operand| Passed {
            source: Some(operand),
            ..Passed::direct(value, this.program.type_of(frame.body, operand))
        };
        let mut inputs = Vec::new();
        for &input in &assembly.inputs {
            let value = self.operand(frame, state, input);
            self.domain.numeric(state.path.at, value);
            inputs.push(passed(self, value, input));
        }
        for &(address, size) in &assembly.written {
            let pointer = self.used(frame, state, address)?;
            let pointer = passed(self, pointer, address);
            self.scramble(&mut state.path, pointer, size)?;
        }
        if assembly.is_understood(&self.program.target) {
            return Some(());
        }
        let message = "inline assembly changes only its outputs and, with a memory clobber, what its inputs reach";
        self.ledger.assume("inline-assembly", "inline assembly", message);
        if assembly.clobbers_memory { self.call_unknown_code(&mut state.path, &inputs) } else { Some(()) }
    }
}
