//! An output of bytes, buffered and perhaps compressed.

use super::append::Appender;
use super::compress::{self, Compressor, Threads};
use super::descriptor::{Descriptor, access_of, close, sync, sync_folder_of};
use super::replace::Replacement;
use super::terminal::Renderer;
use super::{Format, SinkOptions};
use crate::file_id::FileId;
use crate::{Compression, Diagnostic, Error, ErrorKind, Options, Result};
use std::fs::File;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

const BUFFER_SIZE: usize = 64 << 10;
/// An appender compresses each write as a member of its own, and small members compress badly.
const APPENDED_MEMBER_SIZE: usize = 1 << 20;
/// An appender holds back this much of a line that has no LF yet.
const LONGEST_OPEN_LINE: usize = 256 << 20;

/// Where output goes. Call [`Sink::finish`] at the end: only that reports every failure, and only that
/// puts a file from [`Sink::create`] in its place.
#[must_use = "call `finish`, or a created file is discarded"]
pub struct Sink<'a> {
    name: String,
    path: Option<PathBuf>,
    /// None after a failure, so that nothing is written behind a gap.
    target: Option<Target<'a>>,
    /// A failure that the next call reports.
    failure: Option<Error>,
    compression: Compression,
    compressor: Option<Box<Compressor>>,
    threads: Threads,
    /// Whether a compressed member has been completed. Even empty output needs one.
    has_member: bool,
    buffer: Vec<u8>,
    /// The buffer is written out when it reaches this length.
    limit: usize,
    pub(super) renderer: Option<Box<Renderer>>,
}

pub(super) enum Target<'a> {
    Replacement(Replacement),
    Append(Appender),
    Descriptor(Descriptor),
    /// With the file behind it, if that is known.
    Writer(Box<dyn Write + Send + 'a>, Option<(FileId, Access)>),
}

/// What an output does to the contents that its file had.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Access {
    /// They stay until the output is finished.
    Replace,
    Append,
    Overwrite,
}

impl<'a> Sink<'a> {
    pub(super) fn new(
        name: String,
        path: Option<PathBuf>,
        target: Target<'a>,
        compression: Compression,
    ) -> Self {
        let mut sink = Sink {
            name,
            path,
            target: Some(target),
            failure: None,
            compression,
            compressor: None,
            threads: Threads::default(),
            has_member: false,
            buffer: Vec::new(),
            limit: 0,
            renderer: None,
        };
        sink.limit = sink.usual_limit();
        sink
    }

    /// Writes a temporary file that replaces `path` at [`Sink::finish`], with the old file's permissions,
    /// ACL and extended attributes. The extension chooses the compression. A device, a pipe or a path such as
    /// `/dev/stdout` is written directly.
    pub fn create(path: impl AsRef<Path>) -> Result<Self> {
        SinkOptions::new().create(path)
    }

    /// As [`Sink::create`], but [`Sink::finish`] fails if `path` exists by then.
    pub fn create_new(path: impl AsRef<Path>) -> Result<Self> {
        SinkOptions::new().create_new(path)
    }

    /// Adds to the end of `path`, which is created if need be. A torn last line is ended first.
    ///
    /// Any number of threads and processes may append to one file: each adds whole lines under a lock.
    /// A compressed file gets whole members in its own format, after it has been read through and found whole.
    pub fn append(path: impl AsRef<Path>) -> Result<Self> {
        SinkOptions::new().append(path)
    }

    /// Writes to an open file, pipe or socket, and waits for it if it is non-blocking.
    pub fn file(file: File) -> Self {
        SinkOptions::new().file(file)
    }

    /// Writes to anything, as the bytes come.
    pub fn writer(writer: impl Write + Send + 'a) -> Self {
        SinkOptions::new().writer(writer)
    }

    /// Standard output, named `<stdout>`.
    pub fn stdout() -> Self {
        // Past the standard library's line buffer, where that can be done.
        #[cfg(unix)]
        if let Ok(descriptor) = std::os::fd::AsFd::as_fd(&io::stdout()).try_clone_to_owned() {
            return Self::file(descriptor.into()).named("<stdout>");
        }
        Self::writer(io::stdout()).named("<stdout>")
    }

