//! Appenders that share a file, and appenders that are killed.

use crate::support::{child, child_argument, config, until_error};
use jsonl_pipeline::*;
use proptest::prelude::*;
use std::fs::{self, File};
use std::io::{BufRead, BufReader, Write};
use std::path::Path;
use std::process::Stdio;
use std::time::Duration;

const NAMES: [&str; 5] = ["log", "log.gz", "log.zst", "log.bz2", "log.xz"];

fn records_of(path: &Path) -> Vec<String> {
    let (records, error) = until_error(Source::path(path), &Options::new());
    assert!(error.is_none(), "{error:?}");
    records
}

fn append(path: &Path, record: &str) -> Result<()> {
    let mut writer = Writer::append(path)?;
    writer.write_raw(record.as_bytes()).and_then(|()| writer.finish())
}

#[test]
fn threads_add_whole_records_in_their_own_order() {
    for name in NAMES {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join(name);
        std::thread::scope(|scope| {
            for thread in 0..4 {
                let path = &path;
                scope.spawn(move || {
                    let mut sink = Sink::append(path).unwrap();
                    for number in 0..3000 {
                        // In pieces, and flushed within a record.
                        write!(sink, "[{thread},").unwrap();
                        if number % 500 == 0 {
                            sink.flush().unwrap();
                        }
                        writeln!(sink, "{number}]").unwrap();
                    }
                    sink.finish().unwrap();
                });
            }
        });
        let records = records_of(&path);
        assert_eq!(records.len(), 12_000);
        for thread in 0..4 {
            let own = records.iter().filter(|record| record.starts_with(&format!("[{thread},")));
            assert!(own.cloned().eq((0..3000).map(|number| format!("[{thread},{number}]"))), "{name}");
        }
    }
}

#[test]
fn a_flush_leaves_a_file_that_can_be_read_and_added_to() {
    for name in NAMES {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join(name);
        let mut logger = Writer::append(&path).unwrap().flush_every(1);
        logger.write_raw(b"1").unwrap();
        assert_eq!(records_of(&path), ["1"]);
        append(&path, "2").unwrap();
        logger.write_raw(b"3").unwrap();
        assert_eq!(records_of(&path), ["1", "2", "3"]);
        // As log rotation by copying does.
        File::create(&path).unwrap();
        logger.write_raw(b"4").unwrap();
        assert_eq!(records_of(&path), ["4"]);
    }
}

#[test]
fn a_line_that_another_writer_tears_meanwhile_is_ended() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let mut logger = Writer::append(&file).unwrap().flush_every(1);
    logger.write_raw(b"1").unwrap();
    File::options().append(true).open(&file).unwrap().write_all(b"[2,").unwrap();
    logger.write_raw(b"3").unwrap();
    assert_eq!(fs::read_to_string(&file).unwrap(), "1\n[2,\n3\n");
}

#[test]
fn nothing_is_added_behind_damage() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("log.gz");
    let mut logger = Writer::append(&path).unwrap().flush_every(1);
    logger.write_raw(b"1").unwrap();
    let whole = fs::read(&path).unwrap();
    let damaged = [&whole[..], &whole[..whole.len() - 3]].concat();
    fs::write(&path, &damaged).unwrap();
    assert!(logger.write_raw(b"2").unwrap_err().to_string().contains("ends too early"));
    assert!(matches!(append(&path, "3"), Err(Error::Data(_))));
    drop(logger);
    assert_eq!(fs::read(&path).unwrap(), damaged);
}

#[test]
fn compressions_are_never_mixed() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("log");
    let gzip = SinkOptions::new().compression(Compression::Gzip);
    // Both find the file empty.
    let mut late = gzip.append(&path).unwrap();
    append(&path, "1").unwrap();
    late.write_all(b"2\n").unwrap();
    assert!(matches!(late.finish(), Err(Error::Usage(_))));
    assert!(matches!(gzip.append(&path), Err(Error::Usage(_))));
    let mut changed = Sink::append(&path).unwrap().compression(Compression::Zstd);
    assert!(matches!(changed.write_all(b"3\n").and_then(|()| changed.flush()), Err(Error::Usage(_))));
    assert_eq!(fs::read_to_string(&path).unwrap(), "1\n");
}

