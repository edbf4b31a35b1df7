//! Shows diagnostics on standard error.

use crate::abi::{Listener, Report};
use crate::progress::Progress;
use crate::terminal::{self, Waiting, visible};
use jsonl::JSONL_OK;
use std::fmt::Write as _;
use std::io::{self, IsTerminal, Write};

/// The bytes shown on each side of a fault.
const EXCERPT_REACH: usize = 40;

pub struct Reporter<'p> {
    /// Written out after each chunk: a write for each of a million bad lines would take seconds.
    pending: String,
    pub shown_errors: u64,
    pub shown_warnings: u64,
    /// Shows nothing that the job goes past.
    pub is_quiet: bool,
    max_errors: u64,
    max_warnings: u64,
    is_terminal: bool,
    pub has_colour: bool,
    progress: &'p Progress,
}

impl<'p> Reporter<'p> {
    pub fn new(max_errors: u64, max_warnings: u64, progress: &'p Progress) -> Self {
        Reporter {
            pending: String::new(),
            shown_errors: 0,
            shown_warnings: 0,
            is_quiet: false,
            max_errors,
            max_warnings,
            is_terminal: io::stderr().is_terminal(),
            has_colour: terminal::wants_colour(&io::stderr()),
            progress,
        }
    }

    pub fn show(&mut self, report: &Report<'_>) {
        let (severity, colour) =
            if report.code == JSONL_OK { ("warning", "\x1b[1;33m") } else { ("error", "\x1b[1;31m") };
        let (colour, plain) = if self.has_colour { (colour, "\x1b[0m") } else { ("", "") };
        let Report { kind, line, column, .. } = report;
        let file = visible(&report.file);
        let message = visible(&report.message);
        let _ = match line {
            0 if !file.is_empty() => {
                writeln!(self.pending, "{file}: {colour}{severity}[{kind}]{plain}: {message}")
            }
            0 => writeln!(self.pending, "jsonl: {colour}{severity}[{kind}]{plain}: {message}"),
            _ => {
                writeln!(self.pending, "{file}:{line}:{column}: {colour}{severity}[{kind}]{plain}: {message}")
            }
        };
        if self.is_terminal && !report.bytes.trim_ascii().is_empty() {
            let (before, after) = excerpt(report.bytes, report.at);
            let indent = " ".repeat(unicode_width::UnicodeWidthStr::width(&*before));
            let _ = writeln!(self.pending, "    {before}{after}\n    {indent}{colour}^{plain}");
        }
        if self.pending.len() > 1 << 16 {
            self.flush();
        }
    }

    pub fn say(&mut self, remark: &str) {
        let _ = writeln!(self.pending, "jsonl: {remark}");
    }

    fn flush(&mut self) {
        if !self.pending.is_empty() {
            self.progress.suspend(|| drop(Waiting(io::stderr()).write_all(self.pending.as_bytes())));
            self.pending.clear();
        }
    }
}

/// The text before and after a fault.
fn excerpt(line: &[u8], at: usize) -> (String, String) {
    let boundary =
        |index: usize| (index..line.len()).take(4).find(|&index| line[index] & 0xc0 != 0x80).unwrap_or(index);
    let start = boundary(at.saturating_sub(EXCERPT_REACH)).min(at);
    let end = boundary(line.len().min(at + EXCERPT_REACH));
    let shown = |bytes: &[u8]| visible(&String::from_utf8_lossy(bytes));
    let dots = |is_truncated: bool| if is_truncated { "..." } else { "" };
    (
        dots(start > 0).to_owned() + &shown(&line[start..at]),
        shown(line[at..end].trim_ascii_end()) + dots(end < line.len()),
    )
}

impl Listener for Reporter<'_> {
    fn report(&mut self, report: &Report<'_>) {
        let (shown, most) = match report.code {
            JSONL_OK => (&mut self.shown_warnings, self.max_warnings),
            _ => (&mut self.shown_errors, self.max_errors),
        };
        // One that is about no line is in no listing either.
        if !self.is_quiet && (*shown < most || report.line == 0) {
            *shown += 1;
            self.show(report);
        }
    }

    fn progress(&mut self, bytes: u64, total: u64) {
        self.flush();
        self.progress.show(bytes, total);
    }
}

impl Drop for Reporter<'_> {
    fn drop(&mut self) {
        self.progress.end();
        self.flush();
    }
}
