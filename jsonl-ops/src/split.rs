//! Writes the records to numbered files, and the files' names to the sink.

use crate::{Job, Outcome, normalize};
use jsonl_core::Lines;
use jsonl_pipeline::job::FilesInUse;
use jsonl_pipeline::{Diagnostic, Error, Format, Result, Sink};
use std::path::Path;

const DIGITS: usize = 5;
const MOST_PARTS: u64 = 100_000;

#[derive(Clone, Copy)]
pub enum By {
    /// This many records in each file.
    Records(u64),
    /// At most this many bytes in each file, before compression, but at least one record.
    Bytes(u64),
    /// This many files, whose counts of records differ by one at most.
    Parts(u64),
}

pub struct Settings<'a> {
    pub by: By,
    /// What stands before and after a file's number.
    pub prefix: &'a str,
    pub suffix: &'a str,
    pub overwrite: bool,
}

pub fn run(job: &mut Job<'_>, settings: &Settings<'_>) -> Result<Outcome> {
    if let By::Records(0) | By::Bytes(0) | By::Parts(0) = settings.by {
        return Err(Error::Usage("the records, bytes or parts to split by must be at least 1".into()));
    }
    if matches!(settings.by, By::Parts(parts) if parts > MOST_PARTS) {
        return Err(Error::Usage(format!("the option `parts` takes at most {MOST_PARTS}")));
    }
    job.writes_report(Format::Custom)?;
    let in_use = job.files_in_use();
    check_names(settings, &in_use)?;
    let mut files = Files { settings, in_use, total: 0, number: 0, current: None, filled: 0, warning: None };
    let result = match settings.by {
        By::Parts(parts) => in_equal_parts(job, &mut files, parts),
        _ => copy(job, &mut files),
    };
    // As on standard output, the records before a bad line are kept.
    if matches!(result, Ok(()) | Err(Error::Data(_))) {
        files.close(job.output())?;
    }
    files.warning.take().map_or(Ok(()), |warning| job.pipeline().report(warning))?;
    result.map(|()| Outcome::Done)
}

/// Refuses before anything is written, and also the parts of an earlier run that this one would not reach.
fn check_names(settings: &Settings<'_>, in_use: &FilesInUse) -> Result<()> {
    let (folder, stem) =
        settings.prefix.split_at(settings.prefix.rfind(std::path::is_separator).map_or(0, |at| at + 1));
    let listed = if folder.is_empty() { "." } else { folder };
    for entry in std::fs::read_dir(listed).map_err(|error| Error::io(listed, error))?.flatten() {
        let name = entry.file_name().to_string_lossy().into_owned();
        let number = name.strip_prefix(stem).and_then(|rest| rest.strip_suffix(settings.suffix));
        if !number
            .is_some_and(|number| number.len() >= DIGITS && number.bytes().all(|byte| byte.is_ascii_digit()))
        {
            continue;
        }
        check_role(&format!("{folder}{name}"), in_use)?;
        if !settings.overwrite {
            return Err(Error::Usage(format!(
                "{folder}{name} exists; choose other names with the option `prefix`, or overwrite with the option `force`"
            )));
        }
    }
    Ok(())
}

fn check_role(name: &str, in_use: &FilesInUse) -> Result<()> {
    in_use.role_of(Path::new(name)).map_or(Ok(()), |role| {
        Err(Error::Usage(format!(
            "{name} is {role}, and would be replaced; choose other names with the option `prefix`"
        )))
    })
}

fn copy(job: &mut Job<'_>, files: &mut Files<'_>) -> Result<()> {
    job.fold_chunks(
        || (),
        |(), chunk, lines| normalize::copy(chunk, lines),
        |lines, _, names| files.write(lines, names).map(|()| lines.clear()),
    )
}

/// The records must be counted first.
fn in_equal_parts(job: &mut Job<'_>, files: &mut Files<'_>, parts: u64) -> Result<()> {
    let first_pass =
        job.first_pass(|| (), |(), chunk, ()| chunk.for_each_line(|_| Ok(())), |(), _| Ok(()))?;
    files.total = first_pass.records();
    copy(job, files)?;
    first_pass.stop.map_or(Ok(()), Err)?;
    // A batch job that was told of N parts finds them all, even where records were too few.
    while files.number < parts {
        files.open_next(job.output())?;
    }
    Ok(())
}

struct Files<'s> {
    settings: &'s Settings<'s>,
    in_use: FilesInUse,
    /// All records, when splitting into parts.
    total: u64,
    /// The files opened so far.
    number: u64,
    current: Option<(Sink<'static>, String)>,
    /// The records or bytes in the current file.
    filled: u64,
    /// About the first file's extension, which all share.
    warning: Option<Diagnostic<'static>>,
}

impl Files<'_> {
    fn write(&mut self, lines: &[u8], names: &mut Sink<'_>) -> Result<()> {
        for line in Lines::new(lines) {
            let (size, room) = match self.settings.by {
                By::Records(records) => (1, records),
                By::Bytes(bytes) => (line.len() as u64 + 1, bytes),
                By::Parts(parts) => (1, self.total / parts + u64::from(self.number <= self.total % parts)),
            };
            if self.current.is_none() || self.filled + size > room {
                self.open_next(names)?;
            }
            self.filled += size;
            if let Some((file, _)) = &mut self.current {
                file.write_line(line).map_err(of_part)?;
            }
        }
        Ok(())
    }

    fn open_next(&mut self, names: &mut Sink<'_>) -> Result<()> {
        self.close(names)?;
        let Settings { prefix, suffix, overwrite, .. } = self.settings;
        let name = format!("{prefix}{:0DIGITS$}{suffix}", self.number);
        check_role(&name, &self.in_use)?;
        let mut file = if *overwrite { Sink::create(&name) } else { Sink::create_new(&name) }?;
        if self.number == 0 {
            self.warning = file.declare(Format::Records)?;
        }
        self.current = Some((file, name));
        self.number += 1;
        self.filled = 0;
        Ok(())
    }

    fn close(&mut self, names: &mut Sink<'_>) -> Result<()> {
        let Some((file, name)) = self.current.take() else { return Ok(()) };
        file.finish().map_err(of_part)?;
        match names.write_line(name.as_bytes()).and_then(|()| names.flush()) {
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
