//! Finds out how a file ends, so that what is added to it can be read.

use crate::input::{self, Got, Input};
use crate::{Compression, Error, Options, Result, Source};
use std::path::Path;

pub(super) struct Ending {
    pub compression: Compression,
    pub is_torn: bool,
}

/// A compressed file is read through: its last byte is not known otherwise, and nothing that follows
/// a damaged member could be read again.
pub(super) fn inspect(path: &Path) -> Result<Ending> {
    if !path.metadata().is_ok_and(|about| about.is_file() && about.len() > 0) {
        return Ok(Ending { compression: Compression::of_path(path), is_torn: false });
    }
    let name = path.to_string_lossy();
    let (mut buffer, mut last) = (vec![0; 1 << 16], b'\n');
    let compression = match input::open(Source::path(path), &Options::new())? {
        Input::Plain(store, whole) => {
            store
                .read_at(std::slice::from_mut(&mut last), whole.end.saturating_sub(1))
                .map_err(|error| Error::io(name, error))?;
            Compression::None
        }
        Input::Stream(decoded) if decoded.detected.is_some() => {
            return Err(Error::Usage(format!(
                "{name}: cannot append to a file that is not UTF-8; `jsonl normalize` converts it"
            )));
        }
        Input::Stream(mut decoded) => loop {
            match decoded.fill(&mut buffer, true) {
                Ok(Got::Bytes(len)) => last = buffer[len - 1],
                Ok(Got::Idle) => {}
                Ok(Got::End) => break decoded.compression,
                Err(Error::Data(damage)) => {
                    return Err(Error::data(
                        damage.kind,
                        format!("cannot append to {name}: {}", damage.message),
                    ));
                }
                Err(other) => return Err(other),
            }
        },
    };
    Ok(Ending { compression, is_torn: last != b'\n' })
}
