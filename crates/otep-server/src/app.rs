//! The routes, and the state that they share.

use std::sync::Arc;

use axum::{
    Router,
    extract::State,
    http::{StatusCode, header},
    middleware::from_fn_with_state,
    response::Response,
    routing::get,
};
use otep::Timeline;

use crate::{
    Config, Result, Store, api,
    http::{self, Caller, Limiter, Metrics, Problem},
    pages,
    store::View,
};

pub(crate) type Shared = Arc<App>;

pub(crate) struct App {
    pub store: Store,
    pub config: Config,
    pub limiter: Limiter,
    pub metrics: Metrics,
    pub graphql: async_graphql::dynamic::Schema,
}

/// Every API and page of the server. It can be nested under a path of your own.
///
/// # Errors
///
/// A setting is wrong.
pub fn router(store: Store, config: Config) -> Result<Router> {
    let (limiter, graphql) = (Limiter::new(&config), api::graphql::schema()?);
    let app: Shared = Arc::new(App { store, config, limiter, metrics: Metrics::new(), graphql });
    let router: Router<Shared> = Router::new()
        .merge(api::routes(&app))
        .merge(pages::routes().route_layer(from_fn_with_state(app.clone(), http::guard)))
        .route("/healthz", get(health))
        .route("/metrics", get(metrics))
        .layer(from_fn_with_state(app.clone(), http::observe));
    Ok(router.with_state(app))
}

impl App {
    /// The timelines under a number, the most recent last, as this caller may see them. Every read
    /// of the OTEP API and the pages goes through here.
    pub async fn timelines(&self, number: &str, caller: &Caller) -> Result<Vec<Timeline>> {
        match caller {
            Caller::Holder(_) => self.store.view(number, View::All).await,
            _ => Ok(self
                .store
                .view(number, View::Public)
                .await?
                .into_iter()
                .map(Timeline::anonymized)
                .collect()),
        }
    }
}

async fn health(State(app): State<Shared>) -> Result<Response, Problem> {
    app.store.ping().await?;
    Ok(http::reply(StatusCode::OK, http::JSON, r#"{"status":"ok"}"#.to_owned()))
}

async fn metrics(State(app): State<Shared>) -> ([(header::HeaderName, &'static str); 1], String) {
    let media_type: &str = "application/openmetrics-text; version=1.0.0; charset=utf-8";
    ([(header::CONTENT_TYPE, media_type)], app.metrics.render())
}
