//! Properties of the jobs that mend and convert.

mod harness;

mod from_json;
mod repair;
