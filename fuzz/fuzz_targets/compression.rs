//! Any threads write the same compressed bytes, and read what the serial decoders read, damage included.
#![no_main]

#[path = "../../jsonl-pipeline/tests/pipeline/segmented.rs"]
mod segmented;

use jsonl_pipeline::job::Job;
use jsonl_pipeline::{Compression, Options, Pipeline, Sink, Source};
use segmented::{FORMATS, compressed, outcome, segmented};

const MOST_PARTS: usize = 8;

/// A job's output, with a flush after each part, which ends a piece.
fn written(format: Compression, parts: &[&[u8]], threads: usize, write_size: usize) -> Vec<u8> {
    let mut out = Vec::new();
    let pipeline = Pipeline::new(Options::new().threads(threads));
    let job = Job::new(pipeline, Vec::new(), Sink::writer(&mut out).compression(format)).unwrap();
    let (result, _) = job.run(|job| {
        parts.iter().try_for_each(|part| {
            part.chunks(write_size).try_for_each(|bytes| job.output().write_all(bytes))?;
            job.output().flush()
        })
    });
    result.unwrap();
    out
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let Some((&[format, part_size, size, damages], rest)) = data.split_first_chunk() else { return };
    let Some((damages, text)) = rest.split_at_checked(3 * usize::from(damages % 4)) else { return };
    let format = FORMATS[usize::from(format) % FORMATS.len()];
    let text = &text[..text.len().min(50_000)];
    let parts: Vec<_> = text.chunks(usize::from(part_size).max(text.len() / MOST_PARTS) + 1).collect();
    let size = usize::from(size) + 1;
    let read = |bytes: &[u8], options| outcome(Source::slice(bytes), options);
    let serial = || Options::new().threads(1);

    if damages.is_empty() {
        let flushed = written(format, &parts, 1, usize::MAX);
        assert_eq!(written(format, &parts, 3, size), flushed);
        // The first line keeps the text from being taken for another encoding.
        let headed = [compressed(format, b"0\n"), flushed].concat();
        assert_eq!(read(&headed, serial()), read(&compressed(format, &[b"0\n", text].concat()), serial()));
    }

    let mut input = [compressed(format, b"0\n"), segmented(format, &parts)].concat();
    for &[low, high, flipped] in damages.as_chunks().0 {
        let at = usize::from(u16::from_le_bytes([low, high])) % input.len();
        input[at] ^= flipped;
        if flipped == 0 {
            input.truncate(at + 1);
        }
    }
    assert_eq!(read(&input, Options::new().threads(2).chunk_size(size)), read(&input, serial()));
});
