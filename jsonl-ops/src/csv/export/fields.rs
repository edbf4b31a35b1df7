//! Finds the chosen columns without a tape, in the records where each dot of a name stands between two keys.

use super::columns::{Columns, SCALAR_KEY};
use super::flatten::Cell;
use jsonl_pipeline::{Paths, Row};
use std::collections::BTreeSet;

/// Each step of a path takes its own search, so with more a walk of the tape is faster.
const MOST_STEPS: usize = 12;

pub(super) struct Fields {
    /// First a path for each column, and then one for each key with dots that a name could also mean.
    pub paths: Paths,
    /// The place in the table of each of the first paths, in ascending order.
    places: Vec<usize>,
    has_scalar_column: bool,
}

impl Fields {
    /// None if the tape is the faster way to these columns.
    pub fn new(columns: &Columns) -> Option<Self> {
        let names = columns.is_chosen.then(|| columns.names())?;
        let mut chosen: Vec<(usize, &String)> = columns.places().flatten().zip(&names).collect();
        chosen.sort_unstable();
        let mut pointers = Vec::new();
        let mut steps = BTreeSet::new();
        let mut dotted = BTreeSet::new();
        for (_, name) in &chosen {
            let keys: Vec<&str> = name.split('.').collect();
            for end in 1..=keys.len() {
                steps.insert(Paths::pointer_to(&keys[..end]));
                dotted.extend((0..end - 1).map(|start| {
                    Paths::pointer_to(&keys[..start]) + &Paths::pointer_to([keys[start..end].join(".")])
                }));
                if steps.len() + dotted.len() > MOST_STEPS {
                    return None;
                }
            }
            pointers.push(Paths::pointer_to(&keys));
        }
        Some(Fields {
            paths: Paths::new(pointers.iter().chain(&dotted)).ok()?,
            places: chosen.iter().map(|&(place, _)| place).collect(),
            has_scalar_column: names.iter().any(|name| name == SCALAR_KEY),
        })
    }

    /// Finds the cells in the order of their columns, or says that it takes the whole record.
    #[inline]
    pub fn find<'a>(&self, row: &Row<'a>, cells: &mut Vec<Cell<'a>>) -> bool {
        cells.clear();
        let mut values = row.values();
        for (&place, value) in self.places.iter().zip(&mut values) {
            cells.extend(value.map(|value| (place, value)));
        }
        let may_be_scalar = || !matches!(row.bytes().trim_ascii_start(), [b'{' | b'[', ..]);
        values.all(|dotted| dotted.is_none()) && !(self.has_scalar_column && may_be_scalar())
    }
}
