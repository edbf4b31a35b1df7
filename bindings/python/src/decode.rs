//! Makes Python values from the tape.
#![allow(unsafe_code)]

use crate::cache::{Layout, Layouts, Site, Strings};
use crate::strings::{self, Made};
use jsonl_pipeline::job::Fields;
use jsonl_pipeline::{Kind, Paths, Row, Text, Value, ValueError};
use pyo3::ffi;
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{PyBool, PyDict, PyFloat, PyInt, PyList, PyString};

const LONGEST_CACHED_KEY: usize = 64;
/// Strings this short tend to be the values of an enumeration.
const LONGEST_CACHED_VALUE: usize = 7;
/// Containers below this many levels are filled in a later round, so that any depth takes little stack.
const LEVELS_A_ROUND: u32 = 16;

/// Containers that are in their places but still empty, each with its contents.
type Unfilled<'py, 'a> = Vec<(Bound<'py, PyAny>, Value<'a>)>;

pub struct Decoder {
    keys: Strings,
    values: Strings,
    layouts: Layouts,
    scratch: String,
    pub parse_float: Option<Py<PyAny>>,
}

/// Fields, and their names as Python's keys.
pub struct Projection {
    fields: Fields,
    keys: Vec<Py<PyString>>,
    /// For each field, whether a record has had it. It is empty before the first record.
    were_found: Vec<bool>,
}

impl Projection {
    pub fn new(py: Python<'_>, fields: Fields) -> Self {
        let keys = fields.names().iter().map(|name| PyString::new(py, name).unbind()).collect();
        Projection { fields, keys, were_found: Vec::new() }
    }

    pub fn paths(&self) -> &Paths {
        self.fields.paths()
    }

    /// The names that no record has had, if there was any record.
    pub fn absent(&self) -> impl Iterator<Item = &String> {
        self.fields
            .names()
            .iter()
            .zip(&self.were_found)
            .filter(|(_, was_found)| !**was_found)
            .map(|(name, _)| name)
    }
}

impl Decoder {
    pub fn new(parse_float: Option<Py<PyAny>>) -> Self {
        Decoder {
            parse_float,
            keys: Strings::new(),
            values: Strings::new(),
            layouts: Layouts::new(),
            scratch: String::new(),
        }
    }

    #[inline]
    pub fn decode<'py>(&mut self, py: Python<'py>, value: Value<'_>) -> PyResult<Bound<'py, PyAny>> {
        self.whole(py, value, Site::ROOT).map_err(|error| *error)
    }

    fn whole<'py>(&mut self, py: Python<'py>, value: Value<'_>, site: Site) -> Made<'py> {
        let mut unfilled = Unfilled::new();
        let root = self.value(py, value, site, &mut unfilled)?;
        while let Some((empty, contents)) = unfilled.pop() {
            let full = self.value(py, contents, Site::ROOT, &mut unfilled)?;
            empty.call_method1(if contents.kind() == Kind::Array { "extend" } else { "update" }, (full,))?;
        }
        Ok(root)
    }

