//! JSON Pointers, and fetching several of them in one pass.

use crate::fields::Plan;
use crate::kernel::copy::is_same;
use crate::{Text, Value};
use alloc::borrow::Cow;
use alloc::string::String;
use alloc::vec;
use alloc::vec::Vec;
use core::fmt;

/// The most steps in a path of [`Paths`], whose walk recurses.
const MAX_STEPS: usize = 1024;

/// Text that is no JSON Pointer.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PointerError(String);

impl fmt::Display for PointerError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let rule = "each of at most 1024 steps starts with '/', and '~' appears only in ~0 and ~1";
        write!(f, "{:?} is not a JSON Pointer such as /user/id: {rule}", self.0)
    }
}

impl core::error::Error for PointerError {}

pub(crate) fn steps(pointer: &str) -> Result<impl Iterator<Item = Cow<'_, str>>, PointerError> {
    let escapes_are_known = pointer.split('~').skip(1).all(|after| after.starts_with(['0', '1']));
    if !escapes_are_known || !(pointer.is_empty() || pointer.starts_with('/')) {
        return Err(PointerError(pointer.into()));
    }
    Ok(pointer.split('/').skip(1).map(|step| match step.contains('~') {
        true => Cow::Owned(step.replace("~1", "/").replace("~0", "~")),
        false => Cow::Borrowed(step),
    }))
}

pub(crate) fn index(step: &str) -> Option<usize> {
    if step == "0" || step.starts_with(|first| matches!(first, '1'..='9')) { step.parse().ok() } else { None }
}

/// JSON Pointers, prepared to be fetched together in one pass over a record.
///
/// [`Parser::parse_fields`](crate::Parser::parse_fields) finds them in all records of a buffer, which is faster.
///
/// ```
/// use jsonl_core::{Parser, Paths};
///
/// let paths = Paths::new(["/http/status", "/level", "/absent"]).unwrap();
/// let mut parser = Parser::new();
/// let record = parser.parse_one(br#"{"level":"INFO","http":{"status":200}}"#).unwrap();
/// let mut found = [None; 3];
/// paths.fetch(record, &mut found);
/// assert_eq!(found.map(|value| value.map(|value| value.raw())), [Some("200"), Some("\"INFO\""), None]);
/// ```
#[derive(Clone, Debug)]
pub struct Paths {
    root: Step,
    len: usize,
    /// Pointers that were given again: the index of the repeat, and that of the first.
    repeats: Vec<(usize, usize)>,
    plan: Option<Plan>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Step {
    pub key: String,
    /// The key's first eight bytes, and the mask of those that it has.
    prefix: (u64, u64),
    pub index: Option<usize>,
    /// The path that ends here.
    pub end: Option<usize>,
    /// The paths that end further down.
    below: Vec<usize>,
    pub children: Vec<Step>,
    /// For each length of a key, modulo 64, whether a child has it.
    child_lengths: u64,
}

impl Paths {
    /// Prepares RFC 6901 pointers such as `/user/id`. The empty pointer is the record itself.
    pub fn new<I: IntoIterator<Item: AsRef<str>>>(pointers: I) -> Result<Paths, PointerError> {
        let mut paths = Paths { root: Step::default(), len: 0, repeats: Vec::new(), plan: None };
        for pointer in pointers {
            let mut step = &mut paths.root;
            for (depth, key) in steps(pointer.as_ref())?.enumerate() {
                if depth == MAX_STEPS {
                    return Err(PointerError(pointer.as_ref().into()));
                }
                step.below.push(paths.len);
                step = step.child(&key);
            }
            match step.end {
                Some(first) => paths.repeats.push((paths.len, first)),
                None => step.end = Some(paths.len),
            }
            paths.len += 1;
        }
        paths.plan = Plan::new(&paths.root, paths.len);
        Ok(paths)
    }

    /// The JSON Pointer that leads through these keys.
    ///
    /// ```
    /// assert_eq!(jsonl_core::Paths::pointer_to(["paths", "/home"]), "/paths/~1home");
    /// ```
    pub fn pointer_to<I: IntoIterator<Item: AsRef<str>>>(keys: I) -> String {
        keys.into_iter()
            .flat_map(|key| ["/".into(), key.as_ref().replace('~', "~0").replace('/', "~1")])
            .collect()
    }

