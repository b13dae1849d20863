//! Worker processes, one for each core, started when first needed. One that crashes or hangs costs its query and is replaced.

use std::io::{self, BufRead, BufReader, Write};
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::sync::Mutex;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::thread;
use std::time::{Duration, Instant};

use super::worker::{MEMORY_VARIABLE, Query, Reply};
use crate::budget::Budget;

/// The first argument with which this program is a worker.
pub const WORKER_ARGUMENT: &str = "solver-worker";

/// A worker is killed this long after it should have given up by itself.
const GRACE: Duration = Duration::from_secs(1);
/// How often a wait for a reply looks whether the run's budget is spent.
const GLANCE: Duration = Duration::from_millis(20);

struct Worker {
    process: Child,
    queries: Sender<String>,
    replies: Receiver<String>,
}

impl Worker {
    fn start(mut command: Command) -> io::Result<Worker> {
        let mut process = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null()).spawn()?;
        log::debug!("started a solver process");
        let (mut input, output) = process.stdin.take().zip(process.stdout.take()).expect("both are piped");
        let ((queries, unsent), (received, replies)) = (mpsc::channel::<String>(), mpsc::channel());
        // The pipes are served by threads of their own, since a worker that hangs blocks a write as well as a read.
        thread::spawn(move || unsent.into_iter().try_for_each(|line| writeln!(input, "{line}")));
        thread::spawn(move || {
            BufReader::new(output).lines().map_while(Result::ok).try_for_each(|line| received.send(line))
        });
        Ok(Worker { process, queries, replies })
    }

    fn ask(&self, query: &Query, budget: &Budget) -> Option<(Reply, u32)> {
        self.queries.send(serde_json::to_string(query).ok()?).ok()?;
        let deadline = Instant::now() + query.patience() + GRACE;
        loop {
            match self.replies.recv_timeout(GLANCE) {
                Err(RecvTimeoutError::Timeout) if Instant::now() < deadline && !budget.is_spent() => {}
                reply => return serde_json::from_str(&reply.ok()?).ok(),
            }
        }
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}

type Launcher = Box<dyn Fn() -> io::Result<Command> + Send + Sync>;

pub struct Solver {
    launcher: Launcher,
    idle: Mutex<Vec<Worker>>,
    budget: Budget,
}

impl Solver {
    /// The workers are copies of `program`, or else of this one.
    pub fn new(budget: &Budget, program: Option<PathBuf>) -> Solver {
        let megabytes = budget.log().solver_megabytes;
        let launch = move || {
            let mut command = Command::new(program.clone().map_or_else(std::env::current_exe, Ok)?);
            command.arg(WORKER_ARGUMENT).envs(megabytes.map(|megabytes| (MEMORY_VARIABLE, megabytes.to_string())));
            Ok(command)
        };
        Solver { launcher: Box::new(launch), idle: Mutex::default(), budget: budget.clone() }
    }

    /// For each query, the reply and the resources that it took.
    pub fn solve(&self, queries: &[&Query]) -> Vec<(Reply, u32)> {
        let mut replies: Vec<_> = queries.iter().map(|query| (Reply::Unknown, query.limit)).collect();
        let pending = Mutex::new(queries.iter().zip(&mut replies));
        let next = || pending.lock().expect("no thread panics with the lock").next();
        let work = || {
            while let Some((query, reply)) = next().filter(|_| !self.budget.is_spent()) {
                match self.ask(query) {
                    Some(answer) => *reply = answer,
                    None => log::info!("a solver process crashed or hung, so one query has no answer"),
                }
                debug_assert!(reply.0 != Reply::Malformed, "Z3 cannot read:\n{}", query.script);
            }
        };
        thread::scope(|scope| {
            let cores = thread::available_parallelism().map_or(1, usize::from);
            (1..cores.min(queries.len())).for_each(|_| drop(scope.spawn(work)));
            work();
        });
        replies
    }

    fn ask(&self, query: &Query) -> Option<(Reply, u32)> {
        let idle = self.idle.lock().ok()?.pop();
        let worker = idle.map_or_else(|| (self.launcher)().and_then(Worker::start), Ok);
        let worker = worker.inspect_err(|error| log::warn!("cannot start the solver: {error}")).ok()?;
        let answer = worker.ask(query, &self.budget)?;
        self.idle.lock().ok()?.push(worker);
        Some(answer)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::solver::Logic;

    /// Z3 may crash, so tests need workers too. The test harness owns `main`, so its program becomes one before that.
    #[used]
    // SAFETY: the loader calls each entry of this section as a C function with no result, after the libraries are ready.
    #[unsafe(link_section = ".init_array")]
    static BEFORE_MAIN: extern "C" fn() = {
        extern "C" fn serve_if_asked() {
            if std::env::args_os().nth(1).is_some_and(|argument| argument == WORKER_ARGUMENT) {
                std::process::exit(crate::solver::serve().is_err().into());
            }
        }
        serve_if_asked
    };

    /// The replies of workers that follow a shell script for the query `bad`, and prove any other.
    fn replies_when(on_bad: &'static str) -> Vec<Reply> {
        let launch = move || {
            let mut command = Command::new("sh");
            let script =
                format!(r#"while read -r q; do case $q in *bad*) {on_bad};; *) echo '["Proved",1]';; esac; done"#);
            command.args(["-c", &script]);
            Ok(command)
        };
        let solver = Solver { launcher: Box::new(launch), idle: Mutex::default(), budget: Budget::default() };
        let query = |script: &str| Query {
            logic: Logic::FirstOrder,
            script: script.to_owned(),
            templates: Vec::new(),
            limit: 1,
        };
        solver
            .solve(&["good", "bad", "good", "good"].map(query).each_ref())
            .into_iter()
            .map(|(reply, _)| reply)
            .collect()
    }

    #[test]
    fn a_worker_that_crashes_hangs_or_babbles_costs_one_query() {
        for fault in ["kill -9 $$", "exec sleep 1000", "echo nonsense"] {
            assert_eq!(replies_when(fault), [Reply::Proved, Reply::Unknown, Reply::Proved, Reply::Proved], "{fault}");
        }
    }

    #[test]
    fn a_script_that_z3_cannot_read_proves_nothing() {
        let query = Query {
            logic: Logic::Horn,
            script: "(assert true) (assert (undeclared 1))".to_owned(),
            templates: Vec::new(),
            limit: 1000,
        };
        assert_eq!(Solver::new(&Budget::default(), None).ask(&query).unwrap().0, Reply::Malformed);
    }
}
