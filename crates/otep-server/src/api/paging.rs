//! What the routes that give a list share: their parameters, their cost and their answer.

use axum::{
    extract::Query,
    http::{Uri, header},
    response::{IntoResponse, Response},
};
use serde::Serialize;

use crate::{
    budget::Budget,
    http::{self, Problem},
};

/// The memory that one result takes, as a row, as types and as text.
pub(super) const RESULT_COST: usize = 12 << 10;

const DEFAULT_LIMIT: usize = 100;

/// The cursor and the limit of a route that takes nothing else. It pays for a page of that size.
pub(super) fn cursor_and_limit(
    uri: &Uri,
    budget: &Budget,
) -> Result<(Option<String>, usize), Problem> {
    let mut cursor = None;
    let mut limit = DEFAULT_LIMIT;
    for (key, value) in parameters(uri)? {
        match key.as_str() {
            "cursor" => cursor = Some(value),
            "limit" => limit = parse_limit(&value)?,
            _ => return Err(unknown("`cursor` and `limit`")),
        }
    }
    budget.spend(limit * RESULT_COST)?;
    Ok((cursor, limit))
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

pub(super) fn parse_limit(text: &str) -> Result<usize, Problem> {
    match text.parse() {
        Ok(limit @ 1..=1000) => Ok(limit),
        _ => Err(Problem::bad_request("`limit` must be from 1 to 1000")),
    }
}

pub(super) fn reply(page: &impl Serialize) -> Result<Response, Problem> {
    Ok(([(header::CACHE_CONTROL, "no-store")], http::reply_json(page)?).into_response())
}
