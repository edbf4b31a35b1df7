//! Schemas that are inferred or given, and the batches that fit them.

use arrow_data::ArrayData;
use arrow_schema::{DataType, Field, Schema, TimeUnit};
use jsonl_arrow::{Inference, MAX_HELD, Table, export_schema};
use jsonl_pipeline::job::{Fields, Job};
use jsonl_pipeline::{Error, ErrorKind, OnError, Options, Pipeline, Result, Source};
use std::sync::Arc;

fn each_way() -> impl Iterator<Item = Options> {
    [(1, 1 << 16), (1, 7), (3, 7)]
        .into_iter()
        .map(|(threads, size)| Options::new().threads(threads).chunk_size(size))
}

fn infer(
    source: Source<'static>,
    options: Options,
    fields: &[&str],
    max_held: usize,
) -> Result<(Arc<Table>, u64)> {
    let fields =
        (!fields.is_empty()).then(|| Fields::new(fields.iter().map(|&name| name.into()).collect()).unwrap());
    let mut job = Job::without_output(Pipeline::new(options), vec![source])?;
    Ok((Arc::new(Table::infer(&mut job, fields, max_held)?), job.summary().invalid))
}

fn given(field: Field, text: String) -> Arc<Table> {
    let schema = export_schema(&Schema::new(vec![field])).unwrap();
    Arc::new(Table::with_schema(&schema, vec![text.into_bytes().into()], None, false).unwrap())
}

/// A cell as text, read by the layout of its array.
fn cell(array: &ArrayData, row: usize) -> String {
    let range = || array.buffer::<i32>(0)[row] as usize..array.buffer::<i32>(0)[row + 1] as usize;
    let joined = |cells: Vec<String>| cells.join(" ");
    match array.data_type() {
        DataType::Null => "null".into(),
        _ if array.is_null(row) => "null".into(),
        DataType::Boolean => (array.buffers()[0][row / 8] >> (row % 8) & 1 == 1).to_string(),
        DataType::Float64 => format!("{:?}", array.buffer::<f64>(0)[row]),
        DataType::UInt64 => array.buffer::<u64>(0)[row].to_string(),
        DataType::Date32 => array.buffer::<i32>(0)[row].to_string(),
        DataType::Binary => String::from_utf8(array.buffers()[1][range()].to_vec()).unwrap(),
        DataType::List(_) => {
            format!("[{}]", joined(range().map(|item| cell(&array.child_data()[0], item)).collect()))
        }
        DataType::Struct(_) => {
            format!("({})", joined(array.child_data().iter().map(|child| cell(child, row)).collect()))
        }
        _ => array.buffer::<i64>(0)[row].to_string(),
    }
}

fn rows(table: &Arc<Table>, options: Options) -> (Vec<String>, Option<Error>) {
    let mut rows = Vec::new();
    for batch in table.clone().batches(Pipeline::new(options)) {
        match batch {
            Ok(batch) => rows.extend((0..batch.len()).map(|row| cell(&batch, row))),
            Err(error) => return (rows, Some(error)),
        }
    }
    (rows, None)
}

