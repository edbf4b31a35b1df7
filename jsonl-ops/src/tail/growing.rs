//! One open file that is followed. What is added to it goes through the job in batches of whole lines.

use super::backwards::Backwards;
use super::{Start, hole, warn};
use crate::{Job, normalize};
use jsonl_core::{check_line, is_blank};
use jsonl_pipeline::{Error, ErrorKind, Result, Source};
use memchr::{memchr, memchr_iter, memrchr};
use std::fs::{File, Metadata};
use std::io::{self, Read, Seek, SeekFrom};
use std::mem::take;
use std::sync::{Arc, LazyLock};
use std::time::{Duration, Instant};

const BATCH_SIZE: u64 = 256 << 10;
/// The bytes last read that are compared again, to notice a file that was truncated and has regrown.
const REMEMBERED: usize = 64;
const COUNTED_AT_ONCE: u64 = 256 << 20;
/// How long the last line of a rotated file may stay incomplete before it is reported.
const LINE_PATIENCE: Duration = Duration::from_secs(2);
/// How long a deleted file stays open after its last write. Until then its space is not freed.
const DELETED_PATIENCE: Duration = Duration::from_secs(60);

type LazyCount = Arc<LazyLock<u64, Box<dyn FnOnce() -> u64 + Send>>>;

pub(super) struct GrowingFile {
    pub name: String,
    /// No followed path leads to it any more.
    pub is_rotated: bool,
    file: File,
    about: Metadata,
    /// When it last grew, or had its name.
    active_at: Instant,
    state: State,
}

/// How far the file has been read. Truncation resets it.
#[derive(Default)]
struct State {
    position: u64,
    last_bytes: Vec<u8>,
    /// The lines before the place where reading started, and the whole ones since.
    lines_before: Option<LazyCount>,
    lines: u64,
    /// The records that are still to be passed over.
    unwanted: u64,
    /// The last line, which has no LF yet, and whether it has been reported as it is.
    open_line: Vec<u8>,
    is_reported: bool,
    /// The last line has been refused for its size, and is passed over.
    in_long_line: bool,
    /// The next line may be only a part of one, which is no reason to stop following.
    may_be_torn: bool,
}

impl GrowingFile {
    /// Starts at the first byte.
    pub fn new(file: File, name: String) -> io::Result<Self> {
        let about = file.metadata()?;
        Ok(GrowingFile {
            name,
            is_rotated: false,
            file,
            about,
            active_at: Instant::now(),
            state: State::default(),
        })
    }

    pub fn at(mut opened: Backwards, start: Start) -> Result<Self> {
        let mut state = State::default();
        match start {
            Start::After(unwanted) => state.unwanted = unwanted,
            Start::Last(wanted) => {
                let end = opened.end_of_whole_lines()?;
                let first = opened.start_of_last(wanted, end)?.0;
                // Reading from the first byte finds a hole again, and warns.
                state.position = if first == opened.hole_len { 0 } else { first };
                let count: LazyCount = Arc::new(LazyLock::new(Box::new(opened.lines_before(first))));
                // Truncation would take the lines away before a diagnostic asks for them; but a large file must not
                // delay the start.
                if first - opened.hole_len <= COUNTED_AT_ONCE {
                    LazyLock::force(&count);
                }
                state.lines_before = Some(count);
            }
        }
        let remembered = state.position.min(REMEMBERED as u64);
        let open = || {
            state.last_bytes = read_at(&opened.file, state.position - remembered, remembered)?;
            Ok(GrowingFile { state, ..GrowingFile::new(opened.file, opened.name.clone())? })
        };
        open().map_err(|error| Error::io(&opened.name, error))
    }

    /// Whether this is the file that `other` is about.
    pub fn is(&self, other: &Metadata) -> bool {
        #[cfg(unix)]
        {
            use std::os::unix::fs::MetadataExt;
            (self.about.dev(), self.about.ino()) == (other.dev(), other.ino())
        }
        #[cfg(not(unix))]
        {
            self.about.created().ok() == other.created().ok()
        }
    }

    /// Whether it has been deleted, and nothing has been written for long.
    pub fn is_abandoned(&self) -> bool {
        #[cfg(unix)]
        let is_deleted = std::os::unix::fs::MetadataExt::nlink(&self.about) == 0;
        #[cfg(not(unix))]
        let is_deleted = true;
        is_deleted && self.active_at.elapsed() > DELETED_PATIENCE
    }

    /// Writes the whole lines that have been added, and says whether anything was.
    pub fn copy_new_lines(&mut self, job: &mut Job<'_>) -> Result<bool> {
        self.about = self.file.metadata().map_err(|error| Error::io(&self.name, error))?;
        let has_grown = self.copy_batch(job)?;
        // Only as far as it reached at first, so that a busy file does not hold up the others.
        while has_grown && self.state.position < self.about.len() && self.copy_batch(job)? {}
        if has_grown || !self.is_rotated {
            self.active_at = Instant::now();
        }
        let line = &self.state.open_line;
        if self.is_rotated && !self.state.is_reported && !line.is_empty() {
            let options = job.options().parse_options()?;
            let is_whole = !line.last().is_some_and(u8::is_ascii_digit) && check_line(line, &options).is_ok();
            if is_whole || self.active_at.elapsed() > LINE_PATIENCE {
                self.end_last_line(job)?;
            }
        }
        Ok(has_grown)
    }

