//! The values that filters work on. Arrays and objects stay on the tape until a filter changes them.

mod access;
mod arithmetic;
mod decimal;
mod drop;
mod edit;
mod json;
mod key_text;
mod language;
mod number;
mod object;
mod order;
mod parsed;
mod sort_key;

pub use access::{position, slice_range};
pub use arithmetic::for_each_part;
pub use json::{Numbers, unlimited_parser};
pub use number::{Number, is_canonical};
pub use object::Object;
pub use order::rank;
pub use parsed::{are_distinct, has_plain_keys, write_json, write_parsed};
pub use sort_key::{SortKey, write_key};

use crate::stack::deep;
use ecow::EcoString;
use jsonl_core::{Kind, SharedValue, Text, Value};
use std::ops::{Deref, DerefMut};
use std::rc::Rc;

/// An error that a filter can catch.
pub type FilterError = jaq_core::Error<Val>;
pub type Fallible<T = Val> = Result<T, FilterError>;

/// A look-up on the tape is a walk, so a container of more tokens than this is unpacked at once.
const MAX_TOKENS_ON_TAPE: usize = 512;
/// In bytes. Keeping an object smaller than this for the sake of one member wastes little.
const LARGE_OBJECT: usize = 2048;

#[derive(Clone, Default)]
pub enum Val {
    #[default]
    Null,
    Bool(bool),
    Number(Number),
    Str(EcoString),
    IllFormed(Rc<IllFormed>),
    Array(Rc<Array>),
    Object(Rc<Object>),
    /// An array or object on the tape.
    Parsed(SharedValue),
}

/// A string with a lone surrogate. It reads as U+FFFD, but is written as it came.
pub struct IllFormed {
    decoded: EcoString,
    escaped: String,
}

#[derive(Clone, Default)]
pub struct Array(Vec<Val>);

pub fn fail<T>(message: impl ToString) -> Fallible<T> {
    Err(FilterError::str(message))
}

impl Val {
    /// Copies a parsed value.
    pub fn copy_of(value: Value<'_>) -> Val {
        Val::scalar(value).unwrap_or_else(|| Val::container(SharedValue::new(value)))
    }

    /// As `copy_of`, using the memory of `spare` again once nothing else refers to it.
    pub fn copy_with(value: Value<'_>, spare: &mut Option<SharedValue>) -> Val {
        Val::scalar(value).unwrap_or_else(|| {
            if let Some(handle) = spare {
                handle.set(value);
            }
            Val::container(spare.get_or_insert_with(|| SharedValue::new(value)).clone())
        })
    }

    /// Scalars are copied out, so that keeping one does not keep its record.
    #[inline]
    fn inside(parent: &SharedValue, value: Value<'_>) -> Val {
        Val::scalar(value).unwrap_or_else(|| Val::container(parent.share(value)))
    }

    /// As `inside`, but a small member of a large object is copied out too.
    #[inline]
    fn member(object: &SharedValue, member: Value<'_>) -> Val {
        let worth_sharing = object.get().raw().len().saturating_sub(LARGE_OBJECT) / 16;
        if member.raw().len() < worth_sharing { Val::copy_of(member) } else { Val::inside(object, member) }
    }

    #[inline]
    fn scalar(value: Value<'_>) -> Option<Val> {
        Some(match value.kind() {
            Kind::Null => Val::Null,
            Kind::Bool => Val::Bool(value.as_bool() == Ok(true)),
            Kind::Number => Val::Number(Number::of(value)),
            Kind::String => Val::text(value.as_text().ok()?),
            Kind::Array | Kind::Object => return None,
        })
    }

    #[inline]
    fn text(text: Text<'_>) -> Val {
        if let Some(plain) = text.as_plain() {
            return plain.into();
        }
        let decoded = EcoString::from(&*text.decode());
        let escaped = text.raw();
        if decoded.contains(char::REPLACEMENT_CHARACTER)
            && (escaped.contains("\\ud") || escaped.contains("\\uD"))
        {
            return Val::IllFormed(Rc::new(IllFormed { decoded, escaped: escaped.into() }));
        }
        Val::Str(decoded)
    }

    fn container(handle: SharedValue) -> Val {
        if handle.get().token_count() > MAX_TOKENS_ON_TAPE {
            deep(|| Val::unpack(&handle))
        } else {
            Val::Parsed(handle)
        }
    }

