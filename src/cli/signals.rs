//! Ctrl-C, SIGTERM and SIGHUP.

use std::ffi::c_int;
use std::io::{self, Read};
use std::os::fd::IntoRawFd;
use std::sync::atomic::{AtomicBool, AtomicI32, Ordering};
use std::{mem, ptr, thread};

use crate::shutdown;

/// The pipe on which the handler names the signal, since it may do little else.
static PIPE: AtomicI32 = AtomicI32::new(-1);
static WANTS_REPORT: AtomicBool = AtomicBool::new(false);
static IS_INTERRUPTED: AtomicBool = AtomicBool::new(false);

/// From now on, each of these signals ends the children and removes the temporary files before it ends the process.
pub fn install() -> io::Result<()> {
    let (mut reader, writer) = io::pipe()?;
    PIPE.store(writer.into_raw_fd(), Ordering::SeqCst);
    thread::Builder::new().spawn(move || {
        let mut signal = [0];
        if reader.read_exact(&mut signal).is_ok() {
            shutdown::clean_up();
            // SAFETY: both calls take only numbers.
            unsafe {
                libc::signal(signal[0].into(), libc::SIG_DFL);
                libc::raise(signal[0].into());
            }
        }
    })?;
    // SAFETY: zeros are a valid `sigaction` with an empty mask, and the handler does only what a handler may.
    unsafe {
        let (mut action, mut earlier): (libc::sigaction, libc::sigaction) = mem::zeroed();
        (action.sa_sigaction, action.sa_flags) = (handle as *const () as usize, libc::SA_RESTART);
        libc::sigaction(libc::SIGINT, &action, ptr::null_mut());
        libc::sigaction(libc::SIGTERM, &action, ptr::null_mut());
        libc::sigaction(libc::SIGHUP, ptr::null(), &mut earlier);
        // As under nohup.
        if earlier.sa_sigaction != libc::SIG_IGN {
            libc::sigaction(libc::SIGHUP, &action, ptr::null_mut());
        }
    }
    Ok(())
}

/// From now on Ctrl-C ends the analysis with a report, and only a second one ends the process.
pub fn report_on_interrupt() {
    WANTS_REPORT.store(true, Ordering::SeqCst);
}

pub fn is_interrupted() -> bool {
    IS_INTERRUPTED.load(Ordering::SeqCst)
}

extern "C" fn handle(signal: c_int) {
    if signal == libc::SIGINT && WANTS_REPORT.load(Ordering::SeqCst) && !IS_INTERRUPTED.swap(true, Ordering::SeqCst) {
        return;
    }
    shutdown::request();
    let number = signal as u8;
    // SAFETY: `write` is allowed in a handler, and reads one byte of a live variable.
    unsafe { libc::write(PIPE.load(Ordering::SeqCst), (&raw const number).cast(), 1) };
}
