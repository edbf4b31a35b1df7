//! The other input's records in memory, by key.

use super::joiner::Matches;
use crate::keys::{Digest, hash_of};
use hashbrown::HashTable;
use jsonl_pipeline::Result;

#[derive(Default)]
pub(super) struct Index {
    keys: HashTable<Chain>,
    records: Vec<Link>,
    text: Vec<u8>,
}

/// The records with one key, as a linked list.
#[derive(Clone, Copy, Default)]
struct Chain {
    digest: Digest,
    first: usize,
    last: usize,
    len: usize,
    text_len: usize,
}

struct Link {
    /// That of the record's text, which starts at the end of the one before.
    end: usize,
    next: usize,
}

impl Index {
    /// An empty record only says that the key is there.
    pub fn add(&mut self, digest: Digest, record: &[u8]) {
        let number = self.records.len();
        let new = Chain { digest, first: number, ..Chain::default() };
        let entry =
            self.keys.entry(hash_of(&digest), |chain| chain.digest == digest, |chain| hash_of(&chain.digest));
        let chain = entry.or_insert(new).into_mut();
        if chain.len > 0 {
            if record.is_empty() {
                return;
            }
            self.records[chain.last].next = number;
        }
        *chain =
            Chain { last: number, len: chain.len + 1, text_len: chain.text_len + record.len(), ..*chain };
        self.text.extend_from_slice(record);
        self.records.push(Link { end: self.text.len(), next: number });
    }

    pub fn memory(&self) -> usize {
        self.keys.allocation_size() + size_of_val(&self.records[..]) + self.text.len()
    }

    pub fn find(&self, digest: Digest) -> Found<'_> {
        let chain = self.keys.find(hash_of(&digest), |chain| chain.digest == digest);
        Found { index: self, chain: chain.copied().unwrap_or_default() }
    }

    /// Visits each record with its key. Those with one key come in their order.
    pub fn for_each(&self, mut visit: impl FnMut(Digest, &[u8]) -> Result<()>) -> Result<()> {
        self.keys.iter().try_for_each(|&chain| {
            Found { index: self, chain }.for_each_match(&mut |record| visit(chain.digest, record))
        })
    }
}

#[derive(Clone, Copy)]
pub(super) struct Found<'i> {
    index: &'i Index,
    chain: Chain,
}

impl Found<'_> {
    /// About the most that joining `record` with these gives.
    pub fn size_with(&self, record: &[u8]) -> usize {
        self.chain.len.saturating_mul(record.len()).saturating_add(self.chain.text_len)
    }
}

impl Matches for Found<'_> {
    fn is_empty(&self) -> bool {
        self.chain.len == 0
    }

    fn for_each_match(&self, visit: &mut dyn FnMut(&[u8]) -> Result<()>) -> Result<()> {
        let Index { records, text, .. } = self.index;
        let numbers =
            std::iter::successors(Some(self.chain.first), |&number| Some(records.get(number)?.next));
        numbers.take(self.chain.len).try_for_each(|number| {
            let start = number.checked_sub(1).map_or(0, |before| records[before].end);
            visit(&text[start..records[number].end])
        })
    }
}
