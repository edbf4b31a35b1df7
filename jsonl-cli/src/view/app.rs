//! What the viewer shows, and the ways to move in it.

use super::cells::Columns;
use super::document::{Cached, Document};
use super::filter;
use super::row::Row;
use super::tree::Tree;
use crate::exit::Failure;
use std::time::{Duration, Instant};

/// How long a search runs before the screen and the keys get their turn.
const SEARCH_SLICE: Duration = Duration::from_millis(30);

#[derive(Clone, Copy, PartialEq)]
pub enum Ask {
    Search,
    Line,
    Filter,
}

#[derive(Clone)]
pub enum Wanted {
    Text(String),
    BadLine,
}

/// A move that may have to wait for rows, or to look through many.
pub enum Seek {
    Line(u64),
    End,
    Match { wanted: Wanted, next_row: u64, is_forwards: bool },
}

pub struct App {
    pub name: String,
    pub has_colour: bool,
    pub input: Document,
    /// The input, or the results of the filter.
    pub shown: Cached,
    pub filter: String,
    pub columns: Columns,
    pub selected: u64,
    pub top: u64,
    pub first_column: usize,
    /// The rows that the last drawing had room for.
    pub page: u64,
    pub tree: Option<Tree>,
    pub prompt: Option<(Ask, String)>,
    pub last_wanted: Option<Wanted>,
    pub seek: Option<Seek>,
    pub message: String,
    pub shows_help: bool,
    pub is_done: bool,
}

impl Wanted {
    /// Text without capitals matches any case.
    fn matches(&self, row: &Row) -> bool {
        match self {
            Wanted::BadLine => row.fault.is_some(),
            Wanted::Text(text) if text.chars().any(char::is_uppercase) => row.text.contains(text),
            Wanted::Text(text) => row.text.to_lowercase().contains(text),
        }
    }
}

impl App {
    pub fn new(name: String, input: Document, has_colour: bool) -> App {
        App {
            name,
            has_colour,
            shown: Cached::new(input.clone()),
            input,
            filter: String::new(),
            columns: Columns::new(),
            selected: 0,
            top: 0,
            first_column: 0,
            page: 1,
            tree: None,
            prompt: None,
            last_wanted: None,
            seek: None,
            message: String::new(),
            shows_help: false,
            is_done: false,
        }
    }

    /// Up to `count` rows from row `first` on.
    pub fn rows(&mut self, first: u64, count: usize) -> Vec<Row> {
        let mut rows = Vec::new();
        while rows.len() < count {
            match self.shown.from(first + rows.len() as u64) {
                Ok(more @ [_, ..]) => rows.extend(more.iter().take(count - rows.len()).cloned()),
                Ok(_) => break,
                Err(failure) => {
                    self.message = failure.0;
                    break;
                }
            }
        }
        rows
    }

    pub fn select(&mut self, row: u64) {
        self.selected = row.min(self.shown.document.status().rows.saturating_sub(1));
        if self.tree.is_some() {
            self.open_tree();
        }
    }

    pub fn open_tree(&mut self) {
        self.tree = self.rows(self.selected, 1).pop().map(|row| Tree::new(row, &mut self.columns.parser));
    }

    pub fn find(&mut self, wanted: Wanted, is_forwards: bool) {
        let next_row = if is_forwards { self.selected + 1 } else { self.selected.wrapping_sub(1) };
        self.last_wanted = Some(wanted.clone());
        self.seek = Some(Seek::Match { wanted, next_row, is_forwards });
    }

    /// An empty filter shows the input again.
    pub fn set_filter(&mut self, text: String) {
        let document = if text.trim().is_empty() {
            Ok(self.input.clone())
        } else {
            filter::start(self.input.clone(), &text)
        };
        match document {
            Ok(document) => {
                (self.shown, self.columns, self.filter) =
                    (Cached::new(document), Columns::new(), text.trim().into());
                (self.selected, self.top, self.first_column, self.tree) = (0, 0, 0, None);
            }
            Err(failure) => {
                self.message = failure.0;
                self.prompt = Some((Ask::Filter, text));
            }
        }
    }

    /// Goes on with the current seek for a moment. Returns whether it could go on at once.
    pub fn work(&mut self) -> bool {
        let deadline = Instant::now() + SEARCH_SLICE;
        while let Some(seek) = self.seek.take() {
            match self.step(seek) {
                Ok(true) if Instant::now() < deadline => {}
                Ok(has_moved) => return has_moved,
                Err(failure) => self.message = failure.0,
            }
        }
        false
    }

    /// Puts the seek back unless it is over. Returns false if it must wait for more rows.
    fn step(&mut self, seek: Seek) -> Result<bool, Failure> {
        let status = self.shown.document.status();
        let is_waiting = !status.is_complete
            && match seek {
                Seek::Line(line) => line > status.last_line,
                Seek::End => true,
                Seek::Match { next_row, is_forwards, .. } => is_forwards && next_row >= status.rows,
            };
        match seek {
            Seek::End => self.select(u64::MAX),
            _ if is_waiting => {}
            Seek::Line(line) => {
                let (first_row, rows) = self.shown.document.block_before_line(line)?;
                self.select(first_row + rows.partition_point(|row| row.line < line) as u64);
            }
            Seek::Match { wanted, next_row, is_forwards } => {
                match self.shown.from(next_row)?.first().map(|row| wanted.matches(row)) {
                    Some(true) => self.select(next_row),
                    Some(false) => {
                        let next_row = next_row.wrapping_add_signed(if is_forwards { 1 } else { -1 });
                        self.seek = Some(Seek::Match { wanted, next_row, is_forwards });
                    }
                    None => {
                        self.message = format!("no match {}", if is_forwards { "below" } else { "above" })
                    }
                }
                return Ok(true);
            }
        }
        self.seek = Some(seek).filter(|_| is_waiting);
        Ok(!is_waiting)
    }
}
