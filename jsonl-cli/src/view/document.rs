//! Rows of any number, of which only an index is in memory. One thread adds them while others read.
//!
//! Rows come in blocks. A plain file's are read again from the file; others are kept in a temporary one.

use super::row::Row;
use crate::abi::Reader;
use crate::arguments::{Reading, source_of};
use crate::exit::Failure;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::ops::Range;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

pub const BLOCK_BYTES: u64 = 128 << 10;

#[derive(Clone)]
pub struct Block {
    pub first_row: u64,
    pub first_line: u64,
    pub bytes: Range<u64>,
}

#[derive(Clone, Default)]
pub struct Status {
    pub rows: u64,
    pub bad_rows: u64,
    pub last_line: u64,
    pub is_complete: bool,
    pub failure: Option<String>,
}

#[derive(Default)]
struct State {
    status: Status,
    blocks: Vec<Block>,
    /// The file that the blocks are in, unless they are in the spool.
    plain: Option<(PathBuf, Reading)>,
    spool: Option<File>,
    /// The end of the spool, which is not written yet.
    unwritten: Vec<u8>,
    written: u64,
}

#[derive(Clone, Default)]
pub struct Document(Arc<Mutex<State>>);

fn spool_failed(error: io::Error) -> Failure {
    Failure(format!("a temporary file: {error}"))
}

impl Document {
    fn state(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn status(&self) -> Status {
        self.state().status.clone()
    }

    /// Whether nobody but the thread that adds rows is left.
    pub fn is_abandoned(&self) -> bool {
        Arc::strong_count(&self.0) == 1
    }

    pub fn set_plain(&self, path: PathBuf, reading: Reading) {
        self.state().plain = Some((path, reading));
    }

    /// Adds a block of the plain file. `totals` counts its rows too.
    pub fn add_block(&self, block: Block, totals: &Status) {
        let mut state = self.state();
        state.blocks.push(block);
        state.status = totals.clone();
    }

    /// Adds a row to the spool.
    pub fn add_row(&self, row: &Row) -> Result<(), Failure> {
        let state = &mut *self.state();
        if state.unwritten.len() as u64 >= BLOCK_BYTES {
            let spool = match &mut state.spool {
                Some(spool) => spool,
                none => none.insert(tempfile::tempfile().map_err(spool_failed)?),
            };
            spool
                .seek(SeekFrom::End(0))
                .and_then(|_| spool.write_all(&state.unwritten))
                .map_err(spool_failed)?;
            state.written += std::mem::take(&mut state.unwritten).len() as u64;
        }
        if state.unwritten.is_empty() {
            state.blocks.push(Block {
                first_row: state.status.rows,
                first_line: row.line,
                bytes: state.written..0,
            });
        }
        state.unwritten.extend_from_slice(row.encode().as_bytes());
        if let Some(block) = state.blocks.last_mut() {
            block.bytes.end = state.written + state.unwritten.len() as u64;
        }
        state.status.count(row.line, row.fault.is_some());
        Ok(())
    }

    pub fn complete(&self, result: Result<(), Failure>) {
        let status = &mut self.state().status;
        (status.is_complete, status.failure) = (true, result.err().map(|failure| failure.0));
    }

    /// The block that holds row `row`, as the index of its first row and its rows.
    pub fn block_of_row(&self, row: u64) -> Result<(u64, Vec<Row>), Failure> {
        self.last_block_where(|block| block.first_row <= row)
    }

    /// The last block that starts before line `line`, or else the first.
    pub fn block_before_line(&self, line: u64) -> Result<(u64, Vec<Row>), Failure> {
        self.last_block_where(|block| block.first_line < line)
    }

    fn last_block_where(&self, holds: impl Fn(&Block) -> bool) -> Result<(u64, Vec<Row>), Failure> {
        let mut state = self.state();
        let index = state.blocks.partition_point(holds).saturating_sub(1);
        let Some(block) = state.blocks.get(index).cloned() else { return Ok((0, Vec::new())) };
        if let Some((path, reading)) = state.plain.clone() {
            drop(state);
            return Ok((block.first_row, read_plain(&block, path, reading)?));
        }
        let mut bytes = Vec::new();
        let is_written = block.bytes.start < state.written;
        match state.spool.as_mut().filter(|_| is_written) {
            Some(spool) => {
                spool.seek(SeekFrom::Start(block.bytes.start)).map_err(spool_failed)?;
                spool
                    .take(block.bytes.end - block.bytes.start)
                    .read_to_end(&mut bytes)
                    .map_err(spool_failed)?;
            }
            None => bytes.clone_from(&state.unwritten),
        }
        drop(state);
        Ok((
            block.first_row,
            String::from_utf8_lossy(&bytes).split_terminator('\n').filter_map(Row::decode).collect(),
        ))
    }
}

impl Status {
    pub fn count(&mut self, line: u64, is_bad: bool) {
        self.rows += 1;
        self.bad_rows += u64::from(is_bad);
        self.last_line = line;
    }
}

fn read_plain(block: &Block, path: PathBuf, reading: Reading) -> Result<Vec<Row>, Failure> {
    let options = Reading { range: Some((block.bytes.start, block.bytes.end)), ..reading }.options()?;
    let mut reader = Reader::new(&source_of(&[path])?, &options);
    let mut rows = Vec::new();
    while let Some(line) = reader.next() {
        let row = Row::of(&line)?;
        rows.push(Row { line: block.first_line + row.line - 1, ..row });
    }
    Ok(rows)
}

/// A document with the block that was last read from it.
pub struct Cached {
    pub document: Document,
    first_row: u64,
    rows: Vec<Row>,
}

impl Cached {
    pub fn new(document: Document) -> Self {
        Cached { document, first_row: 0, rows: Vec::new() }
    }

    /// Row `row` and those after it in its block. There are none past the end, or if the file has changed.
    pub fn from(&mut self, row: u64) -> Result<&[Row], Failure> {
        if !(self.first_row..self.first_row + self.rows.len() as u64).contains(&row) {
            if row >= self.document.status().rows {
                return Ok(&[]);
            }
            (self.first_row, self.rows) = self.document.block_of_row(row)?;
        }
        Ok(self.rows.get((row - self.first_row) as usize..).unwrap_or_default())
    }
}
