//! The pipeline under any chunk size, thread count and source gives what one parse gives.
#![no_main]

use jsonl_fuzz::{Seen, in_pieces, is_plain, knobs_and_text, seen};
use jsonl_pipeline::{Options, Parser, Pipeline, Sink, Source};
use std::io::{Seek, Write};
use std::ops::ControlFlow;

/// The records, the bad lines, the rejects, and whether the input could be read to its end.
fn read(source: Source<'_>, options: &Options) -> (Vec<Seen>, Vec<u8>, bool) {
    let (mut records, mut bad_lines, mut rejects) = (Vec::new(), Vec::new(), Vec::new());
    let mut pipeline =
        Pipeline::new(options.clone()).rejects(Sink::writer(&mut rejects)).on_diagnostic(|bad| {
            bad_lines.push((bad.line, bad.line_offset, Err(bad.kind)));
            Ok(())
        });
    let take = |record| {
        records.push(record);
        Ok(ControlFlow::Continue(()))
    };
    let is_whole = pipeline.map(source, |record| Ok(seen(Ok(record))), take).is_ok();
    drop(pipeline);
    records.extend(bad_lines);
    records.sort_by_key(|line| line.0);
    (records, rejects, is_whole)
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let (knobs, text) = knobs_and_text(data);
    let threads = if knobs[2] > 240 { 3 } else { 1 };
    let options = Options::new()
        .threads(threads)
        .chunk_size(knobs[1] + 1)
        .max_record_size(knobs[0] * 4)
        .strict(knobs[2] & 1 == 1);
    let streamed = read(in_pieces(text, knobs[3] + 1), &options);
    if !is_plain(text) {
        assert!(streamed.0.windows(2).all(|pair| pair[0].0 < pair[1].0 && pair[0].1 < pair[1].1));
        return;
    }
    let sliced = read(Source::slice(text), &options);
    assert_eq!(
        sliced.0,
        Parser::with_options(&options.parse_options().unwrap()).parse(text).map(seen).collect::<Vec<_>>()
    );
    // A live stream is judged by its first line alone, so a NUL at its start may make it UTF-16.
    assert!(streamed == sliced || text.iter().take(2).any(|&byte| byte == 0));
    let mut file = tempfile::tempfile().unwrap();
    file.write_all(text).and_then(|()| file.rewind()).unwrap();
    assert_eq!(read(Source::file(file).named("<memory>"), &options), sliced);
});
