//! Opens a source and strips its layers: compression first, then an archive or an encoding.

mod archive;
mod codecs;
mod decompress;
mod folder;
mod names;
#[cfg_attr(not(feature = "compression"), allow(dead_code, reason = "each format uses only a part"))]
mod parallel;
mod sniff;
mod store;
mod stream;
mod transcode;

use crate::source::{Memory, Origin};
use crate::spool::Spool;
use crate::{Cancel, Compression, Diagnostic, Error, ErrorKind, Framing, Options, Progress, Result, Source};
pub(crate) use archive::{Archive, Unpacked};
use archive::{ArchiveBytes, is_tar};
pub(crate) use decompress::Decompressor;
pub(crate) use folder::expand_folders;
pub use names::natural_order;
pub(crate) use parallel::{DecoderThreads, InputThreads};
use std::fs::File;
use std::io;
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
pub(crate) use store::Store;
use stream::{BoxedStream, Buffered, Bytes, Raw};
pub(crate) use stream::{ByteStream, ReadStatus};
pub use transcode::Encoding;
use transcode::Transcoder;

/// Compression within compression happens by accident. A limit stops one made on purpose.
const MOST_LAYERS: usize = 3;
const SMALL_FILE: u64 = 16 << 10;

pub(crate) enum Input<'a> {
    /// Plain UTF-8 that threads can read in pieces, and the part of it that is wanted.
    Plain(Store<'a>, Range<u64>),
    Stream(Decoded<'a>),
    Archive(Archive<'a>),
}

/// An input as a stream of UTF-8.
pub(crate) struct Decoded<'a> {
    stream: BoxedStream<'a>,
    cancel: Cancel,
    /// What is read ahead comes back with its error, if reading ahead failed.
    held_error: Option<Error>,
    position: Arc<AtomicU64>,
    pub(crate) stored_len: Option<u64>,
    detected: Option<Encoding>,
    /// The stream is then a tar archive, and not text.
    is_archive: bool,
}

pub(crate) fn open<'a>(source: Source<'a>, options: &Options) -> Result<Input<'a>> {
    // Where an event starts cannot be told from the middle of a file.
    open_as(source, options, options.framing != Framing::Sse)
}

/// As `open`, but text is always a stream.
pub(crate) fn open_as_stream<'a>(source: Source<'a>, options: &Options) -> Result<Input<'a>> {
    check_whole(&source, options)?;
    open_as(Source { map: false, ..source }, options, false)
}

fn check_whole(source: &Source<'_>, options: &Options) -> Result<()> {
    if options.framing != Framing::Lines {
        return Err(Error::Usage(
            "this job does not read lines, and does not take the option `framing`".into(),
        ));
    }
    if source.range.is_some() {
        return Err(Error::Usage(format!(
            "{}: this job reads its input whole, and takes no byte range",
            source.name
        )));
    }
    Ok(())
}

/// As `open`, for bytes that are no text: only compression and archives are stripped.
pub(crate) fn open_as_binary<'a>(source: Source<'a>, options: &Options) -> Result<Input<'a>> {
    check_whole(&source, options)?;
    if options.encoding.is_some() {
        return Err(Error::Usage(
            "this job does not read text, and does not take the option `encoding`".into(),
        ));
    }
    open_as(Source { map: false, ..source }, &Options { reads_binary: true, ..options.clone() }, true)
}

