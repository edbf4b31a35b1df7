//! A plain file, whose rows need no copy since they can be read again by byte ranges.

use super::row::Row;
use crate::abi::{Reader, Source};
use crate::arguments::Reading;
use crate::exit::Failure;
use std::fs::File;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};

/// Further files are opened by their paths, so that descriptors do not run out.
const MOST_KEPT_OPEN: usize = 64;
static KEPT_OPEN: AtomicUsize = AtomicUsize::new(0);

pub struct PlainFile {
    path: PathBuf,
    /// It keeps the rows readable when the file is renamed or removed.
    open: Option<File>,
    reading: Reading,
}

impl PlainFile {
    /// None unless the library reads the file by ranges, which even an empty range shows.
    pub fn open(path: &Path, reading: &Reading) -> Option<PlainFile> {
        let file = path.is_file().then(|| File::open(path).ok())??;
        let is_kept = KEPT_OPEN.fetch_add(1, Ordering::Relaxed) < MOST_KEPT_OPEN;
        let plain = PlainFile { path: path.into(), open: is_kept.then_some(file), reading: reading.clone() };
        plain.read(0..0).is_ok_and(|rows| rows.is_empty()).then_some(plain)
    }

    /// The lines that start in `bytes`, numbered from 1.
    pub fn read(&self, bytes: Range<u64>) -> Result<Vec<Row>, Failure> {
        let mut source = Source::new();
        match &self.open {
            #[cfg(unix)]
            Some(file) => source.add_file(file, &self.path)?,
            _ => source.add_path(&self.path)?,
        }
        let options = Reading { range: Some((bytes.start, bytes.end)), ..self.reading.clone() }.options()?;
        let mut reader = Reader::new(&source, &options);
        std::iter::from_fn(|| reader.next().map(|line| Row::of(&line))).collect()
    }
}

impl Drop for PlainFile {
    fn drop(&mut self) {
        KEPT_OPEN.fetch_sub(1, Ordering::Relaxed);
    }
}

/// Shows whether a record that is read again is still the same. A bad line has none: it may be an unfinished last one.
pub fn checksum(row: &Row) -> Option<u64> {
    row.fault.is_none().then(|| BuildHasherDefault::<DefaultHasher>::new().hash_one(&row.text))
}
