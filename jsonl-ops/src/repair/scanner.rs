//! Reads a lenient JSON a line at a time, and writes the same values as strict JSON.

use super::change::{Change, Fault, PendingRepair, Seen};
use super::strings::{self, Quote, Reading};
use super::words;
use crate::text::{BOM, fence_len, is_space};
use jsonl_core::{ErrorKind, ParseOptions, Parser, Style, check_line};

/// How far a line brought the scanner.
pub(super) enum Step {
    /// All before this index is whole, and nothing after it can change that.
    Whole(usize),
    /// The line ended inside a value or a comment.
    Open,
}

#[derive(Clone, Copy, PartialEq, Default)]
enum Wants {
    #[default]
    Value,
    ElementOrEnd,
    KeyOrEnd,
    Colon,
    CommaOrEnd,
}

#[derive(Default)]
struct State {
    wants: Wants,
    string: Option<Reading>,
    in_comment: bool,
    /// The last token if it is a comma: its index in the pending and in the text.
    comma: Option<(usize, usize)>,
    /// Where the current record starts, in the pending and in the text.
    record_start: usize,
    value_start: usize,
    /// The pending up to here needs only closers.
    closable_len: usize,
    is_spread: bool,
    has_single_quotes: bool,
    /// The first byte of the outermost array's first element.
    first_element: Option<u8>,
}

pub(super) struct Scanner {
    options: ParseOptions,
    pub pending: PendingRepair,
    /// Whether values are elements of an array around the records.
    pub in_wrapper: bool,
    /// The index of a `[` that is known to open such an array.
    pub wrapper_at: Option<usize>,
    closers: Vec<u8>,
    state: State,
    minifier: Parser,
}

impl Scanner {
    pub fn new(options: ParseOptions) -> Self {
        Scanner {
            options,
            pending: PendingRepair::default(),
            in_wrapper: false,
            wrapper_at: None,
            closers: Vec::new(),
            state: State::default(),
            minifier: Parser::with_options(&options),
        }
    }

    pub fn restart(&mut self, in_wrapper: bool) {
        self.pending.out.clear();
        self.pending.changes.clear();
        self.closers.clear();
        (self.in_wrapper, self.wrapper_at, self.state) = (in_wrapper, None, State::default());
    }

    pub fn is_in_string(&self) -> bool {
        self.state.string.is_some()
    }

    /// The index of the open value if it looks like an array around records, and whether it has any yet.
    pub fn possible_wrapper(&self) -> Option<(usize, bool)> {
        let State { record_start, value_start, first_element, .. } = self.state;
        let fits = self.closers.first() == Some(&b']') && record_start == 0 && !self.is_in_string();
        (fits && matches!(first_element, None | Some(b'{'))).then_some((value_start, first_element.is_some()))
    }

    /// Adds the line end at index `at` to the open string.
    pub fn break_string(&mut self, line_end: u8, at: usize) {
        strings::control_character(line_end, at, &mut self.pending);
    }

    /// Reads `text` from `at` to its end, which is the end of a line.
    pub fn feed(&mut self, text: &[u8], mut at: usize) -> Result<Step, Fault> {
        self.pending.seen = Seen::default();
        self.state.is_spread = !self.closers.is_empty();
        if let Some(reading) = self.state.string {
            at = self.string(text, at, reading)?;
        } else if self.state.in_comment {
            at = self.block_comment(text, at, at);
        }
        loop {
            at = self.skip_trivia(text, at)?;
            let Some(&byte) = text.get(at) else {
                return Ok(if self.closers.is_empty() && !self.state.in_comment {
                    Step::Whole(at)
                } else {
                    Step::Open
                });
            };
            if !self.closers.is_empty() {
                at = self.token(text, at)?;
            } else if matches!(byte, b'{' | b'[') && !self.pending.out.is_empty() {
                self.note_second_value(text, at);
                return Ok(Step::Whole(at));
            } else {
                at = self.outer_token(text, at)?;
            }
        }
    }

