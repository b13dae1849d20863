//! Ending early with nothing left behind: no process, and no temporary file.
//!
//! Whoever ends the run calls [`request`], then [`clean_up`] on one thread. The other threads go on meanwhile, and see
//! their children die. They stop in [`halt_if_requested`], so that they neither start more nor report on half the work.

use std::collections::BTreeSet;
use std::ffi::c_int;
use std::path::{Path, PathBuf};
use std::process::{self, Command, Output};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};
use std::{fs, io, mem, thread};

use tempfile::TempDir;

/// Ctrl-C reaches the children too, and a second signal would keep make from deleting a half-written target.
const BEFORE_SIGTERM: Duration = Duration::from_millis(250);
const BEFORE_SIGKILL: Duration = Duration::from_secs(3);
const BEFORE_GIVING_UP: Duration = Duration::from_secs(6);
const TICK: Duration = Duration::from_millis(10);

static IS_REQUESTED: AtomicBool = AtomicBool::new(false);
static PENDING: Mutex<Pending> = Mutex::new(Pending { folders: BTreeSet::new(), delays: 0 });

struct Pending {
    folders: BTreeSet<PathBuf>,
    delays: usize,
}

fn pending() -> MutexGuard<'static, Pending> {
    PENDING.lock().unwrap_or_else(PoisonError::into_inner)
}

/// A temporary folder, which goes when it is dropped or the run is ended.
pub struct Scratch(TempDir);

impl Scratch {
    pub fn new() -> io::Result<Self> {
        let mut pending = pending();
        let folder = tempfile::tempdir()?;
        pending.folders.insert(folder.path().to_owned());
        Ok(Self(folder))
    }

    pub fn path(&self) -> &Path {
        self.0.path()
    }
}

impl Drop for Scratch {
    fn drop(&mut self) {
        let mut pending = pending();
        pending.folders.remove(self.path());
        let _ = fs::remove_dir_all(self.path());
    }
}

/// The end waits until this is dropped.
pub struct Delay(());

pub fn delay() -> Delay {
    pending().delays += 1;
    Delay(())
}

impl Drop for Delay {
    fn drop(&mut self) {
        pending().delays -= 1;
    }
}

/// It may be called in a signal handler.
pub fn request() {
    IS_REQUESTED.store(true, Ordering::SeqCst);
}

pub fn is_requested() -> bool {
    IS_REQUESTED.load(Ordering::SeqCst)
}

pub fn halt_if_requested() {
    while is_requested() {
        thread::park();
    }
}

/// As [`Command::output`], but the failure of a child that was ended with the run is never seen.
pub fn output_of(command: &mut Command) -> io::Result<Output> {
    halt_if_requested();
    let output = command.output();
    halt_if_requested();
    output
}

/// Ends every process that this one has started, and removes the temporary folders. The process must end next.
pub fn clean_up() {
    let (started, mut ours, mut warned) = (Instant::now(), BTreeSet::new(), BTreeSet::new());
    loop {
        ours = descendants(&ours);
        let pending = pending();
        if (ours.is_empty() && pending.delays == 0) || started.elapsed() > BEFORE_GIVING_UP {
            pending.folders.iter().for_each(|folder| _ = fs::remove_dir_all(folder));
            // No thread can make another now.
            return mem::forget(pending);
        }
        drop(pending);
        if started.elapsed() > BEFORE_SIGKILL {
            ours.iter().for_each(|&process| send(process, libc::SIGKILL));
        } else if started.elapsed() > BEFORE_SIGTERM {
            ours.iter().filter(|&&process| warned.insert(process)).for_each(|&process| send(process, libc::SIGTERM));
        }
        thread::sleep(TICK);
    }
}

/// Those that still run. One whose parent has died is still `known`, or is traced by a thread of this process.
fn descendants(known: &BTreeSet<u32>) -> BTreeSet<u32> {
    let numbers = |folder| {
        let entries = fs::read_dir(folder).into_iter().flatten().flatten();
        entries.filter_map(|entry| entry.file_name().to_str()?.parse::<u32>().ok())
    };
    let owners = |process: u32| {
        let status = String::from_utf8_lossy(&fs::read(format!("/proc/{process}/status")).ok()?).into_owned();
        let field = |name| status.lines().find_map(|line| line.strip_prefix(name)).map(str::trim);
        let owners = [field("PPid:")?.parse::<u32>().ok()?, field("TracerPid:")?.parse().ok()?];
        (!field("State:")?.starts_with(['Z', 'X'])).then_some((process, owners))
    };
    let running: Vec<_> = numbers("/proc").filter(|&other| other != process::id()).filter_map(owners).collect();
    let (threads, mut found) = (numbers("/proc/self/task").collect::<BTreeSet<_>>(), BTreeSet::new());
    loop {
        let before = found.len();
        for (process, owners) in &running {
            if known.contains(process) || owners.iter().any(|owner| threads.contains(owner) || found.contains(owner)) {
                found.insert(*process);
            }
        }
        if found.len() == before {
            return found;
        }
    }
}

fn send(process: u32, signal: c_int) {
    // SAFETY: the call takes only numbers. It fails only for a process that has ended meanwhile.
    unsafe { libc::kill(process as libc::pid_t, signal) };
}
