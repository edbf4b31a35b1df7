//! The tokio adapters give what a reader gives, under any split.

use futures_util::{SinkExt, StreamExt, stream};
use jsonl_pipeline::asynchronous::{Decoder, sink};
use jsonl_pipeline::{Error, Options, Reader, Source};
use std::io;

#[tokio::test]
async fn any_split_gives_the_items_of_a_reader() {
    let text = "\u{feff}[1]\r\n\n[\"é\"]\n{\n[1,2,3,4,5,6,7,8,9,10,11]\n[2]".as_bytes();
    let options = Options::new().max_record_size(20);
    let shown = |item: Result<Vec<u8>, Error>| format!("{item:?}");
    let reader = Reader::new(Source::slice(text).named(""), options.clone()).unwrap();
    let expected: Vec<_> = reader.deserialize().map(shown).collect();
    assert_eq!(expected.len(), 5);
    for len in 1..text.len() {
        let pieces = stream::iter(text.chunks(len).flat_map(|piece| [piece, b""]).map(Ok::<_, io::Error>));
        let items = Decoder::new().options(&options).unwrap().read_pieces(pieces);
        assert_eq!(items.map(shown).collect::<Vec<_>>().await, expected, "{len}");
    }
}

#[tokio::test]
async fn a_failed_read_is_the_last_item_and_no_torn_record_follows() {
    let pieces = stream::iter([Ok("1\n23"), Err(io::Error::other("reset"))]);
    let items: Vec<_> = Decoder::values().read_pieces(pieces).map(|item| format!("{item:?}")).collect().await;
    assert_eq!(items, ["Ok(1)", "Err(reset)"]);
}

#[tokio::test]
async fn a_record_that_fails_leaves_no_trace_in_a_sink() {
    let mut records = sink(Vec::new());
    assert!(records.send([1.0, f64::NAN]).await.is_err());
    records.send([1.0, 2.0]).await.unwrap();
    assert_eq!(records.into_inner(), b"[1.0,2.0]\n");
}
