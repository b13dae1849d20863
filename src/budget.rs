//! How much of the user's time and memory is left, and what the run is doing. One thread watches the clock and the
//! process, and the others only read the result.

use std::sync::atomic::{AtomicU8, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

/// How far the analysis has given way. Each stage includes those before it, and all are sound.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Stage {
    #[default]
    Exact,
    /// Searches are short, and costly loops widen early.
    ShortSearches,
    /// Costly calls go through the call cache.
    CachedCalls,
    /// No loop is unrolled, and all widen at once.
    EarlyWidening,
    /// What is left is analysed one function at a time.
    Separate,
    /// What is left is not analysed.
    Stopped,
}

impl Stage {
    const ALL: [Stage; 6] =
        [Stage::Exact, Stage::ShortSearches, Stage::CachedCalls, Stage::EarlyWidening, Stage::Separate, Stage::Stopped];
}

#[derive(Clone, Debug, Default)]
pub struct Budget(Arc<Shared>);

#[derive(Debug, Default)]
struct Shared {
    stage: AtomicU8,
    log: Mutex<Log>,
}

#[derive(Debug, Default)]
pub struct Log {
    /// Why the stage is what it is, as a clause.
    pub cause: String,
    /// The phases that have ended, and the one under way.
    pub phases: Vec<(&'static str, Duration)>,
    pub phase: Option<(&'static str, Instant)>,
    /// The function that is being translated.
    pub place: String,
    /// The most memory that a solver process may take.
    pub solver_megabytes: Option<u64>,
    /// The costliest functions and loops, each with its share of its translation.
    pub costs: Vec<(String, f64)>,
    /// Where pointers were first broken, and where the first ones with no known target were used.
    pub lost_pointers: [Vec<String>; 2],
}

impl Budget {
    /// The stage that the limits demand.
    pub fn stage(&self) -> Stage {
        Stage::ALL[usize::from(self.0.stage.load(Ordering::Relaxed))]
    }

    pub fn is_spent(&self) -> bool {
        self.stage() == Stage::Stopped
    }

    pub fn demand(&self, stage: Stage, cause: String) {
        self.log().cause = cause;
        self.0.stage.store(stage as u8, Ordering::Relaxed);
    }

    pub fn log(&self) -> MutexGuard<'_, Log> {
        self.0.log.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Ends the phase under way, and begins another.
    pub fn begin(&self, name: &'static str) {
        let mut log = self.log();
        log.place.clear();
        if let Some((ended, started)) = log.phase.replace((name, Instant::now())) {
            match log.phases.iter_mut().find(|phase| phase.0 == ended) {
                Some((_, time)) => *time += started.elapsed(),
                None => log.phases.push((ended, started.elapsed())),
            }
        }
    }
}
