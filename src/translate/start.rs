//! What the loader and the C runtime do around an entry.

use super::calls::Passed;
use super::objects::Origin;
use super::results::Translation;
use super::state::{Path, Step};
use super::trail::Maker;
use super::{Analysis, Bound, Options, Translator};
use crate::domains::Domain;
use crate::interference::InterferenceDomain;
use crate::ir::{BlockId, Function, FunctionId, Program, Site, Type};
use crate::laf::Op;
use crate::memory::{Contents, RegionInfo, Scalar, Storage, Writes};
use crate::values::Value;

/// How many members of `argv` are known to be null just if `argc` says so.
const EXACT_ARGUMENTS: u64 = 8;
/// A witness needs the very element that an index selects, not a summary of them all.
const EXACT_PLACES_WHEN_BOUNDED: u64 = 64;

#[derive(Debug, thiserror::Error)]
pub enum EntryError {
    #[error("no function `{name}` is defined; {}", way_out(.candidates))]
    NoEntry { name: String, candidates: Vec<String> },
    #[error("no exported function is defined; name a static one with --entry")]
    NoExport,
}

fn way_out(candidates: &[String]) -> String {
    match candidates {
        [] => "add the file that defines it".to_owned(),
        _ => format!(
            "add the file that defines it, use --library, or choose another with --entry, such as {}",
            candidates.join(", ")
        ),
    }
}

pub fn entries(program: &Program, options: &Options) -> Result<Vec<FunctionId>, EntryError> {
    let mut entries: Vec<FunctionId> = match options.library {
        true => {
            let exported = defined(program).filter(|(_, function)| function.exported).map(|(id, _)| id);
            exported.chain(super::references::exported_indirectly(program)).collect()
        }
        false if let Some(reset) = program.platform.reset.filter(|_| options.from_reset) => vec![reset],
        false => options.entries.iter().map(|name| find_entry(program, name)).collect::<Result<_, _>>()?,
    };
    if entries.is_empty() {
        return Err(EntryError::NoExport);
    }
    entries.sort_unstable();
    entries.dedup();
    Ok(entries)
}

/// It recurses as deep as the program's calls go, so it needs a large stack.
pub fn translate<D: Domain>(
    program: &Program,
    options: &Options,
    entries: &[FunctionId],
    domain: D,
    bound: Option<Bound>,
) -> (Analysis, Translation<D>) {
    let mut translator = Translator { bound, ..Translator::new(program, options, domain) };
    if bound.is_some() {
        translator.domain.exact_places = EXACT_PLACES_WHEN_BOUNDED;
    }
    translator.domain.keeps_symbolic_bounds = options.detail.symbolic_bounds;
    translator.load_image(entries[0]);
    // A bounded translation follows the runs that no handler interrupts.
    match program.platform.handlers.is_empty() || translator.leaves_out() {
        true => translator.run_entries(entries),
        false => translator.run_with_handlers(entries),
    }
    translator.conclude(entries)
}

fn defined(program: &Program) -> impl Iterator<Item = (FunctionId, &Function)> {
    (0..).map(FunctionId).zip(&program.functions).filter(|(_, function)| function.body.is_some())
}

fn find_entry(program: &Program, name: &str) -> Result<FunctionId, EntryError> {
    let found =
        defined(program).filter(|(_, function)| function.name == name).min_by_key(|(_, function)| !function.exported);
    found.map(|(id, _)| id).ok_or_else(|| {
        let exported = defined(program).filter(|(_, function)| function.exported);
        let candidates = exported.take(5).map(|(_, function)| format!("`{}`", function.name.escape_debug())).collect();
        EntryError::NoEntry { name: name.escape_debug().to_string(), candidates }
    })
}

impl<'p, D: Domain> Translator<'p, D> {
    pub(super) fn new(program: &'p Program, options: &'p Options, domain: D) -> Self {
        Translator {
            program,
            options,
            domain: InterferenceDomain::new(domain, program.target.pointer_width, program.target.big_endian),
            plans: vec![None; program.functions.len()],
            objects: Default::default(),
            constants: vec![None; program.constants.len()],
            ledger: super::ledger::Ledger::new(program),
            limits: Default::default(),
            trail: Default::default(),
            library: Default::default(),
            hardware: Default::default(),
            interrupts: Default::default(),
            retained: Default::default(),
            handed_over: Default::default(),
            site: Site { function: FunctionId(0), block: BlockId(0), instruction: 0 },
            callers: Vec::new(),
            contexts: Default::default(),
            open_cases: 0,
            loops: Default::default(),
            abandoned: Default::default(),
            recursions: Vec::new(),
            activations: program.functions.iter().map(|_| Vec::new()).collect(),
            jumps: Vec::new(),
            failed: Vec::new(),
            behind: None,
            bound: None,
            is_partial: false,
            steps: 0,
            meter: Default::default(),
            references: Default::default(),
            summaries: Default::default(),
            is_separate: false,
        }
    }

