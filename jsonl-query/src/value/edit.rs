//! Changing a value by paths, in place where nothing else refers to it.

use super::access::{position, slice_range};
use super::{Fallible, Object, Val, deep, fail};
use jsonl_core::Kind;
use std::rc::Rc;

/// An assignment pads an array with nulls, so a wrong index could otherwise exhaust memory.
const MAX_PADDING: usize = 1 << 24;

impl Val {
    /// The child at `key`, if there is one.
    fn child_mut(&mut self, key: &Val) -> Option<&mut Val> {
        match self.open() {
            Val::Object(object) => Rc::make_mut(object).get_mut(key.as_str()?),
            Val::Array(array) => {
                let index = position(key.as_float()?, || array.len())?;
                Rc::make_mut(array).get_mut(index)
            }
            _ => None,
        }
    }

    /// What is at `path`, which the caller is about to replace. It may leave null there.
    pub fn take_path(&mut self, path: &[Val]) -> Fallible {
        match path.iter().try_fold(&mut *self, Val::child_mut) {
            Some(found) => Ok(std::mem::take(found)),
            None => self.clone().at_path(path),
        }
    }

    pub fn set_path(&mut self, path: &[Val], new: Val) -> Fallible<()> {
        let Some((key, rest)) = path.split_first() else {
            *self = new;
            return Ok(());
        };
        deep(|| self.edit_child(key, |child| child.set_path(rest, new)))
    }

    /// Hands `edit` the child at `key`, which is first made if need be.
    fn edit_child(&mut self, key: &Val, edit: impl FnOnce(&mut Val) -> Fallible<()>) -> Fallible<()> {
        match (&*self, key.kind()) {
            (Val::Null, Kind::String) => *self = Object::with_capacity(1).into(),
            (Val::Null, Kind::Number | Kind::Object) => *self = Vec::new().into(),
            _ => {}
        }
        match (self.open(), key.as_str(), key.as_float()) {
            (Val::Object(object), Some(name), _) => edit(Rc::make_mut(object).entry(name)),
            (Val::Array(array), _, Some(index)) => {
                let array = Rc::make_mut(array);
                match position(index, || array.len()) {
                    None if index.is_nan() => fail("Cannot set array element at NaN index"),
                    None => fail("Out of bounds negative array index"),
                    Some(index) if index > array.len() + MAX_PADDING => fail("Array index too large"),
                    Some(index) => {
                        let len = array.len().max(index + 1);
                        array.resize(len, Val::Null);
                        edit(&mut array[index])
                    }
                }
            }
            (Val::Array(array), ..) if key.kind() == Kind::Object => {
                let [start, end] = key.slice_ends()?;
                let range = slice_range(&start, &end, array.len())?;
                let mut slice = array[range.clone()].to_vec().into();
                edit(&mut slice)?;
                let Ok(elements) = slice.into_vec() else {
                    return fail("A slice of an array can only be assigned another array");
                };
                Rc::make_mut(array).splice(range, elements);
                Ok(())
            }
            (Val::Str(_), ..) if key.kind() == Kind::Object => fail("Cannot update string slices"),
            (other, ..) => other.cannot_index(key),
        }
    }

    /// Deletes all at once, so that no deletion shifts what another means.
    pub fn delete_paths(&mut self, mut paths: Vec<&[Val]>) -> Fallible<()> {
        paths.sort_unstable_by(Ord::cmp);
        if paths.first().is_some_and(|path| path.is_empty()) {
            *self = Val::Null;
            return Ok(());
        }
        let mut deleted = Vec::new();
        for group in paths.chunk_by(|one, other| one[0].cmp(&other[0]).is_eq()) {
            let key = &group[0][0];
            if group[0].len() == 1 {
                deleted.push(key);
            } else if !self.at(key)?.is_null() {
                let below = group.iter().map(|path| &path[1..]).collect();
                deep(|| self.edit_child(key, |child| child.delete_paths(below)))?;
            }
        }
        self.delete_children(&deleted)
    }

    /// `keys` are sorted.
    fn delete_children(&mut self, keys: &[&Val]) -> Fallible<()> {
        let Some(first) = keys.first() else { return Ok(()) };
        match self.open() {
            Val::Null => {}
            Val::Object(object) => {
                if let Some(key) = keys.iter().find(|key| key.as_str().is_none()) {
                    return self.cannot_index(key);
                }
                Rc::make_mut(object)
                    .retain(|name| keys.binary_search_by_key(&Some(name), |key| key.as_str()).is_err());
            }
            Val::Array(array) => {
                let mut keeps = vec![true; array.len()];
                for key in keys {
                    if let Some(index) = key.as_float() {
                        if let Some(keep) =
                            position(index, || array.len()).and_then(|index| keeps.get_mut(index))
                        {
                            *keep = false;
                        }
                    } else if key.kind() == Kind::Object {
                        let [start, end] = key.slice_ends()?;
                        keeps[slice_range(&start, &end, array.len())?].fill(false);
                    } else {
                        return self.cannot_index(key);
                    }
                }
                let mut keeps = keeps.into_iter();
                Rc::make_mut(array).retain(|_| keeps.next() == Some(true));
            }
            other => return other.cannot_index(first),
        }
        Ok(())
    }
}
