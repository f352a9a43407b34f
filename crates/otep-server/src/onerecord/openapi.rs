//! ONE Record's part of the OpenAPI description.

use serde_json::json;

use super::{filter::PARAMETERS, protocol::MEDIA_TYPE, under_base};
use crate::openapi::{
    ANY_OBJECT, Object, Operation, Part, Schemas, any_of, array, count, named, text,
};

const NODE: &str = "OneRecordNode";
const COLLECTION: &str = "OneRecordCollection";
const ERROR: &str = "OneRecordError";
const ERROR_DETAIL: &str = "OneRecordErrorDetail";

pub(crate) fn part() -> Part {
    let about = "The part of IATA's ONE Record API that a client of logistics events needs";
    Part { tag: "onerecord", about, operations: operations(), schemas: schemas() }
}

fn operations() -> Vec<Operation> {
    let object = "/logistics-objects/{id}";
    let events = "/logistics-objects/{id}/logistics-events";
    let head = operation("headLogisticsEvents", "head", events, "When the events last changed")
        .gives("200", "See `Last-Modified`", &[])
        .gives("default", "An error", &[]);
    vec![
        get("getServerInformation", "/", "The `api:ServerInformation`", NODE),
        post("createLogisticsObject", "/logistics-objects", "Create a logistics object"),
        get("getLogisticsObject", object, "A logistics object, or a tracking number's Piece", NODE),
        post("createLogisticsEvent", events, "Add a logistics event"),
        get("listLogisticsEvents", events, "An `api:Collection` of events", COLLECTION)
            .queries(PARAMETERS),
        head.queries(PARAMETERS),
        get("getLogisticsEvent", &format!("{events}/{{event}}"), "A logistics event", NODE),
    ]
}

fn get(id: &str, path: &str, about: &str, schema_name: &str) -> Operation {
    operation(id, "get", path, about).gives("200", about, &[(MEDIA_TYPE, named(schema_name))])
}

fn post(id: &str, path: &str, about: &str) -> Operation {
    operation(id, "post", path, about)
        .takes(MEDIA_TYPE, any_of([named(ANY_OBJECT), array(named(ANY_OBJECT))]))
        .gives("201", "`Location` and `Type` say what was made", &[])
}

fn operation(id: &str, method: &'static str, path: &str, summary: &str) -> Operation {
    let operation = Operation::new(id, method, under_base(path), summary).needs_token();
    operation.gives("default", "An `api:Error`", &[(MEDIA_TYPE, named(ERROR))])
}

fn schemas() -> Schemas {
    let mut schemas = Schemas::new();
    node("A node of compacted JSON-LD. Its other members are those of ONE Record's ontology")
        .add_to(&mut schemas, NODE);
    node("An `api:Collection`")
        .required("api:hasTotalItems", count(), "How many events match")
        .optional(
            "api:hasItem",
            any_of([named(NODE), array(named(NODE))]),
            "The events. A single one is not in a list",
        )
        .add_to(&mut schemas, COLLECTION);
    node("An `api:Error`")
        .required("api:hasTitle", text(), "The kind of error")
        .required("api:hasErrorDetail", array(named(ERROR_DETAIL)), "What is wrong")
        .add_to(&mut schemas, ERROR);
    node("An `api:ErrorDetail`")
        .required("api:hasCode", text(), "The HTTP status")
        .required("api:hasMessage", text(), "What is wrong")
        .add_to(&mut schemas, ERROR_DETAIL);
    schemas
}

fn node(about: &str) -> Object {
    Object::new(about)
        .required("@id", text(), "Its IRI")
        .required("@type", any_of([text(), array(text())]), "Its class or classes")
        .optional("@context", json!({}), "The prefixes that the document uses")
}
