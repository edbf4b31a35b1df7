//! Folders and tar archives.

use crate::support::{config, dribble, until_error};
use jsonl_pipeline::*;
use proptest::prelude::*;
use std::fs;
use std::io::Write;

fn archive(members: &[(&str, &[u8])]) -> Vec<u8> {
    let mut builder = tar::Builder::new(Vec::new());
    for (name, bytes) in members {
        let mut header = tar::Header::new_gnu();
        header.set_size(bytes.len() as u64);
        builder.append_data(&mut header, name, *bytes).unwrap();
    }
    builder.into_inner().unwrap()
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut stored = Vec::new();
    let mut sink = Sink::writer(&mut stored).compression(Compression::Gzip);
    sink.write_all(bytes).and_then(|()| sink.finish()).unwrap();
    stored
}

/// The records and the error at the end, which must not depend on how the bytes are stored or read.
fn read_each_way(bytes: &[u8]) -> (Vec<String>, Option<String>) {
    let mut file = tempfile::NamedTempFile::new().unwrap();
    file.write_all(bytes).unwrap();
    let packed = gzip(bytes);
    let sources =
        || [file.path().into(), Source::slice(&packed), dribble(bytes, 700)].map(|source| source.named("a"));
    let mut results = Vec::new();
    for (source, threads) in sources().into_iter().zip([3, 1, 2]) {
        let (records, error) = until_error(source, &Options::new().threads(threads).chunk_size(5));
        results.push((records, error.map(|error| error.to_string())));
    }
    for source in sources() {
        let mut records = Vec::new();
        let result = Reader::new(source, Options::new()).and_then(|mut reader| {
            while let Some(record) = reader.next_record()? {
                records.push(record.raw().to_owned());
            }
            Ok(())
        });
        results.push((records, result.err().map(|error| error.to_string())));
    }
    assert!(results.windows(2).all(|pair| pair[0] == pair[1]), "{results:?}");
    results.remove(0)
}

#[test]
fn a_folder_and_its_archive_give_the_same_records_in_natural_order() {
    let long = format!("z/{}", "n".repeat(150));
    let (packed, inner) = (gzip(b"2"), gzip(&archive(&[("b", b"6"), ("a", b"5")])));
    let members: [(&str, &[u8]); 10] = [
        (&long, b"8"),
        ("p-10", b"\xff\xfe4\0"),
        ("p-2.gz", &packed),
        ("p-002", b"1\n"),
        ("p-9/x", b"3"),
        ("q.tgz", &inner),
        ("r", b"7"),
        ("_SUCCESS", b"x"),
        (".git/x", b"x"),
        ("s/._r", b"x"),
    ];
    let expected: Vec<_> = (1..=8).map(|number| number.to_string()).collect();
    assert_eq!(read_each_way(&archive(&members)), (expected.clone(), None));
    let folder = tempfile::tempdir().unwrap();
    for (name, bytes) in members {
        let path = folder.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).and_then(|()| fs::write(path, bytes)).unwrap();
    }
    assert!(
        matches!(until_error(folder.path().into(), &Options::new()), (records, None) if records == expected)
    );
}

#[test]
fn a_diagnostic_names_the_member_and_its_own_line() {
    let (records, error) = read_each_way(&archive(&[("./d/a", b"1\n2\n"), ("d/b", b"3\nx\n")]));
    assert_eq!(records, ["1", "2", "3"]);
    assert!(error.unwrap().starts_with("a/d/b:2:1: error[literal]"));
}

#[test]
fn concatenated_archives_are_read_whole_and_other_data_is_refused() {
    let [first, second] = [("a", b"1"), ("b", b"2")].map(|(name, bytes)| archive(&[(name, bytes)]));
    assert_eq!(read_each_way(&[&first[..], &second].concat()), (vec!["1".into(), "2".into()], None));
    let (records, error) = read_each_way(&[&first[..], &[b'7'; 512]].concat());
    assert!(records == ["1"] && error.unwrap().contains("followed by other data"));
}

#[test]
fn nesting_has_a_limit() {
    let nested = |levels| (0..levels).fold(b"1".to_vec(), |inner, _| archive(&[("n", &inner)]));
    assert_eq!(read_each_way(&nested(3)).0, ["1"]);
    assert!(read_each_way(&nested(4)).1.unwrap().contains("three others"));
}

#[test]
fn rejects_are_never_a_file_of_a_folder() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("a"), "x\n").unwrap();
    let mut pipeline = Pipeline::default().rejects(Sink::create(folder.path().join("a")).unwrap());
    assert!(matches!(pipeline.for_each(folder.path(), |_| Ok(())), Err(Error::Usage(_))));
}

proptest! {
    #![proptest_config(config(60))]

    #[test]
    fn a_truncated_archive_gives_whole_lines_and_then_an_error(len in 512..3584usize) {
        let lines = crate::support::numbers(200);
        let (records, error) = read_each_way(&archive(&[("a", &lines), ("b", &lines)])[..len]);
        let expected = (1..=200).cycle().take(records.len()).map(|number| number.to_string());
        prop_assert!(records.iter().cloned().eq(expected));
        prop_assert_eq!(error.is_some_and(|error| error.contains("ends too early")), true, "{}", len);
    }
}
