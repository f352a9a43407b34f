use serde_json::{Value, json};

use crate::support::{Server, inline, reference, uuid};

async fn put(server: &Server, resource: &str, entity: &Value) -> Value {
    let answer = server.call("PUT", &format!("/api/v5/{resource}"), entity).await;
    assert_eq!(answer.status, 200, "{}", answer.text);
    answer.json()
}

async fn get(server: &Server, resource: &str, id: &str) -> Option<Value> {
    let answer = server.call("GET", &format!("/api/v5/{resource}/{id}"), "").await;
    (answer.status != 404).then(|| answer.json())
}

#[tokio::test]
async fn every_resource_survives_put_get_and_delete() {
    let server = Server::start().await;
    let geo = json!({"type": "addressGeoReference"});
    for resource in otep::otm::Resource::ALL.iter().map(|resource| resource.as_str()) {
        let mut entity = match resource {
            "actions" => json!({"actionType": "break"}),
            "constraints" => json!({"value": {"type": "genericConstraint", "description": "Ring"}}),
            "documents" => json!({"content": {"contentType": "data", "raw": "AA"}}),
            "events" => json!({"eventType": "stopMovingEvent", "geoReference": geo}),
            "goods" => json!({"type": "items"}),
            "locations" | "routes" => json!({"geoReference": geo}),
            _ => json!({"x-own": [1]}),
        };
        let stored = put(&server, resource, &entity).await;
        let id = stored["id"].as_str().unwrap();
        entity["id"] = json!(id);
        assert_eq!(
            (id.len(), &stored, get(&server, resource, id).await),
            (36, &entity, Some(entity.clone()))
        );
        assert_eq!(
            server.call("DELETE", &format!("/api/v5/{resource}/{id}"), "").await.status,
            204
        );
        assert_eq!(get(&server, resource, id).await, None);
    }
}

#[tokio::test]
async fn faults_come_in_otms_own_body_and_validating_stores_nothing() {
    let server = Server::start().await;
    let faults = server.call("PUT", "/api/v5/locations", json!({"type": "moon"})).await.json();
    let places: Vec<_> = faults
        .as_array()
        .unwrap()
        .iter()
        .map(|fault| json!([fault["type"], fault["field"]]))
        .collect();
    assert_eq!(json!(places), json!([["missingField", "geoReference"], ["invalidField", "type"]]));
    assert_eq!(
        server.call("PUT", "/api/v5/validate/trips", "{").await.json()[0]["type"],
        "invalidJson"
    );
    assert_eq!(put(&server, "validate/trips", &json!({"id": "T"})).await["conformant"], true);
    assert_eq!(get(&server, "trips", "T").await, None);
}

#[tokio::test]
async fn inline_entities_have_their_own_ids_and_actions_a_row_for_each_lifecycle() {
    let server = Server::start().await;
    let stop = |lifecycle: &str| json!({"id": "S", "actionType": "stop", "lifecycle": lifecycle});
    put(&server, "vehicles", &json!({"id": "V", "name": "Van"})).await;
    let trip = json!({"id": "T", "vehicle": inline(json!({"id": "V", "fuel": "lng"})), "actions": [inline(stop("realized")), inline(stop("planned"))]});
    put(&server, "trips", &trip).await;
    assert_eq!(get(&server, "trips", "T").await, Some(trip));
    assert_eq!(
        get(&server, "vehicles", "V").await,
        Some(json!({"id": "V", "name": "Van", "fuel": "lng"}))
    );
    assert_eq!(
        [get(&server, "actions", "S").await, get(&server, "actions", "S?lifecycle=planned").await],
        [Some(stop("realized")), Some(stop("planned"))]
    );

    server.call("DELETE", "/api/v5/vehicles/V", "").await;
    put(&server, "actions", &stop("projected")).await;
    assert_eq!(get(&server, "vehicles", "V").await, None);
}

#[tokio::test]
async fn events_change_their_targets_wholly_or_not_at_all() {
    let server = Server::start().await;
    let stop = json!({"id": "S", "actionType": "stop", "name": "Old", "remark": "Gone"});
    put(&server, "trips", &json!({"id": uuid(1), "actions": [inline(stop)]})).await;
    let update = |id: &str, mut patch: Value| {
        (patch["id"], patch["entityType"]) = (json!("S"), json!("stop"));
        json!({"id": id, "eventType": "updateEvent", "entity": patch})
    };
    let first = update("E1", json!({"name": "First", "remark": null}));
    for event in [&first, &update("E2", json!({"name": "Second"})), &first] {
        put(&server, "events", event).await;
    }
    let expected = json!({"id": "S", "actionType": "stop", "name": "Second"});
    assert_eq!(get(&server, "trips", &uuid(1)).await.unwrap()["actions"][0]["entity"], expected);

    let unknown = json!({"id": "E3", "eventType": "updateEvent", "entity": {"id": "X", "entityType": "trip"}});
    for wrong in [
        update("E3", json!({"name": "Third", "location": {"description": "half a link"}})),
        unknown,
    ] {
        assert_eq!(server.call("PUT", "/api/v5/events", wrong).await.json()[0]["field"], "entity");
    }
    assert_eq!(
        (get(&server, "actions", "S").await, get(&server, "events", "E3").await),
        (Some(expected), None)
    );

    let van = inline(json!({"id": uuid(2), "entityType": "vehicle"}));
    for (kind, vehicle) in [
        ("associationCreatedEvent", reference(2, "vehicle")),
        ("associationRemovedEvent", Value::Null),
    ] {
        put(
            &server,
            "events",
            &json!({"eventType": kind, "entity1": van, "entity2": reference(1, "trip")}),
        )
        .await;
        assert_eq!(get(&server, "trips", &uuid(1)).await.unwrap()["vehicle"], vehicle);
    }
}
