//! A hash table of groups, and the form in which they are spilled.

use super::totals::Totals;
use crate::place::take;
use hashbrown::HashTable;
use hashbrown::hash_table::Entry::{Occupied, Vacant};
use jsonl_pipeline::Result;
use jsonl_pipeline::job::{Entry, Sorter};

#[derive(Default)]
pub(super) struct Groups {
    /// The groups' places in `rows`.
    table: HashTable<usize>,
    rows: Vec<Row>,
    /// Each group's key, and then the members that hold it in its record.
    bytes: Vec<u8>,
    /// The same number for each group.
    totals: Vec<Totals>,
    /// What the totals that `append` has added hold elsewhere.
    heap_size: usize,
}

struct Row {
    hash: u64,
    count: u64,
    start: usize,
    key_end: usize,
    end: usize,
}

impl Groups {
    /// Counts a record, and gives its group's `width` totals. `write_text` appends the members of a new group.
    #[inline]
    pub fn count(
        &mut self,
        hash: u64,
        key: &[u8],
        width: usize,
        write_text: impl FnOnce(&mut Vec<u8>) -> Result<()>,
    ) -> Result<&mut [Totals]> {
        let (number, text) = self.find_or_add(hash, key, width, write_text);
        self.rows[number].count += 1;
        text.unwrap_or(Ok(())).map(|()| &mut self.totals[number * width..][..width])
    }

    /// The group's number; and if it is new, what `write_text` has returned.
    #[inline]
    fn find_or_add<R>(
        &mut self,
        hash: u64,
        key: &[u8],
        width: usize,
        write_text: impl FnOnce(&mut Vec<u8>) -> R,
    ) -> (usize, Option<R>) {
        let Groups { table, rows, bytes, totals, .. } = self;
        let has_key = |row: &Row| row.hash == hash && bytes[row.start..row.key_end] == *key;
        match table.entry(hash, |&number| has_key(&rows[number]), |&number| rows[number].hash) {
            Occupied(found) => (*found.get(), None),
            Vacant(vacant) => {
                vacant.insert(rows.len());
                let start = bytes.len();
                bytes.extend_from_slice(key);
                let written = write_text(bytes);
                rows.push(Row { hash, count: 0, start, key_end: start + key.len(), end: bytes.len() });
                totals.resize_with(totals.len() + width, Totals::default);
                (rows.len() - 1, Some(written))
            }
        }
    }

    fn width(&self) -> usize {
        self.totals.len() / self.rows.len().max(1)
    }

    /// Moves the groups of a later chunk here.
    pub fn append(&mut self, later: &mut Groups) {
        let width = later.width();
        for (row, at) in later.rows.iter().zip(0..) {
            let key = &later.bytes[row.start..row.key_end];
            let text = &later.bytes[row.key_end..row.end];
            let (number, _) = self.find_or_add(row.hash, key, width, |bytes| bytes.extend_from_slice(text));
            self.rows[number].count += row.count;
            for (totals, later) in
                self.totals[number * width..][..width].iter_mut().zip(&later.totals[at * width..])
            {
                self.heap_size -= totals.heap_size();
                totals.merge(later);
                self.heap_size += totals.heap_size();
            }
        }
        later.clear();
    }

    pub fn memory(&self) -> usize {
        let lists = size_of_val(&self.rows[..]) + self.bytes.len() + size_of_val(&self.totals[..]);
        // The table is seldom more than half full.
        lists + self.heap_size + 2 * self.rows.len() * size_of::<usize>()
    }

    /// Moves each group into an entry that [`Group::add`] takes.
    pub fn move_to(&mut self, sorter: &mut Sorter) -> Result<()> {
        let width = self.width();
        let mut totals = Vec::new();
        for (row, at) in self.rows.iter().zip(0..) {
            totals.clear();
            self.totals[at * width..][..width].iter().for_each(|one| one.encode(&mut totals));
            let text = &self.bytes[row.key_end..row.end];
            sorter
                .push(&[&self.bytes[row.start..row.key_end]], &[&row.count.to_le_bytes(), &totals, text])?;
        }
        self.clear();
        Ok(())
    }

    fn clear(&mut self) {
        self.table.clear();
        self.rows.clear();
        self.bytes.clear();
        self.totals.clear();
        self.heap_size = 0;
    }
}

/// One group, put together from its spilled parts.
pub(super) struct Group {
    pub key: Vec<u8>,
    /// The members that hold the key, as its first record spelled it.
    pub text: Vec<u8>,
    pub count: u64,
    pub totals: Vec<Totals>,
}

impl Group {
    pub fn empty(width: usize) -> Group {
        Group { key: Vec::new(), text: Vec::new(), count: 0, totals: vec![Totals::default(); width] }
    }

    pub fn clear(&mut self) {
        self.count = 0;
        self.totals.fill_with(Totals::default);
    }

    pub fn add(&mut self, Entry { key, mut value }: Entry<'_>) {
        let count = u64::from_le_bytes(take(&mut value));
        self.totals.iter_mut().for_each(|totals| totals.merge_encoded(&mut value));
        if self.count == 0 {
            key.clone_into(&mut self.key);
            value.clone_into(&mut self.text);
        }
        self.count += count;
    }
}
