//! `view`: browses records in a terminal, or prints them as a table.

mod app;
mod cells;
mod document;
mod draw;
mod filter;
mod follow;
mod keys;
mod load;
mod plain;
mod prompt;
mod row;
mod search;
mod seek;
mod table;
#[cfg(test)]
mod tests;
mod text;
mod theme;
mod tree;

use crate::arguments::Reading;
use crate::colour::Colour;
use crate::exit::{self, Exit, Failure};
use crate::{abi, signals};
use app::App;
use load::{Inputs, is_stdin};
use ratatui::DefaultTerminal;
use ratatui::crossterm::event::{self, Event};
use std::io::{self, IsTerminal};
use std::path::PathBuf;
use std::time::Duration;
use theme::Theme;

/// How often the screen catches up with the background's work.
const TICK: Duration = Duration::from_millis(100);

/// Browse records in a grid and a tree; without a terminal, print a table
#[derive(clap::Args)]
#[command(mut_arg("color_output", |flag| flag.help("Use colour even if NO_COLOR is set; JQ_COLORS sets the colours")))]
#[command(after_help = format!("Examples:
  jsonl view events.jsonl
  jsonl view --follow api.log worker.log
  jsonl query 'select(.ms > 1000)' events.jsonl.zst | jsonl view

Keys:
{}", keys::HELP))]
pub struct View {
    /// Files, folders or tar archives to read; none, or -, is standard input
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Go on with each whole line that is added, through truncation and rotation
    #[arg(short, long, short_alias = 'F', conflicts_with = "range")]
    follow: bool,
    #[command(flatten)]
    colour: Colour,
    #[command(flatten)]
    reading: Reading,
}

impl View {
    pub fn run(self) -> Exit {
        let files = if self.files.is_empty() { vec!["-".into()] } else { self.files };
        let inputs = Inputs { files, reading: self.reading, is_followed: self.follow };
        if !io::stdout().is_terminal() {
            if self.follow {
                return Err(Failure(
                    "view --follow needs a terminal; `jsonl tail -f` writes to a pipe".into(),
                ));
            }
            return table::print(&inputs);
        }
        for file in &inputs.files {
            if !is_stdin(file) {
                file.metadata().map_err(|error| Failure(format!("{}: {error}", file.display())))?;
            } else if io::stdin().is_terminal() {
                return Err(Failure("view needs a FILE, or records on standard input".into()));
            }
        }
        let codes = self.colour.of_stdout().and_then(|colours| abi::colour_codes(&colours));
        // Otherwise crossterm looks at NO_COLOR itself.
        ratatui::crossterm::style::force_color_output(true);
        let mut app = App::new(inputs, Theme::new(codes));
        // The loop below sees the interrupt, and restores the terminal.
        signals::on_interrupt(|| {});
        // `try_init` also makes a panic restore the terminal.
        let result = ratatui::try_init().and_then(|mut terminal| interact(&mut terminal, &mut app));
        let _ = ratatui::try_restore();
        signals::resume_interrupt();
        result.map_err(|error| Failure(format!("the terminal: {error}")))?;
        app.input.status().failure.map_or(Ok(exit::DONE), |failure| Err(Failure(failure)))
    }
}

fn interact(terminal: &mut DefaultTerminal, app: &mut App) -> io::Result<()> {
    // What the background had done at the last drawing, unless that is out of date anyway.
    let mut drawn = None;
    while !app.is_done && !signals::is_interrupted() {
        let progress = Some((app.input.status(), app.shown.document.status()));
        let was_seeking = app.seek.is_some();
        let has_more_to_do = app.work();
        if was_seeking || drawn != progress {
            terminal.draw(|frame| draw::draw(frame, app))?;
            drawn = progress;
        }
        let mut wait = if has_more_to_do { Duration::ZERO } else { TICK };
        // Keys that have piled up are all taken before the next drawing.
        while !app.is_done && event::poll(std::mem::take(&mut wait))? && !signals::is_interrupted() {
            drawn = None;
            if let Event::Key(key) = event::read()?
                && !key.is_release()
            {
                keys::press(app, key);
                app.work();
            }
        }
    }
    Ok(())
}
