//! Sending webhooks.

use std::time::Duration;

use base64::prelude::{BASE64_STANDARD, Engine};
use otep::Format;
use otep_server::{Config, ErrorKind, FailedDelivery, NewWebhook, Store, Worker};
use ring::hmac;

use crate::{
    receiver::{HANG, Received, Receiver},
    support::{Server, delivered, event, parcel, statuses},
};

fn start_worker(store: &Store, allows_private: bool) {
    let config = Config::new().with_allow_private_webhooks(allows_private);
    tokio::spawn(Worker::new(store.clone(), config).unwrap().run(std::future::pending()));
}

async fn add(server: &Server, receiver: &Receiver) -> String {
    server.store.add_webhook(&NewWebhook::new(&receiver.url)).await.unwrap()
}

async fn until(mut is_so: impl AsyncFnMut() -> bool) {
    for _ in 0..1800 {
        if is_so().await {
            return;
        }
        tokio::time::sleep(Duration::from_millis(50)).await;
    }
    panic!("it never happened");
}

async fn until_sent(store: &Store) {
    until(async || store.webhooks().await.unwrap().iter().all(|own| own.pending == 0)).await;
}

async fn failures(store: &Store, count: usize) -> Vec<FailedDelivery> {
    until(async || store.failed_deliveries().await.unwrap().len() == count).await;
    store.failed_deliveries().await.unwrap()
}

fn is_signed(request: &Received, secret: &str) -> bool {
    let key = BASE64_STANDARD.decode(secret.strip_prefix("whsec_").unwrap()).unwrap();
    let [id, timestamp] = ["webhook-id", "webhook-timestamp"].map(|name| request.header(name));
    let text = format!("{id}.{timestamp}.{}", request.body);
    let tag = hmac::sign(&hmac::Key::new(hmac::HMAC_SHA256, &key), text.as_bytes());
    request.header("webhook-signature") == format!("v1,{}", BASE64_STANDARD.encode(tag))
}

#[tokio::test]
async fn each_endpoint_gets_what_it_chose_signed_in_order_and_once() {
    let server = Server::start().await;
    let (mut all, mut states) = (Receiver::start(200).await, Receiver::start(204).await);
    let secret = add(&server, &all).await;
    let epcis =
        NewWebhook::new(&states.url).with_only_state_changes(true).with_format(Format::Epcis);
    let other_secret = server.store.add_webhook(&epcis).await.unwrap();
    for (hour, status) in
        [(8, "picked_up"), (9, "in_transit"), (9, "in_transit"), (12, "delivered")]
    {
        server.ingest(parcel("SR1", [event(hour, status)])).await;
    }
    // Two workers share the outbox, and each message has the timeline as it then stood.
    start_worker(&server.store, true);
    start_worker(&Store::open(&server.database.name).await.unwrap(), true);

    for expected in ["picked_up", "picked_up in_transit", "picked_up in_transit delivered"] {
        let request = all.next().await;
        assert!(is_signed(&request, &secret) && !is_signed(&request, &other_secret));
        assert_eq!(request.json()["type"], "tracking.updated");
        assert_eq!(statuses(&request.json()["data"]), expected);
    }
    for expected in ["in_transit", "delivered"] {
        let request = states.next().await;
        assert_eq!(request.header("otep-state"), expected);
        assert_eq!(request.json()["data"]["type"], "EPCISDocument");
    }
    until_sent(&server.store).await;
    assert!(all.has_no_more() && states.has_no_more());
}

#[tokio::test]
async fn a_failed_delivery_comes_again_before_the_next_of_its_number() {
    let server = Server::start().await;
    let mut receiver = Receiver::start(307).await;
    add(&server, &receiver).await;
    server.ingest(parcel("SR1", [event(8, "picked_up")])).await;
    server.ingest(parcel("SR1", [event(9, "delivered")])).await;
    start_worker(&server.store, true);

    let first = receiver.next().await;
    receiver.answer_with(200);
    let failed = failures(&server.store, 1).await.remove(0);
    assert_eq!(failed.error, "the receiver answered 307, and no redirect is followed");
    assert_eq!(
        (&*failed.id, failed.tracking_number.unwrap()),
        (first.header("webhook-id"), "SR1".into())
    );
    let again = receiver.next().await;
    assert_eq!(
        (again.header("webhook-id"), &again.body),
        (first.header("webhook-id"), &first.body)
    );
    assert_eq!(receiver.next().await.header("otep-state"), "delivered");
    assert_eq!(failures(&server.store, 0).await, []);
}

#[tokio::test]
async fn the_tenth_failure_is_the_last_until_somebody_retries() {
    let server = Server::start().await;
    let mut receiver = Receiver::start(500).await;
    add(&server, &receiver).await;
    server.ingest(delivered()).await;
    server.database.execute("UPDATE otep_outbox SET failures = 9").await;
    start_worker(&server.store, true);
    let failed = failures(&server.store, 1).await.remove(0);
    assert_eq!((failed.failures, failed.next_attempt), (10, None));

    receiver.next().await;
    receiver.answer_with(200);
    assert_eq!(server.store.retry_deliveries(Some("msg_other")).await.unwrap(), 0);
    assert_eq!(server.store.retry_deliveries(Some(&failed.id)).await.unwrap(), 1);
    assert_eq!(receiver.next().await.header("webhook-id"), failed.id);
}

