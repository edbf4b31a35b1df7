//! The moves that may have to wait for rows, or to look through many. They run in slices, between the keys.

use super::app::App;
use super::document::Block;
use super::search::Wanted;
use crate::exit::Failure;
use std::sync::Arc;
use std::time::{Duration, Instant};

/// How long a search runs before the screen and the keys get their turn.
const SLICE: Duration = Duration::from_millis(30);

pub enum Seek {
    Line {
        file: Arc<str>,
        line: u64,
    },
    /// It lasts for as long as rows may come.
    End,
    Match {
        wanted: Wanted,
        next_row: u64,
        is_forwards: bool,
    },
}

impl App {
    /// Starts on the row beside the selected one, or with `takes_selected` on that.
    pub fn find(&mut self, wanted: Wanted, is_forwards: bool, takes_selected: bool) {
        let step = u64::from(!takes_selected);
        let next_row = if is_forwards { self.selected + step } else { self.selected.wrapping_sub(step) };
        if let Wanted::Text(pattern) = &wanted {
            self.highlight(Some(pattern.clone()));
        }
        self.last_wanted = Some(wanted.clone());
        self.seek = Some(Seek::Match { wanted, next_row, is_forwards });
    }

    /// Takes a line of the selected row's file, or `FILE:LINE` with any part of a file's name.
    pub fn go_to(&mut self, place: &str) {
        let (name, line) =
            place.trim().rsplit_once(':').map_or((None, place), |(name, line)| (Some(name), line));
        let Ok(line) = line.trim().replace([',', '_'], "").parse() else {
            return self.message = format!("not a line number: {line}");
        };
        let document = &self.shown.document;
        let Some(name) = name else {
            let file = document.block_of_row(self.selected).map(|block| block.file);
            return self.seek = file.map(|file| Seek::Line { file, line });
        };
        let closeness = |block: &&Block| (*block.file != *name, !block.file.ends_with(name));
        let file = document.with_blocks(|blocks| {
            let named = blocks.iter().filter(|block| block.file.contains(name));
            named.min_by_key(closeness).map(|block| block.file.clone())
        });
        match file {
            Some(file) => self.seek = Some(Seek::Line { file, line }),
            None => self.message = format!("no row is from a file named {name}"),
        }
    }

    /// Selects the first of the rows of the next file, or of the one before.
    pub fn go_to_other_file(&mut self, is_forwards: bool) {
        let starts: Vec<u64> = self.shown.document.with_blocks(|blocks| {
            blocks.chunk_by(|a, b| a.file == b.file).map(|run| run[0].rows.start).collect()
        });
        let next = starts.partition_point(|&start| start <= self.selected);
        match starts.get(if is_forwards { next } else { next.wrapping_sub(2) }) {
            Some(&row) => self.jump_to(row),
            None => self.message = format!("no file {}", if is_forwards { "below" } else { "above" }),
        }
    }

    /// Goes on with the current seek for a moment. Returns whether it could go on at once.
    pub fn work(&mut self) -> bool {
        let deadline = Instant::now() + SLICE;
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
    fn step(&mut self, mut seek: Seek) -> Result<bool, Failure> {
        let is_complete = self.shown.document.status().is_complete;
        let is_waiting = match &mut seek {
            Seek::End => {
                self.select(u64::MAX);
                !is_complete
            }
            Seek::Line { file, line } => !self.select_line(file, *line)? && !is_complete,
            &mut Seek::Match { ref wanted, ref mut next_row, is_forwards } => {
                match self.shown.from(*next_row)?.first() {
                    Some(row) if wanted.matches(row, &mut self.parser) => {
                        self.jump_to(*next_row);
                        self.select_matching_column();
                        false
                    }
                    Some(_) => {
                        *next_row = next_row.wrapping_add_signed(if is_forwards { 1 } else { -1 });
                        self.seek = Some(seek);
                        return Ok(true);
                    }
                    None if is_forwards && !is_complete => true,
                    None => {
                        let what = if matches!(wanted, Wanted::BadLine) { "bad line" } else { "match" };
                        self.message = format!("no {what} {}", if is_forwards { "below" } else { "above" });
                        false
                    }
                }
            }
        };
        self.seek = is_waiting.then_some(seek);
        Ok(!is_waiting)
    }

    /// Selects the first row of `file` from `line` on, or else its last. Returns whether no later row could be better.
    fn select_line(&mut self, file: &str, line: u64) -> Result<bool, Failure> {
        let document = &self.shown.document;
        let (found, is_past_file) = document.with_blocks(|blocks| {
            let mut of_file = blocks.iter().filter(|block| *block.file == *file);
            let found = of_file.clone().find(|block| block.last_line >= line).or_else(|| of_file.next_back());
            (found.cloned(), blocks.last().is_some_and(|last| *last.file != *file))
        });
        let Some(block) = found else { return Ok(false) };
        if block.last_line < line {
            self.select(block.rows.end - 1);
            return Ok(is_past_file);
        }
        let before = document.read(&block)?.partition_point(|row| row.line < line);
        self.jump_to(block.rows.start + before as u64);
        Ok(true)
    }
}
