//! What the fuzz targets share. An input is four bytes of knobs, and then text.

use jsonl_core::{BadLine, ErrorKind, ParseOptions, Record, Value};
use jsonl_ops::{Job, Outcome};
use jsonl_pipeline::{Options, Pipeline, Result, Sink, Source};
use std::io::{self, Read};

/// A line's number and start, and its text or its error's kind.
pub type Seen = (u64, u64, Result<String, ErrorKind>);

pub fn seen(line: Result<Record<'_>, BadLine<'_>>) -> Seen {
    match line {
        Ok(record) => (record.line(), record.offset(), Ok(record.raw().into())),
        Err(bad) => (bad.line(), bad.line_offset(), Err(bad.kind())),
    }
}

/// A value's address, and the start, length and flags of each of its tokens.
pub fn tokens(value: Value<'_>) -> (*const u8, Vec<(u32, u32, bool, bool)>) {
    let tokens = value.raw_tokens().map(|token| (token.start, token.len, token.is_opener, token.is_escaped));
    (value.raw().as_ptr(), tokens.collect())
}

pub fn knobs_and_text(data: &[u8]) -> ([usize; 4], &[u8]) {
    data.split_first_chunk::<4>().map_or(([0; 4], data), |(knobs, text)| (knobs.map(usize::from), text))
}

/// The default rules, unless the knob's high bit is set.
pub fn rules(knob: usize) -> ParseOptions {
    if knob < 128 {
        return ParseOptions::new();
    }
    let options = ParseOptions::new().strict(knob & 1 != 0).objects_only(knob & 2 != 0);
    options
        .max_depth([0, 2, 31, 40][knob >> 2 & 3])
        .max_record_size([0, 9, 70, 600, 5000, 1 << 20][(knob >> 4 & 7) % 6])
}

/// Whether the pipeline reads these bytes as they are, and not as another encoding or format.
pub fn is_plain(text: &[u8]) -> bool {
    Source::slice(text).is_plain(&Options::new())
}

/// A stream that gives `size` bytes at a time.
pub fn in_pieces(bytes: &[u8], size: usize) -> Source<'_> {
    struct Pieces<'a>(&'a [u8], usize);
    impl Read for Pieces<'_> {
        fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
            let len = buffer.len().min(self.1);
            self.0.read(&mut buffer[..len])
        }
    }
    Source::reader(Pieces(bytes, size)).named("<memory>")
}

/// A job's output, and how it ended.
pub fn run_job(
    source: Source<'_>,
    options: Options,
    body: impl FnOnce(&mut Job<'_>) -> Result<Outcome>,
) -> (Vec<u8>, Result<Outcome, String>) {
    let mut output = Vec::new();
    let job = Job::new(Pipeline::new(options.threads(1)), vec![source], Sink::writer(&mut output)).unwrap();
    let outcome = job.run(body).0.map_err(|error| error.to_string());
    (output, outcome)
}

pub fn assert_valid_lines(output: &[u8]) {
    assert_eq!(jsonl_core::Validator::new(output, &ParseOptions::new().strict(true)).next(), None);
    assert!(output.is_empty() || output.ends_with(b"\n"));
}
