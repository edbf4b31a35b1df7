//! Feeds standard input to the push parser, as one would the chunks of an HTTP body.

use jsonl_pipeline::{BadLine, PushParser, Record};
use std::io::{self, Read};

fn show(line: Result<Record<'_>, BadLine<'_>>) {
    match line {
        Ok(record) => println!("line {}: {}", record.line(), record.kind().name()),
        Err(bad) => eprintln!("{bad}"),
    }
}

fn main() -> io::Result<()> {
    let (mut parser, mut buffer) = (PushParser::new(), [0; 4096]);
    while let len @ 1.. = io::stdin().read(&mut buffer)? {
        parser.feed(&buffer[..len]).for_each(show);
    }
    parser.finish().for_each(show);
    Ok(())
}
