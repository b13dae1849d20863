//! `--timeout`, `--memory-limit`, the line of progress and `--stats`.

use std::io::{self, IsTerminal, Write};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use clap::Args;

use super::{REFUSED, signals};
use crate::budget::{Budget, Stage};
use crate::report::printable;
use crate::shutdown;

/// The share of a limit at which each stage begins. The rest is for the report.
const STAGES: [(f64, Stage); 4] =
    [(0.5, Stage::CachedCalls), (0.65, Stage::EarlyWidening), (0.8, Stage::Separate), (0.95, Stage::Stopped)];
const TICK: Duration = Duration::from_millis(10);
/// Progress is shown from then on, so often.
const QUIET: Duration = Duration::from_secs(1);
const REDRAW: Duration = Duration::from_millis(200);
/// Reading the input cannot be made coarser. It may overrun the limits by so much.
const GRACE: Duration = Duration::from_secs(3);
const GRACE_MEGABYTES: u64 = 128;
pub const READING: &str = "reading";

#[derive(Args)]
pub struct Limits {
    /// Get coarser after half as many seconds, and end by then with a partial report
    #[arg(long, value_name = "S", value_parser = seconds)]
    timeout: Option<Duration>,

    /// The same for resident memory, in megabytes
    #[arg(long, value_name = "MB", value_parser = clap::value_parser!(u32).range(1..))]
    memory_limit: Option<u32>,

    /// Say on standard error where the time went
    #[arg(long)]
    stats: bool,

    #[arg(skip)]
    pub budget: Budget,
}

pub fn seconds(text: &str) -> Result<Duration, &'static str> {
    let duration = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    duration.filter(|duration| !duration.is_zero()).ok_or("expected a positive number of seconds")
}

#[derive(Clone, Copy, PartialEq)]
pub enum EarlyEnd {
    Interrupt,
    Limit,
}

/// Keeps the budget up to date until it is dropped.
pub struct Watch {
    budget: Budget,
    thread: Option<(Sender<()>, JoinHandle<()>)>,
}

struct Watcher {
    budget: Budget,
    timeout: Option<Duration>,
    memory_limit: Option<u64>,
    started: Instant,
    /// What the program and its libraries take before there is any input.
    baseline: u64,
    /// When the line of progress was last drawn.
    drawn: Option<Instant>,
}

impl Limits {
    /// Starts the clock.
    pub fn watch(&self) -> io::Result<Watch> {
        let (budget, memory_limit) = (self.budget.clone(), self.memory_limit.map(u64::from));
        budget.begin(READING);
        let (started, baseline) = (Instant::now(), memory_limit.map_or(0, |_| resident_megabytes()));
        budget.log().solver_megabytes = memory_limit.map(|limit| limit.saturating_sub(baseline) / 2);
        let watcher =
            Watcher { budget: budget.clone(), timeout: self.timeout, memory_limit, started, baseline, drawn: None };
        let (sender, ended) = mpsc::channel();
        let thread = thread::Builder::new().spawn(move || watcher.run(&ended))?;
        Ok(Watch { budget, thread: Some((sender, thread)) })
    }

    /// Why the run ended before it was done, if it did.
    pub fn early_end(&self) -> Option<EarlyEnd> {
        match signals::is_interrupted() {
            true => Some(EarlyEnd::Interrupt),
            false => self.budget.is_spent().then_some(EarlyEnd::Limit),
        }
    }

    pub fn print_stats(&self) {
        if !self.stats {
            return;
        }
        self.budget.begin("");
        let log = self.budget.log();
        let total: Duration = log.phases.iter().map(|phase| phase.1).sum();
        let mut text = format!("laf-llvm: {:.3} s in all, and at most {} MB\n", total.as_secs_f64(), peak_megabytes());
        for (name, time) in &log.phases {
            text += &format!("{:>9.3} s  {name}\n", time.as_secs_f64());
        }
        text += "of the analysis, in each function without its callees, and in each loop without its inner ones:\n";
        for (place, share) in &log.costs {
            text += &format!("{:>9.1} %  {}\n", 100.0 * share, printable(place));
        }
        let headings = [
            "the first places at which a pointer was cut into bytes or overwritten with unknown ones:\n",
            "the first uses of pointers with no known target, from which later ones often follow:\n",
        ];
        for (heading, places) in headings.into_iter().zip(&log.lost_pointers).filter(|(_, it)| !it.is_empty()) {
            text += heading;
            places.iter().for_each(|place| text += &format!("{:13}{}\n", "", printable(place)));
        }
        // Statistics that cannot be written are no loss.
        let _ = io::stderr().write_all(text.as_bytes());
    }
}

