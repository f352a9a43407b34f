//! The list, the change feed and erasing, against a server that says what it is told to.

use std::{
    sync::{Arc, Mutex},
    time::Duration,
};

use axum::{
    Router,
    http::{Method, StatusCode, Uri},
};
use otep::State;
use otep_client::{ChangeFilter, ChangeKind, Client, Erasure, ErrorKind, ShipmentFilter};
use serde_json::{Value, json};

type Requests = Arc<Mutex<Vec<String>>>;

/// Gives each answer in turn, and logs each request's method and the end of its URL.
async fn replying(answers: Vec<(u16, Value)>) -> (Client, Requests) {
    let requests = Requests::default();
    let log = requests.clone();
    let answer = async move |method: Method, uri: Uri| {
        let mut log = log.lock().unwrap();
        let (status, body) = &answers[log.len()];
        log.push(format!("{method} {}", uri.to_string().trim_start_matches("/api/v1/otep")));
        (StatusCode::from_u16(*status).unwrap(), body.to_string())
    };
    let listener = tokio::net::TcpListener::bind("127.0.0.1:0").await.unwrap();
    let builder = Client::builder(format!("http://{}", listener.local_addr().unwrap()));
    tokio::spawn(axum::serve(listener, Router::new().fallback(answer)).into_future());
    (builder.with_longest_wait(Duration::from_millis(1)).build().unwrap(), requests)
}

fn shipment(number: &str, state: &str) -> Value {
    json!({"tracking_number": number, "subject": {"tracking_number": number}, "state": state,
           "late": false, "last_seen": "2026-06-10T08:00:00Z", "event_count": 1})
}

fn page(numbers: &[&str], next: Option<&str>) -> (u16, Value) {
    let results = Value::from_iter(numbers.iter().map(|number| shipment(number, "in_transit")));
    (200, json!({"results": results, "next": next}))
}

#[tokio::test]
async fn a_filter_becomes_the_query() {
    let (client, requests) = replying(vec![page(&[], None); 2]).await;
    let filter = ShipmentFilter::new()
        .with_state(State::InTransit)
        .with_state(State::Returning)
        .with_carrier("ups")
        .with_search("A&B 7")
        .with_idle_for(Duration::from_secs(3600))
        .with_late(false)
        .with_limit(5)
        .with_cursor("c+1");
    client.list(&filter).await.unwrap();
    client.list(&ShipmentFilter::new()).await.unwrap();
    let all = "GET /trackings?state=in_transit&state=returning&carrier=ups&q=A%26B+7&idle_for=3600s&late=false&limit=5&cursor=c%2B1";
    assert_eq!(*requests.lock().unwrap(), [all, "GET /trackings"]);
}

#[tokio::test]
async fn a_walk_passes_an_empty_page_and_keeps_its_place_after_an_error() {
    let answers =
        vec![page(&["A"], Some("1")), page(&[], Some("2")), (500, json!({})), page(&["B"], None)];
    let (client, requests) = replying(answers).await;
    let mut shipments = client.list_all(&ShipmentFilter::new().with_late(true));
    assert_eq!(shipments.next().await.unwrap().unwrap().tracking_number, "A");
    assert_eq!(shipments.next().await.unwrap_err().status(), Some(500));
    assert_eq!(shipments.next().await.unwrap().unwrap().tracking_number, "B");
    assert_eq!(shipments.next().await.unwrap(), None);
    let expected = ["", "&cursor=1", "&cursor=2", "&cursor=2"]
        .map(|end| format!("GET /trackings?late=true{end}"));
    assert_eq!(*requests.lock().unwrap(), expected);
}

#[tokio::test]
async fn a_walk_that_would_never_end_is_an_error() {
    let (client, _) = replying(vec![page(&[], Some("1")); 2]).await;
    let error = client.list_all(&ShipmentFilter::new()).next().await.unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Unreadable);
}

#[tokio::test]
async fn what_a_newer_server_adds_is_kept_or_passed_over() {
    let mut newer = shipment("A", "in_orbit");
    newer["altitude"] = 400.into();
    newer["reason"] = "solar_storm".into();
    newer["detail"] = "weightless".into();
    let change = json!({"cursor": "7", "kind": "split", "changed_at": "2026-06-10T08:00:00Z", "key": "k",
                        "state": "in_orbit", "previous_state": "in_transit", "shipment": newer, "by": "x"});
    let (client, requests) =
        replying(vec![(200, json!({"results": [change], "next": "7", "total": 1}))]).await;

    let page = client.changes(&ChangeFilter::new().with_cursor("6").with_limit(1)).await.unwrap();
    assert_eq!(*requests.lock().unwrap(), ["GET /changes?cursor=6&limit=1"]);
    let change = page.results[0].clone();
    assert_eq!(change.kind, ChangeKind::Unlisted("split".to_owned()));
    assert_eq!(change.previous_state.unwrap(), State::InTransit);
    let shipment = change.shipment.unwrap();
    assert_eq!((shipment.state.known(), shipment.state.as_str()), (None, "in_orbit"));
    assert_eq!(shipment.reason.unwrap().as_str(), "solar_storm");
}

#[tokio::test]
async fn a_retried_erase_claims_only_what_it_knows() {
    for (statuses, expected) in [
        (&[204][..], Erasure::Erased),
        (&[404], Erasure::NothingStored),
        (&[503, 204], Erasure::Erased),
        (&[429, 404], Erasure::NothingStored),
        (&[504, 404], Erasure::GoneOnRetry),
        (&[502, 429, 404], Erasure::GoneOnRetry),
    ] {
        let problem = json!({"detail": "no parcel has that tracking number"});
        let (client, requests) =
            replying(statuses.iter().map(|status| (*status, problem.clone())).collect()).await;
        assert_eq!(client.erase("A/1").await.unwrap(), expected, "{statuses:?}");
        assert_eq!(*requests.lock().unwrap(), vec!["DELETE /trackings/A%2F1"; statuses.len()]);
    }
}

#[tokio::test]
async fn only_the_servers_own_answer_counts_as_an_erase() {
    for (status, kind) in
        [(200, ErrorKind::Unreadable), (404, ErrorKind::Refused), (405, ErrorKind::Refused)]
    {
        let (client, _) = replying(vec![(status, json!({"message": "Please sign in"}))]).await;
        assert_eq!(client.erase("A").await.unwrap_err().kind(), kind, "{status}");
    }
}
