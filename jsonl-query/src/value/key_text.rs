//! Strings, and the names of an object's members, as a sort key has them.

use jsonl_core::{Text, Value};
use std::borrow::Cow;
use std::cell::RefCell;
use std::rc::Rc;

/// It lies above the end of a list, and below all that a string starts or goes on with.
pub(super) const END_OF_TEXT: u8 = 1;
/// Stands before each byte up to itself, which is then raised by as much.
const ESCAPE: u8 = 2;
const CACHE_SETS: usize = 32;
const CACHE_WAYS: usize = 4;
/// An object with more is more likely a map, whose names do not repeat.
const MOST_CACHED_MEMBERS: usize = 64;
const LONGEST_CACHED_NAME: usize = 64;

/// It is set-associative, by an object's size and first name, and drops the oldest shape of a set.
type Cache = RefCell<[[Option<Rc<Shape>>; CACHE_WAYS]; CACHE_SETS]>;

thread_local! {
    /// The objects of a file mostly have the same names, which need sorting only once.
    static SHAPES: Cache = const { RefCell::new([const { [const { None }; CACHE_WAYS] }; CACHE_SETS]) };
}

pub(super) fn write_text(text: &[u8], out: &mut Vec<u8>) {
    let mut start = 0;
    for at in memchr::memchr3_iter(0, END_OF_TEXT, ESCAPE, text) {
        out.extend_from_slice(&text[start..at]);
        out.extend([ESCAPE, ESCAPE + text[at]]);
        start = at + 1;
    }
    out.extend_from_slice(&text[start..]);
    out.push(END_OF_TEXT);
}

/// What follows from the names of an object's members.
pub(super) struct Shape {
    /// In the object's order. Only a shape in the cache has them.
    names: Vec<String>,
    /// The places of the members by name. Of a repeated name, the last counts.
    pub order: Vec<usize>,
    /// Those names, each as `write_text` has it.
    pub encoded: Vec<u8>,
}

impl Shape {
    #[inline]
    pub fn of(object: Value<'_>, keeps_surrogates: bool) -> Rc<Shape> {
        let first_name = object.members().next().map_or("", |member| member.0.raw()).as_bytes();
        let hash = object.token_count() / 2
            + first_name.len() * 7
            + first_name.first().map_or(0, |&byte| usize::from(byte));
        let set = hash % CACHE_SETS;
        let find =
            |cache: &Cache| cache.borrow()[set].iter().flatten().find(|shape| shape.fits(object)).cloned();
        SHAPES.try_with(find).ok().flatten().unwrap_or_else(|| Shape::new(object, keeps_surrogates, set))
    }

    #[inline(always)]
    fn fits(&self, object: Value<'_>) -> bool {
        let mut members = object.members();
        let is_next = |cached: &String| {
            members.next().is_some_and(|(name, _)| name.as_plain().is_some() && name == **cached)
        };
        self.names.iter().all(is_next) && members.next().is_none()
    }

    #[inline(never)]
    fn new(object: Value<'_>, keeps_surrogates: bool, set: usize) -> Rc<Shape> {
        let names: Vec<_> = object.members().map(|member| decoded(member.0, keeps_surrogates)).collect();
        let mut order: Vec<usize> = (0..names.len()).rev().collect();
        order.sort_by_key(|&place| &names[place]);
        order.dedup_by_key(|place| &names[*place]);
        let mut encoded = Vec::with_capacity(names.iter().map(|name| name.len() + 1).sum());
        order.iter().for_each(|&place| write_text(&names[place], &mut encoded));

        let short = |name: Text<'_>| {
            name.as_plain().filter(|name| name.len() <= LONGEST_CACHED_NAME).map(String::from)
        };
        let names = (names.len() <= MOST_CACHED_MEMBERS)
            .then(|| object.members().map(|member| short(member.0)).collect());
        let Some(Some(names)) = names else { return Rc::new(Shape { names: Vec::new(), order, encoded }) };
        let shape = Rc::new(Shape { names, order, encoded });
        // The cache is gone if the thread is ending.
        let _ = SHAPES.try_with(|cache| {
            let set = &mut cache.borrow_mut()[set];
            set.rotate_right(1);
            set[0] = Some(shape.clone());
        });
        shape
    }
}

pub(super) fn decoded(text: Text<'_>, keeps_surrogates: bool) -> Cow<'_, [u8]> {
    match text.decode() {
        Cow::Borrowed(plain) => plain.as_bytes().into(),
        Cow::Owned(decoded) if keeps_surrogates && decoded.contains(char::REPLACEMENT_CHARACTER) => {
            with_surrogates(text).into()
        }
        Cow::Owned(decoded) => decoded.into_bytes().into(),
    }
}

/// The decoded string, with each lone surrogate in three bytes of its own, as WTF-8 has it.
#[cold]
fn with_surrogates(text: Text<'_>) -> Vec<u8> {
    let mut bytes = Vec::new();
    let mut rest = text.raw();
    for character in text.chars() {
        let unit = rest.strip_prefix("\\u").and_then(|digits| u16::from_str_radix(&digits[..4], 16).ok());
        match unit.filter(|_| character == char::REPLACEMENT_CHARACTER) {
            Some(unit) => bytes.extend(
                [0xe0 | unit >> 12, 0x80 | unit >> 6 & 0x3f, 0x80 | unit & 0x3f].map(|byte| byte as u8),
            ),
            None => bytes.extend_from_slice(character.encode_utf8(&mut [0; 4]).as_bytes()),
        }
        rest = &rest[match unit {
            Some(_) => 6 * character.len_utf16(),
            None if rest.starts_with('\\') => 2,
            None => character.len_utf8(),
        }..];
    }
    bytes
}
