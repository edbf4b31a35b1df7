//! `completions` and `man`, both made from the definitions of the flags.

use crate::Cli;
use crate::exit::{self, Exit, Failure};
use clap::CommandFactory;
use clap_mangen::Man;
use std::io;
use std::path::PathBuf;

/// Print a completion script for a shell
#[derive(clap::Args)]
#[command(after_help = "Examples:
  jsonl completions bash > ~/.local/share/bash-completion/completions/jsonl
  jsonl completions fish > ~/.config/fish/completions/jsonl.fish")]
pub struct Completions {
    shell: clap_complete::Shell,
}

impl Completions {
    pub fn run(self) -> Exit {
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut Cli::command(), "jsonl", &mut script);
        exit::print(&script)
    }
}

/// Print the man page, or write one for each command
#[derive(clap::Args)]
#[command(after_help = "Examples:
  jsonl man | man -l -
  jsonl man --folder ~/.local/share/man/man1")]
pub struct Manual {
    /// Write jsonl.1 and a page for each command into FOLDER
    #[arg(long, value_name = "FOLDER")]
    folder: Option<PathBuf>,
}

impl Manual {
    pub fn run(self) -> Exit {
        let Some(folder) = self.folder else {
            let mut page = Vec::new();
            Man::new(Cli::command()).render(&mut page).map_err(|error| Failure(error.to_string()))?;
            return exit::print(&page);
        };
        let write = || -> io::Result<()> {
            std::fs::create_dir_all(&folder)?;
            clap_mangen::generate_to(Cli::command(), &folder)
        };
        write().map(|()| exit::DONE).map_err(|error| Failure(format!("{}: {error}", folder.display())))
    }
}
