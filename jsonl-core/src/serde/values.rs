//! `Serialize` for parsed values.

use super::RAW_VALUE;
use super::ser::Out;
use crate::nesting::INLINE_DEPTH;
use crate::{Kind, Node, OwnedValue, Record, Value, ValueError};
use core::any::type_name;
use serde::ser::{Error, Serialize, SerializeMap, SerializeSeq, SerializeStruct, Serializer};

/// Our own writers get the value's text, so that numbers stay as they are at any size. Any other serializer gets the
/// nearest `f64` for a fraction, and an error for a number that none of its types holds.
impl Serialize for Value<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        Nested { value: *self, depth_left: INLINE_DEPTH }.serialize(serializer)
    }
}

impl Serialize for Record<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.value().serialize(serializer)
    }
}

impl Serialize for OwnedValue {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.get().serialize(serializer)
    }
}

/// What is absent is `None`.
impl Serialize for Node {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.value().serialize(serializer)
    }
}

struct Nested<'a> {
    value: Value<'a>,
    depth_left: usize,
}

impl Serialize for Nested<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let value = self.value;
        // serde has no other way to tell a serializer, and one that does not know raw text would write its wrapper.
        if [type_name::<&mut Out<'_, false>>(), type_name::<&mut Out<'_, true>>()].contains(&type_name::<S>())
        {
            let mut raw = serializer.serialize_struct(RAW_VALUE, 1)?;
            return raw.serialize_field(RAW_VALUE, value.raw()).and_then(|()| raw.end());
        }
        let inner = |value| match self.depth_left.checked_sub(1) {
            Some(depth_left) => Ok(Nested { value, depth_left }),
            None => Err(S::Error::custom("nested deeper than 1024 levels")),
        };
        match value.kind() {
            Kind::Null => serializer.serialize_unit(),
            Kind::Bool => serializer.serialize_bool(value.as_bool() == Ok(true)),
            Kind::Number => number(value, serializer),
            Kind::String => serializer.serialize_str(&value.as_str().unwrap_or_default()),
            Kind::Array => {
                let mut array = serializer.serialize_seq(Some(value.len()))?;
                value.elements().try_for_each(|element| array.serialize_element(&inner(element)?))?;
                array.end()
            }
            Kind::Object => {
                let mut object = serializer.serialize_map(Some(value.len()))?;
                value
                    .members()
                    .try_for_each(|(key, member)| object.serialize_entry(&*key.decode(), &inner(member)?))?;
                object.end()
            }
        }
    }
}

fn number<S: Serializer>(value: Value<'_>, serializer: S) -> Result<S::Ok, S::Error> {
    match (value.as_u64(), value.as_i64(), value.as_i128()) {
        (Ok(unsigned), ..) => serializer.serialize_u64(unsigned),
        (_, Ok(signed), _) => serializer.serialize_i64(signed),
        (.., Ok(wide)) => serializer.serialize_i128(wide),
        (.., Err(ValueError::NotInteger)) => {
            serializer.serialize_f64(value.as_f64().map_err(S::Error::custom)?)
        }
        (.., Err(error)) => {
            serializer.serialize_u128(value.raw().parse().map_err(|_| S::Error::custom(error))?)
        }
    }
}
