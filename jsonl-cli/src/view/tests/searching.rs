//! Searches, and their highlights.

use super::driver::Driver;
use ratatui::style::Color;

/// As Python's `json.dumps` writes it.
const ESCAPED: &str = r#"{"id": 1, "s": "tea"}
{"id": 2, "s": "un Caf\u00e9 \ud83d\ude00"}
{"id": 3, "s": "a \"b\" \\u00e9 \/"}
{"id": 4, "o": {"l": [0, {"\u039f\u0394\u039f\u03a3": "\u0130 caf\u00e9"}]}}
{"caf\u00e9" broken
"#;

fn highlighted(driver: &Driver, line: u16) -> String {
    driver.cells(line).filter(|cell| cell.bg == Color::Yellow).map(|cell| cell.symbol()).collect()
}

#[test]
fn the_decoded_text_is_searched() {
    let mut driver = Driver::new(ESCAPED.as_bytes());
    for (typed, line) in [
        ("/café\n", 2),
        ("n", 4),
        ("n", 5),
        ("g/😀\n", 2),
        ("g/\"b\" \\u00e9 /\n", 3),
        ("g/οδος\n", 4),
        ("g/\"id\": 3\n", 3),
        ("g/tea\n", 1),
    ] {
        assert_eq!(driver.line_after(typed), line, "{typed}");
    }
    assert_eq!(driver.press("/CAFÉ\n")[6], "no match below");
    assert_eq!(driver.press("/ud83d\n")[6], "no match below");
}

#[test]
fn matches_are_highlighted_until_escape() {
    let mut driver = Driver::new(ESCAPED.as_bytes());
    driver.press("/café\n");
    assert_eq!([highlighted(&driver, 1), highlighted(&driver, 2)], ["", "Café"]);
    assert_eq!(driver.press("n\n")[6], r#"          ΟΔΟΣ: "İ café""#);
    assert_eq!(highlighted(&driver, 6), "café");
    driver.press("\x1b\x1b");
    assert_eq!(highlighted(&driver, 2), "");
}

#[test]
fn a_match_that_is_out_of_sight_is_brought_into_it() {
    let long = "x".repeat(500);
    let mut driver =
        Driver::new(format!(r#"{{"a":"{long}","b":"{long}","c":"{long}needle{long}"}}"#).as_bytes());
    driver.press("/needle\n");
    assert_eq!(highlighted(&driver, 1), "needle");
    driver.press("\n");
    assert_eq!(highlighted(&driver, 3), "needle");
}

#[test]
fn a_search_gives_the_keys_their_turn() {
    let mut driver = Driver::of_files(&[("f", b"1\n")], |inputs| inputs.is_followed = true);
    driver.press("/absent\n");
    assert!(driver.app.seek.is_some());
    driver.press("\x1b");
    assert!(driver.app.seek.is_none());
}
