//! A temporary file for bytes that are needed again: those that can be read only once, or do not fit in memory.

use crate::{Error, Result};
use std::fs::File;
use std::io::{self, Write};
use std::sync::Arc;

/// The file has no name, so not even a kill leaves it behind. It is made when it is first needed.
pub(crate) struct Spool {
    /// What it is, for an error.
    description: String,
    file: Option<Arc<File>>,
    len: u64,
}

impl Spool {
    pub fn new(description: String) -> Self {
        Spool { description, file: None, len: 0 }
    }

    pub fn copy_of(input: &str) -> Self {
        Spool::new(format!("the temporary copy of {input}"))
    }

    pub fn len(&self) -> u64 {
        self.len
    }

    pub fn file(&mut self) -> Result<Arc<File>> {
        let file = self.file.take().map_or_else(|| tempfile::tempfile().map(Arc::new), Ok);
        let file = file.map_err(|error| self.failed(error))?;
        Ok(self.file.insert(file).clone())
    }

    /// The file, unless nothing has been written.
    pub fn written(&self) -> Option<Arc<File>> {
        self.file.clone()
    }

    pub fn write(&mut self, bytes: &[u8]) -> Result<()> {
        if !bytes.is_empty() {
            self.file()?.write_all(bytes).map_err(|error| self.failed(error))?;
            self.len += bytes.len() as u64;
        }
        Ok(())
    }

    fn failed(&self, error: io::Error) -> Error {
        Self::failure_of(&self.description, error)
    }

    pub fn failure_of(description: &str, error: io::Error) -> Error {
        Error::io(format!("{description} in {} (see TMPDIR)", std::env::temp_dir().display()), error)
    }
}
