//! The client against a scripted server. The real one is tested with it in `otep-server`.

#![allow(clippy::unwrap_used, reason = "a test fails by panicking")]

mod shipments;

use std::{
    sync::{
        Arc, Mutex,
        atomic::{AtomicUsize, Ordering},
    },
    time::{Duration, Instant},
};

use axum::{Router, http::StatusCode};
use otep_client::{Builder, Client, ErrorKind};
use tokio::io::{AsyncReadExt, AsyncWriteExt};

const TIMELINE: &str = r#"{"result": true, "format": "otep", "data":
    {"otep_version": "0.1", "profile": "parcel", "subject": {"tracking_number": "SR1"}, "events": []}}"#;

/// Answers with each status and `Retry-After` in turn, and then never. It logs when it was asked.
async fn scripted(script: &'static [(u16, &'static str)]) -> (Builder, Arc<Mutex<Vec<Instant>>>) {
    let asked = Arc::new(Mutex::new(Vec::new()));
    let log = asked.clone();
    let answer = async move || {
        log.lock().unwrap().push(Instant::now());
        let turn = log.lock().unwrap().len() - 1;
        let Some((status, wait)) = script.get(turn) else { return std::future::pending().await };
        let body = if *status == 200 { TIMELINE } else { r#"{"detail": "Not now"}"# };
        (StatusCode::from_u16(*status).unwrap(), [("retry-after", *wait)], body)
    };
    let listener = tokio::net::TcpListener::bind("127.0.0.1:0").await.unwrap();
    let url = format!("http://{}/api/v1/otep/", listener.local_addr().unwrap());
    let router = Router::new().route("/api/v1/otep/trackings/SR1", axum::routing::get(answer));
    tokio::spawn(axum::serve(listener, router).into_future());
    (Client::builder(url), asked)
}

#[tokio::test]
async fn it_waits_as_long_as_the_server_asks() {
    let (builder, asked) =
        scripted(&[(429, "1"), (503, "Thu, 01 Jan 2015 00:00:00 GMT"), (200, "")]).await;
    assert_eq!(
        builder.build().unwrap().tracking("SR1").await.unwrap().unwrap().subject.to_string(),
        "SR1"
    );
    let asked = asked.lock().unwrap();
    assert!(asked.len() == 3 && asked[1] - asked[0] >= Duration::from_secs(1));
}

#[tokio::test]
async fn it_gives_up_on_a_refusal_a_long_wait_or_after_its_retries() {
    for (script, tries) in [(&[(403, "0")][..], 1), (&[(429, "3600")], 1), (&[(503, "0"); 9], 4)] {
        let (builder, asked) = scripted(script).await;
        let error = builder.build().unwrap().tracking("SR1").await.unwrap_err();
        assert_eq!(
            (error.to_string(), asked.lock().unwrap().len()),
            (format!("the server answered {}: Not now", script[0].0), tries)
        );
    }
}

#[tokio::test]
async fn a_silent_server_times_out_and_a_wrong_url_is_refused() {
    let client = scripted(&[])
        .await
        .0
        .with_timeout(Duration::from_millis(50))
        .with_retries(1)
        .build()
        .unwrap();
    assert_eq!(client.tracking("SR1").await.unwrap_err().kind(), ErrorKind::Timeout);
    assert_eq!(Client::builder("example.com").build().unwrap_err().kind(), ErrorKind::Invalid);
}

/// Gives every connection these bytes, whatever it asks, and counts the connections.
async fn canned(answer: impl Into<String>) -> (String, Arc<AtomicUsize>) {
    let listener = tokio::net::TcpListener::bind("127.0.0.1:0").await.unwrap();
    let (address, answer) = (listener.local_addr().unwrap().to_string(), answer.into());
    let count = Arc::new(AtomicUsize::new(0));
    let counter = count.clone();
    tokio::spawn(async move {
        while let Ok((mut stream, _)) = listener.accept().await {
            counter.fetch_add(1, Ordering::SeqCst);
            assert!(stream.read(&mut [0; 4096]).await.unwrap() > 0);
            stream.write_all(answer.as_bytes()).await.unwrap();
        }
    });
    (address, count)
}

fn answer(head: &str, body: &str) -> String {
    format!("HTTP/1.1 {head}\r\nconnection: close\r\ncontent-length: {}\r\n\r\n{body}", body.len())
}

#[tokio::test]
async fn a_redirect_that_would_lose_the_token_is_an_error() {
    let (elsewhere, reached) = canned(answer("200 OK", TIMELINE)).await;
    let (address, _) =
        canned(answer(&format!("307 Moved\r\nlocation: http://{elsewhere}/"), "")).await;
    let builder = Client::builder(format!("http://{address}"));

    let error = builder.clone().with_token("t").build().unwrap().tracking("SR1").await.unwrap_err();
    assert!(error.status() == Some(307) && error.to_string().contains(&elsewhere), "{error}");
    assert_eq!(reached.load(Ordering::SeqCst), 0);
    assert!(builder.build().unwrap().tracking("SR1").await.unwrap().is_some());
}

#[tokio::test]
async fn only_a_404_about_the_parcel_means_that_it_is_unknown() {
    for (body, is_unknown) in [
        (r#"{"status": 404, "detail": "no parcel has that tracking number"}"#, true),
        (r#"{"result": false, "message": "Not found"}"#, true),
        (r#"{"status": 404, "detail": "there is no such route; /openapi.json lists them"}"#, false),
        (r#"{"message": "Cannot GET /api/v1/otep/trackings/SR1"}"#, false),
        (r#"{"message": "Not Found"}"#, false),
        ("<h1>No such tracking page</h1>", false),
        ("", false),
    ] {
        let (address, _) = canned(answer("404 Not Found", body)).await;
        let outcome =
            Client::builder(format!("http://{address}")).build().unwrap().tracking("SR1").await;
        let expected = if is_unknown { Ok(None) } else { Err(Some(404)) };
        assert_eq!(outcome.map_err(|error| error.status()), expected, "{body}");
    }
}

#[tokio::test]
async fn only_a_failure_that_may_pass_is_tried_again() {
    let cut_short = "HTTP/1.1 200 OK\r\ncontent-length: 99\r\n\r\n{".to_owned();
    for (scheme, bytes, connections) in [
        ("http", String::new(), 3),
        ("http", cut_short, 3),
        ("http", "220 a mail server\r\n".to_owned(), 1),
        ("https", answer("400 No TLS here", ""), 1),
        ("http", answer("302 Found\r\nlocation: /again", ""), 11),
    ] {
        let (address, count) = canned(&bytes).await;
        let builder = Client::builder(format!("{scheme}://{address}")).with_retries(2);
        let client = builder.with_longest_wait(Duration::from_millis(1)).build().unwrap();
        assert_eq!(client.tracking("SR1").await.unwrap_err().kind(), ErrorKind::Connection);
        assert_eq!(count.load(Ordering::SeqCst), connections, "{bytes}");
    }
}
