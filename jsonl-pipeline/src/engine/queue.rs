//! The chunks of a run's inputs: which to read or work on next, and which to deliver. It does no I/O on them.
//!
//! The earliest input always comes first. A later one is started only by a thread that would otherwise be idle,
//! as when the earlier ones are being decompressed, and only within a budget for its waiting results.

use super::line_chain::LineChain;
use super::{Failure, Opening, WorkItem};
use crate::Source;
use crate::chunker::{Chunker, Opened, PlainChunker, Span, SpanKind, StreamChunker, oversize};
use crate::input::{Archive, Unpacked};
use crate::pipeline::{FileNumber, InputInfo};
use std::collections::VecDeque;
use std::sync::Arc;

/// The chunks of one input that may be under way for each thread.
const CHUNKS_PER_THREAD: usize = 6;
/// The results of later inputs that may wait for each thread but the first, and for all.
const LOOKAHEAD_PER_THREAD: usize = 32 << 20;
const MOST_LOOKAHEAD: usize = 512 << 20;
/// What a finished chunk counts for at least.
const ITEM_OVERHEAD: usize = 1 << 10;
/// A stream stored in fewer bytes than this is not worth a thread.
const SMALL_STREAM: u64 = 16 << 10;

pub(super) type Item<'a> = Box<WorkItem<'a>>;

