//! Writes the records to numbered files, and the files' names to the sink.

use crate::{Job, Outcome};
use jsonl_core::Lines;
use jsonl_pipeline::job::Chunk;
use jsonl_pipeline::{Error, OnError, Options, Pipeline, Record, Result, Sink, Source};
use std::io::Seek;
use std::ops::ControlFlow;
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
        return Err(Error::Usage(format!("--parts takes at most {MOST_PARTS}")));
    }
    check_names(settings, &job.sources)?;
    let mut files = Files { settings, total: 0, number: 0, current: None, filled: 0 };
    let result = match settings.by {
        By::Parts(_) => in_equal_parts(job, &mut files),
        _ => copy(&mut job.pipeline, std::mem::take(&mut job.sources), |lines| {
            files.write(lines, &mut job.sink)
        }),
    };
    // As on standard output, the records before a bad line are kept.
    if matches!(result, Ok(()) | Err(Error::Data(_))) {
        files.close(&mut job.sink)?;
    }
    result.map(|()| Outcome::Done)
}

/// Refuses before anything is written, and also the parts of an earlier run that this one would not reach.
fn check_names(settings: &Settings<'_>, sources: &[Source<'_>]) -> Result<()> {
    let (folder, stem) =
        settings.prefix.split_at(settings.prefix.rfind(std::path::is_separator).map_or(0, |at| at + 1));
    let listed = if folder.is_empty() { "." } else { folder };
    let inputs: Vec<_> = sources.iter().filter_map(|source| source.as_path()?.canonicalize().ok()).collect();
    for entry in std::fs::read_dir(listed).map_err(|error| Error::io(listed, error))?.flatten() {
        let name = entry.file_name().to_string_lossy().into_owned();
        let number = name.strip_prefix(stem).and_then(|rest| rest.strip_suffix(settings.suffix));
        if !number
            .is_some_and(|number| number.len() >= DIGITS && number.bytes().all(|byte| byte.is_ascii_digit()))
        {
            continue;
        }
        if entry.path().canonicalize().is_ok_and(|path| inputs.contains(&path)) {
            return Err(Error::Usage(format!(
                "{folder}{name} is an input, and would be replaced; choose another --prefix"
            )));
        }
        if !settings.overwrite {
            return Err(Error::Usage(format!(
                "{folder}{name} exists; choose another --prefix, or overwrite with --force"
            )));
        }
    }
    Ok(())
}

/// Hands on each chunk's records, trimmed and each with its LF.
fn copy(
    pipeline: &mut Pipeline<'_>,
    sources: Vec<Source<'_>>,
    mut take: impl FnMut(&[u8]) -> Result<()>,
) -> Result<()> {
    let trim = |(): &mut (), chunk: &mut Chunk<'_>, lines: &mut Vec<u8>| {
        chunk.for_each_record(|record| {
            lines.extend_from_slice(record.raw().as_bytes());
            lines.push(b'\n');
            Ok(())
        })
    };
    sources.into_iter().try_for_each(|source| {
        pipeline.run(
            source,
            || (),
            trim,
            |lines, _| {
                take(lines)?;
                lines.clear();
                Ok(ControlFlow::Continue(()))
            },
        )
    })
}

/// The records must be counted first: by a pass of their own, or on their way into a temporary file.
fn in_equal_parts(job: &mut Job<'_>, files: &mut Files<'_>) -> Result<()> {
    let sources = std::mem::take(&mut job.sources);
    if let Some(copies) = sources.iter().map(Source::try_clone).collect::<Option<Vec<_>>>() {
        let mut counter = Pipeline::new(job.pipeline.options().clone().on_error(OnError::Skip));
        for source in copies {
            files.total += counter.fold(source, || 0, count_one, |total, count| *total += count)?;
        }
        copy(&mut job.pipeline, sources, |lines| files.write(lines, &mut job.sink))?;
    } else {
        let failed = |error| Error::io("a temporary file", error);
        let mut spool = tempfile::tempfile().map_err(failed)?;
        copy(&mut job.pipeline, sources, |lines| {
            files.total += memchr::memchr_iter(b'\n', lines).count() as u64;
            std::io::Write::write_all(&mut spool, lines).map_err(failed)
        })?;
        spool.rewind().map_err(failed)?;
        let checked = Options::new().max_depth(usize::MAX).max_record_size(usize::MAX).threads(1);
        let mut again = Pipeline::new(checked.cancel(job.pipeline.options().get_cancel()));
        copy(&mut again, vec![Source::file(spool)], |lines| files.write(lines, &mut job.sink))?;
    }
    // A batch job that was told of N parts finds them all, even where records were too few.
    while matches!(files.settings.by, By::Parts(parts) if files.number < parts) {
        files.open_next(&mut job.sink)?;
    }
    Ok(())
}

fn count_one(count: &mut u64, _: Record<'_>) -> Result<()> {
    *count += 1;
    Ok(())
}

struct Files<'s> {
    settings: &'s Settings<'s>,
    /// All records, when splitting into parts.
    total: u64,
    /// The files opened so far.
    number: u64,
    current: Option<(Sink<'static>, String)>,
    /// The records or bytes in the current file.
    filled: u64,
}

impl Files<'_> {
    fn write(&mut self, lines: &[u8], names: &mut Sink<'_>) -> Result<()> {
        for line in Lines::new(lines) {
            let (size, room) = match self.settings.by {
                By::Records(records) => (1, records),
                By::Bytes(bytes) => (line.len() as u64 + 1, bytes),
                // The last part also takes what a file has grown by since it was counted.
                By::Parts(parts) if self.number == parts => (1, u64::MAX),
                By::Parts(parts) => (1, self.total / parts + u64::from(self.number <= self.total % parts)),
            };
            if self.current.is_none() || self.filled + size > room {
                self.open_next(names)?;
            }
            self.filled += size;
            if let Some((file, _)) = &mut self.current {
                file.write_all(line).and_then(|()| file.write_all(b"\n"))?;
            }
        }
        Ok(())
    }

    fn open_next(&mut self, names: &mut Sink<'_>) -> Result<()> {
        self.close(names)?;
        let Settings { prefix, suffix, overwrite, .. } = self.settings;
        let name = format!("{prefix}{:0DIGITS$}{suffix}", self.number);
        let file =
            if *overwrite { Sink::create(Path::new(&name)) } else { Sink::create_new(Path::new(&name)) };
        (self.current, self.number, self.filled) = (Some((file?, name)), self.number + 1, 0);
        Ok(())
    }

    fn close(&mut self, names: &mut Sink<'_>) -> Result<()> {
        let Some((file, name)) = self.current.take() else { return Ok(()) };
        file.finish()?;
        match names.write_all(format!("{name}\n").as_bytes()).and_then(|()| names.flush()) {
            // The files are the result: a reader that has seen enough names must not leave it half done.
            Err(Error::Io { source, .. }) if source.kind() == std::io::ErrorKind::BrokenPipe => {
                *names = Sink::writer(std::io::sink());
                Ok(())
            }
            written => written,
        }
    }
}
