//! The poller, against mock carriers.

use std::{collections::HashSet, time::Duration};

use base64::prelude::{BASE64_STANDARD, Engine};
use otep::State;
use otep_server::{Config, Credentials, NewWatch, NewWebhook, StopReason, Store, Watch, Worker};
use ring::hmac;
use tokio::task::JoinSet;

use crate::{
    carriers::{Carriers, DELIVERED, until, wait_out_midnight},
    receiver::Receiver,
    support::{Server, event, parcel},
};

const UPS: &str = "1Z999AA10123456784";
const DHL: &str = "00340000000000000011";

const OFTEN: Duration = Duration::from_millis(100);
const SELDOM: Duration = Duration::from_secs(3600);

pub struct Scene {
    pub server: Server,
    pub carriers: Carriers,
    workers: JoinSet<()>,
}

impl Scene {
    pub async fn new() -> Self {
        Self {
            server: Server::start().await,
            carriers: Carriers::start().await,
            workers: JoinSet::new(),
        }
    }

    /// Starts a worker with connections of its own, as another server would have.
    pub async fn poll(&mut self, sources: &[&str], every: Duration, settings: &[(&str, &str)]) {
        let mut credentials = Credentials::new();
        for (variable, value) in self.carriers.variables(sources) {
            credentials = credentials.with(variable, value);
        }
        for (variable, value) in settings {
            credentials = credentials.with(variable, value);
        }
        let config = Config::new()
            .with_credentials(credentials)
            .with_poll_every(every)
            .with_allow_private_webhooks(true);
        let store = match self.workers.is_empty() {
            true => self.server.store.clone(),
            false => Store::open(&self.server.database.name).await.unwrap(),
        };
        self.workers.spawn(Worker::new(store, config).unwrap().run(std::future::pending()));
    }

    async fn add(&self, number: &str) {
        self.server.store.add_watches(&[NewWatch::new(number)]).await.unwrap();
    }

    /// Watches that many parcels of a source, each with these scans.
    async fn add_many(&self, source: &'static str, count: u64, scans: usize) -> Vec<String> {
        let numbers: Vec<_> = (0..count).map(|n| (10_000_000_000 + n).to_string()).collect();
        let mut watches = Vec::new();
        for number in &numbers {
            self.carriers.set(source, number, scans);
            watches.push(NewWatch::new(number).with_carrier(source));
        }
        self.server.store.add_watches(&watches).await.unwrap();
        numbers
    }

    async fn watch(&self, number: &str) -> Watch {
        self.server.store.watch(number).await.unwrap().unwrap()
    }

    pub async fn until(&self, number: &str, condition: impl Fn(&Watch) -> bool) -> Watch {
        until("the watch is as expected", async || condition(&self.watch(number).await)).await;
        self.watch(number).await
    }

    async fn until_calls(&self, source: &str, count: usize) {
        until("the source is called", async || self.carriers.calls(source).len() >= count).await;
    }

    /// Lets time pass, as measured by the polls of a parcel that never arrives.
    async fn let_dhl_be_polled(&self) {
        self.carriers.set("dhl", DHL, 1);
        self.add(DHL).await;
        self.until_calls("dhl", self.carriers.calls("dhl").len() + 6).await;
    }
}

