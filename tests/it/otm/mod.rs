use serde_json::{Value, json};

mod bridge;
mod entities;
mod model;

fn uuid(number: u32) -> String {
    format!("00000000-0000-4000-8000-{number:012}")
}

fn inline(entity: Value) -> Value {
    json!({"associationType": "inline", "entity": entity})
}

fn reference(number: u32, kind: &str) -> Value {
    json!({"associationType": "reference", "uuid": uuid(number), "entityType": kind})
}

fn point() -> Value {
    json!({"type": "latLonPointGeoReference", "lat": 52, "lon": 5.5})
}

/// `base` with the members of `more`.
fn with(mut base: Value, more: Value) -> Value {
    base.as_object_mut().unwrap().extend(more.as_object().unwrap().clone());
    base
}
