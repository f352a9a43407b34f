//! `otep-client`'s list, change feed and erase, against the real server.

use std::time::Duration;

use otep::State;
use otep_client::{ChangeFilter, ChangeKind, Client, Erasure, ShipmentFilter};
use otep_server::{Access, Config};

use crate::support::{Server, event, parcel};

/// `A` is on its way and late, `B` is out for delivery, and `C` is delivered.
async fn with_three_parcels(config: Config) -> Server {
    let server = Server::with(config).await;
    let mut late = parcel("A", [event(8, "in_transit")]);
    late["x-estimated-delivery"] = "2026-06-11".into();
    for payload in
        [late, parcel("B", [event(9, "out_for_delivery")]), parcel("C", [event(10, "delivered")])]
    {
        assert_eq!(server.ingest(payload).await.status, 200);
    }
    server
}

async fn numbers(client: &Client, filter: ShipmentFilter) -> String {
    let mut numbers = String::new();
    let mut shipments = client.list_all(&filter.with_limit(1));
    while let Some(shipment) = shipments.next().await.unwrap() {
        numbers.push_str(&shipment.tracking_number);
    }
    numbers
}

#[tokio::test]
async fn each_filter_holds_on_every_page() {
    for envelope in [false, true] {
        let server = with_three_parcels(Config::new().with_envelope(envelope)).await;
        let all = ShipmentFilter::new;
        for (filter, expected) in [
            (all(), "CBA"),
            (all().with_state(State::InTransit).with_state(State::Delivered), "CA"),
            (all().with_carrier("ups"), "CBA"),
            (all().with_carrier("fedex"), ""),
            (all().with_search("b"), "B"),
            (all().with_late(true), "A"),
            (all().with_late(false), "CB"),
            (all().with_state(State::InTransit).with_idle_for(Duration::from_secs(90)), "A"),
            (all().with_idle_for(Duration::from_secs(100 * 365 * 24 * 3600)), ""),
        ] {
            assert_eq!(numbers(&server.client, filter.clone()).await, expected, "{filter:?}");
        }
    }
}

#[tokio::test]
async fn a_page_has_the_summary_of_each_shipment() {
    let server = with_three_parcels(Config::new()).await;
    let page = server.client.list(&ShipmentFilter::new().with_late(true)).await.unwrap();
    assert_eq!((page.results.len(), page.next), (1, None));
    let shipment = page.results[0].clone();
    assert_eq!(shipment.state, State::InTransit);
    assert_eq!((shipment.carrier.as_deref(), shipment.event_count), (Some("ups"), 1));
    assert_eq!(shipment.estimated_delivery.unwrap().to_string(), "2026-06-11");
    assert_eq!(shipment.newest_event.unwrap().occurred_at, shipment.last_seen);

    let wrong = ShipmentFilter::new().with_cursor("nonsense");
    assert_eq!(server.client.list(&wrong).await.unwrap_err().status(), Some(400));
}

#[tokio::test]
async fn the_feed_tells_of_an_update_and_of_an_erase() {
    let server = with_three_parcels(Config::new()).await;
    let client = &server.client;
    let first = client.changes(&ChangeFilter::new().with_limit(1)).await.unwrap().results;
    assert_eq!((first.len(), &first[0].kind), (1, &ChangeKind::Created));

    let end = client.changes(&ChangeFilter::from_now()).await.unwrap();
    assert_eq!(end.results, []);
    server.ingest(parcel("A", [event(11, "delivered")])).await;
    let updates = client.changes(&ChangeFilter::new().with_cursor(end.next)).await.unwrap();
    let update = updates.results[0].clone();
    assert_eq!((update.kind, update.tracking_number.as_deref()), (ChangeKind::Updated, Some("A")));
    assert_eq!(update.previous_state.unwrap(), State::InTransit);
    assert_eq!(update.state.unwrap(), State::Delivered);

    assert_eq!(client.erase("A").await.unwrap(), Erasure::Erased);
    assert_eq!(client.erase("A").await.unwrap(), Erasure::NothingStored);
    let erasures = client.changes(&ChangeFilter::new().with_cursor(updates.next)).await.unwrap();
    let erasure = erasures.results[0].clone();
    assert_eq!(
        (erasure.kind, erasure.key, erasure.tracking_number),
        (ChangeKind::Erased, update.key, None)
    );
}

#[tokio::test]
async fn a_read_only_token_lists_and_cannot_erase() {
    let server = with_three_parcels(Config::new()).await;
    let token = server.store.create_token("reader", Access::Read).await.unwrap();
    let reader = Client::builder(&server.url).with_token(token).build().unwrap();
    assert_eq!(reader.erase("A").await.unwrap_err().status(), Some(403));
    assert_eq!(numbers(&reader, ShipmentFilter::new()).await, "CBA");
}
