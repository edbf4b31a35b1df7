//! `normalize`, `fmt` and `to-json`.

use crate::shell::sh;

#[test]
fn normalize_keeps_each_records_own_bytes() {
    sh(r#"printf '\xef\xbb\xbf { "k": 1.10 }\t\r\n\r\n2' | jsonl normalize"#)
        .gives(0, &[r#"{ "k": 1.10 }"#, "2"]);
}

#[test]
fn fmt_changes_only_the_layout() {
    let record = r#"echo '{ "b" : [ 1e400, "é\ud83c" ], "a": { }, "b": -0.0 }'"#;
    sh(&format!("{record} | jsonl fmt")).gives(0, &[r#"{"b":[1e400,"é\ud83c"],"a":{},"b":-0.0}"#]);
    sh(&format!("{record} | jsonl fmt --ascii -S"))
        .gives(0, &[r#"{"a":{},"b":[1e400,"\u00e9\ud83c"],"b":-0.0}"#]);
    sh(r#"echo '{"a":[1]}' | jsonl fmt --pretty"#).gives(0, &["{", r#"  "a": ["#, "    1", "  ]", "}"]);
}

#[test]
fn to_json_gives_one_array_over_all_inputs() {
    sh("echo > a; seq 2 > b; jsonl to-json a b b").gives(0, &["[", "1,", "2,", "1,", "2", "]"]);
    sh("jsonl to-json").gives(0, &["[]"]);
    sh("echo '[ 1 ]' | jsonl to-json --seq").gives(0, &["\x1e[1]"]);
    sh("printf '1\nx\n' | jsonl to-json; echo \" $?\"").gives(0, &["[", "1 1"]);
}
