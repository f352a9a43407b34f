//! Carriers' and aggregators' pushes.

use base64::{Engine, prelude::BASE64_STANDARD};
use otep_live::Credentials;
use otep_server::{Config, NewWatch};
use ring::{digest, hmac};
use serde_json::{Value, json};

use crate::support::{API, Answer, Server, send, statuses};

const KEY: &str = "k3y+of.the/test";

fn config() -> Config {
    let mut credentials = Credentials::new();
    for source in otep_live::push::sources() {
        credentials = credentials.with(format!("OTEP_{source}_WEBHOOK_SECRET"), KEY);
    }
    Config::new().with_credentials(credentials).with_rate_limit(0)
}

fn mac(key: &str, text: &str) -> hmac::Tag {
    hmac::sign(&hmac::Key::new(hmac::HMAC_SHA256, key.as_bytes()), text.as_bytes())
}

/// The header that the source sends with this body.
fn sign(source: &str, key: &str, body: &str) -> (&'static str, String) {
    match source {
        "17track" => (
            "sign",
            hex::encode_upper(digest::digest(&digest::SHA256, format!("{body}/{key}").as_bytes())),
        ),
        "aftership" => ("aftership-hmac-sha256", BASE64_STANDARD.encode(mac(key, body))),
        "dhl" => ("x-chosen-by-us", key.to_owned()),
        "easypost" => {
            ("x-hmac-signature", format!("hmac-sha256-hex={}", hex::encode(mac(key, body))))
        }
        "fedex" => ("fdx-signature", BASE64_STANDARD.encode(mac(key, body))),
        "shippo" => (
            "shippo-auth-signature",
            format!("t=7,v1={}", hex::encode(mac(key, &format!("7.{body}")))),
        ),
        "shopify" => ("x-shopify-hmac-sha256", BASE64_STANDARD.encode(mac(key, body))),
        "usps" => {
            let json: Value = serde_json::from_str(body).unwrap();
            let signed = ["timestamp", "payload"].map(|name| json[name].as_str().unwrap());
            ("x-hmac", BASE64_STANDARD.encode(mac(key, &signed.concat())))
        }
        _ => ("credential", key.to_owned()),
    }
}

async fn post(server: &Server, path: &str, headers: &[(&str, &str)], body: &str) -> Answer {
    let mut request = server.request("POST", &format!("{API}/hooks/{path}")).body(body.to_owned());
    for (name, value) in headers {
        request = request.header(*name, *value);
    }
    send(request).await
}

async fn push_with(server: &Server, source: &str, key: &str, body: &str) -> Answer {
    let (name, value) = sign(source, key, body);
    post(server, source, &[(name, &value)], body).await
}

/// The outcome of an authentic push.
async fn push(server: &Server, source: &str, body: impl ToString) -> String {
    let answer = push_with(server, source, KEY, &body.to_string()).await;
    assert_eq!(answer.status, 200, "{source}: {}", answer.text);
    answer.json()["outcome"].as_str().unwrap().to_owned()
}

async fn story(server: &Server, number: &str) -> String {
    let answer = server.timeline(number).await;
    if answer.status == 404 { "nothing".to_owned() } else { statuses(&answer.json()) }
}

const AT: &str = "2026-06-11T16:45:30-06:00";

/// A push that says that the parcel is delivered.
fn delivery(source: &str, number: &str) -> String {
    let body = match source {
        "17track" => json!({"event": "TRACKING_UPDATED", "data": {"number": number, "track_info": {
            "tracking": {"providers": [{"events": [{"time_iso": AT, "sub_status": "Delivered_Other"}]}]}}}}),
        "aftership" => json!({"event": "tracking_update", "msg": {"tracking_number": number,
            "checkpoints": [{"checkpoint_time": AT, "tag": "Delivered", "subtag": "Delivered_001"}]}}),
        "easypost" => json!({"description": "tracker.updated", "result": {"tracking_code": number,
            "status": "delivered", "tracking_details": [{"datetime": AT, "status": "delivered"}]}}),
        "shippo" => json!({"event": "track_updated", "data": {"tracking_number": number,
            "tracking_history": [{"status_date": AT, "status": "DELIVERED"}]}}),
        "usps" => json!({"timestamp": AT, "payload": json!({"trackingNumber": number,
            "trackingEvents": [{"eventCode": "01", "eventTimestamp": AT}]}).to_string()}),
        _ => json!({"trackingNumber": number, "gmtActivityDate": "20260611",
            "gmtActivityTime": "224530", "activityStatus": {"type": "D", "code": "KB"}}),
    };
    body.to_string()
}

