//! Writes a row as a record.

use super::Settings;
use super::batch::{Misfit, Visitor};
use super::layout::Layout;
use super::row::Row;
use super::table::Consumer;
use super::types::Types;
use super::value::{Conversion, Scratch, ValueWriter};
use crate::block::{Block, append_start};
use jsonl_pipeline::job::{SchemaCheck, TextInput};
use jsonl_pipeline::{ErrorKind, Options, ParseOptions, Result, Sink, Style};
use std::collections::{HashMap, HashSet};
use std::ops::{ControlFlow, Range};

/// A short row makes a long record in a wide table, so a batch ends when its records reach this length.
const MOST_BATCH_BYTES: usize = 8 << 20;

/// A record with gaps for its values.
pub(super) struct Template<'l> {
    gaps: Vec<Gap<'l>>,
    end: Text,
    values: ValueWriter,
    /// Those of the job, if they have a JSON Schema.
    with_schema: Option<Options>,
}

struct Gap<'l> {
    /// The brackets, comma and keys since the last gap.
    before: Text,
    column: usize,
    name: &'l str,
    conversion: Conversion,
}

/// Bytes with a block of padding, which makes them faster to copy.
struct Text {
    padded: Vec<u8>,
    len: usize,
}

impl From<Vec<u8>> for Text {
    fn from(mut padded: Vec<u8>) -> Self {
        let len = padded.len();
        padded.resize(len.max(Block::<2>::LEN), 0);
        Text { padded, len }
    }
}

#[derive(Default)]
pub(super) struct Records {
    lines: Vec<u8>,
    scratch: Scratch,
    schema: Option<SchemaCheck>,
    /// The records that do not fit the schema: each one's place in `lines`, its row, and why.
    misfits: Vec<(Range<usize>, Range<usize>, String)>,
}

/// Where the records go.
pub(super) struct RecordOutput<'o, 'a> {
    pub sink: &'o mut Sink<'a>,
    /// How many are still wanted, if not all.
    pub rows: Option<u64>,
}

/// The most keys that lead to a value.
fn levels(layout: &Layout, settings: &Settings, options: &ParseOptions) -> usize {
    let dots = layout.names.iter().map(|name| name.matches('.').count()).max().filter(|_| settings.unflatten);
    (dots.unwrap_or(0) + 1).min(options.get_max_depth().max(1))
}

pub(super) fn value_writer(layout: &Layout, settings: &Settings, options: &ParseOptions) -> ValueWriter {
    ValueWriter::new(settings, options, levels(layout, settings, options))
}

/// The keys that lead to a column. A dot stays in the key where the name before it is a column too.
fn keys<'n>(name: &'n str, names: &HashSet<&str>, levels: usize) -> Vec<&'n str> {
    if levels == 1 || name.split('.').any(str::is_empty) {
        return vec![name];
    }
    let objects =
        name.match_indices('.').take(levels - 1).take_while(|&(dot, _)| !names.contains(&name[..dot]));
    name.splitn(objects.count() + 1, '.').collect()
}

impl<'l> Template<'l> {
    pub fn new(
        layout: &'l Layout,
        settings: &Settings,
        reading: &Options,
        conversion_of: impl Fn(&str) -> Conversion,
    ) -> Result<Self> {
        let options = &reading.parse_options()?;
        let levels = levels(layout, settings, options);
        let names: HashSet<&str> = layout.names.iter().map(String::as_str).collect();
        // Numbering the keys as they are first seen, and sorting by those numbers, brings each object together.
        let mut numbers = HashMap::new();
        let mut paths = Vec::new();
        for (column, name) in layout.names.iter().enumerate() {
            // A delimiter at the end of each line is no column.
            if column >= layout.named_width && conversion_of(name) == Conversion::Inferred(Types::ANY) {
                continue;
            }
            let mut parent = 0;
            let numbered = |key| {
                let unused = numbers.len() + 1;
                parent = *numbers.entry((parent, key)).or_insert(unused);
                (parent, key)
            };
            paths.push((keys(name, &names, levels).into_iter().map(numbered).collect::<Vec<_>>(), column));
        }
        paths.sort_unstable();

        let mut gaps = Vec::new();
        let mut previous = &[][..];
        for (path, column) in &paths {
            let shared = path.iter().zip(previous).take_while(|(key, other)| key == other).count();
            let mut before = vec![b'}'; previous.len().saturating_sub(shared + 1)];
            for (depth, (_, key)) in path.iter().enumerate().skip(shared) {
                before.push(if depth == shared && !gaps.is_empty() { b',' } else { b'{' });
                Style::new().write_str(key, &mut before);
                before.push(b':');
            }
            let name = &layout.names[*column];
            gaps.push(Gap { before: before.into(), column: *column, name, conversion: conversion_of(name) });
            previous = path;
        }
        let end = if gaps.is_empty() { "{}".into() } else { "}".repeat(previous.len()) };
        Ok(Template {
            gaps,
            end: (end + "\n").into_bytes().into(),
            values: value_writer(layout, settings, options),
            with_schema: reading.has_schema().then(|| reading.clone()),
        })
    }

