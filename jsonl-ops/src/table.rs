//! Tables for people: aligned cells, and bars.

use jsonl_pipeline::{Result, Sink};
use unicode_width::UnicodeWidthStr;

const BAR: u64 = 10;
/// A longer cell pushes its row out of line, and not the whole table.
const WIDEST_COLUMN: usize = 48;

pub(crate) struct Columns {
    widths: Vec<usize>,
    /// Such a column is aligned on the right.
    is_numeric: Vec<bool>,
}

impl Columns {
    /// Columns that are wide enough for `rows`.
    pub fn fitting<R: AsRef<[String]>>(rows: impl IntoIterator<Item = R>, is_numeric: Vec<bool>) -> Self {
        let mut widths = vec![0; is_numeric.len()];
        for row in rows {
            for (width, cell) in widths.iter_mut().zip(row.as_ref()) {
                *width = cell.width().clamp(*width, WIDEST_COLUMN);
            }
        }
        Columns { widths, is_numeric }
    }

    pub fn write(&self, row: &[String], sink: &mut Sink<'_>) -> Result<()> {
        let cells = row.iter().enumerate().map(|(at, cell)| {
            let padding = " ".repeat(self.widths[at].saturating_sub(cell.width()));
            if self.is_numeric[at] { padding + cell } else { cell.clone() + &padding }
        });
        sink.write_line(cells.collect::<Vec<_>>().join("  ").trim_end().as_bytes())
    }
}

/// Never empty unless `part` is 0, since the exception is what one looks for.
pub(crate) fn bar(part: u64, whole: u64) -> String {
    let eighths =
        (u128::from(part) * u128::from(8 * BAR) / u128::from(whole.max(1))).max(part.min(1).into()) as usize;
    "█".repeat(eighths / 8) + ["", "▏", "▎", "▍", "▌", "▋", "▊", "▉"][eighths % 8]
}
