//! The Arrow types that hold a shape without loss, and a shape as text that can be sent elsewhere.

use crate::shape::*;
use arrow_schema::{DataType, Field, Fields};
use jsonl_pipeline::{RecordBuilder, WriteError};
use std::collections::HashMap;

/// The field metadata that marks a string column as JSON text. It is not Arrow's extension type for JSON,
/// since some readers refuse extension types; that one is understood in a given schema.
const JSON_MARK: (&str, &str) = ("jsonl:type", "json");

pub(crate) fn holds_json_text(field: &Field) -> bool {
    field.metadata().get(JSON_MARK.0).is_some_and(|mark| mark == JSON_MARK.1)
        || field.extension_type_name() == Some("arrow.json")
}

/// What some columns cost.
#[derive(Clone, Copy, Default)]
pub(crate) struct Size {
    pub columns: usize,
    /// The places for a value, null or not.
    pub cells: u64,
}

/// The fields of an object that stands in `rows` rows.
pub(crate) fn fields_of(object: &Object, rows: u64) -> (Fields, Size) {
    let mut total = Size::default();
    let fields = object.keys.names().iter().zip(&object.members).map(|(name, (shape, _))| {
        let (field, size) = field_of(name, shape, rows);
        total = Size { columns: total.columns + size.columns, cells: total.cells.saturating_add(size.cells) };
        field
    });
    (fields.collect(), total)
}

fn field_of(name: &str, shape: &Shape, rows: u64) -> (Field, Size) {
    let single = Size { columns: 1, cells: rows };
    let typed = match shape {
        Shape::Unknown => Some((DataType::Null, single)),
        Shape::Scalar(seen) => scalar_type(*seen).map(|data_type| (data_type, single)),
        Shape::List(item, count) => {
            let (item, size) = field_of("item", item, *count);
            Some((DataType::List(item.into()), Size { cells: size.cells.saturating_add(rows), ..size }))
        }
        Shape::Object(object) => {
            let (fields, size) = fields_of(object, rows);
            // Parquet and DuckDB have no empty struct, and a name in the C interface ends at a NUL.
            let is_struct = (1..=MOST_NESTED_COLUMNS).contains(&size.columns)
                && fields.iter().all(|field| !field.name().contains('\0'));
            is_struct.then_some((DataType::Struct(fields), size))
        }
    };
    let json_text = || {
        let mark = HashMap::from([(JSON_MARK.0.to_owned(), JSON_MARK.1.to_owned())]);
        (Field::new(name, DataType::Utf8, true).with_metadata(mark), single)
    };
    typed.map_or_else(json_text, |(data_type, size)| (Field::new(name, data_type, true), size))
}

fn scalar_type(seen: Seen) -> Option<DataType> {
    let only = |allowed: Seen| seen & !allowed == 0;
    Some(match seen {
        BOOL => DataType::Boolean,
        STRING => DataType::Utf8,
        _ if only(INTEGER | NEGATIVE | INEXACT) => DataType::Int64,
        _ if only(INTEGER | UNSIGNED | INEXACT) => DataType::UInt64,
        _ if seen & FLOAT != 0 && only(FLOAT | INTEGER | NEGATIVE | UNSIGNED) => DataType::Float64,
        _ => return None,
    })
}

/// For each thing that can be seen, a value that shows it and no more than it implies.
const EXAMPLES: [(Seen, &str); 8] = [
    (BOOL, "true"),
    (STRING, "\"\""),
    (INTEGER, "0"),
    (NEGATIVE, "-1"),
    (INEXACT, "9007199254740993"),
    (UNSIGNED, "9223372036854775808"),
    (FLOAT, "0.5"),
    (JSON, "1e999"),
];

/// A few records that have the shape `object`.
pub(crate) fn examples_of(object: &Object) -> Result<Vec<u8>, WriteError> {
    let mut out = RecordBuilder::new();
    EXAMPLES.into_iter().try_for_each(|example| write_object(object, example, &mut out))?;
    Ok(out.into_bytes())
}

fn write_object(object: &Object, example: (Seen, &str), out: &mut RecordBuilder) -> Result<(), WriteError> {
    out.begin_object()?;
    for (name, (shape, _)) in object.keys.names().iter().zip(&object.members) {
        write_shape(shape, example, out.key(name)?)?;
    }
    out.end().map(drop)
}

fn write_shape(shape: &Shape, example: (Seen, &str), out: &mut RecordBuilder) -> Result<(), WriteError> {
    match shape {
        Shape::Scalar(seen) if seen & example.0 != 0 => out.raw(example.1.as_bytes()).map(drop),
        Shape::Scalar(_) | Shape::Unknown => out.null().map(drop),
        Shape::List(item, _) => {
            write_shape(item, example, out.begin_array()?).and_then(|()| out.end().map(drop))
        }
        Shape::Object(object) => write_object(object, example, out),
    }
}
