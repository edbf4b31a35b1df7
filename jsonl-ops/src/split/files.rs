//! Creates the files of a split, and never one that would destroy another.

use super::Settings;
use crate::Job;
use jsonl_pipeline::job::FilesInUse;
use jsonl_pipeline::{Compression, Diagnostic, Error, Format, Options, Result, Sink, SinkOptions};
use std::path::Path;

const DIGITS: usize = 5;

pub(super) struct Files<'s> {
    pub settings: &'s Settings<'s>,
    in_use: FilesInUse,
    options: Options,
    /// The files created so far.
    pub count: u64,
    /// About the first file's extension, which all share.
    warning: Option<Diagnostic<'static>>,
}

/// A file that is being written. It gets its name when it is closed.
pub(super) struct Part {
    sink: Sink<'static>,
    name: String,
}

impl<'s> Files<'s> {
    pub fn new(job: &Job<'_>, settings: &'s Settings<'s>) -> Self {
        Files {
            settings,
            in_use: job.files_in_use(),
            options: job.options().clone(),
            count: 0,
            warning: None,
        }
    }

    /// Refuses before anything is written, and also the parts of an earlier run that this one would not reach.
    pub fn check_numbered(&self) -> Result<()> {
        let is_number =
            |label: &&str| label.len() >= DIGITS && label.bytes().all(|byte| byte.is_ascii_digit());
        let labels = self.existing_labels()?;
        labels.iter().map(String::as_str).filter(is_number).try_for_each(|label| self.check(label))
    }

    /// What stands between the prefix and the suffix in the names of files that exist.
    pub fn existing_labels(&self) -> Result<Vec<String>> {
        let Settings { prefix, suffix, .. } = self.settings;
        let (folder, stem) = prefix.split_at(prefix.rfind(std::path::is_separator).map_or(0, |at| at + 1));
        let folder = if folder.is_empty() { "." } else { folder };
        let entries = std::fs::read_dir(folder).map_err(|error| Error::io(folder, error))?;
        let label = |name: &str| Some(name.strip_prefix(stem)?.strip_suffix(suffix)?.to_owned());
        Ok(entries.flatten().filter_map(|entry| label(&entry.file_name().to_string_lossy())).collect())
    }

    fn name(&self, label: &str) -> String {
        format!("{}{label}{}", self.settings.prefix, self.settings.suffix)
    }

    /// Fails if the file with this label is in use, or exists and may not be replaced.
    pub fn check(&self, label: &str) -> Result<()> {
        let name = self.name(label);
        let advice = "choose other names with the option `prefix`";
        if let Some(role) = self.in_use.role_of(Path::new(&name)) {
            return Err(Error::Usage(format!("{name} is {role}, and would be replaced; {advice}")));
        }
        if !self.settings.overwrite && Path::new(&name).symlink_metadata().is_ok() {
            return Err(Error::Usage(format!(
                "{name} exists; {advice}, or overwrite with the option `force`"
            )));
        }
        Ok(())
    }

    pub fn create_numbered(&mut self) -> Result<Part> {
        self.create(&format!("{:0DIGITS$}", self.count))
    }

    pub fn create(&mut self, label: &str) -> Result<Part> {
        self.check(label)?;
        let name = self.name(label);
        // A value that ends in `.gz` must not choose the compression.
        let options = SinkOptions::new().compression(Compression::of_path(Path::new(&self.name("0"))));
        let mut sink =
            if self.settings.overwrite { options.create(&name) } else { options.create_new(&name) }?;
        sink.use_threads(&self.options);
        if self.count == 0 {
            self.warning = sink.declare(Format::Records)?;
        }
        self.count += 1;
        Ok(Part { sink, name })
    }

    pub fn warn(self, job: &mut Job<'_>) -> Result<()> {
        self.warning.map_or(Ok(()), |warning| job.warn(warning))
    }
}

impl Part {
    pub fn write_line(&mut self, line: &[u8]) -> Result<()> {
        self.sink.write_line(line).map_err(of_part)
    }

    /// Completes the file, and writes its name to `names`.
    pub fn close(self, names: &mut Sink<'_>) -> Result<()> {
        self.sink.finish().map_err(of_part)?;
        match names.write_line(self.name.as_bytes()).and_then(|()| names.flush()) {
            // The files are the result: a reader that has seen enough names must not leave it half done.
            Err(error) if error.is_closed_output() => {
                *names = Sink::writer(std::io::sink());
                Ok(())
            }
            written => written,
        }
    }
}

fn of_part(error: Error) -> Error {
    error.of_other_pipe("its records cannot be written")
}
