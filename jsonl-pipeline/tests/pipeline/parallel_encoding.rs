//! A job compresses to one ordinary member, with the same bytes on any threads.

use crate::segmented::{FORMATS, compressed, outcome};
use crate::support::*;
use jsonl_pipeline::job::Job;
use jsonl_pipeline::*;
use proptest::prelude::*;
use proptest::sample::select;
use std::io::{BufRead, Read, Write};
use std::process::Command;

fn copy(text: &[u8], options: Options, sink: Sink<'_>) {
    let job = Job::new(Pipeline::new(options), vec![Source::vec(text.to_vec())], sink).unwrap();
    job.run(|job| job.map_chunks(|| (), |(), chunk, out| Ok(out.write_all(chunk.bytes())?))).0.unwrap();
}

fn by_job(format: Compression, text: &[u8], options: Options) -> Vec<u8> {
    let mut out = Vec::new();
    copy(text, options, Sink::writer(&mut out).compression(format));
    out
}

/// The text of `bytes`, by a decoder that stops after one member.
fn only_member(format: Compression, mut bytes: &[u8]) -> Vec<u8> {
    let input: &mut dyn BufRead = &mut bytes;
    let mut decoder: Box<dyn Read> = match format {
        Compression::Gzip => Box::new(flate2::bufread::GzDecoder::new(input)),
        Compression::Bzip2 => Box::new(bzip2::bufread::BzDecoder::new(input)),
        Compression::Xz => Box::new(liblzma::bufread::XzDecoder::new(input)),
        _ => Box::new(zstd::Decoder::with_buffer(input).unwrap().single_frame()),
    };
    let mut text = Vec::new();
    decoder.read_to_end(&mut text).unwrap();
    drop(decoder);
    assert!(bytes.is_empty(), "{format:?} has more than one member");
    text
}

/// None if the format's command is not installed.
fn by_system_tool(format: Compression, bytes: &[u8]) -> Option<Vec<u8>> {
    let mut file = tempfile::tempfile().unwrap();
    file.write_all(bytes).and_then(|()| std::io::Seek::rewind(&mut file)).unwrap();
    let output = Command::new(format.name()).arg("-dc").stdin(file).output().ok()?;
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    Some(output.stdout)
}

fn assert_same_on_any_threads(format: Compression, text: &[u8], settings: &[(usize, usize)]) {
    let bare = compressed(format, text);
    assert!(only_member(format, &bare) == text, "{format:?}");
    assert!(by_system_tool(format, &bare).is_none_or(|decoded| decoded == text), "{format:?}");
    for &(threads, chunk_size) in settings {
        let options = Options::new().threads(threads).chunk_size(chunk_size);
        assert!(by_job(format, text, options) == bare, "{format:?} {threads} {chunk_size}");
    }
}

#[test]
fn several_pieces_make_one_member() {
    let settings = [(1, 70_001), (3, 5 << 20), (64, 9999)];
    for format in FORMATS {
        assert_same_on_any_threads(format, &[], &settings);
    }
    assert_same_on_any_threads(Compression::Gzip, &numbers(250_000), &settings);
    assert_same_on_any_threads(Compression::Zstd, &numbers(900_000), &settings);
    assert_same_on_any_threads(Compression::Bzip2, &numbers(150_000), &settings[1..2]);
    assert_same_on_any_threads(Compression::Xz, &numbers(2000).repeat(1000), &settings[1..2]);
}

#[test]
fn runs_that_overfill_a_bzip2_block() {
    let lines = (0..62_000).flat_map(|number| format!("\"aaaa{number:05}bbbb\"\n").into_bytes());
    assert_same_on_any_threads(Compression::Bzip2, &lines.collect::<Vec<_>>(), &[]);
}

/// Runs and short periods, which zstd writes with the offsets that a frame starts with.
fn repetitive() -> impl Strategy<Value = Vec<u8>> {
    let unit = prop::collection::vec(select(b"ab01 \n".to_vec()), 1..10);
    let part =
        (unit, prop_oneof![8 => 1..8usize, 1 => 1..3000usize]).prop_map(|(unit, count)| unit.repeat(count));
    prop::collection::vec(part, 0..12).prop_map(|parts| parts.concat())
}

proptest! {
    #![proptest_config(config(200))]

    #[test]
    fn a_piece_may_end_anywhere(
        format in select(vec![Compression::Gzip, Compression::Zstd]),
        pieces in prop::collection::vec(repetitive(), 0..12),
    ) {
        let mut out = Vec::new();
        let mut sink = Sink::writer(&mut out).compression(format);
        for piece in &pieces {
            sink.write_all(piece).and_then(|()| sink.flush()).unwrap();
        }
        sink.finish().unwrap();
        prop_assert!(only_member(format, &out) == pieces.concat());
    }
}

