//! Exit codes, and failures of the command line itself.

use crate::terminal::{self, Waiting};
use std::io::{self, Write};

pub const DONE: u8 = 0;
pub const BAD_DATA: u8 = 1;
pub const BAD_USAGE_OR_IO: u8 = 2;

/// A command's exit code, or a failure that has not been printed yet.
pub type Exit = Result<u8, Failure>;

/// Bad usage or an I/O failure.
pub struct Failure(pub String);

impl Failure {
    pub fn print(self) -> u8 {
        let lines: Vec<String> = self.0.lines().map(terminal::visible).collect();
        let _ = writeln!(Waiting(io::stderr()), "jsonl: {}", lines.join("\n"));
        BAD_USAGE_OR_IO
    }
}

/// Writes a command's whole output.
pub fn print(bytes: &[u8]) -> Exit {
    let mut stdout = Waiting(io::stdout());
    stdout
        .write_all(bytes)
        .and_then(|()| stdout.flush())
        .map_or_else(|error| after_failed_write(&error), |()| Ok(DONE))
}

/// A closed pipe ends a run silently.
pub fn after_failed_write(error: &io::Error) -> Exit {
    if error.kind() == io::ErrorKind::BrokenPipe {
        Ok(DONE)
    } else {
        Err(Failure(format!("<stdout>: {error}")))
    }
}
