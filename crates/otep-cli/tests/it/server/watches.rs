use std::{
    collections::{HashMap, HashSet},
    sync::{Arc, Mutex},
    time::Duration,
};

use axum::http::HeaderMap;
use otep_server::Store;
use serde_json::Value;
use tokio::net::TcpListener;

use super::{
    Running,
    carriers::{Carriers, DELIVERED, until, wait_out_midnight},
    database::Database,
    start,
};
use crate::{command, otep};

const UPS: &str = "1Z999AA10123456784";

const DHL_QUOTA: usize = 60;

/// For each webhook's id, its tracking number and its count of events.
type Hooks = Arc<Mutex<HashMap<String, (String, usize)>>>;

/// A server whose only credentials are those of the mock.
fn polling_server(db: &str, carriers: &Carriers) -> Running {
    let mut server = command(&["serve", "--db", db, "--listen", "127.0.0.1:0"]);
    server.args(["--poll-every", "0.5s", "--allow-private-webhooks"]).env_clear();
    server.envs(carriers.variables(&["ups", "gls", "dhl"]));
    server.env("OTEP_DHL_DAILY_QUOTA", DHL_QUOTA.to_string()).env("OTEP_GLS_DAILY_QUOTA", "5000");
    start(server)
}

#[tokio::test(flavor = "multi_thread")]
async fn the_command_needs_no_credentials_and_the_server_polls_what_it_adds() {
    let database = Database::new().await;
    let watch = |arguments: &[&str], input: &str| {
        otep(&[&["watch"], arguments, &["--db", &database.name]].concat(), input)
    };
    let added = watch(&["add", "-", "HELLO", UPS], "1z 999 aa1 01 2345 6784\r\n\n");
    assert_eq!(added.status, 1);
    assert!(added.err.contains("HELLO: the number has no known format; name its `--carrier`"));
    assert!(added.err.ends_with("added 1 number; 1 already watched\n"));
    assert!(watch(&["list"], "").out.contains("not polled yet"));

    let carriers = Carriers::start().await;
    carriers.set("ups", UPS, DELIVERED);
    let server = polling_server(&database.name, &carriers);
    until("it has ended", async || watch(&["list"], "").out.contains("stopped: ended")).await;
    drop(server);
    assert_eq!(watch(&["refresh", UPS], "").status, 0);
    let listed: Value = serde_json::from_str(&watch(&["list", "--json"], "").out).unwrap();
    assert_eq!((&listed["state"], &listed["stopped"]), (&"delivered".into(), &false.into()));
    assert_eq!([0, 1].map(|_| watch(&["remove", UPS], "").status), [0, 1]);
}

async fn receive_hooks() -> (String, Hooks) {
    let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
    let url = format!("http://{}", listener.local_addr().unwrap());
    let hooks = Hooks::default();
    let received = Arc::clone(&hooks);
    let app = axum::Router::new().fallback(async move |headers: HeaderMap, body: String| {
        let timeline = &serde_json::from_str::<Value>(&body).unwrap()["data"];
        let number = timeline["subject"]["tracking_number"].as_str().unwrap().to_owned();
        let id = headers["webhook-id"].to_str().unwrap().to_owned();
        received.lock().unwrap().insert(id, (number, timeline["events"].as_array().unwrap().len()));
    });
    tokio::spawn(otep_server::serve(listener, app, std::future::pending()));
    (url, hooks)
}

/// Each change in the feed, as its tracking number and its count of events.
async fn changes(store: &Store) -> Vec<(String, usize)> {
    let mut changes = Vec::new();
    let mut cursor = None;
    loop {
        let page = store.changes(cursor.as_deref(), 1000).await.unwrap();
        if page.results.is_empty() {
            return changes;
        }
        for shipment in page.results.into_iter().filter_map(|change| change.shipment) {
            changes.push((shipment.tracking_number, shipment.event_count));
        }
        cursor = Some(page.next);
    }
}

