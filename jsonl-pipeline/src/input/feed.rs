//! Streams of bytes that can say that they have nothing just now.

use super::store::Store;
use crate::{Error, Result};
use std::fs::File;
use std::io::{self, Read};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

/// What a read brought.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Got {
    /// At least one byte.
    Bytes(usize),
    /// Nothing yet. A waiting read says this too, now and then, so that its caller can give up.
    Idle,
    /// The input has ended, and says so again if asked.
    End,
}

pub(crate) trait Feed: Send {
    /// Reads into `buffer`, which is not empty. Without `wait`, it does not block.
    fn read(&mut self, buffer: &mut [u8], wait: bool) -> Result<Got>;
}

pub(crate) type BoxedFeed<'a> = Box<dyn Feed + 'a>;

pub(crate) enum Bytes<'a> {
    Store(Store<'a>),
    Pipe(Arc<File>),
    Reader(Box<dyn Read + Send + 'a>),
    Ended,
}

/// The bytes as they are stored or sent.
pub(crate) struct Raw<'a> {
    pub bytes: Bytes<'a>,
    pub name: String,
    pub position: Arc<AtomicU64>,
}

impl Feed for Raw<'_> {
    fn read(&mut self, buffer: &mut [u8], wait: bool) -> Result<Got> {
        let result = match &mut self.bytes {
            Bytes::Store(store) => {
                // Only as far as the file reached at first: a job may be appending to its own input.
                let position = self.position.load(Ordering::Relaxed);
                match (store.len() - position).min(buffer.len() as u64) as usize {
                    0 => Ok(0),
                    len => store.read_at(&mut buffer[..len], position),
                }
            }
            Bytes::Pipe(file) if is_readable(file, wait) => (&**file).read(buffer),
            Bytes::Reader(reader) if wait => reader.read(buffer),
            Bytes::Ended => Ok(0),
            _ => return Ok(Got::Idle),
        };
        let is_polled = cfg!(unix) && matches!(self.bytes, Bytes::Pipe(_));
        match result {
            Ok(0) => {
                self.bytes = Bytes::Ended;
                Ok(Got::End)
            }
            Ok(len) if len > buffer.len() => {
                Err(Error::io(&self.name, io::Error::other("a read overstated its length")))
            }
            Ok(len) => {
                self.position.fetch_add(len as u64, Ordering::Relaxed);
                Ok(Got::Bytes(len))
            }
            Err(error) if error.kind() == io::ErrorKind::Interrupted => Ok(Got::Idle),
            Err(error) if error.kind() == io::ErrorKind::WouldBlock && is_polled => Ok(Got::Idle),
            Err(error) => Err(error.downcast().unwrap_or_else(|error| Error::io(&self.name, error))),
        }
    }
}

#[cfg(unix)]
fn is_readable(file: &File, wait: bool) -> bool {
    use rustix::event::{PollFd, PollFlags, Timespec, poll};
    let patience = Timespec { tv_sec: 0, tv_nsec: if wait { 50_000_000 } else { 0 } };
    match poll(&mut [PollFd::new(file, PollFlags::IN)], Some(&patience)) {
        Ok(ready) => ready > 0,
        Err(error) => wait && error != rustix::io::Errno::INTR,
    }
}

#[cfg(not(unix))]
fn is_readable(_: &File, wait: bool) -> bool {
    wait
}

/// A feed, and what was read from it but not yet used.
pub(crate) struct Buffered<'a> {
    feed: BoxedFeed<'a>,
    buffer: Vec<u8>,
    start: usize,
    end: usize,
}

impl<'a> Buffered<'a> {
    pub fn new(feed: BoxedFeed<'a>) -> Self {
        Buffered { feed, buffer: Vec::new(), start: 0, end: 0 }
    }

    pub fn unread(&self) -> &[u8] {
        &self.buffer[self.start..self.end]
    }

    pub fn consume(&mut self, len: usize) {
        self.start += len;
    }

    /// Lets the input end after the unread bytes.
    pub fn end_here(&mut self) {
        self.feed = Box::new(Raw { bytes: Bytes::Ended, name: String::new(), position: Arc::default() });
    }

    /// Reads more, after the unread bytes.
    pub fn fill(&mut self, wait: bool) -> Result<Got> {
        self.buffer.copy_within(self.start..self.end, 0);
        (self.start, self.end) = (0, self.end - self.start);
        // Small at first, for the sake of small inputs.
        let room = if self.buffer.is_empty() { 4 << 10 } else { 128 << 10 };
        if self.buffer.len() < self.end + room {
            self.buffer.resize(self.end + room, 0);
        }
        let got = self.feed.read(&mut self.buffer[self.end..], wait)?;
        if let Got::Bytes(len) = got {
            self.end += len;
        }
        Ok(got)
    }
}

impl Feed for Buffered<'_> {
    fn read(&mut self, buffer: &mut [u8], wait: bool) -> Result<Got> {
        if self.unread().is_empty() {
            return self.feed.read(buffer, wait);
        }
        let len = self.unread().read(buffer)?;
        self.consume(len);
        Ok(Got::Bytes(len))
    }
}
