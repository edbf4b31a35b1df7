//! An output of bytes, buffered and perhaps compressed.

use super::append;
use super::compress::{self, Compressor};
use super::replace::Replacement;
use crate::{Compression, Error, Result};
use std::fs::OpenOptions;
use std::io::{self, Write};
use std::path::Path;

const BUFFER_SIZE: usize = 64 << 10;

/// Where output goes. Call [`Sink::finish`] at the end: only that reports every failure, and only that
/// puts a file from [`Sink::create`] in its place.
#[must_use = "call `finish`, or a created file is discarded"]
pub struct Sink<'a> {
    name: String,
    /// None after a failure, so that nothing is written behind a gap.
    target: Option<Target<'a>>,
    compression: Compression,
    compressor: Option<Box<dyn Compressor>>,
    /// Whether a compressed member has been completed. Even empty output needs one.
    has_member: bool,
    buffer: Vec<u8>,
}

enum Target<'a> {
    Replacement(Replacement),
    Direct(Box<dyn Write + Send + 'a>),
}

impl Target<'_> {
    fn writer(&mut self) -> &mut dyn Write {
        match self {
            Target::Replacement(replacement) => &mut replacement.file,
            Target::Direct(writer) => writer,
        }
    }
}

impl<'a> Sink<'a> {
    fn new(name: impl Into<String>, target: Target<'a>, compression: Compression) -> Self {
        Sink {
            name: name.into(),
            target: Some(target),
            compression,
            compressor: None,
            has_member: false,
            buffer: Vec::new(),
        }
    }

    /// Writes a temporary file that replaces `path` at [`Sink::finish`], with the old file's permissions.
    /// The extension chooses the compression. A device or a pipe is written directly.
    pub fn create(path: impl AsRef<Path>) -> Result<Self> {
        let (path, name) = (path.as_ref(), path.as_ref().to_string_lossy());
        let is_descriptor =
            ["/dev/fd", "/dev/stdout", "/dev/stderr", "/proc"].iter().any(|start| path.starts_with(start));
        let target = if is_descriptor || path.metadata().is_ok_and(|about| !about.is_file()) {
            OpenOptions::new().append(true).open(path).map(|file| Target::Direct(Box::new(file)))
        } else {
            Replacement::new(path, true).map(Target::Replacement)
        };
        let target = target.map_err(|error| Error::io(&*name, error))?;
        Ok(Self::new(name, target, Compression::of_path(path)))
    }

    /// As [`Sink::create`], but [`Sink::finish`] fails if `path` exists by then.
    pub fn create_new(path: impl AsRef<Path>) -> Result<Self> {
        let (path, name) = (path.as_ref(), path.as_ref().to_string_lossy());
        let replacement = Replacement::new(path, false).map_err(|error| Error::io(&*name, error))?;
        Ok(Self::new(name, Target::Replacement(replacement), Compression::of_path(path)))
    }

    /// Adds to the end of `path`, which is created if need be. A torn last line is ended first.
    ///
    /// A compressed file gets a new member in its own format, after it has been read through and found whole.
    pub fn append(path: impl AsRef<Path>) -> Result<Self> {
        let (path, name) = (path.as_ref(), path.as_ref().to_string_lossy());
        let ending = append::inspect(path)?;
        let file = OpenOptions::new()
            .append(true)
            .create(true)
            .open(path)
            .map_err(|error| Error::io(&*name, error))?;
        let mut sink = Self::new(name, Target::Direct(Box::new(file)), ending.compression);
        if ending.is_torn {
            sink.write_all(b"\n")?;
        }
        Ok(sink)
    }

    /// Writes to anything, as the bytes come.
    pub fn writer(writer: impl Write + Send + 'a) -> Self {
        Self::new("<output>", Target::Direct(Box::new(writer)), Compression::None)
    }

    /// Standard output, named `<stdout>`.
    pub fn stdout() -> Self {
        // Past the standard library's line buffer, where that can be done.
        #[cfg(unix)]
        if let Ok(descriptor) = std::os::fd::AsFd::as_fd(&io::stdout()).try_clone_to_owned() {
            return Self::writer(std::fs::File::from(descriptor)).named("<stdout>");
        }
        Self::writer(io::stdout()).named("<stdout>")
    }

