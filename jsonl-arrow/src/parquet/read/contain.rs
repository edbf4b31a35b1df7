//! The `parquet` crate panics on some damaged files. Here that becomes an error like its others.

use std::cell::Cell;
use std::fmt::Display;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

thread_local! {
    static IS_CONTAINED: Cell<bool> = const { Cell::new(false) };
}

/// Runs a call of the decoder, and gives the reason if it fails.
pub(super) fn contained<T, E: Display>(decode: impl FnOnce() -> Result<T, E>) -> Result<T, String> {
    static HOOK: Once = Once::new();
    // A panic prints before it can be caught. The host's hook stays in charge of all others.
    HOOK.call_once(|| {
        let hosts = panic::take_hook();
        panic::set_hook(Box::new(move |panic| {
            if !IS_CONTAINED.try_with(Cell::get).unwrap_or(false) {
                hosts(panic);
            }
        }));
    });
    let outer = IS_CONTAINED.replace(true);
    let result = panic::catch_unwind(AssertUnwindSafe(decode));
    IS_CONTAINED.set(outer);
    let result = result.map_err(|_| String::from("its parts contradict each other"))?;
    result.map_err(|error| {
        error.to_string().rsplit(" error: ").next().unwrap_or_default().chars().take(200).collect()
    })
}
