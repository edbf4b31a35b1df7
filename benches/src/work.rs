//! Our side of each task. A digest adds up string lengths, integers, float bits and true booleans.

use crate::log_record::{Log, WRITE_BUFFER};
use jsonl_core::{Kind, ParseOptions, Paths, Record, Validator, Value, Writer};
use jsonl_pipeline::job::{Chunk, Job};
use jsonl_pipeline::{Options, Pipeline};
use std::ops::ControlFlow;

/// The number of valid records.
pub fn validate(input: &[u8], options: &ParseOptions) -> u64 {
    let mut validator = Validator::new(input, options);
    validator.mute_blank_lines();
    let invalid = validator.by_ref().count() as u64;
    validator.line_count().non_blank - invalid
}

#[inline(always)]
fn sum(input: &[u8], threads: usize, digest: impl Fn(Record<'_>, &mut String) -> u64 + Sync) -> u64 {
    let total = Pipeline::new(Options::new().threads(threads)).fold(
        input,
        || (0u64, String::new()),
        |(total, scratch), record| {
            *total = total.wrapping_add(digest(record, scratch));
            Ok(())
        },
        |total, part| total.0 = total.0.wrapping_add(part.0),
    );
    total.expect("the input is valid").0
}

#[inline(always)]
fn scalar(value: Value<'_>, scratch: &mut String) -> u64 {
    match value.kind() {
        Kind::String => value.as_text().map_or(0, |text| text.decode_in(scratch).len() as u64),
        Kind::Number => match value.as_number() {
            Ok(jsonl_core::Number::Integer(integer)) => integer as u64,
            Ok(jsonl_core::Number::Float(float)) => float.to_bits(),
            _ => 0,
        },
        Kind::Bool => u64::from(value.as_bool() == Ok(true)),
        _ => 0,
    }
}

#[inline(always)]
fn field(value: Value<'_>, scratch: &mut String) -> u64 {
    match value.as_number() {
        Ok(jsonl_core::Number::Integer(integer)) => (integer as i64 as f64).to_bits(),
        Ok(jsonl_core::Number::Float(float)) => float.to_bits(),
        _ => scalar(value, scratch),
    }
}

/// Reads and decodes a few fields of each record. Every number counts as the bits of its double.
pub fn fields(input: &[u8], threads: usize, pointers: &[String]) -> u64 {
    let paths = Paths::new(pointers).expect("the pointers are valid");
    let pipeline = Pipeline::new(Options::new().threads(threads));
    let digest = |scratch: &mut String, chunk: &mut Chunk<'_>, part: &mut u64| {
        chunk.try_for_each_row(&paths, |row| {
            *part =
                row.values().flatten().fold(*part, |total, value| total.wrapping_add(field(value, scratch)));
            Ok(ControlFlow::Continue(()))
        })
    };
    let mut total = 0u64;
    let mut job = Job::without_output(pipeline, vec![input.into()]).expect("memory needs no guard");
    job.fold_chunks(String::new, digest, |part, _, _| {
        total = total.wrapping_add(std::mem::take(part));
        Ok(())
    })
    .expect("the input is valid");
    total
}

#[inline(always)]
fn whole(value: Value<'_>, scratch: &mut String) -> u64 {
    match value.kind() {
        Kind::Array | Kind::Object => container(value, scratch),
        _ => scalar(value, scratch),
    }
}

fn container(value: Value<'_>, scratch: &mut String) -> u64 {
    let mut total = 0u64;
    for element in value.elements() {
        total = total.wrapping_add(whole(element, scratch));
    }
    for (key, member) in value.members() {
        total = total.wrapping_add(key.decode_in(scratch).len() as u64).wrapping_add(whole(member, scratch));
    }
    total
}

/// Decodes every key and value.
pub fn visit(input: &[u8], threads: usize) -> u64 {
    sum(input, threads, |record, scratch| whole(record.value(), scratch))
}

/// Reads each log record into a struct.
pub fn deserialize(input: &[u8]) -> u64 {
    sum(input, 1, |record, _| record.deserialize::<Log<'_>>().expect("the input is logs").digest())
}

/// Writes each struct, and returns the bytes that made.
pub fn serialize(logs: &[Log<'_>]) -> u64 {
    let mut writer = Writer::new();
    let mut total = 0;
    for log in logs {
        writer.serialize(log).expect("logs can be written");
        if writer.as_bytes().len() >= WRITE_BUFFER {
            total += std::hint::black_box(writer.as_bytes()).len();
            writer.clear();
        }
    }
    (total + writer.as_bytes().len()) as u64
}
