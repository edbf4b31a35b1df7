//! The columns of a struct, or of the table itself.

use crate::column::Column;
use crate::misfit::{Fit, Misfit};
use crate::row::{RowValues, for_each_row};
use crate::schema::holds_other_members;
use jsonl_pipeline::job::{Chunk, Fields, Keys, Line, distinct_members};
use jsonl_pipeline::{Error, Result, Value};

/// A column may be shorter than its struct. It is filled with nulls when its key next comes, so that
/// absent keys take no time.
pub(crate) struct Members {
    pub columns: Vec<Column>,
    keys: Keys,
    required: Vec<usize>,
    refuses_other_keys: bool,
    /// Whether the last column is a map of the members that have none of their own.
    has_other_members: bool,
}

impl Members {
    pub fn new(fields: &arrow_schema::Fields, refuses_other_keys: bool) -> Result<Members> {
        let mut keys = Keys::default();
        let has_other_members = fields.last().is_some_and(|last| holds_other_members(last));
        for name in fields[..fields.len() - usize::from(has_other_members)].iter().map(|field| field.name()) {
            if keys.number(name).is_some() {
                return Err(Error::Usage(format!("the schema has two columns named {name:?}")));
            }
            keys.add(name.as_str().into());
        }
        let columns =
            fields.iter().map(|field| Column::new(field, refuses_other_keys)).collect::<Result<_>>()?;
        let required = (0..fields.len()).filter(|&number| !fields[number].is_nullable()).collect();
        Ok(Members { columns, keys, required, refuses_other_keys, has_other_members })
    }

    pub fn put_object(&mut self, row: usize, object: Value<'_>) -> Fit {
        let mut members = object.members();
        let mut place = 0;
        let mut has_others = false;
        while let Some((key, value)) = members.next() {
            let Some(number) = self.keys.find(key, place) else {
                has_others = self.has_other_members;
                if self.refuses_other_keys && !has_others {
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
        if has_others {
            self.put_other_members(row, object)?;
        }
        self.check_required(row, || object.raw().as_bytes())
    }

    #[inline(never)]
    fn put_other_members(&mut self, row: usize, object: Value<'_>) -> Fit {
        let mut others = distinct_members(object);
        others.retain(|(key, _)| self.keys.number(&key.decode()).is_none());
        let Some(column) = self.columns.last_mut() else { return Ok(()) };
        column.resize(row);
        column.push_map(others)
    }

    /// Of chosen fields, the columns are those, in their order.
    #[inline]
    pub fn put_row(&mut self, row: usize, values: RowValues<'_>) -> Fit {
        let (fields, found) = match values {
            RowValues::Object(object) => return self.put_object(row, object),
            RowValues::Fields(fields, found) => (fields, found),
        };
        for (number, value) in fields.values_in(found).enumerate() {
            value.map_or(Ok(()), |value| self.put(row, number, value))?;
        }
        self.check_required(row, || found.bytes().trim_ascii_start())
    }

    /// Makes a row of each record of `chunk`, and gives its line to `accept`. One that does not fit is a bad line.
    pub fn put_chunk(
        &mut self,
        chunk: &mut Chunk<'_>,
        fields: Option<&Fields>,
        is_exact: bool,
        mut accept: impl FnMut(Line<'_>),
    ) -> Result<()> {
        let mut rows = 0;
        for_each_row(chunk, fields, is_exact, |values, line| {
            self.put_row(rows, values).map_err(|misfit| {
                self.truncate(rows);
                misfit.into_error(line)
            })?;
            rows += 1;
            accept(line);
            Ok(())
        })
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
