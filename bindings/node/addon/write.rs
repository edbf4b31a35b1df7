//! Takes lines that JavaScript has encoded, and compresses and writes them.

use crate::link::{Link, Piece};
use crate::message::Message;
use crate::request::{Output, Request};
use jsonl_pipeline::{Error, Format, Result, Summary};
use std::sync::Arc;
use std::time::Duration;

pub fn run(request: Request, link: &Arc<Link>) -> Result<Summary> {
    let output = request.output.ok_or_else(|| Error::Usage("a writer needs a target".into()))?;
    let mut sink = output.open(link)?;
    sink.declare(Format::Records)?.map_or(Ok(()), |warning| link.send(Message::diagnostic(&warning)))?;
    let appending = Output { append: true, ..output };
    loop {
        let Some(piece) = link.take(0, Duration::MAX)? else { continue };
        match piece {
            Piece::Bytes(lines) => sink.write_all(&lines)?,
            // A new file takes its place now, and is added to from then on.
            Piece::Flush if sink.is_temporary() => {
                sink.finish()?;
                sink = appending.open(link)?;
            }
            Piece::Flush => sink.flush()?,
            Piece::End => return sink.finish().map(|()| Summary::default()),
            Piece::Abort => return Ok(Summary::default()),
        }
    }
}
