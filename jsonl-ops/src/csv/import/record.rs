//! Writes a row as a record.

use super::layout::Layout;
use super::parser::Row;
use super::types::Types;
use jsonl_pipeline::Style;
use std::collections::{HashMap, HashSet};

/// A record with gaps for its values.
pub(super) struct Template {
    gaps: Vec<Gap>,
    end: Vec<u8>,
}

struct Gap {
    /// The brackets, comma and keys since the last gap.
    before: Vec<u8>,
    column: usize,
    types: Types,
}

/// The keys that lead to a column. A dot stays in the key where the name before it is a column too.
fn keys<'n>(name: &'n str, names: &HashSet<&str>, levels: usize) -> Vec<&'n str> {
    if levels == 1 || name.split('.').any(str::is_empty) {
        return vec![name];
    }
    let objects =
        name.match_indices('.').take(levels - 1).take_while(|&(dot, _)| !names.contains(&name[..dot]));
    name.splitn(objects.count() + 1, '.').collect()
}

impl Template {
    /// Dotted names give nested objects, up to `levels` deep.
    pub fn new(layout: &Layout, types_of: impl Fn(&str) -> Types, levels: usize) -> Self {
        let names: HashSet<&str> = layout.names.iter().map(String::as_str).collect();
        // Numbering the keys as they are first seen, and sorting by those numbers, brings each object together.
        let mut numbers = HashMap::new();
        let mut paths = Vec::new();
        for (column, name) in layout.names.iter().enumerate() {
            // A delimiter at the end of each line is no column.
            if column >= layout.named_width && types_of(name) == Types::ANY {
                continue;
            }
            let mut parent = 0;
            let numbered = |key| {
                let unused = numbers.len() + 1;
                parent = *numbers.entry((parent, key)).or_insert(unused);
                (parent, key)
            };
            paths.push((keys(name, &names, levels).into_iter().map(numbered).collect::<Vec<_>>(), column));
        }
        paths.sort_unstable();

        let mut gaps = Vec::new();
        let mut previous = &[][..];
        for (path, column) in &paths {
            let shared = path.iter().zip(previous).take_while(|(key, other)| key == other).count();
            let mut before = vec![b'}'; previous.len().saturating_sub(shared + 1)];
            for (depth, (_, key)) in path.iter().enumerate().skip(shared) {
                before.push(if depth == shared && !gaps.is_empty() { b',' } else { b'{' });
                Style::new().write_str(key, &mut before);
                before.push(b':');
            }
            gaps.push(Gap { before, column: *column, types: types_of(&layout.names[*column]) });
            previous = path;
        }
        let end = if gaps.is_empty() { "{}".into() } else { "}".repeat(previous.len()) };
        Template { gaps, end: (end + "\n").into() }
    }

    /// Writes the record with its LF, and says whether each cell fitted its column's type.
    #[inline]
    pub fn write(&self, row: &Row<'_>, out: &mut Vec<u8>) -> bool {
        for gap in &self.gaps {
            out.extend_from_slice(&gap.before);
            let cell = row.cell(gap.column);
            if gap.types == Types::STRING && !cell.is_empty() {
                Style::new().write_str(cell, out);
            } else {
                let Some(json) = gap.types.json(cell) else { return false };
                out.extend_from_slice(json.as_bytes());
            }
        }
        out.extend_from_slice(&self.end);
        true
    }
}
