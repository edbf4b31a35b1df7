//! `serial-share FILE OUTPUT` prints three times in seconds: what it costs the calling thread to hand on one
//! chunk, at most; `fmt` of FILE on one thread; and the part of that spent writing to OUTPUT.

use jsonl_pipeline::job::{Chunk, Job};
use jsonl_pipeline::{Options, Pipeline, Result, Sink, Source};
use std::time::{Duration, Instant};

const EMPTY_CHUNKS: usize = 200_000;

fn main() -> Result<()> {
    let mut arguments = std::env::args().skip(1);
    let (input, output) = arguments.next().zip(arguments.next()).expect("usage: serial-share FILE OUTPUT");

    // With no work in the chunks, all that remains is chunking, the queue, line numbers and ordering.
    let (lines, start) = (vec![b'\n'; EMPTY_CHUNKS], Instant::now());
    let number = |(): &mut (), chunk: &mut Chunk<'_>, (): &mut ()| chunk.first_line().map(drop);
    let pipeline = Pipeline::new(Options::new().threads(2).chunk_size(1));
    Job::without_output(pipeline, vec![Source::slice(&lines)])?.fold_chunks(
        || (),
        number,
        |(), _, _| Ok(()),
    )?;
    let per_chunk = start.elapsed().as_secs_f64() / EMPTY_CHUNKS as f64;

    let sink = Sink::file(std::fs::File::create(output)?);
    let mut job = Job::new(Pipeline::new(Options::new().threads(1)), vec![Source::path(input)], sink)?;
    let mut writing = Duration::ZERO;
    let start = Instant::now();
    let format = |(): &mut (), chunk: &mut Chunk<'_>, out: &mut Vec<u8>| {
        chunk.for_each_record(|record| {
            jsonl_pipeline::Style::new().write_value(record.value(), out);
            out.push(b'\n');
            Ok(())
        })
    };
    job.fold_chunks(
        || (),
        format,
        |out, _, sink| {
            let start = Instant::now();
            sink.write_all(out)?;
            writing += start.elapsed();
            out.clear();
            Ok(())
        },
    )?;
    println!("{per_chunk} {} {}", start.elapsed().as_secs_f64(), writing.as_secs_f64());
    job.output().flush()
}
