//! Reads through an archive, and keeps its members where they can be read again.

use super::{BLOCK, TRUNCATED, damage};
use crate::Result;
use crate::input::{Decoded, ReadStatus, Store};
use crate::spool::Spool;
use std::fs::File;
use std::ops::Range;
use std::sync::Arc;

/// The most that a long name or the extended attributes of a member may take.
const LARGEST_EXTENSION: u64 = 1 << 20;
const COPIED_AT_ONCE: usize = 256 << 10;

pub(crate) enum ArchiveBytes<'a> {
    /// A part of a file, whose start is what has not been read.
    InFile(Arc<File>, Range<u64>),
    Stream(Box<Decoded<'a>>, Spool),
}

impl ArchiveBytes<'_> {
    /// Fills `buffer`, unless the archive ends first.
    pub(super) fn read(&mut self, buffer: &mut [u8]) -> Result<usize> {
        let mut len = 0;
        while len < buffer.len() {
            let more = self.read_some(&mut buffer[len..])?;
            if more == 0 {
                break;
            }
            len += more;
        }
        Ok(len)
    }

    fn read_some(&mut self, buffer: &mut [u8]) -> Result<usize> {
        match self {
            ArchiveBytes::InFile(file, rest) => {
                let len = Store::Part(file.clone(), rest.clone()).read_at(buffer, 0)?;
                rest.start += len as u64;
                Ok(len)
            }
            ArchiveBytes::Stream(decoded, _) => loop {
                match decoded.fill(buffer, true)? {
                    ReadStatus::Bytes(len) => return Ok(len),
                    ReadStatus::Idle => {}
                    ReadStatus::End => return Ok(0),
                }
            },
        }
    }

    pub(super) fn read_extension(&mut self, size: u64) -> Result<Vec<u8>> {
        if size > LARGEST_EXTENSION {
            return Err(damage("the tar archive has a header of more than 1 MiB"));
        }
        let mut bytes = vec![0; padded(size) as usize];
        if self.read(&mut bytes)? < bytes.len() {
            return Err(damage(TRUNCATED));
        }
        bytes.truncate(size as usize);
        Ok(bytes)
    }

    pub(super) fn skip(&mut self, len: u64) -> Result<()> {
        self.pass(len, false)
    }

    /// Goes past `len` bytes. Those of a stream are spooled if they are `kept`.
    fn pass(&mut self, mut len: u64, is_kept: bool) -> Result<()> {
        if let ArchiveBytes::InFile(_, rest) = self {
            let is_there = len <= rest.end - rest.start;
            rest.start = rest.end.min(rest.start.saturating_add(len));
            return if is_there { Ok(()) } else { Err(damage(TRUNCATED)) };
        }
        let mut buffer = vec![0; len.min(COPIED_AT_ONCE as u64) as usize];
        while len > 0 {
            let wanted = len.min(buffer.len() as u64) as usize;
            let read = self.read_some(&mut buffer[..wanted])?;
            match self {
                _ if read == 0 => return Err(damage(TRUNCATED)),
                ArchiveBytes::Stream(_, spool) if is_kept => spool.write(&buffer[..read])?,
                _ => {}
            }
            len -= read as u64;
        }
        Ok(())
    }

    /// Goes past a member's bytes, and returns where those that were there can be read.
    pub(super) fn keep(&mut self, len: u64) -> Result<(Arc<File>, Range<u64>, Result<()>)> {
        let (_, start) = self.kept_so_far()?;
        let result = self.pass(len, true);
        let (file, end) = self.kept_so_far()?;
        Ok((file, start..end, result))
    }

    fn kept_so_far(&mut self) -> Result<(Arc<File>, u64)> {
        match self {
            ArchiveBytes::InFile(file, rest) => Ok((file.clone(), rest.start)),
            ArchiveBytes::Stream(_, spool) => Ok((spool.file()?, spool.len())),
        }
    }
}

pub(super) fn padded(size: u64) -> u64 {
    size.checked_next_multiple_of(BLOCK as u64).unwrap_or(u64::MAX)
}