pub(super) enum Task<'a> {
    /// With the input's ticket.
    Open(usize, Box<Source<'a>>),
    Unpack(usize, Box<Archive<'a>>),
    /// Read a stream's next chunk.
    Read(Box<StreamChunker<'a>>, Item<'a>),
    /// Work on a chunk, after reading it if it is one of a plain input.
    Work(Option<Arc<PlainChunker<'a>>>, Arc<LineChain>, Item<'a>),
}

pub(super) enum TaskResult<'a> {
    Opened(usize, Result<Opened<'a>, Failure>),
    Unpacked(usize, Result<Unpacked<'a>, Failure>),
    Read(Box<StreamChunker<'a>>, Item<'a>),
    Worked(Item<'a>),
}

/// The tasks that a thread takes.
#[derive(Clone, Copy)]
pub(super) struct Abilities {
    pub works: bool,
    /// Opening and reading a live input, which may wait for long.
    pub reads_live: bool,
}

pub(super) const WORKER: Abilities = Abilities { works: true, reads_live: false };
pub(super) const LIVE_READER: Abilities = Abilities { works: false, reads_live: true };

enum Stage<'a> {
    Unopened(Box<Source<'a>>),
    /// A thread is opening or reading it.
    Busy,
    Plain(Arc<PlainChunker<'a>>),
    Stream(Box<StreamChunker<'a>>),
    /// An archive, which is unpacked only once it is due, so that one at a time is spooled.
    Packed(Box<Archive<'a>>),
    /// An archive's members that have not been made active, before it; and its end.
    Members(VecDeque<Source<'a>>, Span),
    /// All chunks have been started. The span is the input's end.
    Exhausted(Span, Option<Failure>),
}

struct ActiveInput<'a> {
    ticket: usize,
    info: Arc<InputInfo>,
    chain: Arc<LineChain>,
    is_live: bool,
    stage: Stage<'a>,
    opening: Option<Opening>,
    /// The number of chunks delivered, which is that of the first in `chunks`.
    delivered: u64,
    /// One for each chunk that has been started and not delivered, with its item once that is finished.
    chunks: VecDeque<Option<Item<'a>>>,
    /// A stream's chunks that have been read and wait for a worker.
    unworked: VecDeque<Item<'a>>,
    /// A stream's chunk of many times the usual size counts as many, to hold memory down.
    surplus: usize,
}

pub(super) struct Queue<'a> {
    waiting: VecDeque<Source<'a>>,
    active: VecDeque<ActiveInput<'a>>,
    /// The number of inputs that have been made active.
    tickets: usize,
    last_file: Option<FileNumber>,
    /// Bounded pools, as only what was in use is put back.
    free_items: Vec<Item<'a>>,
    free_buffers: Vec<Vec<u8>>,
    /// The number of items that have been made.
    slots: usize,
    /// The chunks of all inputs that have been started and not delivered.
    started: usize,
    /// The memory of the finished ones.
    held: usize,
    most_started: usize,
    lookahead: usize,
    /// With one input there is nothing to look ahead to.
    has_several: bool,
    chunk_size: usize,
    /// The threads that work and have nothing to do.
    pub idle_workers: usize,
}

impl<'a> Queue<'a> {
    pub fn new(inputs: Vec<Source<'a>>, threads: usize, chunk_size: usize) -> Self {
        Queue {
            has_several: inputs.len() > 1,
            waiting: inputs.into(),
            active: VecDeque::new(),
            tickets: 0,
            last_file: None,
            free_items: Vec::new(),
            free_buffers: Vec::new(),
            slots: 0,
            started: 0,
            held: 0,
            most_started: threads * CHUNKS_PER_THREAD,
            lookahead: (threads - 1).saturating_mul(LOOKAHEAD_PER_THREAD).min(MOST_LOOKAHEAD),
            chunk_size,
            idle_workers: 0,
        }
    }

    pub fn has_ended(&self) -> bool {
        self.active.is_empty() && self.waiting.is_empty()
    }

    /// The ticket of the input whose results are delivered next.
    pub fn due_ticket(&self) -> usize {
        self.active.front().map_or(self.tickets + 1, |input| input.ticket)
    }

    /// Whether every chunk that was started has been delivered.
    pub fn is_drained(&self) -> bool {
        self.started == 0
    }

    /// Whether the input that is due is a live one.
    pub fn is_live(&mut self) -> bool {
        if self.active.is_empty() {
            self.admit();
        }
        self.active.front().is_some_and(|input| input.is_live)
    }

    /// How many threads could be kept busy, as far as is known.
    pub fn parallelism(&self) -> usize {
        match self.active.front().map(|input| &input.stage) {
            _ if self.has_several => usize::MAX,
            Some(Stage::Plain(plain)) => plain.chunks().try_into().unwrap_or(usize::MAX),
            Some(Stage::Stream(stream))
                if stream.decoded.stored_len.is_none_or(|len| len >= SMALL_STREAM) =>
            {
                usize::MAX
            }
            _ if self.active.front().is_some_and(|input| input.is_live) => usize::MAX,
            _ => 1,
        }
    }

    /// Nothing after a live input is opened early, since the program that feeds it may be changing that.
    fn may_admit(&self) -> bool {
        let is_after_live = self.active.back().is_some_and(|last| last.is_live);
        !self.waiting.is_empty() && !is_after_live && self.active.len() < self.most_started
    }

    fn admit(&mut self) {
        let Some(source) = self.waiting.pop_front() else { return };
        let file = *self.last_file.insert(FileNumber::after(self.last_file, &source));
        self.activate(self.active.len(), source, file, self.waiting.is_empty());
    }

    /// Makes the next member of the archive at `place` active, before it.
    fn admit_member(&mut self, place: usize, mut members: VecDeque<Source<'a>>, end: Span) {
        let member = members.pop_front();
        self.active[place].stage =
            if members.is_empty() { Stage::Exhausted(end, None) } else { Stage::Members(members, end) };
        if let Some(member) = member {
            let file = FileNumber::after(Some(self.active[place].info.file), &member);
            self.activate(place, member, file, false);
        }
    }

    fn input(&mut self, ticket: usize) -> &mut ActiveInput<'a> {
        self.active.iter_mut().find(|input| input.ticket == ticket).expect("an input with a task is active")
    }

    fn activate(&mut self, place: usize, source: Source<'a>, file: FileNumber, is_last: bool) {
        self.tickets += 1;
        self.active.insert(
            place,
            ActiveInput {
                ticket: self.tickets,
                info: Arc::new(InputInfo::new(&source, file, is_last)),
                chain: Arc::new(LineChain::new()),
                is_live: source.is_live(),
                stage: Stage::Unopened(Box::new(source)),
                opening: Some(Opening::default()),
                delivered: 0,
                chunks: VecDeque::new(),
                unworked: VecDeque::new(),
                surplus: 0,
            },
        );
    }

    /// The next task for a thread, if there is one just now.
    pub fn take_task(&mut self, abilities: Abilities) -> Option<Task<'a>> {
        // A stream is read by one thread at a time, so that one goes on reading while others are free to work.
        let unworked = self.active.iter().map(|input| input.unworked.len()).sum::<usize>();
        let prefers_work = abilities.works && unworked > self.idle_workers;
        let task = if prefers_work { None } else { self.start(abilities) };
        task.or_else(|| {
            let input = self.active.iter_mut().find(|input| abilities.works && !input.unworked.is_empty())?;
            Some(Task::Work(None, input.chain.clone(), input.unworked.pop_front()?))
        })
    }

    /// Whether a thread that works could get a task.
    pub fn has_work(&self) -> bool {
        self.active.iter().any(|input| !input.unworked.is_empty())
            || self.first_available().map_or(self.may_admit(), |place| self.may_start(place, WORKER))
    }

    pub fn has_live_task(&self) -> bool {
        self.first_available().is_some_and(|place| self.may_start(place, LIVE_READER))
    }

    /// The first input that has more to read, and that no thread is reading.
    fn first_available(&self) -> Option<usize> {
        self.active.iter().position(|input| !matches!(input.stage, Stage::Busy | Stage::Exhausted(..)))
    }

    fn may_start(&self, place: usize, abilities: Abilities) -> bool {
        let input = &self.active[place];
        let is_able = if input.is_live { abilities.reads_live && place == 0 } else { abilities.works };
        let is_in_budget = match input.stage {
            _ if place == 0 && input.chunks.len() + input.surplus < self.most_started => true,
            Stage::Plain(_) => self.started < self.most_started,
            Stage::Packed(_) => place == 0,
            Stage::Members(..) if self.active.len() >= self.most_started => false,
            _ => self.has_several && !input.is_live && self.held < self.lookahead,
        };
        is_able && is_in_budget
    }

    fn start(&mut self, abilities: Abilities) -> Option<Task<'a>> {
        if abilities.works && self.first_available().is_none() && self.may_admit() {
            self.admit();
        }
        let place = self.first_available().filter(|&place| self.may_start(place, abilities))?;
        let input = &mut self.active[place];
        match std::mem::replace(&mut input.stage, Stage::Busy) {
            Stage::Unopened(source) => Some(Task::Open(input.ticket, source)),
            Stage::Packed(archive) => Some(Task::Unpack(input.ticket, archive)),
            Stage::Members(members, end) => {
                self.admit_member(place, members, end);
                self.start(abilities)
            }
            Stage::Stream(stream) => {
                let mut item = self.start_chunk(place);
                item.buffer = self.free_buffers.pop().unwrap_or_default();
                Some(Task::Read(stream, item))
            }
            Stage::Plain(plain) => {
                let item = self.start_chunk(place);
                let input = &mut self.active[place];
                let is_last = item.index + 1 == plain.chunks();
                input.stage =
                    if is_last { Stage::Exhausted(plain.end(), None) } else { Stage::Plain(plain.clone()) };
                Some(Task::Work(Some(plain), input.chain.clone(), item))
            }
            Stage::Busy | Stage::Exhausted(..) => None,
        }
    }

    fn start_chunk(&mut self, place: usize) -> Item<'a> {
        let mut item = self.free_item();
        let input = &mut self.active[place];
        item.input = input.info.clone();
        item.ticket = input.ticket;
        item.index = input.delivered + input.chunks.len() as u64;
        input.chunks.push_back(None);
        self.started += 1;
        item
    }

    fn free_item(&mut self) -> Item<'a> {
        self.free_items.pop().unwrap_or_else(|| {
            self.slots += 1;
            Box::new(WorkItem { slot: self.slots - 1, ..WorkItem::default() })
        })
    }

    pub fn complete(&mut self, result: TaskResult<'a>) {
        match result {
            TaskResult::Opened(ticket, opened) => self.take_opened(ticket, opened),
            TaskResult::Unpacked(ticket, Err(failure)) => {
                self.input(ticket).stage = Stage::Exhausted(Span::default(), Some(failure));
            }
            TaskResult::Unpacked(ticket, Ok(Unpacked { members, warning, stored_len })) => {
                self.has_several = true;
                let input = self.input(ticket);
                input.is_live = false;
                input.opening = Some(Opening { warning, ..Opening::default() });
                input.stage =
                    Stage::Members(members.into(), Span { stored_end: stored_len, ..Span::default() });
            }
            TaskResult::Read(stream, mut item) => {
                let surplus = surplus_of(&item.span, self.chunk_size);
                let input = self.input(item.ticket);
                if item.failure.is_none() && item.span.kind != SpanKind::End {
                    input.surplus += surplus;
                    input.stage = Stage::Stream(stream);
                    return input.unworked.push_back(item);
                }
                input.stage = Stage::Exhausted(item.span.clone(), item.failure.take());
                input.chunks.pop_back();
                self.started -= 1;
                self.recycle(item);
            }
            TaskResult::Worked(mut item) => {
                // The pieces of a line that is too long go to the rejects from this buffer.
                if !matches!(item.span.kind, SpanKind::LongLinePiece { .. }) {
                    self.recycle_buffer(&mut item);
                }
                self.held += memory_of(&item);
                let input = self.input(item.ticket);
                let place = (item.index - input.delivered) as usize;
                input.chunks[place] = Some(item);
            }
        }
    }

    fn take_opened(&mut self, ticket: usize, opened: Result<Opened<'a>, Failure>) {
        let in_flight = self.most_started as u64 * self.chunk_size as u64;
        let input = self.input(ticket);
        if let Ok(Opened::Text(chunker)) = &opened {
            input.opening = Some(Opening { encoding_remark: chunker.encoding_remark(), warning: None });
        }
        input.stage = match opened {
            Ok(Opened::Text(Chunker::Plain(plain))) if plain.chunks() == 0 => {
                Stage::Exhausted(plain.end(), None)
            }
            Ok(Opened::Text(Chunker::Plain(mut plain))) => {
                plain.in_flight = in_flight;
                Stage::Plain(Arc::new(plain))
            }
            Ok(Opened::Text(Chunker::Stream(stream))) => Stage::Stream(stream),
            Ok(Opened::Archive(archive)) => Stage::Packed(archive),
            Err(failure) => Stage::Exhausted(Span::default(), Some(failure)),
        };
    }

    /// Whether `take_finished` has something.
    pub fn has_finished(&self) -> bool {
        self.active.front().is_some_and(|input| match input.chunks.front() {
            Some(first) => first.is_some(),
            None => matches!(input.stage, Stage::Exhausted(..)),
        })
    }

    /// The chunk that is due, if it is finished. The last of each input is an empty one of the kind `End`.
    pub fn take_finished(&mut self) -> Option<Item<'a>> {
        if !self.has_finished() {
            return None;
        }
        let input = self.active.front_mut()?;
        let opening = input.opening.take();
        let mut item = match input.chunks.pop_front().flatten() {
            Some(item) => {
                input.delivered += 1;
                input.surplus = input.surplus.saturating_sub(surplus_of(&item.span, self.chunk_size));
                input.chain.forget_oldest();
                self.started -= 1;
                self.held -= memory_of(&item);
                item
            }
            None => self.end_input()?,
        };
        item.opening = opening;
        Some(item)
    }

    fn end_input(&mut self) -> Option<Item<'a>> {
        let ActiveInput { info, stage: Stage::Exhausted(span, failure), .. } = self.active.pop_front()?
        else {
            return None;
        };
        let mut item = self.free_item();
        item.input = info;
        item.span = Span { kind: SpanKind::End, is_idle: self.is_live(), ..span };
        item.failure = failure;
        Some(item)
    }

    /// Takes back an item whose result has been emptied.
    pub fn recycle(&mut self, mut item: Item<'a>) {
        self.recycle_buffer(&mut item);
        if item.is_oversize(self.chunk_size) {
            *item = WorkItem { slot: item.slot, ..WorkItem::default() };
        }
        item.diagnostics.clear();
        (item.span, item.facts, item.reported, item.plain) = Default::default();
        self.free_items.push(item);
    }

    fn recycle_buffer(&mut self, item: &mut WorkItem<'a>) {
        let buffer = std::mem::take(&mut item.buffer);
        if (1..=oversize(self.chunk_size)).contains(&buffer.len()) {
            self.free_buffers.push(buffer);
        }
    }
}

fn surplus_of(span: &Span, chunk_size: usize) -> usize {
    (span.bytes.len() / chunk_size).saturating_sub(1)
}

fn memory_of(item: &WorkItem<'_>) -> usize {
    let frame = item.frame.as_ref().map_or(0, |frame| frame.text.len() + frame.original.len());
    ITEM_OVERHEAD + item.facts.result_size + item.diagnostics.memory() + item.buffer.len() + frame
}
