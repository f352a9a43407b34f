//! Running the day's shipments: the list, the change feed, and erasing.

use axum::{
    extract::{Path, Query, State},
    http::{StatusCode, Uri, header},
    response::{IntoResponse, Response},
};
use serde::Serialize;

use crate::{
    Access, ErrorKind, ShipmentFilter,
    app::Shared,
    budget::Budget,
    http::{self, Caller, Problem},
};

/// The memory that one result takes, as a row, as types and as text.
pub(super) const RESULT_COST: usize = 12 << 10;

pub(super) const DEFAULT_LIMIT: usize = 100;

pub(super) async fn list(
    State(app): State<Shared>,
    caller: Caller,
    budget: Budget,
    uri: Uri,
) -> Result<Response, Problem> {
    caller.require(Access::Read)?;
    let mut filter = ShipmentFilter::new();
    for (key, value) in parameters(&uri)? {
        match key.as_str() {
            "state" => {
                for name in value.split(',') {
                    filter.states.push(name.trim().parse()?);
                }
            }
            "carrier" => filter.carrier = Some(value),
            "q" => filter.search = Some(value),
            "idle_for" => filter.idle_for = Some(parse_idle_for(&value)?),
            "late" => filter.late = Some(parse_late(&value)?),
            "limit" => filter.limit = parse_limit(&value)?,
            "cursor" => filter.cursor = Some(value),
            _ => {
                return Err(unknown(
                    "`state`, `carrier`, `q`, `idle_for`, `late`, `limit` and `cursor`",
                ));
            }
        }
    }
    budget.spend(filter.limit * RESULT_COST)?;
    reply(&app.store.shipments(&filter).await?)
}

pub(super) async fn changes(
    State(app): State<Shared>,
    caller: Caller,
    budget: Budget,
    uri: Uri,
) -> Result<Response, Problem> {
    caller.require(Access::Read)?;
    let mut cursor = None;
    let mut limit = DEFAULT_LIMIT;
    for (key, value) in parameters(&uri)? {
        match key.as_str() {
            "cursor" => cursor = Some(value),
            "limit" => limit = parse_limit(&value)?,
            _ => return Err(unknown("`cursor` and `limit`")),
        }
    }
    budget.spend(limit * RESULT_COST)?;
    reply(&app.store.changes(cursor.as_deref(), limit).await?)
}

pub(super) async fn erase(
    State(app): State<Shared>,
    Path(typed): Path<String>,
    caller: Caller,
) -> Result<StatusCode, Problem> {
    caller.require(Access::Write)?;
    let number = app.store.number_to_erase(typed).await?;
    let erased = app.store.erase(&number).await;
    app.answers.clear();
    match erased {
        Ok(true) => Ok(StatusCode::NO_CONTENT),
        Ok(false) => Err(Problem::not_found("no parcel has that tracking number")),
        Err(error) if error.kind() == ErrorKind::NotPurged => {
            Err(Problem::new(StatusCode::SERVICE_UNAVAILABLE, error.to_string()))
        }
        Err(error) => Err(error.into()),
    }
}

/// Those that have a value, since a form sends its empty fields too. Scripts add `_` to get past
/// caches.
pub(super) fn parameters(uri: &Uri) -> Result<Vec<(String, String)>, Problem> {
    let Query(mut all) =
        Query::<Vec<(String, String)>>::try_from_uri(uri).map_err(Problem::bad_request)?;
    all.retain(|(key, value)| key != "_" && !value.is_empty());
    Ok(all)
}

pub(super) fn unknown(known: &str) -> Problem {
    Problem::bad_request(format!("there is an unknown parameter; this route takes {known}"))
}

fn parse_idle_for(text: &str) -> Result<std::time::Duration, Problem> {
    humantime::parse_duration(text)
        .map_err(|_| Problem::bad_request("write `idle_for` with its unit, as in `3d` or `36h`"))
}

fn parse_late(text: &str) -> Result<bool, Problem> {
    match text.to_ascii_lowercase().as_str() {
        "true" | "1" => Ok(true),
        "false" | "0" => Ok(false),
        _ => Err(Problem::bad_request("`late` must be `true` or `false`")),
    }
}

pub(super) fn parse_limit(text: &str) -> Result<usize, Problem> {
    match text.parse() {
        Ok(limit @ 1..=1000) => Ok(limit),
        _ => Err(Problem::bad_request("`limit` must be from 1 to 1000")),
    }
}

pub(super) fn reply(page: &impl Serialize) -> Result<Response, Problem> {
    Ok(([(header::CACHE_CONTROL, "no-store")], http::reply_json(page)?).into_response())
}