    pub fn project<'py>(
        &mut self,
        py: Python<'py>,
        record: Value<'_>,
        projection: &mut Projection,
    ) -> PyResult<Bound<'py, PyAny>> {
        let row = PyDict::new(py);
        let Projection { fields, keys, were_found } = projection;
        were_found.resize(keys.len(), false);
        fields.try_for_each(record, |index, value| self.set_field(&row, keys, were_found, index, value))?;
        Ok(row.into_any())
    }

    /// As `project`, for fields that have been found already.
    pub fn project_row<'py>(
        &mut self,
        py: Python<'py>,
        found: Row<'_>,
        projection: &mut Projection,
    ) -> PyResult<Bound<'py, PyAny>> {
        let row = PyDict::new(py);
        let Projection { keys, were_found, .. } = projection;
        were_found.resize(keys.len(), false);
        found
            .values()
            .enumerate()
            .try_for_each(|(index, value)| self.set_field(&row, keys, were_found, index, value))?;
        Ok(row.into_any())
    }

    #[inline(always)]
    fn set_field(
        &mut self,
        row: &Bound<'_, PyDict>,
        keys: &[Py<PyString>],
        were_found: &mut [bool],
        index: usize,
        value: Option<Value<'_>>,
    ) -> PyResult<()> {
        were_found[index] |= value.is_some();
        let value = value.map(|value| self.whole(row.py(), value, Site::ROOT.child(index)));
        row.set_item(&keys[index], value.transpose().map_err(|error| *error)?)
    }

    #[inline(always)]
    fn value<'py, 'a>(
        &mut self,
        py: Python<'py>,
        value: Value<'a>,
        site: Site,
        unfilled: &mut Unfilled<'py, 'a>,
    ) -> Made<'py> {
        if let Ok(text) = value.as_text() {
            return string(py, text, &mut self.scratch, &mut self.values, LONGEST_CACHED_VALUE);
        }
        match value.kind() {
            Kind::Number => number(py, value, &self.parse_float),
            Kind::Object if site.depth < LEVELS_A_ROUND => self.dict(py, value, site, unfilled),
            Kind::Array if site.depth < LEVELS_A_ROUND => self.list(py, value, site, unfilled),
            Kind::Bool => Ok(PyBool::new(py, value.as_bool() == Ok(true)).to_owned().into_any()),
            Kind::Null => Ok(py.None().into_bound(py)),
            _ => Ok(put_off(py, value, unfilled)),
        }
    }

    fn dict<'py, 'a>(
        &mut self,
        py: Python<'py>,
        object: Value<'a>,
        site: Site,
        unfilled: &mut Unfilled<'py, 'a>,
    ) -> Made<'py> {
        // It is taken out while in use, as an object within this one may have the same place.
        let layout = self.layouts.at(site).layout.take();
        let (dict, is_known) = match layout.as_deref() {
            Some(known @ Layout { template: Some(template), .. }) if known.fits(object.members()) => {
                (template.bind(py).copy()?, true)
            }
            _ => (PyDict::new(py), false),
        };
        let expected = layout.as_ref().map_or(&[][..], |layout| &layout.keys);
        let mut has_missed = false;
        for (index, (key, value)) in object.members().enumerate() {
            let value = self.value(py, value, site.child(index), unfilled)?;
            match expected.get(index) {
                Some(expected) if is_known || expected.spelling.is(key.raw()) => {
                    set_item(&dict, expected.string.bind(py), &value)?
                }
                _ => {
                    has_missed = true;
                    set_item(&dict, &self.key(py, key)?, &value)?;
                }
            }
        }
        let place = self.layouts.at(site);
        place.layout = if has_missed && place.miss() { Layout::new(object, &dict)? } else { layout };
        Ok(dict.into_any())
    }

    #[inline(never)]
    fn key<'py>(&mut self, py: Python<'py>, key: Text<'_>) -> Made<'py> {
        string(py, key, &mut self.scratch, &mut self.keys, LONGEST_CACHED_KEY)
    }

    fn list<'py, 'a>(
        &mut self,
        py: Python<'py>,
        array: Value<'a>,
        site: Site,
        unfilled: &mut Unfilled<'py, 'a>,
    ) -> Made<'py> {
        let elements = array.elements();
        // SAFETY: it returns a new list or an error. Its places are NULL, which it may be dropped with.
        let list =
            unsafe { Bound::from_owned_ptr_or_err(py, ffi::PyList_New(elements.clone().count() as isize)) }?;
        // Making an element can run Python code, which must not find a list with empty places through the collector.
        // SAFETY: a new list is tracked. It may be dropped either way.
        unsafe { ffi::PyObject_GC_UnTrack(list.as_ptr().cast()) };
        for (index, element) in elements.enumerate() {
            let element = self.value(py, element, site.child(0), unfilled)?;
            // SAFETY: the list has this place, which is still empty and takes over the reference.
            unsafe { ffi::PyList_SET_ITEM(list.as_ptr(), index as isize, element.into_ptr()) };
        }
        // SAFETY: it is untracked, and full.
        unsafe { ffi::PyObject_GC_Track(list.as_ptr().cast()) };
        Ok(list)
    }
}

/// PyO3's own is not inlined, and counts each reference once more.
#[inline(always)]
fn set_item(
    dict: &Bound<'_, PyDict>,
    key: &Bound<'_, PyAny>,
    value: &Bound<'_, PyAny>,
) -> Result<(), Box<PyErr>> {
    // SAFETY: all three are live objects, and the first is a dict.
    match unsafe { ffi::PyDict_SetItem(dict.as_ptr(), key.as_ptr(), value.as_ptr()) } {
        0 => Ok(()),
        _ => Err(PyErr::fetch(dict.py()).into()),
    }
}

#[cold]
fn put_off<'py, 'a>(
    py: Python<'py>,
    container: Value<'a>,
    unfilled: &mut Unfilled<'py, 'a>,
) -> Bound<'py, PyAny> {
    let empty = if container.kind() == Kind::Array {
        PyList::empty(py).into_any()
    } else {
        PyDict::new(py).into_any()
    };
    unfilled.push((empty.clone(), container));
    empty
}

#[inline(always)]
fn string<'py>(
    py: Python<'py>,
    text: Text<'_>,
    scratch: &mut String,
    cache: &mut Strings,
    longest_cached: usize,
) -> Made<'py> {
    let text = text.decode_in(scratch);
    if text.len() <= longest_cached { cache.get(py, text) } else { strings::new(py, text) }
}

#[inline(always)]
fn number<'py>(py: Python<'py>, number: Value<'_>, parse_float: &Option<Py<PyAny>>) -> Made<'py> {
    match number.as_i64() {
        Ok(integer) => Ok(PyInt::new(py, integer).into_any()),
        Err(ValueError::NotInteger) => {
            if let Some(parse) = parse_float {
                return parse_with(parse.bind(py), number);
            }
            // Past the largest, the nearest is infinite, as it is for `float`.
            let infinite = |_| if number.raw().starts_with('-') { f64::NEG_INFINITY } else { f64::INFINITY };
            Ok(PyFloat::new(py, number.as_f64().unwrap_or_else(infinite)).into_any())
        }
        Err(_) => long_integer(py, number),
    }
}

#[inline(never)]
fn parse_with<'py>(parse: &Bound<'py, PyAny>, number: Value<'_>) -> Made<'py> {
    Ok(parse.call1((number.raw(),))?)
}

#[inline(never)]
fn long_integer<'py>(py: Python<'py>, number: Value<'_>) -> Made<'py> {
    static PARSE: PyOnceLock<Py<PyAny>> = PyOnceLock::new();
    match number.as_i128() {
        Ok(integer) => Ok(PyInt::new(py, integer).into_any()),
        Err(_) => Ok(PARSE.import(py, "jsonl._numbers", "parse_integer")?.call1((number.raw(),))?),
    }
}
