//! Lowers a verified module to [`ir`](crate::ir).
//!
//! An LLVM value becomes the list of its scalars, in memory order. An instruction that cannot be expressed, or that
//! touches a type that cannot, becomes `Unsupported`; nothing here fails and nothing is dropped.

mod addresses;
mod aliases;
mod assembly;
mod atomics;
mod builder;
mod c_types;
mod calls;
mod constants;
mod control;
mod cpp;
mod fast_math;
mod float_bits;
mod function;
mod globals;
mod intrinsics;
mod lifetimes;
mod machine;
mod masked;
mod math;
mod members;
mod memory;
mod mentions;
mod operations;
mod own_library;
mod sources;
mod subscripts;
mod types;
mod variables;
mod vectors;
mod wide;
mod words;

use llvm_sys::{LLVMLinkage, LLVMOpcode};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use self::c_types::CTypes;
use self::cpp::CppModule;
pub use self::cpp::is_in_std;
use self::function::FunctionLowering;
use self::members::Members;
use self::own_library::OwnLibrary;
use self::sources::Sources;
use self::subscripts::Subscripts;
use self::types::Types;
use super::clang::NAKED_STAND_IN;
use super::ffi::{BasicBlock, Kind, Layout, ModuleView, Place, Value};
use super::link::InputFacts;
use crate::ir::{
    Assembly, BlockId, ConstantKind, ConstantPool, Declarations, Function, FunctionId, Global, GlobalId, Operand,
    Program, Symbol, Target,
};

type Scalars = SmallVec<[Operand; 2]>;

/// Completes "… is not modelled".
struct Unmodelled(String);

type Lowered<T> = Result<T, Unmodelled>;

struct ModuleLowering<'m> {
    view: ModuleView<'m>,
    layout: Layout<'m>,
    target: Target,
    types: Types<'m>,
    c_types: CTypes<'m>,
    declarations: Declarations,
    subscripts: Subscripts<'m>,
    members: Members<'m>,
    sources: Sources<'m>,
    constants: ConstantPool,
    symbols: FxHashMap<Value<'m>, Symbol>,
    /// Filled when assembly first needs it.
    by_name: FxHashMap<String, Vec<Symbol>>,
    own_library: OwnLibrary<'m>,
    /// That outside any function.
    assembly: Assembly,
    globals: Vec<Global>,
    /// The id of each block in the draft of its function.
    draft_ids: FxHashMap<BasicBlock<'m>, BlockId>,
    /// For each table of relative addresses, its copy with absolute ones.
    absolute_tables: FxHashMap<Value<'m>, GlobalId>,
    cpp: CppModule<'m>,
}

pub fn program(view: ModuleView<'_>, input_facts: &[InputFacts]) -> Program {
    let variables: Vec<Value<'_>> = view.variables().filter(|variable| !variable.is_reserved()).collect();
    let functions: Vec<Value<'_>> = view.functions().filter(|function| !function.is_reserved()).collect();
    let mut module = ModuleLowering::new(view, &variables, &functions);
    module.members.is_all_optimized = input_facts.iter().all(|facts| facts.optimized);
    module.globals = variables.iter().map(|&variable| module.global(variable)).collect();
    module.assembly =
        module.with_names(Assembly { template: view.assembly(), clobbers_memory: true, ..Assembly::default() });
    let typed =
        (0..).map(GlobalId).zip(variables).filter_map(|(id, variable)| Some((id, view.variable_type(variable)?)));
    module.declarations.globals = typed.map(|(id, ty)| (id, module.c_types.id(ty))).collect();
    module.prepare_for_cpp();
    let (mut functions, final_ids): (Vec<Function>, Vec<Vec<BlockId>>) =
        functions.iter().map(|&function| module.function(function, InputFacts::of(function, input_facts))).unzip();
    functions.append(&mut module.cpp.made);
    module.add_aliases(&mut functions);
    let (constructors, destructors) = (module.constructors(), module.destructors());

    let constant_bounds = module.constants.bounds();
    let mut constants = module.constants.into_constants();
    for constant in &mut constants {
        if let ConstantKind::Label { function, block } = &mut constant.kind {
            *block = final_ids[function.index()][block.index()];
        }
    }
    let mut program = Program {
        target: module.target,
        globals: module.globals,
        functions,
        constants,
        constant_bounds,
        files: module.sources.into_files(),
        declarations: Declarations { types: module.c_types.finish(), ..module.declarations },
        constructors: constructors.iter().map(|&(function, _)| function).collect(),
        constructor_ranks: constructors.into_iter().collect(),
        destructors,
        has_debug_info: input_facts.iter().all(|facts| !facts.lacks_debug_info),
        assembly: module.assembly,
        platform: Default::default(),
    };
    if module.cpp.is_present {
        cpp::copy_library_to_its_calls(&mut program);
    }
    program
}

