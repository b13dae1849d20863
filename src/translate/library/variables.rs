//! The library's own objects. They must exist before any loop starts, or a round would take them for its own.

use super::model::{Model, model, standard_form};
use crate::domains::Domain;
use crate::ir::GlobalId;
use crate::memory::{Contents, RegionId, RegionInfo, Scalar, Storage, Writes};
use crate::translate::Translator;
use crate::translate::objects::Origin;
use crate::translate::state::Path;

pub const STANDARD_STREAMS: [(&str, &str); 3] =
    [("stdin", "the stream `stdin`"), ("stdout", "the stream `stdout`"), ("stderr", "the stream `stderr`")];
/// No library's `FILE` is larger. Macros such as newlib's `feof` read its fields.
pub const STREAM_SIZE: u64 = 256;
/// Newlib's `struct _reent` starts with `errno` and the three streams, each in a cell as wide as a pointer.
const THREAD_STATE: &str = "the library's `struct _reent`";

pub fn find<D: Domain>(name: &str) -> Option<Model<D>> {
    match name {
        "__errno_location" | "__errno" | "__aeabi_errno_addr" | "__getreent" => model(">p", |this, _, _| {
            Some(this.domain.pointer(this.library.errno.expect("a program that declares this has `errno`"), 0))
        }),
        _ => None,
    }
}

impl<D: Domain> Translator<'_, D> {
    pub(in crate::translate) fn create_library_objects(&mut self, path: &mut Path) {
        self.find_system_calls();
        self.find_replacements();
        self.create_streams_and_errno(path);
        self.create_character_tables(path);
        self.create_library_strings(path);
        if self.declares(&["strtok"]) {
            self.create_token_state(path);
        }
        if self.declares(&["atexit"]) {
            self.create_handler_stack(path);
        }
    }

    /// Whether the program leaves any of these functions to the library.
    pub(super) fn declares(&self, names: &[&str]) -> bool {
        let mut declared = self.program.functions.iter().filter(|function| function.body.is_none());
        declared.any(|function| names.contains(&standard_form(&function.name).0))
    }

    /// An exported variable that the program defines, or else one that it leaves to the library.
    pub(super) fn variable_named(&self, name: &str, defined: bool) -> Option<RegionId> {
        let mut globals = (0..).map(GlobalId).zip(&self.program.globals);
        let (id, _) = globals.find(|(_, it)| it.exported && it.initializer.is_some() == defined && it.name == name)?;
        self.known_region(Origin::Global(id))
    }

    fn pointer_named(&self, name: &str, defined: bool) -> Option<RegionId> {
        let size = u64::from(self.domain.pointer_width / 8);
        self.variable_named(name, defined).filter(|&variable| self.domain.info(variable).capacity == size)
    }

    pub(super) fn library_object(
        &mut self,
        path: &mut Path,
        name: &'static str,
        storage: Storage,
        size: u64,
        contents: Contents,
    ) -> RegionId {
        let info = RegionInfo::new(storage, size.next_power_of_two().min((self.domain.pointer_width / 4).into()), size);
        let (region, size) = (self.region(Origin::Library(name), info), self.size(size));
        self.domain.allocate(path.at, &mut path.memory, region, size, contents);
        self.objects.of_library.push(region);
        region
    }

    /// An access of the library to its own object, which needs no check.
    pub(super) fn set_field(&mut self, path: &mut Path, object: RegionId, offset: u64, value: Scalar) -> Option<()> {
        let offset = self.size(offset);
        self.domain.store(path.at, &mut path.memory, object, offset, value)
    }

    pub(super) fn pointer_field(&mut self, path: &mut Path, object: RegionId, offset: u64) -> Option<Scalar> {
        let offset = self.size(offset);
        let size = self.domain.pointer_width / 8;
        self.domain.load(path.at, &mut path.memory, object, offset, size)
    }

    fn create_streams_and_errno(&mut self, path: &mut Path) {
        let cell = u64::from(self.domain.pointer_width / 8);
        let state_pointers = ["_impure_ptr", "_global_impure_ptr"].map(|name| self.pointer_named(name, false));
        let state = (state_pointers.iter().any(Option::is_some) || self.declares(&["__getreent"]))
            .then(|| self.library_object(path, THREAD_STATE, Storage::Static, 4 * cell, Contents::Unknown));
        for (variable, state) in state_pointers.into_iter().flatten().zip(state.into_iter().cycle()) {
            let state = self.domain.pointer(state, 0);
            self.set_field(path, variable, 0, state);
        }
        for (index, (name, description)) in STANDARD_STREAMS.into_iter().enumerate() {
            let holders =
                [self.pointer_named(name, false).map(|it| (it, 0)), state.map(|it| (it, (index as u64 + 1) * cell))];
            let own = self.pointer_named(name, true);
            self.library.stream_holders[index] = own.map(|it| (it, 0)).or(holders[0]).or(holders[1]);
            for (holder, offset) in holders.into_iter().flatten() {
                let stream = self.library_object(path, description, Storage::Static, STREAM_SIZE, Contents::Unknown);
                let stream = self.domain.pointer(stream, 0);
                self.set_field(path, holder, offset, stream);
            }
        }
        self.library.errno_variable = self.variable_named("errno", false).or(self.variable_named("errno", true));
        self.library.errno = state;
        if self.library.errno.is_none() && self.declares(&["__errno_location", "__errno", "__aeabi_errno_addr"]) {
            let size = u64::from(self.int_width() / 8);
            self.library.errno = Some(self.library_object(path, "`errno`", Storage::Static, size, Contents::Unknown));
        }
    }

    /// A function may set `errno` whether or not it fails.
    pub(in crate::translate) fn forget_errno(&mut self, path: &mut Path) {
        for errno in [self.library.errno, self.library.errno_variable].into_iter().flatten() {
            let anything = self.domain.unknown(self.int_width());
            self.set_field(path, errno, 0, anything);
        }
    }

    /// A pointer to any of some strings that the environment provides.
    pub(in crate::translate) fn unknown_string(&mut self, path: &mut Path, name: &'static str) -> Scalar {
        let region = self.unknown_strings(path, name, Storage::Static);
        self.domain.pointer(region, 0)
    }

    pub(super) fn unknown_strings(&mut self, path: &mut Path, name: &'static str, storage: Storage) -> RegionId {
        let info = RegionInfo { is_summary: true, ..RegionInfo::new(storage, 1, self.domain.largest_object()) };
        let (region, size) = (self.region(Origin::Library(name), info), self.any_size(1));
        self.domain.allocate(path.at, &mut path.memory, region, size, Contents::Unknown);
        self.remember_all_terminated(path, region);
        region
    }
}
