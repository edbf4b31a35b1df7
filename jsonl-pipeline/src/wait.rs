//! Waits for a pipe or a socket for a short while, so that the caller can check for cancellation.

use std::fs::File;
use std::time::Duration;

/// The longest that anything waits between two checks for cancellation.
pub(crate) const WAIT_INTERVAL: Duration = Duration::from_millis(50);

#[derive(Clone, Copy)]
pub(crate) enum Ready {
    ToRead,
    ToWrite,
}

/// Whether the next read or write should be tried.
#[cfg(unix)]
pub(crate) fn wait_until(file: &File, ready: Ready, timeout: Duration) -> bool {
    use rustix::event::{PollFd, PollFlags, Timespec, poll};
    let flags = match ready {
        Ready::ToRead => PollFlags::IN,
        Ready::ToWrite => PollFlags::OUT,
    };
    match poll(&mut [PollFd::new(file, flags)], Timespec::try_from(timeout).ok().as_ref()) {
        Ok(ready) => ready > 0,
        Err(error) => !timeout.is_zero() && error != rustix::io::Errno::INTR,
    }
}

#[cfg(not(unix))]
pub(crate) fn wait_until(_: &File, _: Ready, timeout: Duration) -> bool {
    !timeout.is_zero()
}

/// Whether nobody reads the pipe or socket any more.
#[cfg(unix)]
pub(crate) fn has_lost_reader(file: &File) -> bool {
    use rustix::event::{PollFd, PollFlags, Timespec, poll};
    let mut polled = [PollFd::new(file, PollFlags::OUT)];
    poll(&mut polled, Some(&Timespec::default())).is_ok()
        && polled[0].revents().intersects(PollFlags::ERR | PollFlags::HUP)
}

#[cfg(not(unix))]
pub(crate) fn has_lost_reader(_: &File) -> bool {
    false
}

/// Opening a named pipe otherwise blocks until its other end is opened, and nothing can end that wait.
#[cfg(unix)]
pub(crate) fn never_block(options: &mut std::fs::OpenOptions) {
    std::os::unix::fs::OpenOptionsExt::custom_flags(options, rustix::fs::OFlags::NONBLOCK.bits() as i32);
}
