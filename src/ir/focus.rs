//! Where in the program the analysis is, so that a panic can name the C code that led to it.

use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::OnceLock;
use std::thread;

use super::{Program, Site};

thread_local! {
    static CURRENT: Cell<Option<Site>> = const { Cell::new(None) };
}

static FIRST_PANIC: OnceLock<String> = OnceLock::new();

/// Says that this thread now works on an instruction. It is one store, so it may be called for each.
#[inline]
pub fn set(site: Site) {
    CURRENT.set(Some(site));
}

/// Says that what follows concerns no one instruction.
pub fn clear() {
    CURRENT.set(None);
}

/// The function and line on which a [`Guard`]'s thread was working when it panicked.
pub fn at_panic() -> Option<&'static str> {
    FIRST_PANIC.get().map(String::as_str)
}

/// Puts the focus into words if a panic unwinds past it, while the program is still there to look it up in.
pub struct Guard<'p>(pub &'p Program);

impl Drop for Guard<'_> {
    fn drop(&mut self) {
        let Guard(program) = *self;
        // The site may be what is wrong, and a second panic would abort.
        let site = CURRENT.take().filter(|_| thread::panicking());
        if let Some(Ok(place)) = site.map(|site| catch_unwind(AssertUnwindSafe(|| place(program, site)))) {
            FIRST_PANIC.get_or_init(|| place);
        }
    }
}

fn place(program: &Program, site: Site) -> String {
    let position = program.position_of(site);
    let line = if position.line == 0 { String::new() } else { format!(":{}", position.line) };
    format!("`{}` at {}{line}", program[site.function].name, program[position.file].name)
}