fn open_as<'a>(source: Source<'a>, options: &Options, may_be_plain: bool) -> Result<Input<'a>> {
    if may_be_plain && let Some(store) = read_if_small(&source, options) {
        let whole = 0..store.len();
        return Ok(Input::Plain(store, whole));
    }
    let Source { name, origin, range, map, is_decoded, consumed_from, number, member, .. } = source;
    let bytes = stored_bytes(origin, consumed_from, map).map_err(|error| Error::io(&name, error))?;
    let mut sample = [0; sniff::SAMPLE];
    let start = match &bytes {
        Bytes::Store(store) if !is_decoded => {
            let len = store.read_at(&mut sample, 0).map_err(|error| Error::io(&name, error))?;
            &sample[..len]
        }
        _ => &[],
    };
    let archive = |bytes, name| Ok(Input::Archive(Archive { bytes, name, number, member }));
    match (bytes, range) {
        (_, Some(range)) if range.start > range.end => {
            Err(Error::Usage("a byte range must not end before it starts".into()))
        }
        (Bytes::Store(store), range) if may_be_plain && (is_decoded || is_plain(start, &name, options)) => {
            let range = range
                .map_or(0..store.len(), |range| range.start.min(store.len())..range.end.min(store.len()));
            Ok(Input::Plain(store, range))
        }
        (_, Some(_)) => Err(Error::Usage(format!(
            "{name}: a byte range needs a regular file of plain UTF-8; a pipe, a compressed file, an archive, events or \
             another encoding must be read whole"
        ))),
        (bytes, None) => {
            if let Bytes::Store(store) = &bytes
                && let Some((file, range)) = store.as_part().filter(|_| is_tar(start))
            {
                return archive(ArchiveBytes::InFile(file, range), name);
            }
            match Decoded::new(bytes, name.clone(), is_decoded, options)? {
                decoded if decoded.is_archive => {
                    archive(ArchiveBytes::Stream(Box::new(decoded), Spool::copy_of(&name)), name)
                }
                decoded => Ok(Input::Stream(decoded)),
            }
        }
    }
}