    /// Takes a last line without LF for complete. If it is a bad line, a late write can still complete it.
    pub fn end_last_line(&mut self, job: &mut Job<'_>) -> Result<()> {
        let state = &mut self.state;
        if state.open_line.is_empty() || state.is_reported || state.unwanted > 0 {
            return Ok(());
        }
        state.may_be_torn = true;
        let findings = |job: &Job<'_>| job.summary().invalid + job.summary().warnings;
        let before = findings(job);
        self.copy(job, &self.state.open_line, self.open_line_start(), true)?;
        self.state.is_reported = findings(job) > before;
        if !self.state.is_reported {
            self.state.open_line.clear();
        }
        Ok(())
    }

    fn open_line_start(&self) -> u64 {
        self.state.position - self.state.open_line.len() as u64
    }

    /// Says whether anything has changed.
    fn copy_batch(&mut self, job: &mut Job<'_>) -> Result<bool> {
        let failed = |error| Error::io(&self.name, error);
        let state = &mut self.state;
        // One read for both, so that no truncation comes between the comparison and the new bytes.
        let remembered = state.last_bytes.len() as u64;
        let bytes =
            read_at(&self.file, state.position - remembered, remembered + BATCH_SIZE).map_err(failed)?;
        match bytes.strip_prefix(&state.last_bytes[..]) {
            None => {
                let may_be_torn = !state.open_line.is_empty() || state.in_long_line;
                self.end_last_line(job)?;
                self.state = State { may_be_torn, ..State::default() };
                let message = "the file was truncated, and is read from its start again";
                warn(job, &self.name, ErrorKind::Input, message.into())?;
            }
            Some([]) => return Ok(false),
            Some([0, ..]) if remembered == 0 => {
                let Some(end) = hole::end_of_nuls(&self.file, state.position).map_err(failed)? else {
                    return Ok(false);
                };
                state.position = end;
                state.may_be_torn = true;
                hole::warn(job, &self.name, end)?;
            }
            Some(added) => {
                state.last_bytes = bytes[bytes.len().saturating_sub(REMEMBERED)..].to_vec();
                self.add(job, added)?;
            }
        }
        Ok(true)
    }

    fn add(&mut self, job: &mut Job<'_>, mut added: &[u8]) -> Result<()> {
        let state = &mut self.state;
        state.position += added.len() as u64;
        state.is_reported = false;
        if state.in_long_line {
            let Some(newline) = memchr(b'\n', added) else { return Ok(()) };
            state.in_long_line = false;
            state.lines += 1;
            added = &added[newline + 1..];
        }
        let (whole, rest) = added.split_at(memrchr(b'\n', added).map_or(0, |newline| newline + 1));
        if !whole.is_empty() {
            let mut lines = take(&mut state.open_line);
            lines.extend_from_slice(whole);
            let end = state.position - rest.len() as u64;
            self.copy_lines(job, &lines, end)?;
        }
        self.state.open_line.extend_from_slice(rest);
        if self.state.open_line.len() <= job.options().parse_options()?.get_max_record_size() {
            return Ok(());
        }
        match self.state.unwanted {
            0 => self.copy(job, &self.state.open_line, self.open_line_start(), false)?,
            _ => self.state.unwanted -= 1,
        }
        self.state.open_line = Vec::new();
        self.state.in_long_line = true;
        Ok(())
    }

    /// Takes whole lines, which end at the offset `end`.
    fn copy_lines(&mut self, job: &mut Job<'_>, mut lines: &[u8], end: u64) -> Result<()> {
        while let Some(newline) = memchr(b'\n', lines) {
            let may_be_torn = take(&mut self.state.may_be_torn);
            let len = if may_be_torn || self.state.unwanted > 0 { newline + 1 } else { lines.len() };
            match self.state.unwanted {
                0 => self.copy(job, &lines[..len], end - lines.len() as u64, may_be_torn)?,
                _ => self.state.unwanted -= u64::from(!is_blank(&lines[..newline])),
            }
            self.state.lines += memchr_iter(b'\n', &lines[..len]).count() as u64;
            lines = &lines[len..];
        }
        Ok(())
    }

    /// Checks and writes the next lines, which start at `offset`.
    fn copy(&self, job: &mut Job<'_>, lines: &[u8], offset: u64, may_be_torn: bool) -> Result<()> {
        let name = if self.is_rotated { format!("{} (rotated)", self.name) } else { self.name.clone() };
        let before_start = self.state.lines_before.clone();
        let since_start = self.state.lines;
        let lines_before = move || before_start.map_or(0, |count| **count) + since_start;
        job.inputs()
            .push(Source::vec(lines.to_vec()).named(name).assume_plain().continuing(offset, lines_before));
        match normalize::write_records(job) {
            Err(Error::Data(torn)) if may_be_torn => job.downgrade(*torn),
            result => result,
        }
    }
}

/// Up to `len` bytes from `offset` on.
fn read_at(mut file: &File, offset: u64, len: u64) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::with_capacity(len as usize);
    file.seek(SeekFrom::Start(offset))?;
    file.take(len).read_to_end(&mut bytes).map(|_| bytes)
}
