//! Decides what becomes of each suspect line.
//!
//! An attempt starts at a line, and takes in the lines after it for as long as a value is open. If it
//! fails, only its first line is given up, and the next attempt starts at the second.

use super::broken_value::{Belonging, BrokenValue};
use super::change::{Change, Fault};
use super::line_buffer::LineBuffer;
use super::output::RepairOutput;
use super::scanner::{Scanner, Step};
use super::torn;
use crate::text::BOM;
use jsonl_core::{BadLine, ErrorKind, ParseOptions, check_line, is_blank};
use jsonl_pipeline::Result;
use jsonl_pipeline::job::SchemaCheck;

/// No line is taken in by more failed attempts than this, which keeps the work linear.
const MOST_FAILURES: usize = 8;

type Out<'a, 'o, 'h, 's> = &'a mut RepairOutput<'o, 'h, 's>;

pub(super) struct Repairer {
    options: ParseOptions,
    schema: Option<SchemaCheck>,
    closes_truncated: bool,
    buffer: LineBuffer,
    /// The first byte that is not decided.
    start: usize,
    /// The end of the line at `start`, unless it is before `start`.
    line_end: usize,
    /// While an attempt is open, the start of the next line for it.
    next: Option<usize>,
    /// Before this index, a CR ends a line too.
    cr_until: usize,
    /// How far the last failed attempts came, as offsets in the input.
    failures: [u64; MOST_FAILURES],
    scanner: Scanner,
    broken_value: Option<BrokenValue>,
    in_wrapper: bool,
    /// No record has been seen, but for those in wrappers.
    may_wrap: bool,
}

impl Repairer {
    pub fn new(options: ParseOptions, schema: Option<SchemaCheck>, closes_truncated: bool) -> Self {
        Repairer {
            options,
            schema,
            closes_truncated,
            buffer: LineBuffer::default(),
            start: 0,
            line_end: 0,
            next: None,
            cr_until: 0,
            failures: [0; MOST_FAILURES],
            scanner: Scanner::new(options),
            broken_value: None,
            in_wrapper: false,
            may_wrap: true,
        }
    }

    /// Takes valid lines. They pass straight through, once nothing before them is open, unless there is a schema.
    pub fn take_records(&mut self, mut lines: &[u8], mut line: u64, mut offset: u64, out: Out) -> Result<()> {
        while self.next.is_some() || self.broken_value.is_some() || self.in_wrapper || self.schema.is_some() {
            let Some(last) = memchr::memchr(b'\n', lines) else { break };
            self.take_line(&lines[..=last], line, offset, out)?;
            (lines, line, offset) = (&lines[last + 1..], line + 1, offset + last as u64 + 1);
        }
        self.may_wrap &= lines.is_empty();
        out.sink.write_all(lines)
    }

    /// Takes any line, with its LF.
    pub fn take_line(&mut self, bytes: &[u8], line: u64, offset: u64, out: Out) -> Result<()> {
        if bytes.len() - 1 > self.options.get_max_record_size() {
            self.interrupt(out)?;
            return out.chunk.report(BadLine::too_long(&bytes[..bytes.len() - 1], line, offset).into());
        }
        if self.next.is_none() {
            self.buffer.restart(line, offset);
            (self.start, self.line_end, self.cr_until) = (0, 0, 0);
        }
        self.buffer.push(bytes);
        self.advance(out)
    }

    /// Decides all that is held, as no later line can continue it.
    pub fn interrupt(&mut self, out: Out) -> Result<()> {
        while let Some(next) = self.next {
            self.give_up(Fault::truncated(next), next, out)?;
            self.advance(out)?;
        }
        self.broken_value = None;
        Ok(())
    }

    pub fn finish(&mut self, out: Out) -> Result<()> {
        self.interrupt(out)?;
        match self.buffer.text.len().checked_sub(1) {
            Some(last) if self.in_wrapper => out.warn(&mut self.buffer, Change::WrapperUnclosed, last),
            _ => Ok(()),
        }
    }

    fn advance(&mut self, out: Out) -> Result<()> {
        while self.next.unwrap_or(self.start) < self.buffer.text.len() {
            match self.next {
                Some(next) => self.continue_attempt(next, out)?,
                None => self.begin_line(out)?,
            }
        }
        Ok(())
    }

    fn end_of_line(&self, at: usize) -> usize {
        let rest = &self.buffer.text[at..];
        let len = if at < self.cr_until {
            memchr::memchr2(b'\n', b'\r', rest)
        } else {
            memchr::memchr(b'\n', rest)
        };
        at + len.unwrap_or(rest.len())
    }

