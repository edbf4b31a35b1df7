//! The pipeline's tests, in one executable. Property tests are seeded, so a failure repeats.

#[cfg(all(unix, feature = "compression"))]
mod append;
#[cfg(all(unix, feature = "compression"))]
mod archives;
#[cfg(feature = "tokio")]
mod asynchronous;
mod chunking;
#[cfg(feature = "compression")]
mod compressed;
mod encodings;
mod faults;
mod framing;
#[cfg(unix)]
mod guards;
#[cfg(feature = "compression")]
mod inputs;
#[cfg(all(feature = "compression", feature = "serde"))]
mod lookups;
mod output;
#[cfg(feature = "compression")]
mod parallel_decoding;
#[cfg(feature = "compression")]
mod parallel_encoding;
mod pull;
#[cfg(target_os = "linux")]
mod replace;
#[cfg(feature = "compression")]
mod segmented;
mod spill;
mod support;
mod terminal;
