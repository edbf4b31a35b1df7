//! Lists an archive's members from their headers.

use super::bytes::{ArchiveBytes, padded};
use super::{BLOCK, TRUNCATED, components, damage};
use crate::input::names::is_left_out;
use crate::{Error, Result};
use std::fs::File;
use std::ops::Range;
use std::sync::Arc;
use tar::{EntryType, Header, PaxExtensions};

/// Whether `start` begins with a tar header, whose checksum is right.
pub(crate) fn is_tar(start: &[u8]) -> bool {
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

pub(super) struct Member {
    pub path: Vec<u8>,
    pub file: Arc<File>,
    pub range: Range<u64>,
}

#[derive(Default)]
pub(super) struct Listing {
    pub members: Vec<Member>,
    /// The one within which the archive is damaged.
    pub partial: Option<Member>,
    /// Links and devices: how many, and the first.
    pub others: Option<(u64, Vec<u8>)>,
}

impl Listing {
    /// Adds what the archive holds, up to the first damage.
    pub fn read(&mut self, bytes: &mut ArchiveBytes<'_>) -> Result<()> {
        let mut block = [0; BLOCK];
        // What an extension says about the next member.
        let mut long_path = None;
        let mut long_size = None;
        let mut may_end = false;
        loop {
            match bytes.read(&mut block)? {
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
                EntryType::GNULongName => long_path = Some(bytes.read_extension(size)?),
                EntryType::XHeader => {
                    for pair in PaxExtensions::new(&bytes.read_extension(size)?) {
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
                EntryType::GNULongLink | EntryType::XGlobalHeader => bytes.skip(padded(size))?,
                kind => {
                    let mut path = long_path.take().unwrap_or_else(|| header.path_bytes().into_owned());
                    path.truncate(path.iter().position(|&byte| byte == 0).unwrap_or(path.len()));
                    self.take_member(kind, path, long_size.take().unwrap_or(size), bytes)?;
                }
            }
        }
    }

    fn take_member(
        &mut self,
        kind: EntryType,
        path: Vec<u8>,
        size: u64,
        bytes: &mut ArchiveBytes<'_>,
    ) -> Result<()> {
        if kind.is_dir() || path.ends_with(b"/") || components(&path).any(is_left_out) {
            return bytes.skip(padded(size));
        }
        if !kind.is_file() && !kind.is_contiguous() {
            self.others.get_or_insert((0, path)).0 += 1;
            return bytes.skip(padded(size));
        }
        let (file, range, result) = bytes.keep(size)?;
        let member = Member { path, file, range };
        if result.is_ok() {
            self.members.push(member)
        } else {
            self.partial = Some(member)
        }
        result.and_then(|()| bytes.skip(padded(size) - size))
    }
}

fn sparse() -> Error {
    damage("the tar archive has a sparse member; unpack it with `tar x` first")
}
