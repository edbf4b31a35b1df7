//! `split`.

use super::*;
use jsonl_ops::split::{self, By, Settings};

/// Each file's name and lines.
fn parts(setup: &Setup, input: &Input, by: By<'_>, unit: u64) -> Vec<(String, Vec<String>)> {
    let folder = tempfile::tempdir().unwrap();
    let prefix = &format!("{}/", folder.path().display());
    let settings = Settings { by, unit, prefix, suffix: "", overwrite: false };
    let ran = setup.run(std::slice::from_ref(input), |job| split::run(job, &settings));
    assert!(ran.is_ok && folder.path().read_dir().unwrap().count() == ran.lines.len());
    let read = |name: &String| std::fs::read_to_string(name).unwrap().lines().map(String::from).collect();
    ran.lines.iter().map(|name| (name[prefix.len()..].into(), read(name))).collect()
}

fn contents(parts: Vec<(String, Vec<String>)>) -> Vec<Vec<String>> {
    parts.into_iter().map(|part| part.1).collect()
}

/// The file that each record is in, after checking that every file keeps the input's order.
fn homes(records: &[Record], parts: &[Vec<String>]) -> Vec<usize> {
    let home = |record: &Record| parts.iter().position(|part| part.contains(&record.text)).unwrap();
    let homes: Vec<usize> = records.iter().map(home).collect();
    for (number, part) in parts.iter().enumerate() {
        assert_eq!(
            *part,
            texts(records.iter().zip(&homes).filter(|pair| *pair.1 == number).map(|pair| pair.0))
        );
    }
    homes
}

proptest! {
    // Each file is synced.
    #![proptest_config(ProptestConfig { cases: config().cases / 4, ..config() })]

    #[test]
    fn files_are_filled_to_either_limit(
        input in input("i"), setup in setup(), records in 1..20u64, bytes in 1..600u64, unit in 1..4usize,
    ) {
        let input = Input::of(input.records());
        let mut expected: Vec<Vec<String>> = Vec::new();
        for lines in texts(&input.records()).chunks(unit) {
            let fits = |part: &&mut Vec<String>| {
                part.len() + unit <= records as usize && part.iter().chain(lines).map(|line| line.len() as u64 + 1).sum::<u64>() <= bytes
            };
            match expected.last_mut().filter(fits) {
                Some(part) => part.extend_from_slice(lines),
                None => expected.push(lines.into()),
            }
        }
        let by = By::Size { records: Some(records), bytes: Some(bytes) };
        prop_assert_eq!(contents(parts(&setup.stopping(), &input, by, unit as u64)), expected);
    }

    #[test]
    fn a_ratio_gives_exact_counts(input in input("i"), setup in setup(), shares in vec(1..9u8, 2..5), seed: u64, unit in 1..3usize) {
        let records = input.records();
        let (input, setup) = if unit > 1 { (Input::of(records.clone()), setup.stopping()) } else { (input, setup) };
        let shares: Vec<f64> = shares.into_iter().map(|share| f64::from(share) / 10.0).collect();
        let by = By::Ratio { shares: &shares, seed, key: &[] };
        let parts = contents(parts(&setup, &input, by, unit as u64));
        prop_assert_eq!(&parts, &contents(self::parts(&Setup::plain().stopping(), &Input::of(records.clone()), by, unit as u64)));
        prop_assert!(homes(&records, &parts).chunks(unit).all(|homes| homes.iter().all(|&home| home == homes[0])));
        for (part, share) in parts.iter().zip(&shares) {
            let quota = records.len().div_ceil(unit) as f64 * share / shares.iter().sum::<f64>();
            prop_assert!((part.len().div_ceil(unit) as f64 - quota).abs() < 0.999);
        }
    }

    #[test]
    fn a_ratio_keeps_equal_keys_together_as_the_data_grows(input in input("i"), setup in setup(), seed: u64) {
        let part_of_each_key = |setup: &Setup, input: &Input| {
            let by = By::Ratio { shares: &[1.0, 2.0, 1.0], seed, key: &setup.by };
            let records = input.records();
            let homes = homes(&records, &contents(parts(setup, input, by, 1)));
            records.iter().map(|record| record.key).zip(homes).collect::<std::collections::BTreeSet<_>>()
        };
        let all = part_of_each_key(&setup, &input);
        prop_assert!(all.iter().zip(all.iter().skip(1)).all(|(one, next)| one.0 != next.0));
        prop_assert!(part_of_each_key(&Setup::plain(), &Input::of(input.records().into_iter().skip(9))).is_subset(&all));
    }

    #[test]
    fn each_value_gets_a_file(input in input("i"), setup in setup()) {
        let split = |setup: &Setup| parts(setup, &input, By::Value { key: &setup.by, max_files: 99 }, 1);
        let parts = split(&setup);
        prop_assert_eq!(&parts, &split(&Setup::plain()));
        let records = input.records();
        let places: Vec<_> = records.iter().zip(homes(&records, &contents(parts))).collect();
        for (one, home) in &places {
            prop_assert!(places.iter().all(|(other, other_home)| (one.key == other.key) == (home == other_home)));
        }
    }
}
