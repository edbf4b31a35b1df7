//! What the C and C++ contenders in `benches/bindings` are held against: the same work through the Rust API.

use jsonl_benches::contest::{Contest, time};
use jsonl_pipeline::{Options, Paths, Pipeline, Reader, Result, Value};

#[inline(always)]
fn digest(paths: &Paths, record: Value<'_>) -> Result<u64> {
    let mut found = [None; 3];
    paths.fetch(record, &mut found);
    let [level, status, ms] = found.map(|value| value.expect("the input is logs"));
    Ok((level.as_str()?.len() as u64 + status.as_u64()?).wrapping_add(ms.as_f64()?.to_bits()))
}

fn by_reader(input: &[u8], paths: &Paths) -> Result<u64> {
    let mut reader = Reader::new(input, Options::new())?;
    let mut total = 0u64;
    while let Some(record) = reader.next_record()? {
        total = total.wrapping_add(digest(paths, record.value())?);
    }
    Ok(total)
}

fn by_for_each(input: &[u8], paths: &Paths) -> Result<u64> {
    Pipeline::new(Options::new().threads(1)).fold(
        input,
        || 0u64,
        |total, record| digest(paths, record.value()).map(|digest| *total = total.wrapping_add(digest)),
        |total, part| *total = total.wrapping_add(part),
    )
}

fn main() {
    let Contest { task, input, .. } = Contest::from_arguments();
    let paths = Paths::new(["/level", "/http/status", "/ms"]).expect("the pointers are valid");
    let work = match task.as_str() {
        "reader" => by_reader,
        "for-each" => by_for_each,
        _ => panic!("no task {task}"),
    };
    time(|| work(&input, &paths).expect("the input is logs"));
}
