//! A framing gives the same records, faults and rejects under any chunking, and each place lies in the original.
#![no_main]

use jsonl_fuzz::{in_pieces, is_plain, knobs_and_text};
use jsonl_pipeline::{Framing, Options, Pipeline, Severity, Sink, Source};
use std::ops::ControlFlow;
use std::sync::Mutex;

fn read(source: Source<'_>, options: Options, text: &[u8]) -> (Vec<String>, Vec<u8>) {
    let seen = Mutex::new(Vec::new());
    let mut rejects = Vec::new();
    let mut pipeline =
        Pipeline::new(options.threads(1)).rejects(Sink::writer(&mut rejects)).on_diagnostic(|found| {
            assert!(
                text[found.line_offset as usize..].starts_with(&found.bytes)
                    && found.offset <= text.len() as u64
            );
            // The count of ignored lines leaves out those within an event that is too long to hold.
            if found.severity == Severity::Error {
                seen.lock().unwrap().push(format!("{found} {}", found.offset));
            }
            Ok(())
        });
    let keep = |line| {
        seen.lock().unwrap().push(line);
        Ok(ControlFlow::Continue(()))
    };
    pipeline
        .map(source, |record| Ok(format!("{} {} {}", record.line(), record.offset(), record.raw())), keep)
        .unwrap();
    pipeline.finish().unwrap();
    (seen.into_inner().unwrap(), rejects)
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let ([form, limit, chunk_size, piece], text) = knobs_and_text(data);
    if !is_plain(text) {
        return;
    }
    let options = match form % 5 {
        0 => Options::new().framing(Framing::Sse),
        1 => Options::new().framing(Framing::Prefixed),
        2 => Options::new().framing(Framing::Prefixed).prefix_key("from"),
        3 => Options::new().framing(Framing::Text),
        _ => Options::new().framing(Framing::TextWithLineEnds),
    };
    let options = if limit < 64 { options.max_record_size(limit + 8) } else { options };
    let expected = read(Source::slice(text), options.clone(), text);
    assert_eq!(read(Source::slice(text), options.clone().chunk_size(chunk_size + 1), text), expected);
    // A stream's encoding is detected from its first line alone.
    if !text.contains(&0) {
        assert_eq!(read(in_pieces(text, piece + 1), options.chunk_size(chunk_size + 1), text), expected);
    }
});
