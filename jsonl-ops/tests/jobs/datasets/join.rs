//! `join`.

use super::*;
use jsonl_ops::join::{self, Keep, Settings};

fn joined(setup: &Setup, own: &Input, others: &Input, keep: Keep) -> Ran {
    let settings = Settings { on: &setup.by, with_on: &[".k".into()], keep };
    let with = others.source(setup.is_pipe).named("with");
    setup.run(std::slice::from_ref(own), |job| join::run(job, vec![with], &settings))
}

fn model(own: &[Record], others: &[Record], keep: Keep) -> Vec<String> {
    let results = |record: &Record| -> Vec<String> {
        let matches: Vec<_> =
            others.iter().filter(|other| other.key == record.key && record.key > 0).collect();
        let combine = |other: &&Record| {
            let (value, label) = other.text.rsplit_once(r#""n":"#).unwrap().1.split_once(',').unwrap();
            let renamed =
                if other.quarters == record.quarters { String::new() } else { format!(r#","n_2":{value}"#) };
            format!("{}{renamed},{label}", record.text.strip_suffix('}').unwrap())
        };
        match (matches.is_empty(), keep) {
            (true, Keep::All | Keep::Unmatched) => vec![record.text.clone()],
            (_, Keep::Unmatched) => vec![],
            _ => matches.iter().map(combine).collect(),
        }
    };
    own.iter().flat_map(results).collect()
}

fn keep() -> impl Strategy<Value = Keep> {
    prop_oneof![Just(Keep::Matched), Just(Keep::All), Just(Keep::Unmatched)]
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn a_join_is_a_nested_loop(own in input("i"), others in input("j"), setup in setup(), keep in keep()) {
        let ran = joined(&setup, &own, &others, keep);
        prop_assert_eq!(&ran.lines, &model(&own.records(), &others.records(), keep));
        prop_assert_eq!(ran, joined(&Setup::plain(), &own, &others, keep));
    }

    #[test]
    fn a_join_writes_what_came_before_a_bad_line(own in input("i"), others in input("j"), setup in setup(), keep in keep()) {
        let others = Input::of(others.records());
        let ran = joined(&setup.stopping(), &own, &others, keep);
        prop_assert_eq!(ran.lines, model(&own.before_bad_line().records(), &others.records(), keep));
        prop_assert_eq!(ran.is_ok, !own.has_bad_line());
    }
}

#[test]
fn results_that_a_worker_cannot_hold_keep_their_order() {
    let many = |count: usize, label: &str| -> Vec<Record> {
        let record = |number: usize| {
            let key = 1 + number % 2;
            Record {
                key,
                quarters: None,
                text: format!(r#"{{"k":{key},"n":null,"{label}":"{number:0400}"}}"#),
            }
        };
        (0..count).map(record).collect()
    };
    let [own, others] = [many(40, "i"), many(200, "j")];
    let ran = joined(&Setup::plain(), &Input::of(own.clone()), &Input::of(others.clone()), Keep::All);
    assert!(ran.lines == model(&own, &others, Keep::All));
}