    pub(super) fn load_image(&mut self, entry: FunctionId) {
        self.start_at(entry);
        let mut path = Path::start(self.initial_memory());
        self.create_library_objects(&mut path);
        self.hardware.image = path.memory;
        for (kind, subject, message) in &self.program.platform.assumptions {
            self.ledger.assume(kind, subject, message);
        }
    }

    pub(super) fn start_at(&mut self, entry: FunctionId) -> Path {
        self.site = Site { function: entry, block: BlockId(0), instruction: 0 };
        self.mark(self.site, Maker::Start);
        self.behind = None;
        Path::start(self.hardware.image.clone())
    }

    pub(super) fn run_entries(&mut self, entries: &[FunctionId]) {
        entries.iter().for_each(|&entry| _ = self.run_program(entry));
        if let Some(main) =
            self.main_after_reset(entries).filter(|&main| !self.ledger.record(Site::start_of(main)).reached)
        {
            self.run_program(main);
        }
    }

    /// A reset handler may leave the call of `main` to the C library.
    pub(super) fn main_after_reset(&self, entries: &[FunctionId]) -> Option<FunctionId> {
        let is_reset = self.options.from_reset && self.program.platform.reset.is_some_and(|reset| entries == [reset]);
        is_reset.then(|| find_entry(self.program, "main").ok()).flatten()
    }

    fn run_program(&mut self, entry: FunctionId) -> Option<()> {
        let mut path = self.start_at(entry);
        self.meter.begin_entry(entry);
        self.start_main_thread(&mut path);
        self.run_all(&mut path, &self.program.constructors)?;
        if let Some(function) = self.program.platform.before_main.filter(|_| self.program[entry].name == "main") {
            self.run_all(&mut path, &[function])?;
        }
        if self.options.library {
            self.forget_mutable_globals(&mut path);
        }
        if self.options.library && self.program[entry].name != "main" {
            self.with_valid_arguments(&path, entry, Self::run_entry);
            return Some(());
        }
        let arguments = self.entry_arguments(&mut path, entry)?;
        self.run_entry(path, entry, &arguments)
    }

    fn run_entry(&mut self, mut path: Path, entry: FunctionId, arguments: &[Passed]) -> Option<()> {
        arguments.iter().for_each(|argument| self.note_input(path.at, argument.value));
        self.call_function(&mut path, entry, arguments, &self.program[entry].signature.results)?;
        self.run_exit_handlers(&mut path)
    }

    /// Runs constructors or destructors.
    pub(super) fn run_all(&mut self, path: &mut Path, functions: &[FunctionId]) -> Option<()> {
        (0..).zip(functions).try_for_each(|(index, &function)| {
            let signature = &self.program[function].signature;
            let arguments = self.unknown_arguments(&signature.parameters);
            self.contexts.enter(Step::Round(self.site, index));
            let results = self.call_function(path, function, &arguments, &signature.results);
            self.contexts.leave();
            results.map(drop)
        })
    }

    fn entry_arguments(&mut self, path: &mut Path, entry: FunctionId) -> Option<Vec<Passed>> {
        let function = &self.program[entry];
        self.mark(self.site, Maker::Arguments);
        let mut arguments = self.unknown_arguments(&function.signature.parameters);
        if let ("main", &[Type::Int(width @ 8..), Type::Pointer, ..]) =
            (&*function.name, &function.signature.parameters[..])
        {
            let pointer_size = u64::from(self.domain.pointer_width / 8);
            let most = (self.domain.largest_object() / pointer_size - 1).min((1 << (width.min(32) - 1)) - 2);
            let count = self.domain.below.any_bits(width, Value::unsigned_range(width, 1, most.into()));
            arguments[0].value = self.domain.number(count);
            arguments[1].value = self.argument_vector(path, arguments[0].value)?;
            let message = "`main` gets at least one argument, and each is a string";
            self.ledger.assume("environment", "main", message);
        }
        Some(arguments)
    }

    /// `count` pointers to strings, and one that is null.
    fn argument_vector(&mut self, path: &mut Path, count: Scalar) -> Option<Scalar> {
        let string = self.unknown_string(path, "the arguments of `main`");
        let (at, size) = (path.at, self.domain.pointer_width / 8);
        let count = self.length(at, count);
        let end = self.domain.below.op_constant(at, Op::Mul, count, size.into());
        let bytes = self.domain.below.op_constant(at, Op::Add, end, size.into());
        let info = RegionInfo::new(Storage::Static, size.into(), self.domain.largest_object());
        let region = self.region(Origin::Library("`argv`"), info);
        self.domain.allocate(at, &mut path.memory, region, bytes, Contents::Zero);
        self.domain.fill_with_cells(at, &mut path.memory, region, string);
        let null = self.domain.constant(self.domain.pointer_width, 0);
        self.domain.store(at, &mut path.memory, region, end, null)?;
        for index in 0..EXACT_ARGUMENTS {
            let (last, offset) = (self.size(index), self.size(index * u64::from(size)));
            let is_given = self.domain.below.op(at, Op::Ult, last, count);
            let argument = self.domain.select(at, is_given, string, null);
            self.domain.store(at, &mut path.memory, region, offset, argument)?;
        }
        Some(self.domain.pointer(region, 0))
    }
}
