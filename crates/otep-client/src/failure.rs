//! What a failed try means: whether another may work, and whether it says that a parcel is unknown.

use std::{
    error::Error as StdError,
    io,
    time::{Duration, SystemTime},
};

use reqwest::{
    StatusCode,
    header::{HeaderMap, LOCATION, RETRY_AFTER},
};
use serde_json::Value;

use crate::{Error, ErrorKind};

/// The statuses that may be gone at the next try.
const TRANSIENT: [u16; 5] = [408, 429, 502, 503, 504];

/// What an OTEP server's 404 speaks of when it is about the number.
const PARCEL_WORDS: [&str; 4] = ["parcel", "tracking", "shipment", "timeline"];

pub(crate) struct Failure {
    pub error: Error,
    pub is_transient: bool,
    /// The server may have done the work all the same.
    pub may_have_worked: bool,
    /// The wait that the server asked for.
    pub wait: Option<Duration>,
}

impl Failure {
    /// No answer came, or only a part of one.
    pub fn of_transport(cause: reqwest::Error) -> Self {
        let is_transient = cause.is_timeout() || causes(&cause).any(is_transient);
        let kind = if cause.is_timeout() { ErrorKind::Timeout } else { ErrorKind::Connection };
        // reqwest's own message says little, so those of its causes are added.
        let words = causes(&cause).map(ToString::to_string).collect::<Vec<_>>();
        let may_have_worked = !cause.is_connect();
        let error = Error::new(kind, words.join(": ")).with_cause(cause);
        Self { error, is_transient, may_have_worked, wait: None }
    }

    /// The server answered, and not with success.
    pub fn of_answer(status: StatusCode, headers: &HeaderMap, body: &str) -> Self {
        let problem = serde_json::from_str::<Value>(body).unwrap_or_default();
        let stated =
            ["detail", "message", "error", "title"].iter().find_map(|name| problem[name].as_str());
        let words = stated.or(status.canonical_reason()).unwrap_or_default();
        let location = headers.get(LOCATION).and_then(|value| value.to_str().ok());

        let error = match (status, location) {
            (_, Some(location)) if status.is_redirection() => {
                let advice = "where the token would not follow; give the client that address";
                Error::refused(
                    status.as_u16(),
                    &format!("it redirects to {location:.300}, {advice}"),
                )
            }
            (StatusCode::NOT_FOUND, _) if is_about_the_parcel(&problem, words) => {
                Error::refused(404, words).of_unknown_parcel()
            }
            (StatusCode::NOT_FOUND, _) => {
                Error::refused(404, &format!("{words:.300}; check the server's URL"))
            }
            _ => Error::refused(status.as_u16(), words),
        };
        Self {
            error,
            is_transient: TRANSIENT.contains(&status.as_u16()),
            // A gateway's error, or a time-out at the server, can come after the commit.
            may_have_worked: status.is_server_error() || status == StatusCode::REQUEST_TIMEOUT,
            wait: retry_after(headers),
        }
    }
}

/// A proxy, or a server at the wrong URL, answers 404 too. It names the path, or nothing at all.
fn is_about_the_parcel(problem: &Value, words: &str) -> bool {
    let words = words.to_lowercase();
    let is_about_the_path = words.contains("route") || words.contains("/trackings");
    let is_publishers = problem["result"] == false;
    !is_about_the_path && (is_publishers || PARCEL_WORDS.iter().any(|word| words.contains(word)))
}

fn causes<'e>(error: &'e reqwest::Error) -> impl Iterator<Item = &'e (dyn StdError + 'static)> {
    std::iter::successors(Some(error as &(dyn StdError + 'static)), |cause| (*cause).source())
}

/// A refused or broken connection may mend. A bad certificate, an unknown host and an answer that
/// is not HTTP will not.
fn is_transient(cause: &(dyn StdError + 'static)) -> bool {
    use io::ErrorKind::*;

    if let Some(error) = cause.downcast_ref::<hyper::Error>() {
        return error.is_incomplete_message() || error.is_canceled() || error.is_closed();
    }
    let Some(error) = cause.downcast_ref::<io::Error>() else { return false };
    // A name server that does not answer has no kind of its own.
    error.to_string().contains("Temporary failure")
        || error.get_ref().is_some_and(|inner| is_transient(inner))
        || matches!(
            error.kind(),
            ConnectionRefused
                | ConnectionReset
                | ConnectionAborted
                | BrokenPipe
                | UnexpectedEof
                | TimedOut
                | HostUnreachable
                | NetworkUnreachable
                | NetworkDown
                | AddrNotAvailable
        )
}

/// It is a count of seconds, or a date.
fn retry_after(headers: &HeaderMap) -> Option<Duration> {
    let value = headers.get(RETRY_AFTER)?.to_str().ok()?.trim();
    if let Ok(seconds) = value.parse() {
        return Some(Duration::from_secs(seconds));
    }
    let date = httpdate::parse_http_date(value).ok()?;
    Some(date.duration_since(SystemTime::now()).unwrap_or_default())
}
