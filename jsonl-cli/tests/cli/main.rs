//! Runs the real binary through bash, each case in a fresh folder.
#![cfg(unix)]

mod shell;

mod csv;
mod format;
mod repair;
mod validate;
