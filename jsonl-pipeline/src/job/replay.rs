//! Reads inputs a second time: a file from its start, and a pipe from a spool.

use super::{Chunk, FileNumber, FinishedChunk, Job};
use crate::source::{Extent, Origin};
use crate::spool::Spool;
use crate::{Error, Result, Source};

/// An input that has been read once, and can be read again.
///
/// A second pass gives the records that the first accepted, and no more if the file has grown. It reports and
/// counts nothing again, and fails if the file has changed.
pub struct Replay<'a> {
    name: String,
    again: Again<'a>,
    extent: Extent,
}

enum Again<'a> {
    Source(Box<Source<'a>>),
    /// For an input that can be read only once: its text as UTF-8.
    Spool(Spool),
}

impl<'a> Replay<'a> {
    pub(super) fn of(source: &Source<'a>) -> Self {
        Self::new(source.name(), source.try_clone())
    }

    fn new(name: &str, again: Option<Source<'a>>) -> Self {
        let again = again
            .map_or_else(|| Again::Spool(Spool::copy_of(name)), |source| Again::Source(Box::new(source)));
        Replay { name: name.into(), again, extent: Extent::default() }
    }

    /// Keeps text for the second pass, unless the input itself can be read again.
    pub(super) fn spool(&mut self, bytes: &[u8]) -> Result<()> {
        if let Again::Spool(spool) = &mut self.again { spool.write(bytes) } else { Ok(()) }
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
        let source = match &self.again {
            _ if self.records() == 0 => return None,
            Again::Source(source) => source.duplicate()?,
            Again::Spool(spool) => {
                let origin = Origin::Part(spool.written()?, 0..spool.len());
                Source { is_decoded: true, ..Source::new(&*self.name, origin) }
            }
        };
        Some(Source { extent: Some(self.extent), ..source })
    }
}

/// What a first pass has read.
#[non_exhaustive]
pub struct FirstPass<'a> {
    /// One for each file that was read.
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
        self.pipeline.prepare(&mut self.inputs)?;
        let mut copies: Vec<Option<Source<'a>>> = self.inputs.iter().map(Source::try_clone).collect();
        let can_be_read_again: Vec<bool> = copies.iter().map(Option::is_some).collect();
        let is_spooled =
            |file: FileNumber| file.member().next().is_some() || !can_be_read_again[file.index()];
        let mut replays: Vec<Replay<'a>> = Vec::new();
        let mut current = None;
        let result = self.fold_chunks(
            init,
            |state, chunk, (result, copy): &mut (T, Vec<u8>)| {
                if is_spooled(chunk.file()) {
                    copy.extend_from_slice(chunk.original());
                }
                work(state, chunk, result)
            },
            |(result, copy), chunk, _| {
                let file = chunk.file();
                if current.replace(file) != Some(file) {
                    let again = copies[file.index()].take_if(|_| !is_spooled(file));
                    replays.push(Replay::new(chunk.file_name(), again));
                }
                let replay = replays.last_mut().expect("the file has one");
                // An empty line stands for one that is too long, so that the later ones keep their numbers.
                copy.resize(copy.len() + chunk.long_lines() as usize, b'\n');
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
