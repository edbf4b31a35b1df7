//! `validate` and `count`.

use crate::shell::sh;

#[test]
fn every_bad_line_is_placed_and_counted() {
    sh(r#"printf '{}\n{"é":}\n[\n\n4\n"cut' | jsonl validate"#)
        .gives(1, &["5 records, 3 invalid"])
        .says("<stdin>:2:6: error[syntax]")
        .says("<stdin>:4:1: warning[blank-line]")
        .says("<stdin>:6:5: error[truncated]");
}

#[test]
fn totals_cover_all_inputs_and_lines_restart() {
    sh("seq 300000 > a; echo x >> a; printf '1\nx' > b; jsonl validate --threads 3 a - b < b")
        .gives(1, &["300005 records, 3 invalid"])
        .says("a:300001:1: error")
        .says("<stdin>:2:1: error")
        .says("b:2:1: error");
}

#[test]
fn strict_and_objects_narrow_what_is_valid() {
    sh(r"printf '\xef\xbb\xbf{}\n\n' | jsonl validate")
        .gives(0, &["1 records, 0 invalid"])
        .says("warning[bom]");
    sh(r"printf '\xef\xbb\xbf{}\n\n' | jsonl validate --strict").gives(1, &["1 records, 2 invalid"]);
    sh(r"printf '{}\n []\n' | jsonl validate --objects")
        .gives(1, &["2 records, 1 invalid"])
        .says(":2:2: error[not-object]");
    sh(r"printf '1\0\n\0' | jsonl validate")
        .gives(0, &["1 records, 0 invalid"])
        .says(":1:1: warning[encoding]");
    sh(r"printf '1\0\n\0' | jsonl validate --strict")
        .gives(1, &["1 records, 1 invalid"])
        .says("error[encoding]");
}

#[test]
fn the_report_is_records_and_nothing_else() {
    let filter = r#"sed 's/,"message":"[^"]*"//'"#;
    sh(&format!(r"set -o pipefail; printf '1\n\n[x]\n' | jsonl validate --report jsonl | {filter}"))
        .gives(
            1,
            &[
                r#"{"file":"<stdin>","line":2,"column":1,"offset":2,"severity":"warning","kind":"blank-line"}"#,
                r#"{"file":"<stdin>","line":3,"column":2,"offset":4,"severity":"error","kind":"literal"}"#,
            ],
        )
        .quietly();
}

#[test]
fn warnings_past_the_limit_are_counted() {
    for threads in [1, 3] {
        let ran =
            sh(&format!("seq 200000 | sed G > f; jsonl validate --threads {threads} --max-warnings 2 f"));
        let ran =
            ran.gives(0, &["200000 records, 0 invalid"]).says("f:4:1: warning").says("199998 more warnings");
        assert_eq!(ran.stderr.lines().count(), 3);
    }
}

#[test]
fn a_damaged_stream_does_not_hide_the_next_file() {
    sh("seq 3 | gzip | head -c -2 > a; echo x > b; jsonl validate a b")
        .gives(1, &["4 records, 2 invalid"])
        .says("a:4:1: error[compression]")
        .says("b:1:1");
}

#[test]
fn count_skips_blank_lines_and_parses_nothing() {
    sh(r"printf '{\r\n\r\n \t\n\xef\xbb\xbf\nx' > f; jsonl count f f").gives(0, &["4"]);
    sh(r"printf '1\n%0900000d\n' 0 | jsonl count --max-record-size 9").gives(0, &["2"]).quietly();
    sh(r"printf 'x\n\n' | jsonl count --strict").gives(1, &[]).says(":2:1: error[blank-line]");
}

#[test]
fn usage_and_io_failures_exit_with_2() {
    sh("jsonl validate absent").gives(2, &[]).says("absent: No such file");
    sh("touch f; jsonl validate f/g").gives(2, &[]).says("directory");
    sh("jsonl validate --encoding klingon").gives(2, &[]).says("klingon");
    sh("JSONL_KERNEL=mmx jsonl validate").gives(2, &[]).says("JSONL_KERNEL=mmx");
    sh("JSONL_KERNEL=portable jsonl --version | grep -c portable").gives(0, &["1"]);
}
