//! Inputs that can be read at any offset, by several threads.

use crate::source::Memory;
use std::fs::File;
use std::io::{self, Read, Seek};
use std::ops::Range;
use std::sync::Arc;

/// Below this, a mapping costs more than it saves.
const SMALLEST_MAPPING: u64 = 1 << 20;

pub(crate) enum Store<'a> {
    Memory(Memory<'a>),
    /// The input starts at byte `origin`, and had `len` bytes when it was opened.
    File {
        file: Arc<File>,
        origin: u64,
        len: u64,
    },
    /// A range of a file, past which nothing is read.
    Part(Arc<File>, Range<u64>),
}

impl Store<'_> {
    /// None for a pipe or a device, and for the files under `/proc` and `/sys`, whose sizes are made up.
    /// The input starts at `origin`, or else where the file stands.
    pub fn of_file(file: &Arc<File>, origin: Option<u64>, map: bool) -> io::Result<Option<Self>> {
        let about = file.metadata()?;
        #[cfg(unix)]
        let is_made_up = about.len() <= 1 << 16 && std::os::unix::fs::MetadataExt::blocks(&about) == 0;
        #[cfg(not(unix))]
        let is_made_up = false;
        if !about.is_file() {
            return Ok(None);
        }
        let origin = origin.map_or_else(|| (&**file).stream_position(), Ok)?;
        let len = about.len().saturating_sub(origin);
        if is_made_up && !ends_at(file, about.len()) {
            return Ok(None);
        }
        if map && len >= SMALLEST_MAPPING {
            #[allow(unsafe_code)]
            // SAFETY: the caller of `Source::mapped` promised that the file stays as it is.
            if let Ok(mapping) = unsafe { memmap2::MmapOptions::new().offset(origin).map(&**file) } {
                return Ok(Some(Store::Memory(Memory::Mapped(Arc::new(mapping)))));
            }
        }
        Ok(Some(Store::File { file: file.clone(), origin, len }))
    }

    pub fn of_range(file: &Arc<File>, range: Range<u64>) -> Self {
        Store::Part(file.clone(), range)
    }

    pub fn len(&self) -> u64 {
        match self {
            Store::Memory(memory) => memory.len() as u64,
            Store::File { len, .. } => *len,
            Store::Part(_, range) => range.end - range.start,
        }
    }

    /// Drops a range of a mapping from the process's memory. Reading it again only brings it back.
    pub fn release(&self, range: Range<u64>) {
        if let (Store::Memory(Memory::Mapped(_mapping)), false) = (self, range.is_empty()) {
            #[cfg(unix)]
            #[allow(unsafe_code)]
            // SAFETY: the mapping is shared and read-only, so its pages come back with the same bytes.
            let _ = unsafe {
                let start = range.start as usize;
                let len = (range.end - range.start) as usize;
                _mapping.unchecked_advise_range(memmap2::UncheckedAdvice::DontNeed, start, len)
            };
        }
    }

    /// Reads some bytes. None means the end; an end before the length at opening is an error.
    pub fn read_at(&self, buffer: &mut [u8], offset: u64) -> io::Result<usize> {
        let (file, origin, buffer) = match self {
            Store::Memory(memory) => return (&memory[offset.min(self.len()) as usize..]).read(buffer),
            Store::File { file, origin, .. } => (file, *origin, buffer),
            Store::Part(file, range) => {
                let len = self.len().saturating_sub(offset).min(buffer.len() as u64) as usize;
                (file, range.start, &mut buffer[..len])
            }
        };
        loop {
            match read_at(file, buffer, origin + offset) {
                Ok(0) if offset < self.len() => {
                    return Err(io::Error::other("the file was truncated while it was being read"));
                }
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                result => return result,
            }
        }
    }

    /// The file and the range of it, unless the input is in memory.
    pub fn as_part(&self) -> Option<(Arc<File>, Range<u64>)> {
        match self {
            Store::Memory(_) => None,
            Store::File { file, origin, len } => Some((file.clone(), *origin..origin + len)),
            Store::Part(file, range) => Some((file.clone(), range.clone())),
        }
    }
}

/// All of a file, if it has `len` bytes.
pub(super) fn read_exactly(file: &File, len: usize) -> Option<Vec<u8>> {
    let mut bytes = vec![0; len + 1];
    let read = read_at(file, &mut bytes, 0).ok()?;
    bytes.truncate(len);
    (read == len).then_some(bytes)
}

fn ends_at(file: &File, len: u64) -> bool {
    read_at(file, &mut [0; 2], len.saturating_sub(1)).is_ok_and(|read| read as u64 == len.min(1))
}

fn read_at(file: &File, buffer: &mut [u8], offset: u64) -> io::Result<usize> {
    #[cfg(unix)]
    return std::os::unix::fs::FileExt::read_at(file, buffer, offset);
    #[cfg(windows)]
    return std::os::windows::fs::FileExt::seek_read(file, buffer, offset);
}
