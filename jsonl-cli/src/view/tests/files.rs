//! Several files, and files that change.

use super::driver::Driver;
use crate::arguments::Framing;
use std::fs::{self, File};
use std::io::Write;

fn append(driver: &Driver, name: &str, bytes: &str) {
    File::options().append(true).open(driver.path(name)).unwrap().write_all(bytes.as_bytes()).unwrap();
}

fn following(files: &[(&str, &[u8])]) -> Driver {
    Driver::of_files(files, |inputs| inputs.is_followed = true)
}

#[test]
fn each_row_has_its_file_and_line() {
    let utf16 = b"\xff\xfe\n\x003\x00\n\x004\x00";
    let mut driver =
        Driver::of_files(&[("a", b"1\n\n2"), ("empty", b""), ("b", utf16), ("c", b"5\n")], |_| {});
    assert_eq!(driver.rows(5), ["a:1 1", "a:3 2", "b:2 3", "b:3 4", "c:1 5"]);
    let screen = driver.press("");
    assert!(screen[0].starts_with("file ") && screen[3].ends_with("/b     2  3"), "{screen:#?}");
    for (typed, row) in
        [("}", "b:2 3"), (":9\n", "b:3 4"), (":n\n", "c:1 5"), ("{", "b:2 3"), (":/a:2\n", "a:3 2")]
    {
        assert_eq!(driver.selected_after(typed), row, "{typed}");
    }
    assert_eq!(driver.press(":no such:1\n")[6], "no row is from a file named no such");
}

#[test]
fn an_input_that_fails_is_named_and_the_others_are_read() {
    let mut driver = Driver::of_files(&[("a", b"1\n")], |inputs| inputs.files.insert(0, "absent".into()));
    assert!(driver.press("")[6].starts_with("absent: "));
    assert_eq!(driver.rows(1), ["a:1 1"]);
}

#[test]
fn a_file_that_has_changed_gives_no_wrong_rows() {
    let mut driver = Driver::of_files(&[("a", b"1\n2\n"), ("b", b"3\n4\n"), ("c", b"5\n")], |_| {});
    driver.rows(5);
    fs::write(driver.path("a"), "8\n9\n").unwrap();
    fs::write(driver.path("b"), "").unwrap();
    let changed = |place| format!("{place} the file has changed since this line was read");
    assert_eq!(driver.rows(5)[..4], ["a:1", "a:2", "b:1", "b:2"].map(changed));
}

#[test]
fn whole_lines_are_followed_through_truncation() {
    let mut driver = following(&[("f", b"1\n\n[2")]);
    assert_eq!(driver.rows(1), ["f:1 1"]);
    append(&driver, "f", "]\n");
    driver.rows(2);
    fs::write(driver.path("f"), "\"longer than before\"\n").unwrap();
    driver.rows(3);
    fs::write(driver.path("f"), "\0".repeat(100_000) + "4\n").unwrap();
    assert_eq!(driver.rows(4), ["f:1 1", "f:3 [2]", "f:1 \"longer than before\"", "f:1 4"]);
    assert_eq!(driver.app.selected, 3);
    assert!(driver.app.input.status().notice.contains("f was truncated"));
    assert_eq!(driver.press("l")[6], "");
}

#[cfg(unix)]
#[test]
fn a_rotated_file_keeps_its_rows_and_its_late_writes() {
    // So large that its start is not copied.
    let large = format!("\"{}\"\n", "x".repeat(99_997)).repeat(50);
    let mut driver = following(&[("f", large.as_bytes())]);
    driver.rows(50);
    fs::rename(driver.path("f"), driver.path("old")).unwrap();
    append(&driver, "old", "1\n");
    fs::write(driver.path("f"), "2\n").unwrap();
    driver.rows(52);
    append(&driver, "old", "3\n");
    let rows = driver.rows(53);
    assert_eq!(rows[50..], ["f:51 1", "f:1 2", "f:52 3"]);
    assert!(rows[1].starts_with("f:2 \"xxx"));
}

