//! The `jsonl` command: arguments, terminal and exit codes. All work is done through the C ABI.

mod abi;
mod allocator;
mod arguments;
mod colour;
mod commands;
mod exit;
mod flags;
mod progress;
mod report;
mod run;
mod signals;
mod terminal;
mod view;

use clap::Parser;
use std::process::ExitCode;

/// Read, check, repair, query and convert JSON Lines.
///
/// Input may be compressed (gzip, bzip2, zstd, xz) or UTF-16. With no FILE, or with -, standard input is read.
#[derive(Parser)]
#[command(name = "jsonl", disable_version_flag = true, arg_required_else_help = true)]
#[command(after_help = "Exit status: 0 done, 1 bad data, 2 bad usage or an I/O failure.")]
struct Cli {
    /// Print the version, and the SIMD kernel in use
    #[arg(short = 'V', long)]
    version: bool,
    #[command(subcommand)]
    command: Option<commands::Command>,
}

fn main() -> ExitCode {
    let cli = Cli::parse_from(commands::with_short_counts(std::env::args_os()));
    let result = match cli.command {
        Some(command) if !cli.version => command.run(),
        _ => print_version(),
    };
    ExitCode::from(result.unwrap_or_else(exit::Failure::print))
}

fn print_version() -> exit::Exit {
    let kernel = abi::kernel().ok_or_else(|| {
        let name = std::env::var_os("JSONL_KERNEL").unwrap_or_default();
        exit::Failure(format!(
            "JSONL_KERNEL={}: this CPU has no such kernel; `portable` runs on any",
            name.display()
        ))
    })?;
    exit::print(format!("jsonl {} ({kernel} kernel)\n", abi::version()).as_bytes())
}
