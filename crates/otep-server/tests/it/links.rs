//! ONE Record objects and codes that stand for one another.

use otep_server::ShipmentFilter;
use otep_server::{Grant, Grantee, Permission};
use serde_json::{Value, json};

use crate::{
    oidc::{ACME, Provider},
    support::{CARGO, Server, logistics_event, statuses},
};

const AWB: &str = "074-11112220";

/// Returns the object's IRI.
async fn create(server: &Server, mut object: Value) -> String {
    object["@context"] = json!({"@vocab": CARGO});
    let created = server.call("POST", "/onerecord/logistics-objects", object).await;
    assert_eq!(created.status, 201, "{}", created.text);
    created.header("location").to_owned()
}

async fn post(server: &Server, object: &str, event: Value) {
    let created = server.call("POST", &format!("{object}/logistics-events"), event).await;
    assert_eq!(created.status, 201, "{}", created.text);
}

fn id(iri: &str) -> &str {
    iri.rsplit('/').next().unwrap()
}

fn waybill() -> Value {
    json!({"@type": "Waybill", "waybillPrefix": "074", "waybillNumber": "11112220"})
}

#[tokio::test]
async fn a_linked_location_is_resolved_for_those_who_may_read_it() {
    let provider = Provider::new("a");
    let server = Server::with(provider.config()).await;
    let piece = server.piece("SR1").await;
    let hub = json!({"@type": "Location", "locationName": "Hub", "address": {"cityName": "Liege"}});
    let hub = create(&server, hub).await;
    let event = |hour| {
        let mut event = logistics_event("ARR", hour);
        event["cargo:eventLocation"] = json!({"@id": hub});
        event
    };
    post(&server, &piece, event(8)).await;

    let grants = [(9, &piece, Permission::PostEvents), (10, &hub, Permission::ReadObject)];
    for (hour, object, permission) in grants {
        let grant = Grant::new(id(object), Grantee::Organisation(ACME.to_owned()), permission);
        server.store.grant(&grant).await.unwrap();
        let events = format!("{piece}/logistics-events");
        server.call_as(&provider.token(json!({})), "POST", &events, event(hour)).await;
    }
    let timeline = server.timeline("SR1").await.json();
    let places = timeline["events"].as_array().unwrap().iter().map(|event| &event["location"]);
    let place = json!({"name": "Hub", "x-city": "Liege"});
    assert_eq!(places.collect::<Vec<_>>(), [&place, &Value::Null, &place]);
}

#[tokio::test]
async fn a_shipment_is_found_by_its_air_waybill_however_the_two_are_linked() {
    for way in ["embedded", "waybill first", "shipment first"] {
        let server = Server::start().await;
        let mut shipment = json!({"@type": "Shipment"});
        match way {
            "embedded" => shipment["waybill"] = waybill(),
            "waybill first" => {
                shipment["waybill"] = json!({"@id": create(&server, waybill()).await})
            }
            _ => {}
        }
        let shipment = create(&server, shipment).await;
        post(&server, &shipment, logistics_event("DEP", 8)).await;
        if way == "shipment first" {
            let mut waybill = waybill();
            waybill["shipment"] = json!({"@id": shipment});
            create(&server, waybill).await;
        }
        post(&server, &shipment, logistics_event("ARR", 9)).await;

        for number in [AWB, "07411112220", id(&shipment)] {
            let timeline = server.timeline(number).await.json();
            assert_eq!(statuses(&timeline), "package_outbound arrival_scan", "{way}: {number}");
        }
        assert_eq!(server.timeline(AWB).await.json()["subject"]["tracking_number"], AWB);
        assert_eq!(server.get(&format!("/api/v1/otep/trackings/{AWB}")).await.status, 404);

        // It is one row of the list, and one parcel to erase.
        server.store.rebuild().await.unwrap();
        for filter in [ShipmentFilter::new(), ShipmentFilter::new().with_search("07411112220")] {
            let [row] = &server.store.shipments(&filter).await.unwrap().results[..] else {
                panic!("{way}")
            };
            assert_eq!((&*row.tracking_number, row.event_count), (AWB, 2), "{way}");
        }
        assert_eq!(server.store.prune(std::time::Duration::from_secs(60)).await.unwrap(), 1);
        assert_eq!(server.timeline(id(&shipment)).await.status, 404, "{way}");
    }
}

#[tokio::test]
async fn a_filter_by_full_iri_finds_a_bare_code_of_that_list() {
    let server = Server::start().await;
    let piece = server.piece("SR1").await;
    let foreign = json!({"cargo:code": "DEP", "cargo:codeListReference": "https://x.example/list"});
    for (hour, code) in [(8, json!("DEP")), (9, json!("ARR")), (10, foreign)] {
        let mut event = logistics_event("DEP", hour);
        event["cargo:eventCode"] = code;
        post(&server, &piece, event).await;
    }
    for (filter, hour) in [
        ("https://onerecord.iata.org/ns/code-lists/StatusCode%23DEP", "T08"),
        ("https://onerecord.iata.org/ns/coreCodeLists%23StatusCode_ARR", "T09"),
        ("https://x.example/list%23DEP", "T10"),
    ] {
        let path = format!("{piece}/logistics-events?event-code={filter}");
        let list = server.call("GET", &path, "").await.json();
        assert_eq!(list["api:hasTotalItems"], 1, "{filter}");
        assert!(list["api:hasItem"]["cargo:eventDate"].to_string().contains(hour));
    }
}
