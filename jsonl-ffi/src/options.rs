//! One handle for the options of every job.

use jsonl_pipeline::{Error, Framing, Kernel, OnError, Options, ParseOptions, Result};
use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::OnceLock;

/// Names an option. Each says whether it is a flag (0 or 1), a number, a text or a list of texts.
pub type jsonl_option = u32;

/// Number: the threads that work, the caller's among them. The default, 0, is one for each core.
pub const JSONL_OPTION_THREADS: jsonl_option = 1;
/// Flag: blank lines, byte order marks, and UTF-16 or UTF-32 that was not asked for are errors.
pub const JSONL_OPTION_STRICT: jsonl_option = 2;
/// Text: the input's encoding, such as "windows-1252". UTF-8, UTF-16 and UTF-32 are detected.
pub const JSONL_OPTION_ENCODING: jsonl_option = 3;
/// Number: the deepest nesting allowed; 1,024 by default.
pub const JSONL_OPTION_MAX_DEPTH: jsonl_option = 4;
/// Number: the longest line allowed, in bytes; 256 MiB by default, and at most 64 KiB under 2 GiB.
pub const JSONL_OPTION_MAX_RECORD_SIZE: jsonl_option = 5;
/// Number: read only records whose first byte is at this offset or later. It needs a plain file or a buffer.
pub const JSONL_OPTION_RANGE_START: jsonl_option = 6;
/// Number: read only records whose first byte is before this offset.
pub const JSONL_OPTION_RANGE_END: jsonl_option = 7;
/// Flag: report bad lines and go on, instead of stopping at the first.
pub const JSONL_OPTION_SKIP_BAD_LINES: jsonl_option = 8;
/// Text: "avx512", "avx2", "neon" or "portable", instead of the fastest kernel.
pub const JSONL_OPTION_KERNEL: jsonl_option = 9;
/// Number: the bytes that a thread takes at a time. Results never depend on it.
pub const JSONL_OPTION_CHUNK_SIZE: jsonl_option = 10;
/// Flag: map large files into memory. Nothing may then change them while they are read; truncation raises `SIGBUS`.
pub const JSONL_OPTION_MAP_FILES: jsonl_option = 11;
/// Flag: a record that is not an object is a bad line.
pub const JSONL_OPTION_OBJECTS_ONLY: jsonl_option = 12;
/// Number: a writer flushes after each so many records. The default, 0, flushes when its buffer is full.
pub const JSONL_OPTION_FLUSH_EVERY: jsonl_option = 13;
/// Flag: a reader that skips a bad line gives `JSONL_SKIPPED` in its place, and `jsonl_reader_error` describes it.
/// It is for runtimes in which a callback from C is costly.
pub const JSONL_OPTION_YIELD_SKIPPED: jsonl_option = 14;
/// Text: how records are found: "lines", the default; "prefixed", for lines with text before an object; or "sse",
/// for the data of server-sent events. Places and rejects are those of the original lines.
pub const JSONL_OPTION_FRAMING: jsonl_option = 15;
/// Text: with the framing "prefixed", the key under which each record gets its trimmed prefix, as its first member.
pub const JSONL_OPTION_PREFIX_KEY: jsonl_option = 16;
/// Number: the bytes that a job such as `jsonl_sort` holds in memory; 1 GiB by default. The rest goes to unnamed
/// files in `TMPDIR`. Results never depend on it.
pub const JSONL_OPTION_MEMORY: jsonl_option = 17;
/// Text: the path of a JSON Schema. A record that does not fit it is a bad line of kind "schema". The file is read
/// when the options are first used. In a build without the feature `schema` it gives `JSONL_ERROR_USAGE`.
pub const JSONL_OPTION_SCHEMA_FILE: jsonl_option = 160;
/// Text: as `JSONL_OPTION_SCHEMA_FILE`, and instead of it, the schema itself.
pub const JSONL_OPTION_SCHEMA: jsonl_option = 161;
/// Flag: a string must have the `format` that the JSON Schema gives it.
pub const JSONL_OPTION_CHECK_FORMATS: jsonl_option = 162;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum OptionType {
    Flag,
    Number,
    Text,
    /// Each `jsonl_options_set_text` adds one.
    Texts,
}

