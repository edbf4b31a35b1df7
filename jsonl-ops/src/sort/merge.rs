//! Merges sorted inputs as they are read. Of equal keys, the earlier input's comes first.

use super::Order;
use crate::Job;
use crate::place::take;
use jsonl_pipeline::job::{Entries, Line, SideBySide, Sorter};
use jsonl_pipeline::{Error, ErrorKind, Result, Sink, Source};
use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::collections::binary_heap::PeekMut;

/// Well below the usual limits on open files.
const MOST_OPEN: usize = 128;

pub(super) fn run(job: &mut Job<'_>, order: &Order) -> Result<()> {
    let mut inputs = std::mem::take(job.inputs());
    if inputs.len() <= MOST_OPEN {
        return merge(job, inputs, order, |_, record, output| output.write_line(record));
    }
    let mut sorter = Sorter::new(job.options().get_memory() / 2, job.options());
    while !inputs.is_empty() {
        let some = inputs.drain(..inputs.len().min(MOST_OPEN)).collect();
        merge(job, some, order, |key, record, _| sorter.push(&[key], &[record]))?;
    }
    job.write_sorted(sorter)
}

/// Visits each key and record in order.
fn merge<'a>(
    job: &mut Job<'a>,
    inputs: Vec<Source<'a>>,
    order: &Order,
    mut visit: impl FnMut(&[u8], &[u8], &mut Sink<'a>) -> Result<()>,
) -> Result<()> {
    let cancel = job.options().get_cancel().clone();
    job.side_by_side(
        inputs,
        || order.worker(&cancel),
        |worker, chunk, entries: &mut Entries| {
            entries.reserve_for(chunk.bytes());
            worker.for_each(chunk, |line, key, _| {
                entries.push(
                    &[key],
                    &[&line.number().to_le_bytes(), &line.offset().to_le_bytes(), line.bytes()],
                );
            })
        },
        |inputs| {
            let mut readers: Vec<Reader> = (0..inputs.count()).map(Reader::new).collect();
            let mut heads = BinaryHeap::new();
            for reader in &mut readers {
                let mut key = Vec::new();
                if reader.advance(inputs, &mut key, order)? {
                    heads.push(Reverse((key, reader.input)));
                }
            }
            while let Some(mut head) = heads.peek_mut() {
                let Reverse((key, input)) = &mut *head;
                let reader = &mut readers[*input];
                visit(key, reader.record(), inputs.output())?;
                if !reader.advance(inputs, key, order)? {
                    PeekMut::pop(head);
                }
            }
            Ok(())
        },
    )
}

/// The place in one input.
struct Reader {
    input: usize,
    entries: Entries,
    /// The positions of the current entry and the next.
    current: usize,
    next: usize,
    /// That of the last record that was in order.
    line: u64,
}

impl Reader {
    fn new(input: usize) -> Self {
        Reader { input, entries: Entries::default(), current: 0, next: 0, line: 0 }
    }

    fn record(&self) -> &[u8] {
        self.entries.at(self.current).map_or(&[], |(entry, _)| line_of(entry.value).record())
    }

    /// Moves to the next record that does not belong before `key`, and replaces that with its own. False at the end.
    fn advance(
        &mut self,
        inputs: &mut SideBySide<'_, '_, Entries>,
        key: &mut Vec<u8>,
        order: &Order,
    ) -> Result<bool> {
        loop {
            let Some((entry, next)) = self.entries.at(self.next) else {
                let Some(entries) = inputs.next_result(self.input)? else { return Ok(false) };
                self.entries = entries;
                self.next = 0;
                continue;
            };
            self.current = std::mem::replace(&mut self.next, next);
            let line = line_of(entry.value);
            let mut chunk = inputs.chunk(self.input).expect("the entries are from a chunk");
            chunk.report_before(line.number())?;
            if entry.key >= key.as_slice() {
                entry.key.clone_into(key);
                self.line = line.number();
                return Ok(true);
            }
            let relation = if order.reverse { "larger" } else { "smaller" };
            let message = format!(
                "the record is out of order: its key is {relation} than that on line {}; without the option `merge`, \
                 any order is sorted",
                self.line
            );
            chunk.refuse(line, Error::data(ErrorKind::Order, message))?;
        }
    }
}

fn line_of(mut value: &[u8]) -> Line<'_> {
    let number = u64::from_le_bytes(take(&mut value));
    let offset = u64::from_le_bytes(take(&mut value));
    Line::new(number, offset, value)
}
