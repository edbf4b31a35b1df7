//! Makes compressed inputs of many small blocks and members, and reads them. The fuzz target shares it.

use jsonl_pipeline::{Compression, OnError, Options, Pipeline, Sink, Source};
use std::io::Write;
use std::ops::ControlFlow;

pub const FORMATS: [Compression; 4] =
    [Compression::Gzip, Compression::Bzip2, Compression::Zstd, Compression::Xz];

pub fn compressed(format: Compression, bytes: &[u8]) -> Vec<u8> {
    let mut out = Vec::new();
    let mut sink = Sink::writer(&mut out).compression(format);
    sink.write_all(bytes).unwrap();
    sink.finish().unwrap();
    out
}

/// `parts`, each of less than 60 kB, in a form that lets threads decode each by itself.
pub fn segmented(format: Compression, parts: &[&[u8]]) -> Vec<u8> {
    match format {
        Compression::Gzip => parts.iter().flat_map(|part| bgzf_member(part)).collect(),
        Compression::Bzip2 => bzip2_blocks(parts),
        Compression::Xz => xz_blocks(parts),
        _ => parts.iter().flat_map(|part| compressed(format, part)).collect(),
    }
}

fn bgzf_member(text: &[u8]) -> Vec<u8> {
    let member = compressed(Compression::Gzip, text);
    let [low, high] = u16::try_from(member.len() + 7).unwrap().to_le_bytes();
    [&member[..3], &[4], &member[4..10], &[6, 0, b'B', b'C', 2, 0, low, high], &member[10..]].concat()
}

fn bzip2_blocks(parts: &[&[u8]]) -> Vec<u8> {
    let mut encoder = bzip2::write::BzEncoder::new(Vec::new(), bzip2::Compression::new(1));
    for part in parts {
        encoder.write_all(part).and_then(|()| encoder.flush()).unwrap();
    }
    encoder.finish().unwrap()
}

/// Joins the blocks and the index records of fewer than 128 streams.
fn xz_blocks(parts: &[&[u8]]) -> Vec<u8> {
    let mut stream = compressed(Compression::Xz, &[])[..12].to_vec();
    let mut index = vec![0, 0];
    for part in parts.iter().filter(|part| !part.is_empty()) {
        let single = compressed(Compression::Xz, part);
        let footer = single.len() - 12;
        let index_start = footer - 4 * (usize::from(single[footer + 4]) + 1);
        stream.extend(&single[12..index_start]);
        index.extend(single[index_start + 2..].split_inclusive(|&byte| byte < 0x80).take(2).flatten());
        index[1] += 1;
    }
    index.resize(index.len().next_multiple_of(4), 0);
    let footer = [&(index.len() as u32 / 4).to_le_bytes()[..], &stream[6..8]].concat();
    let crc = |bytes: &[u8]| crc32fast::hash(bytes).to_le_bytes();
    [&stream[..], &index, &crc(&index), &crc(&footer), &footer, b"YZ"].concat()
}

/// The records, the bad lines and the error.
pub fn outcome(source: Source<'_>, options: Options) -> (Vec<u8>, Vec<u8>, Option<String>) {
    let mut records = Vec::new();
    let mut rejects = Vec::new();
    let mut pipeline = Pipeline::new(options.on_error(OnError::Skip)).rejects(Sink::writer(&mut rejects));
    let result = pipeline.map(
        source.named("input"),
        |record| Ok(record.raw().to_owned()),
        |raw| {
            records.extend(raw.bytes().chain([b'\n']));
            Ok(ControlFlow::Continue(()))
        },
    );
    drop(pipeline);
    (records, rejects, result.err().map(|error| error.to_string()))
}
