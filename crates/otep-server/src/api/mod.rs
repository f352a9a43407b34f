//! The OTEP API (§7), with `ingest` and `graphql`.

mod batch;
pub(crate) mod graphql;
mod hooks;
mod ingest;
mod negotiate;
mod openapi;
mod paging;
mod schemas;
mod shipments;
mod trackings;
mod watches;

use axum::{
    Router,
    extract::State,
    http::{HeaderMap, HeaderName, Method, header},
    middleware::{from_fn, from_fn_with_state},
    response::Response,
    routing::{get, post},
};
use otep::{Limits, Validator};
use tower_http::cors::{Any, CorsLayer};

use crate::{
    advice,
    app::Shared,
    budget::Budget,
    http::{self, Body, JSON, Problem},
    middleware, reports,
};

const BASE: &str = "/api/v1/otep";

const SKIPPED_EVENTS: HeaderName = HeaderName::from_static("otep-skipped-events");

pub(crate) fn routes(app: &Shared) -> Router<Shared> {
    let guard = from_fn_with_state(app.clone(), middleware::guard);
    let schedule = from_fn_with_state(app.clone(), middleware::schedule);
    let reads = Router::new()
        .route(&under_base("/trackings"), get(shipments::list))
        .route(&under_base("/changes"), get(shipments::changes))
        .route(&under_base("/trackings/{number}"), get(trackings::one).delete(shipments::erase))
        .route(&under_base("/trackings/{number}/events"), get(trackings::events))
        .route(&under_base("/trackings/batch"), post(batch::answer))
        .route(&under_base("/watches"), get(watches::list).post(watches::add))
        .route(&under_base("/watches/{number}"), get(watches::one).delete(watches::remove))
        .route(&under_base("/watches/{number}/refresh"), post(watches::refresh))
        .route(&under_base("/validate"), post(validate))
        .route(&under_base("/graphql"), post(graphql::answer))
        .merge(files(app))
        .route_layer(schedule.clone())
        .route_layer(guard.clone())
        .route_layer(cors());
    let hooks = Router::new()
        .route(&under_base("/hooks/{source}"), post(hooks::receive))
        .route_layer(schedule.clone())
        .route_layer(from_fn_with_state(app.clone(), hooks::admit));
    let writes = Router::new()
        .route(&under_base("/ingest"), post(ingest::ingest))
        .route_layer(schedule)
        .route_layer(from_fn(ingest::admit))
        .route_layer(guard);
    reads.merge(writes).merge(hooks)
}

fn under_base(path: &str) -> String {
    format!("{BASE}{path}")
}

/// The documents that never change. Each is served both at the root and under the API's base.
fn files(app: &Shared) -> Router<Shared> {
    let mut router = Router::new();
    for (path, media_type, text) in [
        ("/schema.json", "application/schema+json", otep::SCHEMA.to_owned()),
        ("/codebook.json", JSON, otep::CODEBOOK.to_owned()),
        ("/openapi.json", JSON, openapi::description(&app.config).to_string()),
    ] {
        let file = get(async move |headers: HeaderMap| http::cached(&headers, media_type, text));
        router = router.route(&under_base(path), file.clone()).route(path, file);
    }
    router
}

/// A token is never sent by the browser itself, so any origin is safe.
fn cors() -> CorsLayer {
    CorsLayer::new()
        .allow_origin(Any)
        .allow_methods([Method::GET, Method::POST, Method::DELETE])
        .allow_headers([
            header::ACCEPT,
            header::AUTHORIZATION,
            header::CONTENT_ENCODING,
            header::CONTENT_TYPE,
            header::IF_NONE_MATCH,
        ])
        .expose_headers([header::ETAG, header::LINK, header::RETRY_AFTER, SKIPPED_EVENTS])
        .vary([])
}

async fn validate(
    State(app): State<Shared>,
    budget: Budget,
    headers: HeaderMap,
    Body(bytes): Body,
) -> Result<Response, Problem> {
    let bytes = http::unpack(&headers, bytes, app.config.max_body, &budget)?;
    let text = String::from_utf8_lossy(&bytes);
    budget.spend(text.len())?;
    let validator = Validator::new().with_limits(budget.limits(Limits::new()));
    reports::reply(&validator.validate(&text).with_advice(advice::for_api), &budget)
}
