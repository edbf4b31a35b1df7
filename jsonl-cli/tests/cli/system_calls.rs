//! The order of the calls that make an output durable, and failures that only the system can cause.

use crate::shell::sh;

const START: &str = r"printf '1\n{\n' > f";

#[test]
#[ignore = "needs strace"]
fn the_rejects_are_on_the_disk_before_an_input_is_replaced() {
    let trace = "strace -qq -o trace -e trace=fsync,fdatasync,rename,renameat,renameat2";
    let calls = r#"sed -E 's/^rename.*\/(\w+)".*/rename \1/; s/\(.*//' trace"#;
    sh(&format!("{START}; {trace} jsonl fmt f -o f --rejects r; {calls}"))
        .gives(0, &["fsync", "rename r", "fsync", "fsync", "rename f"]);
    sh(&format!("{START}; {trace} jsonl head -n 1 f -o new; {calls}")).gives(0, &["fsync", "rename new"]);
}

#[test]
#[ignore = "needs strace"]
fn a_failed_sync_or_close_leaves_the_old_file() {
    let job = "jsonl head -n 1 f -o o";
    sh(&format!("{START}; echo old > o; strace -qq -o /dev/null -e inject=fsync:error=EIO {job}; echo $? $(cat o) $(ls -A)"))
        .gives(0, &["2 old f o"])
        .says("o: Input/output error");
    // The output's `close` is the first after its sync.
    let count = format!(
        "strace -qq -o trace -e trace=close,fsync {job}; n=$(sed '/^fsync/q' trace | wc -l); rm trace"
    );
    sh(&format!("{START}; echo old > o; {count}; echo old > o; strace -qq -o /dev/null -e inject=close:error=EDQUOT:when=$n {job}; echo $? $(cat o) $(ls -A)"))
        .gives(0, &["2 old f o"])
        .says("quota");
}

#[test]
#[ignore = "needs strace"]
fn every_input_is_read_when_threads_are_refused() {
    let refusing = "strace -qq -o /dev/null -e inject=clone,clone3:error=EAGAIN";
    for input in ["f", "f.gz", "f.gz f.gz", "f.bz2", "< <(cat f.gz)"] {
        let make = "seq 300000 > f; jsonl fmt f -o f.gz; jsonl fmt f -o f.bz2";
        sh(&format!(
            "{make}; {refusing} jsonl query --threads 4 . -o o.zst {input} && jsonl tail -n 1 o.zst"
        ))
        .gives(0, &["300000"])
        .quietly();
    }
}
