//! Failures around a run, and hostile input under a cap on memory and processor time.

use crate::shell::sh;

/// Every command that reads JSON Lines.
const COMMANDS: [&str; 21] = [
    "validate",
    "count",
    "normalize",
    "fmt --pretty --sort-keys",
    "to-json",
    "from-json",
    "repair",
    "query .",
    "to-csv",
    "group --by .",
    "sort",
    "dedup --keep last --quiet",
    "shuffle",
    "join --with /dev/null --on . --keep unmatched",
    "slice 1:",
    "head",
    "tail",
    "sample",
    "stats",
    "schema",
    "view",
];

/// Linux caps the heap and private mappings with `-d`.
const CAPS: &str = "ulimit -d 400000 -t 120";

#[test]
fn a_closed_pipe_ends_every_command_silently() {
    for command in COMMANDS {
        let closed = "mkfifo p; exec 3<>p 4>p 3<&-";
        sh(&format!("seq 1000 > f; {closed}; jsonl {command} f >&4")).gives(0, &[]).quietly();
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_is_an_io_failure() {
    for command in COMMANDS {
        sh(&format!("echo 1 | jsonl {command} > /dev/full")).gives(2, &[]).says("No space");
    }
    sh("echo x | jsonl fmt --rejects /dev/full").gives(2, &[]).says("/dev/full");
    sh("echo old > o; seq 99999 > f; (trap '' XFSZ; ulimit -f 8; jsonl fmt f -o o); echo $? $(cat o) $(ls -A)").gives(0, &["2 old f o"]);
}

#[test]
fn output_replaces_a_file_whole_or_not_at_all() {
    sh("echo '[ 1 ]' > f; chmod 640 f; ln -s f l; jsonl fmt -o l l; cat f; ls -l f | cut -c-10; readlink l")
        .gives(0, &["[1]", "-rw-r-----", "f"]);
    sh(r"echo old > o; printf '1\n{\n' | jsonl fmt -o o; echo $? $(cat o) $(ls -A)").gives(0, &["1 old o"]);
    sh("echo first > o; echo 1 | jsonl fmt -o /dev/stdout >> o; cat o").gives(0, &["first", "1"]);
    sh("printf '{\"torn' > o; echo 1 | jsonl fmt --append -o o; cat o").gives(0, &["{\"torn", "1"]);
}

#[test]
fn a_signal_during_output_leaves_the_old_file_and_no_other() {
    let signals: &[_] = if cfg!(target_os = "linux") {
        &[("INT", 130), ("TERM", 143), ("KILL", 137)]
    } else {
        &[("INT", 130)]
    };
    for (signal, code) in signals {
        // More than a pipe holds has been written, so the job is under way.
        let script = format!(
            "set -m; echo old > o; mkfifo p; jsonl fmt p -o o & exec 3>p; seq 300000 >&3; kill -{signal} $!; wait $!; echo $? $(cat o) $(ls -A)"
        );
        sh(&script).gives(0, &[&format!("{code} old o p")]);
    }
}

/// The run is held up by its own unread output while the file is changed.
fn change_while_read(make: &str, command: &str, change: &str) -> crate::shell::Ran {
    sh(&format!(
        "{make} > f; jsonl {command} --threads 2 f 2>&1 | (read -r _; {change}; tail -n 1); exit ${{PIPESTATUS[0]}}"
    ))
}

#[test]
fn a_file_truncated_while_it_is_read_is_an_io_failure() {
    for (make, command) in
        [("seq 1500000", "fmt"), ("yes $(printf 'x%.0s' {1..99}) | head -n 100000", "validate")]
    {
        change_while_read(make, command, ": > f")
            .gives(2, &["jsonl: f: the file was truncated while it was being read"]);
    }
}

#[test]
fn a_growing_file_is_read_as_far_as_it_reached() {
    change_while_read("seq 1500000", "fmt", "seq 5 >> f").gives(0, &["1500000"]);
    change_while_read("yes $(printf 'x%.0s' {1..99}) | head -n 40000", "validate", "seq 5 >> f")
        .gives(1, &["40000 records, 40000 invalid"]);
}

#[test]
fn an_endless_line_is_refused_or_passed_in_bounded_memory() {
    for command in
        COMMANDS.iter().filter(|command| !["validate", "count", "repair", "view"].contains(command))
    {
        let endless = r#"(printf '"'; tr '\0' a < /dev/zero)"#;
        sh(&format!("{CAPS}; {endless} | jsonl {command} --max-record-size 2M > /dev/null"))
            .gives(1, &[])
            .says("max-record-size");
    }
    let long = r"(head -c 500000000 /dev/zero; printf '\n1\n')";
    sh(&format!("{CAPS}; {long} | jsonl validate --max-record-size 2M")).gives(1, &["2 records, 1 invalid"]);
}

#[test]
fn a_decompression_bomb_streams() {
    let bomb = "head -c 20000000 /dev/zero | tr '\\0' ' ' | gzip > m; for _ in {1..25}; do cat m; done > f";
    sh(&format!("{bomb}; {CAPS}; jsonl validate --max-record-size 8M f"))
        .gives(1, &["1 records, 1 invalid"])
        .says("record-size");
    sh("echo 1 | gzip | gzip | gzip | gzip | jsonl validate")
        .gives(1, &["0 records, 1 invalid"])
        .says("three times");
}

#[test]
fn deep_nesting_works_to_the_limit_and_is_refused_past_it() {
    let nested = |depth| format!("printf '[%.0s' {{1..{depth}}}; printf ']%.0s' {{1..{depth}}}; echo");
    for command in COMMANDS {
        // Enough lines that worker threads get some.
        sh(&format!("({}) > l; for _ in {{1..8}}; do cat l; seq 20000; done > f; {CAPS}; jsonl {command} --threads 3 f > /dev/null", nested(1024)))
            .gives(0, &[])
            .quietly();
        if !["count", "view"].contains(&command) {
            sh(&format!("({}) > f; {CAPS}; jsonl {command} f > /dev/null", nested(100_000)))
                .gives(1, &[])
                .says("error[depth]");
        }
    }
    sh(&format!("({}) > f; {CAPS}; jsonl fmt --sort-keys --max-depth 100000 f | cmp - f", nested(100_000)))
        .gives(0, &[]);
}

#[test]
fn a_million_distinct_keys_fit() {
    let ran = sh(&format!(
        r#"seq 1000000 | sed 's/.*/{{"k&":1}}/' > f; {CAPS}; jsonl stats --threads 2 f | wc -l"#
    ));
    ran.gives(0, &["1004"]);
}

#[test]
fn millions_of_bad_lines_fit() {
    sh(&format!("yes x | head -n 2000000 > f; {CAPS}; jsonl fmt --threads 2 --rejects r f && cmp f r"))
        .gives(0, &[])
        .says("skipped 2000000");
}
