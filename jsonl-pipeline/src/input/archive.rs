//! A tar archive stands for its members.
//!
//! They are read in natural order, which need not be the archive's. So the headers are listed first: in place if the
//! archive is a plain file, and otherwise while the members are copied to a spool. The `tar` crate decodes the headers;
//! its reader is not used, as it cannot be cancelled and takes a truncated archive for a whole one.

use super::names::{is_left_out, natural_order};
use super::{Decoded, ReadStatus, Store};
use crate::source::{MemberNumber, Origin};
use crate::spool::Spool;
use crate::{Diagnostic, Error, ErrorKind, Result, Source};
use std::fs::File;
use std::io::{self, Read};
use std::ops::Range;
use std::sync::Arc;
use tar::{EntryType, Header, PaxExtensions};

const BLOCK: usize = 512;
/// The most that a long name or the extended attributes of a member may take.
const LARGEST_EXTENSION: u64 = 1 << 20;
const COPIED_AT_ONCE: usize = 256 << 10;
const TRUNCATED: &str = "the tar archive ends too early: it was truncated or is still being written";

/// Whether `start` begins with a tar header, whose checksum is right.
pub(super) fn is_tar(start: &[u8]) -> bool {
    start.first_chunk::<BLOCK>().is_some_and(|block| {
        let sum = || {
            block
                .iter()
                .enumerate()
                .map(|(at, &byte)| if (148..156).contains(&at) { 32 } else { u32::from(byte) })
                .sum::<u32>()
        };
        // Text has no NUL, and the field of the name or the mode always does.
        block[..108].contains(&0)
            && Header::from_byte_slice(block).cksum().is_ok_and(|stored| stored == sum())
    })
}

/// An archive that has been recognised, and not read yet.
pub(crate) struct Archive<'a> {
    pub(super) bytes: ArchiveBytes<'a>,
    pub(super) name: String,
    pub(super) number: Option<usize>,
    pub(super) member: MemberNumber,
}

pub(super) enum ArchiveBytes<'a> {
    /// A part of a file, whose start is what has not been read.
    InFile(Arc<File>, Range<u64>),
    Stream(Box<Decoded<'a>>, Spool),
}

/// What an archive stands for.
pub(crate) struct Unpacked<'a> {
    /// If the archive is damaged, the last of these fails.
    pub members: Vec<Source<'a>>,
    pub warning: Option<Diagnostic<'static>>,
    /// The length of the archive as it is stored or sent.
    pub stored_len: u64,
}

struct Member {
    path: Vec<u8>,
    file: Arc<File>,
    range: Range<u64>,
}

#[derive(Default)]
struct Listing {
    members: Vec<Member>,
    /// The one within which the archive is damaged.
    partial: Option<Member>,
    /// Links and devices: how many, and the first.
    others: Option<(u64, Vec<u8>)>,
}

impl<'a> Archive<'a> {
    pub fn unpack(mut self) -> Result<Unpacked<'a>> {
        let Some(depth) = self.member.iter().position(|&place| place == 0) else {
            return Err(Error::data(ErrorKind::Compression, "the archive lies within three others"));
        };
        let whole_len =
            if let ArchiveBytes::InFile(_, range) = &self.bytes { range.end - range.start } else { 0 };
        let mut listing = Listing::default();
        let damage = match self.list(&mut listing) {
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

    fn list(&mut self, listing: &mut Listing) -> Result<()> {
        let mut block = [0; BLOCK];
        // What an extension says about the next member.
        let mut long_path = None;
        let mut long_size = None;
        let mut may_end = false;
        loop {
            match self.bytes.read(&mut block)? {
                BLOCK => {}
                len if may_end && block[..len].iter().all(|&byte| byte == 0) => return Ok(()),
                _ => return Err(damage(TRUNCATED)),
            }
            // Zero blocks end an archive, but another may follow.
            may_end = block == [0; BLOCK];
            if may_end {
                continue;
            }
            let header = Header::from_byte_slice(&block);
            let size = header.entry_size().ok().filter(|_| is_tar(&block));
            let size = size.ok_or_else(|| damage("the tar archive is corrupt, or followed by other data"))?;
            match header.entry_type() {
                EntryType::GNULongName => long_path = Some(self.bytes.read_extension(size)?),
                EntryType::XHeader => {
                    for pair in PaxExtensions::new(&self.bytes.read_extension(size)?) {
                        let pair =
                            pair.map_err(|_| damage("the tar archive has a corrupt extended header"))?;
                        match pair.key_bytes() {
                            b"path" => long_path = Some(pair.value_bytes().to_vec()),
                            b"size" => long_size = pair.value().ok().and_then(|size| size.parse().ok()),
                            key if key.starts_with(b"GNU.sparse.") => return Err(sparse()),
                            _ => {}
                        }
                    }
                }
                EntryType::GNUSparse => return Err(sparse()),
                EntryType::GNULongLink | EntryType::XGlobalHeader => self.bytes.skip(padded(size))?,
                kind => {
                    let mut path = long_path.take().unwrap_or_else(|| header.path_bytes().into_owned());
                    path.truncate(path.iter().position(|&byte| byte == 0).unwrap_or(path.len()));
                    self.take_member(kind, path, long_size.take().unwrap_or(size), listing)?;
                }
            }
        }
    }

    fn take_member(
        &mut self,
        kind: EntryType,
        path: Vec<u8>,
        size: u64,
        listing: &mut Listing,
    ) -> Result<()> {
        if kind.is_dir() || path.ends_with(b"/") || components(&path).any(is_left_out) {
            return self.bytes.skip(padded(size));
        }
        if !kind.is_file() && !kind.is_contiguous() {
            listing.others.get_or_insert((0, path)).0 += 1;
            return self.bytes.skip(padded(size));
        }
        let (file, range, result) = self.bytes.keep(size)?;
        let member = Member { path, file, range };
        if result.is_ok() {
            listing.members.push(member)
        } else {
            listing.partial = Some(member)
        }
        result.and_then(|()| self.bytes.skip(padded(size) - size))
    }
}

impl ArchiveBytes<'_> {
    /// Fills `buffer`, unless the archive ends first.
    fn read(&mut self, buffer: &mut [u8]) -> Result<usize> {
        let mut len = 0;
        while len < buffer.len() {
            let more = self.read_some(&mut buffer[len..])?;
            if more == 0 {
                break;
            }
            len += more;
        }
        Ok(len)
    }

