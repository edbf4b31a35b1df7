//! Types keys into a viewer, and reads its screen.

use crate::abi::colour_codes;
use crate::arguments::Reading;
use crate::view::app::App;
use crate::view::load::Inputs;
use crate::view::theme::Theme;
use crate::view::{draw, keys};
use ratatui::Terminal;
use ratatui::backend::TestBackend;
use ratatui::buffer::Cell;
use ratatui::crossterm::event::{KeyCode, KeyEvent, KeyModifiers};
use std::path::PathBuf;
use std::time::{Duration, Instant};

pub const SMALL: &str = "{\"a\":1,\"b\":{\"c\":[true]}}\n\n{\"a\":NaN}\n{\"z\":\"x\\u001b[2J\",\"a\":22}\n";
/// Only so that a test that fails does not hang.
const PATIENCE: Duration = Duration::from_secs(120);

pub struct Driver {
    pub app: App,
    pub terminal: Terminal<TestBackend>,
    folder: tempfile::TempDir,
}

impl Driver {
    pub fn new(bytes: &[u8]) -> Driver {
        Driver::of_files(&[("f", bytes)], |_| {})
    }

    pub fn of_files(files: &[(&str, &[u8])], change: impl FnOnce(&mut Inputs)) -> Driver {
        let folder = tempfile::tempdir().unwrap();
        let write = |(name, bytes): &(&str, &[u8])| {
            std::fs::write(folder.path().join(name), bytes).unwrap();
            folder.path().join(name)
        };
        let files = files.iter().map(write).collect();
        let mut inputs = Inputs { files, reading: Reading::default(), is_followed: false };
        change(&mut inputs);
        let app = App::new(inputs, Theme::new(colour_codes("")));
        Driver { app, terminal: Terminal::new(TestBackend::new(60, 8)).unwrap(), folder }
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    /// Types the keys, letting the background finish after each unless it follows, and returns the screen's lines.
    pub fn press(&mut self, typed: &str) -> Vec<String> {
        let settled = |app: &App| {
            app.inputs.is_followed || (app.seek.is_none() && app.shown.document.status().is_complete)
        };
        self.wait_until(settled);
        for character in typed.chars() {
            self.press_at_once(character);
            self.wait_until(settled);
        }
        self.screen()
    }

    pub fn press_at_once(&mut self, character: char) {
        let key = match character {
            '\n' => KeyCode::Enter.into(),
            '\x1b' => KeyCode::Esc.into(),
            '\x08' => KeyCode::Backspace.into(),
            '←' => KeyCode::Left.into(),
            '\x01'..='\x1a' => {
                KeyEvent::new(KeyCode::Char((character as u8 + b'a' - 1).into()), KeyModifiers::CONTROL)
            }
            other => KeyCode::Char(other).into(),
        };
        keys::press(&mut self.app, key);
    }

    pub fn wait_until(&mut self, holds: impl Fn(&App) -> bool) {
        let start = Instant::now();
        while self.app.work() || !holds(&self.app) {
            assert!(start.elapsed() < PATIENCE, "{:#?}", self.screen());
            std::thread::sleep(Duration::from_millis(1));
        }
        self.app.work();
        self.terminal.draw(|frame| draw::draw(frame, &mut self.app)).unwrap();
    }

    pub fn screen(&self) -> Vec<String> {
        let buffer = self.terminal.backend().buffer();
        let lines = buffer.content().chunks(buffer.area.width.max(1).into());
        lines.map(|cells| cells.iter().map(Cell::symbol).collect::<String>().trim_end().into()).collect()
    }

    pub fn cells(&self, line: u16) -> impl Iterator<Item = &Cell> {
        let buffer = self.terminal.backend().buffer();
        (0..buffer.area.width).map(move |x| &buffer[(x, line)])
    }

    /// The first cell of a line of the screen that shows `symbol`, with its place.
    pub fn cell(&self, line: u16, symbol: &str) -> (usize, Cell) {
        self.cells(line).cloned().enumerate().find(|(_, cell)| cell.symbol() == symbol).unwrap()
    }

    pub fn line_after(&mut self, typed: &str) -> u64 {
        self.press(typed);
        self.app.row(self.app.selected).unwrap().line
    }

    /// A row as `FILE:LINE TEXT`, with the file's name from the folder on.
    pub fn row(&mut self, index: u64) -> String {
        let row = self.app.row(index).unwrap();
        let file = &row.file[self.folder.path().as_os_str().len() + 1..];
        format!("{file}:{} {}", row.line, row.fault.as_ref().unwrap_or(&row.text))
    }

    pub fn selected_after(&mut self, typed: &str) -> String {
        self.press(typed);
        self.row(self.app.selected)
    }

    /// Waits for `count` rows, and gives all.
    pub fn rows(&mut self, count: u64) -> Vec<String> {
        self.wait_until(|app| app.shown.document.status().rows >= count);
        (0..self.app.shown.document.status().rows).map(|index| self.row(index)).collect()
    }
}