#[test]
fn a_column_gets_the_type_that_holds_all_its_values() {
    for (values, data_type, cells) in [
        (["1", "null"], DataType::Int64, ["1", "null"]),
        (["1", "2.5"], DataType::Float64, ["1.0", "2.5"]),
        (["1", "18446744073709551615"], DataType::UInt64, ["1", "18446744073709551615"]),
        (["true", "false"], DataType::Boolean, ["true", "false"]),
        ([r#""a\né""#, r#""""#], DataType::Utf8, ["a\né", ""]),
        (["1", r#""x""#], DataType::Utf8, ["1", r#""x""#]),
        (["9007199254740993", "0.5"], DataType::Utf8, ["9007199254740993", "0.5"]),
        (["[]", "[1,2]"], DataType::new_list(DataType::Int64, true), ["[]", "[1 2]"]),
    ] {
        for (options, max_held) in each_way().flat_map(|options| [(options.clone(), 0), (options, MAX_HELD)])
        {
            let text = values.map(|value| format!("{{\"v\":{value}}}\n")).concat();
            let (table, _) = infer(text.into_bytes().into(), options, &[], max_held).unwrap();
            assert_eq!(table.schema().field(0).data_type(), &data_type, "{values:?}");
            assert_eq!(rows(&table, Options::new()).0, cells.map(|cell| format!("({cell})")));
        }
    }
}

#[test]
fn a_pipe_is_read_again_from_its_spool_and_reported_on_once() {
    let text = b"{\"a\":1}\n{\n7\n{\"late\":{\"x\":true},\"a\":2,\"a\":3}";
    for options in each_way() {
        let (table, invalid) =
            infer(Source::reader(&text[..]), options.on_error(OnError::Skip), &[], 0).unwrap();
        assert_eq!(invalid, 2);
        for _ in 0..2 {
            assert!(
                matches!(rows(&table, Options::new()), (rows, None) if rows == ["(1 null)", "(3 (true))"])
            );
        }
    }
}

#[test]
fn objects_with_many_rare_keys_are_maps_on_request() {
    for (keys, is_nested) in [(40, true), (3000, true), (300, false)] {
        let member = |number| format!("\"k{number}\":{number}");
        let line = |number| {
            if is_nested {
                format!("{{\"m\":{{{}}}}}\n", member(number))
            } else {
                format!("{{{}}}\n", member(number))
            }
        };
        let text: String = (0..keys).map(line).collect();
        for options in each_way() {
            let mut job =
                Job::without_output(Pipeline::new(options), vec![text.clone().into_bytes().into()]).unwrap();
            let inference = Inference::default().max_held(MAX_HELD).maps(true);
            let table = Arc::new(Table::infer_with(&mut job, None, inference).unwrap());
            assert!(matches!(table.schema().field(0).data_type(), DataType::Map(..)));
            let expected: Vec<_> = (0..keys).map(|number| format!("([(k{number} {number})])")).collect();
            assert_eq!(rows(&table, Options::new()).0, expected);
        }
    }
}

#[test]
fn fields_choose_and_flatten() {
    let text = br#"{"id":1,"user":{"name":"Kai"},"other":[]}"#;
    let (table, _) = infer(text.into(), Options::new(), &["/user/name", "absent", "id"], MAX_HELD).unwrap();
    assert_eq!(rows(&table, Options::new()).0, ["(Kai null 1)"]);
}

#[test]
fn a_file_that_changes_between_the_passes_is_an_error() {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, "{\"a\":1}\n{\"a\":2}\n").unwrap();
    let (table, _) = infer(file.path().into(), Options::new(), &[], 0).unwrap();
    std::fs::write(&file, "{\"a\":1}\n{\"a\":\"\"}\n").unwrap();
    assert!(rows(&table, Options::new()).1.unwrap().to_string().contains("changed"));
}

#[test]
fn a_value_that_does_not_fit_a_given_schema_is_a_bad_line() {
    let table = given(Field::new("n", DataType::Int64, true), "{\"n\":1}\n{\"n\": 2.5}\n{\"n\":3}\n".into());
    for options in each_way() {
        let (before, error) = rows(&table, options.clone());
        let found = error.as_ref().and_then(Error::diagnostic).unwrap();
        assert_eq!(
            (before, found.kind, found.line, found.column),
            (vec!["(1)".into()], ErrorKind::Type, 2, 7)
        );
        assert_eq!(rows(&table, options.on_error(OnError::Skip)).0, ["(1)", "(3)"]);
    }
}

#[test]
fn dates_and_times_are_exact_or_refused() {
    let millis = DataType::Timestamp(TimeUnit::Millisecond, None);
    for (data_type, text, expected) in [
        (&DataType::Date32, "1970-01-01", Some(0i64)),
        (&DataType::Date32, "2024-02-29", Some(19_782)),
        (&DataType::Date32, "0000-01-01", Some(-719_528)),
        (&DataType::Date32, "9999-12-31", Some(2_932_896)),
        (&DataType::Date32, "1900-02-29", None),
        (&DataType::Date32, "2024-00-10", None),
        (&millis, "1969-12-31T23:59:59.999Z", Some(-1)),
        (&millis, "1970-01-01 02:00:01.5+02:00", Some(1500)),
        (&millis, "1970-01-01T00:00:00.0001Z", None),
        (&millis, "1970-01-01 00:00:01.25 UTC", Some(1250)),
        (&millis, "1970-01-01 02:00:01+02", Some(1000)),
        (&millis, "1969-12-31 18:30:00 -0530", Some(0)),
        (&millis, "1970-01-01 00:00:00+2", None),
        (&millis, "1970-01-01 00:00:00 CET", None),
        (&millis, "2016-12-31T23:59:60.5Z", Some(1_483_228_800_500)),
        (&millis, "2017-01-01T08:59:60+09:00", Some(1_483_228_800_000)),
        (&millis, "2016-12-31T12:00:60Z", None),
    ] {
        let table = given(Field::new("t", data_type.clone(), true), format!("{{\"t\":\"{text}\"}}"));
        let found = rows(&table, Options::new()).0.pop();
        assert_eq!(found, expected.map(|number| format!("({number})")), "{text}");
    }
}
