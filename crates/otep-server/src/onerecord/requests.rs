//! `/action-requests`: seeing, deciding on and revoking the requests for subscriptions.

use axum::{
    extract::{Path, Query, State},
    http::{StatusCode, header},
    response::{IntoResponse, Response},
};
use serde_json::{Value, json};

use super::{
    objects::DATA_HOLDER,
    protocol::{self, TYPE, invalid_query, partner_or_holder},
    query::Parameters,
    subscriptions,
};
use crate::{
    Access, ErrorKind, RequestStatus, Subscription,
    app::{App, Shared},
    http::{Caller, Problem},
    ontology::{API, Iris, date_time, term},
};

/// The data holder sees every request, and a partner its own.
pub(super) async fn list(
    State(app): State<Shared>,
    caller: Caller,
    Query(parameters): Query<Vec<(String, String)>>,
) -> Result<Response, Problem> {
    let partner = partner_or_holder(&caller, Access::Read)?;
    let parameters = Parameters::new(parameters, &["status", "limit", "skip"])?;
    let status = parameters.get("status").map(|name| parse_status(name, &RequestStatus::ALL));
    let (skip, limit) = parameters.page()?;
    let (page, total) =
        app.store.subscription_page(partner, status.transpose()?, skip, limit).await?;
    let iris = Iris::new(&app.config);
    let items = page.iter().map(|subscription| to_node(subscription, &iris)).collect();
    Ok(protocol::page(format!("{}/action-requests", iris.base), items, total))
}

pub(super) async fn get(
    State(app): State<Shared>,
    caller: Caller,
    Path(id): Path<String>,
) -> Result<Response, Problem> {
    let subscription = open(&app, partner_or_holder(&caller, Access::Read)?, &id).await?;
    let iris = Iris::new(&app.config);
    let found = protocol::found(to_node(&subscription, &iris), subscription.status_since);
    Ok(([(header::LOCATION, iris.action_request(&id))], found).into_response())
}

pub(super) async fn update(
    State(app): State<Shared>,
    caller: Caller,
    Path(id): Path<String>,
    Query(parameters): Query<Vec<(String, String)>>,
) -> Result<Response, Problem> {
    let allowed = [RequestStatus::Accepted, RequestStatus::Rejected, RequestStatus::Revoked];
    let parameters = Parameters::new(parameters, &["status"])?;
    change(&app, &caller, &id, parse_status(parameters.required("status")?, &allowed)?).await
}

pub(super) async fn revoke(
    State(app): State<Shared>,
    caller: Caller,
    Path(id): Path<String>,
) -> Result<Response, Problem> {
    change(&app, &caller, &id, RequestStatus::Revoked).await
}

async fn change(
    app: &App,
    caller: &Caller,
    id: &str,
    status: RequestStatus,
) -> Result<Response, Problem> {
    let partner = partner_or_holder(caller, Access::Write)?;
    open(app, partner, id).await?;
    if partner.is_some() && status != RequestStatus::Revoked {
        return Err(Problem::forbidden("only the data holder may accept or reject a request"));
    }
    match app.store.change_subscription(id, status, partner).await {
        Ok(Some(_)) => {}
        Ok(None) => return Err(not_found()),
        Err(error) if error.kind() == ErrorKind::Invalid => {
            return Err(Problem::new(StatusCode::UNPROCESSABLE_ENTITY, error.to_string()));
        }
        Err(error) => return Err(error.into()),
    }
    let headers = [
        (header::LOCATION, Iris::new(&app.config).action_request(id)),
        (TYPE, format!("{API}SubscriptionRequest")),
    ];
    Ok((StatusCode::NO_CONTENT, headers).into_response())
}

/// The request, if there is one and it is the partner's own.
async fn open(app: &App, partner: Option<&str>, id: &str) -> Result<Subscription, Problem> {
    let subscription = app.store.subscription(id).await?.ok_or_else(not_found)?;
    if partner.is_some_and(|partner| partner != subscription.subscriber) {
        return Err(Problem::forbidden("the request is another organisation's"));
    }
    Ok(subscription)
}

fn not_found() -> Problem {
    Problem::not_found("there is no action request with that id")
}

fn parse_status(name: &str, allowed: &[RequestStatus]) -> Result<RequestStatus, Problem> {
    if let Some(status) = allowed.iter().find(|status| status.term() == term(name, API)) {
        return Ok(*status);
    }
    let names: Vec<_> = allowed.iter().map(|status| status.term()).collect();
    Err(invalid_query(format!(
        "`status` must be one of {}; in a whole IRI, write `#` as `%23`",
        names.join(", ")
    )))
}

fn to_node(subscription: &Subscription, iris: &Iris) -> Value {
    let holder = iris.object(DATA_HOLDER);
    let mut node = json!({
        "@id": iris.action_request(&subscription.id),
        "@type": "api:SubscriptionRequest",
        "api:hasSubscription": subscriptions::to_node(subscription, iris),
        "api:isRequestedBy": {"@id": subscription.requested_by.as_ref().unwrap_or(&holder)},
        "api:isRequestedAt": date_time(subscription.requested_at),
        "api:hasRequestStatus": {"@id": format!("api:{}", subscription.status.term())},
        "api:hasRequestStatusSince": date_time(subscription.status_since),
    });
    if subscription.status == RequestStatus::Revoked {
        node["api:isRevokedBy"] =
            json!({"@id": subscription.revoked_by.as_ref().unwrap_or(&holder)});
        node["api:isRevokedAt"] = date_time(subscription.status_since);
    }
    node
}
