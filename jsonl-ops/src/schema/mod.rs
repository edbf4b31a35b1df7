//! Infers a JSON Schema of draft 2020-12 that every record fits.

mod summary;
mod write;

use crate::{Job, Outcome};
use jsonl_pipeline::{Diagnostic, Error, ErrorKind, Format, Parser, Result, Style};
use summary::{Summary, Walk};

/// It bounds the memory.
const MOST_PLACES: usize = 500_000;

/// With `enums`, a string that has few values gets their list.
pub fn run(job: &mut Job<'_>, enums: bool) -> Result<Outcome> {
    job.writes_report(Format::Json)?;
    let mut total = Summary::default();
    let mut most_places = 0;
    job.fold_chunks(
        || (),
        |(), chunk, summary: &mut Summary| {
            let mut walk = Walk { lists_strings: enums, members: Vec::new() };
            chunk.for_each_record(|record| {
                summary.add(record.value(), 0, &mut walk);
                Ok(())
            })
        },
        |summary, _, _| {
            most_places += summary.size();
            total.merge(std::mem::take(summary));
            if most_places > 2 * MOST_PLACES {
                most_places = total.size();
                if most_places > MOST_PLACES {
                    let message = "the records have too many distinct paths for a schema; choose members with `jsonl query`";
                    return Err(Error::Usage(message.into()));
                }
            }
            Ok(())
        },
    )?;
    if total.count() == 0 {
        job.warn(Diagnostic::new(ErrorKind::Input, "there is no record, so the schema allows any"))?;
    }
    let schema = write::schema_of(total)?;
    let mut parser = Parser::without_limits();
    let mut indented = Vec::new();
    Style::new().pretty(true).write_value(parser.parse_one(&schema)?, &mut indented);
    job.output().write_line(&indented)?;
    Ok(Outcome::Done)
}
