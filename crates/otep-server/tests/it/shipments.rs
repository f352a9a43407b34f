//! The list of shipments, erasing over HTTP, and pruning.

use std::time::Duration;

use otep::{State, chrono};
use otep_server::{Access, ShipmentFilter};
use serde_json::{Value, json};

use crate::support::{API, Server, delivered, event, inline, parcel, read, uuid};

const DAY: Duration = Duration::from_secs(24 * 3600);

pub fn hours_ago(hours: i64) -> String {
    let at = chrono::DateTime::<chrono::Utc>::from(std::time::SystemTime::now());
    (at - chrono::Duration::hours(hours)).format("%Y-%m-%dT%H:00:00Z").to_string()
}

pub fn scan(hours: i64, status: &str, carrier: &str) -> Value {
    json!({"occurred_at": hours_ago(hours), "status_code": status,
           "source": {"type": "carrier_label", "carrier_code": carrier}})
}

fn due(mut timeline: Value, hours: i64) -> Value {
    timeline["x-estimated-delivery"] = json!(hours_ago(hours));
    timeline
}

async fn a_day() -> Server {
    let server = Server::start().await;
    let mut waiting = scan(30, "out_for_delivery", "dhl");
    waiting["x-detail"] = json!("ready_for_collection");
    let mut moving = due(parcel("1Z-MOVING", [scan(2, "in_transit", "UPS")]), -24);
    moving["subject"]["order_id"] = json!(7001);
    moving["subject"]["external_tracking_number"] = json!("ext/55");
    for timeline in [
        moving,
        due(parcel("LATE", [scan(5, "in_transit", "fedex")]), 3),
        parcel("FAILED", [scan(10, "delivery_failed", "ups")]),
        due(parcel("WAITING", [waiting]), 20),
        parcel("IDLE", [scan(100, "picked_up", "ups")]),
        due(parcel("DONE", [scan(250, "picked_up", "ups"), scan(200, "delivered", "ups")]), 240),
    ] {
        assert_eq!(server.ingest(timeline).await.status, 200);
    }
    server
}

async fn page(server: &Server, query: &str) -> Value {
    let answer = server.call("GET", &format!("{API}/trackings?{query}"), "").await;
    assert_eq!(answer.status, 200, "{query}: {}", answer.text);
    answer.json()
}

pub fn numbers(page: &Value) -> String {
    let results = page["results"].as_array().unwrap().iter();
    results.map(|row| row["tracking_number"].as_str().unwrap_or("-")).collect::<Vec<_>>().join(" ")
}

#[tokio::test]
async fn each_filter_finds_its_shipments() {
    let server = a_day().await;
    for (query, expected) in [
        ("", "1Z-MOVING LATE FAILED WAITING IDLE DONE"),
        (
            "state=&carrier=&q=&idle_for=&late=&limit=&cursor=",
            "1Z-MOVING LATE FAILED WAITING IDLE DONE",
        ),
        ("state=needs_attention", "FAILED"),
        ("state=delivered,ready_for_collection&state=needs_attention", "FAILED WAITING DONE"),
        ("carrier=UPS", "1Z-MOVING FAILED IDLE DONE"),
        ("carrier=ups&state=in_transit", "1Z-MOVING IDLE"),
        ("carrier=no%00body", ""),
        ("idle_for=3d", "IDLE"),
        ("idle_for=20h", "WAITING IDLE"),
        ("idle_for=1h&state=delivered", ""),
        ("idle_for=99999999999d", ""),
        ("late=true", "LATE"),
        ("late=false&state=in_transit", "1Z-MOVING IDLE"),
        ("q=1z+moving", "1Z-MOVING"),
        ("q=%237001", "1Z-MOVING"),
        ("q=EXT55", "1Z-MOVING"),
        ("q=700", ""),
        ("q=late&state=in_transit&late=true", "LATE"),
        ("q=done&state=in_transit", ""),
    ] {
        assert_eq!(numbers(&page(&server, query).await), expected, "{query}");
    }
    for query in
        ["state=lost", "idle_for=3", "late=maybe", "limit=0", "limit=1001", "cursor=x", "sate=x"]
    {
        assert_eq!(
            server.call("GET", &format!("{API}/trackings?{query}"), "").await.problem(),
            400
        );
    }
    assert_eq!(server.get(&format!("{API}/trackings")).await.problem(), 401);
    let ups = ShipmentFilter::new().with_carrier("ups").with_limit(1);
    assert_eq!(server.store.count_shipments(&ups).await.unwrap(), 4);
}