    /// Why a row cannot be written. The first pass inferred nothing from a bad row, so that reason counts first.
    #[cold]
    fn misfit(&self, row: &Row<'_>, scratch: &mut Scratch, out: &mut Vec<u8>) -> Misfit {
        let mut given: Vec<_> =
            self.gaps.iter().filter(|gap| matches!(gap.conversion, Conversion::Given(_))).collect();
        given.sort_by_key(|gap| gap.column);
        let misfit = |gap: &Gap<'_>| {
            self.values.write(row, row.cell(gap.column), (gap.name, gap.conversion), scratch, out).err()
        };
        given.into_iter().find_map(misfit).unwrap_or(Misfit::Changed)
    }

    /// The bytes of rows whose records fit one batch, even if all their cells are empty.
    pub fn longest_piece(&self) -> usize {
        let empty_record_len: usize = self.gaps.iter().map(|gap| gap.before.len + "null".len()).sum();
        MOST_BATCH_BYTES / 2 / empty_record_len.div_ceil(self.gaps.len().max(1)).max(1)
    }
}

impl Visitor for Template<'_> {
    type Output = Records;

    fn clear(&self, records: &mut Records) {
        records.lines.clear();
        records.misfits.clear();
        if records.schema.is_none() {
            records.schema = self.with_schema.as_ref().and_then(SchemaCheck::of);
        }
    }

    #[inline(always)]
    fn visit(&self, row: &Row<'_>, range: Range<usize>, records: &mut Records) -> Result<(), Misfit> {
        let Records { lines, scratch, schema, misfits } = records;
        let start = lines.len();
        for gap in &self.gaps {
            append_start(&gap.before.padded, gap.before.len, lines);
            let written =
                self.values.write(row, row.cell(gap.column), (gap.name, gap.conversion), scratch, lines);
            if written.is_err() {
                let misfit = self.misfit(row, scratch, lines);
                lines.truncate(start);
                return Err(misfit);
            }
        }
        append_start(&self.end.padded, self.end.len, lines);
        if let Some(Err(misfit)) = schema.as_mut().map(|schema| schema.check(&lines[start..])) {
            misfits.push((start..lines.len(), range, misfit.message));
        }
        Ok(())
    }

    fn is_full(&self, records: &Records) -> bool {
        records.lines.len() >= MOST_BATCH_BYTES
    }
}

impl Consumer<Records> for RecordOutput<'_, '_> {
    fn take(
        &mut self,
        records: &Records,
        count: u64,
        input: &mut TextInput<'_, '_>,
        _: usize,
    ) -> Result<ControlFlow<()>> {
        let mut lines = &records.lines[..];
        if let Some(rows) = &mut self.rows {
            if count > *rows {
                let wanted = memchr::memchr_iter(b'\n', lines).take(*rows as usize);
                lines = &lines[..wanted.last().map_or(0, |end| end + 1)];
            }
            *rows = rows.saturating_sub(count);
        }
        let mut written = 0;
        for (record, row, message) in
            records.misfits.iter().take_while(|(record, ..)| record.end <= lines.len())
        {
            self.sink.write_all(&lines[written..record.start])?;
            written = record.end;
            input.refuse_accepted(ErrorKind::Schema, message, row.clone())?;
        }
        self.sink.write_all(&lines[written..])?;
        Ok(if self.rows == Some(0) { ControlFlow::Break(()) } else { ControlFlow::Continue(()) })
    }

    fn idle(&mut self) -> Result<()> {
        self.sink.flush()
    }
}
