//! Memory that is shared with interrupt handlers: a thread-modular analysis in which a thread is the main program or
//! one handler. [`InterferenceDomain`] wraps the memory domain and learns of each write through `memory::Writes`.
//!
//! Two things are kept for each handler, without terms:
//! - what it *sees*: all that the regions it touches hold at any moment when it could start;
//! - what it *leaves*: what it has written by the time it returns. It runs to its end before the code that it interrupts
//!   goes on, so that code never sees the values in between.
//!
//! Invariant: a path's memory is the true one, but for what the handlers that can run there may have left since. So a
//! read first takes in what they leave, and so does all of memory just before they are masked. Each write is shown to
//! the handlers that can run, and all of memory just after they are unmasked. A handler that another keeps waiting is
//! shown what that one leaves.
//!
//! ```text
//! int n = 0;
//! void handler(void) { n = 9; n = 1; }     leaves n = 1, and never 9
//!
//! a = n;                                   takes that in: a is 0 or 1
//! __disable_irq();
//! n = 5; b = n; n = 2;                     b is 5, and the handler is shown nothing
//! __enable_irq();                          shows it n = 2
//! ```
//!
//! A handler's writes also go to a *shadow* of each region, which starts vacant. That tells them from what it found.
//! What a run shows is logged, and so rolled back with the rounds of loops that are not final.
//!
//! Source: Miné, "Static analysis of run-time errors in embedded real-time parallel C programs". There every write of a
//! thread interferes; here only a handler's last ones do. A task's all do; see `tasks`. The LAF paper has no concurrency.

mod cursors;
mod domain;
mod exchange;
mod handlers;
mod masks;
mod overrides;
mod replay;
mod settling;
mod sharing;
mod tasks;

pub use self::domain::{Checkpoint, InterferenceDomain};
pub use self::masks::LEAST_THRESHOLD;
pub use self::sharing::{Exchanges, Priorities, Switch};
pub use self::tasks::{COUNTERS, CRITICAL, FIRST_LOCK, Locks, Rival, SUSPENDED, Stance};