    /// The name that errors give.
    pub fn named(mut self, name: impl Into<String>) -> Self {
        self.name = name.into();
        self
    }

    /// Says which file a [`Sink::writer`] writes to, so that it is not taken for an input too.
    pub fn backed_by(mut self, file: &File) -> Self {
        if let Some(Target::Writer(_, backing)) = &mut self.target {
            *backing = FileId::of_file(file).map(|id| (id, access_of(file)));
        }
        self
    }

    /// Compresses with `compression`, whatever the name says. Call it before writing. Writing fails if the
    /// sink appends to a file that has another compression.
    pub fn compression(mut self, compression: Compression) -> Self {
        self.compression = compression;
        if let Some(Target::Append(appender)) = &mut self.target {
            appender.compression = compression;
        }
        self.limit = self.usual_limit();
        self
    }

    /// Says what will be written. It fails if the sink appends to a file of another format, and gives a
    /// warning if the path's extension names one.
    pub fn declare(&mut self, format: Format) -> Result<Option<Diagnostic<'static>>> {
        if let Some(Target::Append(appender)) = &self.target
            && let Some(found) = appender.format.filter(|&found| format.clashes_with(found))
        {
            self.discard();
            let name = &self.name;
            let found = found.name();
            let format = format.name();
            return Err(Error::Usage(format!("{name}: it holds {found}, so {format} cannot be added")));
        }
        if format == Format::Parquet {
            let refusal = match (&self.target, self.renderer.take()) {
                (Some(Target::Append(_)), _) => {
                    Some("Parquet cannot be appended; write a further file beside it")
                }
                (_, Some(renderer)) if renderer.escapes_controls => {
                    Some("Parquet is not written to a terminal; name a file with the option `output`")
                }
                _ => None,
            };
            if let Some(refusal) = refusal {
                self.discard();
                return Err(Error::Usage(format!("{}: {refusal}", self.name)));
            }
        }
        if let Some(renderer) = &mut self.renderer {
            renderer.declare(format);
        }
        let objection = self.path.as_ref().and_then(|path| format.objection_to(path));
        Ok(objection.map(|message| Diagnostic {
            file: self.name.clone().into(),
            ..Diagnostic::new(ErrorKind::Extension, message).warning()
        }))
    }

    /// For UTF-8 text with JSON values in it, after [`Sink::declare`]: the byte to write before and after each value
    /// so that it gets its [colours](SinkOptions::colors). The sink removes it again. None if there is no need.
    pub fn json_mark(&mut self) -> Option<u8> {
        self.renderer.as_mut()?.json_mark()
    }

    /// Whether the output is a temporary file, which nobody can read until [`Sink::finish`] renames it.
    pub fn is_temporary(&self) -> bool {
        matches!(self.target, Some(Target::Replacement(_)))
    }

    /// Writes bytes as they are. [`Writer`](crate::Writer) writes checked records.
    #[inline]
    pub fn write_all(&mut self, bytes: &[u8]) -> Result<()> {
        if self.buffer.len() + bytes.len() < self.limit {
            self.buffer.extend_from_slice(bytes);
            return Ok(());
        }
        self.attempt(|sink| sink.write_past_limit(bytes))
    }

    /// Writes bytes and an LF, which reach the system in one write.
    #[inline]
    pub fn write_line(&mut self, bytes: &[u8]) -> Result<()> {
        self.buffer.extend_from_slice(bytes);
        self.buffer.push(b'\n');
        if self.buffer.len() < self.limit { Ok(()) } else { self.attempt(Self::drain) }
    }

    /// Hands all that was written to the system, in a form that a reader can decode at once.
    ///
    /// A file from [`Sink::create`] has no reader yet, so for it this does nothing. One from [`Sink::append`]
    /// gets the whole lines, as a complete member if it is compressed.
    pub fn flush(&mut self) -> Result<()> {
        if self.is_temporary() {
            return Ok(());
        }
        self.attempt(|sink| {
            sink.drain()?;
            // These two hold bytes back until their stream ends.
            if matches!(sink.compression, Compression::Bzip2 | Compression::Xz) {
                sink.end_member()?;
            } else if let Some(compressor) = &mut sink.compressor {
                compressor.flush()?;
                let flushed = std::mem::take(&mut compressor.output);
                sink.send(&flushed)?;
            }
            match sink.target()? {
                Target::Writer(writer, _) => writer.flush(),
                Target::Append(appender) => appender.flush(),
                _ => Ok(()),
            }
        })
    }

    /// Writes what is left, and completes the output.
    pub fn finish(mut self) -> Result<()> {
        self.attempt(|sink| sink.complete(false))
    }
}

