use crate::harness::{Ran, json_fragments, lines, object_of, run, value};
use jsonl_ops::{Outcome, repair};
use jsonl_pipeline::{Options, Source};
use proptest::collection::vec;
use proptest::prelude::*;
use serde_json::Value;

fn repair_with(source: Source<'_>, options: Options, close_truncated: bool) -> Ran {
    run(source, options, |job| repair::run(job, &repair::Settings { close_truncated, ..Default::default() }))
}

fn repaired(input: impl AsRef<[u8]>) -> Ran {
    repair_with(input.as_ref().into(), Options::new(), false)
}

proptest! {
    #![proptest_config(crate::harness::config())]

    #[test]
    fn colour_codes_change_nothing_but_the_warnings(input in json_fragments(), places in vec(any::<prop::sample::Index>(), 1..9)) {
        const CODE: &[u8] = b"\x1b[01;31m\x1b[K";
        // The first line keeps the detection of encodings out of it.
        let plain: Vec<u8> = b"  \n".iter().chain(&input).chain(b"\n").copied().filter(|&byte| byte != 0x1b).collect();
        let mut places: Vec<_> = places.iter().map(|place| 2 + place.index(plain.len() - 2)).collect();
        places.sort_unstable();
        let mut coloured = plain.clone();
        for &place in places.iter().rev() {
            coloured.splice(place..place, CODE.iter().copied());
        }
        let expected = repaired(&plain);
        let mut ran = repaired(&coloured);
        prop_assert!(ran.said.iter().any(|said| said.contains("colour")) || ran.rejects.contains(&0x1b));
        while let Some(place) = ran.rejects.windows(CODE.len()).position(|bytes| bytes == CODE) {
            ran.rejects.drain(place..place + CODE.len());
        }
        prop_assert_eq!((ran.out, ran.rejects), (expected.out, expected.rejects));
    }

    #[test]
    fn what_nginx_escapes_comes_back(text in r#"[\x00-\x7fé€😀]{0,20}"#) {
        let escape = |byte: u8| match byte {
            b'"' | b'\\' | ..b' ' | 0x7f.. => format!("\\x{byte:02X}"),
            _ => char::from(byte).into(),
        };
        let escaped: String = text.bytes().map(escape).collect();
        let ran = repaired(format!("[\"{escaped}\"]"));
        prop_assert_eq!(ran.said.len(), usize::from(escaped != text));
        prop_assert_eq!(serde_json::from_str::<[String; 1]>(&ran.out).ok(), Some([text]));
    }

    #[test]
    fn the_output_is_valid_and_a_second_run_changes_nothing(input in json_fragments(), closes: bool) {
        let first = repair_with((&input).into(), Options::new(), closes);
        for line in first.out.split_terminator('\n') {
            prop_assert!(serde_json::from_str::<Box<serde_json::value::RawValue>>(line).is_ok(), "{line:?}");
        }
        prop_assert_eq!(first.outcome == Ok(Outcome::Done), first.rejects.is_empty());
        if first.said.is_empty() {
            prop_assert_eq!(first.out.as_bytes().trim_ascii_end(), input.trim_ascii_end());
        }
        let second = repaired(&first.out);
        prop_assert_eq!((second.out, second.said), (first.out, vec![]));
    }

    #[test]
    fn valid_input_is_unchanged(records in vec((value(), "[ \t]{0,2}", "[ \r]{0,2}"), 0..8)) {
        let input: String = records.iter().map(|(value, before, after)| format!("{before}{value}{after}\n")).collect();
        let ran = repaired(&input);
        prop_assert_eq!((ran.out, ran.said), (input, vec![]));
    }

    #[test]
    fn chunks_and_threads_make_no_difference(
        input in json_fragments(), closes: bool, chunk_size in 1..40usize, threads in 1..4usize, limit in 10..200usize,
    ) {
        // The start of a stream is sniffed only as far as its first line.
        let input = [&b"  \n"[..], &input].concat();
        let options = Options::new().max_record_size(limit);
        let whole = repair_with((&input).into(), options.clone().threads(1), closes);
        let options = options.threads(threads).chunk_size(chunk_size);
        prop_assert_eq!(&repair_with((&input).into(), options.clone(), closes), &whole);
        prop_assert_eq!(&repair_with(Source::reader(&input[..]), options, closes), &whole);
    }

    #[test]
    fn spread_and_wrapped_records_come_back(records in vec(object_of(value()), 1..5)) {
        let spread: String = records.iter().map(|record| format!("{record:#}")).collect();
        let wrapped = format!("{:#}", Value::from(records.clone()));
        for input in [spread, wrapped] {
            let ran = repaired(input);
            prop_assert_eq!((ran.out, ran.outcome), (lines(&records), Ok(Outcome::Done)));
        }
    }

    #[test]
    fn a_truncated_line_costs_no_other_record(cut in object_of(value()), at: prop::sample::Index, after in vec(value(), 0..4)) {
        let (cut, after) = (cut.to_string(), lines(&after));
        let cut = &cut.as_bytes()[..1 + at.index(cut.len() - 1)];
        let input = [cut, b"\n", after.as_bytes()].concat();
        let ran = repaired(&input);
        prop_assert_eq!((&ran.out, ran.rejects), (&after, [cut, b"\n"].concat()));
        let closed = repair_with((&input).into(), Options::new(), true);
        prop_assert_eq!(closed.out.split_once('\n').map(|lines| lines.1), Some(&*after));
    }
}
