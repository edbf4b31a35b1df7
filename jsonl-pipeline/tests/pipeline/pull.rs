//! The reader whose caller asks for each chunk's result.

use crate::support::numbers;
use jsonl_pipeline::job::Pull;
use jsonl_pipeline::*;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex};

type Values = Vec<(u64, u64)>;

fn pull(pipeline: Pipeline<'static>, inputs: &[&'static str]) -> Pull<Values> {
    let inputs = inputs.iter().map(|text| Source::slice(text.as_bytes())).collect();
    let work = |chunk: &mut job::Chunk, values: &mut Values| {
        chunk.for_each_record(|record| {
            record.as_u64().map(|value| values.push((record.line(), value))).map_err(Into::into)
        })
    };
    Pull::new(pipeline, inputs, work).unwrap()
}

fn each_way() -> impl Iterator<Item = Options> {
    [(1, 1 << 16), (1, 3), (3, 3)]
        .into_iter()
        .map(|(threads, size)| Options::new().threads(threads).chunk_size(size))
}

/// Each value, and the line of each error, in the order in which they are met.
fn drain(pull: &mut Pull<Values>) -> Vec<Result<u64, u64>> {
    let line_of = |error: Error| error.diagnostic().unwrap().line;
    let mut seen = Vec::new();
    while let Some(result) = pull.next_result().transpose() {
        for (line, value) in result.map_err(|error| seen.push(Err(line_of(error)))).unwrap_or_default() {
            while let Err(error) = pull.report_before(line) {
                seen.push(Err(line_of(error)));
            }
            seen.push(Ok(value));
        }
    }
    seen
}

#[test]
fn a_bad_line_comes_in_its_place_and_reading_goes_on() {
    for options in each_way() {
        let mut pull =
            pull(Pipeline::new(options.max_record_size(5)), &["1\n{\ntrue\n4\n123456789\n6\nx", "8"]);
        assert_eq!(drain(&mut pull), [Ok(1), Err(2), Err(3), Ok(4), Err(5), Ok(6), Err(7), Ok(8)]);
        let summary = pull.pipeline().summary();
        assert_eq!((summary.records, summary.invalid, summary.skipped), (8, 4, 0));
    }
}

#[test]
fn handlers_run_on_the_calling_thread_and_the_rejects_are_completed() {
    for options in each_way() {
        let folder = tempfile::tempdir().unwrap();
        let heard = Arc::new(Mutex::new(Vec::new()));
        let (log, caller) = (heard.clone(), std::thread::current().id());
        let rejects = Sink::create(folder.path().join("rejects")).unwrap();
        let pipeline = Pipeline::new(options).rejects(rejects).on_diagnostic(move |found| {
            log.lock().unwrap().push((found.line, std::thread::current().id() == caller));
            Ok(())
        });
        let mut pull = pull(pipeline, &["1\n{\n3\n[]"]);
        assert_eq!(drain(&mut pull), [Ok(1), Ok(3)]);
        assert_eq!(*heard.lock().unwrap(), [(2, true), (4, true)]);
        assert_eq!(pull.pipeline().summary().skipped, 2);
        assert_eq!(std::fs::read(folder.path().join("rejects")).unwrap(), b"{\n[]\n");
    }
}

#[test]
fn a_failed_input_ends_the_reading() {
    for options in each_way() {
        let inputs = vec![Source::path("no such file"), Source::slice(b"1\n")];
        let mut pull = Pull::new(Pipeline::new(options), inputs, |_, _: &mut ()| Ok(())).unwrap();
        let results: Vec<_> = std::iter::from_fn(|| pull.next_result().transpose()).collect();
        assert!(matches!(results[..], [Ok(()), Err(Error::Io { .. })]));
    }
}

#[test]
fn workers_run_only_a_little_ahead_and_end_with_the_drop() {
    let worked = Arc::new(AtomicUsize::new(0));
    let counter = worked.clone();
    let pipeline = Pipeline::new(Options::new().threads(2).chunk_size(10));
    let mut pull = Pull::new(pipeline, vec![numbers(10_000).into()], move |chunk, _: &mut ()| {
        counter.fetch_add(1, Ordering::Relaxed);
        // The second chunk's work would go on for ever.
        while chunk.offset() == 10 {
            chunk.cancel().check()?;
        }
        Ok(())
    })
    .unwrap();
    assert_eq!(worked.load(Ordering::Relaxed), 0);
    assert!(pull.next_result().unwrap().is_some());
    std::thread::sleep(std::time::Duration::from_millis(50));
    drop(pull);
    assert!((1..=13).contains(&worked.load(Ordering::Relaxed)));
    assert_eq!(Arc::strong_count(&worked), 1);
}
