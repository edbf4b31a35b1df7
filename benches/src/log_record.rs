//! The struct that the serde benchmarks read and write. The Rust peers include this file too.
#![allow(missing_docs)]

use serde::{Deserialize, Serialize};
use std::borrow::Cow;

#[derive(Serialize, Deserialize)]
pub struct Log<'a> {
    ts: &'a str,
    level: &'a str,
    service: &'a str,
    #[serde(borrow)]
    msg: Cow<'a, str>,
    #[serde(borrow)]
    http: Http<'a>,
    ms: f64,
    user_id: u64,
    trace: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    error: Option<String>,
}

#[derive(Serialize, Deserialize)]
struct Http<'a> {
    method: &'a str,
    path: &'a str,
    status: u16,
}

impl Log<'_> {
    pub fn digest(&self) -> u64 {
        let texts =
            [self.ts, self.level, self.service, &self.msg, self.http.method, self.http.path, self.trace];
        let lengths =
            texts.iter().map(|text| text.len()).sum::<usize>() + self.error.as_ref().map_or(0, String::len);
        self.ms.to_bits().wrapping_add(lengths as u64 + self.user_id + u64::from(self.http.status))
    }
}

/// Output is handed on, and its buffer emptied, at this size.
pub const WRITE_BUFFER: usize = 64 << 10;
