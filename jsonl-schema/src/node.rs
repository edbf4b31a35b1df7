//! Our tape as `jsonschema` reads it. No object that comes here has a repeated key.

use jsonl_core::{Elements, Kind, Members, Value, ValueError};
use jsonschema::JsonType;
use jsonschema::json::{Array, Json, JsonNumber, Node, NodeIdentity, Object, cmp, unique};
use jsonschema_value::LazyInstance;
use serde_json::Value as Serde;
use std::borrow::Cow;
use std::collections::HashSet;

pub(crate) struct Tape;

#[derive(Clone, Copy)]
pub(crate) enum TapeNode<'a> {
    Value(Value<'a>),
    /// A member's name, for `propertyNames`.
    Name(&'a str),
}

/// An object, an array or a number.
pub(crate) struct Typed<'a>(Value<'a>);

pub(crate) struct Each<I>(I);

impl Json for Tape {
    type Node<'a> = TapeNode<'a>;
    type PreparedKey = Box<str>;
    type StringBuffer = ();

    // A lookup walks the whole object, so one pass over the members is always the cheaper way.
    const KEYS_PER_LOOKUP: usize = 1 << 16;
    const MEMBERS_PER_PROPERTY: usize = 1 << 16;
    const ACYCLIC: bool = true;

    fn prepare_key(key: &str) -> Box<str> {
        key.into()
    }

    fn with_string_node<T>((): &mut (), name: &str, visit: impl FnOnce(TapeNode<'_>) -> T) -> T {
        visit(TapeNode::Name(name))
    }
}

impl<'a> TapeNode<'a> {
    #[inline(always)]
    fn of_kind(self, kind: Kind) -> Option<Value<'a>> {
        match self {
            TapeNode::Value(value) if value.kind() == kind => Some(value),
            _ => None,
        }
    }
}

impl<'a> Node<'a, Tape> for TapeNode<'a> {
    type Object = Typed<'a>;
    type Array = Typed<'a>;
    type Number = Typed<'a>;

    #[inline(always)]
    fn as_object(&self) -> Option<Typed<'a>> {
        self.of_kind(Kind::Object).map(Typed)
    }

    #[inline(always)]
    fn as_array(&self) -> Option<Typed<'a>> {
        self.of_kind(Kind::Array).map(Typed)
    }

    #[inline(always)]
    fn as_number(&self) -> Option<Typed<'a>> {
        self.of_kind(Kind::Number).map(Typed)
    }

    #[inline]
    fn as_string(&self) -> Option<Cow<'a, str>> {
        match *self {
            TapeNode::Value(value) => value.as_str().ok(),
            TapeNode::Name(name) => Some(name.into()),
        }
    }

    #[inline]
    fn as_boolean(&self) -> Option<bool> {
        self.of_kind(Kind::Bool)?.as_bool().ok()
    }

    #[inline]
    fn is_null(&self) -> bool {
        self.of_kind(Kind::Null).is_some()
    }

    #[inline(always)]
    fn json_type(&self) -> JsonType {
        let TapeNode::Value(value) = self else { return JsonType::String };
        match value.kind() {
            Kind::Null => JsonType::Null,
            Kind::Bool => JsonType::Boolean,
            Kind::Number => JsonType::Number,
            Kind::String => JsonType::String,
            Kind::Array => JsonType::Array,
            Kind::Object => JsonType::Object,
        }
    }

    fn equals_value(&self, expected: &Serde) -> bool {
        match *self {
            TapeNode::Value(value) => equals(value, expected),
            TapeNode::Name(name) => expected == name,
        }
    }

    fn to_value(&self) -> Cow<'a, Serde> {
        Cow::Owned(match *self {
            TapeNode::Value(value) => to_serde(value),
            TapeNode::Name(name) => name.into(),
        })
    }

    /// Messages take a value from the tape, so an error needs no copy of one.
    fn lazy_value(&self) -> LazyInstance<'a> {
        LazyInstance::Ready(match self {
            TapeNode::Value(_) => Cow::Owned(Serde::Null),
            TapeNode::Name(_) => self.to_value(),
        })
    }

    #[inline]
    fn identity(&self) -> Option<NodeIdentity> {
        Some(match self {
            TapeNode::Value(value) => NodeIdentity::new(value.raw().as_ptr().addr()),
            TapeNode::Name(name) => NodeIdentity::tagged(name.as_ptr().addr(), 1),
        })
    }
}

