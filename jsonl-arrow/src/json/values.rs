//! Writes the cells of Arrow arrays as JSON.

use super::remarks::{Remark, Remarks};
use super::scalars;
use super::{Leaf, Meaning};
use crate::time::SECONDS_A_DAY;
use arrow_array::cast::AsArray;
use arrow_array::types::*;
use arrow_array::{Array, ArrayAccessor, ArrayRef, MapArray, RecordBatch};
use arrow_buffer::ScalarBuffer;
use arrow_schema::{DataType, FieldRef, TimeUnit};
use base64::Engine;
use jsonl_pipeline::{Parser, Style};

/// Where records are written.
#[derive(Default)]
pub(crate) struct Output {
    pub text: Vec<u8>,
    pub remarks: Remarks,
    /// The number of the row that is being written.
    pub row: u64,
    pub has_met_invalid_utf8: bool,
    parser: Option<Parser>,
}

impl Output {
    /// Writes one row as an object, without a line end.
    pub fn record(&mut self, members: &[Writer<'_>], index: usize) {
        self.text.push(b'{');
        members.iter().for_each(|member| member(index, self));
        close(b'}', self);
    }
}

type BytesOf<'a> = Box<dyn Fn(usize) -> &'a [u8] + 'a>;

/// The values of an array of bytes or of text.
pub(crate) fn bytes_of(array: &dyn Array) -> Option<BytesOf<'_>> {
    fn of<'a, A: ArrayAccessor<Item = &'a T> + 'a, T: AsRef<[u8]> + ?Sized + 'a>(array: A) -> BytesOf<'a> {
        Box::new(move |index| array.value(index).as_ref())
    }
    Some(match array.data_type() {
        DataType::BinaryView => of(array.as_binary_view()),
        DataType::FixedSizeBinary(_) => of(array.as_fixed_size_binary()),
        DataType::Utf8 => of(array.as_string::<i32>()),
        DataType::LargeUtf8 => of(array.as_string::<i64>()),
        DataType::Utf8View => of(array.as_string_view()),
        _ => return None,
    })
}

/// Writes the value at an index of its array; or members, each followed by a comma.
pub(crate) type Writer<'a> = Box<dyn Fn(usize, &mut Output) + 'a>;

/// Makes the writers of one batch.
pub(crate) struct Writers<'a> {
    /// For remarks.
    pub file: &'a str,
    pub drops_nulls: bool,
    /// Those that have no writer yet.
    pub leaves: std::slice::Iter<'a, Leaf>,
}

fn string(text: &str, out: &mut Output) {
    Style::new().write_str(text, &mut out.text);
}

fn strings<'a>(texts: impl ArrayAccessor<Item = &'a str> + 'a) -> Writer<'a> {
    Box::new(move |index, out| string(texts.value(index), out))
}

fn unchecked_string(bytes: &[u8], out: &mut Output) {
    let text = str::from_utf8(bytes);
    out.has_met_invalid_utf8 |= text.is_err();
    string(text.unwrap_or_default(), out);
}

/// Ends a container whose items are each followed by a comma.
fn close(bracket: u8, out: &mut Output) {
    out.text.pop_if(|last| *last == b',');
    out.text.push(bracket);
}

/// For text that needs no escapes. If `write` gives None, nothing is written.
fn quoted(out: &mut Output, write: impl FnOnce(&mut Vec<u8>) -> Option<()>) -> Option<()> {
    out.text.push(b'"');
    let written = write(&mut out.text);
    if written.is_some() {
        out.text.push(b'"')
    } else {
        _ = out.text.pop()
    }
    written
}

fn integer(number: impl itoa::Integer, out: &mut Output) {
    out.text.extend_from_slice(itoa::Buffer::new().format(number).as_bytes());
}

fn decimal(unscaled: impl itoa::Integer, scale: i8, out: &mut Output) {
    scalars::decimal(itoa::Buffer::new().format(unscaled), scale as usize, &mut out.text);
}

