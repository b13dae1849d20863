//! Runs a command and reports each program that it starts, at any depth.
//!
//! It uses ptrace, and stops a process only as it forks, starts a program or ends. Wrappers on the `PATH` would miss a
//! compiler named by its full path; a preloaded library would miss static and 32-bit tools, and need installing.

use std::ffi::{c_int, c_long, c_ulong};
use std::io;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Command, ExitStatus};
use std::{ptr, thread};

use rustc_hash::FxHashSet;

pub type Pid = libc::pid_t;

/// The process is held during each call, so its files are as it left them.
pub trait Watcher: Send {
    fn started(&mut self, process: Pid);
    fn ending(&mut self, process: Pid, succeeded: bool);
}

const EVENTS: c_int = libc::PTRACE_O_TRACEFORK
    | libc::PTRACE_O_TRACEVFORK
    | libc::PTRACE_O_TRACECLONE
    | libc::PTRACE_O_TRACEEXEC
    | libc::PTRACE_O_TRACEEXIT;

pub fn run(mut command: Command, watcher: &mut impl Watcher) -> io::Result<ExitStatus> {
    // SAFETY: the closure makes one system call, which is allowed between fork and exec.
    unsafe { command.pre_exec(|| request(libc::PTRACE_TRACEME as c_int, 0, 0)) };
    // When the tracing thread ends, the kernel lets go of any server that the build left running.
    thread::scope(|scope| {
        let tracer = scope.spawn(|| follow(command.spawn()?.id() as Pid, watcher));
        tracer.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}

fn follow(root: Pid, watcher: &mut impl Watcher) -> io::Result<ExitStatus> {
    let mut known = FxHashSet::default();
    loop {
        let (process, status) = wait()?;
        if !libc::WIFSTOPPED(status) {
            if process == root {
                return Ok(ExitStatus::from_raw(status));
            }
            known.remove(&process);
            continue;
        }
        let mut signal = 0;
        match (status >> 16, libc::WSTOPSIG(status)) {
            (libc::PTRACE_EVENT_EXEC, _) => watcher.started(process),
            (libc::PTRACE_EVENT_EXIT, _) => watcher.ending(process, exit_status(process) == Some(0)),
            (1.., _) => {}
            // The first stop of each process comes from tracing, and is not passed on.
            (_, libc::SIGTRAP) if process == root && known.insert(root) => {
                request(libc::PTRACE_SETOPTIONS as c_int, root, EVENTS as usize)?;
                watcher.started(root);
            }
            (_, libc::SIGSTOP) if process != root && known.insert(process) => {}
            (_, other) => signal = other,
        }
        // This fails only for a process that was killed meanwhile, whose end is reported next.
        let _ = request(libc::PTRACE_CONT as c_int, process, signal as usize);
    }
}

fn wait() -> io::Result<(Pid, c_int)> {
    let mut status = 0;
    loop {
        // SAFETY: the pointer is to a live integer.
        let process = unsafe { libc::waitpid(-1, &mut status, libc::__WALL | libc::__WNOTHREAD) };
        match checked(process.into()) {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            result => return result.map(|()| (process, status)),
        }
    }
}

/// For the requests whose data is a number.
fn request(request: c_int, process: Pid, data: usize) -> io::Result<()> {
    // SAFETY: with these requests the kernel touches no memory of this process.
    checked(unsafe { libc::ptrace(request as _, process, ptr::null_mut::<()>(), data) })
}

fn exit_status(process: Pid) -> Option<c_ulong> {
    let mut status: c_ulong = 0;
    // SAFETY: the kernel writes one unsigned long through the pointer.
    let result = unsafe { libc::ptrace(libc::PTRACE_GETEVENTMSG, process, ptr::null_mut::<()>(), &raw mut status) };
    checked(result).ok().map(|()| status)
}

fn checked(result: c_long) -> io::Result<()> {
    if result == -1 { Err(io::Error::last_os_error()) } else { Ok(()) }
}
