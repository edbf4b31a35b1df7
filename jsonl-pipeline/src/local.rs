//! A reader and a writer for streams that cannot be sent to another thread, such as `stdin().lock()`.
//!
//! Neither a `Reader` nor a `Writer` uses its stream on any thread but its caller's. So they are held in a type that stays
//! on one, and `SendWrapper` checks that nothing gets around it.

use crate::{OwnedValue, Pipeline, Reader, Result, Sink, Source, Summary, Writer};
use send_wrapper::SendWrapper;
use std::io::{self, Read, Write};
use std::marker::PhantomData;
use std::ops::{Deref, DerefMut};

/// A [`Reader`], to which it dereferences, over a stream that need not be `Send`.
///
/// ```no_run
/// let mut reader = jsonl_pipeline::LocalReader::new(std::io::stdin().lock(), Default::default())?;
/// while let Some(record) = reader.next_record()? {
///     println!("{}", &record["level"]);
/// }
/// # Ok::<(), jsonl_pipeline::Error>(())
/// ```
pub struct LocalReader<'a>(Reader<'a>, PhantomData<*const ()>);

/// A [`Writer`], to which it dereferences, to a stream that need not be `Send`.
#[must_use = "call `finish`, or an error of the last write is lost"]
pub struct LocalWriter<'a>(Writer<'a>, PhantomData<*const ()>);

struct Local<T>(SendWrapper<T>);

impl<'a> LocalReader<'a> {
    /// Reads `stream`, compressed or not.
    pub fn new(stream: impl Read + 'a, options: crate::Options) -> Result<Self> {
        Self::with_pipeline(stream, Pipeline::new(options))
    }

    /// As [`LocalReader::new`], with the options and handlers of `pipeline`.
    pub fn with_pipeline(stream: impl Read + 'a, pipeline: Pipeline<'a>) -> Result<Self> {
        Ok(Self(pipeline.into_reader(Source::reader(Local(SendWrapper::new(stream))))?, PhantomData))
    }

    /// As [`Reader::deserialize`].
    #[cfg(feature = "serde")]
    pub fn deserialize<T: serde::de::DeserializeOwned>(self) -> impl Iterator<Item = Result<T>> + use<'a, T> {
        on_this_thread(self.0.deserialize())
    }

    /// As [`Reader::values`].
    pub fn values(self) -> impl Iterator<Item = Result<OwnedValue>> + use<'a> {
        on_this_thread(self.0.values())
    }

    /// As [`Reader::finish`].
    pub fn finish(self) -> Result<Summary> {
        self.0.finish()
    }
}

fn on_this_thread<I: Iterator>(items: I) -> impl Iterator<Item = I::Item> {
    items.zip(std::iter::repeat(PhantomData::<*const ()>)).map(|(item, _)| item)
}

impl<'a> LocalWriter<'a> {
    /// Writes to `stream`.
    pub fn new(stream: impl Write + 'a) -> Self {
        Self::with(stream, Writer::new)
    }

    /// As [`LocalWriter::new`], with the writer that `make` makes of the sink, as to compress or to flush often.
    pub fn with(stream: impl Write + 'a, make: impl FnOnce(Sink<'a>) -> Writer<'a>) -> Self {
        Self(make(Sink::writer(Local(SendWrapper::new(stream)))), PhantomData)
    }

    /// As [`Writer::finish`].
    pub fn finish(self) -> Result<()> {
        self.0.finish()
    }
}

macro_rules! dereferences {
    ($($local:ident => $target:ident,)*) => {$(
        impl<'a> Deref for $local<'a> {
            type Target = $target<'a>;

            fn deref(&self) -> &Self::Target {
                &self.0
            }
        }

        impl DerefMut for $local<'_> {
            fn deref_mut(&mut self) -> &mut Self::Target {
                &mut self.0
            }
        }
    )*};
}

dereferences! {
    LocalReader => Reader,
    LocalWriter => Writer,
}

impl<R: Read> Read for Local<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer)
    }
}

impl<W: Write> Write for Local<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}
