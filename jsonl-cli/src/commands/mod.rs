//! The commands. Each turns its own flags into options, and names its job.

mod csv;
mod datasets;
mod ends;
mod explore;
mod format;
mod manual;
mod parquet;
mod query;
mod repair;
mod split;
mod validate;

use crate::exit::Exit;
pub use ends::with_short_counts;

#[derive(clap::Subcommand)]
pub enum Command {
    Validate(validate::Validate),
    Count(validate::Count),
    Normalize(format::Normalize),
    Fmt(format::Fmt),
    FromJson(repair::FromJson),
    ToJson(format::ToJson),
    Repair(repair::Repair),
    FromCsv(csv::FromCsv),
    ToCsv(csv::ToCsv),
    FromParquet(parquet::FromParquet),
    ToParquet(parquet::ToParquet),
    Query(query::Query),
    Group(datasets::Group),
    Sort(datasets::Sort),
    Dedup(datasets::Dedup),
    Shuffle(datasets::Shuffle),
    Join(datasets::Join),
    Head(ends::Head),
    Tail(ends::Tail),
    Slice(ends::Slice),
    Sample(explore::Sample),
    Split(split::Split),
    Stats(explore::Stats),
    Schema(explore::Schema),
    View(crate::view::View),
    Completions(manual::Completions),
    Man(manual::Manual),
}

impl Command {
    pub fn run(self) -> Exit {
        match self {
            Command::Validate(command) => command.run(),
            Command::Count(command) => command.run(),
            Command::Normalize(command) => command.run(),
            Command::Fmt(command) => command.run(),
            Command::FromJson(command) => command.run(),
            Command::ToJson(command) => command.run(),
            Command::Repair(command) => command.run(),
            Command::FromCsv(command) => command.run(),
            Command::ToCsv(command) => command.run(),
            Command::FromParquet(command) => command.run(),
            Command::ToParquet(command) => command.run(),
            Command::Query(command) => command.run(),
            Command::Group(command) => command.run(),
            Command::Sort(command) => command.run(),
            Command::Dedup(command) => command.run(),
            Command::Shuffle(command) => command.run(),
            Command::Join(command) => command.run(),
            Command::Head(command) => command.run(),
            Command::Tail(command) => command.run(),
            Command::Slice(command) => command.run(),
            Command::Sample(command) => command.run(),
            Command::Split(command) => command.run(),
            Command::Stats(command) => command.run(),
            Command::Schema(command) => command.run(),
            Command::View(command) => command.run(),
            Command::Completions(command) => command.run(),
            Command::Man(command) => command.run(),
        }
    }
}
