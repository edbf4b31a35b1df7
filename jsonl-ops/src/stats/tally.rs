//! The count and range of the values of one type at one path.

use crate::few_values::FewValues;
use jsonl_pipeline::job::FileNumber;
use jsonl_pipeline::{Kind, Number, Style, Value};
use std::collections::BTreeMap;

/// An input's number, and a line in it.
pub(super) type Place = (FileNumber, u64);
pub(super) type Names = BTreeMap<FileNumber, String>;

pub(super) const KINDS: [Kind; 6] =
    [Kind::Null, Kind::Bool, Kind::Number, Kind::String, Kind::Array, Kind::Object];

#[derive(Clone)]
pub(super) struct Tally {
    pub count: u64,
    pub first: Place,
    /// The values of numbers and booleans, the characters of strings, and the items of containers.
    pub least: Extreme,
    pub most: Extreme,
    /// Of booleans, numbers and strings: the latter decoded, and the others as they are written.
    values: FewValues<Place>,
}

#[derive(Clone)]
pub(super) struct Extreme {
    size: Size,
    /// The text of a number that neither an `i128` nor an `f64` holds.
    huge: Option<Box<str>>,
    pub place: Place,
}

/// Ordered by the float first; the integer tells apart what rounds to the same one.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(super) struct Size(f64, Option<i128>);

impl Size {
    pub fn of_count(count: usize) -> Size {
        Size(count as f64, Some(count as i128))
    }

    /// Also gives the number's text, if only that holds it.
    pub fn of_number(value: Value<'_>) -> (Size, Option<&str>) {
        match value.as_number() {
            Ok(Number::Integer(integer)) => (
                Size(
                    i64::try_from(integer).map_or_else(|_| integer as f64, |small| small as f64),
                    Some(integer),
                ),
                None,
            ),
            Ok(Number::Float(float)) => (Size(float, None), None),
            Err(_) => (Size(value.raw().parse().unwrap_or_default(), None), Some(value.raw())),
        }
    }
}

impl Extreme {
    pub fn json(&self, kind: Kind) -> String {
        match (&self.huge, self.size) {
            (Some(text), _) => text.to_string(),
            (_, Size(_, Some(truth))) if kind == Kind::Bool => (truth == 1).to_string(),
            (_, Size(_, Some(integer))) => integer.to_string(),
            (_, Size(float, None)) => format!("{float:?}"),
        }
    }
}

impl Tally {
    #[inline]
    pub fn add(
        tally: &mut Option<Box<Tally>>,
        size: Size,
        huge: Option<&str>,
        text: Option<&str>,
        place: Place,
    ) {
        let extreme = || Extreme { size, huge: huge.map(Box::from), place };
        let tally = tally.get_or_insert_with(|| {
            Box::new(Tally {
                count: 0,
                first: place,
                least: extreme(),
                most: extreme(),
                values: FewValues::default(),
            })
        });
        tally.count += 1;
        if let Some(text) = text {
            tally.values.add(text, 1, place);
        }
        if size < tally.least.size {
            tally.least = extreme();
        } else if size > tally.most.size {
            tally.most = extreme();
        }
    }

    /// The values as JSON, each with its count and its first place, if they are few.
    pub fn values(&self, kind: Kind) -> Vec<(String, u64, Place)> {
        let json = |text: &str| {
            let mut json = Vec::new();
            if kind == Kind::String {
                Style::new().write_str(text, &mut json)
            } else {
                json.extend(text.bytes())
            }
            String::from_utf8_lossy(&json).into_owned()
        };
        self.values.listed().into_iter().map(|value| (json(&value.text), value.count, value.first)).collect()
    }

    /// Ties go to the earlier place.
    pub fn merge(&mut self, other: Tally) {
        self.count += other.count;
        self.values.merge(other.values);
        self.first = self.first.min(other.first);
        if (other.least.size, other.least.place) < (self.least.size, self.least.place) {
            self.least = other.least;
        }
        if (other.most.size, self.most.place) > (self.most.size, other.most.place) {
            self.most = other.most;
        }
    }
}
