//! The buyer's pages, and the workbench. They have no script and no outside asset, and `maud`
//! escapes all text.

mod clock;
mod colour;
mod errors;
mod history;
mod icons;
mod journey;
mod labels;
mod language;
mod progress;
mod shop;
mod summary;
mod track;
mod visit;
mod workbench;

use std::sync::Arc;

use axum::{Extension, Router, middleware::from_fn_with_state, routing::get};
pub(crate) use errors::explain_unknown_path;
pub(crate) use shop::Shop;

use crate::{app::Shared, middleware};

pub(crate) fn routes(app: &Shared, shop: &Arc<Shop>) -> Router<Shared> {
    let mut router = Router::new();
    let mut front = get(track::front);
    if app.config.workbench {
        router = router.route("/workbench", get(workbench::blank).post(workbench::run));
        // Programs and saved forms post to the front page too.
        front = front.post(workbench::run);
    }
    router
        .route("/", front)
        .route("/track", get(track::search))
        .route("/track/", get(track::search))
        .route("/track/{number}", get(track::page))
        .route("/track/{number}/", get(track::page))
        .route_layer(from_fn_with_state(app.clone(), middleware::schedule))
        .route_layer(Extension(workbench::BODY_LIMIT))
        .route_layer(from_fn_with_state(app.clone(), middleware::guard))
        .route_layer(from_fn_with_state(shop.clone(), errors::begin_visit))
        // The logo is outside the rate limit, because the page that tells of that limit shows it.
        .merge(shop.logo_route())
}
