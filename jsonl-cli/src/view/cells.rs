//! Lays records out in columns.

use super::row::Row;
use super::search::Pattern;
use super::text::{clipped, clipped_path, excerpt, needed_len, unquoted};
use crate::abi::Parser;
use crate::terminal::visible;
use std::collections::{HashMap, HashSet};
use std::sync::Arc;
use unicode_width::UnicodeWidthStr;

const WIDEST_CELL: usize = 40;
const MOST_COLUMNS: usize = 500;
/// An object that lies deeper stays in one cell.
const DEEPEST_COLUMN: usize = 8;

/// The keys that lead to a value. A record that has no members has the empty path.
type Path = Vec<String>;

pub struct Column {
    path: Path,
    pub title: String,
    pub width: usize,
}

/// The columns met so far: the paths into nested objects, an array's indices, or `value`.
#[derive(Default)]
pub struct Columns {
    pub list: Vec<Column>,
    /// The indices of `list`, with the members of one object side by side.
    pub order: Vec<usize>,
    by_path: HashMap<Path, usize>,
    hidden: HashSet<Path>,
}

pub struct Cell {
    pub text: String,
    /// That of its JSON, which shows its type.
    pub first_byte: Option<u8>,
}

/// What is shown of a row.
pub struct Cells {
    pub file: Arc<str>,
    pub line: u64,
    pub by_column: HashMap<usize, Cell>,
    /// The members that have no column, or a bad line with its fault.
    pub rest: String,
    pub is_bad: bool,
}

fn title_of(path: &Path) -> String {
    if path.is_empty() { "value".into() } else { clipped_path(&path.join("."), WIDEST_CELL) }
}

/// Adds the values in `json` that get cells, with their paths.
fn flatten<'j>(json: &'j str, path: Path, parser: &mut Parser, fields: &mut Vec<(Path, &'j str)>) {
    let has_room = path.len() < DEEPEST_COLUMN && fields.len() < MOST_COLUMNS;
    let is_opened = path.is_empty() || (json.starts_with('{') && has_room);
    let children = if is_opened { parser.children(json, MOST_COLUMNS + 1) } else { Vec::new() };
    if children.is_empty() {
        return fields.push((path, json));
    }
    for (index, child) in children.into_iter().enumerate() {
        let key = child.key.unwrap_or_else(|| index.to_string());
        flatten(&json[child.range], [&path[..], &[key]].concat(), parser, fields);
    }
}

impl Columns {
    /// With `may_grow`, new paths get columns and columns widen.
    pub fn cells(
        &mut self,
        row: &Row,
        may_grow: bool,
        pattern: Option<&Pattern>,
        parser: &mut Parser,
    ) -> Cells {
        let is_bad = row.fault.is_some();
        let mut cells = Cells {
            file: row.file.clone(),
            line: row.line,
            by_column: HashMap::new(),
            rest: String::new(),
            is_bad,
        };
        if let Some(fault) = &row.fault {
            cells.rest = format!("! {}  {}", excerpt(&row.text, WIDEST_CELL, pattern), visible(fault));
            return cells;
        }
        let mut fields = Vec::new();
        flatten(&row.text, Path::new(), parser, &mut fields);
        for (path, json) in fields {
            let text =
                excerpt(&unquoted(json, needed_len(WIDEST_CELL, pattern), parser), WIDEST_CELL, pattern);
            if may_grow && self.list.len() < MOST_COLUMNS && !self.by_path.contains_key(&path) {
                self.add(path.clone());
            }
            let Some(&index) = self.by_path.get(&path) else {
                cells.rest += &format!("{}={text}  ", clipped(&path.join("."), WIDEST_CELL));
                continue;
            };
            if may_grow {
                self.list[index].width = self.list[index].width.max(text.width());
            }
            cells.by_column.insert(index, Cell { text, first_byte: json.bytes().next() });
        }
        cells
    }

    /// The new column goes after the last of those that share the most keys with it.
    fn add(&mut self, path: Path) {
        let shared_keys =
            |index: usize| self.list[index].path.iter().zip(&path).take_while(|(a, b)| a == b).count();
        let nearest = (0..self.order.len()).max_by_key(|&place| shared_keys(self.order[place]));
        self.order.insert(nearest.map_or(0, |place| place + 1), self.list.len());
        self.by_path.insert(path.clone(), self.list.len());
        let title = title_of(&path);
        self.list.push(Column { path, width: title.width(), title });
    }

    /// Forgets the columns, but not which are hidden.
    pub fn clear(&mut self) {
        *self = Columns { hidden: std::mem::take(&mut self.hidden), ..Columns::default() };
    }

    pub fn is_hidden(&self, index: usize) -> bool {
        self.hidden.contains(&self.list[index].path)
    }

    pub fn toggle(&mut self, index: usize) {
        if !self.hidden.remove(&self.list[index].path) {
            self.hidden.insert(self.list[index].path.clone());
        }
    }

    pub fn show_all(&mut self) {
        self.hidden.clear();
    }

    /// The indices of the columns that are not hidden, in their order.
    pub fn shown(&self) -> Vec<usize> {
        self.order.iter().copied().filter(|&index| !self.is_hidden(index)).collect()
    }
}
