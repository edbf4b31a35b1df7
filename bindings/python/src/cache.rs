//! What a reader remembers from record to record. The caches are direct-mapped, so
//! that memory stays fixed however many distinct keys there are.

use crate::strings::{self, Made};
use jsonl_pipeline::{Members, Value};
use pyo3::prelude::*;
use pyo3::types::{IntoPyDict, PyDict};

const STRING_BITS: u32 = 10;
const LAYOUT_BITS: u32 = 9;
const ROOM_IN_A_NEW_DICT: usize = 5;
const MOST_LAYOUT_KEYS: usize = 256;
const MOST_LAYOUT_BYTES: usize = 16 << 10;
/// A layout costs more to make than it saves at one use.
const MISSES_FOR_A_NEW_LAYOUT: u8 = 32;

/// A text that is quick to compare.
pub struct Spelling {
    /// The first and the last bytes, which are all of them in a text of up to 16.
    ends: (u64, u64),
    len: usize,
    middle: Box<[u8]>,
}

impl Spelling {
    fn new(text: &str) -> Self {
        Spelling { ends: ends(text), len: text.len(), middle: middle(text).into() }
    }

    #[inline(always)]
    pub fn is(&self, text: &str) -> bool {
        self.len == text.len()
            && self.ends == ends(text)
            && (text.len() <= 16 || *self.middle == *middle(text))
    }
}

#[inline(always)]
fn ends(text: &str) -> (u64, u64) {
    let bytes = text.as_bytes();
    if let (Some(&first), Some(&last)) = (bytes.first_chunk(), bytes.last_chunk()) {
        (u64::from_le_bytes(first), u64::from_le_bytes(last))
    } else if let (Some(&first), Some(&last)) = (bytes.first_chunk(), bytes.last_chunk()) {
        (u32::from_le_bytes(first).into(), u32::from_le_bytes(last).into())
    } else if let (Some(&first), Some(&last)) = (bytes.first(), bytes.last()) {
        (u64::from(first) << 8 | u64::from(bytes[bytes.len() / 2]), last.into())
    } else {
        (0, 0)
    }
}

fn middle(text: &str) -> &[u8] {
    text.as_bytes().get(8..text.len().saturating_sub(8)).unwrap_or_default()
}

/// Its high bits are the good ones.
#[inline(always)]
fn hash(text: &str) -> u64 {
    let (first, last) = ends(text);
    (first ^ last.rotate_left(29) ^ text.len() as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15)
}

fn places<T: Default, const N: usize>() -> Box<[T; N]> {
    let places: Box<[T]> = std::iter::repeat_with(T::default).take(N).collect();
    places.try_into().unwrap_or_else(|_| unreachable!("there are N"))
}

type Remembered = (Spelling, Py<PyAny>);

/// Short strings that were made lately.
pub struct Strings(Box<[Option<Remembered>; 1 << STRING_BITS]>);

impl Strings {
    pub fn new() -> Self {
        Strings(places())
    }

    #[inline(always)]
    pub fn get<'py>(&mut self, py: Python<'py>, text: &str) -> Made<'py> {
        match &mut self.0[(hash(text) >> (64 - STRING_BITS)) as usize] {
            Some((spelling, string)) if spelling.is(text) => Ok(string.bind(py).clone()),
            place => Self::replace(py, place, text),
        }
    }

    #[inline(never)]
    fn replace<'py>(py: Python<'py>, place: &mut Option<Remembered>, text: &str) -> Made<'py> {
        let string = strings::new(py, text)?;
        if let Some((_, old)) = place.replace((Spelling::new(text), string.clone().unbind())) {
            old.drop_ref(py);
        }
        Ok(string)
    }
}

/// The keys of an object, in their order.
pub struct Layout {
    pub keys: Vec<Key>,
    /// A dict of the keys, if they are so many that copying it is faster than growing a new one.
    pub template: Option<Py<PyDict>>,
}

pub struct Key {
    /// As in the input, with its escapes.
    pub spelling: Spelling,
    pub string: Py<PyAny>,
}

impl Layout {
    /// `dict` was made from `object`. None if a key is repeated, or the keys take too much room.
    pub fn new(object: Value<'_>, dict: &Bound<'_, PyDict>) -> PyResult<Option<Box<Layout>>> {
        let py = dict.py();
        let spelled = || object.members().map(|(key, _)| key.raw());
        let bytes: usize = spelled().map(str::len).sum();
        if dict.len() > MOST_LAYOUT_KEYS || bytes > MOST_LAYOUT_BYTES || dict.len() != object.len() {
            return Ok(None);
        }
        let key = |(spelled, string): (&str, Bound<'_, PyAny>)| Key {
            spelling: Spelling::new(spelled),
            string: string.unbind(),
        };
        let keys: Vec<_> = spelled().zip(dict.keys()).map(key).collect();
        let template = (keys.len() > ROOM_IN_A_NEW_DICT)
            .then(|| keys.iter().map(|key| (&key.string, py.None())).into_py_dict(py));
        Ok(Some(Box::new(Layout { template: template.transpose()?.map(Bound::unbind), keys })))
    }

    #[inline(always)]
    pub fn fits(&self, mut members: Members<'_>) -> bool {
        self.keys.iter().all(|key| members.next().is_some_and(|(met, _)| key.spelling.is(met.raw())))
            && members.next().is_none()
    }
}

/// Where a value stands in its record. Objects at one site mostly have one layout.
#[derive(Clone, Copy)]
pub struct Site {
    /// A hash of the way there.
    way: u32,
    pub depth: u32,
}

impl Site {
    pub const ROOT: Site = Site { way: 0, depth: 0 };

    /// The site of an object's member. An array's elements all have that of member 0.
    #[inline(always)]
    pub fn child(self, index: usize) -> Site {
        Site {
            way: (self.way.rotate_left(5) ^ !(index as u32)).wrapping_mul(0x9e37_79b9),
            depth: self.depth + 1,
        }
    }
}

#[derive(Default)]
pub struct Place {
    pub layout: Option<Box<Layout>>,
    misses: u8,
}

impl Place {
    /// Counts an object that did not fit, and says whether its layout should take the place.
    pub fn miss(&mut self) -> bool {
        self.misses = (self.misses + 1) % MISSES_FOR_A_NEW_LAYOUT;
        self.misses == 2
    }
}

pub struct Layouts(Box<[Place; 1 << LAYOUT_BITS]>);

impl Layouts {
    pub fn new() -> Self {
        Layouts(places())
    }

    #[inline(always)]
    pub fn at(&mut self, site: Site) -> &mut Place {
        &mut self.0[(site.way >> (32 - LAYOUT_BITS)) as usize]
    }
}
