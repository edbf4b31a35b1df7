//! What the viewer shows.

use super::cells::{Cells, Columns};
use super::document::{Cached, Document};
use super::filter;
use super::load::{Inputs, can_follow, is_pipe, not_followed};
use super::prompt::{Ask, Prompt};
use super::row::Row;
use super::search::{Pattern, Wanted};
use super::seek::Seek;
use super::theme::Theme;
use super::tree::Tree;
use crate::abi::Parser;
use std::collections::BTreeMap;
use std::ops::Range;

/// What takes the place of the grid or the tree for a moment.
#[derive(Clone, Copy)]
pub enum Overlay {
    /// With its first line shown.
    Help(u64),
    /// With the place of the selected column among all.
    Columns(u64),
}

pub struct App {
    pub inputs: Inputs,
    pub theme: Theme,
    pub parser: Parser,
    pub input: Document,
    /// The input, or the results of the filter.
    pub shown: Cached,
    pub filter: String,
    pub columns: Columns,
    /// The rows on the screen, by their index.
    pub laid_out: BTreeMap<u64, Cells>,
    pub selected: u64,
    pub top: u64,
    /// Places among the columns that are not hidden.
    pub selected_column: usize,
    pub first_column: usize,
    /// The rows that the last drawing had room for.
    pub page: u64,
    pub tree: Option<Tree>,
    pub prompt: Option<Prompt>,
    pub overlay: Option<Overlay>,
    pub last_wanted: Option<Wanted>,
    pub highlighted: Option<Pattern>,
    pub seek: Option<Seek>,
    pub message: String,
    pub is_done: bool,
}

impl App {
    pub fn new(inputs: Inputs, theme: Theme) -> App {
        let input = inputs.load();
        App {
            seek: inputs.is_followed.then_some(Seek::End),
            inputs,
            theme,
            parser: Parser::new(),
            shown: Cached::new(input.clone()),
            input,
            filter: String::new(),
            columns: Columns::default(),
            laid_out: BTreeMap::new(),
            selected: 0,
            top: 0,
            selected_column: 0,
            first_column: 0,
            page: 1,
            tree: None,
            prompt: None,
            overlay: None,
            last_wanted: None,
            highlighted: None,
            message: String::new(),
            is_done: false,
        }
    }

    pub fn row(&mut self, index: u64) -> Option<Row> {
        let rows = self.shown.from(index).map_err(|failure| self.message = failure.0).ok()?;
        rows.first().cloned()
    }

    /// Makes `laid_out` hold those of `rows` that exist.
    pub fn lay_out(&mut self, rows: Range<u64>) {
        self.laid_out.retain(|index, _| rows.contains(index));
        for index in rows {
            if !self.laid_out.contains_key(&index) {
                let Some(row) = self.row(index) else { break };
                let cells = self.columns.cells(&row, true, self.highlighted.as_ref(), &mut self.parser);
                self.laid_out.insert(index, cells);
            }
        }
    }

    pub fn select(&mut self, row: u64) {
        self.selected = row.min(self.shown.document.status().rows.saturating_sub(1));
        if self.tree.is_some() {
            self.open_tree();
        }
    }

    /// Selects a row, in the middle of the screen if it is not on it.
    pub fn jump_to(&mut self, row: u64) {
        if !(self.top..self.top + self.page).contains(&row) {
            self.top = row.saturating_sub(self.page / 2);
        }
        self.select(row);
    }

    pub fn open_tree(&mut self) {
        self.tree = self.row(self.selected).map(|row| Tree::new(row, &mut self.parser));
        if let (Some(tree), Some(pattern)) = (&mut self.tree, &self.highlighted) {
            tree.reveal(pattern, &mut self.parser);
        }
    }

    pub fn highlight(&mut self, pattern: Option<Pattern>) {
        self.highlighted = pattern;
        self.laid_out.clear();
    }

    /// Selects the first column in which the selected row has a match.
    pub fn select_matching_column(&mut self) {
        self.lay_out(self.selected..self.selected + 1);
        let (Some(pattern), Some(cells)) = (&self.highlighted, self.laid_out.get(&self.selected)) else {
            return;
        };
        let has_match = |index: &usize| {
            let title = &self.columns.list[*index].title;
            cells.by_column.get(index).is_some_and(|cell| pattern.is_in(&cell.text) || pattern.is_in(title))
        };
        if let Some(place) = self.columns.shown().iter().position(has_match) {
            self.selected_column = place;
        } else if self.tree.is_none() && self.columns.order.iter().any(has_match) {
            self.message = "the match is in a hidden column; Enter shows it".into();
        }
    }

    /// An empty filter shows the input again.
    pub fn set_filter(&mut self, text: String) {
        let filter = text.trim();
        let document = if filter.is_empty() {
            Ok(self.input.clone())
        } else {
            filter::start(self.input.clone(), filter)
        };
        match document {
            Ok(document) => {
                // Without a filter, the record that was selected is the one to look around from.
                let row = self.row(self.selected).filter(|_| filter.is_empty() && self.seek.is_none());
                self.show(document);
                self.filter = filter.into();
                if let Some(Row { file, line, .. }) = row {
                    self.seek = Some(Seek::Line { file, line });
                }
            }
            Err(failure) => {
                self.message = failure.0;
                self.prompt = Some(Prompt::new(Ask::Filter, text));
            }
        }
    }

    fn show(&mut self, document: Document) {
        if !self.filter.is_empty() {
            self.shown.document.canceller.cancel();
        }
        self.shown = Cached::new(document);
        self.columns.clear();
        self.laid_out.clear();
        self.tree = None;
        (self.selected, self.top) = (0, 0);
        (self.selected_column, self.first_column) = (0, 0);
    }

    /// Stays on the last row as more come. Files that were read once are read again, so as to follow them.
    pub fn follow(&mut self) {
        self.tree = None;
        self.seek = Some(Seek::End);
        let files = &self.inputs.files;
        if self.inputs.is_followed {
            return;
        }
        if !files.iter().any(|file| can_follow(file)) {
            self.message =
                files.iter().find(|file| !is_pipe(file)).map(|file| not_followed(file)).unwrap_or_default();
            return;
        }
        if files.iter().any(|file| is_pipe(file)) {
            self.message =
                "a pipe cannot be read again; start with --follow to follow the files beside it".into();
            return;
        }
        self.inputs.is_followed = true;
        self.input.canceller.cancel();
        self.input = self.inputs.load();
        self.set_filter(self.filter.clone());
    }
}

impl Drop for App {
    fn drop(&mut self) {
        self.shown.document.canceller.cancel();
        self.input.canceller.cancel();
    }
}
