//! The change feed, polls that bring no news, and answers that are used again.

use std::collections::HashMap;

use otep_server::{ChangeKind, Config, ErrorKind, Store};
use serde_json::{Value, json};
use tokio::task::JoinSet;

use crate::{
    shipments::{hours_ago, numbers, scan},
    support::{API, Server, event, parcel, read, send, statuses},
};

async fn feed(server: &Server, cursor: &Value) -> Value {
    let cursor = cursor.as_str().unwrap_or_default();
    server.call("GET", &format!("{API}/changes?cursor={cursor}"), "").await.json()
}

async fn log_rows(server: &Server) -> i64 {
    let count = sqlx::query_scalar("SELECT COUNT(*) FROM otep_log");
    count.fetch_one(&mut server.database.connect().await).await.unwrap()
}

#[tokio::test]
async fn the_feed_tells_each_change_in_order() {
    let server = Server::start().await;
    let start = feed(&server, &Value::Null).await;
    assert_eq!(start, json!({"results": [], "next": "0"}));
    server.ingest(parcel("B", [event(8, "picked_up")])).await;
    server.ingest(parcel("A", [event(8, "picked_up")])).await;
    server.ingest(parcel("A", [event(8, "picked_up")])).await;
    server.ingest(parcel("B", [event(9, "delivered")])).await;

    let first = feed(&server, &start["next"]).await;
    assert_eq!(numbers(&first), "B A B");
    let last = &first["results"][2];
    assert_eq!(
        [&last["kind"], &last["previous_state"], &last["state"]],
        ["updated", "in_transit", "delivered"]
    );
    assert_eq!(first["results"][0]["kind"], "created");
    assert_eq!(feed(&server, &first["next"]).await, json!({"results": [], "next": first["next"]}));

    server.store.erase("B").await.unwrap();
    let erasure = &feed(&server, &first["next"]).await["results"][0];
    assert_eq!((&erasure["kind"], &erasure["key"]), (&json!("erased"), &last["key"]));
    assert_eq!(numbers(&feed(&server, &Value::Null).await), "A -");

    for cursor in ["99", "-1", "x"] {
        assert_eq!(feed(&server, &json!(cursor)).await["status"], 400);
    }
    assert_eq!(server.get(&format!("{API}/changes")).await.problem(), 401);
}

#[tokio::test(flavor = "multi_thread", worker_threads = 4)]
async fn a_reader_misses_nothing_that_several_servers_write_at_once() {
    const SERVERS: u32 = 4;
    const NUMBERS: u32 = 30;
    let server = Server::start().await;
    let mut writers = JoinSet::new();
    for own in 0..SERVERS {
        let store = Store::open(&server.database.name).await.unwrap();
        writers.spawn(async move {
            for index in 0..NUMBERS {
                // One number is this server's alone, and all add to the other.
                let alone = parcel(&format!("OWN{own}X{index}"), [event(8, "picked_up")]);
                let shared = parcel(&format!("ALL{index}"), [event(8 + own, "in_transit")]);
                store.append([read(&alone), read(&shared)]).await.unwrap();
            }
        });
    }
    let written = tokio::spawn(writers.join_all());

    let mut event_counts = HashMap::<String, Vec<usize>>::new();
    let mut cursor = None;
    loop {
        let is_done = written.is_finished();
        let page = server.store.changes(cursor.as_deref(), 7).await.unwrap();
        if is_done && page.results.is_empty() {
            break;
        }
        for shipment in page.results.into_iter().filter_map(|change| change.shipment) {
            event_counts.entry(shipment.tracking_number).or_default().push(shipment.event_count);
        }
        cursor = Some(page.next);
    }
    written.await.unwrap();
    assert_eq!(event_counts.len() as u32, (SERVERS + 1) * NUMBERS);
    for (number, counts) in event_counts {
        assert_eq!(counts, if number.starts_with("OWN") { &[1][..] } else { &[1, 2, 3, 4] });
    }
}

