//! The schemas of the OTEP API's requests and answers, for the OpenAPI description.

use otep::State;
use serde_json::{Value, json};

use super::batch::LARGEST_BATCH;
use crate::{
    Config, StopReason,
    openapi::{
        ANY_OBJECT, Object, Schemas, any_of, array, boolean, components, count, named, nullable,
        one_of_the_words, text,
    },
};

pub(super) fn of_tracking(config: &Config) -> Schemas {
    let mut schemas = components(otep::SCHEMA, "", Some("Timeline"));
    allow_unlisted_codes(&mut schemas);
    add_batch(&mut schemas);
    add_shipments(&mut schemas);
    add_changes(&mut schemas);
    add_watches(&mut schemas);
    add_report(&mut schemas);
    add_accounts(&mut schemas);
    add_graphql(&mut schemas);
    if config.envelope {
        envelope(document_inside_json()).add_to(&mut schemas, "TimelineEnvelope");
        envelope(array(named("Event"))).add_to(&mut schemas, "EventsEnvelope");
        envelope(named("Batch")).add_to(&mut schemas, "BatchEnvelope");
    }
    schemas
}

pub(super) fn of_service() -> Schemas {
    let mut schemas = Schemas::new();
    Object::new("An error, as in RFC 9457. That of an ingest also has the members of `Accounts`")
        .required("type", text(), "`about:blank`")
        .required("title", text(), "The name of the HTTP status")
        .required("status", count(), "The HTTP status")
        .required("detail", text(), "What is wrong")
        .add_to(&mut schemas, "Problem");
    Object::new("The answer of a server that is well")
        .required("status", text(), "`ok`")
        .add_to(&mut schemas, "Health");
    schemas
}

/// A timeline, or the JSON of the format that was asked for.
pub(super) fn or_another_format(timeline: Value) -> Value {
    any_of([timeline, named(ANY_OBJECT), array(json!({}))])
}

/// Inside JSON, a table or EDI is a string.
fn document_inside_json() -> Value {
    any_of([named("Timeline"), named(ANY_OBJECT), array(json!({})), text()])
}

fn envelope(data: Value) -> Object {
    Object::new("An answer in the wrapper of the protocol's publisher")
        .required("result", boolean(), "True")
        .required("format", text(), "The format of `data`")
        .required("data", data, "The answer")
}

/// The store keeps a code that the protocol does not list, and serves it. So here each vocabulary
/// takes any text, and the listed codes get a name of their own, such as `ListedSourceType`.
fn allow_unlisted_codes(schemas: &mut Schemas) {
    for name in ["Phase", "IncidentReason", "TimeType", "SourceType", "ActorType"] {
        let Some(vocabulary) = schemas.get_mut(name) else { continue };
        let codes = vocabulary.get("enum").unwrap_or(&vocabulary["anyOf"][0]["enum"]);
        let listed = json!({"type": "string", "enum": codes});
        let listed_name = format!("Listed{name}");
        let mut open = or_any_text(&listed_name);
        open["description"] = vocabulary["description"].take();
        *vocabulary = open;
        schemas.insert(listed_name, listed);
    }
    // This condition allows a parcel only the listed statuses.
    if let Some(Value::Object(timeline)) = schemas.get_mut("Timeline") {
        timeline.retain(|keyword, _| keyword != "if" && keyword != "then");
    }
}

fn add_batch(schemas: &mut Schemas) {
    let mut numbers = array(text());
    numbers["maxItems"] = LARGEST_BATCH.into();
    Object::new("The timelines that are wanted")
        .required("tracking_numbers", numbers, "Their numbers")
        .add_to(schemas, "BatchRequest");
    Object::new("Many timelines")
        .required("results", array(named("BatchResult")), "One for each number, in order")
        .add_to(schemas, "Batch");
    Object::new("The answer for one number. It has `data` or `error`")
        .required("tracking_number", text(), "The number, as it was asked for")
        .required("found", boolean(), "Whether the store has it")
        .optional("data", document_inside_json(), "The timeline, in the format that was asked for")
        .optional("error", named("Problem"), "Why there is no `data`")
        .add_to(schemas, "BatchResult");
}

