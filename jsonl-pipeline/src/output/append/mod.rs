//! Adds to a file that other threads and processes may be adding to.
//!
//! Each addition is whole lines, and a whole member if the file is compressed. It is prepared first, and then
//! written in one call under a lock. Under the same lock the appender checks how the file ends just then.

mod ending;
mod lock;
mod marker;

use super::compress::Threads;
use super::descriptor::{close, sync, sync_folder_of};
use super::options::WaitHook;
use super::{Format, compress};
use crate::file_id::FileId;
use crate::pool::OrderedTasks;
use crate::{Compression, Error};
use ending::Ending;
use lock::Locker;
use marker::Marker;
use std::fs::{File, OpenOptions};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// More than this of other writers' members is checked with the lock released.
const MOST_CHECKED_UNDER_LOCK: u64 = 256 << 10;
/// A write within one page is never interrupted by a kill.
const PAGE_SIZE: u64 = 4096;
/// A longer text is not copied, and its pieces are shared among the threads instead.
const LONGEST_QUEUED_MEMBER: usize = 4 << 20;

/// Compressed text, and whether that ends within a line.
type Member = io::Result<(Vec<u8>, bool)>;

pub(crate) struct Appender {
    file: Arc<File>,
    path: PathBuf,
    name: String,
    /// What is written. It must be what the file has.
    pub compression: Compression,
    /// What the file held when it was opened, if that could be told.
    pub format: Option<Format>,
    /// What ends the file's lines.
    pub line_end: &'static [u8],
    /// How the file ended when it was last checked or written.
    ending: Ending,
    /// The file's length when this appender left its last line open, to go on with it.
    own_open_line: Option<u64>,
    /// The members that are being compressed.
    members: Option<OrderedTasks<Member>>,
    locker: Locker,
    wait: WaitHook,
}

impl Appender {
    pub(super) fn open(path: &Path, compression: Option<Compression>, wait: WaitHook) -> io::Result<Self> {
        let open = |reads| OpenOptions::new().read(reads).append(true).create(true).open(path);
        let file = open(true).or_else(|_| open(false))?;
        let mut appender = Appender {
            file: file.into(),
            path: std::path::absolute(path)?,
            name: path.to_string_lossy().into_owned(),
            compression: Compression::None,
            format: None,
            line_end: b"\n",
            ending: Ending::default(),
            own_open_line: None,
            members: None,
            locker: Locker::default(),
            wait,
        };
        let len = appender.locked(Self::settled_len)?;
        let start = appender.ending.read_start(&appender.file, &appender.name, len)?;
        appender.format = Format::detect(&start, path);
        appender.compression =
            compression.or(appender.ending.compression).unwrap_or_else(|| Compression::of_path(path));
        appender.check_compression()?;
        appender.ending.advance(&appender.file, &appender.name, len, &appender.wait)?;
        Ok(appender)
    }

    pub fn file_id(&self) -> Option<FileId> {
        FileId::of_file(&self.file).or_else(|| FileId::of_path(&self.path))
    }

    /// Up to `most` bytes of the text that the file has now.
    pub fn text_start(&mut self, most: usize) -> io::Result<Vec<u8>> {
        let len = self.locked(Self::settled_len)?;
        Ok(ending::text_start(&self.file, len, most)?.0)
    }

    /// Adds whole lines if the file has no text, and says whether it did.
    pub fn add_first(&mut self, text: &[u8]) -> io::Result<bool> {
        let bytes = compress::member(self.compression, text)?;
        self.locked(|appender| {
            let len = appender.settled_len()?;
            let is_empty = ending::text_start(&appender.file, len, ending::START_LEN)?.0.is_empty();
            if is_empty { appender.add_at(len, &bytes, false).map(|()| true) } else { Ok(false) }
        })
    }

    /// The last byte of a line.
    pub fn terminator(&self) -> u8 {
        self.line_end.last().copied().unwrap_or(b'\n')
    }

    /// Compresses `text` if need be, and adds it. With several threads, that may take until [`Appender::flush`].
    pub(super) fn add(&mut self, text: &[u8], threads: &Threads) -> io::Result<()> {
        if text.is_empty() {
            return Ok(());
        }
        let format = self.compression;
        let is_torn = !text.ends_with(&[self.terminator()]);
        if format == Compression::None {
            return self.add_member(text, is_torn);
        }
        if threads.count == 1 || text.len() > LONGEST_QUEUED_MEMBER {
            self.flush()?;
            return self.add_member(&compress::member_on(threads, format, text)?, is_torn);
        }
        let text = text.to_vec();
        let members = match &mut self.members {
            Some(members) => members,
            none => none.insert(threads.tasks(format)?),
        };
        members.submit(move |cancel| {
            let alone = Threads { count: 1, cancel: cancel.clone() };
            Ok((compress::member_on(&alone, format, &text)?, is_torn))
        });
        self.add_members(OrderedTasks::take_due)
    }

    /// Adds the members that are being compressed.
    pub fn flush(&mut self) -> io::Result<()> {
        self.add_members(OrderedTasks::take)
    }

    fn add_members(&mut self, take: fn(&mut OrderedTasks<Member>) -> Option<Member>) -> io::Result<()> {
        while let Some((bytes, is_torn)) = self.members.as_mut().and_then(take).transpose()? {
            self.add_member(&bytes, is_torn)?;
        }
        Ok(())
    }

