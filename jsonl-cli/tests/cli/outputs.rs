//! Outputs that must not lose data, as a shell sets them up.

use crate::shell::{BINARY, sh};
use std::io::Read;
use std::os::fd::OwnedFd;
use std::os::unix::net::UnixStream;
use std::process::{Command, Stdio};

#[test]
fn concurrent_appenders_add_whole_records() {
    for (command, file) in [
        ("fmt", "c.gz"),
        ("fmt", "c.zst"),
        ("head -n 99999", "c"),
        ("tail -n 99999", "c"),
        ("sample -n 99999", "c"),
    ] {
        let appenders = format!("for _ in 1 2 3; do cat f | jsonl {command} -o {file} --append & done; wait");
        sh(&format!("seq 100000 179999 > f; {appenders}; jsonl fmt {file} | grep -c '^......$'"))
            .gives(0, &["240000"])
            .quietly();
    }
    sh("seq 100000 199999 > f; for _ in 1 2 3; do jsonl head -n 999999 f >> c & done; wait; grep -c '^......$' c").gives(0, &["300000"]);
}

#[cfg(target_os = "linux")]
#[test]
fn an_interrupted_append_leaves_a_file_that_can_be_added_to() {
    for file in ["c.gz", "c.zst", "c.bz2", "c.xz"] {
        let append = format!("jsonl fmt -o {file} --append");
        let start = format!(
            "cd $(mktemp -d -p {}); trap 'rm -r $PWD' EXIT; echo 1 | {append}",
            env!("CARGO_TARGET_TMPDIR")
        );
        // The size limit kills the process in the middle of a member.
        let killed = format!("(ulimit -c 0 -f 8; shuf -i 1-50000 | {append}); jsonl count {file}");
        sh(&format!("{start}; {killed}; echo 2 | {append}; jsonl fmt {file}"))
            .gives(0, &["1", "2"])
            .says("ends too early");
        let failed = format!("(trap '' XFSZ; ulimit -f 8; shuf -i 1-50000 | {append}); echo $?");
        sh(&format!("{start}; {failed}; jsonl fmt {file}")).gives(0, &["2", "1"]).says("too large");
    }
}

#[test]
fn an_append_that_would_mix_formats_is_refused() {
    for (first, second) in [
        ("fmt", "to-csv"),
        ("to-csv", "fmt"),
        ("fmt", "to-json"),
        ("to-json", "head"),
        ("fmt", "fmt --pretty"),
        ("fmt", "validate"),
    ] {
        for file in ["o", "o.gz"] {
            sh(&format!(r#"echo '{{"a":1,"b":2}}' > f; jsonl {first} f -o {file}; cp {file} old; jsonl {second} f -o {file} --append; echo $?; cmp old {file}"#))
                .gives(0, &["2"])
                .says("cannot be added");
        }
    }
}

#[test]
fn files_are_compared_by_identity() {
    for command in [
        "fmt --rejects f < f",
        "fmt f --rejects hard",
        "fmt soft --rejects f",
        "fmt f --rejects /dev/fd/3 3>> f",
        "fmt f --rejects o > o",
        "fmt f --rejects o -o ./o",
        "fmt f --rejects /dev/stdout > o",
        "fmt f 1<> hard",
        "validate f -o soft",
        "count -o f < f",
        "stats f -o hard",
        "validate f >> f",
        "count f -o f --append",
        "split --records 1 f -o f",
        "tail -f f >> f",
        "split --records 1 --force --prefix p < p00000.jsonl",
        "split --records 1 f --rejects part-00000.jsonl",
    ] {
        sh(&format!(r"printf '1\n{{\n' > f; ln f hard; ln f p00000.jsonl; ln -s f soft; jsonl {command}; echo $?; cat f")).gives(0, &["2", "1", "{"]);
    }
    sh("echo 1 > f; jsonl fmt f > f").gives(2, &[]).says("give its path as --output");
    sh("echo 1 > f; jsonl fmt f >> f; jsonl fmt f -o f --append; jsonl count f").gives(0, &["4"]);
}

#[test]
fn a_closed_rejects_pipe_is_a_failure() {
    sh("yes x | head -n 900000 > f; jsonl fmt f -o good --rejects >(head -n 1 > /dev/null) 2>&1 | tail -n 1 | cut -d: -f3-; echo ${PIPESTATUS[0]}; ls")
        .gives(0, &[" the pipe was closed, so bad lines cannot be kept", "2", "f"]);
}

#[test]
fn a_link_to_standard_output_is_written_to_directly() {
    sh("ln -s /dev/stdout l; { echo 1; echo 2 | jsonl fmt -o l; echo 3; } > e; cat e; test -L l")
        .gives(0, &["1", "2", "3"]);
}

#[test]
fn standard_output_may_be_a_non_blocking_socket() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("f"), "1\nx\n".repeat(200_000)).unwrap();
    for (arguments, lines) in [
        ("fmt --rejects /dev/null", 200_101),
        ("fmt --rejects /dev/null -o /dev/stdout", 200_101),
        ("fmt --rejects /dev/null -C", 200_101),
        ("validate", 200_001),
        ("view", 400_001),
    ] {
        let (ours, mut theirs) = UnixStream::pair().unwrap();
        ours.set_nonblocking(true).unwrap();
        let [stdout, stderr] = [ours.try_clone().unwrap(), ours].map(|end| Stdio::from(OwnedFd::from(end)));
        let mut child = Command::new(BINARY)
            .args(arguments.split(' '))
            .arg("f")
            .current_dir(&folder)
            .stdout(stdout)
            .stderr(stderr)
            .spawn()
            .unwrap();
        std::thread::sleep(std::time::Duration::from_millis(200));
        let mut received = String::new();
        theirs.read_to_string(&mut received).unwrap();
        assert!(child.wait().unwrap().code() < Some(2));
        assert!(received.lines().count() >= lines, "{arguments}");
    }
}

