//! A compiled program under test.
//!
//! It may hide parts of itself from the analysis. A function whose name starts with `hidden_` then has no body, and the
//! variable `device` is a block of registers. The runs see both as they are written. They also know that assembly with
//! no text leaves its operand as it was.

use std::path::Path;

use crate::interpreter::{self, Observer, Outcome, Settings, Supplier};
use crate::ir::{ConstantKind, FunctionId, InstructionKind, Program, Symbol};
use crate::{llvm, platform};

const STEPS: u64 = 100_000;

const REGISTERS: u128 = 0x4002_0000;

pub struct Subject {
    /// As the analysis sees it.
    pub program: Program,
    /// The same with its hidden parts, if it has any.
    whole: Option<Program>,
    main: FunctionId,
}

impl Subject {
    pub fn compile(source: &Path, flags: &[String]) -> Result<Subject, String> {
        let contents = llvm::read(source, flags).map_err(|error| error.to_string())?;
        let load = || {
            let unit = llvm::Unit::new(source.to_owned(), contents.clone());
            let mut program = llvm::link(vec![unit]).map_err(|error| error.to_string())?;
            platform::attach(&mut program, &Default::default()).map(|()| program).map_err(|error| error.to_string())
        };
        let mut program = load()?;
        let whole = hide(&mut program).then(load).transpose()?.map(with_empty_assembly_as_copies);
        let main = program.functions.iter().position(|function| function.name == "main").ok_or("it has no `main`")?;
        Ok(Subject { program, whole, main: FunctionId(main as u32) })
    }

    pub fn run(&self, supplier: &mut dyn Supplier, observer: &mut dyn Observer) -> Outcome {
        interpreter::run(
            self.whole.as_ref().unwrap_or(&self.program),
            self.main,
            &Settings { steps: STEPS, mmio: self.program.platform.devices.clone(), ..Settings::default() },
            supplier,
            observer,
        )
    }
}

/// Returns whether there was anything to hide.
fn hide(program: &mut Program) -> bool {
    for constant in &mut program.constants {
        if let ConstantKind::Address { symbol: Symbol::Global(id), offset } = constant.kind
            && program.globals[id.index()].name == "device"
        {
            constant.kind = ConstantKind::Bits(REGISTERS + offset as u128);
        }
    }
    let hidden = program.functions.iter_mut().filter(|function| function.name.starts_with("hidden_"));
    hidden.map(|function| function.body = None).count() > 0
}

/// The interpreter would give such assembly an arbitrary result, and no address would get through it.
fn with_empty_assembly_as_copies(mut program: Program) -> Program {
    let bodies = program.functions.iter_mut().filter_map(|function| function.body.as_mut());
    for instruction in bodies.flat_map(|body| &mut body.blocks).flat_map(|block| &mut block.instructions) {
        if let InstructionKind::Assembly(assembly) = &instruction.kind
            && let ("", &[to], &[from]) = (assembly.template.as_str(), &assembly.results[..], &assembly.inputs[..])
        {
            instruction.kind = InstructionKind::Copy { to, from };
        }
    }
    program
}
