//! Where bytes come from.

use crate::file_id::FileId;
use crate::{Error, Result};
use std::fs::File;
use std::io::{Read, Seek};
use std::ops::{Deref, Range};
use std::path::{Path, PathBuf};
use std::sync::{Arc, LazyLock};

/// An input. Compression and encoding are detected from its first bytes, never from its name.
/// A tar archive means its members, under the rule for [folders](Source::path).
///
/// Paths and byte slices convert into one, so most calls take them as they are.
pub struct Source<'a> {
    pub(crate) name: String,
    pub(crate) origin: Origin<'a>,
    pub(crate) range: Option<Range<u64>>,
    pub(crate) map: bool,
    /// The bytes are known to be UTF-8, whatever they look like and whatever the options say.
    pub(crate) is_decoded: bool,
    /// Where an open file's input starts, if its position is moved as it is read.
    pub(crate) consumed_from: Option<u64>,
    /// The file behind a reader.
    pub(crate) backing: Option<FileId>,
    pub(crate) place: Place,
    /// What an earlier pass found, if this is a second one.
    pub(crate) extent: Option<Extent>,
    /// The place among the caller's inputs of this one, or of the folder or archive that it is from.
    pub(crate) number: Option<usize>,
    pub(crate) member: MemberNumber,
    /// How many folders lie between the file and the folder that the caller named.
    pub(crate) subfolders: usize,
    /// Known once the system has been asked.
    pub(crate) is_live: Option<bool>,
    /// The length of a regular file when it was asked. It may have changed since.
    pub(crate) likely_len: Option<u64>,
}

/// Where a source lies within a larger input, for its diagnostics.
#[derive(Clone, Default)]
pub(crate) enum Place {
    #[default]
    Whole,
    /// The lines of the byte range that starts at `start`. `offset` is added to their offsets.
    InRange { start: u64, offset: u64 },
    /// The lines before it are counted only if a diagnostic needs them.
    Continuation { offset: u64, lines_before: Arc<LazyLock<u64, Box<dyn FnOnce() -> u64 + Send>>> },
}

/// The place of a member in each of the archives that it lies in, from 1 and outermost first; then zeros.
/// Its length is the limit of nesting, which stops an archive that holds itself.
pub(crate) type MemberNumber = [u32; 3];

/// The records that a pass accepted.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Extent {
    pub records: u64,
    pub last_line: u64,
}

pub(crate) enum Origin<'a> {
    Path(PathBuf),
    File(Arc<File>),
    /// A range of a file.
    Part(Arc<File>, Range<u64>),
    Memory(Memory<'a>),
    Reader(Box<dyn Read + Send + 'a>),
}

#[derive(Clone)]
pub(crate) enum Memory<'a> {
    Borrowed(&'a [u8]),
    Owned(Arc<Vec<u8>>),
    Mapped(Arc<memmap2::Mmap>),
}

impl Deref for Memory<'_> {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        match self {
            Memory::Borrowed(bytes) => bytes,
            Memory::Owned(bytes) => bytes,
            Memory::Mapped(bytes) => bytes,
        }
    }
}

impl<'a> Source<'a> {
    pub(crate) fn new(name: impl Into<String>, origin: Origin<'a>) -> Self {
        Source {
            name: name.into(),
            origin,
            range: None,
            map: false,
            is_decoded: false,
            consumed_from: None,
            backing: None,
            place: Place::Whole,
            extent: None,
            number: None,
            member: [0; 3],
            subfolders: 0,
            is_live: None,
            likely_len: None,
        }
    }

    /// A file, opened when reading starts. Each thread reads its own pieces of a plain one.
    ///
    /// A folder means the files below it in natural order, but for names that start with `.` or `_`.
    pub fn path(path: impl AsRef<Path>) -> Self {
        Self::new(path.as_ref().to_string_lossy(), Origin::Path(path.as_ref().to_owned()))
    }

