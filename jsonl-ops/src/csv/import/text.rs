//! The text of a table as it arrives, and the place that has been reached in it.

use crate::csv::replay::Replay;
use crate::held::Held;
use jsonl_pipeline::job::{Decoded, Got};
use jsonl_pipeline::{Error, Pipeline, Result, Source};

pub(super) struct Text<'t, 'h, 'a> {
    pub pipeline: &'t mut Pipeline<'h>,
    pub held: Held,
    /// The first byte that is still needed.
    pub at: usize,
    pub has_ended: bool,
    input: Decoded<'a>,
    replay: Option<&'t mut Replay<'a>>,
    piece: Vec<u8>,
    /// A damaged stream's error, which is due once the rows before it have been read.
    damage: Option<Error>,
    /// Whether idleness has been told, so that the next read waits.
    pub waits: bool,
}

impl<'t, 'h, 'a> Text<'t, 'h, 'a> {
    pub fn open(
        pipeline: &'t mut Pipeline<'h>,
        source: Source<'a>,
        replay: Option<&'t mut Replay<'a>>,
    ) -> Result<Self> {
        let (input, piece) = (pipeline.decode(source)?, Held::piece(pipeline));
        Ok(Text {
            pipeline,
            held: Held::new(),
            at: 0,
            has_ended: false,
            input,
            replay,
            piece,
            damage: None,
            waits: false,
        })
    }

    pub fn rest(&self) -> &[u8] {
        &self.held.text[self.at..]
    }

    /// Reads more, and drops what is before `at`. It gives false, once, before it would have to wait.
    pub fn read(&mut self) -> Result<bool> {
        if let Some(damage) = self.damage.take() {
            return Err(self.held.place_at_end(damage, self.pipeline));
        }
        self.held.discard(std::mem::take(&mut self.at));
        match self.input.fill(&mut self.piece, self.waits) {
            Ok(Got::Bytes(len)) => {
                self.waits = false;
                self.held.text.extend_from_slice(&self.piece[..len]);
                self.replay.as_mut().map_or(Ok(()), |replay| replay.keep(&self.piece[..len]))?;
            }
            Ok(Got::Idle) => return Ok(std::mem::replace(&mut self.waits, true)),
            Ok(Got::End) => self.has_ended = true,
            Err(damage @ Error::Data(_)) => self.damage = Some(damage),
            Err(error) => return Err(error),
        }
        self.pipeline.progress(self.input.progress()).map(|()| true)
    }

    pub fn is_damaged(&self) -> bool {
        self.damage.is_some()
    }
}
