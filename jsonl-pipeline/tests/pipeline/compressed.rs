//! Compressed input: every member is read, and no damage passes.

use crate::segmented::{FORMATS, compressed};
use crate::support::*;
use jsonl_pipeline::*;

fn skipping() -> Options {
    Options::new().on_error(OnError::Skip)
}

#[test]
fn members_join_anywhere() {
    let text = numbers(30_000);
    for format in FORMATS {
        let members =
            [&text[..3], &[], &text[3..100_001], &text[100_001..]].map(|part| compressed(format, part));
        let padded = [members.concat(), vec![0; 512]].concat();
        for (source, threads) in
            [(Source::slice(&padded), 1), (Source::slice(&padded), 3), (dribble(&padded, 7), 2)]
        {
            let options = Options::new().threads(threads).chunk_size(5000);
            assert!(read(source, &options, false).unwrap() == parsed_whole(&text, &options), "{format:?}");
        }
    }
}

#[test]
fn every_cut_is_an_error_after_whole_records() {
    let text = numbers(120);
    for format in FORMATS {
        let whole = compressed(format, &text);
        for len in 5..whole.len() {
            let (records, error) = until_error(Source::slice(&whole[..len]), &skipping());
            let damage = error.unwrap().diagnostic().unwrap().clone();
            assert_eq!(
                (damage.kind, damage.line),
                (ErrorKind::Compression, records.len() as u64 + 1),
                "{format:?} {len}"
            );
            assert!(damage.message.contains(format.name()));
            assert!(records.iter().zip(1..).all(|(record, number)| *record == format!("{number}")));
        }
    }
}

#[test]
fn corruption_and_trailing_data_are_errors() {
    let text = numbers(300_000);
    for format in FORMATS {
        let first = compressed(format, &text[..if format == Compression::Zstd { text.len() } else { 21 }]);
        let (records, error) =
            until_error(Source::vec([&first[..], b"{\"not\":\"compressed\"}\n"].concat()), &skipping());
        assert!(error.is_some() && records.len() >= 10, "{format:?}");

        let mut flipped = first.clone();
        flipped[first.len() * 3 / 4] ^= 0x10;
        let (records, error) = until_error(Source::vec(flipped), &skipping());
        assert_eq!(error.unwrap().diagnostic().unwrap().kind, ErrorKind::Compression, "{format:?}");
        assert!(format != Compression::Zstd || records.len() > 100_000);
    }
}

#[test]
fn zstd_skippable_frames_and_long_windows() {
    let (skippable, two_gib_window) =
        (b"\x5e\x2a\x4d\x18\x02\0\0\0xy", b"\x28\xb5\x2f\xfd\x00\xa8\x11\x00\x007\n");
    let input = [&skippable[..], two_gib_window, skippable].concat();
    assert_eq!(until_error(dribble(&input, 1), &Options::new()).0, ["7"]);
}

#[test]
fn a_flushed_stream_can_be_read_before_it_ends() {
    for format in FORMATS {
        let file = tempfile::NamedTempFile::new().unwrap();
        let mut writer = Writer::new(Sink::writer(file.as_file()).compression(format)).flush_every(2);
        for record in [b"1", b"2", b"3"] {
            writer.write_raw(record).unwrap();
        }
        assert_eq!(until_error(Source::path(&file), &Options::new()).0, ["1", "2"], "{format:?}");
    }
}

#[test]
fn append_adds_a_member_unless_the_file_is_damaged() {
    for format in FORMATS {
        let file = tempfile::NamedTempFile::new().unwrap();
        let old = compressed(format, b"1\n2");
        std::fs::write(&file, &old).unwrap();
        let mut writer = Writer::append(&file).unwrap();
        writer.write_raw(b"3").unwrap();
        writer.finish().unwrap();
        let (records, error) = until_error(Source::path(&file), &Options::new());
        assert!(records == ["1", "2", "3"] && error.is_none(), "{format:?}");
        std::fs::write(&file, &old[..old.len() - 1]).unwrap();
        assert!(matches!(Writer::append(&file), Err(Error::Data(_))));
    }
}
