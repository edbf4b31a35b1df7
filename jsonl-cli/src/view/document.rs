//! Rows of any number, of which only an index is in memory. Some threads add them while others read.
//!
//! Rows come in blocks, each from one file. A plain file's are read again from it; others are kept in a spool.

use super::plain::{PlainFile, checksum};
use super::row::Row;
use crate::abi::Canceller;
use crate::exit::Failure;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::ops::Range;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

pub const BLOCK_BYTES: u64 = 128 << 10;

#[derive(Clone)]
pub struct Block {
    pub file: Arc<str>,
    pub rows: Range<u64>,
    pub first_line: u64,
    pub last_line: u64,
    pub bytes: Range<u64>,
    /// The file that `bytes` are in and the checksum of the first row, unless they are in the spool.
    pub plain: Option<(Arc<PlainFile>, Option<u64>)>,
}

#[derive(Clone, Default, PartialEq)]
pub struct Status {
    pub rows: u64,
    pub bad_rows: u64,
    pub has_several_files: bool,
    pub is_complete: bool,
    pub failure: Option<String>,
    /// The latest news that is no failure: a file's rotation, or what a filter has said.
    pub notice: String,
}

#[derive(Default)]
struct State {
    status: Status,
    blocks: Vec<Block>,
    spool: Option<File>,
    /// The end of the spool, which is not written yet.
    unwritten: Vec<u8>,
    written: u64,
    producers: usize,
}

#[derive(Clone, Default)]
pub struct Document {
    state: Arc<Mutex<State>>,
    /// Stops the threads that add rows.
    pub canceller: Arc<Canceller>,
}

fn spool_failed(error: io::Error) -> Failure {
    Failure(format!("a temporary file: {error}"))
}

impl State {
    fn push(&mut self, mut block: Block) {
        block.rows = self.status.rows + block.rows.start..self.status.rows + block.rows.end;
        self.status.rows = block.rows.end;
        self.status.has_several_files |= self.blocks.last().is_some_and(|last| last.file != block.file);
        self.blocks.push(block);
    }

    fn write_spool(&mut self) -> io::Result<()> {
        let spool = match &mut self.spool {
            Some(spool) => spool,
            none => none.insert(tempfile::tempfile()?),
        };
        spool.seek(SeekFrom::Start(self.written))?;
        spool.write_all(&self.unwritten)?;
        self.written += std::mem::take(&mut self.unwritten).len() as u64;
        Ok(())
    }

    fn read_spool(&mut self, Range { start, end }: Range<u64>) -> io::Result<Vec<u8>> {
        let mut bytes = vec![0; (end - start) as usize];
        match self.spool.as_mut().filter(|_| start < self.written) {
            Some(spool) => spool.seek(SeekFrom::Start(start)).and_then(|_| spool.read_exact(&mut bytes))?,
            None => (&self.unwritten[(start - self.written) as usize..]).read_exact(&mut bytes)?,
        }
        Ok(bytes)
    }
}

impl Document {
    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn status(&self) -> Status {
        self.state().status.clone()
    }

    /// Runs `produce` on a new thread. The document is complete when all such threads have ended.
    pub fn fill(&self, produce: impl FnOnce(&Document) -> Result<(), Failure> + Send + 'static) {
        self.state().producers += 1;
        let document = self.clone();
        let thread = std::thread::Builder::new().spawn(move || document.end_producer(produce(&document)));
        if let Err(error) = thread {
            self.end_producer(Err(Failure(format!("a thread: {error}"))));
        }
    }

    fn end_producer(&self, result: Result<(), Failure>) {
        result.unwrap_or_else(|failure| self.fail(failure));
        let mut state = self.state();
        state.producers -= 1;
        state.status.is_complete = state.producers == 0;
    }

    /// Only the first failure is kept.
    pub fn fail(&self, failure: Failure) {
        self.state().status.failure.get_or_insert(failure.0);
    }

    pub fn set_notice(&self, notice: String) {
        self.state().status.notice = notice;
    }

    /// Adds a block of a plain file, whose rows are counted from 0.
    pub fn add_block(&self, block: Block, bad_rows: u64) {
        let mut state = self.state();
        state.push(block);
        state.status.bad_rows += bad_rows;
    }

    /// Adds a row to the spool.
    pub fn add_row(&self, row: &Row) -> Result<(), Failure> {
        let state = &mut *self.state();
        if state.unwritten.len() as u64 >= BLOCK_BYTES {
            state.write_spool().map_err(spool_failed)?;
        }
        let start = state.written + state.unwritten.len() as u64;
        state.unwritten.extend_from_slice(row.encode().as_bytes());
        let end = state.written + state.unwritten.len() as u64;
        let line = row.line;
        let is_open = |block: &Block| block.plain.is_none() && block.bytes.start >= state.written;
        match state.blocks.last_mut() {
            Some(block) if is_open(block) && block.file == row.file && block.last_line <= line => {
                block.rows.end += 1;
                block.last_line = line;
                block.bytes.end = end;
                state.status.rows += 1;
            }
            _ => {
                let file = row.file.clone();
                let bytes = start..end;
                state.push(Block { file, rows: 0..1, first_line: line, last_line: line, bytes, plain: None });
            }
        }
        state.status.bad_rows += u64::from(row.fault.is_some());
        Ok(())
    }

    /// What `look` finds in the blocks. No row can be added meanwhile.
    pub fn with_blocks<T>(&self, look: impl FnOnce(&[Block]) -> T) -> T {
        look(&self.state().blocks)
    }

    pub fn block_of_row(&self, row: u64) -> Option<Block> {
        self.with_blocks(|blocks| blocks.get(blocks.partition_point(|block| block.rows.end <= row)).cloned())
    }

    /// Exactly as many rows as the block had when it was added.
    pub fn read(&self, block: &Block) -> Result<Vec<Row>, Failure> {
        let Some((plain, first_checksum)) = &block.plain else {
            let bytes = self.state().read_spool(block.bytes.clone()).map_err(spool_failed)?;
            let text = String::from_utf8_lossy(&bytes);
            return Ok(text
                .split_terminator('\n')
                .filter_map(|line| Row::decode(&block.file, line))
                .collect());
        };
        let count = (block.rows.end - block.rows.start) as usize;
        let mut rows = plain.read(block.bytes.clone())?;
        if rows.len() != count || first_checksum.is_some_and(|first| checksum(&rows[0]) != Some(first)) {
            let fault = Some("the file has changed since this line was read".to_owned());
            let lost =
                |line| Row { file: block.file.clone(), line, text: String::new(), fault: fault.clone() };
            rows = (1..).take(count).map(lost).collect();
        }
        for row in &mut rows {
            row.file = block.file.clone();
            row.line += block.first_line - 1;
        }
        Ok(rows)
    }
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

    /// Row `row` and those after it in its block. There are none past the end.
    pub fn from(&mut self, row: u64) -> Result<&[Row], Failure> {
        if !(self.first_row..self.first_row + self.rows.len() as u64).contains(&row) {
            let Some(block) = self.document.block_of_row(row) else { return Ok(&[]) };
            self.rows = self.document.read(&block)?;
            self.first_row = block.rows.start;
        }
        Ok(self.rows.get((row - self.first_row) as usize..).unwrap_or_default())
    }
}
