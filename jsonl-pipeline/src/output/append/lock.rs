//! The advisory lock that appenders hold for the length of one write.

use crate::output::options::WaitHook;
use std::fs::{File, TryLockError};
use std::io;
use std::time::{Duration, Instant};

/// Whoever holds the lock for longer is not writing: it is a stopped process, or a
/// caller that has locked the file for us, as `flock FILE COMMAND` does. Waiting for those would never end.
const LOCK_TIMEOUT: Duration = Duration::from_secs(5);
const FIRST_PAUSE: Duration = Duration::from_micros(20);
const LONGEST_PAUSE: Duration = Duration::from_millis(2);

#[derive(Default)]
pub(super) struct Locker {
    is_held: bool,
    /// The last wait timed out, so there is no other until the lock has been free once.
    has_timed_out: bool,
}

impl Locker {
    /// Takes the lock if it can be had. Without it, a single appending write is still atomic on a local disk.
    pub fn lock(&mut self, file: &File, wait: &WaitHook) -> io::Result<()> {
        let mut pause = FIRST_PAUSE;
        let mut first_refusal = None;
        loop {
            match file.try_lock() {
                Ok(()) => {
                    *self = Locker { is_held: true, has_timed_out: false };
                    return Ok(());
                }
                Err(TryLockError::WouldBlock) if !self.has_timed_out => {}
                // Some network file systems have no locks.
                Err(_) => return Ok(()),
            }
            self.has_timed_out = first_refusal.get_or_insert_with(Instant::now).elapsed() > LOCK_TIMEOUT;
            if pause == LONGEST_PAUSE {
                wait.call()?;
            }
            std::thread::sleep(pause);
            pause = LONGEST_PAUSE.min(2 * pause);
        }
    }

    pub fn unlock(&mut self, file: &File) -> io::Result<()> {
        if std::mem::take(&mut self.is_held) { file.unlock() } else { Ok(()) }
    }

    pub fn is_held(&self) -> bool {
        self.is_held
    }
}
