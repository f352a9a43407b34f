use otep::{
    ErrorKind,
    otm::{self, Action, Consignment, Constraint, Entity, Resource, Route, Status, Validator},
};
use serde_json::{Value, json};

use super::{inline, point, reference, uuid, with};

fn findings(json: impl ToString) -> Vec<String> {
    let report = Validator::new().validate(&json.to_string());
    report
        .errors()
        .iter()
        .chain(report.warnings())
        .map(|f| format!("{} {}", f.rule, f.path))
        .collect()
}

/// A value with every member that the schema gives it, taking the `pick`th variant of each union.
/// From `depth` 0 on, it has only what is required.
fn sample(schema: &Value, all: &Value, pick: usize, depth: usize) -> Value {
    let choose = |list: &Value| list[pick % list.as_array().unwrap().len()].clone();
    let name = schema["$ref"].as_str().and_then(|target| target.rsplit('/').next());
    match (name, schema["type"].as_str()) {
        (Some("Association"), _) => {
            inline(sample(&schema["properties"]["entity"], all, pick, depth))
        }
        (Some("Time"), _) => json!("2026-06-10T09:00:00+0200"),
        (Some("Position"), _) => json!([5.5, 52.5]),
        (Some("AnyEntity" | "Patch"), _) => json!({"entityType": "trip", "id": "T"}),
        (Some(name), _) => sample(&all[name], all, pick, depth),
        (_, Some("object")) if schema.get("oneOf").is_some() => {
            let variant = if depth == 0 {
                schema["oneOf"][schema["oneOf"].as_array().unwrap().len() - 1].clone()
            } else {
                choose(&schema["oneOf"])
            };
            let tag = schema["x-tag"].as_str().unwrap();
            with(
                sample(&variant, all, pick, depth),
                json!({tag: variant["properties"][tag]["const"]}),
            )
        }
        (_, Some("object")) => {
            let bases = schema["allOf"].as_array().into_iter().flatten();
            let mut object =
                bases.fold(json!({}), |object, base| with(object, sample(base, all, pick, depth)));
            for (name, member) in schema["properties"].as_object().into_iter().flatten() {
                if depth > 0
                    || schema["required"].as_array().is_some_and(|r| r.contains(&json!(name)))
                {
                    object[name] = sample(member, all, pick, depth.saturating_sub(1));
                }
            }
            if object.get("result").is_some() {
                object["lifecycle"] = json!("realized");
            }
            object
        }
        (_, Some("array")) => json!([sample(&schema["items"], all, pick, depth)]),
        (_, Some("string")) => schema.get("enum").map_or(json!("text"), choose),
        (_, Some("boolean")) => json!(true),
        _ => json!(7),
    }
}

#[test]
fn every_type_with_every_member_validates_and_round_trips() {
    let mut schema: Value = serde_json::from_str(otm::SCHEMA).unwrap();
    for &resource in Resource::ALL {
        let name = format!("{resource:?}");
        let name = if name == "Goods" { &name } else { name.trim_end_matches('s') };
        schema["$ref"] = json!(format!("#/$defs/{name}"));
        let oracle = jsonschema::validator_for(&schema).unwrap();
        for pick in 0..20 {
            let json = sample(&schema["$defs"][name], &schema["$defs"], pick, 2);
            let text = json.to_string();
            assert!(oracle.is_valid(&json), "{text}");
            assert_eq!(Validator::new().with_resource(resource).validate(&text).errors(), []);
            let back = resource.parse(&text).unwrap().to_json();
            assert_eq!(serde_json::from_str::<Value>(&back).unwrap(), json);
        }
    }
}

#[test]
fn what_a_later_version_adds_survives_with_a_warning() {
    let json = json!({"status": "closed", "goods": [], "externalIdentifiers": [{"a": 1}],
                      "actions": [inline(json!({"actionType": "weigh", "weight": 4}))]});
    let consignment = Consignment::from_json(&json.to_string()).unwrap();
    assert_eq!(consignment.status, Some(Status::from("closed")));
    assert_eq!(serde_json::to_value(&consignment).unwrap(), json);
    assert_eq!(findings(json), ["code-newer status", "code-newer actions[0].entity.actionType"]);
}

#[test]
fn a_route_from_before_5_7_is_read_and_written_anew() {
    let old = json!({"entityType": "route", "geoReferences": point()});
    assert_eq!(findings(&old), ["member-deprecated geoReferences"]);
    let route = serde_json::to_value(Route::from_json(&old.to_string()).unwrap()).unwrap();
    assert_eq!(route, json!({"entityType": "route", "geoReference": point()}));
}

