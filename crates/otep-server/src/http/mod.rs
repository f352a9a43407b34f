//! What every route shares: who is calling, the limits, errors, caching, logs and metrics.

mod guard;
mod limiter;
mod observe;
mod oidc;
mod problem;

use axum::{
    body::Bytes,
    extract::{FromRequest, Request},
    http::{HeaderMap, HeaderValue, StatusCode, header},
    response::{IntoResponse, Response},
};
pub(crate) use guard::{Caller, guard};
pub(crate) use limiter::Limiter;
pub(crate) use observe::{Metrics, observe};
pub(crate) use oidc::Oidc;
pub(crate) use problem::Problem;

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};

use crate::{app::Shared, store::digest};

pub(crate) const JSON: &str = "application/json";

/// A request's body, within the limit on its size.
pub(crate) struct Body(pub Bytes);

impl FromRequest<Shared> for Body {
    type Rejection = Problem;

    async fn from_request(request: Request, app: &Shared) -> Result<Self, Problem> {
        let limit: usize = app.config.max_body;
        let too_large = || {
            let detail: String = format!("the body is larger than {limit} bytes; send it in parts");
            Problem::new(StatusCode::PAYLOAD_TOO_LARGE, detail)
        };
        let declared: Option<u64> =
            text(request.headers(), header::CONTENT_LENGTH).and_then(|n| n.parse().ok());
        if declared.is_some_and(|length| length > limit as u64) {
            return Err(too_large());
        }
        let bytes = axum::body::to_bytes(request.into_body(), limit).await;
        bytes.map(Self).map_err(|_| {
            if declared.is_some() {
                Problem::bad_request("the body is cut short")
            } else {
                too_large()
            }
        })
    }
}

impl Body {
    pub fn text(&self) -> Result<&str, Problem> {
        let text: &str = std::str::from_utf8(&self.0)
            .map_err(|_| Problem::bad_request("the body is not UTF-8"))?;
        Ok(text.trim_start_matches('\u{feff}'))
    }

    /// `shape` shows what is expected.
    pub fn json<T: serde::de::DeserializeOwned>(&self, shape: &str) -> Result<T, Problem> {
        serde_json::from_str(self.text()?).map_err(|error| {
            let (line, column) = (error.line(), error.column());
            Problem::bad_request(format!(
                "line {line}, column {column}: expected JSON such as {shape}"
            ))
        })
    }
}

/// A header's value, if it is text.
pub(crate) fn text(headers: &HeaderMap, name: impl header::AsHeaderName) -> Option<&str> {
    headers.get(name)?.to_str().ok()
}

/// Text as one segment of a path.
pub(crate) fn segment(text: &str) -> impl std::fmt::Display {
    const RESERVED: &AsciiSet =
        &NON_ALPHANUMERIC.remove(b'-').remove(b'.').remove(b'_').remove(b'~');
    utf8_percent_encode(text, RESERVED)
}

pub(crate) fn reply(status: StatusCode, media_type: &'static str, body: String) -> Response {
    (status, [(header::CONTENT_TYPE, HeaderValue::from_static(media_type))], body).into_response()
}

/// A reply with an `ETag`, or 304 if the client has it. A cache must ask each time.
pub(crate) fn cached(request: &HeaderMap, media_type: &'static str, body: String) -> Response {
    let tag: String = format!("\"{:.32}\"", digest(&[media_type, &body]));
    let mut known =
        text(request, header::IF_NONE_MATCH).unwrap_or_default().split(',').map(str::trim);
    let response: Response =
        match known.any(|known| known == "*" || known.trim_start_matches("W/") == tag) {
            true => StatusCode::NOT_MODIFIED.into_response(),
            false => reply(StatusCode::OK, media_type, body),
        };
    let scope: &str =
        if request.contains_key(header::AUTHORIZATION) { "private, no-cache" } else { "no-cache" };
    let headers = [
        (header::ETAG, tag.as_str()),
        (header::CACHE_CONTROL, scope),
        (header::VARY, "Accept, Authorization"),
    ];
    (headers, response).into_response()
}

/// Does work that can take long on a thread of its own, so that other requests go on.
pub(crate) async fn blocking<T: Send + 'static>(
    work: impl FnOnce() -> T + Send + 'static,
) -> Result<T, Problem> {
    tokio::task::spawn_blocking(work)
        .await
        .map_err(|_| Problem::new(StatusCode::INTERNAL_SERVER_ERROR, "the work failed"))
}
