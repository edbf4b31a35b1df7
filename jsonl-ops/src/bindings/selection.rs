//! The work on each chunk for a binding's reader: its records, the results of a filter, or some fields of either.

use crate::query::{Filter, Variables, write_to_stderr};
use jsonl_pipeline::job::{Chunk, Fields};
use jsonl_pipeline::{Diagnostic, Error, Parser, Result, Row, Style};
use std::ops::ControlFlow::Continue;
use std::sync::atomic::{AtomicBool, Ordering};

/// A filter can give any amount for a chunk, and all of that waits in memory for the reader.
const MOST_RESULTS_A_CHUNK: usize = 1 << 30;

/// What a reader gives of each record.
pub struct Selection {
    filter: Option<Filter>,
    projection: Option<Projection>,
}

struct Projection {
    fields: Fields,
    /// For each field, what is written before its value, and whether any record has had it.
    members: Vec<(Vec<u8>, AtomicBool)>,
    has_rows: AtomicBool,
}

/// Valid lines, and where they come from.
///
/// Parse them with [`Parser::without_limits`]: the limits are for the input, and a filter's results may exceed them.
#[derive(Default)]
pub struct ChunkLines {
    bytes: Vec<u8>,
    /// For each record of the input that gave lines, where those end, and its own line number.
    origins: Vec<(usize, u64)>,
}

impl Selection {
    /// Each variable is a name and a JSON text.
    pub fn new(filter: Option<&str>, variables: &[(String, String)]) -> Result<Self> {
        let mut values = Variables::new();
        variables.iter().try_for_each(|(name, json)| values.set_json(name, json))?;
        let filter = filter.map(|text| Filter::compile(text, &values)).transpose()?;
        Ok(Selection { filter, projection: None })
    }

    /// Makes each line an object of just these fields, of which an absent one is null.
    pub fn fields(self, names: Option<Vec<String>>) -> Result<Self> {
        Ok(Selection { projection: names.map(Fields::new).transpose()?.map(Projection::new), ..self })
    }

    /// Fills `lines`, which is empty.
    pub fn select(&self, chunk: &mut Chunk<'_>, lines: &mut ChunkLines) -> Result<()> {
        let result = match (&self.filter, &self.projection) {
            (None, None) => chunk.for_each_line(|line| {
                lines.bytes.extend_from_slice(line.record());
                lines.bytes.push(b'\n');
                lines.close(line.number())
            }),
            (None, Some(projection)) => chunk.try_for_each_row(projection.fields.paths(), |row| {
                projection.write(row, &mut lines.bytes);
                lines.close(row.line()).map(Continue)
            }),
            (Some(filter), None) => run(filter, chunk, lines),
            (Some(filter), Some(projection)) => {
                let mut results = ChunkLines::default();
                let result = run(filter, chunk, &mut results);
                projection.write_all(&results, lines).and(result)
            }
        };
        chunk.set_result_size(lines.bytes.capacity());
        result
    }

    /// For after the last chunk.
    pub fn warnings(&self) -> impl Iterator<Item = Diagnostic<'static>> {
        let projection =
            self.projection.iter().filter(|projection| projection.has_rows.load(Ordering::Relaxed));
        let members =
            projection.flat_map(|projection| projection.fields.names().iter().zip(&projection.members));
        let absent = members.filter(|(_, (_, was_found))| !was_found.load(Ordering::Relaxed));
        absent.map(|(name, _)| Fields::warning_of_absent(name))
    }
}

fn run(filter: &Filter, chunk: &mut Chunk<'_>, lines: &mut ChunkLines) -> Result<()> {
    let mut runner = filter.runner().cancel(chunk.cancel()).on_message(write_to_stderr);
    let Some(paths) = runner.fields() else {
        return chunk.for_each_record(|record| {
            let result = runner.run(&record, &mut lines.bytes);
            lines.close(record.line()).and(result)
        });
    };
    let mut parser = Parser::with_options(chunk.options());
    chunk.try_for_each_row(&paths, |row| {
        let result = match runner.run_row(&row, &mut lines.bytes, MOST_RESULTS_A_CHUNK) {
            true => Ok(()),
            false => runner.run(&row.parse(&mut parser)?, &mut lines.bytes),
        };
        lines.close(row.line()).and(result).map(Continue)
    })
}

impl Projection {
    fn new(fields: Fields) -> Self {
        let member = |(index, name): (usize, &String)| {
            let mut start = if index == 0 { Vec::new() } else { vec![b','] };
            Style::new().write_str(name, &mut start);
            start.push(b':');
            (start, AtomicBool::new(false))
        };
        let members = fields.names().iter().enumerate().map(member).collect();
        Projection { fields, members, has_rows: AtomicBool::new(false) }
    }

    fn write(&self, row: Row<'_>, out: &mut Vec<u8>) {
        set_once(&self.has_rows);
        out.push(b'{');
        for ((start, was_found), value) in self.members.iter().zip(self.fields.values_in(row)) {
            out.extend_from_slice(start);
            out.extend_from_slice(
                value.inspect(|_| set_once(was_found)).map_or("null", |value| value.raw()).as_bytes(),
            );
        }
        out.extend_from_slice(b"}\n");
    }

    fn write_all(&self, results: &ChunkLines, lines: &mut ChunkLines) -> Result<()> {
        for row in Parser::without_limits().parse_fields(&results.bytes, self.fields.paths()) {
            let row = row?;
            self.write(row, &mut lines.bytes);
            lines.close(results.origin_of(row.offset()))?;
        }
        Ok(())
    }
}

/// A store for each record would move the cache line between the cores.
fn set_once(flag: &AtomicBool) {
    if !flag.load(Ordering::Relaxed) {
        flag.store(true, Ordering::Relaxed);
    }
}

impl ChunkLines {
    /// The lines, each with its LF.
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// The input's line that gave the byte at `offset`.
    pub fn origin_of(&self, offset: u64) -> u64 {
        self.origins[self.origins.partition_point(|&(end, _)| end as u64 <= offset)].1
    }

    /// The length of what the input's lines up to `line` gave.
    pub fn len_through(&self, line: u64) -> usize {
        let count = self.origins.partition_point(|&(_, origin)| origin <= line);
        self.origins[..count].last().map_or(0, |&(end, _)| end)
    }

    /// Notes that what has been added comes from `line`.
    fn close(&mut self, line: u64) -> Result<()> {
        let start = self.origins.last().map_or(0, |&(end, _)| end);
        if start > MOST_RESULTS_A_CHUNK {
            self.bytes.truncate(start);
            return Err(Error::Usage(
                "the results for one chunk are over 1 GiB; lower the option `chunk_size`".into(),
            ));
        }
        if self.bytes.len() > start {
            self.origins.push((self.bytes.len(), line));
        }
        Ok(())
    }
}
