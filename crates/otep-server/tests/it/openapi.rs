//! The rules that keep the OpenAPI description true, and fit for generators of clients.

use std::collections::HashSet;

use otep::Format;
use otep_server::Config;
use serde_json::{Value, json};

use crate::support::{
    API, CARGO, OPTIONS, Server, delivered, event, inline, logistics_event, parcel, reference, uuid,
};

/// A server, and what it says of itself.
struct Described {
    server: Server,
    description: Value,
}

impl Described {
    async fn start(envelope: bool) -> Self {
        let server = Server::with(Config::new().with_envelope(envelope)).await;
        let description = server.get("/openapi.json").await.json();
        Self { server, description }
    }

    /// Each operation, with its method and its path.
    fn operations(&self) -> Vec<(&str, &str, &Value)> {
        let mut operations = Vec::new();
        for (path, methods) in self.description["paths"].as_object().unwrap() {
            for (method, operation) in methods.as_object().unwrap() {
                operations.push((method.as_str(), path.as_str(), operation));
            }
        }
        operations
    }

    fn accepts(&self, schema: &Value, json: &Value) -> bool {
        let root = json!({"allOf": [schema], "components": self.description["components"]});
        jsonschema::is_valid(&root, json)
    }

    /// Calls an operation, and checks that the answer has this status and is as described.
    async fn check(&self, id: &str, path: &str, body: impl ToString, status: u16) -> Value {
        let operations = self.operations();
        let (method, _, operation) =
            operations.iter().find(|(_, _, operation)| operation["operationId"] == id).unwrap();
        let answer = self.server.call(&method.to_uppercase(), path, body).await;
        assert_eq!(answer.status, status, "{path}: {}", answer.text);

        let responses = &operation["responses"];
        let response = responses.get(status.to_string()).unwrap_or(&responses["default"]);
        if answer.text.is_empty() {
            assert_eq!(response.get("content"), None, "{path}");
            return Value::Null;
        }
        let media_type = answer.header("content-type").split(';').next().unwrap();
        let schema = &response["content"][media_type]["schema"];
        assert!(schema.is_object(), "{path}: {media_type} is not described");
        let json =
            if media_type.ends_with("json") { answer.json() } else { answer.text.clone().into() };
        assert!(self.accepts(schema, &json), "{path}: {json}");
        json
    }

    /// Schemas allow more members than they list, so validation does not show that one is left out.
    fn assert_lists_every_member(&self, name: &str, json: &Value) {
        let listed = &self.description["components"]["schemas"][name]["properties"];
        for member in json.as_object().unwrap().keys() {
            assert!(listed.get(member).is_some(), "{name} does not describe `{member}`");
        }
    }
}

/// Every object in a document, at any depth.
fn objects(json: &Value) -> Vec<&Value> {
    match json {
        Value::Object(members) => members.values().flat_map(objects).chain([json]).collect(),
        Value::Array(items) => items.iter().flat_map(objects).collect(),
        _ => Vec::new(),
    }
}

#[tokio::test]
async fn every_operation_has_its_own_id_and_one_tag() {
    let described = Described::start(false).await;
    let tags = described.description["tags"].as_array().unwrap();
    let mut ids = HashSet::new();
    for (method, path, operation) in described.operations() {
        let id = operation["operationId"].as_str().unwrap();
        assert!(
            id.starts_with(char::is_lowercase) && id.chars().all(|c| c.is_ascii_alphabetic()),
            "{id}"
        );
        assert!(ids.insert(id.to_lowercase()), "{id} is used twice");
        assert!(
            tags.iter().any(|tag| operation["tags"] == json!([tag["name"]])),
            "{method} {path}"
        );
    }
}

#[tokio::test]
async fn every_array_has_items_and_every_reference_resolves() {
    for envelope in [false, true] {
        let Described { description, .. } = Described::start(envelope).await;
        for object in objects(&description) {
            assert!(object["type"] != "array" || object["items"].is_object(), "{object}");
            let mapped = object["discriminator"]["mapping"]
                .as_object()
                .into_iter()
                .flat_map(|map| map.values());
            for target in mapped.chain(object.get("$ref")) {
                assert!(description.pointer(&target.as_str().unwrap()[1..]).is_some(), "{target}");
            }
        }
    }
}

