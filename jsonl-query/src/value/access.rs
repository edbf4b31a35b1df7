//! Reading the parts of a value.

use super::{Fallible, Val, fail};
use ecow::EcoString;
use jaq_core::box_iter::BoxIter;
use jsonl_core::Kind;
use std::ops::Range;

impl Val {
    /// `.[key]`
    pub fn at(&self, key: &Val) -> Fallible {
        let found = match (self, key.as_str(), key.as_float()) {
            (Val::Parsed(handle), Some(name), _) if self.kind() == Kind::Object => {
                handle.get().get(name).map(|member| Val::member(handle, member))
            }
            (Val::Parsed(handle), _, Some(index)) if self.kind() == Kind::Array => {
                let element = position(index, || handle.get().len()).and_then(|index| handle.get().at(index));
                element.map(|element| Val::inside(handle, element))
            }
            (Val::Object(object), Some(name), _) => object.get(name).cloned(),
            (Val::Array(array), _, Some(index)) => {
                position(index, || array.len()).and_then(|index| array.get(index)).cloned()
            }
            _ => match (self.kind(), key.kind()) {
                (Kind::Null, Kind::String | Kind::Number | Kind::Object) => None,
                (Kind::Array | Kind::String, Kind::Object) => {
                    let [start, end] = key.slice_ends()?;
                    return self.slice(&start, &end);
                }
                (Kind::Array, Kind::Array) => return Ok(self.occurrences(key)),
                _ => return self.cannot_index(key),
            },
        };
        Ok(found.unwrap_or_default())
    }

    pub fn at_path(self, path: &[Val]) -> Fallible {
        path.iter().try_fold(self, |value, key| value.at(key))
    }

    pub(super) fn cannot_index<T>(&self, key: &Val) -> Fallible<T> {
        fail(format_args!("Cannot index {} with {}", self.kind().name(), key.described()))
    }

    /// Where the elements of `part` occur consecutively in this array.
    fn occurrences(&self, part: &Val) -> Val {
        let array = self.to_array().unwrap_or_default();
        let part = part.to_array().unwrap_or_default();
        let starts = (0..array.len()).filter(|&start| !part.is_empty() && array[start..].starts_with(&part));
        starts.map(Val::from).collect()
    }

    /// The ends of a slice as a path has it: `{"start": 1, "end": null}`.
    pub(super) fn slice_ends(&self) -> Fallible<[Val; 2]> {
        let end = |name: &str| self.to_object()?.get(&EcoString::from(name)).cloned();
        end("start").zip(end("end")).map_or_else(bad_slice, |ends| Ok(ends.into()))
    }

    /// `.[start:end]`
    pub fn slice(&self, start: &Val, end: &Val) -> Fallible {
        if let Some(text) = self.as_str() {
            if text.is_ascii() {
                return Ok(text[slice_range(start, end, text.len())?].into());
            }
            let range = slice_range(start, end, text.chars().count())?;
            return Ok(Val::Str(text.chars().take(range.end).skip(range.start).collect()));
        }
        match self.clone().opened() {
            Val::Null => Ok(Val::Null),
            Val::Array(array) => Ok(array[slice_range(start, end, array.len())?].to_vec().into()),
            _ => self.cannot_index(&Val::from(Some(start.clone())..Some(end.clone()))),
        }
    }

    /// The elements, or the members' values.
    pub fn children(self) -> Fallible<BoxIter<'static, Val>> {
        self.walk(|_, value| value.clone())
    }

    /// The children with their indices or keys.
    pub fn entries(self) -> Fallible<BoxIter<'static, (Val, Val)>> {
        self.walk(|key, value| (key.map_or_else(Val::from, |name| name.clone().into()), value.clone()))
    }

    fn walk<T: 'static>(
        self,
        item: impl Fn(Result<&EcoString, usize>, &Val) -> T + 'static,
    ) -> Fallible<BoxIter<'static, T>> {
        match self.opened() {
            Val::Array(array) => {
                Ok(Box::new((0..array.len()).map(move |index| item(Err(index), &array[index]))))
            }
            Val::Object(object) => Ok(Box::new(
                (0..object.len())
                    .filter_map(move |index| object.member(index).map(|(key, value)| item(Ok(key), value))),
            )),
            other => fail(format_args!("Cannot iterate over {}", other.described())),
        }
    }

    pub fn length(&self) -> Fallible {
        Ok(match self {
            Val::Null => 0.0.into(),
            Val::Bool(_) => return self.type_error("has no length"),
            Val::Number(number) if number.float() < 0.0 => Val::Number(number.negated()),
            Val::Number(_) => self.clone(),
            Val::Str(_) | Val::IllFormed(_) => self.as_str().map_or(0, |text| text.chars().count()).into(),
            Val::Array(array) => array.len().into(),
            Val::Object(object) => object.len().into(),
            Val::Parsed(handle) if self.kind() == Kind::Array => handle.get().len().into(),
            Val::Parsed(handle) => return Val::unpack(handle).length(),
        })
    }

    pub fn has(&self, key: &Val) -> Fallible<bool> {
        match (self, key.as_str(), key.as_float()) {
            (Val::Null, ..) => Ok(false),
            (Val::Object(object), Some(name), _) => Ok(object.get(name).is_some()),
            (Val::Parsed(handle), Some(name), _) if self.kind() == Kind::Object => {
                Ok(handle.get().get(name).is_some())
            }
            (_, _, Some(index)) if self.kind() == Kind::Array => {
                Ok(index > -1.0 && Some(index) < self.length()?.as_float())
            }
            _ => fail(format_args!(
                "Cannot check whether {} has a {} key",
                self.kind().name(),
                key.kind().name()
            )),
        }
    }
}

/// The position that an index means; a negative one counts from the end.
pub fn position(index: f64, len: impl FnOnce() -> usize) -> Option<usize> {
    match index as isize {
        _ if index.is_nan() => None,
        from_end @ ..0 => len().checked_add_signed(from_end),
        from_start => Some(from_start as usize),
    }
}

pub fn slice_range(start: &Val, end: &Val, len: usize) -> Fallible<Range<usize>> {
    let place = |bound: &Val, open: usize| match bound.as_float() {
        Some(index) if index < 0.0 => Ok(index + len as f64),
        Some(index) if index >= 0.0 => Ok(index),
        None if !bound.is_null() => bad_slice(),
        _ => Ok(open as f64),
    };
    let start = (place(start, 0)? as usize).min(len);
    Ok(start..(place(end, len)?.ceil() as usize).clamp(start, len))
}

fn bad_slice<T>() -> Fallible<T> {
    fail("Array/string slice indices must be integers")
}
