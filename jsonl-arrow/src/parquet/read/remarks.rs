//! The values that do not pass from Parquet to JSON as their type says. Each kind gets one warning.

use jsonl_pipeline::{Diagnostic, ErrorKind};

#[derive(Clone, Copy)]
pub(super) enum Remark {
    NonFinite,
    NotJson,
    OutOfRange,
}

#[derive(Default)]
pub(super) struct Remarks([Option<Tally>; 3]);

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

    pub fn merge(&mut self, later: Remarks) {
        for more in later.0.into_iter().flatten() {
            match &mut self.0[more.remark as usize] {
                Some(tally) => tally.count += more.count,
                none => *none = Some(more),
            }
        }
    }

    pub fn warnings(self) -> impl Iterator<Item = Diagnostic<'static>> {
        self.0.into_iter().flatten().map(|Tally { remark, count, file, row, column }| {
            let (kind, what) = match remark {
                Remark::NonFinite => (ErrorKind::NonFinite, "NaN or infinite, and written as null"),
                Remark::NotJson => {
                    (ErrorKind::Parquet, "in a JSON column but no JSON, and written as strings")
                }
                Remark::OutOfRange => (
                    ErrorKind::Parquet,
                    "times outside the years 0 to 9999, and written as the numbers that are stored",
                ),
            };
            let message =
                format!("{count} value(s) are {what}; the first is in this row, in the column {column:?}");
            let mut warning = Diagnostic::new(kind, message);
            (warning.file, warning.line) = (file.into(), row);
            warning
        })
    }
}