    /// How to find the paths on the scanner's masks, if they suit that.
    pub(crate) fn plan(&self) -> Option<&Plan> {
        self.plan.as_ref()
    }

    pub(crate) fn repeats(&self) -> &[(usize, usize)] {
        &self.repeats
    }

    /// The number of pointers.
    pub fn len(&self) -> usize {
        self.len
    }

    /// Whether there are no pointers.
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// Sets `found[i]` to what [`Value::pointer`] gives for pointer `i`.
    ///
    /// # Panics
    /// If `found` is shorter than [`Paths::len`].
    #[inline(always)]
    pub fn fetch<'a>(&self, value: Value<'a>, found: &mut [Option<Value<'a>>]) {
        assert!(found.len() >= self.len, "`found` needs an entry for each pointer");
        found.fill(None);
        if let Some(path) = self.root.end {
            found[path] = Some(value);
        }
        self.root.search(value, found);
        for &(repeat, first) in &self.repeats {
            found[repeat] = found[first];
        }
    }

    /// [`Paths::fetch`] into a new vector.
    pub fn fetch_vec<'a>(&self, value: Value<'a>) -> Vec<Option<Value<'a>>> {
        let mut found = vec![None; self.len];
        self.fetch(value, &mut found);
        found
    }
}

impl Step {
    fn child(&mut self, key: &str) -> &mut Step {
        let position = self.children.iter().position(|child| child.key == key).unwrap_or_else(|| {
            let pack =
                |bytes: &[u8]| bytes.iter().take(8).rev().fold(0, |word, &byte| word << 8 | u64::from(byte));
            let prefix = (pack(key.as_bytes()), pack(&[0xff; 8][..key.len().min(8)]));
            self.child_lengths |= 1 << (key.len() % 64);
            self.children.push(Step { key: key.into(), prefix, index: index(key), ..Step::default() });
            self.children.len() - 1
        });
        &mut self.children[position]
    }

    #[inline(always)]
    fn child_named(&self, key: Text<'_>) -> Option<&Step> {
        let Some(plain) = key.as_plain() else { return self.child_named_slowly(key) };
        if self.child_lengths >> (plain.len() % 64) & 1 == 0 {
            return None;
        }
        let Some(&[_quote, ref word @ ..]) = key.token.rest_of_input().first_chunk::<9>() else {
            return self.child_named_slowly(key);
        };
        let word = u64::from_le_bytes(*word);
        self.children.iter().find(|child| {
            let has_same_prefix = word & child.prefix.1 == child.prefix.0 && child.key.len() == plain.len();
            has_same_prefix && (plain.len() <= 8 || is_same(child.key.as_bytes(), plain.as_bytes()))
        })
    }

    #[cold]
    fn child_named_slowly(&self, key: Text<'_>) -> Option<&Step> {
        self.children.iter().find(|child| key == *child.key)
    }

    #[inline(always)]
    fn visit<'a>(&self, value: Value<'a>, found: &mut [Option<Value<'a>>]) {
        if let Some(path) = self.end {
            found[path] = Some(value);
        }
        if !self.below.is_empty() {
            self.descend(value, found);
        }
    }

    #[inline(never)]
    fn descend<'a>(&self, value: Value<'a>, found: &mut [Option<Value<'a>>]) {
        // A repeated key replaces all that its earlier value gave.
        for &path in &self.below {
            found[path] = None;
        }
        self.search(value, found);
    }

    #[inline(always)]
    fn search<'a>(&self, value: Value<'a>, found: &mut [Option<Value<'a>>]) {
        if value.token.first_byte() == b'[' {
            for child in &self.children {
                if let Some(element) = child.index.and_then(|index| value.at(index)) {
                    child.visit(element, found);
                }
            }
            return;
        }
        for (key, member) in value.members() {
            if let Some(child) = self.child_named(key) {
                child.visit(member, found);
            }
        }
    }
}