#[test]
fn several_files_are_followed_through_a_filter() {
    let mut driver = following(&[("a", b"1\n2\n"), ("b", b"3\n")]);
    assert_eq!(driver.rows(3), ["a:1 1", "a:2 2", "b:1 3"]);
    driver.press("|. % 2 == 1\n");
    append(&driver, "a", "4\n5\n");
    assert_eq!(driver.rows(3), ["a:1 1", "b:1 3", "a:4 5"]);
    assert_eq!(driver.app.selected, 2);
}

#[test]
fn a_key_starts_following_and_moving_leaves_the_end() {
    let mut driver = Driver::new(b"1\n2\n");
    driver.press("F");
    append(&driver, "f", "3\n");
    driver.rows(3);
    assert_eq!(driver.selected_after("lk"), "f:2 2");
    append(&driver, "f", "4\n");
    driver.rows(4);
    assert_eq!(driver.selected_after(""), "f:2 2");
    assert_eq!(driver.selected_after("G"), "f:4 4");
}

#[test]
fn a_file_that_cannot_be_followed_says_so() {
    let files = [("f", &b"\xff\xfe1\x00"[..])];
    for (mut driver, typed) in [(following(&files), ""), (Driver::of_files(&files, |_| {}), "F")] {
        assert_eq!(driver.rows(1), ["f:1 1"]);
        assert!(driver.press(typed)[6].starts_with("only plain files are followed"));
    }
}

#[cfg(unix)]
#[test]
fn folders_and_archives_give_the_names_and_lines_of_their_files() {
    let folder = tempfile::tempdir().unwrap();
    let make =
        r"mkdir d; printf '\n2\nNaN' > d/p-10; echo 1 | gzip > d/p-2.gz; tar czf d.tgz d; tar cf d.tar d";
    assert!(
        std::process::Command::new("sh").args(["-c", make]).current_dir(&folder).status().unwrap().success()
    );
    for (input, inside) in [("d", "d"), ("d.tgz", "d.tgz/d"), ("d.tar", "d.tar/d")] {
        for is_followed in [false, true] {
            let mut driver = Driver::of_files(&[], |inputs| {
                inputs.files = vec![folder.path().join(input)];
                inputs.is_followed = is_followed;
            });
            driver.wait_until(|app| app.input.status().is_complete);
            let rows = (0..4).filter_map(|index| driver.app.row(index));
            let places: Vec<_> = rows.map(|row| (std::path::PathBuf::from(&*row.file), row.line)).collect();
            let place = |(name, line)| (folder.path().join(inside).join(name), line);
            assert_eq!(places, [("p-2.gz", 1), ("p-10", 2), ("p-10", 3)].map(place));
            assert!(driver.screen()[0].starts_with("file "));
        }
    }
}

#[test]
fn framed_records_keep_their_lines() {
    let prefixed: String = (1..=9000).map(|number| format!("web | {{\"n\":{number}}}\n")).collect();
    for is_followed in [false, true] {
        let mut driver = Driver::of_files(&[("f", prefixed.as_bytes())], |inputs| {
            inputs.reading.framing = Some(Framing::Prefixed);
            inputs.reading.prefix_key = Some("p".into());
            inputs.is_followed = is_followed;
        });
        assert_eq!(driver.rows(9000)[8998], r#"f:8999 {"p":"web |","n":8999}"#);
        let mut driver =
            Driver::of_files(&[("f", b": ping\n\ndata: [1,\ndata: 2]\n\ndata: x\ndata: y\n\n")], |inputs| {
                inputs.reading.framing = Some(Framing::Sse);
                inputs.is_followed = is_followed;
            });
        let rows = driver.rows(2);
        assert!(rows[0].starts_with("f:3 [1,") && rows[1].starts_with("f:6 error"), "{rows:?}");
    }
}