    /// An open file, pipe or socket, from where it stands. A regular file's position is left as it is.
    pub fn file(file: File) -> Self {
        Self::new("<file>", Origin::File(Arc::new(file)))
    }

    /// Standard input, named `<stdin>`. What `std::io::stdin` has already buffered is not seen.
    /// A regular file is left at the end of what was read; see [`Source::consuming`].
    pub fn stdin() -> Result<Self> {
        #[cfg(unix)]
        let source = {
            let descriptor = std::os::fd::AsFd::as_fd(&std::io::stdin()).try_clone_to_owned();
            descriptor.map(|descriptor| Self::file(descriptor.into()).consuming())
        };
        #[cfg(not(unix))]
        let source = Ok(Self::reader(std::io::stdin()));
        source.map(|source| source.named("<stdin>")).map_err(|error| Error::io("<stdin>", error))
    }

    /// Bytes in memory, which are not copied.
    pub fn slice(bytes: &'a [u8]) -> Self {
        Self::new("<memory>", Origin::Memory(Memory::Borrowed(bytes)))
    }

    /// Bytes that the source owns.
    pub fn vec(bytes: Vec<u8>) -> Self {
        Self::new("<memory>", Origin::Memory(Memory::Owned(Arc::new(bytes))))
    }

    /// Any reader. The lines of each `read` are handed on before the next one is made.
    ///
    /// A run on several threads reads ahead, and cannot return while a `read` blocks. For a pipe or a
    /// socket that may stay silent, [`Source::file`] has no such wait on Unix.
    pub fn reader(reader: impl Read + Send + 'a) -> Self {
        Self::new("<stream>", Origin::Reader(Box::new(reader)))
    }

    /// The name that diagnostics give.
    #[must_use]
    pub fn named(self, name: impl Into<String>) -> Self {
        Self { name: name.into(), ..self }
    }

    /// Reads only the records whose first byte lies in `range`, each to its end.
    ///
    /// Ranges that tile an input give each record exactly once. Offsets stay those of the whole input;
    /// line 1 is the range's first. It needs plain UTF-8, in a regular file or in memory.
    #[must_use]
    pub fn range(self, range: Range<u64>) -> Self {
        let place = match self.place {
            Place::Whole if range.start > 0 => Place::InRange { start: range.start, offset: 0 },
            place => place,
        };
        Self { range: Some(range), place, ..self }
    }

    /// Moves an open regular file's position past what is read, so that the next reader of the descriptor
    /// goes on from there. The input starts where the file stands now.
    #[must_use]
    pub fn consuming(self) -> Self {
        let Origin::File(file) = &self.origin else { return self };
        let consumed_from = FileId::of_file(file).and_then(|_| (&**file).stream_position().ok());
        Self { consumed_from, ..self }
    }

    /// Says which file a [`Source::reader`] reads, so that no output destroys it.
    #[must_use]
    pub fn backed_by(self, file: &File) -> Self {
        Self { backing: FileId::of_file(file), ..self }
    }

    /// Maps a large regular file into memory, instead of reading it.
    ///
    /// # Safety
    /// Nothing may change the file while it is read. Truncating it raises `SIGBUS`.
    #[must_use]
    #[allow(unsafe_code)]
    pub unsafe fn mapped(self) -> Self {
        Self { map: true, ..self }
    }

    /// The name that diagnostics give.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// A second source of the same bytes, unless they can be read only once, as those of a pipe.
    pub fn try_clone(&self) -> Option<Self> {
        let is_stored = match &self.origin {
            Origin::Path(path) => path.is_file(),
            Origin::File(file) => {
                cfg!(unix) && file.metadata().is_ok_and(|about| about.is_file() && about.len() > 0)
            }
            Origin::Part(..) | Origin::Memory(_) | Origin::Reader(_) => true,
        };
        self.duplicate().filter(|_| is_stored)
    }