async fn count(database: &Database, select: &'static str) -> usize {
    let count: i64 =
        sqlx::query_scalar(select).fetch_one(&mut database.connect().await).await.unwrap();
    count.try_into().unwrap()
}

/// A linear congruential generator, so that each run has the same kills.
fn next_random(seed: &mut u64, below: usize) -> usize {
    *seed = seed.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
    (*seed >> 33) as usize % below
}

#[tokio::test(flavor = "multi_thread")]
#[ignore = "needs OTEP_TEST_POSTGRES"]
async fn two_servers_killed_at_random_lose_no_event_and_no_webhook_and_keep_to_the_quota() {
    wait_out_midnight().await;
    let database = Database::new().await;
    let db = database.name.as_str();
    let carriers = Carriers::start().await;
    carriers.world().moves = true;
    let (url, hooks) = receive_hooks().await;
    assert_eq!(otep(&["webhook", "add", &url, "--db", db], "").status, 0);
    // DHL's parcels never arrive, so only the quota ends their polls.
    let mut arriving = Vec::new();
    for (source, serials) in [("gls", 0..930), ("ups", 930..980), ("dhl", 980..1000)] {
        let numbers: Vec<_> =
            serials.map(|serial: u64| (10_000_000_000 + serial).to_string()).collect();
        for number in &numbers {
            carriers.set(source, number, 2);
        }
        let added =
            otep(&["watch", "add", "-", "--carrier", source, "--db", db], numbers.join("\n"));
        assert_eq!(added.status, 0, "{}", added.err);
        if source != "dhl" {
            arriving.extend(numbers);
        }
    }

    // Kills go by the work that is done, and not by the clock, so they fall amid it on any machine.
    let mut servers = [polling_server(db, &carriers), polling_server(db, &carriers)];
    let mut seed = 2026;
    let mut calls = 0;
    for _ in 0..10 {
        calls += 10 + next_random(&mut seed, 30);
        until("more calls are made", async || carriers.world().calls.len() >= calls).await;
        let victim = &mut servers[next_random(&mut seed, 2)];
        victim.process.kill().unwrap();
        *victim = polling_server(db, &carriers);
    }

    let ended = "SELECT COUNT(*) FROM otep_watches WHERE stop_reason = 'ended'";
    let spent = "SELECT calls FROM otep_sources WHERE source = 'dhl'";
    let unfinished = "SELECT (SELECT COUNT(*) FROM otep_outbox) \
        + (SELECT COUNT(*) FROM otep_watches WHERE leased_until > extract(epoch FROM now()) * 1000)";
    until("all is done", async || {
        tokio::time::sleep(Duration::from_millis(500)).await;
        count(&database, ended).await == arriving.len()
            && count(&database, spent).await >= DHL_QUOTA
            && count(&database, unfinished).await == 0
    })
    .await;

    let store = Store::open(db).await.unwrap();
    for number in &arriving {
        let timelines = store.timelines(number).await.unwrap();
        assert_eq!(timelines.iter().map(|own| own.events.len()).collect::<Vec<_>>(), [DELIVERED]);
    }
    let mut changes = changes(&store).await;
    let mut hooks: Vec<_> = hooks.lock().unwrap().values().cloned().collect();
    changes.sort();
    hooks.sort();
    assert!(hooks == changes, "{} webhooks for {} changes", hooks.len(), changes.len());
    let told: HashSet<_> = hooks.into_iter().collect();
    assert!(arriving.into_iter().all(|number| told.contains(&(number, DELIVERED))));

    assert_eq!(count(&database, spent).await, DHL_QUOTA);
    assert!(carriers.calls("dhl").len() <= DHL_QUOTA);
    let counted = count(&database, "SELECT calls FROM otep_sources WHERE source = 'gls'").await;
    assert!(carriers.calls("gls").len() <= counted);
}
