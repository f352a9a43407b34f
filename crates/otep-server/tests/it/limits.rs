use std::time::Duration;

use otep_server::Config;
use serde_json::json;
use tokio::{
    io::{AsyncReadExt, AsyncWriteExt},
    net::TcpStream,
};

use crate::support::{API, Server, send};

/// The status that a request gets, though it may never end.
async fn raw(server: &Server, rest: &str) -> String {
    let mut stream = TcpStream::connect(server.url.trim_start_matches("http://")).await.unwrap();
    stream
        .write_all(format!("POST {API}/validate HTTP/1.1\r\nhost: x\r\n{rest}").as_bytes())
        .await
        .unwrap();
    let mut line = [0; 12];
    stream.read_exact(&mut line).await.unwrap();
    String::from_utf8_lossy(&line[9..]).into()
}

#[tokio::test]
async fn a_body_that_is_too_large_or_too_slow_is_refused_before_it_ends() {
    let server =
        Server::with(Config::new().with_max_body(10).with_timeout(Duration::from_millis(300)))
            .await;
    assert_eq!(raw(&server, "content-length: 9999999999\r\n\r\n").await, "413");
    assert_eq!(raw(&server, "transfer-encoding: chunked\r\n\r\nb\r\n12345678901\r\n").await, "413");
    assert_eq!(raw(&server, "content-length: 5\r\n\r\n{").await, "408");
}

#[tokio::test]
async fn a_batch_has_at_most_a_thousand_numbers() {
    let server = Server::start().await;
    let batch = async |count: usize| {
        server
            .post(&format!("{API}/trackings/batch"), json!({"tracking_numbers": vec!["X"; count]}))
            .await
    };
    assert_eq!(batch(1000).await.json()["results"][999]["error"]["status"], 404);
    assert_eq!(batch(1001).await.problem(), 413);
    assert_eq!(server.post(&format!("{API}/trackings/batch"), "[1]").await.problem(), 400);
}

#[tokio::test]
async fn only_anonymous_clients_are_rate_limited_and_each_by_itself() {
    let server =
        Server::with(Config::new().with_rate_limit(1).with_client_header("x-forwarded-for")).await;
    let from = async |chain: &str| {
        send(server.request("GET", "/schema.json").header("x-forwarded-for", chain)).await
    };
    let mut last = from("192.0.2.1").await;
    for forged in 0..50 {
        if last.status == 200 {
            last = from(&format!("198.51.100.{forged}, 192.0.2.1")).await;
        }
    }
    assert_eq!((last.problem(), last.header("retry-after")), (429, "1"));
    assert_eq!(from("192.0.2.2").await.status, 200);
    for _ in 0..5 {
        assert_eq!(
            (
                server.call("GET", "/schema.json", "").await.status,
                server.get("/healthz").await.status
            ),
            (200, 200)
        );
    }
}

#[tokio::test]
async fn a_timeline_past_the_readers_limits_is_413() {
    let reader = otep::Reader::new().with_limits(otep::Limits::new().with_events(1));
    let server = Server::with(Config::new().with_reader(reader)).await;
    assert_eq!(server.ingest(crate::support::delivered()).await.problem(), 413);
    assert_eq!(server.ingest("[".repeat(200)).await.problem(), 413);
}

#[tokio::test]
async fn the_deepest_bodies_are_answered() {
    let server = Server::start().await;
    let start =
        format!(r#"{{"@context":{{"@vocab":"{}"}},"@type":"Piece","#, crate::support::CARGO);
    let piece = [&start, &r#""a":{"#.repeat(126), r#""b":1"#, &"}".repeat(127)].concat();
    assert_eq!(server.call("POST", "/onerecord/logistics-objects", piece).await.status, 201);

    let (open, close) = (r#"{"type":"notConstraint","not":"#.repeat(118), "}".repeat(118));
    let constraint = format!(
        r#"{{"id":"C","value":{open}{{"type":"genericConstraint","description":"x"}}{close}}}"#
    );
    assert_eq!(server.call("PUT", "/api/v5/constraints", constraint).await.status, 200);
    assert_eq!(server.call("GET", "/api/v5/constraints/C", "").await.status, 200);
}

#[tokio::test]
async fn a_one_record_body_of_countless_nodes_is_413() {
    let server = Server::start().await;
    let (events, nodes) =
        (server.piece("SR1").await + "/logistics-events", ["{}"; 100_001].join(","));
    for path in ["/onerecord/logistics-objects", &events] {
        assert_eq!(server.call("POST", path, format!("[{nodes}]")).await.status, 413);
    }
}