impl<'a> Object<'a, Tape> for Typed<'a> {
    type Node = TapeNode<'a>;
    type MemberName = Cow<'a, str>;
    type MembersIter = Each<Members<'a>>;

    #[inline]
    fn len(&self) -> usize {
        self.0.members().count()
    }

    #[inline]
    fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    #[inline]
    fn get(&self, key: &Box<str>) -> Option<TapeNode<'a>> {
        self.0.members().find(|(name, _)| *name == **key).map(|(_, value)| TapeNode::Value(value))
    }

    #[inline]
    fn members(&self) -> Self::MembersIter {
        Each(self.0.members())
    }
}

impl<'a> Array<'a, Tape> for Typed<'a> {
    type Node = TapeNode<'a>;
    type ElementsIter = Each<Elements<'a>>;

    #[inline]
    fn len(&self) -> usize {
        self.0.elements().count()
    }

    #[inline]
    fn elements(&self) -> Self::ElementsIter {
        Each(self.0.elements())
    }

    fn is_unique(&self) -> bool {
        let elements = || self.0.elements();
        if elements().all(|element| element.kind() == Kind::String) {
            let mut seen = HashSet::new();
            return elements().all(|element| seen.insert(element.as_str().ok()));
        }
        unique::is_unique(&elements().map(to_serde).collect::<Vec<_>>())
    }
}

impl<'a> Iterator for Each<Members<'a>> {
    type Item = (Cow<'a, str>, TapeNode<'a>);

    #[inline(always)]
    fn next(&mut self) -> Option<Self::Item> {
        self.0.next().map(|(key, value)| (key.decode(), TapeNode::Value(value)))
    }
}

impl<'a> Iterator for Each<Elements<'a>> {
    type Item = TapeNode<'a>;

    #[inline(always)]
    fn next(&mut self) -> Option<TapeNode<'a>> {
        self.0.next().map(TapeNode::Value)
    }
}

impl JsonNumber for Typed<'_> {
    fn as_u64(&self) -> Option<u64> {
        self.0.as_u64().ok()
    }

    fn as_i64(&self) -> Option<i64> {
        self.0.as_i64().ok()
    }

    fn as_f64(&self) -> Option<f64> {
        self.0.as_f64().ok()
    }

    fn as_str(&self) -> Cow<'_, str> {
        self.0.raw().into()
    }

    fn to_number(&self) -> Cow<'_, serde_json::Number> {
        Cow::Owned(number_of(self.0))
    }

    #[inline]
    fn is_integer(&self) -> bool {
        self.is_written_as_integer() || number_of(self.0).is_integer()
    }

    #[inline]
    fn is_written_as_integer(&self) -> bool {
        self.0.as_i64() != Err(ValueError::NotInteger)
    }
}

fn number_of(number: Value<'_>) -> serde_json::Number {
    number.raw().parse().expect("with arbitrary precision, any JSON number is one")
}

fn equals(value: Value<'_>, expected: &Serde) -> bool {
    match (value.kind(), expected) {
        (Kind::Null, Serde::Null) => true,
        (Kind::Bool, Serde::Bool(truth)) => value.as_bool() == Ok(*truth),
        (Kind::Number, Serde::Number(number)) => cmp::equal_numbers(&Typed(value), number),
        (Kind::String, Serde::String(string)) => value.as_text().is_ok_and(|text| text == **string),
        (Kind::Array, Serde::Array(items)) => {
            value.len() == items.len() && value.elements().zip(items).all(|(own, item)| equals(own, item))
        }
        (Kind::Object, Serde::Object(members)) => {
            value.len() == members.len()
                && value
                    .members()
                    .all(|(key, own)| members.get(&*key.decode()).is_some_and(|it| equals(own, it)))
        }
        _ => false,
    }
}

/// Of a repeated key, it keeps the last.
pub(crate) fn to_serde(value: Value<'_>) -> Serde {
    match value.kind() {
        Kind::Null => Serde::Null,
        Kind::Bool => (value.as_bool() == Ok(true)).into(),
        Kind::Number => number_of(value).into(),
        Kind::String => value.as_str().unwrap_or_default().into(),
        Kind::Array => value.elements().map(to_serde).collect(),
        Kind::Object => value.members().map(|(key, member)| (key.decode(), to_serde(member))).collect(),
    }
}
