//! A temporary file for bytes that can be read only once, and are needed again.

use crate::{Error, Result};
use std::fs::File;
use std::io::{self, Write};
use std::sync::Arc;

/// The file has no name, so not even a kill leaves it behind. It is made when it is first needed.
pub(crate) struct Spool {
    /// That of the input.
    name: String,
    file: Option<Arc<File>>,
    len: u64,
}

impl Spool {
    pub fn new(name: &str) -> Self {
        Spool { name: name.into(), file: None, len: 0 }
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
        let folder = std::env::temp_dir();
        Error::io(format!("the temporary copy of {} in {} (see TMPDIR)", self.name, folder.display()), error)
    }
}
