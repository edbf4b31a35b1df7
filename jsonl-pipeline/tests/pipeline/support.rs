//! Ways to read an input, and what they must all give.

use jsonl_pipeline::*;
use proptest::test_runner::{Config, RngSeed};
use std::io::{self, Read};
use std::ops::ControlFlow;
use std::sync::Mutex;

pub fn config(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(7464), failure_persistence: None, ..Config::default() }
}

/// A line's number and start, and its text or the kind of its error.
pub type Seen = (u64, u64, Result<String, ErrorKind>);

pub fn seen(record: Record) -> Seen {
    (record.line(), record.offset(), Ok(record.raw().to_owned()))
}

/// What one parse of the whole input gives, and the bytes of its bad lines.
pub fn parsed_whole(input: &[u8], options: &Options) -> (Vec<Seen>, Vec<u8>) {
    let (mut parser, mut rejects) = (Parser::with_options(&options.parse_options().unwrap()), Vec::new());
    let lines = parser.parse(input).map(|line| {
        line.map_or_else(
            |bad| {
                rejects.extend([bad.bytes(), b"\n"].concat());
                (bad.line(), bad.line_offset(), Err(bad.kind()))
            },
            seen,
        )
    });
    (lines.collect(), rejects)
}

/// Records and bad lines in the order in which the caller gets them, and the rejects.
pub fn read(source: Source, options: &Options, is_sequential: bool) -> Result<(Vec<Seen>, Vec<u8>)> {
    let (lines, mut rejects) = (Mutex::new(Vec::new()), Vec::new());
    let push = |line| lines.lock().unwrap().push(line);
    let pipeline = Pipeline::new(options.clone()).rejects(Sink::writer(&mut rejects));
    let mut pipeline = pipeline.on_diagnostic(|bad| {
        push((bad.line, bad.line_offset, Err(bad.kind)));
        Ok(())
    });
    let summary = if is_sequential {
        let mut reader = pipeline.into_reader(source)?;
        while let Some(record) = reader.next_record()? {
            push(seen(record));
        }
        reader.finish()?
    } else {
        pipeline.map(
            source,
            |record| Ok(seen(record)),
            |line| {
                push(line);
                Ok(ControlFlow::Continue(()))
            },
        )?;
        pipeline.finish()?
    };
    let lines = lines.into_inner().unwrap();
    assert_eq!(summary.invalid as usize, lines.iter().filter(|line| line.2.is_err()).count());
    Ok((lines, rejects))
}

/// The records before the first error, and that error.
pub fn until_error(source: Source, options: &Options) -> (Vec<String>, Option<Error>) {
    let mut records = Vec::new();
    let result = Pipeline::new(options.clone()).map(
        source,
        |record| Ok(record.raw().to_owned()),
        |raw| {
            records.push(raw);
            Ok(ControlFlow::Continue(()))
        },
    );
    (records, result.err())
}

pub fn numbers(count: u64) -> Vec<u8> {
    (1..=count).flat_map(|number| format!("{number}\n").into_bytes()).collect()
}

/// Gives a few bytes at a time, and is interrupted between them.
pub struct Dribble<'a> {
    bytes: &'a [u8],
    size: usize,
    is_interrupted: bool,
}

pub fn dribble(bytes: &[u8], size: usize) -> Source<'_> {
    Source::reader(Dribble { bytes, size, is_interrupted: false })
}

impl Read for Dribble<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.is_interrupted ^= true;
        let len = buffer.len().min(self.size);
        if self.is_interrupted {
            Err(io::ErrorKind::Interrupted.into())
        } else {
            self.bytes.read(&mut buffer[..len])
        }
    }
}

/// A command that runs the test `name` again, in a process of its own, with `argument` for [`child_argument`].
pub fn child(name: &str, argument: impl AsRef<std::ffi::OsStr>) -> std::process::Command {
    let mut command = std::process::Command::new(std::env::current_exe().unwrap());
    command.args([name, "--exact", "--nocapture", "--quiet"]).env("JSONL_TEST_CHILD", argument);
    command
}

pub fn child_argument() -> Option<String> {
    std::env::var("JSONL_TEST_CHILD").ok()
}