impl<'m> ModuleLowering<'m> {
    fn new(view: ModuleView<'m>, variables: &[Value<'m>], functions: &[Value<'m>]) -> Self {
        let layout = view.layout();
        let variable_symbols = variables.iter().copied().zip((0..).map(GlobalId).map(Symbol::Global));
        let function_symbols = functions.iter().copied().zip((0..).map(FunctionId).map(Symbol::Function));
        Self {
            view,
            layout,
            target: target(view, functions),
            types: Types::new(layout),
            c_types: CTypes::new(view),
            declarations: Declarations::default(),
            subscripts: Subscripts::new(view),
            members: Members::default(),
            sources: Sources::new(view),
            constants: ConstantPool::default(),
            symbols: variable_symbols.chain(function_symbols).collect(),
            by_name: FxHashMap::default(),
            own_library: OwnLibrary::new(functions),
            assembly: Assembly::default(),
            globals: Vec::new(),
            draft_ids: functions
                .iter()
                .filter(|&&function| has_body(function))
                .flat_map(|function| function.blocks().zip((0..).map(BlockId)))
                .collect(),
            absolute_tables: FxHashMap::default(),
            cpp: CppModule::new(variables, functions),
        }
    }

    /// Also returns the final id of each block of the draft.
    fn function(&mut self, function: Value<'m>, facts: &InputFacts) -> (Function, Vec<BlockId>) {
        let position = match function.function_location() {
            Some(location) => self.sources.position(location),
            None => self.sources.whole_input(&facts.path),
        };
        let mut body = has_body(function).then(|| FunctionLowering::draft(self, function, position, facts.optimized));
        let final_ids = body.as_mut().map(|body| body.finish(&self.target, &mut self.constants));
        self.note_result_sign(function);
        let mut lowered = Function {
            name: source_name(function),
            signature: self.types.signature(function.value_type()),
            position,
            exported: !function.is_local(),
            may_be_null: function.linkage() == LLVMLinkage::LLVMExternalWeakLinkage,
            never_returns: function.has_attribute(Place::Function, "noreturn"),
            is_handler: function.is_interrupt_handler(),
            has_interrupt_attribute: function.text_attribute("interrupt").is_some(),
            section: function.section(),
            assembly: if body.is_some() { None } else { self.assembly_of(function) },
            contract: None,
            cpp: None,
            body,
        };
        self.complete_for_cpp(function, &mut lowered);
        (lowered, final_ids.unwrap_or_default())
    }
}

fn target(view: ModuleView<'_>, functions: &[Value<'_>]) -> Target {
    let (triple, pointer_width) = (view.triple(), view.layout().pointer_width(0) as u8);
    let is_strict =
        |it: &Value<'_>| it.text_attribute("target-features").is_some_and(|it| it.contains("+strict-align"));
    let may_be_lenient = ["thumbv7", "thumbebv7", "thumbv8m.main", "thumbv8.1m", "armv7", "aarch64", "x86", "i686"];
    Target {
        has_strict_alignment: !may_be_lenient.iter().any(|it| triple.starts_with(it))
            || functions.iter().any(is_strict),
        wchar_size: view.flag("wchar_size").filter(|size| (1..=4).contains(size)).map_or(4, |size| size as u8),
        big_endian: view.layout().is_big_endian(),
        processor: functions.iter().find_map(|it| it.text_attribute("target-cpu")).unwrap_or_default().to_string(),
        triple,
        pointer_width,
    }
}

/// A naked function is assembly that returns by itself, so it has no body that could be followed.
fn has_body(function: Value<'_>) -> bool {
    let has = |attribute| function.has_attribute(Place::Function, attribute);
    !(function.is_declaration() || has("naked") || (has(NAKED_STAND_IN) && is_only_assembly(function)))
}

/// Whether all the rest is the prologue and epilogue that clang adds.
fn is_only_assembly(function: Value<'_>) -> bool {
    let is_assembly = |step: Value<'_>| step.is_call() && step.callee().kind() == Kind::Assembly;
    let is_local = |address: Value<'_>| address.opcode() == Some(LLVMOpcode::LLVMAlloca);
    let is_frame = |step: Value<'_>| match step.opcode() {
        Some(LLVMOpcode::LLVMAlloca | LLVMOpcode::LLVMRet | LLVMOpcode::LLVMUnreachable) => true,
        Some(LLVMOpcode::LLVMZExt | LLVMOpcode::LLVMTrunc) => true,
        Some(LLVMOpcode::LLVMLoad) => is_local(step.operand(0)),
        Some(LLVMOpcode::LLVMStore) => is_local(step.operand(1)),
        _ => false,
    };
    function.instructions().any(is_assembly) && function.instructions().all(|step| is_assembly(step) || is_frame(step))
}

/// Without the mark of an `asm` label, or the `.1` by which a linker tells clashing statics apart.
fn source_name(symbol: Value<'_>) -> String {
    let whole = symbol.name();
    let mut name = whole.trim_start_matches('\u{1}');
    while let Some((stem, suffix)) = name.rsplit_once('.')
        && symbol.is_local()
        && suffix.parse::<u64>().is_ok()
    {
        name = stem;
    }
    name.to_owned()
}