#[tokio::test]
async fn a_410_disables_an_endpoint_until_it_is_retried() {
    let server = Server::start().await;
    let mut receiver = Receiver::start(410).await;
    add(&server, &receiver).await;
    start_worker(&server.store, true);
    server.ingest(parcel("A", [event(8, "picked_up")])).await;
    receiver.next().await;
    until(async || server.store.webhooks().await.unwrap()[0].is_disabled).await;
    server.ingest(parcel("B", [event(8, "picked_up")])).await;

    receiver.answer_with(200);
    assert_eq!(server.store.retry_deliveries(None).await.unwrap(), 1);
    assert_eq!(receiver.next().await.json()["data"]["subject"]["tracking_number"], "A");
    until_sent(&server.store).await;
    assert!(receiver.has_no_more() && !server.store.webhooks().await.unwrap()[0].is_disabled);
}

#[tokio::test]
async fn a_receiver_that_hangs_holds_up_no_other() {
    let server = Server::start().await;
    let (slow, mut quick) = (Receiver::start(HANG).await, Receiver::start(200).await);
    add(&server, &slow).await;
    add(&server, &quick).await;
    let lines: Vec<_> =
        (0..40).map(|n| parcel(&format!("N{n}"), [event(8, "picked_up")]).to_string()).collect();
    server.ingest(lines.join("\n")).await;
    start_worker(&server.store, true);
    for _ in 0..40 {
        quick.next().await;
    }
    // The slow one has not even been tried with most of its own.
    assert!(server.store.failed_deliveries().await.unwrap().len() < 40);
}

#[tokio::test]
async fn one_request_that_hangs_leaves_the_other_places_free() {
    let server = Server::start().await;
    let mut receiver = Receiver::start(HANG).await;
    add(&server, &receiver).await;
    start_worker(&server.store, true);
    server.ingest(parcel("A", [event(8, "picked_up")])).await;
    receiver.next().await;
    receiver.answer_with(200);
    server.ingest(parcel("B", [event(8, "picked_up")])).await;
    assert_eq!(receiver.next().await.json()["data"]["subject"]["tracking_number"], "B");
    assert_eq!(server.store.failed_deliveries().await.unwrap(), []);
}

#[tokio::test]
async fn a_private_address_is_refused_by_its_number_and_by_its_name() {
    let server = Server::start().await;
    let receiver = Receiver::start(200).await;
    add(&server, &receiver).await;
    let by_name = NewWebhook::new(receiver.url.replace("127.0.0.1", "localhost") + "?token=hush");
    server.store.add_webhook(&by_name).await.unwrap();
    server.ingest(delivered()).await;
    start_worker(&server.store, false);
    for failed in failures(&server.store, 2).await {
        assert!(failed.error.ends_with("`--allow-private-webhooks`"), "{}", failed.error);
    }
    assert!(receiver.has_no_more());
}

#[tokio::test]
async fn erasing_a_number_or_removing_an_endpoint_clears_what_is_pending() {
    let server = Server::start().await;
    let receiver = Receiver::start(200).await;
    add(&server, &receiver).await;
    server.ingest(delivered()).await;
    server.ingest(parcel("SR2", [event(8, "picked_up")])).await;
    server.store.erase("SR1").await.unwrap();
    assert_eq!(server.store.webhooks().await.unwrap()[0].pending, 1);
    assert!(!server.database.contents().await.contains("secret"));

    assert!(server.store.remove_webhook(&receiver.url).await.unwrap());
    assert!(!server.store.remove_webhook(&receiver.url).await.unwrap());
    let count = sqlx::query_scalar::<_, i64>("SELECT COUNT(*) FROM otep_outbox");
    assert_eq!(count.fetch_one(&mut server.database.connect().await).await.unwrap(), 0);
}

#[tokio::test]
async fn an_endpoint_that_could_never_work_is_refused() {
    let server = Server::start().await;
    let url = "http://127.0.0.1:9/";
    for webhook in [
        NewWebhook::new("shop.example.com"),
        NewWebhook::new("file:///tmp/x"),
        NewWebhook::new(url).with_format(Format::Shopify),
        NewWebhook::new(url).with_option("no_such", "option"),
    ] {
        assert_eq!(
            server.store.add_webhook(&webhook).await.unwrap_err().kind(),
            ErrorKind::Invalid
        );
    }
    let shopify =
        NewWebhook::new(url).with_format(Format::Shopify).with_option("fulfillment_id", "7");
    server.store.add_webhook(&shopify).await.unwrap();
    assert_eq!(server.store.webhooks().await.unwrap()[0].settings, shopify);
}
