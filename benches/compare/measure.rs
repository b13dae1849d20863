//! Runs one command and measures it.

use std::fs::{self, File};
use std::io;
use std::os::unix::process::ExitStatusExt;
use std::path::Path;
use std::process::{Command, ExitStatus, Stdio};

/// The exit code of `timeout` when the time is up.
const TIMED_OUT: i32 = 124;

/// Of a process and of those that it waited for.
#[derive(Clone, Copy, Default)]
pub struct Cost {
    /// In user and kernel mode, summed over all cores.
    pub seconds: f64,
    /// The peak of the largest process.
    pub megabytes: f64,
}

pub struct Runner<'a> {
    /// Where the command starts.
    pub folder: &'a Path,
    /// Gets both of its outputs.
    pub log: &'a Path,
    pub timeout: u32,
    pub repeats: u32,
}

impl Runner<'_> {
    /// The fastest of the runs. Any exit code above `worst_code` is a failure.
    pub fn run(&self, words: &[String], worst_code: i32) -> Result<Cost, String> {
        let mut costs = Vec::new();
        for _ in 0..self.repeats {
            let (status, cost) = self.run_once(words).map_err(|error| format!("GNU time fails: {error}"))?;
            match status.code() {
                Some(code) if code <= worst_code => costs.push(cost),
                Some(TIMED_OUT) => return Err(format!("{} takes over {} s", words[0], self.timeout)),
                _ => return Err(format!("{} ends with {status}; see {}", words[0], self.log.display())),
            }
        }
        costs.into_iter().min_by(|a, b| a.seconds.total_cmp(&b.seconds)).ok_or_else(|| "no run was asked for".into())
    }

    fn run_once(&self, words: &[String]) -> io::Result<(ExitStatus, Cost)> {
        let log = File::create(self.log)?;
        // A child's peak memory starts at its parent's, so a small parent measures that. Its clock is too coarse.
        let (mut command, peak) = (Command::new("time"), self.log.with_extension("peak"));
        command.args(["--quiet", "--format=%M", "--output"]).arg(&peak);
        command.args(["timeout", "--foreground", &self.timeout.to_string()]).args(words);
        // Frama-C resolves paths against $PWD.
        command.current_dir(self.folder).env("PWD", self.folder);
        let id = command.stdin(Stdio::null()).stdout(log.try_clone()?).stderr(log).spawn()?.id();
        let mut status = 0;
        // SAFETY: zeros are a valid `rusage`, both pointers outlive the call, and nothing else waits for this child.
        let usage = unsafe {
            let mut usage: libc::rusage = std::mem::zeroed();
            if libc::wait4(id as libc::pid_t, &mut status, 0, &mut usage) < 0 {
                return Err(io::Error::last_os_error());
            }
            usage
        };
        let seconds =
            [usage.ru_utime, usage.ru_stime].iter().map(|it| it.tv_sec as f64 + it.tv_usec as f64 / 1e6).sum();
        let kilobytes: f64 = fs::read_to_string(peak)?.trim().parse().map_err(io::Error::other)?;
        Ok((ExitStatus::from_raw(status), Cost { seconds, megabytes: kilobytes / 1024.0 }))
    }
}
