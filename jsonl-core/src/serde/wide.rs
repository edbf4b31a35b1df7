//! Integers past 64 bits in what serde buffers: tagged and untagged enums, and flattened fields.
//!
//! That buffer refuses such an integer before the type that it is for is known. So after a failure the value is read
//! again with the nearest `f64` for each. That is right for a float, and would silently round for a dynamic type. The
//! two are told apart by reading yet again with other things in the integer's place, which only a dynamic type takes.

use super::DeserializeError;
use crate::{Kind, Value, ValueError};
use alloc::format;
use serde::de::value::{MapDeserializer, SeqDeserializer};
use serde::de::{Error, Visitor};

/// Each costs a further reading.
const MOST_ROUNDED: usize = 256;

/// What a visitor that takes any type gets for an integer past 64 bits.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum StandIn {
    Itself,
    Float,
    Bool,
    Array,
    Object,
    Failure,
}

/// The stand-in for the integer that starts at an offset. Unless that is `Itself`, the others get `Float`.
pub(super) type Trial = (StandIn, u32);

pub(super) fn visit<'a, V: Visitor<'a>>(
    integer: Value<'a>,
    (stand_in, at): Trial,
    visitor: V,
) -> Result<V::Value, DeserializeError> {
    match stand_in {
        StandIn::Itself => visit_exactly(integer, visitor),
        _ if stand_in == StandIn::Float || integer.token.start() != at as usize => {
            visitor.visit_f64(integer.as_f64().map_err(Error::custom)?)
        }
        StandIn::Bool => visitor.visit_bool(true),
        StandIn::Array => visitor.visit_seq(SeqDeserializer::new(core::iter::empty::<()>())),
        StandIn::Object => visitor.visit_map(MapDeserializer::new(core::iter::empty::<((), ())>())),
        _ => Err(Error::custom(ValueError::OutOfRange)),
    }
}

fn visit_exactly<'a, V: Visitor<'a>>(integer: Value<'a>, visitor: V) -> Result<V::Value, DeserializeError> {
    match integer.as_i128() {
        Ok(signed) => visitor.visit_i128(signed),
        Err(error) => visitor.visit_u128(integer.raw().parse().map_err(|_| DeserializeError::custom(error))?),
    }
}

fn is_wide(value: &Value<'_>) -> bool {
    value.kind() == Kind::Number && value.as_u64() == Err(ValueError::OutOfRange) && value.as_i64().is_err()
}

/// What `read` gives with floats for the integers past 64 bits, if `root` has any and no dynamic type gets one rounded.
pub(super) fn read_as_floats<T>(
    root: Value<'_>,
    read: impl Fn(Trial) -> Result<T, DeserializeError>,
) -> Option<T> {
    let inside = root
        .containers()
        .flat_map(|container| container.elements().chain(container.members().map(|(_, value)| value)));
    let mut wide = inside.chain([root]).filter(is_wide).peekable();
    let made = wide.peek().and_then(|_| read((StandIn::Float, 0)).ok())?;
    let is_rounded =
        |integer: &Value<'_>| !integer.as_f64().is_ok_and(|float| format!("{float:.0}") == integer.raw());
    let goes_to_a_dynamic_type = |integer: Value<'_>| {
        let takes = |stand_in| read((stand_in, integer.token.start() as u32)).is_ok();
        [StandIn::Bool, StandIn::Array, StandIn::Object].into_iter().all(takes) && !takes(StandIn::Failure)
    };
    let mut rounded = wide.filter(is_rounded).enumerate();
    rounded.all(|(count, integer)| count < MOST_ROUNDED && !goes_to_a_dynamic_type(integer)).then_some(made)
}
