//! Reads and writes records on tokio: a codec, and `Stream` and `Sink` adapters. It needs the feature `tokio`.
//!
//! A bad line is an `Err` item, after which a stream goes on. The bytes are plain UTF-8; `async-compression` decompresses.
//!
//! ```
//! use futures_util::{SinkExt, StreamExt};
//! use jsonl_pipeline::asynchronous::{Decoder, sink};
//!
//! # tokio::runtime::Builder::new_current_thread().build()?.block_on(async {
//! let mut bytes = b"oops\n".to_vec();
//! sink(&mut bytes).send([1, 2]).await?;
//! let items: Vec<_> = Decoder::<[u8; 2]>::new().read(&bytes[..]).collect().await;
//! assert!(matches!(items[..], [Err(_), Ok([1, 2])]));
//! # Ok::<(), jsonl_pipeline::Error>(())
//! # })?;
//! # Ok::<(), jsonl_pipeline::Error>(())
//! ```

use crate::schema::{JsonSchema, check_record};
use crate::{
    BadLine, Error, Framing, Options, OwnedValue, Pipeline, PushParser, Record, RecordBuilder, Result,
};
use futures_util::{Stream, StreamExt, TryStreamExt};
use serde::Serialize;
use serde::de::DeserializeOwned;
use std::collections::VecDeque;
use std::io::{self, Cursor};
use tokio::io::{AsyncRead, AsyncWrite};
use tokio_util::bytes::{Buf, Bytes, BytesMut};
use tokio_util::codec::{self, FramedRead, FramedWrite};
use tokio_util::io::StreamReader;

/// The most that is parsed between two items, which bounds both the wait of other tasks and the items held.
const PIECE_LEN: usize = 64 << 10;

/// Decodes each line into a `T`. Its items are results, since a `FramedRead` ends after an error.
pub struct Decoder<T> {
    parser: PushParser,
    lines: Lines<T>,
}

/// What becomes of the parser's lines.
struct Lines<T> {
    make: fn(Record<'_>) -> Result<T>,
    schema: Option<JsonSchema>,
    /// It stops at each bad line, so that reporting one gives it back as the error.
    pipeline: Pipeline<'static>,
    items: VecDeque<Result<T>>,
}

impl<T: DeserializeOwned> Decoder<T> {
    /// A record that does not fit `T` is a bad line.
    pub fn new() -> Self {
        Self::making(|record| Ok(record.deserialize()?))
    }
}

impl<T: DeserializeOwned> Default for Decoder<T> {
    fn default() -> Self {
        Self::new()
    }
}

impl Decoder<OwnedValue> {
    /// Gives each record as it is.
    pub fn values() -> Self {
        Self::making(|record| Ok(record.into()))
    }
}

impl<T> Decoder<T> {
    fn making(make: fn(Record<'_>) -> Result<T>) -> Self {
        let lines = Lines { make, schema: None, pipeline: Pipeline::default(), items: VecDeque::new() };
        Decoder { parser: PushParser::new(), lines }
    }

    /// Holds lines to the limits and the schema of `options`. It fails if they have an encoding or a framing.
    pub fn options(mut self, options: &Options) -> Result<Self> {
        if options.encoding.is_some() || options.framing != Framing::Lines {
            return Err(Error::Usage("an encoding or a framing needs a reader over a source".into()));
        }
        self.parser = PushParser::with_options(&options.parse_options()?);
        self.lines.schema.clone_from(&options.schema);
        Ok(self)
    }

    /// The records of `reader`. Only a failure to read ends them early.
    pub fn read<R: AsyncRead>(self, reader: R) -> impl Stream<Item = Result<T>> + use<T, R> {
        FramedRead::with_capacity(reader, self, PIECE_LEN).map(Result::flatten)
    }

    /// The records in a stream of bytes that is split anywhere, such as the body of a request or a response.
    pub fn read_pieces<S, B, E>(self, pieces: S) -> impl Stream<Item = Result<T>> + use<T, S, B, E>
    where
        S: Stream<Item = Result<B, E>>,
        B: AsRef<[u8]>,
        E: Into<Box<dyn std::error::Error + Send + Sync>>,
    {
        self.read(StreamReader::new(pieces.map_ok(Cursor::new).map_err(io::Error::other)))
    }
}

impl<T> Lines<T> {
    fn take(&mut self, line: Result<Record<'_>, BadLine<'_>>) {
        let refused = match line {
            Ok(record) => {
                match check_record(self.schema.as_ref(), &record).and_then(|()| (self.make)(record)) {
                    Ok(item) => return self.items.push_back(Ok(item)),
                    Err(misfit) => self.pipeline.refuse(&record, misfit),
                }
            }
            Err(bad) => self.pipeline.report(bad.into()),
        };
        self.items.extend(refused.err().map(Err));
    }
}

impl<T> codec::Decoder for Decoder<T> {
    type Item = Result<T>;
    type Error = Error;

    fn decode(&mut self, bytes: &mut BytesMut) -> Result<Option<Result<T>>> {
        while self.lines.items.is_empty() && !bytes.is_empty() {
            let len = bytes.len().min(PIECE_LEN);
            self.parser.feed(&bytes[..len]).for_each(|line| self.lines.take(line));
            bytes.advance(len);
        }
        Ok(self.lines.items.pop_front())
    }

    fn decode_eof(&mut self, bytes: &mut BytesMut) -> Result<Option<Result<T>>> {
        Ok(self.decode(bytes)?.or_else(|| {
            self.parser.finish().for_each(|line| self.lines.take(line));
            self.lines.items.pop_front()
        }))
    }
}

/// Encodes any `Serialize` value as a line. A record that fails leaves no trace.
#[derive(Default)]
pub struct Encoder(RecordBuilder);

impl Encoder {
    /// An encoder.
    pub fn new() -> Self {
        Self::default()
    }
}

impl<T: Serialize> codec::Encoder<T> for Encoder {
    type Error = Error;

    fn encode(&mut self, record: T, out: &mut BytesMut) -> Result<()> {
        self.0.clear();
        out.extend_from_slice(self.0.serialize(&record)?.as_bytes());
        Ok(())
    }
}

/// A `Sink` of records that writes to `writer`.
pub fn sink<W: AsyncWrite>(writer: W) -> FramedWrite<W, Encoder> {
    FramedWrite::new(writer, Encoder::new())
}

/// A line for each of `records`, as the body of a request or a response.
pub fn lines<S: Stream<Item: Serialize>>(records: S) -> impl Stream<Item = Result<Bytes>> {
    let (mut encoder, mut line) = (Encoder::new(), BytesMut::new());
    records.map(move |record| {
        codec::Encoder::encode(&mut encoder, record, &mut line).map(|()| line.split().freeze())
    })
}
