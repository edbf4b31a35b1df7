//! Drives the viewer on ratatui's test backend.

mod browsing;
mod driver;
mod files;
mod filtering;
mod searching;
