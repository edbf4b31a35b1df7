//! Sorting, which encodes containers as keys, agrees with the comparison operators.

use super::agreement::record;
use super::{compile, results};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

/// Each is true if the builtins agree with `<` and `==`, which compare values directly.
const CHECKS: &str = "
    def is_ordered(f): [range(1; length) as $i | .[$i - 1:$i + 1] | f] | all;
    . as $all | (sort | length == ($all | length) and is_ordered(.[0] <= .[1])),
    (unique | is_ordered(.[0] < .[1]) and $all - . == []),
    (group_by(.) | is_ordered(.[0][0] < .[1][0]) and all(is_ordered(.[0] == .[1]))),
    (sort_by(type, .) | is_ordered(map([type, .]) | .[0] <= .[1])),
    (min as $min | max as $max | all($min <= . and . <= $max))";

fn check(values: &[String]) {
    let array = format!("[{}]", values.join(","));
    assert_eq!(results(&compile(CHECKS), &array), ["true"; 5], "{array}");
    let on_tape = compile("sort, unique, group_by(.), min, max");
    assert_eq!(results(&on_tape, &array), results(&on_tape.clone().without_tape(), &array));
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 200, rng_seed: RngSeed::Fixed(18), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn containers_are_sorted_as_they_compare(values in vec(record(), 0..20)) {
        check(&values);
    }

    #[test]
    fn keys_compare_as_their_values_do(one in record(), other in record()) {
        // A filter reads all lone surrogates as one character, and a key does not.
        let [one, other] = [one, other].map(|json| json.replace("\\ud", "\\u0").replace("\\uD", "\\u0"));
        let key = |json: &str| {
            let mut key = Vec::new();
            jsonl_query::write_key(Some(jsonl_core::Parser::new().parse_one(json.as_bytes()).unwrap()), &mut key).unwrap();
            key
        };
        let expected = [key(&one) < key(&other), key(&one) == key(&other)].map(|truth| truth.to_string());
        prop_assert_eq!(results(&compile(".[0] < .[1], .[0] == .[1]"), &format!("[{one},{other}]")), expected);
    }

    #[test]
    fn numbers_in_containers_are_sorted_exactly(
        numbers in vec("-?(0|1|900719925474099[0-4]|0\\.1(0{17}[0-2])?|0\\.09{18})(e-?(0|1|400|401))?", 0..30),
    ) {
        check(&Vec::from_iter(numbers.iter().enumerate().map(|(index, number)| format!("[{number},{}]", index % 3))));
    }
}

#[test]
fn values_that_differ_past_the_end_of_their_keys_are_sorted() {
    let start = "x".repeat(5000);
    check(&[2, 1, 3, 1].map(|last| format!(r#"["{start}",{last}]"#)));
}

#[test]
fn shared_parts_are_not_expanded() {
    let text =
        "(reduce range(40) as $_ (1; [., .])) as $huge | [range(70000) | [.]] + [[-1, $huge]] | min[0]";
    assert_eq!(results(&compile(text), "null"), ["-1"]);
}

#[test]
fn computed_numbers_in_containers_are_grouped_by_the_operator() {
    let text = "[[nan], [nan], [9007199254740993], [9007199254740992 + 0], [1], [0.5 * 2]] | group_by(.) | map(length)";
    let filter = compile(text);
    assert_eq!(results(&filter, "null"), ["[1,1,2,2]"]);
    assert_eq!(results(&filter.without_tape(), "null"), ["[1,1,2,2]"]);
}