/// A small plain file in one read, since system calls are most of its cost. None leaves all else, errors included, to
/// the usual way.
fn read_if_small(source: &Source<'_>, options: &Options) -> Option<Store<'static>> {
    let len = source.likely_len.filter(|len| (1..=SMALL_FILE).contains(len) && source.range.is_none())?;
    let bytes = store::read_exactly(&open_file(source.as_path()?).ok()?, len as usize)?;
    is_plain(&bytes[..bytes.len().min(sniff::SAMPLE)], &source.name, options)
        .then(|| Store::Memory(Memory::Owned(Arc::new(bytes))))
}

fn stored_bytes(origin: Origin<'_>, start: Option<u64>, map: bool) -> io::Result<Bytes<'_>> {
    let (file, start) = match origin {
        Origin::Path(path) => (Arc::new(open_file(&path)?), cfg!(target_os = "linux").then_some(0)),
        Origin::File(file) => (file, start),
        Origin::Part(file, range) => return Ok(Bytes::Store(Store::Part(file, range))),
        Origin::Memory(memory) => return Ok(Bytes::Store(Store::Memory(memory))),
        Origin::Reader(reader) => return Ok(Bytes::Reader(reader)),
    };
    let store = Store::of_file(&file, start, map)?;
    #[cfg(target_os = "linux")]
    if store.is_none() {
        enlarge_pipe(&file);
    }
    Ok(store.map_or(Bytes::Pipe(file), Bytes::Store))
}

/// With room for a chunk, the writer and our threads wake each other less often. A refusal costs only that.
#[cfg(target_os = "linux")]
fn enlarge_pipe(file: &File) {
    const CAPACITY: usize = 256 << 10;
    if rustix::pipe::fcntl_getpipe_size(file).is_ok_and(|capacity| capacity < CAPACITY) {
        let _ = rustix::pipe::fcntl_setpipe_size(file, CAPACITY);
    }
}

fn open_file(path: &Path) -> io::Result<File> {
    // Only Linux lets `poll` wait for a named pipe's first writer.
    #[cfg(target_os = "linux")]
    {
        let mut options = File::options();
        crate::wait::never_block(options.read(true));
        match options.open(path) {
            // Another process has a lease on the file.
            Err(error) if error.kind() == io::ErrorKind::WouldBlock => {}
            opened => return opened,
        }
    }
    File::open(path)
}

/// Refuses a file whose text, which starts with `start`, could not be read with UTF-8 lines added to it.
pub(crate) fn check_appendable(start: &[u8]) -> Result<()> {
    refuse_foreign_format(start, "")?;
    if is_tar(start) {
        return Err(Error::Usage("it is a tar archive".into()));
    }
    if Compression::of_bytes(start) != Compression::None {
        return Err(Error::Usage("it is compressed twice; `jsonl normalize` converts it".into()));
    }
    if encoding_of(start, &Options::new()).is_wide() {
        return Err(Error::Usage("it is not UTF-8; `jsonl normalize` converts it".into()));
    }
    Ok(())
}

fn refuse_foreign_format(start: &[u8], name: &str) -> Result<()> {
    sniff::foreign_format(start, name)
        .map_or(Ok(()), |what| Err(Error::data(ErrorKind::Compression, format!("this is {what}"))))
}

fn is_plain(start: &[u8], name: &str, options: &Options) -> bool {
    Compression::of_bytes(start) == Compression::None
        && !is_tar(start)
        && (options.reads_binary || sniff::foreign_format(start, name).is_none())
        && encoding_of(start, options) == Encoding::UTF_8
}

fn encoding_of(start: &[u8], options: &Options) -> Encoding {
    if options.reads_binary {
        return Encoding::UTF_8;
    }
    let unmarked = || match options.encoding {
        Some(named) if !named.is_wide() => Some(named),
        named => sniff::unmarked_encoding(start).or(named),
    };
    sniff::marked_encoding(start).or_else(unmarked).unwrap_or(Encoding::UTF_8)
}

impl<'a> Decoded<'a> {
    fn new(bytes: Bytes<'a>, name: String, is_decoded: bool, options: &Options) -> Result<Self> {
        let stored_len = if let Bytes::Store(store) = &bytes { Some(store.len()) } else { None };
        // Only these can be read ahead without the risk of blocking.
        let is_polled = stored_len.is_some() || (cfg!(unix) && matches!(bytes, Bytes::Pipe(_)));
        let threads = options.decoder_threads.as_ref().filter(|_| is_polled);
        let position = Arc::new(AtomicU64::new(0));
        let mut input =
            Buffered::new(Box::new(Raw { bytes, name: name.clone(), position: position.clone() }));
        let cancel = options.cancel.clone();
        if is_decoded {
            let stream = Box::new(input);
            return Ok(Decoded {
                stream,
                cancel,
                held_error: None,
                position,
                stored_len,
                detected: None,
                is_archive: false,
            });
        }
        let mut layers = 0;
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
            input = Buffered::new(Box::new(Decompressor::new(input, format)?.on_threads(threads, &cancel)));
        };
        let is_archive = is_tar(input.unread());
        if !is_archive && !options.reads_binary {
            refuse_foreign_format(input.unread(), &name)?;
        }
        let encoding = if is_archive { Encoding::UTF_8 } else { encoding_of(input.unread(), options) };
        let detected = Some(encoding)
            .filter(|encoding| encoding.is_wide() && !options.encoding.is_some_and(Encoding::is_wide));
        if held_error.is_some() {
            input.end_here();
        }
        let stream = Transcoder::wrap(input, encoding);
        Ok(Decoded { stream, cancel, held_error, position, stored_len, detected, is_archive })
    }

    /// Reads into `buffer`, which is not empty. Without `wait`, it does not block.
    ///
    /// A damaged stream's error has no place; the caller knows how far it has come.
    pub fn fill(&mut self, buffer: &mut [u8], wait: bool) -> Result<ReadStatus> {
        self.cancel.check()?;
        match self.stream.read(buffer, wait)? {
            ReadStatus::End => self.held_error.take().map_or(Ok(ReadStatus::End), Err),
            status => Ok(status),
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
    while sniff::needs_more(input.unread()) && input.fill(true)? != ReadStatus::End {
        cancel.check()?;
    }
    Ok(())
}
