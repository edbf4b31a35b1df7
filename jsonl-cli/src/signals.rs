//! Ends cleanly on Ctrl-C. The library itself installs no handler.

#[cfg(unix)]
#[allow(unsafe_code)]
mod unix {
    use libc::c_int;
    use std::sync::atomic::{AtomicI32, Ordering};

    const INTERRUPTS: [c_int; 3] = [libc::SIGINT, libc::SIGTERM, libc::SIGHUP];
    static CAUGHT: AtomicI32 = AtomicI32::new(0);

    /// The handler runs once; a second signal has its usual effect. An ignored signal stays ignored.
    fn handle(signal: c_int, handler: extern "C" fn(c_int)) {
        // SAFETY: a zeroed `sigaction` is valid, and the handlers do only what is safe in one.
        unsafe {
            let mut action: libc::sigaction = std::mem::zeroed();
            libc::sigaction(signal, std::ptr::null(), &mut action);
            if action.sa_sigaction != libc::SIG_IGN {
                (action.sa_sigaction, action.sa_flags) = (handler as libc::sighandler_t, libc::SA_RESETHAND);
                libc::sigaction(signal, &action, std::ptr::null_mut());
            }
        }
    }

    /// Makes an interrupt cancel the job, which then removes its temporary files.
    pub fn cancel_on_interrupt() {
        extern "C" fn cancel(signal: c_int) {
            CAUGHT.store(signal, Ordering::SeqCst);
            // SAFETY: a handler runs on the job's calling thread, or on a thread that the job joins.
            if !unsafe { crate::abi::cancel_running_job() } {
                // SAFETY: `raise` is safe in a handler. With no job, there is nothing to clean up.
                unsafe { libc::raise(signal) };
            }
        }
        for signal in INTERRUPTS {
            handle(signal, cancel);
        }
    }

    /// Makes an interrupt only show in `is_interrupted`, for a loop that has a terminal to restore.
    pub fn defer_interrupt() {
        extern "C" fn note(signal: c_int) {
            CAUGHT.store(signal, Ordering::SeqCst);
            // A terminal that has hung up needs no restoring, and the wait for its keys would never return.
            // SAFETY: both calls are safe in a handler, and `settings` has room for what is written.
            unsafe {
                let mut settings = std::mem::MaybeUninit::uninit();
                if libc::tcgetattr(libc::STDOUT_FILENO, settings.as_mut_ptr()) != 0 {
                    libc::raise(signal);
                }
            }
        }
        for signal in INTERRUPTS {
            handle(signal, note);
        }
    }

    pub fn is_interrupted() -> bool {
        CAUGHT.load(Ordering::SeqCst) != 0
    }

    /// Dies of the interrupt that cancelled the job, as shells expect.
    pub fn resume_interrupt() {
        if let signal @ 1.. = CAUGHT.load(Ordering::SeqCst) {
            // SAFETY: `raise` has no precondition, and the handler has been reset.
            unsafe { libc::raise(signal) };
        }
    }
}

#[cfg(unix)]
pub use unix::*;

#[cfg(not(unix))]
mod elsewhere {
    pub fn cancel_on_interrupt() {}

    pub fn defer_interrupt() {}

    pub fn is_interrupted() -> bool {
        false
    }

    pub fn resume_interrupt() {}
}

#[cfg(not(unix))]
pub use elsewhere::*;