    /// Ends a truncated record: a string is closed, and a member that has no value yet is dropped.
    pub fn close(&mut self, at: usize) -> Result<(), Fault> {
        self.pending.note(Change::Closed, at);
        if self.state.string.take().is_some() && self.state.wants != Wants::KeyOrEnd {
            self.pending.out.push(b'"');
        } else if self.closers.is_empty() {
            return Err(Fault {
                message: "the text is truncated before it has a value",
                ..Fault::truncated(at)
            });
        } else {
            self.pending.out.truncate(self.state.closable_len);
        }
        self.pending.out.extend(self.closers.drain(..).rev());
        self.end_value()
    }

    fn skip_trivia(&mut self, text: &[u8], mut at: usize) -> Result<usize, Fault> {
        let is_inside = !self.closers.is_empty();
        loop {
            let rest = &text[at..];
            let (change, len) = match rest {
                [space @ (b' ' | b'\t' | b'\r'), ..] => {
                    if is_inside {
                        self.pending.out.push(*space);
                        self.state.is_spread |= *space == b'\r';
                    }
                    at += 1;
                    continue;
                }
                [b'/', b'*', ..] => {
                    at = self.block_comment(text, at, at + 2);
                    continue;
                }
                [b'/', b'/', ..] | [b'#', ..] => {
                    (Change::Comment, memchr::memchr(b'\r', rest).unwrap_or(rest.len()))
                }
                [0, ..] => {
                    let len = rest.iter().take_while(|&&byte| byte == 0).count();
                    if is_inside && matches!(rest.get(len), Some(b'{' | b'[')) {
                        return Err(Fault {
                            kind: ErrorKind::Nul,
                            message: "NUL bytes interrupt the record",
                            at,
                        });
                    }
                    (Change::Nul, len)
                }
                [b'`', ..] if !is_inside && fence_len(rest) > 0 => (Change::Fence, fence_len(rest)),
                [0x1e, ..] if !is_inside => (Change::RecordSeparator, 1),
                [0xef, ..] if !is_inside && rest.starts_with(BOM) => (Change::Bom, BOM.len()),
                _ => return Ok(at),
            };
            self.pending.note(change, at);
            at += len;
        }
    }

    fn block_comment(&mut self, text: &[u8], start: usize, inside: usize) -> usize {
        self.pending.note(Change::Comment, start);
        let len = text[inside..].windows(2).position(|pair| pair == b"*/");
        self.state.in_comment = len.is_none();
        len.map_or(text.len(), |len| inside + len + 2)
    }

    fn note_second_value(&mut self, text: &[u8], at: usize) {
        let gap = text[..at].iter().rev().take_while(|&&byte| is_space(byte));
        let change = if gap.into_iter().any(|&byte| byte == b'\r') { Change::LoneCr } else { Change::Split };
        if !self.in_wrapper {
            self.pending.note(change, at);
        }
    }

    /// Reads a token outside any record.
    fn outer_token(&mut self, text: &[u8], at: usize) -> Result<usize, Fault> {
        match text[at] {
            b',' if self.in_wrapper => {}
            b',' => {
                self.state.comma = Some((0, at));
                self.pending.note(Change::CommaAfterRecord, at);
            }
            b'[' if self.wrapper_at == Some(at) => {
                self.in_wrapper = true;
                self.pending.note(Change::WrapperOpened, at);
            }
            b']' if self.in_wrapper => {
                self.in_wrapper = false;
                self.pending.note(Change::WrapperClosed, at);
            }
            b']' | b'}' | b':' => return Err(Fault::fragment(at)),
            first => {
                if !self.pending.out.is_empty() {
                    self.note_second_value(text, at);
                }
                let comma = self.state.comma.filter(|_| !matches!(first, b'{' | b'['));
                let record_start = self.pending.out.len();
                self.state = State { record_start, value_start: at, ..State::default() };
                let end = self.value(text, at)?;
                return match comma {
                    Some(_) if text[end..].trim_ascii_start().starts_with(b":") => Err(Fault::fragment(end)),
                    Some((_, at)) => Err(Fault::syntax("values with commas but no brackets, as in CSV", at)),
                    None => Ok(end),
                };
            }
        }
        Ok(at + 1)
    }

