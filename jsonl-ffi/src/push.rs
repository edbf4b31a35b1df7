//! A reader that is handed its bytes.

use crate::boundary::{self, guard, required};
use crate::lines::Input;
use crate::{jsonl_diagnostics, jsonl_options, jsonl_reader, jsonl_status};
use jsonl_pipeline::{BadLine, Error, Pipeline, PushParser, Record, Result};
use std::ffi::c_void;
use std::iter::Peekable;
use std::ptr::NonNull;

/// Not really static: the lines borrow the parser and the last piece.
type Completed = Box<dyn Iterator<Item = Result<Record<'static>, BadLine<'static>>>>;

pub(crate) struct Pushed {
    completed: Option<Peekable<Completed>>,
    /// Owned. It is no `Box`, since `completed` borrows it.
    parser: NonNull<PushParser>,
    /// The last piece that lay in the reader's own memory, which a push writes to.
    copied_piece: Vec<u8>,
    pub has_ended: bool,
}

impl Pushed {
    pub fn next(&mut self, pipeline: &mut Pipeline<'_>) -> Result<Option<Record<'_>>> {
        for line in self.completed.iter_mut().flatten() {
            match line {
                Ok(record) => return Ok(Some(record)),
                Err(bad) => pipeline.report(bad.into())?,
            }
        }
        // The piece is the caller's again.
        self.completed = None;
        Ok(None)
    }

    /// Takes a piece, or the end. One that `is_own` is copied.
    fn push(&mut self, mut piece: Option<&'static [u8]>, is_own: bool) -> Result<(), &'static str> {
        if self.has_ended {
            return Err("the input has been ended");
        }
        if self.completed.as_mut().is_some_and(|lines| lines.peek().is_some()) {
            return Err("records of the last piece are unread; read until JSONL_NEED_INPUT first");
        }
        (self.completed, self.has_ended) = (None, piece.is_none());
        if let Some(piece) = piece.as_mut().filter(|_| is_own) {
            self.copied_piece = piece.to_vec();
            // SAFETY: the copy is replaced or dropped only after `completed`, which borrows it.
            *piece = unsafe { &*std::ptr::from_ref(&self.copied_piece[..]) };
        }
        // SAFETY: the only borrow of the parser has just been dropped, and the next is dropped before it.
        let parser = unsafe { self.parser.as_mut() };
        let completed: Completed = match piece {
            Some(piece) => Box::new(parser.feed(piece)),
            None => Box::new(parser.finish()),
        };
        self.completed = Some(completed.peekable());
        Ok(())
    }
}

impl Drop for Pushed {
    fn drop(&mut self) {
        self.completed = None;
        // SAFETY: it was leaked from a box, and nothing borrows it any more.
        drop(unsafe { Box::from_raw(self.parser.as_ptr()) });
    }
}

fn push(reader: Option<&mut jsonl_reader>, piece: Option<&'static [u8]>) -> boundary::Checked {
    let lines = &mut required(reader)?.lines;
    lines.begin()?;
    lines.pipeline.options().get_cancel().check().map_err(|error| lines.fail(&error))?;
    let is_own = piece.is_some_and(|piece| {
        lines.origin.has_decoded(piece)
            || lines.origin.record_with(piece).is_some()
            || lines.error.holds(piece)
    });
    let pushed = match &mut lines.input {
        Input::Pushed(pushed) => pushed.push(piece, is_own),
        _ => Err("this reader takes no pushed bytes, or its input has ended"),
    };
    pushed.map_err(|why| lines.error.set_error(&Error::Usage(why.into())))?;
    lines.drop_run();
    lines.origin.clear();
    Ok(())
}

/// A reader of plain UTF-8 that you push to it, split anywhere, as from a socket. Its reads never block: they
/// give `JSONL_NEED_INPUT`. `options` and `diagnostics` are as for `jsonl_reader_new`.
#[unsafe(no_mangle)]
pub extern "C" fn jsonl_reader_new_push(
    options: Option<&jsonl_options>,
    diagnostics: Option<&jsonl_diagnostics>,
) -> Box<jsonl_reader> {
    jsonl_reader::new(options, diagnostics, |options, _| {
        let parser = Box::leak(Box::new(PushParser::with_options(&options.in_memory()?))).into();
        Ok(Input::Pushed(Pushed { completed: None, parser, copied_piece: Vec::new(), has_ended: false }))
    })
}

/// Hands the next piece to a push reader. Only its unfinished last line is copied: keep the bytes, unchanged,
/// until a read gives `JSONL_NEED_INPUT`. While earlier lines are unread, it is a `JSONL_ERROR_USAGE` that
/// changes nothing. The bytes may be text from the reader's own last record or error.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn jsonl_reader_push(
    reader: Option<&mut jsonl_reader>,
    data: *const c_void,
    len: usize,
) -> jsonl_status {
    // SAFETY: the header asks for `len` bytes that outlast their records.
    guard(|| push(reader, Some(unsafe { boundary::bytes(data, len) }?)))
}

/// Says that the last piece has been pushed and read. Reads then give a last line without LF, and `JSONL_END`.
#[unsafe(no_mangle)]
pub extern "C" fn jsonl_reader_push_end(reader: Option<&mut jsonl_reader>) -> jsonl_status {
    guard(|| push(reader, None))
}
