//! Keeps a job's inputs, output and rejects from destroying each other.

use super::Job;
use crate::file_id::FileId;
use crate::output::Access;
use crate::{Error, Result};
use std::path::Path;

/// The regular files that a job reads and writes, for one that creates further files.
pub struct FilesInUse(Vec<(FileId, &'static str)>);

impl FilesInUse {
    /// What the job uses the file at `path` as, if anything: "an input", "the output" or "the rejects".
    pub fn role_of(&self, path: &Path) -> Option<&'static str> {
        let id = FileId::of_path(path)?;
        self.0.iter().find(|(used, _)| *used == id).map(|(_, role)| *role)
    }
}

impl Job<'_> {
    /// The files in use. Ask before a shape has taken the inputs.
    pub fn files_in_use(&self) -> FilesInUse {
        let inputs = self.inputs.iter().map(|input| (input.file_id(), "an input"));
        let outputs = [
            (self.output.file_id().map(|(id, _)| id), "the output"),
            (self.pipeline.rejects_id(), "the rejects"),
        ];
        FilesInUse(inputs.chain(outputs).filter_map(|(id, role)| Some((id?, role))).collect())
    }

    /// Whether the output is the file of an input. Ask before a shape has taken the inputs.
    pub fn writes_to_an_input(&self) -> bool {
        let Some((output, _)) = self.output.file_id() else { return false };
        self.inputs.iter().any(|input| input.file_id().as_ref() == Some(&output))
    }

    /// Whether the output will replace a file that exists.
    pub fn replaces_a_file(&self) -> bool {
        self.output.replaces_a_file()
    }

    pub(super) fn check_files(&mut self) -> Result<()> {
        self.pipeline.prepare(&mut self.inputs)?;
        let Some((output, access)) = self.output.file_id() else { return Ok(()) };
        if self.pipeline.rejects_id() == Some(output) {
            return Err(self.pipeline.refuse_rejects("the output"));
        }
        if access == Access::Overwrite && self.writes_to_an_input() {
            return Err(Error::Usage(format!(
                "{} is also an input, and would be overwritten as it is read, if opening it has not emptied it \
                 already; to change a file in place, give its path as the option `output`",
                self.output.name()
            )));
        }
        Ok(())
    }

    pub(super) fn check_report(&self) -> Result<()> {
        if !self.writes_to_an_input() {
            return Ok(());
        }
        let name = self.output.name();
        Err(Error::Usage(format!(
            "{name} is an input, and this job writes a report, not the records; write it to another file"
        )))
    }
}
