//! Folders, archives and framings in each command, and errors that name another format.

use crate::shell::{fed, sh};

const COMMANDS: [&str; 13] = [
    "fmt",
    "normalize",
    "count",
    "validate",
    "repair",
    "to-csv",
    "to-json",
    "head -n 2",
    "tail -n 2",
    "query .n",
    "query -s map(.n)",
    "split --parts 2 --force; cat part-*",
    "stats --report jsonl | wc -l",
];

#[test]
fn every_command_reads_them_as_it_reads_plain_lines() {
    let make = r#"mkdir d; for n in 1 2 10; do echo "{\"n\":$n}" | tee -a plain > d/p-$n; done; tar cf d.tar d; tar czf d.tgz d
        sed 's/^/web | /' plain > logs; sed 's/^/event: e\ndata: /; s/$/\n/' plain > events"#;
    for command in COMMANDS {
        let (name, rest) = command.split_once(' ').unwrap_or((command, ""));
        let rest = rest.replace("map(.n)", "'map(.n)'");
        let (flags, after) = rest.split_at(rest.find([';', '|']).unwrap_or(rest.len()));
        let run = |input: &str| format!("{{ jsonl {name} {flags} {input} {after}; }}");
        let inputs = [
            "d",
            "d.tar",
            "d.tgz",
            "< <(cat d.tgz)",
            "--framing prefixed logs",
            "--framing sse events",
            "--framing sse < <(cat events)",
        ];
        let checks = inputs.map(|input| format!("{} | cmp - expected", run(input))).join(" && ");
        sh(&format!("{make}; {} > expected; test -s expected && {checks}", run("plain")))
            .gives(0, &[])
            .quietly();
    }
}

#[test]
fn converters_read_each_member_by_itself() {
    sh(r"printf 'a,b\n1,2' > x; printf 'a,b\n3,4' > y; tar cz y x | jsonl from-csv")
        .gives(0, &[r#"{"a":1,"b":2}"#, r#"{"a":3,"b":4}"#]);
    sh("mkdir d; echo [1] > d/x; echo [2] > d/y; tar cf t d; jsonl from-json t d")
        .gives(0, &["1", "2", "1", "2"]);
    fed("[]", "from-json --framing sse").gives(2, &[]).says("--framing");
}

#[test]
fn members_are_files_of_their_own() {
    sh("seq 3 > a; seq 3 > b; tar c a b | jsonl query -r 'input_filename' | uniq")
        .gives(0, &["<stdin>/a", "<stdin>/b"]);
    sh(r#"echo 1 > a; echo '"x"' > b; tar cf t a b; jsonl stats t | grep -c 't/[ab]:1'"#).gives(0, &["2"]);
    sh("for n in 1 2 3 4; do seq ${n}00 ${n}99 > $n; done; tar c 1 2 3 4 | jsonl sample -n 8 --seed 1 | tee s | sort -nc && test $(cut -c2- s | sort -u | wc -l) -gt 4")
        .gives(0, &[]);
    for format in ["gnu", "pax", "v7"] {
        let name = if format == "v7" { "n".into() } else { "n".repeat(120) };
        sh(&format!("echo x > {name}; tar c --format={format} {name} | jsonl fmt"))
            .gives(1, &[])
            .says(&format!("<stdin>/{name}:1:1"));
    }
}

#[test]
fn what_is_left_out_gets_a_warning() {
    sh("mkdir d; echo 1 > d/a; mkfifo d/p; ln -s gone d/.l; jsonl fmt d")
        .gives(0, &["1"])
        .says("d: warning[input]: left out 1 pipe");
    sh("echo 1 > a; ln a b; tar c a b | jsonl fmt")
        .gives(0, &["1"])
        .says("left out 1 link(s) or device(s); the first is <stdin>/b");
    sh("mkdir d; touch d/_x; tar cf t d; jsonl count d t 2>&1 | grep -c 'no file to read'").gives(0, &["2"]);
    sh("mkdir d; ln -s gone d/l; jsonl fmt d").gives(2, &[]).says("d/l: No such file");
    sh("mkdir d; ln -s . d/l; jsonl fmt d").gives(2, &[]).says("a folder above it");
    sh("mkdir d; echo 1 > d/a; jsonl count d -o d/a").gives(2, &[]).says("is an input");
}

#[test]
fn rejects_and_repairs_keep_to_the_original_lines() {
    let logs = r#"a {"n":1,}\nstarting\nb {"n":\nc {"n":true}\n"#;
    fed(logs, "query --framing prefixed '.n + 1' --rejects r; cat r")
        .gives(0, &[r#"a {"n":1,}"#, "starting", r#"b {"n":"#, r#"c {"n":true}"#]);
    fed(logs, "repair --framing prefixed --rejects r; cat r")
        .gives(0, &[r#"{"n":1}"#, r#"{"n":true}"#, "starting", r#"b {"n":"#])
        .says("<stdin>:1:9: warning[trailing-comma]");
    fed(r"data: 1\n\ndata: x\n\ndata: 3\n\n", "tail -n 2 --framing sse").gives(1, &[]).says("<stdin>:3:7");
    fed("{}", "fmt --prefix-key p").gives(2, &[]).says("--prefix-key needs --framing prefixed");
}

#[test]
fn an_error_names_what_the_input_is() {
    for (input, remedy) in [
        (r#"2026-05-04T09:12:01Z stdout F {"a":1}\n"#, "--framing prefixed"),
        (r#"[pod/web/app] {"a":1}\n"#, "--framing prefixed"),
        (r#"INFO:root:{"a":1}\n"#, "--framing prefixed"),
        (r#"event: start\ndata: {"a":1}\n\n"#, "--framing sse"),
        (r#": ping\n\ndata: {"a":1}\n\n"#, "--framing sse"),
        (r"id,name\n1,a\n", "from-csv"),
        (r#"\xef\xbb\xbf"id";"name"\r\n1;"a"\r\n"#, "from-csv"),
        (r"1\t2\n3\t4\n", "from-csv"),
        (r"[\n{}\n]\n", "from-json"),
        (r"{}\r{}\r", "repair"),
        (r"PAR1\x15\x04", "Parquet"),
        (r"PK\x03\x04\x14\0[Content_Types].xml", "xlsx"),
        (r"PK\x03\x04\x14\0a.jsonl", "unzip"),
        (r"\xff\x06\0\0sNaPpY", "Snappy"),
    ] {
        for command in ["fmt", "count"] {
            fed(input, command).gives(1, &[]).says(remedy);
        }
    }
    sh(r#"printf '\0\0\0\x08\0\0\0\x0a\x08\x1c{"a":1}\n' > p.json.snappy; jsonl count p.json.snappy"#)
        .gives(1, &[])
        .says("Snappy");
    fed(r#"starting, {"a":1}\n{"a":1}\n"#, "count").gives(0, &["2"]);
    fed(r#"[1,{"a":1}\n"#, "fmt").gives(1, &[]).says("ends inside a value");
}
