//! The OTEP API's operations in the OpenAPI description. Its formats and options come from the SDK.

use std::collections::BTreeMap;

use otep::Format;
use serde_json::{Value, json};

use super::{
    schemas::{self, or_another_format},
    under_base,
};
use crate::{
    Config,
    http::JSON,
    onerecord,
    openapi::{
        self, ANY_OBJECT, Operation, Part, any_of, array, boolean, named, one_of_the_words, text,
    },
    otm, read_options,
};

/// It describes this server, so it has the envelope only if the answers do.
pub(super) fn description(config: &Config) -> Value {
    let tracking = Part {
        tag: "tracking",
        about: "The OTEP API, with the list of shipments, the change feed and ingest",
        operations: vec![
            timeline(config),
            events(config),
            batch(config),
            list(),
            erase(),
            changes(),
            add_watch(),
            list_watches(),
            get_watch(),
            refresh_watch(),
            remove_watch(),
            validate(),
            ingest(),
            hook(),
            graphql(),
        ],
        schemas: schemas::of_tracking(config),
    };
    let service = Part {
        tag: "service",
        about: "The server's own documents, and its health",
        operations: service_operations(),
        schemas: schemas::of_service(),
    };
    openapi::document([tracking, service, onerecord::openapi::part(), otm::openapi::part()])
}

fn timeline(config: &Config) -> Operation {
    let path = under_base("/trackings/{number}");
    let get = Operation::new("getTimeline", "get", path, "A timeline, in any format");
    let about = "The timeline. `OTEP-Skipped-Events` counts the events that the answer leaves out";
    let bodies =
        if config.envelope { vec![(JSON, named("TimelineEnvelope"))] } else { bare_documents() };
    of_a_piece(in_any_format(get)).gives("200", about, &bodies)
}

/// A body for each media type that a format has. JSON is first, since a generator takes the first.
fn bare_documents() -> Vec<(&'static str, Value)> {
    let mut bodies = vec![(JSON, or_another_format(named("Timeline")))];
    for format in Format::ALL {
        let media_type = format.media_type().split(';').next().unwrap_or_default();
        if bodies.iter().all(|(listed, _)| *listed != media_type) {
            bodies.push((media_type, if format.is_json() { named(ANY_OBJECT) } else { text() }));
        }
    }
    bodies
}

fn events(config: &Config) -> Operation {
    let path = under_base("/trackings/{number}/events");
    let get = Operation::new("getEvents", "get", path, "A timeline's events");
    let body = if config.envelope { named("EventsEnvelope") } else { array(named("Event")) };
    of_a_piece(get).gives("200", "The events, oldest first", &[(JSON, body)])
}

fn batch(config: &Config) -> Operation {
    let post =
        Operation::new("getTimelines", "post", under_base("/trackings/batch"), "Many timelines");
    let body = named(if config.envelope { "BatchEnvelope" } else { "Batch" });
    in_any_format(post).takes(JSON, named("BatchRequest")).gives(
        "200",
        "A result for each number, in order",
        &[(JSON, body)],
    )
}

fn list() -> Operation {
    Operation::new("listShipments", "get", under_base("/trackings"), "List and search shipments")
        .needs_token()
        .query("state", "Only those in one of these states", array(named("State")))
        .query("carrier", "Only those of this carrier", text())
        .query("q", "A tracking number, an order id or an external number", text())
        .query("idle_for", "Only those with no scan for this long, as in `3d`", text())
        .query("late", "Only those that are late, or only those that are not", boolean())
        .query("limit", "The most shipments in a page", page_size())
        .query("cursor", "The `next` of the page before", text())
        .gives(
            "200",
            "A page of shipments, the newest scan first",
            &[(JSON, named("ShipmentPage"))],
        )
}

fn erase() -> Operation {
    let path = under_base("/trackings/{number}");
    Operation::new("eraseTracking", "delete", path, "Erase all that is stored about a number")
        .explained("It needs a token that can write. The answer is 404 if nothing was stored.")
        .needs_token()
        .gives("204", "It is erased", &[])
}

fn changes() -> Operation {
    let about = "The `next` of an earlier answer, or `now` for the end. The default is the start";
    Operation::new("listChanges", "get", under_base("/changes"), "What changed since a cursor")
        .needs_token()
        .query("cursor", about, text())
        .query("limit", "The most changes in a page", page_size())
        .gives("200", "A page of changes, in commit order", &[(JSON, named("ChangePage"))])
}

fn add_watch() -> Operation {
    Operation::new("addWatch", "post", under_base("/watches"), "Have the server poll a number")
        .explained("It needs a token that can write, and is safe to send again.")
        .needs_token()
        .takes(JSON, named("NewWatch"))
        .gives("200", "It was watched already", &[(JSON, named("Watch"))])
        .gives("201", "It is now watched", &[(JSON, named("Watch"))])
}