#[tokio::test]
async fn a_parcel_goes_from_label_to_delivered_with_one_signed_webhook_for_each_change() {
    wait_out_midnight().await;
    let mut scene = Scene::new().await;
    let mut receiver = Receiver::start(200).await;
    let secret = scene.server.store.add_webhook(&NewWebhook::new(&receiver.url)).await.unwrap();
    let key = BASE64_STANDARD.decode(secret.strip_prefix("whsec_").unwrap()).unwrap();
    let key = hmac::Key::new(hmac::HMAC_SHA256, &key);
    scene.poll(&["ups", "dhl"], OFTEN, &[]).await;
    scene.add("1z 999 aa1 01 2345 6784").await;
    let unknown = scene.until(UPS, |watch| watch.last_poll_at.is_some()).await;
    assert_eq!(unknown.last_error.as_deref(), Some("not found at UPS"));

    for (index, status) in
        ["information_submitted", "received", "out_for_delivery", "delivered"].iter().enumerate()
    {
        // Polls that bring nothing new send nothing.
        scene.until_calls("ups", scene.carriers.calls("ups").len() + 2).await;
        scene.carriers.set("ups", UPS, index + 1);
        let hook = receiver.next().await;
        let timeline = &hook.json()["data"];
        assert_eq!(timeline["current_status"], *status);
        assert_eq!(timeline["events"].as_array().unwrap().len(), index + 1);
        let signed = format!(
            "{}.{}.{}",
            hook.header("webhook-id"),
            hook.header("webhook-timestamp"),
            hook.body
        );
        let signature = BASE64_STANDARD.encode(hmac::sign(&key, signed.as_bytes()));
        assert_eq!(hook.header("webhook-signature"), format!("v1,{signature}"));
    }
    let watch = scene.until(UPS, |watch| watch.stopped).await;
    assert_eq!(
        (watch.stop_reason, watch.state, watch.next_poll_at, watch.last_error),
        (Some(StopReason::Ended), Some(State::Delivered), None, None)
    );

    let calls = scene.carriers.calls("ups").len();
    scene.let_dhl_be_polled().await;
    assert_eq!(receiver.next().await.json()["data"]["subject"]["tracking_number"], DHL);
    assert!(receiver.has_no_more());
    assert_eq!(scene.carriers.calls("ups").len(), calls);
    let metrics = scene.server.get("/metrics").await.text;
    assert!(
        metrics.contains(&format!("otep_source_calls_today{{source=\"ups\"}} {calls}\n")),
        "{metrics}"
    );
    assert!(metrics.contains(r#"otep_polls_total{source="ups",outcome="not_found"}"#));
}

#[tokio::test]
async fn two_servers_fill_batches_and_ask_for_no_number_twice() {
    let mut scene = Scene::new().await;
    let numbers = scene.add_many("gls", 95, 2).await;
    scene.poll(&["gls"], SELDOM, &[]).await;
    scene.poll(&["gls"], SELDOM, &[]).await;
    for number in &numbers {
        scene.until(number, |watch| watch.state == Some(State::InTransit)).await;
    }
    let calls = scene.carriers.calls("gls");
    let asked: Vec<_> = calls.iter().flat_map(|call| &call.numbers).collect();
    assert_eq!((calls.len(), asked.len(), HashSet::<_>::from_iter(&asked).len()), (10, 95, 95));
}

#[tokio::test]
async fn servers_share_a_quota_and_a_pause_and_the_next_day_has_a_new_quota() {
    wait_out_midnight().await;
    let mut scene = Scene::new().await;
    let numbers = scene.add_many("ups", 8, 1).await;
    let settings = [("OTEP_UPS_DAILY_QUOTA", "5"), ("OTEP_UPS_PAUSE_MS", "150")];
    scene.poll(&["ups", "dhl"], OFTEN, &settings).await;
    scene.poll(&["ups"], OFTEN, &settings).await;
    scene.until_calls("ups", 5).await;
    scene.let_dhl_be_polled().await;
    let calls = scene.carriers.calls("ups");
    assert_eq!(calls.len(), 5);
    assert!(calls.windows(2).all(|pair| pair[1].at - pair[0].at >= Duration::from_millis(149)));
    let waiting = scene.watch(&numbers[0]).await;
    assert!(waiting.last_error.unwrap().contains("quota for UPS is spent"));
    assert!(waiting.next_poll_at.unwrap().to_string().contains("T00:00:00"));

    scene.server.database.execute("UPDATE otep_sources SET day = day - 1").await;
    for number in &numbers {
        scene.until(number, |watch| watch.state.is_some()).await;
    }
}

#[tokio::test]
async fn a_source_that_hangs_or_fails_holds_up_no_other_and_is_polled_once_it_is_back() {
    let mut scene = Scene::new().await;
    let numbers = scene.add_many("ups", 12, DELIVERED).await;
    scene.carriers.world().stalled = Some("ups");
    scene.poll(&["ups", "dhl"], OFTEN, &[]).await;
    scene.until_calls("ups", 4).await;
    scene.let_dhl_be_polled().await;

    scene.carriers.world().faults.insert("ups", (503, 0));
    scene.carriers.world().stalled = None;
    let failed = scene.until(&numbers[0], |watch| watch.last_poll_at.is_some()).await;
    let error = failed.last_error.unwrap();
    assert!(error.contains("503") && !error.contains("hush"), "{error}");
    scene.let_dhl_be_polled().await;

    scene.carriers.world().faults.clear();
    for number in &numbers {
        assert_eq!(scene.until(number, |watch| watch.stopped).await.last_error, None);
    }
}

#[tokio::test]
async fn after_a_429_no_server_calls_until_the_source_allows_it() {
    let mut scene = Scene::new().await;
    scene.carriers.world().faults.insert("ups", (429, 2));
    scene.carriers.set("ups", UPS, DELIVERED);
    scene.poll(&["ups"], OFTEN, &[]).await;
    scene.poll(&["ups"], OFTEN, &[]).await;
    scene.add(UPS).await;
    scene.until(UPS, |watch| watch.last_error.is_some()).await;
    scene.carriers.world().faults.clear();
    scene.server.store.poll_soon(UPS).await.unwrap();
    scene.until(UPS, |watch| watch.stopped).await;
    let calls = scene.carriers.calls("ups");
    assert!(calls[1].at - calls[0].at >= Duration::from_millis(1999));
}

#[tokio::test]
async fn a_number_that_gets_its_batch_refused_fails_alone() {
    let mut scene = Scene::new().await;
    let numbers = scene.add_many("gls", 4, 2).await;
    scene.carriers.world().poison = Some(numbers[0].clone());
    scene.poll(&["gls"], SELDOM, &[]).await;
    for number in &numbers[1..] {
        scene.until(number, |watch| watch.state == Some(State::InTransit)).await;
    }
    scene.until_calls("gls", 5).await;
    let bad = scene.watch(&numbers[0]).await;
    assert_eq!((bad.state, bad.last_error.is_some()), (None, true));
}

#[tokio::test]
async fn an_ambiguous_number_is_tried_at_each_carrier_and_stays_with_the_one_that_has_it() {
    // It passes DHL Express's check, and GLS has none.
    let number = "12345678903";
    let mut scene = Scene::new().await;
    scene.carriers.set("gls", number, 2);
    scene.poll(&["dhl", "gls"], OFTEN, &[]).await;
    scene.add(number).await;
    scene.until(number, |watch| watch.state.is_some()).await;
    scene.carriers.world().scans.clear();
    scene.until_calls("gls", scene.carriers.calls("gls").len() + 3).await;
    assert_eq!(scene.carriers.calls("dhl").len(), 1);
    assert_eq!(scene.watch(number).await.source.as_deref(), Some("gls"));
}

#[tokio::test]
async fn a_watch_says_what_is_missing_until_a_server_has_it_and_again_when_that_is_gone() {
    let mut scene = Scene::new().await;
    scene.carriers.set("ups", UPS, 2);
    scene.poll(&["dhl"], OFTEN, &[]).await;
    scene.add(UPS).await;
    let waiting = scene.until(UPS, |watch| watch.last_error.is_some()).await;
    assert!(waiting.last_error.unwrap().contains("OTEP_UPS_CLIENT_ID"));
    assert_eq!((waiting.source, waiting.next_poll_at), (None, None));

    scene.poll(&["ups"], OFTEN, &[]).await;
    assert_eq!(scene.until(UPS, |watch| watch.state.is_some()).await.last_error, None);

    scene.workers.shutdown().await;
    scene.poll(&[], OFTEN, &[]).await;
    let waiting = scene.until(UPS, |watch| watch.last_error.is_some()).await;
    assert!(waiting.last_error.unwrap().contains("OTEP_UPS_CLIENT_ID"));
}

#[tokio::test]
async fn an_erase_during_a_poll_stays_an_erase() {
    let mut scene = Scene::new().await;
    let numbers = scene.add_many("gls", 2, 2).await;
    scene.carriers.world().stalled = Some("gls");
    scene.poll(&["gls"], SELDOM, &[]).await;
    scene.until_calls("gls", 1).await;
    assert!(scene.server.store.erase(&numbers[0]).await.unwrap());
    scene.carriers.world().stalled = None;
    scene.until(&numbers[1], |watch| watch.state.is_some()).await;
    assert_eq!(scene.server.store.watch(&numbers[0]).await.unwrap(), None);
    assert!(!scene.server.database.contents().await.contains(&numbers[0]));
}

#[tokio::test]
async fn a_slow_call_keeps_its_lease_and_a_refresh_during_it_is_not_lost() {
    let mut scene = Scene::new().await;
    scene.carriers.set("ups", UPS, 2);
    scene.carriers.world().stalled = Some("ups");
    scene.poll(&["ups"], SELDOM, &[]).await;
    scene.add(UPS).await;
    scene.until_calls("ups", 1).await;
    let mut connection = scene.server.database.connect().await;
    let mut leased_until = async || -> i64 {
        sqlx::query_scalar("SELECT leased_until FROM otep_watches")
            .fetch_one(&mut connection)
            .await
            .unwrap()
    };
    let first = leased_until().await;
    assert!(scene.server.store.poll_soon(UPS).await.unwrap());
    until("the lease is renewed", async || leased_until().await > first).await;
    assert_eq!(scene.carriers.calls("ups").len(), 1);
    scene.carriers.world().stalled = None;
    scene.until_calls("ups", 2).await;
}

#[tokio::test]
async fn an_ending_that_comes_another_way_stops_the_watch_without_a_call() {
    let mut scene = Scene::new().await;
    scene.carriers.set("ups", UPS, 2);
    scene.poll(&["ups"], SELDOM, &[]).await;
    scene.add(UPS).await;
    scene.until(UPS, |watch| watch.state.is_some()).await;
    scene.server.ingest(parcel(UPS, [event(20, "delivered")])).await;
    scene.server.database.execute("UPDATE otep_watches SET next_poll_at = 1").await;
    assert_eq!(scene.until(UPS, |watch| watch.stopped).await.stop_reason, Some(StopReason::Ended));
    assert_eq!(scene.carriers.calls("ups").len(), 1);
}

#[tokio::test]
async fn a_number_that_is_never_found_is_given_up_until_it_is_refreshed() {
    let mut scene = Scene::new().await;
    scene.add(UPS).await;
    scene.server.database.execute("UPDATE otep_watches SET added_at = 1").await;
    scene.poll(&["ups"], SELDOM, &[]).await;
    assert_eq!(
        scene.until(UPS, |watch| watch.stopped).await.stop_reason,
        Some(StopReason::NotFound)
    );
    scene.carriers.set("ups", UPS, 2);
    scene.server.store.poll_soon(UPS).await.unwrap();
    assert!(!scene.until(UPS, |watch| watch.state.is_some()).await.stopped);
}

#[tokio::test]
async fn an_idle_poller_does_not_write() {
    let mut scene = Scene::new().await;
    scene.carriers.set("ups", UPS, 2);
    scene.poll(&["ups"], SELDOM, &[]).await;
    scene.add(UPS).await;
    scene.add(DHL).await;
    scene.until(UPS, |watch| watch.state.is_some()).await;
    scene.until(DHL, |watch| watch.last_error.is_some()).await;
    // PostgreSQL has no files here, and gives each version of a row the id of its transaction.
    let database = &scene.server.database;
    let snapshot = async || -> String {
        if database.is_sqlite() {
            return database.on_disk();
        }
        let select = "SELECT string_agg(v, ' ' ORDER BY v) FROM (SELECT xmin || '/' || xmax AS v \
            FROM otep_watches UNION ALL SELECT xmin || '/' || xmax FROM otep_sources) AS versions";
        let select = select.replace("xmin", "xmin::text").replace("xmax", "xmax::text");
        sqlx::query_scalar(sqlx::AssertSqlSafe(select))
            .fetch_one(&mut database.connect().await)
            .await
            .unwrap()
    };
    let before = snapshot().await;
    tokio::time::sleep(Duration::from_secs(1)).await;
    assert!(snapshot().await == before);
}

#[tokio::test]
async fn a_number_is_registered_only_on_request_and_only_once() {
    let mut scene = Scene::new().await;
    let via = NewWatch::new(UPS).with_via("shippo");
    scene.server.store.add_watches(std::slice::from_ref(&via)).await.unwrap();
    scene.poll(&["shippo"], OFTEN, &[]).await;
    scene.poll(&["shippo"], OFTEN, &[]).await;
    scene.until(UPS, |watch| watch.state == Some(State::InTransit)).await;
    assert!(scene.carriers.calls("registration").is_empty());

    scene.server.store.add_watches(&[via.with_register(true)]).await.unwrap();
    scene.until_calls("registration", 1).await;
    scene.until_calls("shippo", scene.carriers.calls("shippo").len() + 8).await;
    assert_eq!(scene.carriers.calls("registration").len(), 1);
}

#[tokio::test]
async fn a_registration_is_repeated_only_if_it_surely_did_nothing() {
    let mut scene = Scene::new().await;
    let store = scene.server.store.clone();
    let watch = NewWatch::new(UPS).with_via("shippo").with_register(true);
    scene.carriers.world().faults.insert("registration", (429, 0));
    store.add_watches(std::slice::from_ref(&watch)).await.unwrap();
    scene.poll(&["shippo"], OFTEN, &[]).await;
    scene.until_calls("registration", 2).await;
    scene.carriers.world().faults.insert("registration", (502, 0));
    scene.until_calls("shippo", 2).await;
    let made = scene.carriers.calls("registration").len();

    for again in [watch.clone(), watch.clone().with_carrier("usps")] {
        store.add_watches(&[again]).await.unwrap();
        scene.until_calls("shippo", scene.carriers.calls("shippo").len() + 3).await;
        assert_eq!(scene.carriers.calls("registration").len(), made);
    }

    // Only the aggregator's word that it lacks the number lets the user try again.
    scene.workers.shutdown().await;
    let denied = "UPDATE otep_watches SET is_unregistered = 1, lease = '', leased_until = 0";
    scene.server.database.execute(denied).await;
    store.add_watches(&[watch.with_carrier("usps")]).await.unwrap();
    scene.poll(&["shippo"], OFTEN, &[]).await;
    scene.until_calls("registration", made + 1).await;
}

#[tokio::test]
async fn a_reference_is_followed_until_all_its_parcels_arrive_and_is_erased_with_them() {
    let (reference, first, second) = ("747N6K", "10000000001", "10000000002");
    let mut scene = Scene::new().await;
    let store = scene.server.store.clone();
    scene.carriers.world().references.insert(reference.to_owned(), vec![first, second]);
    scene.carriers.set("gls", first, DELIVERED);
    scene.carriers.set("gls", second, 2);
    store.add_watches(&[NewWatch::new(reference).with_carrier("gls")]).await.unwrap();
    scene.poll(&["gls"], OFTEN, &[]).await;
    let watch = scene.until(reference, |watch| watch.state.is_some()).await;
    assert_eq!((watch.stopped, watch.stored_as.as_deref()), (false, Some(second)));
    scene.carriers.set("gls", second, DELIVERED);
    let watch = scene.until(reference, |watch| watch.stopped).await;
    assert_eq!(watch.stop_reason, Some(StopReason::Ended));
    let found = scene.server.call("GET", "/api/v1/otep/trackings?q=747n6k", "").await.text;
    assert!(found.contains(first) && found.contains(second), "{found}");

    store.add_watches(&[NewWatch::new(second).with_carrier("gls")]).await.unwrap();
    store.remove_watch(reference).await.unwrap();
    assert!(store.erase(reference).await.unwrap());
    assert!(!scene.server.database.contents().await.contains(first));
    assert_eq!(store.timelines(second).await.unwrap().len(), 1);
}

#[tokio::test]
async fn an_old_shipment_under_a_reused_number_does_not_end_a_new_watch() {
    let mut scene = Scene::new().await;
    let mut old = event(9, "delivered");
    old["occurred_at"] = "2024-01-10T09:00:00Z".into();
    scene.server.ingest(parcel(UPS, [old])).await;
    scene.add(UPS).await;
    scene.poll(&["ups"], OFTEN, &[]).await;
    assert!(!scene.until(UPS, |watch| watch.last_poll_at.is_some()).await.stopped);
    scene.until_calls("ups", 3).await;

    scene.server.ingest(parcel(UPS, [event(20, "delivered")])).await;
    assert_eq!(scene.until(UPS, |watch| watch.stopped).await.stop_reason, Some(StopReason::Ended));
}

#[tokio::test]
async fn a_source_at_a_wrong_url_is_rested() {
    let mut scene = Scene::new().await;
    scene.carriers.world().faults.insert("token", (404, 0));
    let numbers = scene.add_many("gls", 1, 2).await;
    scene.poll(&["gls"], SELDOM, &[]).await;
    scene.until(&numbers[0], |watch| watch.last_poll_at.is_some()).await;
    let failures: i64 = sqlx::query_scalar("SELECT failures FROM otep_sources")
        .fetch_one(&mut scene.server.database.connect().await)
        .await
        .unwrap();
    assert_eq!(failures, 1);
}

#[tokio::test]
async fn a_reply_with_no_zone_names_the_flag_that_gives_one() {
    let mut scene = Scene::new().await;
    scene.carriers.set("dhl", "NOZONE", 1);
    scene.server.store.add_watches(&[NewWatch::new("NOZONE").with_carrier("dhl")]).await.unwrap();
    scene.poll(&["dhl"], SELDOM, &[]).await;
    let watch = scene.until("NOZONE", |watch| watch.last_poll_at.is_some()).await;
    assert!(watch.last_error.as_ref().unwrap().contains("serve --timezone"), "{watch:?}");
}
