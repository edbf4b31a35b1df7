//! Opens a source and strips its layers: compression first, then encoding.

mod codecs;
mod decompress;
mod feed;
mod sniff;
mod store;
mod transcode;

use crate::source::Origin;
use crate::{Cancel, Compression, Diagnostic, Error, ErrorKind, Options, Progress, Result, Source};
use decompress::Decompressor;
pub use feed::Got;
use feed::{BoxedFeed, Buffered, Bytes, Raw};
use std::fs::File;
use std::io;
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
pub(crate) use store::Store;
pub use transcode::Encoding;
use transcode::Transcoder;

/// Compression within compression happens by accident. A limit stops one made on purpose.
const MOST_LAYERS: usize = 3;

pub(crate) enum Input<'a> {
    /// Plain UTF-8 that threads can read in pieces, and the part of it that is wanted.
    Plain(Store<'a>, Range<u64>),
    Stream(Decoded<'a>),
}

/// An input as a stream of UTF-8, for jobs whose units are not lines.
pub struct Decoded<'a> {
    feed: BoxedFeed<'a>,
    cancel: Cancel,
    /// What is read ahead comes back with its error, if reading ahead failed.
    held_error: Option<Error>,
    pub(crate) position: Arc<AtomicU64>,
    pub(crate) stored_len: Option<u64>,
    pub(crate) compression: Compression,
    pub(crate) detected: Option<Encoding>,
}

pub(crate) fn open<'a>(source: Source<'a>, options: &Options) -> Result<Input<'a>> {
    let Source { name, origin, range, map, .. } = source;
    let bytes = stored_bytes(origin, map).map_err(|error| Error::io(&name, error))?;
    let is_plain = match &bytes {
        Bytes::Store(store) => is_plain(store, options).map_err(|error| Error::io(&name, error))?,
        _ => false,
    };
    match (bytes, range) {
        (_, Some(range)) if range.start > range.end => {
            Err(Error::Usage("a byte range must not end before it starts".into()))
        }
        (Bytes::Store(store), range) if is_plain => {
            let range = range
                .map_or(0..store.len(), |range| range.start.min(store.len())..range.end.min(store.len()));
            Ok(Input::Plain(store, range))
        }
        (_, Some(_)) => Err(Error::Usage(format!(
            "{name}: a byte range needs a regular file of plain UTF-8; a pipe, a compressed file or another encoding must be read whole"
        ))),
        (bytes, None) => Decoded::new(bytes, name, options).map(Input::Stream),
    }
}

fn stored_bytes(origin: Origin<'_>, map: bool) -> io::Result<Bytes<'_>> {
    let file = match origin {
        Origin::Path(path) => Arc::new(File::open(path)?),
        Origin::File(file) => file,
        Origin::Memory(memory) => return Ok(Bytes::Store(Store::Memory(memory))),
        Origin::Reader(reader) => return Ok(Bytes::Reader(reader)),
    };
    Ok(Store::of_file(&file, map)?.map_or(Bytes::Pipe(file), Bytes::Store))
}

fn is_plain(store: &Store<'_>, options: &Options) -> io::Result<bool> {
    let mut sample = [0; sniff::SAMPLE];
    let len = store.read_at(&mut sample, 0)?;
    let start = &sample[..len];
    Ok(Compression::of_bytes(start) == Compression::None
        && sniff::foreign_format(start).is_none()
        && encoding_of(start, options) == Encoding::UTF_8)
}

fn encoding_of(start: &[u8], options: &Options) -> Encoding {
    let unmarked = || match options.encoding {
        Some(named) if !named.is_wide() => Some(named),
        named => sniff::unmarked_encoding(start).or(named),
    };
    sniff::marked_encoding(start).or_else(unmarked).unwrap_or(Encoding::UTF_8)
}

impl<'a> Decoded<'a> {
    /// Opens a source whole; a byte range is an error.
    pub(crate) fn open(source: Source<'a>, options: &Options) -> Result<Self> {
        if source.range.is_some() {
            return Err(Error::Usage(format!(
                "{}: this job reads its input whole, and takes no byte range",
                source.name
            )));
        }
        let bytes = stored_bytes(source.origin, false).map_err(|error| Error::io(&source.name, error))?;
        Self::new(bytes, source.name, options)
    }

    fn new(bytes: Bytes<'a>, name: String, options: &Options) -> Result<Self> {
        let stored_len = if let Bytes::Store(store) = &bytes { Some(store.len()) } else { None };
        let position = Arc::new(AtomicU64::new(0));
        let mut input = Buffered::new(Box::new(Raw { bytes, name, position: position.clone() }));
        let (mut compression, mut layers) = (Compression::None, 0);
        let held_error = loop {
            let held_error = read_sample(&mut input, &options.cancel).err();
            let format = Compression::of_bytes(input.unread());
            if format == Compression::None {
                break held_error;
            }
            if let Some(error) = held_error {
                return Err(error);
            }
            layers += 1;
            if layers > MOST_LAYERS {
                return Err(Error::data(
                    ErrorKind::Compression,
                    "the input is compressed more than three times over",
                ));
            }
            compression = if layers == 1 { format } else { compression };
            input = Buffered::new(Box::new(Decompressor::new(input, format)?));
        };
        if let Some(what) = sniff::foreign_format(input.unread()) {
            return Err(Error::data(ErrorKind::Compression, format!("this is {what}")));
        }
        let encoding = encoding_of(input.unread(), options);
        let detected = Some(encoding)
            .filter(|encoding| encoding.is_wide() && !options.encoding.is_some_and(Encoding::is_wide));
        if held_error.is_some() {
            input.end_here();
        }
        let feed = Transcoder::wrap(input, encoding);
        Ok(Decoded {
            feed,
            cancel: options.cancel.clone(),
            held_error,
            position,
            stored_len,
            compression,
            detected,
        })
    }

    /// Reads into `buffer`, which is not empty. Without `wait`, it does not block.
    ///
    /// A damaged stream's error has no place; the caller knows how far it has come.
    pub fn fill(&mut self, buffer: &mut [u8], wait: bool) -> Result<Got> {
        self.cancel.check()?;
        match self.feed.read(buffer, wait)? {
            Got::End => self.held_error.take().map_or(Ok(Got::End), Err),
            got => Ok(got),
        }
    }

    /// How far the stored or sent bytes have been read.
    pub fn progress(&self) -> Progress {
        Progress { bytes: self.position.load(Ordering::Relaxed), total: self.stored_len }
    }

    /// The remark on UTF-16 or UTF-32 that nobody asked for, as an error.
    pub(crate) fn encoding_remark(&self) -> Option<Diagnostic<'static>> {
        let message = format!(
            "the input is {}, and JSON Lines is UTF-8; `jsonl normalize` converts it",
            self.detected?.name()
        );
        Some(Diagnostic { line: 1, ..Diagnostic::new(ErrorKind::Encoding, message) })
    }
}

fn read_sample(input: &mut Buffered<'_>, cancel: &Cancel) -> Result<()> {
    while sniff::needs_more(input.unread()) && input.fill(true)? != Got::End {
        cancel.check()?;
    }
    Ok(())
}

impl io::Read for Decoded<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while !buffer.is_empty() {
            match self.fill(buffer, true)? {
                Got::Bytes(len) => return Ok(len),
                Got::Idle => {}
                Got::End => break,
            }
        }
        Ok(0)
    }
}
