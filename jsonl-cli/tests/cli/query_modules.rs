//! `query`: modules and imported data.

use crate::shell::{Ran, sh_in};

/// Runs `filter` once, with `files` in the library folder.
fn query(files: &[(&str, &str)], filter: &str) -> Ran {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in files {
        let path = folder.path().join("lib").join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, text).unwrap();
    }
    sh_in(folder.path(), &format!("jsonl query -n -L absent -L lib '{filter}'"))
}

#[test]
fn each_module_sees_only_its_own_imports() {
    let files = [
        (
            "a.jq",
            r#"include "b"; def f: g + length; def f($x; g): [$x, x, g, f]; def unused: nothing | input;"#,
        ),
        ("b/b.jq", "\u{feff}# note\r\ndef g: 1;\r\ndef h: g;\r\ndef g: h + 1;\r\n"),
        ("c.jq", "def length: 100; def down: if . > 0 then . - 1 | down else 7 % 4 end;"),
    ];
    query(&files, r#"include "c"; import "a" as a; "abc" | a::f(8; 9), length, (def length: 0; length), (99999 | down)"#)
        .gives(0, &["[8,8,9,5]", "100", "0", "3"]);
    query(&files, r#"include "a"; g"#).gives(2, &[]).says("g/0 is not defined");
    query(&files, r#"import "a" as a; f"#).gives(2, &[]).says("f/0 is not defined");
    query(&files, r#"import "a" as a; a::f(1)"#).gives(2, &[]).says("column 18: a::f/1 is not defined");
}

#[test]
fn data_and_search() {
    let files = [
        (
            "m.jq",
            r#"import "d" as $d {search: "./data"}; def f: $d; def g($d): [$d, $d::d]; def at: $__loc__.line;"#,
        ),
        ("data/d.json", "{\n}\n2"),
    ];
    query(
        &files,
        r#"import "m" as m; import "data/d" as $e {raw: true}; m::f, m::g(0), m::at, {$e}, $ARGS.named"#,
    )
    .gives(0, &["[{},2]", "[0,[{},2]]", "1", r#"{"e":"{\n}\n2"}"#, "{}"]);
    query(&files, r#"import "m" as m; $d"#).gives(2, &[]).says("$d is not defined");
    query(&[("d.json", "1\n[,]")], r#"import "d" as $d; 1"#).gives(2, &[]).says("d.json:2:2: ");
    query(&[], r#"module {}; import "m" as m {optional: true}; get_search_list"#)
        .gives(0, &[r#"["absent","lib"]"#]);
    sh_in(
        tempfile::tempdir().unwrap().path(),
        r#"mkdir -p p/q .jq; echo 'def f: 1;' > p/q/m.jq; echo 'def g: 2;' > .jq/n.jq
           echo 'include "m" {search: "q"}; include "n"; f + g' > p/main; HOME=$PWD jsonl query -nf p/main"#,
    )
    .gives(0, &["3"]);
}

#[test]
fn metadata() {
    let module =
        r#"module {v: [1, -2, null, true]}; import "n" as $n {search: "x"}; include "o"; def f(a): 1;"#;
    let expected = r#"{"v":[1,-2,null,true],"deps":[{"search":"x","as":"n","is_data":true,"relpath":"n"},{"is_data":false,"relpath":"o"}],"defs":["f/1"]}"#;
    query(&[("m.jq", module)], r#""m", "z" | try modulemeta catch ."#)
        .gives(0, &[expected, r#""module not found: z""#]);
}

#[test]
fn errors_name_the_module_and_the_place() {
    for (module, message) in [
        ("def f:\n  1 +;", "m.jq does not compile at line 2, column 6: expected a filter"),
        ("\ndef f: lenght;", "m.jq does not compile at line 2, column 8: lenght/0 is not defined"),
        ("def f: 1; 2", "column 11: expected `def`"),
        ("module 1;", "column 8: module metadata must be an object"),
        ("module {a: .};", "must be constant"),
        (r#"import "z" as z;"#, "m.jq does not compile at line 1, column 8: module not found: z"),
        (r#"import "n";"#, "column 11: expected `as`"),
        (r#"include "\(1)";"#, "a constant string"),
        (r#"include "../m";"#, "without `..`"),
        (r#"include "n""#, "expected `;`"),
        (r#"include "n";"#, "n.jq does not compile at line 1, column 9: modules import each other"),
    ] {
        query(&[("m.jq", module), ("n.jq", r#"include "m";"#)], r#"include "m"; f"#)
            .gives(2, &[])
            .says(message);
    }
}
