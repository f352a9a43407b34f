//! The OTEP API (§7), with `ingest` and `graphql`.

pub(crate) mod graphql;
pub(crate) mod ingest;
mod negotiate;
pub(crate) mod openapi;
mod trackings;

use axum::{
    Router,
    http::{HeaderMap, HeaderName, Method, StatusCode, header},
    middleware::from_fn_with_state,
    response::Response,
    routing::{get, post},
};
use tower_http::cors::{Any, CorsLayer};

use crate::{
    app::Shared,
    http::{self, Body, JSON, Problem},
};

const BASE: &str = "/api/v1/otep";

const SKIPPED_EVENTS: HeaderName = HeaderName::from_static("otep-skipped-events");

pub(crate) fn routes(app: &Shared) -> Router<Shared> {
    let (guard, at) =
        (from_fn_with_state(app.clone(), http::guard), |path: &str| format!("{BASE}{path}"));
    let mut public: Router<Shared> = Router::new()
        .route(&at("/trackings/{number}"), get(trackings::one))
        .route(&at("/trackings/{number}/events"), get(trackings::events))
        .route(&at("/trackings/batch"), post(trackings::batch))
        .route(&at("/validate"), post(validate))
        .route(&at("/graphql"), post(graphql::answer));
    let description: String = openapi::description().to_string();
    for (path, media_type, text) in [
        ("/schema.json", "application/schema+json", otep::SCHEMA.to_owned()),
        ("/codebook.json", JSON, otep::CODEBOOK.to_owned()),
        ("/openapi.json", JSON, description),
    ] {
        let file = get(async move |headers: HeaderMap| http::cached(&headers, media_type, text));
        public = public.route(&at(path), file.clone()).route(path, file);
    }
    // A token is never sent by the browser itself, so any origin is safe.
    let cors: CorsLayer = CorsLayer::new()
        .allow_origin(Any)
        .allow_methods([Method::GET, Method::POST])
        .allow_headers([
            header::ACCEPT,
            header::AUTHORIZATION,
            header::CONTENT_TYPE,
            header::IF_NONE_MATCH,
        ])
        .expose_headers([header::ETAG, header::LINK, header::RETRY_AFTER, SKIPPED_EVENTS])
        .vary([]);
    let writes: Router<Shared> = Router::new().route(&at("/ingest"), post(ingest::ingest));
    public.route_layer(guard.clone()).route_layer(cors).merge(writes.route_layer(guard))
}

async fn validate(body: Body) -> Result<Response, Problem> {
    let report =
        http::blocking(move || otep::Validator::new().validate(&String::from_utf8_lossy(&body.0)))
            .await?;
    Ok(http::reply(StatusCode::OK, JSON, serde_json::json!(report).to_string()))
}
