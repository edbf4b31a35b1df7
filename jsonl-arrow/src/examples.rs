//! A shape as a few records, which can be sent elsewhere.

use crate::seen::*;
use crate::shape::{Inside, Object, Shape};
use jsonl_pipeline::{RecordBuilder, WriteError};

/// For each thing that can be seen, a value that shows it and no more than it implies.
const EXAMPLES: [(Seen, &str); 8] = [
    (BOOL, "true"),
    (STRING, "\"\""),
    (INTEGER, "0"),
    (NEGATIVE, "-1"),
    (INEXACT, "9007199254740993"),
    (UNSIGNED, "9223372036854775808"),
    (FLOAT, "0.5"),
    // Any of these makes a column JSON text, unless it is a container by itself.
    (EXTREME | DEEP | LIST | OBJECT, "1e999"),
];

/// A few records that have the shape `object`, which was found without maps.
pub(crate) fn examples_of(object: &Object) -> Result<Vec<u8>, WriteError> {
    let mut out = RecordBuilder::new();
    EXAMPLES.into_iter().try_for_each(|example| write_object(object, example, &mut out))?;
    Ok(out.into_bytes())
}

fn write_object(object: &Object, example: (Seen, &str), out: &mut RecordBuilder) -> Result<(), WriteError> {
    out.begin_object()?;
    for (name, member) in object.keys.names().iter().zip(&object.members) {
        write_shape(&member.shape, example, out.key(name)?)?;
    }
    out.end().map(drop)
}

fn write_shape(shape: &Shape, example: (Seen, &str), out: &mut RecordBuilder) -> Result<(), WriteError> {
    match &shape.inside {
        Inside::List(item, _) => {
            write_shape(item, example, out.begin_array()?).and_then(|()| out.end().map(drop))
        }
        Inside::Object(object) if object.pooled.is_none() => write_object(object, example, out),
        _ if shape.seen & example.0 != 0 => out.raw(example.1.as_bytes()).map(drop),
        _ => out.null().map(drop),
    }
}
