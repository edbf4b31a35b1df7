//! Finds out what an output's path leads to.

use crate::file_id::FileId;
use std::path::{Path, PathBuf};
use std::{fs, io};

/// As in Linux.
const MOST_LINKS: usize = 40;

pub(super) enum Destination {
    /// A regular file, or none yet. The path is absolute, and does not end in a link.
    File(PathBuf),
    /// A device, a pipe or a file of the kernel's, which cannot be replaced.
    Special(PathBuf),
    /// One of this process's descriptors. Opening its path would fail for a socket, and lose a file's offset.
    #[cfg(unix)]
    Descriptor(std::os::fd::RawFd),
}

pub(super) fn resolve(path: &Path) -> io::Result<Destination> {
    let destination = follow_links(std::path::absolute(path)?)?;
    // Asked afterwards, so that a link that the kernel refuses to follow is refused here too: a loop, or
    // another user's link in a sticky folder.
    let about = match fs::metadata(path) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => None,
        about => Some(about?),
    };
    let Destination::File(target) = &destination else { return Ok(destination) };
    let found = fs::symlink_metadata(target).ok();
    match about {
        Some(about) if !about.is_file() => Ok(Destination::Special(path.to_owned())),
        // Another writer may just have replaced the file, which matters only behind a link.
        about if path.is_symlink() && identity(about.as_ref()) != identity(found.as_ref()) => {
            Err(io::Error::other("the link was changed while it was being followed"))
        }
        _ => Ok(destination),
    }
}

fn identity(about: Option<&fs::Metadata>) -> Option<FileId> {
    about.and_then(FileId::of_metadata)
}

fn follow_links(mut path: PathBuf) -> io::Result<Destination> {
    for _ in 0..MOST_LINKS {
        let Some(folder) = path.parent().map(fs::canonicalize).transpose()? else { break };
        #[cfg(unix)]
        if lists_own_descriptors(&folder)
            && let Some(number) = path.file_name().and_then(|name| name.to_str()?.parse().ok())
        {
            return fs::symlink_metadata(&path).map(|_| Destination::Descriptor(number));
        }
        if folder.starts_with("/proc") {
            return Ok(Destination::Special(path));
        }
        let Ok(target) = fs::read_link(&path) else { break };
        path = folder.join(target);
    }
    Ok(Destination::File(path))
}

#[cfg(unix)]
fn lists_own_descriptors(folder: &Path) -> bool {
    let is_own = |name: &&str| fs::canonicalize(name).is_ok_and(|own| own == folder);
    folder.ends_with("fd") && ["/dev/fd", "/proc/self/fd", "/proc/thread-self/fd"].iter().any(is_own)
}
