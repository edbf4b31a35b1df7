//! Sinks and the writer.

use jsonl_pipeline::*;
use std::fs;

#[test]
fn a_created_file_appears_only_at_finish() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("out.jsonl");
    fs::write(&path, "old\n").unwrap();
    for (is_finished, expected) in [(false, "old\n"), (true, "[1]\n")] {
        let mut writer = Writer::create(&path).unwrap();
        writer.write_raw(b"[1]").and_then(|()| writer.flush()).unwrap();
        assert_eq!(fs::read_to_string(&path).unwrap(), "old\n");
        if is_finished {
            writer.finish().unwrap()
        } else {
            drop(writer)
        }
        assert_eq!(
            (fs::read_to_string(&path).unwrap().as_str(), folder.path().read_dir().unwrap().count()),
            (expected, 1)
        );
    }
    assert!(Sink::create_new(&path).unwrap().finish().is_err());
    assert_eq!(fs::read_to_string(&path).unwrap(), "[1]\n");
}

#[test]
fn append_ends_a_torn_line_and_refuses_another_encoding() {
    let file = tempfile::NamedTempFile::new().unwrap();
    for (old, expected) in [("", "2\n"), ("1\n", "1\n2\n"), ("{\"a", "{\"a\n2\n")] {
        fs::write(&file, old).unwrap();
        let mut writer = Writer::append(&file).unwrap().flush_every(1);
        writer.write_raw(b"2").unwrap();
        assert_eq!(fs::read_to_string(&file).unwrap(), expected);
    }
    fs::write(&file, b"\xff\xfe1\0\n\0").unwrap();
    assert!(matches!(Writer::append(&file), Err(Error::Usage(_))));
}

#[test]
fn a_failed_record_leaves_no_trace() {
    let mut out = Vec::new();
    let mut writer = Writer::new(Sink::writer(&mut out));
    assert!(writer.build(|record| record.begin_array()?.f64(f64::NAN)?.end()).is_err());
    assert!(writer.build(|record| record.begin_array()).is_err());
    assert!(writer.write_raw(b"1 2").is_err());
    writer.write_raw(b"3").and_then(|()| writer.finish()).unwrap();
    assert_eq!(out, b"3\n");
}

#[test]
fn nothing_is_written_behind_a_failed_write() {
    let mut room = [0; 4];
    let mut sink = Sink::writer(&mut room[..]);
    sink.write_all(b"12345\n").unwrap();
    assert!(sink.flush().is_err() && sink.write_all(b"6\n").is_err() && sink.finish().is_err());
}
