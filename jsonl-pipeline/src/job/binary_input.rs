//! Inputs that are no text, and are read at any offset.

use super::{FileNumber, Job};
use crate::input::{Decoded, Input, ReadStatus, Store, open_as_binary};
use crate::pipeline::InputInfo;
use crate::source::{Memory, Origin};
use crate::spool::Spool;
use crate::{Diagnostic, Error, Options, Pipeline, Progress, Result, Source};
use std::collections::VecDeque;
use std::io;
use std::path::Path;
use std::sync::Arc;

/// One of a job's files, which can be opened any number of times. One with a path holds no descriptor meanwhile.
pub struct BinaryInput {
    info: Arc<InputInfo>,
    stored: Source<'static>,
    folders: Vec<String>,
}

/// An open [`BinaryInput`], for any number of threads.
pub struct BinaryFile {
    name: String,
    store: Store<'static>,
}

impl Job<'_> {
    /// Takes the inputs as bytes, with compression and archives stripped. What can be read only once, or only from its
    /// start, is copied to a temporary file.
    pub fn binary_inputs(&mut self) -> Result<Vec<BinaryInput>> {
        self.pipeline.prepare(&mut self.inputs)?;
        let mut waiting = VecDeque::from(std::mem::take(&mut self.inputs));
        // One for all, so that many inputs need one descriptor.
        let mut spool = Spool::copy_of("the input");
        let mut inputs = Vec::new();
        let mut file = None;
        while let Some(source) = waiting.pop_front() {
            let number = *file.insert(FileNumber::after(file, &source));
            let info = Arc::new(InputInfo::new(&source, number, false));
            self.pipeline.begin_input(info.clone());
            let path = source.as_path().map(Path::to_owned);
            let folders = path.as_deref().map_or_else(Vec::new, |path| folders_of(path, source.subfolders));
            let opened =
                open_as_binary(source, &self.pipeline.options).map_err(|error| self.pipeline.place(error))?;
            let origin = match (opened, path) {
                (Input::Archive(archive), _) => {
                    self.pipeline.unpack(archive, &mut waiting)?;
                    continue;
                }
                (Input::Plain(..), Some(path)) => Origin::Path(path),
                (Input::Plain(store, whole), None) => {
                    info.consume(whole.end);
                    origin_of(store)
                }
                (Input::Stream(decoded), _) => copy(decoded, &mut spool, &mut self.pipeline)
                    .map_err(|error| self.pipeline.place(error))?,
            };
            inputs.push(BinaryInput {
                stored: Source::new(&*info.name, origin).assume_plain(),
                info,
                folders,
            });
        }
        Ok(inputs)
    }

    /// Counts `records` more as read from a binary input, and tells the progress handler that `bytes` of its `total` are.
    pub fn advance(&mut self, records: u64, bytes: u64, total: u64) -> Result<()> {
        self.pipeline.count(0, records);
        self.pipeline.progress(Progress { bytes, total: Some(total) })
    }
}

fn folders_of(path: &Path, count: usize) -> Vec<String> {
    let mut names: Vec<String> =
        path.iter().rev().skip(1).take(count).map(|name| name.to_string_lossy().into()).collect();
    names.reverse();
    names
}

fn origin_of(store: Store<'_>) -> Origin<'static> {
    match store {
        Store::Memory(Memory::Borrowed(bytes)) => Origin::Memory(Memory::Owned(Arc::new(bytes.into()))),
        Store::Memory(Memory::Owned(bytes)) => Origin::Memory(Memory::Owned(bytes)),
        Store::Memory(Memory::Mapped(bytes)) => Origin::Memory(Memory::Mapped(bytes)),
        Store::File { file, origin, len } => Origin::Part(file, origin..origin + len),
        Store::Part(file, range) => Origin::Part(file, range),
    }
}

fn copy(mut decoded: Decoded<'_>, spool: &mut Spool, pipeline: &mut Pipeline<'_>) -> Result<Origin<'static>> {
    let start = spool.len();
    let mut piece = vec![0; 256 << 10];
    loop {
        match decoded.fill(&mut piece, true)? {
            ReadStatus::Bytes(len) => spool.write(&piece[..len])?,
            ReadStatus::Idle => {}
            ReadStatus::End => return Ok(Origin::Part(spool.file()?, start..spool.len())),
        }
        pipeline.progress(decoded.progress())?;
    }
}

impl BinaryInput {
    /// The name that diagnostics give.
    pub fn name(&self) -> &str {
        &self.info.name
    }

    /// The folders between the one that the caller named and this file, outermost first.
    pub fn folders(&self) -> &[String] {
        &self.folders
    }

    /// Opens it.
    pub fn open(&self) -> Result<BinaryFile> {
        let source = self.stored.duplicate().ok_or_else(|| self.info.changed())?;
        match open_as_binary(source, &Options::new())? {
            Input::Plain(store, _) => Ok(BinaryFile { name: self.info.name.clone(), store }),
            _ => Err(self.info.changed()),
        }
    }

    /// Gives a diagnostic this input's name.
    pub fn label(&self, diagnostic: Diagnostic<'_>) -> Diagnostic<'static> {
        self.info.label(diagnostic).into_owned()
    }
}

impl BinaryFile {
    /// Its length when it was opened.
    pub fn size(&self) -> u64 {
        self.store.len()
    }

    /// Reads some bytes at `offset`; none at the end.
    pub fn read_at(&self, buffer: &mut [u8], offset: u64) -> Result<usize> {
        let len = self.size().saturating_sub(offset).min(buffer.len() as u64) as usize;
        let read = if len == 0 { io::Result::Ok(0) } else { self.store.read_at(&mut buffer[..len], offset) };
        read.map_err(|error| Error::io(&self.name, error))
    }
}