proptest! {
    #![proptest_config(config(4))]

    #[test]
    fn threads_and_chunks_never_change_the_bytes(
        (format, len) in select(vec![(Compression::Gzip, 1_200_000), (Compression::Zstd, 7_000_000)]),
        unit in repetitive(),
        threads in 1..9usize,
        chunk_size in 1000..2_000_000usize,
    ) {
        let unit = [unit, numbers(50)].concat();
        assert_same_on_any_threads(format, &unit.repeat(len / unit.len()), &[(threads, chunk_size)]);
    }
}

#[test]
fn an_appending_job_adds_whole_lines_in_order() {
    let text = numbers(700_000);
    for chunk_size in [100_000, 8 << 20] {
        let file = tempfile::Builder::new().suffix(".zst").tempfile().unwrap();
        copy(&text, Options::new().threads(4).chunk_size(chunk_size), Sink::append(&file).unwrap());
        let stored = std::fs::read(&file).unwrap();
        let mut rest = &stored[..];
        while !rest.is_empty() {
            let frame = rest.split_off(..zstd::zstd_safe::find_frame_compressed_size(rest).unwrap()).unwrap();
            assert!(only_member(Compression::Zstd, frame).ends_with(b"\n"));
        }
        assert!(outcome(Source::vec(stored), Options::new().threads(3)) == (text.clone(), Vec::new(), None));
    }
}

#[test]
fn a_cancelled_job_still_ends_its_stream() {
    let text = numbers(20_000);
    for format in FORMATS {
        let cancel = Cancel::new();
        let mut out = Vec::new();
        let pipeline = Pipeline::new(Options::new().threads(3).cancel(&cancel));
        let job = Job::new(pipeline, Vec::new(), Sink::writer(&mut out).compression(format)).unwrap();
        let (result, _) = job.run(|job| {
            job.output().write_all(&text)?;
            cancel.cancel();
            cancel.check()
        });
        assert!(matches!(result, Err(Error::Cancelled)));
        assert!(only_member(format, &out) == text, "{format:?}");
    }
}

/// Counts the threads that compress or decompress, so it runs in a process of its own.
#[cfg(target_os = "linux")]
#[test]
fn threads_are_bounded_and_end_with_the_job() {
    if child_argument().is_none() {
        let status = child("parallel_encoding::threads_are_bounded_and_end_with_the_job", "child").status();
        return assert!(status.unwrap().success());
    }
    let codec_threads = || {
        let tasks = std::fs::read_dir("/proc/self/task").unwrap().flatten();
        let names = tasks.filter_map(|task| std::fs::read(task.path().join("comm")).ok());
        names.filter(|name| name == b"jsonl-codec\n").count()
    };
    // A new thread gets its name only once it runs, and a joined one may be listed a moment longer.
    let soon = |is_expected: fn(usize) -> bool| {
        (0..3000).any(|_| {
            std::thread::sleep(std::time::Duration::from_millis(10));
            is_expected(codec_threads())
        })
    };
    let text = numbers(40_000);
    let parts: Vec<_> = text.chunks(20_000).collect();
    let blocks = crate::segmented::segmented(Compression::Bzip2, &parts);
    for (threads, input, format) in
        [(1, &blocks, Compression::Gzip), (3, &blocks, Compression::None), (3, &text, Compression::Gzip)]
    {
        let inputs = (0..8).map(|_| Source::slice(input)).collect();
        let sink = Sink::writer(std::io::sink()).compression(format);
        let job = Job::new(Pipeline::new(Options::new().threads(threads)), inputs, sink).unwrap();
        let mut most = 0;
        let (result, _) = job.run(|job| {
            job.fold_chunks(
                || (),
                |(), chunk, out: &mut Vec<u8>| Ok(out.write_all(chunk.bytes())?),
                |out, chunk, sink| {
                    if threads > 1 && chunk.ends_input() && chunk.file().index() == 7 {
                        assert!(soon(|count| count > 0), "{format:?}");
                    }
                    most = most.max(codec_threads());
                    sink.write_all(&std::mem::take(out))
                },
            )
        });
        result.unwrap();
        assert!(most < threads, "{threads} {format:?} {most}");
        assert!(soon(|count| count == 0));
    }
    let mut reader = Pipeline::new(Options::new().threads(3)).into_reader(Source::slice(&blocks)).unwrap();
    let mut sink = Sink::writer(std::io::sink()).compression(Compression::Gzip);
    sink.write_all(&text.repeat(8)).unwrap();
    assert!(reader.next_record().unwrap().is_some());
    assert_eq!(codec_threads(), 0);
}
