//! Results do not depend on the source, the chunk size, the threads or the ranges.

use crate::support::*;
use jsonl_pipeline::*;
use proptest::prelude::*;
use std::io::Write;
use std::sync::Mutex;

fn input() -> impl Strategy<Value = Vec<u8>> {
    let line = prop_oneof![
        6 => prop::sample::select(&["1", "{\"a\":[\"é\"]}\r", " true ", "", " \r", "\u{feff}[]", "{\"cut", "x y"][..]).prop_map(String::from),
        1 => (0..300usize).prop_map(|len| format!("\"{}\"", "a".repeat(len))),
        1 => (4000..9000usize).prop_map(|len| format!("\"{}\"", "b".repeat(len))),
    ];
    prop::collection::vec(line, 0..25).prop_map(|lines| lines.join("\n").into_bytes())
}

fn options() -> impl Strategy<Value = Options> {
    let (chunk_size, limit) =
        (prop_oneof![1..20usize, 1..20_000usize], prop_oneof![Just(1 << 20), 0..6000usize]);
    (chunk_size, 1..5usize, limit).prop_map(|(chunk_size, threads, limit)| {
        Options::new().chunk_size(chunk_size).threads(threads).max_record_size(limit)
    })
}

fn file_of(bytes: &[u8]) -> tempfile::NamedTempFile {
    let mut file = tempfile::NamedTempFile::new().unwrap();
    file.write_all(bytes).unwrap();
    file
}

proptest! {
    #![proptest_config(config(120))]

    #[test]
    fn every_source_gives_the_same_lines(input in input(), options in options(), piece in 1..3000usize, is_sequential: bool) {
        let (expected, file) = (parsed_whole(&input, &options), file_of(&input));
        for source in [Source::slice(&input), Source::path(&file), dribble(&input, piece)] {
            prop_assert_eq!(&read(source, &options, is_sequential).unwrap(), &expected);
        }
    }

    #[test]
    fn a_stop_comes_after_every_earlier_record(input in input(), options in options(), piece in 1..3000usize) {
        let (expected, file) = (parsed_whole(&input, &options).0, file_of(&input));
        let good: Vec<String> = expected.iter().map_while(|line| line.2.clone().ok()).collect();
        for source in [Source::slice(&input), Source::path(&file), dribble(&input, piece)] {
            let (records, error) = until_error(source, &options);
            prop_assert_eq!(&records, &good);
            prop_assert_eq!(error.map(|error| error.diagnostic().unwrap().line), expected.get(good.len()).map(|line| line.0));
        }
    }

    #[test]
    fn ranges_give_each_line_once(input in input(), options in options(), cuts in prop::collection::vec(any::<prop::sample::Index>(), 0..6), is_file: bool) {
        let mut bounds: Vec<u64> = cuts.iter().map(|cut| cut.index(input.len() + 2) as u64).chain([0, u64::MAX]).collect();
        bounds.sort();
        let (file, mut found) = (file_of(&input), Vec::new());
        for range in bounds.windows(2) {
            let source = if is_file { Source::path(&file) } else { Source::slice(&input) };
            let lines_before = input.iter().take(range[0].saturating_sub(1) as usize).filter(|&&byte| byte == b'\n').count() as u64 + range[0].min(1);
            let lines = read(source.range(range[0]..range[1]), &options, false).unwrap().0;
            found.extend(lines.into_iter().map(|(line, offset, outcome)| (lines_before + line, offset, outcome)));
        }
        prop_assert_eq!(found, parsed_whole(&input, &options).0);
    }
}

#[test]
#[allow(unsafe_code)]
fn a_mapped_file_and_a_record_of_many_chunks() {
    let input = [numbers(9), format!("\"{}\"\n", "x".repeat(3 << 20)).into_bytes(), numbers(9)].concat();
    let (file, options) = (file_of(&input), Options::new().threads(3).chunk_size(1 << 16));
    // SAFETY: nothing else knows of the file.
    for source in [unsafe { Source::path(&file).mapped() }, Source::path(&file), Source::reader(&input[..])] {
        assert!(read(source, &options, false).unwrap() == parsed_whole(&input, &options));
    }
}

#[test]
fn for_each_visits_all_and_fold_merges_in_order() {
    let (input, visited) = (numbers(5000), Mutex::new(Vec::new()));
    let mut pipeline = Pipeline::new(Options::new().threads(4).chunk_size(100));
    let visit = |record: Record| {
        assert_eq!(record.line(), record.as_u64()?);
        visited.lock().unwrap().push(record.line());
        Ok(())
    };
    pipeline.for_each(&input, visit).unwrap();
    let folded = pipeline
        .fold(
            &input,
            Vec::new,
            |all, record| Ok(record.as_u64().map(|number| all.push(number))?),
            |all, more| all.extend(more),
        )
        .unwrap();
    let mut visited = visited.into_inner().unwrap();
    visited.sort();
    assert!(visited.iter().copied().eq(1..=5000) && folded == visited);
}

#[test]
fn one_thread_means_the_callers() {
    struct OnThread(std::thread::ThreadId, std::io::Cursor<Vec<u8>>);
    impl std::io::Read for OnThread {
        fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
            assert_eq!(std::thread::current().id(), self.0);
            self.1.read(buffer)
        }
    }
    let caller = std::thread::current().id();
    let source = Source::reader(OnThread(caller, std::io::Cursor::new(numbers(999))));
    let mut pipeline = Pipeline::new(Options::new().threads(1).chunk_size(64));
    let elsewhere = |count: &mut u32, _: Record| {
        *count += u32::from(std::thread::current().id() != caller);
        Ok(())
    };
    assert_eq!(pipeline.fold(source, || 0, elsewhere, |a, b| *a += b).unwrap(), 0);
}

#[cfg(feature = "serde")]
#[test]
fn a_record_that_does_not_fit_its_type_is_a_bad_line() {
    let input = b"[1]\n[2, -3]\n[4]\n";
    let results: Vec<Result<Vec<u8>>> = Reader::new(input, Options::new()).unwrap().deserialize().collect();
    assert!(results[1].as_ref().unwrap_err().to_string().starts_with("<memory>:2:5: error[type]"));
    let skipping = Reader::new(input, Options::new().on_error(OnError::Skip)).unwrap();
    assert_eq!(skipping.deserialize().collect::<Result<Vec<Vec<u8>>>>().unwrap(), [[1], [4]]);
}
