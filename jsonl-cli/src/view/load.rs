//! Reads the inputs into a document, in the background.

use super::document::{BLOCK_BYTES, Block, Document};
use super::follow;
use super::plain::{PlainFile, checksum};
use super::row::Row;
use crate::abi::{Line, Reader};
use crate::arguments::{Reading, source_of};
use crate::exit::Failure;
use jsonl::JSONL_ERROR_DATA;
use std::path::{Path, PathBuf};
use std::sync::Arc;

#[derive(Clone)]
pub struct Inputs {
    /// At least one; `-` is standard input.
    pub files: Vec<PathBuf>,
    pub reading: Reading,
    pub is_followed: bool,
}

pub fn is_stdin(file: &Path) -> bool {
    file.as_os_str() == "-"
}

/// An archive, for one, gives nothing before its end.
pub fn can_follow(file: &Path) -> bool {
    !is_stdin(file) && PlainFile::open(file, &Reading::default()).is_some()
}

/// Whether it is read as it comes, and only once.
pub fn is_pipe(file: &Path) -> bool {
    is_stdin(file) || !(file.is_file() || file.is_dir())
}

pub fn not_followed(file: &Path) -> String {
    format!("only plain files are followed, not {}", file.display())
}

impl Inputs {
    /// The name of the first.
    pub fn name(&self) -> String {
        if is_stdin(&self.files[0]) { "<stdin>".into() } else { self.files[0].display().to_string() }
    }

    /// An input that fails does not keep the later ones from being read.
    pub fn load(&self) -> Document {
        let inputs = self.clone();
        let document = Document::default();
        document.fill(move |document| {
            for file in inputs.files.iter().take_while(|_| !document.canceller.is_cancelled()) {
                if inputs.is_followed && can_follow(file) {
                    follow::start(document, file, &inputs.reading);
                    continue;
                } else if inputs.is_followed && !is_pipe(file) {
                    document.set_notice(not_followed(file));
                }
                read_once(document, file, &inputs.reading).unwrap_or_else(|failure| document.fail(failure));
            }
            Ok(())
        });
        document
    }
}

fn read_once(document: &Document, path: &Path, reading: &Reading) -> Result<(), Failure> {
    let mut reader = Reader::new(&source_of(&[path.into()])?, &reading.options()?);
    // The members of an archive have names, but are no files.
    let plain_file = |name: &str| match name {
        _ if name == path.to_string_lossy() => PlainFile::open(path, reading),
        _ if path.is_dir() && Path::new(name).starts_with(path) => PlainFile::open(Path::new(name), reading),
        _ => None,
    };
    add_rows(document, &mut reader, plain_file, u64::MAX)
}

/// Only indexes the rows that end before `copied_from` in an input that `plain_file` opens, and copies the others.
pub fn add_rows(
    document: &Document,
    reader: &mut Reader<'_>,
    mut plain_file: impl FnMut(&str) -> Option<PlainFile>,
    copied_from: u64,
) -> Result<(), Failure> {
    let mut indexer = Indexer { document, open: None, bad_rows: 0 };
    let mut current: Arc<str> = "".into();
    let mut plain = None;
    while let Some(line) = reader.next().filter(|_| !document.canceller.is_cancelled()) {
        let (file, number, offset) = match &line {
            Line::Record { file, line, offset, .. } => (*file, *line, *offset),
            Line::Error(report) if report.code == JSONL_ERROR_DATA => {
                (&*report.file, report.line, report.line_offset)
            }
            Line::Error(report) => return Err(report.to_failure()),
        };
        if file != &*current {
            indexer.end_block();
            current = file.into();
            plain = plain_file(file).map(Arc::new);
        }
        let len = match &line {
            Line::Record { json, .. } => json.len(),
            Line::Error(report) => report.bytes.len(),
        };
        let Some(plain) = plain.as_ref().filter(|_| offset + (len as u64) < copied_from) else {
            indexer.end_block();
            document.add_row(&Row::of(&line)?)?;
            continue;
        };
        if indexer.open.as_ref().is_some_and(|block| offset - block.bytes.start >= BLOCK_BYTES) {
            indexer.end_block();
        }
        let block = match &mut indexer.open {
            Some(block) => block,
            none => none.insert(Block {
                file: current.clone(),
                rows: 0..0,
                first_line: number,
                last_line: number,
                bytes: offset..offset,
                plain: Some((plain.clone(), checksum(&Row::of(&line)?))),
            }),
        };
        block.rows.end += 1;
        block.last_line = number;
        // A range takes each line that starts in it.
        block.bytes.end = offset + 1;
        indexer.bad_rows += u64::from(matches!(line, Line::Error(_)));
    }
    Ok(())
}

/// Holds the block of a plain file that is not complete yet.
struct Indexer<'d> {
    document: &'d Document,
    open: Option<Block>,
    bad_rows: u64,
}

impl Indexer<'_> {
    fn end_block(&mut self) {
        if let Some(block) = self.open.take() {
            self.document.add_block(block, std::mem::take(&mut self.bad_rows));
        }
    }
}

impl Drop for Indexer<'_> {
    fn drop(&mut self) {
        self.end_block();
    }
}
