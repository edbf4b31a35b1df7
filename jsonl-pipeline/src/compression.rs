//! The compression formats, their names and their signatures.

use crate::Error;
use std::path::Path;

/// A compression format. Each needs the Cargo feature of its name; all are on by default.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum Compression {
    #[default]
    None,
    Gzip,
    Bzip2,
    Zstd,
    Xz,
}

const FORMATS: [(Compression, &str, &str); 4] = [
    (Compression::Gzip, "gzip", "gz"),
    (Compression::Bzip2, "bzip2", "bz2"),
    (Compression::Zstd, "zstd", "zst"),
    (Compression::Xz, "xz", "xz"),
];

impl Compression {
    /// The format that a path's extension names: `.gz`, `.bz2`, `.zst` or `.xz`.
    pub fn of_path(path: impl AsRef<Path>) -> Compression {
        path.as_ref().extension().and_then(|extension| extension.to_str()?.parse().ok()).unwrap_or_default()
    }

    /// `none`, `gzip`, `bzip2`, `zstd` or `xz`.
    pub fn name(self) -> &'static str {
        FORMATS.iter().find(|format| format.0 == self).map_or("none", |format| format.1)
    }

    /// The format that an input's first ten bytes show.
    pub fn of_bytes(start: &[u8]) -> Compression {
        match start {
            [0x1f, 0x8b, ..] => Compression::Gzip,
            [b'B', b'Z', b'h', b'1'..=b'9', block @ ..] if begins_bzip2_block(block) => Compression::Bzip2,
            [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => Compression::Zstd,
            [0xfd, b'7', b'z', b'X', b'Z', ..] => Compression::Xz,
            _ => Compression::None,
        }
    }

    pub(crate) fn not_built(self) -> Error {
        Error::Usage(format!("this build has no {0} support; turn on the Cargo feature `{0}`", self.name()))
    }
}

/// "BZh9" alone could start a text.
fn begins_bzip2_block(block: &[u8]) -> bool {
    [b"1AY&SY", b"\x17rE8P\x90"].iter().any(|mark| mark.iter().zip(block).all(|(mark, byte)| mark == byte))
}

/// Takes a format's name or its extension.
impl std::str::FromStr for Compression {
    type Err = Error;

    fn from_str(name: &str) -> Result<Compression, Error> {
        let name = name.to_ascii_lowercase();
        match FORMATS.iter().find(|format| name == format.1 || name == format.2) {
            Some(format) => Ok(format.0),
            None if name == "none" => Ok(Compression::None),
            None => {
                Err(Error::Usage(format!("unknown compression {name:?}; use gzip, bzip2, zstd, xz or none")))
            }
        }
    }
}
