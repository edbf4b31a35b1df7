//! `jsonl._native`. The package around it has the public signatures, and checks their arguments.

mod arguments;
mod arrow;
mod batches;
mod cache;
mod consumer;
mod decode;
mod descriptor;
mod encode;
mod encode_plain;
mod error;
mod exclusive;
mod input;
mod job;
mod lines;
mod message;
mod output;
mod policy;
mod push;
mod reader;
mod strings;
mod writer;

#[pyo3::pymodule(gil_used = true)]
mod _native {
    #[pymodule_export]
    use crate::{
        arrow::{ArrowData, read_arrow, survey},
        input::{in_natural_order, is_plain},
        job::run_job,
        message::{dumps, loads},
        policy::check_policy,
        push::{BadLine, PushParser},
        reader::{Reader, read},
        writer::Writer,
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
