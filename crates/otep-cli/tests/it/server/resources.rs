//! The server, with its default flags, on a machine that has little memory or little disk.

use std::process::Command;

use serde_json::json;
use tokio::task::JoinSet;

use super::{Running, start, token};
use crate::{line, otep};

/// `limits` is a line of shell that comes before the server.
fn serve_within(limits: &str, db: &str) -> Running {
    let mut shell = Command::new("sh");
    let script =
        format!("{limits}; exec \"$0\" serve --db \"$1\" --listen 127.0.0.1:0 --timeout 300");
    shell.args(["-c", &script, env!("CARGO_BIN_EXE_otep"), db]);
    start(shell)
}

fn peak_megabytes(server: &Running) -> u64 {
    let status = std::fs::read_to_string(format!("/proc/{}/status", server.process.id())).unwrap();
    let line = status.lines().find(|line| line.starts_with("VmHWM")).unwrap();
    line.split_whitespace().nth(1).unwrap().parse::<u64>().unwrap() / 1024
}

fn http(server: &Running) -> reqwest::Client {
    // Building our client sets up TLS for the process.
    server.client("");
    reqwest::Client::builder().no_proxy().build().unwrap()
}

#[tokio::test(flavor = "multi_thread")]
async fn eight_of_each_costly_request_leave_the_server_alive_and_small() {
    let folder = tempfile::tempdir().unwrap();
    let db = folder.path().join("otep.db").display().to_string();
    let row = |n: usize| format!("N,2026-06-10T09:{:02}:{:02}Z,in_transit\n", n / 60, n % 60);
    let header = "tracking_number,occurred_at,status\n".to_owned();
    otep(&["import", "--db", &db], header.clone() + &(0..1000).map(row).collect::<String>());
    let (token, server) = (token(&db), serve_within("ulimit -v 2097152", &db));

    let table =
        header + &(0..270_000).map(|n| format!("{n},2026-06-10,received\n")).collect::<String>();
    let mut piece = json!({"@context": {"p": format!("urn:{}:", "x".repeat(100_000))},
        "@type": "https://onerecord.iata.org/ns/cargo#Piece"});
    for n in 0..9000 {
        piece[format!("p:{n}")] = json!(1);
    }
    let batch = json!({"tracking_numbers": vec!["N"; 1000]});
    for (path, token, body) in [
        ("/api/v1/otep/trackings/batch", None, batch.to_string()),
        ("/", None, format!("payload={table}")),
        ("/api/v1/otep/ingest", Some(&token), table),
        ("/onerecord/logistics-objects", Some(&token), piece.to_string()),
    ] {
        let mut requests = JoinSet::new();
        for _ in 0..8 {
            let mut request = http(&server).post(server.url.clone() + path).body(body.clone());
            if let Some(token) = token {
                request = request.bearer_auth(token).header("content-type", "application/ld+json");
            }
            requests.spawn(async { request.send().await.unwrap().status().as_u16() });
        }
        assert_eq!(requests.join_all().await, [413; 8], "{path}");
    }
    assert_eq!(server.client(&token).tracking("N").await.unwrap().unwrap().events.len(), 1000);
    assert!(peak_megabytes(&server) < 300, "{} MB", peak_megabytes(&server));
}

#[tokio::test]
async fn a_disk_that_takes_no_more_is_named_and_fails_the_health_check() {
    let folder = tempfile::tempdir().unwrap();
    let db = folder.path().join("otep.db").display().to_string();
    let (token, server) = (token(&db), serve_within("trap '' XFSZ; ulimit -f 1000", &db));
    let health = async || http(&server).get(server.url.clone() + "/healthz").send().await.unwrap();
    assert_eq!(health().await.status(), 200);

    let client = server.client(&token);
    let mut stored = 0;
    let error = loop {
        match client.ingest(line(&format!("N{stored}"), 9, "received"), &[]).await {
            Ok(_) if stored < 1000 => stored += 1,
            outcome => break outcome.unwrap_err(),
        }
    };
    assert!(error.status() == Some(503) && error.to_string().contains("disk is full"), "{error}");
    assert_eq!(health().await.status(), 503);
    assert!(client.tracking(&format!("N{}", stored - 1)).await.unwrap().is_some());
}
