//! The normal analysis: a call is inlined, or is served by the cache once that has grown too costly.

use super::cache::CallCache;
use crate::domains::Domain;
use crate::engine::{CallPolicy, Engine};
use crate::ir::FunctionId;
use crate::machine::{Handled, Path};
use crate::memory::Scalar;

#[derive(Default)]
pub struct Inlining {
    cache: CallCache,
}

impl<D: Domain> CallPolicy<D> for Inlining {
    fn call(
        &self,
        engine: &mut Engine<'_, D>,
        path: &mut Path,
        function: FunctionId,
        values: Vec<Scalar>,
    ) -> Option<Vec<Scalar>> {
        if let Some(index) = engine.open_recursion(function) {
            return engine.recurse(path, index, values);
        }
        if engine.depth_of(function) == 0 {
            if let Handled::Yes(results) = self.cache.call(engine, path, function, &values) {
                return results;
            }
        } else if !engine.is_worth_inlining(path.at, function, &values) {
            return engine.solve_recursion(path, function, values);
        }
        self.cache.inline(engine, path, function, values)
    }
}
