//! Links the inputs into one module, and remembers where each function came from.

use std::path::{Path, PathBuf};

use inkwell::context::Context;
use inkwell::module::Module;
use llvm_sys::LLVMLinkage;
use rustc_hash::FxHashMap;

use super::error::{LoadError, Problem};
use super::ffi::{self, ModuleView, Value};
use super::{input, optimization};

/// The function attribute that carries the number of an input through the linker.
const INPUT_ATTRIBUTE: &str = "laf-llvm-input";

/// One module to link, and what a real linker decided about its symbols.
pub struct Unit {
    pub name: PathBuf,
    /// Bitcode or textual IR.
    pub contents: Vec<u8>,
    /// The symbols whose definition here lost to another, which may be in no unit.
    pub overridden: Vec<String>,
    /// Undefined symbols, and the names that they stand for. Applied in order.
    pub redirected: Vec<(String, String)>,
    /// Undefined symbols that stand for another symbol plus a number of bytes. Applied last.
    pub displaced: Vec<(String, String, i64)>,
}

impl Unit {
    pub fn new(name: PathBuf, contents: Vec<u8>) -> Self {
        Self { name, contents, overridden: Vec::new(), redirected: Vec::new(), displaced: Vec::new() }
    }
}

/// What is known of an input only before it is linked.
pub struct InputFacts {
    pub path: PathBuf,
    pub optimized: bool,
    /// Whether it defines functions, none of them with debug info.
    pub lacks_debug_info: bool,
}

impl InputFacts {
    pub fn of<'a>(function: Value<'_>, input_facts: &'a [Self]) -> &'a Self {
        input_facts.get(Self::number_of(function)).unwrap_or(&input_facts[0])
    }

    /// The place of a function's input in the link.
    pub fn number_of(function: Value<'_>) -> usize {
        function.text_attribute(INPUT_ATTRIBUTE).and_then(|text| text.parse().ok()).unwrap_or(0)
    }

    fn record(module: ModuleView<'_>, path: &Path, number: usize) -> Self {
        let number = number.to_string();
        for function in module.functions().filter(|function| !function.is_reserved()) {
            function.set_text_attribute(INPUT_ATTRIBUTE, &number);
        }
        let mut definitions = module.functions().filter(|function| !function.is_declaration()).peekable();
        let lacks_debug_info =
            definitions.peek().is_some() && definitions.all(|function| function.function_location().is_none());
        Self { path: path.to_owned(), optimized: optimization::has_run(module), lacks_debug_info }
    }
}

pub fn read_all(context: &Context, units: Vec<Unit>) -> Result<(Module<'_>, Vec<InputFacts>), LoadError> {
    let names: Vec<PathBuf> = units.iter().map(|unit| unit.name.clone()).collect();
    let mut linker = Linker::default();
    for (unit, path) in units.into_iter().zip(&names) {
        input::with_module(context, path, unit.contents, |mut module| {
            input::check_language(&module)?;
            ffi::unmangle_main(&mut module);
            unit.overridden.iter().for_each(|name| ffi::drop_definition(&mut module, name));
            unit.redirected.iter().for_each(|(from, to)| ffi::redirect_declaration(&mut module, from, to, 0));
            unit.displaced.iter().for_each(|(from, to, by)| ffi::redirect_declaration(&mut module, from, to, *by));
            linker.add(module, path)
        })?;
    }
    let mut linked = linker.linked.ok_or(LoadError::NoInput)?;
    ffi::settle_inline_definitions(&mut linked);
    ffi::prepare_debug_records(&mut linked);
    Ok((linked, linker.input_facts))
}

#[derive(Default)]
struct Linker<'c, 'p> {
    linked: Option<Module<'c>>,
    input_facts: Vec<InputFacts>,
    machines: Vec<(Machine, &'p Path)>,
    /// Who defines each symbol that may be defined only once.
    definers: FxHashMap<String, &'p Path>,
}

impl<'c, 'p> Linker<'c, 'p> {
    fn add(&mut self, mut module: Module<'c>, path: &'p Path) -> Result<(), Problem> {
        let view = ModuleView::new(&mut module);
        self.check_machine(Machine::of(view), path)?;
        self.check_definitions(view, path)?;
        self.input_facts.push(InputFacts::record(view, path, self.input_facts.len()));
        ffi::set_inline_definitions_apart(&mut module, self.input_facts.len());
        match &self.linked {
            Some(linked) => linked.link_in_module(module).map_err(|message| Problem::Unlinkable(message.to_string())),
            None => {
                self.linked = Some(module);
                Ok(())
            }
        }
    }

    fn check_machine(&mut self, machine: Machine, path: &'p Path) -> Result<(), Problem> {
        if !(8..=64).contains(&machine.pointer_width) {
            return Err(Problem::PointerWidth(machine.pointer_width));
        }
        if let Some((other, other_path)) = self.machines.iter().find(|(other, _)| !machine.agrees_with(other)) {
            let detailed = machine.triple == other.triple;
            let (target, other_target) = (machine.describe(detailed), other.describe(detailed));
            return Err(Problem::OtherTarget { target, other: other_path.to_path_buf(), other_target });
        }
        if self.machines.iter().all(|(other, _)| *other != machine) {
            self.machines.push((machine, path));
        }
        Ok(())
    }

    fn check_definitions(&mut self, module: ModuleView<'_>, path: &'p Path) -> Result<(), Problem> {
        for symbol in module.functions().chain(module.variables()) {
            let is_strong = !symbol.is_declaration() && symbol.linkage() == LLVMLinkage::LLVMExternalLinkage;
            let name = symbol.name();
            if is_strong
                && !name.is_empty()
                && let Some(other) = self.definers.insert(name.to_string(), path)
                && self.linked.is_some()
            {
                return Err(Problem::Duplicate { symbol: name.into_owned(), other: other.to_owned() });
            }
        }
        Ok(())
    }
}

#[derive(PartialEq)]
struct Machine {
    triple: String,
    layout: String,
    pointer_width: u32,
    big_endian: bool,
}

impl Machine {
    fn of(module: ModuleView<'_>) -> Self {
        let (pointer_width, big_endian) = (module.layout().pointer_width(0), module.layout().is_big_endian());
        Self { triple: module.triple(), layout: module.layout_text(), pointer_width, big_endian }
    }

    /// Versions of clang spell one target's layout differently, and hand-written IR may name no target.
    fn agrees_with(&self, other: &Self) -> bool {
        let same_target = self.triple == other.triple
            || self.triple.is_empty()
            || other.triple.is_empty()
            || (self.family() == other.family() && self.layout == other.layout);
        same_target && self.pointer_width == other.pointer_width && self.big_endian == other.big_endian
    }

    fn family(&self) -> &str {
        match self.triple.split('-').next().unwrap_or_default() {
            "i386" | "i486" | "i586" | "i686" => "x86",
            name if name.starts_with("arm") || name.starts_with("thumb") => "arm",
            name => name,
        }
    }

    fn describe(&self, with_layout: bool) -> String {
        let triple = if self.triple.is_empty() { "not named" } else { &self.triple };
        if with_layout { format!("{triple} (layout \"{}\")", self.layout) } else { triple.to_owned() }
    }
}
