//! What every route shares: who is calling, the limits, errors, caching, logs and metrics.

mod body;
mod cache;
mod caller;
mod gzip;
mod health;
mod key_set;
mod lanes;
mod limiter;
mod media_range;
mod metrics;
mod oidc;
mod problem;
mod root;

pub(crate) use crate::ontology::segment;
use axum::{
    http::{HeaderMap, HeaderValue, StatusCode, header},
    response::{IntoResponse, Response},
};
pub(crate) use body::{Body, BodyLimit};
pub(crate) use cache::{Answer, AnswerCache, cached};
pub(crate) use caller::Caller;
pub(crate) use gzip::unpack;
pub(crate) use health::Health;
pub(crate) use lanes::Lanes;
pub(crate) use limiter::Limiter;
pub(crate) use media_range::MediaRange;
pub(crate) use metrics::Metrics;
pub(crate) use oidc::Oidc;
pub(crate) use problem::{PROBLEM_JSON, Problem};
pub(crate) use root::Root;
use serde::Serialize;

pub(crate) const JSON: &str = "application/json";

/// A header's value, if it is text.
pub(crate) fn header_text(headers: &HeaderMap, name: impl header::AsHeaderName) -> Option<&str> {
    headers.get(name)?.to_str().ok()
}

pub(crate) fn reply(status: StatusCode, media_type: &'static str, body: String) -> Response {
    (status, [(header::CONTENT_TYPE, HeaderValue::from_static(media_type))], body).into_response()
}

/// 200, with `value` as JSON.
pub(crate) fn reply_json(value: &impl Serialize) -> Result<Response, Problem> {
    let text = serde_json::to_string(value).map_err(|_| Problem::failure())?;
    Ok(reply(StatusCode::OK, JSON, text))
}

/// For the server's own requests, which follow no redirect.
pub(crate) fn client_builder() -> reqwest::ClientBuilder {
    #[allow(deprecated, reason = "the other provider adds minutes of C to every build")]
    rustls::crypto::ring::default_provider().install_default().ok();
    reqwest::Client::builder().redirect(reqwest::redirect::Policy::none())
}
