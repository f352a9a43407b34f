//! The numbers that the server polls.

use axum::{
    extract::{Path, State},
    http::{StatusCode, Uri},
    response::{IntoResponse, Response},
};
use serde::Deserialize;

use super::paging::{cursor_and_limit, reply};
use crate::{
    Access, NewWatch,
    app::Shared,
    budget::Budget,
    http::{Body, Caller, Problem},
};

const SHAPE: &str =
    r#"{"tracking_number": "…"}, which may also have `carrier`, `via` and `register`"#;

/// A misspelt `carrier` must not pass for none.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Wanted {
    tracking_number: String,
    carrier: Option<String>,
    via: Option<String>,
    register: Option<bool>,
}

pub(super) async fn add(
    State(app): State<Shared>,
    caller: Caller,
    budget: Budget,
    body: Body,
) -> Result<Response, Problem> {
    caller.require(Access::Write)?;
    let Wanted { tracking_number, carrier, via, register } = body.json(SHAPE, &budget)?;
    let wanted = NewWatch { tracking_number, carrier, via, register: register.unwrap_or(false) };
    let (watch, is_new) = app.store.add_watch(&wanted).await?;
    let status = if is_new { StatusCode::CREATED } else { StatusCode::OK };
    Ok((status, reply(&watch)?).into_response())
}

pub(super) async fn list(
    State(app): State<Shared>,
    caller: Caller,
    budget: Budget,
    uri: Uri,
) -> Result<Response, Problem> {
    caller.require(Access::Read)?;
    let (cursor, limit) = cursor_and_limit(&uri, &budget)?;
    reply(&app.store.watches(cursor.as_deref(), limit).await?)
}

pub(super) async fn one(
    State(app): State<Shared>,
    caller: Caller,
    Path(number): Path<String>,
) -> Result<Response, Problem> {
    caller.require(Access::Read)?;
    reply(&app.store.watch(&number).await?.ok_or_else(not_watched)?)
}

pub(super) async fn refresh(
    State(app): State<Shared>,
    caller: Caller,
    Path(number): Path<String>,
) -> Result<Response, Problem> {
    caller.require(Access::Write)?;
    app.store.poll_soon(&number).await?;
    let watch = app.store.watch(&number).await?.ok_or_else(not_watched)?;
    Ok((StatusCode::ACCEPTED, reply(&watch)?).into_response())
}

pub(super) async fn remove(
    State(app): State<Shared>,
    caller: Caller,
    Path(number): Path<String>,
) -> Result<StatusCode, Problem> {
    caller.require(Access::Write)?;
    if app.store.remove_watch(&number).await? {
        Ok(StatusCode::NO_CONTENT)
    } else {
        Err(not_watched())
    }
}

fn not_watched() -> Problem {
    Problem::not_found("that tracking number is not watched")
}
