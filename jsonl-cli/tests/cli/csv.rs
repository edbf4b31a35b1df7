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

#[test]
fn rows_are_appended_in_the_form_of_the_table() {
    for (table, appended) in [
        (r"a,b,c\n1,2,3\n", r"x,,y\n"),
        (r"c;b;a\n", r"y;;x\n"),
        (r"\xef\xbb\xbfa\tc\r\n1\t2\r\n", r"x\ty\r\n"),
        (r"a,c\r\n1,2", r"\r\nx,y\r\n"),
        (r"a,c\r\n1,2\r", r"\nx,y\r\n"),
        (r"a,c\r1,2\r", r"x,y\r"),
        ("a|c", r"\nx|y\n"),
        (r#"Title\n\n"c", "a"\n1, 2\n"#, r"y,x\n"),
        ("", r"a,c\nx,y\n"),
        (r"\xef\xbb\xbf\n", r"a,c\nx,y\n"),
    ] {
        sh(&format!(
            r#"printf '{table}' | tee t.csv | gzip > t.csv.gz; printf '{table}{appended}' > expected
               for file in t.csv t.csv.gz; do
                 echo '{{"a":"x","c":"y"}}' | jsonl to-csv -o $file --append && gzip -dcf $file | cmp - expected || exit
               done"#
        ))
        .gives(0, &[])
        .quietly();
    }
}

#[test]
fn appended_values_go_under_their_names() {
    let append = |table: &str, record: &str, flags: &str| {
        sh(&format!(
            "printf \"{table}\" > t; echo '{record}' | jsonl to-csv -o t --append {flags} && tail -n 1 t"
        ))
    };
    append(r"a,u.id,b\n", r#"{"b":1,"u":null}"#, "").gives(0, &[",,1"]);
    append(r"a,u.id,b\n", r#"{"b":1,"u":{"id":2},"z":3}"#, "--columns b,u.id").gives(0, &[",2,1"]).quietly();
    append(r"b,'@a\n", r#"{"@a":1}"#, "").gives(0, &[",1"]).quietly();
    append(r"a:b\n", r#"{"b":1}"#, "-d : --excel").gives(0, &[":1"]);
    append(r"1;2;3\n", "[4,5]", "").gives(0, &["4;5;"]);
    sh(
        r#"seq 30000 | paste -sd, | sed 's/[0-9]\+/k&/g' > t; echo '{"k30000":1}' | jsonl to-csv -o t --append
          tail -n 1 t | wc -c"#,
    )
    .gives(0, &["30001"]);
}

#[test]
fn what_does_not_fit_a_table_is_not_appended() {
    for (table, record, flags, reason) in [
        ("a,b", r#"{"a":1}\n{"new":null}"#, "", r#"no column for "new""#),
        (r"a,b\n", r#"{"a":1}"#, "--columns a,c", r#"no column for "c""#),
        (r"a;b\n", r#"{"a":1}"#, "-d ,", "its delimiter is ';'"),
        (r"a,b\n\xe9,1\n", r#"{"a":1}"#, "", "not UTF-8"),
        (r#"a,"b\n"#, r#"{"a":1}"#, "", "quote"),
        (r"1,2\n", "[1,2,3]", "", "3 elements"),
    ] {
        sh(&format!(
            "printf '{table}' | tee t > before; printf '{record}' | jsonl to-csv -o t --append {flags}; echo $?; cmp t before"
        ))
        .gives(0, &["2"])
        .says(reason);
    }
}

#[test]
fn appenders_that_start_at_once_write_one_header() {
    sh(r#"for file in t.csv t.csv.gz; do
            for record in '{"a":1,"b":2}' '{"b":2,"a":1}'; do for _ in 1 2 3 4; do
              yes $record | head -n 500 | jsonl to-csv -o $file --append &
            done; done
            wait
            jsonl from-csv $file | jsonl query -r '"\(.a) \(.b)"' | uniq -c | xargs
          done"#)
    .gives(0, &["4000 1 2", "4000 1 2"]);
}

#[test]
fn the_formula_guard_is_reported_and_can_be_undone() {
    let records = [r#"{"a":"x","b":"'tis"}"#, r#"{"a":"=1","b":"'=1"}"#, r#"{"a":"-","b":"'-5"}"#];
    for columns in ["", "--columns a,b"] {
        let ran = sh(&format!(
            "cat > f <<'END'\n{}\nEND\njsonl to-csv {columns} f | jsonl from-csv --unguard",
            records.join("\n")
        ));
        let ran =
            ran.gives(0, &records).says("f:2:1: warning[csv]").says("3 cells").says("--no-formula-guard");
        assert_eq!(ran.stderr.lines().count(), 1);
    }
    fed(r#"{"@a":1}"#, "to-csv | jsonl from-csv --unguard")
        .gives(0, &[r#"{"@a":1}"#])
        .says(r#"the name "@a""#);
    fed(r#"{"@a":"=1"}"#, "to-csv --no-formula-guard").gives(0, &["@a", "=1"]).quietly();
}

#[test]
fn a_chosen_column_that_no_record_has_is_named() {
    let ran = fed(r#"{"a":null}\n{"u.id":1}"#, "to-csv --columns a,u.id,lvel")
        .gives(0, &["a,u.id,lvel", ",,", ",1,"]);
    assert_eq!(ran.says(r#"warning[csv]: no record has "lvel""#).stderr.lines().count(), 1);
    fed("", "to-csv --columns a").gives(0, &["a"]).quietly();
}

#[test]
fn one_column_is_distinguished_from_a_title() {
    fed(r#"{"t":"a|b"}\n{"t":null}\n{"t":"c;d"}"#, "to-csv")
        .gives(0, &["t", r#""a|b""#, r#""""#, r#""c;d""#]);
    fed(r"t\na|b\nc|d\n", "from-csv")
        .gives(0, &[r#"{"a":"c","b":"d"}"#])
        .says("one column")
        .says("--delimiter");
    fed(r"t\na|b\n", "from-csv -d ,").gives(0, &[r#"{"t":"a|b"}"#]).quietly();
}

#[test]
fn quotes_and_escapes_can_be_chosen() {
    fed(r#"a,b\n"x,y"\n"#, "from-csv --quote none").gives(0, &[r#"{"a":"\"x","b":"y\""}"#]);
    fed(r#"a,b\n~x,~~"~,2\n"#, "from-csv --quote '~'").gives(0, &[r#"{"a":"x,~\"","b":2}"#]);
    fed(r#"a,b,c\n"x\\"""\\\\",y\\,\\\nz,C:\\dir\n"#, r"from-csv --escape '\'")
        .gives(0, &[r#"{"a":"x\"\"\\","b":"y,\nz","c":"C:\\dir"}"#]);
    fed(r#"a,b\n1,"x\\"y"\n"#, "from-csv").gives(1, &[]).says("--escape").says("--quote none");
    fed("a", "from-csv --quote ab").gives(2, &[]).says("--quote");
    fed("a", "from-csv --escape ';' -d ';'").gives(2, &[]).says("delimiter");
}

#[test]
fn a_quote_that_swallows_rows_is_reported() {
    let table = r#"id,t\n1,x\n2,"so\n3,end"\n4,"and\n5,y\n6,again"\n"#;
    fed(table, "from-csv | wc -l").gives(0, &["3"]).says(":3:1: warning").says("2 rows").says("--quote none");
    fed(r#"id,t\n1,"Dear Ann\nwell, hello"\n2,"a\nb"\n"#, "from-csv | wc -l").gives(0, &["2"]).quietly();
}

#[test]
fn numbers_may_have_a_decimal_comma() {
    for table in [r"a\n1,5\n-2\n", r#"a,\n"1,5",\n-2,\n"#, r"a;\n1,5;\n-2;\n"] {
        fed(table, "from-csv --decimal-comma").gives(0, &[r#"{"a":1.5}"#, r#"{"a":-2}"#]).quietly();
    }
    fed(r#"a,b\n"1,5",2\n"#, "from-csv --decimal-comma").gives(0, &[r#"{"a":1.5,"b":2}"#]);
    fed("1,5;2,5", "from-csv --decimal-comma --no-header").gives(0, &[r#"{"column_1":1.5,"column_2":2.5}"#]);
    fed(r"a;b\n1.234;1,5\n", "from-csv --decimal-comma")
        .gives(0, &[r#"{"a":"1.234","b":1.5}"#])
        .says("1.234");
    fed(r"a;b\nx;1,5\n", "from-csv").gives(0, &[r#"{"a":"x","b":"1,5"}"#]).says("--decimal-comma");
}

#[test]
fn empty_rows_are_counted_or_kept() {
    let table = r"a,b\r\n,\r\n1,2\r\n\r\n,\r\n";
    let full = r#"{"a":1,"b":2}"#;
    let empty = r#"{"a":null,"b":null}"#;
    fed(table, "from-csv").gives(0, &[full]).says(":2:1: warning").says("2 rows").says("--keep-empty-rows");
    fed(table, "from-csv --keep-empty-rows").gives(0, &[empty, full, empty, empty]).quietly();
    fed(r"a\n\n1\n", "from-csv").gives(0, &[r#"{"a":1}"#]).says("1 row in all");
}

#[test]
fn a_column_can_be_given_a_type() {
    let types = "--type s=string --type n=number --type b=boolean --type j=json";
    let table = r#"s,n,b,j,x\n1,007,Y,"{""k"":\n [1, 2]}",1\n,-.5,0,,2\n"#;
    fed(table, &format!("from-csv {types}"))
        .gives(
            0,
            &[
                r#"{"s":"1","n":7,"b":true,"j":{"k":[1,2]},"x":1}"#,
                r#"{"s":null,"n":-0.5,"b":false,"j":null,"x":2}"#,
            ],
        )
        .quietly();
    for (kind, cell) in [("number", "1x"), ("boolean", "2"), ("json", "[1"), ("json", r#""""a\nb""""#)] {
        for passes in ["", "--strings"] {
            fed(
                &format!(r"a,b\nx,{cell}\ny,\n"),
                &format!("from-csv --type b={kind} --on-error skip {passes}"),
            )
            .gives(0, &[r#"{"a":"y","b":null}"#])
            .says(":2:3: error[csv]")
            .says(r#"the column "b""#);
        }
    }
    fed(r"a\n1", "from-csv --type b=json").gives(0, &[r#"{"a":1}"#]).says(r#"--type names "b""#);
    fed(r"a\n1", "from-csv --type a=date").gives(2, &[]).says("--type");
}

#[test]
fn quotes_mark_text_where_other_numbers_are_bare() {
    fed(r#"a,b,c,d\n"1","true","2",3\n,,4,5\n"#, "from-csv | head -n 1")
        .gives(0, &[r#"{"a":"1","b":"true","c":2,"d":3}"#])
        .quietly();
    fed(r#"a,b\n"1","true"\n"#, "from-csv").gives(0, &[r#"{"a":1,"b":true}"#]);
}

#[test]
fn a_cell_more_in_every_row_is_a_row_name() {
    fed(r#""w" "h"\n"1" 5 6\n"#, "from-csv -d ' '")
        .gives(0, &[r#"{"row_name":"1","w":5,"h":6}"#])
        .says("row name");
    fed(r#""w"\n"a"\t5\n"b"\t6\n"#, "from-csv | tail -n 1").gives(0, &[r#"{"row_name":"b","w":6}"#]);
    fed(r"w,h\n1,2,\n", "from-csv").gives(0, &[r#"{"w":1,"h":2}"#]).quietly();
    sh("(echo w,h; yes r,1,2 | head -n 200; echo 1,2) | jsonl from-csv > /dev/null")
        .gives(1, &[])
        .says(":202:1: error[csv]");
}

#[test]
fn a_large_table_reads_the_same_from_a_pipe_on_any_threads() {
    sh(r#"(echo n,t; seq 60000 | sed 's/$/,"a\n""b"",\n"/; 0~7000s/,.*/,5" disk/; 0~9000s/,.*/,"open/') > f
          for passes in '' --strings; do
            jsonl from-csv $passes --on-error skip --threads 1 < f > expected 2> said
            cat f | jsonl from-csv $passes --on-error skip --threads 3 2> found | cmp - expected && cmp said found && wc -l < expected
          done"#)
    .gives(0, &["59994", "59994"]);
}
