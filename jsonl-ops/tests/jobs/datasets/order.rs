//! `sort`, `dedup`, `shuffle`, `slice` and `sample --fraction`.

use super::*;
use jsonl_ops::dedup::{self, Keep};
use jsonl_ops::{sample, shuffle, slice, sort};
use std::cmp::Reverse;

fn sorted(mut records: Vec<Record>, reverse: bool) -> Vec<Record> {
    if reverse {
        records.sort_by_key(|record| Reverse(record.key));
    } else {
        records.sort_by_key(|record| record.key);
    }
    records
}

/// The records that stay, and the others.
fn deduplicated(records: &[Record], keep: Keep) -> [Vec<String>; 2] {
    let stays = |at: usize| {
        let rivals = if keep == Keep::First { &records[..at] } else { &records[at + 1..] };
        records[at].key == 0 || rivals.iter().all(|rival| rival.key != records[at].key)
    };
    [true, false]
        .map(|wanted| texts((0..records.len()).filter(|&at| stays(at) == wanted).map(|at| &records[at])))
}

fn keep() -> impl Strategy<Value = Keep> {
    prop_oneof![Just(Keep::First), Just(Keep::Last)]
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn sorting_is_stable_both_ways(inputs in vec(input("i"), 1..3), setup in setup(), reverse: bool) {
        let ran = setup.run(&inputs, |job| sort::run(job, &sort::Settings { by: &setup.by, reverse, merge: false }));
        prop_assert_eq!(ran.lines, texts(&sorted(all_records(&inputs), reverse)));
    }

    #[test]
    fn a_second_key_breaks_ties(input in input("i"), setup in setup()) {
        let by = [setup.by[0].clone(), ".n".into()];
        let ran = setup.run(std::slice::from_ref(&input), |job| sort::run(job, &sort::Settings { by: &by, ..Default::default() }));
        let mut records = input.records();
        records.sort_by_key(|record| (record.key, record.quarters));
        prop_assert_eq!(ran.lines, texts(&records));
    }

    #[test]
    fn merging_sorted_inputs_is_sorting(inputs in vec(input("i"), 1..5), setup in setup(), reverse: bool) {
        let inputs: Vec<_> = inputs.iter().map(|input| Input::of(sorted(input.records(), reverse))).collect();
        let ran = setup.run(&inputs, |job| sort::run(job, &sort::Settings { by: &setup.by, reverse, merge: true }));
        prop_assert_eq!((ran.lines, ran.said), (texts(&sorted(all_records(&inputs), reverse)), vec![]));
    }

    #[test]
    fn merging_refuses_each_record_that_is_out_of_order(inputs in vec(input("i"), 1..4), setup in setup()) {
        let merge = |setup: Setup| setup.run(&inputs, |job| sort::run(job, &sort::Settings { by: &setup.by, reverse: false, merge: true }));
        let in_order = |input: &Input| {
            let mut largest = 0;
            let mut records = input.records();
            records.retain(|record| {
                largest = record.key.max(largest);
                largest == record.key
            });
            records
        };
        let ran = merge(setup.clone());
        prop_assert_eq!(&ran.lines, &texts(&sorted(inputs.iter().flat_map(in_order).collect(), false)));
        prop_assert_eq!(ran, merge(Setup::plain()));
        prop_assert_eq!(merge(setup.stopping()), merge(Setup::plain().stopping()));
    }

    #[test]
    fn dedup_keeps_one_of_each_key(inputs in vec(input("i"), 1..3), setup in setup(), keep in keep()) {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("dropped");
        let dedup = |setup: &Setup| setup.run(&inputs, |job| {
            job.keep_dropped(Sink::create(&path)?)?;
            dedup::run(job, &dedup::Settings { by: &setup.by, keep })
        });
        let [kept, dropped] = deduplicated(&all_records(&inputs), keep);
        let ran = dedup(&setup);
        prop_assert_eq!((&ran.lines, ran.dropped), (&kept, dropped.len() as u64));
        prop_assert!(std::fs::read_to_string(&path).unwrap().lines().eq(&dropped));
        prop_assert_eq!(ran, dedup(&Setup::plain()));
    }

    #[test]
    fn dedup_writes_what_came_before_a_bad_line(input in input("i"), setup in setup(), keep in keep()) {
        let setup = setup.stopping();
        let ran = setup.run(std::slice::from_ref(&input), |job| dedup::run(job, &dedup::Settings { by: &setup.by, keep }));
        let [kept, _] = deduplicated(&input.before_bad_line().records(), keep);
        prop_assert_eq!((ran.lines, ran.is_ok), (kept, !input.has_bad_line()));
    }

    #[test]
    fn a_shuffle_depends_on_its_seed_alone(inputs in vec(input("i"), 1..3), setup in setup(), seed: u64) {
        let mut ran = setup.run(&inputs, |job| shuffle::run(job, seed));
        prop_assert_eq!(&ran, &Setup::plain().run(&inputs, |job| shuffle::run(job, seed)));
        let mut expected = texts(&all_records(&inputs));
        expected.sort();
        ran.lines.sort();
        prop_assert_eq!(ran.lines, expected);
    }

    #[test]
    fn a_fraction_is_a_repeatable_part_in_order(inputs in vec(input("i"), 1..3), setup in setup(), seed: u64) {
        let ran = setup.run(&inputs, |job| sample::fraction(job, 0.5, seed));
        prop_assert_eq!(&ran, &Setup::plain().run(&inputs, |job| sample::fraction(job, 0.5, seed)));
        let mut all = texts(&all_records(&inputs)).into_iter();
        prop_assert!(ran.lines.iter().all(|line| all.any(|text| text == *line)));
    }

    #[test]
    fn a_slice_counts_bad_lines_and_checks_only_its_own(
        inputs in vec(input("i"), 1..4), setup in setup(), first in 1..90usize, len in prop_oneof![1..50usize, Just(1 << 20)],
    ) {
        let ran = setup.run(&inputs, |job| slice::run(job, first as u64, (first + len - 1) as u64));
        let lines = inputs.iter().flat_map(|input| &input.0).filter(|line| !matches!(line, Line::Blank));
        let wanted = Input(lines.skip(first - 1).take(len).cloned().collect());
        let records = wanted.records();
        prop_assert_eq!(ran.lines, texts(&records));
        prop_assert_eq!(ran.said.len(), if wanted.0.is_empty() { 1 } else { wanted.0.len() - records.len() });
    }
}

