//! `to-csv` and `from-csv`.

use crate::shell::{fed, sh};

#[test]
fn columns_are_all_keys_in_first_seen_order() {
    let records = r#"{"b":1,"u":null}\n{"u":{"id":1.10,"e":{}},"a":[1, "x"],"b":true}\n"#;
    let table = ["b,u.id,u.e,a", "1,,,", r#"true,1.10,{},"[1,""x""]""#];
    fed(records, "to-csv").gives(0, &table).quietly();
    fed(records, "normalize -o f.gz; jsonl to-csv f.gz").gives(0, &table);
    sh(r#"echo '{"a":1}' > f; echo '{"b":2}' | jsonl to-csv f -"#).gives(0, &["a,b", "1,", ",2"]);
}

#[test]
fn colliding_names_get_distinct_columns_and_the_last_repeat_counts() {
    fed(r#"{"a.b":1,"a":{"b":2},"a.b_2":3,"value":4}\n5"#, "to-csv")
        .gives(0, &["a.b,a.b_3,a.b_2,value,value_2", "1,2,3,4,", ",,,,5"]);
    fed(r#"{"a":{"x":1},"k":1,"a":{"y":2},"\\u006b":3}"#, "to-csv").gives(0, &["a.x,k,a.y", ",3,2"]);
}

#[test]
fn arrays_are_rows_and_scalars_a_column() {
    fed(r#"["n","m"]\n[1,{"a":2},3]"#, "to-csv").gives(0, &["n,m,", r#"1,"{""a"":2}",3"#]);
    fed(r#""a\\nb"\nnull\n2"#, "to-csv").gives(0, &["value", "\"a", "b\"", "\"\"", "2"]);
    fed("", "to-csv").gives(0, &[]).quietly();
}

#[test]
fn text_stays_text_in_a_spreadsheet() {
    let record = r#"{"@a":"=1,2","b":"-1.5e3","c":"-inf","d":"\\tx","e":"+1+1"}"#;
    fed(record, "to-csv").gives(0, &["'@a,b,c,d,e", "\"'=1,2\",-1.5e3,'-inf,'\tx,'+1+1"]);
    fed(record, "to-csv --no-formula-guard --excel -d ';'")
        .gives(0, &["\u{feff}@a;b;c;d;e\r", "=1,2;-1.5e3;-inf;\tx;+1+1\r"]);
    fed(record, "to-csv -d ab").gives(2, &[]).says("delimiter");
}

#[test]
fn chosen_columns_may_be_any_part_of_a_record() {
    fed(r#"{"u":{"id":1},"t":["a"],"z":0}\n{"u.id":2}"#, "to-csv --columns t.0,u.id,u,none -d tab")
        .gives(0, &["t.0\tu.id\tu\tnone", "a\t1\t\"{\"\"id\"\":1}\"\t", "\t2\t\t"]);
}

#[test]
fn bad_lines_are_reported_once() {
    for input in ["f", "< f", "<(cat f)"] {
        let run = format!(r#"printf '{{"a":1}}\nx\n{{"b":2}}\n' > f; jsonl to-csv {input}"#);
        assert_eq!(sh(&run).gives(1, &["a", "1"]).stderr.lines().count(), 1);
        let skipped = sh(&format!("{run} --rejects r; cat r")).gives(0, &["a,b", "1,", ",2", "x"]);
        assert_eq!(skipped.stderr.matches(":2:1: error").count(), 1);

        let run = format!(r"printf 'a,b\n1,2\nx,y,z\n3,4\n' > f; jsonl from-csv {input}");
        assert_eq!(sh(&run).gives(1, &[r#"{"a":1,"b":2}"#]).stderr.lines().count(), 1);
        let skipped = sh(&format!("{run} --rejects r; cat r"))
            .gives(0, &[r#"{"a":1,"b":2}"#, r#"{"a":3,"b":4}"#, "x,y,z"]);
        assert_eq!(skipped.stderr.matches(":3:1: error[csv]").count(), 1);
    }
}

#[test]
fn extreme_shapes_work_or_are_refused() {
    sh(r#"seq 1000000 | sed 's/.*/{"&":1}/' | jsonl to-csv"#).gives(2, &[]).says("--max-columns");
    sh(r#"(printf '{"a":%.0s' {1..1024}; printf 1; printf '}%.0s' {1..1024}; echo) > f
          jsonl to-csv f | jsonl from-csv --unflatten | cmp - f"#)
    .gives(0, &[]);
    sh(r#"(printf '{"a":%.0s' {1..100000}; printf 1; printf '}%.0s' {1..100000}) | jsonl to-csv --max-depth 100000"#)
        .gives(2, &[])
        .says("--columns");
    sh(r#"(echo a,b; yes 'a","b' | head -n 30000) | jsonl from-csv --on-error skip"#)
        .gives(0, &[])
        .says("quote");
}

#[test]
fn one_pass_forms_flush_when_the_input_is_idle() {
    for (command, input, first) in [
        ("to-csv --columns a | sed -u 1d", r#"{"a":1}\n"#, "1"),
        ("from-csv --strings", r"a,b\n1,\n", r#"{"a":"1","b":null}"#),
    ] {
        sh(&format!(
            "mkfifo p; (printf '{input}'; cat p) | jsonl {command} | (read -t 20 line; echo $line; : > p)"
        ))
        .gives(0, &[first]);
    }
}

#[test]
fn a_column_has_a_type_only_if_all_its_cells_do() {
    fed(r"zip,n,ok,mixed\n10001,1.10,TRUE,1\n00501, -2e3,,true\n", "from-csv").gives(
        0,
        &[
            r#"{"zip":"10001","n":1.10,"ok":true,"mixed":"1"}"#,
            r#"{"zip":"00501","n":-2e3,"ok":null,"mixed":"true"}"#,
        ],
    );
    sh(r"printf 'a\n1\n' > f; printf 'a\nx' | jsonl from-csv f -")
        .gives(0, &[r#"{"a":"1"}"#, r#"{"a":"x"}"#]);
    sh("(echo a; seq 50000; echo x) | jsonl from-csv | head -n 1").gives(0, &[r#"{"a":"1"}"#]);
}

#[test]
fn a_table_reads_the_same_however_it_was_saved() {
    for table in [
        r#"name,n\n"é,; ""x""",1\n"#,
        r#"\xef\xbb\xbfname;n\r\n\r\n"é,; ""x""";1\r\n;\r\n"#,
        r#"name\tn\r"é,; ""x"""\t1"#,
        r#"sep=:\nname:n\né,; "x":1\n"#,
        r#"Sales, by name\n\nname|n\né,; "x"|1\n"#,
        r#"Sales,\nname,n\n"é,; ""x""",1\n"#,
        r#"name, n\n"é,; ""x""",  "1"\n"#,
        r#" name , n,\n"é,; ""x""",1,\n"#,
    ] {
        let record = [r#"{"name":"é,; \"x\"","n":1}"#];
        fed(table, "from-csv").gives(0, &record);
        sh(&format!("printf '{table}' | iconv -f utf-8 -t utf-16 | jsonl from-csv")).gives(0, &record);
    }
    fed(r"a\n\xe9", "from-csv --encoding windows-1252").gives(0, &[r#"{"a":"é"}"#]);
}

#[test]
fn headers_are_named_and_nested() {
    fed(r",a,a,\n1,2,3,4", "from-csv").gives(0, &[r#"{"column_1":1,"a":2,"a_2":3,"column_4":4}"#]);
    fed(r"u.id,x,u.p.q,x.y,v.\n1,2,3,4,5", "from-csv --unflatten")
        .gives(0, &[r#"{"u":{"id":1,"p":{"q":3}},"x":2,"x.y":4,"v.":5}"#]);
    fed(r"x,y\na,b\n1,2", "from-csv --header-line 2").gives(0, &[r#"{"a":1,"b":2}"#]).quietly();
    fed("1;2", "from-csv --no-header").gives(0, &[r#"{"column_1":1,"column_2":2}"#]);
    fed(r"Title\na,b\n1,2\n3,4\n5\n", "from-csv | tail -n 1")
        .gives(0, &[r#"{"a":5,"b":null}"#])
        .says(":1:1: warning")
        .says(":5:1: warning");
}

#[test]
fn doubts_are_named() {
    fed(r"1,2\n3,4", "from-csv").gives(0, &[r#"{"1":3,"2":4}"#]).says("--no-header");
    fed(r"a;b\nx;3\ny;1,5\n", "from-csv | head -n 1")
        .gives(0, &[r#"{"a":"x","b":"3"}"#])
        .says(":3:1: warning")
        .says("1,5");
    fed(r"```csv\na,b\n1,2\n3,4\n```", "from-csv | tail -n 1")
        .gives(0, &[r#"{"a":3,"b":4}"#])
        .says(":1:1: warning");
    fed(r"a,b;c\n1,2;3\n", "from-csv").gives(1, &[]).says("--delimiter");
    fed(r"price\n1,5\n2,5\n", "from-csv").gives(1, &[]).says(":2:1: error[csv]");
    fed(r"a;b\n1;\xe9\n", "from-csv").gives(1, &[]).says(":2:3: error[invalid-utf8]").says("--encoding");
    fed(r#"a,b\n1,"x\n2,"y"\n"#, "from-csv --on-error skip")
        .gives(0, &[r#"{"a":2,"b":"y"}"#])
        .says(":2:3: error[csv]");
    fed(r"a\n%0100d\n2", "from-csv --max-record-size 50 --rejects r; wc -c < r")
        .gives(0, &[r#"{"a":2}"#, "101"]);
    sh("seq 3 | gzip | head -c -4 | jsonl from-csv --on-error skip")
        .gives(1, &[r#"{"1":2}"#, r#"{"1":3}"#])
        .says("gzip");
}
