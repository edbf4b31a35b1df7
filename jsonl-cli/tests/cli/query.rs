//! `query`: its flags, its failures, and how it streams.

use crate::shell::sh;

#[test]
fn output_flags() {
    let query = |arguments: &str| {
        sh(&format!(r#"echo '{{"b":"é\t","a":[1.10]}}' | jsonl query {arguments}"#)).quietly()
    };
    query("-c .").gives(0, &[r#"{"b":"é\t","a":[1.10]}"#]);
    query("-r '.b, .a, (.b | ascii_upcase)'").gives(0, &["é\t", "[1.10]", "é\t"]);
    query(r#"-j '.b, .a[], "\n"'"#).gives(0, &["é\t1.10"]);
    query("-Sa '.c = 1'").gives(0, &[r#"{"a":[1.10],"b":"\u00e9\t","c":1}"#]);
    query("--pretty '{a}'").gives(0, &["{", r#"  "a": ["#, "    1.10", "  ]", "}"]);
    query("--pretty -c '{a}'").gives(0, &[r#"{"a":[1.10]}"#]);
}

#[test]
fn variables() {
    sh(r#"V=env jsonl query -n --arg a x=1 --argjson b -2 --argjson c $'{\n"d": 1}' '[$a, $b, $c.d, $ARGS.named.a, $ENV.V]'"#)
        .gives(0, &[r#"["x=1",-2,1,"x=1","env"]"#]);
    sh("jsonl query -n --argjson b '{x' '$b'").gives(2, &[]).says("$b is not JSON");
    sh("jsonl query -n --arg a=b c '$a'").gives(2, &[]).says("two arguments");
}

#[test]
fn a_filter_may_start_with_a_minus() {
    sh("echo 2 | jsonl query -r '-. + 1'; echo 2 | jsonl query -1 -c").gives(0, &["-1", "-1"]);
    sh("echo 2 | jsonl query --seq .").gives(2, &[]).says("no option --seq");
}

#[test]
fn filter_from_a_file() {
    sh(r"printf '\xef\xbb\xbf# double\r\n. * 2\r\n' > f.jq; echo 4 > in; jsonl query -f f.jq in")
        .gives(0, &["8"]);
    sh("jsonl query -f absent.jq").gives(2, &[]).says("absent.jq");
}

#[test]
fn inputs_span_files() {
    let query = |arguments: &str| sh(&format!("seq 3 > a; seq 4 5 | gzip > b; jsonl query {arguments} a b"));
    query("-s add").gives(0, &["15"]);
    query("-n '[inputs]'").gives(0, &["[1,2,3,4,5]"]);
    query("-n 'reduce (1, 2) as $_ ([]; first(inputs as $x | . + [$x]))'").gives(0, &["[1,2]"]);
    query("-ns input").gives(0, &["[1,2,3,4,5]"]);
    query("'[., (try input catch .)]'").gives(0, &["[1,2]", "[3,4]", r#"[5,"No more inputs"]"#]);
    query("'select(. > 2) | [input_filename, input_line_number]'")
        .gives(0, &[r#"["a",3]"#, r#"["b",1]"#, r#"["b",2]"#]);
    sh("jsonl query -s .").gives(0, &["[]"]);
    sh("seq 200000 > f; jsonl query --threads 2 'select(. != input_line_number)' f").gives(0, &[]);
}

#[test]
fn exit_status() {
    for (filter, code) in
        [(". > 1", 0), (". < 2", 1), ("null", 1), ("empty", 4), ("select(. == 1) | tostring", 0)]
    {
        sh(&format!("seq 100000 | jsonl query -e '{filter}' > out")).gives(code, &[]).quietly();
    }
    sh("jsonl query -ner '\"null\"'").gives(0, &["null"]);
}

#[test]
fn halting() {
    sh("seq 5 | jsonl query 'if . == 3 then halt end' -o f; cat f").gives(0, &["1", "2"]).quietly();
    sh(r#"seq 5 | jsonl query 'if . == 2 then "bye\n" | halt_error end'"#).gives(5, &["1"]).says("bye\n");
    sh("echo 1 > f; jsonl query '{a: .} | halt_error(3)' f -o f; echo $?; cat f")
        .gives(0, &["3", "1"])
        .says(r#"{"a":1}"#);
    sh("seq 2 | jsonl query debug").gives(0, &["1", "2"]).says("[\"DEBUG:\",1]\n[\"DEBUG:\",2]\n");
}

#[test]
fn a_failure_is_a_bad_line() {
    for filter in [".a", ".a | tojson | fromjson", "input_filename as $_ | .a"] {
        let query = format!(r#"printf '{{"a":1}}\n 5\n{{\n{{"a":2}}\n' | jsonl query '{filter}'"#);
        sh(&query).gives(1, &["1"]).says("<stdin>:2:1: error[filter]: Cannot index number");
        sh(&format!("{query} --rejects bad; cat bad"))
            .gives(0, &["1", "2", " 5", "{"])
            .says("skipped 1 bad line, and 1 record on which the filter failed");
    }
}

#[test]
fn a_failure_over_many_records_cannot_be_skipped() {
    let query =
        |arguments: &str| sh(&format!(r#"printf '1\n"x"\n3\n' | jsonl query --on-error skip {arguments}"#));
    query("-n 'reduce inputs as $x (0; . + $x)'").gives(1, &[]).says("<stdin>:2:1: error[filter]");
    query("'. + input'").gives(1, &[]).says("<stdin>:2:1: error[filter]");
    query("-s add").gives(1, &[]).says("jsonl: error[filter]");
}

#[test]
fn a_filter_cannot_catch_a_bad_line() {
    sh(r"printf '1\n{\n3\n' | jsonl query -n '[inputs?]'").gives(1, &[]).says("<stdin>:2:");
    sh(r"printf '1\n{\n3\n' | jsonl query -n --on-error skip '[inputs]'").gives(0, &["[1,3]"]);
}

#[test]
fn a_filter_that_does_not_compile_leaves_the_output_alone() {
    sh("echo 1 > f; jsonl query '.a | | .b' f -o f; echo $?; cat f")
        .gives(0, &["2", "1"])
        .says("    .a | | .b\n         ^");
}

#[test]
fn endless_output_streams_into_head() {
    for arguments in ["'repeat(0)' f", "'range(1e10) * 0' f", "-n 'repeat(0)'"] {
        let script = format!(
            "seq 200000 > f; set -o pipefail; ulimit -v 1000000; jsonl query --threads 2 {arguments} | head -n 2"
        );
        sh(&script).gives(0, &["0", "0"]).quietly();
    }
}

#[test]
#[cfg(target_os = "linux")]
fn keeping_a_small_part_does_not_keep_its_record() {
    let records = r#"yes "{\"user\":{\"id\":1},\"text\":\"$(printf %0100000d 0)\"}" | head -n 3000"#;
    sh(&format!("{records} | (ulimit -d 150000; jsonl query -n '[inputs | .user, .user.id] | length')"))
        .gives(0, &["6000"]);
}

#[test]
#[cfg(target_os = "linux")]
fn the_stack_is_mapped_as_it_is_used() {
    sh("ulimit -v 300000; echo '[1]' | jsonl query --threads 2 'walk(.)'").gives(0, &["[1]"]).quietly();
}

#[test]
#[cfg(target_os = "linux")]
fn recursion_is_bounded_whatever_the_stack_limit() {
    for limit in ["$(ulimit -H -s)", "1024"] {
        sh(&format!("ulimit -s {limit}; ulimit -v 1500000; jsonl query -n 'def f: 1 + f; f'"))
            .gives(1, &[])
            .says("recurses too deeply");
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_stack_that_cannot_be_mapped_is_an_error() {
    for filter in [
        "'def f: 1 + f; f'",
        "'reduce range(200000) as $_ (1; [.]) | . == .'",
        r#""$(printf '(%.0s' {1..30000}).$(printf ')%.0s' {1..30000})""#,
    ] {
        let script = format!("filter={filter}; ulimit -d 120000; jsonl query -n \"$filter\" 2>&1");
        sh(&script)
            .gives(2, &["jsonl: cannot map a stack for the filter: Cannot allocate memory (os error 12)"]);
    }
}

#[test]
fn results_are_flushed_when_input_is_idle() {
    for arguments in [".a", "'.a | floor'", "-n 'inputs.a'"] {
        sh(&format!(r#"coproc jsonl query {arguments}; echo '{{"a":7}}' >&${{COPROC[1]}}; read -t 20 x <&${{COPROC[0]}}; echo $x"#))
            .gives(0, &["7"]);
    }
}
