//! The tape evaluator gives what the general one does. The first line steers the filter.
#![no_main]

#[path = "../../jsonl-query/tests/query/grammar.rs"]
mod grammar;

use arbitrary::{Result, Unstructured};
use jsonl_core::{ParseOptions, Parser};
use jsonl_fuzz::assert_valid_lines;
use jsonl_query::Filter;

fn word(data: &mut Unstructured<'_>, words: &'static str) -> Result<&'static str> {
    data.choose(&Vec::from_iter(words.split_whitespace())).copied()
}

fn filter(data: &mut Unstructured<'_>, depth: u32) -> Result<String> {
    Ok(match if depth == 0 { 0 } else { data.int_in_range(0..=3)? } {
        0 => word(data, grammar::LEAVES)?.into(),
        1 => {
            // A string times a number from the input could be gigabytes.
            let operator = word(data, grammar::OPERATORS)?.replace('*', "+");
            format!("({}) {operator} ({})", filter(data, depth - 1)?, filter(data, depth - 1)?)
        }
        _ => {
            let shape = data.choose(grammar::SHAPES)?.replace("*=", "-=");
            let target = word(data, grammar::TARGETS)?;
            let inner = [filter(data, depth - 1)?, filter(data, depth - 1)?, filter(data, 0)?];
            grammar::fill(&shape, target, inner.each_ref().map(String::as_str))
        }
    })
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let (steering, text) = data.split_at(data.iter().position(|&byte| byte == b'\n').unwrap_or(0));
    let Ok(source) = filter(&mut Unstructured::new(steering), 2) else { return };
    // Each iteration multiplies the results.
    let iterations: usize =
        ["[]", "..", "recurse", "paths"].iter().map(|each| source.matches(each).count()).sum();
    let text = &text[..text.len().min(if iterations > 2 { 24 } else { 400 })];
    let filter = Filter::compile(&source, &grammar::variables()).unwrap();
    let mut runners = [filter.runner(), filter.clone().without_tape().runner()];
    for record in Parser::with_options(&ParseOptions::new()).parse(text).flatten() {
        let [on_tape, general] = runners.each_mut().map(|runner| {
            let mut out = Vec::new();
            let ended = runner.run(&record, &mut out).map_err(|error| error.to_string());
            assert_valid_lines(&out);
            (String::from_utf8(out).unwrap(), ended)
        });
        assert_eq!(on_tape, general, "{source} on {record:?}");
    }
    let [on_rows, general] = &mut runners;
    let Some(paths) = on_rows.fields() else { return };
    let mut record_parser = Parser::new();
    for row in Parser::new().parse_fields(text, &paths).flatten() {
        let [mut found, mut expected] = [Vec::new(), Vec::new()];
        if on_rows.run_row(&row, &mut found, usize::MAX) {
            general.run(&row.parse(&mut record_parser).unwrap(), &mut expected).unwrap();
        }
        assert_eq!(found, expected, "{source} on {row:?}");
    }
});
