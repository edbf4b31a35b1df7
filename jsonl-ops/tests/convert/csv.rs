use crate::harness::{Ran, json_fragments, lines, object_of, run, text, value};
use jsonl_ops::csv::{export, import};
use jsonl_ops::{Job, Outcome};
use jsonl_pipeline::{OnError, Options, Pipeline, Result, Sink, Source};
use proptest::collection::vec;
use proptest::prelude::*;
use serde_json::{Map, Value};

fn exported(source: Source<'_>, options: Options) -> Ran {
    run(source, options, |job| {
        export::run(job, &export::Settings { formula_guard: false, ..Default::default() })
    })
}

fn imported(source: Source<'_>, options: Options, settings: import::Settings) -> Ran {
    run(source, options, |job| import::run(job, &settings))
}

fn flatten(object: &Map<String, Value>, prefix: &str, cells: &mut Vec<(String, String)>) {
    for (key, value) in object {
        match value {
            Value::Object(inner) => flatten(inner, &format!("{prefix}{key}."), cells),
            Value::Null => {}
            Value::String(text) if text.is_empty() => {}
            Value::String(text) => cells.push((format!("{prefix}{key}"), text.clone())),
            other => cells.push((format!("{prefix}{key}"), other.to_string())),
        }
    }
}

/// Runs a job on a file that becomes `after` when the first pass reports the bad line at its end.
fn with_change(before: &str, after: &str, body: fn(&mut Job<'_>) -> Result<Outcome>) -> Result<String> {
    let file = tempfile::NamedTempFile::new()?;
    std::fs::write(&file, before)?;
    let pipeline = Pipeline::new(Options::new().on_error(OnError::Skip))
        .on_diagnostic(|_| Ok(std::fs::write(&file, after)?));
    let mut out = Vec::new();
    Job::new(pipeline, vec![file.path().into()], Sink::writer(&mut out))?.run(body).0?;
    Ok(String::from_utf8(out).unwrap())
}

#[test]
fn a_file_may_grow_between_the_passes_but_not_change() {
    let to_csv = |after| with_change("{\"a\":1}\nx\n", after, |job| export::run(job, &Default::default()));
    assert_eq!(to_csv("{\"a\":1}\nx\n{\"b\":2}\n").unwrap(), "a\n1\n");
    assert!(to_csv("{\"b\":1}\n").unwrap_err().to_string().contains("changed"));

    let from_csv = |after| with_change("a\n1\n2,3\n", after, |job| import::run(job, &Default::default()));
    assert_eq!(from_csv("a\n1\n2,3\nx\n").unwrap(), "{\"a\":1}\n");
    assert!(from_csv("a\nx\n").unwrap_err().to_string().contains("changed"));
}

proptest! {
    #[test]
    fn each_value_is_read_back_under_its_name(records in vec(object_of(value()), 1..6)) {
        let table = exported(lines(&records).as_bytes().into(), Options::new()).out;
        let mut reader = csv::Reader::from_reader(table.as_bytes());
        let names = reader.headers().unwrap().clone();
        let rows: Vec<_> = reader.records().map(Result::unwrap).collect();
        prop_assert_eq!(rows.len(), records.len());
        for (row, record) in rows.iter().zip(&records) {
            let cells = names.iter().zip(row).filter(|cell| !cell.1.is_empty());
            let (mut found, mut expected): (Vec<_>, _) = (cells.map(|(name, cell)| (name.into(), cell.into())).collect(), vec![]);
            flatten(record.as_object().unwrap(), "", &mut expected);
            found.sort();
            expected.sort();
            prop_assert_eq!(found, expected);
        }
    }

    #[test]
    fn the_table_is_the_same_from_a_file_or_a_pipe_in_any_chunks(
        records in vec(value(), 0..8), damage in json_fragments(), chunk_size in 1..60usize, threads in 1..4usize,
    ) {
        let input = [b"{}\n", lines(&records).as_bytes(), &damage].concat();
        let whole = exported((&input).into(), Options::new().threads(1));
        let options = Options::new().threads(threads).chunk_size(chunk_size);
        prop_assert_eq!(&exported((&input).into(), options.clone()), &whole);
        prop_assert_eq!(&exported(Source::reader(&input[..]), options), &whole);
    }

    #[test]
    fn written_cells_are_read_back(rows in vec((text(), text()), 0..6), which in 0..3usize, piece_len in 1..30usize) {
        let mut writer = csv::WriterBuilder::new().delimiter(b",;\t"[which]).from_writer(Vec::new());
        writer.write_record(["id", "a", "b"]).unwrap();
        let mut expected = Vec::new();
        for (a, b) in &rows {
            writer.write_record(["7", a, b]).unwrap();
            let cell = |text: &String| Some(text.clone()).filter(|text| !text.is_empty());
            expected.push(serde_json::json!({"id": "7", "a": cell(a), "b": cell(b)}));
        }
        let settings = import::Settings { strings: true, ..Default::default() };
        let ran = imported(writer.into_inner().unwrap().into(), Options::new().chunk_size(piece_len), settings);
        prop_assert_eq!((ran.out, ran.said), (lines(&expected), vec![]));
    }

    #[test]
    fn any_text_gives_valid_records_and_the_same_under_any_split(
        input in "[ab1.,,;\"\"\n\n\r é\u{feff}]{0,60}", piece_len in 1..20usize, limit in 5..80usize, unflatten: bool,
        is_spaced: bool,
    ) {
        let input = ["", "x, y\n"][usize::from(is_spaced)].to_owned() + &input;
        let (options, settings) = (Options::new().max_record_size(limit), import::Settings { unflatten, ..Default::default() });
        let whole = imported(input.as_bytes().into(), options.clone(), settings);
        prop_assert_eq!(&imported(Source::reader(input.as_bytes()), options.chunk_size(piece_len), settings), &whole);
        prop_assert!(!whole.outcome.is_err_and(|error| error.contains("changed")));
        for line in whole.out.lines() {
            prop_assert!(serde_json::from_str::<Map<String, Value>>(line).is_ok(), "{line:?}");
        }
    }
}
