//! The client against a scripted server. The real one is tested with it in `otep-server`.

#![allow(clippy::unwrap_used, reason = "a test fails by panicking")]

use std::{
    sync::{Arc, Mutex},
    time::{Duration, Instant},
};

use axum::{Router, http::StatusCode};
use otep_client::{Builder, Client, ErrorKind};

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
