//! Filters.

use super::driver::Driver;

const EVENTS: &[u8] = b"{\"n\": 1.0, \"ok\": true, \"t\": [1, 1]}\n\n{\"n\": 2, \"ok\": false, \"t\": []}\n{\"n\": 3, \"t\": [2, 1]}\n";

#[test]
fn booleans_select_whole_records_once() {
    let mut driver = Driver::new(EVENTS);
    let all = driver.rows(3);
    for (filter, rows) in [(".n > 1", &[1, 2][..]), (".ok", &[0]), (".t[] == 1", &[0, 2]), ("false", &[])] {
        driver.press(&format!("|\x15{filter}\n"));
        assert_eq!(driver.rows(0), rows.iter().map(|&row| &*all[row]).collect::<Vec<_>>(), "{filter}");
    }
    assert_eq!(driver.press("|\x15{ok}\n")[1..4], ["   1  true", "   3  false", "   4  null"]);
    assert_eq!(driver.selected_after("G\x1b"), all[2]);
}

#[test]
fn what_a_filter_says_is_shown_below_the_rows() {
    let mut driver = Driver::new(EVENTS);
    assert_eq!(driver.press("|.n | debug | select(. == 3)\n")[5..7], [r#"["DEBUG:",2]"#, r#"["DEBUG:",3]"#]);
    assert!(driver.press("|\x15\"é\\u001b\" * 9000 | stderr | 1\n")[6].contains("é\\u001bé"));
    assert_eq!(driver.press("|\x15\"why\" | halt_error\n")[6], "why");
    assert_eq!(driver.press("\x1b")[6], "");
}

#[test]
fn a_filter_knows_the_true_file_and_line() {
    let mut driver = Driver::of_files(&[("a", b"\n1\n"), ("b", b"\n\n2\n")], |_| {});
    driver.press("|[input_filename[-1:], input_line_number]\n");
    assert_eq!(driver.rows(2), [r#"a:2 ["a",2]"#, r#"b:3 ["b",3]"#]);
}

#[test]
fn an_endless_filter_ends_when_it_is_replaced() {
    let mut driver = Driver::new(EVENTS);
    driver.press("|last(repeat(1))");
    driver.press_at_once('\n');
    let endless = driver.app.shown.document.clone();
    std::thread::sleep(std::time::Duration::from_millis(200));
    driver.press_at_once('\x1b');
    driver.wait_until(|_| endless.status().is_complete);
    assert_eq!(driver.rows(3).len(), 3);
}
