//! `/watches`, and the client's methods for it.

use otep_client::NewWatch;
use otep_server::Access;
use serde_json::json;

use crate::support::{API, Server};

const UPS: &str = "1Z999AA10123456784";

#[tokio::test]
async fn a_number_is_watched_once_however_it_is_typed() {
    let server = Server::start().await;
    let path = format!("{API}/watches");
    for (typed, status) in
        [("1z 999 aa1 01 2345 6784", 201), (UPS, 200), ("１Ｚ-999-AA1-0123456784", 200)]
    {
        let answer = server.call("POST", &path, json!({"tracking_number": typed})).await;
        assert_eq!((answer.status, &answer.json()["tracking_number"]), (status, &json!(UPS)));
    }
    let client = &server.client;
    let via =
        client.add_watch(&NewWatch::new(UPS).with_carrier("UPS").with_via("shippo")).await.unwrap();
    assert_eq!((via.carrier.as_deref(), via.via.as_deref()), (Some("ups"), Some("shippo")));
    assert_eq!(client.add_watch(&NewWatch::new(UPS)).await.unwrap().via, via.via);
    assert_eq!(client.watches(None).await.unwrap().results.len(), 1);

    assert!(
        client.refresh_watch("1z999aa10123456784").await.unwrap().unwrap().next_poll_at.is_some()
    );
    assert!(client.remove_watch("1Z 999 AA1 0123456784").await.unwrap());
    assert!(!client.remove_watch(UPS).await.unwrap());
    assert_eq!(client.watch(UPS).await.unwrap(), None);
    assert_eq!(client.refresh_watch(UPS).await.unwrap(), None);
}

#[tokio::test]
async fn a_barcode_and_its_number_are_one_watch() {
    let server = Server::start().await;
    let (barcode, number) = ("420803029400100000000000000006", "9400100000000000000006");
    assert_eq!(
        server.client.add_watch(&NewWatch::new(barcode)).await.unwrap().tracking_number,
        number
    );
    assert!(server.client.watch(number).await.unwrap().is_some());
    assert!(server.client.remove_watch(barcode).await.unwrap());
}

#[tokio::test]
async fn what_cannot_be_polled_is_refused_with_what_to_do() {
    let server = Server::start().await;
    for (body, words) in [
        (json!({}), "expected JSON such as"),
        (json!({"tracking_number": UPS, "carier": "ups"}), "expected JSON such as"),
        (json!({"tracking_number": " "}), "1 to 64 letters"),
        (json!({"tracking_number": "1,2", "carrier": "gls"}), "1 to 64 letters"),
        (json!({"tracking_number": "HELLO"}), "no known format"),
        (json!({"tracking_number": "TBA123456789012"}), "no API for the format `amazon`"),
        (json!({"tracking_number": UPS, "carrier": "pigeon"}), "no API for `pigeon`"),
        (json!({"tracking_number": UPS, "via": "ups"}), "`via` must be one of"),
        (json!({"tracking_number": UPS, "register": true}), "only an aggregator"),
        (json!({"tracking_number": "RR123456785CN", "via": "shippo"}), "give it as `carrier`"),
        (json!({"tracking_number": UPS, "via": "shippo", "carrier": "--"}), "a letter or a digit"),
    ] {
        let answer = server.call("POST", &format!("{API}/watches"), body).await;
        assert!(answer.problem() == 400 && answer.text.contains(words), "{}", answer.text);
    }
    assert_eq!(server.call("GET", &format!("{API}/watches?cursor=x"), "").await.problem(), 400);
}

#[tokio::test]
async fn reading_needs_a_token_and_changing_one_that_writes() {
    let server = Server::start().await;
    server.client.add_watch(&NewWatch::new(UPS)).await.unwrap();
    let reader = server.store.create_token("", Access::Read).await.unwrap();
    let body = json!({"tracking_number": UPS});
    for (method, path, status) in [
        ("GET", String::new(), 200),
        ("GET", format!("/{UPS}"), 200),
        ("POST", String::new(), 403),
        ("POST", format!("/{UPS}/refresh"), 403),
        ("DELETE", format!("/{UPS}"), 403),
    ] {
        let path = format!("{API}/watches{path}");
        assert_eq!(server.call_as(&reader, method, &path, &body).await.status, status);
        assert_eq!(crate::support::send(server.request(method, &path)).await.problem(), 401);
    }
}

#[tokio::test]
async fn pages_have_every_watch_once() {
    let server = Server::start().await;
    let new: Vec<_> =
        (0..130).map(|n| otep_server::NewWatch::new(n.to_string()).with_carrier("gls")).collect();
    assert_eq!(server.store.add_watches(&new).await.unwrap(), 130);
    let first = server.client.watches(None).await.unwrap();
    let second = server.client.watches(first.next.as_deref()).await.unwrap();
    assert_eq!((first.results.len(), second.results.len(), second.next), (100, 30, None));
    assert!(
        second.results.iter().all(|watch| first
            .results
            .iter()
            .all(|own| own.tracking_number != watch.tracking_number))
    );
}

#[tokio::test]
async fn erasing_a_number_that_is_only_watched_leaves_nothing() {
    let server = Server::start().await;
    server.client.add_watch(&NewWatch::new(UPS)).await.unwrap();
    assert_eq!(
        server.client.erase(&UPS.to_lowercase()).await.unwrap(),
        otep_client::Erasure::Erased
    );
    assert!(!server.database.contents().await.contains(UPS));
}
