//! A compiled program under test.

use std::path::Path;

use crate::ir::interpreter::{self, Observer, Outcome, Settings, Supplier};
use crate::ir::{FunctionId, Program};
use crate::{llvm, platform};

const STEPS: u64 = 100_000;

pub struct Subject {
    pub program: Program,
    main: FunctionId,
}

impl Subject {
    pub fn compile(source: &Path, flags: &[String]) -> Result<Subject, String> {
        let mut program = llvm::load(&[source.to_owned()], flags).map_err(|error| error.to_string())?;
        platform::attach(&mut program, &Default::default()).map_err(|error| error.to_string())?;
        let main = program.functions.iter().position(|function| function.name == "main").ok_or("it has no `main`")?;
        Ok(Subject { program, main: FunctionId(main as u32) })
    }

    pub fn run(&self, supplier: &mut dyn Supplier, observer: &mut dyn Observer) -> Outcome {
        interpreter::run(
            &self.program,
            self.main,
            &Settings { steps: STEPS, mmio: self.program.platform.devices.clone(), ..Settings::default() },
            supplier,
            observer,
        )
    }
}
