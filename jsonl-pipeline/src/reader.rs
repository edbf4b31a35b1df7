//! Reads records one at a time, on the calling thread.

use crate::cursor::Cursor;
use crate::{Options, OwnedValue, Pipeline, Record, Result, Source, Summary};
use std::path::Path;

/// Reads one input in order, and starts no thread.
///
/// ```
/// use jsonl_pipeline::{Options, Reader};
///
/// let mut reader = Reader::new(b"1\n{\n3\n", Options::new())?;
/// assert_eq!(reader.next_record()?.unwrap().raw(), "1");
/// assert_eq!(reader.next_record().unwrap_err().diagnostic().unwrap().line, 2);
/// assert_eq!(reader.next_record()?.unwrap().raw(), "3");
/// # Ok::<(), jsonl_pipeline::Error>(())
/// ```
pub struct Reader<'a> {
    cursor: Cursor<'a>,
    pipeline: Pipeline<'a>,
}

impl<'a> Reader<'a> {
    /// Opens a file with the default options.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        Self::new(Source::path(path), Options::new())
    }

    /// Opens any source.
    pub fn new(source: impl Into<Source<'a>>, options: Options) -> Result<Self> {
        Pipeline::new(options).into_reader(source)
    }

    /// The next record, which lives until the next call.
    ///
    /// Unless bad lines are skipped, each is an error, and a further call goes on after it. After any
    /// other error, the input has ended.
    #[inline]
    pub fn next_record(&mut self) -> Result<Option<Record<'_>>> {
        self.cursor.next_record(&mut self.pipeline)
    }

    /// The records, each read into a `T`. One that does not fit is a bad line.
    ///
    /// ```
    /// let reader = jsonl_pipeline::Reader::new(b"[1,2]\n[3]\n", Default::default())?;
    /// let rows: Vec<Vec<u8>> = reader.deserialize().collect::<Result<_, _>>()?;
    /// assert_eq!(rows, [vec![1, 2], vec![3]]);
    /// # Ok::<(), jsonl_pipeline::Error>(())
    /// ```
    #[cfg(feature = "serde")]
    pub fn deserialize<T: serde::de::DeserializeOwned>(self) -> impl Iterator<Item = Result<T>> + use<'a, T> {
        self.map_records(|record| Ok(record.deserialize()?))
    }

    /// The records, as copies that can be kept.
    pub fn values(self) -> impl Iterator<Item = Result<OwnedValue>> + use<'a> {
        self.map_records(|record| Ok(record.into()))
    }

    #[inline]
    fn map_records<T, F: Fn(Record<'_>) -> Result<T>>(
        mut self,
        make: F,
    ) -> impl Iterator<Item = Result<T>> + use<'a, T, F> {
        let mut next = move || loop {
            let Some(record) = self.cursor.next_record(&mut self.pipeline)? else {
                return self.pipeline.finish_rejects().map(|()| None);
            };
            match make(record) {
                Ok(value) => return Ok(Some(value)),
                Err(misfit) => self.pipeline.refuse(&record, misfit)?,
            }
        };
        std::iter::from_fn(move || next().transpose())
    }

    /// The name of the last record's file, which may be one in a folder or an archive.
    pub fn file_name(&self) -> &str {
        self.pipeline.file_name()
    }

    /// The counts so far, which run ahead by up to a chunk.
    pub fn summary(&self) -> Summary {
        self.pipeline.summary()
    }

    /// Completes the rejects, if the pipeline keeps any, and returns the counts.
    pub fn finish(self) -> Result<Summary> {
        self.pipeline.finish()
    }
}

impl<'a> Pipeline<'a> {
    /// A [`Reader`] with this pipeline's options and handlers.
    pub fn into_reader(mut self, source: impl Into<Source<'a>>) -> Result<Reader<'a>> {
        let mut cursor = Cursor::new(&mut self, vec![source.into()])?;
        cursor.advance(&mut self)?;
        Ok(Reader { cursor, pipeline: self })
    }
}
