//! Writes the cells of Arrow arrays as JSON.

use super::binary::{BytesOf, NotText, bytes_of};
use super::file::ParquetFile;
use super::leaves::{Leaf, Meaning};
use super::remarks::{Remark, Remarks};
use super::scalars;
use arrow_array::cast::AsArray;
use arrow_array::types::*;
use arrow_array::{Array, ArrayRef, MapArray};
use arrow_schema::{DataType, FieldRef, TimeUnit};
use base64::Engine;
use jsonl_pipeline::{ParseOptions, Parser, Style};

/// Where records are written.
#[derive(Default)]
pub(super) struct Output {
    pub text: Vec<u8>,
    pub remarks: Remarks,
    /// The number of the row that is being written.
    pub row: u64,
    pub has_met_invalid_utf8: bool,
    parser: Option<Parser>,
}

/// Writes the value at an index of its array; or members, each followed by a comma.
pub(super) type Writer<'a> = Box<dyn Fn(usize, &mut Output) + 'a>;

/// Makes the writers of one batch.
pub(super) struct Writers<'a> {
    pub file: &'a ParquetFile,
    pub not_text: &'a NotText,
    pub drops_nulls: bool,
    /// Those that have no writer yet.
    pub leaves: std::slice::Iter<'a, Leaf>,
}

fn string(text: &str, out: &mut Output) {
    Style::new().write_str(text, &mut out.text);
}

fn unchecked_string(bytes: &[u8], out: &mut Output) {
    let text = str::from_utf8(bytes);
    out.has_met_invalid_utf8 |= text.is_err();
    string(text.unwrap_or_default(), out);
}

/// Ends a container whose items are each followed by a comma.
pub(super) fn close(bracket: u8, out: &mut Output) {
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

fn each<'a, T: ArrowPrimitiveType>(
    array: &'a dyn Array,
    write: impl Fn(T::Native, &mut Output) + 'a,
) -> Writer<'a> {
    let values = array.as_primitive::<T>().values();
    Box::new(move |index, out| write(values[index], out))
}

impl<'a> Writers<'a> {
    /// The member that `field` names. Fails with the name of a type that cannot be written.
    pub fn member(&mut self, field: &FieldRef, array: &'a ArrayRef) -> Result<Writer<'a>, String> {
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
    pub fn entries(&mut self, map: &'a MapArray) -> Result<Writer<'a>, String> {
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
                let item = self.value(list.values())?;
                let items = move |index: usize, out: &mut Output| {
                    for element in list.offsets()[index] as usize..list.offsets()[index + 1] as usize {
                        item(element, out);
                        out.text.push(b',');
                    }
                };
                between(b"[]", vec![Box::new(items)])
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
        let file = self.file.name();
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
        let timestamp = move |nanos_a_tick: i128, is_utc: bool| {
            move |ticks: i64, out: &mut Output| {
                temporal(ticks.into(), out, &|text| {
                    scalars::timestamp(i128::from(ticks) * nanos_a_tick, is_utc, text)
                });
            }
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
            &DataType::Decimal128(_, scale @ 0..) => each::<Decimal128Type>(array, move |number, out| {
                scalars::decimal(itoa::Buffer::new().format(number), scale as usize, &mut out.text);
            }),
            &DataType::Decimal256(_, scale @ 0..) => each::<Decimal256Type>(array, move |number, out| {
                scalars::decimal(&number.to_string(), scale as usize, &mut out.text);
            }),
            DataType::Date32 => each::<Date32Type>(array, move |days, out| {
                temporal(days.into(), out, &|text| scalars::date(days.into(), text));
            }),
            DataType::Time32(TimeUnit::Millisecond) => {
                each::<Time32MillisecondType>(array, move |ticks, out| time(1_000_000, ticks.into(), out))
            }
            DataType::Time64(TimeUnit::Microsecond) => {
                each::<Time64MicrosecondType>(array, move |ticks, out| time(1000, ticks, out))
            }
            DataType::Time64(TimeUnit::Nanosecond) => {
                each::<Time64NanosecondType>(array, move |ticks, out| time(1, ticks, out))
            }
            DataType::Timestamp(TimeUnit::Millisecond, zone) => {
                each::<TimestampMillisecondType>(array, timestamp(1_000_000, zone.is_some()))
            }
            DataType::Timestamp(TimeUnit::Microsecond, zone) => {
                each::<TimestampMicrosecondType>(array, timestamp(1000, zone.is_some()))
            }
            DataType::Timestamp(TimeUnit::Nanosecond, zone) => {
                each::<TimestampNanosecondType>(array, timestamp(1, zone.is_some()))
            }
            DataType::Utf8View => {
                let texts = array.as_string_view();
                Box::new(|index, out| string(texts.value(index), out))
            }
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
                    Meaning::Binary if !self.not_text.contains_key(&leaf.name) => {
                        Box::new(move |index, out| unchecked_string(bytes(index), out))
                    }
                    _ => as_text(base64, bytes),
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
    let unlimited =
        || Parser::with_options(&ParseOptions::new().max_depth(usize::MAX).max_record_size(usize::MAX));
    let with_tabs = |_| text.iter().map(|&byte| if byte == b'\n' { b'\t' } else { byte }).collect::<Vec<_>>();
    let one_line = memchr::memchr(b'\n', text).map(with_tabs);
    let value =
        out.parser.get_or_insert_with(unlimited).parse_one(one_line.as_deref().unwrap_or(text)).ok()?;
    Style::new().write_value(value, &mut out.text);
    Some(())
}
