//! Models of the C library, and of the functions that verification harnesses call. Each checks its arguments and states
//! its effects. A definition in the program wins over a model. `docs/library.md` lists them.

mod exits;
mod harness;
mod heap;
mod math;
mod model;
mod shorthands;
mod variables;

use self::harness::Shown;
use self::model::{Call, Model, NOTHING};
use super::calls::Passed;
use super::state::Path;
use super::{Translator, long_jumps};
use crate::domains::Domain;
use crate::ir::{FunctionId, Type};
use crate::memory::{RegionId, Scalar};

/// What the models know besides the analysed memory.
#[derive(Default)]
pub struct Library {
    /// The object that starts with `errno`, if the program can see it.
    errno: Option<RegionId>,
    shown: Vec<Shown>,
}

pub struct Checkpoint {
    shown: usize,
}

impl Library {
    pub fn checkpoint(&self) -> Checkpoint {
        Checkpoint { shown: self.shown.len() }
    }

    pub fn roll_back(&mut self, to: &Checkpoint) {
        self.shown.truncate(to.shown);
    }
}

/// Whether a call of this function is a failed assertion, even if the program defines it.
pub fn always_fails(name: &str) -> bool {
    matches!(
        name,
        "__assert_fail"
            | "__assert_func"
            | "__assert"
            | "__assert_no_args"
            | "__aeabi_assert"
            | "reach_error"
            | "__VERIFIER_error"
            | "__laf_fail"
    )
}

/// The model of a function, and whether the function may set `errno`.
fn find<D: Domain>(name: &str) -> Option<(Model<D>, bool)> {
    let quiet = [harness::find, variables::find];
    let others = [heap::find, exits::find];
    let search = |families: &[fn(&str) -> Option<Model<D>>]| families.iter().find_map(|family| family(name));
    search(&quiet).map(|model| (model, false)).or_else(|| Some((search(&others)?, true)))
}

impl<D: Domain> Translator<'_, D> {
    /// Calls a function that has no body. Results that are missing are unknown.
    pub(super) fn call_declared(
        &mut self,
        path: &mut Path,
        id: FunctionId,
        arguments: &[Passed],
        results: &[Type],
    ) -> Option<Vec<Scalar>> {
        let symbol = self.program[id].name.as_str();
        if let (true, &[buffer, value]) = (long_jumps::is_long_jump(symbol), arguments) {
            return self.long_jump(path, buffer, value.value);
        }
        let mut call = Call::new(symbol, arguments, results, &self.program.target);
        let Some((model, sets_errno)) = find(call.name).filter(|(model, _)| model.fits(&call, &self.program.target))
        else {
            return self.call_external(path, id, arguments).map(|()| Vec::new());
        };
        for argument in call.arguments.iter_mut().take(model.named_arguments()) {
            argument.value = self.initialized(path, argument.value, argument.source)?;
        }
        let value = (model.run)(self, path, &call)?;
        if sets_errno {
            self.forget_errno(path);
        }
        Some(match results {
            _ if value == NOTHING => Vec::new(),
            [_, _] => self.halves(path.at, value).to_vec(),
            _ => vec![value],
        })
    }
}