#[tokio::test]
async fn every_object_has_a_name_and_a_form_that_generators_read() {
    let Described { description, .. } = Described::start(false).await;
    for object in objects(&description["paths"]) {
        assert_ne!(object["type"], "object", "give this schema a name: {object}");
    }
    for (name, schema) in description["components"]["schemas"].as_object().unwrap() {
        assert!(schema.get("allOf").is_none() && schema.get("$ref").is_none(), "{name}");
        assert!(schema.get("properties").is_none() || schema.get("anyOf").is_none(), "{name}");
        for variant in schema["oneOf"].as_array().into_iter().flatten() {
            assert_eq!(variant, &json!({"$ref": variant["$ref"]}), "{name}");
        }
        for (member, schema) in schema["properties"].as_object().into_iter().flatten() {
            assert_ne!(schema["type"], "object", "give {name}.{member} a name");
        }
    }
}

#[tokio::test]
async fn the_components_accept_what_the_sdks_schemas_accept() {
    let described = Described::start(false).await;
    let actor = inline(json!({"name": "Depot", "externalAttributes": {"a": 1}}));
    for (name, json, is_valid) in [
        ("Subject", json!({"tracking_number": "A"}), true),
        ("Subject", json!({"package_id": 7}), true),
        ("Subject", json!({"order_id": null}), false),
        ("OtmTrip", json!({"status": "closed", "actors": [actor, reference(1, "actor")]}), true),
        ("OtmTrip", json!({"name": 7}), false),
        ("OtmTrip", json!({"actors": [inline(json!({"firstName": 7}))]}), false),
        ("OtmTrip", json!({"actors": [{"associationType": "inline"}]}), false),
        ("OtmAction", json!({"actionType": "weigh"}), true),
        ("OtmAction", json!({"actionType": "genericAction"}), false),
        ("OtmAction", json!({"remark": "no type"}), false),
    ] {
        let schema = json!({"$ref": format!("#/components/schemas/{name}")});
        assert_eq!(described.accepts(&schema, &json), is_valid, "{name}: {json}");
    }
}

#[tokio::test]
async fn timelines_are_as_described_in_every_format() {
    for envelope in [false, true] {
        let described = Described::start(envelope).await;
        described.server.ingest(delivered()).await;
        let (one, batch) = (format!("{API}/trackings/SR1"), format!("{API}/trackings/batch"));
        let numbers = json!({"tracking_numbers": ["SR1", "none"]});
        for format in Format::ALL {
            let path = format!("{one}?format={format}&{OPTIONS}");
            // Some formats refuse this parcel, and that answer is described too.
            let status = described.server.call("GET", &path, "").await.status;
            described.check("getTimeline", &path, "", status).await;
        }
        let answer = described.check("getTimeline", &one, "", 200).await;
        let timeline = if envelope { &answer["data"] } else { &answer };
        assert!(described.accepts(&json!({"$ref": "#/components/schemas/Timeline"}), timeline));
        described.check("getEvents", &format!("{one}/events"), "", 200).await;
        described.check("getTimelines", &batch, &numbers, 200).await;
        described.check("getTimelines", &format!("{batch}?format=csv"), &numbers, 200).await;
        described.check("listShipments", &format!("{API}/trackings"), "", 200).await;
        described.check("listChanges", &format!("{API}/changes"), "", 200).await;
    }
}

#[tokio::test]
async fn a_timeline_with_unlisted_codes_is_still_a_timeline() {
    let described = Described::start(false).await;
    let odd = json!({"occurred_at": "2026-06-10T08:00:00Z", "status_code": "flown", "time_type": "guessed",
                     "incident_reason": "hawk", "actor": {"type": "bird"}, "source": {"type": "loft"}});
    described.server.ingest(parcel("A", [odd])).await;
    let timeline = described.server.timeline("A").await.json();
    assert_eq!(timeline["events"][0]["source"]["type"], "loft");
    assert!(described.accepts(&json!({"$ref": "#/components/schemas/Timeline"}), &timeline));
}

