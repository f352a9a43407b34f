//! ONE Record's names and this server's IRIs. The API answers in them, and the store writes
//! notifications in them.

mod classes;
mod iris;

use axum::http::HeaderValue;
pub(crate) use classes::{is_object_class, with_superclasses};
pub(crate) use iris::{Iris, event_id, object_id, projected_event_id, segment, stored_object_iri};
use otep::Timestamp;
use serde_json::{Map, Value, json};

pub(crate) const BASE: &str = "/onerecord";

pub(crate) const CARGO: &str = "https://onerecord.iata.org/ns/cargo#";
pub(crate) const API: &str = "https://onerecord.iata.org/ns/api#";
pub(crate) const XSD: &str = "http://www.w3.org/2001/XMLSchema#";

/// A property's values, be they none, one or many.
pub(crate) fn values(json: &Value) -> &[Value] {
    match json {
        Value::Null => &[],
        Value::Array(all) => all,
        one => std::slice::from_ref(one),
    }
}

/// A node as a document of its own.
pub(crate) fn with_context(node: Value) -> Value {
    let context = json!({"cargo": CARGO, "api": API, "xsd": XSD, "otepx": "otep:term:"});
    let mut document = Map::new();
    document.insert("@context".to_owned(), context);
    if let Value::Object(members) = node {
        document.extend(members);
    }
    document.into()
}

pub(crate) fn any_uri(iri: &str) -> Value {
    json!({"@type": format!("{XSD}anyURI"), "@value": iri})
}

pub(crate) fn date_time(at: Timestamp) -> Value {
    json!({"@type": format!("{XSD}dateTime"), "@value": at.to_string()})
}

/// A name of the ontology `namespace` without its prefix or its IRI. In a query, the IRI may have `/`
/// for its `#`. Anything else comes back as it is.
pub(crate) fn term<'a>(text: &'a str, namespace: &str) -> &'a str {
    let prefix = if namespace == API { "api:" } else { "cargo:" };
    match text.strip_prefix(namespace.trim_end_matches('#')) {
        Some(rest) => rest.strip_prefix(['#', '/']).unwrap_or(text),
        None => text.strip_prefix(prefix).unwrap_or(text),
    }
}

/// The IRI of the most specific of a node's ONE Record classes. It is empty if there is none.
pub(crate) fn type_of(node: &Value) -> String {
    // Classes that have subclasses, each after its own superclasses.
    const GENERAL: [&str; 16] = [
        "LogisticsObject",
        "LogisticsEvent",
        "PhysicalLogisticsObject",
        "LogisticsAgent",
        "LogisticsActivity",
        "LogisticsService",
        "LogisticsAction",
        "Actor",
        "Organization",
        "Company",
        "Piece",
        "Item",
        "LoadingUnit",
        "Product",
        "ExternalReference",
        "Sensor",
    ];
    let mut best = String::new();
    let mut best_rank = 0;
    for class in values(&node["@type"]).iter().filter_map(Value::as_str) {
        let (namespace, name) = match class.split_once(':') {
            Some(("api", name)) => (API, name),
            Some(("cargo", name)) => (CARGO, name),
            _ => continue,
        };
        // A class that is not listed has no subclasses, and so outranks all that are.
        let rank = GENERAL.iter().position(|general| *general == name).unwrap_or(GENERAL.len());
        if rank >= best_rank {
            best = format!("{namespace}{name}");
            best_rank = rank;
        }
    }
    // It goes in the header `Type`.
    if HeaderValue::from_str(&best).is_ok() { best } else { String::new() }
}
