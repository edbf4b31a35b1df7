//! `tail -f` and `tail -F`.

use crate::shell::{Ran, sh};

/// Runs `steps` beside `jsonl tail`, and gives what that wrote. `seen LINE` waits for a record, `said TEXT` for a message.
fn following(setup: &str, arguments: &str, steps: &str) -> Ran {
    sh(&format!(
        r#"{setup}; touch out err
        timeout 100 jsonl tail {arguments} > out 2> err & pid=$!
        await() {{ for _ in $(seq 400); do grep -qF "$@" && return; sleep .05; done; echo "never: $*"; }}
        seen() {{ await -x "$1" out; }}; said() {{ await "$1" err; }}
        {steps}
        kill $pid; cat out; cat err >&2"#
    ))
}

#[test]
fn whole_lines_are_waited_for_through_truncation_and_rotation() {
    let steps = r#"seen 2; printf ']\n{"torn' >> f; seen '[3]'
        echo '"regrown past the old length"' > f; seen '"regrown past the old length"'
        mv f f.1; printf '5\n[6]' >> f.1; echo 7 > f; seen 7"#;
    following(r"printf '1\n2\n[3' > f", "-1f f", steps)
        .gives(0, &["2", "[3]", r#""regrown past the old length""#, "5", "[6]", "7"])
        .says("f:4:7: warning[truncated]")
        .says("f: warning[input]: the file was truncated");
}

#[test]
fn late_writes_to_a_rotated_file_are_read() {
    let steps = "seen 1; printf '[3' >&3; mv f f.1; echo 2 > f; seen 2; said 'f (rotated):2:3: warning'
        echo ']' >&3; seen '[3]'; rm f.1; echo 4 >&3; seen 4; echo 5 >> f; seen 5";
    following("exec 3> f; echo 1 >&3", "-f f", steps).gives(0, &["1", "2", "[3]", "4", "5"]);
}

#[test]
fn a_file_that_moves_to_another_followed_name_is_read_once() {
    following(
        "echo 0 > f.1; echo 1 > f",
        "-F f.1 f f",
        "seen 1; mv f f.1; echo 2 > f; seen 2; echo 3 >> f.1; seen 3",
    )
    .gives(0, &["0", "1", "2", "3"]);
}

#[test]
fn a_missing_file_is_waited_for_on_request() {
    let steps = "said waiting; mkdir d; seq 2 > d/f; seen 2; rm -r d; mkdir d; echo 3 > d/f; seen 3";
    following(":", "-n 1 -F d/f", steps).gives(0, &["1", "2", "3"]).says("d/f: warning[input]: waiting");
    sh("echo 1 > a; timeout 60 jsonl tail -f a absent").gives(2, &[]).says("absent");
}

#[test]
fn several_files_give_whole_lines_and_their_own_places() {
    let steps =
        r#"seen 9; printf '["a' >> a; printf 'x\n"b"\n' >> b; seen '"b"'; printf '"]\ny\n' >> a; said a:5:1"#;
    following("seq 3 > a; seq 9 > b", "-n 1 -f a b --on-error skip", steps)
        .gives(0, &["3", "9", r#""b""#, r#"["a"]"#])
        .says("b:10:1: error");
    sh("echo 1 > a; timeout 60 jsonl tail -f a -").gives(2, &[]).says("<stdin>: --follow needs");
}

#[test]
fn following_can_start_at_a_record_that_is_still_to_come() {
    following(r"printf 'x\n\n2\n' > f", "-n +4 -f f", r"printf '3\n4\ny\n' >> f; said f:6:1")
        .gives(0, &["4"]);
}

#[test]
fn the_hole_of_copytruncate_is_passed_over() {
    let steps = r#"seen 1; : > f; said truncated; printf '2]\n3\n' >&3; seen 3
        truncate -s 0 f; truncate -s 5G f; echo 4 >> f; seen 4"#;
    following(r"exec 3> f; printf '1\n[1,' >&3", "-f f", steps)
        .gives(0, &["1", "3", "4"])
        .says("f: warning[nul]: passed over 5 NUL")
        .says("f:1:2: warning")
        .says("passed over 5368709120 NUL");
    following("truncate -s 1M f; echo 1 >> f", "-f f", "seen 1").gives(0, &["1"]).says("warning[nul]");
}

#[test]
fn a_line_past_the_limit_is_refused_before_it_ends() {
    let steps = r"printf %020d 0 >> f; said 'f:2:1: error[record-size]'; printf '0\n3\nx\n' >> f; said f:4:1";
    following("echo 1 > f", "-f f --max-record-size 9 --on-error skip", steps).gives(0, &["1", "3"]);
}

#[test]
fn following_ends_with_its_reader() {
    sh("echo 1 > f; timeout 60 jsonl tail -f f | head -n 1; echo ${PIPESTATUS[0]}")
        .gives(0, &["1", "0"])
        .quietly();
    sh("timeout 60 jsonl tail -F absent | true; echo ${PIPESTATUS[0]}").gives(0, &["0"]);
}

#[test]
fn every_skipped_line_is_shown() {
    following("echo 1 > f", "-f f --on-error skip", "seen 1; yes x | head -n 200 >> f; said f:201:1")
        .gives(0, &["1"]);
}

#[test]
fn prefixed_lines_and_the_files_of_a_folder_are_followed() {
    let steps = r#"seen '{"p":"a","n":2}'; echo 'b {"n":x}' >> d/f; said d/f:3:8
        echo 'c {"n":3}' > g; seen '{"p":"c","n":3}'"#;
    let setup = r#"mkdir d; printf 'a {"n":%s}\n' 1 2 > d/f"#;
    following(setup, "-1 -F d g --framing prefixed --prefix-key p --on-error skip", steps)
        .gives(0, &[r#"{"p":"a","n":2}"#, r#"{"p":"c","n":3}"#]);
    sh("timeout 60 jsonl tail -F absent --framing sse").gives(2, &[]).says("not events");
}
