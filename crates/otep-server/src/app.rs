//! The routes, and the state that they share.

use std::sync::Arc;

use axum::{
    Router,
    extract::State,
    http::{StatusCode, Uri, header},
    middleware::from_fn_with_state,
    response::Response,
    routing::get,
};
use otep::{Timeline, Timestamp};

use crate::{
    Config, Error, Result, Store, api,
    http::{self, Caller, Limiter, Metrics, Oidc, Problem},
    onerecord, otm, pages,
    store::{View, now},
};

pub(crate) type Shared = Arc<App>;

pub(crate) struct App {
    pub store: Store,
    pub config: Config,
    pub limiter: Limiter,
    pub metrics: Metrics,
    pub oidc: Oidc,
    pub started_at: Timestamp,
    pub graphql: async_graphql::dynamic::Schema,
}

/// Every API and page of the server. It can be nested under a path of your own.
///
/// # Errors
///
/// A setting is wrong.
pub fn router(store: Store, mut config: Config) -> Result<Router> {
    config.base_url.truncate(config.base_url.trim_end_matches('/').len());
    let is_url =
        |url: Uri| matches!(url.scheme_str(), Some("http" | "https")) && url.query().is_none();
    if !config.base_url.is_ascii()
        || config.base_url.contains('#')
        || !config.base_url.parse().is_ok_and(is_url)
    {
        return Err(Error::invalid("the base URL must be as in `https://tracking.example.com`"));
    }
    let (limiter, graphql, oidc) =
        (Limiter::new(&config), api::graphql::schema()?, Oidc::new(&config)?);
    let app: Shared = Arc::new(App {
        store,
        config,
        limiter,
        metrics: Metrics::new(),
        oidc,
        started_at: now(),
        graphql,
    });
    let router: Router<Shared> = Router::new()
        .merge(api::routes(&app))
        .merge(onerecord::routes(&app))
        .merge(otm::routes(&app))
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
        if matches!(caller, Caller::Holder(_)) {
            return self.store.timelines(number).await;
        }
        let view: View = if self.config.publish_partner_events { View::All } else { View::Public };
        Ok(self.store.view(number, view).await?.into_iter().map(Timeline::anonymized).collect())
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
