//! This server's IRIs. They are stored without the base URL, so that it can change.

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};
use serde_json::Value;

use crate::Config;

/// Stands for the base in what is stored.
const HERE: &str = "otep:here";

const OBJECTS: &str = "/logistics-objects/";
const EVENTS: &str = "/logistics-events";

pub(crate) struct Iris {
    pub base: String,
}

impl Iris {
    pub fn new(config: &Config) -> Self {
        Self { base: format!("{}{}", config.base_url, super::BASE) }
    }

    pub fn object(&self, id: &str) -> String {
        format!("{}{OBJECTS}{}", self.base, segment(id))
    }

    pub fn events(&self, object: &str) -> String {
        self.object(object) + EVENTS
    }

    pub fn event(&self, object: &str, id: &str) -> String {
        format!("{}/{}", self.events(object), segment(id))
    }

    pub fn action_request(&self, id: &str) -> String {
        format!("{}/action-requests/{}", self.base, segment(id))
    }

    /// The id in the IRI of a logistics object on this server.
    pub fn own_object_id(&self, iri: &str) -> Option<String> {
        decode(iri.strip_prefix(&self.base)?.strip_prefix(OBJECTS)?)
    }

    pub fn to_stored(&self, mut node: Value) -> Value {
        rebase(&mut node, &self.base, HERE);
        node
    }

    pub fn to_served(&self, mut node: Value) -> Value {
        rebase(&mut node, HERE, &self.base);
        node
    }
}

/// The IRI of an object on this server, as it is stored.
pub(crate) fn stored_object_iri(id: &str) -> String {
    format!("{HERE}{OBJECTS}{}", segment(id))
}

/// The id that an event of a projected timeline has under each of that timeline's objects.
pub(crate) fn projected_event_id(event: &Value) -> &str {
    event["@id"].as_str().and_then(|iri| iri.rsplit('/').next()).unwrap_or_default()
}

/// The id in the IRI of a logistics object, on whatever server.
pub(crate) fn object_id(iri: &str) -> Option<String> {
    decode(iri.split_once(OBJECTS)?.1)
}

/// The id in the IRI of one of this object's events, on whatever server.
pub(crate) fn event_id(iri: &str, object: &str) -> Option<String> {
    let (own, id) = iri.split_once(EVENTS)?;
    if object_id(own)? != object {
        return None;
    }
    decode(id.strip_prefix('/')?)
}

/// Text as one segment of a path.
pub(crate) fn segment(text: &str) -> impl std::fmt::Display {
    const RESERVED: &AsciiSet =
        &NON_ALPHANUMERIC.remove(b'-').remove(b'.').remove(b'_').remove(b'~');
    utf8_percent_encode(text, RESERVED)
}

/// The id that one segment of a path holds.
fn decode(segment: &str) -> Option<String> {
    let id = percent_decode_str(segment).decode_utf8().ok()?;
    // A client would resolve `..` away, and so could never reach it.
    if segment.contains('/') || id.trim_matches('.').is_empty() {
        return None;
    }
    Some(id.into_owned())
}

/// Moves every `@id` that is under `from` to the same path under `to`.
fn rebase(json: &mut Value, from: &str, to: &str) {
    if let Some(iri) = json["@id"].as_str()
        && let Some(path) = iri.strip_prefix(from)
        && path.starts_with('/')
    {
        json["@id"] = format!("{to}{path}").into();
    }
    match json {
        Value::Object(members) => {
            for value in members.values_mut() {
                rebase(value, from, to);
            }
        }
        Value::Array(items) => {
            for item in items {
                rebase(item, from, to);
            }
        }
        _ => {}
    }
}
