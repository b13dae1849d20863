//! The same comparison for an analysis whose budget is so small that each way of giving up precision is taken.

mod tests;

use std::hash::{BuildHasher, Hash};
use std::sync::Arc;

use fastrand::Rng;
use rustc_hash::FxBuildHasher;

use super::evidence::Evidence;
use super::subject::Subject;
use super::trial::{self, Failure};
use crate::checks::Kind;
use crate::machine::Options;
use crate::prover::Strategy;
use crate::report::NOT_MODELLED;
use crate::tuning::stages::Schedule;

const NEVER: u64 = u64::MAX;
const AMPLE: Schedule = Schedule {
    short_searches: NEVER,
    cached_calls: NEVER,
    early_widening: NEVER,
    separate: NEVER,
    stopped: NEVER,
    per_instruction: 0,
    cheap_call: 0,
    interval: 1,
};

/// Returns how many analyses were compared. `name` decides at which effort each stage begins.
pub fn run(subject: &Arc<Subject>, evidence: &Evidence, name: impl Hash, with_solver: bool) -> Result<usize, Failure> {
    let mut random = Rng::with_seed(FxBuildHasher.hash_one(name));
    let mut soon = || random.u64(..1 << 18) >> random.u32(..12);
    let paces = [
        Schedule { cached_calls: 0, ..AMPLE },
        Schedule { short_searches: 0, cached_calls: soon(), early_widening: soon(), ..AMPLE },
        Schedule { cached_calls: soon(), separate: soon(), ..AMPLE },
        Schedule { cached_calls: soon(), stopped: soon(), ..AMPLE },
    ];
    let mut compared = 0;
    for schedule in paces {
        let options = Options { schedule, record_values: true, ..Options::default() };
        let strategy = match schedule {
            Schedule { cached_calls: 0, .. } if with_solver => trial::WITH_SOLVER,
            // It loses many pointers, which a finer retranslation then finds.
            _ if schedule.separate != NEVER => Strategy { relations: &[], ..trial::WITH_RELATIONS },
            _ => Strategy::QUICK,
        };
        let analysis = trial::analyse_with(subject, options, strategy)?;
        let report = analysis.report(&subject.program);
        if report.checks.iter().any(|check| check.kind == Kind::Incomplete && check.message.contains(NOT_MODELLED)) {
            continue;
        }
        if let Some(found) = evidence.contradiction(&subject.program, &analysis) {
            return Err(Failure {
                message: format!("{schedule:?}: {}", found.message),
                inputs: found.inputs,
                hangs: false,
            });
        }
        compared += 1;
    }
    Ok(compared)
}
