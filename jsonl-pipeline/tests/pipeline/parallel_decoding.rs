//! Decoding on several threads gives what the serial decoder gives, which one thread uses.

use crate::segmented::*;
use crate::support::*;
use jsonl_pipeline::*;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use std::io::Write;

fn on(threads: usize) -> Options {
    Options::new().threads(threads)
}

fn in_parts(format: Compression, text: &[u8], size: usize) -> Vec<u8> {
    segmented(format, &text.chunks(size).collect::<Vec<_>>())
}

#[derive(Clone, Debug)]
enum Damage {
    Flip(Index, u8),
    Truncate(Index),
    Remove(Index, usize),
    Insert(Index, Vec<u8>),
}

fn damage() -> impl Strategy<Value = Damage> {
    let inserted =
        select(vec![b"\0\0\0\0".to_vec(), b"1AY&SY".to_vec(), b"\x17rE8P\x90".to_vec(), b"x".to_vec()]);
    prop_oneof![
        (any::<Index>(), 0..8u8).prop_map(|(at, bit)| Damage::Flip(at, bit)),
        any::<Index>().prop_map(Damage::Truncate),
        (any::<Index>(), 1..300usize).prop_map(|(at, len)| Damage::Remove(at, len)),
        (any::<Index>(), inserted).prop_map(|(at, bytes)| Damage::Insert(at, bytes)),
    ]
}

fn apply(damage: Damage, bytes: &mut Vec<u8>) {
    let len = bytes.len();
    match damage {
        _ if len == 0 => {}
        Damage::Flip(at, bit) => bytes[at.index(len)] ^= 1 << bit,
        Damage::Truncate(at) => bytes.truncate(at.index(len)),
        Damage::Remove(at, count) => drop(bytes.drain(at.index(len)..len.min(at.index(len) + count))),
        Damage::Insert(at, more) => drop(bytes.splice(at.index(len)..at.index(len), more)),
    }
}

proptest! {
    #![proptest_config(config(150))]

    #[test]
    fn any_damage_gives_the_same_records_and_error(
        format in select(FORMATS.to_vec()),
        streams in prop::collection::vec((1..1500u64, 60..1500usize, 0..2usize), 1..4),
        damages in prop::collection::vec(damage(), 0..3),
        threads in 2..6usize,
        chunk_size in 50..5000usize,
    ) {
        let mut input = Vec::new();
        let mut text = Vec::new();
        for (count, part_size, padding) in streams {
            input.extend(in_parts(format, &numbers(count), part_size));
            input.extend(vec![0; 4 * padding]);
            text.extend(numbers(count));
        }
        let is_whole = damages.is_empty();
        damages.into_iter().for_each(|damage| apply(damage, &mut input));
        let serial = outcome(Source::slice(&input), on(1));
        prop_assert!(!is_whole || serial == (text, Vec::new(), None));
        prop_assert_eq!(&outcome(Source::slice(&input), on(threads).chunk_size(chunk_size)), &serial);
        #[cfg(unix)]
        prop_assert_eq!(&piped(&input, |pipe| outcome(pipe, on(threads))), &serial);
    }
}

#[cfg(unix)]
fn pipe() -> (Source<'static>, std::io::PipeWriter) {
    let (reader, writer) = std::io::pipe().unwrap();
    (Source::file(std::os::fd::OwnedFd::from(reader).into()), writer)
}