    fn read_some(&mut self, buffer: &mut [u8]) -> Result<usize> {
        match self {
            ArchiveBytes::InFile(file, rest) => {
                let len = Store::Part(file.clone(), rest.clone()).read_at(buffer, 0)?;
                rest.start += len as u64;
                Ok(len)
            }
            ArchiveBytes::Stream(decoded, _) => loop {
                match decoded.fill(buffer, true)? {
                    ReadStatus::Bytes(len) => return Ok(len),
                    ReadStatus::Idle => {}
                    ReadStatus::End => return Ok(0),
                }
            },
        }
    }

    fn read_extension(&mut self, size: u64) -> Result<Vec<u8>> {
        if size > LARGEST_EXTENSION {
            return Err(damage("the tar archive has a header of more than 1 MiB"));
        }
        let mut bytes = vec![0; padded(size) as usize];
        if self.read(&mut bytes)? < bytes.len() {
            return Err(damage(TRUNCATED));
        }
        bytes.truncate(size as usize);
        Ok(bytes)
    }

    fn skip(&mut self, len: u64) -> Result<()> {
        self.pass(len, false)
    }

    /// Goes past `len` bytes. Those of a stream are spooled if they are `kept`.
    fn pass(&mut self, mut len: u64, is_kept: bool) -> Result<()> {
        if let ArchiveBytes::InFile(_, rest) = self {
            let is_there = len <= rest.end - rest.start;
            rest.start = rest.end.min(rest.start.saturating_add(len));
            return if is_there { Ok(()) } else { Err(damage(TRUNCATED)) };
        }
        let mut buffer = vec![0; len.min(COPIED_AT_ONCE as u64) as usize];
        while len > 0 {
            let wanted = len.min(buffer.len() as u64) as usize;
            let read = self.read_some(&mut buffer[..wanted])?;
            match self {
                _ if read == 0 => return Err(damage(TRUNCATED)),
                ArchiveBytes::Stream(_, spool) if is_kept => spool.write(&buffer[..read])?,
                _ => {}
            }
            len -= read as u64;
        }
        Ok(())
    }

    /// Goes past a member's bytes, and returns where those that were there can be read.
    fn keep(&mut self, len: u64) -> Result<(Arc<File>, Range<u64>, Result<()>)> {
        let (_, start) = self.kept_so_far()?;
        let result = self.pass(len, true);
        let (file, end) = self.kept_so_far()?;
        Ok((file, start..end, result))
    }

    fn kept_so_far(&mut self) -> Result<(Arc<File>, u64)> {
        match self {
            ArchiveBytes::InFile(file, rest) => Ok((file.clone(), rest.start)),
            ArchiveBytes::Stream(_, spool) => Ok((spool.file()?, spool.len())),
        }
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

fn padded(size: u64) -> u64 {
    size.checked_next_multiple_of(BLOCK as u64).unwrap_or(u64::MAX)
}

fn damage(message: &str) -> Error {
    Error::data(ErrorKind::Compression, message)
}

fn sparse() -> Error {
    damage("the tar archive has a sparse member; unpack it with `tar x` first")
}
