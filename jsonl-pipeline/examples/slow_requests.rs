//! Reads records into a struct and writes some: `cargo run -p jsonl-pipeline --example slow_requests FILE`.

use jsonl_pipeline::{Reader, Result, Sink, Writer};

#[derive(serde::Deserialize, serde::Serialize)]
struct Request<'a> {
    ts: &'a str,
    ms: f64,
}

fn main() -> Result<()> {
    let mut reader = Reader::open(std::env::args().nth(1).unwrap_or("samples/events.jsonl".into()))?;
    let mut writer = Writer::new(Sink::stdout());
    while let Some(record) = reader.next_record()? {
        let request: Request<'_> = record.deserialize()?;
        if request.ms > 100.0 {
            writer.write(&request)?;
        }
    }
    writer.finish()
}
