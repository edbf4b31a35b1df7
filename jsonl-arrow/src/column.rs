//! Fills Arrow buffers from the tape.

use crate::members::Members;
use crate::misfit::{Fit, Misfit};
use crate::scalar::{Word, scaled};
use crate::schema::holds_json_text;
use arrow_buffer::BooleanBufferBuilder;
use arrow_schema::{DataType, Field};
use jsonl_pipeline::job::distinct_members;
use jsonl_pipeline::{Error, Kind, Result, Text, Value};

/// The values of one field, for one batch.
pub(crate) struct Column {
    pub data_type: DataType,
    pub is_nullable: bool,
    pub len: usize,
    /// It reaches only to the last null.
    pub validity: BooleanBufferBuilder,
    pub values: Values,
}

pub(crate) enum Values {
    Null,
    Bool(BooleanBufferBuilder),
    Words(Word, Vec<u64>),
    Decimal {
        bound: u128,
        scale: i8,
        numbers: Vec<i128>,
    },
    Text {
        is_json: bool,
        ends: Ends,
        text: String,
    },
    List(Ends, Box<Column>),
    FixedList(usize, Box<Column>),
    /// The entries are a struct of a key and a value.
    Map(Ends, Box<Column>),
    Struct(Members),
}

/// Arrow's offsets: a zero, and then where each value ends. They are checked when the batch is taken.
pub(crate) type Ends = Vec<u32>;

impl Column {
    /// With `refuses_other_keys`, a key that a struct lacks is a misfit.
    pub fn new(field: &Field, refuses_other_keys: bool) -> Result<Column> {
        let child = |field| Column::new(field, refuses_other_keys).map(Box::new);
        let is_text =
            |data_type: &_| matches!(data_type, &DataType::Utf8 | DataType::LargeUtf8 | DataType::Utf8View);
        let has_text_keys = |entries: &Field| matches!(entries.data_type(), DataType::Struct(pair) if pair.len() == 2 && is_text(pair[0].data_type()));
        let values = match field.data_type() {
            DataType::Null => Values::Null,
            DataType::Boolean => Values::Bool(BooleanBufferBuilder::new(0)),
            &DataType::Decimal128(precision @ ..=38, scale) => {
                Values::Decimal { bound: 10u128.pow(precision.into()), scale, numbers: Vec::new() }
            }
            text if is_text(text) => {
                Values::Text { is_json: holds_json_text(field), ends: vec![0], text: String::new() }
            }
            DataType::List(item) | DataType::LargeList(item) => Values::List(vec![0], child(item)?),
            DataType::FixedSizeList(item, len @ 0..) => Values::FixedList(*len as usize, child(item)?),
            DataType::Map(entries, false) if has_text_keys(entries) => Values::Map(vec![0], child(entries)?),
            DataType::Struct(fields) => Values::Struct(Members::new(fields, refuses_other_keys)?),
            other => {
                let name = field.name();
                let unsupported = || Error::Usage(format!("column {name:?}: JSON cannot be read as {other}"));
                Values::Words(Word::of(other).ok_or_else(unsupported)?, Vec::new())
            }
        };
        Ok(Column {
            data_type: field.data_type().clone(),
            is_nullable: field.is_nullable(),
            len: 0,
            validity: BooleanBufferBuilder::new(0),
            values,
        })
    }

    /// After a misfit, `resize` takes away what was added of the value.
    #[inline(always)]
    pub fn push(&mut self, value: Value<'_>) -> Fit {
        let pushed = match (&mut self.values, value.kind()) {
            (_, Kind::Null) => return self.push_null(value),
            (Values::Text { is_json: false, ends, text }, _) => value.as_text().ok().map(|string| {
                match string.as_plain() {
                    Some(plain) => text.push_str(plain),
                    None => string.append_to(text),
                }
                ends.push(text.len() as u32);
            }),
            (Values::Words(word, words), _) => word.read(value).map(|bits| words.push(bits)),
            (Values::Bool(bits), _) => value.as_bool().ok().map(|bit| bits.append(bit)),
            _ => return self.push_other(value),
        };
        self.len += 1;
        pushed.ok_or_else(|| Misfit::of_type(value, &self.data_type))
    }

