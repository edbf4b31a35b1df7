//! Goes on with files as they grow, are truncated, or give way to new ones of their names.
//!
//! A file is known by its identity, so one that is rotated to another followed name is not read twice. Polling works
//! on network and container file systems too, where notifications do not.

use super::backwards::Backwards;
use super::growing::GrowingFile;
use super::{Start, warn};
use crate::{Job, Outcome};
use jsonl_pipeline::{Error, ErrorKind, Format, Framing, Result, Source};
use std::fs::{File, Metadata};
use std::io;
use std::path::PathBuf;
use std::time::Duration;

const POLL_INTERVAL: Duration = Duration::from_millis(50);
/// The rotated files that stay open for late writes, for each input.
const MOST_ROTATED: usize = 4;

struct FollowedPath {
    path: PathBuf,
    name: String,
    /// Whether it has been said that there is no file to read.
    is_missed: bool,
}

/// Runs until it is cancelled or fails, or the output's reader has gone. `start` applies to each file. With
/// `retries`, it waits for a file that cannot be opened. A pipe is simply read to its end.
pub fn follow(job: &mut Job<'_>, start: Start, retries: bool) -> Result<Outcome> {
    let is_stream =
        |source: &Source<'_>| source.as_path().is_none_or(|path| path.exists() && !path.is_file());
    if job.inputs().len() <= 1 && job.inputs().iter().all(is_stream) {
        return super::run(job, start);
    }
    if job.options().get_framing() == Framing::Sse {
        return Err(Error::Usage(
            "the option `follow` reads lines, and not events; those can be read from a pipe as they come"
                .into(),
        ));
    }
    if job.writes_to_an_input() {
        return Err(Error::Usage("a file that is followed cannot be the output too".into()));
    }
    job.writes(Format::Records)?;
    let mut paths = Vec::new();
    // In the order in which they were opened, so a rotated file is read to its end before its successor.
    let mut files = Vec::<GrowingFile>::new();
    for source in std::mem::take(job.inputs()) {
        let name = source.name();
        let refusal =
            || Error::Usage(format!("{name}: the option `follow` needs a whole, uncompressed UTF-8 file"));
        let path = source
            .as_path()
            .filter(|_| !is_stream(&source) && source.get_range().is_none())
            .ok_or_else(refusal)?;
        match File::open(path).and_then(|file| file.metadata()) {
            Ok(about) if files.iter().any(|file| file.is(&about)) => {}
            Ok(_) => files
                .push(GrowingFile::at(Backwards::open(&source, job.options())?.ok_or_else(refusal)?, start)?),
            Err(_) if retries => {}
            Err(error) => return Err(Error::io(name, error)),
        }
        paths.push(FollowedPath { path: path.into(), name: name.into(), is_missed: false });
    }
    // Each batch is a run of its own, and too small to be worth starting threads.
    let options = job.options().clone().threads(1);
    job.pipeline().set_options(options);
    loop {
        files.iter_mut().for_each(|file| file.is_rotated = true);
        for path in &mut paths {
            path.look_up(job, &mut files, retries)?;
        }
        let mut has_grown = false;
        for file in &mut files {
            has_grown |= file.copy_new_lines(job)?;
        }
        close_rotated(job, &mut files, MOST_ROTATED * paths.len())?;
        job.pause(if has_grown { Duration::ZERO } else { POLL_INTERVAL })?;
    }
}

impl FollowedPath {
    /// Marks the file that has the path now, which it opens if it is a new one.
    fn look_up(&mut self, job: &mut Job<'_>, files: &mut Vec<GrowingFile>, retries: bool) -> Result<()> {
        match self.find(files) {
            Ok(file) => {
                file.is_rotated = false;
                file.name.clone_from(&self.name);
                self.is_missed = false;
                Ok(())
            }
            Err(error) if retries && !std::mem::replace(&mut self.is_missed, true) => warn(
                job,
                &self.name,
                ErrorKind::Input,
                format!("waiting for the file, which cannot be opened: {error}"),
            ),
            Err(error) if retries || error.kind() == io::ErrorKind::NotFound => Ok(()),
            Err(error) => Err(Error::io(&self.name, error)),
        }
    }

    fn find<'f>(&self, files: &'f mut Vec<GrowingFile>) -> io::Result<&'f mut GrowingFile> {
        let index_of = |about: &Metadata| files.iter().position(|file| file.is(about));
        let about = self.path.metadata()?;
        if let Some(index) = index_of(&about) {
            return Ok(&mut files[index]);
        }
        if !about.is_file() {
            return Err(io::Error::other("it is not a regular file"));
        }
        // The path may have changed again since that look.
        let opened = File::open(&self.path)?;
        let index = index_of(&opened.metadata()?).unwrap_or(files.len());
        if index == files.len() {
            files.push(GrowingFile::new(opened, self.name.clone())?);
        }
        Ok(&mut files[index])
    }
}

/// Closes the rotated files that are abandoned, and the oldest of them beyond `most`.
fn close_rotated(job: &mut Job<'_>, files: &mut Vec<GrowingFile>, most: usize) -> Result<()> {
    let mut rotated = 0;
    for index in (0..files.len()).rev() {
        rotated += usize::from(files[index].is_rotated);
        if files[index].is_rotated && (rotated > most || files[index].is_abandoned()) {
            files.remove(index).end_last_line(job)?;
        }
    }
    Ok(())
}
