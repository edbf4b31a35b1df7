//! Opens outputs.

use super::append::Appender;
use super::color::{Highlighter, Palette};
use super::descriptor::Descriptor;
use super::replace::Replacement;
use super::resolve::{Destination, resolve};
use super::sink::{Sink, Target};
use super::terminal::Renderer;
use crate::{Compression, Error, Result};
use std::fs::File;
use std::io::{self, Write};
use std::path::Path;
use std::sync::Arc;

/// Is asked now and then while an output is blocked. Its error ends the wait.
#[derive(Clone, Default)]
pub(super) struct WaitHook(Option<Arc<dyn Fn() -> Result<()> + Send + Sync>>);

impl WaitHook {
    pub fn call(&self) -> io::Result<()> {
        self.0.as_ref().map_or(Ok(()), |hook| hook().map_err(io::Error::other))
    }
}

/// Opens a [`Sink`] with settings that must be known from the start.
///
/// ```
/// use jsonl_pipeline::{Cancel, Compression, SinkOptions};
///
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("events");
/// let cancel = Cancel::new();
/// let options = SinkOptions::new().compression(Compression::Gzip).while_waiting(move || cancel.check());
/// options.append(&path)?.finish()?;
/// # Ok::<(), jsonl_pipeline::Error>(())
/// ```
#[derive(Clone, Default)]
pub struct SinkOptions {
    compression: Option<Compression>,
    wait: WaitHook,
    renderer: Renderer,
}

impl SinkOptions {
    /// The defaults: a path's extension chooses the compression, and nothing ends a wait.
    pub fn new() -> Self {
        Self::default()
    }

    /// Compresses with `compression`, whatever the path's extension says.
    #[must_use]
    pub fn compression(self, compression: Compression) -> Self {
        Self { compression: Some(compression), ..self }
    }

    /// Calls `hook` many times a second while the output waits for a reader, for room in a pipe or for a
    /// lock. Its error ends the wait, and the output with it.
    #[must_use]
    pub fn while_waiting(self, hook: impl Fn() -> Result<()> + Send + Sync + 'static) -> Self {
        Self { wait: WaitHook(Some(Arc::new(hook))), ..self }
    }

    /// Colours what is [declared](Sink::declare) to be JSON. An output that is opened by its path stays plain.
    #[must_use]
    pub fn colors(mut self, palette: Palette<'_>) -> Self {
        self.renderer.highlighter = Some(Highlighter::new(&palette));
        self
    }

    /// Writes control characters as JSON escapes, but for tabs and line ends, so that the data cannot steer a
    /// terminal. An output that is opened by its path gets them as they are.
    #[must_use]
    pub fn escape_controls(mut self, escapes: bool) -> Self {
        self.renderer.escapes_controls = escapes;
        self
    }

    /// See [`Sink::create`].
    pub fn create<'a>(&self, path: impl AsRef<Path>) -> Result<Sink<'a>> {
        self.open(path.as_ref(), |path| self.target_of(resolve(path)?))
    }

    /// See [`Sink::create_new`].
    pub fn create_new<'a>(&self, path: impl AsRef<Path>) -> Result<Sink<'a>> {
        self.open(path.as_ref(), |path| {
            Replacement::new(std::path::absolute(path)?, false).map(Target::Replacement)
        })
    }

    /// See [`Sink::append`].
    pub fn append<'a>(&self, path: impl AsRef<Path>) -> Result<Sink<'a>> {
        self.open(path.as_ref(), |path| match path.metadata() {
            Ok(about) if !about.is_file() => self.target_of(resolve(path)?),
            _ => Appender::open(path, self.compression, self.wait.clone()).map(Target::Append),
        })
    }

    /// See [`Sink::file`].
    pub fn file<'a>(&self, file: File) -> Sink<'a> {
        self.unnamed(Target::Descriptor(Descriptor::new(file, self.wait.clone())))
    }

    /// See [`Sink::writer`].
    pub fn writer<'a>(&self, writer: impl Write + Send + 'a) -> Sink<'a> {
        self.unnamed(Target::Writer(Box::new(writer), None))
    }

    fn unnamed<'a>(&self, target: Target<'a>) -> Sink<'a> {
        let mut sink = Sink::new("<output>".into(), None, target, self.compression.unwrap_or_default());
        sink.renderer = self.renderer.changes_anything().then(|| Box::new(self.renderer.clone()));
        sink
    }

    fn open<'a>(&self, path: &Path, open: impl FnOnce(&Path) -> io::Result<Target<'a>>) -> Result<Sink<'a>> {
        let name = path.to_string_lossy().into_owned();
        let target = open(path).map_err(|error| Error::of_io(&name, error))?;
        let compression = match &target {
            Target::Append(appender) => appender.compression,
            _ => self.compression.unwrap_or_else(|| Compression::of_path(path)),
        };
        Ok(Sink::new(name, Some(path.to_owned()), target, compression))
    }

    fn target_of<'a>(&self, destination: Destination) -> io::Result<Target<'a>> {
        let wait = self.wait.clone();
        match destination {
            Destination::File(path) => Replacement::new(path, true).map(Target::Replacement),
            Destination::Special(path) => Descriptor::open(&path, wait).map(Target::Descriptor),
            #[cfg(unix)]
            Destination::Descriptor(number) => Descriptor::duplicate(number, wait).map(Target::Descriptor),
        }
    }
}