#[tokio::test]
async fn pages_give_each_shipment_once_though_their_times_are_equal() {
    let server = Server::start().await;
    let statuses = ["picked_up", "delivered", "delivery_failed"].into_iter().cycle();
    let timelines = (0..25).zip(statuses).map(|(index, status)| {
        read(&due(parcel(&format!("N{index}"), [event(8 + index % 2, status)]), 1))
    });
    server.store.append(timelines).await.unwrap();
    for (filter, count) in [("", 25), ("late=true", 17)] {
        let mut seen = Vec::new();
        let mut cursor = json!("");
        while let Some(next) = cursor.as_str() {
            let page = page(&server, &format!("{filter}&limit=4&cursor={next}")).await;
            seen.push(numbers(&page));
            cursor = page["next"].clone();
        }
        assert_eq!(seen.join(" "), numbers(&page(&server, filter).await));
        assert_eq!(seen.join(" ").split(' ').count(), count);
    }
}

#[tokio::test]
async fn a_row_follows_its_timeline_and_has_no_personal_data() {
    let server = Server::start().await;
    let mut first = parcel("SR1", [event(8, "picked_up")]);
    first["x-estimated-delivery"] = json!("2026-06-09");
    server.ingest(first).await;
    let row = &page(&server, "").await["results"][0];
    assert_eq!((&row["late"], &row["due_at"]), (&json!(true), &json!("2026-06-09T23:59:59+02:00")));

    server.ingest(delivered()).await;
    assert!(!page(&server, "").await.to_string().contains("secret"));
    let [shipment] = &server.store.shipments(&ShipmentFilter::new()).await.unwrap().results[..]
    else {
        panic!()
    };
    assert_eq!((shipment.state, shipment.late, shipment.event_count), (State::Delivered, false, 3));
    assert_eq!(shipment.carrier.as_deref(), Some("ups"));
    assert_eq!(shipment.last_seen.to_string(), "2026-06-10T13:00:00+02:00");
    assert_eq!(shipment.was_on_time(), Some(false));
    assert!(shipment.transit_time().unwrap() >= Duration::from_secs(4 * 3600));
}

#[tokio::test]
async fn each_piece_has_a_row_and_long_texts_are_cut() {
    let server = Server::start().await;
    for (piece, status) in [("a", "delivered"), ("b", "delivery_failed")] {
        let mut timeline = parcel("SR1", [event(8, status)]);
        timeline["subject"]["piece_id"] = json!(piece);
        timeline["events"][0]["description"] = json!("é\0".repeat(50_000));
        server.ingest(timeline).await;
    }
    let all = page(&server, "q=sr1").await;
    assert_eq!(numbers(&all), "SR1 SR1");
    assert!(all.to_string().len() < 4000);
    let failed = page(&server, "state=needs_attention").await;
    assert_eq!(failed["results"][0]["subject"]["piece_id"], "b");
}

#[tokio::test]
async fn the_rows_are_rebuilt_from_the_log() {
    let server = a_day().await;
    let before = page(&server, "").await;
    let end = server.store.changes(Some("now"), 1).await.unwrap().next;
    assert_eq!(server.store.rebuild().await.unwrap(), 6);
    assert_eq!(server.store.changes(Some(&end), 10).await.unwrap().results, []);

    let damage = "DELETE FROM otep_shipments; DELETE FROM otep_ids; DELETE FROM otep_numbers";
    server.database.execute(damage).await;
    server.store.rebuild().await.unwrap();
    assert_eq!(page(&server, "").await, before);
    assert_eq!(numbers(&page(&server, "q=7001").await), "1Z-MOVING");
}

