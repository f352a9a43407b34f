//! Puts the APIs and the pages together.

use std::sync::Arc;

use axum::{Router, http::Uri, middleware::from_fn_with_state};

use crate::{
    Config, Error, Result, Store, api, app::App, console, middleware, monitoring, onerecord, otm,
    pages,
};

/// Every API and page of the server. It can be nested under a path of your own.
///
/// ```no_run
/// # async fn example() -> otep_server::Result<()> {
/// use otep_server::{Config, Store};
///
/// let store = Store::open("otep.db").await?;
/// let config = Config::new().with_base_url("https://shop.example.com/tracking");
/// let app = axum::Router::new().nest("/tracking", otep_server::router(store, config)?);
/// # Ok(())
/// # }
/// ```
///
/// # Errors
///
/// A setting is wrong.
pub fn router(store: Store, mut config: Config) -> Result<Router> {
    config.base_url = config.base_url.trim_end_matches('/').to_owned();
    if !is_base_url(&config.base_url) {
        return Err(Error::invalid("the base URL must be as in `https://tracking.example.com`"));
    }
    for warning in config.warnings() {
        tracing::warn!("{warning}");
    }
    let shop = Arc::new(pages::Shop::new(&config)?);
    let app = Arc::new(App::new(store, config, api::graphql::schema()?)?);
    let router = Router::new()
        .merge(api::routes(&app))
        .merge(onerecord::routes(&app))
        .merge(otm::routes(&app))
        .merge(pages::routes(&app, &shop))
        .merge(console::routes(&app))
        .merge(monitoring::routes())
        .layer(from_fn_with_state(shop, pages::explain_unknown_path))
        .layer(from_fn_with_state(app.clone(), middleware::observe));
    Ok(router.with_state(app))
}

/// Whether it is an HTTP URL that a path can be added to, and that a header can hold.
fn is_base_url(text: &str) -> bool {
    if !text.is_ascii() || text.contains('#') {
        return false;
    }
    let Ok(url) = text.parse::<Uri>() else { return false };
    matches!(url.scheme_str(), Some("http" | "https")) && url.query().is_none()
}
