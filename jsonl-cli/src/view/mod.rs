//! `view`: browses records in a terminal, or prints them as a table.

mod app;
mod cells;
mod document;
mod draw;
mod filter;
mod keys;
mod load;
mod row;
mod table;
#[cfg(test)]
mod tests;
mod tree;

use crate::arguments::Reading;
use crate::exit::{self, Exit, Failure};
use crate::{signals, terminal};
use app::App;
use ratatui::DefaultTerminal;
use ratatui::crossterm::event::{self, Event};
use std::io::{self, IsTerminal};
use std::path::PathBuf;
use std::time::Duration;

/// How often the screen catches up with the background's work.
const TICK: Duration = Duration::from_millis(100);

/// Browse records in a grid and a tree; without a terminal, print a table
#[derive(clap::Args)]
#[command(after_help = format!("Examples:
  jsonl view events.jsonl
  jsonl query 'select(.ms > 1000)' events.jsonl.zst | jsonl view

Keys:
{}", keys::HELP))]
pub struct View {
    /// The file to read; none, or -, is standard input
    #[arg(value_name = "FILE")]
    file: Option<PathBuf>,
    #[command(flatten)]
    reading: Reading,
}

impl View {
    pub fn run(self) -> Exit {
        let file = self.file.filter(|file| file.as_os_str() != "-");
        if !io::stdout().is_terminal() {
            return table::print(file, &self.reading);
        }
        match &file {
            Some(file) => {
                file.metadata().map_err(|error| Failure(format!("{}: {error}", file.display())))?;
            }
            None if io::stdin().is_terminal() => {
                return Err(Failure("view needs a FILE, or records on standard input".into()));
            }
            None => {}
        }
        let name = file.as_ref().map_or("<stdin>".into(), |file| file.display().to_string());
        let mut app = App::new(name, load::start(file, self.reading), terminal::wants_colour(&io::stdout()));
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
    while !app.is_done && !signals::is_interrupted() {
        let has_more_to_do = app.work();
        terminal.draw(|frame| draw::draw(frame, app))?;
        let mut wait = if has_more_to_do { Duration::ZERO } else { TICK };
        // Keys that have piled up are all taken before the next drawing.
        while event::poll(std::mem::take(&mut wait))? && !app.is_done && !signals::is_interrupted() {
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