    fn push_null(&mut self, null: Value<'_>) -> Fit {
        self.resize(self.len + 1);
        if self.is_nullable { Ok(()) } else { Err(Misfit::new(null, "the schema allows no null")) }
    }

    fn push_other(&mut self, value: Value<'_>) -> Fit {
        let row = self.len;
        let misfit = || Misfit::of_type(value, &self.data_type);
        self.len += 1;
        match (&mut self.values, value.kind()) {
            (Values::Struct(members), Kind::Object) => members.put_object(row, value)?,
            (Values::List(ends, item), Kind::Array) => {
                value.elements().try_for_each(|element| item.push(element))?;
                ends.push(item.len as u32);
            }
            (Values::FixedList(len, item), Kind::Array) if value.len() == *len => {
                value.elements().try_for_each(|element| item.push(element))?;
            }
            (Values::Text { ends, text, .. }, _) => {
                text.push_str(value.raw());
                ends.push(text.len() as u32);
            }
            (Values::Decimal { bound, scale, numbers }, _) => {
                numbers.push(
                    scaled(value, *scale)
                        .filter(|number| number.unsigned_abs() < *bound)
                        .ok_or_else(misfit)?,
                );
            }
            (Values::Map(ends, entries), Kind::Object) => {
                entries.push_entries(distinct_members(value))?;
                ends.push(entries.len as u32);
            }
            _ => return Err(misfit()),
        }
        Ok(())
    }

    /// Adds a row to a column of maps.
    pub fn push_map(&mut self, members: Vec<(Text<'_>, Value<'_>)>) -> Fit {
        if let Values::Map(ends, entries) = &mut self.values {
            self.len += 1;
            entries.push_entries(members)?;
            ends.push(entries.len as u32);
        }
        Ok(())
    }

    fn push_entries(&mut self, members: Vec<(Text<'_>, Value<'_>)>) -> Fit {
        if let Values::Struct(pair) = &mut self.values
            && let [Column { values: Values::Text { ends, text, .. }, len: keys, .. }, values] =
                &mut pair.columns[..]
        {
            for (key, value) in members {
                key.append_to(text);
                ends.push(text.len() as u32);
                (*keys, self.len) = (*keys + 1, self.len + 1);
                values.push(value)?;
            }
        }
        Ok(())
    }

    /// Truncates the column, or fills it up with nulls. One that allows none is only ever filled below a null
    /// parent, and gets zeros.
    #[inline(never)]
    pub fn resize(&mut self, len: usize) {
        if len <= self.len {
            self.validity.truncate(len);
        } else if self.is_nullable {
            self.validity.append_n(self.len - self.validity.len(), true);
            self.validity.append_n(len - self.len, false);
        }
        self.len = len;
        let resize_ends = |ends: &mut Ends| {
            ends.resize(len + 1, ends[ends.len() - 1]);
            ends[len] as usize
        };
        match &mut self.values {
            Values::Null => {}
            Values::Bool(bits) => bits.resize(len),
            Values::Words(_, words) => words.resize(len, 0),
            Values::Decimal { numbers, .. } => numbers.resize(len, 0),
            Values::Text { ends, text, .. } => text.truncate(resize_ends(ends)),
            Values::List(ends, item) | Values::Map(ends, item) => item.truncate(resize_ends(ends)),
            Values::FixedList(each, item) => item.resize(len * *each),
            Values::Struct(members) => members.truncate(len),
        }
    }

    #[inline]
    pub fn truncate(&mut self, len: usize) {
        if self.len > len {
            self.resize(len);
        }
    }
}