    fn token(&mut self, text: &[u8], at: usize) -> Result<usize, Fault> {
        let byte = text[at];
        let comma = self.state.comma.take();
        let in_object = self.closers.last() == Some(&b'}');
        match self.state.wants {
            Wants::ElementOrEnd | Wants::KeyOrEnd | Wants::CommaOrEnd
                if self.closers.last() == Some(&byte) =>
            {
                if let Some((in_draft, in_text)) = comma {
                    self.pending.out.remove(in_draft);
                    self.pending.changes.push((in_text, Change::CommaBeforeCloser));
                }
                self.closers.pop();
                self.pending.out.push(byte);
                return self.end_value().map(|()| at + 1);
            }
            Wants::Value | Wants::ElementOrEnd => {
                self.state.first_element.get_or_insert(byte);
                return self.value(text, at);
            }
            Wants::KeyOrEnd => return self.key(text, at),
            Wants::Colon if byte == b':' => self.state.wants = Wants::Value,
            Wants::Colon => return Err(Fault::syntax("expected ':' after the key", at)),
            Wants::CommaOrEnd if byte == b',' => {
                self.state.comma = Some((self.pending.out.len(), at));
                self.state.wants = if in_object { Wants::KeyOrEnd } else { Wants::ElementOrEnd };
            }
            Wants::CommaOrEnd if in_object => return Err(Fault::syntax("expected ',' or '}'", at)),
            Wants::CommaOrEnd => return Err(Fault::syntax("expected ',' or ']'", at)),
        }
        self.pending.out.push(byte);
        Ok(at + 1)
    }

    fn key(&mut self, text: &[u8], at: usize) -> Result<usize, Fault> {
        if let Some(quote) = Quote::opening(&text[at..]) {
            return self.open_string(text, at, quote);
        }
        let end = words::bare_key(text, at, &mut self.pending)?;
        self.state.wants = Wants::Colon;
        Ok(end)
    }

    fn value(&mut self, text: &[u8], at: usize) -> Result<usize, Fault> {
        if let opener @ (b'{' | b'[') = text[at] {
            if self.closers.len() == self.options.get_max_depth() {
                let message = "nested deeper than the limit; the option `max_depth` raises it";
                return Err(Fault { kind: ErrorKind::Depth, message, at });
            }
            self.closers.push(opener + 2);
            self.pending.out.push(opener);
            self.state.closable_len = self.pending.out.len();
            self.state.wants = if opener == b'{' { Wants::KeyOrEnd } else { Wants::ElementOrEnd };
            Ok(at + 1)
        } else if let Some(quote) = Quote::opening(&text[at..]) {
            self.open_string(text, at, quote)
        } else {
            let end = words::scalar(text, at, &self.options.objects_only(false), &mut self.pending)?;
            self.end_value().map(|()| end)
        }
    }

    fn open_string(&mut self, text: &[u8], at: usize, quote: Quote) -> Result<usize, Fault> {
        self.state.has_single_quotes |= quote == Quote::Single;
        let (reading, inside) = Reading::open(quote, self.state.has_single_quotes, at, &mut self.pending);
        self.string(text, inside, reading)
    }

    fn string(&mut self, text: &[u8], at: usize, reading: Reading) -> Result<usize, Fault> {
        let Some(end) = self.state.string.insert(reading).read(text, at, &mut self.pending)? else {
            return if self.closers.is_empty() { Err(Fault::truncated(text.len())) } else { Ok(text.len()) };
        };
        self.state.string = None;
        if self.state.wants == Wants::KeyOrEnd {
            self.state.wants = Wants::Colon;
        } else {
            self.end_value()?;
        }
        Ok(end)
    }

    fn end_value(&mut self) -> Result<(), Fault> {
        let State { record_start, value_start, is_spread, .. } = self.state;
        let out = &mut self.pending.out;
        (self.state.wants, self.state.closable_len) = (Wants::CommaOrEnd, out.len());
        if !self.closers.is_empty() {
            return Ok(());
        }
        // The parser has the last word on each record, so the output cannot be invalid.
        let refused = |bad: jsonl_core::BadLine<'_>| Fault { at: value_start, ..Fault::of(bad, 0) };
        if is_spread {
            let spread = out.split_off(record_start);
            Style::new().write_value(self.minifier.parse_one(&spread).map_err(refused)?, out);
            self.pending.changes.push((value_start, Change::Joined));
        } else {
            check_line(&out[record_start..], &self.options).map_err(refused)?;
        }
        out.push(b'\n');
        Ok(())
    }
}