/// The values of an array of times of 64 bits.
fn ticks<'a>(array: &dyn Array, write: impl Fn(i64, &mut Output) + 'a) -> Writer<'a> {
    let data = array.to_data();
    let values = ScalarBuffer::<i64>::new(data.buffers()[0].clone(), data.offset(), data.len());
    Box::new(move |index, out| write(values[index], out))
}

fn nanos_in(unit: TimeUnit) -> i128 {
    match unit {
        TimeUnit::Second => 1_000_000_000,
        TimeUnit::Millisecond => 1_000_000,
        TimeUnit::Microsecond => 1000,
        TimeUnit::Nanosecond => 1,
    }
}

fn each<'a, T: ArrowPrimitiveType>(
    array: &'a dyn Array,
    write: impl Fn(T::Native, &mut Output) + 'a,
) -> Writer<'a> {
    let values = array.as_primitive::<T>().values();
    Box::new(move |index, out| write(values[index], out))
}

impl<'a> Writers<'a> {
    /// A member for each column, but for the map `other_members`, whose entries are members. It fails with the name
    /// of a column that cannot be written.
    pub fn members(
        &mut self,
        batch: &'a RecordBatch,
        other_members: Option<&str>,
    ) -> Result<Vec<Writer<'a>>, String> {
        let columns = batch.schema_ref().fields().iter().zip(batch.columns());
        let writer = |(field, array): (&FieldRef, &'a ArrayRef)| -> Result<Writer<'a>, String> {
            let Some(map) = array.as_map_opt().filter(|_| other_members == Some(field.name())) else {
                return self.member(field, array);
            };
            let entries = self.entries(map)?;
            Ok(Box::new(
                move |row, out| if map.is_valid(row) { entries(row, out) } else { Default::default() },
            ))
        };
        columns.map(writer).collect()
    }