#[test]
fn each_fault_is_found_at_its_place() {
    let stop = |more: Value| with(json!({"actionType": "stop"}), more);
    let located = |geo: Value| stop(json!({"location": inline(json!({"geoReference": geo}))}));
    let window = json!({"type": "timeWindowConstraint", "startTime": "2026-06-10T10:00:00+02:00", "endTime": "2026-06-10T10:30:00+03:00"});
    for (json, expected) in [
        (json!({"actionType": "stpo"}), "code-unknown actionType"),
        (stop(json!({"lifecycle": "done"})), "code-unknown lifecycle"),
        (stop(json!({"sequenceNr": 1.5})), "wrong-type sequenceNr"),
        (stop(json!({"endTime": "2026-06-10T09:00:00"})), "time-no-offset endTime"),
        (stop(json!({"endTime": "soon"})), "time-invalid endTime"),
        (
            stop(json!({"lifecycle": "planned", "result": {"status": "failed"}})),
            "result-not-actual result",
        ),
        (
            json!({"value": {"type": "notConstraint", "not": window}}),
            "end-before-start value.not.endTime",
        ),
        (
            located(with(point(), json!({"lat": 91}))),
            "coordinate-range location.entity.geoReference.lat",
        ),
        (
            located(
                json!({"type": "Feature", "geometry": {"type": "LineString", "coordinates": [[120, 95]]}}),
            ),
            "coordinate-range location.entity.geoReference.geometry.coordinates[0][1]",
        ),
        (
            stop(json!({"location": inline(json!({}))})),
            "missing-field location.entity.geoReference",
        ),
        (stop(json!({"location": reference(1, "location")})), "reference-unresolved location.uuid"),
        (stop(json!({"location": reference(1, "vehicle")})), "reference-type location.entityType"),
        (
            stop(json!({"id": "S", "actions": [with(reference(1, "stop"), json!({"uuid": "S"}))]})),
            "uuid-invalid actions[0].uuid",
        ),
        (
            json!({"eventType": "updateEvent", "entity": {"id": "L", "entityType": "location", "name": null, "type": 4}}),
            "wrong-type entity.type",
        ),
        (json!({"id": uuid(1)}), "resource-unknown "),
        (json!([1]), "wrong-type "),
    ] {
        assert_eq!(findings(&json), [expected], "{json}");
    }
}

#[test]
fn a_type_error_names_the_member() {
    let json =
        json!({"actionType": "stop", "actions": [inline(json!({"actionType": "genericAction"}))]});
    let error = Action::from_json(&json.to_string()).unwrap_err();
    assert_eq!(error.message(), "actions[0].entity.description: `description` is required");
}

#[test]
fn a_resource_is_detected_by_its_members() {
    let action = |kind: &str| json!({"actions": [inline(json!({"actionType": kind}))]});
    for (json, resource) in [
        (action("stop"), Resource::Trips),
        (action("load"), Resource::Consignments),
        (json!({"consignments": []}), Resource::TransportOrders),
        (json!({"geoReference": point()}), Resource::Locations),
        (
            json!({"geoReference": {"type": "openLRGeoReference", "openLRString": "AA"}}),
            Resource::Routes,
        ),
        (json!({"contactDetails": []}), Resource::Actors),
        (json!({"type": "items"}), Resource::Goods),
    ] {
        assert_eq!(Entity::from_json(&json.to_string()).unwrap().resource(), resource);
    }
    assert_eq!(
        Entity::from_json(r#"{"status": "draft"}"#).unwrap_err().kind(),
        ErrorKind::Ambiguous
    );
}

#[test]
fn nesting_is_read_up_to_the_limit_and_refused_past_it() {
    let nested = |depth: usize| {
        let (open, close) = (r#"{"type":"notConstraint","not":"#.repeat(depth), "}".repeat(depth));
        format!(r#"{{"value":{open}{{"type":"genericConstraint","description":"x"}}{close}}}"#)
    };
    assert_eq!(Constraint::from_json(&nested(118)).unwrap().to_json(), nested(118));
    assert!(
        Constraint::from_json(&nested(50_000))
            .unwrap_err()
            .message()
            .contains("nested more than 120")
    );
    assert_eq!(findings(nested(50_000)), ["too-large "]);

    let stops = (0..39).fold(
        json!({"actionType": "stop"}),
        |stop, _| json!({"actionType": "stop", "actions": [inline(stop)]}),
    );
    assert!(Action::from_json(&stops.to_string()).unwrap().validate().is_conformant());
}

#[test]
fn an_integer_that_the_types_cannot_hold_is_not_valid() {
    assert_eq!(
        findings(json!({"actionType": "stop", "sequenceNr": u64::MAX})),
        ["wrong-type sequenceNr"]
    );
}
