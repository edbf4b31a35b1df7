//! The core's tests, in one executable. Property tests are seeded, so a failure repeats.

mod errors;
mod fields;
mod generate;
#[cfg(unix)]
mod guard_page;
mod kernels;
mod one_record;
mod push;
#[cfg(feature = "serde")]
mod serde_types;
mod values;
mod writer;