    /// None for a reader.
    pub(crate) fn duplicate(&self) -> Option<Self> {
        let origin = match &self.origin {
            Origin::Path(path) => Origin::Path(path.clone()),
            Origin::File(file) => Origin::File(file.clone()),
            Origin::Part(file, range) => Origin::Part(file.clone(), range.clone()),
            Origin::Memory(memory) => Origin::Memory(memory.clone()),
            Origin::Reader(_) => return None,
        };
        Some(Source {
            name: self.name.clone(),
            origin,
            range: self.range.clone(),
            backing: None,
            place: self.place.clone(),
            ..*self
        })
    }

    /// The path, if the source was made from one.
    pub fn as_path(&self) -> Option<&Path> {
        if let Origin::Path(path) = &self.origin { Some(path) } else { None }
    }

    /// Makes diagnostics count from the start of a larger input: `offset` bytes and some lines earlier.
    /// `lines_before` is called only if a diagnostic needs it.
    #[must_use]
    pub fn continuing(self, offset: u64, lines_before: impl FnOnce() -> u64 + Send + 'static) -> Self {
        let lines_before = Arc::new(LazyLock::new(Box::new(lines_before) as Box<dyn FnOnce() -> u64 + Send>));
        Self { place: Place::Continuation { offset, lines_before }, ..self }
    }

    /// Takes the bytes for plain UTF-8 whatever they start with, as is right for a piece from within such a file.
    #[must_use]
    pub fn assume_plain(self) -> Self {
        Self { is_decoded: true, ..self }
    }

    /// Makes diagnostics those of [`Source::range`], for a stream whose caller has found the range's lines:
    /// the range starts at byte `start`, and its first line at byte `offset`.
    #[must_use]
    pub fn lines_of_range(self, start: u64, offset: u64) -> Self {
        let place = if start > 0 { Place::InRange { start, offset } } else { Place::Whole };
        Self { place, is_decoded: true, ..self }
    }

    /// Whether the source is plain UTF-8 that can be read at any offset, as a byte range needs.
    pub fn is_plain(&self, options: &crate::Options) -> bool {
        let opened = self.try_clone().map(|copy| crate::input::open(copy.range(0..0), options));
        matches!(opened, Some(Ok(_)))
    }

    /// The byte range, if one was set.
    pub fn get_range(&self) -> Option<Range<u64>> {
        self.range.clone()
    }

    /// Whether opening or reading may have to wait for another program, as with a pipe.
    pub(crate) fn is_live(&self) -> bool {
        self.is_live.unwrap_or_else(|| match &self.origin {
            Origin::Path(path) => path.metadata().is_ok_and(|about| !about.is_file()),
            Origin::File(file) => !file.metadata().is_ok_and(|about| about.is_file()),
            Origin::Part(..) | Origin::Memory(_) => false,
            Origin::Reader(_) => true,
        })
    }

    /// The regular file that is read, if any.
    pub(crate) fn file_id(&self) -> Option<FileId> {
        match &self.origin {
            Origin::Path(path) => FileId::of_path(path),
            Origin::File(file) => FileId::of_file(file),
            Origin::Part(..) | Origin::Memory(_) | Origin::Reader(_) => self.backing.clone(),
        }
    }
}

macro_rules! source_from {
    ($($from:ty => $make:ident,)*) => {$(
        impl<'a> From<$from> for Source<'a> {
            fn from(from: $from) -> Self {
                Source::$make(from)
            }
        }
    )*};
}

source_from! {
    &str => path, String => path, &String => path, &Path => path, PathBuf => path, &PathBuf => path,
    File => file, &'a [u8] => slice, &'a Vec<u8> => slice, Vec<u8> => vec,
}

impl<'a, const N: usize> From<&'a [u8; N]> for Source<'a> {
    fn from(bytes: &'a [u8; N]) -> Self {
        Source::slice(bytes)
    }
}
