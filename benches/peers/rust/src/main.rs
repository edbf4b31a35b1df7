//! serde_json, simd-json and sonic-rs, each line by line with its buffers reused.

#[path = "../../../src/contest.rs"]
mod contest;
#[path = "../../../src/log_record.rs"]
mod log_record;

use contest::{Contest, time};
use log_record::{Log, WRITE_BUFFER};
use serde::de::IgnoredAny;

/// UTF-8 is checked once for the whole input, which is faster than string by string.
fn lines(input: &[u8]) -> impl Iterator<Item = &str> {
    let (text, mut start) = (str::from_utf8(input).unwrap(), 0);
    memchr::memchr_iter(b'\n', input).map(move |end| &text[std::mem::replace(&mut start, end + 1)..end])
}

fn byte_lines(input: &[u8]) -> impl Iterator<Item = &[u8]> {
    let mut start = 0;
    memchr::memchr_iter(b'\n', input).map(move |end| &input[std::mem::replace(&mut start, end + 1)..end])
}

fn main() {
    let Contest { task, input, pointers } = Contest::from_arguments();
    assert!(pointers.is_empty(), "these peers read no fields");
    match task.as_str() {
        "serde_json-validate" => time(|| {
            lines(&input).filter(|line| serde_json::from_str::<IgnoredAny>(line).is_ok()).count() as u64
        }),
        "sonic-rs-validate" => time(|| {
            byte_lines(&input)
                .filter(|line| sonic_rs::from_slice::<sonic_rs::LazyValue>(line).is_ok())
                .count() as u64
        }),
        "simd-json-validate" => time(|| {
            let (mut copy, mut buffers, mut spare) =
                (Vec::new(), simd_json::Buffers::default(), Some(simd_json::Tape::null()));
            let is_valid = |line: &&[u8]| {
                copy.clear();
                copy.extend_from_slice(line);
                let mut tape = spare.take().unwrap().reset();
                let is_valid = simd_json::fill_tape(&mut copy, &mut buffers, &mut tape).is_ok();
                spare = Some(tape.reset());
                is_valid
            };
            byte_lines(&input).filter(is_valid).count() as u64
        }),
        "serde_json-deserialize" => time(|| {
            lines(&input).fold(0u64, |total, line| {
                total.wrapping_add(serde_json::from_str::<Log>(line).unwrap().digest())
            })
        }),
        "serde_json-serialize" => {
            let logs: Vec<Log> = lines(&input).map(|line| serde_json::from_str(line).unwrap()).collect();
            time(|| {
                let (mut buffer, mut total) = (Vec::new(), 0);
                for log in &logs {
                    serde_json::to_writer(&mut buffer, log).unwrap();
                    buffer.push(b'\n');
                    if buffer.len() >= WRITE_BUFFER {
                        total += std::hint::black_box(&buffer).len();
                        buffer.clear();
                    }
                }
                (total + buffer.len()) as u64
            });
        }
        _ => panic!("no task {task}"),
    }
}