    fn begin_line(&mut self, out: Out) -> Result<()> {
        // One byte stays, to tell whether `start` starts a line.
        if self.start > self.buffer.text.len() / 2 + 1 {
            let len = self.start - 1;
            self.buffer.discard(len);
            (self.start, self.line_end) = (1, self.line_end.saturating_sub(len));
            self.cr_until = self.cr_until.saturating_sub(len);
        }
        let start = self.start;
        if self.line_end <= start {
            self.line_end = self.end_of_line(start);
        }
        let end = self.line_end;
        let text = &self.buffer.text;
        let line = &text[start..end];
        let is_whole_line = (start == 0 || text[start - 1] == b'\n') && text[end] == b'\n';
        let verdict = is_whole_line.then(|| check_line(line, &self.options));
        if let Some(Err(bad)) = verdict
            && let ErrorKind::BlankLine | ErrorKind::Bom = bad.kind()
        {
            return self.refuse(end, Fault::of(bad, start), out);
        }
        if is_blank(line) {
            self.start = end + 1;
            out.warn_of_colour(&mut self.buffer, start..end + 1)?;
            let is_a_change = is_whole_line && !self.in_wrapper;
            return if is_a_change { out.warn(&mut self.buffer, Change::BlankLine, start) } else { Ok(()) };
        }
        let place = self.broken_value.as_mut().map(|value| value.place(line, &self.options));
        if let Some(Belonging::Inside) = place {
            return self.refuse(end, Fault::fragment(start), out);
        }
        self.broken_value = None;
        if let Some(Belonging::Last(len)) = place
            && !(self.in_wrapper && line.trim_ascii_end() == b"]")
        {
            return self.refuse(start + len, Fault::fragment(start), out);
        }
        if verdict == Some(Ok(())) && !self.in_wrapper && !line.starts_with(BOM) {
            (self.start, self.may_wrap) = (end + 1, false);
            if let Some(Err(misfit)) = self.schema.as_mut().map(|schema| schema.check(line)) {
                return out.chunk.report(self.buffer.error(
                    ErrorKind::Schema,
                    misfit.message,
                    start + misfit.at,
                    start..end,
                ));
            }
            out.warn_of_colour(&mut self.buffer, start..end + 1)?;
            return out.sink.write_all(&self.buffer.text[start..=end]);
        }
        self.scanner.restart(self.in_wrapper);
        self.feed(start, end, out)
    }

    fn continue_attempt(&mut self, next: usize, out: Out) -> Result<()> {
        let end = self.end_of_line(next);
        let line = &self.buffer.text[next..end];
        let is_record = || !is_blank(line) && check_line(line, &self.options).is_ok();
        if self.may_wrap
            && !self.in_wrapper
            && next == self.line_end + 1
            && let Some((at, has_elements)) = self.scanner.possible_wrapper()
            // Otherwise the first of several arrays is truncated.
            && !(has_elements && line.starts_with(b"[") && is_record())
        {
            self.scanner.restart(false);
            (self.scanner.wrapper_at, self.next) = (Some(at), None);
            return self.feed(self.start, self.line_end, out);
        }
        if self.buffer.original_len(self.start..end) > self.options.get_max_record_size() {
            let message = "the value that starts here is truncated, or longer than the limit; the option `max_record_size` raises it";
            return self.give_up(Fault { kind: ErrorKind::RecordSize, message, at: next }, next, out);
        }
        let has_failed_too_often = self.failures.iter().all(|&reached| self.buffer.offset_of(next) < reached);
        if has_failed_too_often || (self.scanner.is_in_string() && is_record()) {
            return self.give_up(Fault::truncated(next), next, out);
        }
        if self.scanner.is_in_string() {
            self.scanner.break_string(self.buffer.text[next - 1], next - 1);
        }
        self.feed(next, end, out)
    }

    fn feed(&mut self, from: usize, end: usize, out: Out) -> Result<()> {
        match self.scanner.feed(&self.buffer.text[..end], from) {
            Ok(Step::Open) => self.next = Some(end + 1),
            Ok(Step::Whole(whole)) => {
                self.line_end = end;
                self.accept(whole, out)?;
            }
            Err(fault) => self.give_up(fault, from, out)?,
        }
        Ok(())
    }

    /// Moves `start` to `end`, and past a line end there.
    fn pass(&mut self, end: usize) {
        (self.start, self.next) = (end + usize::from(end >= self.line_end), None);
    }

