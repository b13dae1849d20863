//! Leaving the program, and the handlers that run then.
//!
//! The handlers are a stack in the analysed memory, so each path has its own. The first cell of that object is the offset
//! of the newest handler, or 0.

use super::model::{Model, model};
use crate::domains::Domain;
use crate::laf::{Op, Term};
use crate::memory::{Contents, RegionId, Scalar, Storage, Writes};
use crate::report::Kind;
use crate::translate::Translator;
use crate::translate::calls::Passed;
use crate::translate::objects::Origin;
use crate::translate::state::{Path, Step};

const HANDLERS: &str = "the handlers of `atexit`";
/// C promises room for this many.
const PROMISED_HANDLERS: i128 = 32;
/// So many are run one by one, and the rest as a loop.
const UNROLLED_HANDLERS: u32 = 8;
/// Their rounds, clear of those of the destructors.
const FIRST_ROUND: u32 = 1 << 24;

pub fn find<D: Domain>(name: &str) -> Option<Model<D>> {
    match name {
        "exit" => model("i", |this, path, _| this.run_exit_handlers(path).and(None)),
        "_Exit" | "_exit" => model("i", |_, _, _| None),
        "abort" => model("", |_, _, _| None),
        "atexit" => model("p>i", |this, path, call| this.register_handler(path, call[0])),
        _ => None,
    }
}

impl<D: Domain> Translator<'_, D> {
    pub(super) fn create_handler_stack(&mut self, path: &mut Path) -> Option<()> {
        let size = self.domain.largest_object();
        let (stack, none) =
            (self.library_object(path, HANDLERS, Storage::Static, size, Contents::Uninitialized), self.null());
        self.set_field(path, stack, 0, none)
    }

    fn newest_handler(&mut self, path: &mut Path, stack: RegionId) -> Option<Term> {
        Some(self.pointer_field(path, stack, 0)?.bits)
    }

    fn register_handler(&mut self, path: &mut Path, handler: Passed) -> Option<Scalar> {
        let null = self.is_null(path, handler.value);
        let not_null = self.domain.below.not(path.at, null);
        self.check(path, Kind::InvalidCall, not_null, |this: &mut Self, _, certain| {
            format!("{} {} null", this.name_or(handler.source, "the handler"), if certain { "is" } else { "may be" })
        })?;
        let stack = self.known_region(Origin::Library(HANDLERS)).expect("a program that declares `atexit` has it");
        let (newest, is_exhausted) = (self.newest_handler(path, stack)?, self.perhaps());
        let (cell, largest) = (i128::from(self.domain.pointer_width / 8), i128::from(self.domain.largest_object()));
        let below = &mut self.domain.below;
        let [is_promised, fits] =
            [PROMISED_HANDLERS * cell, largest - 2 * cell].map(|end| below.op_constant(path.at, Op::Ult, newest, end));
        let has_room = below.op(path.at, Op::Or, is_promised, is_exhausted);
        let succeeds = below.op(path.at, Op::And, has_room, fits);
        self.either(path, succeeds, |this, path, succeeds| {
            if succeeds {
                let next = this.domain.below.op_constant(path.at, Op::Add, newest, cell);
                this.domain.store(path.at, &mut path.memory, stack, next, handler.value)?;
                let next = this.domain.number(next);
                this.set_field(path, stack, 0, next)?;
            }
            Some(this.int(if succeeds { 0 } else { -1 }))
        })
    }

    pub(in crate::translate) fn run_exit_handlers(&mut self, path: &mut Path) -> Option<()> {
        if let Some(stack) = self.known_region(Origin::Library(HANDLERS)) {
            for round in 0..=UNROLLED_HANDLERS {
                self.contexts.enter(Step::Round(self.site, FIRST_ROUND + round));
                let goes_on = self.run_some_handlers(path, stack, round == UNROLLED_HANDLERS);
                self.contexts.leave();
                goes_on?;
            }
        }
        self.run_all(path, &self.program.destructors)
    }

    /// Runs the newest handler if there is one, or `all` of them.
    fn run_some_handlers(&mut self, path: &mut Path, stack: RegionId, all: bool) -> Option<()> {
        let any = self.has_handlers(path, stack)?;
        self.when(path, any, |this, path| {
            if !all {
                return this.run_newest_handler(path, stack);
            }
            this.repeat(path, &mut |this, path| {
                let any = this.has_handlers(path, stack)?;
                this.assume(path, any, true)?;
                this.run_newest_handler(path, stack)
            });
            let any = this.has_handlers(path, stack)?;
            this.assume(path, any, false)
        })
    }

    fn has_handlers(&mut self, path: &mut Path, stack: RegionId) -> Option<Term> {
        let newest = self.newest_handler(path, stack)?;
        let none = self.domain.below.is_zero(path.at, newest);
        Some(self.domain.below.not(path.at, none))
    }

    fn run_newest_handler(&mut self, path: &mut Path, stack: RegionId) -> Option<()> {
        let (newest, cell) = (self.newest_handler(path, stack)?, self.domain.pointer_width / 8);
        let handler = self.domain.load(path.at, &mut path.memory, stack, newest, cell)?;
        let older = self.domain.below.op_constant(path.at, Op::Sub, newest, cell.into());
        let older = self.domain.number(older);
        self.set_field(path, stack, 0, older)?;
        // Every cell up to the newest has been written.
        let handler = Scalar { undefined: older.undefined, ..handler };
        self.call_pointer(path, handler, None, &[], &[]).map(drop)
    }
}
