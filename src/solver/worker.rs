//! Z3's side of a worker process. It answers queries, one on a line, until its input closes.

use std::collections::BTreeMap;
use std::io::{self, BufRead, Write};
use std::sync::mpsc;
use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};
use z3::{Config, Params, SatResult, StatisticsValue};

use super::induction;
use super::templates::LoopTemplate;
use crate::tuning::solver::{INDUCTION_STEP, QUERY_OVERHEAD, SCRIPT_BYTE};

/// In megabytes. Past it Z3 gives up, or ends the process.
const MEMORY: u64 = 1024;
/// The variable by which a worker is given less.
pub const MEMORY_VARIABLE: &str = "LAF_SOLVER_MEGABYTES";

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Logic {
    FirstOrder,
    Horn,
    /// The search for linear invariants that fit some templates.
    Induction,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Query {
    pub logic: Logic,
    pub script: String,
    pub templates: Vec<LoopTemplate>,
    /// In Z3's resource units, which unlike time are the same in every run.
    pub limit: u32,
}

impl Query {
    pub fn cost_to_send(&self) -> u64 {
        QUERY_OVERHEAD + SCRIPT_BYTE * self.script.len() as u64
    }

    /// Some parts of Z3 count no resources, so a query is also given up after several times what its limit should take.
    pub fn patience(&self) -> Duration {
        Duration::from_secs(3 + u64::from(self.limit / 400_000))
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Reply {
    /// The goals hold.
    Proved,
    /// The script allows one to fail. A first-order one comes with the value of each variable.
    Refuted(BTreeMap<String, String>),
    Unknown,
    /// Z3 could not read the script, which is a bug here.
    Malformed,
}

/// Returns the reply and the resources that it took.
fn answer(query: &Query) -> (Reply, u32) {
    let megabytes = std::env::var(MEMORY_VARIABLE).ok().and_then(|text| text.parse().ok()).unwrap_or(MEMORY);
    z3::set_global_param("memory_max_size", &megabytes.clamp(1, MEMORY).to_string());
    // Version 4.8 would otherwise pick an engine for finite domains, which never ends on bit-vectors.
    z3::set_global_param("fp.engine", "spacer");
    // Its newer arithmetic solver can spend minutes on large numbers without counting them.
    z3::set_global_param("smt.arith.solver", "2");
    // A context of its own, so that the reply does not depend on what this worker was asked before.
    z3::with_z3_config(&Config::new(), || {
        let solver = match query.logic {
            Logic::FirstOrder | Logic::Induction => z3::Solver::new(),
            Logic::Horn => z3::Solver::new_for_logic("HORN").expect("Z3 has Horn clauses"),
        };
        solver.from_string(query.script.as_str());
        // A syntax error is silent and leaves no assertion, and no Horn clauses at all would count as a proof.
        if solver.get_assertions().is_empty() {
            return (Reply::Malformed, 0);
        }
        let (mut used, mut steps, started) = (0, 0, Instant::now());
        let mut check = || {
            let Some(left @ 1..) = query.limit.checked_sub(used) else { return SatResult::Unknown };
            let mut parameters = Params::new();
            parameters.set_u32("rlimit", left);
            parameters.set_u32("timeout", query.patience().saturating_sub(started.elapsed()).as_millis().max(1) as u32);
            solver.set_params(&parameters);
            let result = solver.check();
            used = match solver.get_statistics().value("rlimit count") {
                Some(StatisticsValue::UInt(count)) => count.saturating_add(steps * INDUCTION_STEP),
                _ => query.limit,
            };
            steps += 1;
            result
        };
        let holds = match query.logic {
            Logic::Induction => induction::prove(&solver, &query.templates, &mut check),
            logic => Some(check())
                .filter(|&result| result != SatResult::Unknown)
                .map(|result| (result == SatResult::Sat) == (logic == Logic::Horn)),
        };
        let reply = match holds {
            Some(true) => Reply::Proved,
            Some(false) if query.logic == Logic::FirstOrder => {
                Reply::Refuted(solver.get_model().map(|model| values(&model)).unwrap_or_default())
            }
            Some(false) => Reply::Refuted(BTreeMap::new()),
            None => Reply::Unknown,
        };
        (reply, used.min(query.limit))
    })
}

fn values(model: &z3::Model) -> BTreeMap<String, String> {
    let constants = model.iter().filter(|declaration| declaration.arity() == 0);
    constants
        .filter_map(|constant| Some((constant.name(), model.eval(&constant.apply(&[]), true)?.to_string())))
        .collect()
}

/// The main function of a worker process.
pub fn serve() -> io::Result<()> {
    let (sender, queries) = mpsc::channel();
    // The input closes when the parent ends, however it does, and this ends the worker even in the middle of a query.
    std::thread::spawn(move || {
        let _ = io::stdin().lock().lines().map_while(Result::ok).try_for_each(|line| sender.send(line));
        // SAFETY: `_exit` has no precondition. `exit` would run Z3's destructors while the other thread is inside it.
        unsafe { libc::_exit(0) }
    });
    for line in queries {
        let reply = answer(&serde_json::from_str(&line)?);
        writeln!(io::stdout(), "{}", serde_json::to_string(&reply)?)?;
    }
    Ok(())
}
