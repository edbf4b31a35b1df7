//! Our contender in `benches/compare`. `JSONL_KERNEL` chooses the kernel, and `THREADS` the threads.

use jsonl_benches::contest::{Contest, time};
use jsonl_benches::work;

fn main() {
    let Contest { task, input, pointers } = Contest::from_arguments();
    let options = jsonl_pipeline::Options::new().parse_options().expect("the kernel must exist");
    let threads = std::env::var("THREADS").map_or(1, |threads| threads.parse().expect("THREADS is a number"));
    match task.as_str() {
        "validate" => time(|| work::validate(&input, &options)),
        "fields" => time(|| work::fields(&input, threads, &pointers)),
        "visit" => time(|| work::visit(&input, threads)),
        "deserialize" => time(|| work::deserialize(&input)),
        "serialize" => {
            let mut parser = jsonl_core::Parser::new();
            let records = parser.parse(&input).flatten();
            let logs: Vec<_> =
                records.map(|record| record.deserialize().expect("the input is logs")).collect();
            time(|| work::serialize(&logs));
        }
        _ => panic!("no task {task}"),
    }
}
