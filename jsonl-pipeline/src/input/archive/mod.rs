//! A tar archive stands for its members.
//!
//! They are read in natural order, which need not be the archive's. So the headers are listed first: in place if the
//! archive is a plain file, and otherwise while the members are copied to a spool. The `tar` crate decodes the headers;
//! its reader is not used, as it cannot be cancelled and takes a truncated archive for a whole one.

mod bytes;
mod listing;

use super::Store;
use super::names::natural_order;
use crate::source::{MemberNumber, Origin};
use crate::{Diagnostic, Error, ErrorKind, Result, Source};
pub(super) use bytes::ArchiveBytes;
pub(super) use listing::is_tar;
use listing::{Listing, Member};
use std::io::{self, Read};

const BLOCK: usize = 512;
const TRUNCATED: &str = "the tar archive ends too early: it was truncated or is still being written";

/// An archive that has been recognised, and not read yet.
pub(crate) struct Archive<'a> {
    pub(super) bytes: ArchiveBytes<'a>,
    pub(super) name: String,
    pub(super) number: Option<usize>,
    pub(super) member: MemberNumber,
}

/// What an archive stands for.
pub(crate) struct Unpacked<'a> {
    /// If the archive is damaged, the last of these fails.
    pub members: Vec<Source<'a>>,
    pub warning: Option<Diagnostic<'static>>,
    /// The length of the archive as it is stored or sent.
    pub stored_len: u64,
}

impl<'a> Archive<'a> {
    pub fn unpack(mut self) -> Result<Unpacked<'a>> {
        let Some(depth) = self.member.iter().position(|&place| place == 0) else {
            return Err(Error::data(ErrorKind::Compression, "the archive lies within three others"));
        };
        let whole_len =
            if let ArchiveBytes::InFile(_, range) = &self.bytes { range.end - range.start } else { 0 };
        let mut listing = Listing::default();
        let damage = match listing.read(&mut self.bytes) {
            Err(damage @ Error::Data(_)) => Some(damage),
            result => result.map(|()| None)?,
        };
        // Stable, so that a file that was added twice keeps the order of its versions.
        listing.members.sort_by(|a, b| {
            let mut orders = components(&a.path).zip(components(&b.path)).map(|(a, b)| natural_order(a, b));
            orders
                .find(|order| order.is_ne())
                .unwrap_or_else(|| components(&a.path).count().cmp(&components(&b.path).count()))
        });
        let message = match &listing.others {
            Some((count, first)) => {
                Some(format!("left out {count} link(s) or device(s); the first is {}", self.name_of(first)))
            }
            None if listing.members.is_empty() && damage.is_none() => {
                Some("the archive has no file to read; names that start with . or _ are left out".into())
            }
            None => None,
        };
        let mut members: Vec<Source<'a>> = listing
            .members
            .into_iter()
            .map(|Member { path, file, range }| {
                self.source_of(self.name_of(&path), Origin::Part(file, range))
            })
            .collect();
        if let Some(damage) = damage {
            let name =
                listing.partial.as_ref().map_or(self.name.clone(), |partial| self.name_of(&partial.path));
            let store = listing.partial.map(|partial| Store::Part(partial.file, partial.range));
            members.push(self.source_of(
                name,
                Origin::Reader(Box::new(Damaged { store, position: 0, damage: Some(damage) })),
            ));
        }
        for (place, source) in (1..).zip(&mut members) {
            source.member[depth] = place;
        }
        let warning = message.map(|message| Diagnostic {
            file: self.name.clone().into(),
            ..Diagnostic::new(ErrorKind::Input, message).warning()
        });
        let stored_len = if let ArchiveBytes::Stream(decoded, _) = &self.bytes {
            decoded.progress().bytes
        } else {
            whole_len
        };
        Ok(Unpacked { members, warning, stored_len })
    }

    fn name_of(&self, path: &[u8]) -> String {
        format!(
            "{}/{}",
            self.name,
            String::from_utf8_lossy(&components(path).collect::<Vec<_>>().join(&b'/'))
        )
    }

    fn source_of(&self, name: String, origin: Origin<'a>) -> Source<'a> {
        Source { number: self.number, member: self.member, is_live: Some(false), ..Source::new(name, origin) }
    }
}

/// What there is of a member, and then the error that ended it. So its last, unfinished line is not offered.
struct Damaged {
    store: Option<Store<'static>>,
    position: u64,
    damage: Option<Error>,
}

impl Read for Damaged {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = self.store.as_ref().map_or(Ok(0), |store| store.read_at(buffer, self.position))?;
        self.position += len as u64;
        self.damage.take_if(|_| len == 0).map_or(Ok(len), |damage| Err(damage.into()))
    }
}

fn components(path: &[u8]) -> impl Iterator<Item = &[u8]> {
    path.split(|&byte| byte == b'/').filter(|name| !matches!(*name, b"" | b"." | b".."))
}

fn damage(message: &str) -> Error {
    Error::data(ErrorKind::Compression, message)
}
