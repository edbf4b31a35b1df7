//! Replaces a file atomically: writes a temporary one, syncs it and renames it.

use super::attributes;
use super::descriptor::{close, start_writeback, sync};
use std::fs::File;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use tempfile::{Builder, TempPath};

const WRITEBACK_SIZE: u64 = 2 << 20;

pub(super) struct Replacement {
    file: File,
    len: u64,
    /// How much the system has been asked to write to the disk.
    written_back: u64,
    /// None while the file has no name, so that not even a kill leaves it behind.
    temporary: Option<TempPath>,
    pub path: PathBuf,
    may_overwrite: bool,
}

fn builder() -> Builder<'static, 'static> {
    let mut builder = Builder::new();
    builder.prefix(".jsonl-").suffix(".tmp");
    builder
}

fn folder(path: &Path) -> &Path {
    path.parent().unwrap_or(path)
}

impl Replacement {
    /// `path` is absolute, so that a change of the working folder does not move the output.
    pub fn new(path: PathBuf, may_overwrite: bool) -> io::Result<Self> {
        let (file, temporary) = match unnamed::create(folder(&path)) {
            Some(file) => (file, None),
            None => {
                let (file, temporary) =
                    builder().make_in(folder(&path), |path| File::create_new(path))?.into_parts();
                (file, Some(temporary))
            }
        };
        attributes::copy(&path, &file)?;
        Ok(Replacement { file, len: 0, written_back: 0, temporary, path, may_overwrite })
    }

    /// The disk works while the job does, so that little is left for the sync.
    pub fn write_all(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.file.write_all(bytes)?;
        self.len += bytes.len() as u64;
        let end = self.len - self.len % WRITEBACK_SIZE;
        if end > self.written_back {
            start_writeback(&self.file, self.written_back..end);
            self.written_back = end;
        }
        Ok(())
    }

    pub fn commit(self) -> io::Result<()> {
        // After a crash, the name must not lead to a file whose bytes never reached the disk.
        sync(&self.file)?;
        let temporary = match self.temporary {
            Some(temporary) => temporary,
            None => builder()
                .make_in(folder(&self.path), |name| unnamed::link(&self.file, name))?
                .into_temp_path(),
        };
        close(self.file)?;
        let persist = if self.may_overwrite { TempPath::persist } else { TempPath::persist_noclobber };
        persist(temporary, &self.path).map_err(|error| error.error)
    }
}

#[cfg(target_os = "linux")]
mod unnamed {
    use super::*;
    use rustix::fs::{AtFlags, CWD, Mode, OFlags, linkat, open};
    use std::os::fd::AsRawFd;

    fn handle(file: &File) -> PathBuf {
        format!("/proc/self/fd/{}", file.as_raw_fd()).into()
    }

    pub fn create(folder: &Path) -> Option<File> {
        let flags = OFlags::TMPFILE | OFlags::WRONLY | OFlags::CLOEXEC;
        open(folder, flags, Mode::from_raw_mode(0o666))
            .ok()
            .map(File::from)
            .filter(|file| handle(file).exists())
    }

    pub fn link(file: &File, name: &Path) -> io::Result<()> {
        Ok(linkat(CWD, handle(file), CWD, name, AtFlags::SYMLINK_FOLLOW)?)
    }
}

#[cfg(not(target_os = "linux"))]
mod unnamed {
    use super::*;

    pub fn create(_: &Path) -> Option<File> {
        None
    }

    pub fn link(_: &File, _: &Path) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }
}
