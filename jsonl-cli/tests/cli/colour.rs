//! Colour, in a pipe and on a terminal.

use crate::shell::sh;

const SETUP: &str = r#"unset NO_COLOR JQ_COLORS; export TERM=xterm; echo '{"k":["v",null]}' > f; printf 'a\n1\n' > t
    plain() { sed $'s/\033\[[0-9;]*m//g'; }; readable() { sed $'s/\033\[0m/>/g; s/\033\[/</g'; }"#;

#[test]
fn every_command_colours_its_json_and_changes_nothing_else() {
    for command in [
        "fmt f",
        "fmt --pretty f",
        "normalize f",
        "head f",
        "tail f",
        "sample f",
        "query . f",
        "query -n inputs f",
        "query -r .k f",
        "repair f",
        "from-json f",
        "from-csv t",
        "to-json f",
        "to-json --seq f",
        "stats --report jsonl f",
        "validate --report jsonl t",
    ] {
        let same = format!("jsonl {command} > want; plain < got | cmp - want");
        sh(&format!(r"{SETUP}; jsonl {command} -C > got; grep -q $'\033' got && {{ {same}; }}"))
            .gives(0, &[]);
    }
}

#[test]
fn tables_text_and_raw_strings_stay_plain() {
    for command in ["to-csv f", "stats f", "count f", "query -r tojson f", "query -j '.k[0], tojson' f"] {
        sh(&format!("{SETUP}; jsonl {command} > want; jsonl {command} -C | cmp - want")).gives(0, &[]);
    }
    sh(&format!(r#"{SETUP}; jsonl query -Cj '1, "2", 3, "\"", true, "\n"' f | readable"#))
        .gives(0, &[r#"<0;39m1>2<0;39m3>"<0;39mtrue>"#]);
}

#[test]
fn jq_colors_changes_the_defaults_unless_it_is_invalid() {
    let defaults = r#"<1;39m{><1;34m"k"><1;39m:><1;39m[><0;32m"v"><1;39m,><0;90mnull><1;39m]><1;39m}>"#;
    sh(&format!("{SETUP}; jsonl fmt -C f | readable")).gives(0, &[defaults]).quietly();
    sh(&format!("{SETUP}; JQ_COLORS=4:red jsonl fmt -C f | readable"))
        .gives(0, &[defaults])
        .says("JQ_COLORS");
    sh(&format!("{SETUP}; JQ_COLORS='4;31' jsonl fmt -C f | readable"))
        .gives(0, &[&defaults.replace("0;90", "4;31")]);
}

#[test]
fn colour_keeps_the_guards_of_outputs() {
    sh(&format!("{SETUP}; jsonl fmt -C f -o o; jsonl fmt -C f -o o --append; cat f f | cmp - o"))
        .gives(0, &[]);
    sh(&format!("{SETUP}; jsonl fmt -C f 1<> f")).gives(2, &[]).says("is also an input");
    sh(&format!("{SETUP}; jsonl stats -C --report jsonl f >> f")).gives(2, &[]).says("is an input");
    sh("yes 1 | jsonl fmt -C | head -c 0; exit ${PIPESTATUS[1]}").gives(0, &[]).quietly();
    sh("echo x | jsonl fmt -C --rejects r; cat r").gives(0, &["x"]);
}

/// `script` gives its command a pseudo-terminal.
#[cfg(target_os = "linux")]
fn on_terminal(command: &str) -> crate::shell::Ran {
    sh(&format!(
        "{SETUP}\nscript -qec \"$(cat <<'END'\n{command}\nEND\n)\" /dev/null | tr -d '\\r' | readable"
    ))
}

#[cfg(target_os = "linux")]
#[test]
fn a_terminal_gets_colour_by_the_precedence_of_jq() {
    for (environment, flags, shown) in [
        ("", "", "<0;39m1>"),
        ("NO_COLOR=", "", "<0;39m1>"),
        ("NO_COLOR=1", "", "1"),
        ("TERM=dumb", "", "1"),
        ("NO_COLOR=1", "-C", "<0;39m1>"),
        ("", "-M", "1"),
        ("", "-M -C", "1"),
    ] {
        on_terminal(&format!("{environment} jsonl query {flags} 1 f")).gives(0, &[shown]);
    }
}

#[cfg(target_os = "linux")]
#[test]
fn the_data_cannot_steer_a_coloured_terminal() {
    on_terminal(r#"jsonl query -r '"\u001b[0;32m1", ["\u009b\u202e"]' f"#)
        .gives(0, &[r"\u001b[0;32m1", r#"<1;39m[><0;32m"\u009b\u202e"><1;39m]>"#]);
}
