//! Lookups that chain, and whose getters say where they failed.

use crate::{Kind, Record, Value, ValueError, column_after, pointer_at};
use alloc::borrow::Cow;
use alloc::boxed::Box;
use alloc::format;
use alloc::string::{String, ToString};
use core::fmt;

/// A value of a record, or the lack of one. Lookups chain, and only a getter fails.
///
/// ```
/// let mut parser = jsonl_core::Parser::new();
/// let record = parser.parse(br#"{"user":{"id":"7"},"tags":["a"]}"#).next().unwrap().unwrap();
/// assert_eq!(record.field("tags").element(0).as_str()?, "a");
/// assert!(record.field("error").field("code").optional().is_none());
/// let error = record.field("user").field("id").as_u64().unwrap_err();
/// assert_eq!(error.to_string(), "1:15: error[type]: /user/id: expected number, found string");
/// # Ok::<(), jsonl_core::FieldError>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Field<'a, 'k> {
    record: Record<'a>,
    /// The last value that was found.
    value: Value<'a>,
    /// The first step that found nothing.
    failed: Option<Step<'k>>,
}

#[derive(Clone, Copy, Debug)]
enum Step<'k> {
    Key(&'k str),
    Index(usize),
}

/// Why a getter of a [`Field`] has no result, and where. It displays as `FILE:LINE:COLUMN: error[type]: POINTER: message`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FieldError(Box<Details>);

#[derive(Clone, Debug, PartialEq, Eq)]
struct Details {
    file: String,
    line: u64,
    column: u64,
    offset: u64,
    pointer: String,
    message: String,
}

impl<'a> Record<'a> {
    /// The member `key`. Of a repeated key, the last counts.
    #[inline]
    pub fn field<'k>(&self, key: &'k str) -> Field<'a, 'k> {
        self.as_field().field(key)
    }

    /// The element at `index`, from 0.
    #[inline]
    pub fn element(&self, index: usize) -> Field<'a, 'static> {
        self.as_field().element(index)
    }

    /// The whole record.
    #[inline]
    pub fn as_field(&self) -> Field<'a, 'static> {
        Field { record: *self, value: self.value(), failed: None }
    }
}

macro_rules! getters {
    ($($name:ident -> $type:ty;)*) => {$(
        #[doc = concat!("As [`Value::", stringify!($name), "`].")]
        #[inline]
        pub fn $name(self) -> Result<$type, FieldError> {
            self.value()?.$name().map_err(|cause| self.error(cause))
        }
    )*};
}

impl<'a, 'k> Field<'a, 'k> {
    /// The member `key` of this value.
    #[inline]
    #[must_use]
    pub fn field(self, key: &'k str) -> Self {
        self.step(Step::Key(key), |value| value.get(key))
    }

    /// The element at `index` of this value.
    #[inline]
    #[must_use]
    pub fn element(self, index: usize) -> Self {
        self.step(Step::Index(index), |value| value.at(index))
    }

    #[inline(always)]
    fn step(self, step: Step<'k>, find: impl FnOnce(Value<'a>) -> Option<Value<'a>>) -> Self {
        if self.failed.is_some() {
            return self;
        }
        find(self.value).map_or(Field { failed: Some(step), ..self }, |value| Field { value, ..self })
    }

    /// None if the value is null or absent, or one on the way to it is. Any other mismatch is left for the getter.
    #[inline]
    pub fn optional(self) -> Option<Self> {
        let is_absent = self.failed.is_some_and(|step| step.container() == self.value.kind());
        Some(self).filter(|_| !is_absent && !self.value.is_null())
    }

    /// The value, of any type.
    #[inline]
    pub fn value(self) -> Result<Value<'a>, FieldError> {
        match self.failed {
            None => Ok(self.value),
            Some(step) => Err(self.lacks(step)),
        }
    }

    getters! {
        as_bool -> bool;
        as_str -> Cow<'a, str>;
        as_i64 -> i64;
        as_u64 -> u64;
        as_i128 -> i128;
        as_f64 -> f64;
        as_number_text -> &'a str;
    }

    /// The elements of an array.
    pub fn elements(self) -> Result<impl Iterator<Item = Field<'a, 'k>>, FieldError> {
        Ok(self.of_kind(Kind::Array)?.elements().map(move |value| Field { value, ..self }))
    }

    /// The members of an object in their order, repeated keys included.
    pub fn members(self) -> Result<impl Iterator<Item = (Cow<'a, str>, Field<'a, 'k>)>, FieldError> {
        Ok(self
            .of_kind(Kind::Object)?
            .members()
            .map(move |(key, value)| (key.decode(), Field { value, ..self })))
    }

    fn of_kind(self, expected: Kind) -> Result<Value<'a>, FieldError> {
        match self.value()?.kind() {
            found if found == expected => Ok(self.value),
            found => Err(self.error(ValueError::WrongType { expected, found })),
        }
    }

    /// An error of your own at this value, or at the last one that was found on the way to it.
    #[cold]
    pub fn error(self, message: impl fmt::Display) -> FieldError {
        FieldError::at(&self.record, self.value.token.start(), message.to_string())
    }

    #[cold]
    fn lacks(self, step: Step<'_>) -> FieldError {
        match (step, step.container(), self.value.kind()) {
            (_, expected, found) if expected != found => {
                self.error(ValueError::WrongType { expected, found })
            }
            (Step::Key(key), ..) => self.error(format!("expected a member {key:?}, found none")),
            (Step::Index(index), ..) => {
                self.error(format!("expected an element {index}, found only {}", self.value.len()))
            }
        }
    }
}

impl Step<'_> {
    fn container(self) -> Kind {
        if let Step::Key(_) = self { Kind::Object } else { Kind::Array }
    }
}

impl FieldError {
    /// `start` is in the parsed buffer.
    pub(crate) fn at(record: &Record<'_>, start: usize, message: String) -> FieldError {
        let at = start - record.start as usize;
        FieldError(Box::new(Details {
            file: record.token.tape.name.as_deref().unwrap_or_default().into(),
            line: record.line(),
            column: column_after(&record.bytes()[..at]),
            offset: record.offset() + at as u64,
            pointer: pointer_at(record.raw(), start - record.token.start()),
            message,
        }))
    }

    /// The input's name, if the parser was [told it](crate::Parser::set_name); or else nothing.
    pub fn file(&self) -> &str {
        &self.0.file
    }

    /// The record's line, from 1.
    pub fn line(&self) -> u64 {
        self.0.line
    }

    /// The column of the value at fault, in characters from 1.
    pub fn column(&self) -> u64 {
        self.0.column
    }

    /// Its byte offset in the input.
    pub fn offset(&self) -> u64 {
        self.0.offset
    }

    /// Its JSON Pointer. For what is absent, it is that of the object or array which lacks it.
    pub fn pointer(&self) -> &str {
        &self.0.pointer
    }

    /// The pointer, unless it is the whole record's, and what did not fit.
    pub fn message(&self) -> String {
        let gap = if self.pointer().is_empty() { "" } else { ": " };
        format!("{}{gap}{}", self.pointer().escape_debug(), self.0.message)
    }
}

impl fmt::Display for FieldError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let gap = if self.file().is_empty() { "" } else { ":" };
        write!(f, "{}{gap}{}:{}: error[type]: {}", self.file(), self.line(), self.column(), self.message())
    }
}

impl core::error::Error for FieldError {}
