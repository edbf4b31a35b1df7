//! Runs a script, and checks how it went.

use std::path::Path;
use std::process::{Command, Stdio};

pub const BINARY: &str = env!("CARGO_BIN_EXE_jsonl");

pub struct Ran {
    script: String,
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

/// Runs `script` in bash in an empty folder, with `jsonl` on the path.
pub fn sh(script: &str) -> Ran {
    sh_in(tempfile::tempdir().unwrap().path(), script)
}

/// Runs a command on `input`, which is given to printf.
pub fn fed(input: &str, command: &str) -> Ran {
    sh(&format!("printf -- '{}' | jsonl {command}", input.replace('\'', r"'\''")))
}

pub fn sh_in(folder: &Path, script: &str) -> Ran {
    let path =
        format!("{}:{}", Path::new(BINARY).parent().unwrap().display(), std::env::var("PATH").unwrap());
    let mut bash = Command::new("env");
    // A background job starts with Ctrl-C ignored, and a test that sends it would wait for ever.
    let output = bash
        .args(cfg!(target_os = "linux").then_some("--default-signal=INT"))
        .args(["bash", "-c", script])
        .env("PATH", path)
        .current_dir(folder)
        .stdin(Stdio::null())
        .output()
        .unwrap();
    let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
    let ran = Ran {
        script: script.into(),
        code: output.status.code(),
        stdout: text(&output.stdout),
        stderr: text(&output.stderr),
    };
    assert!(!ran.stderr.contains("panicked"), "{script}\n{}", ran.stderr);
    ran
}

impl Ran {
    /// Checks the exit code, and the exact lines of standard output.
    #[track_caller]
    pub fn gives(self, code: i32, lines: &[&str]) -> Self {
        let expected: String = lines.iter().map(|line| format!("{line}\n")).collect();
        assert_eq!((self.code, &self.stdout), (Some(code), &expected), "{}\n{}", self.script, self.stderr);
        self
    }

    /// Checks that standard error has `text` in it.
    #[track_caller]
    pub fn says(self, text: &str) -> Self {
        assert!(self.stderr.contains(text), "{}\nno {text:?} in: {}", self.script, self.stderr);
        self
    }

    /// Checks that standard error is empty.
    #[track_caller]
    pub fn quietly(self) -> Self {
        assert_eq!(self.stderr, "", "{}", self.script);
        self
    }
}
