//! A tar archive with any headers gives the same in place as through its spool.
#![no_main]

use jsonl_fuzz::run_job;
use jsonl_pipeline::{OnError, Options, Source};
use std::io::{Seek, Write};

/// Each piece of the data becomes a header with a right checksum, and its contents.
fn archive_of(data: &[u8]) -> Vec<u8> {
    let mut archive = Vec::new();
    for piece in data.split(|&byte| byte == 0xfe) {
        let [kind, size, name_len, rest @ ..] = piece else { continue };
        let (name, contents) = rest.split_at(rest.len().min(usize::from(name_len % 16)));
        let size = if *size < 200 { contents.len() } else { usize::from(size - 200) * 40 };
        let mut header = [0; 512];
        header[..name.len()].copy_from_slice(name);
        header[124..135].copy_from_slice(format!("{size:011o}").as_bytes());
        header[148..156].fill(b' ');
        header[156] = b"00005Lx12gS"[usize::from(*kind) % 11];
        let sum: u32 = header.iter().map(|&byte| u32::from(byte)).sum();
        header[148..155].copy_from_slice(format!("{sum:06o}\0").as_bytes());
        archive.extend([&header, contents].concat());
        archive.resize(archive.len().next_multiple_of(512), 0);
    }
    archive.resize(archive.len() + data.len() % 3 * 512, 0);
    archive
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let archive = archive_of(data);
    let mut file = tempfile::tempfile().unwrap();
    file.write_all(&archive).and_then(|()| file.rewind()).unwrap();
    let read = |source: Source<'_>| {
        run_job(source.named("a"), Options::new().on_error(OnError::Skip), jsonl_ops::normalize::run)
    };
    assert_eq!(read(Source::file(file)), read(Source::slice(&archive)));
});
