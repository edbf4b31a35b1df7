//! The NUL bytes that start a file which was truncated while its writer kept its offset, as by copytruncate.

use crate::Job;
use jsonl_pipeline::{ErrorKind, Result};
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};

/// The offset of the first byte from `at` on that is not NUL, if there is one.
pub(super) fn end_of_nuls(mut file: &File, mut at: u64) -> io::Result<Option<u64>> {
    let mut block = [0; 16 << 10];
    loop {
        // The hole is as large as the old log was, and most file systems know its end without reading it.
        #[cfg(any(target_os = "linux", target_os = "freebsd", target_vendor = "apple"))]
        match rustix::fs::seek(file, rustix::fs::SeekFrom::Data(at)) {
            Ok(data) => at = data,
            Err(rustix::io::Errno::NXIO) => return Ok(None),
            Err(_) => {}
        }
        file.seek(SeekFrom::Start(at))?;
        let len = file.read(&mut block)?;
        match block[..len].iter().position(|&byte| byte != 0) {
            None if len > 0 => at += len as u64,
            found => return Ok(found.map(|index| at + index as u64)),
        }
    }
}

pub(super) fn warn(job: &mut Job<'_>, name: &str, len: u64) -> Result<()> {
    let message = format!(
        "passed over {len} NUL bytes at the start, as copytruncate leaves when the writer does not append"
    );
    super::warn(job, name, ErrorKind::Nul, message)
}
