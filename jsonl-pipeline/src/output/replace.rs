//! A file that takes its path's place whole, or not at all.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use tempfile::{Builder, TempPath};

pub(super) struct Replacement {
    pub file: File,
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
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// The file behind symbolic links, which need not exist yet.
fn follow_links(path: &Path) -> PathBuf {
    let targets = std::iter::successors(Some(path.to_owned()), |link| {
        Some(folder(link).join(fs::read_link(link).ok()?))
    });
    targets.take(40).last().unwrap_or_default()
}

impl Replacement {
    pub fn new(path: &Path, may_overwrite: bool) -> io::Result<Self> {
        let path = follow_links(path);
        let (file, temporary) = match unnamed::create(folder(&path)) {
            Some(file) => (file, None),
            None => {
                let (file, temporary) =
                    builder().make_in(folder(&path), |path| File::create_new(path))?.into_parts();
                (file, Some(temporary))
            }
        };
        if let Ok(old) = fs::metadata(&path) {
            #[cfg(unix)]
            {
                use std::os::unix::fs::{MetadataExt, fchown};
                // Only root may give a file away; anyone may keep a group that they are in.
                let _ = fchown(&file, Some(old.uid()), Some(old.gid()))
                    .or_else(|_| fchown(&file, None, Some(old.gid())));
            }
            file.set_permissions(old.permissions())?;
        }
        Ok(Replacement { file, temporary, path, may_overwrite })
    }

    pub fn commit(self) -> io::Result<()> {
        // A crash must not trade the old contents for none.
        if self.path.exists() {
            self.file.sync_data()?;
        }
        let temporary = match self.temporary {
            Some(temporary) => temporary,
            None => builder()
                .make_in(folder(&self.path), |name| unnamed::link(&self.file, name))?
                .into_temp_path(),
        };
        drop(self.file);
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
