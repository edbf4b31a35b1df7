//! The pipeline's tests, in one executable. Property tests are seeded, so a failure repeats.

#[cfg(all(unix, feature = "compression"))]
mod append;
mod chunking;
#[cfg(feature = "compression")]
mod compressed;
mod encodings;
mod faults;
#[cfg(unix)]
mod guards;
#[cfg(feature = "compression")]
mod inputs;
mod output;
mod pull;
#[cfg(target_os = "linux")]
mod replace;
mod support;