impl Sink<'_> {
    /// As [`Sink::finish`], and a file then survives a crash.
    pub(crate) fn finish_durably(mut self) -> Result<()> {
        self.attempt(|sink| sink.complete(true))
    }

    /// Lets the sink compress on the options' threads, which it keeps until it is finished or dropped. Call it before
    /// writing. A job does so for its output.
    pub fn use_threads(&mut self, options: &Options) {
        if self.compression != Compression::None {
            self.threads = Threads { count: options.thread_count(), cancel: options.cancel.clone() };
        }
    }

    /// Ends the output without writing anything more.
    pub(crate) fn discard(&mut self) {
        (self.target, self.limit) = (None, 0);
        self.compressor = None;
        self.buffer.clear();
    }

    pub(super) fn fail_next(&mut self, failure: Error) {
        self.discard();
        self.failure = Some(failure);
    }

    pub(crate) fn name(&self) -> &str {
        &self.name
    }

    /// The regular file that is written, if any.
    pub(crate) fn file_id(&self) -> Option<(FileId, Access)> {
        match self.target.as_ref()? {
            Target::Replacement(replacement) => FileId::of_path(&replacement.path).zip(Some(Access::Replace)),
            Target::Append(appender) => appender.file_id().zip(Some(Access::Append)),
            Target::Descriptor(Descriptor { file, .. }) => {
                FileId::of_file(file).map(|id| (id, access_of(file)))
            }
            Target::Writer(_, backing) => backing.clone(),
        }
    }

    /// Fails as a write would, if the output is a pipe or a socket whose reader has gone.
    pub(crate) fn check_reader(&self) -> Result<()> {
        match &self.target {
            Some(Target::Descriptor(descriptor)) if crate::wait::has_lost_reader(&descriptor.file) => {
                Err(Error::io(&self.name, io::ErrorKind::BrokenPipe.into()))
            }
            _ => Ok(()),
        }
    }

    /// Runs `action` if the sink appends to a file.
    pub(crate) fn with_appender<T>(
        &mut self,
        action: impl FnOnce(&mut Appender) -> io::Result<T>,
    ) -> Result<Option<T>> {
        let mut made = None;
        self.attempt(|sink| {
            if let Target::Append(appender) = sink.target()? {
                made = Some(action(appender)?);
            }
            Ok(())
        })?;
        Ok(made)
    }

    /// Whether [`Sink::finish`] would replace a file that exists.
    pub(crate) fn replaces_a_file(&self) -> bool {
        matches!(&self.target, Some(Target::Replacement(replacement)) if replacement.path.exists())
    }
}

impl<'a> Sink<'a> {
    fn usual_limit(&self) -> usize {
        match &self.target {
            None => 0,
            Some(Target::Append(_)) if self.compression != Compression::None => APPENDED_MEMBER_SIZE,
            Some(_) => BUFFER_SIZE,
        }
    }

    fn attempt(&mut self, action: impl FnOnce(&mut Self) -> io::Result<()>) -> Result<()> {
        self.failure.take().map_or(Ok(()), Err)?;
        action(self).map_err(|error| {
            self.discard();
            Error::of_io(&self.name, error)
        })
    }

