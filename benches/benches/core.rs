//! Criterion benchmarks of the core, on the seeded shapes and on the files in the folder `JSONL_BENCH_DIR`.
#![allow(missing_docs)]

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use jsonl_benches::{shapes, work};
use jsonl_core::{Kernel, ParseOptions, Parser, Paths, count_lines};

fn inputs() -> Vec<(String, Vec<u8>)> {
    let seeded = shapes::USUAL
        .iter()
        .chain(shapes::UNUSUAL)
        .map(|(name, shape)| (name.to_string(), shapes::generate(*shape, 8 << 20)));
    let files =
        std::env::var_os("JSONL_BENCH_DIR").into_iter().flat_map(|folder| std::fs::read_dir(folder).unwrap());
    let files = files.map(|entry| entry.unwrap().path()).filter(|path| path.is_file());
    seeded
        .chain(
            files.map(|path| {
                (path.file_name().unwrap().to_string_lossy().into(), std::fs::read(path).unwrap())
            }),
        )
        .collect()
}

/// Splits the input at the first line end after each `size` bytes.
fn whole_lines(input: &[u8], size: usize) -> Vec<&[u8]> {
    let mut len = 0;
    let is_end = |&byte: &u8| {
        len = if len >= size && byte == b'\n' { 0 } else { len + 1 };
        len == 0
    };
    input.split_inclusive(is_end).collect()
}

fn core(criterion: &mut Criterion) {
    for (name, input) in inputs() {
        let mut group = criterion.benchmark_group(name);
        group.throughput(Throughput::Bytes(input.len() as u64)).sample_size(20);
        for kernel in Kernel::available() {
            let options = ParseOptions::new().kernel(kernel);
            group.bench_function(format!("validate/{}", kernel.name()), |bench| {
                bench.iter(|| work::validate(&input, &options))
            });
        }
        group.bench_function("count", |bench| bench.iter(|| count_lines(&input, Kernel::best())));
        let mut parser = Parser::new();
        let paths = Paths::new(["/id", "/level", "/meta/id"]).unwrap();
        let chunks = whole_lines(&input, 256 << 10);
        group.bench_function("fields", |bench| {
            bench
                .iter(|| chunks.iter().map(|chunk| parser.parse_fields(chunk, &paths).count()).sum::<usize>())
        });
        let lines = whole_lines(&input, 0);
        group.bench_function("one by one", |bench| {
            bench.iter(|| lines.iter().filter(|line| parser.parse_one(line).is_ok()).count())
        });
        group.bench_function("visit", |bench| bench.iter(|| work::visit(&input, 1)));
    }
}

criterion_group!(benches, core);
criterion_main!(benches);