#[tokio::test]
async fn only_an_authentic_push_is_stored_and_only_once() {
    let server = Server::with(config()).await;
    for source in ["17track", "aftership", "easypost", "shippo", "ups", "usps"] {
        let body = delivery(source, source);
        assert_eq!(post(&server, source, &[], &body).await.problem(), 401);
        assert_eq!(push_with(&server, source, "another", &body).await.problem(), 401);
        if source != "ups" {
            let (name, value) = sign(source, KEY, &delivery(source, "A1"));
            assert_eq!(post(&server, source, &[(name, &value)], &body).await.problem(), 401);
        }
        assert_eq!(story(&server, source).await, "nothing");

        assert_eq!(push(&server, source, &body).await, "stored", "{source}");
        assert_eq!(push(&server, source, &body).await, "repeated");
        assert_eq!(story(&server, source).await, "delivered", "{source}");
    }
}

#[tokio::test]
async fn a_source_with_no_secret_is_refused_as_a_wrong_signature_is() {
    let credentials = Credentials::new()
        .with("OTEP_UPS_WEBHOOK_SECRET", "")
        .with("OTEP_AFTERSHIP_API_KEY", KEY)
        .with("OTEP_17TRACK_API_KEY", KEY);
    let server = Server::with(config().with_credentials(credentials)).await;
    let wrong = push_with(&server, "17track", "another", "{}").await;
    for (source, key) in [("ups", ""), ("easypost", ""), ("aftership", KEY)] {
        let answer = push_with(&server, source, key, &delivery(source, "A1")).await;
        assert_eq!((answer.status, &answer.text), (401, &wrong.text));
    }
    assert_eq!(push(&server, "17track", delivery("17track", "A1")).await, "stored");
    assert_eq!(post(&server, "pigeon", &[], "{}").await.problem(), 404);
}

#[tokio::test]
async fn a_secret_can_come_as_a_bearer_token_or_in_the_query() {
    let server = Server::with(config()).await;
    let (ups, shippo) = (delivery("ups", "A1"), delivery("shippo", "A2"));
    for (token, status) in [(KEY, 200), (&server.token, 401)] {
        let bearer = format!("Bearer {token}");
        assert_eq!(post(&server, "ups", &[("authorization", &bearer)], &ups).await.status, status);
    }
    for (path, status) in [
        ("shippo?token=k3y+of.the/test", 200),
        ("shippo?shop=7&token=k3y%2Bof.the%2Ftest", 200),
        ("shippo?token=k3y", 401),
        ("shippo?token=", 401),
        ("easypost?token=k3y+of.the/test", 401),
    ] {
        assert_eq!(post(&server, path, &[], &shippo).await.status, status, "{path}");
    }
}

#[tokio::test]
async fn easyposts_secret_is_normalised_and_its_second_scheme_expires() {
    let credentials = Credentials::new().with("OTEP_EASYPOST_WEBHOOK_SECRET", "cl\u{e9}");
    let server = Server::with(config().with_credentials(credentials)).await;
    let (key, body) = ("cle\u{301}", delivery("easypost", "A1"));
    assert_eq!(push_with(&server, "easypost", key, &body).await.status, 200);
    for (minutes_ago, status) in [(0, 200), (10, 401), (-10, 401)] {
        let time = (chrono::Utc::now() - chrono::TimeDelta::minutes(minutes_ago)).to_rfc2822();
        let signature = hex::encode(mac(key, &format!("{time}POST/in{body}")));
        let signature = format!("HMAC-SHA256-HEX={signature}");
        let headers =
            [("x-timestamp", &*time), ("x-path", "/in"), ("x-hmac-signature-v2", &signature)];
        assert_eq!(post(&server, "easypost", &headers, &body).await.status, status);
    }
}

