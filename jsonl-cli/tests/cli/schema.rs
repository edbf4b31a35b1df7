//! `--schema`, `schema`, and the values that `stats` lists.

use crate::shell::sh;

const NEEDS_ID: &str = r#"echo '{"required":["id"],"properties":{"id":{"type":"integer"}}}' > s"#;
const RECORDS: &str = r#"printf '{"id":1}\n {"id": "x"}\n{"id":3}\n' > f"#;

#[test]
fn validate_reports_each_misfit_in_turn_with_the_other_findings() {
    let report =
        r#"jsonl validate --schema s --report jsonl f | jsonl query -r '"\(.line):\(.column) \(.kind)"'"#;
    sh(&format!(r#"{NEEDS_ID}; printf '{{}}\n{{\n\n{{"é":0,"id":[]}}\n{{"id":1}}' > f; {report}"#))
        .gives(0, &["1:1 schema", "2:2 truncated", "3:1 blank-line", "4:13 schema"]);
    for (other, finding) in
        [(r#"\357\273\277{"id":1}"#, "2:1 bom"), (" ", "2:1 blank-line"), ("[", "2:2 truncated")]
    {
        sh(&format!(r#"{NEEDS_ID}; printf '{{}}\n{other}\n' > f; {report}"#))
            .gives(0, &["1:1 schema", finding]);
    }
    sh(&format!(
        r#"{NEEDS_ID}; (yes '{{"id":1}}' | head -n 99999; echo '{{}}') | gzip | jsonl validate --schema s"#
    ))
    .gives(1, &["100000 records, 1 invalid"])
    .says("<stdin>:100000:1: error[schema]");
    sh(&format!(r#"{NEEDS_ID}; echo 'pod-1 {{"id":true}}' | jsonl validate --schema s --framing prefixed"#))
        .gives(1, &["1 records, 1 invalid"])
        .says(":1:13: error[schema]: /id: expected integer, found true");
}

#[test]
fn every_job_that_reads_records_stops_at_a_misfit_or_rejects_it() {
    for command in [
        "count",
        "normalize",
        "fmt",
        "to-json",
        "from-json",
        "query .id",
        "query -s .",
        "query -n inputs",
        "to-csv",
        "to-csv --columns id",
        "to-parquet",
        "group --by .id",
        "sort --by .id",
        "sort --merge --by .id",
        "dedup",
        "shuffle --seed 1",
        "join --with w --on .id --keep all",
        "head",
        "head -n -0",
        "tail",
        "tail -n +1",
        "slice 1:",
        "sample",
        "stats",
        "schema",
        "split -n 9 --force",
        "split --parts 1 --force",
    ] {
        let setup = format!(r#"{NEEDS_ID}; {RECORDS}; echo '{{"id":"x"}}' > w"#);
        sh(&format!("{setup}; jsonl {command} --schema s f > /dev/null"))
            .gives(1, &[])
            .says(r#"f:2:9: error[schema]: /id: expected integer, found "x""#);
        let script = format!(
            "{setup}; cat f | jsonl {command} --schema s --rejects r > o && ! cat o part-* 2>&- | grep -a '\"x\"' && jsonl fmt r"
        );
        sh(&script).gives(0, &[r#"{"id":"x"}"#]).says("skipped 1 bad line");
    }
    sh(&format!("{NEEDS_ID}; {RECORDS}; jsonl view --schema s f | grep -c 'error.schema'")).gives(0, &["1"]);
    sh(&format!("{NEEDS_ID}; {RECORDS}; jsonl count --schema s --on-error skip f")).gives(0, &["2"]);
}

#[test]
fn a_job_that_makes_records_checks_those() {
    let kept = [r#"{"id":1}"#, r#"{"id":3}"#];
    for (input, command, place, rejected) in [
        (r"printf 'id\n1\n2.5\n3\n'", "from-csv", ":3:1:", "2.5"),
        (r#"printf '{id:1}\n{id:2.5}\n{"id":3}\n'"#, "repair", ":2:1:", "{id:2.5}"),
        (r#"printf '{id:1}\n{"id":2.5}\n{"id":3}\n'"#, "repair", ":2:7:", r#"{"id":2.5}"#),
        (r#"printf '[{"id":1},\n {"id": 2.5}, {"id":3}]'"#, "from-json", ":2:9:", r#"{"id": 2.5}"#),
        (
            r#"printf '{"id":1}\n{"id":"x"}\n{"id":3}' | jsonl to-parquet -q"#,
            "from-parquet",
            ":2:7:",
            r#"{"id":"x"}"#,
        ),
    ] {
        sh(&format!("{NEEDS_ID}; {input} | jsonl {command} --schema s --rejects r; cat r"))
            .gives(0, &[kept[0], kept[1], rejected])
            .says(&format!("{place} error[schema]: /id: expected integer"));
    }
    sh(&format!(r"{NEEDS_ID}; printf 'id\n1\n2.5\n3\n' | jsonl from-csv --schema s")).gives(1, &kept[..1]);
}

#[test]
fn a_wrong_schema_is_bad_usage_and_no_output_destroys_one() {
    sh(r#"echo '{"type":"strng"}' > s; echo old > o; jsonl fmt --schema s -o o; echo $? $(cat o)"#)
        .gives(0, &["2 old"])
        .says("s:1:9: the schema is wrong: /type: expected");
    sh("jsonl validate --schema absent").gives(2, &[]).says("absent: No such file");
    sh("jsonl validate --check-formats").gives(2, &[]).says("--schema");
    for flags in ["-o s", "--rejects s", "-o t", "--rejects t"] {
        sh(&format!(r#"echo '{{"$ref":"t"}}' > s; echo true > t; echo x | jsonl fmt --schema s {flags}; echo $? $(cat s t)"#))
            .gives(0, &[r#"2 {"$ref":"t"} true"#])
            .says("both the schema and");
    }
    sh(r#"echo '"a"' | jsonl validate --check-formats --schema <(echo '{"format":"uuid"}' | iconv -t utf-16)"#)
        .gives(1, &["1 records, 1 invalid"])
        .says("the format uuid");
}

#[test]
fn inference_finds_types_required_members_maps_and_enums() {
    let infer = |lines: &str, flags: &str| {
        sh(&format!(r#"{lines} | jsonl schema {flags} | jsonl from-json | jsonl query 'del(."$schema")'"#))
    };
    infer(r#"printf '{"a":1,"b":[0.5,null],"c":{}}\n{"a":"x","b":[]}'"#, "").gives(
        0,
        &[concat!(
            r#"{"type":"object","properties":{"a":{"type":["string","integer"]},"b":{"type":"array","#,
            r#""items":{"type":["number","null"]}},"c":{"type":"object"}},"required":["a","b"]}"#
        )],
    );
    for keys in [40, 5000] {
        infer(&format!(r#"seq {keys} | sed 's/.*/{{"k&":&}}/'"#), "")
            .gives(0, &[r#"{"type":"object","additionalProperties":{"type":"integer"}}"#]);
    }
    infer(r#"printf '"b"\n"a"\nnull\n"a"'"#, "--enums")
        .gives(0, &[r#"{"type":["string","null"],"enum":["a","b",null]}"#]);
    infer(r#"(seq 21; seq 21) | sed 's/.*/"&"/'"#, "--enums").gives(0, &[r#"{"type":"string"}"#]);
    infer("true", "").gives(0, &["{}"]).says("no record");
}

#[test]
fn stats_lists_few_values_and_where_a_key_is_first_missing() {
    let lines = r#"(yes '{"r":"user","o":{"k":1}}' | head -n 50000; echo '{"r":"us\u0072","o":{}}'; echo '{"o":{"late":1}}') > f"#;
    sh(&format!("{lines}; jsonl stats --report jsonl f | jsonl query '[.path, .first_missing_line, .types.string.values[]?]'")).gives(0, &[
        r#"[".",null]"#,
        r#"[".r",50002,{"value":"user","count":50000,"first_line":1},{"value":"usr","count":1,"first_line":50001}]"#,
        r#"[".o",null]"#,
        r#"[".o.k",50001]"#,
        r#"[".o.late",1]"#,
    ]);
    sh("seq 500 | jsonl stats | wc -l").gives(0, &["2"]);
}
