//! `group`.

use super::*;
use jsonl_ops::group::{self, Settings};
use std::collections::{BTreeMap, BTreeSet};

fn grouped(
    setup: &Setup,
    inputs: &[Input],
    by: &[String],
    aggregates: &str,
    condition: Option<&str>,
) -> Vec<String> {
    let aggregates = &[aggregates.into()];
    let settings = Settings { by, of: &[".n".into()], aggregates, condition, ..Default::default() };
    setup.run(inputs, |job| group::run(job, &settings)).lines
}

/// The members after the key.
fn model(records: &[&Record]) -> String {
    let mut values: Vec<i64> = records.iter().filter_map(|record| record.quarters).collect();
    values.sort();
    let count = values.len();
    let show = |quarters: Option<f64>| {
        quarters.filter(|_| count > 0).map_or("null".into(), |quarters| (quarters / 4.0).to_string())
    };
    let rank = |tenths: usize| {
        show(values.get((tenths * count).div_ceil(1000).max(1) - 1).map(|&value| value as f64))
    };
    let sum = values.iter().sum::<i64>() as f64;
    format!(
        r#""count":{},"n_sum":{},"n_min":{},"n_max":{},"n_mean":{},"n_distinct":{},"n_p50":{},"n_p87.5":{}}}"#,
        records.len(),
        show(Some(sum)),
        rank(0),
        rank(1000),
        show(Some(sum / count as f64)),
        values.iter().collect::<BTreeSet<_>>().len(),
        rank(500),
        rank(875),
    )
}

fn sum_of(numbers: &[String], setup: &Setup) -> String {
    let record = |number| Record { key: 0, quarters: None, text: format!(r#"{{"n":{number}}}"#) };
    let line = grouped(setup, &[Input::of(numbers.iter().map(record))], &[], "sum", None).remove(0);
    line.rsplit_once(':').unwrap().1.trim_end_matches('}').into()
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn groups_have_their_aggregates(inputs in vec(input("i"), 1..3), setup in setup(), has_condition: bool) {
        let condition = has_condition.then_some(".n != 1");
        let aggregates = "sum,min,max,mean,distinct,p50,p87.5";
        let lines = grouped(&setup, &inputs, &[format!("k={}", setup.by[0])], aggregates, condition);
        prop_assert_eq!(&lines, &grouped(&Setup::plain(), &inputs, &[".k".into()], aggregates, condition));

        let records = all_records(&inputs);
        let mut groups = BTreeMap::<usize, Vec<&Record>>::new();
        for record in records.iter().filter(|record| !has_condition || record.quarters != Some(4)) {
            groups.entry(record.key).or_default().push(record);
        }
        let mut groups: Vec<_> = groups.into_iter().collect();
        groups.sort_by_key(|(_, records)| std::cmp::Reverse(records.len()));
        prop_assert_eq!(lines.len(), groups.len());
        for (line, (key, records)) in lines.iter().zip(groups) {
            let (shown, rest) = line.split_at(line.find(r#""count""#).unwrap());
            prop_assert_eq!(rest, model(&records));
            let is_spelling = |spelling: &&str| shown == format!(r#"{{"k":{spelling},"#);
            prop_assert!(KEYS[key].iter().any(is_spelling) || shown == r#"{"k":{"b":2e0,"a":1},"#, "{}", shown);
        }
    }

    #[test]
    fn terms_that_cancel_leave_no_trace_in_a_sum(
        (kept, terms) in (prop::num::f64::NORMAL | prop::num::f64::SUBNORMAL, vec(prop_oneof![prop::num::f64::NORMAL, -1e16..1e16, -1.0..1.0], 0..30))
            .prop_flat_map(|(kept, terms)| {
                let all: Vec<_> = terms.iter().flat_map(|term| [*term, -term]).chain([kept]).map(|term| format!("{term:e}")).collect();
                (Just(kept), Just(all).prop_shuffle())
            }),
        setup in setup(),
    ) {
        prop_assert_eq!(sum_of(&terms, &setup).parse::<f64>().unwrap(), kept);
    }

    /// The sum of two doubles is correctly rounded in hardware.
    #[test]
    fn a_sum_is_rounded_as_an_addition_is(one in -2.0..2.0, other in -2.0..2.0, scale in -1074..1000, gap in 0..60) {
        let terms = [(one, scale), (other, scale + gap / 3)].map(|(term, scale): (f64, i32)| term * 2_f64.powi(scale / 2) * 2_f64.powi(scale - scale / 2));
        let terms = [terms[0] / 2_f64.powi(gap), terms[1]];
        let sum = sum_of(&terms.map(|term| format!("{term:e}")), &Setup::plain());
        prop_assert_eq!(sum.parse::<f64>().unwrap(), terms[0] + terms[1]);
    }
}

#[test]
fn integers_of_any_size_are_added_exactly() {
    let sum =
        |terms: &[&str]| sum_of(&terms.iter().map(|&term| term.into()).collect::<Vec<_>>(), &Setup::plain());
    let largest = i128::MAX.to_string();
    assert_eq!(sum(&[&largest, &largest, "2"]), "340282366920938463463374607431768211456");
    assert_eq!(sum(&[&format!("-1{:060}", 0), "1"]), format!("-{}", "9".repeat(60)));
    assert_eq!(sum(&["9007199254740993", "0.5", "0.5"]), "9007199254740994");
    assert_eq!(sum(&["1e308", "1e308"]).len(), 309);
}
