//! An axum server that answers each record of a request with one of its own, and a reqwest client. Both stream.
//!
//! `cargo run -p jsonl-pipeline --features tokio --example http`

use axum::body::Body;
use axum::http::header::CONTENT_TYPE;
use axum::response::IntoResponse;
use futures_util::{StreamExt, TryStreamExt};
use jsonl_pipeline::asynchronous::{Decoder, lines};
use serde::{Deserialize, Serialize};
use std::error::Error;

#[derive(Deserialize)]
struct Question {
    text: String,
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Answer {
    Words(usize),
    Error(String),
}

async fn count_words(body: Body) -> impl IntoResponse {
    let answers = Decoder::<Question>::new().read_pieces(body.into_data_stream()).map(|line| match line {
        Ok(question) => Answer::Words(question.text.split_whitespace().count()),
        Err(bad) => Answer::Error(bad.to_string()),
    });
    ([(CONTENT_TYPE, "application/jsonl")], Body::from_stream(lines(answers)))
}

async fn ask(questions: &'static str) -> Result<Vec<Answer>, Box<dyn Error>> {
    let listener = tokio::net::TcpListener::bind("127.0.0.1:0").await?;
    let url = format!("http://{}/", listener.local_addr()?);
    tokio::spawn(
        axum::serve(listener, axum::Router::new().route("/", axum::routing::post(count_words))).into_future(),
    );

    let response = reqwest::Client::builder().no_proxy().build()?.post(url).body(questions).send().await?;
    Ok(Decoder::new().read_pieces(response.error_for_status()?.bytes_stream()).try_collect().await?)
}

#[tokio::main(flavor = "current_thread")]
async fn main() -> Result<(), Box<dyn Error>> {
    for answer in ask("{\"text\":\"one two\"}\n{\"text\":3}\n").await? {
        println!("{answer:?}");
    }
    Ok(())
}

#[tokio::test]
async fn a_bad_line_is_answered_and_the_stream_goes_on() {
    let answers = ask("{\"text\":\"one two\"}\n{\"text\":3}\n{\n{\"text\":\"\"}").await.unwrap();
    let [Answer::Words(2), Answer::Error(misfit), Answer::Error(bad), Answer::Words(0)] = &answers[..] else {
        panic!("{answers:?}")
    };
    assert!(misfit.starts_with("2:9: error[type]: /text: ") && bad.starts_with("3:2: error["), "{answers:?}");
}
