//! The columns of a struct, or of the table itself.

use crate::column::Column;
use crate::keys::Keys;
use crate::misfit::{Fit, Misfit};
use crate::row::RowValues;
use jsonl_pipeline::{Error, Result, Value};

/// A column may be shorter than its struct. It is filled with nulls when its key next comes, so that
/// absent keys take no time.
pub(crate) struct Members {
    pub columns: Vec<Column>,
    keys: Keys,
    required: Vec<usize>,
    refuses_other_keys: bool,
}

impl Members {
    pub fn new(fields: &arrow_schema::Fields, refuses_other_keys: bool) -> Result<Members> {
        let mut keys = Keys::default();
        for name in fields.iter().map(|field| field.name()) {
            if keys.number(name).is_some() {
                return Err(Error::Usage(format!("the schema has two columns named {name:?}")));
            }
            keys.add(name.as_str().into());
        }
        let columns =
            fields.iter().map(|field| Column::new(field, refuses_other_keys)).collect::<Result<_>>()?;
        let required = (0..fields.len()).filter(|&number| !fields[number].is_nullable()).collect();
        Ok(Members { columns, keys, required, refuses_other_keys })
    }

    pub fn put_object(&mut self, row: usize, object: Value<'_>) -> Fit {
        let mut members = object.members();
        let mut place = 0;
        while let Some((key, value)) = members.next() {
            let Some(number) = self.keys.find(key, place) else {
                if self.refuses_other_keys {
                    return Err(Misfit::new(value, "the schema has no such column").under(&key.decode()));
                }
                continue;
            };
            // A misfit does not count if a later value of the same key replaces it.
            if let Err(misfit) = self.put(row, number, value)
                && members.clone().all(|later| later.0 != key)
            {
                return Err(misfit);
            }
            place = number + 1;
        }
        self.check_required(row, || object.raw().as_bytes())
    }

    /// Of chosen fields, the columns are those, in their order.
    #[inline]
    pub fn put_row(&mut self, row: usize, values: RowValues<'_>) -> Fit {
        let fields = match values {
            RowValues::Object(object) => return self.put_object(row, object),
            RowValues::Fields(fields) => fields,
        };
        for (number, value) in fields.values().enumerate() {
            value.map_or(Ok(()), |value| self.put(row, number, value))?;
        }
        self.check_required(row, || fields.bytes().trim_ascii_start())
    }

    /// Takes away the rows from `len` on.
    pub fn truncate(&mut self, len: usize) {
        self.columns.iter_mut().for_each(|column| column.truncate(len));
    }

    #[inline(always)]
    fn put(&mut self, row: usize, number: usize, value: Value<'_>) -> Fit {
        let column = &mut self.columns[number];
        // Shorter if the key was absent from rows before, and longer if it is repeated in this one.
        if column.len != row {
            column.resize(row);
        }
        column.push(value).map_err(|misfit| misfit.under(&self.keys.names()[number]))
    }

    #[inline]
    fn check_required<'a>(&self, row: usize, text: impl FnOnce() -> &'a [u8]) -> Fit {
        self.required.iter().find(|&&number| self.columns[number].len <= row).map_or(Ok(()), |&absent| {
            Err(Misfit::at(text(), "it is absent, and the schema allows no null")
                .under(&self.keys.names()[absent]))
        })
    }
}
