//! The sorter and the log against a vector.

use jsonl_pipeline::job::{Entries, EntryLog, Job, Sorter};
use jsonl_pipeline::{Cancel, Error, Options, Pipeline, Sink};
use proptest::collection::vec;
use proptest::prelude::*;

type Pair = (Vec<u8>, Vec<u8>);

fn assert_sorted(mut pairs: Vec<Pair>, budget: usize, threads: usize, batch_len: usize) {
    let mut sorter = Sorter::new(budget, &Options::new().threads(threads));
    let mut entries = Entries::default();
    for batch in pairs.chunks(batch_len) {
        sorter.push(&[&batch[0].0], &[&batch[0].1]).unwrap();
        batch[1..].iter().for_each(|(key, value)| entries.push(&[key], &[value]));
        sorter.append(&mut entries).unwrap();
    }
    pairs.sort_by(|one, other| one.0.cmp(&other.0));
    let mut sorted = sorter.finish().unwrap();
    for (key, value) in &pairs {
        assert!(sorted.current().is_some_and(|entry| entry.key == key && entry.value == value));
        sorted.advance().unwrap();
    }
    assert_eq!(sorted.current(), None);
}

/// Keys that are equal, prefixes of each other, or alike for more digits than the sort looks at.
fn pairs() -> impl Strategy<Value = Vec<Pair>> {
    let key = (prop::sample::select(&[0, 13, 14, 15, 29, 118, 200][..]), vec(0..2u8, 0..4));
    let value_len = prop_oneof![40 => 0..300usize, 1 => Just(140_000)];
    vec((key, value_len), 0..120).prop_map(|pairs| {
        let pair = |(((zeros, end), len), number): (((usize, Vec<u8>), usize), u8)| {
            ([vec![0; zeros], end].concat(), vec![number; len])
        };
        pairs.into_iter().zip(0..).map(pair).collect()
    })
}

proptest! {
    #![proptest_config(crate::support::config(256))]

    #[test]
    fn a_sort_is_stable_under_any_budget(pairs in pairs(), budget in prop_oneof![0..4000usize, Just(1 << 30)], batch_len in 1..50usize) {
        assert_sorted(pairs, budget, 1, batch_len);
    }

    #[test]
    fn a_log_can_be_read_twice_and_used_again(pairs in pairs(), budget in prop_oneof![0..4000usize, Just(1 << 30)]) {
        let mut log = EntryLog::new(budget, &Options::new());
        for pairs in pairs.chunks(50) {
            log.clear();
            pairs.iter().for_each(|(key, value)| log.push(&[key], &[value]).unwrap());
            for _ in 0..2 {
                let mut read = Vec::new();
                log.for_each(|entry| {
                    read.push((entry.key.to_vec(), entry.value.to_vec()));
                    Ok(())
                }).unwrap();
                prop_assert!(read == pairs);
            }
        }
    }
}

#[test]
fn many_entries_are_sorted_on_threads() {
    for (threads, shared_len, budget) in [(2, 0, 1 << 30), (3, 14, 1 << 30), (5, 40, 3 << 20)] {
        let pair = |number: u32| {
            let end = number.wrapping_mul(0x9e37_79b1) >> 16 << 16;
            ([&vec![7; shared_len][..], &end.to_be_bytes()].concat(), number.to_be_bytes().into())
        };
        assert_sorted((0..90_000).map(pair).collect(), budget, threads, 9000);
    }
}

#[test]
fn threads_write_sorted_values_in_order() {
    let value = |number: u32| {
        format!("{number:0len$}\n", len = if number.is_multiple_of(9999) { 60_000 } else { 20 })
    };
    let mut sorter = Sorter::new(1 << 30, &Options::new().threads(3));
    for number in (0..50_000_u32).rev() {
        sorter.push(&[&number.to_be_bytes()], &[value(number).trim_end().as_bytes()]).unwrap();
    }
    let mut out = Vec::new();
    let job = Job::new(Pipeline::default(), vec![], Sink::writer(&mut out)).unwrap();
    job.run(|job| job.write_sorted(sorter)).0.unwrap();
    assert!(out == (0..50_000).map(value).collect::<String>().into_bytes());
}

#[test]
fn cancelling_ends_a_spill() {
    let cancel = Cancel::new();
    let mut sorter = Sorter::new(0, &Options::new().cancel(&cancel));
    sorter.push(&[b"k"], &[]).unwrap();
    cancel.cancel();
    assert!(matches!(sorter.finish(), Err(Error::Cancelled)));
}
