//! Reads an input a second time: a file from its start, and a pipe from a temporary copy.

use jsonl_pipeline::{Error, OnError, Options, Pipeline, Result, Source};
use std::fs::File;
use std::io::{self, Seek, Write};

pub(super) enum Replay<'a> {
    Again(Source<'a>),
    /// The file has no name, so not even a kill leaves it behind.
    Spool {
        file: File,
        name: String,
    },
}

fn spool_error(error: io::Error) -> Error {
    Error::io(format!("a temporary file in {}", std::env::temp_dir().display()), error)
}

pub(super) fn changed(name: &str) -> Error {
    Error::io(name, io::Error::other("the file changed while it was read"))
}

impl<'a> Replay<'a> {
    pub fn of(source: &Source<'a>) -> Result<Self> {
        Ok(match source.try_clone() {
            Some(again) => Replay::Again(again),
            None => {
                Replay::Spool { file: tempfile::tempfile().map_err(spool_error)?, name: source.name().into() }
            }
        })
    }

    pub fn is_spool(&self) -> bool {
        matches!(self, Replay::Spool { .. })
    }

    /// Keeps UTF-8 for the second reading, unless the input itself can be read again.
    pub fn keep(&mut self, bytes: &[u8]) -> Result<()> {
        match self {
            Replay::Again(_) => Ok(()),
            Replay::Spool { file, .. } => file.write_all(bytes).map_err(spool_error),
        }
    }

    /// The source, and a pipeline that passes in silence over the bad lines that the first reading reported.
    pub fn open<'h>(self, options: Options) -> Result<(Source<'a>, Pipeline<'h>)> {
        let options = options.on_error(OnError::Skip);
        match self {
            Replay::Again(source) => Ok((source, Pipeline::new(options))),
            Replay::Spool { mut file, name } => {
                file.rewind().map_err(spool_error)?;
                Ok((Source::file(file).named(name), Pipeline::new(options.encoding("utf-8".parse()?))))
            }
        }
    }
}