fn add_shipments(schemas: &mut Schemas) {
    let mut state = one_of_the_words(State::ALL.iter().map(|state| state.as_str()));
    state["description"] = "Where a shipment stands".into();
    schemas.insert("State".to_owned(), state);

    Object::new("A summary of one shipment")
        .required("tracking_number", text(), "What it is looked up by, which can be `order 7`")
        .required("subject", named("Subject"), "Its ids")
        .required("state", or_any_text("State"), "Where it stands")
        .required(
            "state_since",
            nullable(named("Timestamp")),
            "The time of the event that gave the state",
        )
        .required("reason", nullable(named("IncidentReason")), "That event's reason")
        .required("detail", nullable(named("Detail")), "That event's detail")
        .required("carrier", nullable(text()), "The codebook's code, where it knows the carrier")
        .required("estimated_delivery", nullable(named("Moment")), "The current estimate")
        .required("first_estimate", nullable(named("Moment")), "The first estimate that was stored")
        .required(
            "due_at",
            nullable(named("Timestamp")),
            "After this it is late. Null once it has ended, or waits for collection",
        )
        .required("late", boolean(), "Whether `due_at` has passed")
        .required("started_at", nullable(named("Timestamp")), "When it first left the shipper")
        .required(
            "last_seen",
            named("Timestamp"),
            "The newest scan's time, or else when it was stored",
        )
        .required("newest_event", nullable(named("Event")), "Without `pod`, `actor` and `raw`")
        .required("event_count", count(), "How many events it has")
        .add_to(schemas, "Shipment");
    Object::new("A page of shipments")
        .required("results", array(named("Shipment")), "The newest scan first")
        .required("next", nullable(text()), "The `cursor` of the next page. Null on the last")
        .add_to(schemas, "ShipmentPage");
}

fn add_changes(schemas: &mut Schemas) {
    schemas.insert(
        "ChangeKind".to_owned(),
        one_of_the_words(["created", "updated", "merged", "erased"]),
    );
    Object::new(
        "One change to a shipment. An erasure has null for the number, the states and the shipment",
    )
    .required("cursor", text(), "The `cursor` that gives the changes after this one")
    .required("kind", or_any_text("ChangeKind"), "What happened")
    .required("changed_at", named("Timestamp"), "When the store changed")
    .required("key", text(), "A digest that stands for the number, also in an erasure")
    .required("tracking_number", nullable(text()), "What the shipment is looked up by")
    .required("state", nullable(or_any_text("State")), "The state after the change")
    .required(
        "previous_state",
        nullable(or_any_text("State")),
        "The state before it. Null for a new shipment",
    )
    .required("shipment", nullable(named("Shipment")), "The shipment")
    .add_to(schemas, "Change");
    Object::new("A page of the change feed")
        .required("results", array(named("Change")), "In commit order")
        .required("next", text(), "The `cursor` to come back with, even if there are no results")
        .add_to(schemas, "ChangePage");
}

fn add_watches(schemas: &mut Schemas) {
    schemas
        .insert("StopReason".to_owned(), one_of_the_words(StopReason::ALL.map(StopReason::as_str)));
    let time = nullable(named("Timestamp"));
    Object::new("A number to watch")
        .required("tracking_number", text(), "The number, however it is typed")
        .optional("carrier", nullable(text()), "The default is each whose format the number has")
        .optional("via", nullable(text()), "An aggregator to ask in the carrier's place")
        .optional("register", boolean(), "Register it with that aggregator, which can cost money")
        .add_to(schemas, "NewWatch");
    Object::new("A number that the server polls")
        .required("tracking_number", text(), "The number, as carriers take it")
        .required("carrier", nullable(text()), "The carrier, if one was given")
        .required("via", nullable(text()), "The aggregator, if one was given")
        .required("register", boolean(), "Whether it may be registered there")
        .required("source", nullable(text()), "What is asked. Null until a server takes it up")
        .required("stored_as", nullable(text()), "The number of its timeline, once there is one")
        .required("state", nullable(or_any_text("State")), "That of its most recent shipment")
        .required("added_at", named("Timestamp"), "When the watch was added")
        .required("last_poll_at", time.clone(), "When a source was last asked")
        .required(
            "next_poll_at",
            time,
            "Null once it has stopped, or while credentials are missing",
        )
        .required(
            "last_error",
            nullable(text()),
            "Why the last poll failed, or what holds up the next",
        )
        .required("stopped", boolean(), "Whether polling has stopped")
        .required("stop_reason", nullable(or_any_text("StopReason")), "Why it has")
        .add_to(schemas, "Watch");
    Object::new("A page of watches")
        .required("results", array(named("Watch")), "The newest first")
        .required("next", nullable(text()), "The `cursor` of the next page. Null on the last")
        .add_to(schemas, "WatchPage");
}

