//! The grid and the tree.

use super::driver::{Driver, SMALL};
use ratatui::Terminal;
use ratatui::backend::TestBackend;
use ratatui::style::{Color, Modifier};

#[test]
fn the_grid_has_all_keys_and_marks_bad_lines_in_place() {
    let screen = Driver::new(SMALL.as_bytes()).press("");
    assert_eq!(screen[..2], ["line  a   b.c     z", "   1  1   [true]"]);
    assert!(screen[2].starts_with("   3  ! {\"a\":NaN}  error[non-finite]: NaN"), "{screen:#?}");
    assert_eq!(screen[3], "   4  22          x\\u001b[2J");
    assert!(screen[7].ends_with("/f  ·  row 1 of 3  ·  1 bad  ·  ? for keys"), "{screen:#?}");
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
        assert_eq!(driver.press("")[4], "25001  Item-25001.");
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
    assert_eq!(driver.press(&format!("|{}\n", "\x08".repeat(40)))[0], "line  a   b.c     z");
}

#[test]
fn no_size_of_screen_or_lack_of_rows_breaks_it() {
    for (bytes, rows) in [("", 0), (SMALL, 3)] {
        for (width, height) in [(1, 1), (3, 2), (200, 3), (9, 30), (0, 0)] {
            let mut driver = Driver::new(bytes.as_bytes());
            driver.terminal = Terminal::new(TestBackend::new(width, height)).unwrap();
            driver.press("jl$G\n*jJKh\x1bg /x\n\nJ\x1b:9\nxxxxlc jX\x1b{}?jxq");
            assert!(driver.app.is_done);
            assert_eq!(driver.app.input.status().rows, rows);
        }
    }
}

#[test]
fn nested_objects_become_columns_that_stay_together() {
    let mut driver =
        Driver::new(b"{\"u\":{\"id\":1},\"n\":2}\n{\"u\":{\"at\":{\"x\":3},\"e\":{}}}\n{\"u.id\":4}\n");
    assert_eq!(
        driver.press("")[..4],
        [
            "line  u.id  u.at.x  u.e  n  u.id",
            "   1  1                  2",
            "   2        3       {}",
            "   3                        4"
        ]
    );
    let deep = format!("{}1{}", "{\"a\":".repeat(1000), "}".repeat(1000));
    assert!(Driver::new(deep.as_bytes()).press("/1\n\n\x1b")[0].starts_with("line  a.a.a.a.a.a.a.a"));
}

#[test]
fn columns_are_hidden_and_shown_again() {
    let mut driver = Driver::new(SMALL.as_bytes());
    let screen = driver.press("lx");
    assert_eq!(screen[0], "line  a   z");
    assert!(screen[7].contains("1 hidden"));
    assert_eq!(driver.press("/true\n")[6], "the match is in a hidden column; Enter shows it");
    assert_eq!(driver.press("|.a > 0\n")[0], "line  a   z");
    assert_eq!(driver.press("lcg ")[..3], ["[ ] a", "[ ] b.c", "[x] z"]);
    assert_eq!(driver.press("j \x1b")[0], "line  b.c     z");
    assert_eq!(driver.press("X")[0], "line  a   b.c     z");
}

#[test]
fn the_selected_column_scrolls_into_sight() {
    let wide = "日本語".repeat(20);
    let mut driver = Driver::new(format!(r#"{{"a":"{wide}","b":"{wide}","c":1}}"#).as_bytes());
    assert!(driver.press("")[0].ends_with('›'));
    let screen = driver.press("$");
    assert!(screen[0].starts_with("line ‹b ") && screen[0].ends_with('c'), "{screen:#?}");
    assert_eq!(driver.cell(1, "1").0, 3);
    assert_eq!(driver.cell(0, "c").0, driver.cell(1, "…").0 + 3);
}

#[test]
fn the_tree_has_decoded_values_in_their_colours() {
    let mut driver =
        Driver::new(br#"{"k\u00e9": "caf\u00e9", "n": null, "l": ["\u00e9\u001b"], "s": "\ud800"}"#);
    let screen = driver.press("\n");
    assert_eq!(screen[1..4], [r#"    ké: "café""#, "    n: null", r#"  ▸ l: ["é\u001b"]"#]);
    let key = driver.cell(1, "k").1;
    assert_eq!((key.fg, key.modifier), (Color::Indexed(4), Modifier::BOLD));
    assert_eq!(driver.cell(1, "c").1.fg, Color::Indexed(2));
    assert_eq!(driver.cell(2, "u").1.fg, Color::Indexed(8));
}

#[test]
fn the_palette_of_jq_colors_applies() {
    let mut driver = Driver::new(b"0\n[null,false,\"s\"]");
    driver.app.theme = crate::view::theme::Theme::new(crate::abi::colour_codes("4;38;5;200:48;2;1;2;3;91"));
    driver.press("");
    let null = driver.cell(2, "n").1;
    assert_eq!((null.fg, null.modifier), (Color::Indexed(200), Modifier::UNDERLINED));
    let no = driver.cell(2, "f").1;
    assert_eq!((no.fg, no.bg), (Color::Indexed(9), Color::Rgb(1, 2, 3)));
}

#[test]
fn a_long_value_scrolls_below_the_tree() {
    let lines: Vec<String> = (1..=20).map(|number| format!("line {number}")).collect();
    let mut driver = Driver::new(format!(r#"{{"s":"{}"}}"#, lines.join("\\n")).as_bytes());
    assert_eq!(driver.press("\nj")[3..7], lines[..4]);
    assert_eq!(driver.press("J")[3..7], lines[2..6]);
    assert_eq!(driver.press(&"J".repeat(20))[3..7], lines[16..]);
    assert_eq!(driver.press("/line 11\n")[5], "line 11");
}

#[test]
fn the_prompt_is_edited_as_in_a_shell() {
    let mut driver = Driver::new(SMALL.as_bytes());
    assert_eq!(driver.press("/aéc←←\x08b")[7], "search: béc");
    assert_eq!(driver.press("\x05 word\x17\x01x")[7], "search: xbéc");
    driver.press("\x03");
    assert!(driver.app.prompt.is_none() && !driver.app.is_done);
}
