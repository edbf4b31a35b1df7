//! Goes on with a file as it grows, is truncated, or gives way to a new one of its name.

use super::backwards::Backwards;
use crate::{Job, Outcome, normalize};
use jsonl_pipeline::{Error, ErrorKind, Format, Result, Source};
use std::fs::{File, Metadata};
use std::io::{self, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

const POLL_INTERVAL: Duration = Duration::from_millis(50);
/// The bytes last read that are compared again, to notice a file that was truncated and has regrown.
const REMEMBERED: usize = 64;
const COUNTED_AT_ONCE: u64 = 256 << 20;

/// Runs until it is cancelled or fails. A pipe is simply read to its end.
pub fn follow(job: &mut Job<'_>, wanted: u64) -> Result<Outcome> {
    let options = job.options().clone();
    let [source] = &job.inputs()[..] else {
        return Err(Error::Usage("the option `follow` takes one input".into()));
    };
    let Some(path) = source.as_path().filter(|path| path.is_file()).map(Path::to_owned) else {
        return super::run(job, wanted);
    };
    let name = source.name().to_owned();
    let failed = |error| Error::io(&name, error);
    File::open(&path).map_err(failed)?;
    let Some(mut opened) = Backwards::open(source, &options)? else {
        return Err(Error::Usage(format!(
            "{name}: the option `follow` needs a whole, uncompressed UTF-8 file"
        )));
    };
    if job.writes_to_an_input() {
        return Err(Error::Usage(format!("{name}: a file that is followed cannot be the output too")));
    }
    job.writes(Format::Records)?;
    let whole_end = opened.end_of_whole_lines()?;
    let start = opened.start_of_last(wanted, whole_end)?.0;
    let count_lines = opened.lines_before(start);
    // Truncation would take the lines away before a diagnostic asks for them; but a large file must not delay the start.
    let counted = (start <= COUNTED_AT_ONCE).then(opened.lines_before(start));
    let mut lines_before = Some(move || counted.unwrap_or_else(count_lines));
    let mut follower = Follower::new(opened.file, &path, start).map_err(failed)?;
    // Reading and reporting take turns, as both move the file's position.
    job.pipeline().set_options(options.threads(1));
    job.inputs().clear();
    loop {
        let has_ended = follower.has_ended.clone();
        let mut source = Source::reader(follower).named(&name);
        if let Some(lines_before) = lines_before.take() {
            source = source.continuing(start, lines_before);
        }
        job.inputs().push(source);
        match job.map_records(normalize::copy) {
            // A line that the truncation or the change of files tore is no reason to stop following.
            Err(Error::Data(torn))
                if torn.kind == ErrorKind::Truncated && has_ended.load(Ordering::Relaxed) =>
            {
                job.downgrade(*torn)?;
            }
            other => other?,
        }
        job.output().flush()?;
        follower = loop {
            match File::open(&path).and_then(|file| Follower::new(file, &path, 0)) {
                Err(error) if error.kind() == io::ErrorKind::NotFound => std::thread::sleep(POLL_INTERVAL),
                opened => break opened.map_err(failed)?,
            }
            job.options().get_cancel().check()?;
        };
    }
}

/// Reads a file without end, until it is truncated or replaced.
struct Follower {
    file: File,
    path: PathBuf,
    position: u64,
    last_bytes: Vec<u8>,
    has_ended: Arc<AtomicBool>,
}

impl Follower {
    fn new(file: File, path: &Path, position: u64) -> io::Result<Self> {
        let mut follower =
            Follower { file, path: path.into(), position, last_bytes: Vec::new(), has_ended: Arc::default() };
        follower.last_bytes = follower.bytes_before(position.min(REMEMBERED as u64))?;
        Ok(follower)
    }

    /// Up to `len` bytes that end at the position, which the file is then at if it still reaches there.
    fn bytes_before(&mut self, len: u64) -> io::Result<Vec<u8>> {
        let mut bytes = Vec::new();
        self.file.seek(SeekFrom::Start(self.position - len))?;
        (&self.file).take(len).read_to_end(&mut bytes).map(|_| bytes)
    }

    /// A writer may hold on to the old file for a while, so the new one counts only once it has bytes.
    fn is_replaced(&self) -> io::Result<bool> {
        let ours = self.file.metadata()?;
        Ok(self.path.metadata().is_ok_and(|named| named.len() > 0 && !is_same_file(&named, &ours)))
    }
}

fn is_same_file(a: &Metadata, b: &Metadata) -> bool {
    #[cfg(unix)]
    {
        use std::os::unix::fs::MetadataExt;
        (a.dev(), a.ino()) == (b.dev(), b.ino())
    }
    #[cfg(not(unix))]
    {
        a.created().ok() == b.created().ok()
    }
}

impl Read for Follower {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        // Asked first, so that whatever reached the old file before its replacement is still read.
        let is_replaced = self.is_replaced()?;
        let is_truncated = self.bytes_before(self.last_bytes.len() as u64)? != self.last_bytes;
        let len = if is_truncated { 0 } else { self.file.read(buffer)? };
        if len == 0 && !is_truncated && !is_replaced {
            std::thread::sleep(POLL_INTERVAL);
            // The pipeline then checks for cancellation, and asks again.
            return Err(io::ErrorKind::Interrupted.into());
        }
        self.has_ended.store(len == 0, Ordering::Relaxed);
        self.position += len as u64;
        self.last_bytes.extend_from_slice(&buffer[len.saturating_sub(REMEMBERED)..len]);
        self.last_bytes.drain(..self.last_bytes.len().saturating_sub(REMEMBERED));
        Ok(len)
    }
}
