//! Drives the viewer on ratatui's test backend.

use super::app::App;
use super::{draw, keys, load};
use crate::arguments::Reading;
use ratatui::Terminal;
use ratatui::backend::TestBackend;
use ratatui::crossterm::event::{KeyCode, KeyEvent};

struct Driver {
    app: App,
    terminal: Terminal<TestBackend>,
    _file: tempfile::NamedTempFile,
}

impl Driver {
    fn new(bytes: &[u8]) -> Driver {
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, bytes).unwrap();
        let app = App::new("f".into(), load::start(Some(file.path().into()), Reading::default()), false);
        Driver { app, terminal: Terminal::new(TestBackend::new(60, 8)).unwrap(), _file: file }
    }

    /// Types the keys, letting the background finish after each, and returns the screen's lines.
    fn press(&mut self, typed: &str) -> Vec<String> {
        for character in [None].into_iter().chain(typed.chars().map(Some)) {
            let code = character.map_or(KeyCode::Null, |character| match character {
                '\n' => KeyCode::Enter,
                '\x1b' => KeyCode::Esc,
                '\x08' => KeyCode::Backspace,
                other => KeyCode::Char(other),
            });
            keys::press(&mut self.app, KeyEvent::from(code));
            while self.app.work() || self.app.seek.is_some() || !self.app.shown.document.status().is_complete
            {
                std::thread::yield_now();
            }
            self.terminal.draw(|frame| draw::draw(frame, &mut self.app)).unwrap();
        }
        let buffer = self.terminal.backend().buffer();
        let lines = buffer.content().chunks(buffer.area.width.into());
        lines
            .map(|cells| cells.iter().map(|cell| cell.symbol()).collect::<String>().trim_end().into())
            .collect()
    }

    fn line_after(&mut self, typed: &str) -> u64 {
        self.press(typed);
        self.app.rows(self.app.selected, 1)[0].line
    }
}

const SMALL: &str = "{\"a\":1,\"b\":{\"c\":[true]}}\n\n{\"a\":NaN}\n{\"z\":\"x\\u001b[2J\",\"a\":22}\n";

#[test]
fn the_grid_has_all_keys_and_marks_bad_lines_in_place() {
    let screen = Driver::new(SMALL.as_bytes()).press("");
    assert_eq!(screen[..2], ["line  a   b             z", "   1  1   {\"c\":[true]}"]);
    assert!(screen[2].starts_with("   3  ! {\"a\":NaN}  error[non-finite]: NaN"), "{screen:#?}");
    assert_eq!(screen[3], "   4  22                x\\u001b[2J");
    assert_eq!(screen[7], "f  ·  row 1 of 3  ·  1 bad  ·  ? for keys");
}

#[test]
fn the_tree_folds_and_unfolds() {
    let mut driver = Driver::new(SMALL.as_bytes());
    assert_eq!(driver.press("\n")[..4], ["▾ line 1", "    a: 1", "  ▸ b: {\"c\":[true]}", ""]);
    assert_eq!(driver.press("*")[2..5], ["  ▾ b", "    ▾ c", "        [0]: true"]);
    assert_eq!(driver.press("Ghh")[3..5], ["    ▸ c: [true]", ""]);
    assert!(driver.press("]")[0].starts_with("line 3: error[non-finite]"));
    assert!(driver.press("\x1b")[0].starts_with("line  a"));
}

#[test]
fn seeks_cross_blocks_in_a_file_and_in_a_spool() {
    let line = |number| match number {
        30_001 => "{broken\n".into(),
        _ if number % 10 == 0 => "\n".into(),
        _ => format!("{{\"n\":\"Item-{number}.\"}}\n"),
    };
    let text: String = (1..=40_000).map(line).collect();
    let utf16: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in [text.as_bytes(), &utf16] {
        let mut driver = Driver::new(bytes);
        assert_eq!(driver.line_after(":25000\n"), 25_001);
        assert!(driver.press("").contains(&"25001  Item-25001.".into()));
        assert_eq!(driver.line_after("e"), 30_001);
        assert_eq!(driver.line_after("g/item-17777.\n"), 17_777);
        assert_eq!(driver.press("n")[6], "no match below");
        assert_eq!(driver.line_after("G"), 39_999);
        assert_eq!(driver.line_after("N"), 17_777);
    }
}

#[test]
fn a_filter_keeps_line_numbers_and_shows_its_errors() {
    let mut driver = Driver::new(SMALL.as_bytes());
    assert_eq!(driver.press("|select(.a > 1) | {a}\n")[..3], ["line  a", "   4  22", ""]);
    assert!(driver.press("||\n").iter().any(|line| line.contains('^')));
    assert!(driver.press("\x08|.a[]\n")[1].starts_with("   4  ! "));
    assert_eq!(driver.press(&format!("|{}\n", "\x08".repeat(40)))[0], "line  a   b             z");
}

#[test]
fn no_size_of_screen_or_lack_of_rows_breaks_it() {
    for (bytes, rows) in [("", 0), (SMALL, 3)] {
        for (width, height) in [(1, 1), (3, 2), (200, 3)] {
            let mut driver = Driver::new(bytes.as_bytes());
            driver.terminal = Terminal::new(TestBackend::new(width, height)).unwrap();
            driver.press("jlG\n*jh\x1bg /x\n:9\n?xq");
            assert!(driver.app.is_done);
            assert_eq!(driver.app.input.status().rows, rows);
        }
    }
}
