//! Lays records out in columns.

use super::row::Row;
use crate::abi::Parser;
use crate::terminal::visible;
use std::collections::HashMap;
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

const WIDEST_CELL: usize = 40;
const MOST_COLUMNS: usize = 500;

/// `text` made safe for a terminal, and truncated to `width` with an ellipsis.
pub fn clipped(text: &str, width: usize) -> String {
    let mut shown = String::new();
    let mut used = 0;
    // Only as much is looked at as could be shown, combining marks included.
    let start: String = text.chars().take(4 * width + 1).collect();
    let safe = visible(&start);
    if start.len() == text.len() && safe.width() <= width {
        return safe;
    }
    for character in safe.chars() {
        used += character.width().unwrap_or(0);
        if used >= width {
            break;
        }
        shown.push(character);
    }
    shown + "…"
}

pub fn padded(text: &str, width: usize) -> String {
    format!("{text}{}", " ".repeat(width.saturating_sub(text.width())))
}

pub struct Column {
    pub title: String,
    pub width: usize,
}

/// The columns met so far, in that order: an object's keys, an array's indices, or `value`.
pub struct Columns {
    pub list: Vec<Column>,
    by_name: HashMap<String, usize>,
    pub parser: Parser,
}

/// A record's cells by column, and its members that have no column.
#[derive(Default)]
pub struct Cells {
    pub by_column: HashMap<usize, String>,
    pub others: Vec<String>,
}

impl Columns {
    pub fn new() -> Self {
        Columns { list: Vec::new(), by_name: HashMap::new(), parser: Parser::new() }
    }

    /// With `may_grow`, new keys get columns and columns widen.
    pub fn cells(&mut self, row: &Row, may_grow: bool) -> Cells {
        let mut cells = Cells::default();
        if row.fault.is_some() {
            return cells;
        }
        let children = self.parser.children(&row.text, MOST_COLUMNS + 1).into_iter().enumerate();
        let mut fields: Vec<_> = children
            .map(|(at, child)| (child.key.unwrap_or_else(|| at.to_string()), &row.text[child.range]))
            .collect();
        if fields.is_empty() {
            fields.push(("value".into(), &row.text));
        }
        for (name, json) in fields {
            let string = json.starts_with('"').then(|| self.parser.string(json)).flatten();
            let cell = clipped(string.as_deref().unwrap_or(json), WIDEST_CELL);
            if may_grow && self.list.len() < MOST_COLUMNS && !self.by_name.contains_key(&name) {
                let title = clipped(&name, WIDEST_CELL);
                self.by_name.insert(name.clone(), self.list.len());
                self.list.push(Column { width: title.width(), title });
            }
            let Some(&index) = self.by_name.get(&name) else {
                cells.others.push(format!("{}={cell}", clipped(&name, WIDEST_CELL)));
                continue;
            };
            if may_grow {
                self.list[index].width = self.list[index].width.max(cell.width());
            }
            cells.by_column.insert(index, cell);
        }
        cells
    }

    /// The titles from column `first` on.
    pub fn header(&self, first: usize) -> String {
        self.joined(first, |index| &self.list[index].title)
    }

    /// The cells from column `first` on, or a bad line's fault.
    pub fn line(&self, row: &Row, cells: &Cells, first: usize) -> String {
        if let Some(fault) = &row.fault {
            return format!("! {}  {}", clipped(&row.text, WIDEST_CELL), visible(fault));
        }
        let line = self.joined(first, |index| cells.by_column.get(&index).map_or("", String::as_str));
        (line + &cells.others.join("  ")).trim_end().into()
    }

    fn joined<'a>(&self, first: usize, text: impl Fn(usize) -> &'a str) -> String {
        (first..self.list.len()).map(|index| padded(text(index), self.list[index].width) + "  ").collect()
    }
}
