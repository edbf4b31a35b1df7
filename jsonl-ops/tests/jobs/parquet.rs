//! Any objects survive a round trip through Parquet, and no damage to a file does more than end the job.

use crate::harness::{Ran, config, run};
use crate::records::objects;
use jsonl_ops::parquet::{ReadOptions, WriteOptions, read, write};
use jsonl_ops::{Job, Outcome};
use jsonl_pipeline::{Kind, Options, Parser, Pipeline, Sink, Source, Value};
use proptest::prelude::*;
use std::collections::BTreeMap;

fn to_parquet(source: Source<'_>, options: Options, settings: &WriteOptions) -> (Vec<u8>, Vec<String>) {
    let (mut file, mut said) = (Vec::new(), Vec::new());
    let pipeline = Pipeline::new(options).on_diagnostic(|warning| {
        said.push(warning.to_string());
        Ok(())
    });
    let job = Job::new(pipeline, vec![source.named("in")], Sink::writer(&mut file)).unwrap();
    job.run(|job| write(job, settings)).0.unwrap();
    (file, said)
}

fn from_parquet(source: Source<'_>, options: Options, settings: ReadOptions) -> Ran {
    run(source, options, |job| read(job, &settings).map(|()| Outcome::Done))
}

/// The same for values that differ only in null members, the order of members, and spelling.
fn essence(value: Value<'_>) -> Vec<u8> {
    match value.kind() {
        Kind::Array => {
            [&b"["[..], &value.elements().map(essence).collect::<Vec<_>>().join(&b','), b"]"].concat()
        }
        Kind::Object => {
            let last: BTreeMap<_, _> = value.members().map(|(key, member)| (key.decode(), member)).collect();
            let members = last.into_iter().filter(|(_, member)| !member.is_null());
            format!(
                "{:?}",
                members
                    .map(|(key, member)| (key, essence(member).escape_ascii().to_string()))
                    .collect::<Vec<_>>()
            )
            .into()
        }
        _ => {
            let mut key = Vec::new();
            jsonl_query::write_key(Some(value), &mut key).unwrap();
            key
        }
    }
}

fn essences(lines: &str) -> Vec<Vec<u8>> {
    Parser::new().parse(lines.as_bytes()).map(|record| essence(record.unwrap().value())).collect()
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn objects_survive_a_round_trip(lines in objects(), rows in 1..200usize, chunk_size in 1..400usize, drop_nulls: bool) {
        let settings = WriteOptions::new().row_group_size(rows.max(lines.lines().count() / 3));
        let written = to_parquet(Source::slice(lines.as_bytes()), Options::new().threads(1), &settings);
        let in_pieces = Options::new().threads(3).chunk_size(chunk_size);
        prop_assert!(to_parquet(Source::reader(lines.as_bytes()), in_pieces, &settings) == written);
        let settings = ReadOptions::new().drop_nulls(drop_nulls);
        let back = from_parquet(Source::slice(&written.0), Options::new().threads(1), settings);
        prop_assert_eq!((&back.outcome, &back.said), (&Ok(Outcome::Done), &vec![]));
        prop_assert!(essences(&back.out) == essences(&lines), "{}", back.out);
        prop_assert_eq!(from_parquet(Source::reader(&written.0[..]), Options::new().threads(3).memory(1), settings), back);
    }
}

#[test]
fn any_damaged_byte_gives_records_or_an_error_about_the_data() {
    let lines = r#"{"n":1,"s":"a","l":[{"x":0.5},null],"j":1} {"n":2,"s":"a","l":[],"j":"b"} {"t":true}"#
        .replace(' ', "\n");
    let settings = WriteOptions::new().compression("none".parse().unwrap());
    let (file, _) = to_parquet(Source::slice(lines.as_bytes()), Options::new(), &settings);
    let mut failures = 0;
    for (at, mask) in (0..file.len()).flat_map(|at| [(at, 0x01), (at, 0x7e), (at, 0xff)]) {
        let mut damaged = file.clone();
        damaged[at] ^= mask;
        let ran = from_parquet(Source::slice(&damaged), Options::new().threads(1), ReadOptions::new());
        assert!(Parser::new().parse(ran.out.as_bytes()).all(|line| line.is_ok()), "{at} {mask}: {}", ran.out);
        match ran.outcome {
            Ok(_) => assert_eq!(ran.out.lines().count(), 3, "{at} {mask}"),
            Err(error) => {
                failures += usize::from(error.contains("error[parquet]") || panic!("{at} {mask}: {error}"))
            }
        }
    }
    assert!(failures > file.len());
}

#[test]
fn a_footer_nested_without_end_is_refused() {
    // In Thrift: a version, and a list of schema elements that each have a repetition, a name and one child.
    let mut footer = b"\x15\x02\x19\xfc\xa0\x9c\x01".to_vec();
    footer.extend(b"\x35\x02\x18\x01a\x15\x02\x00".repeat(19_999));
    footer.extend(b"\x15\x02\x25\x02\x18\x01a\x00\x16\x00\x19\x0c\x00");
    let file = [b"PAR1", &footer[..], &(footer.len() as u32).to_le_bytes(), b"PAR1"].concat();
    let error = from_parquet(Source::slice(&file), Options::new(), ReadOptions::new()).outcome.unwrap_err();
    assert!(error.contains("nested deeper"), "{error}");
}
