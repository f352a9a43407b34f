//! What every ONE Record exchange shares: authentication, the version, headers and `api:Error`.

use axum::{
    extract::Request,
    http::{HeaderMap, HeaderName, StatusCode, header},
    middleware::Next,
    response::{IntoResponse, Response},
};
use otep::Timestamp;
use serde_json::{Value, json};

use super::{API, CARGO};
use crate::{
    Access,
    http::{self, Caller, MediaRange, Problem},
    ontology::{type_of, with_context},
    store::{new_id, now},
};

pub(super) const MEDIA_TYPE: &str = "application/ld+json";

/// Oldest first.
pub(super) const VERSIONS: [&str; 5] = ["2.0.0-dev", "2.0.0", "2.1.0", "2.2.0", LATEST];
const LATEST: &str = "2.3.0";

pub(super) const TYPE: HeaderName = HeaderName::from_static("type");

/// Lets through an authenticated request in a form that we speak.
pub(super) async fn admit(
    caller: Caller,
    request: Request,
    next: Next,
) -> Result<Response, Problem> {
    if caller == Caller::Anonymous {
        return Err(Problem::unauthorized("every request needs `Authorization: Bearer TOKEN`"));
    }
    if accepted_version(request.headers()).is_none() {
        return Err(unsupported("Accept"));
    }
    Ok(next.run(request).await)
}

/// Lets through a body in a form that we read. A wrong method has had its 405 by now.
pub(super) async fn admit_body(request: Request, next: Next) -> Result<Response, Problem> {
    let sent = http::header_text(request.headers(), header::CONTENT_TYPE).unwrap_or_default();
    match MediaRange::parse_list(sent).as_slice() {
        [sent] if sent.media_type == MEDIA_TYPE && version_of(sent).is_some() => {
            Ok(next.run(request).await)
        }
        _ => Err(unsupported("Content-Type")),
    }
}

fn unsupported(name: &str) -> Problem {
    let detail =
        format!("`{name}` must be {MEDIA_TYPE}, with a version of {}", VERSIONS.join(", "));
    Problem::new(StatusCode::UNSUPPORTED_MEDIA_TYPE, detail)
}

/// Gives every answer its headers, and every error ONE Record's body.
pub(super) async fn style_response(request: Request, next: Next) -> Response {
    let version = accepted_version(request.headers()).unwrap_or(LATEST);
    let media_type = format!("{MEDIA_TYPE}; version={version}");
    let mut response = next.run(request).await;
    if response.status().as_u16() >= 400 {
        let (head, problem) = Problem::take_from(response).await;
        let restyled = Problem::restyled(head, MEDIA_TYPE, &error_body(&problem));
        response = ([(TYPE, format!("{API}Error"))], restyled).into_response();
    }
    let headers = [
        (header::CONTENT_TYPE, media_type.as_str()),
        (header::CONTENT_LANGUAGE, "en-US"),
        (header::CACHE_CONTROL, "private, no-cache"),
    ];
    (headers, response).into_response()
}

/// The first version that `Accept` asks for and that we speak.
pub(super) fn accepted_version(headers: &HeaderMap) -> Option<&'static str> {
    const OURS: [&str; 4] = [MEDIA_TYPE, "application/json", "application/*", "*/*"];
    let accept = http::header_text(headers, header::ACCEPT).unwrap_or("*/*");
    let ranges = MediaRange::parse_list(accept);
    ranges.iter().filter(|range| OURS.contains(&range.media_type.as_str())).find_map(version_of)
}

/// With no `version`, it is the latest. `2.1` stands for the latest that starts so.
fn version_of(range: &MediaRange) -> Option<&'static str> {
    let Some(asked) = &range.version else { return Some(LATEST) };
    let prefix = format!("{asked}.");
    VERSIONS.into_iter().rfind(|known| known == asked || known.starts_with(&prefix))
}

/// A 400 with one of the titles that ONE Record fixes.
pub(super) fn invalid(title: &str, detail: impl ToString) -> Problem {
    Problem::bad_request(detail).with_more(json!({"title": title}))
}

pub(super) fn invalid_query(detail: impl ToString) -> Problem {
    invalid("Invalid query parameter request", detail)
}

/// A partner's organisation, or `None` for a token of the data holder's that has this access.
pub(super) fn partner_or_holder(caller: &Caller, access: Access) -> Result<Option<&str>, Problem> {
    if let Caller::Partner(organisation) = caller {
        return Ok(Some(organisation));
    }
    caller.require(access)?;
    Ok(None)
}

fn error_body(Problem { status, detail, more, .. }: &Problem) -> Value {
    let title = more["title"].as_str().unwrap_or(match status.as_u16() {
        400 => "Invalid body request",
        401 => "Not authenticated or expired token",
        403 => "Not authorized to perform action",
        404 => "Resource not found",
        405 => "Method not allowed",
        409 => "Identifier conflict",
        415 => "Unsupported content type",
        422 => "Unprocessable content",
        500 => "Internal server error",
        _ => status.canonical_reason().unwrap_or_default(),
    });
    // Framing drops the id of a blank node, so each has an IRI.
    let id = format!("internal:{}", new_id().unwrap_or_default());
    json!({
        "@context": {"api": API, "@language": "en-US"},
        "@id": id,
        "@type": "api:Error",
        "api:hasTitle": title,
        "api:hasErrorDetail": [{
            "@id": format!("{id}-detail"),
            "@type": "api:ErrorDetail",
            "api:hasCode": status.as_str(),
            "api:hasMessage": detail,
        }],
    })
}

/// 200, with the node's type and the time of its last change.
pub(super) fn found(node: Value, modified: Timestamp) -> Response {
    let date = modified.to_utc().to_datetime().format("%a, %d %b %Y %H:%M:%S GMT").to_string();
    let headers = [(TYPE, type_of(&node)), (header::LAST_MODIFIED, date)];
    (headers, with_context(node).to_string()).into_response()
}

/// 200, with some of a list's `total` items.
pub(super) fn page(iri: String, items: Vec<Value>, total: i64) -> Response {
    found(collection(iri, items, total.into()), now())
}

pub(super) fn collection(iri: String, mut items: Vec<Value>, total: Value) -> Value {
    let mut collection = json!({"@id": iri, "@type": "api:Collection", "api:hasTotalItems": total});
    // Compacted JSON-LD has no list of one.
    if !items.is_empty() {
        collection["api:hasItem"] = if items.len() == 1 { items.remove(0) } else { items.into() };
    }
    collection
}

pub(super) fn created(iri: String, node: &Value) -> Response {
    (StatusCode::CREATED, [(header::LOCATION, iri), (TYPE, type_of(node))]).into_response()
}

/// As [`type_of`], but with the prefix `cargo:`.
pub(super) fn class_of(node: &Value) -> String {
    type_of(node).replace(CARGO, "cargo:")
}
