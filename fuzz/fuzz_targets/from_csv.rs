//! `from-csv` writes valid lines, and several threads give all that the serial reader gives, under any split.
#![no_main]

use jsonl_fuzz::{assert_valid_lines, in_pieces, is_plain, knobs_and_text};
use jsonl_ops::Job;
use jsonl_ops::csv::import::{self, ColumnType, Settings};
use jsonl_pipeline::{Diagnostic, Options, Pipeline, Sink, Source, Summary};

#[derive(Debug, Default, PartialEq)]
struct Converted {
    output: Vec<u8>,
    rejects: Vec<u8>,
    diagnostics: Vec<Diagnostic<'static>>,
    error: Option<String>,
    summary: Summary,
}

fn convert(source: Source<'_>, options: Options, skips: bool, settings: &Settings) -> Converted {
    let mut all = Converted::default();
    let pipeline = Pipeline::new(options).on_diagnostic(|found| {
        all.diagnostics.push(found.clone().into_owned());
        Ok(())
    });
    let pipeline = if skips { pipeline.rejects(Sink::writer(&mut all.rejects)) } else { pipeline };
    let job = Job::new(pipeline, vec![source], Sink::writer(&mut all.output)).unwrap();
    let (result, summary) = job.run(|job| import::run(job, settings));
    Converted { error: result.err().map(|error| error.to_string()), summary, ..all }
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let ([flags, dialect, piece_len, limits], text) = knobs_and_text(data);
    let flag = |bit: usize| flags >> bit & 1 == 1;
    let given = [ColumnType::String, ColumnType::Number, ColumnType::Boolean, ColumnType::Json][dialect >> 6];
    let settings = Settings {
        delimiter: [None, None, Some(b','), Some(b' ')][dialect & 3],
        quote: [Some(b'"'), Some(b'"'), Some(b'\''), None][dialect >> 2 & 3],
        escape: flag(0).then_some(b'\\'),
        header_line: [None, None, Some(0), Some(2)][dialect >> 4 & 3],
        strings: flag(1),
        types: if flag(2) { vec![("b".into(), given), ("column_2".into(), given)] } else { Vec::new() },
        decimal_comma: flag(3),
        keep_empty_rows: flag(4),
        unguard: flag(5),
        unflatten: flag(6),
    };
    let options = Options::new().max_record_size([1 << 20, 1 << 20, 70, 9][limits & 3]);
    let serial = convert(Source::slice(text), options.clone().threads(1), flag(7), &settings);
    assert_valid_lines(&serial.output);
    assert!(!serial.error.as_ref().is_some_and(|error| error.contains("has changed since")));
    if !is_plain(text) || text.iter().take(2).any(|&byte| byte == 0) {
        return;
    }
    let parallel = options.threads(2 + (limits >> 2 & 1)).chunk_size(piece_len + 1);
    assert_eq!(convert(Source::slice(text), parallel.clone(), flag(7), &settings), serial);
    // One pass over a stream detects the layout from the rows that have arrived.
    if !settings.strings {
        assert_eq!(convert(in_pieces(text, (limits >> 3) + 1), parallel, flag(7), &settings), serial);
    }
});
