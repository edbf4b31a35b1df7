//! Lookups and their errors, owned values, and streams that are not `Send`.

use jsonl_pipeline::{
    Error, LocalReader, LocalWriter, Options, OwnedValue, Parser, Pipeline, Reader, Source,
};
use std::cell::RefCell;
use std::error::Error as _;
use std::io::{self, Cursor, Write};
use std::rc::Rc;

const LINES: &str = "{}\n\u{feff} {\"é\":[0,{\"a/b\":\"x\"}],\"n\":null}\n";

fn source() -> Source<'static> {
    Source::slice(LINES.as_bytes()).named("in")
}

#[test]
fn a_getters_error_has_the_file_line_column_and_path() {
    let mut reader = Reader::new(source(), Options::new()).unwrap();
    reader.next_record().unwrap();
    let record = reader.next_record().unwrap().unwrap();
    let list = record.field("é");
    for (error, expected) in [
        (
            list.element(1).field("a/b").as_u64().unwrap_err(),
            "in:2:17: error[type]: /é/1/a~1b: expected number, found string",
        ),
        (
            list.element(1).field("c").field("d").as_u64().unwrap_err(),
            r#"in:2:10: error[type]: /é/1: expected a member "c", found none"#,
        ),
        (
            list.element(2).as_u64().unwrap_err(),
            "in:2:7: error[type]: /é: expected an element 2, found only 2",
        ),
        (
            list.field("k").optional().unwrap().as_u64().unwrap_err(),
            "in:2:7: error[type]: /é: expected object, found array",
        ),
        (record.element(0).as_u64().unwrap_err(), "in:2:2: error[type]: expected array, found object"),
    ] {
        assert_eq!(error.to_string(), expected);
        assert_eq!(Error::from(error).to_string(), expected);
    }
    assert!(
        [record.field("n"), record.field("n").field("k"), list.element(5)]
            .iter()
            .all(|field| field.optional().is_none())
    );
}

#[test]
fn on_all_cores_a_getters_error_is_a_bad_line_with_that_place() {
    let error = Pipeline::default().for_each(source(), |record| {
        record
            .field("é")
            .optional()
            .map_or(Ok(()), |list| list.elements()?.try_for_each(|item| Ok(item.as_u64().map(drop)?)))
    });
    assert_eq!(error.unwrap_err().to_string(), "in:2:10: error[type]: /é/1: expected number, found object");
}

#[test]
fn owned_values_outlive_their_reader_and_can_be_indexed() {
    let values: Vec<OwnedValue> =
        Reader::new(source(), Options::new()).unwrap().values().map(Result::unwrap).collect();
    let last = std::thread::spawn(move || values[1].clone()).join().unwrap();
    assert!(last["é"][1]["a/b"] == "x" && last["é"][0] == 0);
    assert!(last["n"].is_null() && last["é"][7]["k"].is_null() && last[0].value().is_none());
    assert_eq!(last["é"].to_string(), r#"[0,{"a/b":"x"}]"#);
    assert_eq!(OwnedValue::parse(b"1\n[2,]").unwrap_err().bytes(), b"[2,]");
}

#[test]
fn an_error_gives_its_source() {
    let error = Reader::open("/absent/file").err().unwrap();
    assert_eq!(error.source().unwrap().downcast_ref::<io::Error>().unwrap().kind(), io::ErrorKind::NotFound);
    assert!(Error::other(std::fmt::Error).source().unwrap().is::<std::fmt::Error>());
}

#[test]
fn streams_need_not_be_send() {
    struct Shared(Rc<RefCell<Vec<u8>>>);
    impl Write for Shared {
        fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
            self.0.borrow_mut().write(bytes)
        }
        fn flush(&mut self) -> io::Result<()> {
            Ok(())
        }
    }
    let bytes = Rc::new(RefCell::new(Vec::new()));
    let mut writer = LocalWriter::with(Shared(bytes.clone()), |sink| {
        jsonl_pipeline::Writer::new(sink.compression(jsonl_pipeline::Compression::Gzip))
    });
    let record = Parser::new().parse_one(b"[1.10]").map(OwnedValue::new).unwrap();
    (0..300_000).for_each(|_| writer.write(&record).unwrap());
    writer.finish().unwrap();
    let stream = Cursor::new(Rc::<[u8]>::from(bytes.take()));
    let values = LocalReader::new(stream, Options::new().threads(4)).unwrap().values();
    assert_eq!(values.filter(|value| value.as_ref().unwrap().to_string() == "[1.10]").count(), 300_000);
}
