//! The pipeline's tests, in one executable. Property tests are seeded, so a failure repeats.

mod chunking;
#[cfg(feature = "compression")]
mod compressed;
mod encodings;
mod faults;
mod output;
mod support;
