use crate::harness::{Ran, json_fragments, lines, object_of, run, text, value};
use jsonl_ops::csv::{export, import};
use jsonl_ops::{Job, Outcome};
use jsonl_pipeline::{OnError, Options, Pipeline, Result, Sink, Source, Summary};
use proptest::collection::vec;
use proptest::prelude::*;
use serde_json::{Map, Value};

fn exported(source: Source<'_>, options: Options) -> Ran {
    run(source, options, |job| {
        export::run(job, &export::Settings { formula_guard: false, ..Default::default() })
    })
}

fn imported(source: Source<'_>, options: Options, settings: &import::Settings) -> Ran {
    run(source, options, |job| import::run(job, settings))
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

/// Rows that are mostly good, so that pieces start right and wrong in turn.
fn table() -> impl Strategy<Value = Vec<u8>> {
    const CELLS: &str = "1|1|-2.5|3,5|007|true|FALSE|x|é| ||\"\"|\"7\"|\"a,b\"|\"a\nb\"|\"\n\"|\"\r\n,\"|\"x\"\"\"|5\" disk|\
                         \"open|shut\"|\"a\"b|\\|\\\"|\"\\\"\"|'=1|[1]|\u{feff}|a long cell that takes more than one block to search";
    let cells: Vec<_> =
        CELLS.split('|').map(str::as_bytes).chain([&b"\xe9"[..]]).map(<[u8]>::to_vec).collect();
    let cell = prop::sample::select(cells);
    let row =
        prop_oneof![6 => vec(cell.clone(), 3), 1 => vec(cell, 0..5)].prop_map(|cells| cells.join(&b','));
    let line_end = prop::sample::select(&["\n", "\r\n", "\r"][..]);
    (vec(row, 0..40), line_end, any::<bool>()).prop_map(|(rows, line_end, is_ended)| {
        let last = is_ended.then_some(Vec::new());
        [b"a,b,c".to_vec()].into_iter().chain(rows).chain(last).collect::<Vec<_>>().join(line_end.as_bytes())
    })
}

fn settings() -> impl Strategy<Value = import::Settings> {
    use import::ColumnType::{Boolean, Json, Number};
    let given = prop::option::weighted(0.2, prop::sample::select(&[Number, Boolean, Json][..]));
    (any::<[bool; 5]>(), prop::option::weighted(0.9, Just(b'"')), given).prop_map(|(flags, quote, given)| {
        import::Settings {
            delimiter: Some(b','),
            quote,
            escape: flags[0].then_some(b'\\'),
            strings: flags[1],
            decimal_comma: flags[2],
            keep_empty_rows: flags[3],
            unguard: flags[4],
            types: Vec::from_iter(given.map(|given| ("b".into(), given))),
            ..Default::default()
        }
    })
}

/// What a run gives that stops at the first bad row, and its counts if it skips them instead.
fn stopped_and_counted(
    input: &[u8],
    options: Options,
    settings: &import::Settings,
) -> (String, Vec<u8>, Summary) {
    let mut out = Vec::new();
    let stopping =
        Job::new(Pipeline::new(options.clone()), vec![input.into()], Sink::writer(&mut out)).unwrap();
    let stopped = format!("{:?}", stopping.run(|job| import::run(job, settings)));
    let skipping =
        Job::without_output(Pipeline::new(options.on_error(OnError::Skip)), vec![input.into()]).unwrap();
    (stopped, out, skipping.run(|job| import::run(job, settings)).1)
}

/// JSON text with repeated, escaped and dotted keys.
fn dotted_record() -> impl Strategy<Value = String> {
    let scalar = prop::sample::select(&["1", "2", "null", "\"x\"", "\"=y\""][..]).prop_map(String::from);
    scalar.prop_recursive(3, 16, 4, |inner| {
        let key = prop::sample::select(
            &["a", "a", "b", "b", "\\u0061", "a.b", "b.a", "a.b.a", "0", "value", "", "/~"][..],
        );
        let member = (key, inner.clone()).prop_map(|(key, value)| format!("\"{key}\": {value}"));
        prop_oneof![
            4 => vec(member, 0..5).prop_map(|members| format!("{{{}}}", members.join(","))),
            1 => vec(inner, 0..3).prop_map(|elements| format!("[{}]", elements.join(","))),
        ]
    })
}

#[test]
fn a_wide_table_of_short_rows_is_written_in_several_batches() {
    let names: Vec<String> = (0..100).map(|column| format!("{column:x<100}")).collect();
    let input = names.join(",") + &"\n1".repeat(2000);
    let ran = imported(input.as_bytes().into(), Options::new().threads(2), &Default::default());
    assert_eq!((ran.out.lines().count(), ran.said.len()), (2000, 1));
    assert!(ran.said[0].contains("2000 rows"), "{:?}", ran.said);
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

#[test]
fn quoted_white_space_is_text_unless_its_column_has_numbers() {
    let input = b"a,b,c,d\n\"\n\", ,\" \",x\n\" \",,1,x\n";
    let ran = imported(input.into(), Options::new(), &Default::default());
    assert_eq!(
        ran.out,
        "{\"a\":\"\\n\",\"b\":null,\"c\":null,\"d\":\"x\"}\n{\"a\":\" \",\"b\":null,\"c\":1,\"d\":\"x\"}\n"
    );
}

proptest! {
    #![proptest_config(crate::harness::config())]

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
        let ran = imported(writer.into_inner().unwrap().into(), Options::new().chunk_size(piece_len).threads(3), &settings);
        prop_assert_eq!((ran.out, ran.said), (lines(&expected), vec![]));
    }

    #[test]
    fn threads_read_a_table_as_one_does(
        input in table(), settings in settings(), threads in 2..5usize, piece_len in 1..120usize,
        limit in prop_oneof![5..80usize, Just(1 << 20)],
    ) {
        let serial = Options::new().max_record_size(limit).threads(1);
        let parallel = serial.clone().threads(threads).chunk_size(piece_len);
        let expected = imported((&input).into(), serial.clone(), &settings);
        prop_assert!(!expected.outcome.as_ref().is_err_and(|error| error.contains("changed")));
        prop_assert_eq!(&imported((&input).into(), parallel.clone(), &settings), &expected);
        // One pass over a stream detects the layout from the rows that have arrived.
        if !settings.strings {
            prop_assert_eq!(&imported(Source::reader(&input[..]), parallel.clone(), &settings), &expected);
        }
        prop_assert_eq!(stopped_and_counted(&input, parallel, &settings), stopped_and_counted(&input, serial, &settings));
    }

    #[test]
    fn a_cell_is_a_number_if_json_says_so(cell in "-?[0-9]{0,3}[.]?[0-9]{0,2}|[019.eE+-]{1,5}|-?[0-9]{12,18}([.]5)?") {
        let input = format!("a,b\n{cell},{:x<40}\n", "");
        let is_number = serde_json::from_str::<&serde_json::value::RawValue>(&cell).is_ok();
        let value = if is_number { cell } else if cell.is_empty() { "null".into() } else { format!("{cell:?}") };
        let ran = imported(input.as_bytes().into(), Options::new(), &Default::default());
        prop_assert_eq!(ran.out, format!("{{\"a\":{value},\"b\":\"{:x<40}\"}}\n", ""));
    }

    #[test]
    fn long_cells_are_read_back_in_any_dialect(
        cells in vec("[x\"\"\"',\\\\\n\u{1}é]{1,150}", 1..6), quote in prop::sample::select(&b"\"'"[..]),
    ) {
        let mut writer = csv::WriterBuilder::new().quote(quote).from_writer(Vec::new());
        writer.write_record(["id", "a"]).unwrap();
        cells.iter().for_each(|cell| writer.write_record(["7", cell]).unwrap());
        let escape = |cell: &String| cell.replace('\\', "\\\\").replace(quote as char, &format!("\\{}", quote as char));
        let escaped: String = cells.iter().map(|cell| format!("7,{0}{1}{0}\n", quote as char, escape(cell))).collect();
        let expected: Vec<_> = cells.iter().map(|cell| serde_json::json!({"id": 7, "a": cell})).collect();
        for (input, escape) in [(writer.into_inner().unwrap(), None), (format!("id,a\n{escaped}").into(), Some(b'\\'))] {
            let settings = import::Settings { quote: Some(quote), escape, ..Default::default() };
            prop_assert_eq!(imported(input.into(), Options::new(), &settings).out, lines(&expected));
        }
    }

    #[test]
    fn one_column_of_text_survives_a_round_trip(cells in vec("[x ,;|\t\n\"'=+\u{feff}-]{0,4}", 1..8)) {
        let records: Vec<_> = cells.iter().map(|cell| serde_json::json!({"=a|b": Some(cell).filter(|cell| !cell.is_empty())})).collect();
        let table = run(lines(&records).as_bytes().into(), Options::new(), |job| export::run(job, &Default::default())).out;
        let settings = import::Settings { unguard: true, strings: true, ..Default::default() };
        let ran = imported(table.as_bytes().into(), Options::new(), &settings);
        prop_assert_eq!((ran.out, ran.said), (lines(&records), vec![]));
    }

    #[test]
    fn chosen_columns_are_the_same_with_and_without_a_tape(
        records in vec(dotted_record(), 1..8), chunk_size in 1..200usize,
        names in prop::sample::subsequence(&["a", "a.b", "b.a", "a.b.a", "0", "a.0", "0.a", "value", "a.", "/~"][..], 1..4).prop_shuffle(),
    ) {
        let input = records.join("\n");
        let rows = |columns: Vec<String>| {
            let settings = export::Settings { columns, ..Default::default() };
            let table = run(input.as_bytes().into(), Options::new().chunk_size(chunk_size), |job| export::run(job, &settings)).out;
            let rows = csv::Reader::from_reader(table.as_bytes()).into_records().map(Result::unwrap);
            rows.map(|row| row.iter().take(names.len()).map(String::from).collect()).collect::<Vec<Vec<_>>>()
        };
        let few = names.iter().map(|&name| name.to_owned());
        // So many columns are always found on the tape.
        let many = few.clone().chain((0..40).map(|index| format!("absent{index}")));
        prop_assert_eq!(rows(few.collect()), rows(many.collect()));
    }

    #[test]
    fn any_text_gives_valid_records_and_the_same_under_any_split(
        input in "[ab1.,,;\"\"\n\n\r é\u{feff}]{0,60}", piece_len in 1..20usize, limit in 5..80usize, unflatten: bool,
        is_spaced: bool,
    ) {
        let input = ["", "x, y\n"][usize::from(is_spaced)].to_owned() + &input;
        let (options, settings) = (Options::new().max_record_size(limit), import::Settings { unflatten, ..Default::default() });
        let whole = imported(input.as_bytes().into(), options.clone(), &settings);
        prop_assert_eq!(&imported(Source::reader(input.as_bytes()), options.chunk_size(piece_len), &settings), &whole);
        prop_assert!(!whole.outcome.is_err_and(|error| error.contains("changed")));
        for line in whole.out.lines() {
            prop_assert!(serde_json::from_str::<Map<String, Value>>(line).is_ok(), "{line:?}");
        }
    }
}
