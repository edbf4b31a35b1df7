//! The progress bar on standard error.

use crate::terminal::FlushedStdout;
use indicatif::{ProgressBar, ProgressStyle};
use std::cell::{Cell, RefCell};
use std::io::{self, IsTerminal, Write};
use std::time::{Duration, Instant};

/// A run that is over by then shows no progress.
const DELAY: Duration = Duration::from_secs(1);

pub struct Progress {
    /// When to start showing it, if at all.
    from: Cell<Option<Instant>>,
    bar: RefCell<Option<ProgressBar>>,
}

impl Progress {
    pub fn new(is_wanted: bool) -> Self {
        let from = (is_wanted && io::stderr().is_terminal()).then(|| Instant::now() + DELAY);
        Progress { from: from.into(), bar: None.into() }
    }

    pub fn show(&self, bytes: u64, total: u64) {
        if self.from.get().is_none_or(|from| Instant::now() < from) {
            return;
        }
        let mut bar = self.bar.borrow_mut();
        let bar = bar.get_or_insert_with(ProgressBar::no_length);
        if bar.length() != Some(total) {
            let template = match total {
                0 => "{spinner} {bytes}, {bytes_per_sec}",
                _ => "{wide_bar} {bytes} of {total_bytes}, {bytes_per_sec}, {eta} left",
            };
            bar.set_style(
                ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar()),
            );
            bar.set_length(total);
            bar.update(|state| state.set_pos(bytes));
            bar.reset_eta();
        }
        bar.set_position(bytes);
    }

    /// Hides the bar while `write` runs.
    pub fn suspend(&self, write: impl Fn()) {
        self.bar.borrow().as_ref().map_or_else(&write, |bar| bar.suspend(&write));
    }

    /// Removes the bar for good.
    pub fn end(&self) {
        self.from.set(None);
        if let Some(bar) = self.bar.take() {
            bar.finish_and_clear();
        }
    }
}

/// Standard output on the bar's terminal, where it takes the bar's place.
pub struct TerminalOutput<'p>(pub &'p Progress);

impl Write for TerminalOutput<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.end();
        FlushedStdout.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        FlushedStdout.flush()
    }
}
