//! Models of the C library, and of the functions that verification harnesses call. Each checks its arguments and states
//! its effects. A definition in the program wins over a model. `docs/library.md` lists them.

mod arm;
mod buffers;
mod characters;
mod comparisons;
mod contracts;
mod copies;
mod exits;
mod fields;
mod formats;
mod harness;
mod heap;
mod math;
mod model;
mod numbers;
mod print;
mod ranges;
mod replacements;
mod scan;
mod search;
mod shorthands;
mod sorting;
mod streams;
mod strings;
mod system_calls;
mod terminators;
mod variables;
mod wide_strings;

use self::harness::Shown;
use self::model::{Call, Model, NOTHING};
use super::calls::Passed;
use super::ledger::Kinds;
use super::state::Path;
use super::{Translator, long_jumps};
use crate::domains::{Domain, Stack};
use crate::ir::{Function, FunctionId, Program, Type, always_fails};
use crate::memory::{RegionId, Scalar};
use crate::report::Kind;

/// What the models know besides the analysed memory.
#[derive(Default)]
pub struct Library {
    /// The object that starts with the `errno` of glibc or newlib, and picolibc's variable, if the program can see them.
    errno: Option<RegionId>,
    errno_variable: Option<RegionId>,
    /// For each standard stream, the object and the offset of the pointer to it, if the program can see that.
    stream_holders: [Option<(RegionId, u64)>; 3],
    /// The functions of the program that the library would call.
    system_calls: Vec<FunctionId>,
    replacements: replacements::Replacements,
    tables: Vec<characters::Table>,
    terminators: terminators::Terminators,
    shown: Vec<Shown>,
}

pub struct Checkpoint {
    terminators: usize,
    shown: usize,
}

impl Library {
    pub fn checkpoint(&self) -> Checkpoint {
        Checkpoint { terminators: self.terminators.checkpoint(), shown: self.shown.len() }
    }

    pub fn has_shown_since(&self, checkpoint: &Checkpoint) -> bool {
        self.shown.len() > checkpoint.shown
    }

    /// The program's functions that the models call.
    pub fn functions(&self) -> impl Iterator<Item = FunctionId> {
        let replacements: std::collections::BTreeSet<_> = self.replacements.values().copied().collect();
        self.system_calls.iter().copied().chain(replacements)
    }

    /// The program's variables that the models use.
    pub fn variables(&self) -> impl Iterator<Item = RegionId> {
        let holders = self.stream_holders.into_iter().flatten().map(|(holder, _)| holder);
        [self.errno, self.errno_variable].into_iter().flatten().chain(holders)
    }

    pub fn roll_back(&mut self, to: &Checkpoint) {
        self.terminators.roll_back(to.terminators);
        self.shown.truncate(to.shown);
    }
}

/// Whether a function has no body, and may return anything.
pub fn is_external(program: &Program, function: &Function) -> bool {
    let name = Call::new(&function.name, &[], &[], &program.target).name;
    let is_known = always_fails(name) || long_jumps::is_set_jump(name) || long_jumps::is_long_jump(name);
    function.body.is_none() && (name.contains("_nondet_") || !(is_known || find::<Stack>(name).is_some()))
}

type Family<D> = fn(&str) -> Option<Model<D>>;

/// The model of a function, and whether the function may set `errno`.
fn find<D: Domain>(name: &str) -> Option<(Model<D>, bool)> {
    let quiet = [
        harness::find,
        variables::find,
        copies::find,
        comparisons::find,
        strings::find,
        wide_strings::find,
        characters::find,
        numbers::find_pure,
        arm::find,
    ];
    let others =
        [heap::find, exits::find, numbers::find, sorting::find, print::find, scan::find, streams::find, math::find];
    let search = |families: &[Family<D>]| families.iter().find_map(|family| family(name));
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
        let found = find(call.name);
        let named = found.as_ref().and_then(|(model, _)| model.named_arguments(&call, &self.program.target));
        let Some(((model, sets_errno), named)) = found.zip(named) else {
            let contract = self.program[id].contract.as_ref().filter(|it| it.fits(arguments.iter().map(|it| it.ty)));
            return match contract {
                Some(contract) => self.call_by_contract(path, (id, contract), arguments, results),
                None => self.call_external(path, id, arguments, results),
            };
        };
        for argument in call.arguments.iter_mut().take(named) {
            argument.value = self.initialized(path, argument.value, argument.source)?;
        }
        let value = self.call_with_replacements(path, &call).unwrap_or_else(|| (model.run)(self, path, &call))?;
        self.pass_survived_checks();
        if sets_errno {
            self.forget_errno(path);
        }
        Some(match results {
            _ if value == NOTHING => Vec::new(),
            [_, _] => self.halves(path.at, value).to_vec(),
            _ => vec![value],
        })
    }

    /// A model may make a check in just one of its cases. That it has returned shows that the check does not always fail.
    fn pass_survived_checks(&mut self) {
        for kind in Kind::ALL {
            if self.ledger.findings.contains_key(&(self.site, kind)) {
                self.pass(Kinds::of(&[kind]));
            }
        }
    }
}
