//! Keeps a job's inputs, output and rejects from destroying each other.

use super::Job;
use crate::file_id::FileId;
use crate::output::Access;
use crate::{Error, Format, Framing, Result, Sink, Source};
use std::path::Path;

/// The regular files that a job reads and writes, for one that creates further files.
pub struct FilesInUse(Vec<(FileId, &'static str)>);

impl FilesInUse {
    /// What the job uses the file at `path` as, if anything: "an input", "the schema", "the output" or "the rejects".
    pub fn role_of(&self, path: &Path) -> Option<&'static str> {
        self.role_of_id(&FileId::of_path(path)?)
    }

    fn role_of_id(&self, id: &FileId) -> Option<&'static str> {
        self.0.iter().find(|(used, _)| used == id).map(|(_, role)| *role)
    }
}

impl<'a> Job<'a> {
    /// Saves the records that the job [drops](crate::Pipeline::drop_record) in `sink`, which is made durable before
    /// the output is completed. It refuses a file that is in use. Call it before a shape has taken the inputs.
    pub fn keep_dropped(&mut self, mut sink: Sink<'a>) -> Result<()> {
        if let Some(role) = sink.file_id().and_then(|(id, _)| self.files_in_use().role_of_id(&id)) {
            sink.discard();
            self.discard_outputs();
            return Err(Error::Usage(format!(
                "{} cannot be both {role} and the dropped records",
                sink.name()
            )));
        }
        sink.use_threads(self.options());
        sink.declare(Format::Records)?.map_or(Ok(()), |warning| self.pipeline.report(warning))?;
        self.pipeline.dropped = Some(sink);
        Ok(())
    }

    /// Runs `body` with other inputs, whose lines are plain records of any shape, and then goes back to the job's own.
    /// They get the same guards.
    pub fn with_inputs<R>(
        &mut self,
        inputs: Vec<Source<'a>>,
        body: impl FnOnce(&mut Self) -> Result<R>,
    ) -> Result<R> {
        let own_inputs = std::mem::replace(&mut self.inputs, inputs);
        let own_options = self.pipeline.options.clone();
        self.pipeline.options.framing = Framing::Lines;
        self.pipeline.options.prefix_key = None;
        self.pipeline.options.schema = None;
        let result = self.check_files().inspect_err(|_| self.discard_outputs()).and_then(|()| body(self));
        self.inputs = own_inputs;
        self.pipeline.options = own_options;
        result
    }

    /// The files in use. Ask before a shape has taken the inputs.
    pub fn files_in_use(&self) -> FilesInUse {
        let schema = self.options().schema_files().map(|file| (file.file_id(), "the schema"));
        let inputs = self.inputs.iter().map(|input| (input.file_id(), "an input")).chain(schema);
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
        if self.options().schema_files().any(|file| file.file_id().as_ref() == Some(&output)) {
            return Err(Error::Usage(format!(
                "{} cannot be both the schema and the output",
                self.output.name()
            )));
        }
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
