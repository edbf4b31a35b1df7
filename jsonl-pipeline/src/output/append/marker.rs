//! An extended attribute in which the appenders of a compressed file log their writes.
//!
//! A kill can interrupt a write. The marker tells the partial member that this leaves, which no flush has
//! confirmed and which may be removed, from a damaged file, which must be left alone. Where the file system
//! has no extended attributes, both are refused.

use std::fs::File;

#[derive(Clone, Copy)]
#[cfg_attr(not(unix), allow(dead_code))]
pub(super) enum Marker {
    /// A member is being written from this offset on.
    Writing { start: u64 },
    /// At this length, the file is whole members of whole lines.
    Whole { end: u64 },
}

#[cfg(unix)]
impl Marker {
    fn name() -> String {
        format!("{}append", crate::output::OWN_ATTRIBUTES)
    }

    pub fn read(file: &File) -> Option<Marker> {
        let value = xattr::FileExt::get_xattr(file, Self::name()).ok()??;
        match str::from_utf8(&value).ok()?.split_once(' ')? {
            ("writing", start) => Some(Marker::Writing { start: start.parse().ok()? }),
            ("whole", end) => Some(Marker::Whole { end: end.parse().ok()? }),
            _ => None,
        }
    }

    pub fn write(self, file: &File) {
        let value = match self {
            Marker::Writing { start } => format!("writing {start}"),
            Marker::Whole { end } => format!("whole {end}"),
        };
        let _ = xattr::FileExt::set_xattr(file, Self::name(), value.as_bytes());
    }

    pub fn remove(file: &File) {
        let _ = xattr::FileExt::remove_xattr(file, Self::name());
    }
}

#[cfg(not(unix))]
impl Marker {
    pub fn read(_: &File) -> Option<Marker> {
        None
    }

    pub fn write(self, _: &File) {}

    pub fn remove(_: &File) {}
}
