//! The Parquet type of each inferred column.

use crate::schema::holds_json_text;
use arrow_data::ArrayData;
use arrow_schema::{ArrowError, DataType, Field, FieldRef};
use parquet::basic::{LogicalType, Repetition, Type as Physical};
use parquet::errors::{ParquetError, Result};
use parquet::schema::types::{Type, TypePtr};

pub(super) fn message_of(fields: &[FieldRef]) -> Result<TypePtr> {
    Ok(Type::group_type_builder("schema").with_fields(types_of(fields)?).build()?.into())
}

fn types_of(fields: &[FieldRef]) -> Result<Vec<TypePtr>> {
    fields.iter().map(|field| type_of(field.name(), field)).collect()
}

fn type_of(name: &str, field: &Field) -> Result<TypePtr> {
    let repetition = if field.is_nullable() { Repetition::OPTIONAL } else { Repetition::REQUIRED };
    let leaf = |physical, logical| {
        Type::primitive_type_builder(name, physical)
            .with_repetition(repetition)
            .with_logical_type(logical)
            .build()
    };
    let group = |logical, fields| {
        Type::group_type_builder(name)
            .with_repetition(repetition)
            .with_logical_type(logical)
            .with_fields(fields)
            .build()
    };
    let repeated = |name, fields| {
        let group = Type::group_type_builder(name).with_repetition(Repetition::REPEATED).with_fields(fields);
        group.build().map(|group| vec![group.into()])
    };
    let made = match field.data_type() {
        DataType::Null => leaf(Physical::INT32, Some(LogicalType::Unknown)),
        DataType::Boolean => leaf(Physical::BOOLEAN, None),
        DataType::Int64 => leaf(Physical::INT64, None),
        DataType::UInt64 => leaf(Physical::INT64, Some(LogicalType::integer(64, false))),
        DataType::Float64 => leaf(Physical::DOUBLE, None),
        DataType::Utf8 if holds_json_text(field) => leaf(Physical::BYTE_ARRAY, Some(LogicalType::Json)),
        DataType::Utf8 => leaf(Physical::BYTE_ARRAY, Some(LogicalType::String)),
        DataType::Struct(fields) => group(None, types_of(fields)?),
        DataType::List(item) => {
            group(Some(LogicalType::List), repeated("list", vec![type_of("element", item)?])?)
        }
        DataType::Map(entries, _) => {
            group(Some(LogicalType::Map), repeated("key_value", types_of(children_of(entries.data_type()))?)?)
        }
        other => Err(ParquetError::NYI(format!("inference never gives {other}"))),
    };
    made.map(Into::into)
}

fn children_of(data_type: &DataType) -> &[FieldRef] {
    match data_type {
        DataType::Struct(fields) => fields,
        DataType::List(item) | DataType::Map(item, _) => std::slice::from_ref(item),
        _ => &[],
    }
}

/// The field with binary for text, as batches have it, which spares checking UTF-8 again.
pub(super) fn as_encoded(field: &FieldRef) -> FieldRef {
    let data_type = match field.data_type() {
        DataType::Utf8 => DataType::Binary,
        DataType::Struct(fields) => DataType::Struct(fields.iter().map(as_encoded).collect()),
        DataType::List(item) => DataType::List(as_encoded(item)),
        DataType::Map(entries, is_sorted) => DataType::Map(as_encoded(entries), *is_sorted),
        other => other.clone(),
    };
    Field::new(field.name(), data_type, field.is_nullable()).into()
}

/// Gives an array of the plainest type of its layout the names and the maps of `data_type`.
pub(super) fn retyped(array: ArrayData, data_type: &DataType) -> Result<ArrayData, ArrowError> {
    if array.data_type() == data_type {
        return Ok(array);
    }
    let children = array.child_data().iter().zip(children_of(data_type));
    let children =
        children.map(|(child, field)| retyped(child.clone(), field.data_type())).collect::<Result<_, _>>()?;
    array.into_builder().data_type(data_type.clone()).child_data(children).build()
}