    fn member(&mut self, field: &FieldRef, array: &'a ArrayRef) -> Result<Writer<'a>, String> {
        let value = self.value(array)?;
        Ok(self.named(field.name(), value))
    }

    pub fn named(&self, name: &str, value: Writer<'a>) -> Writer<'a> {
        let mut key = Vec::new();
        Style::new().write_str(name, &mut key);
        key.push(b':');
        let drops_nulls = self.drops_nulls;
        Box::new(move |index, out| {
            let start = out.text.len();
            out.text.extend_from_slice(&key);
            value(index, out);
            if drops_nulls && out.text[start + key.len()] == b'n' {
                out.text.truncate(start)
            } else {
                out.text.push(b',')
            }
        })
    }

    /// The entries of a map as members. A key that is no string becomes the string of its JSON text.
    fn entries(&mut self, map: &'a MapArray) -> Result<Writer<'a>, String> {
        let (key, value) = (self.value(map.keys())?, self.value(map.values())?);
        Ok(Box::new(move |index, out| {
            for entry in map.offsets()[index] as usize..map.offsets()[index + 1] as usize {
                let start = out.text.len();
                key(entry, out);
                if out.text[start] != b'"' {
                    string(&String::from_utf8_lossy(&out.text.split_off(start)), out);
                }
                out.text.push(b':');
                value(entry, out);
                out.text.push(b',');
            }
        }))
    }

    /// `start` gives where the items of a list begin, and so where those of the one before end.
    fn items(
        &mut self,
        values: &'a ArrayRef,
        start: impl Fn(usize) -> usize + 'a,
    ) -> Result<Writer<'a>, String> {
        let item = self.value(values)?;
        Ok(Box::new(move |index, out| {
            for element in start(index)..start(index + 1) {
                item(element, out);
                out.text.push(b',');
            }
        }))
    }

    fn value(&mut self, array: &'a ArrayRef) -> Result<Writer<'a>, String> {
        let between = |brackets: &'static [u8; 2], items: Vec<Writer<'a>>| -> Writer<'a> {
            Box::new(move |index, out| {
                out.text.push(brackets[0]);
                items.iter().for_each(|item| item(index, out));
                close(brackets[1], out);
            })
        };
        let write = match array.data_type() {
            DataType::Struct(fields) => {
                let members = fields.iter().zip(array.as_struct().columns());
                between(
                    b"{}",
                    members.map(|(field, child)| self.member(field, child)).collect::<Result<_, _>>()?,
                )
            }
            DataType::Map(..) => between(b"{}", vec![self.entries(array.as_map())?]),
            DataType::List(_) => {
                let list = array.as_list::<i32>();
                between(b"[]", vec![self.items(list.values(), |index| list.offsets()[index] as usize)?])
            }
            DataType::LargeList(_) => {
                let list = array.as_list::<i64>();
                between(b"[]", vec![self.items(list.values(), |index| list.offsets()[index] as usize)?])
            }
            &DataType::FixedSizeList(_, len) => between(
                b"[]",
                vec![self.items(array.as_fixed_size_list().values(), move |index| index * len as usize)?],
            ),
            DataType::Dictionary(..) => {
                let dictionary = array.as_any_dictionary();
                let value = self.value(dictionary.values())?;
                // With no values, all keys are null.
                let keys =
                    if dictionary.values().is_empty() { Vec::new() } else { dictionary.normalized_keys() };
                Box::new(move |index, out: &mut Output| value(keys[index], out))
            }
            other => {
                let leaf = self.leaves.next().ok_or("a column that the footer lacks")?;
                self.scalar(array, leaf)
                    .ok_or_else(|| format!("the column {:?} has the type {other}", leaf.name))?
            }
        };
        Ok(match array.nulls().filter(|nulls| nulls.null_count() > 0) {
            Some(nulls) => Box::new(move |index, out| {
                if nulls.is_null(index) { out.text.extend_from_slice(b"null") } else { write(index, out) }
            }),
            None => write,
        })
    }

    fn scalar(&self, array: &'a dyn Array, leaf: &'a Leaf) -> Option<Writer<'a>> {
        let file = self.file;
        let remark = move |remark, out: &mut Output| out.remarks.add(remark, file, out.row, &leaf.name);
        let float = move |text: Option<&str>, out: &mut Output| {
            out.text.extend_from_slice(text.unwrap_or("null").as_bytes());
            if text.is_none() {
                remark(Remark::NonFinite, out);
            }
        };
        let narrow = move |number: f32, out: &mut Output| {
            float(Some(zmij::Buffer::new().format(number)).filter(|_| number.is_finite()), out);
        };
        // `stored` is written if `write` cannot write it.
        let temporal = move |stored: i128, out: &mut Output, write: &dyn Fn(&mut Vec<u8>) -> Option<()>| {
            if quoted(out, write).is_none() {
                integer(stored, out);
                remark(Remark::OutOfRange, out);
            }
        };
        let time = move |nanos_a_tick: i128, ticks: i64, out: &mut Output| {
            temporal(ticks.into(), out, &|text| scalars::time(i128::from(ticks) * nanos_a_tick, text));
        };
        Some(match array.data_type() {
            DataType::Null => Box::new(|_, out| out.text.extend_from_slice(b"null")),
            DataType::Boolean => {
                let truths = array.as_boolean();
                Box::new(|index, out| {
                    out.text.extend_from_slice(if truths.value(index) { b"true" } else { b"false" })
                })
            }
            DataType::Int8 => each::<Int8Type>(array, integer),
            DataType::Int16 => each::<Int16Type>(array, integer),
            DataType::Int32 => each::<Int32Type>(array, integer),
            DataType::Int64 => each::<Int64Type>(array, integer),
            DataType::UInt8 => each::<UInt8Type>(array, integer),
            DataType::UInt16 => each::<UInt16Type>(array, integer),
            DataType::UInt32 => each::<UInt32Type>(array, integer),
            DataType::UInt64 => each::<UInt64Type>(array, integer),
            DataType::Float16 => each::<Float16Type>(array, move |number, out| narrow(number.to_f32(), out)),
            DataType::Float32 => each::<Float32Type>(array, narrow),
            DataType::Float64 => each::<Float64Type>(array, move |number, out| {
                float(Some(zmij::Buffer::new().format(number)).filter(|_| number.is_finite()), out);
            }),
            &DataType::Decimal128(_, scale @ 0..) => {
                each::<Decimal128Type>(array, move |number, out| decimal(number, scale, out))
            }
            &DataType::Decimal32(_, scale @ 0..) => {
                each::<Decimal32Type>(array, move |number, out| decimal(number, scale, out))
            }
            &DataType::Decimal64(_, scale @ 0..) => {
                each::<Decimal64Type>(array, move |number, out| decimal(number, scale, out))
            }
            &DataType::Decimal256(_, scale @ 0..) => each::<Decimal256Type>(array, move |number, out| {
                scalars::decimal(&number.to_string(), scale as usize, &mut out.text);
            }),
            DataType::Date32 => each::<Date32Type>(array, move |days, out| {
                temporal(days.into(), out, &|text| scalars::date(days.into(), text));
            }),
            DataType::Date64 => ticks(array, move |millis, out| {
                temporal(millis.into(), out, &|text| {
                    scalars::date(millis.div_euclid(SECONDS_A_DAY * 1000), text)
                });
            }),
            DataType::Time32(TimeUnit::Second) => {
                each::<Time32SecondType>(array, move |ticks, out| time(1_000_000_000, ticks.into(), out))
            }
            DataType::Time32(_) => {
                each::<Time32MillisecondType>(array, move |ticks, out| time(1_000_000, ticks.into(), out))
            }
            &DataType::Time64(unit) => ticks(array, move |ticks, out| time(nanos_in(unit), ticks, out)),
            &DataType::Timestamp(unit, ref zone) => ticks(array, move |ticks, out| {
                let nanos = i128::from(ticks) * nanos_in(unit);
                temporal(ticks.into(), out, &|text| scalars::timestamp(nanos, zone.is_some(), text));
            }),
            &DataType::Duration(unit) => ticks(array, move |ticks, out| {
                _ = quoted(out, |text| scalars::duration(i128::from(ticks) * nanos_in(unit), text))
            }),
            DataType::Utf8 if leaf.meaning == Meaning::Usual => strings(array.as_string::<i32>()),
            DataType::LargeUtf8 if leaf.meaning == Meaning::Usual => strings(array.as_string::<i64>()),
            DataType::Utf8View if leaf.meaning == Meaning::Usual => strings(array.as_string_view()),
            _ => {
                let bytes = bytes_of(array)?;
                let as_text =
                    |write: fn(&[u8], &mut Vec<u8>) -> Option<()>, bytes: BytesOf<'a>| -> Writer<'a> {
                        Box::new(move |index, out| _ = quoted(out, |text| write(bytes(index), text)))
                    };
                match leaf.meaning {
                    Meaning::Int96 => Box::new(move |index, out| {
                        let nanos = scalars::nanos_of_int96(bytes(index));
                        temporal(nanos, out, &|text| scalars::timestamp(nanos, true, text));
                    }),
                    Meaning::Uuid => as_text(scalars::uuid, bytes),
                    Meaning::Interval => as_text(scalars::interval, bytes),
                    Meaning::Json => Box::new(move |index, out| {
                        if json(bytes(index), out).is_none() {
                            unchecked_string(bytes(index), out);
                            remark(Remark::NotJson, out);
                        }
                    }),
                    Meaning::Text => Box::new(move |index, out| unchecked_string(bytes(index), out)),
                    Meaning::Base64 => as_text(base64, bytes),
                    Meaning::Usual => return None,
                }
            }
        })
    }
}

fn base64(bytes: &[u8], out: &mut Vec<u8>) -> Option<()> {
    let start = out.len();
    out.resize(start + base64::encoded_len(bytes.len(), true)?, 0);
    base64::prelude::BASE64_STANDARD.encode_slice(bytes, &mut out[start..]).map(drop).ok()
}

/// Writes a JSON text on one line, unless it is none.
fn json(text: &[u8], out: &mut Output) -> Option<()> {
    let with_tabs = |_| text.iter().map(|&byte| if byte == b'\n' { b'\t' } else { byte }).collect::<Vec<_>>();
    let one_line = memchr::memchr(b'\n', text).map(with_tabs);
    let value = out
        .parser
        .get_or_insert_with(Parser::without_limits)
        .parse_one(one_line.as_deref().unwrap_or(text))
        .ok()?;
    Style::new().write_value(value, &mut out.text);
    Some(())
}
