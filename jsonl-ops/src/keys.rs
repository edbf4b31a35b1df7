//! The keys of records, for the jobs that only compare them for equality.

use crate::place::Place;
use crate::random;
use jsonl_pipeline::job::{Chunk, Line};
use jsonl_pipeline::{Cancel, Result, Value};
use jsonl_query::{Expression, Projection, Projector, write_key};
use siphasher::sip128::SipHasher13;

/// Compiles the expressions of `option`. With none, the key is the whole record.
pub(crate) fn compile(texts: &[String], option: &str) -> Result<Projection> {
    let whole = [".".to_owned()];
    let texts = if texts.is_empty() { &whole } else { texts };
    let expressions: Vec<_> =
        texts.iter().map(|text| Expression::compile(text, option)).collect::<Result<_>>()?;
    Projection::new(&expressions, None)
}

/// Replaces `key` with that of `values`.
#[inline]
pub(crate) fn encode(values: &[Option<Value<'_>>], key: &mut Vec<u8>) -> Result<()> {
    key.clear();
    values.iter().try_for_each(|&value| write_key(value, key))
}

/// Stands for a key of any length. It is a keyed SipHash of 128 bits, so no input can be made to collide.
pub(crate) type Digest = u128;

/// The hash of a digest, for a table.
pub(crate) fn hash_of(digest: &Digest) -> u64 {
    *digest as u64
}

#[derive(Clone, Copy)]
pub(crate) struct Digester(SipHasher13);

impl Digester {
    /// With a key that nobody knows.
    pub fn secret() -> Self {
        Digester(SipHasher13::new_with_keys(random::fresh_seed(), random::fresh_seed()))
    }

    /// For digests that serve as random numbers.
    pub fn seeded(seed: u64) -> Self {
        Digester(SipHasher13::new_with_keys(seed, 0))
    }

    /// What one thread needs.
    pub fn worker<'p>(self, projection: &'p Projection, cancel: &Cancel) -> KeyReader<'p> {
        KeyReader { projector: projection.projector(cancel), digester: self, key: Vec::new() }
    }
}

pub(crate) struct KeyReader<'p> {
    projector: Projector<'p>,
    digester: Digester,
    key: Vec<u8>,
}

impl KeyReader<'_> {
    /// Visits each record with its values and their digest.
    #[inline]
    pub fn for_each(
        &mut self,
        chunk: &mut Chunk<'_>,
        mut visit: impl FnMut(Line<'_>, &[Option<Value<'_>>], Digest) -> Result<()>,
    ) -> Result<()> {
        let KeyReader { projector, digester, key } = self;
        projector.for_each(chunk, |line, values| {
            encode(values, key)?;
            visit(line, values, digester.0.hash(key).as_u128())
        })
    }
}

/// The records of a chunk, each with what a worker has found out about it.
pub(crate) struct Batch<T> {
    text: Vec<u8>,
    /// With the end of each record's text.
    records: Vec<(T, Place, usize)>,
}

impl<T> Default for Batch<T> {
    fn default() -> Self {
        Batch { text: Vec::new(), records: Vec::new() }
    }
}

impl<T> Batch<T> {
    #[inline]
    pub fn push(&mut self, about: T, line: Line<'_>) {
        self.text.extend_from_slice(line.record());
        self.records.push((about, Place::of(line), self.text.len()));
    }

    pub fn is_empty(&self) -> bool {
        self.records.is_empty()
    }

    /// What is known about each record.
    pub fn iter(&self) -> impl Iterator<Item = &T> {
        self.records.iter().map(|record| &record.0)
    }

    /// Visits the records, which are from `file`, and removes them.
    #[inline]
    pub fn drain(&mut self, file: u32, mut visit: impl FnMut(T, Place, &[u8]) -> Result<()>) -> Result<()> {
        let mut start = 0;
        let result = self.records.drain(..).try_for_each(|(about, place, end)| {
            visit(about, place.in_file(file), &self.text[std::mem::replace(&mut start, end)..end])
        });
        self.text.clear();
        result
    }
}