#[tokio::test]
async fn only_failures_count_against_the_rate_limit() {
    let server = Server::with(config().with_rate_limit(1)).await;
    let mut refusals = Vec::new();
    for parcel in 0..20 {
        refusals.push(post(&server, "ups", &[], "{}").await.status);
        assert_eq!(push(&server, "ups", delivery("ups", &format!("A{parcel}"))).await, "stored");
    }
    assert!(refusals[0] == 401 && refusals.contains(&429), "{refusals:?}");
}

#[tokio::test]
async fn a_push_of_no_use_is_acknowledged_and_counted() {
    let server = Server::with(config()).await;
    for (source, body, outcome) in [
        ("easypost", r#"{"description": "batch.created", "result": {"id": "b"}}"#, "ignored"),
        ("shippo", r#"{"event": "batch_purchased", "data": "done"}"#, "ignored"),
        ("17track", r#"{"event": "TRACKING_STOPPED", "data": {"number": "A1"}}"#, "ignored"),
        ("dhl", r#"{"scope": "subscription.validate"}"#, "ignored"),
        ("fedex", "{}", "ignored"),
        ("aftership", &delivery("ups", "A1"), "ignored"),
        ("ups", &crate::support::delivered().to_string(), "ignored"),
        ("ups", "", "unreadable"),
        ("ups", "<html>", "unreadable"),
    ] {
        assert_eq!(push(&server, source, body).await, outcome, "{source}: {body}");
    }
    let list = server.call("GET", &format!("{API}/trackings"), "").await;
    assert_eq!(list.json()["results"], json!([]));
    let metrics = server.get("/metrics").await.text;
    assert!(metrics.contains(r#"otep_pushes_total{source="ups",outcome="unreadable"} 2"#));
}

#[tokio::test]
async fn what_usps_did_not_sign_is_not_read() {
    let server = Server::with(config()).await;
    let mut body: Value = delivery("usps", "A1").parse().unwrap();
    body["trackingNumber"] = "A2".into();
    body["trackingEvents"] = json!([{"eventCode": "01", "eventTimestamp": AT}]);
    assert_eq!(push(&server, "usps", body).await, "stored");
    assert_eq!([story(&server, "A1").await, story(&server, "A2").await], ["delivered", "nothing"]);
}

#[tokio::test]
async fn a_large_push_is_stored() {
    let server = Server::with(config()).await;
    let mut body: Value = delivery("ups", "A1").parse().unwrap();
    body["deliveryPhoto"] = "A".repeat(2 << 20).into();
    assert_eq!(push(&server, "ups", body).await, "stored");
}

#[tokio::test]
async fn a_replay_brings_back_no_untimed_status_and_no_old_estimate() {
    let server = Server::with(config()).await;
    let pushes = [("TRANSIT", "2026-06-12T12:00:00Z"), ("FAILURE", "2026-06-15T12:00:00Z")].map(
        |(status, eta)| {
            json!({"event": "track_updated", "data": {"tracking_number": "A1", "eta": eta,
                "tracking_status": {"status": status}}})
        },
    );
    for body in &pushes {
        assert_eq!(push(&server, "shippo", body).await, "stored");
    }
    let before = server.timeline("A1").await.json();
    assert_eq!(before["events"].as_array().unwrap().len(), 2);
    assert_eq!(push(&server, "shippo", &pushes[0]).await, "repeated");
    assert_eq!(server.timeline("A1").await.json(), before);

    server.store.erase("A1").await.unwrap();
    assert_eq!(push(&server, "shippo", &pushes[0]).await, "stored");
}

fn fulfillment(hour: u32, numbers: &[&str]) -> Value {
    json!({"id": 9_007_199_254_740_993_i64, "updated_at": format!("2026-06-10T{hour:02}:00:00Z"),
        "tracking_number": numbers.first(), "tracking_numbers": numbers})
}

fn fulfillment_event(hour: u32, status: &str) -> Value {
    json!({"fulfillment_id": 9_007_199_254_740_993_i64, "order_id": 7, "status": status,
        "happened_at": format!("2026-06-11T{hour:02}:00:00Z")})
}

const PACKAGE: &str = "package 9007199254740993";

#[tokio::test]
async fn shopifys_scans_reach_their_number_in_any_order() {
    let server = Server::with(config()).await;
    push(&server, "shopify", fulfillment_event(8, "in_transit")).await;
    assert_eq!(story(&server, PACKAGE).await, "in_transit");

    push(&server, "shopify", fulfillment(2, &["A1"])).await;
    push(&server, "shopify", fulfillment(1, &["MISTYPED"])).await;
    push(&server, "shopify", fulfillment_event(9, "delivered")).await;
    assert_eq!(push(&server, "shopify", fulfillment_event(8, "in_transit")).await, "repeated");
    assert_eq!(story(&server, "A1").await, "in_transit delivered");
    let list = server.call("GET", &format!("{API}/trackings"), "").await.json();
    assert_eq!(list["results"].as_array().unwrap().len(), 1, "{list}");

    // Erasing the number forgets whose it was.
    server.store.erase("A1").await.unwrap();
    push(&server, "shopify", fulfillment_event(9, "delivered")).await;
    assert_eq!(story(&server, "A1").await, "nothing");
}

#[tokio::test]
async fn a_fulfillment_of_several_parcels_keeps_its_scans() {
    let server = Server::with(config()).await;
    push(&server, "shopify", fulfillment(1, &["A1", "A2"])).await;
    push(&server, "shopify", fulfillment_event(9, "delivered")).await;
    assert_eq!(
        [story(&server, "A1").await, story(&server, PACKAGE).await],
        ["nothing", "delivered"]
    );
}

#[tokio::test]
async fn shopifys_topic_decides_in_either_spelling() {
    let server = Server::with(config()).await;
    let body = fulfillment_event(9, "delivered").to_string();
    let (_, signature) = sign("shopify", KEY, &body);
    for (topic, outcome) in
        [("fulfillment_events/delete", "ignored"), ("fulfillment_events/create", "stored")]
    {
        let headers = [("shopify-hmac-sha256", &*signature), ("shopify-topic", topic)];
        assert_eq!(post(&server, "shopify", &headers, &body).await.json()["outcome"], outcome);
    }
}

#[tokio::test]
async fn fedex_and_dhl_only_cue_a_watched_number() {
    let server = Server::with(config()).await;
    let fedex = include_str!("../../../../tests/samples/fedex.webhook.json");
    let dhl = r#"{"shipments": [{"id": "5551234563", "status": {"statusCode": "delivered"}}]}"#;
    for (source, body, number) in [("fedex", fedex, "880000000018"), ("dhl", dhl, "5551234563")] {
        assert_eq!(push_with(&server, source, "another", body).await.problem(), 401);
        assert_eq!(push(&server, source, body).await, "ignored");
        server.store.add_watches(&[NewWatch::new(number)]).await.unwrap();
        assert_eq!(push(&server, source, body).await, "cued");
        assert_eq!(push(&server, source, body).await, "repeated");
        server.database.execute("UPDATE otep_watches SET stop_reason = 'ended'").await;
        assert_eq!(push(&server, source, &format!("{body} ")).await, "ignored");
        assert!(server.store.watch(number).await.unwrap().unwrap().stopped);
        assert_eq!(story(&server, number).await, "nothing");
    }
}
