//! Keeps track of where a document's reader is, relative to a JSON Pointer.

use jsonl_core::{Parser, Paths};
use jsonl_pipeline::{Error, Result};

/// The keys that the error for a missing one lists, and the most bytes of each.
const LISTED_KEYS: usize = 10;
const LONGEST_LISTED_KEY: usize = 64;
/// A byte of a key takes at most this many in the text, as in `\u0041`.
const LONGEST_ESCAPE: usize = 6;

/// An open container that the pointer leads through.
#[derive(Default)]
struct Level {
    /// The members or elements so far.
    len: u64,
    /// Whether the pointer leads on to the current one, and whether it has led to any.
    is_match: bool,
    has_match: bool,
    keys: Vec<String>,
}

pub(super) struct Pointer {
    /// As they were given. Each key has only one spelling there, so keys are escaped to be compared.
    steps: Vec<String>,
    levels: Vec<Level>,
    /// Whether the current document has had the target, and if not, what it lacks.
    is_found: bool,
    lack: String,
    parser: Parser,
}

impl Pointer {
    pub fn new(pointer: &str) -> Result<Self> {
        Paths::new([pointer]).map_err(|error| Error::Usage(format!("the option `at`: {error}")))?;
        Ok(Pointer {
            steps: pointer.split('/').skip(1).map(String::from).collect(),
            levels: Vec::new(),
            is_found: false,
            lack: String::new(),
            parser: Parser::new(),
        })
    }

    pub fn len(&self) -> usize {
        self.steps.len()
    }

    /// The most bytes of a key's text that are of use, in an object at `depth`.
    pub fn longest_key(&self, depth: usize) -> usize {
        if depth != self.levels.len() {
            return 0;
        }
        LONGEST_LISTED_KEY.max(LONGEST_ESCAPE * self.steps[depth - 1].len() + 2)
    }

    /// Takes a key of the object at `depth`, with its quotes, or a part of one that is too long. It fails if the
    /// key leads to the target a second time.
    pub fn key(&mut self, depth: usize, text: &[u8]) -> Result<(), String> {
        let Some(level) = innermost(&mut self.levels, depth) else { return Ok(()) };
        let key = self.parser.parse_one(text).ok().and_then(|key| key.as_str().ok());
        let step = key.map(|key| Paths::pointer_to([key]).split_off(1));
        level.is_match = step.as_ref() == Some(&self.steps[depth - 1]);
        if level.keys.len() < LISTED_KEYS && text.len() <= LONGEST_LISTED_KEY {
            level.keys.extend(step);
        }
        if !(level.is_match && self.is_found) {
            return Ok(());
        }
        Err(format!(
            "the key of {} is repeated, and the records of its earlier value have been written",
            self.name(depth)
        ))
    }

    /// Takes the first byte of a value within `depth` containers, and says whether it starts the target.
    pub fn value(&mut self, depth: usize, is_element: bool, first: u8) -> bool {
        if depth != self.levels.len() {
            return false;
        }
        if let Some(level) = self.levels.last_mut() {
            if is_element {
                let step = &self.steps[depth - 1];
                level.is_match = step.parse() == Ok(level.len) && *step == level.len.to_string();
            }
            level.len += 1;
            level.has_match |= level.is_match;
            if !level.is_match {
                return false;
            }
        }
        if depth == self.steps.len() {
            self.is_found = true;
            return true;
        }
        if matches!(first, b'[' | b'{') {
            self.levels.push(Level::default());
        } else {
            self.lack = format!("{} is neither an object nor an array", self.name(depth));
        }
        false
    }

    /// Takes the end of the container at `depth`.
    pub fn close(&mut self, depth: usize, is_object: bool) {
        let is_on_path = depth == self.levels.len();
        let Some(level) = self.levels.pop_if(|_| is_on_path).filter(|level| !level.has_match) else { return };
        let name = self.name(depth - 1);
        let keys = level.keys.join(", ");
        self.lack = match level.len {
            len if !is_object => format!("{name} is an array of length {len}"),
            0 => format!("{name} is an empty object"),
            _ if keys.is_empty() => format!("{name} has no such key"),
            len if len > level.keys.len() as u64 => format!("the keys of {name} are {keys} and others"),
            _ => format!("the keys of {name} are {keys}"),
        };
    }

    /// Takes the end of a document, and fails if that had no target.
    pub fn end_document(&mut self) -> Result<(), String> {
        if std::mem::take(&mut self.is_found) {
            return Ok(());
        }
        Err(format!("{} finds nothing in the document that ends here: {}", self.name(self.len()), self.lack))
    }

    /// What the first `steps` lead to.
    fn name(&self, steps: usize) -> String {
        if steps == 0 { "the document".into() } else { format!("/{}", self.steps[..steps].join("/")) }
    }
}

fn innermost(levels: &mut [Level], depth: usize) -> Option<&mut Level> {
    let is_on_path = depth == levels.len();
    levels.last_mut().filter(|_| is_on_path)
}
