//! Streams of bytes that can say that they have nothing just now.

use super::store::Store;
use crate::wait::{Ready, WAIT_INTERVAL, wait_until};
use crate::{Error, Result};
use std::fs::File;
use std::io::{self, Read};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

/// The result of a read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ReadStatus {
    /// At least one byte.
    Bytes(usize),
    /// Nothing yet. A waiting read says this too, now and then, so that its caller can give up.
    Idle,
    /// The input has ended, and says so again if asked.
    End,
}

pub(crate) trait ByteStream: Send {
    /// Reads into `buffer`, which is not empty. Without `wait`, it does not block.
    fn read(&mut self, buffer: &mut [u8], wait: bool) -> Result<ReadStatus>;

    /// Goes back by `len` bytes, if the stream can.
    fn rewind(&mut self, _len: u64) -> bool {
        false
    }
}

pub(crate) type BoxedStream<'a> = Box<dyn ByteStream + 'a>;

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

impl ByteStream for Raw<'_> {
    fn read(&mut self, buffer: &mut [u8], wait: bool) -> Result<ReadStatus> {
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
            _ => return Ok(ReadStatus::Idle),
        };
        let is_polled = cfg!(unix) && matches!(self.bytes, Bytes::Pipe(_));
        match result {
            // A store stays, since it may be rewound.
            Ok(0) if matches!(self.bytes, Bytes::Store(_)) => Ok(ReadStatus::End),
            Ok(0) => {
                self.bytes = Bytes::Ended;
                Ok(ReadStatus::End)
            }
            Ok(len) if len > buffer.len() => {
                Err(Error::io(&self.name, io::Error::other("a read overstated its length")))
            }
            Ok(len) => {
                self.position.fetch_add(len as u64, Ordering::Relaxed);
                Ok(ReadStatus::Bytes(len))
            }
            Err(error) if error.kind() == io::ErrorKind::Interrupted => Ok(ReadStatus::Idle),
            Err(error) if error.kind() == io::ErrorKind::WouldBlock && is_polled => Ok(ReadStatus::Idle),
            Err(error) => Err(Error::of_io(&self.name, error).of_other_pipe("the input is incomplete")),
        }
    }

    fn rewind(&mut self, len: u64) -> bool {
        let is_stored = matches!(self.bytes, Bytes::Store(_));
        if is_stored {
            self.position.fetch_sub(len, Ordering::Relaxed);
        }
        is_stored
    }
}

fn is_readable(file: &File, wait: bool) -> bool {
    wait_until(file, Ready::ToRead, if wait { WAIT_INTERVAL } else { Duration::ZERO })
}

/// A stream, and what was read from it but not yet used.
pub(crate) struct Buffered<'a> {
    stream: BoxedStream<'a>,
    buffer: Vec<u8>,
    start: usize,
    end: usize,
}

impl<'a> Buffered<'a> {
    pub fn new(stream: BoxedStream<'a>) -> Self {
        Buffered { stream, buffer: Vec::new(), start: 0, end: 0 }
    }

    pub fn unread(&self) -> &[u8] {
        &self.buffer[self.start..self.end]
    }

    pub fn consume(&mut self, len: usize) {
        self.start += len;
    }

    /// Lets the input end after the unread bytes.
    pub fn end_here(&mut self) {
        self.stream = Box::new(Raw { bytes: Bytes::Ended, name: String::new(), position: Arc::default() });
    }

    /// Reads more, after the unread bytes.
    pub fn fill(&mut self, wait: bool) -> Result<ReadStatus> {
        // Moving no more than was used keeps the cost linear, however far ahead is read.
        if self.start >= self.end - self.start {
            self.buffer.copy_within(self.start..self.end, 0);
            (self.start, self.end) = (0, self.end - self.start);
        }
        // Small at first, for the sake of small inputs.
        let room = if self.buffer.is_empty() { 4 << 10 } else { 128 << 10 };
        if self.buffer.len() < self.end + room {
            self.buffer.resize(self.end + room, 0);
        }
        let status = self.stream.read(&mut self.buffer[self.end..self.end + room], wait)?;
        if let ReadStatus::Bytes(len) = status {
            self.end += len;
        }
        Ok(status)
    }
}

impl ByteStream for Buffered<'_> {
    fn read(&mut self, buffer: &mut [u8], wait: bool) -> Result<ReadStatus> {
        if self.unread().is_empty() {
            return self.stream.read(buffer, wait);
        }
        let len = self.unread().read(buffer)?;
        self.consume(len);
        Ok(ReadStatus::Bytes(len))
    }

    fn rewind(&mut self, len: u64) -> bool {
        let is_rewound = self.stream.rewind(len + self.unread().len() as u64);
        if is_rewound {
            self.end = self.start;
        }
        is_rewound
    }
}
