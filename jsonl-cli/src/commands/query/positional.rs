//! `--args` and `--jsonargs`, which turn the file names after them into values.

use crate::exit::Failure;
use clap::builder::{OsStringValueParser, TypedValueParser};
use clap::{Arg, ArgAction, ArgMatches, Command};
use std::path::PathBuf;

/// Each flag, its prefix for `JSONL_OPTION_POSITIONAL`, and its help.
const FLAGS: [(&str, &str, &str); 2] = [
    ("args", "text", "The arguments after this are not files, but strings for $ARGS.positional"),
    ("jsonargs", "json", "As --args, with JSON values"),
];

/// The prefix for each of the last `FILE` arguments. clap's derive cannot tell where a flag stood.
pub struct Positional(Vec<&'static str>);

/// Lets a `FILE` argument be a negative number, or empty.
pub fn allow_values(files: Arg) -> Arg {
    files.allow_negative_numbers(true).value_parser(OsStringValueParser::new().map(PathBuf::from))
}

impl Positional {
    /// Removes the values from `files`, and returns them as texts for `JSONL_OPTION_POSITIONAL`.
    pub fn take_from(&self, files: &mut Vec<PathBuf>) -> Result<Vec<String>, Failure> {
        let values = files.split_off(files.len() - self.0.len());
        let text = |(prefix, value): (&&str, PathBuf)| match value.to_str() {
            Some(value) => Ok(format!("{prefix}={value}")),
            None => Err(Failure(format!("the argument {} is not UTF-8", value.display()))),
        };
        self.0.iter().zip(values).map(text).collect()
    }
}

impl clap::FromArgMatches for Positional {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let places = |id| matches.indices_of(id).into_iter().flatten();
        let prefix_at = |place: usize| {
            let flags = FLAGS.iter().flat_map(|&(id, prefix, _)| places(id).map(move |at| (at, prefix)));
            flags.filter(|&(at, _)| at < place).max().map(|(_, prefix)| prefix)
        };
        Ok(Positional(places("files").filter_map(prefix_at).collect()))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|new| *self = new)
    }
}

impl clap::Args for Positional {
    fn augment_args(command: Command) -> Command {
        // A value that is appended keeps its place, where a repeated flag keeps only the last.
        command.args(FLAGS.map(|(id, _, help)| {
            Arg::new(id).long(id).help(help).action(ArgAction::Append).num_args(0).default_missing_value("")
        }))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}