    fn add_member(&mut self, bytes: &[u8], is_torn: bool) -> io::Result<()> {
        let unchecked_len = self.locked(|appender| {
            let len = appender.settled_len()?;
            if appender.bytes_to_check(len) > MOST_CHECKED_UNDER_LOCK {
                return Ok(Some(len));
            }
            appender.add_at(len, bytes, is_torn).map(|()| None)
        })?;
        let Some(len) = unchecked_len else { return Ok(()) };
        self.catch_up(len)?;
        self.locked(|appender| appender.settled_len().and_then(|len| appender.add_at(len, bytes, is_torn)))
    }

    pub fn finish(mut self, is_durable: bool) -> io::Result<()> {
        self.flush()?;
        self.check_compression()?;
        if self.compression != Compression::None {
            self.locked(|appender| {
                // A compressed file with no member is not one.
                if appender.settled_len()? == 0 {
                    appender.add_at(0, &compress::member(appender.compression, &[])?, false)?;
                }
                if appender.locker.is_held() {
                    Marker::remove(&appender.file);
                }
                Ok(())
            })?;
        }
        if is_durable {
            sync(&self.file).and_then(|()| sync_folder_of(&self.path))?;
        }
        Arc::into_inner(self.file).map_or(Ok(()), close)
    }

    fn locked<T>(&mut self, action: impl FnOnce(&mut Self) -> io::Result<T>) -> io::Result<T> {
        self.locker.lock(&self.file, &self.wait)?;
        let result = action(self);
        self.locker.unlock(&self.file).and(result)
    }

    /// The file's length, once the part of a member that a killed appender left has been removed.
    fn settled_len(&mut self) -> io::Result<u64> {
        let len = self.file.metadata()?.len();
        if len == self.ending.len || self.ending.compression == Some(Compression::None) {
            return Ok(len);
        }
        match Marker::read(&self.file) {
            Some(Marker::Writing { start })
                if self.locker.is_held()
                    && start < len
                    && ending::is_partial_member(&self.file, start..len) =>
            {
                self.file.set_len(start)?;
                Marker::remove(&self.file);
                Ok(start)
            }
            Some(Marker::Whole { end }) if end == len && self.ending.len > 0 => {
                (self.ending.len, self.ending.is_torn) = (len, false);
                Ok(len)
            }
            _ => Ok(len),
        }
    }

    fn bytes_to_check(&self, len: u64) -> u64 {
        if self.compression == Compression::None {
            0
        } else {
            len.checked_sub(self.ending.len).unwrap_or(len)
        }
    }

    /// Checks what others have done to the file, which is now `len` bytes long.
    fn catch_up(&mut self, len: u64) -> io::Result<()> {
        let has_grown = self.ending.len > 0 && len >= self.ending.len;
        // A file that was truncated and has grown again is checked from its start.
        if !has_grown || self.ending.advance(&self.file, &self.name, len, &self.wait).is_err() {
            self.ending.read_start(&self.file, &self.name, len)?;
            self.check_compression()?;
            self.ending.advance(&self.file, &self.name, len, &self.wait)?;
        }
        self.check_compression()
    }

    fn check_compression(&self) -> io::Result<()> {
        let Some(found) = self.ending.compression.filter(|&found| found != self.compression) else {
            return Ok(());
        };
        let name = &self.name;
        let found = found.name();
        let wanted = self.compression.name();
        Err(Error::Usage(format!("{name}: its compression is {found}, so {wanted} cannot be added")).into())
    }

    /// Adds `bytes` to the file, which is locked and `len` bytes long.
    fn add_at(&mut self, len: u64, bytes: &[u8], is_torn: bool) -> io::Result<()> {
        self.catch_up(len)?;
        let missing = self.ending.missing(self.line_end);
        if !missing.is_empty() && self.own_open_line != Some(len) {
            self.write(&compress::member(self.compression, missing)?, false)?;
        }
        self.write(bytes, is_torn)?;
        self.own_open_line = is_torn.then_some(self.ending.len);
        Ok(())
    }

    fn write(&mut self, bytes: &[u8], is_torn: bool) -> io::Result<()> {
        let (start, end) = (self.ending.len, self.ending.len + bytes.len() as u64);
        let is_marked = self.compression != Compression::None
            && self.locker.is_held()
            && start / PAGE_SIZE != (end - 1) / PAGE_SIZE;
        if is_marked {
            Marker::Writing { start }.write(&self.file);
        }
        let mut rest = bytes;
        while !rest.is_empty() {
            match (&*self.file).write(rest) {
                Ok(0) => return Err(io::ErrorKind::WriteZero.into()),
                Ok(written) => rest = &rest[written..],
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => {
                    self.undo(start, end - rest.len() as u64);
                    return Err(error);
                }
            }
        }
        self.ending = Ending { len: end, compression: Some(self.compression), is_torn, ends_with_cr: false };
        match (is_marked, is_torn) {
            (true, false) => Marker::Whole { end }.write(&self.file),
            (true, true) => Marker::remove(&self.file),
            (false, _) => {}
        }
        Ok(())
    }

    /// Removes what a failed write has left, unless someone else has written too.
    fn undo(&self, start: u64, reached: u64) {
        if self.file.metadata().is_ok_and(|about| about.len() == reached) {
            let _ = self.file.set_len(start);
        }
    }
}