fn numbered(count: usize) -> Input {
    Input::of((0..count).map(|key| Record { key: 0, quarters: None, text: key.to_string() }))
}

#[test]
fn each_order_of_four_records_is_as_likely() {
    let mut counts = std::collections::HashMap::<_, u32>::new();
    for seed in 0..4800 {
        *counts
            .entry(Setup::plain().run(&[numbered(4)], |job| shuffle::run(job, seed)).lines)
            .or_default() += 1;
    }
    let chi_squared: f64 = counts.values().map(|&count| (f64::from(count) - 200.0).powi(2) / 200.0).sum();
    // With 23 degrees of freedom, a fair shuffle exceeds this once in a thousand times.
    assert!(counts.len() == 24 && chi_squared < 49.7, "{chi_squared}");
}

#[test]
fn more_inputs_than_can_be_open_are_merged() {
    let input = |number: usize| {
        Input::of((0..3).map(|key| Record {
            key,
            quarters: None,
            text: format!(r#"{{"k":{key},"i":{number}}}"#),
        }))
    };
    let inputs: Vec<_> = (0..300).map(input).collect();
    let setup = Setup::plain();
    let ran = setup
        .run(&inputs, |job| sort::run(job, &sort::Settings { by: &setup.by, reverse: false, merge: true }));
    assert_eq!(ran.lines, texts(&sorted(all_records(&inputs), false)));
}
