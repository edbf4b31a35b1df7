//! Keeps what a filter says. A callback will not do: it would run on the filter's own stack, which Go cannot use.

use crate::boundary::{guard, required};
use crate::{jsonl_diagnostics, jsonl_status, jsonl_text};
use std::cell::RefCell;
use std::collections::VecDeque;
use std::rc::Rc;

#[derive(Default)]
pub(crate) struct Messages(Rc<RefCell<VecDeque<u8>>>);

impl Messages {
    /// A hook that keeps the last `limit` bytes.
    #[cfg(feature = "query")]
    pub fn hook(&self, limit: u64) -> impl Fn(&str) + use<> {
        let kept = self.0.clone();
        move |text| {
            let mut kept = kept.borrow_mut();
            kept.extend(text.as_bytes());
            let excess = (kept.len() as u64).saturating_sub(limit);
            kept.drain(..excess as usize);
        }
    }

    /// The text, from its first whole character on.
    pub fn take(&self) -> String {
        Vec::from(self.0.take()).utf8_chunks().map(|chunk| chunk.valid()).collect()
    }
}

/// What the filter of the last `jsonl_query` said, under `JSONL_OPTION_KEEP_MESSAGES`. The text lasts until the
/// handle is used again or freed.
#[unsafe(no_mangle)]
pub extern "C" fn jsonl_diagnostics_messages(
    diagnostics: Option<&jsonl_diagnostics>,
    text: Option<&mut jsonl_text>,
) -> jsonl_status {
    guard(|| {
        let messages = &required(diagnostics)?.state().messages;
        *required(text)? = jsonl_text { data: messages.as_ptr().cast(), len: messages.len() };
        Ok(())
    })
}