#[test]
fn records_are_not_added_to_a_table_or_a_document() {
    let file = tempfile::NamedTempFile::new().unwrap();
    for old in ["a,b\n1,2\n", "a;\"b;c\"\n1;2\n", "[\n{\"a\":1}\n]\n", "{\n  \"a\": 1\n}\n", "\x1e{}\n"] {
        fs::write(&file, old).unwrap();
        assert!(matches!(append(file.path(), "1"), Err(Error::Usage(_))), "{old}");
        let mut writer = Writer::new(Sink::append(&file).unwrap());
        assert!(matches!(writer.write_raw(b"1"), Err(Error::Usage(_))));
        drop(writer);
        assert_eq!(fs::read_to_string(&file).unwrap(), old);
    }
    for old in
        ["starting, please wait\n", "a,b\nc,d\n{}\n", "{\n{\"a\":1}\n", "{'a':1,'b':2}\n{'a':1,'b':2}\n"]
    {
        fs::write(&file, old).unwrap();
        append(file.path(), "1").unwrap();
    }
}

#[test]
fn an_appender_waits_for_the_lock_until_it_is_cancelled() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let mut sink = SinkOptions::new().while_waiting(|| Err(Error::Cancelled)).append(&file).unwrap();
    file.as_file().lock().unwrap();
    sink.write_all(b"1\n").unwrap();
    assert!(matches!(sink.flush(), Err(Error::Cancelled)));
    assert_eq!(fs::read(&file).unwrap(), b"");
}

fn logged(logger: &str, number: u64) -> String {
    // It compresses badly, so that a member takes several pages.
    let noise = (1..=number % 7 * 90)
        .map(|word| format!("{:x}", (word + number).wrapping_mul(0x9e37_79b9_7f4a_7c15)));
    format!("[\"{logger}\",{number},\"{}\"]", noise.collect::<String>())
}

/// Logs until it is killed, and prints the number of each record once that has been flushed.
fn log_for_ever(argument: &str) -> ! {
    let (logger, path) = argument.split_once(' ').unwrap();
    let mut writer = Writer::append(path).unwrap();
    for number in 0.. {
        writer.write_raw(logged(logger, number).as_bytes()).unwrap();
        if number % 5 == 4 {
            writer.flush().unwrap();
            println!("flushed {number}");
        }
    }
    unreachable!()
}

#[test]
fn killed_appenders_lose_nothing_that_they_flushed() {
    const NAME: &str = "append::killed_appenders_lose_nothing_that_they_flushed";
    if let Some(argument) = child_argument() {
        log_for_ever(&argument);
    }
    let lifetimes = prop::collection::vec(prop::collection::vec(0..15_000u64, 1..4), 1..4);
    proptest!(config(20), |(name in prop::sample::select(&NAMES[..]), lifetimes in lifetimes)| {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join(name);
        let kill_in_turn = |slot: usize, lifetimes: &[u64]| -> Vec<(String, u64)> {
            let kill = |(turn, &micros)| {
                let logger = format!("{slot}.{turn}");
                let mut process = child(NAME, format!("{logger} {}", path.display())).stdout(Stdio::piped()).spawn().unwrap();
                let lines = BufReader::new(process.stdout.take().unwrap()).lines().map(Result::unwrap);
                let mut flushed = lines.filter_map(|line| line.split_once("flushed ")?.1.parse::<u64>().ok());
                let first = flushed.next().expect("the logger failed");
                std::thread::sleep(Duration::from_micros(micros));
                process.kill().unwrap();
                assert_eq!(process.wait().unwrap().code(), None, "the logger failed");
                (logger, flushed.max().unwrap_or(first))
            };
            lifetimes.iter().enumerate().map(kill).collect()
        };
        let killed: Vec<_> = std::thread::scope(|scope| {
            let slots = lifetimes.iter().enumerate().map(|(slot, lifetimes)| scope.spawn(move || kill_in_turn(slot, lifetimes)));
            slots.collect::<Vec<_>>().into_iter().flat_map(|slot| slot.join().unwrap()).collect()
        });

        append(&path, "0").unwrap();
        let (lines, _) = crate::support::read(Source::path(&path), &Options::new(), true).unwrap();
        let records: Vec<&String> = lines.iter().filter_map(|line| line.2.as_ref().ok()).collect();
        // Only a plain file keeps the line that a kill has torn.
        let most_torn = if name == "log" { killed.len() } else { 0 };
        prop_assert!(lines.len() - records.len() <= most_torn);
        let mut accounted = 1;
        for (logger, last_flushed) in killed {
            let own: Vec<_> = records.iter().filter(|record| record.starts_with(&format!("[\"{logger}\""))).collect();
            prop_assert!(own.len() as u64 > last_flushed);
            prop_assert!(own.iter().zip(0..).all(|(record, number)| ***record == logged(&logger, number)));
            accounted += own.len();
        }
        prop_assert_eq!(accounted, records.len());
    });
}
