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
    let about =
        "The part of IATA's ONE Record API for logistics events: objects, events and subscriptions";
    let mut operations = operations();
    operations.extend(subscription_operations());
    Part { tag: "onerecord", about, operations, schemas: schemas() }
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
        get("getLogisticsObject", object, "A logistics object, or a tracking number's Piece", NODE)
            .query("at", "A past time. The answer is 404 if the object was not there yet", text())
            .query(
                "embedded",
                "Whether to write out the objects that it links to",
                json!({"type": "boolean"}),
            ),
        post("createLogisticsEvent", events, "Add a logistics event"),
        get("listLogisticsEvents", events, "An `api:Collection` of events", COLLECTION)
            .queries(PARAMETERS),
        head.queries(PARAMETERS),
        get("getLogisticsEvent", &format!("{events}/{{event}}"), "A logistics event", NODE),
    ]
}

fn subscription_operations() -> Vec<Operation> {
    let request = "/action-requests/{id}";
    let page = [("limit", "The most items to give, up to 100"), ("skip", "How many to pass over")];
    vec![
        post("createSubscription", "/subscriptions", "Ask for a subscription"),
        get(
            "proposeSubscription",
            "/subscriptions",
            "What this server wants to hear of a topic",
            NODE,
        )
        .query(
            "topicType",
            "Required: `LOGISTICS_OBJECT_IDENTIFIER` or `LOGISTICS_OBJECT_TYPE`",
            text(),
        )
        .query("topic", "Required: the IRI of an object or of a class", text()),
        get("listActionRequests", "/action-requests", "The requests, newest first", COLLECTION)
            .query("status", "Only those with this status, as in `REQUEST_PENDING`", text())
            .queries(page),
        get("getActionRequest", request, "An `api:SubscriptionRequest`", NODE),
        operation("updateActionRequest", "patch", request, "Accept, reject or revoke a request")
            .query(
                "status",
                "Required: `REQUEST_ACCEPTED`, `REQUEST_REJECTED` or `REQUEST_REVOKED`",
                text(),
            )
            .gives("204", "It has that status", &[]),
        operation("revokeActionRequest", "delete", request, "Revoke a request").gives(
            "204",
            "It is revoked",
            &[],
        ),
        operation("receiveNotification", "post", "/notifications", "Notify this server")
            .takes(MEDIA_TYPE, any_of([named(ANY_OBJECT), array(named(ANY_OBJECT))]))
            .gives("204", "It is stored", &[]),
        get("listNotifications", "/notifications", "Those received, newest first", COLLECTION)
            .queries(page),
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
        .required("api:hasTotalItems", count(), "How many items match")
        .optional(
            "api:hasItem",
            any_of([named(NODE), array(named(NODE))]),
            "The items. A single one is not in a list",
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