#[cfg(unix)]
fn piped<R>(bytes: &[u8], read: impl FnOnce(Source<'_>) -> R) -> R {
    let (source, mut writer) = pipe();
    std::thread::scope(|scope| {
        // The reader may stop at damage.
        scope.spawn(move || writer.write_all(bytes).is_ok());
        read(source)
    })
}

#[test]
fn every_truncation_and_every_damaged_byte() {
    for format in FORMATS {
        let whole = in_parts(format, &numbers(30), 30);
        for at in 0..whole.len() {
            let mut flipped = whole.clone();
            flipped[at] ^= 1 << (at % 8);
            for input in [&whole[..at], &flipped] {
                let serial = outcome(Source::slice(input), on(1));
                assert_eq!(outcome(Source::slice(input), on(2)), serial, "{format:?} {at}");
            }
        }
    }
}

#[test]
fn a_bzip2_block_that_ends_within_a_run_gives_the_same_under_any_chunk_size() {
    let text = [
        &b"\0\xff.br0e90a"[..],
        br#""a":[{"a":[{"a":[{"a":[{":"[:"}a{"]"#,
        b"\xff\xff\xff1\x89LZ}]}]}]O\0}]}]}]}]]\n",
    ];
    let mut damaged = segmented(Compression::Bzip2, &[&text.concat()]);
    damaged[77] ^= 0x41;
    let input = [compressed(Compression::Bzip2, b"0\n"), damaged].concat();
    assert_eq!(outcome(Source::slice(&input), on(2).chunk_size(115)), outcome(Source::slice(&input), on(1)));
}

/// A block lists the byte values that it has, as a bitmap. This text makes that spell `signature`.
fn text_with_bitmap(signature: u64) -> Vec<u8> {
    (0..48).filter(|bit| signature >> (47 - bit) & 1 == 1).map(|bit| 0x20 + bit).chain([b'\n']).collect()
}

#[test]
fn a_false_bzip2_signature_is_harmless() {
    for signature in [0x3141_5926_5359, 0x1772_4538_5090] {
        let line = text_with_bitmap(signature);
        // The blocks before it end on various bits.
        for count in 1..25 {
            let before = numbers(count);
            let stream = segmented(Compression::Bzip2, &[&before, &before, &line, b"7\n"]);
            let window = |bytes: &[u8]| u64::from_be_bytes(bytes.try_into().unwrap());
            let signatures =
                stream.windows(8).flat_map(|bytes| (0..8).map(move |bit| window(bytes) << bit >> 16));
            let real = if signature >> 40 == 0x31 { 4 } else { 1 };
            assert_eq!(signatures.filter(|&found| found == signature).count(), real + 1);

            let records = [&before[..], &before, b"7\n"].concat();
            let expected = (records.repeat(2), line.repeat(2), None);
            assert_eq!(outcome(Source::vec(stream.repeat(2)), on(3)), expected);
        }
    }
}

#[test]
fn members_and_blocks_that_expand_too_far_are_streamed() {
    let blank = [&vec![b' '; (1 << 20) - 1][..], b"\n"].concat();
    let first = compressed(Compression::Zstd, b"1\n");
    let zstd =
        [first, compressed(Compression::Zstd, &blank.repeat(40)), compressed(Compression::Zstd, b"2\n")];
    let mut bzip2 = bzip2::write::BzEncoder::new(Vec::new(), bzip2::Compression::new(9));
    for block in [b"1\n", &blank.repeat(8)[..], b"2\n"] {
        bzip2.write_all(block).and_then(|()| bzip2.flush()).unwrap();
    }
    let bgzf = segmented(Compression::Gzip, &[b"1\n", &blank, b"2\n"]);
    for input in [zstd.concat(), bzip2.finish().unwrap(), bgzf] {
        assert_eq!(outcome(Source::vec(input), on(4)), (b"1\n2\n".to_vec(), Vec::new(), None));
    }
}

#[test]
fn several_inputs_keep_their_order() {
    let texts: Vec<_> = (1..13).map(|count| numbers(700 * count)).collect();
    let inputs = texts.iter().zip(FORMATS.iter().cycle());
    let inputs = inputs.map(|(text, &format)| Source::vec(in_parts(format, text, 999))).collect();
    let mut copied = Vec::new();
    let job = job::Job::new(Pipeline::new(on(4).chunk_size(500)), inputs, Sink::writer(&mut copied)).unwrap();
    job.run(|job| job.map_records(|record, out| Ok(out.write_all(record.raw().as_bytes())?))).0.unwrap();
    assert!(copied == texts.concat());
}

/// The writer sends more only once its last record has arrived, so a decoder that waits for more never ends.
#[cfg(unix)]
#[test]
fn a_live_pipe_yields_each_flushed_record() {
    for format in FORMATS {
        let (source, mut pipe) = pipe();
        let (arrived, arrivals) = std::sync::mpsc::channel();
        let writer = std::thread::spawn(move || {
            let wait_for =
                |number| assert_eq!(arrivals.recv_timeout(std::time::Duration::from_secs(60)), Ok(number));
            for number in 0..3 {
                pipe.write_all(&segmented(format, &[format!("{number}\n").as_bytes()])).unwrap();
                wait_for(number);
            }
            // For gzip and zstd, these are parts of one member.
            let mut sink = Sink::writer(pipe).compression(format);
            for number in 3..6 {
                sink.write_line(number.to_string().as_bytes()).and_then(|()| sink.flush()).unwrap();
                wait_for(number);
            }
        });
        let consume =
            |number| arrived.send(number).map(std::ops::ControlFlow::Continue).map_err(Error::other);
        Pipeline::new(on(3)).map(source, |record| Ok(record.as_u64()?), consume).unwrap();
        writer.join().unwrap();
    }
}
