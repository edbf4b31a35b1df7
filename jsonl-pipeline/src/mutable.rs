//! Mutable documents, by way of simd-json.

use crate::{Error, ErrorKind, Kind, Result, Value, ValueError};

/// Copies a value into simd-json's document type, which can be changed and serialized again.
///
/// It fails, and rounds nothing, on a number that simd-json cannot hold.
///
/// ```
/// use simd_json::prelude::*;
///
/// let mut parser = jsonl_pipeline::Parser::new();
/// let mut document = jsonl_pipeline::to_simd_json(parser.parse_one(b"{\"a\":1}").unwrap())?;
/// document.insert("a", 2).unwrap();
/// assert_eq!(document.encode(), "{\"a\":2}");
/// # Ok::<(), jsonl_pipeline::Error>(())
/// ```
pub fn to_simd_json(value: Value<'_>) -> Result<simd_json::OwnedValue> {
    // Built from the tape: simd-json's own parser keeps both members of a repeated key.
    fn convert(value: Value<'_>, depth_left: usize) -> Result<simd_json::OwnedValue> {
        let inner = |value| match depth_left {
            0 => Err(Error::data(ErrorKind::Depth, "nested deeper than 1024 levels")),
            _ => convert(value, depth_left - 1),
        };
        Ok(match value.kind() {
            Kind::Null => ().into(),
            Kind::Bool => value.as_bool()?.into(),
            Kind::String => value.as_str()?.into_owned().into(),
            Kind::Number => match value.as_i64() {
                Ok(integer) => integer.into(),
                Err(ValueError::NotInteger) => value.as_f64()?.into(),
                Err(_) => value.as_u64()?.into(),
            },
            Kind::Array => value.elements().map(inner).collect::<Result<Vec<_>>>()?.into(),
            Kind::Object => {
                let mut object = simd_json::owned::Object::default();
                for (key, member) in value.members() {
                    object.insert(key.decode().into_owned(), inner(member)?);
                }
                object.into()
            }
        })
    }
    convert(value, 1024)
}
