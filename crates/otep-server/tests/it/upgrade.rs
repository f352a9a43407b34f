//! Stores that released versions wrote. `tests/stores/README.md` says how they were made.

use otep::Timeline;
use otep_server::{Config, Grant, Grantee, Permission, ShipmentFilter};
use serde_json::{Value, json};

use crate::{database::Database, support::Server};

const VERSIONS: [u32; 1] = [2];

/// The server on a copy of that version's store, and what that version answered.
async fn open(version: u32) -> (Server, Value) {
    let file = |name: &str| format!("{}/tests/stores/{version}/{name}", env!("CARGO_MANIFEST_DIR"));
    let database = Database::new().await;
    let recorded = if database.is_sqlite() {
        std::fs::write(&database.name, std::fs::read(file("sqlite.db")).unwrap()).unwrap();
        file("sqlite.json")
    } else {
        database.execute(&std::fs::read_to_string(file("postgres.sql")).unwrap()).await;
        file("postgres.json")
    };
    let server = Server::on(database, "", Config::new()).await;
    let recorded = std::fs::read_to_string(recorded).unwrap();
    let recorded = recorded.replace("https://tracking.example.com", &server.url);
    (server, serde_json::from_str(&recorded).unwrap())
}

#[tokio::test]
async fn a_store_of_each_version_opens_whole() {
    for version in VERSIONS {
        let (server, recorded) = open(version).await;
        for (path, expected) in recorded["answers"].as_object().unwrap() {
            let answer = server.call_as(recorded["token"].as_str().unwrap(), "GET", path, "").await;
            assert_eq!(&answer.json(), expected, "{path}");
        }
        let timelines = server.store.export().next_page().await.unwrap().unwrap();
        assert_eq!(json!(timelines), recorded["export"]);
        let listed = server.store.shipments(&ShipmentFilter::new()).await.unwrap().results;
        assert!(listed.len() >= 3);
        for timeline in &timelines {
            let number = timeline.subject.tracking_number.as_deref().unwrap();
            let state = server.store.timelines(number).await.unwrap().pop().unwrap().state();
            assert!(listed.iter().any(|row| row.tracking_number == number && row.state == state));
        }
        assert_eq!(server.store.changes(None, 100).await.unwrap().results.len(), listed.len());
        // One of these events has a `recorded_at`, which that version put in its digest.
        let is_dated =
            |timeline: &Timeline| timeline.events.iter().any(|e| e.recorded_at.is_some());
        assert!(timelines.iter().any(is_dated));
        let again = timelines.into_iter().filter(|own| own.extra.is_empty() || is_dated(own));
        assert_eq!(server.store.append(again).await.unwrap(), 0);

        let airline = Grantee::Organisation("urn:example:airline".to_owned());
        let grant = Grant::new("box", airline, Permission::ReadEvents);
        assert_eq!(server.store.grants().await.unwrap(), [grant]);
    }
}

#[tokio::test]
async fn an_old_store_takes_a_new_estimate_and_a_whole_erase() {
    for version in VERSIONS {
        let (server, _) = open(version).await;
        let mut poll = server.timeline("ETA1").await.json();
        poll["x-estimated-delivery"] = json!("2026-06-12");
        server.ingest(&poll).await;
        assert_eq!(server.timeline("ETA1").await.json(), poll);

        assert!(server.store.erase("SR-2001").await.unwrap());
        let contents = server.database.contents().await;
        assert!(["SR-2001", "Secret", "pod/2001"].iter().all(|word| !contents.contains(word)));
        assert_eq!(server.timeline("SR-2002").await.status, 200);
    }
}
