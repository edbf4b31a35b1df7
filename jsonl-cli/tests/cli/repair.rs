//! `repair`.

use crate::shell::{fed, sh};

#[test]
fn valid_lines_stay_as_they_are() {
    fed(r#" { "a": "b,} // 'c'" }\r\n[1.10]"#, "repair")
        .gives(0, &[" { \"a\": \"b,} // 'c'\" }\r", "[1.10]"])
        .quietly();
}

#[test]
fn each_fault_is_mended_and_reported_with_its_place() {
    for (input, repaired, warning) in [
        (r#"{"a": [1,],}"#, r#"{"a": [1]}"#, "2:9: warning[trailing-comma]"),
        (r#"{"a":1},"#, r#"{"a":1}"#, "2:8: warning[trailing-comma]"),
        (r#"{'a':'it\\'s "é" \\xe9\\U0001f600'}"#, r#"{"a":"it's \"é\" é😀"}"#, "2:2: warning[quotes]"),
        (r#"[“a “b”, c”,‘it’s’,“d"]"#, r#"["a “b”, c","it’s","d"]"#, "2:2: warning[quotes]"),
        (r#"{größe:1,$b:2}"#, r#"{"größe":1,"$b":2}"#, "2:2: warning[quotes]"),
        (r#"["é",/* a\n b */2] # c"#, r#"["é",2]"#, "2:6: warning[comment]"),
        ("[True,False,None]", "[true,false,null]", "2:2: warning[literal]"),
        ("[nan,-Infinity,+inf]", "[null,null,null]", "2:2: warning[non-finite]"),
        (r#"["a\tb\0"]"#, r#"["a\tb\u0000"]"#, "2:4: warning[control-character]"),
        (r#"{"a":"b\n\nc"}"#, r#"{"a":"b\n\nc"}"#, "2:8: warning[control-character]"),
        (r#"{\n  "a": [\n    1\n  ]\n}"#, r#"{"a":[1]}"#, "2:1: warning[multi-line]"),
        (r"\0\0\0[2]", "[2]", "2:1: warning[nul]"),
        (r"\xef\xbb\xbf[ 2 ]", "[ 2 ]", "2:1: warning[bom]"),
        (r"```jsonl\n2\n```", "2", "4:1: warning[syntax]"),
        (r" \n2", "2", "2:1: warning[blank-line]"),
    ] {
        fed(&format!(r"0\n{input}\n9\n"), "repair").gives(0, &["0", repaired, "9"]).says(warning);
    }
}

#[test]
fn glued_values_and_lone_crs_give_a_line_each() {
    fed(r#"{"a":1}{"a":2},[3] 4"#, "repair").gives(0, &[r#"{"a":1}"#, r#"{"a":2}"#, "[3]", "4"]);
    fed(r#"[1]\r{"a":\r[2]\r[3]\r"#, "repair").gives(1, &["[1]", "[2]", "[3]"]).says("lone CR");
}

#[test]
fn an_array_around_the_records_is_removed() {
    for input in
        [r#"[\n {"a":1},\n {"a":2}\n]"#, r#"[{"a":1},\n{"a":2}]"#, r#"[{\n "a": 1\n}, {\n "a": 2\n}]"#]
    {
        fed(input, "repair").gives(0, &[r#"{"a":1}"#, r#"{"a":2}"#]).says(":1:1: warning");
    }
    fed(r"[\n1,\n2\n]\n[\n3,\n", "repair").gives(0, &["1", "2", "3"]).says("never ends");
    fed(r#"[{"a":1},\n[{"a":2}]\n"#, "repair").gives(1, &[r#"[{"a":2}]"#]);
}

#[test]
fn a_truncated_line_never_takes_the_records_after_it() {
    for cut in [r#"{"a":"#, r#"{"a":"b"#, r#"{"a":[1,"#, "{", "[", "/* a", "{'a", r#"{"a":{"b":1}"#] {
        fed(&format!(r"0\n{cut}\n[1]\n  [2]\n"), "repair --rejects bad; echo $?; cat bad")
            .gives(0, &["0", "[1]", "  [2]", "1", cut])
            .says(":2:");
    }
}

#[test]
fn a_record_appended_to_a_torn_one_is_kept() {
    for torn in
        [r#"{"a":"b"#, r#"{"a":12"#, r#"{"a":1,"#, r#"{"a":tr"#, r#"{""#, r#"{"a":"b:"#, r#"{"a":"b{"c"#]
    {
        fed(&format!(r#"{torn}{{"k":"\\"}}"}}{{"k":4}}"#), "repair --rejects bad; echo $?; cat bad")
            .gives(0, &[r#"{"k":"\"}"}"#, r#"{"k":4}"#, "1", torn]);
    }
    fed(r#"{"a":\0\0{"k":3}"#, "repair").gives(1, &[r#"{"k":3}"#]);
}

#[test]
fn parts_of_a_broken_value_do_not_become_records() {
    let broken = r#"{\n  "a": oops,\n  "b": [\n    {"c":1},\n    2\n  ]\n}\n{\n  "d": 3\n}\n"#;
    fed(broken, "repair").gives(1, &[r#"{"d":3}"#]).says("1:1: error[literal]").says("at line 2");
    for line in
        [r#"{"a":oops,"b":{"c":1}"#, r#"{"a":1},"b":2}"#, "1,2", r#"{"a":"b {}"#, "[01]", r#"["C:\\x41"]"#]
    {
        fed(line, "repair").gives(1, &[]).says(":1:");
    }
}

#[test]
fn truncated_records_are_closed_on_request() {
    for (cut, closed) in [
        (r#"{"a":[1,"b"#, r#"{"a":[1,"b"]}"#),
        (r#"{"a":"b\\u00"#, r#"{"a":"b"}"#),
        (r#"{"a":"b\xc3"#, r#"{"a":"b"}"#),
        (r#"{"a":1,"b":\r"#, r#"{"a":1}"#),
        (r#"{"a":1,"b"#, r#"{"a":1}"#),
        (r#"{"a":[tr"#, r#"{"a":[]}"#),
        (r#"{\n  "a": {\n    "b": 1,"#, r#"{"a":{"b":1}}"#),
    ] {
        fed(&format!(r"{cut}\n[9]\n"), "repair --close-truncated")
            .gives(0, &[closed, "[9]"])
            .says("warning[truncated]");
    }
    fed(r#"{"k":"a{"k":3}"#, "repair --close-truncated").gives(0, &[r#"{"k":"a"}"#, r#"{"k":3}"#]);
}

#[test]
fn a_file_is_replaced_only_if_nothing_is_lost() {
    let damaged = r"printf '[1,]\n{\n' > f; jsonl repair f";
    sh(&format!("{damaged} -o f; echo $?; cat f")).gives(0, &["1", "[1,]", "{"]).says("--rejects");
    sh(&format!("{damaged} -o f --rejects r; echo $?; cat f r")).gives(0, &["1", "[1]", "{"]);
    sh(&format!("{damaged} -o f --on-error skip; echo $?; cat f")).gives(0, &["1", "[1]"]);
    sh(&format!("{damaged} -o new; echo $?; cat new")).gives(0, &["1", "[1]"]);
}

#[test]
fn limits_bound_what_is_held() {
    sh("(echo '[[1,'; yes 1, | head -n 500; echo '2]]') | jsonl repair --max-record-size 100 > /dev/null")
        .gives(1, &[])
        .says("1:1: error[record-size]");
    sh("yes '{a:[' | head -n 20000 | jsonl repair --max-depth 1000000 2>&1 | grep -c error")
        .gives(0, &["20000"]);
    sh("(printf '[%.0s' {1..100000}; echo 1,; echo 2) | jsonl repair").gives(1, &["2"]).says("error[depth]");
}

#[test]
fn output_is_flushed_when_the_input_is_idle() {
    for (command, first) in [("repair", "[1,]\\n"), ("from-json", "[[1]")] {
        sh(&format!(
            "mkfifo p; (printf '{first}%300s'; cat p) | jsonl {command} | (read -t 20 line; echo $line; : > p)"
        ))
        .gives(0, &["[1]"]);
    }
}

#[test]
fn quiet_prints_only_the_total_of_skipped_lines() {
    let total = "jsonl: skipped 2 bad lines";
    for command in ["fmt", "head", "tail", "from-json", "query ."] {
        fed(r"1\nx\ny\n", &format!("{command} --on-error skip -q 2>&1")).gives(0, &["1", total]);
    }
    fed(r"[1,]\nx\ny\n", "repair -q 2>&1").gives(1, &["[1]", total]);
    fed(r"[1,]\n", "repair -q").gives(0, &["[1]"]).quietly();
    fed(r"1\nx\n", "fmt -q").gives(1, &["1"]).says("<stdin>:2:1: error");
    sh("(echo x; echo y; yes 1) | jsonl fmt --on-error skip -q | head -n 1").gives(0, &["1"]).says(total);
}

#[test]
fn escaped_bytes_become_the_characters_that_they_spell() {
    for (input, repaired) in [
        (
            r#"["\\x22\\x5C\\x0A\\x1B[0m caf\\xC3\\xA9 \\xf0\\x9f\\x98\\x80"]"#,
            r#"["\"\\\n\u001b[0m café 😀"]"#,
        ),
        (r"['\\xC3\\xA9 \\xc3\\xa9 \\xE9 \\x41']", r#"["é Ã© é A"]"#),
    ] {
        fed(input, "repair").gives(0, &[repaired]).says("1:3: warning[escape]: converted bytes");
    }
    for bytes in [r"\\xE9", r"\\xC3a", r"\\xC3\\x22", r"\\xED\\xA0\\x80", r"\\xC0\\xA2", r"\\x86"] {
        fed(&format!(r#"["{bytes}"]"#), "repair").gives(1, &[]).says("1:3: error[escape]").says("not UTF-8");
    }
    for end in [r"\\xC", r"\\xC3", r"\\xC3\\", r"\\xC3\\xA"] {
        fed(&format!(r#"["a{end}"#), "repair --close-truncated").gives(0, &[r#"["a"]"#]);
    }
}

#[test]
fn colour_codes_are_removed_wherever_they_stand() {
    sh(r#"echo '{"n":123,"s":"a2\u00e2"}' | grep --color=always 2 | jsonl repair"#)
        .gives(0, &[r#"{"n":123,"s":"a2\u00e2"}"#])
        .says("1:7: warning[control-character]: removed terminal colour codes");
    fed(r#"\e[1m{\n  \e[34m"a"\e(B\e[m: 1\n\e[1m}\e[0m\n"#, "repair")
        .gives(0, &[r#"{"a":1}"#])
        .says(":3:1: warning");
    fed(r#"["\\u001b[0m"]"#, "repair").gives(0, &[r#"["\u001b[0m"]"#]).quietly();
    fed(r#"["\e["]"#, "repair").gives(0, &[r#"["\u001b["]"#]);
    fed(r"\e[31m[x]\e[0m", "repair --rejects bad; cat bad")
        .gives(0, &["\x1b[31m[x]\x1b[0m"])
        .says("1:7: error");
}
