//! Ends cleanly on Ctrl-C. The library itself installs no handler.

#[cfg(unix)]
mod unix {
    use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};
    use signal_hook::iterator::Signals;
    use signal_hook::low_level::emulate_default_handler;
    use std::ffi::c_int;
    use std::sync::atomic::{AtomicI32, Ordering};
    use std::time::Duration;

    /// The time for cleaning up. A process that is still alive after it is blocked where nothing can reach it.
    const GRACE: Duration = Duration::from_millis(400);
    static CAUGHT: AtomicI32 = AtomicI32::new(0);

    /// signal-hook cannot be asked this, and `nohup` relies on it.
    #[allow(unsafe_code)]
    fn is_ignored(signal: c_int) -> bool {
        // SAFETY: a zeroed `sigaction` is valid, and with no new action the call only reads the current one.
        unsafe {
            let mut action: libc::sigaction = std::mem::zeroed();
            libc::sigaction(signal, std::ptr::null(), &mut action) == 0
                && action.sa_sigaction == libc::SIG_IGN
        }
    }

    /// At the first interrupt, calls `wind_down`, and then dies of the signal unless `resume_interrupt` comes first.
    pub fn on_interrupt(wind_down: fn()) {
        let Ok(mut signals) = Signals::new([0; 0]) else { return };
        let handle = signals.handle();
        let watch = move || {
            if let Some(signal) = signals.forever().next() {
                CAUGHT.store(signal, Ordering::SeqCst);
                wind_down();
                std::thread::sleep(GRACE);
                resume_interrupt();
            }
        };
        // Without the thread, signals keep their usual effect.
        if std::thread::Builder::new().stack_size(64 << 10).spawn(watch).is_ok() {
            for signal in [SIGINT, SIGTERM, SIGHUP].into_iter().filter(|&signal| !is_ignored(signal)) {
                let _ = handle.add_signal(signal);
            }
        }
    }

    pub fn is_interrupted() -> bool {
        CAUGHT.load(Ordering::SeqCst) != 0
    }

    /// Dies of the interrupt that was caught, if any, as shells expect.
    pub fn resume_interrupt() {
        if let signal @ 1.. = CAUGHT.load(Ordering::SeqCst) {
            let _ = emulate_default_handler(signal);
        }
    }
}

#[cfg(unix)]
pub use unix::*;

#[cfg(not(unix))]
mod elsewhere {
    pub fn on_interrupt(_: fn()) {}

    pub fn is_interrupted() -> bool {
        false
    }

    pub fn resume_interrupt() {}
}

#[cfg(not(unix))]
pub use elsewhere::*;
