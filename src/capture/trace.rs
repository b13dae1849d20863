//! Runs a command and reports each program that it starts, at any depth.
//!
//! It uses ptrace, and stops a process only as it forks, starts a program or ends. Wrappers on the `PATH` would miss a
//! compiler named by its full path; a preloaded library would miss static and 32-bit tools, and need installing.

use std::ffi::{c_int, c_long, c_ulong};
use std::io;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Command, ExitStatus};
use std::{ptr, thread};

use crate::shutdown;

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
    if let Err(error) = seize(root) {
        send(root, libc::SIGKILL)?;
        return Err(error);
    }
    watcher.started(root);
    send(root, libc::SIGCONT)?;
    let mut result = None;
    loop {
        let (process, status) = match wait(-1, 0) {
            Ok(event) => event,
            Err(error) => return result.ok_or(error),
        };
        if !libc::WIFSTOPPED(status) {
            result = result.or((process == root).then(|| ExitStatus::from_raw(status)));
            // If the run is being ended, the others stay traced until none is left: an orphan is known only by that.
            match result {
                Some(status) if !shutdown::is_requested() => return Ok(status),
                _ => continue,
            }
        }
        let (mut resume, mut signal) = (libc::PTRACE_CONT, 0);
        match (status >> 16, libc::WSTOPSIG(status)) {
            (0, sent) => signal = sent,
            (libc::PTRACE_EVENT_EXEC, _) => watcher.started(process),
            (libc::PTRACE_EVENT_EXIT, _) => watcher.ending(process, exit_status(process) == Some(0)),
            (_, libc::SIGTRAP) => {}
            // Job control has stopped it, and it stays so until it is continued.
            _ => resume = libc::PTRACE_LISTEN,
        }
        // This fails only for a process that was killed meanwhile, whose end is reported next.
        let _ = request(resume as c_int, process, signal as usize);
    }
}

/// Takes over a process that has asked to be traced, and leaves it stopped before its first instruction.
///
/// Tracing that the process asked for would send SIGSTOP to each new child, and could leave a server frozen at the end.
fn seize(process: Pid) -> io::Result<()> {
    wait(process, 0)?;
    request(libc::PTRACE_DETACH as c_int, process, libc::SIGSTOP as usize)?;
    wait(process, libc::WUNTRACED)?;
    request(libc::PTRACE_SEIZE as c_int, process, EVENTS as usize)
}

fn wait(process: Pid, options: c_int) -> io::Result<(Pid, c_int)> {
    let mut status = 0;
    loop {
        // SAFETY: the pointer is to a live integer.
        let found = unsafe { libc::waitpid(process, &mut status, options | libc::__WALL | libc::__WNOTHREAD) };
        match checked(found.into()) {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            result => return result.map(|()| (found, status)),
        }
    }
}

fn send(child: Pid, signal: c_int) -> io::Result<()> {
    // SAFETY: the call takes only numbers.
    checked(unsafe { libc::kill(child, signal) }.into())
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