#[tokio::test]
async fn writes_that_are_committed_together_keep_their_own_outcomes() {
    let server = Server::with(Config::new().with_request_memory(16 << 20)).await;
    let large = |minutes: std::ops::Range<u32>| {
        let events = minutes.map(|minute| {
            let mut event = event(8, "in_transit");
            event["occurred_at"] =
                json!(format!("2026-06-{:02}T08:{:02}:00Z", 1 + minute / 60, minute % 60));
            event["description"] = json!("x".repeat(5000));
            event
        });
        parcel("FULL", events)
    };
    server.store.append([read(&large(0..500))]).await.unwrap();

    let small = parcel("A", [event(8, "picked_up"), event(9, "in_transit")]);
    let (a, too_large, again, b) = tokio::join!(
        server.ingest(&small),
        server.ingest(large(500..501)),
        server.ingest(&small),
        server.ingest(parcel("B", [event(8, "picked_up")])),
    );
    let stored = |answer: &crate::support::Answer| answer.json()["events_stored"].as_u64().unwrap();
    assert_eq!((stored(&a) + stored(&again), stored(&b), too_large.status), (2, 1, 413));

    // These are all waiting before the first is begun.
    let append = |number, hours: &[u32]| {
        server
            .store
            .append([read(&parcel(number, hours.iter().map(|hour| event(*hour, "in_transit"))))])
    };
    let counts = tokio::join!(append("C", &[1, 2]), append("C", &[2, 3]), append("D", &[1, 2, 3]));
    assert_eq!((counts.0.unwrap(), counts.1.unwrap(), counts.2.unwrap()), (2, 1, 3));
    assert_eq!(server.store.changes(None, 0).await.unwrap_err().kind(), ErrorKind::Invalid);
}

#[tokio::test]
async fn a_poll_that_brings_no_news_stores_nothing() {
    let server = Server::start().await;
    let poll = |second: u32, status: &str| {
        let at = hours_ago(0).replace(":00:00Z", &format!(":30:{second:02}Z"));
        let mut scan = event(8, "picked_up");
        scan["recorded_at"] = json!(at);
        let mut snapshot = event(8, status);
        snapshot["occurred_at"] = json!(at);
        snapshot["x-snapshot"] = json!(true);
        let mut timeline = parcel("SR1", [scan, snapshot]);
        timeline["x-estimated-delivery"] = json!("2099-01-01");
        timeline
    };
    server.ingest(poll(0, "in_transit")).await;
    let rows = log_rows(&server).await;
    for second in 1..20 {
        assert_eq!(server.ingest(poll(second, "in_transit")).await.json()["events_stored"], 0);
    }
    assert_eq!(log_rows(&server).await, rows);
    assert_eq!(numbers(&feed(&server, &Value::Null).await), "SR1");

    server.ingest(poll(30, "out_for_delivery")).await;
    server.ingest(poll(40, "in_transit")).await;
    let timeline = server.timeline("SR1").await.json();
    assert_eq!(statuses(&timeline), "picked_up in_transit out_for_delivery in_transit");
}

#[tokio::test]
async fn an_answer_is_used_again_only_while_it_holds() {
    let server = Server::start().await;
    let other_server = Store::open(&server.database.name).await.unwrap();
    let path = format!("{API}/trackings/SR1");
    server.ingest_delivered().await;
    let whole = server.timeline("SR1").await;
    let first = server.get(&path).await;
    assert!(whole.text.contains("secret") && !first.text.contains("secret"));
    assert_ne!(server.get(&format!("{path}?format=epcis")).await.text, first.text);
    assert_ne!(server.get(&format!("{path}/events")).await.text, first.text);
    assert!(server.get("/metrics").await.text.contains("otep_answers_reused_total 0"));

    let again = server.get(&path).await;
    assert_eq!((&again.text, again.header("link")), (&first.text, first.header("link")));
    let if_changed =
        || send(server.request("GET", &path).header("if-none-match", first.header("etag")));
    assert_eq!(if_changed().await.status, 304);
    assert!(server.get("/metrics").await.text.contains("otep_answers_reused_total 2"));

    other_server.append([read(&parcel("SR1", [event(9, "in_transit")]))]).await.unwrap();
    assert!(statuses(&if_changed().await.json()).contains("in_transit"));
    let piece = server.timeline("SR1").await.header("link").to_owned();
    server.piece("SR1").await;
    assert_ne!(server.timeline("SR1").await.header("link"), piece);
    other_server.erase("SR1").await.unwrap();
    assert_eq!(server.get(&path).await.status, 404);
}

#[tokio::test]
async fn the_feed_tells_of_a_row_that_joins_another() {
    let server = Server::start().await;
    let scans = [scan(9, "picked_up", "ups"), scan(8, "delivered", "usps")];
    for events in [&scans[..1], &scans[1..], &scans[..]] {
        server.ingest(parcel("G1", events.to_vec())).await;
    }
    let changes = server.store.changes(None, 10).await.unwrap().results;
    let kinds: Vec<_> = changes.iter().map(|change| change.kind).collect();
    assert_eq!(
        kinds,
        [ChangeKind::Created, ChangeKind::Created, ChangeKind::Merged, ChangeKind::Updated]
    );
}
