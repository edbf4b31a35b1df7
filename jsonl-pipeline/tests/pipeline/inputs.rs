//! Several inputs on one set of workers give what reading them in turn gives, in one pass or in two.

use crate::support::{config, dribble};
use jsonl_pipeline::job::{Cursor, Job};
use jsonl_pipeline::*;
use proptest::prelude::*;
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};

#[derive(Clone, Debug)]
struct Input {
    stored: Vec<u8>,
    is_live: bool,
}

fn compressed(text: &[u8], compression: Compression) -> Vec<u8> {
    let mut stored = Vec::new();
    let mut sink = Sink::writer(&mut stored).compression(compression);
    sink.write_all(text).and_then(|()| sink.finish()).unwrap();
    stored
}

fn input() -> impl Strategy<Value = Input> {
    let long = format!("\"{}\"", "x".repeat(80));
    let line = prop_oneof![20 => (0..999).prop_map(|n| format!("[{n}]")), 1 => "\\{|| |x", 1 => Just(long)];
    let compression = prop::sample::select(&[Compression::None, Compression::Gzip, Compression::Zstd][..]);
    let odds = (prop::bool::weighted(0.2), prop::bool::weighted(0.08));
    (prop::collection::vec(line, 0..60), compression, odds).prop_map(
        |(lines, compression, (is_live, is_damaged))| {
            let mut stored = compressed(lines.join("\n").as_bytes(), compression);
            stored.truncate(stored.len().saturating_sub(usize::from(is_damaged)));
            Input { stored, is_live }
        },
    )
}

fn sources(inputs: &[Input]) -> Vec<Source<'_>> {
    let sources = inputs
        .iter()
        .map(|input| if input.is_live { dribble(&input.stored, 9) } else { Source::slice(&input.stored) });
    sources.enumerate().map(|(index, source)| source.named(index.to_string())).collect()
}

/// The records with their lines, the diagnostics, and the error at the end.
type Seen = (String, Vec<String>, Option<String>);

fn observe(inputs: &[Input], options: &Options, body: impl FnOnce(&mut Job) -> Result<()>) -> Seen {
    let (mut output, said) = (Vec::new(), Mutex::new(Vec::new()));
    let pipeline = Pipeline::new(options.clone()).on_diagnostic(|found| {
        said.lock().unwrap().push(format!("{found} at {}", found.offset));
        Ok(())
    });
    let (result, _) = Job::new(pipeline, sources(inputs), Sink::writer(&mut output)).unwrap().run(body);
    (
        String::from_utf8(output).unwrap(),
        said.into_inner().unwrap(),
        result.err().map(|error| error.to_string()),
    )
}

fn with_line(record: Record, out: &mut Vec<u8>) -> Result<()> {
    out.extend(format!("{} {}", record.line(), record.raw()).bytes());
    Ok(())
}

fn one_at_a_time(job: &mut Job) -> Result<()> {
    let mut cursor: Cursor = job.cursor()?;
    let (pipeline, output) = job.parts();
    while let Some(record) = cursor.next_record(pipeline)? {
        output.write_line(format!("{} {}", record.line(), record.raw()).as_bytes())?;
    }
    Ok(())
}

fn in_two_passes(job: &mut Job) -> Result<()> {
    let first = job.first_pass(|| (), |(), chunk, ()| chunk.for_each_record(|_| Ok(())), |(), _| Ok(()))?;
    job.map_records(with_line)?;
    first.stop.map_or(Ok(()), Err)
}

proptest! {
    #![proptest_config(config(300))]

    #[test]
    fn order_errors_and_lines_are_those_of_reading_in_turn(
        inputs in prop::collection::vec(input(), 0..9), threads in 1..5usize, chunk_size in 1..70usize, skips: bool,
    ) {
        let options = Options::new().max_record_size(60).on_error(if skips { OnError::Skip } else { OnError::Stop });
        let expected = observe(&inputs, &options, one_at_a_time);
        let options = options.threads(threads).chunk_size(chunk_size);
        prop_assert_eq!(&observe(&inputs, &options, |job| job.map_records(with_line)), &expected);
        prop_assert_eq!(&observe(&inputs, &options, in_two_passes), &expected);
    }
}

#[test]
fn a_slow_consumer_bounds_how_far_later_inputs_are_read() {
    let stored = compressed(&b"1\n".repeat(500), Compression::Gzip);
    let inputs = (0..50).map(|_| Source::slice(&stored)).collect();
    let pipeline = Pipeline::new(Options::new().threads(3).chunk_size(10));
    let (worked, mut merged, mut most_ahead) = (AtomicUsize::new(0), 0, 0);
    let mut job = Job::without_output(pipeline, inputs).unwrap();
    job.fold_chunks(
        || (),
        |(), chunk, is_filled: &mut bool| {
            worked.fetch_add(1, Ordering::Relaxed);
            chunk.set_result_size(4 << 20);
            *is_filled = true;
            Ok(())
        },
        |is_filled, _, _| {
            if merged == 0 {
                std::thread::sleep(std::time::Duration::from_millis(100));
            }
            merged += usize::from(std::mem::take(is_filled));
            most_ahead = most_ahead.max(worked.load(Ordering::Relaxed) - merged);
            Ok(())
        },
    )
    .unwrap();
    assert_eq!(merged, 5000);
    assert!(most_ahead < 50, "{most_ahead}");
}

#[test]
fn a_second_pass_ignores_growth_and_notices_a_change() {
    let file = tempfile::NamedTempFile::new().unwrap();
    for (later, expected) in [("1\n2\n3\n", Ok("1 1\n2 2\n")), ("1\n", Err(())), ("1\nx\n3\n", Err(()))] {
        std::fs::write(&file, "1\n2\n").unwrap();
        let mut output = Vec::new();
        let job = Job::new(Pipeline::default(), vec![file.path().into()], Sink::writer(&mut output)).unwrap();
        let (result, summary) = job.run(|job| {
            job.first_pass(|| (), |(), chunk, ()| chunk.for_each_record(|_| Ok(())), |(), _| Ok(()))?;
            std::fs::write(&file, later)?;
            job.map_records(with_line)
        });
        assert_eq!(summary.records, 2);
        let result = result.map_err(|error| assert!(error.to_string().contains("changed")));
        assert_eq!(result.map(|()| str::from_utf8(&output).unwrap()), expected);
    }
}
