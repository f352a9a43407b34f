//! Taking a logistics event in: it is kept whole in the current form, and added to the timeline.

use axum::{
    extract::{Path, State},
    http::StatusCode,
    response::Response,
};
use otep::{ErrorKind, Reader, SourceFormat, Subject, Timeline};
use serde_json::{Map, Value, json};

use super::{
    Iris,
    graph::{Graph, set_link, text},
    links,
    modernize::modernize,
    objects::open,
    protocol::{self, invalid},
};
use crate::{
    Permission,
    app::Shared,
    budget::Budget,
    http::{Body, Caller, Problem},
    ontology::{event_id, object_id, values, with_context},
    store::{Object, PostedEvent, new_id, now, scan_key},
};

const CLASSES: [&str; 2] = ["cargo:StatusUpdateEvent", "cargo:LogisticsEvent"];

pub(super) async fn create(
    State(app): State<Shared>,
    caller: Caller,
    Path(id): Path<String>,
    budget: Budget,
    body: Body,
) -> Result<Response, Problem> {
    let object = open(&app, &caller, &id, Permission::PostEvents, &budget).await?;
    let iris = Iris::new(&app.config);
    let graph = Graph::parse(body.text()?, &budget)?;
    let (id, node) = read_event(graph, &object, &caller, &iris)?;

    // It joins the shipment that a look-up by the number gives.
    let subject = match app.store.latest(&object.number, &budget.for_step()).await? {
        Some(known) => known.subject,
        None => object.number.as_str().into(),
    };
    let placed = links::with_location(node.clone(), &app, &caller, &budget).await?;
    let timeline = as_timeline(placed, subject, &budget)?;
    let scan = timeline.as_ref().and_then(|timeline| timeline.events.first()).map(scan_key);
    let event = PostedEvent { id, node: iris.to_stored(node), scan, stored_at: now() };
    let Some(added) = app.store.post_event(&object, &event, timeline).await? else {
        return Err(Problem::new(
            StatusCode::CONFLICT,
            "an event has that `@id` already, and events never change",
        ));
    };
    app.metrics.events_stored.inc_by(added);
    Ok(protocol::created(iris.event(&object.id, &event.id), &event.node))
}

/// The document's one event, with its id.
fn read_event(
    graph: Graph,
    object: &Object,
    caller: &Caller,
    iris: &Iris,
) -> Result<(String, Value), Problem> {
    let roots = graph.find(is_event);
    let [root] = roots.as_slice() else {
        return Err(Problem::bad_request(format!(
            "the body must have one `cargo:LogisticsEvent`, and has {}",
            roots.len()
        )));
    };
    let id = match event_id(root, &object.id) {
        Some(id) => id,
        None => new_id()?,
    };
    let mut node = graph.into_tree(root, &iris.event(&object.id, &id));
    modernize(&mut node)?;
    link_to_object(&mut node, object, iris)?;
    if let Caller::Partner(organisation) = caller
        && node["cargo:recordingOrganization"].is_null()
    {
        node["cargo:recordingOrganization"] = json!({"@id": organisation});
    }
    Ok((id, node))
}

fn is_event(node: &Map<String, Value>) -> bool {
    let Some(classes) = node.get("@type") else { return false };
    values(classes).iter().filter_map(Value::as_str).any(|class| CLASSES.contains(&class))
}

/// The path says which object the event is for. A link to one on another server is kept beside it.
fn link_to_object(node: &mut Value, object: &Object, iris: &Iris) -> Result<(), Problem> {
    if node["cargo:eventFor"].is_array() {
        return Err(wrong_object());
    }
    if let Some(stated) = text(&node["cargo:eventFor"])
        && object_id(stated).is_some_and(|id| id != object.id)
    {
        if stated.starts_with(&iris.base) {
            return Err(wrong_object());
        }
        node["otepx:postedFor"] = json!({"@id": stated});
    }
    set_link(&mut node["cargo:eventFor"], &iris.object(&object.id));
    if node["cargo:eventFor"].get("@type").is_none() {
        node["cargo:eventFor"]["@type"] = protocol::class_of(&object.node).into();
    }
    Ok(())
}

fn wrong_object() -> Problem {
    invalid(
        "Invalid resource",
        "`cargo:eventFor` must be the one object that the event is posted to",
    )
}

/// An event that cannot be read as a scan is still kept, but one that is too large to try is not.
fn as_timeline(
    node: Value,
    subject: Subject,
    budget: &Budget,
) -> Result<Option<Timeline>, Problem> {
    let reader = budget.reader(Reader::new().with_source(SourceFormat::OneRecord));
    let reading = reader.read_values([with_context(node)]);
    budget.check(0)?;
    if let Some(mut timeline) = reading.timelines.into_iter().next() {
        timeline.subject = subject;
        return Ok(Some(timeline));
    }
    match reading.errors.into_iter().next() {
        Some(error) if error.kind() == ErrorKind::TooLarge => Err(error.into()),
        _ => Ok(None),
    }
}
