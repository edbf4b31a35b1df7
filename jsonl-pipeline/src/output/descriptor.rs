//! Writes to an open file, pipe, socket or device, and waits for it in a way that can be ended.

use super::Access;
use super::options::WaitHook;
use crate::wait::{Ready, WAIT_INTERVAL, wait_until};
use std::fs::{File, OpenOptions};
use std::io::{self, ErrorKind, Write};
use std::path::Path;

pub(super) struct Descriptor {
    pub file: File,
    wait: WaitHook,
    /// Whether to ask the system for writes that do not block. The descriptor's own mode is shared with
    /// other processes, and is not ours to change.
    avoids_blocking: bool,
}

impl Descriptor {
    pub fn new(file: File, wait: WaitHook) -> Self {
        let avoids_blocking = file.metadata().is_ok_and(|about| !about.is_file());
        Descriptor { file, wait, avoids_blocking }
    }

    /// Opens a device or a named pipe, for which it waits until there is a reader.
    pub fn open(path: &Path, wait: WaitHook) -> io::Result<Self> {
        let mut options = OpenOptions::new();
        options.append(true);
        #[cfg(unix)]
        if path.metadata().is_ok_and(|about| std::os::unix::fs::FileTypeExt::is_fifo(&about.file_type())) {
            crate::wait::never_block(&mut options);
            loop {
                match options.open(path) {
                    Err(error) if error.raw_os_error() == Some(rustix::io::Errno::NXIO.raw_os_error()) => {
                        wait.call()?;
                        std::thread::sleep(WAIT_INTERVAL / 10);
                    }
                    opened => return Ok(Self::new(opened?, wait)),
                }
            }
        }
        Ok(Self::new(options.open(path)?, wait))
    }

    #[cfg(unix)]
    #[allow(unsafe_code)]
    pub fn duplicate(number: std::os::fd::RawFd, wait: WaitHook) -> io::Result<Self> {
        // SAFETY: the system has just listed the number as open, and the caller named it as the output. It
        // is only duplicated, which fails cleanly if it has been closed since.
        let copy = unsafe { std::os::fd::BorrowedFd::borrow_raw(number) }.try_clone_to_owned()?;
        Ok(Self::new(copy.into(), wait))
    }

    pub fn write_all(&mut self, mut bytes: &[u8]) -> io::Result<()> {
        while !bytes.is_empty() {
            match self.write(bytes) {
                Ok(0) => return Err(ErrorKind::WriteZero.into()),
                Ok(len) if len == bytes.len() => break,
                Ok(len) => bytes = &bytes[len..],
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) if error.kind() == ErrorKind::WouldBlock => {
                    wait_until(&self.file, Ready::ToWrite, WAIT_INTERVAL);
                }
                Err(error) => return Err(error),
            }
            self.wait.call()?;
        }
        Ok(())
    }

    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.avoids_blocking {
            match write_without_blocking(&self.file, bytes) {
                Some(result) => return result,
                None => self.avoids_blocking = false,
            }
        }
        self.file.write(bytes)
    }
}

/// None where the kernel or the kind of file has no such write.
#[cfg(target_os = "linux")]
fn write_without_blocking(file: &File, bytes: &[u8]) -> Option<io::Result<usize>> {
    use rustix::io::{Errno, ReadWriteFlags, pwritev2};
    const AT_OWN_OFFSET: u64 = u64::MAX;
    match pwritev2(file, &[io::IoSlice::new(bytes)], AT_OWN_OFFSET, ReadWriteFlags::NOWAIT) {
        Err(Errno::OPNOTSUPP | Errno::NOSYS | Errno::INVAL | Errno::PERM) => None,
        result => Some(result.map_err(Into::into)),
    }
}

#[cfg(not(target_os = "linux"))]
fn write_without_blocking(_: &File, _: &[u8]) -> Option<io::Result<usize>> {
    None
}

/// How writes to `file` treat what it holds.
pub(super) fn access_of(_file: &File) -> Access {
    #[cfg(unix)]
    if rustix::fs::fcntl_getfl(_file).is_ok_and(|flags| flags.contains(rustix::fs::OFlags::APPEND)) {
        return Access::Append;
    }
    Access::Overwrite
}

/// Syncs a file or folder, unless it is of a kind that cannot be synced.
pub(super) fn sync(file: &File) -> io::Result<()> {
    match file.sync_all() {
        Err(error) if matches!(error.kind(), ErrorKind::InvalidInput | ErrorKind::Unsupported) => Ok(()),
        result => result,
    }
}

/// Starts writing a range that was just written to the disk, and does not wait. `sync` reports any failure.
pub(super) fn start_writeback(_file: &File, _range: std::ops::Range<u64>) {
    // `sync_file_range` has no safe wrapper. This advice starts the same writeback, and evicts only clean pages.
    #[cfg(target_os = "linux")]
    if let Some(len) = std::num::NonZero::new(_range.end - _range.start) {
        let _ = rustix::fs::fadvise(_file, _range.start, Some(len), rustix::fs::Advice::DontNeed);
    }
}

/// Makes the name of `path` survive a crash, where its folder can be opened.
pub(super) fn sync_folder_of(path: &Path) -> io::Result<()> {
    path.parent().and_then(|folder| File::open(folder).ok()).map_or(Ok(()), |folder| sync(&folder))
}

/// Network file systems report a failed write only here, and `File` would drop the error.
#[cfg(unix)]
#[allow(unsafe_code)]
pub(super) fn close(file: File) -> io::Result<()> {
    // SAFETY: the descriptor is open and ours, and is not used again.
    match unsafe { rustix::io::try_close(std::os::fd::IntoRawFd::into_raw_fd(file)) } {
        Err(rustix::io::Errno::INTR) => Ok(()),
        result => Ok(result?),
    }
}

#[cfg(not(unix))]
pub(super) fn close(_: File) -> io::Result<()> {
    Ok(())
}
