//! `head` and `tail`.

use crate::shell::{fed, sh};

#[test]
fn head_reads_no_further_than_it_must() {
    sh("yes 1 | jsonl head -n 2").gives(0, &["1", "1"]);
    sh(r"printf '1\n\n2\nbad\n' | jsonl head -n 2").gives(0, &["1", "2"]).quietly();
    sh("seq 2 > a; jsonl head -n 3 a a absent").gives(0, &["1", "2", "1"]);
    sh(r"printf 'x\n1\n2\n' | jsonl head -n 1 --on-error skip").gives(0, &["1"]).says("skipped 1");
}

#[test]
fn tail_is_the_same_backwards_and_forwards() {
    let make = r#"(seq 99999; printf '"%0200000d"\n%0100000s\n\xef\xbb\xbf\r\n7\n\n' 0 '') > f; gzip -k f"#;
    for count in [0, 1, 2, 3, 70000, 200000] {
        let expected = format!("jsonl normalize f | tail -n {count} > want");
        sh(&format!("{make}; {expected}; for i in f f.gz -; do jsonl tail -n {count} $i < f | cmp - want || exit; done")).gives(0, &[]);
    }
    sh("seq 3 > a; seq 4 5 | jsonl tail -n 6 a - a").gives(0, &["3", "4", "5", "1", "2", "3"]);
}

#[test]
fn tail_checks_only_its_lines_and_numbers_them_truly() {
    for input in ["f", "f.gz"] {
        sh(&format!("(echo early; seq 100000; echo x) > f; gzip -k f; jsonl tail -n 2 {input}"))
            .gives(1, &["100000"])
            .says(&format!("{input}:100002:1: error"));
    }
}

#[test]
fn counts_mean_what_they_do_in_coreutils() {
    let make = "seq 100000 > a; seq 3 | gzip > b; zcat -f a b a > all";
    let counts =
        "-3 '-n +0' '-n +1' '-n +70000' '-n +100002' -n+999999 '-n -0' '-n -2' -n-100004 '-n -999999'";
    let compare = "jsonl $command a b - $count < a | cmp - <($command $count all) || echo $command $count";
    sh(&format!("{make}; for command in head tail; do for count in {counts}; do {compare}; done; done"))
        .gives(0, &[])
        .quietly();
    sh("seq 5 > ./-3; jsonl head -1 -- -3; jsonl tail -qn -1 -- -3").gives(0, &["1", "5"]);
    for arguments in ["head -n ++1", "tail -n 1k", "tail -3x", "sample -n -1", "head -1 -n 2"] {
        fed("1", arguments).gives(2, &[]);
    }
}

#[test]
fn lines_that_a_signed_count_leaves_out_are_not_checked() {
    fed(r"x\n\n2\n3\ny\n", "tail -n +3").gives(1, &["3"]).says("<stdin>:5:1: error");
    fed(r#"1\n\n2\n{"torn\n\n"#, "head -n -1").gives(0, &["1", "2"]).quietly();
    fed(r"1\nx\n3\n", "head -n -1").gives(1, &["1"]).says("<stdin>:2:1: error");
    sh("(seq 200000; echo x) | jsonl tail -n +2 | tail -n 1").gives(0, &["200000"]).says(":200001:1: error");
}

#[test]
fn tail_passes_over_a_hole_at_the_start() {
    let make = "truncate -s 300M f; printf '1\\n2\\nx\\n' >> f; jsonl tail --on-error skip f";
    for count in ["-n 3", "-n 9", "-n +1"] {
        sh(&format!("{make} {count}"))
            .gives(0, &["1", "2"])
            .says("f: warning[nul]: passed over 314572800")
            .says("f:3:1: error");
    }
    sh(&format!("{make} -n 2")).gives(0, &["2"]).says("f:3:1: error");
}

#[test]
fn counts_hold_for_prefixed_lines_folders_and_archives() {
    let make = r#"mkdir d; printf 'w | {"n":%s}\n' 1 2 3 > d/p-2; echo 'w | {"n":4}' | gzip > d/p-10.gz
        tar czf t.tgz d; zcat -f d/p-2 d/p-10.gz > f"#;
    for input in ["f", "d", "t.tgz"] {
        let each = format!(
            "for c in 'tail -2' 'tail -n +3' 'head -n -3'; do jsonl $c --framing prefixed {input}; done"
        );
        sh(&format!("{make}; {each} | tr -dc 0-9; echo")).gives(0, &["34341"]).quietly();
    }
}