fn list_watches() -> Operation {
    Operation::new("listWatches", "get", under_base("/watches"), "The watched numbers")
        .needs_token()
        .query("cursor", "The `next` of the page before", text())
        .query("limit", "The most watches in a page", page_size())
        .gives("200", "A page of watches, the newest first", &[(JSON, named("WatchPage"))])
}

fn get_watch() -> Operation {
    Operation::new("getWatch", "get", under_base("/watches/{number}"), "How a number's polls go")
        .needs_token()
        .gives("200", "The watch", &[(JSON, named("Watch"))])
}

fn refresh_watch() -> Operation {
    let path = under_base("/watches/{number}/refresh");
    Operation::new("refreshWatch", "post", path, "Poll a watched number as soon as may be")
        .explained("It needs a token that can write. The source's quota and back-off still hold.")
        .needs_token()
        .gives("202", "The watch, which is now due", &[(JSON, named("Watch"))])
}

fn remove_watch() -> Operation {
    Operation::new(
        "removeWatch",
        "delete",
        under_base("/watches/{number}"),
        "Stop polling a number",
    )
    .explained("It needs a token that can write. The number's timeline stays.")
    .needs_token()
    .gives("204", "It is no longer watched", &[])
}

fn page_size() -> Value {
    json!({"type": "integer", "minimum": 1, "maximum": 1000, "default": 100})
}

fn validate() -> Operation {
    Operation::new("validateTimeline", "post", under_base("/validate"), "Check a timeline")
        .takes(JSON, any_of([named("Timeline"), json!({})]))
        .gives("200", "The report, conformant or not", &[(JSON, named("Report"))])
}

fn ingest() -> Operation {
    let about = "What could be read is stored. `errors` lists the rest";
    // Generators know few media types, and the server does not go by them. So one stands for all.
    Operation::new("ingest", "post", under_base("/ingest"), "Store any payload that can be read")
        .explained(
            "It needs a token that can write. The body is JSON, JSON Lines, XML, EDI, a table, a \
             workbook or gzip. The server tells which from the bytes, whatever `Content-Type` says.",
        )
        .queries(read_options::PARAMETERS)
        .queries(read_options::FILE_PARAMETERS)
        .needs_token()
        .takes(JSON, any_of([named("Timeline"), named(ANY_OBJECT)]))
        .takes("application/octet-stream", json!({"type": "string", "format": "binary"}))
        .gives("200", about, &[(JSON, named("Accounts"))])
}

fn hook() -> Operation {
    let sources = otep_live::push::sources().collect::<Vec<_>>().join(", ");
    let summary = "Receive a carrier's or an aggregator's push";
    let about = "The push is authentic, and whatever was of use is stored";
    Operation::new("receivePush", "post", under_base("/hooks/{source}"), summary)
        .explained(&format!(
            "The source is one of {sources}. It needs no token: the push must have its sender's \
             signature or secret, or the answer is 401."
        ))
        .takes(JSON, named(ANY_OBJECT))
        .gives("200", about, &[(JSON, named(ANY_OBJECT))])
}

fn graphql() -> Operation {
    Operation::new("queryGraphql", "post", under_base("/graphql"), "Query timelines")
        .takes(JSON, named("GraphqlRequest"))
        .gives("200", "`data`, or `errors`", &[(JSON, named("GraphqlAnswer"))])
}

fn service_operations() -> Vec<Operation> {
    let health = "Whether the store answers, and its disk has room";
    vec![
        file(
            "getSchema",
            "/schema.json",
            "application/schema+json",
            "The JSON Schema of a timeline",
        ),
        file("getCodebook", "/codebook.json", JSON, "Every code, mapping and crosswalk"),
        file("getOpenapi", "/openapi.json", JSON, "This description"),
        Operation::new("getHealth", "get", "/healthz".to_owned(), health).gives(
            "200",
            "All is well",
            &[(JSON, named("Health"))],
        ),
        // A generator that does not know a media type drops the whole answer, so it is given in words.
        Operation::new("getMetrics", "get", "/metrics".to_owned(), "Metrics for Prometheus").gives(
            "200",
            "The metrics, as `application/openmetrics-text`",
            &[],
        ),
    ]
}

fn file(id: &str, path: &str, media_type: &str, about: &str) -> Operation {
    let get = Operation::new(id, "get", path.to_owned(), about);
    get.gives("200", about, &[(media_type, named(ANY_OBJECT))])
}

/// Adds `format`, and the options of every format.
fn in_any_format(operation: Operation) -> Operation {
    let mut names = Vec::new();
    let mut options = BTreeMap::new();
    for format in Format::ALL {
        names.push(format.as_str());
        for option in format.options() {
            options.insert(option.key, option.about);
        }
    }
    let about = "The format. It goes before an `Accept` profile";
    operation.query("format", about, one_of_the_words(names)).queries(options)
}

fn of_a_piece(operation: Operation) -> Operation {
    let about = "One of several shipments with this number. The default is the most recent";
    operation.query("piece_id", about, text()).gives("304", "The `ETag` still holds", &[])
}
