//! Puts a posted event in the current form. Senders use the names and values of earlier releases,
//! and loose ones.

use chrono::SecondsFormat;
use otep::{Timestamp, jsonld::onerecord};
use serde_json::{Map, Value, json};

use super::{
    XSD,
    graph::{set_link, text},
    protocol::class_of,
};
use crate::{
    http::Problem,
    ontology::values,
    store::{new_id, now},
};

const TIME_TYPES: [&str; 5] = ["ACTUAL", "ESTIMATED", "EXPECTED", "PLANNED", "REQUESTED"];

pub(super) fn modernize(event: &mut Value) -> Result<(), Problem> {
    let Some(members) = event.as_object_mut() else { return Ok(()) };
    rename_properties(members);
    members.entry("cargo:creationDate").or_insert_with(|| now().to_string().into());
    event["@type"] = classes(event);
    for name in ["cargo:eventDate", "cargo:creationDate"] {
        event[name] = date_time(&event[name], name)?;
    }
    if let Some(time_type) = event.get_mut("cargo:eventTimeType") {
        modernize_time_type(time_type)?;
    }
    if let Some(code) = event.get_mut("cargo:eventCode") {
        modernize_code(code)?;
    }
    Ok(())
}

fn rename_properties(members: &mut Map<String, Value>) {
    for property in onerecord::RENAMED {
        let current = format!("cargo:{}", property.current);
        if !members.contains_key(&current)
            && let Some(value) = members.shift_remove(&format!("cargo:{}", property.former))
        {
            members.insert(current, value);
        }
    }
}

/// The most specific of the event's ONE Record classes, and those of other vocabularies.
fn classes(event: &Value) -> Value {
    let mut classes = vec![class_of(event)];
    for class in values(&event["@type"]).iter().filter_map(Value::as_str) {
        if !class.starts_with("cargo:") {
            classes.push(class.to_owned());
        }
    }
    match classes.as_slice() {
        [only] => json!(only),
        several => json!(several),
    }
}

/// The value of the property `name` as a typed literal, in its shortest spelling.
fn date_time(value: &Value, name: &str) -> Result<Value, Problem> {
    let Ok(at) = text(value).unwrap_or_default().parse::<Timestamp>() else {
        return Err(Problem::bad_request(format!(
            "`{name}` must be one date and time with an offset, as in 2026-06-10T09:30:00Z"
        )));
    };
    let shortest = at.to_datetime().to_rfc3339_opts(SecondsFormat::AutoSi, true);
    Ok(json!({"@type": format!("{XSD}dateTime"), "@value": shortest}))
}

fn modernize_time_type(time_type: &mut Value) -> Result<(), Problem> {
    let name = onerecord::time_type_name(text(time_type).unwrap_or_default());
    if !TIME_TYPES.contains(&name.as_str()) {
        let detail = format!("`cargo:eventTimeType` must be one of {}", TIME_TYPES.join(", "));
        return Err(Problem::bad_request(detail));
    }
    set_link(time_type, &format!("cargo:{name}"));
    Ok(())
}

/// An IRI becomes a link, and a bare word an inline code.
fn modernize_code(code: &mut Value) -> Result<(), Problem> {
    let Some(stated) = text(code) else { return Ok(()) };
    if stated.contains(':') {
        let iri = onerecord::current_code_iri(stated);
        set_link(code, &iri);
    } else if code.get("@id").is_none() {
        *code = json!({
            "@id": format!("internal:{}", new_id()?),
            "@type": "cargo:CodeListElement",
            "cargo:code": stated,
        });
    }
    Ok(())
}