#[tokio::test]
async fn accounts_reports_and_problems_are_as_described() {
    let described = Described::start(false).await;
    let table = "tracking_number,occurred_at,status\nA,2026-06-10 09:30,ZZ9\nA,never,picked_up\n";
    let in_paris = format!("{API}/ingest?timezone=Europe/Paris");
    let accounts = described.check("ingest", &in_paris, table, 200).await;
    let mut misspelt = event(8, "picked_up");
    misspelt["phase"] = "odd".into();
    let repaired = described.check("ingest", &in_paris, parcel("B", [misspelt]), 200).await;
    let report = described.check("validateTimeline", &format!("{API}/validate"), "{}", 200).await;
    let problem = described.check("getTimeline", &format!("{API}/trackings/none"), "", 404).await;
    let health = described.check("getHealth", "/healthz", "", 200).await;
    for (name, json) in [
        ("Accounts", &accounts),
        ("Skip", &accounts["skipped"][0]),
        ("Notice", &repaired["notices"][0]),
        ("UnknownCode", &accounts["unknown_codes"][0]),
        ("Report", &report),
        ("Finding", &report["errors"][0]),
        ("Problem", &problem),
        ("Health", &health),
    ] {
        assert!(json.is_object(), "no {name} in {accounts}");
        described.assert_lists_every_member(name, json);
    }
    described.check("ingest", &format!("{API}/ingest"), "{", 422).await;
    for query in [r#"{ tracking(tracking_number: "A") { delivered } }"#, "{ nothing }"] {
        described
            .check("queryGraphql", &format!("{API}/graphql"), json!({"query": query}), 200)
            .await;
    }
}

#[tokio::test]
async fn the_list_and_the_feed_are_as_described() {
    let described = Described::start(false).await;
    let mut failed = event(9, "delivery_failed");
    failed["incident_reason"] = "consignee_not_home".into();
    let mut late = parcel("A", [event(8, "picked_up"), failed]);
    late["x-estimated-delivery"] = "2026-06-11".into();
    for payload in [late, parcel("B", []), delivered()] {
        described.server.ingest(payload).await;
    }
    described.check("eraseTracking", &format!("{API}/trackings/SR1"), "", 204).await;
    described.check("eraseTracking", &format!("{API}/trackings/SR1"), "", 404).await;

    let list = described.check("listShipments", &format!("{API}/trackings"), "", 200).await;
    described.check("listShipments", &format!("{API}/trackings?limit=1"), "", 200).await;
    let feed = described.check("listChanges", &format!("{API}/changes"), "", 200).await;
    described.assert_lists_every_member("ShipmentPage", &list);
    described.assert_lists_every_member("Shipment", &list["results"][0]);
    described.assert_lists_every_member("ChangePage", &feed);
    described.assert_lists_every_member("Change", &feed["results"][0]);
}

#[tokio::test]
async fn watches_are_as_described() {
    let described = Described::start(false).await;
    let (all, one) = (format!("{API}/watches"), format!("{API}/watches/SR1"));
    described.server.ingest(delivered()).await;
    let new = json!({"tracking_number": "SR1", "carrier": "ups"});
    described.check("addWatch", &all, &new, 201).await;
    described.check("addWatch", &all, &new, 200).await;
    described.check("refreshWatch", &format!("{one}/refresh"), "", 202).await;
    described.assert_lists_every_member("Watch", &described.check("getWatch", &one, "", 200).await);
    described.check("listWatches", &all, "", 200).await;
    described.check("removeWatch", &one, "", 204).await;
}

#[tokio::test]
async fn the_partners_apis_are_as_described() {
    let described = Described::start(false).await;
    let stop = inline(json!({"actionType": "stop", "lifecycle": "planned"}));
    let trip = json!({"id": uuid(1), "actions": [stop], "vehicle": reference(2, "vehicle")});
    let stored = format!("/api/v5/trips/{}", uuid(1));
    described.check("validateTrip", "/api/v5/validate/trips", &trip, 200).await;
    described.check("putTrip", "/api/v5/trips", &trip, 200).await;
    described.check("putTrip", "/api/v5/trips", json!({"name": 7}), 400).await;
    described.check("getTrip", &stored, "", 200).await;
    described.check("deleteTrip", &stored, "", 204).await;
    described.check("getTrip", &stored, "", 404).await;

    let objects = "/onerecord/logistics-objects";
    let piece = json!({"@context": {"@vocab": CARGO}, "@type": "Piece", "upid": "P1"});
    described.check("createLogisticsObject", objects, piece, 201).await;
    let piece = described.server.piece("P2").await;
    let events = format!("{piece}/logistics-events");
    described.check("getServerInformation", "/onerecord/", "", 200).await;
    described.check("getLogisticsObject", &piece, "", 200).await;
    described.check("getLogisticsObject", &format!("{objects}/none"), "", 404).await;
    described
        .check("headLogisticsEvents", &format!("{objects}/none/logistics-events"), "", 404)
        .await;
    // A collection has no item, then one that stands alone, and then a list.
    for (code, hour) in [("RCS", 8), ("DEP", 9), ("ARR", 10)] {
        described.check("listLogisticsEvents", &events, "", 200).await;
        described.check("createLogisticsEvent", &events, logistics_event(code, hour), 201).await;
    }
}
