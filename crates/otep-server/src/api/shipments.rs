//! Running the day's shipments: the list, the change feed, and erasing.

use axum::{
    extract::{Path, State},
    http::{StatusCode, Uri},
    response::Response,
};

use super::paging::{RESULT_COST, cursor_and_limit, parameters, parse_limit, reply, unknown};
use crate::{
    Access, ErrorKind, ShipmentFilter,
    app::Shared,
    budget::Budget,
    http::{Caller, Problem},
};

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
    let (cursor, limit) = cursor_and_limit(&uri, &budget)?;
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
