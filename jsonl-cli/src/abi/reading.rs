//! Safe wrappers over the reader and the values of `jsonl.h`.

use super::{Options, Report, Source, get_text};
use jsonl::*;
use std::marker::PhantomData;
use std::mem::MaybeUninit;
use std::ops::Range;

pub enum Line<'a> {
    Record {
        file: &'a str,
        line: u64,
        offset: u64,
        json: &'a str,
    },
    /// A bad line, or any other error.
    Error(Report<'a>),
}

/// Calls a getter of a value's text.
///
/// # Safety
/// `value` is alive for `'a`.
unsafe fn text_of<'a>(
    value: jsonl_value,
    getter: unsafe extern "C" fn(jsonl_value, Option<&mut jsonl_text>) -> jsonl_status,
) -> Option<&'a str> {
    // SAFETY: the caller's promise; on success, the header promises UTF-8 that lasts as long as the value.
    unsafe { get_text(|text| getter(value, text)) }
}

fn missing() -> jsonl_value {
    // SAFETY: the header says that all zeros are the missing value.
    unsafe { MaybeUninit::zeroed().assume_init() }
}

pub struct Reader<'a>(Option<Box<jsonl_reader>>, PhantomData<Source<'a>>);

impl<'a> Reader<'a> {
    pub fn new(source: &Source<'a>, options: &Options) -> Self {
        Reader(Some(jsonl_reader_new(source.0.as_deref(), options.0.as_deref(), None)), PhantomData)
    }

    pub fn next(&mut self) -> Option<Line<'_>> {
        let mut record =
            jsonl_record { value: missing(), line: 0, offset: 0, bytes: std::ptr::null(), bytes_len: 0 };
        let status = jsonl_reader_next(self.0.as_deref_mut(), Some(&mut record));
        // SAFETY: the record and the error last until the next read, which this borrow rules out.
        unsafe {
            match status {
                JSONL_OK => Some(Line::Record {
                    file: get_text(|name| jsonl_reader_file(self.0.as_deref(), name))?,
                    line: record.line,
                    offset: record.offset,
                    json: text_of(record.value, jsonl_value_raw)?,
                }),
                JSONL_END => None,
                _ => jsonl_reader_error(self.0.as_deref())
                    .as_ref()
                    .map(|error| Line::Error(Report::new(error))),
            }
        }
    }
}

impl Drop for Reader<'_> {
    fn drop(&mut self) {
        jsonl_reader_free(self.0.take());
    }
}

/// A member or an element.
pub struct Child {
    pub key: Option<String>,
    /// Where its JSON text is in its parent's.
    pub range: Range<usize>,
}

pub struct Parser(Option<Box<jsonl_parser>>);

impl Parser {
    /// A parser with no limits, for text that has been read once already.
    pub fn new() -> Self {
        let mut options = Options::new();
        for limit in [JSONL_OPTION_MAX_DEPTH, JSONL_OPTION_MAX_RECORD_SIZE] {
            jsonl_options_set(options.0.as_deref_mut(), limit, u64::MAX);
        }
        Parser(Some(jsonl_parser_new(options.0.as_deref())))
    }

    /// The first `most` members or elements of `json`. Other values have none.
    pub fn children(&mut self, json: &str, most: usize) -> Vec<Child> {
        let mut root = missing();
        let mut key = missing();
        let mut value = missing();
        let mut children = Vec::new();
        // SAFETY: the values last while `json` is borrowed and the parser is not used again.
        unsafe {
            jsonl_parser_parse(self.0.as_deref_mut(), json.as_ptr().cast(), json.len(), Some(&mut root));
            let mut iterator = jsonl_value_iterate(root);
            while children.len() < most
                && jsonl_iterator_next(Some(&mut iterator), Some(&mut key), Some(&mut value))
                && let Some(raw) = text_of(value, jsonl_value_raw)
            {
                let start = raw.as_ptr().addr() - json.as_ptr().addr();
                children.push(Child {
                    key: text_of(key, jsonl_value_string).map(String::from),
                    range: start..start + raw.len(),
                });
            }
        }
        children
    }

    /// The characters of a JSON string.
    pub fn string(&mut self, json: &str) -> Option<String> {
        let mut value = missing();
        // SAFETY: the value lasts while `json` is borrowed and the parser is not used again.
        unsafe {
            jsonl_parser_parse(self.0.as_deref_mut(), json.as_ptr().cast(), json.len(), Some(&mut value));
            text_of(value, jsonl_value_string).map(String::from)
        }
    }
}

impl Drop for Parser {
    fn drop(&mut self) {
        jsonl_parser_free(self.0.take());
    }
}
