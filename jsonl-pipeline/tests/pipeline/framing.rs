//! Prefixed lines and server-sent events: their records, and the places and bytes of their faults.

use crate::support::{Seen, config, dribble, read, until_error};
use jsonl_pipeline::*;
use proptest::prelude::*;
use std::io::Write;
use std::ops::ControlFlow;

fn prefixed() -> Options {
    Options::new().framing(Framing::Prefixed)
}

fn events() -> Options {
    Options::new().framing(Framing::Sse)
}

fn first_fault(text: &[u8], options: &Options) -> (ErrorKind, u64, u64, u64) {
    let error = until_error(Source::slice(text), options).1.unwrap();
    let found = error.diagnostic().unwrap();
    (found.kind, found.line, found.column, found.offset)
}

#[test]
fn a_record_starts_at_the_first_brace_before_a_key_or_its_end() {
    let text = b"a | {\"m\":1}\n[x] took {2} {  \"m\":{\"n\":2}}\r\n\n{ }\n\xef\xbb\xbf \"q\"\x1b\t{}";
    assert_eq!(until_error(text.into(), &prefixed()).0, ["{\"m\":1}", "{  \"m\":{\"n\":2}}", "{ }", "{}"]);
    let (kept, error) = until_error(text.into(), &prefixed().prefix_key("p\""));
    assert!(error.is_none());
    assert_eq!(
        kept[..3],
        [r#"{"p\"":"a |","m":1}"#, r#"{"p\"":"[x] took {2}",  "m":{"n":2}}"#, r#"{"p\"":""  }"#]
    );
    assert_eq!(kept[3], r#"{"p\"":"\"q\"\u001b" }"#);
}

#[test]
fn a_fault_has_its_place_in_the_original() {
    for options in [prefixed(), prefixed().prefix_key("a long key")] {
        assert_eq!(
            first_fault("{}\né | {\"k\":NaN}".as_bytes(), &options),
            (ErrorKind::NonFinite, 2, 10, 13)
        );
        assert_eq!(first_fault(b"a {\"k\":{\"b\":1}\n", &options), (ErrorKind::Truncated, 1, 15, 14));
        assert_eq!(first_fault(b"{}\n12\n", &options), (ErrorKind::Syntax, 2, 1, 3));
    }
    assert_eq!(first_fault(b"ab\xff {}", &prefixed().prefix_key("p")), (ErrorKind::InvalidUtf8, 1, 3, 2));
    assert_eq!(
        first_fault(b"data: 1\r\rdata:[1,\r\n: note\r\ndata: x]\n\n", &events()),
        (ErrorKind::Literal, 5, 7, 33)
    );
    assert_eq!(first_fault(b"data: \"a\ndata: b\"\n\n", &events()), (ErrorKind::ControlCharacter, 1, 9, 8));
    assert_eq!(first_fault(b"data: 1\n\ndata: 12\n", &events()), (ErrorKind::Truncated, 3, 9, 17));
}

#[test]
fn a_record_that_the_caller_refuses_is_rejected_as_it_was() {
    for (options, text, rejected) in [
        (prefixed().prefix_key("p"), "a {\"n\":1}\nb {\"n\":\"x\"}\n", "b {\"n\":\"x\"}\n"),
        (
            events(),
            "data: {\"n\":1}\n\nid: 1\ndata: {\"n\":\r\ndata: \"x\"}\r\n\r\n",
            "data: {\"n\":\r\ndata: \"x\"}\r\n\r\n",
        ),
    ] {
        #[derive(serde::Deserialize)]
        struct Numbered {
            n: u8,
        }
        let [mut by_workers, mut by_reader] = [Vec::new(), Vec::new()];
        let mut pipeline = Pipeline::new(options.clone()).rejects(Sink::writer(&mut by_workers));
        pipeline
            .for_each(text.as_bytes(), |record| Ok(record.get("n").unwrap().as_u64().map(drop)?))
            .unwrap();
        pipeline.finish().unwrap();
        let reader = Pipeline::new(options)
            .rejects(Sink::writer(&mut by_reader))
            .into_reader(text.as_bytes())
            .unwrap();
        assert_eq!(reader.deserialize::<Numbered>().map(|record| record.unwrap().n).collect::<Vec<_>>(), [1]);
        assert_eq!([by_workers, by_reader], [rejected.as_bytes(); 2]);
    }
}

#[test]
fn lines_that_are_no_field_get_one_warning() {
    let mut said = Vec::new();
    let mut pipeline = Pipeline::new(events().chunk_size(4)).on_diagnostic(|found| {
        said.push(found.to_string());
        Ok(())
    });
    pipeline.for_each(b"retry: 1\n{\"error\":1}\n\ndata: 1\nDATA: 2\n\n", |_| Ok(())).unwrap();
    assert_eq!(pipeline.finish().unwrap().records, 1);
    assert!(
        matches!(&said[..], [one] if one.starts_with("<memory>:2:1: warning[syntax]: ignored 2 line")),
        "{said:?}"
    );
}

#[cfg(unix)]
#[test]
fn an_event_is_given_as_soon_as_it_has_ended() {
    for (threads, event) in
        [(1, "data: 1\n\n"), (2, "data: 1\r\n\r\n"), (2, "data: 1\r\r"), (1, ":\r\ndata: 1\r\r")]
    {
        let (reader, mut writer) = std::io::pipe().unwrap();
        writer.write_all(event.as_bytes()).unwrap();
        let source = Source::file(std::os::fd::OwnedFd::from(reader).into());
        let mut found = None;
        let take = |number| {
            found = Some(number);
            Ok(ControlFlow::Break(()))
        };
        Pipeline::new(events().threads(threads)).map(source, |record| Ok(record.as_u64()?), take).unwrap();
        assert_eq!(found, Some(1));
    }
}

/// The standard's own steps, with the line and offset of each event's first data.
fn dispatched(text: &str) -> Vec<(u64, u64, String)> {
    let (mut events, mut open) = (Vec::new(), None::<(u64, u64, String)>);
    let (mut rest, mut line) = (text, 0);
    while let Some(end) = rest.find(['\r', '\n']) {
        line += 1;
        let (name, value) = rest[..end].split_once(':').unwrap_or((&rest[..end], ""));
        if end == 0 {
            events.extend(open.take());
        } else if name == "data" {
            let data = &mut open.get_or_insert((line, (text.len() - rest.len()) as u64, String::new())).2;
            *data += &format!("{}\n", value.strip_prefix(' ').unwrap_or(value));
        }
        rest = &rest[end + if rest[end..].starts_with("\r\n") { 2 } else { 1 }..];
    }
    events.retain(|event| !["", "[DONE]"].contains(&event.2.trim()));
    events
}

fn text_of(pieces: &'static [&'static str]) -> impl Strategy<Value = String> {
    prop::collection::vec(prop::sample::select(pieces), 0..50).prop_map(|pieces| pieces.concat())
}

const EVENT_LINES: &[&str] = &[
    "data: 1\n",
    "data:[2,\r\n",
    "data: 3]\r",
    "data\n",
    "data: [DONE]\n",
    ": ping\n",
    "id: 7\r\n",
    "\n",
    "\n",
    "\r\n",
    "\r",
    "data: \"a record that is past the limit\"\n",
    ": a comment that is past the limit as well\r",
];
const PREFIXED_PIECES: &[&str] =
    &["a | ", "{", "{\"k\":1}", "{ }", "\n", "\n", "\r\n", "é", "a prefix of some length "];

fn each_way(text: &str, options: &Options, chunk_size: usize, piece: usize) -> (Vec<Seen>, Vec<u8>) {
    let expected = read(text.as_bytes().into(), options, true).unwrap();
    let options = options.clone().chunk_size(chunk_size).threads(3);
    for is_sequential in [false, true] {
        assert_eq!(read(text.as_bytes().into(), &options, is_sequential).unwrap(), expected);
        assert_eq!(read(dribble(text.as_bytes(), piece), &options, is_sequential).unwrap(), expected);
    }
    expected
}

proptest! {
    #![proptest_config(config(400))]

    #[test]
    fn events_follow_the_standard_under_any_chunking(text in text_of(EVENT_LINES), chunk_size in 1..60usize, piece in 1..9usize) {
        each_way(&text, &events().max_record_size(30), chunk_size, piece);
        let text = text + "\n\n";
        let (seen, _) = each_way(&text, &events(), chunk_size, piece);
        prop_assert_eq!(seen.len(), dispatched(&text).len());
        for (seen, (line, offset, data)) in seen.into_iter().zip(dispatched(&text)) {
            let data = data.trim().replace('\n', "\t");
            prop_assert_eq!(seen.1, offset);
            match check_line(data.as_bytes(), &ParseOptions::new()) {
                Ok(()) => prop_assert_eq!((seen.0, seen.2), (line, Ok(data))),
                Err(_) => prop_assert!(seen.2.is_err()),
            }
        }
    }

    #[test]
    fn each_prefixed_line_is_a_record_or_a_reject(text in text_of(PREFIXED_PIECES), chunk_size in 1..60usize, piece in 1..9usize, has_key: bool) {
        let options = if has_key { prefixed().prefix_key("p") } else { prefixed() };
        let (seen, rejects) = each_way(&text, &options.max_record_size(40), chunk_size, piece);
        let lines: Vec<&str> = text.split('\n').collect();
        prop_assert_eq!(seen.len(), lines.iter().filter(|line| !line.trim().is_empty()).count());
        let mut bad = String::new();
        for (line, offset, result) in seen {
            let line = lines[line as usize - 1];
            prop_assert!(text[offset as usize..].starts_with(line));
            match result {
                Ok(record) => prop_assert!(has_key || line.trim_end().ends_with(&record)),
                Err(_) => bad += &format!("{line}\n"),
            }
        }
        prop_assert_eq!(rejects, bad.into_bytes());
    }
}
