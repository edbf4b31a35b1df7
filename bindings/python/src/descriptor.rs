//! The file behind a Python file object, by which the pipeline tells whether two of them are the same.

use std::fs::File;

/// A copy of the descriptor `number`, if there is one.
#[cfg(unix)]
#[allow(unsafe_code)]
pub fn file_of(number: Option<i32>) -> Option<File> {
    // SAFETY: it is only duplicated, which fails cleanly if it is not open.
    let descriptor = unsafe { std::os::fd::BorrowedFd::borrow_raw(number.filter(|&number| number >= 0)?) };
    descriptor.try_clone_to_owned().ok().map(File::from)
}

#[cfg(not(unix))]
pub fn file_of(_: Option<i32>) -> Option<File> {
    None
}
