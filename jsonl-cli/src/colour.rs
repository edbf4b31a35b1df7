//! Decides, as jq does, whether output is coloured and with which colours. The library does the colouring.

use crate::abi;
use crate::terminal::{self, Waiting};
use std::io::{self, Write};

#[derive(clap::Args, Clone)]
pub struct Colour {
    /// Colour JSON also when it goes to a pipe; JQ_COLORS sets the colours
    #[arg(short = 'C', long, overrides_with = "color_output", help_heading = "Output")]
    color_output: bool,
    /// Use no colour, even on a terminal or with -C
    #[arg(short = 'M', long, overrides_with = "monochrome_output", help_heading = "Output")]
    pub monochrome_output: bool,
}

impl Colour {
    /// The text for `JSONL_OPTION_COLORS`, if standard output is to be coloured.
    pub fn of_stdout(&self) -> Option<String> {
        if self.monochrome_output || !(self.color_output || terminal::wants_colour(&io::stdout())) {
            return None;
        }
        let colours = std::env::var_os("JQ_COLORS").unwrap_or_default().to_string_lossy().into_owned();
        if abi::colour_codes(&colours).is_some() {
            return Some(colours);
        }
        let _ = writeln!(
            Waiting(io::stderr()),
            "jsonl: warning: JQ_COLORS is not a list of colours such as 0;90:0;31:0;32, so the defaults are used"
        );
        Some(String::new())
    }
}
