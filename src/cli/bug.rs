//! What the user is told when laf-llvm panics.

use std::io::Write;
use std::panic::{self, UnwindSafe};
use std::process::ExitCode;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::ir::focus;
use crate::report::printable;

/// Rust's own code for a panic.
const BUG: u8 = 101;

static HAS_PANICKED: AtomicBool = AtomicBool::new(false);

/// Runs a command. A panic on any thread overrides its exit code, even if nothing waits for that thread.
pub fn reporting_panics(command: impl FnOnce() -> ExitCode + UnwindSafe) -> ExitCode {
    let print_panic = panic::take_hook();
    panic::set_hook(Box::new(move |panic| {
        HAS_PANICKED.store(true, Ordering::Relaxed);
        print_panic(panic);
    }));
    match panic::catch_unwind(command) {
        Ok(code) if !HAS_PANICKED.load(Ordering::Relaxed) => code,
        _ => {
            let place = focus::at_panic().map(|place| format!(" while analysing {}", printable(place)));
            let _ = writeln!(
                std::io::stderr(),
                "laf-llvm: internal error{}\n\
                 This is a bug in laf-llvm {}, not in your program. Please report it with the lines above, the command \
                 and, if you can, the code.",
                place.unwrap_or_default(),
                env!("CARGO_PKG_VERSION"),
            );
            ExitCode::from(BUG)
        }
    }
}
