//! An object's events: those that were posted to it, and the rest of its timeline.

use std::collections::HashSet;

use axum::{
    extract::{Path, Query, State},
    http::{HeaderMap, header},
    response::{IntoResponse, Response},
};
use otep::{Format, Timestamp};
use serde_json::{Value, json};

use super::{Iris, filter::Filter, objects::open, protocol};
use crate::{
    Permission,
    app::{App, Shared},
    budget::Budget,
    http::{Caller, Problem},
    ontology::{projected_event_id, values},
    projecting::project_to_tree,
    store::{Object, scan_key},
};

pub(super) async fn list(
    State(app): State<Shared>,
    caller: Caller,
    Path(id): Path<String>,
    Query(parameters): Query<Vec<(String, String)>>,
    headers: HeaderMap,
    budget: Budget,
) -> Result<Response, Problem> {
    let object = open(&app, &caller, &id, Permission::ReadEvents, &budget).await?;
    let filter = Filter::new(&parameters)?;
    let mut nodes = Vec::new();
    let mut last_modified = object.stored_at;
    for (node, modified) in events(&app, &object, &budget).await? {
        nodes.push(node);
        last_modified = last_modified.max(modified);
    }
    let matches = filter.apply(nodes);
    let match_count = matches.len();
    let items = matches.into_iter().skip(filter.skip).take(filter.limit).collect::<Vec<_>>();

    // Before 2.2, the total counts only the items that are given.
    let is_before_2_2 = protocol::accepted_version(&headers) < Some("2.2");
    let total = if is_before_2_2 { items.len() } else { match_count };
    let collection = protocol::collection(Iris::new(&app.config).events(&id), items, total.into());
    Ok(protocol::found(collection, last_modified))
}

pub(super) async fn one(
    State(app): State<Shared>,
    caller: Caller,
    Path((id, event)): Path<(String, String)>,
    Query(parameters): Query<Vec<(String, String)>>,
    budget: Budget,
) -> Result<Response, Problem> {
    if let Some((key, _)) = parameters.iter().find(|(key, _)| key == "at" || key == "embedded") {
        return Err(protocol::invalid_query(format!("`{key}` is for objects, and not for events")));
    }
    let object = open(&app, &caller, &id, Permission::ReadEvents, &budget).await?;
    let iri = Iris::new(&app.config).event(&id, &event);
    let events = events(&app, &object, &budget).await?;
    let Some((node, modified)) = events.into_iter().find(|(node, _)| node["@id"] == iri) else {
        return Err(Problem::not_found("the object has no event with that id"));
    };
    Ok(([(header::LOCATION, iri)], protocol::found(node, modified)).into_response())
}

/// Each event, and when it was last changed.
async fn events(
    app: &App,
    object: &Object,
    budget: &Budget,
) -> Result<Vec<(Value, Timestamp)>, Problem> {
    let iris = Iris::new(&app.config);
    // An event that is posted between these two reads must not be in the timeline alone.
    let timeline = app.store.latest(&object.number, budget).await?;
    let posted = app.store.posted_events(&object.id, budget).await?;
    let mut events = Vec::new();
    if let Some(mut timeline) = timeline {
        // A posted event is in the timeline too, and is listed as it was posted.
        let scans = posted.iter().filter_map(|event| event.scan.as_ref()).collect::<HashSet<_>>();
        timeline.events.retain(|event| !scans.contains(&scan_key(event)));
        let modified = app.store.last_change(&object.number).await?.unwrap_or(object.stored_at);
        let collection = project_to_tree(&timeline, Format::OneRecord, budget)?;
        // Each event gets the object's IRI twice, and its class.
        let own_bytes = iris.object(&object.id).len() + protocol::class_of(&object.node).len();
        budget.spend(8 * own_bytes * timeline.events.len())?;
        for event in values(&collection["api:hasItem"]) {
            events.push((place_under(object, event.clone(), &iris), modified));
        }
    }
    let mut served = Vec::new();
    for event in posted {
        served.push((iris.to_served(event.node), event.stored_at));
    }
    // A projected event that was posted back under its own id is there once.
    let ids = served.iter().map(|(node, _)| &node["@id"]).collect::<HashSet<_>>();
    events.retain(|(node, _)| !ids.contains(&node["@id"]));
    events.extend(served);
    Ok(events)
}

/// Gives a projected event this object, and an IRI under it.
fn place_under(object: &Object, mut event: Value, iris: &Iris) -> Value {
    event["@id"] = iris.event(&object.id, projected_event_id(&event)).into();
    event["cargo:eventFor"] =
        json!({"@id": iris.object(&object.id), "@type": protocol::class_of(&object.node)});
    event
}
