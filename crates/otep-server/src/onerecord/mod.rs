//! The part of IATA's ONE Record API for logistics events: objects, events and subscriptions.

mod embed;
mod events;
mod filter;
mod graph;
mod links;
mod list;
mod modernize;
mod notifications;
mod objects;
pub(crate) mod openapi;
mod protocol;
mod query;
mod requests;
mod subscriptions;

use axum::{
    Router,
    http::StatusCode,
    middleware::{from_fn, from_fn_with_state},
    routing::{any, get, post},
};

pub(crate) use crate::ontology::{BASE, Iris};
use crate::{
    app::Shared,
    middleware,
    ontology::{API, CARGO, XSD},
};

pub(crate) fn routes(app: &Shared) -> Router<Shared> {
    let objects = post(objects::create).route_layer(from_fn(protocol::admit_body));
    let events = post(events::create).route_layer(from_fn(protocol::admit_body)).get(list::list);
    let subscriptions = post(subscriptions::create)
        .route_layer(from_fn(protocol::admit_body))
        .get(subscriptions::propose);
    let notifications = post(notifications::receive)
        .route_layer(from_fn(protocol::admit_body))
        .get(notifications::list);
    let request = get(requests::get).patch(requests::update).delete(requests::revoke);
    Router::new()
        .route(&under_base(""), get(objects::server_information))
        .route(&under_base("/"), get(objects::server_information))
        .route(&under_base("/logistics-objects"), objects.clone())
        .route(&under_base("/logistics-objects/"), objects)
        .route(&under_base("/logistics-objects/{id}"), get(objects::get))
        .route(&under_base("/logistics-objects/{id}/logistics-events"), events.clone())
        .route(&under_base("/logistics-objects/{id}/logistics-events/"), events)
        .route(&under_base("/logistics-objects/{id}/logistics-events/{event}"), get(list::one))
        .route(&under_base("/subscriptions"), subscriptions.clone())
        .route(&under_base("/subscriptions/"), subscriptions)
        .route(&under_base("/notifications"), notifications.clone())
        .route(&under_base("/notifications/"), notifications)
        .route(&under_base("/action-requests"), get(requests::list))
        .route(&under_base("/action-requests/{id}"), request)
        .route(&under_base("/{*rest}"), any(StatusCode::NOT_FOUND))
        .route_layer(from_fn_with_state(app.clone(), middleware::schedule))
        .route_layer(from_fn(protocol::admit))
        .route_layer(from_fn_with_state(app.clone(), middleware::guard))
        .route_layer(from_fn(protocol::style_response))
}

fn under_base(path: &str) -> String {
    format!("{BASE}{path}")
}
