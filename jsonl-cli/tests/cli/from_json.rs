//! `from-json`.

use crate::shell::{fed, sh};

#[test]
fn from_json_reads_arrays_values_and_sequences() {
    fed(r#"\xef\xbb\xbf[\r\n {"a": "], \\""},\n [ 1.10 ], null]"#, "from-json")
        .gives(0, &[r#"{"a":"], \""}"#, "[1.10]", "null"]);
    fed(r#"[1, 2] "a"{}3"#, "from-json --keep-arrays").gives(0, &["[1,2]", r#""a""#, "{}", "3"]);
    fed(r"\x1e[1]\n\x1e2\n", "from-json").gives(0, &["[1]", "2"]);
    fed(" [ ] ", "from-json").gives(0, &[]).quietly();
}

#[test]
fn from_json_names_the_place_of_a_fault() {
    for (input, error) in [
        (r#"[1,\n {"é":\n  [1 2]}]"#, "3:6: error[syntax]"),
        ("[1,2", "1:4: error[truncated]"),
        ("[1,", "1:4: error[truncated]"),
        ("[1,]", "1:4: error[trailing-comma]"),
        ("[1 2]", "1:4: error[syntax]"),
        ("[1, NaN]", "1:5: error[non-finite]"),
        (r"\x1e1\n\x1e23\x1e4\n", "2:2: error[truncated]"),
    ] {
        fed(input, "from-json").gives(1, &["1"]).says(error);
    }
}

#[test]
fn from_json_goes_on_after_a_bad_value() {
    fed(r#"[1,{"a": x},"%0100d",4]"#, "from-json --max-record-size 50 --rejects bad; wc -c < bad")
        .gives(0, &["1", "4", "112"]);
    fed(r#"{"a":"b\n{"c":1}\n{"d":1,\n{"e":1}"#, "from-json --on-error skip")
        .gives(0, &[r#"{"c":1}"#, r#"{"e":1}"#]);
    sh("seq 9999 | jsonl to-json | gzip | head -c -9 | jsonl from-json --on-error skip > /dev/null")
        .gives(1, &[])
        .says("gzip");
}

#[test]
fn a_pointer_picks_the_value_that_is_converted() {
    for (input, flags, records) in [
        (r#"{"x":{"a":[0]},"s":"\\"a\\":[","\\u0061":[1,[2]],"z":{"a":[3]}}"#, "/a", &["1", "[2]"][..]),
        (r#"{"a/b":{"~1":[0],"/":[9],"":[1]}}"#, "/a~1b/~01", &["0"]),
        (r#"[[0],{"1":[1]},[2]]"#, "/1/1", &["1"]),
        (r#"\xef\xbb\xbf{"a":[1]}{"a":[]}\n\x1e{"a":[2]}"#, "/a", &["1", "2"]),
        (r#"{"a":{"b": 1}} {"a":2} {"a":null}"#, "/a", &[r#"{"b":1}"#, "2", "null"]),
        (r#"{"a":[1, 2]}"#, "/a --keep-arrays", &["[1,2]"]),
        (r#"{"a":{},"a":{"b":[1]}}"#, "/a/b", &["1"]),
        (r#"{"z":[[[0]]],"a":[1]}"#, "/a --max-depth 1", &["1"]),
        ("[1]", "''", &["1"]),
    ] {
        fed(input, &format!("from-json --at {flags}")).gives(0, records).quietly();
    }
    fed("[]", "from-json --at items").gives(2, &[]).says("--at: \"items\" is not a JSON Pointer");
}

#[test]
fn a_pointer_that_finds_nothing_says_what_is_there() {
    for (input, error) in [
        (
            r#"{"b":1,"c/":2}"#,
            "1:15: error[type]: /a/01 finds nothing in the document that ends here: the keys of the document are b, c~1",
        ),
        (r#"{"a":[[1],[2]]}"#, "/a is an array of length 2"),
        (r#"{"a":null}"#, "/a is neither an object nor an array"),
        (" ", "the input has no document"),
    ] {
        for policy in ["stop", "skip"] {
            fed(input, &format!("from-json --at /a/01 --on-error {policy}")).gives(1, &[]).says(error);
        }
    }
    let pages = r#"{"a":[1]} {"error":0} {"a":[2]}"#;
    fed(pages, "from-json --at /a").gives(1, &["1"]);
    fed(pages, "from-json --at /a --on-error skip").gives(0, &["1", "2"]).says("skipped 1");
    fed(r#"{"a":[1],"a":[2]}"#, "from-json --at /a")
        .gives(1, &["1"])
        .says("1:12: error[type]: the key of /a is repeated");
}

#[test]
fn a_fault_in_what_a_pointer_passes_over_is_never_skipped() {
    for (rest, error) in [
        (",", "1:9: error[truncated]"),
        (",2", "1:9: error[truncated]"),
        ("]", "1:9: error[truncated]"),
        (r#"],"b":"c"#, "1:16: error[truncated]"),
        (r#"],"b":[1}}"#, "1:16: error[syntax]"),
        (r#"],"b":012}"#, "1:14: error[number]"),
        (r#"],"b":tru}"#, "1:14: error[literal]"),
        (r#"],"b":"\\q"}"#, "1:15: error[escape]"),
        (r#"],"b":"\xe9"}"#, "1:15: error[invalid-utf8]"),
        (r#"],"b":"\t"}"#, "1:15: error[control-character]"),
        ("],}", "1:10: error[trailing-comma]"),
        ("],'b':1}", "1:10: error[quotes]"),
        ("] // c", "1:10: error[comment]"),
        ("]}```", "1:10: error[comment]: a Markdown"),
        ("]}]", "1:10: error[syntax]"),
    ] {
        fed(&format!(r#"{{"a":[1{rest}"#), "from-json --at /a --on-error skip").gives(1, &["1"]).says(error);
    }
    sh("yes '[' | jsonl from-json --at /a").gives(1, &[]).says("error[depth]");
}

#[test]
fn siblings_of_the_pointer_may_exceed_the_size_limit() {
    let long = "head -c 300000 /dev/zero | tr '\\0' 7";
    sh(&format!(
        r#"(printf '{{"'; {long}; printf '":["'; {long}; printf '",'; {long}; printf '],"a":[1]}}') |
        jsonl from-json --at /a --max-record-size 9"#
    ))
    .gives(0, &["1"]);
}