    /// The name that errors give.
    pub fn named(mut self, name: impl Into<String>) -> Self {
        self.name = name.into();
        self
    }

    /// Compresses with `compression`, whatever the name says. Call it before writing.
    pub fn compression(mut self, compression: Compression) -> Self {
        self.compression = compression;
        self
    }

    /// Whether [`Sink::finish`] would put the output in the place of a file that exists.
    #[doc(hidden)]
    pub fn replaces_a_file(&self) -> bool {
        matches!(&self.target, Some(Target::Replacement(replacement)) if replacement.path.exists())
    }

    /// Writes bytes as they are. [`Writer`](crate::Writer) writes checked records.
    #[inline]
    pub fn write_all(&mut self, bytes: &[u8]) -> Result<()> {
        if self.buffer.len() + bytes.len() < BUFFER_SIZE && self.target.is_some() {
            self.buffer.extend_from_slice(bytes);
            return Ok(());
        }
        self.attempt(|sink| sink.drain().and_then(|()| sink.encode(bytes)))
    }

    /// Hands all that was written to the system, in a form that a reader can decode at once.
    /// A file from [`Sink::create`] has no reader yet, so for it this does nothing.
    pub fn flush(&mut self) -> Result<()> {
        if let Some(Target::Replacement(_)) = self.target {
            return Ok(());
        }
        self.attempt(|sink| {
            sink.drain()?;
            // These two hold bytes back until their stream ends.
            if matches!(sink.compression, Compression::Bzip2 | Compression::Xz) {
                sink.end_member()?;
            } else if let Some(compressor) = &mut sink.compressor {
                compressor.flush()?;
                let flushed = std::mem::take(compressor.output());
                sink.target()?.write_all(&flushed)?;
            }
            sink.target()?.flush()
        })
    }

    /// Writes what is left, and completes the output.
    pub fn finish(mut self) -> Result<()> {
        self.attempt(Self::complete)
    }

    fn complete(&mut self) -> io::Result<()> {
        self.drain()?;
        if !self.has_member && self.compressor.is_none() && self.compression != Compression::None {
            self.compressor = Some(compress::new(self.compression)?);
        }
        self.end_member()?;
        self.target()?.flush()?;
        if let Some(Target::Replacement(replacement)) = self.target.take() {
            replacement.commit()
        } else {
            Ok(())
        }
    }

    fn attempt(&mut self, action: impl FnOnce(&mut Self) -> io::Result<()>) -> Result<()> {
        action(self).map_err(|error| {
            self.target = None;
            error.downcast().unwrap_or_else(|error| Error::io(&self.name, error))
        })
    }

    fn target(&mut self) -> io::Result<&mut dyn Write> {
        self.target.as_mut().map(Target::writer).ok_or_else(|| io::Error::other("an earlier write failed"))
    }

    fn drain(&mut self) -> io::Result<()> {
        let mut buffer = std::mem::take(&mut self.buffer);
        self.encode(&buffer)?;
        buffer.clear();
        self.buffer = buffer;
        Ok(())
    }

    fn encode(&mut self, bytes: &[u8]) -> io::Result<()> {
        if self.compression == Compression::None || bytes.is_empty() {
            return self.target()?.write_all(bytes);
        }
        let mut compressor = self.compressor.take().map_or_else(|| compress::new(self.compression), Ok)?;
        compressor.write_all(bytes)?;
        self.target()?.write_all(compressor.output())?;
        compressor.output().clear();
        self.compressor = Some(compressor);
        Ok(())
    }

    fn end_member(&mut self) -> io::Result<()> {
        let Some(compressor) = self.compressor.take() else { return Ok(()) };
        self.has_member = true;
        self.target()?.write_all(&compressor.end()?)
    }
}

/// A direct output gets what was written, as far as that works. A replacement is discarded.
impl Drop for Sink<'_> {
    fn drop(&mut self) {
        if matches!(self.target, Some(Target::Direct(_))) && !std::thread::panicking() {
            let _ = self.complete();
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
