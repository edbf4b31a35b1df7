//! `serial-share FILE OUTPUT` prints three times in seconds: what it costs the calling thread to pass one chunk
//! round, at most; `fmt` of FILE on one thread; and the part of that spent writing to OUTPUT.

use jsonl_pipeline::job::Chunk;
use jsonl_pipeline::{Options, Pipeline, Result, Sink, Source};
use std::ops::ControlFlow;
use std::time::{Duration, Instant};

const EMPTY_CHUNKS: usize = 200_000;

fn main() -> Result<()> {
    let mut arguments = std::env::args().skip(1);
    let (input, output) = arguments.next().zip(arguments.next()).expect("usage: serial-share FILE OUTPUT");

    // With no work in the chunks, all that remains is cutting, the channels, line numbers and ordering.
    let (lines, start) = (vec![b'\n'; EMPTY_CHUNKS], Instant::now());
    let number = |(): &mut (), chunk: &mut Chunk<'_>, (): &mut ()| chunk.first_line().map(drop);
    Pipeline::new(Options::new().threads(2).chunk_size(1)).run(
        Source::slice(&lines),
        || (),
        number,
        |(), _| Ok(ControlFlow::Continue(())),
    )?;
    let per_chunk = start.elapsed().as_secs_f64() / EMPTY_CHUNKS as f64;

    let (mut sink, mut writing, start) =
        (Sink::writer(std::fs::File::create(output)?), Duration::ZERO, Instant::now());
    let format = |(): &mut (), chunk: &mut Chunk<'_>, out: &mut Vec<u8>| {
        chunk.for_each_record(|record| {
            jsonl_pipeline::Style::new().write_value(record.value(), out);
            out.push(b'\n');
            Ok(())
        })
    };
    Pipeline::new(Options::new().threads(1)).run(
        Source::path(input),
        || (),
        format,
        |out, _| {
            let start = Instant::now();
            sink.write_all(out)?;
            writing += start.elapsed();
            out.clear();
            Ok(ControlFlow::Continue(()))
        },
    )?;
    println!("{per_chunk} {} {}", start.elapsed().as_secs_f64(), writing.as_secs_f64());
    sink.finish()
}
