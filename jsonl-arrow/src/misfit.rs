//! Why a record does not fit a schema, and where.

use arrow_schema::DataType;
use jsonl_pipeline::job::Line;
use jsonl_pipeline::{Error, ErrorKind, Kind, Value};

/// The most characters that a message quotes of a number or a key.
const QUOTED: usize = 40;

pub(crate) struct Misfit {
    /// The address of the value's text, which lies within the record's.
    address: usize,
    /// The keys that lead to the value, innermost first.
    keys: Vec<String>,
    reason: String,
}

pub(crate) type Fit = Result<(), Box<Misfit>>;

impl Misfit {
    #[cold]
    pub fn new(value: Value<'_>, reason: impl Into<String>) -> Box<Misfit> {
        Misfit::at(value.raw().as_bytes(), reason)
    }

    #[cold]
    pub fn at(text: &[u8], reason: impl Into<String>) -> Box<Misfit> {
        Box::new(Misfit { address: text.as_ptr().addr(), keys: Vec::new(), reason: reason.into() })
    }

    #[cold]
    pub fn of_type(value: Value<'_>, data_type: &DataType) -> Box<Misfit> {
        let found = match value.kind() {
            Kind::Number => format!("the number {}", shortened(value.raw())),
            Kind::Array => format!("an array of {}", value.len()),
            Kind::Object => "an object".into(),
            Kind::String if data_type.is_temporal() => format!("the string {}", shortened(value.raw())),
            Kind::String => "a string".into(),
            Kind::Null | Kind::Bool => value.raw().into(),
        };
        let wanted = match data_type {
            DataType::Struct(_) => "a struct".into(),
            DataType::Map(..) => "a map".into(),
            DataType::List(_) | DataType::LargeList(_) => "a list".into(),
            DataType::FixedSizeList(_, len) => format!("a list of {len}"),
            other => other.to_string(),
        };
        Misfit::new(value, format!("{found} does not fit {wanted}"))
    }

    #[cold]
    pub fn under(mut self: Box<Self>, key: &str) -> Box<Self> {
        self.keys.push(shortened(key).escape_debug().collect());
        self
    }

    #[cold]
    pub fn into_error(mut self, line: Line<'_>) -> Error {
        self.keys.reverse();
        let message = format!("column {}: {}", self.keys.join("."), self.reason);
        line.error_at(self.address - line.bytes().as_ptr().addr(), ErrorKind::Type, message)
    }
}

fn shortened(text: &str) -> String {
    text.char_indices().nth(QUOTED).map_or_else(|| text.into(), |(end, _)| format!("{}...", &text[..end]))
}
