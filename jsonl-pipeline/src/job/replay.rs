//! Reads inputs a second time: a file from its start, and a pipe from a spool.

use super::{Chunk, FinishedChunk, Job};
use crate::source::{Extent, Origin};
use crate::{Error, Result, Source};
use std::fs::File;
use std::io::{self, Write};
use std::sync::Arc;

/// An input that has been read once, and can be read again.
///
/// A second pass gives the records that the first accepted, and no more if the file has grown. It reports and
/// counts nothing again, and fails if the file has changed.
pub struct Replay<'a> {
    /// For an input that can be read only once, this is its spool.
    source: Source<'a>,
    is_spooled: bool,
    extent: Extent,
}

impl<'a> Replay<'a> {
    pub(super) fn of(source: &Source<'a>) -> Self {
        let again = source.try_clone();
        let is_spooled = again.is_none();
        let empty_spool = || Source { is_decoded: true, ..Source::slice(&[]).named(source.name()) };
        Replay { source: again.unwrap_or_else(empty_spool), is_spooled, extent: Extent::default() }
    }

    /// Keeps UTF-8 for the second pass, unless the input itself can be read again. The spool is a temporary file
    /// with no name, so not even a kill leaves it behind.
    pub(super) fn spool(&mut self, bytes: &[u8]) -> Result<()> {
        if !self.is_spooled || bytes.is_empty() {
            return Ok(());
        }
        let written = self.spool_file().and_then(|mut file| file.write_all(bytes));
        written.map_err(|error| {
            let name = self.source.name();
            let folder = std::env::temp_dir();
            Error::io(format!("the temporary copy of {name} in {}", folder.display()), error)
        })
    }

    fn spool_file(&mut self) -> io::Result<Arc<File>> {
        if let Origin::File(file) = &self.source.origin {
            return Ok(file.clone());
        }
        let file = Arc::new(tempfile::tempfile()?);
        self.source.origin = Origin::File(file.clone());
        self.source.consumed_from = Some(0);
        Ok(file)
    }

    pub(super) fn accept(&mut self, more: Extent) {
        self.extent.records += more.records;
        self.extent.last_line = self.extent.last_line.max(more.last_line);
    }

    /// The number of records that the first pass accepted.
    pub fn records(&self) -> u64 {
        self.extent.records
    }

    /// The input for a second pass, or None if it had no record.
    pub fn source(&self) -> Option<Source<'a>> {
        let source = self.source.duplicate().filter(|_| self.records() > 0)?;
        Some(Source { extent: Some(self.extent), ..source })
    }
}

/// What a first pass has read.
#[non_exhaustive]
pub struct FirstPass<'a> {
    /// One for each input.
    pub inputs: Vec<Replay<'a>>,
    /// The bad line or the damage that ended the pass. The records before it are still to be written.
    pub stop: Option<Error>,
}

impl<'a> FirstPass<'a> {
    /// Keeps an error about data for later, and returns any other.
    pub fn new(inputs: Vec<Replay<'a>>, result: Result<()>) -> Result<Self> {
        match result {
            Err(error @ Error::Data(_)) => Ok(FirstPass { inputs, stop: Some(error) }),
            result => result.map(|()| FirstPass { inputs, stop: None }),
        }
    }

    /// The number of records in all inputs.
    pub fn records(&self) -> u64 {
        self.inputs.iter().map(Replay::records).sum()
    }

    /// The inputs for a second pass.
    pub fn sources(&self) -> Vec<Source<'a>> {
        self.inputs.iter().filter_map(Replay::source).collect()
    }
}

impl<'a> Job<'a> {
    /// As [`Job::fold_chunks`], and makes the inputs ready to be read again. The work of both passes must visit
    /// the records with [`Chunk::for_each_record`], which counts them.
    pub fn first_pass<S, T: Default + Send>(
        &mut self,
        init: impl Fn() -> S + Sync,
        work: impl Fn(&mut S, &mut Chunk<'_>, &mut T) -> Result<()> + Sync,
        mut merge: impl FnMut(&mut T, &mut FinishedChunk<'_, 'a>) -> Result<()>,
    ) -> Result<FirstPass<'a>> {
        let mut replays: Vec<Replay<'a>> = self.inputs.iter().map(Replay::of).collect();
        let is_spooled: Vec<bool> = replays.iter().map(|replay| replay.is_spooled).collect();
        let result = self.fold_chunks(
            init,
            |state, chunk, (result, copy): &mut (T, Vec<u8>)| {
                if is_spooled[chunk.input()] {
                    copy.extend_from_slice(chunk.bytes());
                }
                work(state, chunk, result)
            },
            |(result, copy), chunk, _| {
                let replay = &mut replays[chunk.input()];
                // An empty line stands for one that is too long, so that the later ones keep their numbers.
                copy.extend(chunk.precedes_long_line().then_some(b'\n'));
                replay.spool(copy)?;
                copy.clear();
                replay.accept(chunk.accepted);
                merge(result, chunk)
            },
        );
        let first_pass = FirstPass::new(replays, result)?;
        self.inputs = first_pass.sources();
        Ok(first_pass)
    }
}