#[test]
fn a_seekable_standard_input_is_left_after_what_was_read() {
    for command in [
        "fmt",
        "count",
        "validate",
        "to-csv",
        "from-json",
        "from-csv",
        "tail",
        "query -s .",
        "split --parts 2",
    ] {
        for make in ["seq 100000", "seq 100000 | gzip"] {
            sh(&format!("{make} > f; {{ jsonl {command} > /dev/null 2>&1; echo $?; wc -c; }} < f"))
                .gives(0, &["0", "0"]);
        }
    }
    sh("seq 4 > f; { read -r _; jsonl head -n 2; echo -; cat; } < f").gives(0, &["2", "3", "-", "4"]);
}

#[test]
fn the_first_signal_ends_a_blocked_job() {
    // Each waits: for an input's writer, an output's reader, room in a pipe, and room for its diagnostics.
    for blocked in ["fmt p -o x", "fmt f -o p", "fmt f --rejects x >&3", "validate f --objects -o x 2>&3"] {
        for (signal, code) in [("TERM", "143"), ("INT", "130")] {
            let pipes = "mkfifo p q; exec 3<> q";
            sh(&format!("set -m; seq 300000 > f; {pipes}; jsonl {blocked} & sleep .3; kill -{signal} $!; wait $!; echo $? $(ls -A)"))
                .gives(0, &[&format!("{code} f p q")]);
        }
    }
    sh("mkfifo p; (trap '' HUP; exec jsonl fmt p -o x) & sleep .3; kill -HUP $!; echo 1 > p; wait $! && cat x").gives(0, &["1"]);
}

#[test]
fn a_misleading_extension_gets_a_warning() {
    for (command, file) in [
        ("fmt", "o.csv"),
        ("fmt", "o.CSV.gz"),
        ("head", "o.parquet"),
        ("to-csv", "o.xlsx"),
        ("query -r .", "o.lz4"),
        ("to-csv", "o.jsonl"),
        ("validate --report jsonl", "o.csv"),
    ] {
        sh(&format!("echo 1 | jsonl {command} -o {file}; ls"))
            .gives(0, &[file])
            .says(&format!("{file}: warning[extension]"));
    }
    sh("seq 2 | jsonl split --records 1 --suffix .csv 2>&1 | grep -c warning").gives(0, &["1"]);
    for (command, file) in
        [("fmt", "o.json"), ("to-csv", "o.csv.gz"), ("query -r [.]|@csv", "o.csv"), ("count", "o.txt")]
    {
        sh(&format!("echo 1 | jsonl {} -o {file}", command.replace('|', r"\|"))).gives(0, &[]).quietly();
    }
}

#[test]
fn filter_failures_are_counted_apart() {
    sh(r"printf '1\n{\n[]\n[]\n' | jsonl query --on-error skip '. + 1'")
        .gives(0, &["2"])
        .says("skipped 1 bad line, and 2 records on which the filter failed");
    sh("echo [] | jsonl query --on-error skip '. + 1'")
        .gives(0, &[])
        .says("jsonl: skipped 1 record on which the filter failed");
}

#[test]
fn messages_name_the_flags() {
    sh("echo [[1]] | jsonl fmt --max-depth 1").gives(1, &[]).says("the limit; --max-depth raises it");
    sh("echo x > f; jsonl repair f -o f")
        .gives(1, &[])
        .says("with --rejects or drop them with --on-error skip");
    sh("jsonl query -n 'error(\"the option `a_b`\")'").gives(1, &[]).says("the option `a_b`");
}
