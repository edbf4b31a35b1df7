//! `group`, `sort`, `dedup`, `shuffle`, `join`, `split` and `slice`: what the models in `jsonl-ops` leave out.

use crate::shell::{fed, sh};

#[test]
fn members_are_named_by_their_paths() {
    let names = |arguments: &str| {
        fed(
            r#"{"a":{"x":1,"count":1},"b":{"x":2},"t":[3]}"#,
            &format!("group {arguments} | jsonl query -r 'keys_unsorted | join(\" \")'"),
        )
    };
    names("--by .a.x --by '.t[0]' --of .b.x --agg p99.9,count").gives(0, &["x 0 count x_p99.9"]);
    names("--by .a.x --by .b.x --by .a.count").gives(0, &["a.x b.x a.count count"]);
    names("--of .a.x --of .b.x --agg sum").gives(0, &["count a.x_sum b.x_sum"]);
    names("--by 'n=.a.x' --by 'length==3' --by . --of '.t[-1]' --agg max")
        .gives(0, &["n length==3 value count -1_max"]);
    fed("{}", "group --by .count").gives(2, &[]).says("NAME=");
}

#[test]
fn aggregates_take_numbers_and_pass_over_nulls() {
    fed(r#"{"n":1.50}\n{}\n{"n":"2"}\n"#, "group --of .n").gives(1, &[]).says("<stdin>:3:1: error[type]: .n");
    fed(r#"{"n":1.50}\n{}\n{"n":"2"}\n{"n":1e999}\n"#, "group --of .n --on-error skip")
        .gives(0, &[r#"{"count":2,"n_sum":1.5,"n_min":1.50,"n_max":1.50,"n_mean":1.5}"#])
        .says("skipped 2 ");
    fed(r#""a"\n"\\u0061"\n[1]\nnull\n"#, "group --of . --agg distinct")
        .gives(0, &[r#"{"count":4,"value_distinct":2}"#]);
    sh("jsonl group --of . --agg sum,distinct,p50")
        .gives(0, &[r#"{"count":0,"value_sum":null,"value_distinct":0,"value_p50":null}"#]);
    sh("seq 1000 | jsonl group --of n=. --agg p0,p99.9,p100")
        .gives(0, &[r#"{"count":1000,"n_p0":1,"n_p99.9":999,"n_p100":1000}"#]);
    for aggregates in ["median", "p101", "p", "p-1", "sum,"] {
        sh(&format!("jsonl group --of . --agg {aggregates}")).gives(2, &[]).says("--agg has no");
    }
    sh("jsonl group --agg sum").gives(2, &[]).says("--of");
}

#[test]
fn a_table_shows_what_type_a_key_is() {
    fed(
        r#"[1,1]\n[1,1]\n[1,2]\n["1",0]\n["a b",null]\n"#,
        "group --by 'k=.[0]' --of 'v=.[1]' --agg mean --report text",
    )
    .gives(
        0,
        &[
            "k    count              v_mean",
            "1        3  ██████████   1.333",
            "\"1\"      1  ███▎             0",
            "a b      1  ███▎",
        ],
    );
}

#[test]
fn an_expression_has_one_result_and_says_why_it_does_not_compile() {
    fed(r"[]\n[1]\n[1,2]\n", "sort --by '.[]'")
        .gives(1, &[])
        .says(":3:1: error[filter]: .[] has more than one result");
    fed("1", "group --where 'repeat(true)'").gives(1, &[]).says("more than one result");
    fed(r#"{"a":{"b":1}}\n {"a":null}\n{"a":1}\n[]\n"#, "sort --by .a.b --rejects r; cat r")
        .gives(0, &[r#"{"a":null}"#, r#"{"a":{"b":1}}"#, r#"{"a":1}"#, "[]"]);
    sh("jsonl dedup --by level").gives(2, &[]).says("--by: the filter does not compile").says(".level");
    sh("jsonl group --by name=").gives(2, &[]).says("empty");
    sh("jsonl sort --by input").gives(2, &[]).says("further inputs");
    fed(r"1\n2\n", "sort --by -.").gives(0, &["2", "1"]);
    fed(r"{}\n{}\n", "sort --by .typo").says("warning[null-key]");
}

#[test]
fn a_merge_streams_and_keeps_the_original_of_a_record_out_of_order() {
    let feed = "mkfifo a b o; jsonl sort --merge a b > o & exec 5<o 3>a; echo 1 >&3; exec 4>b; echo 2 >&4; echo 3 >&3";
    sh(&format!("{feed}; read -r -t 60 first <&5; echo $first; exec 3>&- 4>&-; cat <&5"))
        .gives(0, &["1", "2", "3"]);
    fed(
        r#"x {"t":2}\ny {"t":1} \nz {"t":3}\n"#,
        "sort --merge --by .t --framing prefixed --rejects r; cat r",
    )
    .gives(0, &[r#"{"t":2}"#, r#"{"t":3}"#, r#"y {"t":1} "#])
    .says("<stdin>:2:3: error[order]");
}

#[test]
fn dedup_reports_and_saves_what_it_drops() {
    fed(r"1\n2\n1.0\n2\n", "dedup --duplicates d.gz; zcat d.gz")
        .gives(0, &["1", "2", "1.0", "2"])
        .says("<stdin>:3:1: warning[dropped]: dropped 2 records");
    for clash in
        ["--duplicates f", "--duplicates o -o o", "--duplicates o --rejects o", "--duplicates o >> o"]
    {
        sh(&format!("seq 2 | tee f > o; jsonl dedup f {clash}; echo $? $(cat f o)"))
            .gives(0, &["2 1 2 1 2"])
            .says("cannot be both");
    }
    sh("mkfifo p; exec 3<>p 4>p 3<&-; yes 1 | head -n 99999 | jsonl dedup --duplicates /dev/fd/4 > /dev/null").gives(2, &[]);
}

#[test]
fn a_join_loses_no_member_and_no_file() {
    let with = |other: &str, own: &str| {
        sh(&format!("echo '{other}' > w; echo '{own}' | jsonl join --with w --on 1"))
    };
    with(r#"{"v":2,"v_2":3,"e":[1.0],"r":1,"r":2}"#, r#"{ "v":1,"v_3":0,"e":[1] }"#)
        .gives(0, &[r#"{ "v":1,"v_3":0,"e":[1] ,"v_4":2,"v_2":3,"r":2}"#])
        .says("warning[renamed]");
    with(r#"{"a":1}"#, "{ }").gives(0, &[r#"{ "a":1}"#]).quietly();
    with("[]", "{}").gives(1, &[]).says("w:1:1: error[not-object]");
    let wide = |factor| {
        format!("jsonl query -n '[range(200) | {{key: \"k\\(.)\", value: (. * {factor})}}] | from_entries'")
    };
    sh(&format!("{} > w; {} | jsonl join --with w --on .k0 | jsonl query length", wide(1), wide(2)))
        .gives(0, &["399"]);
    sh("echo {} > w; echo x | jsonl join --with w --on . --rejects w; echo $? $(cat w)").gives(0, &["2 {}"]);
    sh("jsonl join --with - --on .").gives(2, &[]).says("both be standard input");
    sh(r#"echo '{"a":1,"b":2}' > w; printf 'data: {"a":1}\n\n' | jsonl join --framing sse --with w --on .a"#)
        .gives(0, &[r#"{"a":1,"b":2}"#]);
}

#[test]
fn files_for_values_have_safe_and_distinct_names() {
    let long = "x".repeat(300);
    let values = format!(r#""../a b"\n1\n"1"\n"É"\n"é"\n""\nnull\n"-rf"\n"a.gz"\n"{long}1"\n"{long}2"\n"#);
    let names = [
        "%2E.%2Fa%20b",
        "1",
        "1~2",
        "É",
        "é~2",
        "%22%22",
        "null",
        "%2Drf",
        "a.gz",
        &long[..120],
        &format!("{}~2", &long[..120]),
        "\"a.gz\"",
    ];
    fed(&values, "split --by . --prefix '' --suffix ''; cat a.gz").gives(0, &names).says("warning[renamed]");
}

#[test]
fn files_for_values_are_refused_before_any_is_written() {
    sh("seq 10001 | jsonl split --by .; echo $? $(ls)").gives(0, &["2"]).says("--max-files");
    sh("touch part-2.jsonl; seq 3 | jsonl split --by .; echo $? $(ls)")
        .gives(0, &["2 part-2.jsonl"])
        .says("--force");
    sh("seq 2 > part-2.jsonl; jsonl split --by . --force part-2.jsonl; echo $? $(ls)")
        .gives(0, &["2 part-2.jsonl"]);
    sh("ulimit -n 24; seq 200 | jsonl split --by '. % 50' --max-files 50 | wc -l; echo $(cat part-7.jsonl)")
        .gives(0, &["50", "7 57 107 157"]);
}

#[test]
fn split_refuses_what_would_part_a_unit_or_has_no_meaning() {
    for arguments in [
        "-n 2 --unit 2 --on-error skip",
        "--by . --unit 2",
        "-n 2 --unit 0",
        "--parts 2 -n 2",
        "--ratio 1",
        "--ratio 1,0",
        "--ratio 1,x",
    ] {
        sh(&format!("seq 4 | jsonl split {arguments}; echo $? $(ls)")).gives(0, &["2"]);
    }
    sh("seq 3 | jsonl split -n 2 --unit 2 | wc -l").gives(0, &["2"]).says("only 1 of its 2");
}

/// These results are promised for every release.
#[test]
fn a_seed_keeps_its_result() {
    sh("echo $(seq 9 | jsonl shuffle --seed 7)").gives(0, &["6 5 3 4 2 1 9 8 7"]);
    sh("echo $(seq 20 | jsonl sample --fraction 0.25 --seed 7)").gives(0, &["6 10 13 14"]);
    sh("seq 20 | jsonl split --ratio 3,1 --seed 7 > /dev/null; echo $(cat part-00001.jsonl)")
        .gives(0, &["3 5 8 10 17"]);
    let keys = r#"jsonl query '{n: ., k: [., "\(.)", {a: (. / 8)}, null, true]}'"#;
    sh(&format!("seq 20 | {keys} | jsonl split --ratio 3,1 --seed 7 --by .k > /dev/null; echo $(jsonl query .n part-00001.jsonl)"))
        .gives(0, &["7 9 16 17 20"]);
}

#[test]
fn a_slice_reads_no_further_than_its_end() {
    sh("yes 1 | jsonl slice 300000:300001").gives(0, &["1", "1"]).quietly();
    sh("seq 3 | jsonl slice :2; seq 3 | jsonl slice 3:").gives(0, &["1", "2", "3"]).quietly();
    sh("seq 3 | jsonl slice 4").gives(0, &[]).says("ends after 3");
    for range in ["0", "3:2", "a", "''"] {
        sh(&format!("jsonl slice {range}")).gives(2, &[]);
    }
}

#[test]
fn a_full_temporary_disk_is_named_and_nothing_is_left() {
    let commands = [
        "sort",
        "shuffle",
        "dedup",
        "group --by .",
        "join --with f --on . --keep unmatched",
        "split --by '. % 2'",
    ];
    for command in commands {
        let run = format!("TMPDIR=$PWD/t jsonl {command} --memory 64K f -o o");
        sh(&format!(
            "seq 60000 > f; mkdir t; (trap '' XFSZ; ulimit -f 200; {run}); echo $? $(find . -type f)"
        ))
        .gives(0, &["2 ./f"])
        .says("/t (see TMPDIR)");
        sh(&format!("seq 9 > f; TMPDIR=/missing jsonl {command} f > /dev/null")).gives(0, &[]);
    }
}
