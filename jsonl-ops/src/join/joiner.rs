//! Makes the results for one record from its matches.

use super::Keep;
use super::members::{self, Lookup};
use crate::place::{Occurrences, Place};
use jsonl_pipeline::{ParseOptions, Parser, Result};

/// The other records that have some key, in their order.
pub(super) trait Matches {
    fn is_empty(&self) -> bool;
    fn for_each_match(&self, visit: &mut dyn FnMut(&[u8]) -> Result<()>) -> Result<()>;
}

/// What a join has to say of the job's own records.
#[derive(Default)]
pub(super) struct Remarks {
    pub null_keys: Occurrences,
    pub dropped: Occurrences,
    pub renamed: Occurrences,
}

impl Remarks {
    pub fn append(&mut self, other: &mut Remarks, file: u32) {
        self.null_keys.append(&mut other.null_keys, file);
        self.dropped.append(&mut other.dropped, file);
        self.renamed.append(&mut other.renamed, file);
    }
}

pub(super) struct Joiner {
    keep: Keep,
    own_parser: Parser,
    other_parser: Parser,
    result: Vec<u8>,
}

impl Joiner {
    pub fn new(keep: Keep, options: &ParseOptions) -> Self {
        let parser = || Parser::with_options(options);
        Joiner { keep, own_parser: parser(), other_parser: parser(), result: Vec::new() }
    }

    /// `matches` is None if the record's key is null.
    pub fn join(
        &mut self,
        record: &[u8],
        place: Place,
        matches: Option<&impl Matches>,
        remarks: &mut Remarks,
        write: &mut dyn FnMut(&[u8]) -> Result<()>,
    ) -> Result<()> {
        if matches.is_none() {
            remarks.null_keys.note(place);
        }
        let matches = match (matches.filter(|matches| !matches.is_empty()), self.keep) {
            (None, Keep::All | Keep::Unmatched) => return write(record),
            (None, Keep::Matched) | (Some(_), Keep::Unmatched) => {
                remarks.dropped.note(place);
                return Ok(());
            }
            (Some(matches), _) => matches,
        };
        let own = Lookup::new(self.own_parser.parse_one(record)?);
        let mut has_renamed = false;
        matches.for_each_match(&mut |other| {
            self.result.clear();
            has_renamed |=
                members::combine(&own, &Lookup::new(self.other_parser.parse_one(other)?), &mut self.result)?;
            write(&self.result)
        })?;
        if has_renamed {
            remarks.renamed.note(place);
        }
        Ok(())
    }
}