#[tokio::test]
async fn a_number_is_found_however_it_is_typed() {
    let server = Server::start().await;
    for number in ["1Z999AA10123456784", "ab-12", "1-23", "12-3"] {
        let mut timeline = parcel(number, [event(8, "picked_up")]);
        timeline["subject"]["order_id"] = json!(555);
        server.ingest(timeline).await;
    }
    for (typed, expected) in [
        ("1z 999 aa1 01 2345 6784", json!("1Z999AA10123456784")),
        ("１Ｚ999AA1-0123456784\u{a0}", json!("1Z999AA10123456784")),
        ("AB12", json!("ab-12")),
        ("12-3", json!("12-3")),
        // It could be either of two, and an order id is too easy to guess.
        ("123", Value::Null),
        ("555", Value::Null),
        ("--", Value::Null),
    ] {
        let answer = server.get(&format!("{API}/trackings/{typed}")).await;
        assert_eq!(answer.json()["subject"]["tracking_number"], expected, "{typed}");
    }
    assert_eq!(server.get("/track/ab 12").await.status, 200);
}

#[tokio::test]
async fn erasing_over_http_takes_a_write_token_and_leaves_nothing() {
    let server = a_day().await;
    let path = format!("{API}/trackings/1z-moving");
    let reader = server.store.create_token("", Access::Read).await.unwrap();
    assert_eq!(server.call_as(&reader, "DELETE", &path, "").await.problem(), 403);
    assert_eq!(
        server.call("DELETE", &format!("{API}/trackings/1ZMOVING"), "").await.problem(),
        404
    );
    assert_eq!(server.timeline("1Z-MOVING").await.status, 200);

    assert_eq!(server.call("DELETE", &path, "").await.status, 204);
    assert_eq!(server.call("DELETE", &path, "").await.problem(), 404);
    assert_eq!(server.timeline("1Z-MOVING").await.status, 404);
    assert_eq!(numbers(&page(&server, "q=7001").await), "");
    assert!(!server.database.contents().await.contains("MOVING"));
}

#[tokio::test]
async fn pruning_takes_only_numbers_whose_every_shipment_is_old() {
    let server = a_day().await;
    let old = (0..120)
        .map(|index| read(&parcel(&format!("OLD{index}"), [scan(900, "picked_up", "ups")])));
    server.store.append(old).await.unwrap();
    // The number was used before, by another carrier.
    server.ingest(parcel("LATE", [scan(900, "delivered", "dhl")])).await;

    assert_eq!(server.store.count_prunable(4 * DAY).await.unwrap(), 122);
    assert_eq!(server.store.prune(4 * DAY).await.unwrap(), 122);
    assert_eq!(numbers(&page(&server, "").await), "1Z-MOVING LATE FAILED WAITING LATE");
    assert!(!server.database.contents().await.contains("OLD1"));
    assert_eq!(server.store.prune(4 * DAY).await.unwrap(), 0);
}

#[tokio::test]
async fn an_erase_that_is_sent_twice_takes_no_second_parcel() {
    let server = Server::start().await;
    for number in ["ab12", "AB12"] {
        server.ingest(parcel(number, [event(8, "picked_up")])).await;
    }
    for (typed, status) in [("Ab12", 404), ("ab12", 204), ("ab12", 404)] {
        assert_eq!(
            server.call("DELETE", &format!("{API}/trackings/{typed}"), "").await.status,
            status
        );
    }
    assert_eq!(numbers(&page(&server, "").await), "AB12");
}

#[tokio::test]
async fn pruning_follows_a_consignment_that_changed_its_number() {
    let consignment = |number: Option<&str>, id: u32, hours: i64| {
        let load = json!({"id": uuid(id), "actionType": "load", "lifecycle": "realized", "endTime": hours_ago(hours)});
        let mut consignment = json!({"id": uuid(1), "actions": [inline(load)]});
        if let Some(number) = number {
            consignment["externalAttributes"] = json!({"trackingNumber": number});
        }
        consignment
    };
    for former in [Some("OLD"), None] {
        let server = Server::start().await;
        server.put("consignments", consignment(former, 2, 500)).await;
        server.put("consignments", consignment(Some("NEW"), 3, 50)).await;
        server.store.prune(10 * DAY).await.unwrap();
        assert_eq!(server.timeline("NEW").await.status, 200, "{former:?}");
        server.store.prune(DAY).await.unwrap();
        assert_eq!(numbers(&page(&server, "").await), "");

        let server = Server::start().await;
        server.put("consignments", consignment(former, 2, 50)).await;
        server.put("consignments", consignment(Some("NEW"), 3, 500)).await;
        server.store.prune(DAY).await.unwrap();
        assert_eq!(numbers(&page(&server, "").await), "");
    }
}
