//! The Arrow types that hold a shape without loss.

use crate::seen::*;
use crate::shape::{Inside, Member, Object, Place, Shape};
use arrow_schema::{DataType, Field, Fields};
use jsonl_pipeline::job::ObjectCounts;
use std::collections::HashMap;

/// The key of the field metadata below. It is not Arrow's extension type for JSON, since some readers refuse
/// extension types; that one is understood in a given schema.
const MARK: &str = "jsonl:type";
/// A string column of JSON text.
const JSON_TEXT: &str = "json";
/// A table's last column, a map of the members that have no column of their own.
const OTHER_MEMBERS: &str = "other_members";
/// A nested object that would need more columns is JSON text, unless it is a map.
const MOST_NESTED_COLUMNS: usize = ObjectCounts::MOST_KEYS;
/// With maps, a table with more cells than this for each member has only its common keys as columns.
const MOST_CELLS_A_MEMBER: u64 = 32;

pub(crate) fn holds_json_text(field: &Field) -> bool {
    has_mark(field, JSON_TEXT) || field.extension_type_name() == Some("arrow.json")
}

pub(crate) fn holds_other_members(field: &Field) -> bool {
    has_mark(field, OTHER_MEMBERS) && matches!(field.data_type(), DataType::Map(..))
}

fn has_mark(field: &Field, mark: &str) -> bool {
    field.metadata().get(MARK).is_some_and(|found| found == mark)
}

fn marked(field: Field, mark: &str) -> Field {
    field.with_metadata(HashMap::from([(MARK.to_owned(), mark.to_owned())]))
}

/// What some columns cost.
#[derive(Clone, Copy, Default)]
pub(crate) struct Size {
    pub columns: usize,
    /// The places for a value, null or not.
    pub cells: u64,
}

impl Size {
    fn add(&mut self, more: Size) {
        self.columns += more.columns;
        self.cells = self.cells.saturating_add(more.cells);
    }
}

/// A column that no other type can hold.
#[derive(Clone)]
pub(crate) struct JsonColumn {
    /// Dotted, with `[]` for the elements of a list and `*` for the values of a map.
    pub name: String,
    /// The line at which it became one, and why.
    pub place: Place,
    pub reason: &'static str,
}

/// Chooses the types of a table.
#[derive(Default)]
pub(crate) struct Typing {
    allows_maps: bool,
    /// Within a map, a struct's fields are sorted by name, since the order of their arrival is not known.
    maps_above: usize,
    path: String,
    pub json_columns: Vec<JsonColumn>,
}

impl Typing {
    pub fn new(allows_maps: bool) -> Self {
        Typing { allows_maps, ..Typing::default() }
    }

    /// The columns of `rows` records. Those that were `chosen` all stay.
    pub fn table(&mut self, root: &Object, rows: u64, are_chosen: bool) -> (Fields, Size) {
        let members: u64 = root.all_members().map(|member| member.count).sum();
        let keys = root.members.len();
        let is_sparse = keys >= 200 && rows.saturating_mul(keys as u64) / MOST_CELLS_A_MEMBER > members;
        if !self.allows_maps || are_chosen || !(is_sparse || root.pooled.is_some()) {
            return self.fields(named(root), rows);
        }
        let is_common = |member: &Member| member.count.saturating_mul(MOST_CELLS_A_MEMBER) >= rows;
        let (fields, mut size) = self.fields(named(root).filter(|(_, member)| is_common(member)), rows);
        let mut name = String::from(OTHER_MEMBERS);
        while root.keys.number(&name).is_some() {
            name.push('_');
        }
        let others = merged(root.members.iter().filter(|member| !is_common(member)).chain(&root.pooled));
        let (map, more) = self.below(&name, |typing| typing.map_of(&others, rows));
        size.add(more);
        let others = marked(Field::new(name, map, true), OTHER_MEMBERS);
        (fields.iter().cloned().chain([others.into()]).collect(), size)
    }

    /// A column for a table that has no other.
    #[cfg(feature = "parquet")]
    pub fn no_members() -> Field {
        marked(
            Field::new(OTHER_MEMBERS, Typing::new(true).map_of(&Member::default(), 0).0, true),
            OTHER_MEMBERS,
        )
    }

    fn below<T>(&mut self, step: &str, work: impl FnOnce(&mut Self) -> T) -> T {
        let len = self.path.len();
        if len > 0 && step != "[]" {
            self.path.push('.');
        }
        self.path += step;
        let result = work(self);
        self.path.truncate(len);
        result
    }

