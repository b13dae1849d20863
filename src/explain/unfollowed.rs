//! Reports the code that may start in a way that the analysis does not follow.

use crate::checks::Kind;
use crate::ir::{BlockId, ConstantKind, FunctionId, Program, Site, Symbol, Type, Unfollowed};
use crate::ledger::{Analysis, Verdict};
use crate::machine::{HandedOver, Options};
use crate::platform::is_table;
use crate::report::NOT_MODELLED;

const INTERRUPT: &str = "; if it is an interrupt handler, name it with --interrupt";

fn message(name: &str, how: Unfollowed) -> String {
    let (reason, remedy) = match how {
        Unfollowed::Vector => ("is an interrupt handler with no C body", ""),
        Unfollowed::InTable => ("is in a vector table", INTERRUPT),
        Unfollowed::NamedByAssembly => ("is named by assembly or prebuilt code", INTERRUPT),
        Unfollowed::GivenToAssembly => ("has its address given to assembly", INTERRUPT),
        Unfollowed::GivenToDevice => ("has its address written to a device register", INTERRUPT),
        Unfollowed::Task => {
            ("never returns and is given to a function with no body, as a task is", "; list it as a `[[task]]`")
        }
        Unfollowed::InStartUp => ("is in a section of the start-up code", ""),
        Unfollowed::CalledByKernel => ("is called by the kernel", ""),
        Unfollowed::Stored => ("has its address stored where a task switch may find it", ""),
    };
    format!("`{name}` {reason}, so it may run in a way that {NOT_MODELLED}{remedy}")
}

/// The functions whose addresses are the initial values of integers, outside a vector table.
fn stored_from_the_start(program: &Program) -> impl Iterator<Item = FunctionId> {
    let globals = program.globals.iter().filter(|global| global.section.is_none() && !global.read_only);
    let constants =
        globals.flat_map(|global| global.initializer.iter().flatten()).map(|&(_, constant)| program[constant]);
    constants.filter_map(|constant| match (constant.ty, constant.kind) {
        (Type::Int(_), ConstantKind::Address { symbol: Symbol::Function(function), .. }) => Some(function),
        _ => None,
    })
}

impl HandedOver {
    /// Adds the findings. Returns whether there is such code.
    pub fn report(
        mut self,
        program: &Program,
        options: &Options,
        entries: &[FunctionId],
        analysis: &mut Analysis,
    ) -> bool {
        let platform = &program.platform;
        self.stored.extend(stored_from_the_start(program).map(|function| (function, true)));
        for (&function, &is_plain_data) in &self.stored {
            let is_never_called = !analysis.reached.contains(&(function, BlockId(0)));
            // Any two of these are a sign of a task.
            if [is_plain_data, is_never_called, platform.switches_context].iter().filter(|&&sign| sign).count() >= 2 {
                self.given.entry(function).or_insert(Unfollowed::Stored);
            }
        }
        let declared = self.held.keys().filter(|&&global| is_table(&program[global])).map(|&global| (global, true));
        for (table, is_certain) in self.tables.clone().into_iter().chain(declared) {
            let initial =
                program.held_by(table).filter_map(|it| if let Symbol::Function(id) = it { Some(id) } else { None });
            for function in initial.chain(self.held.get(&table).into_iter().flatten().copied()) {
                if is_certain || !analysis.reached.contains(&(function, BlockId(0))) {
                    self.given.entry(function).or_insert(Unfollowed::InTable);
                }
            }
        }
        self.given.extend(&platform.unfollowed);
        self.given.retain(|id, how| {
            let is_stated = platform.interrupts.stated.iter().any(|stated| stated.function == *id)
                || platform.kernel.stated.iter().any(|task| task.function == *id);
            let is_handler = is_stated
                || self.installed.contains(id)
                || platform.handlers.iter().any(|handler| handler.function == *id);
            let is_started =
                is_handler || entries.contains(id) || platform.reset == Some(*id) || program[*id].name == "main";
            *how == Unfollowed::Vector || (program[*id].body.is_some() && !is_started)
        });
        let mut messages: Vec<_> = self.given.iter().map(|(&id, &how)| (id, message(&program[id].name, how))).collect();
        if !platform.foreign_vectors.is_empty() {
            messages.push((entries[0], message(&platform.foreign_vectors.join("`, `"), Unfollowed::Vector)));
        }
        let has_any = !messages.is_empty();
        for (function, message) in messages {
            if options.checks.contains(&Kind::Incomplete) {
                analysis
                    .checks
                    .insert((Site::start_of(function), Kind::Incomplete), Verdict::warning(message, entries[0]));
            } else {
                analysis.note(message);
            }
        }
        has_any
    }
}
