//! The operator's console. Its pages have no script and no outside asset, and `maud` escapes all text.
//!
//! To add a page, give it a route here and a [`layout::Section`] in the navigation.

mod chart;
mod codes;
mod cookies;
mod erase;
mod export;
mod filters;
mod forgery;
mod gate;
mod history;
mod layout;
mod list;
mod overview;
mod performance;
mod session;
mod shipment;
mod sign_in;
mod upload;
mod watch_forms;
mod watches;
mod widgets;
mod words;

use axum::{
    Extension, Router,
    middleware::{from_fn, from_fn_with_state},
    response::{Redirect, Response},
    routing::{get, post},
};

use crate::{
    app::Shared,
    http::{BodyLimit, Problem, Root},
    middleware,
};

const PATH: &str = "/console";
const SIGN_IN: &str = "/console/sign-in";

const FORM_LIMIT: BodyLimit =
    BodyLimit { bytes: 16 << 10, advice: "no form of the console sends so much" };

pub(crate) fn routes(app: &Shared) -> Router<Shared> {
    let schedule = from_fn_with_state(app.clone(), middleware::schedule);
    let for_anyone = Router::new()
        .route(PATH, get(overview::page_or_sign_in))
        .route("/console/", get(to_front))
        .route(SIGN_IN, get(to_front).post(sign_in::sign_in))
        .route_layer(schedule.clone())
        .route_layer(Extension(FORM_LIMIT));
    let for_readers = Router::new()
        .route("/console/shipments", get(list::page))
        .route("/console/shipments.csv", get(export::download))
        .route("/console/shipments/{number}", get(shipment::page))
        .route("/console/watches", get(watches::page))
        .route("/console/performance", get(performance::page))
        .route("/console/codes", get(codes::page))
        .route("/console/sign-out", post(sign_in::sign_out))
        .route("/console/{*rest}", get(no_such_page))
        .route_layer(schedule.clone())
        .route_layer(Extension(FORM_LIMIT));
    let for_writers = Router::new()
        .route("/console/upload", get(upload::page).post(upload::receive))
        .route("/console/watches", post(watch_forms::add))
        .route("/console/watches/{number}/refresh", post(watch_forms::refresh))
        .route("/console/watches/{number}/remove", post(watch_forms::remove))
        .route("/console/shipments/{number}/erase", get(erase::confirm).post(erase::erase))
        .route_layer(schedule)
        .route_layer(from_fn(gate::require_write));
    for_readers
        .merge(for_writers)
        .route_layer(from_fn(gate::require_session))
        .merge(for_anyone)
        .route_layer(from_fn_with_state(app.clone(), gate::admit))
}

async fn to_front(Root(root): Root) -> Redirect {
    Redirect::to(&format!("{root}{PATH}"))
}

async fn no_such_page() -> Result<Response, Problem> {
    Err(Problem::not_found("the console has no such page"))
}
