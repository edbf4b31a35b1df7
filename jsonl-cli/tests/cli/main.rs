//! Runs the real binary through bash, each case in a fresh folder.
#![cfg(unix)]

mod shell;

mod colour;
mod csv;
mod datasets;
mod ends;
mod explore;
mod faults;
mod follow;
mod format;
mod from_json;
mod input;
mod logs;
mod manual;
mod outputs;
mod parquet;
mod query;
mod query_flags;
mod query_modules;
mod repair;
mod schema;
#[cfg(target_os = "linux")]
mod system_calls;
mod validate;
mod view;
