//! `/notifications`: what other servers tell us. It is kept for the data holder to read. Nothing is
//! fetched, and no timeline changes.

use axum::{
    extract::{Query, State},
    http::StatusCode,
    response::Response,
};
use serde_json::{Value, json};

use super::{
    graph::{Graph, text},
    links,
    objects::DATA_HOLDER,
    protocol,
    query::Parameters,
};
use crate::{
    Access,
    app::{App, Shared},
    budget::{Budget, tree_cost},
    http::{Body, Caller, Problem},
    ontology::{API, Iris, date_time, object_id, term, values},
    store::{Received, now},
};

/// In bytes. Of a larger notification, only the links are kept.
const LARGEST: usize = 64 << 10;

const OBJECT: &str = "api:hasLogisticsObject";
const LINKS: [&str; 3] = [OBJECT, "api:hasLogisticsEvent", "api:isTriggeredBy"];

/// The members of `api:NotificationEventType`, by how they start and end.
const EVENT_TYPES: [(&str, &[&str]); 6] = [
    ("LOGISTICS_EVENT_", &["RECEIVED"]),
    ("LOGISTICS_OBJECT_", &["CREATED", "UPDATED", "AVAILABLE", "ACCESS_GRANTED"]),
    ("SUBSCRIPTION_REQUEST_", &STATUSES),
    ("CHANGE_REQUEST_", &STATUSES),
    ("ACCESS_DELEGATION_REQUEST_", &STATUSES),
    ("VERIFICATION_REQUEST_", &["PENDING", "ACKNOWLEDGED", "REJECTED", "FAILED", "REVOKED"]),
];
const STATUSES: [&str; 5] = ["PENDING", "ACCEPTED", "REJECTED", "FAILED", "REVOKED"];

pub(super) async fn receive(
    State(app): State<Shared>,
    caller: Caller,
    budget: Budget,
    body: Body,
) -> Result<StatusCode, Problem> {
    let sender = match protocol::partner_or_holder(&caller, Access::Write)? {
        Some(partner) => partner.to_owned(),
        None => Iris::new(&app.config).object(DATA_HOLDER),
    };
    let (iri, mut node) = Graph::parse(body.text()?, &budget)?.into_only("api:Notification")?;
    check(&node)?;
    let object = text(&node[OBJECT]).and_then(object_id);
    let number = number(&node[OBJECT], &app, &budget).await?;
    if node.to_string().len() > LARGEST {
        node = only_links(&node)?;
    }
    node["otepx:sentBy"] = json!({"@id": sender});
    node["otepx:receivedAt"] = date_time(now());
    app.store.add_notification(&Received { iri, sender, object, number, node }).await?;
    Ok(StatusCode::NO_CONTENT)
}

pub(super) async fn list(
    State(app): State<Shared>,
    caller: Caller,
    Query(parameters): Query<Vec<(String, String)>>,
    budget: Budget,
) -> Result<Response, Problem> {
    caller.require(Access::Read)?;
    let (skip, limit) = Parameters::new(parameters, &["limit", "skip"])?.page()?;
    let (page, total) = app.store.notification_page(skip, limit).await?;
    let mut items = Vec::new();
    for text in page {
        budget.spend(2 * tree_cost(text.get()))?;
        items.push(serde_json::from_str(text.get()).unwrap_or_default());
    }
    Ok(protocol::page(format!("{}/notifications", Iris::new(&app.config).base), items, total))
}

fn check(node: &Value) -> Result<(), Problem> {
    if !is_event_type(term(text(&node["api:hasEventType"]).unwrap_or_default(), API)) {
        return Err(Problem::bad_request(
            "`api:hasEventType` must be one type of notification, such as `api:LOGISTICS_EVENT_RECEIVED`",
        ));
    }
    if node[OBJECT].is_array() {
        return Err(Problem::bad_request(format!("`{OBJECT}` must be one object")));
    }
    for name in LINKS {
        if !values(&node[name]).iter().all(|link| text(link).is_some_and(|iri| iri.contains(':'))) {
            return Err(Problem::bad_request(format!("`{name}` must be a link, with an `@id`")));
        }
    }
    Ok(())
}

fn is_event_type(name: &str) -> bool {
    EVENT_TYPES
        .iter()
        .any(|(start, ends)| name.strip_prefix(start).is_some_and(|end| ends.contains(&end)))
}

/// The number that an object states, as it can when the notification has its body.
async fn number(object: &Value, app: &App, budget: &Budget) -> Result<Option<String>, Problem> {
    match text(&object["cargo:upid"]) {
        Some(upid) => Ok(Some(upid.trim().to_owned())),
        None => links::air_waybill(object, app, budget).await,
    }
}

fn only_links(node: &Value) -> Result<Value, Problem> {
    let mut short = json!({"@id": node["@id"], "@type": "api:Notification"});
    for name in ["api:hasEventType", "api:hasLogisticsObjectType", "api:hasChangedProperty"] {
        if let Some(value) = node.get(name) {
            short[name] = value.clone();
        }
    }
    for name in LINKS {
        let mut links: Vec<_> =
            values(&node[name]).iter().map(|link| json!({"@id": text(link)})).collect();
        if !links.is_empty() {
            short[name] = if links.len() == 1 { links.remove(0) } else { links.into() };
        }
    }
    if short.to_string().len() > LARGEST {
        let detail = format!("the notification's links alone take more than {LARGEST} bytes");
        return Err(Problem::too_large(detail));
    }
    Ok(short)
}
