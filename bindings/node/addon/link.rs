//! The queues between a task's threads and JavaScript. Both directions are bounded.

use crate::message::Message;
use jsonl_pipeline::{Cancel, Error, Result};
use napi::Status;
use napi::threadsafe_function::{ThreadsafeFunction, ThreadsafeFunctionCallMode};
use std::collections::{HashMap, VecDeque};
use std::io;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

/// The messages that may wait for JavaScript.
const WINDOW: usize = 24;
/// A sender that waits is woken at so many, since waking it for each message costs JavaScript a tenth of its time.
const LOW_WATER: usize = 4;
/// A silent stream is waited for so long at a time, since a run that has ended cannot return during a read.
const WAIT_INTERVAL: Duration = Duration::from_millis(50);

/// It does not keep the process alive. JavaScript does that while it waits for a message.
pub type Listener = ThreadsafeFunction<Message, (), Message, Status, false, true>;

pub struct Link {
    listener: Listener,
    pub cancel: Cancel,
    state: Mutex<State>,
    changed: Condvar,
}

#[derive(Default)]
struct State {
    inboxes: HashMap<u32, Inbox>,
    unacknowledged: usize,
}

#[derive(Default)]
struct Inbox {
    pieces: VecDeque<Piece>,
    taken: u64,
    told: Option<u64>,
}

pub enum Piece {
    Bytes(Vec<u8>),
    Flush,
    End,
    /// The stream has failed, or the writer is given up.
    Abort,
}

impl Link {
    pub fn new(listener: Listener) -> Arc<Self> {
        Arc::new(Link { listener, cancel: Cancel::new(), state: Mutex::default(), changed: Condvar::new() })
    }

    pub fn push(&self, input: u32, piece: Piece) {
        self.change(|state| state.inboxes.entry(input).or_default().pieces.push_back(piece));
    }

    pub fn acknowledge(&self) {
        let mut state = self.state.lock().unwrap_or_else(PoisonError::into_inner);
        state.unacknowledged = state.unacknowledged.saturating_sub(1);
        let is_awaited = matches!(state.unacknowledged, 0 | LOW_WATER);
        drop(state);
        if is_awaited {
            self.changed.notify_all();
        }
    }

    pub fn stop(&self) {
        self.change(|_| self.cancel.cancel());
    }

    /// Sends a message that needs no acknowledgement.
    pub fn notify(&self, message: Message) {
        if self.listener.call(message, ThreadsafeFunctionCallMode::NonBlocking) != Status::Ok {
            self.stop();
        }
    }

    pub fn send(&self, message: Message) -> Result<()> {
        self.wait_until(|state| state.unacknowledged < WINDOW)?.unacknowledged += 1;
        self.notify(message);
        Ok(())
    }

    /// Waits until JavaScript has dealt with every message, and has not cancelled the task for one.
    pub fn drain(&self) -> Result<()> {
        self.wait_until(|state| state.unacknowledged == 0).map(drop)
    }

    /// The next piece of an input, if one comes in time. Before it waits, it tells JavaScript how many it has taken.
    pub fn take(&self, input: u32, timeout: Duration) -> Result<Option<Piece>> {
        let mut state = self.wait_until(|_| true)?;
        let inbox = state.inboxes.entry(input).or_default();
        if inbox.pieces.is_empty() && inbox.told.replace(inbox.taken) != Some(inbox.taken) {
            let numbers = Some(vec![inbox.taken as f64]);
            drop(state);
            self.notify(Message { index: Some(input), numbers, ..Message::new("waiting") });
            state = self.wait_until(|_| true)?;
        }
        let waits =
            |state: &mut State| self.cancel.check().is_ok() && state.inboxes[&input].pieces.is_empty();
        (state, _) =
            self.changed.wait_timeout_while(state, timeout, waits).unwrap_or_else(PoisonError::into_inner);
        self.cancel.check()?;
        let inbox = state.inboxes.entry(input).or_default();
        Ok(inbox.pieces.pop_front().inspect(|_| inbox.taken += 1))
    }

    fn change(&self, change: impl FnOnce(&mut State)) {
        change(&mut self.state.lock().unwrap_or_else(PoisonError::into_inner));
        self.changed.notify_all();
    }

    fn wait_until(&self, is_ready: impl Fn(&State) -> bool) -> Result<MutexGuard<'_, State>> {
        let state = self.state.lock().unwrap_or_else(PoisonError::into_inner);
        let waits = |state: &mut State| self.cancel.check().is_ok() && !is_ready(state);
        let state = self.changed.wait_while(state, waits).unwrap_or_else(PoisonError::into_inner);
        self.cancel.check().map(|()| state)
    }
}

/// A stream that JavaScript reads for the task.
pub struct InputStream {
    link: Arc<Link>,
    index: u32,
    piece: io::Cursor<Vec<u8>>,
    has_ended: bool,
}

impl InputStream {
    pub fn new(link: &Arc<Link>, index: u32) -> Self {
        InputStream { link: link.clone(), index, piece: io::Cursor::default(), has_ended: false }
    }
}

impl io::Read for InputStream {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while !self.has_ended && self.piece.position() == self.piece.get_ref().len() as u64 {
            match self.link.take(self.index, WAIT_INTERVAL)?.ok_or(io::ErrorKind::Interrupted)? {
                Piece::Bytes(bytes) => self.piece = io::Cursor::new(bytes),
                Piece::Flush => {}
                Piece::End => self.has_ended = true,
                Piece::Abort => return Err(Error::Cancelled.into()),
            }
        }
        self.piece.read(buffer)
    }
}

/// A stream that JavaScript writes for the task.
pub struct OutputStream {
    pub link: Arc<Link>,
    pub index: u32,
}

impl io::Write for OutputStream {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let message = Message { index: Some(self.index), ..Message::new("output") };
        self.link.send(Message { bytes: Some(bytes.to_vec().into()), ..message })?;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(self.link.drain()?)
    }
}
