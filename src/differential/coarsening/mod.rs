//! The same comparison for an analysis whose budget is so small that each way of giving up precision is taken.

mod tests;

use std::hash::{BuildHasher, Hash};
use std::sync::Arc;

use fastrand::Rng;
use rustc_hash::FxBuildHasher;

use super::evidence::Evidence;
use super::subject::Subject;
use super::trial::{self, Failure};
use crate::prover::Strategy;
use crate::report::{Kind, NOT_MODELLED};
use crate::translate::{Options, Pace};

const NEVER: u64 = u64::MAX;
const AMPLE: Pace = Pace {
    thrifty: NEVER,
    summarised: NEVER,
    hurried: NEVER,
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
        Pace { summarised: 0, ..AMPLE },
        Pace { thrifty: 0, summarised: soon(), hurried: soon(), ..AMPLE },
        Pace { summarised: soon(), separate: soon(), ..AMPLE },
        Pace { summarised: soon(), stopped: soon(), ..AMPLE },
    ];
    let mut compared = 0;
    for pace in paces {
        let options = Options { pace, record_values: true, ..Options::default() };
        let strategy = match pace {
            Pace { summarised: 0, .. } if with_solver => trial::WITH_SOLVER,
            // It loses many pointers, which a finer retranslation then finds.
            _ if pace.separate != NEVER => Strategy { relations: &[], ..trial::WITH_RELATIONS },
            _ => Strategy::QUICK,
        };
        let analysis = trial::analyse_with(subject, options, strategy)?;
        let report = analysis.report(&subject.program);
        if report.checks.iter().any(|check| check.kind == Kind::Incomplete && check.message.contains(NOT_MODELLED)) {
            continue;
        }
        if let Some(found) = evidence.contradiction(&subject.program, &analysis) {
            return Err(Failure {
                message: format!("{pace:?}: {}", found.message),
                inputs: found.inputs,
                hangs: false,
            });
        }
        compared += 1;
    }
    Ok(compared)
}
