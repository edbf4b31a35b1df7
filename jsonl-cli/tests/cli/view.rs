//! `view` as a process: without a terminal, and on a pseudo-terminal.

use crate::shell::sh;

#[test]
fn the_table_has_nested_columns_and_names_several_files() {
    sh(r#"echo '{"u":{"n":"caf\u00e9"}}' > a; printf '\n{"k":1}\n' | gzip > b.gz; jsonl view a b.gz"#)
        .gives(0, &["file     line  u.n   k", "a           1  café", "b.gz        2        1"]);
    sh("echo 1 > a; jsonl view -f a").gives(2, &[]).says("needs a terminal");
}

/// Runs `then` once the viewer shows its file on the pseudo-terminal of `script`, whose output is in `screen`.
#[cfg(target_os = "linux")]
fn on_terminal(then: &str) -> crate::shell::Ran {
    sh(&format!(
        r#"echo '"shown"' > f; mkfifo keys; exec 3<> keys; touch screen
        soon() {{ for _ in $(seq 1200); do eval "$1" && return; sleep .05; done; echo "never: $1"; }}
        script -qec 'stty rows 9 cols 60; echo $$ > pid; exec jsonl view f' /dev/null < keys > screen & terminal=$!
        soon 'grep -q shown screen'; viewer=$(cat pid)
        {then}"#
    ))
}

#[cfg(target_os = "linux")]
const IS_RESTORED: &str = r"grep -c $'\033\[?1049l' screen";

#[cfg(target_os = "linux")]
#[test]
fn sigterm_restores_the_terminal() {
    on_terminal(&format!("kill $viewer; wait $terminal; echo $?; {IS_RESTORED}")).gives(0, &["143", "1"]);
}

#[cfg(target_os = "linux")]
#[test]
fn a_hang_up_ends_the_viewer() {
    on_terminal("kill -KILL $terminal; soon '! grep -qs \"^State:.[RSD]\" /proc/$viewer/status'")
        .gives(0, &[]);
}

#[cfg(target_os = "linux")]
#[test]
fn debug_does_not_write_over_the_screen() {
    // Written straight to the terminal, the message would end in a line break.
    let keys = r"printf '|debug\r' >&3; soon 'grep -q DEBUG screen'; printf q >&3; wait $terminal; echo $?";
    on_terminal(&format!("{keys}; {IS_RESTORED}; wc -l < screen")).gives(0, &["0", "1", "0"]);
}
