//! Reads the input into a document, in the background.

use super::document::{BLOCK_BYTES, Block, Document, Status};
use super::row::Row;
use crate::abi::{Line, Reader};
use crate::arguments::{Reading, source_of};
use crate::exit::Failure;
use jsonl::JSONL_ERROR_DATA;
use std::path::PathBuf;

/// Starts on `file`, or on standard input.
pub fn start(file: Option<PathBuf>, reading: Reading) -> Document {
    let document = Document::default();
    let filled = document.clone();
    std::thread::spawn(move || filled.complete(load(&filled, file, reading)));
    document
}

fn load(document: &Document, file: Option<PathBuf>, reading: Reading) -> Result<(), Failure> {
    let source = source_of(file.as_slice())?;
    // Only a plain file can be read by ranges, even by an empty one.
    let no_bytes = Reading { range: Some((0, 0)), ..reading.clone() }.options()?;
    let plain = file.filter(|file| file.is_file() && Reader::new(&source, &no_bytes).next().is_none());
    let mut reader = Reader::new(&source, &reading.options()?);
    if let Some(path) = plain {
        document.set_plain(path, reading);
        return index(document, &mut reader);
    }
    while let Some(line) = reader.next().filter(|_| !document.is_abandoned()) {
        document.add_row(&Row::of(&line)?)?;
    }
    Ok(())
}

fn index(document: &Document, reader: &mut Reader) -> Result<(), Failure> {
    let mut totals = Status::default();
    let mut open = None::<Block>;
    let result = loop {
        let (line, offset, is_bad) = match reader.next() {
            None => break Ok(()),
            Some(Line::Record { line, offset, .. }) => (line, offset, false),
            Some(Line::Error(report)) if report.code == JSONL_ERROR_DATA => {
                (report.line, report.line_offset, true)
            }
            Some(Line::Error(report)) => break Err(report.to_failure()),
        };
        if let Some(full) = open.take_if(|block| offset - block.bytes.start >= BLOCK_BYTES) {
            document.add_block(full, &totals);
            if document.is_abandoned() {
                return Ok(());
            }
        }
        // A range takes each line that starts in it.
        open.get_or_insert(Block { first_row: totals.rows, first_line: line, bytes: offset..0 }).bytes.end =
            offset + 1;
        totals.count(line, is_bad);
    };
    if let Some(last) = open {
        document.add_block(last, &totals);
    }
    result
}
