//! Turns a crash of LLVM on a damaged file into an ordinary complaint about that file.
//!
//! LLVM's reader trusts its input. Only a crash on a thread that is inside [`while_reading`] is blamed on the file;
//! any other is our bug and takes its usual course.

use std::cell::Cell;
use std::ffi::{CStr, c_char, c_int};
use std::sync::{Once, OnceLock};
use std::{mem, process, ptr};

const BAD_INPUT: c_int = 2;
const SIGNALS: [c_int; 6] = [libc::SIGSEGV, libc::SIGBUS, libc::SIGILL, libc::SIGFPE, libc::SIGABRT, libc::SIGTRAP];

static EARLIER_ACTIONS: OnceLock<[libc::sigaction; SIGNALS.len()]> = OnceLock::new();

thread_local! {
    /// Made beforehand, because a signal handler cannot allocate.
    static LAST_WORDS: Cell<Option<*const str>> = const { Cell::new(None) };
}

/// From now on, if LLVM crashes or gives up while it reads or links an input, the process prints one message that
/// names the file and exits with code 2. This changes signal handlers, so it is for a binary to call.
pub fn exit_cleanly_on_crash() {
    static INSTALL: Once = Once::new();
    INSTALL.call_once(|| {
        // SAFETY: zero is a valid `sigaction`, and both handlers have the signature that their caller expects.
        let earlier = unsafe {
            llvm_sys::error_handling::LLVMInstallFatalErrorHandler(Some(on_fatal_error));
            let mut action: libc::sigaction = mem::zeroed();
            action.sa_sigaction = on_signal as extern "C" fn(c_int) as libc::sighandler_t;
            // Rust gives each thread a spare stack, so an overflow is caught too.
            action.sa_flags = libc::SA_ONSTACK;
            SIGNALS.map(|signal| {
                let mut earlier = mem::zeroed();
                libc::sigaction(signal, &action, &mut earlier);
                earlier
            })
        };
        EARLIER_ACTIONS.get_or_init(|| earlier);
    });
}

/// Runs `read`, with `last_words` as the message if LLVM crashes meanwhile.
pub fn while_reading<T>(last_words: &str, read: impl FnOnce() -> T) -> T {
    struct Restore(Option<*const str>);
    impl Drop for Restore {
        fn drop(&mut self) {
            LAST_WORDS.set(self.0);
        }
    }
    let _restore = Restore(LAST_WORDS.replace(Some(ptr::from_ref(last_words))));
    read()
}

fn exit_if_reading() {
    if let Some(words) = LAST_WORDS.get() {
        // SAFETY: `while_reading` still borrows the text, and both calls are allowed in a signal handler.
        unsafe {
            let words = &*words;
            libc::write(libc::STDERR_FILENO, words.as_ptr().cast(), words.len());
            libc::_exit(BAD_INPUT);
        }
    }
}

extern "C" fn on_fatal_error(reason: *const c_char) {
    exit_if_reading();
    // SAFETY: LLVM passes a C string.
    eprintln!("LLVM error: {}", unsafe { CStr::from_ptr(reason) }.to_string_lossy());
    // On return LLVM would exit with code 1, which means that there are findings.
    process::abort();
}

extern "C" fn on_signal(signal: c_int) {
    exit_if_reading();
    let index = SIGNALS.iter().position(|&handled| handled == signal);
    let earlier = EARLIER_ACTIONS.get().zip(index).map(|(actions, index)| &actions[index]);
    // SAFETY: these calls are allowed in a signal handler, and `earlier` came from the kernel.
    unsafe {
        if let Some(earlier) = earlier {
            libc::sigaction(signal, earlier, ptr::null_mut());
        } else {
            libc::signal(signal, libc::SIG_DFL);
        }
        // A memory fault recurs on return, with the address by which Rust's own handler knows a stack overflow.
        if signal != libc::SIGSEGV && signal != libc::SIGBUS {
            libc::raise(signal);
        }
    }
}
