//! Runs the real binary through bash, each case in a fresh folder.
#![cfg(unix)]

mod shell;

mod csv;
mod explore;
mod faults;
mod format;
mod input;
mod manual;
mod query;
mod repair;
mod validate;
