//! Takes the batches of an input in order, and applies the policy for bad lines.

use super::batch::{Batch, End, Note, Rules, Visitor};
use super::dialect::line_end_len;
use super::header::TOO_LONG;
use super::remarks::Remark;
use crate::text::QUOTED_LEN;
use jsonl_pipeline::job::{TextInput, TextStatus};
use jsonl_pipeline::{Diagnostic, ErrorKind, Result};
use memchr::memchr2;
use std::ops::ControlFlow::{self, Break, Continue};

/// What a pass does on the calling thread.
pub(super) trait Consumer<T> {
    /// Takes the output of the next `records` rows, which are in the input's buffer from index `start` on.
    fn take(
        &mut self,
        output: &T,
        records: u64,
        input: &mut TextInput<'_, '_>,
        start: usize,
    ) -> Result<ControlFlow<()>>;

    /// The input has nothing just now.
    fn idle(&mut self) -> Result<()> {
        Ok(())
    }
}

struct Table<'t, V: Visitor, C> {
    rules: &'t Rules<'t>,
    visitor: &'t V,
    consumer: &'t mut C,
    /// The first byte of the buffer that is still needed.
    at: usize,
    /// The last row ended with a CR, to which an LF would belong.
    follows_cr: bool,
    /// The buffer starts within a row that is too long to hold.
    is_in_long_row: bool,
    /// The first warning of each kind, without its message, and the number of rows.
    remarks: [(Option<Diagnostic<'static>>, u64); Remark::ALL.len()],
}

/// Reads the rows after the header, which is at the start of the buffer.
pub(super) fn read_rows<V: Visitor>(
    input: &mut TextInput<'_, '_>,
    rules: &Rules<'_>,
    piece_len: usize,
    visitor: &V,
    consumer: &mut impl Consumer<V::Output>,
) -> Result<()> {
    let body = rules.layout.body.min(input.buffer.text.len());
    let follows_cr = input.buffer.text[..body].ends_with(b"\r");
    input.buffer.discard(body);
    let mut table = Table {
        rules,
        visitor,
        consumer,
        at: 0,
        follows_cr,
        is_in_long_row: false,
        remarks: Default::default(),
    };
    let mut own = Batch::default();
    let result = input.map_pieces(
        piece_len,
        |text| rules.layout.dialect.last_row_end(text),
        |text, batch: &mut Batch<V::Output>| {
            batch.parser.reset();
            batch.read(rules, visitor, text, 0, false);
        },
        |input, batch, status| match status {
            TextStatus::Idle => table.consumer.idle().map(Continue),
            _ => table.read_buffer(input, batch, &mut own, status == TextStatus::End),
        },
    );
    // They also hold for what was written before an error.
    let reported = table.report_remarks(input);
    result.and(reported)
}

impl<V: Visitor, C: Consumer<V::Output>> Table<'_, V, C> {
    /// Deals with the buffer's whole rows. Another thread may have read the first of them as the batch `ready`.
    fn read_buffer(
        &mut self,
        input: &mut TextInput<'_, '_>,
        mut ready: Option<&mut Batch<V::Output>>,
        own: &mut Batch<V::Output>,
        has_ended: bool,
    ) -> Result<ControlFlow<()>> {
        while !self.is_in_long_row || self.pass_long_row(input, 0, has_ended)? {
            if self.follows_cr
                && let Some(&next) = input.buffer.text.get(self.at)
            {
                self.at += usize::from(next == b'\n');
                self.follows_cr = false;
            }
            let batch = ready.take().filter(|_| self.at == 0).unwrap_or_else(|| {
                own.read(self.rules, self.visitor, &input.buffer.text, self.at, has_ended);
                &mut *own
            });
            if self.take(input, batch)?.is_break() {
                return Ok(Break(()));
            }
            match batch.end {
                End::Exhausted => break,
                End::Paused => {}
                End::Changed => return Err(input.changed()),
                End::LongRow(least) => {
                    let start = &input.buffer.text[self.at..][..QUOTED_LEN.min(self.rules.max_row_size)];
                    let len = memchr2(b'\n', b'\r', start).unwrap_or(start.len());
                    input.refuse_long(TOO_LONG, self.at..self.at + len)?;
                    if !self.pass_long_row(input, least, has_ended)? {
                        break;
                    }
                }
            }
        }
        input.buffer.discard(std::mem::take(&mut self.at));
        if has_ended {
            input.finish();
        }
        Ok(Continue(()))
    }

    fn take(
        &mut self,
        input: &mut TextInput<'_, '_>,
        batch: &mut Batch<V::Output>,
    ) -> Result<ControlFlow<()>> {
        input.accept(batch.records);
        let flow = self.consumer.take(&batch.output, batch.records, input, self.at)?;
        for ((_, total), count) in self.remarks.iter_mut().zip(batch.remarks) {
            *total += count;
        }
        for (row, note) in batch.notes.drain(..) {
            match note {
                Note::BadRow(fault) => input.refuse(fault.kind, fault.message, row.start + fault.at, row)?,
                Note::Remark(remark) => {
                    let quoted = row.start..row.end.min(row.start + QUOTED_LEN);
                    let first =
                        || input.buffer.error(ErrorKind::Csv, "", row.start, quoted).warning().into_owned();
                    self.remarks[remark as usize].0.get_or_insert_with(first);
                }
            }
        }
        self.advance(&input.buffer.text, batch.len);
        Ok(flow)
    }

    fn advance(&mut self, text: &[u8], to: usize) {
        if to > self.at {
            self.follows_cr = text[to - 1] == b'\r';
            self.at = to;
        }
    }

    /// Rejects a long row up to the first line end after `least` bytes, and says whether the buffer has that.
    fn pass_long_row(
        &mut self,
        input: &mut TextInput<'_, '_>,
        least: usize,
        has_ended: bool,
    ) -> Result<bool> {
        let text = &input.buffer.text;
        let line_end = memchr2(b'\n', b'\r', &text[self.at + least..]);
        let piece = self.at..line_end.map_or(text.len(), |end| self.at + least + end);
        self.advance(text, piece.end + line_end_len(&text[piece.end..]));
        self.is_in_long_row = line_end.is_none() && !has_ended;
        input.reject_piece(piece, !self.is_in_long_row).map(|()| !self.is_in_long_row)
    }

    fn report_remarks(self, input: &mut TextInput<'_, '_>) -> Result<()> {
        for (remark, (first, count)) in Remark::ALL.into_iter().zip(self.remarks) {
            if let Some(mut warning) = first {
                warning.message = remark.message(count).into();
                input.report(warning)?;
            }
        }
        Ok(())
    }
}
