//! The values that do not pass to JSON as their type says. Each kind gets one warning.

use jsonl_pipeline::{Diagnostic, ErrorKind};

#[derive(Clone, Copy)]
pub(crate) enum Remark {
    NonFinite,
    NotJson,
    OutOfRange,
}

#[derive(Default)]
pub(crate) struct Remarks([Option<Tally>; 3]);

struct Tally {
    remark: Remark,
    count: u64,
    /// Of the first.
    file: String,
    row: u64,
    column: String,
}

impl Remarks {
    #[cold]
    pub fn add(&mut self, remark: Remark, file: &str, row: u64, column: &str) {
        let first = || Tally { remark, count: 0, file: file.into(), row, column: column.into() };
        self.0[remark as usize].get_or_insert_with(first).count += 1;
    }

    #[cfg(feature = "parquet")]
    pub fn merge(&mut self, later: Remarks) {
        for more in later.0.into_iter().flatten() {
            match &mut self.0[more.remark as usize] {
                Some(tally) => tally.count += more.count,
                none => *none = Some(more),
            }
        }
    }

    /// Its row and its column.
    pub fn first_non_finite(&self) -> Option<(u64, &str)> {
        self.0[Remark::NonFinite as usize].as_ref().map(|tally| (tally.row, &*tally.column))
    }

    /// `kind` is for those that have none of their own.
    pub fn warnings(self, kind: ErrorKind) -> impl Iterator<Item = Diagnostic<'static>> {
        self.0.into_iter().flatten().map(move |Tally { remark, count, file, row, column }| {
            let (kind, what) = match remark {
                Remark::NonFinite => (ErrorKind::NonFinite, "NaN or infinite, and written as null"),
                Remark::NotJson => (kind, "in a JSON column but no JSON, and written as strings"),
                Remark::OutOfRange => {
                    (kind, "times outside the years 0 to 9999, and written as the numbers that are stored")
                }
            };
            let message =
                format!("{count} value(s) are {what}; the first is in this row, in the column {column:?}");
            let mut warning = Diagnostic::new(kind, message).warning();
            (warning.file, warning.line) = (file.into(), row);
            warning
        })
    }
}
