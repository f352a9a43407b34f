//! Takes in anything that a `Reader` reads.

use axum::{
    extract::{Query, Request, State},
    http::{HeaderMap, StatusCode, Uri},
    middleware::Next,
    response::Response,
};
use otep::Accounts;
use serde::Serialize;
use serde_json::json;

use crate::{
    Access, advice,
    app::Shared,
    budget::Budget,
    http::{self, Body, Caller, Problem},
    intake::{self, Intake},
};

#[derive(Serialize)]
struct Answer<'a> {
    #[serde(flatten)]
    accounts: &'a Accounts,
    errors: &'a [String],
    #[serde(skip_serializing_if = "Option::is_none")]
    events_stored: Option<u64>,
}

/// Turns a caller who may not write away before the body is read.
pub(super) async fn admit(
    caller: Caller,
    request: Request,
    next: Next,
) -> Result<Response, Problem> {
    caller.require(Access::Write)?;
    Ok(next.run(request).await)
}

pub(super) async fn ingest(
    State(app): State<Shared>,
    budget: Budget,
    uri: Uri,
    headers: HeaderMap,
    Body(bytes): Body,
) -> Result<Response, Problem> {
    let Query(parameters) =
        Query::<Vec<(String, String)>>::try_from_uri(&uri).map_err(Problem::bad_request)?;
    let Intake { accounts, errors, is_too_large, events_stored } =
        intake::take_in(&app, &headers, bytes, &parameters, advice::for_api, &budget).await?;

    let answer = Answer { accounts: &accounts, errors: &errors, events_stored };
    if events_stored.is_none()
        && let Some(first_error) = errors.first()
    {
        // A problem holds the accounts as a tree, and is copied once.
        budget.spend(3000 * (errors.len() + accounts.skipped.len() + accounts.notices.len()))?;
        let status = if is_too_large {
            StatusCode::PAYLOAD_TOO_LARGE
        } else {
            StatusCode::UNPROCESSABLE_ENTITY
        };
        return Err(Problem::new(status, first_error).with_more(json!(answer)));
    }
    http::reply_json(&answer)
}