    fn target(&mut self) -> io::Result<&mut Target<'a>> {
        self.target.as_mut().ok_or_else(after_failure)
    }

    fn write_past_limit(&mut self, bytes: &[u8]) -> io::Result<()> {
        let is_whole_lines = self.buffer.is_empty() && bytes.ends_with(b"\n");
        if matches!(self.target, Some(Target::Append(_))) && !is_whole_lines {
            self.buffer.extend_from_slice(bytes);
            return self.drain();
        }
        self.drain().and_then(|()| self.render(bytes, false))
    }

    fn render(&mut self, bytes: &[u8], is_last: bool) -> io::Result<()> {
        let Some(mut renderer) = self.renderer.take() else { return self.encode(bytes) };
        // In pieces, since colours can make a large record ten times as large.
        for piece in bytes.chunks(BUFFER_SIZE) {
            self.encode(&renderer.render(piece, false))?;
        }
        self.encode(&renderer.render(&[], is_last))?;
        self.renderer = Some(renderer);
        Ok(())
    }

    /// Writes out the buffer. An appender keeps back a line that has no LF yet.
    fn drain(&mut self) -> io::Result<()> {
        let len = match &self.target {
            Some(Target::Append(appender)) if self.buffer.len() < LONGEST_OPEN_LINE => {
                memchr::memrchr(appender.terminator(), &self.buffer).map_or(0, |last| last + 1)
            }
            _ => self.buffer.len(),
        };
        let mut buffer = std::mem::take(&mut self.buffer);
        self.render(&buffer[..len], false)?;
        buffer.drain(..len);
        // Doubling keeps the search for the end of a long line linear.
        self.limit = self.usual_limit().max(2 * buffer.len()).min(LONGEST_OPEN_LINE);
        buffer.shrink_to(4 * self.limit);
        self.buffer = buffer;
        Ok(())
    }

    fn encode(&mut self, mut bytes: &[u8]) -> io::Result<()> {
        if self.compression == Compression::None
            || bytes.is_empty()
            || matches!(self.target()?, Target::Append(_))
        {
            return self.send(bytes);
        }
        let mut compressor = match self.compressor.take() {
            Some(compressor) => compressor,
            None => Box::new(Compressor::new(self.compression, &self.threads)?),
        };
        while !bytes.is_empty() {
            bytes = compressor.write(bytes)?;
            self.send(&compressor.output)?;
            compressor.output.clear();
        }
        self.compressor = Some(compressor);
        Ok(())
    }

    fn send(&mut self, bytes: &[u8]) -> io::Result<()> {
        match self.target.as_mut().ok_or_else(after_failure)? {
            Target::Replacement(replacement) => replacement.write_all(bytes),
            Target::Append(appender) => appender.add(bytes, &self.threads),
            Target::Descriptor(descriptor) => descriptor.write_all(bytes),
            Target::Writer(writer, _) => writer.write_all(bytes),
        }
    }

    fn end_member(&mut self) -> io::Result<()> {
        let Some(compressor) = self.compressor.take() else { return Ok(()) };
        self.has_member = true;
        self.send(&compressor.end()?)
    }

    fn complete(&mut self, is_durable: bool) -> io::Result<()> {
        let rest = std::mem::take(&mut self.buffer);
        self.render(&rest, true)?;
        if !self.has_member && self.compressor.is_none() && !matches!(self.target()?, Target::Append(_)) {
            self.send(&compress::member(self.compression, &[])?)?;
        }
        self.end_member()?;
        match self.target.take() {
            Some(Target::Replacement(replacement)) => {
                let path = replacement.path.clone();
                replacement.commit()?;
                if is_durable { sync_folder_of(&path) } else { Ok(()) }
            }
            Some(Target::Append(appender)) => appender.finish(is_durable),
            Some(Target::Descriptor(descriptor)) => {
                if is_durable && FileId::of_file(&descriptor.file).is_some() {
                    sync(&descriptor.file)?;
                }
                close(descriptor.file)
            }
            Some(Target::Writer(mut writer, _)) => writer.flush(),
            None => Ok(()),
        }
    }
}

fn after_failure() -> io::Error {
    io::Error::other("an earlier write failed")
}

/// A replacement is discarded. Any other output gets what was written, as far as that works.
impl Drop for Sink<'_> {
    fn drop(&mut self) {
        if !matches!(self.target, None | Some(Target::Replacement(_))) && !std::thread::panicking() {
            let _ = self.complete(false);
        }
    }
}

impl Write for Sink<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        Sink::write_all(self, bytes)?;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(Sink::flush(self)?)
    }
}
