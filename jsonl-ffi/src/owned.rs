//! Values that outlive their reader or parser.

use crate::boundary::guard_or;
use crate::jsonl_value;
use crate::origin::{Omitted, Origin};
use jsonl_core::{OwnedValue, Value};

/// A copy of a value that lasts until you free it. Any number of threads may read it.
#[derive(Default)]
pub struct jsonl_owned_value {
    copy: Option<OwnedValue>,
    origin: Origin,
}

impl jsonl_owned_value {
    /// The handle must not move afterwards.
    fn fill(&mut self, value: Value<'_>, from: &Origin) {
        let copy = self.copy.insert(OwnedValue::new(value)).get();
        let (mut line, mut line_offset) = (0, 0);
        if let Some(place) = from.place(value) {
            let is_whole = place.root.first_index() == value.first_index();
            let column = if is_whole { place.column() } else { None };
            (line, line_offset) = (place.line, place.line_offset);
            self.origin.omitted =
                Omitted { bytes: place.offset - line_offset, columns: column.map(|column| column - 1) };
        }
        self.origin.file = from.file.clone();
        self.origin.records.reserve_exact(1);
        self.origin.add(copy, line, line_offset, copy.raw().as_bytes());
    }
}

/// Copies a value, which may be missing, without parsing it again. For `jsonl_value_error`, the copy keeps its file,
/// line and offset. If it is only part of a record, its errors have no column, and their paths start at the copy.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn jsonl_owned_value_new(value: jsonl_value) -> Box<jsonl_owned_value> {
    let mut owned = Box::<jsonl_owned_value>::default();
    // SAFETY: the header asks for a value that is alive.
    guard_or((), || unsafe {
        value.open().into_iter().for_each(|value| owned.fill(value, Origin::of(value)))
    });
    owned
}

/// The value, which lasts until the copy is freed. NULL gives the missing value.
#[unsafe(no_mangle)]
pub extern "C" fn jsonl_owned_value_get(owned: Option<&jsonl_owned_value>) -> jsonl_value {
    owned.and_then(|owned| owned.origin.records.first()).map(|record| record.value).unwrap_or_default()
}

/// Frees a copy, which ends the life of its value.
#[unsafe(no_mangle)]
pub extern "C" fn jsonl_owned_value_free(owned: Option<Box<jsonl_owned_value>>) {
    drop(owned);
}
