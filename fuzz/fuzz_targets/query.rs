//! Filters that run on the tape give what they give through jaq. The first line steers the filter.
#![no_main]

use arbitrary::{Result, Unstructured};
use jsonl_core::{ParseOptions, Parser};
use jsonl_fuzz::assert_valid_lines;
use jsonl_query::{Filter, Variables};

const LEAVES: &[&str] = &[
    ".",
    ".a",
    ".b",
    ".a.b",
    ".a?",
    ".[0]",
    ".[-1]",
    ".[]",
    ".[]?",
    ".\"é\"",
    "null",
    "true",
    "1",
    "1.0",
    "-0",
    "9007199254740993",
    "\"a\"",
    "\"é\\n\"",
    "not",
    "length",
    "type",
    "empty",
    "has(\"a\")",
    "has(0)",
    "startswith(\"a\")",
    "endswith(\"b\")",
    "contains(\"a\")",
    "test(\"a\")",
    "{a,b}",
    "[]",
    "{}",
];
const JOINS: &[&str] = &["|", ",", "//", "and", "or", "==", "!=", "<", "<=", ">", ">="];

fn filter(data: &mut Unstructured<'_>, depth: u32) -> Result<String> {
    Ok(match if depth == 0 { 0 } else { data.int_in_range(0..=6)? } {
        0 => (*data.choose(LEAVES)?).into(),
        1 => format!("select({})", filter(data, depth - 1)?),
        2 => format!("[{}]", filter(data, depth - 1)?),
        3 => format!(
            "{{a:({}),{}:({})}}",
            filter(data, depth - 1)?,
            data.choose(&["a", "b"])?,
            filter(data, 0)?
        ),
        _ => format!("({} {} {})", filter(data, depth - 1)?, data.choose(JOINS)?, filter(data, depth - 1)?),
    })
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let (steering, text) = data.split_at(data.iter().position(|&byte| byte == b'\n').unwrap_or(0));
    let Ok(source) = filter(&mut Unstructured::new(steering), 3) else { return };
    // Each iteration multiplies the results.
    let text = &text[..text.len().min(if source.matches(".[]").count() > 2 { 24 } else { 400 })];
    let fast = Filter::compile(&source, &Variables::new()).unwrap();
    let mut runners = [fast.runner(), fast.clone().without_tape().runner()];
    for record in Parser::with_options(&ParseOptions::new()).parse(text).flatten() {
        let [on_tape, general] = runners.each_mut().map(|runner| {
            let mut out = Vec::new();
            let ended = runner.run(&record, &mut out).map_err(|error| error.to_string());
            assert_valid_lines(&out);
            (String::from_utf8(out).unwrap(), ended)
        });
        assert_eq!(on_tape, general, "{source} on {record:?}");
    }
});
