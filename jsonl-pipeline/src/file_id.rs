//! Whether two paths or descriptors lead to the same regular file.

use std::fs::{File, Metadata};
use std::path::Path;

/// The identity of a regular file. Devices and pipes have none, since sharing one loses nothing.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum FileId {
    #[cfg(unix)]
    Inode { device: u64, inode: u64 },
    /// A path without links: for a file that does not exist yet, and on systems without inodes.
    Path(std::path::PathBuf),
}

impl FileId {
    pub fn of_file(file: &File) -> Option<FileId> {
        Self::of_metadata(&file.metadata().ok()?)
    }

    /// The file at `path`, or the one that writing there would create.
    pub fn of_path(path: &Path) -> Option<FileId> {
        match path.metadata() {
            Ok(about) if about.is_file() => {
                Self::of_metadata(&about).or_else(|| path.canonicalize().ok().map(FileId::Path))
            }
            Ok(_) => None,
            Err(_) => {
                let whole = std::path::absolute(path).ok()?;
                Some(FileId::Path(whole.parent()?.canonicalize().ok()?.join(whole.file_name()?)))
            }
        }
    }

    #[cfg(unix)]
    pub fn of_metadata(about: &Metadata) -> Option<FileId> {
        use std::os::unix::fs::MetadataExt;
        about.is_file().then(|| FileId::Inode { device: about.dev(), inode: about.ino() })
    }

    #[cfg(not(unix))]
    pub fn of_metadata(_: &Metadata) -> Option<FileId> {
        None
    }
}
