//! Models of the C library, and of the functions that verification harnesses call. Each checks its arguments and states
//! its effects. A definition in the program wins over a model.

mod math;

use super::calls::Passed;
use super::objects::Origin;
use super::state::Path;
use super::{Translator, long_jumps};
use crate::domains::Domain;
use crate::ir::{FunctionId, Type};
use crate::memory::{Contents, RegionInfo, Scalar, Storage};

/// Whether a call of this function is a failed assertion, even if the program defines it.
pub fn always_fails(name: &str) -> bool {
    matches!(name, "__assert_fail" | "__assert_func" | "__assert" | "reach_error" | "__VERIFIER_error")
}

impl<D: Domain> Translator<'_, D> {
    /// Calls a function that has no body. Results that are missing are unknown.
    pub(super) fn call_declared(
        &mut self,
        path: &mut Path,
        id: FunctionId,
        arguments: &[Passed],
        _results: &[Type],
    ) -> Option<Vec<Scalar>> {
        match (self.program[id].name.as_str(), arguments) {
            (name, &[buffer, value]) if long_jumps::is_long_jump(name) => self.long_jump(path, buffer, value.value),
            ("exit", _) => self.run_exit_handlers(path).and(None),
            _ => self.call_external(path, id, arguments).map(|()| Vec::new()),
        }
    }

    /// The library's own variables must exist before any loop starts, or a round would take them for its own.
    pub(super) fn create_library_objects(&mut self, _path: &mut Path) {}

    pub(super) fn run_exit_handlers(&mut self, path: &mut Path) -> Option<()> {
        self.run_all(path, &self.program.destructors)
    }

    /// A pointer to any of some strings that the environment provides.
    pub(super) fn unknown_string(&mut self, path: &mut Path, name: &'static str) -> Scalar {
        let info = RegionInfo { is_summary: true, ..RegionInfo::new(Storage::Static, 1, self.domain.largest_object()) };
        let (region, size) = (self.region(Origin::Library(name), info), self.any_size(1));
        self.domain.allocate(path.at, &mut path.memory, region, size, Contents::Unknown);
        self.domain.pointer(region, 0)
    }
}