impl Drop for Watch {
    fn drop(&mut self) {
        if let Some((sender, thread)) = self.thread.take() {
            drop(sender);
            let _ = thread.join();
        }
        self.budget.begin("reporting");
    }
}

impl Watcher {
    fn run(mut self, ended: &mpsc::Receiver<()>) {
        let is_terminal = io::stderr().is_terminal() && std::env::var_os("TERM").is_none_or(|name| name != "dumb");
        while ended.recv_timeout(TICK) == Err(RecvTimeoutError::Timeout) {
            let megabytes = if is_terminal || self.memory_limit.is_some() { resident_megabytes() } else { 0 };
            self.refuse_if_stuck(megabytes);
            if let Some((stage, cause)) = self.demand(megabytes).filter(|demand| demand.0 > self.budget.stage()) {
                self.budget.demand(stage, cause);
            }
            if is_terminal && self.started.elapsed() > QUIET && self.drawn.is_none_or(|drawn| drawn.elapsed() > REDRAW)
            {
                self.draw(megabytes);
            }
        }
        self.erase();
    }

    /// The highest stage that a limit demands, and why.
    fn demand(&self, megabytes: u64) -> Option<(Stage, String)> {
        if signals::is_interrupted() {
            return Some((Stage::Stopped, "the run was interrupted".to_owned()));
        }
        let time = self.timeout.map(|limit| {
            (self.started.elapsed().div_duration_f64(limit), format!("the time limit of {} s", limit.as_secs_f64()))
        });
        let memory = self.memory_limit.map(|limit| {
            let share =
                (1 + megabytes.saturating_sub(self.baseline)) as f64 / limit.saturating_sub(self.baseline) as f64;
            (share, format!("the memory limit of {limit} MB"))
        });
        let (share, limit) = time.into_iter().chain(memory).max_by(|first, second| first.0.total_cmp(&second.0))?;
        let &(_, stage) = STAGES.iter().rfind(|(start, _)| share >= *start)?;
        Some((stage, format!("{limit} {}", if stage == Stage::Stopped { "was reached" } else { "drew near" })))
    }

    fn refuse_if_stuck(&mut self, megabytes: u64) {
        let option = match (self.timeout, self.memory_limit) {
            _ if !self.budget.log().phases.is_empty() => return,
            (Some(limit), _) if self.started.elapsed().saturating_sub(GRACE) > limit => "--timeout",
            (_, Some(limit)) if megabytes > limit + GRACE_MEGABYTES => "--memory-limit",
            _ => return,
        };
        self.erase();
        let _ = writeln!(io::stderr(), "laf-llvm: error: reading the input takes more than {option} allows; raise it");
        shutdown::request();
        shutdown::clean_up();
        // SAFETY: `_exit` has no precondition. `exit` would run LLVM's destructors while another thread is inside it.
        unsafe { libc::_exit(REFUSED.into()) }
    }

    fn draw(&mut self, megabytes: u64) {
        let log = self.budget.log();
        let place = if log.place.is_empty() { String::new() } else { format!(", in {}", printable(&log.place)) };
        let (seconds, phase) = (self.started.elapsed().as_secs(), log.phase.map_or("", |phase| phase.0));
        drop(log);
        // Wrapping is off while it is written, since only one line can be taken back.
        let _ = write!(io::stderr(), "\r\x1b[K\x1b[?7llaf-llvm: {seconds} s, {megabytes} MB: {phase}{place}\x1b[?7h\r");
        self.drawn = Some(Instant::now());
    }

    fn erase(&mut self) {
        if self.drawn.take().is_some() {
            let _ = write!(io::stderr(), "\r\x1b[K");
        }
    }
}

/// A size from `/proc/self/status`, or 0 where there is none.
fn status_megabytes(field: &str) -> u64 {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let kilobytes =
        status.lines().find_map(|line| line.strip_prefix(field)?.split_whitespace().next()?.parse::<u64>().ok());
    kilobytes.unwrap_or(0) / 1024
}

fn resident_megabytes() -> u64 {
    status_megabytes("VmRSS:")
}

fn peak_megabytes() -> u64 {
    status_megabytes("VmHWM:")
}