pub(crate) type Keys = &'static [(jsonl_option, OptionType)];

pub(crate) const COMMON_KEYS: Keys = &[
    (JSONL_OPTION_THREADS, OptionType::Number),
    (JSONL_OPTION_STRICT, OptionType::Flag),
    (JSONL_OPTION_ENCODING, OptionType::Text),
    (JSONL_OPTION_MAX_DEPTH, OptionType::Number),
    (JSONL_OPTION_MAX_RECORD_SIZE, OptionType::Number),
    (JSONL_OPTION_RANGE_START, OptionType::Number),
    (JSONL_OPTION_RANGE_END, OptionType::Number),
    (JSONL_OPTION_SKIP_BAD_LINES, OptionType::Flag),
    (JSONL_OPTION_KERNEL, OptionType::Text),
    (JSONL_OPTION_CHUNK_SIZE, OptionType::Number),
    (JSONL_OPTION_MAP_FILES, OptionType::Flag),
    (JSONL_OPTION_OBJECTS_ONLY, OptionType::Flag),
    (JSONL_OPTION_FLUSH_EVERY, OptionType::Number),
    (JSONL_OPTION_YIELD_SKIPPED, OptionType::Flag),
    (JSONL_OPTION_FRAMING, OptionType::Text),
    (JSONL_OPTION_PREFIX_KEY, OptionType::Text),
    (JSONL_OPTION_MEMORY, OptionType::Number),
    (JSONL_OPTION_SCHEMA_FILE, OptionType::Text),
    (JSONL_OPTION_SCHEMA, OptionType::Text),
    (JSONL_OPTION_CHECK_FORMATS, OptionType::Flag),
];

/// Options for any job or reader; each ignores those of the others. NULL stands for the defaults.
/// What a text means is checked when the options are used, and is then a `JSONL_ERROR_USAGE`.
#[derive(Default)]
pub struct jsonl_options {
    pub(crate) numbers: BTreeMap<jsonl_option, u64>,
    pub(crate) texts: BTreeMap<jsonl_option, Vec<String>>,
    /// The defaults with the compiled schema, kept until one of its options is set again.
    pub(crate) with_schema: OnceLock<Options>,
}

static DEFAULTS: jsonl_options =
    jsonl_options { numbers: BTreeMap::new(), texts: BTreeMap::new(), with_schema: OnceLock::new() };

impl jsonl_options {
    pub(crate) fn or_defaults(options: Option<&Self>) -> &Self {
        options.unwrap_or(&DEFAULTS)
    }

    pub(crate) fn flag(&self, key: jsonl_option) -> bool {
        self.number(key) == Some(1)
    }

    pub(crate) fn number(&self, key: jsonl_option) -> Option<u64> {
        self.numbers.get(&key).copied()
    }

    pub(crate) fn size(&self, key: jsonl_option) -> Option<usize> {
        self.number(key).map(|number| number.try_into().unwrap_or(usize::MAX))
    }

    pub(crate) fn text(&self, key: jsonl_option) -> Option<&str> {
        self.texts(key).last().map(String::as_str)
    }

    pub(crate) fn texts(&self, key: jsonl_option) -> &[String] {
        self.texts.get(&key).map_or(&[], Vec::as_slice)
    }

    pub(crate) fn range(&self) -> Option<Range<u64>> {
        let (start, end) = (self.number(JSONL_OPTION_RANGE_START), self.number(JSONL_OPTION_RANGE_END));
        start.or(end).map(|_| start.unwrap_or(0)..end.unwrap_or(u64::MAX))
    }

    /// The rules for a parser that is handed its bytes, with no source to decode or divide them.
    pub(crate) fn in_memory(&self) -> Result<ParseOptions> {
        let options = self.reading()?;
        if self.needs_source() {
            return Err(Error::Usage(
                "an encoding, a framing, a schema or a byte range needs a reader over a source".into(),
            ));
        }
        options.parse_options()
    }