    /// Takes one level off the tape.
    fn unpack(handle: &SharedValue) -> Val {
        let container = handle.get();
        if container.kind() == Kind::Array {
            return container.elements().map(|element| Val::inside(handle, element)).collect();
        }
        let mut object = Object::with_capacity((container.token_count() / 2).min(Object::SMALL));
        for (key, member) in container.members() {
            object.insert((&*key.decode()).into(), Val::member(handle, member));
        }
        object.into()
    }

    /// Makes sure that the value is not `Parsed`.
    #[inline]
    pub fn open(&mut self) -> &mut Val {
        if let Val::Parsed(handle) = self {
            *self = Val::unpack(handle);
        }
        self
    }

    #[inline]
    pub fn opened(mut self) -> Val {
        self.open();
        self
    }

    #[inline]
    pub fn kind(&self) -> Kind {
        match self {
            Val::Null => Kind::Null,
            Val::Bool(_) => Kind::Bool,
            Val::Number(_) => Kind::Number,
            Val::Str(_) | Val::IllFormed(_) => Kind::String,
            Val::Array(_) => Kind::Array,
            Val::Object(_) => Kind::Object,
            Val::Parsed(handle) => handle.get().kind(),
        }
    }

    pub fn is_null(&self) -> bool {
        matches!(self, Val::Null)
    }

    pub fn is_true(&self) -> bool {
        !matches!(self, Val::Null | Val::Bool(false))
    }

    #[inline]
    pub fn as_str(&self) -> Option<&EcoString> {
        match self {
            Val::Str(text) => Some(text),
            Val::IllFormed(string) => Some(&string.decoded),
            _ => None,
        }
    }

    #[inline]
    pub fn as_float(&self) -> Option<f64> {
        if let Val::Number(number) = self { Some(number.float()) } else { None }
    }

    pub fn to_array(&self) -> Option<Rc<Array>> {
        if let Val::Array(array) = self.clone().opened() { Some(array) } else { None }
    }

    pub fn to_object(&self) -> Option<Rc<Object>> {
        if let Val::Object(object) = self.clone().opened() { Some(object) } else { None }
    }

    /// The elements, without a copy if nothing else refers to them.
    pub fn into_vec(self) -> Result<Vec<Val>, Val> {
        match self.opened() {
            Val::Array(array) => Ok(std::mem::take(&mut Rc::unwrap_or_clone(array).0)),
            other => Err(other),
        }
    }

    /// The type and the start of the JSON text, as jq's messages have them: `number (1)`.
    pub fn described(&self) -> String {
        format!("{} ({})", self.kind().name(), self.excerpt())
    }

    /// The error "`described` `cause`".
    pub fn type_error<T>(&self, cause: &str) -> Fallible<T> {
        fail(format_args!("{} {cause}", self.described()))
    }

    /// The error "`described` and `other.described` `cause`".
    pub fn operands_error<T>(&self, other: &Val, cause: &str) -> Fallible<T> {
        self.type_error(&format!("and {} {cause}", other.described()))
    }
}

impl Deref for Array {
    type Target = Vec<Val>;

    fn deref(&self) -> &Vec<Val> {
        &self.0
    }
}

impl DerefMut for Array {
    fn deref_mut(&mut self) -> &mut Vec<Val> {
        &mut self.0
    }
}

macro_rules! val_from {
    ($($from:ty: |$name:ident| $val:expr,)*) => {$(
        impl From<$from> for Val {
            #[inline]
            fn from($name: $from) -> Val {
                $val
            }
        }
    )*};
}

val_from! {
    bool: |flag| Val::Bool(flag),
    i64: |integer| Val::Number(Number::Int(integer)),
    isize: |integer| Val::from(integer as i64),
    usize: |count| Val::from(count as f64),
    f64: |float| Val::Number(Number::Float(float)),
    &str: |text| Val::Str(text.into()),
    String: |text| Val::from(&*text),
    EcoString: |text| Val::Str(text),
    Vec<Val>: |elements| Val::Array(Rc::new(Array(elements))),
    Object: |object| Val::Object(Rc::new(object)),
}

impl FromIterator<Val> for Val {
    fn from_iter<I: IntoIterator<Item = Val>>(elements: I) -> Val {
        Vec::from_iter(elements).into()
    }
}
