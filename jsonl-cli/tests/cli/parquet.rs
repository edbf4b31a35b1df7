//! `to-parquet` and `from-parquet`. `../test_parquet_peers.py` has the files of other programs.

use crate::shell::{fed, sh};

const BACK: &str = "jsonl from-parquet --drop-nulls";

#[test]
fn a_late_odd_record_loses_nothing_and_is_named() {
    let lines = r#"seq 200000 | sed 's/.*/{"n":&,"o":{"x":1}}/' > f; echo '{"n":1,"o":{"x":"s"},"late":[true]}' >> f"#;
    sh(&format!("{lines}; jsonl to-parquet f -o p && {BACK} p | cmp - f")).gives(0, &[]).says(
        r#"f:200001:1: warning[parquet]: the column "o.x" is JSON text, since a value here has another type"#,
    );
}

#[test]
fn every_codec_and_size_of_row_group_reads_back() {
    for flags in ["zstd:19", "snappy", "gzip", "lz4", "brotli", "none --row-group-size 7"] {
        sh(&format!(r#"seq 99 | sed 's/.*/{{"s":"&"}}/' > f; jsonl to-parquet --compression {flags} < f | {BACK} | cmp - f"#))
            .gives(0, &[])
            .quietly();
    }
    for flags in
        ["--compression lzo", "--compression zstd:99", "--compression snappy:1", "--row-group-size 0"]
    {
        sh(&format!("jsonl to-parquet {flags}")).gives(2, &[]).says(flags.split(' ').next().unwrap());
    }
}

#[test]
fn columns_are_keys_dotted_paths_or_pointers() {
    fed(r#"{"a":{"b":1},"l":[7],"z":0}\n{"a.b":2}"#, &format!("to-parquet --columns a.b,/l/0,typo | {BACK}"))
        .gives(0, &[r#"{"a.b":1,"/l/0":7}"#, r#"{"a.b":2}"#])
        .says(r#"no record has "typo""#);
}

#[test]
fn rare_keys_become_maps_and_stay_small() {
    for (record, keys) in
        [(r#"{"id":0,"m":{"k&":&}}"#, 999), (r#"{"id":0,"k&":&}"#, 999), (r#"{"id":0,"k&":&}"#, 30_000)]
    {
        let lines = format!("(seq {keys}; seq {keys}) | sed 's/.*/{record}/' > f");
        sh(&format!("{lines}; jsonl to-parquet f -o p && jsonl from-parquet p | cmp - f && (( $(wc -c < p) < $(wc -c < f) / 2 ))"))
            .gives(0, &[]);
    }
    sh(r#"seq 999 | sed 's/.*/{"k&":1}/' | jsonl to-parquet -o p"#).gives(0, &[]).says("one map column");
}

#[test]
fn no_records_and_no_members_make_a_file_too() {
    fed("", &format!("to-parquet | {BACK}")).gives(0, &[]).quietly();
    fed(r"{}\n{}", "to-parquet | jsonl from-parquet").gives(0, &["{}", "{}"]).quietly();
}

#[test]
fn a_bad_line_stops_or_is_skipped_as_anywhere() {
    let lines = r#"printf '{"a":1}\n[2]\n{"\\ud800":0}\n{"a":3}' > f"#;
    sh(&format!(
        "{lines}; echo old > p; jsonl to-parquet f -o p; echo $? $(cat p); jsonl to-parquet f | {BACK}"
    ))
    .gives(0, &["1 old", r#"{"a":1}"#])
    .says("f:2:1: error[not-object]");
    sh(&format!("{lines}; jsonl to-parquet f --rejects r | {BACK}; cat r"))
        .gives(0, &[r#"{"a":1}"#, r#"{"a":3}"#, "[2]", r#"{"\ud800":0}"#]);
}

#[test]
fn outputs_that_would_spoil_the_file_are_refused() {
    let file = r#"echo '{"a":1}' > f; jsonl to-parquet f -o p; cp p old"#;
    sh(&format!("{file}; jsonl to-parquet f -o p --append; echo $?; cmp p old"))
        .gives(0, &["2"])
        .says("cannot be appended");
    sh(&format!("{file}; jsonl to-parquet f -C | cmp - p; jsonl to-parquet f -o p.jsonl"))
        .gives(0, &[])
        .says("name it .parquet");
    sh(&format!("{file}; jsonl to-parquet f > /dev/full")).gives(2, &[]).says("No space");
    sh(&format!("{file}; jsonl fmt f -o x.parquet")).gives(0, &[]).says("`jsonl to-parquet`");
    sh(&format!("{file}; jsonl count p")).gives(1, &[]).says("`jsonl from-parquet`");
}

#[test]
fn folders_archives_and_partitions_are_read() {
    let part = |folder: &str, number| {
        format!(r#"mkdir -p '{folder}'; echo '{{"n":{number}}}' | jsonl to-parquet -o '{folder}/p.parquet'"#)
    };
    let parts = format!(
        "{}; {}; touch d/_SUCCESS",
        part("d/y=9/c=a%2Fb", 1),
        part("d/y=10/c=__HIVE_DEFAULT_PARTITION__", 2)
    );
    sh(&format!("{parts}; jsonl from-parquet d"))
        .gives(0, &[r#"{"n":1,"y":9,"c":"a/b"}"#, r#"{"n":2,"y":10,"c":null}"#])
        .says("names of folders");
    sh(&format!("{parts}; tar cz d | jsonl from-parquet - <(gzip < d/y=9/*/p.parquet)"))
        .gives(0, &[r#"{"n":1}"#, r#"{"n":2}"#, r#"{"n":1}"#]);
}

#[test]
fn a_damaged_file_is_bad_data_after_the_rows_before_it() {
    let file = r#"seq 6 | sed 's/.*/{"s":"value-&"}/' | jsonl to-parquet --compression none --row-group-size 2 -o p"#;
    let spoil = r"printf '\xff' | dd of=p bs=1 conv=notrunc status=none seek=$(grep -abo value-4 p | head -n 1 | cut -d: -f1)";
    sh(&format!("{file}; {spoil}; jsonl from-parquet p"))
        .gives(1, &[r#"{"s":"value-1"}"#, r#"{"s":"value-2"}"#])
        .says("p:3:1: error[parquet]");
    for (input, cause) in [
        ("head -c -1 p", "truncated"),
        ("true", "empty"),
        ("echo '{}'", "to-parquet"),
        ("(head -c 9 p; tail -c 8 p)", "missing"),
    ] {
        sh(&format!("{file}; {input} | jsonl from-parquet")).gives(1, &[]).says(cause);
    }
}