    /// As `in_memory`, which allocates for its `Options`; None if they cannot work.
    pub(crate) fn without_allocating(&self) -> Option<ParseOptions> {
        let mut rules = ParseOptions::new()
            .strict(self.flag(JSONL_OPTION_STRICT))
            .objects_only(self.flag(JSONL_OPTION_OBJECTS_ONLY));
        rules = self.size(JSONL_OPTION_MAX_DEPTH).into_iter().fold(rules, ParseOptions::max_depth);
        rules =
            self.size(JSONL_OPTION_MAX_RECORD_SIZE).into_iter().fold(rules, ParseOptions::max_record_size);
        if let Some(name) = self.text(JSONL_OPTION_KERNEL) {
            rules = rules.kernel(Kernel::named(name).ok()?);
        }
        (!self.needs_source()).then_some(rules)
    }

    fn needs_source(&self) -> bool {
        [JSONL_OPTION_ENCODING, JSONL_OPTION_PREFIX_KEY, JSONL_OPTION_SCHEMA_FILE, JSONL_OPTION_SCHEMA]
            .into_iter()
            .any(|key| self.text(key).is_some())
            || self.range().is_some()
            || self.text(JSONL_OPTION_FRAMING).is_some_and(|name| !matches!(name.parse(), Ok(Framing::Lines)))
    }

    fn defaults_with_schema(&self) -> Result<Options> {
        if let Some(known) = self.with_schema.get() {
            return Ok(known.clone());
        }
        let (file, text) = (self.text(JSONL_OPTION_SCHEMA_FILE), self.text(JSONL_OPTION_SCHEMA));
        let options = jsonl_ops::with_schema(
            Options::new(),
            file.map(AsRef::as_ref),
            text,
            self.flag(JSONL_OPTION_CHECK_FORMATS),
        )?;
        Ok(if options.has_schema() { self.with_schema.get_or_init(|| options).clone() } else { options })
    }

    /// Call it before an option is set.
    pub(crate) fn changing(&mut self, key: jsonl_option) -> &mut Self {
        if matches!(key, JSONL_OPTION_SCHEMA_FILE | JSONL_OPTION_SCHEMA | JSONL_OPTION_CHECK_FORMATS) {
            self.with_schema.take();
        }
        self
    }

    pub(crate) fn reading(&self) -> Result<Options> {
        let on_error = if self.flag(JSONL_OPTION_SKIP_BAD_LINES) { OnError::Skip } else { OnError::Stop };
        let mut options =
            self.defaults_with_schema()?.on_error(on_error).strict(self.flag(JSONL_OPTION_STRICT));
        options = options.objects_only(self.flag(JSONL_OPTION_OBJECTS_ONLY));
        for (key, set) in [
            (JSONL_OPTION_THREADS, Options::threads as fn(Options, usize) -> Options),
            (JSONL_OPTION_MAX_DEPTH, Options::max_depth),
            (JSONL_OPTION_MAX_RECORD_SIZE, Options::max_record_size),
            (JSONL_OPTION_CHUNK_SIZE, Options::chunk_size),
            (JSONL_OPTION_MEMORY, Options::memory),
        ] {
            if let Some(size) = self.size(key) {
                options = set(options, size);
            }
        }
        if let Some(name) = self.text(JSONL_OPTION_ENCODING) {
            options = options.encoding(name.parse()?);
        }
        if let Some(name) = self.text(JSONL_OPTION_FRAMING) {
            options = options.framing(name.parse()?);
        }
        options = self.text(JSONL_OPTION_PREFIX_KEY).into_iter().fold(options, Options::prefix_key);
        let kernel = match self.text(JSONL_OPTION_KERNEL) {
            Some(name) => {
                Kernel::named(name).map_err(|error| Error::Usage(format!("kernel {name:?}: {error}")))?
            }
            None => options.parse_options()?.get_kernel(),
        };
        Ok(options.kernel(kernel))
    }
}

/// Options with every default.
#[unsafe(no_mangle)]
pub extern "C" fn jsonl_options_new() -> Box<jsonl_options> {
    Box::default()
}

/// Frees options.
#[unsafe(no_mangle)]
pub extern "C" fn jsonl_options_free(options: Option<Box<jsonl_options>>) {
    drop(options);
}
