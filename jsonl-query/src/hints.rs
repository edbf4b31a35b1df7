//! Adds the likely remedy to the message of a filter that has failed.

use crate::builtins::NOT_SORTABLE;
use crate::session::Stop;
use crate::stack;
use crate::value::Val;

/// `record` gives the filter's input. The hint is added only here, so that `catch` gets jq's message.
#[cold]
pub fn with_hint(stop: Stop, record: impl Fn() -> Option<Val>) -> Stop {
    let is_record = |subject: &str| {
        stack::catch(|| record().is_some_and(|own| own.described() == subject.trim_end())).unwrap_or(false)
    };
    match stop {
        Stop::Failed(message) if message.strip_suffix(NOT_SORTABLE).is_some_and(is_record) => {
            Stop::Failed(format!(
                "{message}; the filter gets one record at a time, and -s (--slurp) gives it an array of all"
            ))
        }
        other => other,
    }
}