    fn fields<'s>(
        &mut self,
        members: impl Iterator<Item = (&'s str, &'s Member)>,
        rows: u64,
    ) -> (Fields, Size) {
        let mut members: Vec<_> = members.collect();
        if self.maps_above > 0 {
            members.sort_unstable_by_key(|&(name, _)| name);
        }
        let mut total = Size::default();
        let fields = members.into_iter().map(|(name, member)| {
            let (field, size) = self.below(name, |typing| typing.field(name, &member.shape, rows));
            total.add(size);
            field
        });
        (fields.collect(), total)
    }

    fn field(&mut self, name: &str, shape: &Shape, rows: u64) -> (Field, Size) {
        let single = Size { columns: 1, cells: rows };
        let noted = self.json_columns.len();
        let typed = match &shape.inside {
            Inside::Nothing => {
                type_of(shape.seen).map(|data_type| (data_type, single)).ok_or_else(|| conflict_in(shape))
            }
            Inside::List(item, count) => {
                let (item, mut size) = self.below("[]", |typing| typing.field("item", item, *count));
                size.add(Size { columns: 0, cells: rows });
                Ok((DataType::List(item.into()), size))
            }
            Inside::Object(object) => self.object(object, rows).map_err(|reason| (shape.firsts[0].0, reason)),
        };
        match typed {
            Ok((data_type, size)) => (Field::new(name, data_type, true), size),
            Err((place, reason)) => {
                self.json_columns.truncate(noted);
                self.json_columns.push(JsonColumn { name: self.path.clone(), place, reason });
                (marked(Field::new(name, DataType::Utf8, true), JSON_TEXT), single)
            }
        }
    }

    fn object(&mut self, object: &Object, rows: u64) -> Result<(DataType, Size), &'static str> {
        const TOO_WIDE: &str = "its objects would need over 1,024 columns";
        if self.allows_maps && is_map(object, rows) {
            return Ok(self.map_of(&merged(object.all_members()), rows));
        }
        let (fields, size) = self.fields(named(object), rows);
        match size.columns {
            _ if object.pooled.is_some() => Err(TOO_WIDE),
            // Parquet and DuckDB have no empty struct.
            0 => Err("all its objects are empty"),
            // A name in the C interface ends at a NUL.
            _ if fields.iter().any(|field| field.name().contains('\0')) => Err("a key in it has a NUL"),
            1..=MOST_NESTED_COLUMNS => Ok((DataType::Struct(fields), size)),
            _ => Err(TOO_WIDE),
        }
    }

    fn map_of(&mut self, values: &Member, rows: u64) -> (DataType, Size) {
        self.maps_above += 1;
        let (value, mut size) = self.below("*", |typing| typing.field("value", &values.shape, values.count));
        self.maps_above -= 1;
        size.add(Size { columns: 1, cells: rows.saturating_add(values.count) });
        let entry = DataType::Struct(vec![Field::new("key", DataType::Utf8, false), value].into());
        (DataType::Map(Field::new("entries", entry, false).into(), false), size)
    }
}

fn named(object: &Object) -> impl Iterator<Item = (&str, &Member)> {
    object.keys.names().iter().map(|name| &**name).zip(&object.members)
}

fn merged<'m>(members: impl Iterator<Item = &'m Member>) -> Member {
    let mut all = Member::default();
    for member in members {
        all.merge(member.clone());
    }
    all
}

fn is_map(object: &Object, rows: u64) -> bool {
    let members = object.members.iter().map(|member| member.count).sum();
    let counts = ObjectCounts { objects: object.count, members, keys: object.members.len() };
    let seen = object.members.iter().fold(0, |seen, member| seen | member.shape.seen);
    object.pooled.is_some()
        || counts.are_maps(|| can_hold(seen))
        // A struct also takes room in the rows that have no object.
        || ObjectCounts { objects: rows, ..counts }.are_maps(|| false)
}

fn type_of(seen: Seen) -> Option<DataType> {
    let only = |allowed: Seen| seen & !allowed == 0;
    Some(match seen {
        0 => DataType::Null,
        BOOL => DataType::Boolean,
        STRING => DataType::Utf8,
        _ if only(INTEGER | NEGATIVE | INEXACT) => DataType::Int64,
        _ if only(INTEGER | UNSIGNED | INEXACT) => DataType::UInt64,
        _ if seen & FLOAT != 0 && only(FLOAT | INTEGER | NEGATIVE | UNSIGNED) => DataType::Float64,
        _ => return None,
    })
}

fn can_hold(seen: Seen) -> bool {
    matches!(seen, LIST | OBJECT) || type_of(seen).is_some()
}

/// The first line at which no type held all values so far, and why.
fn conflict_in(shape: &Shape) -> (Place, &'static str) {
    let mut firsts = shape.firsts.clone();
    firsts.sort_unstable();
    let mut seen = 0;
    let first = firsts.into_iter().find(|&(_, more)| {
        seen |= more;
        !can_hold(seen)
    });
    let is_numeric = seen & !(INTEGER | NEGATIVE | INEXACT | UNSIGNED | FLOAT) == 0;
    let reason = match seen {
        _ if seen & DEEP != 0 => "a value here is nested deeper than 32 levels",
        _ if seen & EXTREME != 0 => "a number here is beyond 64 bits",
        _ if seen & LONG_FRACTION != 0 => "a number here has more digits than a double holds",
        _ if seen & LONE_SURROGATE != 0 => "a string here has a lone surrogate, which UTF-8 cannot hold",
        _ if is_numeric => "no type of 64 bits holds both a number here and the earlier ones",
        _ => "a value here has another type than the earlier ones",
    };
    (first.unwrap_or_default().0, reason)
}
