//! `query`: raw input, variables from files and arguments, layouts, and hints.

use crate::shell::{fed, sh};

#[test]
fn raw_input_gives_every_line() {
    let text = r#"\xef\xbb\xbfa "b"\r\n\n \n\\\t\0\rz"#;
    fed(text, "query -R .").gives(0, &[r#""a \"b\"""#, r#""""#, r#"" ""#, r#""\\\t\u0000\rz""#]).quietly();
    fed(text, "query -Rs .").gives(0, &[r#""a \"b\"\r\n\n \n\\\t\u0000\rz""#]);
    fed(r"a\n\nc\n", "query -Rn '[input, [inputs], input_line_number]'").gives(0, &[r#"["a",["","c"],3]"#]);
    fed(r"a\nb\n", "query -Rsn '[inputs]'").gives(0, &[r#"["a\nb\n"]"#]);
    fed("", "query -R .").gives(0, &[]);
    fed("", "query -Rs .").gives(0, &[r#""""#]);
    fed("a", "query -R --framing sse .").gives(2, &[]).says("--raw-input does not go with --framing");
}

#[test]
fn raw_input_comes_through_the_pipeline() {
    sh(r"mkdir d; printf 'a\nb' | gzip > d/1.gz; printf '\xff\xfe\xe9\0\r\0\n\0' > d/2; jsonl query -Rr . d")
        .gives(0, &["a", "b", "é"]);
    sh(r#"seq 200000 | sed 's/.*0$//' > f; jsonl query -Rr --threads 3 . f | cmp - f && jsonl query -Rsj . f | cmp - f
          jsonl query -R --threads 3 'select(. == "199999") | input_line_number, error' f"#)
    .gives(1, &["199999"])
    .says("f:199999:1: error[filter]");
}

#[test]
fn a_raw_line_that_cannot_be_a_string_is_a_bad_line() {
    for flags in ["-R .", "-Rs .", "-Rn '[inputs]'"] {
        let ran = fed(r"\ncaf\xe9\n", &format!("query {flags}")).says(":2:4: error[invalid-utf8]");
        assert_eq!(ran.says("--encoding").code, Some(1));
    }
    sh(r"printf 'a\n\xe9\r\nb\n' | jsonl query -Rr . --rejects r && printf '\xe9\r\n' | cmp - r")
        .gives(0, &["a", "b"]);
    fed(r"caf\xe9\n", "query -Rr --encoding windows-1252 .").gives(0, &["café"]);
    fed(r"\1\1\1\nb\n", "query -R --max-record-size 9 --on-error skip .")
        .gives(0, &[r#""b""#])
        .says("--max-record-size");
}

#[test]
fn files_as_variables() {
    sh(r#"printf '\xef\xbb\xbf[\r\n1.10\r\n] {}\r\n' > v; printf '\xff\xfea\0\r\0\n\0\n\0' > t; : > e
          jsonl query -n --slurpfile v v --rawfile t t --slurpfile e e --rawfile f e '$ARGS.named | [.v, .t, .e, .f]'"#)
    .gives(0, &[r#"[[[1.10],{}],"a\r\n\n",[],""]"#]);
    sh("jsonl query -n --slurpfile v <(seq 2 | gzip) --rawfile t <(echo a) '[$v, $t]'")
        .gives(0, &[r#"[[1,2],"a\n"]"#]);
    sh(r"printf '1\n{x}\n' > v; jsonl query -n --on-error skip --slurpfile v v 1")
        .gives(2, &[])
        .says("v:2:2: ");
    sh(r"printf 'a\nb\xe9' > t; jsonl query -n --rawfile t t 1").gives(2, &[]).says("t:2:2: ").says("UTF-8");
    for reading in ["--slurpfile v v.json .", "--rawfile v v.json .", "-f v.json", r#"'import "v" as $v; .'"#]
    {
        sh(&format!(
            "echo 7 > v.json; echo x | jsonl query --rejects v.json {reading}; echo $? $(cat v.json)"
        ))
        .gives(0, &["2 7"])
        .says("both an input and the rejects");
    }
    sh("jsonl query -n --rawfile t absent 1").gives(2, &[]).says("absent");
}

#[test]
fn positional_arguments() {
    sh("jsonl query -n --args '$ARGS.positional' a=b -c '' --jsonargs -1 '{}' --args 2 -- -x")
        .gives(0, &[r#"["a=b","",-1,{},"2","-x"]"#]);
    sh("echo 1 > f; jsonl query '[., $ARGS.positional]' f --args f").gives(0, &[r#"[1,["f"]]"#]);
    sh("jsonl query -n . --jsonargs 1 x").gives(2, &[]).says("$ARGS.positional[1] is not JSON");
}

#[test]
fn indentation() {
    let query = |flags: &str| fed(r#"{"a":[1]}"#, &format!("query {flags} ."));
    query("--indent 3 --tab").gives(0, &["{", "\t\"a\": [", "\t\t1", "\t]", "}"]);
    query("--tab -c --indent 1").gives(0, &["{", " \"a\": [", "  1", " ]", "}"]);
    query("--indent 0").gives(0, &["{", "\"a\": [", "1", "]", "}"]);
    query("--tab -c").gives(0, &[r#"{"a":[1]}"#]);
    query("--indent 8").gives(2, &[]).says("--indent takes 0 to 7");
}

#[test]
fn results_that_end_with_nul() {
    fed(r#"["a\\nb",[1]]"#, r"query --raw-output0 '.[]' | tr '\0\n' '\n|'").gives(0, &["a|b", "[1]"]);
    for flags in ["", "--unbuffered"] {
        fed(r#"["a","\\u0000"]"#, &format!(r"query {flags} --raw-output0 '.[]' | tr '\0' '\n'"))
            .gives(0, &["a"])
            .says(":1:1: error[filter]: Cannot dump a string containing NUL");
    }
}

#[test]
fn colour_only_adds_to_each_layout() {
    for flags in ["--tab", "--indent 5", "--raw-output0"] {
        sh(&format!(
            r#"echo '{{"a":[1,{{}}],"b":"[x"}}' > f; jsonl query {flags} '.b, .' f > plain
               jsonl query -C {flags} '.b, .' f > c; sed $'s/\e\\[[0-9;]*m//g' c | cmp - plain && grep -ac $'\e\\[1;34m"b"' c"#
        ))
        .gives(0, &["1"]);
    }
}

#[test]
fn unbuffered_results_arrive_while_the_filter_runs() {
    sh("mkfifo p; jsonl query -n --unbuffered '1, last(repeat(2))' > p & timeout 60 head -n 1 p; kill $!")
        .gives(0, &["1"]);
}

#[test]
fn hints() {
    sh("echo 1 > a.jsonl; jsonl query a.jsonl").gives(2, &[]).says("a.jsonl is a file");
    sh("touch length; echo '[1]' | jsonl query length").gives(0, &["1"]).quietly();
    for filter in ["sort_by(.a)", "group_by(.a)", "unique", "max_by(.a)", "debug | sort"] {
        fed(r#"{"a":{}}"#, &format!("query '{filter}'")).gives(1, &[]).says("-s (--slurp)");
    }
    for arguments in ["'.a | sort'", "-s '.[0] | sort'"] {
        let ran = fed(r#"{"a":{}}"#, &format!("query {arguments}")).says("cannot be sorted");
        assert!(!ran.stderr.contains("--slurp"), "{}", ran.stderr);
    }
}
