//! `jsonl._native`. The package around it has the public signatures, and checks their arguments.

mod arrow;
mod cache;
mod check;
mod decode;
mod descriptor;
mod encode;
mod error;
mod exclusive;
mod input;
mod lines;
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
        check::{repair, validate},
        input::is_plain,
        policy::check_policy,
        push::{BadLine, PushParser},
        reader::{Reader, read},
        writer::Writer,
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