    fn accept(&mut self, end: usize, out: Out) -> Result<()> {
        self.may_wrap &=
            self.in_wrapper || self.scanner.wrapper_at.is_some() || self.scanner.pending.out.is_empty();
        self.in_wrapper = self.scanner.in_wrapper;
        let start = self.start;
        self.pass(end);
        if let Some(Err(misfit)) = self.schema.as_mut().map(|schema| schema.check(&self.scanner.pending.out))
        {
            return out.chunk.report(self.buffer.error(ErrorKind::Schema, misfit.message, start, start..end));
        }
        let codes = self.buffer.codes_in(start..self.start);
        self.scanner.pending.changes.extend(codes.map(|at| (at, Change::Colour)));
        out.accept(&mut self.buffer, &mut self.scanner.pending)
    }

    fn refuse(&mut self, end: usize, fault: Fault, out: Out) -> Result<()> {
        let piece = self.start..end;
        self.pass(end);
        out.refuse(&mut self.buffer, piece, fault)
    }

    /// Ends the attempt, which met `fault` in the line that starts at `reached`.
    fn give_up(&mut self, fault: Fault, reached: usize, out: Out) -> Result<()> {
        let (start, end) = (self.start, self.line_end);
        if let Some(least) = self.failures.iter_mut().min() {
            *least = self.buffer.offset_of(reached).max(*least);
        }
        let line = &self.buffer.text[start..end];
        if let Some(cr) = memchr::memchr(b'\r', line.trim_ascii_end()) {
            (self.cr_until, self.line_end, self.next) =
                (start + line.trim_ascii_end().len(), start + cr, None);
            return out.warn(&mut self.buffer, Change::LoneCr, start);
        }
        if reached == start
            && let Some(len) = torn::appended_records(line, fault.at - start, &self.options)
        {
            if !self.close(start + len, out)? {
                let message = "the record is truncated, and another was appended to it; the option `close_truncated` closes it";
                self.refuse(start + len, Fault { message, ..Fault::truncated(start + len) }, out)?;
            }
            return out.warn(&mut self.buffer, Change::Split, start + len);
        }
        let broken_value = BrokenValue::after(line, &self.options);
        let spread_end = self.end_of_spread_value(reached);
        if self.close(spread_end, out)? {
            return Ok(());
        }
        self.broken_value = broken_value;
        let fault = match fault.kind {
            _ if reached == start => fault,
            ErrorKind::RecordSize | ErrorKind::Depth => Fault { at: start, ..fault },
            _ if spread_end < reached => Fault::truncated(end),
            _ => return self.refuse_spread_value(fault, out),
        };
        self.refuse(end, fault, out)
    }

    /// Refuses the first line of a value whose fault lies in a later one.
    fn refuse_spread_value(&mut self, fault: Fault, out: Out) -> Result<()> {
        let (start, end) = (self.start, self.line_end);
        let later = memchr::memchr_iter(b'\n', &self.buffer.text[start..fault.at]).count() as u64;
        let line = self.buffer.line_of(start) + later;
        let message =
            format!("the value that starts here cannot be repaired; at line {line}: {}", fault.message);
        self.pass(end);
        out.chunk.report(self.buffer.error(fault.kind, message, start, start..end))
    }

    /// The end of the lines that look like parts of the value at `start`, up to the one at `reached`.
    fn end_of_spread_value(&self, reached: usize) -> usize {
        let text = &self.buffer.text;
        let mut end = self.line_end;
        let mut value = BrokenValue::starting_with(&text[self.start..end]);
        while end < reached && end + 1 < text.len() {
            let next_end = self.end_of_line(end + 1);
            let line = &text[end + 1..next_end];
            if !is_blank(line) && matches!(value.place(line, &self.options), Belonging::Outside) {
                break;
            }
            end = next_end;
        }
        end
    }

    /// Closes the value at `start` if that is wanted and it is only truncated at `end`, and says whether it did.
    fn close(&mut self, end: usize, out: Out) -> Result<bool> {
        if !self.closes_truncated {
            return Ok(false);
        }
        let text = &self.buffer.text[..end];
        let visible =
            text.iter().rposition(|byte| !matches!(byte, 0 | b'\r' | b'\n')).map_or(0, |last| last + 1);
        self.scanner.restart(self.in_wrapper);
        let mut from = self.start;
        while from < visible {
            let line_end = self.end_of_line(from).min(visible);
            if self.scanner.is_in_string() {
                self.scanner.break_string(text[from - 1], from - 1);
            }
            match self.scanner.feed(&text[..line_end], from) {
                Ok(Step::Open) => from = line_end + 1,
                Err(fault) if fault.kind == ErrorKind::Truncated && line_end == visible => break,
                _ => return Ok(false),
            }
        }
        if self.scanner.close(visible).is_err() {
            return Ok(false);
        }
        self.accept(end, out).map(|()| true)
    }
}
