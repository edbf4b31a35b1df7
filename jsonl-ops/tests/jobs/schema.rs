//! Any records fit the schema that is inferred from them.

use crate::harness::{config, run};
use crate::records::values;
use jsonl_ops::{normalize, schema, stats};
use jsonl_pipeline::{JsonSchema, Options, Source};
use proptest::prelude::*;

proptest! {
    #![proptest_config(config())]

    #[test]
    fn records_fit_their_inferred_schema(lines in values(), enums: bool, chunk_size in 1..400usize) {
        let infer = |options| run(Source::slice(lines.as_bytes()), options, |job| schema::run(job, enums));
        let inferred = infer(Options::new().threads(1));
        prop_assert_eq!(&infer(Options::new().threads(3).chunk_size(chunk_size)), &inferred);
        let schema = JsonSchema::builder().parse(&inferred.out).unwrap();
        let checked = run(Source::slice(lines.as_bytes()), Options::new().schema(&schema), normalize::run);
        prop_assert_eq!((checked.said, checked.out.lines().count()), (vec![], lines.lines().count()), "{}", inferred.out);
    }

    #[test]
    fn statistics_do_not_depend_on_chunks(lines in values(), chunk_size in 1..400usize) {
        let settings = stats::Settings { report: true, max_paths: 10_000 };
        let report = |options| run(Source::slice(lines.as_bytes()), options, |job| stats::run(job, &settings));
        prop_assert_eq!(report(Options::new().threads(3).chunk_size(chunk_size)), report(Options::new().threads(1)));
    }
}