/// A generated client fails on a value that its enum lacks, unless any text is allowed beside it.
fn or_any_text(enum_name: &str) -> Value {
    any_of([named(enum_name), text()])
}

fn add_report(schemas: &mut Schemas) {
    Object::new("A validator's verdict")
        .required("conformant", boolean(), "Whether there are no errors")
        .required("errors", array(named("Finding")), "The broken MUSTs")
        .required("warnings", array(named("Finding")), "The broken SHOULDs")
        .add_to(schemas, "Report");
    Object::new("One broken rule, at one place")
        .required("rule", text(), "The rule's stable id, such as `phase-mismatch`")
        .required(
            "path",
            text(),
            "The place, such as `events[2].phase`. Empty for the whole document",
        )
        .required("pointer", text(), "The place as a JSON Pointer")
        .required("section", text(), "The section of the specification that states the rule")
        .required("message", text(), "What was expected and what was found")
        .add_to(schemas, "Finding");
}

fn add_accounts(schemas: &mut Schemas) {
    Object::new("What became of each event of a payload")
        .required("timelines", count(), "The timelines that came out")
        .required("events_read", count(), "The events and scans that went in")
        .required("events_kept", count(), "Those that stand in a timeline's `events`")
        .required("set_aside", count(), "Those that stand in a timeline's `x-set-aside`")
        .required(
            "duplicates",
            count(),
            "Those that were folded into another copy of the same scan",
        )
        .required("uncoded", count(), "Those of `events_kept` that have no status")
        .required(
            "snapshots",
            count(),
            "Those of `events_read` that were a current status, and not a scan",
        )
        .required("events_stored", count(), "Those that the store did not have yet")
        .required("skipped", array(named("Skip")), "Those that were left out")
        .required("notices", array(named("Notice")), "Each repair and inference")
        .required(
            "unknown_codes",
            array(named("UnknownCode")),
            "The native codes that no rule knows",
        )
        .required("errors", array(text()), "What could not be read")
        .add_to(schemas, "Accounts");
    Object::new("An event that was left out")
        .required("stage", text(), "`read` or `project`")
        .required("subject", nullable(text()), "The shipment, if the event names one")
        .required("index", count(), "Its place in the source")
        .required("occurred_at", nullable(named("Timestamp")), "When it happened")
        .required("status_code", nullable(named("StatusCode")), "Its status")
        .required("reason", text(), "Why it was left out")
        .add_to(schemas, "Skip");
    Object::new("Something that the reader repaired or inferred")
        .required("kind", text(), "A stable id, such as `time-zone` or `repaired`")
        .required("subject", nullable(text()), "The shipment, if it is about one")
        .required("message", text(), "What was done")
        .add_to(schemas, "Notice");
    Object::new("A native code that got no status, because no rule knows it")
        .required("crosswalk", text(), "The crosswalk to extend")
        .required("code", text(), "The code")
        .required("fields", named(ANY_OBJECT), "The values that a rule's `when` can test")
        .required("count", count(), "How many scans had it")
        .add_to(schemas, "UnknownCode");
}

fn add_graphql(schemas: &mut Schemas) {
    Object::new("A GraphQL request")
        .required("query", text(), "The query")
        .optional("variables", nullable(named(ANY_OBJECT)), "Its variables")
        .optional("operationName", nullable(text()), "The operation to run, of several")
        .add_to(schemas, "GraphqlRequest");
    Object::new("A GraphQL answer")
        .optional("data", nullable(named(ANY_OBJECT)), "What was asked for")
        .optional("errors", array(named(ANY_OBJECT)), "Each has a `message`")
        .add_to(schemas, "GraphqlAnswer");
}
