//! Goes on reading a file as it grows, is truncated, or gives way to a new one of its name.
//!
//! The library's `tail` will not do: it gives neither a record's line nor its offset.

use super::document::Document;
use super::load::add_rows;
use super::plain::PlainFile;
use crate::abi::{Reader, Source};
use crate::arguments::Reading;
use crate::exit::Failure;
use std::fs::{File, Metadata};
use std::io::{self, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, Sender};
use std::time::{Duration, Instant};

const POLL_INTERVAL: Duration = Duration::from_millis(50);
/// A rotated file is read until its writer has been quiet for this long.
const LATE_WRITES: Duration = Duration::from_secs(10);
/// The end of a file, and all that is added, is copied, so that it outlasts a truncation.
const COPIED_BYTES: u64 = 4 << 20;
/// The bytes last read that are compared again, to notice a file that was truncated and has regrown.
const COMPARED_BYTES: usize = 64;

/// Returns when all that the file holds now is in the document.
pub fn start(document: &Document, path: &Path, reading: &Reading) {
    let (catching_up, caught_up) = mpsc::channel::<()>();
    let path = path.to_owned();
    let reading = reading.clone();
    document.fill(move |document| {
        let failed = |error| Failure(format!("{}: {error}", path.display()));
        let file = File::open(&path).map_err(failed)?;
        let copied_from = file.metadata().map_err(failed)?.len().saturating_sub(COPIED_BYTES);
        let plain = (copied_from > 0).then(|| PlainFile::open(&path, &reading)).flatten();
        let growing = GrowingFile {
            document: document.clone(),
            reading,
            path,
            file,
            position: 0,
            last_bytes: Vec::new(),
            catching_up: Some(catching_up),
            quiet_since_rotation: None,
            is_truncated: false,
            is_in_hole: false,
        };
        growing.follow(plain, copied_from)
    });
    // Nothing is sent: this ends when the sender is dropped.
    let _ = caught_up.recv();
}

struct GrowingFile {
    document: Document,
    reading: Reading,
    path: PathBuf,
    file: File,
    position: u64,
    last_bytes: Vec<u8>,
    catching_up: Option<Sender<()>>,
    quiet_since_rotation: Option<Instant>,
    is_truncated: bool,
    /// A writer that does not append goes on at its old offset after a truncation, which leaves NULs before it.
    is_in_hole: bool,
}

impl GrowingFile {
    fn follow(mut self, mut plain: Option<PlainFile>, copied_from: u64) -> Result<(), Failure> {
        let options = self.reading.options()?;
        let document = self.document.clone();
        let path = self.path.clone();
        loop {
            let mut source = Source::new();
            source.add_reader(&mut self, &path)?;
            add_rows(&document, &mut Reader::new(&source, &options), |_| plain.take(), copied_from)?;
            drop(source);
            if !std::mem::take(&mut self.is_truncated) {
                return Ok(());
            }
            document.set_notice(format!("{} was truncated; its lines start again at 1", path.display()));
            plain = None;
            self.position = 0;
            self.last_bytes.clear();
            self.is_in_hole = true;
        }
    }

    /// Also leaves the file at the position to read from.
    fn has_same_last_bytes(&mut self) -> io::Result<bool> {
        let len = self.last_bytes.len() as u64;
        let mut bytes = Vec::new();
        self.file.seek(SeekFrom::Start(self.position - len))?;
        (&self.file).take(len).read_to_end(&mut bytes)?;
        Ok(bytes == self.last_bytes)
    }

    fn is_replaced(&self) -> io::Result<bool> {
        let ours = self.file.metadata()?;
        Ok(self.path.metadata().is_ok_and(|named| named.is_file() && identity(&named) != identity(&ours)))
    }
}

#[cfg(unix)]
fn identity(about: &Metadata) -> (u64, u64) {
    use std::os::unix::fs::MetadataExt;
    (about.dev(), about.ino())
}

#[cfg(not(unix))]
fn identity(about: &Metadata) -> Option<std::time::SystemTime> {
    about.created().ok()
}

impl Read for GrowingFile {
    /// Waits for bytes. The end is that of the file's contents: a truncation, or some time after a rotation.
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while !self.document.canceller.is_cancelled() {
            // Asked first, so that what reached the old file before its replacement comes before the new one.
            let is_replaced = self.quiet_since_rotation.is_none() && self.is_replaced()?;
            self.is_truncated = !self.has_same_last_bytes()?;
            if self.is_truncated {
                break;
            }
            let len = self.file.read(buffer)?;
            self.position += len as u64;
            self.last_bytes.extend_from_slice(&buffer[len.saturating_sub(COMPARED_BYTES)..len]);
            self.last_bytes.drain(..self.last_bytes.len().saturating_sub(COMPARED_BYTES));
            let hole = buffer[..len].iter().take_while(|&&byte| self.is_in_hole && byte == 0).count();
            if len > hole {
                self.is_in_hole = false;
                self.quiet_since_rotation = self.quiet_since_rotation.map(|_| Instant::now());
                buffer.copy_within(hole..len, 0);
                return Ok(len - hole);
            } else if len > 0 {
                continue;
            }
            self.catching_up = None;
            if is_replaced {
                self.quiet_since_rotation = Some(Instant::now());
                self.document
                    .set_notice(format!("{} was replaced; its lines start again at 1", self.path.display()));
                start(&self.document, &self.path, &self.reading);
            } else if self.quiet_since_rotation.is_some_and(|since| since.elapsed() > LATE_WRITES) {
                break;
            }
            std::thread::sleep(POLL_INTERVAL);
        }
        Ok(0)
    }
}
