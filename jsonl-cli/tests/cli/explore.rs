//! `sample`, `split`, `stats`, and `view` without a terminal.

use crate::shell::sh;

#[test]
fn a_sample_is_repeatable_ordered_and_even() {
    let same = "jsonl sample -n 9 --seed 1 --threads 1 f > a; gzip < f | jsonl sample -n 9 --seed 1 --threads 3 | cmp - a";
    sh(&format!(
        "seq 200000 > f; {same} && sort -nc a && ! jsonl sample -n 9 --seed 2 f | cmp -s - a && wc -l < a"
    ))
    .gives(0, &["9"]);
    sh("seq 3 | jsonl sample").gives(0, &["1", "2", "3"]);
    let picked = sh("seq 100000 | jsonl sample -n 4000 --seed 5").stdout;
    let in_first_quarter = picked.lines().filter(|line| line.parse::<u32>().unwrap() <= 25_000).count();
    assert!((880..1120).contains(&in_first_quarter), "{in_first_quarter}");
}

#[test]
fn split_cuts_by_records_bytes_or_parts() {
    let show = "> /dev/null; for p in part-*; do echo $(zcat -f $p); done";
    sh(&format!("seq 5 | jsonl split -n 2 {show}")).gives(0, &["1 2", "3 4", "5"]);
    sh(&format!(r"printf '1\n2\n12345\n3\n' | jsonl split --bytes 4 {show}"))
        .gives(0, &["1 2", "12345", "3"]);
    sh(&format!("seq 7 | jsonl split --parts 3 --suffix .gz {show}")).gives(0, &["1 2 3", "4 5", "6 7"]);
    sh(&format!("(echo x; seq 2) > f; jsonl split --parts 3 --on-error skip f {show}"))
        .gives(0, &["1", "2", ""])
        .says("skipped 1 ");
}

#[test]
fn split_overwrites_only_when_forced_and_never_its_input() {
    sh("echo old > part-00001.jsonl; seq 2 | jsonl split -n 1; echo $? $(ls) $(cat *)")
        .gives(0, &["2 part-00001.jsonl old"])
        .says("--force");
    sh("echo old > p00000.jsonl; seq 1 | jsonl split -n 1 --prefix p --force; cat p*")
        .gives(0, &["p00000.jsonl", "1"]);
    sh("seq 2 > part-00000.jsonl; jsonl split -n 1 --force part-00000.jsonl")
        .gives(2, &[])
        .says("is an input");
}

#[test]
fn stats_make_the_odd_record_stand_out() {
    let make = r#"(yes '{"id":9007199254740993,"t":["é"]}' | head -n 99999; echo '{"id":1,"id":"7","a b":1e400}') > f"#;
    sh(&format!("{make}; jsonl stats --threads 3 f | tr -s ' '")).gives(
        0,
        &[
            "path present type count first line range",
            ". object 100000 ██████████ 1 2 keys",
            ".id 100% number 99999 █████████▉ 1 9007199254740993",
            " 99999 █████████▉ 1 = 9007199254740993",
            " string 1 ▏ 100000 1 character",
            ".t 99.9% array 99999 █████████▉ 1 1 element; first missing in line 100000",
            ".t[] string 99999 ██████████ 1 1 character",
            " 99999 ██████████ 1 = \"é\"",
            ".\"a b\" <0.1% number 1 ▏ 100000 1e400; first missing in line 1",
        ],
    );
    sh(r#"printf '{"n":2}\n{}\n{"n":-1.5}\n' | jsonl stats --report jsonl | tail -n 1"#).gives(
        0,
        &[r#"{"path":".n","count":2,"missing":1,"first_missing_line":2,"types":{"number":{"count":2,"first_line":1,"min":-1.5,"min_line":3,"max":2,"max_line":1}}}"#],
    );
}

#[test]
fn stats_pool_unbounded_keys_the_same_way_on_any_threads() {
    let make = r#"(seq 100000 | sed 's/.*/{"by_id":{"&":&}}/'; echo '{"late":1}') > f"#;
    let both = "jsonl stats --report jsonl --threads 1 f > a; cat f | jsonl stats --report jsonl --threads 3 | cmp - a";
    sh(&format!("{make}; {both} && tail -n 2 a | cut -d, -f1,2"))
        .gives(0, &[r#"{"path":".by_id.*","count":99000"#, r#"{"path":".late","count":1"#]);
    sh(r#"echo '{"a":1,"b":[2]}' | jsonl stats --max-paths 2 | tail -n 1 | cut -d';' -f1"#)
        .gives(0, &["1 values at further paths are not listed"]);
}

#[test]
fn view_prints_a_table_that_drops_no_late_key() {
    let ran = sh(
        r#"(yes '{"a":"\u001b"}' | head -n 1000; echo '{"a":1,"late":2}'; echo x) | jsonl view | sed -n '1,2p;1002,$p' | cut -c-36"#,
    );
    ran.gives(
        0,
        &[
            "   line  a",
            r"      1  \u001b",
            "   1001  1       late=2",
            "   1002  ! x  error[literal]: a bare",
        ],
    );
    sh("seq 3 | gzip | head -c -1 | jsonl view > /dev/null").gives(1, &[]).says("gzip");
}

#[test]
fn every_command_has_examples_completions_and_a_man_page() {
    let commands = "$(jsonl help | sed -n '/^Commands/,/^$/s/^  \\([a-z-]*\\) .*/\\1/p' | grep -vx help)";
    let check = r#"jsonl $c --help | grep -q "^  .*jsonl $c" && grep -q -- "$c" bash && test -s man/jsonl-$c.1 && echo ok || echo $c"#;
    sh(&format!(
        "jsonl completions bash > bash; jsonl man --folder man; for c in {commands}; do {check}; done | uniq"
    ))
    .gives(0, &["ok"]);
}
